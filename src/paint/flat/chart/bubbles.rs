//! The bubbles of a chart.

use mixlabel_core::labeler::Disc;

use super::plot::Plot;
use crate::color::Color;
use crate::paint::Page;
use crate::scene::PageTransform;
use crate::scene::chart::{Chart, Point};

pub(super) struct Bubble {
    pub disc: Disc,
    pub color: Option<Color>,
    pub opacity: Option<f32>,
}

/// The bubbles that reach into the plot, in the order in which they are drawn: named ones over the others, and
/// small ones over large ones.
pub(super) fn bubbles(page: Page, chart: &Chart, plot: &Plot, transform: &PageTransform) -> Vec<Bubble> {
    let disc = |id: u32, point: Point, is_named: bool| Disc {
        id,
        centre: transform.pixel(point.at),
        radius: plot.radius(point.area),
        is_named,
    };
    let mut bubbles = Vec::new();
    if let Some(shared) = page.part_table.entries.last().filter(|entry| !entry.hidden) {
        for nameless in &chart.nameless {
            let color = shared.color.or(nameless.color);
            bubbles.push(Bubble {
                disc: disc(shared.id, nameless.point, false),
                color,
                opacity: shared.opacity,
            });
        }
    }
    for (entry, point) in page.part_table.entries.iter().zip(&chart.points).filter(|(entry, _)| !entry.hidden)
    {
        let Some(point) = *point else { continue };
        bubbles.push(Bubble {
            disc: disc(entry.id, point, entry.wants_label()),
            color: entry.color,
            opacity: entry.opacity,
        });
    }
    bubbles.retain(|Bubble { disc, .. }| plot.area.grown(disc.radius).contains(disc.centre));
    bubbles
        .sort_by(|a, b| a.disc.is_named.cmp(&b.disc.is_named).then(b.disc.radius.total_cmp(&a.disc.radius)));
    bubbles
}
