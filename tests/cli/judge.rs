//! Judges a layout file by brute force, sharing no code with the program.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use glam::DVec2;
use serde_json::{Value, json};

use crate::support::{entries, labels};

/// The radius of an anchor's dot at the default font size. A part that is nowhere this deep needs no label.
const DOT: f64 = 2.2;
/// Layouts are rounded to a hundredth of a pixel.
const ROUNDING: f64 = 0.01;
const MAX_LEADER_GAP: f64 = 4.0;
/// A label that moves farther between two frames has jumped.
const JUMP: f64 = 20.0;

pub struct Ids {
    pub width: usize,
    pub pixels: Vec<u16>,
}

impl Ids {
    pub fn open(path: &Path) -> Self {
        let image = image::open(path).unwrap();
        assert_eq!(image.color(), image::ColorType::L16);
        Self { width: image.width() as usize, pixels: image.into_luma16().into_raw() }
    }

    pub fn at(&self, point: DVec2) -> u16 {
        self.pixels[point.y as usize * self.width + point.x as usize]
    }

    pub fn area(&self, id: u16) -> usize {
        self.pixels.iter().filter(|&&pixel| pixel == id).count()
    }

    /// The distance from a pixel's centre to the edge of its part or of the frame, up to `limit`.
    pub fn depth(&self, pixel: DVec2, limit: f64) -> f64 {
        let frame = DVec2::new(self.width as f64, (self.pixels.len() / self.width) as f64);
        let reach = limit.ceil() as i32;
        let steps =
            (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| DVec2::new(x.into(), y.into())));
        let is_foreign = |other: DVec2| {
            other.min_element() < 0.0 || other.cmpge(frame).any() || self.at(other) != self.at(pixel)
        };
        steps.filter(|&step| is_foreign(pixel + step)).map(|step| step.length() - 0.5).fold(limit, f64::min)
    }

    /// The parts that show a place wide enough for an anchor.
    pub fn legible(&self) -> BTreeSet<u16> {
        let mut found = BTreeSet::new();
        for (index, &id) in self.pixels.iter().enumerate() {
            if id != 0 && !found.contains(&id) && self.depth(self.centre_of(index), DOT) >= DOT {
                found.insert(id);
            }
        }
        found
    }

    /// How many of the legible parts have no label.
    pub fn unnamed(&self, layout: &Value) -> usize {
        let named: Vec<&Value> = labels(layout)
            .iter()
            .flat_map(|label| label["members"].as_array().into_iter().flatten().chain([&label["id"]]))
            .collect();
        self.legible().iter().filter(|&&id| !named.contains(&&json!(id))).count()
    }

    /// The greater of the shares of the page's width and height that the model spans with its labels.
    pub fn span(&self, layout: &Value) -> f64 {
        let drawn = (0..self.pixels.len())
            .filter(|&index| self.pixels[index] != 0)
            .map(|index| self.centre_of(index));
        let boxes = labels(layout).iter().flat_map(|label| [corners(label).low, corners(label).high]);
        let (low, high) =
            drawn.chain(boxes).fold((DVec2::MAX, DVec2::MIN), |(low, high), at| (low.min(at), high.max(at)));
        ((high - low) / point(&layout["size"])).max_element()
    }

    fn centre_of(&self, index: usize) -> DVec2 {
        DVec2::new((index % self.width) as f64, (index / self.width) as f64) + 0.5
    }

    pub fn centroid(&self, id: u16) -> DVec2 {
        let own = (0..self.pixels.len()).filter(|&index| self.pixels[index] == id);
        own.map(|index| self.centre_of(index)).sum::<DVec2>() / self.area(id) as f64
    }

    /// The pixels of the model that have background beside them.
    fn rim(&self) -> Vec<DVec2> {
        let on_rim = (0..self.pixels.len()).filter(|&index| {
            let beside = [
                index.checked_sub(1),
                Some(index + 1),
                index.checked_sub(self.width),
                Some(index + self.width),
            ];
            self.pixels[index] != 0
                && beside.into_iter().flatten().any(|other| self.pixels.get(other) == Some(&0))
        });
        on_rim.map(|index| self.centre_of(index)).collect()
    }

    /// The parts that a reader would take a label over these pixels to name: those under it, or else the nearest.
    fn readings(&self, pixels: &[DVec2]) -> Vec<u16> {
        let under: Vec<u16> = pixels.iter().map(|&pixel| self.at(pixel)).filter(|&id| id != 0).collect();
        if !under.is_empty() {
            return under;
        }
        let rim = self.rim();
        let nearest = pixels
            .iter()
            .step_by(3)
            .map(|pixel| rim.iter().min_by_key(|on| on.distance_squared(*pixel) as u64));
        nearest.map(|pixel| self.at(*pixel.unwrap())).collect()
    }
}

pub fn point(pair: &Value) -> DVec2 {
    DVec2::new(pair[0].as_f64().unwrap(), pair[1].as_f64().unwrap())
}

