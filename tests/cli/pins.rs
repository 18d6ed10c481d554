//! Pins belong to the subject: they survive other pages, texts and exports.

use std::path::Path;

use glam::DVec2;
use serde_json::{Value, json};

use crate::judge::{Ids, centre, corners, points};
use crate::scenes::{Block, obj};
use crate::support::{Folder, labels, part};

const MADE: &str = "--size 170x120mm --font-size 8pt";
const LINE: &str = "model m.obj --mode external --leaders always";

const PARTS: [(&str, Block); 8] = [
    ("base", [0.0, 0.0, 0.0, 8.0, 1.0, 4.0]),
    ("column", [0.5, 1.0, 1.0, 1.5, 5.0, 2.0]),
    ("beam", [2.0, 4.5, 1.5, 5.0, 1.0, 1.0]),
    ("hook", [6.0, 3.0, 1.7, 0.6, 1.5, 0.6]),
    ("motor", [0.3, 6.0, 1.2, 2.2, 1.2, 1.6]),
    ("crate", [5.0, 1.0, 2.5, 1.7, 1.1, 1.3]),
    ("switch", [1.0, 2.5, 3.0, 0.7, 0.9, 0.3]),
    ("ballast", [-1.3, 4.2, 1.1, 1.8, 1.4, 1.9]),
];

/// Writes a layout with its first seven labels pinned as `pins.json`, and gives those.
fn pin_seven(folder: &Folder, mut layout: Value) -> Vec<Value> {
    let pins = &mut layout["labels"].as_array_mut().unwrap()[..7];
    pins.iter_mut().for_each(|label| label["pinned"] = true.into());
    let pins = pins.to_vec();
    folder.write("pins.json", layout.to_string());
    pins
}

fn crane() -> (Folder, Vec<Value>) {
    let folder = Folder::new();
    let layout = folder.write("m.obj", obj(&PARTS)).figure(&format!("{LINE} {MADE} --seed 4"));
    let pins = pin_seven(&folder, layout);
    (folder, pins)
}

fn anchor(label: &Value) -> DVec2 {
    points(&label["leader"])[0]
}

/// Where a pixel lies in the box around all that is drawn, in shares of that box.
fn on_subject(ids: &Ids, pixel: DVec2) -> DVec2 {
    let drawn = ids.pixels.iter().enumerate().filter(|&(_, &id)| id != 0);
    let places = drawn.map(|(index, _)| DVec2::new((index % ids.width) as f64, (index / ids.width) as f64));
    let (low, high) =
        places.fold((DVec2::MAX, DVec2::MIN), |(low, high), place| (low.min(place), high.max(place + 1.0)));
    (pixel - low) / (high - low)
}

/// Asserts that each pin has kept the spot of its anchor, and the side on which its label lies.
#[track_caller]
fn assert_kept(folder: &Folder, pins: &[Value], made_on: &Ids, line: &str) -> Value {
    let layout = folder.figure(line);
    let ids = folder.ids();
    for pin in pins {
        let label = part(&layout, pin["name"].as_str().unwrap());
        assert_eq!(label["pinned"], true, "{line}\n{label}");
        let slip = on_subject(&ids, anchor(label)).distance(on_subject(made_on, anchor(pin)));
        assert!(slip < 0.025, "{line}\n{pin}\n{label}");
        let way_out = |label: &Value| (*points(&label["leader"]).last().unwrap() - anchor(label)).normalize();
        assert!(way_out(label).dot(way_out(pin)) > 0.6, "{line}\n{pin}\n{label}");
        assert_ne!(label["over"], true, "{line}\n{label}");
    }
    layout
}

#[test]
fn pins_keep_their_anchors_and_sides_on_other_pages_and_with_other_texts() {
    let (folder, pins) = crane();
    let made_on = folder.ids();
    folder.write("de.csv", "name,text\nbase,Grundplatte aus Stahl\nhook,Lasthaken\nmotor,Hubwerksmotor\n");
    for change in [
        "--size 120x85mm --font-size 8pt",
        "--size 240x200mm --font-size 8pt",
        "--size 170x120mm --font-size 12pt",
        "--size 170mm --font-size 6pt",
        &format!("{MADE} --names de.csv"),
        &format!("{MADE} --title Crane --caption Seen~from~the~front."),
    ] {
        assert_kept(&folder, &pins, &made_on, &format!("{LINE} {change} --pins pins.json"));
    }

    let numbered =
        assert_kept(&folder, &pins, &made_on, &format!("{LINE} {MADE} --numbers --pins pins.json"));
    assert!(labels(&numbered).iter().all(|balloon| balloon["box"][2] == balloon["box"][3]));
}

#[test]
fn pins_that_were_made_on_balloons_hold_for_names() {
    let (folder, _) = crane();
    let pins = pin_seven(&folder, folder.figure(&format!("{LINE} {MADE} --numbers")));
    assert_kept(&folder, &pins, &folder.ids(), &format!("{LINE} {MADE} --pins pins.json"));
}

