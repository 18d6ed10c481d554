//! Frames of a chart: vectors for the eye, and an id image of the bubbles for the labeler.

mod bubbles;
mod categories;
mod guides;
mod plot;

use std::sync::Arc;

use mixlabel_core::labeler::{Disc, disc_ids};

use self::bubbles::{Bubble, bubbles};
use self::guides::GuidePainter;
pub(crate) use self::plot::Plot;
use super::FlatPicture;
use crate::color::Color;
use crate::methods::Target;
use crate::paint::Page;
use crate::picture::Picture;
use crate::scene::View;
use crate::scene::chart::Chart;
use crate::text::Typesetter;

pub(super) const BUBBLE_OPACITY: f32 = 0.9;
/// Where most points have no name, those are paler, so that the named ones stand out.
const NAMELESS_OPACITY: f32 = 0.35;
/// A chart's height as a share of its width, where the user leaves that open.
const USUAL_SHAPE: f32 = 0.7;

pub(crate) fn chart(
    page: Page,
    chart: &Chart,
    plot: Plot,
    view: &View,
    typesetter: &mut Typesetter,
) -> FlatPicture {
    let viewport = page.viewport;
    let colors = page.style;
    let transform = plot.page_transform(&view.camera, viewport);
    let mut painter = GuidePainter {
        picture: Picture::new(viewport.size),
        typesetter,
        plot,
        transform,
        chart,
        ink: colors.ink,
    };
    painter.grid();
    let bubbles = bubbles(page, chart, &plot, &transform);
    let named = page.part_table.entries.iter().filter(|entry| entry.wants_label()).count();
    let are_few_named = named > 0 && 2 * named < chart.points.len() + chart.nameless.len();
    for &Bubble { disc, color, opacity } in &bubbles {
        let color = color.unwrap_or(Color::nth(0));
        if are_few_named && !disc.is_named {
            let pale = color.with_alpha(opacity.unwrap_or(NAMELESS_OPACITY));
            painter.picture.circle(disc.centre, disc.radius, Some(pale), None);
        } else {
            painter.bubble(disc.centre, disc.radius, color, opacity.unwrap_or(BUBBLE_OPACITY));
        }
    }
    let discs: Vec<Disc> = bubbles.iter().map(|bubble| bubble.disc).collect();
    // When the chart is zoomed in, bubbles run out under the axes.
    if discs.iter().any(|disc| !plot.area.grown(-disc.radius).contains(disc.centre)) {
        for margin in plot.margins(painter.picture.frame()) {
            painter.picture.rect(margin, Some(colors.paper), None);
        }
    }
    painter.axes();
    painter.legend();
    let ids = disc_ids(&discs, plot.area, viewport.size);
    FlatPicture {
        picture: painter.picture,
        target: Target::Ids(Arc::new(ids)),
        transform,
        needed_height: USUAL_SHAPE * viewport.free().x,
    }
}
