//! Each weight does what its name says, and a label goes to the side that the user has chosen.

use glam::DVec2;
use serde_json::Value;

use crate::judge::{Ids, centre, corners, points};
use crate::support::{Folder, labels, part};

const DEMOS: [&str; 3] =
    ["demo:gearbox --size 800x560", "demo:cell --size 800x560", "demo:spheres-mixed --size 800x560"];
const REAL_MODELS: [&str; 3] = ["spl-abdomen/abdomen.glb", "atlas-robot/atlas.glb", "so100-arm"];

/// Depths are measured up to this many pixels.
const MAX_DEPTH: f64 = 24.0;

/// A number for a label, if it is of the kind that a weight acts on.
type Measure = fn(&Value, &Ids) -> Option<f64>;

fn is_own(label: &Value, id: u16) -> bool {
    label["id"] == id || label["members"].as_array().is_some_and(|members| members.contains(&id.into()))
}

fn pixels_under(label: &Value) -> impl Iterator<Item = DVec2> {
    let corners = corners(label);
    let [low, high] = [corners.low, corners.high].map(|corner| corner.round().as_ivec2());
    (low.y..high.y).flat_map(move |y| (low.x..high.x).map(move |x| DVec2::new(x.into(), y.into()) + 0.5))
}

/// How much farther the middle of a label lies from its own part than from the nearest.
fn strangeness(label: &Value, ids: &Ids) -> Option<f64> {
    let middle = centre(label);
    let nearest = |is_wanted: &dyn Fn(u16) -> bool| {
        let wanted = ids.pixels.iter().enumerate().filter(|&(_, &id)| is_wanted(id));
        let places =
            wanted.map(|(index, _)| DVec2::new((index % ids.width) as f64, (index / ids.width) as f64));
        places.map(|place| place.distance(middle)).fold(f64::MAX, f64::min)
    };
    // A part behind a ghost is not among the ids.
    let own = nearest(&|id| is_own(label, id));
    (own < f64::MAX).then(|| own - nearest(&|id| id != 0))
}

/// The mean depth of an internal label in its part.
fn label_depth(label: &Value, ids: &Ids) -> Option<f64> {
    let depth = |pixel: DVec2| if is_own(label, ids.at(pixel)) { ids.depth(pixel, MAX_DEPTH) } else { 0.0 };
    (label["kind"] == "internal")
        .then(|| mean(&pixels_under(label).step_by(23).map(depth).collect::<Vec<_>>()))
}

fn foreign_area(label: &Value, ids: &Ids) -> Option<f64> {
    let foreign = pixels_under(label).map(|pixel| ids.at(pixel)).filter(|&id| id != 0 && !is_own(label, id));
    (label["kind"] == "internal").then(|| foreign.count() as f64)
}

fn anchor_depth(label: &Value, ids: &Ids) -> Option<f64> {
    label["leader"].is_array().then(|| ids.depth(points(&label["leader"])[0], MAX_DEPTH))
}

fn leader_length(label: &Value, _: &Ids) -> Option<f64> {
    let length = || points(&label["leader"]).windows(2).map(|ends| ends[0].distance(ends[1])).sum();
    label["leader"].is_array().then(length)
}

fn total(values: &[f64]) -> f64 {
    values.iter().sum()
}

fn mean(values: &[f64]) -> f64 {
    total(values) / values.len() as f64
}

/// The measures of all the labels of some scenes, which must be free of faults.
fn measured(scenes: &[String], flags: &str, measure: Measure) -> Vec<f64> {
    let folder = Folder::new();
    let mut values = Vec::new();
    for scene in scenes {
        let layout = folder.judged(&format!("model {scene} {flags}"), scene.contains("demo:"));
        let ids = folder.ids();
        values.extend(labels(&layout).iter().filter_map(|label| measure(label, &ids)));
    }
    values
}

/// Asserts that a figure never rises from a low weight over the usual one to a high one, and falls to this share.
#[track_caller]
fn assert_falls(weight: &str, measure: Measure, figure: fn(&[f64]) -> f64, share: f64) {
    for backend in ["cpu", "gpu"] {
        let [low, usual, high] = [0.2, 1.0, 5.0].map(|value| {
            let flags = format!("--weight {weight}={value} --backend {backend}");
            figure(&measured(&DEMOS.map(str::to_owned), &flags, measure))
        });
        assert!(low >= usual && usual >= high && high < share * low, "{backend}: {low}, {usual}, {high}");
    }
}

fn inverse_of_mean(values: &[f64]) -> f64 {
    mean(values).recip()
}

#[test]
fn label_salience_brings_labels_nearer_to_their_own_parts() {
    assert_falls("label-salience", strangeness, mean, 0.95);
}

#[test]
fn own_salience_keeps_internal_labels_deeper_in_their_parts() {
    assert_falls("own-salience", label_depth, inverse_of_mean, 0.8);
}

#[test]
fn foreign_salience_keeps_internal_labels_off_other_parts() {
    assert_falls("foreign-salience", foreign_area, total, 0.5);
}

#[test]
fn anchor_salience_starts_leaders_deeper() {
    assert_falls("anchor-salience", anchor_depth, inverse_of_mean, 0.9);
}

#[test]
fn leader_length_shortens_leaders() {
    assert_falls("leader-length", leader_length, total, 2.0 / 3.0);
}

#[test]
fn a_small_change_of_a_weight_moves_few_labels() {
    let folder = Folder::new();
    let line = "model demo:gearbox --detail all";
    let usual = folder.judged(line, true);
    for weight in ["c1", "c2a", "c2b", "c3", "c4"] {
        for value in [0.9, 1.1] {
            let changed = folder.judged(&format!("{line} --weight {weight}={value}"), true);
            let has_moved = |label: &&Value| labels(&usual).iter().all(|old| old["box"] != label["box"]);
            let moved = labels(&changed).iter().filter(has_moved).count();
            assert!(moved * 8 <= labels(&usual).len(), "{weight}={value} moves {moved}");
        }
    }
}

#[test]
fn a_side_holds_whatever_the_mode() {
    let folder = Folder::new();
    folder.write("s.toml", "version = 3\n[[part]]\nname = 'Label 1'\nside = 'outside'\n[[part]]\nname = 'Label 2'\nside = 'inside'\n");
    for mode in ["mixed", "internal", "external"] {
        let layout = folder.figure(&format!("model demo:spheres-3 --config s.toml --mode {mode}"));
        assert_ne!(part(&layout, "Label 1")["kind"], "internal", "{mode}");
        assert_eq!(part(&layout, "Label 2")["kind"], "internal", "{mode}");
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn on_real_models_leaders_shorten_by_a_third_and_the_foreign_area_halves() {
    for model in REAL_MODELS {
        let views = [30, 150].map(|azimuth| format!("$DATA/models/{model} --azimuth {azimuth}"));
        for (weight, measure, share) in
            [("leader-length", leader_length as Measure, 2.0 / 3.0), ("foreign-salience", foreign_area, 0.5)]
        {
            let [low, high] = [0.2, 5.0]
                .map(|value| total(&measured(&views, &format!("--weight {weight}={value}"), measure)));
            assert!(high < share * low, "{model}, {weight}: {low}, {high}");
        }
    }
}
