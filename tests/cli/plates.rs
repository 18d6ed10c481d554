//! `--plates`: which figures it chooses.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::inner_parts::{SMALL, cube, names, nest};
use crate::judge::{Ids, faults};
use crate::scenes::{Block, obj, obj_object, triangles};
use crate::support::{Folder, data, entries, labels, part};

/// Left and right pairs in a row, each in a shell of its own.
fn pairs(count: u8) -> String {
    let mut text = String::new();
    for row in 0..count {
        for (side, x) in [("left", 0.0), ("right", 8.0)] {
            let y = 4.0 * f32::from(row);
            text += &obj_object(&format!("{side} shell {row}"), &triangles(cube([x, y, 0.0], 3.0)));
            text +=
                &obj_object(&format!("{side} core {row}"), &triangles(cube([x + 0.5, y + 0.5, 0.5], 2.0)));
        }
    }
    text
}

/// A tall figure, with a cluster of tiny blocks for each hand and for the teeth.
pub fn figure() -> Folder {
    let mut text = obj(&[
        ("trunk", [-20.0, 0.0, -10.0, 40.0, 150.0, 20.0]),
        ("head", [-10.0, 152.0, -10.0, 20.0, 25.0, 20.0]),
    ]);
    for (name, [x, y]) in
        [("left finger", [30.0, 70.0]), ("right finger", [-34.0, 70.0]), ("tooth", [-2.0, 156.0])]
    {
        for index in 0..12_u8 {
            let low = [x + f32::from(index % 4), y + f32::from(index / 4), 10.0];
            text += &obj_object(&format!("{name} {}", index + 1), &triangles(cube(low, 0.8)));
        }
    }
    let folder = Folder::new();
    folder.write("figure.obj", text);
    folder
}

/// Makes plates, and gives their layouts once the judge has found no fault.
#[track_caller]
pub fn plates(folder: &Folder, line: &str) -> Vec<Value> {
    for stale in folder.files().iter().filter(|name| name.starts_with("plate-")) {
        std::fs::remove_file(folder.path(stale)).unwrap();
    }
    folder.ok(&format!("model {line} --plates -o plate-{{frame}}.json --ids ids-{{frame}}.png"));
    let count = folder.files().iter().filter(|name| name.starts_with("plate-")).count();
    let layouts = (1..=count).map(|number| {
        let layout = folder.json(&format!("plate-{number:03}.json"));
        let ids = Ids::open(&folder.path(&format!("ids-{number:03}.png")));
        assert_eq!(faults(&layout, Some(&ids), false), Vec::<String>::new(), "{line}, plate {number}");
        layout
    });
    layouts.collect()
}

fn title(folder: &Folder, number: usize) -> String {
    let settings: toml::Table = folder.text(&format!("settings-{number:03}.toml")).parse().unwrap();
    settings["style"]["title"].as_str().unwrap().to_owned()
}

/// From the target to the eye.
fn towards_eye(layout: &Value) -> glam::DVec3 {
    let [eye, target] = ["eye", "target"].map(|key| {
        glam::DVec3::from(serde_json::from_value::<[f64; 3]>(layout["camera"][key].clone()).unwrap())
    });
    (eye - target).normalize()
}

#[test]
fn an_overview_names_the_groups_and_each_cluster_gets_one_close_up_with_a_locator() {
    let folder = figure();
    let layouts = plates(
        &folder,
        "figure.obj --backend cpu -o picture-{frame}.png --save-config settings-{frame}.toml",
    );
    assert_eq!(layouts.len(), 4);
    assert!(title(&folder, 1).starts_with("Plate 1: overview (front view"));
    assert!(labels(&layouts[0]).iter().any(|label| label["text"] == "tooth 1–12"));
    let mut topics = BTreeSet::new();
    for (number, layout) in (1..).zip(&layouts).skip(1) {
        let ids = Ids::open(&folder.path(&format!("ids-{number:03}.png")));
        assert_eq!(labels(layout).len(), 12);
        assert!(labels(layout).iter().all(|label| ids.area(label["id"].as_u64().unwrap() as u16) > 4000));
        assert_eq!(ids.unnamed(layout), 0);
        topics.insert(title(&folder, number).split([':', '(']).nth(1).unwrap().trim().to_owned());

        // The locator marks the teeth high up, and the fingers half way.
        let picture = folder.image(&format!("picture-{number:03}.png"));
        let marks = picture
            .enumerate_pixels()
            .filter(|(x, y, color)| *x > 1140 && *y < 220 && color[0] > 200 && color[1] < 120);
        let highest = marks.map(|(_, y, _)| y).min().unwrap();
        assert_eq!(highest < 90, names(layout).contains("tooth 1"), "plate {number}: {highest}");
    }
    assert_eq!(topics, ["left finger 1–12", "right finger 1–12", "tooth 1–12"].map(String::from).into());
}

