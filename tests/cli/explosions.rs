//! An exploded view could be put together again.

use glam::{DVec2, Quat, Vec3};
use serde_json::{Value, json};

use crate::assemblies::{Assembly, Filling};
use crate::scenes::{Gltf, inside_out, obj, obj_object, triangles};
use crate::support::{Folder, entries, part};

const EXPLODE: &str = "--explode 0.5 --explode-mode axes --size 500x400 --effort fast";

/// By id, from 1.
fn moves(layout: &Value) -> Vec<Vec3> {
    let mut moves = vec![Vec3::ZERO; entries(layout).count()];
    for moved in layout["moves"].as_array().into_iter().flatten() {
        let by: [f32; 3] = serde_json::from_value(moved["by"].clone()).unwrap();
        moves[moved["id"].as_u64().unwrap() as usize - 1] = by.into();
    }
    moves
}

fn move_of(layout: &Value, name: &str) -> Vec3 {
    moves(layout)[part(layout, name)["id"].as_u64().unwrap() as usize - 1]
}

#[test]
fn in_random_assemblies_at_any_tilt_no_part_passes_through_another() {
    let folder = Folder::new();
    for seed in 0..20 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let assembly = Assembly::random(rng);
        let line = format!("model m.obj --up z {EXPLODE} --except * -o a.json");
        folder.write("m.obj", assembly.obj()).is_silent_on(&line, "locked");
        let moves = moves(&folder.json("a.json"));
        assert_eq!(assembly.collision(&moves, rng), None, "seed {seed}");
        assert_eq!(moves.iter().filter(|by| by.length() < 0.1).count(), 1, "seed {seed}");
        let axis = assembly.tilt * Vec3::Z;
        assert!(moves.iter().all(|by| by.reject_from(axis).length() < 0.02), "seed {seed}: {moves:?}");
    }
}

#[test]
fn the_check_finds_a_bolt_that_is_pushed_through_its_plate() {
    let mut moves = [Vec3::ZERO; 11];
    moves[3] = Vec3::NEG_Z * 9.0;
    assert!(Assembly::flange().collision(&moves, &mut fastrand::Rng::with_seed(1)).is_some());
}

#[test]
fn bolts_rise_above_the_cover_nuts_sink_below_the_base_and_all_can_be_seen() {
    let folder = Folder::new();
    let line = format!("model m.obj --up z --elevation 30 --ortho {EXPLODE}");
    let layout = folder.write("m.obj", Assembly::flange().obj()).figure(&line);
    let heights: Vec<f32> = moves(&layout).iter().map(|by| by.z).collect();
    let [base, gasket, cover, bolt, nut] = heights[..5] else { panic!() };
    assert!(nut < base && base < gasket && gasket < cover && cover + 3.9 < bolt, "{heights:?}");
    assert!(heights[3..].chunks(2).all(|pair| pair == [bolt, nut]), "{heights:?}");
    let ids = folder.ids();
    for first in [4, 5] {
        let areas = [0, 2, 4, 6].map(|step| ids.area(first + step));
        assert!(3 * areas.iter().min().unwrap() > *areas.iter().max().unwrap(), "{areas:?}");
    }
}

#[test]
fn a_guide_runs_from_each_bolt_through_its_holes_to_its_nut_and_is_hidden_in_the_plates() {
    let folder = Folder::new();
    let assembly = Assembly::new(&[1.5, 1.0], 2, &[Filling::BoltFromAbove, Filling::Nothing], Quat::IDENTITY);
    let line = "model m.obj --up z --view front --ortho --explode 2 --explode-mode axes --except * --leader-color red";
    folder.write("m.obj", assembly.obj()).ok(&format!("{line} -o a.png --ids ids.png"));
    let ids = folder.ids();
    let picture = folder.image("a.png");
    let reddish = picture.enumerate_pixels().filter(|(.., pixel)| pixel.0[0] == 255 && pixel.0[1] < 235);
    let guide: Vec<DVec2> = reddish.map(|(x, y, _)| DVec2::new(x.into(), y.into()) + 0.5).collect();
    let stack = [3, 2, 1, 4].map(|id| ids.centroid(id));
    assert!(guide.iter().all(|point| (point.x - stack[0].x).abs() < 1.5));
    for gap in stack.windows(2) {
        assert!(guide.iter().any(|point| (gap[0].y..gap[1].y).contains(&point.y)));
    }
    assert!(guide.iter().filter(|&&point| ids.at(point) != 0).count() < 6);
}