pub fn points(list: &Value) -> Vec<DVec2> {
    list.as_array().into_iter().flatten().map(point).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corners {
    pub low: DVec2,
    pub high: DVec2,
}

pub fn corners(label: &Value) -> Corners {
    let [x, y, width, height] = [0, 1, 2, 3].map(|index| label["box"][index].as_f64().unwrap());
    Corners { low: DVec2::new(x, y), high: DVec2::new(x + width, y + height) }
}

pub fn centre(label: &Value) -> DVec2 {
    corners(label).low.midpoint(corners(label).high)
}

/// The label's footprint as a closed ring. A box is shrunk a hair, so that touching is allowed.
pub fn ring(label: &Value) -> Vec<DVec2> {
    let low = corners(label).low + 0.011;
    let high = corners(label).high - 0.011;
    let mut ring = points(&label["outline"]);
    if ring.is_empty() {
        ring = vec![low, DVec2::new(high.x, low.y), high, DVec2::new(low.x, high.y)];
    }
    ring.push(ring[0]);
    ring
}

pub fn crosses(first: &[DVec2], second: &[DVec2]) -> bool {
    let straddles = |a: &[DVec2], b: &[DVec2]| {
        (a[1] - a[0]).perp_dot(b[0] - a[0]) * (a[1] - a[0]).perp_dot(b[1] - a[0]) < 0.0
    };
    first.windows(2).any(|a| second.windows(2).any(|b| straddles(a, b) && straddles(b, a)))
}

pub fn encloses(ring: &[DVec2], point: DVec2) -> bool {
    let passes = |edge: &&[DVec2]| {
        (edge[0].y > point.y) != (edge[1].y > point.y)
            && point.x < edge[0].x + (point.y - edge[0].y) / (edge[1].y - edge[0].y) * (edge[1].x - edge[0].x)
    };
    ring.windows(2).filter(passes).count() % 2 == 1
}

fn meets(ring: &[DVec2], line: &[DVec2]) -> bool {
    // The middle of a box catches two whose edges lie on each other.
    let has_middle_inside =
        matches!(*line, [corner, _, opposite, _, _] if encloses(ring, opposite.midpoint(corner)));
    crosses(ring, line) || has_middle_inside || line.iter().any(|&point| encloses(ring, point))
}

pub fn mean_leader(layout: &Value) -> f64 {
    let leaders: Vec<_> = labels(layout)
        .iter()
        .map(|label| points(&label["leader"]))
        .filter(|leader| !leader.is_empty())
        .collect();
    leaders.iter().flat_map(|leader| leader.windows(2)).map(|pair| pair[0].distance(pair[1])).sum::<f64>()
        / leaders.len() as f64
}

struct Placed<'a> {
    label: &'a Value,
    ring: Vec<DVec2>,
    leader: Vec<DVec2>,
}

impl Placed<'_> {
    fn own_faults(&self, frame: DVec2, faults: &mut Vec<&str>) {
        let Corners { low, high } = corners(self.label);
        if low.min_element() < -ROUNDING || !high.cmple(frame + ROUNDING).all() {
            faults.push("outside the frame");
        }
        if (self.label["kind"] == "external") == self.leader.is_empty() {
            faults.push("its kind and its leader disagree");
        }
        if self.leader.last().is_some_and(|end| end.clamp(low, high).distance(*end) > MAX_LEADER_GAP) {
            faults.push("its leader is detached");
        }
    }

    fn faults_with(&self, other: &Self, faults: &mut Vec<&str>) {
        let is_another = !std::ptr::eq(self, other);
        if is_another && meets(&self.ring, &other.ring) {
            faults.push("it lies on a label");
        }
        if meets(&self.ring, &other.leader) {
            faults.push("a leader runs through it");
        }
        if is_another && crosses(&self.leader, &other.leader) {
            faults.push("its leader crosses another");
        }
    }

    /// The centres of the pixels under its outline, or its box if it has none.
    fn pixels(&self) -> Vec<DVec2> {
        let Corners { low, high } = corners(self.label);
        let [first, end] = [low, high].map(|corner| (corner - 0.5).ceil().as_uvec2());
        (first.y..end.y)
            .flat_map(|y| (first.x..end.x).map(move |x| DVec2::new(x.into(), y.into()) + 0.5))
            .filter(|&pixel| self.label["outline"].is_null() || encloses(&self.ring, pixel))
            .collect()
    }

    fn faults_on_model(&self, ids: &Ids, ghosted: bool, faults: &mut Vec<&str>) {
        let id = self.label["id"].as_u64().unwrap() as u16;
        let pixels = self.pixels();
        let may_cover = self.label["kind"] == "internal" || self.label["pinned"] == true;
        let is_on_model = pixels.iter().any(|&pixel| ids.at(pixel) != 0);
        if self.label["over"] == true {
            if !is_on_model || self.leader.is_empty() {
                faults.push("it is said to lie over the picture with a leader, and does not");
            }
        } else if is_on_model && !may_cover {
            faults.push("it is not internal, yet lies on the model");
        }
        if ghosted {
            return;
        }
        if !self.label["position"].is_null() {
            if self.leader.first().is_some_and(|&anchor| anchor != point(&self.label["point"])) {
                faults.push("its leader does not start at its point");
            }
            return;
        }
        if let Some(&anchor) = self.leader.first() {
            if ids.at(anchor) != id {
                faults.push("its anchor is off its part");
            }
            return;
        }
        let readings = ids.readings(&pixels);
        if readings.iter().filter(|&&reading| reading == id).count() * 2 <= readings.len() {
            faults.push("it would be misread");
        }
    }
}

