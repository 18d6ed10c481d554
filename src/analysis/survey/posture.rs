//! Infers which way up a model stands from its shape.

use glam::{DVec3, Vec3};
use mixlabel_core::stats::median;

use super::Conventions;
use crate::analysis::rays::RayGrid;
use crate::scene::{AxesClaim, BoundingBox, Evidence, Model, Posture};

/// In shares of a model's width: it is symmetric if its outside strays from its mirror image by less than this
/// on average, and lopsided from this.
const SYMMETRIC: f32 = 0.004;
const LOPSIDED: f32 = 0.012;
/// The share of the rays that may stray any distance, for a spare wheel or an aerial.
const ODD_RAYS: f32 = 0.08;
/// A model is a plate along an axis on which it has less than this share of its length. A plate may lie any way.
const PLATE: f32 = 0.15;
/// Something lies in a plane within this share of the model's size.
const IN_PLANE: f32 = 0.002;
/// A model that is not on the ground reaches beyond it by this share of its height.
const OFF_THE_GROUND: f32 = 0.05;
/// The middle of a turntable lies within this share of a scan's width from the scan's own.
const OFF_CENTRE: f32 = 0.25;
/// A few boxes are as likely a panel with its fittings as something on the ground.
const MIN_GROUND_TRIANGLES: usize = 500;
/// A slab covers this share of the model's length and width.
const SLAB_COVER: f32 = 0.8;
/// A part is a base if its text ends in one of these, in lower case.
const BASE_WORDS: [&str; 6] = ["base", "base plate", "baseplate", "bottom", "bottom plate", "floor"];

/// How well a model matches its image in a mirror across one axis.
struct Mirror {
    /// Where the mirror stands.
    plane: f32,
    /// The mean distance between the outside and its image, in widths: without the odd rays, and with them.
    usual_error: f32,
    error: f32,
}

impl Mirror {
    fn across(grid: &RayGrid, is_subject: &[bool]) -> Self {
        let middles: Vec<f32> = grid
            .rays()
            .filter_map(|ray| {
                let mut depths =
                    ray.iter().filter(|hit| is_subject[hit.part]).map(|hit| hit.point[grid.axis]);
                let first = depths.next()?;
                Some(first.midpoint(depths.next_back().unwrap_or(first)))
            })
            .collect();
        let plane = median(middles.iter().copied().map(f64::from)) as f32;
        let width = grid.bounds.size()[grid.axis];
        let mut errors: Vec<f32> = middles.iter().map(|middle| (middle - plane).abs() / width).collect();
        errors.sort_by(f32::total_cmp);
        let mean = |errors: &[f32]| errors.iter().sum::<f32>() / errors.len() as f32;
        let usual = &errors[..(errors.len() as f32 * (1.0 - ODD_RAYS)) as usize];
        Self { plane, usual_error: mean(usual), error: mean(&errors) }
    }
}

/// A model's shape, and the question whether it lies on its side.
struct Inquiry<'a> {
    model: &'a Model,
    subject: &'a [usize],
    grids: &'a [RayGrid; 3],
    /// The axis that is up by convention, and the one that may be.
    usual: usize,
    other: usize,
    keeps_old_rules: bool,
}

