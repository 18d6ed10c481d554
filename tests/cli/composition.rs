//! The figure as a whole: how it fills its page, and where an illustrator would put its labels.

use glam::DVec2;
use serde_json::json;

use crate::judge::{corners, point, points};
use crate::scenes::{Block, Gltf, cube_at, obj, obj_object, plain, triangles};
use crate::support::{Folder, camera_flags, count, labels, part, texts};
use crate::volumes::{LPS, blocks, nrrd, voxels};

const FRONT: &str = "--view front --up y --ortho --size 400x300 --backend cpu";
const PRINT: &str = "--size 170x120mm --font-size 8pt --backend cpu";
const BENCH: [(&str, Block); 3] = [
    ("table", [0.0, 0.0, 0.0, 4.0, 0.2, 3.0]),
    ("crate", [2.5, 0.2, 1.0, 1.0, 1.0, 1.0]),
    ("tin", [0.5, 0.2, 1.0, 0.5, 0.6, 0.5]),
];

#[test]
fn a_still_fills_its_page_and_an_orbit_keeps_one_framing() {
    let folder = Folder::new();
    for flags in [
        "demo:gearbox",
        "demo:fork",
        "demo:gearbox --clip x=0.5",
        "demo:cell --layout columns",
        "demo:spheres --ortho --mode external",
    ] {
        let layout = folder.judged(&format!("model {flags} {PRINT}"), true);
        assert!(folder.ids().span(&layout) >= 0.9, "{flags}");
        assert_eq!(count(&layout, "no-room"), 0, "{flags}");
    }
    folder.ok(&format!("model demo:fork {PRINT} --orbit 3 -o {{frame}}.json"));
    let [first, last] = ["000.json", "002.json"].map(|name| folder.json(name)["camera"].clone());
    assert_eq!((&first["target"], &first["eye"][1]), (&last["target"], &last["eye"][1]));
}

#[test]
fn the_model_stays_in_place_while_its_labels_are_tuned() {
    let folder = Folder::new();
    let camera =
        |flags: &str| folder.figure(&format!("model demo:spheres {PRINT} {flags}"))["camera"].clone();
    for flags in ["--weight leader-length=5", "--seed 3", "--threshold 0.9", "--effort fast"] {
        assert_eq!(camera(flags), camera(""), "{flags}");
    }
}

#[test]
fn with_a_width_alone_the_height_follows() {
    let folder = Folder::new();
    folder.write("wide.obj", obj(&[("beam", [0.0, 0.0, 0.0, 10.0, 2.0, 1.0])]));
    folder.write("tall.obj", obj(&[("post", [0.0, 0.0, 0.0, 1.0, 10.0, 1.0])]));
    let size = |line: &str| {
        folder.ok(&format!("{line} -o a.json -o a.svg"));
        point(&folder.json("a.json")["size"])
    };
    let wide = size("model wide.obj --view front --ortho --size 170mm --save-config a.toml");
    assert_eq!(wide.x, 482.0);
    assert!((90.0..125.0).contains(&wide.y), "{wide}");
    assert!(folder.text("a.svg").contains("width=\"170mm\""));
    assert_eq!(size("model --config a.toml"), wide);
    assert!(size("model wide.obj --view front --ortho --size 170mm --title Beam").y > wide.y + 15.0);
    assert_eq!(size("model tall.obj --view front --size 500"), DVec2::new(500.0, 700.0));
    for line in [
        "image $ASSETS/samples/egg.png",
        "chart $ASSETS/samples/worlds.csv --x diameter --y density --label name",
        "map $ASSETS/samples/island.geojson",
        "drawing $ASSETS/samples/plant.dxf --tags $ASSETS/samples/plant.csv",
    ] {
        let size = size(&format!("{line} --size 17cm --font-size 8pt"));
        assert!(size.x == 482.0 && (200.0..500.0).contains(&size.y), "{line}: {size}");
    }
}

