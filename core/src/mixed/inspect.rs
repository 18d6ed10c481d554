//! The fields of the last frame and a label's criteria, for those who tune the weights.

use glam::{IVec2, Vec2};

use super::Workspace;
use crate::fields::{BoxCriteria, Scoring, Sums, anchor_depth};
use crate::geometry::Rect;
use crate::ids::{IdImage, PartId};
use crate::layout::{Kind, Label};

/// How well a label meets one criterion, from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Criterion {
    pub name: &'static str,
    pub value: f32,
}

/// Reads the fields and scores of the frame that was labelled last. Saliences and fitnesses run from 0 to 1.
#[derive(Clone, Copy)]
pub struct Inspector<'a> {
    workspace: &'a Workspace,
    pub ids: &'a IdImage,
}

fn middle_of(pixel: IVec2) -> Vec2 {
    pixel.as_vec2() + 0.5
}

impl<'a> Inspector<'a> {
    /// `None` if nothing was scored in that frame.
    pub(crate) fn new(workspace: &'a Workspace, ids: &'a IdImage) -> Option<Self> {
        let is_scored = workspace.has_current_fields() && !workspace.plan.tables.is_empty();
        is_scored.then_some(Self { workspace, ids })
    }

    fn scoring(&self) -> &Scoring {
        &self.workspace.plan.scoring
    }

    fn box_criteria(&self, id: PartId, rect: Rect) -> Option<BoxCriteria> {
        let Workspace { fields, plan, scores, .. } = self.workspace;
        plan.has_table(id)
            .then(|| Sums::new(fields, plan, scores).criteria(id, fields.grid.cells_around(rect)))
    }

    /// The part whose Voronoi region a pixel lies in.
    pub fn region(&self, pixel: IVec2) -> PartId {
        let fields = &self.workspace.fields;
        fields.cell(fields.grid.cell_at(middle_of(pixel))).region()
    }

    pub fn salience(&self, pixel: IVec2) -> f32 {
        let fields = &self.workspace.fields;
        let cell = fields.cell(fields.grid.cell_at(middle_of(pixel)));
        self.scoring().salience(cell) as f32 / Scoring::FULL_SALIENCE as f32
    }

    /// The length of the shortest leader from a pixel, in pixels.
    pub fn leader_length(&self, pixel: IVec2) -> Option<f32> {
        let fields = &self.workspace.fields;
        let cell = fields.grid.cell_at(middle_of(pixel));
        Some((fields.exit(cell)? - cell).as_vec2().length() * fields.grid.cell as f32)
    }

    /// The greatest [`Self::leader_length`] in the frame.
    pub fn longest_leader(&self) -> f32 {
        self.workspace.fields.maxima().leader_length
    }

    /// The fitness of an internal label of `size` that is centred on a pixel, if it would touch its part.
    pub fn internal_fitness(&self, id: PartId, size: Vec2, pixel: IVec2) -> Option<f32> {
        let criteria = self.box_criteria(id, Rect::around(middle_of(pixel), size))?;
        (criteria.c2a > 0.0).then(|| self.scoring().internal(criteria))
    }

    /// The fitness of the shortest leader from a pixel, if the part shows there.
    pub fn external_fitness(&self, id: PartId, pixel: IVec2) -> Option<f32> {
        let depth = anchor_depth(self.ids, &self.workspace.fields, pixel, id)?;
        Some(self.scoring().external(1.0, depth, self.leader_length(pixel)?))
    }

    /// For each cell, whether another engine's fields differ there.
    pub fn cell_differences(self, other: Self) -> impl Iterator<Item = bool> {
        self.workspace.fields.differences(&other.workspace.fields)
    }

    /// For each capacity and each bin of anchors, whether another engine's differs.
    pub fn score_differences(self, other: Self) -> impl Iterator<Item = bool> {
        let Workspace { plan, scores, .. } = self.workspace;
        plan.differences(scores, &other.workspace.plan, &other.workspace.scores)
    }

    /// The criteria that count for a label.
    pub fn criteria(&self, label: &Label) -> Vec<Criterion> {
        let id = label.part_id();
        let Some(of_box) = self.box_criteria(id, label.bounds()) else { return Vec::new() };
        let mut criteria = vec![Criterion { name: "C1 near its own part", value: of_box.c1 }];
        if label.kind == Kind::Internal {
            criteria.push(Criterion { name: "C2a deep in its part", value: of_box.c2a });
            criteria.push(Criterion { name: "C2b off other parts", value: of_box.c2b });
        } else if let Some(leader) = label.leader_line() {
            let scoring = self.scoring();
            let depth = anchor_depth(self.ids, &self.workspace.fields, leader.anchor.floor().as_ivec2(), id)
                .unwrap_or(0.0);
            criteria.push(Criterion { name: "C3 clear anchor", value: scoring.c3(depth) });
            criteria.push(Criterion { name: "C4 short leader", value: scoring.c4(leader.length()) });
        }
        criteria
    }
}
