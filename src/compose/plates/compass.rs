//! The sides from which plates may look, and what each is called.
//!
//! Left and right are the subject's own. They are spoken of only where its file or its names tell which is which.

use glam::{Vec2, Vec3};
use mixlabel_core::geometry::Rect;

use super::wanted::Wanted;
use crate::analysis::{Side, lower_case_words};
use crate::options::{CameraSettings, Up};
use crate::scene::{Angles, BoundingBox, Model};

/// The views that are tried, each with how readily a reader knows a thing from there. Azimuths count from the front.
const VIEWS: [(Angles, f32); 14] = [
    (Angles::new(30.0, 15.0), 1.0),
    (Angles::new(0.0, 10.0), 0.98),
    (Angles::new(-30.0, 15.0), 0.97),
    (Angles::new(90.0, 5.0), 0.97),
    (Angles::new(-90.0, 5.0), 0.96),
    (Angles::new(180.0, 10.0), 0.9),
    (Angles::new(150.0, 20.0), 0.86),
    (Angles::new(-150.0, 20.0), 0.85),
    (Angles::new(0.0, 50.0), 0.88),
    (Angles::new(180.0, 50.0), 0.75),
    (Angles::new(0.0, -35.0), 0.78),
    (Angles::new(180.0, -35.0), 0.72),
    (Angles::new(0.0, 85.0), 0.78),
    (Angles::new(0.0, -85.0), 0.66),
];
/// An atlas shows a body square on, but a thing with flat faces shows no depth from there.
const SQUARE_ON: f32 = 0.88;
/// In degrees: from this elevation a view is "from above" or "from below", and from this one it is only that.
const RAISED: f64 = 30.0;
const STEEP: f64 = 70.0;
/// The names tell the sides if this many pairs agree, and the mean of their directions has this cosine with an axis.
const MIN_PAIRS: usize = 3;
const AGREEMENT: f32 = 0.75;
/// A model is anatomical if one name in this many has one of these words.
const ANATOMICAL_ONE_IN: usize = 10;
const ANATOMICAL_WORDS: [&str; 16] = [
    "anterior",
    "artery",
    "cartilage",
    "gland",
    "gyrus",
    "inferior",
    "ligament",
    "muscle",
    "nerve",
    "nucleus",
    "phalanx",
    "posterior",
    "superior",
    "tendon",
    "vein",
    "vertebra",
];

#[derive(Clone, Copy)]
pub(super) struct Direction {
    /// As the camera's settings have them.
    pub angles: Angles,
    pub familiarity: f32,
    pub towards_eye: Vec3,
    right: Vec3,
    /// Degrees from the front.
    turn: f64,
}

impl Direction {
    /// Where a box lies across and up the picture, in the model's units.
    pub fn outline(&self, bounds: BoundingBox) -> Rect {
        let axes = [self.right, self.towards_eye.cross(self.right)];
        let centre = Vec2::from(axes.map(|axis| axis.dot(bounds.centre())));
        Rect::around(centre, axes.map(|axis| axis.abs().dot(bounds.size())).into())
    }
}

#[derive(Clone)]
pub(super) struct Compass {
    pub directions: Vec<Direction>,
    pub up: Vec3,
    /// Towards the subject's left.
    left: Option<Vec3>,
    is_anatomical: bool,
}

/// The azimuth from which the parts that are called left are seen.
fn azimuth_of_left(model: &Model, wanted: &Wanted, camera: &CameraSettings) -> Option<f64> {
    if model.posture.named_axes().is_some() && camera.upright && model.posture.up(camera) == Up::Z {
        return Some(90.0);
    }
    let lefts = wanted.labels.iter().filter(|label| label.side == Some(Side::Left));
    let ways: Vec<Vec3> = lefts
        .filter_map(|left| (left.bounds.centre() - wanted.labels[left.twin?].bounds.centre()).try_normalize())
        .collect();
    if ways.len() < MIN_PAIRS {
        return None;
    }
    let mean = ways.iter().sum::<Vec3>() / ways.len() as f32;
    [90.0, -90.0, 0.0, 180.0]
        .into_iter()
        .find(|&azimuth| model.direction(camera, Angles::new(azimuth, 0.0)).as_vec3().dot(mean) >= AGREEMENT)
}