#[test]
fn a_move_overrides_a_way_and_what_sits_on_the_part_goes_along() {
    let folder = Folder::new();
    let line = format!("model m.obj --up z {EXPLODE}");
    let usual = moves(&folder.write("m.obj", Assembly::flange().obj()).figure(&line));
    folder.write("s.toml", "version = 3\n[[part]]\nid = 3\nmove = [12, 0, 3.5]\n");
    let moved = moves(&folder.figure(&format!("{line} --config s.toml")));
    assert_eq!(moved[2], Vec3::new(12.0, 0.0, 3.5));
    assert!((moved[3] - moved[2]).abs_diff_eq(usual[3] - usual[2], 1e-3));
    assert_eq!(moved[4], usual[4]);
    assert!(folder.figure("model m.obj --config s.toml")["moves"].is_null());
}

#[test]
fn a_part_that_is_locked_in_is_moved_anyway_and_named() {
    let folder = Folder::new();
    let walls = [triangles([0.0, 0.0, 0.0, 4.0, 4.0, 4.0]), inside_out([0.5, 0.5, 0.5, 3.0, 3.0, 3.0])];
    folder.write(
        "m.obj",
        obj_object("safe", &walls.concat()) + &obj(&[("ingot", [1.0, 0.5, 1.0, 2.0, 1.0, 1.0])]),
    );
    folder.says(
        &format!("model m.obj {EXPLODE} -o a.json"),
        "locked in, and were moved through others: 'ingot'",
    );
    assert!(move_of(&folder.json("a.json"), "ingot").length() > 2.0);
}

#[test]
fn a_sub_assembly_moves_as_one_before_it_opens_and_depth_keeps_it_shut() {
    let mut gltf = Gltf::new();
    let mut block = |name: &str, block| {
        let positions = gltf.accessor(&triangles(block));
        let mesh = gltf.add("meshes", json!({"primitives": [{"attributes": {"POSITION": positions}}]}));
        gltf.add("nodes", json!({"name": name, "mesh": mesh}))
    };
    block("bed", [0.0, 0.0, 0.0, 9.0, 1.0, 6.0]);
    // The lid rests on the bed too, but belongs to the motor.
    let children =
        [block("casing", [2.0, 1.0, 2.0, 3.0, 2.0, 2.0]), block("lid", [5.0, 1.0, 2.0, 0.3, 2.0, 2.0])];
    gltf.add("nodes", json!({"name": "motor", "children": children}));
    let folder = Folder::new();
    let layout = folder.write("m.gltf", gltf.0.to_string()).figure(&format!("model m.gltf {EXPLODE}"));
    let [casing, lid] = ["casing", "lid"].map(|name| move_of(&layout, name));
    assert!(casing.y > 0.0 && casing.x == 0.0 && lid.y == casing.y && lid.x > 0.0, "{casing} {lid}");

    let shut = folder.figure(&format!("model m.gltf {EXPLODE} --depth 1"));
    assert_eq!(shut["moves"].as_array().unwrap().len(), 1);
    assert!(move_of(&shut, "motor").y > 0.0);
}

#[test]
fn the_gearbox_comes_apart_without_force() {
    let folder = Folder::new();
    folder.is_silent_on(&format!("model demo:gearbox {EXPLODE} -o a.json"), "locked");
    let layout = folder.json("a.json");
    let way = |name: &str, from: &str| (move_of(&layout, name) - move_of(&layout, from)).normalize().round();
    assert_eq!(way("cover screws", "inspection cover"), Vec3::Y);
    assert_eq!(way("lock nut", "belt pulley"), Vec3::Z);
    assert_eq!(way("base plate", "housing"), Vec3::NEG_Y);
    assert_eq!(way("rear input bearing", "housing"), Vec3::NEG_Z);
    assert_eq!(way("drain plug", "housing"), Vec3::X);
}