impl Inquiry<'_> {
    fn triangle_count(&self) -> usize {
        self.model.triangle_count(self.model.batches.iter().flat_map(|batch| &batch.instances))
    }

    fn is_plate(&self) -> bool {
        let size = self.grids[0].bounds.size();
        size[self.usual].min(size[self.other]) < PLATE * size.max_element()
    }

    /// Whether some part lies wholly beside the mirror, as wheels and lamps do. Things in a row are symmetric too.
    fn has_pairs(&self, plane: f32) -> bool {
        let slack = IN_PLANE * self.grids[0].bounds.size()[self.usual];
        self.subject.iter().any(|&part| {
            self.model.faces(self.model.instances_of(&self.model.parts[part])).all(|face| {
                let sides = face.map(|corner| corner[self.usual] - plane);
                sides.iter().all(|&side| side > slack) || sides.iter().all(|&side| side < -slack)
            })
        })
    }

    /// Vehicles, furniture and animals have a mirror plane, and it stands upright.
    fn has_level_mirror(&self) -> bool {
        let mut is_subject = vec![false; self.model.parts.len()];
        for &part in self.subject {
            is_subject[part] = true;
        }
        let level = Mirror::across(&self.grids[self.usual], &is_subject);
        let upright = Mirror::across(&self.grids[self.other], &is_subject);
        level.usual_error < SYMMETRIC
            && upright.error > LOPSIDED.max(2.0 * level.error)
            && self.has_pairs(level.plane)
    }

    /// Along each axis.
    fn share_below_origin(&self) -> Vec3 {
        let bounds = self.grids[0].bounds;
        (self.model.local(DVec3::ZERO).as_vec3() - bounds.low) / bounds.size()
    }

    /// A scan lacks its underside, so it begins a little above the ground.
    fn stands_on_other_turntable(&self) -> bool {
        let below_origin = self.share_below_origin();
        below_origin[self.other].abs() < OFF_THE_GROUND
            && [0, self.usual].iter().all(|&axis| (below_origin[axis] - 0.5).abs() < OFF_CENTRE)
    }

    /// Modellers build upwards from the plane through the origin.
    fn stands_on_other_ground(&self) -> bool {
        let below_origin = self.share_below_origin();
        below_origin[self.other].abs() < IN_PLANE
            && (OFF_THE_GROUND..1.0 - OFF_THE_GROUND).contains(&below_origin[self.usual])
    }

    /// Whether a part that is called a base lies flat at the low end of the other axis.
    fn stands_on_other_base(&self) -> bool {
        let bounds = self.grids[0].bounds;
        self.subject.iter().map(|&part| &self.model.parts[part]).any(|part| {
            let height = (part.bounds.low - bounds.low)[self.other] / bounds.size()[self.other];
            let text = format!(" {}", part.text.to_lowercase());
            part.bounds.size().min_position() == self.other
                && height < OFF_THE_GROUND
                && BASE_WORDS
                    .iter()
                    .any(|word| text.strip_suffix(word).is_some_and(|rest| rest.ends_with(' ')))
        })
    }

    /// Whether the whole model stands on a flat part at the low end of this axis.
    fn stands_on_slab(&self, axis: usize) -> bool {
        let parts = || self.model.parts.iter().filter(|part| !part.is_invisible).map(|part| part.bounds);
        let whole = BoundingBox::around(parts());
        parts().any(|bounds| {
            let share = bounds.size() / whole.size();
            let height = (bounds.low - whole.low)[axis] / whole.size()[axis];
            height < IN_PLANE
                && (0..3).all(|own| if own == axis { share[own] < PLATE } else { share[own] > SLAB_COVER })
        })
    }

    fn evidence(&self, claims: &[AxesClaim]) -> Evidence {
        if self.subject.is_empty() || self.is_plate() {
            return Evidence::None;
        }
        // A room's floor and ceiling are mirror images too.
        let has_floor = !self.keeps_old_rules && self.stands_on_slab(self.usual);
        if !has_floor && self.has_level_mirror() {
            return Evidence::Symmetry;
        }
        if !claims.contains(&AxesClaim::ByStandard) && self.triangle_count() >= MIN_GROUND_TRIANGLES {
            let is_scanned = claims.contains(&AxesClaim::Scanned);
            if self.stands_on_other_ground() || (is_scanned && self.stands_on_other_turntable()) {
                return Evidence::Ground;
            }
            if self.stands_on_other_base() {
                return Evidence::Base;
            }
        }
        if !has_floor && self.stands_on_slab(self.other) { Evidence::Slab } else { Evidence::None }
    }
}

impl Posture {
    pub(super) fn of(
        model: &Model,
        subject: &[usize],
        grids: &[RayGrid; 3],
        conventions: &Conventions,
    ) -> Self {
        let &Conventions { up: usual, claims, keeps_old_rules } = conventions;
        let header = claims.iter().find(|claim| claim.is_anatomical() || **claim == AxesClaim::Robot);
        let inquiry = Inquiry {
            model,
            subject,
            grids,
            usual: usual.index(),
            other: usual.other().index(),
            keeps_old_rules,
        };
        let evidence = match header {
            Some(&claim) => Evidence::Header(claim),
            None if claims.is_empty() => Evidence::None,
            None => inquiry.evidence(claims),
        };
        let is_prescribed = claims.contains(&AxesClaim::ByStandard) && !keeps_old_rules;
        Self { usual, evidence, is_only_a_hint: is_prescribed || evidence == Evidence::Slab }
    }
}
