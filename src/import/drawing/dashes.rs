//! Cuts lines into dashes. A pattern has the lengths of its dashes, and those of its gaps with a minus.

use glam::DVec2;

/// A line with more dashes than this is drawn solid; they could not be seen.
const MAX_DASHES: f64 = 2000.0;

pub(super) fn period(pattern: &[f64]) -> f64 {
    pattern.iter().map(|step| step.abs()).sum()
}

pub(super) fn length(line: &[DVec2]) -> f64 {
    line.windows(2).map(|edge| edge[0].distance(edge[1])).sum()
}

/// The line begins `phase` into the pattern.
pub(super) fn dashed(line: &[DVec2], pattern: &[f64], phase: f64) -> Vec<Vec<DVec2>> {
    let period = period(pattern);
    let is_visible = period > 0.0 && length(line) / period * (pattern.len() as f64) < MAX_DASHES;
    if !is_visible || !phase.is_finite() {
        return vec![line.to_vec()];
    }
    let mut step = 0;
    let mut left_in_step = pattern[0].abs() - phase.rem_euclid(period);
    while left_in_step < 0.0 {
        step = (step + 1) % pattern.len();
        left_in_step += pattern[step].abs();
    }
    let mut dashes: Vec<Vec<DVec2>> = Vec::new();
    // Whether the current step began on an earlier edge.
    let mut is_continued = false;
    for edge in line.windows(2) {
        let direction = (edge[1] - edge[0]).normalize_or_zero();
        let edge_length = edge[0].distance(edge[1]);
        let mut done = 0.0;
        while done < edge_length {
            let stride = left_in_step.min(edge_length - done);
            if pattern[step] >= 0.0 {
                let end = edge[0] + direction * (done + stride);
                match dashes.last_mut() {
                    Some(dash) if is_continued => dash.push(end),
                    _ => dashes.push(vec![edge[0] + direction * done, end]),
                }
            }
            is_continued = left_in_step > stride;
            if is_continued {
                left_in_step -= stride;
                break;
            }
            step = (step + 1) % pattern.len();
            left_in_step = pattern[step].abs();
            done += stride;
        }
    }
    dashes
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    #[test]
    fn dashes_go_round_corners() {
        let dashes = dashed(&[DVec2::ZERO, dvec2(4.0, 0.0), dvec2(4.0, 3.0)], &[2.0, -1.0], 0.0);
        assert_eq!(dashes[1], [dvec2(3.0, 0.0), dvec2(4.0, 0.0), dvec2(4.0, 1.0)]);
        assert_eq!(dashes.len(), 3);
    }
}
