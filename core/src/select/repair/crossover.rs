//! Joins two solutions of one problem, by Whitley's partition crossover. The features on which they differ fall
//! into groups that do not get in each other's way, and each group takes the better of the two.

use super::FeasibleState;

/// Whether the label of `a` in one solution conflicts with that of `b` in the other.
fn clash(first: &FeasibleState, second: &FeasibleState, a: usize, b: usize) -> bool {
    let labels = first.choice(a).zip(second.choice(b));
    labels.is_some_and(|(a, b)| a.footprint.conflicts(&b.footprint, first.problem.clearance))
}

/// Afterwards both hold a solution that is no worse than either. They must have the same candidates.
pub(crate) fn cross<'a>(first: &mut FeasibleState<'a>, second: &mut FeasibleState<'a>) {
    let mut differing: Vec<usize> = (0..first.feature_count())
        .filter(|&feature| first.chosen(feature) != second.chosen(feature))
        .collect();
    while let Some(seed) = differing.pop() {
        let mut group = vec![seed];
        let mut next = 0;
        while let Some(&member) = group.get(next) {
            let is_tied = |other: &mut usize| {
                clash(first, second, member, *other) || clash(first, second, *other, member)
            };
            group.extend(differing.extract_if(.., is_tied));
            next += 1;
        }
        if second.summed_cost(group.iter().copied()) < first.summed_cost(group.iter().copied()) {
            group.iter().for_each(|&feature| first.set(feature, second.chosen(feature)));
        } else {
            group.iter().for_each(|&feature| second.set(feature, first.chosen(feature)));
        }
    }
    first.commit();
    second.commit();
}