#[test]
fn the_groups_of_a_names_table_are_the_regions_and_the_titles() {
    let folder = figure();
    let rows = (1..=12).map(|index| {
        format!("left finger {index},left hand\nright finger {index},right hand\ntooth {index},mouth\n")
    });
    folder.write("names.csv", format!("name,within\n{}", rows.collect::<Vec<_>>().concat()));
    plates(
        &folder,
        &format!("figure.obj {SMALL} --names names.csv --title Body --save-config settings-{{frame}}.toml"),
    );
    assert!(title(&folder, 2).starts_with("Body, plate 2: mouth ("), "{}", title(&folder, 2));
    assert!([3, 4].iter().all(|&number| title(&folder, number).contains(" hand (")));
}

#[test]
fn parts_on_the_rear_are_shown_from_the_rear() {
    let on_face = |x: f32, y: f32, z: f32| -> Block { [x, y, z, 2.0, 1.0, 0.3] };
    let parts = [
        ("body", [-8.0, 0.0, -20.0, 16.0, 8.0, 40.0]),
        ("left headlamp", on_face(5.0, 5.0, 20.0)),
        ("right headlamp", on_face(-7.0, 5.0, 20.0)),
        ("grille", on_face(-1.0, 3.0, 20.0)),
        ("badge", on_face(-1.0, 6.0, 20.0)),
        ("left tail lamp", on_face(5.0, 5.0, -20.3)),
        ("right tail lamp", on_face(-7.0, 5.0, -20.3)),
        ("number plate", on_face(-1.0, 2.0, -20.3)),
    ];
    let folder = Folder::new();
    let layouts = plates(
        folder.write("car.obj", obj(&parts)),
        "car.obj --backend cpu --save-config settings-{frame}.toml",
    );
    let number = layouts.iter().rposition(|layout| names(layout).contains("number plate")).unwrap();
    assert!(towards_eye(&layouts[number]).z < -0.5);
    assert!(
        names(&layouts[number]).contains("right tail lamp") && !names(&layouts[number]).contains("grille")
    );
    assert!(title(&folder, number + 1).contains("(rear view"));
}

#[test]
fn specks_are_too_small_and_not_hidden_and_get_no_plate_each() {
    let mut text =
        obj(&[("hull", [0.0, 0.0, -40.0, 100.0, 30.0, 40.0]), ("rat", cube([50.0, 15.0, -20.0], 0.03))]);
    for index in 0..24_u8 {
        let low = [4.0 + 13.0 * f32::from(index % 8), 3.0 + 12.0 * f32::from(index / 8), -0.01];
        text += &obj_object(&format!("rivet {0}{0}", char::from(b'a' + index)), &triangles(cube(low, 0.03)));
    }
    let folder = Folder::new();
    let layout = folder.write("hull.obj", text).figure(&format!("model hull.obj {SMALL}"));
    for entry in entries(&layout).filter(|entry| entry["name"] != "hull") {
        assert_eq!(entry["reason"], if entry["name"] == "rat" { "hidden" } else { "too-small" });
    }
    assert_eq!(plates(&folder, &format!("hull.obj {SMALL}")).len(), 1);
    folder.says(&format!("model hull.obj {SMALL} --plates -o a.csv"), "rat (it is a speck");
    // One alone is worth its plate.
    assert_eq!(plates(&folder, &format!("hull.obj {SMALL} --only hull --only rat")).len(), 2);
}

#[test]
fn plates_peel_from_the_outside_in_and_keep_context_out_of_the_ids() {
    let folder = nest();
    let layouts = plates(&folder, &format!("nest.obj {SMALL} -o picture-{{frame}}.png"));
    let named: Vec<_> = layouts.iter().map(names).collect();
    assert_eq!(named, [["crate", "post"].into(), ["case"].into(), BTreeSet::from(["opal", "ruby"])]);

    let ids = image::open(folder.path("ids-003.png")).unwrap().into_luma16();
    assert_eq!(ids.pixels().map(|id| id[0]).collect::<BTreeSet<_>>(), [0, 3, 4].into());
    let picture = folder.image("picture-003.png");
    let context =
        ids.pixels().zip(picture.pixels()).filter(|(id, color)| id[0] == 0 && (180..254).contains(&color[1]));
    assert!(context.count() > 20_000);
}

