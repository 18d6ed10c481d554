//! Where the axes of a volume point.

use glam::{DMat3, DVec3};
use mixlabel_core::settings::Scalar;
use serde::{Deserialize, Serialize};

/// For each axis of LPS space, the letters of its negative and its positive end.
pub(crate) const SIDE_LETTERS: [[char; 2]; 3] = [['R', 'L'], ['A', 'P'], ['I', 'S']];
/// The ways to give the three axes of a grid to the three of a patient.
const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

/// The side of the patient towards which each index of a voxel grows, as in `RAS`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Axes {
    /// Each column is along an axis of LPS space, and 1 long.
    pub directions: DMat3,
}

impl Axes {
    /// The nearest to steps in LPS space, which may be tilted.
    pub fn nearest(steps: DMat3) -> Self {
        let agreement = |order: &[usize; 3]| -> f64 {
            (0..3).map(|side| steps.col(order[side]).normalize()[side].abs()).sum()
        };
        let order =
            ORDERS.into_iter().max_by(|a, b| agreement(a).total_cmp(&agreement(b))).unwrap_or(ORDERS[0]);
        let mut directions = DMat3::ZERO;
        for (side, axis) in order.into_iter().enumerate() {
            directions.col_mut(axis)[side] = steps.col(axis)[side].signum();
        }
        Self { directions }
    }

    pub fn letters(self) -> [char; 3] {
        [0, 1, 2].map(|axis| {
            let direction = self.directions.col(axis);
            SIDE_LETTERS[direction.abs().max_position()][usize::from(direction.element_sum() > 0.0)]
        })
    }
}

fn direction(letter: char) -> Option<DVec3> {
    let side = SIDE_LETTERS.iter().position(|ends| ends.contains(&letter))?;
    Some(if letter == SIDE_LETTERS[side][1] { DVec3::AXES[side] } else { -DVec3::AXES[side] })
}

impl Scalar for Axes {
    const TYPE_NAME: &'static str = "text";

    fn parse(text: &str) -> Result<Self, String> {
        let directions: Option<Vec<DVec3>> = text.trim().to_uppercase().chars().map(direction).collect();
        match directions.as_deref() {
            Some(&[x, y, z]) if x.cross(y).dot(z) != 0.0 => {
                Ok(Self { directions: DMat3::from_cols(x, y, z) })
            }
            _ => Err(format!(
                "'{text}' is not three axes; write one of L and R, one of A and P, and one of S and I, as in RAS"
            )),
        }
    }
}

impl TryFrom<String> for Axes {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Self::parse(&text)
    }
}

impl From<Axes> for String {
    fn from(axes: Axes) -> Self {
        axes.letters().into_iter().collect()
    }
}