#[test]
fn what_lies_far_away_sets_no_framing_and_costs_no_precision() {
    let folder = Folder::new();
    let picture = |model: String, flags: &str| {
        let layout =
            folder.write("m.obj", model).figure(&format!("model m.obj --size 400x300 --backend cpu {flags}"));
        assert_eq!(texts(&layout), ["crate", "table", "tin"]);
        folder.ids().pixels
    };
    let alone = picture(obj(&BENCH), "");
    let flat_face = |name: &str| obj_object(name, &[[0.5, 0.2, 1.0], [0.5, 0.2, 1.0], [900.0, 5.0, 0.0]]);
    let far_screw = |x: f32| obj(&BENCH) + &obj(&[("screw", [x, 0.0, 0.0, 0.25, 0.25, 0.25])]);
    let in_the_tin = obj(&BENCH) + flat_face("tin").trim_start_matches("o tin\n");
    let under_a_sky = obj(&BENCH) + &obj(&[("dome", [-1e5, -1e5, -1e5, 2e5, 2e5, 2e5])]);
    for (model, flags) in [
        (far_screw(500.0), ""),
        (far_screw(1e6), ""),
        (obj(&BENCH) + &flat_face("marker"), ""),
        (in_the_tin, ""),
        (under_a_sky, "--hide dome"),
    ] {
        let differing = picture(model, flags).iter().zip(&alone).filter(|(a, b)| a != b).count();
        assert!(differing * 20 < alone.len(), "{flags}: {differing}");
    }
    folder.write("m.obj", far_screw(500.0)).says("model m.obj -o a.json", "'screw' lies far from the rest");
    assert!(texts(&folder.figure("model m.obj --focus screw")).contains(&"screw"));
}

#[test]
fn two_things_that_lie_far_apart_are_both_framed() {
    let folder = Folder::new();
    folder.write("m.obj", obj(&[("sender", cube_at(0.0)), ("receiver", cube_at(30.0))]));
    assert_eq!(texts(&folder.figure("model m.obj --view front")), ["receiver", "sender"]);
}

#[test]
fn a_figure_with_no_label_says_why_and_fails_a_strict_run() {
    let folder = Folder::new();
    folder.write("m.obj", obj(&BENCH));
    for (flags, cause) in [
        ("--except *", "every part is hidden, left out, or has no text"),
        ("--eye 0,0,20 --target 0,0,40", "no part that has a text is in sight"),
        ("--zoom 0.004", "every part in sight is too small"),
    ] {
        let line = format!("model m.obj {flags} -o a.json");
        folder.says(&line, &format!("warning: the figure has no label: {cause}"));
        assert_eq!(folder.run(&format!("{line} --strict")).code, 3, "{flags}");
    }
}

#[test]
fn a_label_leaves_a_small_part_uncovered_while_there_is_room_beside_it() {
    let folder = Folder::new();
    folder.write(
        "m.obj",
        obj(&[("housing", [0.0, 0.0, 0.0, 6.0, 3.0, 1.0]), ("vent", [2.0, 3.0, 0.0, 0.8, 0.5, 1.0])]),
    );
    let layout = folder.figure(&format!("model m.obj {FRONT}"));
    assert_eq!(part(&layout, "housing")["kind"], "internal");
    assert_ne!(part(&layout, "vent")["kind"], "internal");
    // It would fit.
    folder.write("plain.toml", "compose = false");
    let uncomposed = folder
        .figure(&format!("model m.obj --config plain.toml --ortho --size 400x300 {}", camera_flags(&layout)));
    assert_eq!(part(&uncomposed, "vent")["kind"], "internal");
}

#[test]
fn a_label_keeps_off_the_creases_of_its_part() {
    let folder = Folder::new();
    let fins =
        (0..12_u8).flat_map(|step| triangles([1.5 + f32::from(step) * 0.25, 0.0, 1.0, 0.12, 3.0, 0.5]));
    let corners_of_faces: Vec<[f32; 3]> =
        triangles([0.0, 0.0, 0.0, 7.0, 3.0, 1.0]).into_iter().chain(fins).collect();
    let layout = folder
        .write("m.obj", obj_object("heat_sink", &corners_of_faces))
        .figure(&format!("model m.obj {FRONT}"));
    let label = corners(&labels(&layout)[0]);
    let across = |x: f64| 200.0 + (x - 3.5) * (384.0 / 7.0);
    assert!(label.low.x > across(4.3) || label.high.x < across(1.6), "{label:?}");
}

#[test]
fn a_halo_is_no_heavier_than_its_ground_needs() {
    let folder = Folder::new();
    let has_halo = |color: &str| {
        folder
            .write("m.obj", obj(&[("panel", cube_at(0.0))]))
            .write("n.csv", format!("name,color\npanel,{color}\n"));
        folder.ok(&format!("model m.obj --names n.csv {FRONT} --text-color black -o a.svg"));
        folder.text("a.svg").contains("<use")
    };
    assert!(!has_halo("#f0e0a0"));
    assert!(has_halo("#404860"));
}

