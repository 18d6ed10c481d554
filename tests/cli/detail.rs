//! The level of detail: groups, series, twins and glimpses.

use std::collections::{BTreeMap, BTreeSet};

use mixlabel::{Options, Pipeline};
use serde_json::{Value, json};

use crate::judge::{assert_steady, corners, points};
use crate::scenes::{Block, Gltf, obj, obj_object, triangles};
use crate::support::{Folder, count, labels, part, texts};

const VIEW: &str = "--view front --up y --ortho --size 640x400 --backend cpu";

fn slab(x: f32, y: f32, width: f32, height: f32) -> Block {
    [x, y, 0.0, width, height, 0.2]
}

/// The small blocks of one row, each higher than the last, so that none is a copy.
fn row(x: f32, y: f32, count: u8) -> impl Iterator<Item = Block> {
    (0..count).map(move |step| slab(x + f32::from(step) * 0.12, y, 0.1, 0.2 + f32::from(step) * 0.01))
}

/// A long rail, with a row of twelve small keys above its middle.
pub fn rack() -> String {
    let keys = (1..)
        .zip(row(9.0, 1.2, 12))
        .map(|(number, key)| obj_object(&format!("key_{number}"), &triangles(key)));
    obj(&[("rail", slab(0.0, 0.0, 20.0, 1.0))]) + &keys.collect::<String>()
}

const GEMS: [&str; 8] = ["agate", "beryl", "coral", "garnet", "jade", "onyx", "opal", "topaz"];

/// The same rail, with a row of gems.
fn gems() -> String {
    let mut parts = vec![("rail", slab(0.0, 0.0, 20.0, 1.0))];
    parts.extend(GEMS.into_iter().zip(row(9.0, 1.2, 8)));
    obj(&parts)
}

#[test]
fn a_series_of_small_parts_gets_one_label_that_points_at_its_middle() {
    let folder = Folder::new();
    let layout = folder.write("m.obj", rack()).figure(&format!("model m.obj {VIEW}"));
    assert_eq!(texts(&layout), ["key 1–12", "rail"]);
    let series = labels(&layout).iter().find(|label| label["group"] == true).unwrap();
    assert_eq!(series["members"], json!((2..=13).collect::<Vec<_>>()));
    assert!((6..=10).contains(&folder.ids().at(points(&series["leader"])[0])), "{series}");
    assert_eq!(count(&layout, "excluded"), 11);
    assert_eq!(part(&layout, "key_1")["labelled_by"], series["id"]);

    let all = folder.figure(&format!("model m.obj {VIEW} --detail all"));
    assert!(labels(&all).len() > 3);
    assert!(labels(&all).iter().all(|label| label["group"].is_null()));
    assert_eq!(labels(&folder.figure(&format!("model m.obj {VIEW} --focus key*"))).len(), 13);
}

#[test]
fn a_series_that_is_the_whole_figure_stays_open() {
    let layout = Folder::new().figure("model demo:spheres-60 --size 500x400 --effort fast");
    assert!(labels(&layout).len() > 15);
    assert!(labels(&layout).iter().all(|label| label["group"].is_null()));
}

#[test]
fn groups_come_from_the_names_table_and_can_be_framed() {
    let folder = Folder::new();
    let rows = GEMS.map(|gem| format!("{gem},trim/gems\n")).concat();
    folder.write("m.obj", gems()).write("n.csv", format!("name,within\n{rows}"));
    let line = format!("model m.obj --names n.csv {VIEW}");
    assert_eq!(texts(&folder.figure(&line)), ["gems", "rail"]);
    folder.is_silent_on(&format!("{line} -o a.csv"), "within");
    assert!(folder.text("a.csv").contains(",gems,1"));
    folder.ok(&format!("{line} --numbers --legend below -o a.svg"));
    assert!(folder.text("a.svg").contains(">gems<"));
    for glob in ["gems", "Trim/gems", "tr*"] {
        assert_eq!(texts(&folder.figure(&format!("{line} --focus {glob} --except rail"))), GEMS, "{glob}");
    }
    folder.says(&format!("{line} --focus pearls -o a.json"), "'pearls' matches no part or group");
}

#[test]
fn groups_come_from_the_file_s_tree_unless_their_names_say_nothing() {
    let folder = Folder::new();
    for (name, is_group) in
        [("setting", true), ("Group 12", false), ("gems ctrl", false), ("Bone.001", false)]
    {
        let mut gltf = Gltf::new();
        gltf.part("rail", "rail", &triangles(slab(0.0, 0.0, 20.0, 1.0)));
        let gems = GEMS.into_iter().zip(row(9.0, 1.2, 8));
        let nodes: Vec<usize> = gems.map(|(gem, block)| gltf.part(gem, gem, &triangles(block))).collect();
        gltf.parent(name, &nodes);
        let layout = folder.write("m.gltf", gltf.text()).figure(&format!("model m.gltf {VIEW}"));
        let groups: Vec<&Value> = labels(&layout).iter().filter(|label| label["group"] == true).collect();
        assert_eq!(groups.len(), usize::from(is_group), "{name}");
        assert!(groups.iter().all(|label| label["text"] == name));
    }
}

#[test]
fn a_part_that_is_asked_for_keeps_its_own_label() {
    let folder = Folder::new();
    let line = format!("model m.obj {VIEW}");
    folder.write("m.obj", rack()).write("n.csv", "name,priority\nkey_1,1\n");
    assert_eq!(texts(&folder.figure(&format!("{line} --names n.csv"))), ["key 1", "key 1–12", "rail"]);

    let mut layout = folder.figure(&line);
    let series =
        layout["labels"].as_array_mut().unwrap().iter_mut().find(|label| label["group"] == true).unwrap();
    series["pinned"] = true.into();
    series["box"][1] = 20.into();
    let series = series.clone();
    let pinned = folder.write("pins.json", layout.to_string()).figure(&format!("{line} --pins pins.json"));
    let kept = part(&pinned, series["name"].as_str().unwrap());
    assert_eq!((&kept["text"], corners(kept)), (&series["text"], corners(&series)));
    assert_eq!(pinned["camera"], layout["camera"]);
}

