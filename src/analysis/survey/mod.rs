//! What a model's shape tells, found once when it is read.
//!
//! A grid of rays is cast along each axis, with a bounded number of tests. The hits give the mirror plane, the parts
//! that touch, and the surfaces that coincide.

mod coincidence;
mod contacts;
mod heap;
mod posture;

mod sight;
mod walls;

pub(crate) use self::sight::SightLines;
use super::rays::RayGrid;
use crate::options::Up;
use crate::scene::{AxesClaim, BoundingBox, Model, Posture};

/// What is known of a model's axes before its shape is looked at.
pub(super) struct Conventions<'a> {
    /// By the convention of the format.
    pub up: Up,
    /// What the files say.
    pub claims: &'a [AxesClaim],
    pub keeps_old_rules: bool,
}

pub(super) fn survey(model: &mut Model, conventions: &Conventions) {
    let visible = (0..model.parts.len()).filter(|&part| !model.parts[part].is_invisible);
    let subject = model.without_backdrops(visible.collect());
    let bounds = BoundingBox::around(subject.iter().map(|&part| model.parts[part].bounds));
    let cast = |axis| RayGrid::cast(model, bounds, axis);
    let (along_x, (along_y, along_z)) = rayon::join(|| cast(0), || rayon::join(|| cast(1), || cast(2)));
    let grids = [along_x, along_y, along_z];
    model.posture = Posture::of(model, &subject, &grids, conventions);
    model.contacts = contacts::contacts(model, &grids);
    coincidence::keep_apart(model, &grids);
    for batch in walls::walls(model) {
        model.batches[batch].is_wall = true;
    }
}