#[test]
fn an_anchor_lies_on_the_main_piece_of_its_part() {
    let folder = Folder::new();
    // The lesser piece is at the model's edge, where a leader would be shortest.
    let pieces = [[2.0, 1.5, 1.0, 1.0, 1.0, 0.1], [0.0, 1.9, 1.0, 0.25, 0.25, 0.1]].map(triangles).concat();
    folder.write("m.obj", obj(&[("board", [0.0, 0.0, 0.0, 5.0, 4.0, 1.0])]) + &obj_object("chip", &pieces));
    let layout = folder.figure(&format!("model m.obj {FRONT} --mode external --leaders always"));
    assert!(points(&part(&layout, "chip")["leader"])[0].distance(folder.ids().centroid(1)) < 45.0);
}

#[test]
fn a_ghost_s_anchor_lies_on_its_rim() {
    let folder = Folder::new();
    folder.write(
        "m.obj",
        obj(&[("shell", [-0.02, -0.02, -0.02, 2.04, 2.04, 2.04]), ("core", [0.0, 0.0, 0.0, 2.0, 2.0, 2.0])]),
    );
    let layout = folder.judged(&format!("model m.obj {FRONT} --opacity shell=0.4 --leaders always"), true);
    let anchor = points(&part(&layout, "shell")["leader"])[0];
    folder.ok(&format!(
        "model m.obj --hide shell --ortho --size 400x300 {} --ids ids.png",
        camera_flags(&layout)
    ));
    assert_eq!(folder.ids().at(anchor), 0);
    assert!(folder.ids().area(2) > 10_000);
}

#[test]
fn a_slice_s_labels_go_to_the_margins() {
    let folder = Folder::new();
    let region =
        |[x, y, _]: [usize; 3]| if x % 5 == 4 && y % 6 == 5 { (1 + x / 5 + y / 6 * 4) as u8 } else { 0 };
    folder.write("seg.nrrd", nrrd(LPS, &voxels(region)));
    folder.write("scan.nrrd", nrrd(LPS, &voxels(|[x, y, _]| (x + y) as u8)));
    let layout = folder.figure(
        "image seg.nrrd --slice axial --background scan.nrrd --mode external --size 700x400 -o a.png",
    );
    assert_eq!(labels(&layout).len(), 8);
    let image = folder.image("a.png");
    for label in labels(&layout) {
        let corner = corners(label).low.as_uvec2();
        assert_eq!(image.get_pixel(corner.x, corner.y).0, [255; 4], "{label}");
        assert_eq!(label["over"], json!(null));
    }
}

#[test]
fn pale_parts_that_touch_can_be_told_apart() {
    let folder = Folder::new();
    let mut gltf = Gltf::new();
    let tints = [[0.9, 0.9, 0.9], [0.8, 0.8, 0.8], [0.9, 0.9, 0.88]];
    for ((step, name), tint) in (0_u8..).zip(["chalk", "ash", "ivory"]).zip(tints) {
        let node = gltf.part(
            name,
            name,
            &triangles([f32::from(step), 0.0, 0.0, 1.0, 1.0 + f32::from(step) / 9.0, 1.0]),
        );
        gltf.paint(node, plain(tint));
    }
    folder.write("m.gltf", gltf.text());
    let least_difference = |flags: &str| {
        folder.ok(&format!("model m.gltf {FRONT} --except * {flags} -o a.png --ids ids.png"));
        let [first, second, third] = [1, 2, 3].map(|id| {
            let middle = folder.ids().centroid(id).as_uvec2();
            folder.image("a.png").get_pixel(middle.x, middle.y).0
        });
        let difference = |a: [u8; 4], b: [u8; 4]| a.iter().zip(b).map(|(a, b)| a.abs_diff(b)).max().unwrap();
        difference(first, second).min(difference(second, third))
    };
    assert!(least_difference("--colors file") < 16);
    assert!(least_difference("") >= 20);
}

#[test]
fn a_patient_keeps_off_the_letters_at_the_edges_and_still_shows_on_a_tiny_page() {
    let folder = Folder::new();
    folder
        .write("seg.nrrd", nrrd(LPS, &blocks()))
        .figure("model seg.nrrd --view front --size 600x300 --mode internal");
    let ids = folder.ids();
    assert!(ids.pixels[..20 * ids.width].iter().all(|&id| id == 0));
    assert!(ids.pixels[..35 * ids.width].iter().any(|&id| id != 0));
    folder.ok("model seg.nrrd --view front --size 60x40 --ids ids.png");
    assert!((100..1200).contains(&folder.ids().pixels.iter().filter(|&&id| id != 0).count()));
}
