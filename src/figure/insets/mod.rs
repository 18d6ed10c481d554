//! Insets: magnified details, each in a panel of its own.
//!
//! An inset is a small figure, with its own camera, labeler and history. Its parts are solid and all others are context.
//! `plan` turns the user's globs into parts and boxes, `drawing` lays an inset's picture and ids over the main ones, and
//! this file prepares its figure and merges its labels into the layout.

mod drawing;
mod plan;

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::geometry::{Footprint, Rect};
use mixlabel_core::layout::{InsetRecord, Label, Layout};

pub(super) use self::drawing::InsetFrame;
#[cfg(feature = "viewer")]
pub(crate) use self::plan::InsetPlan;
use super::PreparedFigure;
use crate::compose::{SelectedPart, Selection};
use crate::error::{Result, Warnings};
use crate::options::{Detail, LegendPlace, Options, SavedPin, StyleOptions};
use crate::text::Typesetter;

/// An inset is at least this many label heights wide and high.
const MIN_LINES: f32 = 4.0;

pub(crate) struct Inset {
    /// In whole pixels.
    pub rect: Rect,
    pub prepared: Arc<PreparedFigure>,
}

impl Inset {
    /// Whether a part or a point is labelled here.
    pub fn holds(&self, id: u32) -> bool {
        self.prepared.part_table.get(id).is_some_and(|entry| !entry.is_context && entry.labelled)
    }

    /// One of the page's labels, as the inset's own figure has it.
    pub fn own_label(&self, label: &Label) -> Label {
        let mut own = label.moved(-self.rect.min);
        own.inset = None;
        own
    }

    /// Puts the labels of the inset's `own` layout into that of the page, whatever that had for its parts.
    pub(super) fn merge(&self, own: &Layout, layout: &mut Layout) {
        layout.insets.push(InsetRecord { rect: self.rect.xywh() });
        layout.labels.retain(|label| !self.holds(label.id));
        layout.unplaced.retain(|part| !self.holds(part.id));
        for label in &own.labels {
            let mut on_page = label.moved(self.rect.min);
            on_page.inset = Some(layout.insets.len() as u32);
            layout.labels.push(on_page);
        }
        layout.unplaced.extend(own.unplaced.iter().filter(|part| self.holds(part.id)).cloned());
        layout.finish();
    }
}

/// A box of the settings, in whole pixels and within the page.
fn on_page(shares: [f64; 4], options: &Options) -> Rect {
    let page = Rect::of_size(options.size.into());
    let wanted = Rect::from_xywh(shares.map(|share| share as f32));
    let size = (wanted.size() * page.max).max(Vec2::splat(MIN_LINES * options.line_height()));
    Rect::at((wanted.min * page.max).round(), size.round().min(page.max)).kept_within(page)
}

impl PreparedFigure {
    /// The inset in which a part is labelled.
    pub fn inset_of(&self, id: u32) -> Option<&Inset> {
        self.insets.iter().find(|inset| inset.holds(id))
    }

    /// The settings of an inset's figure. They have no boxes, so that figure has no insets.
    fn inset_options(&self, rect: Rect) -> Options {
        let main = &self.options;
        let pins = self.pins.iter().filter(|pin| pin.label.inset.is_some());
        Options {
            size: rect.size().as_uvec2().into(),
            paper: None,
            dpi: None,
            legend: LegendPlace::None,
            detail: Detail::All,
            focus: Vec::new(),
            inset_boxes: Vec::new(),
            locator: None,
            reveal: false,
            orientation_letters: false,
            explode_view: self.staging.as_ref().and_then(|staging| staging.setup.view()),
            style: StyleOptions { title: None, caption: None, credit: None, ..main.style.clone() },
            pinned: pins.map(|pin| SavedPin { label: pin.label.moved(-rect.min), tie: pin.tie }).collect(),
            ..main.clone()
        }
    }

    /// Prepares the insets, once all have their boxes, and takes their parts' labels out of the main picture.
    pub(super) fn add_insets(&mut self, typesetter: &mut Typesetter) -> Result<()> {
        let Some(staging) = self.staging.as_ref().filter(|_| !self.needs_inset_plan()) else { return Ok(()) };
        let staged = staging.points.clone();
        let part_table = self.part_table.clone();
        let entries = &part_table.entries;
        let inset_by_key = part_table.insets();
        for (number, &shares) in (1..).zip(&self.options.inset_boxes.clone()) {
            let members = (0..entries.len())
                .filter(|&part| inset_by_key.get(&entries[part].label_key) == Some(&number));
            let mut selection = Selection::of(members, &part_table);
            if selection.parts.is_empty() {
                continue;
            }
            let rect = on_page(shares, &self.options);
            let request = Arc::make_mut(&mut self.request);
            request.obstacles.push(Footprint::new(rect, None));
            for selected in &mut selection.parts {
                selected.is_framed = entries[selected.part].inset == Some(number);
                // The page gives the numbers, so the inset's balloons must hold the highest.
                selected.number = self.lettering.numerals.keys().next_back().copied();
                request.specs[selected.part].shapes.clear();
            }
            // The parts under its points are solid too, so that they hide those on their far sides.
            let points = selection.parts.iter().filter_map(|selected| staged.get(entries[selected.part].id));
            let mut hosts: BTreeSet<usize> = points.map(|point| point.seat.part).collect();
            hosts.retain(|&host| selection.parts.iter().all(|selected| selected.part != host));
            let hosts = Selection::of(hosts, &part_table).parts.into_iter();
            selection.parts.extend(hosts.map(|host| SelectedPart { is_labelled: false, ..host }));
            // Its warnings would repeat those of the main figure.
            let prepared = Self::new(
                &self.document,
                &self.inset_options(rect),
                Some(&selection),
                Some(self),
                typesetter,
                &mut Warnings::default(),
            )?;
            self.insets.push(Inset { rect, prepared: Arc::new(prepared) });
        }
        Ok(())
    }
}
