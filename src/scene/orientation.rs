//! Which side of a patient lies at each edge of a picture.

use glam::DVec3;

use crate::options::SIDE_LETTERS;

/// A direction takes the letter of each axis that it has this cosine with. It is 22.5 degrees off the nearest then.
const MIN_COSINE: f64 = 0.38;

/// Unit vectors in LPS space, whose axes point to the patient's left, back and head.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Orientation {
    pub right: DVec3,
    pub up: DVec3,
}

/// The strongest first, as in `LP` for left and somewhat posterior.
fn letters(direction: DVec3) -> String {
    let mut axes = [0, 1, 2];
    axes.sort_by(|&a, &b| direction[b].abs().total_cmp(&direction[a].abs()));
    let strong = axes.into_iter().filter(|&axis| direction[axis].abs() >= MIN_COSINE);
    strong.map(|axis| SIDE_LETTERS[axis][usize::from(direction[axis] > 0.0)]).collect()
}

impl Orientation {
    /// Every text that an edge can have.
    pub fn all_letters() -> Vec<String> {
        let mut texts = vec![String::new()];
        let mut next = 0;
        while let Some(start) = texts.get(next).cloned() {
            let unused = SIDE_LETTERS.iter().filter(|ends| !start.contains(ends.as_slice()));
            texts.extend(unused.flatten().map(|letter| format!("{start}{letter}")));
            next += 1;
        }
        texts.split_off(1)
    }

    /// At the left, right, top and bottom edge.
    pub fn letters(self) -> [String; 4] {
        [-self.right, self.right, self.up, -self.up].map(letters)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slanting_view_gets_two_letters() {
        assert_eq!(Orientation { right: DVec3::X, up: DVec3::Z }.letters(), ["R", "L", "S", "I"]);
        let turned = Orientation { right: DVec3::new(0.5, -0.866, 0.0), up: DVec3::new(0.2, 0.1, 0.97) };
        assert_eq!(turned.letters(), ["PR", "AL", "S", "I"]);
    }
}
