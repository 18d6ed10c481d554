//! Which subjects a plate labels.

use glam::Vec3;

use super::outlook::Outlook;
use super::subjects::{Subject, neighbourhood};

/// One subject in so many is asked for beyond the quota, since some turn out too small or find no room.
const SPARE_ONE_IN: usize = 6;
/// Subjects whose twins are out of sight fill a plate up to this share of its quota.
const FILLED: f32 = 0.7;
/// On a plate with fewer labels than this, even small glimpses are named.
const FEW: usize = 6;

pub(super) struct Cast {
    /// Those that the plate is about, in the order in which they are to be kept. Later plates peel them away.
    pub leads: Vec<usize>,
    /// Those that are named where they show, and again on a plate that shows them better.
    pub glimpsed: Vec<usize>,
}

fn filled(quota: usize) -> usize {
    (FILLED * quota as f32).ceil() as usize
}

impl Cast {
    /// From the subjects that are `drawn`. The leads lie together, and begin at the end that `up` points to.
    pub fn pick(subjects: &[Subject], drawn: &[usize], outlook: &Outlook, quota: usize, up: Vec3) -> Self {
        let sighting = |subject: usize| outlook.sightings[subject];
        let (good, mut glimpsed): (Vec<usize>, Vec<usize>) =
            drawn.iter().partition(|&&subject| sighting(subject).shows_well());
        let (whole, halves): (Vec<usize>, Vec<usize>) =
            good.iter().partition(|&&subject| outlook.is_complete(&subjects[subject], drawn));
        let mut leads = neighbourhood(subjects, &whole, quota + quota / SPARE_ONE_IN, up);
        leads.extend(neighbourhood(subjects, &halves, filled(quota).saturating_sub(leads.len()), up));

        glimpsed.sort_by(|&a, &b| sighting(b).area.total_cmp(&sighting(a).area));
        glimpsed.truncate(quota.saturating_sub(leads.len()));
        if leads.is_empty() {
            // Nothing shows well from any side, but something may once it is framed.
            return Self { leads: glimpsed, glimpsed: Vec::new() };
        }
        let is_sparse = leads.len() < FEW;
        glimpsed.retain(|&subject| sighting(subject).is_plain() || (is_sparse && sighting(subject).shows()));
        Self { leads, glimpsed }
    }

    pub fn all(&self) -> Vec<usize> {
        [&self.leads[..], &self.glimpsed].concat()
    }

    /// Those that got labels, up to the quota. A lead whose twin got none waits for it, unless the plate would
    /// be poor without such.
    pub fn kept(&self, subjects: &[Subject], has_label: impl Fn(usize) -> bool, quota: usize) -> Self {
        let labelled = |list: &[usize]| -> Vec<usize> {
            list.iter().copied().filter(|&subject| has_label(subject)).collect()
        };
        let placed = labelled(&self.leads);
        let lacks_twin = |subject: usize, among: &[usize]| {
            subjects[subject].twin.is_some_and(|twin| self.leads.contains(&twin) && !among.contains(&twin))
        };
        let (halves, mut leads): (Vec<usize>, Vec<usize>) =
            placed.iter().partition(|&&subject| lacks_twin(subject, &placed));
        leads.truncate(quota);
        if leads.len() == quota && quota > 1 && lacks_twin(leads[quota - 1], &leads) {
            leads.pop();
        }
        let (taken, waiting) = halves.split_at(filled(quota).saturating_sub(leads.len()).min(halves.len()));
        leads.extend(taken);
        let mut glimpsed = [waiting, &labelled(&self.glimpsed)].concat();
        glimpsed.truncate(quota - leads.len());
        if leads.is_empty() {
            return Self { leads: glimpsed, glimpsed: Vec::new() };
        }
        Self { leads, glimpsed }
    }
}
