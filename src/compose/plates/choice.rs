//! Which of the wanted labels go on one plate.

use glam::Vec3;

use super::views::VisibleParts;
use super::wanted::{WantedLabel, neighbourhood};

/// One label in this many is asked for beyond the quota, since some turn out too small or find no room.
const SPARE_ONE_IN: usize = 6;
/// Labels whose twins are out of sight fill a plate up to this share of its quota.
const FILLED: f32 = 0.7;
/// On a plate with fewer labels than this, even small glimpses are named.
const FEW: usize = 6;

pub(super) struct LabelChoice {
    /// The labels that the plate is about, the most important first. Later plates peel their parts away.
    pub main: Vec<usize>,
    /// Labels of parts that show only a little. They come again on a plate that shows those parts better.
    pub glimpsed: Vec<usize>,
}

fn filled(quota: usize) -> usize {
    (FILLED * quota as f32).ceil() as usize
}

impl LabelChoice {
    /// Picks among the `drawn` labels. The main ones lie together, starting at the end that `up` points to.
    pub fn pick(
        labels: &[WantedLabel],
        drawn: &[usize],
        visible: &VisibleParts,
        quota: usize,
        up: Vec3,
    ) -> Self {
        let visibility = |label: usize| visible.visibilities[label];
        let (good, mut glimpsed): (Vec<usize>, Vec<usize>) =
            drawn.iter().partition(|&&label| visibility(label).shows_well());
        let (whole, halves): (Vec<usize>, Vec<usize>) =
            good.iter().partition(|&&label| visible.is_complete(&labels[label], drawn));
        let mut main = neighbourhood(labels, &whole, quota + quota / SPARE_ONE_IN, up);
        main.extend(neighbourhood(labels, &halves, filled(quota).saturating_sub(main.len()), up));

        glimpsed.sort_by(|&a, &b| visibility(b).area.total_cmp(&visibility(a).area));
        glimpsed.truncate(quota.saturating_sub(main.len()));
        if main.is_empty() {
            // Nothing shows well from any side, but something may once it is framed.
            return Self { main: glimpsed, glimpsed: Vec::new() };
        }
        let is_sparse = main.len() < FEW;
        glimpsed.retain(|&label| visibility(label).is_plain() || (is_sparse && visibility(label).shows()));
        Self { main, glimpsed }
    }

    pub fn all(&self) -> Vec<usize> {
        [&self.main[..], &self.glimpsed].concat()
    }

    /// The labels that were placed, up to the quota. A main label whose twin was not placed waits for a later plate,
    /// unless this plate would be too empty without it.
    pub fn kept(&self, labels: &[WantedLabel], has_label: impl Fn(usize) -> bool, quota: usize) -> Self {
        let labelled = |list: &[usize]| -> Vec<usize> {
            list.iter().copied().filter(|&label| has_label(label)).collect()
        };
        let placed = labelled(&self.main);
        let lacks_twin = |label: usize, among: &[usize]| {
            labels[label].twin.is_some_and(|twin| self.main.contains(&twin) && !among.contains(&twin))
        };
        let (halves, mut main): (Vec<usize>, Vec<usize>) =
            placed.iter().partition(|&&label| lacks_twin(label, &placed));
        main.truncate(quota);
        if main.len() == quota && quota > 1 && lacks_twin(main[quota - 1], &main) {
            main.pop();
        }
        let (taken, waiting) = halves.split_at(filled(quota).saturating_sub(main.len()).min(halves.len()));
        main.extend(taken);
        let mut glimpsed = [waiting, &labelled(&self.glimpsed)].concat();
        glimpsed.truncate(quota - main.len());
        if main.is_empty() {
            return Self { main: glimpsed, glimpsed: Vec::new() };
        }
        Self { main, glimpsed }
    }
}
