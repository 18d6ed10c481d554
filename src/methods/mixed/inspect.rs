//! Pictures of the fields, and a label's criteria, for those who tune the weights.

use std::sync::OnceLock;

use glam::{IVec2, Vec2};
use tiny_skia::Pixmap;

use super::Workspace;
use super::context::MixedContext;
use crate::color::Color;
use crate::fields::{Scoring, anchor_depth};
use crate::geometry::{Rect, cells_between};
use crate::ids::IdImage;
use crate::layout::{Kind, Label, LabelSpec};
use crate::methods::Request;
use crate::options::choice;

choice! {
    /// What is shown under the labels.
    pub(crate) FieldView {
        /// The figure itself
        #[default]
        Picture,
        /// A colour for each part
        Ids,
        /// Where the id changes
        Outlines,
        /// The part that each pixel is nearest to
        VoronoiRegions,
        /// Depth within the parts; bright is deep
        Salience,
        /// Distance to the extruded silhouette; bright is short
        LeaderLength,
        /// The fitness of the selected part's label, centred at each pixel; bright is fit
        InternalCandidates,
        /// The fitness of a leader from each pixel of the selected part; bright is fit
        ExternalCandidates,
    }
}

/// The colours that the parts take in turn.
const PALETTE_LENGTH: usize = 360;
const OUTLINE: Color = Color::rgb(0x90_90_98);
/// How much paler a Voronoi region is outside the model.
const OUTSIDE_PALENESS: f32 = 0.55;

/// How well a label meets one criterion, from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Criterion {
    pub name: &'static str,
    pub value: f32,
}

/// Colours the pixels of one view.
struct FieldPainter<'a> {
    context: MixedContext<'a>,
    view: FieldView,
    /// The selected part, if it was scored.
    selected: Option<&'a LabelSpec>,
    longest_leader: f32,
    palette: Vec<Color>,
}

impl FieldPainter<'_> {
    fn part_color(&self, id: u16) -> Option<Color> {
        (id != 0).then(|| self.palette[usize::from(id) % self.palette.len()])
    }

    /// The length of the shortest leader from a point, in pixels.
    fn leader_length(&self, point: Vec2) -> Option<f32> {
        let fields = self.context.fields;
        let cell = fields.grid.cell_at(point);
        Some((fields.exit(cell)? - cell).as_vec2().length() * fields.grid.cell as f32)
    }

    fn field_color(&self, pixel: IVec2) -> Option<Color> {
        let MixedContext { ids, fields, .. } = self.context;
        let scoring = self.context.scoring();
        let point = pixel.as_vec2() + 0.5;
        let cell = fields.cell(fields.grid.cell_at(point));
        let is_on_model = ids.layers(pixel)[0] != 0;
        match self.view {
            FieldView::Picture | FieldView::Ids => self.part_color(ids.owner(pixel)),
            FieldView::Outlines => None,
            FieldView::VoronoiRegions => {
                let paleness = if is_on_model { 0.0 } else { OUTSIDE_PALENESS };
                Some(self.part_color(cell.region())?.mix(Color::WHITE, paleness))
            }
            FieldView::Salience => is_on_model
                .then(|| Color::ramp(scoring.salience(cell) as f32 / Scoring::FULL_SALIENCE as f32)),
            FieldView::LeaderLength => {
                let length = self.leader_length(point)?;
                (length > 0.0).then(|| Color::ramp(1.0 - length / self.longest_leader))
            }
            FieldView::InternalCandidates => {
                let spec = self.selected?;
                let criteria =
                    self.context.criteria(spec.id as u16, Rect::around(point, *spec.shapes.first()?));
                (criteria.c2a > 0.0).then(|| Color::ramp(scoring.internal(criteria).sqrt()))
            }
            FieldView::ExternalCandidates => {
                let depth = anchor_depth(ids, fields, pixel, self.selected?.id as u16)?;
                Some(Color::ramp(scoring.external(1.0, depth, self.leader_length(point)?).sqrt()))
            }
        }
    }

    /// The field, with the outlines drawn over it.
    fn color(&self, pixel: IVec2) -> Color {
        let ids = self.context.ids;
        let field = self.field_color(pixel);
        let is_outline =
            [IVec2::X, IVec2::Y].iter().any(|&step| ids.layers(pixel + step) != ids.layers(pixel));
        if is_outline && self.view != FieldView::Ids {
            field.unwrap_or(OUTLINE).mix(Color::INK, 0.5)
        } else {
            field.unwrap_or(Color::CLEAR)
        }
    }
}

/// `ids` and `request` must be the last frame's.
impl Workspace {
    fn is_scored(&self) -> bool {
        self.has_current_fields() && !self.plan.tables.is_empty()
    }

    /// `None` if the picture itself is to be shown.
    pub fn field_picture(
        &self,
        view: FieldView,
        ids: &IdImage,
        request: &Request,
        selected: Option<u32>,
    ) -> Option<Pixmap> {
        if view == FieldView::Picture || !self.is_scored() {
            return None;
        }
        let rim = OnceLock::new();
        let painter = FieldPainter {
            context: MixedContext::new(self, ids, request, request.line_height(), &rim),
            view,
            selected: request
                .specs
                .iter()
                .find(|spec| Some(spec.id) == selected && self.plan.has_table(spec.id as u16)),
            longest_leader: self.fields.maxima().leader_length,
            palette: (0..PALETTE_LENGTH).map(Color::nth).collect(),
        };
        let mut pixels = Pixmap::new(ids.size.x, ids.size.y)?;
        let (quads, _) = pixels.data_mut().as_chunks_mut();
        for (quad, pixel) in quads.iter_mut().zip(cells_between(IVec2::ZERO, ids.size.as_ivec2() - 1)) {
            *quad = painter.color(pixel).0;
        }
        Some(pixels)
    }

    /// The criteria that count for a label.
    pub fn criteria_of(&self, label: &Label, ids: &IdImage, request: &Request) -> Vec<Criterion> {
        let id = label.id as u16;
        if !self.is_scored() || !self.plan.has_table(id) {
            return Vec::new();
        }
        let rim = OnceLock::new();
        let of_box =
            MixedContext::new(self, ids, request, request.line_height(), &rim).criteria(id, label.bounds());
        let mut criteria = vec![Criterion { name: "C1 near its own part", value: of_box.c1 }];
        if label.kind == Kind::Internal {
            criteria.push(Criterion { name: "C2a deep in its part", value: of_box.c2a });
            criteria.push(Criterion { name: "C2b off other parts", value: of_box.c2b });
        } else if let Some(leader) = label.leader_line() {
            let scoring = &self.plan.scoring;
            let depth = anchor_depth(ids, &self.fields, leader.anchor.floor().as_ivec2(), id).unwrap_or(0.0);
            criteria.push(Criterion { name: "C3 clear anchor", value: scoring.c3(depth) });
            criteria.push(Criterion { name: "C4 short leader", value: scoring.c4(leader.length()) });
        }
        criteria
    }
}
