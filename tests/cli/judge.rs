//! Judges a layout file by brute force, sharing no code with the program.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use glam::DVec2;
use serde_json::Value;

use crate::support::labels;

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

    /// Parts with at least 16 pixels.
    pub fn visible(&self) -> usize {
        let mut areas = vec![0; 1 << 16];
        self.pixels.iter().for_each(|&id| areas[usize::from(id)] += 1);
        areas[1..].iter().filter(|&&area| area >= 16).count()
    }

    /// The pixels of the model that have background beside them.
    fn rim(&self) -> Vec<(DVec2, u16)> {
        let open = |index: Option<usize>| index.and_then(|index| self.pixels.get(index)) == Some(&0);
        let on_rim = |&i: &usize| {
            self.pixels[i] != 0
                && [i.checked_sub(1), Some(i + 1), i.checked_sub(self.width), Some(i + self.width)]
                    .into_iter()
                    .any(open)
        };
        (0..self.pixels.len())
            .filter(on_rim)
            .map(|i| (DVec2::new((i % self.width) as f64, (i / self.width) as f64) + 0.5, self.pixels[i]))
            .collect()
    }
}

pub fn points(list: &Value) -> Vec<DVec2> {
    list.as_array()
        .into_iter()
        .flatten()
        .map(|point| DVec2::new(point[0].as_f64().unwrap(), point[1].as_f64().unwrap()))
        .collect()
}

pub fn corners(label: &Value) -> (DVec2, DVec2) {
    let [x, y, width, height] = [0, 1, 2, 3].map(|index| label["box"][index].as_f64().unwrap());
    (DVec2::new(x, y), DVec2::new(x + width, y + height))
}

pub fn centre(label: &Value) -> DVec2 {
    corners(label).0.midpoint(corners(label).1)
}

