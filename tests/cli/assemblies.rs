//! Assemblies of plates, bolts, nuts and shafts. Each part is both a mesh and a formula that tells what lies inside it.

use std::f32::consts::TAU;

use glam::{Quat, Vec2, Vec3, vec2};

use crate::scenes::obj_object;

/// Plates are made of square cells of this side, each of which may have a hole.
const CELL: f32 = 4.0;
const SIDES: usize = 16;
const SHANK: f32 = 0.5;
/// A nut's bore is narrower than its bolt, as CAD draws a thread.
const THREAD_CORE: f32 = 0.42;

/// A tube along z, or with a bore of 0 a rod.
#[derive(Clone, Copy)]
struct Tube {
    bore: f32,
    radius: f32,
    heights: [f32; 2],
    sides: usize,
}

enum Solid {
    /// With the radius of the hole in each cell.
    Plate {
        holes: Vec<(Vec2, f32)>,
        heights: [f32; 2],
    },
    Round {
        centre: Vec2,
        tubes: Vec<Tube>,
    },
}

pub struct Piece {
    pub name: String,
    solid: Solid,
}

fn way(step: usize, sides: usize) -> Vec2 {
    Vec2::from_angle((step % sides) as f32 * TAU / sides as f32)
}

/// The solid between an inner and an outer edge, without its ends. `has_rim` tells whether its outside is closed.
fn wedge(inner: [Vec2; 2], outer: [Vec2; 2], [low, high]: [f32; 2], has_rim: bool) -> Vec<Vec3> {
    let profile = [(inner, low), (outer, low), (outer, high), (inner, high)];
    let faces = (0..4).filter(|&face| face != 1 || has_rim).flat_map(|face| {
        let [[a, b], [c, d]] =
            [profile[face], profile[(face + 1) % 4]].map(|(edge, z)| edge.map(|point| point.extend(z)));
        [a, b, d, a, d, c]
    });
    faces.collect()
}

impl Piece {
    fn corners(&self) -> Vec<Vec3> {
        let mut corners = Vec::new();
        match &self.solid {
            Solid::Plate { holes, heights } => {
                for (&(centre, radius), step) in
                    holes.iter().flat_map(|hole| (0..SIDES).map(move |step| (hole, step)))
                {
                    let ways = [way(step, SIDES), way(step + 1, SIDES)];
                    let outer = ways
                        .map(|way| centre + (way / way.abs().max_element() * CELL * 500.0).round() / 1000.0);
                    let beyond = centre + (outer[0].midpoint(outer[1]) - centre) * 1.01;
                    let is_rim =
                        !holes.iter().any(|(other, _)| (beyond - other).abs().max_element() < CELL / 2.0);
                    corners.extend(wedge(ways.map(|way| centre + way * radius), outer, *heights, is_rim));
                }
            }
            Solid::Round { centre, tubes } => {
                for (tube, step) in
                    tubes.iter().flat_map(|tube| (0..tube.sides).map(move |step| (tube, step)))
                {
                    let [inner, outer] = [tube.bore, tube.radius]
                        .map(|radius| [step, step + 1].map(|step| centre + way(step, tube.sides) * radius));
                    corners.extend(wedge(inner, outer, tube.heights, true));
                }
            }
        }
        corners
    }

    /// Whether a point lies inside by more than facets and threads could account for.
    fn holds(&self, point: Vec3) -> bool {
        const MARGIN: f32 = 0.1;
        let is_between = |[low, high]: [f32; 2]| point.z > low + 0.02 && point.z < high - 0.02;
        match &self.solid {
            Solid::Plate { holes, heights } => {
                is_between(*heights)
                    && holes.iter().any(|&(centre, radius)| {
                        let offset = point.truncate() - centre;
                        offset.abs().max_element() < CELL / 2.0 - 0.02 && offset.length() > radius + MARGIN
                    })
            }
            Solid::Round { centre, tubes } => tubes.iter().any(|tube| {
                let inner = if tube.bore > 0.0 { tube.bore + MARGIN } else { -1.0 };
                is_between(tube.heights)
                    && (inner..tube.radius * 0.86 - MARGIN).contains(&point.truncate().distance(*centre))
            }),
        }
    }

    fn inner_points(&self, rng: &mut fastrand::Rng) -> Vec<Vec3> {
        let corners = self.corners();
        let low = corners.iter().copied().fold(Vec3::MAX, Vec3::min);
        let high = corners.iter().copied().fold(Vec3::MIN, Vec3::max);
        let random =
            std::iter::repeat_with(|| low + (high - low) * Vec3::new(rng.f32(), rng.f32(), rng.f32()));
        random.filter(|&point| self.holds(point)).take(150).collect()
    }
}

pub struct Assembly {
    pub pieces: Vec<Piece>,
    pub tilt: Quat,
}

