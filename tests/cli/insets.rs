//! `--inset`.

use glam::DVec2;
use serde_json::Value;

use crate::plates::figure;
use crate::support::{Folder, entries, labels, part};

const FIGURE: &str = "model figure.obj --backend cpu";

fn corners(entry: &Value) -> [DVec2; 2] {
    let [x, y, width, height] = serde_json::from_value(entry["box"].clone()).unwrap();
    [DVec2::new(x, y), DVec2::new(x + width, y + height)]
}

/// The names in each inset, once it is known that all labels and leaders keep to their own panels.
#[track_caller]
fn names_in_insets(layout: &Value) -> Vec<Vec<&str>> {
    let mut listed: Vec<u64> = entries(layout).map(|entry| entry["id"].as_u64().unwrap()).collect();
    listed.sort_unstable();
    assert!(listed.iter().copied().eq(1..=listed.len() as u64));
    let insets = (1..).zip(layout["insets"].as_array().unwrap()).map(|(number, inset)| {
        let [low, high] = corners(inset);
        let is_inside = |point: DVec2| point.cmpge(low).all() && point.cmple(high).all();
        for label in labels(layout) {
            let leader: Vec<[f64; 2]> = serde_json::from_value(label["leader"].clone()).unwrap_or_default();
            let mut points = corners(label).into_iter().chain(leader.into_iter().map(DVec2::from));
            assert!(points.all(|point| is_inside(point) == (label["inset"] == number)), "{label}");
        }
        let own = labels(layout).iter().filter(|label| label["inset"] == number);
        own.map(|label| label["name"].as_str().unwrap()).collect()
    });
    insets.collect()
}

#[test]
fn an_inset_magnifies_its_parts_and_names_them_there_alone() {
    let folder = figure();
    let layout =
        folder.figure(&format!("{FIGURE} --inset left~finger* -o a.png -o a.svg -o a.pdf -o a.html"));
    let [names] = &names_in_insets(&layout)[..] else { panic!() };
    assert!(names.len() == 12 && names.iter().all(|name| name.starts_with("left finger")));
    let ids = folder.ids();
    let area = |name: &str| ids.area(part(&layout, name)["id"].as_u64().unwrap() as u16);
    assert!(area("left finger 1") > 30 * area("right finger 1"));
    let [low, high] = corners(&layout["insets"][0]);
    assert!((low.x < 20.0 || high.x > 1260.0) && (low.y < 20.0 || high.y > 780.0));
    let others = labels(&layout).iter().filter(|label| label["inset"].is_null());
    assert!(
        others.clone().count() >= 3 && others.map(|label| &label["text"]).all(|text| text != "finger 1–12")
    );
    assert!(folder.pdf_text("a.pdf").contains("left finger 12"));
    assert_eq!(folder.text("a.svg").matches("<image").count(), 2);
}

#[test]
fn auto_takes_the_clusters_that_are_too_small_but_one_of_two_twins() {
    let folder = figure();
    let layout = folder.figure(&format!("{FIGURE} --inset auto"));
    let mut kinds: Vec<bool> = names_in_insets(&layout)
        .iter()
        .map(|names| names.iter().all(|name| name.contains("tooth")))
        .collect();
    kinds.sort_unstable();
    assert_eq!(kinds, [false, true]);
    folder
        .says(&format!("{FIGURE} --inset auto --hide *finger* --hide tooth* -o a.json"), "finds no cluster");
}

#[test]
fn insets_share_the_numbers_and_the_legend_of_the_page_on_both_back_ends() {
    let folder = figure();
    for backend in ["cpu", "gpu"] {
        let layout = folder.figure(&format!(
            "model figure.obj --backend {backend} --inset tooth* --inset left* --numbers -o a.pdf"
        ));
        assert_eq!(names_in_insets(&layout).iter().map(Vec::len).collect::<Vec<_>>(), [12, 12]);
        let mut numbers: Vec<u64> =
            labels(&layout).iter().map(|label| label["number"].as_u64().unwrap()).collect();
        numbers.sort_unstable();
        assert!(numbers.iter().copied().eq(1..=numbers.len() as u64));
        assert!(folder.pdf_text("a.pdf").contains("tooth 7"));
    }
}

#[test]
fn an_inset_stays_in_its_place_through_an_orbit_and_covers_the_model_if_it_is_put_there() {
    let folder = figure();
    folder.ok(&format!("{FIGURE} --size 800x500 --inset tooth* --orbit 3 --sweep 6 -o {{frame}}.json"));
    let frames = ["000.json", "002.json"].map(|name| folder.json(name));
    assert_eq!(frames[0]["insets"], frames[1]["insets"]);
    assert!(names_in_insets(&frames[1])[0].len() >= 10);

    folder
        .write("over.toml", "inset-boxes = [[0.3, 0.3, 0.4, 0.4]]\n[[part]]\nglob = \"tooth*\"\ninset = 1\n");
    let layout = folder.figure(&format!("{FIGURE} --config over.toml"));
    assert_eq!(corners(&layout["insets"][0]), [DVec2::new(384.0, 240.0), DVec2::new(896.0, 560.0)]);
    assert_eq!(names_in_insets(&layout)[0].len(), 12);
    assert_ne!(folder.ids().at(DVec2::new(640.0, 245.0)), 1);
}

#[test]
fn a_pin_in_an_inset_keeps_its_box() {
    let folder = figure();
    let line = format!("{FIGURE} --inset tooth*");
    let mut layout = folder.figure(&line);
    let mut all = layout["labels"].as_array_mut().unwrap().iter_mut();
    let pinned = all.find(|label| label["inset"] == 1).unwrap();
    pinned["pinned"] = true.into();
    let pinned = pinned.clone();
    let again =
        folder.write("pins.json", layout.to_string()).figure(&format!("{line} --pins pins.json --seed 9"));
    let kept = part(&again, pinned["name"].as_str().unwrap());
    assert_eq!([&kept["box"], &kept["pinned"]], [&pinned["box"], &pinned["pinned"]]);
}

#[test]
fn an_inset_that_cannot_serve_is_warned_of_or_refused() {
    let folder = figure();
    folder.says(&format!("{FIGURE} --inset toe* -o a.json"), "--inset 'toe*' matches no part");
    folder.says(&format!("{FIGURE} --inset trunk -o a.json"), "hardly magnifies");
    let five = (1..=5).map(|index| format!("--inset tooth~{index} ")).collect::<Vec<_>>().concat();
    folder.fails(&format!("{FIGURE} {five} -o b.json"), 1, "can have 4 insets");
    folder.ok(&format!("{FIGURE} --size 60x40 --inset tooth* --inset left* -o a.png"));
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn the_toes_of_a_skeleton_are_named_in_an_inset() {
    let layout = Folder::new()
        .figure("model $DATA/assemblies/z-skeleton/skeleton.glb --inset *of~foot.r --backend cpu");
    assert!(names_in_insets(&layout)[0].len() >= 10);
}
