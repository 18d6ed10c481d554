//! A model stands upright, fills its frame, and is seen from a good side.

use glam::DVec3;
use serde_json::{Value, json};

use crate::judge::Ids;
use crate::scenes::{Block, cube_at, obj, obj_object, triangles};
use crate::support::{FRONT, Folder, count, labels, part};

fn vector(value: &Value) -> DVec3 {
    DVec3::from_array([0, 1, 2].map(|axis| value[axis].as_f64().unwrap()))
}

fn up(folder: &Folder, line: &str) -> DVec3 {
    vector(&folder.figure(&format!("model {line} --size 400x300"))["camera"]["up"])
}

/// With z up, and its nose towards x.
const CART: [(&str, Block); 4] = [
    ("body", [0.0, -1.0, 0.5, 5.0, 2.0, 1.0]),
    ("cab", [3.0, -1.0, 1.5, 2.0, 2.0, 1.2]),
    ("left wheel", [0.5, 1.0, 0.1, 1.0, 0.3, 1.0]),
    ("right wheel", [0.5, -1.3, 0.1, 1.0, 0.3, 1.0]),
];

fn with_y_up([x, y, z, length, width, height]: Block) -> Block {
    [x, z, y, length, height, width]
}

#[test]
fn a_mirror_plane_stands_upright_unless_the_camera_is_given() {
    let folder = Folder::new();
    folder
        .write("z.obj", obj(&CART))
        .write("y.obj", obj(&CART.map(|(name, block)| (name, with_y_up(block)))));
    let messages = folder.ok("model z.obj -o a.json").messages;
    assert!(messages.contains("z up") && messages.contains("--up y"), "{messages}");
    assert_eq!(up(&folder, "z.obj"), DVec3::Z);
    assert_eq!(up(&folder, "y.obj"), DVec3::Y);
    assert_eq!(up(&folder, "z.obj --up y"), DVec3::Y);
    assert_eq!(up(&folder, "z.obj --eye 9,9,9"), DVec3::Y);

    // Things in a row are symmetric too, but that tells nothing.
    assert_eq!(up(folder.write("row.obj", obj(&CART[..2])), "row.obj"), DVec3::Y);
}

/// Enough boxes to be a real model, in no symmetric order, with z from `ground` up.
fn scaffold(ground: f32) -> String {
    let rng = &mut fastrand::Rng::with_seed(4);
    let struts = (0..50).flat_map(|_| {
        triangles([rng.f32() * 4.0, rng.f32() * 4.0 - 2.0, ground + 0.3 + rng.f32() * 3.0, 0.3, 0.3, 0.3])
    });
    obj_object("struts", &struts.collect::<Vec<_>>())
}

#[test]
fn a_model_stands_on_the_zero_plane_or_on_its_base() {
    let folder = Folder::new();
    for (name, ground, expected) in
        [("slab", 0.0, DVec3::Z), ("motor base", 7.0, DVec3::Z), ("slab", 7.0, DVec3::Y)]
    {
        folder.write("m.obj", obj(&[(name, [0.0, -2.0, ground, 4.0, 4.0, 0.3])]) + &scaffold(ground));
        assert_eq!(up(&folder, "m.obj"), expected, "{name} at {ground}");
    }
}

#[test]
fn slicer_s_headers_tell_up_and_front() {
    let folder = Folder::new();
    for (space, nose) in [("LPS", -1.2), ("RAS", 1.0)] {
        let head =
            obj(&[("head", [-1.0, -1.0, -1.0, 2.0, 2.0, 2.0]), ("nose", [-0.2, nose, -0.2, 0.4, 0.2, 0.4])]);
        folder.write("m.obj", format!("# 3D Slicer output. SPACE={space}\n{head}"));
        for (view, shows_nose) in [("", true), ("--view front", true), ("--view back", false)] {
            let layout = folder.figure(&format!("model m.obj --size 400x300 {view}"));
            assert_eq!(vector(&layout["camera"]["up"]), DVec3::Z);
            assert_eq!(part(&layout, "nose")["reason"].is_null(), shows_nose, "{space} {view}");
        }
    }
    let mut stl = crate::formats::binary_stl();
    stl[..27].copy_from_slice(b"3D Slicer output. SPACE=RAS");
    let layout = folder.write("m.stl", stl).figure("model m.stl");
    assert!(vector(&layout["camera"]["eye"]).y > 1.0);
}

