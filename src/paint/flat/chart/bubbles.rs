//! The bubbles of a chart.

use glam::Vec2;
use mixlabel_core::labeler::Disc;

use super::plot::Plot;
use crate::paint::Page;
use crate::scene::chart::Chart;
use crate::scene::{PageTransform, PartEntry};

pub(super) struct Bubble<'a> {
    pub entry: &'a PartEntry,
    pub centre: Vec2,
    pub radius: f32,
}

impl Bubble<'_> {
    pub fn disc(&self) -> Disc {
        Disc {
            id: self.entry.id,
            centre: self.centre,
            radius: self.radius,
            is_named: self.entry.wants_label(),
        }
    }
}

/// The bubbles that reach into the plot, in the order in which they are drawn: named ones over the others, and
/// small ones over large ones.
pub(super) fn bubbles<'a>(
    page: Page<'a>,
    chart: &Chart,
    plot: &Plot,
    transform: &PageTransform,
) -> Vec<Bubble<'a>> {
    let mut bubbles = Vec::new();
    for (entry, point) in page.part_table.entries.iter().zip(&chart.points) {
        let Some(point) = point else { continue };
        let bubble = Bubble { entry, centre: transform.pixel(point.at), radius: plot.radius(point.area) };
        if !entry.hidden && plot.area.grown(bubble.radius).contains(bubble.centre) {
            bubbles.push(bubble);
        }
    }
    bubbles.sort_by(|a, b| {
        a.entry.wants_label().cmp(&b.entry.wants_label()).then(b.radius.total_cmp(&a.radius))
    });
    bubbles
}
