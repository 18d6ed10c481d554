//! What a fixed camera sees of a movement, from a few looks at it. Labels can then be placed once for all its frames.

use std::collections::HashMap;

use glam::{IVec2, Vec2};

use super::legibility::{DOT_DEPTH, HOLD_AREA};
use crate::fields::DepthGauge;
use crate::geometry::{Rect, cells_between};
use crate::ids::IdImage;
use crate::layout::LabelSpec;
use crate::method::Request;
use crate::pool::in_pool;
use crate::pool::prelude::*;

/// About this many pixels of a part are tried as anchors at each look.
const TRIED_PIXELS: u32 = 48;
/// An anchor lies at least this share as deep as its part allows.
const DEPTH_SHARE: f32 = 0.6;
/// A label needs so many seconds to be read, each time that it comes; or in a short movement, this share of it.
const READING_SECONDS: f32 = 0.5;
const READING_SHARE: f32 = 0.45;

/// A part at one look.
#[derive(Debug)]
struct Glimpse {
    middle: Vec2,
    /// Where a leader could start. There is at least one.
    anchors: Vec<Vec2>,
}

#[derive(Debug)]
pub struct Rehearsal {
    seconds: f32,
    pub(super) is_loop: bool,
    /// The ids at the first look, and for each pixel whether a later one has had others.
    first: Option<IdImage>,
    has_changed: Vec<bool>,
    /// For each look, the parts that it shows.
    looks: Vec<HashMap<u32, Glimpse>>,
}

fn glimpse(ids: &IdImage, spec: &LabelSpec, request: &Request, gauge: &DepthGauge) -> Option<Glimpse> {
    if let Some(mark) = spec.mark() {
        return Some(Glimpse { middle: mark.at, anchors: vec![mark.at] });
    }
    let id = spec.part_id();
    let extent = ids.extents().part(id);
    if spec.shapes.is_empty() || extent.count as f32 <= HOLD_AREA * request.settings.min_area as f32 {
        return None;
    }
    let widest = gauge.deepest(ids, id, extent);
    let tried = ids.pixels_showing(id, extent).step_by(extent.count.div_ceil(TRIED_PIXELS) as usize);
    let deep = tried.filter(|&pixel| gauge.depth(ids, id, pixel) >= DEPTH_SHARE * widest.depth);
    let anchors = deep.chain([widest.pixel]).map(|pixel| pixel.as_vec2() + 0.5);
    Some(Glimpse { middle: extent.centre(), anchors: anchors.collect() })
}

impl Rehearsal {
    /// For a movement that takes so long.
    pub fn new(seconds: f32, is_loop: bool) -> Self {
        Self { seconds, is_loop, first: None, has_changed: Vec::new(), looks: Vec::new() }
    }

    /// Takes the next look, and tells how many parts it shows. The looks must be evenly spread, and of one size.
    pub fn add(&mut self, ids: &IdImage, request: &Request) -> usize {
        let first = self.first.get_or_insert_with(|| ids.clone());
        self.has_changed.resize(ids.pixels(), false);
        for (y, changes) in (0..).zip(self.has_changed.chunks_mut(ids.size.x as usize)) {
            for ((has_changed, was), is) in changes.iter_mut().zip(first.row(0, y)).zip(ids.row(0, y)) {
                *has_changed |= was != is;
            }
        }
        let gauge = DepthGauge::new(2.0 * DOT_DEPTH * request.line_height());
        // The census runs in the pool too, and must not be begun by one of its tasks.
        ids.extents();
        let glimpses =
            request.specs.par_iter().map(|spec| Some((spec.id, glimpse(ids, spec, request, &gauge)?)));
        let glimpses: Vec<_> = in_pool(|| glimpses.collect());
        self.looks.push(glimpses.into_iter().flatten().collect());
        self.looks[self.looks.len() - 1].len()
    }

    /// Whether a part's label would stay long enough to be read.
    pub(crate) fn shows_long_enough(&self, id: u32) -> bool {
        self.is_readable(&self.looks_at(id).collect::<Vec<_>>())
    }

    /// For each look, whether it shows a part.
    pub(super) fn looks_at(&self, id: u32) -> impl Iterator<Item = bool> {
        self.looks.iter().map(move |look| look.contains_key(&id))
    }

    /// Whether a label could be read that is shown at these looks.
    pub(super) fn is_readable(&self, shown: &[bool]) -> bool {
        let before_first = self.is_loop && shown.last() == Some(&true);
        let before = std::iter::once(&before_first).chain(shown);
        let arrivals = before.zip(shown).filter(|&(&was, &is)| is && !was).count();
        let share = shown.iter().filter(|&&is| is).count() as f32 / shown.len() as f32;
        share >= arrivals.max(1) as f32 * READING_SHARE.min(READING_SECONDS / self.seconds)
    }

    fn has_changed(&self, pixel: IVec2) -> bool {
        let width = self.first.as_ref().map_or(0, |first| first.size.x as usize);
        self.has_changed.get(pixel.y as usize * width + pixel.x as usize) != Some(&false)
    }

    /// The share of a box in which something moves.
    pub(super) fn unrest(&self, rect: Rect) -> f32 {
        let pixels = cells_between(rect.min.as_ivec2().max(IVec2::ZERO), rect.max.as_ivec2() - 1);
        pixels.filter(|&pixel| self.has_changed(pixel)).count() as f32 / rect.size().element_product()
    }

    /// Where a leader starts at each look, if it starts at `anchor` while its part's middle is at `middle`. `None` if
    /// it can always start there.
    pub(super) fn track(&self, spec: &LabelSpec, anchor: Vec2, middle: Vec2) -> Option<Vec<Option<Vec2>>> {
        if spec.mark().is_none() && !self.has_changed(anchor.as_ivec2()) {
            return None;
        }
        let anchors = self.looks.iter().map(|look| {
            let glimpse = look.get(&spec.id)?;
            let wanted = anchor - middle + glimpse.middle;
            let anchors = glimpse.anchors.iter().copied();
            anchors.min_by(|a, b| a.distance_squared(wanted).total_cmp(&b.distance_squared(wanted)))
        });
        Some(anchors.collect())
    }
}