fn area(folder: &Folder, line: &str, id: u16) -> usize {
    folder.figure(&format!("model {line} --size 400x300"));
    Ids::open(&folder.path("ids.png")).area(id)
}

#[test]
fn a_floor_does_not_set_the_framing_but_a_board_does() {
    let folder = Folder::new();
    let statue = ("statue", [0.0, 0.0, 0.0, 1.0, 2.0, 1.0]);
    folder.write("floor.obj", obj(&[statue, ("Plane", [-20.0, -0.1, -20.0, 40.0, 0.1, 40.0])]));
    let alone = area(folder.write("alone.obj", obj(&[statue])), "alone.obj", 1);
    assert!(area(&folder, "floor.obj", 1) * 10 > alone * 8);

    let board = ("board", [-6.0, -0.1, -6.0, 12.0, 0.1, 12.0]);
    folder.write("board.obj", obj(&[statue, board, ("chip", [4.0, 0.0, 4.0, 1.0, 0.3, 1.0])]));
    assert!(area(&folder, "board.obj", 1) * 10 < alone);
}

#[test]
fn a_zoom_magnifies_from_where_the_eye_is() {
    let folder = Folder::new();
    folder.write(
        "m.obj",
        obj(&[("hull", [-1.0, -1.0, -9.0, 2.0, 2.0, 18.0]), ("lamp", [-0.1, -0.1, 9.0, 0.2, 0.2, 0.1])]),
    );
    let line = "m.obj --view front";
    let ratio = area(&folder, &format!("{line} --zoom 4"), 2) as f64 / area(&folder, line, 2) as f64;
    assert!((ratio / 16.0 - 1.0).abs() < 0.2, "{ratio}");
    let eye = |zoom: u8| folder.figure(&format!("model {line} --zoom {zoom}"))["camera"]["eye"].clone();
    assert_eq!(eye(1), eye(9));
}

#[test]
fn views_look_along_the_axes_and_the_best_finds_the_busy_side() {
    let folder = Folder::new();
    let mut parts = vec![("cabinet", [0.0, 0.0, 0.0, 4.0, 3.0, 3.0])];
    parts.extend(
        (0_u8..)
            .zip(["fan", "plug", "fuse"])
            .map(|(index, name)| (name, [0.5 + f32::from(index), 1.0, -0.1, 0.6, 0.6, 0.1])),
    );
    folder.write("m.obj", obj(&parts));
    let direction = |view: &str| {
        let camera = &folder.figure(&format!("model m.obj --size 400x300 --view {view}"))["camera"];
        (vector(&camera["eye"]) - vector(&camera["target"])).normalize()
    };
    for (view, axis) in ["right", "top", "front"].into_iter().zip(DVec3::AXES) {
        assert!(direction(view).distance(axis) < 1e-6, "{view}");
    }
    for (view, axis) in ["left", "bottom", "back"].into_iter().zip(DVec3::AXES) {
        assert!(direction(view).distance(-axis) < 1e-6, "{view}");
    }
    assert_eq!(count(&folder.figure("model m.obj --size 400x300"), "hidden"), 3);
    assert!((0.1..0.7).contains(&direction("best").y));
    assert_eq!(labels(&folder.json("layout.json")).len(), 4);
    folder.fails("model m.obj --view top --azimuth 9 -o a.png", 2, "cannot be used with");
}

/// The same dome for any `cells`, but cut into other triangles.
fn dome(name: &str, cells: u8, reach: f32) -> String {
    let point = |column: u8, row: u8| {
        let [x, y] = [column, row].map(|step| reach * (2.0 * f32::from(step) / f32::from(cells) - 1.0));
        [x, y, -0.2 * (x * x + y * y)]
    };
    let quads = (0..cells).flat_map(|row| (0..cells).map(move |column| (column, row)));
    let corners = quads.flat_map(|(i, j)| {
        [point(i, j), point(i + 1, j), point(i + 1, j + 1), point(i, j), point(i + 1, j + 1), point(i, j + 1)]
    });
    obj_object(name, &corners.collect::<Vec<_>>())
}