#[test]
fn pins_survive_a_new_export_in_another_order_and_unit() {
    let (folder, pins) = crane();
    let made_on = folder.ids();
    let mut parts = PARTS.map(|(name, block)| (name, block.map(|length| length * 25.4)));
    parts.reverse();
    assert_kept(
        folder.write("m.obj", obj(&parts)),
        &pins,
        &made_on,
        &format!("{LINE} {MADE} --pins pins.json"),
    );
}

#[test]
fn where_nothing_has_changed_a_pin_keeps_its_box_and_its_leader() {
    let (folder, pins) = crane();
    let again = folder.figure(&format!("{LINE} {MADE} --pins pins.json"));
    for pin in &pins {
        let label = part(&again, pin["name"].as_str().unwrap());
        assert_eq!([&label["box"], &label["leader"]], [&pin["box"], &pin["leader"]]);
    }
}

#[test]
fn a_layout_from_before_figures_were_composed_keeps_its_boxes_under_its_own_command() {
    let (folder, _) = crane();
    let old = folder.write("old.toml", "version = 2").figure(&format!("{LINE} {MADE} --config old.toml"));
    let pins = pin_seven(&folder, old);
    let again = folder.figure(&format!("{LINE} {MADE} --pins pins.json"));
    assert!(pins.iter().all(|pin| part(&again, pin["name"].as_str().unwrap())["box"] == pin["box"]));
}

#[test]
fn pins_that_collide_are_eased_apart_and_one_that_is_lost_is_named() {
    let (folder, pins) = crane();
    let mut layout = folder.json("pins.json");
    // Of the two nearest labels, one is put on the other.
    let (first, second) = (0..7)
        .flat_map(|first| (0..first).map(move |second| (first, second)))
        .min_by_key(|&(first, second)| centre(&pins[first]).distance(centre(&pins[second])) as u32)
        .unwrap();
    for axis in [0, 1] {
        layout["labels"][second]["box"][axis] = pins[first]["box"][axis].clone();
    }
    let eased =
        folder.write("pins.json", layout.to_string()).figure(&format!("{LINE} {MADE} --pins pins.json"));
    for index in [first, second] {
        let label = part(&eased, pins[index]["name"].as_str().unwrap());
        assert_eq!(label["pinned"], true);
        assert!(corners(label).low.distance(corners(&pins[first]).low) < 45.0);
    }

    let line = format!("{LINE} {MADE} --pins pins.json --view back -o a.json");
    folder.says(&line, "the pin 'switch' is left out, since its part is out of sight");
}

#[test]
fn the_pins_of_a_settings_file_of_version_2_go_with_the_model() {
    let folder = Folder::new();
    for name in ["version-2-viewer.toml", "blocks.obj", "blocks.csv"] {
        folder.write(
            name,
            std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)).unwrap(),
        );
    }
    let line = "model --config version-2-viewer.toml";
    let before = folder.judged(line, true);
    let [width, height] = [0, 1].map(|axis| 2 * before["size"][axis].as_u64().unwrap());
    let doubled = folder.judged(&format!("{line} --size {width}x{height}"), true);
    for name in ["arm", "column"] {
        assert!(centre(part(&doubled, name)).distance(2.0 * centre(part(&before, name))) < 40.0, "{name}");
    }
}

#[test]
fn a_pin_on_a_chart_stays_beside_its_point() {
    let folder = Folder::new();
    folder.write("t.csv", "name,x,y\nIo,1,1\nEuropa,5,3\nCallisto,9,9\n");
    let line = "chart t.csv --x x --y y --label name --leaders always";
    let mut layout = folder.figure(&format!("{line} --size 400x300"));
    let at = anchor(&layout["labels"][1]);
    layout["labels"][1]["box"][0] = json!(at.x.floor() + 30.0);
    layout["labels"][1]["box"][1] = json!(at.y.floor() - 50.0);
    layout["labels"][1]["pinned"] = true.into();
    let larger = folder
        .write("pins.json", layout.to_string())
        .figure(&format!("{line} --size 900x700 --pins pins.json"));
    let offset = |label: &Value| centre(label) - anchor(label);
    assert!(offset(part(&larger, "Europa")).distance(offset(&layout["labels"][1])) < 3.0);
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn seven_pins_on_real_models_survive_other_pages_and_numbers() {
    for model in ["so100-arm", "atlas-robot/atlas.glb", "spl-abdomen/abdomen.glb"] {
        let folder = Folder::new();
        // In perspective, the eye steps back for a smaller page, and a spot has another place in the box.
        let line =
            format!("model $DATA/models/{model} --ortho --mode external --leaders always --font-size 8pt");
        let pins = pin_seven(&folder, folder.figure(&format!("{line} --size 170x120mm")));
        let made_on = folder.ids();
        for change in ["--size 120x85mm", "--size 240x200mm", "--size 170x120mm --numbers"] {
            assert_kept(&folder, &pins, &made_on, &format!("{line} {change} --pins pins.json"));
        }
    }
}