/// Pairs of blocks in two columns. The last pair is of very different sizes.
fn twins() -> String {
    let mut text = String::new();
    for (step, gem) in (0_u8..).zip(GEMS) {
        let height = 0.5 + f32::from(step) * 0.03;
        let right_width = if gem == "topaz" { 0.6 } else { 2.0 };
        for (side, x, width) in [("left", 1.0, 2.0), ("right", -3.0, right_width)] {
            let block = slab(x, f32::from(step), width, height);
            text += &obj_object(&format!("{side}_{gem}"), &triangles(block));
        }
    }
    text
}

#[test]
fn twins_share_a_colour_and_on_a_crowded_page_a_label() {
    let folder = Folder::new();
    folder.write("m.obj", twins());
    assert_eq!(labels(&folder.figure(&format!("model m.obj {VIEW}"))).len(), 16);

    let crowded = folder.figure(&format!("model m.obj {VIEW} --font-size 19 --mode external -o a.png"));
    let expected = ["agate", "beryl", "coral", "garnet", "jade", "left topaz", "onyx", "opal", "right topaz"];
    assert_eq!(texts(&crowded), expected);
    let ids = folder.ids();
    let image = folder.image("a.png");
    let color = |id: u16| {
        let middle = ids.centroid(id).as_uvec2();
        image.get_pixel(middle.x, middle.y + 7).0
    };
    assert_eq!(color(1), color(2));
    assert_ne!(color(1), color(3));
    assert_ne!(color(15), color(16));
}

#[test]
fn a_part_that_shows_only_through_a_gap_has_no_label_unless_it_is_asked_for() {
    let folder = Folder::new();
    let parts = [
        ("upper wall", slab(0.0, 2.06, 6.0, 2.0)),
        ("lower wall", slab(0.0, 0.0, 6.0, 1.94)),
        ("west post", slab(0.0, 1.94, 2.94, 0.12)),
        ("east post", slab(3.06, 1.94, 2.9, 0.12)),
        ("boiler", [1.0, 1.0, -2.0, 4.0, 2.0, 1.0]),
        ("stud", [1.0, 3.0, 0.2, 0.12, 0.12, 0.1]),
    ];
    folder.write("m.obj", obj(&parts));
    let line = format!("model m.obj {VIEW}");
    let layout = folder.figure(&line);
    assert_eq!(part(&layout, "boiler")["reason"], "too-small");
    // The stud is as small, and shows whole.
    assert!(texts(&layout).contains(&"stud"));
    for flags in ["--detail all", "--only boiler", "--preset thesis"] {
        let layout = folder.figure(&format!("{line} {flags}"));
        assert_ne!(part(&layout, "boiler")["reason"], "too-small", "{flags}");
    }
}

/// The layouts of a slow zoom in and out again, each starting from the last.
pub fn zoom(pipeline: &mut Pipeline, steps: i32, step: f64) -> Vec<Value> {
    let layouts = (0..steps).chain((0..steps).rev()).map(|index| {
        pipeline.options_mut().camera.zoom = step.powi(index);
        serde_json::from_str(&pipeline.figure().unwrap().layout().to_json()).unwrap()
    });
    layouts.collect()
}

/// For each group's text, how often its label comes or goes.
pub fn group_changes(frames: &[Value]) -> BTreeMap<String, usize> {
    let groups = |frame: &Value| -> BTreeSet<String> {
        let groups = labels(frame).iter().filter(|label| label["group"] == true);
        groups.map(|label| label["text"].as_str().unwrap().to_owned()).collect()
    };
    let mut changes = BTreeMap::new();
    for pair in frames.windows(2) {
        for text in groups(&pair[0]).symmetric_difference(&groups(&pair[1])) {
            *changes.entry(text.clone()).or_default() += 1;
        }
    }
    changes
}

#[test]
fn a_group_opens_once_on_the_way_in_and_closes_once_on_the_way_out() {
    let folder = Folder::new();
    let mut options = Options::default();
    for (key, value) in [
        ("size", "640x400"),
        ("backend", "cpu"),
        ("camera.view", "front"),
        ("camera.up", "y"),
        ("camera.target", "9.7,1.3,0"),
    ] {
        options.set(key, value).unwrap();
    }
    let mut pipeline = Pipeline::open([folder.write("m.obj", rack()).path("m.obj")], options).unwrap();
    let frames = zoom(&mut pipeline, 130, 1.02);
    assert_eq!(labels(&frames[130]).len(), 13);
    assert_eq!(texts(&frames[259]), ["key 1–12", "rail"]);
    assert_eq!(group_changes(&frames).into_values().collect::<Vec<_>>(), [2]);
    assert_steady(&frames);
}

#[test]
fn old_settings_and_the_thesis_name_each_part_by_itself() {
    let folder = Folder::new();
    folder.write("m.obj", rack()).write("old.toml", "version = 2");
    let [old, thesis] = ["--config old.toml", "--preset thesis"]
        .map(|flags| folder.figure(&format!("model m.obj {VIEW} {flags}")));
    assert!(labels(&old).iter().chain(labels(&thesis)).all(|label| label["group"].is_null()));
    assert_eq!(old["camera"], thesis["camera"]);
    let asked = folder.figure(&format!("model m.obj {VIEW} --config old.toml --detail auto"));
    assert_eq!(texts(&asked), ["key 1–12", "rail"]);
}