#[test]
fn every_part_is_named_with_its_twin_and_under_a_number_of_its_own() {
    let folder = Folder::new();
    folder.write("pairs.obj", pairs(7));
    for per_plate in [6, 9, 40] {
        let layouts = plates(&folder, &format!("pairs.obj {SMALL} --per-plate {per_plate} --numbers"));
        let mut plate_of = BTreeMap::new();
        let mut texts = BTreeMap::new();
        for (plate, layout) in layouts.iter().enumerate() {
            assert!(labels(layout).len() <= per_plate, "{per_plate}: {:?}", names(layout));
            for label in labels(layout) {
                assert_eq!(
                    *texts.entry(label["number"].as_u64().unwrap()).or_insert(&label["text"]),
                    &label["text"]
                );
                if label["group"] != true {
                    plate_of.insert(label["name"].as_str().unwrap(), plate);
                }
            }
        }
        assert!(texts.keys().copied().eq(1..=texts.len() as u64));
        assert_eq!(plate_of.len(), 28);
        assert!(layouts.len() <= 3 + 28 / per_plate, "{per_plate}: {}", layouts.len());
        for (name, plate) in &plate_of {
            assert_eq!(plate_of[&*name.replace("left", "right")], *plate, "{per_plate}: {name}");
            assert!(plate_of[&*name.replace("core", "shell")] <= *plate);
        }
    }
}

#[test]
fn a_part_that_is_glimpsed_is_shown_again_under_the_same_number() {
    let folder = Folder::new();
    // Three rods lie in a case, with their ends sticking out.
    let rod = |y: f32| [0.2, y, 4.0, 9.9, 0.8, 0.8];
    folder.write(
        "rods.obj",
        obj(&[("case", cube([0.0; 3], 10.0)), ("a", rod(1.0)), ("b", rod(4.0)), ("c", rod(7.0))]),
    );
    let layouts = plates(&folder, &format!("rods.obj {SMALL} --numbers -o list.csv"));
    assert_eq!(
        layouts.iter().map(names).collect::<Vec<_>>(),
        [["a", "b", "c", "case"].into(), BTreeSet::from(["a", "b", "c"])]
    );
    for name in ["a", "b", "c"] {
        let number = &part(&layouts[0], name)["number"];
        assert_eq!(&part(&layouts[1], name)["number"], number);
        assert!(folder.text("list.csv").contains(&format!("\n{number},{name},1,1 2\n")));
    }
}

#[test]
fn only_limits_the_subjects() {
    let layouts = plates(&nest(), &format!("nest.obj {SMALL} --only ruby"));
    assert_eq!(layouts.iter().map(names).collect::<Vec<_>>(), [["ruby"].into()]);
}

#[test]
fn the_settings_of_a_plate_give_it_again_and_so_does_a_second_run() {
    let folder = Folder::new();
    folder.write("pairs.obj", pairs(3));
    let line =
        format!("pairs.obj {SMALL} --numbers -o picture-{{frame}}.png --save-config settings-{{frame}}.toml");
    let layouts = plates(&folder, &line);
    for (number, layout) in (1..).zip(&layouts) {
        assert_eq!(&folder.figure(&format!("model --config settings-{number:03}.toml -o again.png")), layout);
        assert!(folder.read("again.png") == folder.read(&format!("picture-{number:03}.png")));
    }
    assert_eq!(plates(&folder, &line), layouts);
}

#[test]
fn a_part_that_cannot_show_is_named_in_a_warning_and_in_the_index() {
    let folder = Folder::new();
    let block = cube([0.0; 3], 1.0);
    let line = obj_object("hair", &[[2.0, 0.0, 0.0], [3.0, 0.0, 0.0], [4.0, 0.0, 0.0]]);
    folder.write("odd.obj", obj(&[("block", block), ("double", block)]) + &line);
    let messages = folder.ok(&format!("model odd.obj {SMALL} --plates -o a.pdf")).messages;
    assert!(
        messages.contains("double (it is identical to block)") && messages.contains("hair (it has no area)"),
        "{messages}"
    );
    assert!(folder.pdf_text("a.pdf").contains("hair (not shown"));
    let strict =
        folder.run(&format!("model odd.obj {SMALL} --plates --strict -o b.json.pdf -o b{{frame}}.json"));
    assert_eq!(strict.code, 3);
    assert!(part(&folder.json("b001.json"), "block")["box"].is_array());
}