/// The label's footprint as a closed ring. A box is shrunk a hair, so that touching is allowed.
pub fn ring(label: &Value) -> Vec<DVec2> {
    let (low, high) = (corners(label).0 + 0.011, corners(label).1 - 0.011);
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
    // The midpoint of a diagonal catches two boxes whose edges lie on each other.
    crosses(ring, line)
        || line
            .iter()
            .copied()
            .chain(line.get(2).filter(|_| line.len() == 5).map(|far| far.midpoint(line[0])))
            .any(|point| encloses(ring, point))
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

/// With `ghosted`, a part may be labelled where the id image shows another.
pub fn faults(layout: &Value, ids: Option<&Ids>, ghosted: bool) -> Vec<String> {
    let size = points(&Value::Array(vec![layout["size"].clone()]))[0];
    let shapes: Vec<_> =
        labels(layout).iter().map(|label| (label, ring(label), points(&label["leader"]))).collect();
    let mut faults = Vec::new();
    for (index, (label, ring, leader)) in shapes.iter().enumerate() {
        let mut check =
            |good: bool, what: &str| faults.extend((!good).then(|| format!("{}: {what}", label["name"])));
        let (low, high) = corners(label);
        check(low.min_element() >= -0.01 && high.cmple(size + 0.01).all(), "outside the frame");
        check((label["kind"] == "external") != leader.is_empty(), "its kind and its leader disagree");
        check(
            leader.last().is_none_or(|end| end.clamp(low, high).distance(*end) <= 4.0),
            "its leader is detached",
        );
        for (other, (_, their_ring, their_leader)) in shapes.iter().enumerate() {
            check(other == index || !meets(ring, their_ring), "it lies on a label");
            check(!meets(ring, their_leader), "a leader runs through it");
            check(other == index || !crosses(leader, their_leader), "its leader crosses another");
        }
        let Some(ids) = ids else { continue };
        let (id, first, last) = (
            label["id"].as_u64().unwrap() as u16,
            (low - 0.5).ceil().as_uvec2(),
            (high - 0.5).ceil().as_uvec2(),
        );
        let under: Vec<DVec2> = (first.y..last.y)
            .flat_map(|y| (first.x..last.x).map(move |x| DVec2::new(x.into(), y.into()) + 0.5))
            .collect();
        let mut votes: Vec<u16> = under.iter().map(|&pixel| ids.at(pixel)).filter(|&id| id != 0).collect();
        check(
            label["kind"] == "internal" || votes.is_empty() || label["pinned"] == true,
            "it is not internal, yet lies on the model",
        );
        if ghosted {
        } else if let Some(&anchor) = leader.first() {
            check(ids.at(anchor) == id, "its anchor is off its part");
        } else {
            if votes.is_empty() {
                let rim = ids.rim();
                let nearest = |pixel: &DVec2| {
                    rim.iter().min_by_key(|(on, _)| on.distance_squared(*pixel) as u64).unwrap().1
                };
                votes = under.iter().step_by(3).map(nearest).collect();
            }
            check(votes.iter().filter(|&&vote| vote == id).count() * 2 > votes.len(), "it would be misread");
        }
    }
    let listed: Vec<u64> = labels(layout)
        .iter()
        .chain(layout["unplaced"].as_array().unwrap())
        .map(|entry| entry["id"].as_u64().unwrap())
        .collect();
    let distinct: BTreeSet<u64> = listed.iter().copied().collect();
    let unlisted =
        ids.is_some_and(|ids| ids.pixels.iter().any(|&id| id != 0 && !distinct.contains(&id.into())));
    faults.extend(
        (unlisted || distinct.len() != listed.len()).then(|| "a part is not listed exactly once".to_owned()),
    );
    faults
}

/// Per 100 label-frames: jumps of over 20 pixels, changes of kind, and labels that come or go.
pub fn steadiness(frames: &[Value]) -> [f64; 3] {
    let (mut counts, mut kept) = ([0.0; 3], 0.0);
    for pair in frames.windows(2) {
        let [old, new] = [0, 1].map(|at| {
            labels(&pair[at])
                .iter()
                .map(|label| (label["id"].as_u64().unwrap(), label))
                .collect::<BTreeMap<_, _>>()
        });
        counts[2] += (old.len() + new.len()) as f64;
        for (before, after) in old.iter().filter_map(|(id, label)| Some((label, new.get(id)?))) {
            kept += 1.0;
            counts[0] += f64::from(centre(before).distance(centre(after)) > 20.0);
            counts[1] += f64::from(before["kind"] != after["kind"]);
            counts[2] -= 2.0;
        }
    }
    counts.map(|count| count * 100.0 / kept)
}

#[test]
fn the_judge_finds_each_kind_of_fault() {
    let layout = |second: Value| {
        let first = serde_json::json!({"id": 1, "name": "a", "kind": "external", "box": [10, 10, 20, 10], "leader": [[20, 50], [20, 21]]});
        faults(
            &serde_json::json!({"size": [100, 100], "labels": [first, second], "unplaced": []}),
            None,
            false,
        )
        .join("; ")
    };
    let second = |rect: [i32; 4], leader: Value| serde_json::json!({"id": 2, "name": "b", "kind": "external", "box": rect, "leader": leader});
    assert_eq!(layout(second([30, 10, 20, 10], serde_json::json!([[40, 50], [40, 21]]))), "");
    assert!(
        layout(second([10, 10, 20, 10], serde_json::json!([[40, 15], [31, 15]]))).contains("lies on a label")
    );
    assert!(
        layout(second([10, 30, 20, 10], serde_json::json!([[40, 35], [31, 35]]))).contains("runs through")
    );
    assert!(layout(second([50, 30, 20, 10], serde_json::json!([[5, 35], [49, 35]]))).contains("crosses"));
    assert!(
        layout(second([90, 30, 20, 10], serde_json::json!([[60, 35], [70, 35]])))
            .contains("outside the frame; \"b\": its leader is detached")
    );
}
