//! Which parts get an inset, and where on the page it goes.

use std::collections::{BTreeSet, HashSet};

use glam::{DVec2, Vec2};
use mixlabel_core::geometry::{Rect, cells_between};
use mixlabel_core::ids::IdImage;
use mixlabel_core::layout::{Layout, Reason};

use super::ModelOnPage;
use super::clusters::{Cluster, Limits, merged};
use super::filling::within_margins;
use crate::analysis::without_side;
use crate::paint::Page;
use crate::render::Pose;
use crate::scene::{Moment, PartEntry};

/// An inset has this many times the area of its labels.
const AREA_A_LABEL: f32 = 4.0;
/// Its least and its greatest side, as shares of the page's.
const MIN_SIDE: f32 = 0.26;
const MAX_SIDE: Vec2 = Vec2::new(0.42, 0.66);
/// The most of the page's height that a row of insets takes.
const MAX_ROW: f32 = 0.45;
/// The space between insets, in label heights.
const GAP: f32 = 0.6;
/// An automatic inset has this many parts at least and at most, and is at most this many times as wide as they are.
const MIN_PARTS: usize = 3;
const MAX_PARTS: usize = 16;
const MAX_SPREAD: f32 = 14.0;
/// An inset should magnify its parts at least this many times.
const MIN_MAGNIFICATION: f32 = 2.0;
/// There are at most this many, and none has under half the parts of the first.
const MAX_AUTOMATIC: usize = 2;

/// The boxes of some insets, and the room that the main picture leaves for them.
pub(crate) struct InsetPlaces {
    pub boxes: Vec<Rect>,
    /// See [`Viewport::aside`](crate::scene::Viewport::aside).
    pub aside: Vec2,
}

/// A model as the main picture shows it.
pub(crate) struct MainPicture<'a> {
    pub page: Page<'a>,
    pub model: ModelOnPage,
    pub pose: &'a Pose,
    pub ids: &'a IdImage,
}