fn lists_each_part_once(layout: &Value, ids: Option<&Ids>) -> bool {
    let listed: BTreeSet<u64> = entries(layout).map(|entry| entry["id"].as_u64().unwrap()).collect();
    let has_all = ids.is_none_or(|ids| ids.pixels.iter().all(|&id| id == 0 || listed.contains(&id.into())));
    has_all && listed.len() == entries(layout).count()
}

/// With `ghosted`, a part may be labelled where the id image shows another. [`buried_anchor_faults`] then judges
/// the anchors.
pub fn faults(layout: &Value, ids: Option<&Ids>, ghosted: bool) -> Vec<String> {
    let all: Vec<Placed> = labels(layout)
        .iter()
        .map(|label| Placed { label, ring: ring(label), leader: points(&label["leader"]) })
        .collect();
    let mut messages = Vec::new();
    for placed in &all {
        let mut faults = Vec::new();
        placed.own_faults(point(&layout["size"]), &mut faults);
        for other in &all {
            placed.faults_with(other, &mut faults);
        }
        if let Some(ids) = ids {
            placed.faults_on_model(ids, ghosted, &mut faults);
        }
        messages.extend(faults.iter().map(|fault| format!("{}: {fault}", placed.label["name"])));
    }
    if !lists_each_part_once(layout, ids) {
        messages.push("a part is not listed exactly once".to_owned());
    }
    messages
}

/// The labels of a ghosted figure whose anchors are not on their parts at any depth. `ids_without` draws the id image
/// again without some parts, so whatever lies in front of an anchor can be peeled away.
pub fn buried_anchor_faults(
    layout: &Value,
    mut ids_without: impl FnMut(&BTreeSet<u16>) -> Ids,
) -> Vec<String> {
    let id_of = |label: &Value| label["id"].as_u64().unwrap() as u16;
    let mut waiting: Vec<&Value> = labels(layout).iter().filter(|label| !label["leader"].is_null()).collect();
    let mut faults = Vec::new();
    while !waiting.is_empty() {
        let mut pending = std::mem::take(&mut waiting);
        let mut peeled = BTreeSet::new();
        while !pending.is_empty() {
            let ids = ids_without(&peeled);
            let mut buried = Vec::new();
            for label in pending {
                match ids.at(point(&label["leader"][0])) {
                    0 => faults.push(format!("{}: its anchor is off its part", label["name"])),
                    front if front != id_of(label) => buried.push((label, front)),
                    _ => {}
                }
            }
            // The first label's own part always stays, so each round settles at least that label.
            let kept = buried.first().map(|&(label, _)| id_of(label));
            peeled.extend(buried.iter().map(|&(_, front)| front).filter(|&front| Some(front) != kept));
            pending = Vec::new();
            for (label, front) in buried {
                let must_wait = peeled.contains(&id_of(label)) || Some(front) == kept;
                if must_wait { &mut waiting } else { &mut pending }.push(label);
            }
        }
    }
    faults
}

fn labels_by_id(layout: &Value) -> BTreeMap<u64, &Value> {
    labels(layout).iter().map(|label| (label["id"].as_u64().unwrap(), label)).collect()
}

/// Holds the frames of an orbit to the targets.
#[track_caller]
pub fn assert_steady(frames: &[Value]) {
    assert_steady_within(frames, 2.0, 3.0);
}

/// The limits are per 100 labels that stay from one frame to the next.
#[track_caller]
pub fn assert_steady_within(frames: &[Value], most_jumps: f64, most_comings_and_goings: f64) {
    let mut kept = 0;
    let mut jumps = 0;
    let mut changes_of_kind = 0;
    let mut comings_and_goings = 0;
    for pair in frames.windows(2) {
        let old = labels_by_id(&pair[0]);
        let new = labels_by_id(&pair[1]);
        comings_and_goings += new.keys().filter(|id| !old.contains_key(id)).count();
        for (id, before) in old {
            let Some(after) = new.get(&id) else {
                comings_and_goings += 1;
                continue;
            };
            kept += 1;
            jumps += usize::from(centre(before).distance(centre(after)) > JUMP);
            changes_of_kind += usize::from(before["kind"] != after["kind"]);
        }
    }
    let per_hundred = |count: usize| count as f64 * 100.0 / f64::from(kept);
    assert!(per_hundred(jumps) <= most_jumps, "{jumps} jumps in {kept}");
    assert!(per_hundred(changes_of_kind) <= 0.5, "{changes_of_kind} changes of kind in {kept}");
    assert!(
        per_hundred(comings_and_goings) <= most_comings_and_goings,
        "{comings_and_goings} came or went in {kept}"
    );
}