#[test]
fn wrong_use_of_plates_is_refused_before_the_work() {
    let folder = nest();
    folder.fails("model nest.obj --plates -o a.png", 2, "put {frame} in the name");
    folder.fails("model nest.obj --plates --orbit 4", 2, "cannot be used with");
    folder.fails("model nest.obj --per-plate 4", 2, "--plates");
    folder.fails("model nest.obj --plates --per-plate 0", 2, "--per-plate");
    folder.fails("model nest.obj --plates -o missing/a.pdf", 1, "missing");
    folder.fails("model nest.obj --plates --except * -o a.pdf", 1, "no part can be labelled");
    assert!(
        folder
            .ok(&format!("model nest.obj {SMALL} --plates --azimuth 9"))
            .messages
            .contains("--azimuth has no effect")
    );
    assert!(folder.path("nest-plates.pdf").exists());
}

#[test]
fn plates_take_no_pins_from_a_file() {
    let folder = nest();
    let mut pins = folder.figure(&format!("model nest.obj {SMALL}"));
    pins["labels"][0]["pinned"] = true.into();
    folder.write("pins.json", pins.to_string());
    let line = format!("nest.obj {SMALL}");
    assert_eq!(plates(&folder, &format!("{line} --pins pins.json")), plates(&folder, &line));
}

/// The shares of the parts that have a label of their own, and that show 400 pixels on a plate where they have.
fn named_and_shown(folder: &Folder, layouts: &[Value]) -> [f64; 2] {
    let mut named = BTreeSet::new();
    let mut shown = BTreeSet::new();
    for (number, layout) in (1..).zip(layouts) {
        let ids = Ids::open(&folder.path(&format!("ids-{number:03}.png")));
        let mut areas = vec![0; 1 << 16];
        ids.pixels.iter().for_each(|&id| areas[usize::from(id)] += 1);
        let mut on_plate = BTreeSet::from([0]);
        for label in labels(layout) {
            let members = label["members"].as_array().into_iter().flatten().chain([&label["id"]]);
            let members: Vec<usize> = members.map(|id| id.as_u64().unwrap() as usize).collect();
            on_plate.extend(&members);
            if label["group"] != true {
                named.extend(members.iter().copied());
                shown.extend(members.into_iter().filter(|&id| areas[id] >= 400));
            }
        }
        let largest_unnamed = (0..areas.len()).filter(|id| !on_plate.contains(id)).map(|id| areas[id]).max();
        assert!(
            largest_unnamed <= Some(if number == 1 { 2000 } else { 0 }),
            "plate {number}: {largest_unnamed:?}"
        );
    }
    [named, shown].map(|parts| parts.len() as f64 / entries(&layouts[0]).count() as f64)
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn a_few_plates_name_every_part_of_a_real_model_and_show_nearly_all_well() {
    assert!(data().is_dir());
    for (input, most) in [
        ("assemblies/z-skeleton/skeleton.glb", 20),
        ("assemblies/z-skeleton/skeleton.glb --names $DATA/assemblies/z-skeleton/groups.csv", 20),
        ("assemblies/hra-vasculature", 10),
        ("models/hra-kidney", 5),
        ("models/hra-heart", 5),
        ("models/hra-liver", 5),
        ("models/spl-abdomen", 5),
        ("models/spl-head-neck", 5),
        ("models/spl-brain", 11),
    ] {
        let folder = Folder::new();
        let layouts =
            plates(&folder, &format!("$DATA/{input} --backend cpu --save-config settings-{{frame}}.toml"));
        let [named, shown] = named_and_shown(&folder, &layouts);
        assert!(
            layouts.len() <= most && named >= 0.99 && shown >= 0.9,
            "{input}: {} {named} {shown}",
            layouts.len()
        );
        if input.ends_with("brain") {
            assert!(title(&folder, 2).ends_with("(left lateral view)") && towards_eye(&layouts[1]).x > 0.9);
            assert!(title(&folder, 3).ends_with("(left medial view)") && towards_eye(&layouts[2]).x < -0.9);
        }
    }
}