impl MainPicture<'_> {
    /// Where insets may lie.
    fn area(&self) -> Rect {
        within_margins(self.page.viewport.free_area(), self.page)
    }

    fn is_too_small(&self, entry: &PartEntry, layout: &Layout) -> bool {
        let pixels = self.ids.extents().part(entry.part_id()).count;
        let left_out = layout.unplaced_part(entry.id);
        let label = left_out.map_or(Some(entry.id), |part| part.labelled_by).and_then(|id| layout.label(id));
        let shows = pixels > 0 || left_out.is_some_and(|part| part.reason == Reason::TooSmall);
        entry.wants_label()
            && shows
            && label.is_none_or(|label| label.group)
            && (pixels as f32) < self.model.well_shown_area()
    }

    /// The densest clusters of the parts that show, but too small for labels of their own, and that are not `taken`.
    pub fn crowded_spots(&self, layout: &Layout, taken: &[usize]) -> Vec<Vec<usize>> {
        let entries = &self.page.part_table.entries;
        let mut keys: HashSet<u32> = taken.iter().map(|&part| entries[part].label_key).collect();
        let small = (0..self.page.part_table.part_count()).filter(|&part| {
            self.is_too_small(&entries[part], layout) && keys.insert(entries[part].label_key)
        });
        let singles = small.map(|index| {
            let part = &self.pose.model.parts[index];
            Cluster::single(index, part.bounds, part.moments.area)
        });
        let limits = Limits { spread: MAX_SPREAD, named_members: MAX_PARTS, members: MAX_PARTS };
        let mut clusters = merged(singles.collect(), limits);
        let most_size = MIN_SIDE * self.page.viewport.free().max_element() / MIN_MAGNIFICATION;
        clusters.retain(|cluster| {
            cluster.members.len() >= MIN_PARTS
                && self.box_around(&cluster.members).size().max_element() <= most_size
        });
        let density = |cluster: &Cluster| cluster.members.len() as f32 / cluster.bounds.diagonal().sqrt();
        clusters.sort_by(|a, b| density(b).total_cmp(&density(a)));

        let mut spots: Vec<Vec<usize>> = Vec::new();
        let mut names = HashSet::new();
        for Cluster { members, .. } in clusters {
            let unsided = members.iter().map(|&part| entries[part].title());
            let unsided: Vec<String> =
                unsided.map(|name| without_side(name).map_or(name.into(), |(_, rest)| rest)).collect();
            // The right hand would tell nothing that the left one has not.
            let is_new = unsided.iter().filter(|name| names.contains(*name)).count() * 2 < members.len();
            let is_large = spots.first().is_none_or(|first| members.len() * 2 >= first.len());
            if is_new && is_large && spots.len() < MAX_AUTOMATIC {
                names.extend(unsided);
                spots.push(members);
            }
        }
        spots
    }

    pub fn box_around(&self, parts: &[usize]) -> Rect {
        self.model.box_around(parts, Moment::STILL, self.pose)
    }

    /// The size of an inset of these parts, one of `count` that stand in a row (axis 0) or a column (axis 1).
    fn size_for(&self, parts: &[usize], count: usize, axis: usize) -> Vec2 {
        let area = self.area().size();
        let entries = &self.page.part_table.entries;
        let keys: BTreeSet<u32> = parts.iter().map(|&part| entries[part].label_key).collect();
        let labels: Vec<Vec2> =
            keys.into_iter().filter_map(|key| self.page.lettering.box_size(key, self.page.options)).collect();
        let wanted = AREA_A_LABEL * labels.iter().map(|size| size.element_product()).sum::<f32>();
        let mean_label = labels.iter().sum::<Vec2>() / labels.len().max(1) as f32;

        let mut most = area * if axis == 0 { Vec2::new(MAX_SIDE.y, MAX_ROW) } else { MAX_SIDE };
        let gaps = GAP * self.model.line_height * (count - 1) as f32;
        most[axis] = most[axis].min((area[axis] - gaps) / count as f32);
        let magnified = MIN_MAGNIFICATION * self.box_around(parts).size() + 2.0 * mean_label;
        let least = magnified.max(Vec2::splat(MIN_SIDE * area.max_element())).min(most);
        let mut size = Vec2::splat(wanted.sqrt()).clamp(least, most);
        for side in [axis, 1 - axis] {
            size[side] = (wanted / size[1 - side]).clamp(size[side], most[side]);
        }
        size.floor()
    }

    /// The insets in a row (axis 0) or a column (axis 1), along the edge that their parts are nearest to.
    fn along_an_edge(&self, insets: &[Vec<usize>], axis: usize) -> InsetPlaces {
        let area = self.area();
        let across = 1 - axis;
        let sources: Vec<Vec2> = insets.iter().map(|parts| self.box_around(parts).centre()).collect();
        let sizes: Vec<Vec2> = insets.iter().map(|parts| self.size_for(parts, insets.len(), axis)).collect();
        let mean = sources.iter().sum::<Vec2>() / sources.len() as f32;
        let is_late = mean.cmpge(area.centre());
        let depth = sizes.iter().map(|size| size[across]).fold(0.0, f32::max);

        let mut order: Vec<usize> = (0..insets.len()).collect();
        order.sort_by(|&a, &b| sources[a][axis].total_cmp(&sources[b][axis]));
        let slack = area.size()[axis] - sizes.iter().map(|size| size[axis]).sum::<f32>();
        let mut corner = area.min;
        if is_late.test(across) {
            corner[across] = area.max[across] - depth;
        }
        if insets.len() == 1 && is_late.test(axis) {
            corner[axis] += slack;
        }
        let mut boxes = vec![Rect::EMPTY; insets.len()];
        for inset in order {
            let mut size = sizes[inset];
            size[across] = depth;
            boxes[inset] = Rect::at(corner, size);
            corner[axis] += size[axis] + slack / (insets.len() - 1).max(1) as f32;
        }
        let mut aside = Vec2::ZERO;
        aside[across] =
            (depth + GAP * self.model.line_height) * if is_late.test(across) { 1.0 } else { -1.0 };
        InsetPlaces { boxes, aside }
    }

    /// Places for the insets, for which the main picture makes way where that shrinks it least.
    pub fn with_room_made(&self, insets: &[Vec<usize>]) -> InsetPlaces {
        let subject = self.ids.extents().model.size().as_dvec2().max(DVec2::ONE);
        let scale = |places: &InsetPlaces| {
            ((self.model.room - places.aside.abs().as_dvec2()) / subject).min_element()
        };
        let [row, column] = [0, 1].map(|axis| self.along_an_edge(insets, axis));
        if scale(&row) > scale(&column) { row } else { column }
    }

    /// The corner in which one more inset covers least of the model and of the `taken` boxes, and lies nearest to its parts.
    pub fn free_corner(&self, parts: &[usize], taken: &[Rect]) -> Rect {
        let area = self.area();
        let source = self.box_around(parts);
        let size = self.size_for(parts, 2, 1);
        let cost = |rect: Rect| {
            let pixels = cells_between(rect.min.as_ivec2(), rect.max.as_ivec2());
            let covered = pixels.filter(|&pixel| self.ids.layers(pixel)[0] != 0).count() as f32;
            let clashes = taken.iter().chain([&source]).filter(|other| other.overlaps(rect)).count() as f32;
            clashes * rect.area() + covered + rect.distance(source.centre())
        };
        let corners = area.corners().map(|corner| Rect::around(corner, size).kept_within(area));
        corners.into_iter().min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(area)
    }
}
