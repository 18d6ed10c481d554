//! Frames of a chart: vectors for the eye, and an id image of the bubbles for the labeler.

use std::sync::Arc;

use mixlabel_core::labeler::disc_ids;

use super::Drawn;
use super::bubbles::{Bubble, bubbles};
use super::chart_guides::GuidePainter;
use crate::color::Color;
use crate::figure::{LabelPainter, PreparedFigure, Target, View, Viewing};
use crate::picture::Picture;
use crate::scene::chart::Chart;
use crate::text::Typesetter;

pub(super) const BUBBLE_OPACITY: f32 = 0.9;
/// Where most points have no name, those are paler, so that the named ones stand out.
const NAMELESS_OPACITY: f32 = 0.35;

pub(in crate::figure) fn chart(
    prepared: &PreparedFigure,
    chart: &Chart,
    view: &View,
    typesetter: &mut Typesetter,
) -> Drawn {
    let plot = prepared.plot;
    let viewport = prepared.viewport();
    let colors = LabelPainter::new(prepared);
    let page = plot.page_transform(&view.camera, viewport);
    let mut painter =
        GuidePainter { picture: Picture::new(viewport.size), typesetter, plot, page, chart, ink: colors.ink };
    painter.grid();
    let bubbles = bubbles(prepared, chart, &page);
    let named = prepared.part_table.entries.iter().filter(|entry| entry.wants_label()).count();
    let are_few_named = named > 0 && 2 * named < chart.points.len();
    for Bubble { entry, centre, radius } in &bubbles {
        let color = entry.color.unwrap_or(Color::nth(0));
        if are_few_named && !entry.wants_label() {
            painter.picture.circle(
                *centre,
                *radius,
                Some(color.with_alpha(entry.opacity.unwrap_or(NAMELESS_OPACITY))),
                None,
            );
        } else {
            painter.bubble(*centre, *radius, color, entry.opacity.unwrap_or(BUBBLE_OPACITY));
        }
    }
    // When the chart is zoomed in, bubbles run out under the axes.
    if bubbles.iter().any(|bubble| !plot.area.grown(-bubble.radius).contains(bubble.centre)) {
        for margin in plot.margins(painter.picture.frame()) {
            painter.picture.rect(margin, Some(colors.paper), None);
        }
    }
    painter.axes();
    painter.legend();
    let ids = disc_ids(&bubbles.iter().map(Bubble::disc).collect::<Vec<_>>(), plot.area, viewport.size);
    Drawn { picture: painter.picture, target: Target::Ids(Arc::new(ids)), viewing: Viewing::Flat(page) }
}
