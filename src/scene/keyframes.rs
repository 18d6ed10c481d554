//! Values that change with time, as glTF defines them.

use std::sync::Arc;

use glam::{DQuat, DVec4};

/// The seconds in which a step is taken where it must be given as a slope.
const STEP_LEAD: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interpolation {
    Step,
    Linear,
    CubicSpline,
}

impl Interpolation {
    /// A spline's key has an incoming tangent, a value and an outgoing tangent.
    fn entries_a_key(self) -> usize {
        if self == Self::CubicSpline { 3 } else { 1 }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Keyframes {
    interpolation: Interpolation,
    /// In seconds, rising. There is at least one.
    times: Arc<[f64]>,
    numbers: Arc<[f64]>,
    /// The numbers in one value.
    width: usize,
}

/// A time, as the key at or before it and the share of the way to the next key.
struct Between {
    key: usize,
    share: f64,
}

fn unit_quaternion(numbers: &[f64]) -> DQuat {
    DQuat::from_vec4(DVec4::from_slice(numbers).normalize_or(DVec4::W))
}

impl Keyframes {
    /// Without a `width`, any that fits the number of keys will do.
    pub fn new(
        interpolation: Interpolation,
        times: Arc<[f64]>,
        numbers: Arc<[f64]>,
        width: Option<usize>,
    ) -> Result<Self, String> {
        if !times.iter().chain(&*numbers).all(|number| number.is_finite()) {
            return Err("a key is NaN or infinite".into());
        }
        if !times.is_sorted() {
            return Err("the times of its keys do not rise".into());
        }
        let entries = times.len() * interpolation.entries_a_key();
        let width = width.unwrap_or(numbers.len() / entries.max(1));
        if numbers.is_empty() || numbers.len() != entries * width {
            return Err(format!("{} numbers do not fit its {} keys", numbers.len(), times.len()));
        }
        Ok(Self { interpolation, times, numbers, width })
    }

    /// The time of the last key.
    pub fn end(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// The times between which it changes smoothly: those of its keys, and for steps those just before them too.
    pub fn corners(&self) -> impl Iterator<Item = f32> {
        let leads = if self.interpolation == Interpolation::Step { &[STEP_LEAD, 0.0][..] } else { &[0.0] };
        self.times.iter().flat_map(move |time| leads.iter().map(move |lead| (time - lead).max(0.0) as f32))
    }

    fn entry(&self, index: usize) -> &[f64] {
        &self.numbers[index * self.width..][..self.width]
    }

    fn value(&self, key: usize) -> &[f64] {
        let entries = self.interpolation.entries_a_key();
        self.entry(key * entries + entries / 2)
    }

    /// The value of each key, and two of those that a spline takes between each two.
    pub fn values(&self) -> impl Iterator<Item = Vec<f64>> {
        let shares =
            if self.interpolation == Interpolation::CubicSpline { &[1.0 / 3.0, 2.0 / 3.0][..] } else { &[] };
        let between = self
            .times
            .array_windows()
            .flat_map(move |[from, to]| shares.iter().map(move |share| from + (to - from) * share));
        (0..self.times.len()).map(|key| self.value(key).to_vec()).chain(between.map(|time| self.at(time)))
    }

    fn between(&self, time: f64) -> Between {
        // Files hold times in 32 bits. A step at 0.2 seconds must have been taken at 0.2.
        let passed = self.times.partition_point(|&key| key as f32 <= time as f32);
        let key = passed.saturating_sub(1);
        if passed == 0 || passed == self.times.len() || self.interpolation == Interpolation::Step {
            return Between { key, share: 0.0 };
        }
        Between { key, share: (time - self.times[key]) / (self.times[passed] - self.times[key]) }
    }

    /// Before the first key and after the last, the value is that key's.
    pub fn at(&self, time: f64) -> Vec<f64> {
        let Between { key, share } = self.between(time);
        if share <= 0.0 {
            return self.value(key).to_vec();
        }
        let pairs = self.value(key).iter().zip(self.value(key + 1));
        if self.interpolation == Interpolation::Linear {
            return pairs.map(|(from, to)| from + (to - from) * share).collect();
        }
        let seconds = self.times[key + 1] - self.times[key];
        let rest = 1.0 - share;
        let eased = share * share * (3.0 - 2.0 * share);
        let tangents = self.entry(3 * key + 2).iter().zip(self.entry(3 * key + 3));
        let hermite = pairs.zip(tangents).map(|((from, to), (leaving, arriving))| {
            from + (to - from) * eased + seconds * share * rest * (leaving * rest - arriving * share)
        });
        hermite.collect()
    }

    /// For values of four numbers. Between linear keys it turns evenly, the short way round.
    pub fn rotation_at(&self, time: f64) -> DQuat {
        let Between { key, share } = self.between(time);
        if share > 0.0 && self.interpolation == Interpolation::Linear {
            return unit_quaternion(self.value(key)).slerp(unit_quaternion(self.value(key + 1)), share);
        }
        unit_quaternion(&self.at(time))
    }
}