#[test]
fn a_patch_in_another_part_s_surface_shows_whole_on_both_back_ends() {
    let folder = Folder::new();
    let decal = [[-0.5, -0.5, 0.0], [0.5, -0.5, 0.0], [0.0, 0.5, 0.0]];
    let flush = [obj(&[("skin", [-1.0, -1.0, -1.0, 2.0, 2.0, 1.0])]), obj_object("patch", &decal)];
    for [skin, patch] in [[dome("skin", 17, 1.0), dome("patch", 8, 0.5)], flush] {
        folder.write("m.obj", skin + &patch).write("alone.obj", patch);
        for flags in ["--backend cpu", "--backend gpu", "--backend cpu --ortho"] {
            let line = format!("m.obj --eye 2,1,6 --target 0,0,0 {flags}");
            let whole = area(&folder, &line.replace("m.obj", "alone.obj"), 1);
            let shown = area(&folder, &line, 2);
            assert!(shown * 100 >= whole * 99, "{flags}: {shown} of {whole}");
        }
    }
    // A thin cover is no such thing.
    folder.write(
        "m.obj",
        obj(&[("cover", [-1.0, -1.0, -1.0, 2.0, 2.0, 1.0]), ("core", [-0.5, -0.5, -0.5, 1.0, 1.0, 0.498])]),
    );
    assert_eq!(part(&folder.figure(&format!("model m.obj {FRONT}")), "core")["reason"], "hidden");
}

#[test]
fn a_folder_of_meshes_at_the_origin_is_said_to_look_unassembled() {
    let folder = Folder::new();
    for (spacing, is_heap) in [(0.0, true), (1.0, false)] {
        for index in 0..4_u8 {
            let mut block = cube_at(spacing * f32::from(index));
            block[4] += f32::from(index);
            folder.write(&format!("parts/link {index}.obj"), obj(&[("mesh", block)]));
        }
        assert_eq!(folder.ok("model parts -o a.json").messages.contains("unassembled"), is_heap);
    }
}

#[test]
fn settings_of_version_1_keep_their_texts_repeats_up_axis_and_camera() {
    let folder = Folder::new();
    let mut cart = CART;
    cart[2].0 = "RoadWheel.001";
    cart[3].0 = "RoadWheel.002";
    folder.write("m.obj", obj(&cart));
    let figure = |version: u8, zoom: u8| {
        folder.write(
            "s.toml",
            format!("version = {version}\ninputs = [\"m.obj\"]\n[camera]\nzoom = {zoom}.0\n"),
        );
        let layout = folder.figure("model --config s.toml --save-config again.toml");
        assert!(folder.text("again.toml").starts_with("version = 3"));
        assert_eq!(folder.figure("model --config again.toml"), layout);
        layout
    };
    let old = figure(1, 1);
    assert_eq!(part(&old, "RoadWheel.001")["text"], "RoadWheel.001");
    assert!(labels(&old).iter().all(|label| label["members"].is_null()));
    assert_eq!(old["camera"]["up"], json!([0.0, 1.0, 0.0]));
    let distance =
        |layout: &Value| vector(&layout["camera"]["eye"]).distance(vector(&layout["camera"]["target"]));
    assert!((distance(&old) / distance(&figure(1, 2)) - 2.0).abs() < 1e-9);
    assert_eq!(part(&figure(2, 1), "RoadWheel.001")["text"], "Road Wheel ×2");
}

#[test]
fn shape_only_suggests_another_up_axis_where_the_format_prescribes_one_or_the_evidence_is_weak() {
    let folder = Folder::new();
    let mut gltf = crate::scenes::Gltf::new();
    for (name, block) in CART {
        gltf.part(name, "", &crate::scenes::triangles(block));
    }
    let tower = [
        ("plinth", [0.0, 0.0, -0.3, 6.0, 5.0, 0.3]),
        ("tower", [1.0, 0.5, 0.0, 2.0, 2.0, 7.0]),
        ("hut", [4.0, 1.0, 0.0, 1.0, 3.0, 2.0]),
    ];
    folder.write("cart.gltf", gltf.text()).write("tower.obj", obj(&tower));
    for file in ["cart.gltf", "tower.obj"] {
        assert!(up(&folder, file).y > 0.9);
        folder.says(&format!("model {file} -o a.json"), "if it lies on its side, use --up z");
    }
    assert!(up(folder.write("old.toml", "version = 2\n"), "cart.gltf --config old.toml").z > 0.9);

    let room = [
        ("below", [0.0, 0.0, 0.0, 5.0, 0.1, 4.0]),
        ("above", [0.0, 2.9, 0.0, 5.0, 0.1, 4.0]),
        ("wall", [0.0, 0.1, 0.0, 3.0, 2.8, 0.1]),
    ];
    folder.write("room.obj", obj(&room)).is_silent_on("model room.obj -o a.json", "--up");
    assert!(up(&folder, "room.obj").y > 0.9);
}