/// What goes through one cell of all the plates.
#[derive(Clone, Copy, PartialEq)]
pub enum Filling {
    Nothing,
    BoltFromAbove,
    BoltFromBelow,
    /// With a collar above and a wheel below.
    Shaft,
}

fn fasteners(filling: Filling, centre: Vec2, height: f32) -> Vec<Piece> {
    // Heights run from the head's side.
    let tube = |bore: f32, radius: f32, [from, to]: [f32; 2], sides: usize| {
        let heights =
            if filling == Filling::BoltFromBelow { [from, to] } else { [height - to, height - from] };
        Tube { bore, radius, heights, sides }
    };
    let piece =
        |name: &str, tubes: Vec<Tube>| Piece { name: name.to_owned(), solid: Solid::Round { centre, tubes } };
    let shank = tube(0.0, SHANK, [0.0, height + 1.1], SIDES);
    match filling {
        Filling::Nothing => Vec::new(),
        Filling::BoltFromAbove | Filling::BoltFromBelow => vec![
            piece("bolt", vec![tube(0.0, 1.0, [-0.6, 0.0], 6), shank]),
            piece("nut", vec![tube(THREAD_CORE, 1.0, [height, height + 0.7], 6)]),
        ],
        Filling::Shaft => vec![
            piece("shaft", vec![tube(0.0, 0.9, [-2.0, 0.0], SIDES), shank]),
            piece("wheel", vec![tube(SHANK - 0.01, 1.8, [height + 0.2, height + 0.9], SIDES)]),
        ],
    }
}

impl Assembly {
    /// Plates from the bottom up, with cells in rows of `columns`.
    pub fn new(thicknesses: &[f32], columns: usize, fillings: &[Filling], tilt: Quat) -> Self {
        let centre = |cell: usize| vec2((cell % columns) as f32, (cell / columns) as f32) * CELL;
        let radius = |filling: Filling| if filling == Filling::Nothing { 0.0 } else { SHANK * 1.05 };
        let holes: Vec<_> =
            fillings.iter().enumerate().map(|(cell, &filling)| (centre(cell), radius(filling))).collect();
        let mut pieces = Vec::new();
        let mut height = 0.0;
        for (letter, thickness) in ('A'..).zip(thicknesses) {
            let solid = Solid::Plate { holes: holes.clone(), heights: [height, height + thickness] };
            pieces.push(Piece { name: format!("plate {letter}"), solid });
            height += thickness;
        }
        for (cell, &filling) in fillings.iter().enumerate() {
            pieces.extend(fasteners(filling, centre(cell), height));
        }
        Self { pieces, tilt }
    }

    /// Three plates, with four bolts from above.
    pub fn flange() -> Self {
        Self::new(&[1.5, 0.3, 1.0], 2, &[Filling::BoltFromAbove; 4], Quat::IDENTITY)
    }

    pub fn random(rng: &mut fastrand::Rng) -> Self {
        let thicknesses: Vec<f32> = (0..rng.usize(2..=4)).map(|_| 0.3 + 1.5 * rng.f32()).collect();
        let columns = rng.usize(2..=4);
        let kinds = [Filling::Nothing, Filling::BoltFromAbove, Filling::BoltFromBelow, Filling::Shaft];
        let mut fillings: Vec<Filling> =
            (0..columns * rng.usize(1..=3)).map(|_| kinds[rng.usize(..4)]).collect();
        fillings[0] = Filling::BoltFromAbove;
        let tilt = Quat::from_scaled_axis((Vec3::new(rng.f32(), rng.f32(), rng.f32()) - 0.5) * 6.0);
        Self::new(&thicknesses, columns, &fillings, tilt)
    }

    /// Its parts have the ids 1, 2 and so on.
    pub fn obj(&self) -> String {
        let objects = self.pieces.iter().enumerate().map(|(index, piece)| {
            let corners: Vec<[f32; 3]> =
                piece.corners().iter().map(|&corner| (self.tilt * corner).into()).collect();
            obj_object(&format!("{}.{:03}", piece.name, index + 1), &corners)
        });
        objects.collect()
    }

    /// The first two parts that pass through each other when all go straight to their places. `moves` are in the file's
    /// coordinates.
    pub fn collision(&self, moves: &[Vec3], rng: &mut fastrand::Rng) -> Option<[usize; 2]> {
        const STEP: f32 = 0.1;
        let points: Vec<_> = self.pieces.iter().map(|piece| piece.inner_points(rng)).collect();
        let mut pairs =
            (0..moves.len()).flat_map(|first| (0..moves.len()).map(move |second| [first, second]));
        pairs.find(|&[first, second]| {
            let way = self.tilt.inverse() * (moves[first] - moves[second]);
            let steps = (way.length() / STEP).ceil();
            let mut shifts = (1..=steps as u32).map(|step| way * step as f32 / steps);
            shifts.any(|shift| points[first].iter().any(|&point| self.pieces[second].holds(point + shift)))
        })
    }
}