fn has_anatomical_names(wanted: &Wanted) -> bool {
    let anatomical = wanted.labels.iter().filter(|label| {
        lower_case_words(&label.family.name).iter().any(|word| ANATOMICAL_WORDS.contains(&word.as_str()))
    });
    anatomical.count() * ANATOMICAL_ONE_IN >= wanted.labels.len()
}

impl Compass {
    pub fn new(model: &Model, wanted: &Wanted, camera: &CameraSettings) -> Self {
        let left_azimuth = azimuth_of_left(model, wanted, camera);
        let is_anatomical = left_azimuth.is_some() && (model.is_patient || has_anatomical_names(wanted));
        let front_azimuth = match left_azimuth {
            // The parts of a machine may be named as one faces it, so its front need not be the other way.
            Some(azimuth) if is_anatomical || azimuth != -90.0 => azimuth - 90.0,
            _ => 0.0,
        };
        let up = model.posture.up(camera).axis().as_vec3();
        let directions = VIEWS.iter().map(|&(Angles { azimuth, elevation }, familiarity)| {
            let angles = Angles::new(front_azimuth + azimuth, elevation);
            let towards_eye = model.direction(camera, angles).as_vec3();
            let is_square_on = azimuth % 90.0 == 0.0 && elevation.abs() < RAISED;
            let familiarity = familiarity * if is_square_on && !is_anatomical { SQUARE_ON } else { 1.0 };
            Direction {
                angles,
                familiarity,
                towards_eye,
                right: up.cross(towards_eye).normalize(),
                turn: azimuth,
            }
        });
        let left = left_azimuth.map(|azimuth| model.direction(camera, Angles::new(azimuth, 0.0)).as_vec3());
        Self { directions: directions.collect(), up, left, is_anatomical }
    }

    /// The side of the subject that a direction looks at, if it is a side view.
    pub fn side_seen(&self, direction: &Direction) -> Option<Side> {
        let cosine = direction.towards_eye.dot(self.left?);
        (cosine.abs() >= AGREEMENT).then_some(if cosine > 0.0 { Side::Left } else { Side::Right })
    }

    /// For one half of a body: the directions of its lateral and of its medial view.
    pub fn side_views(&self, half: Side) -> Vec<usize> {
        if !self.is_anatomical {
            return Vec::new();
        }
        let Some(left) = self.left else { return Vec::new() };
        let outwards = if half == Side::Left { left } else { -left };
        let nearest = |way: Vec3| {
            let cosine = |index: usize| self.directions[index].towards_eye.dot(way);
            (0..self.directions.len()).max_by(|&a, &b| cosine(a).total_cmp(&cosine(b)))
        };
        [outwards, -outwards].into_iter().filter_map(nearest).collect()
    }

    fn side_view(&self, direction: &Direction, parts_side: Option<Side>) -> String {
        let Some(seen) = self.side_seen(direction) else { return "side view".into() };

        match parts_side {
            _ if !self.is_anatomical => format!("view from the {}", seen.word()),
            Some(side) if side != seen => format!("{} medial view", side.word()),
            _ => format!("{} lateral view", seen.word()),
        }
    }

    /// "front view from above". `parts_side` is the side of the body that the plate's parts are on, if they have one.
    pub fn view_name(&self, direction: &Direction, parts_side: Option<Side>) -> String {
        let elevation = direction.angles.elevation;
        let [front, rear, top, bottom] = if self.is_anatomical {
            ["anterior view", "posterior view", "superior view", "inferior view"]
        } else {
            ["front view", "rear view", "top view", "bottom view"]
        };
        let level = match direction.turn.abs() {
            _ if elevation >= STEEP => return top.into(),
            _ if elevation <= -STEEP => return bottom.into(),
            ..=45.0 => front.into(),
            135.0.. => rear.into(),
            _ => self.side_view(direction, parts_side),
        };
        match elevation {
            RAISED.. => format!("{level} from above"),
            _ if elevation <= -RAISED => format!("{level} from below"),
            _ => level,
        }
    }
}
