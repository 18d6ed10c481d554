//! Poses, and moving pictures of a model that moves.

use std::collections::BTreeSet;
use std::f32::consts::TAU;

use glam::{DVec2, Quat};
use serde_json::{Value, json};

use crate::judge::{Ids, assert_steady_within, faults, point, points};
use crate::scenes::{Gltf, triangles};
use crate::support::{Folder, labels, part, texts};

const FRONT: &str = "model machine.gltf --view front --ortho --size 640x480 --backend cpu";

struct Frame {
    layout: Value,
    ids: Ids,
}

/// The frames that a command gives, none of which has a fault.
fn frames(folder: &Folder, line: &str) -> Vec<Frame> {
    let scratch = Folder::new();
    let pattern = scratch.path("{frame}").display().to_string();
    folder.ok(&format!("{line} -o {pattern}.json --ids {pattern}.png"));
    let names = scratch.files().into_iter().filter_map(|name| Some(name.strip_suffix(".json")?.to_owned()));
    let frames = names.map(|name| {
        let layout = scratch.json(&format!("{name}.json"));
        let ids = Ids::open(&scratch.path(&format!("{name}.png")));
        assert_eq!(faults(&layout, Some(&ids), false), [""; 0], "frame {name} of {line}");
        Frame { layout, ids }
    });
    frames.collect()
}

/// The different boxes that a part's label has.
fn boxes(frames: &[Frame], name: &str) -> BTreeSet<String> {
    frames.iter().filter_map(|frame| Some(part(&frame.layout, name).get("box")?.to_string())).collect()
}

fn anchor(frame: &Frame, name: &str) -> DVec2 {
    points(&part(&frame.layout, name)["leader"])[0]
}

/// How far apart some pixels lie at most.
fn spread(pixels: impl Iterator<Item = DVec2>) -> f64 {
    let pixels: Vec<DVec2> = pixels.collect();
    pixels.iter().flat_map(|a| pixels.iter().map(|&b| a.distance(b))).fold(0.0, f64::max)
}

fn turns(angles: impl IntoIterator<Item = f32>) -> Vec<[f32; 4]> {
    angles.into_iter().map(|angle| Quat::from_rotation_z(angle).into()).collect()
}

/// In a loop of 2 seconds an arm swings, a wheel spins, and a shuttle passes behind a post. Each has its own clip.
fn machine() -> Gltf {
    let mut file = Gltf::new();
    file.part("post", "", &triangles([1.0, -3.0, 0.0, 1.2, 2.0, 1.0]));
    let arm = file.part("arm", "", &triangles([-0.2, 0.0, 0.0, 0.4, 2.5, 0.1]));
    let rim = |step: u8| (glam::Vec2::from_angle(TAU * f32::from(step) / 32.0) * 0.9).extend(0.0).into();
    let disc: Vec<[f32; 3]> = (0..32).flat_map(|step| [[0.0; 3], rim(step), rim(step + 1)]).collect();
    let wheel = file.part("wheel", "", &disc);
    file.0["nodes"][wheel]["translation"] = json!([4, 1, 0]);
    let shuttle = file.part("shuttle", "", &triangles([0.0, -2.2, -1.0, 0.5, 0.5, 0.5]));
    let tip = file.add("nodes", json!({"name": "tip", "translation": [0, 2.4, 0.1]}));
    file.0["nodes"][arm]["children"] = json!([tip]);
    file.clip("swing", arm, "rotation", 2.0, &turns([0.0, 0.7, 0.0, -0.7, 0.0]));
    file.clip("spin", wheel, "rotation", 2.0, &turns([0.0, 0.25, 0.5, 0.75, 1.0].map(|share| share * TAU)));
    file.clip("pass", shuttle, "translation", 2.0, &[[-3.0, 0.0, 0.0], [5.0, 0.0, 0.0], [-3.0, 0.0, 0.0]]);
    file
}

fn with(file: &Gltf) -> Folder {
    let folder = Folder::new();
    folder.write("machine.gltf", file.text());
    folder
}

#[test]
fn a_clip_and_a_time_give_a_pose_and_a_note_tells_of_the_clips() {
    let folder = with(&machine());
    folder.says(
        &format!("{FRONT} -o a.png"),
        "the animations 0 'swing', 1 'spin', 2 'pass'; --animation and --time",
    );
    let hidden = folder.figure(&format!("{FRONT} --animation PASS --time 0.55"));
    assert_eq!(part(&hidden, "shuttle")["reason"], "hidden");
    assert_eq!(folder.figure(&format!("{FRONT} --animation 2 --time 0.55")), hidden);
    let all = folder.figure(&format!("{FRONT} --time 0.55"));
    assert_eq!(folder.figure(&format!("{FRONT} --animation s* --animation pass --time 0.55")), all);
    assert_ne!(all, hidden);
    folder.ok(&format!("{FRONT} --animation pass --time 0.55 --save-config pose.toml"));
    assert_eq!(folder.figure("model --config pose.toml"), hidden);

    folder.says(&format!("{FRONT} --time 3 -o a.png"), "--time is past the end, at 2 seconds");
    folder.fails(
        &format!("{FRONT} --animation run -o b.png"),
        1,
        "no animation 'run'; it has 0 'swing', 1 'spin'",
    );
    folder.fails(&format!("{FRONT} --play -o b.svg"), 2, "{frame}");
    folder.fails(&format!("{FRONT} --play -o b.glb"), 2, "a GLB holds the whole model with its clips");
    folder.fails("model demo:fork --play -o b.gif", 1, "no animation to play; with --explode");
    folder.fails("model demo:fork --fps 5 -o b.gif", 2, "--play");
}

#[test]
fn labels_stand_still_through_a_loop_and_their_leaders_follow() {
    let frames = frames(&with(&machine()), &format!("{FRONT} --play"));
    assert_eq!(frames.len(), 50);
    for name in ["post", "arm", "wheel", "shuttle"] {
        assert_eq!(boxes(&frames, name).len(), 1, "{name}");
    }
    assert!(spread(frames.iter().map(|frame| anchor(frame, "arm"))) > 40.0);
    assert!(spread(frames.iter().map(|frame| anchor(frame, "wheel"))) < 5.0);
    for frame in &frames {
        assert_eq!(frame.layout["camera"], frames[0].layout["camera"]);
        assert!(texts(&frame.layout).contains(&"shuttle") || frame.ids.area(4) < 30);
        // The framing holds the whole motion.
        let mut edge =
            (0..640).flat_map(|x| [[x, 0], [x, 479]]).chain((0..480).flat_map(|y| [[0, y], [639, y]]));
        assert!(edge.all(|pixel| frame.ids.at(pixel.map(f64::from).into()) == 0));
        assert!(frame.ids.area(4) > 0 || part(&frame.layout, "shuttle")["reason"] == "hidden");
    }
    assert!(frames.iter().any(|frame| frame.ids.area(4) == 0));
}

#[test]
fn a_preset_that_lays_out_each_frame_anew_keeps_its_labels_through_a_clip() {
    let frames = frames(&with(&machine()), &format!("{FRONT} --play --fps 4 --preset thesis"));
    for name in ["post", "arm", "wheel"] {
        assert!(frames.iter().all(|frame| texts(&frame.layout).contains(&name)), "{name}");
    }
}

#[test]
fn a_frame_has_the_pose_of_its_time_and_a_clip_that_is_no_loop_ends_on_its_last_key() {
    let mut file = machine();
    file.clip("lift", 0, "translation", 0.5, &[[0.0; 3], [-3.0, 1.0, 0.0]]);
    let folder = with(&file);
    let line = "model machine.gltf --eye 0,0,20 --target 0,0,0 --size 320x240 --animation lift";
    let frames = frames(&folder, &format!("{line} --play --fps 5"));
    assert_eq!(frames.len(), 4);
    for (frame, time) in frames.iter().zip([0.0, 0.2, 0.4, 0.5]) {
        folder.figure(&format!("{line} --time {time}"));
        assert_eq!(frame.ids.centroid(1), folder.ids().centroid(1));
    }
    let said = folder.ok(&format!("{line} --play --fps 5 -o {{frame}}.json")).messages;
    assert!(!said.contains("no effect"), "{said}");
    folder.ok(&format!("{line} --play --fps 5 -o a.gif -o a.apng -o a.html"));
    assert!(String::from_utf8_lossy(&folder.read("a.html")).contains("<span>Time</span>"));
    let mut gif = gif::Decoder::new(std::io::Cursor::new(folder.read("a.gif"))).unwrap();
    assert_eq!(std::iter::from_fn(|| gif.read_next_frame().unwrap().map(drop)).count(), 4);
}

#[test]
fn in_an_orbit_a_loop_runs_a_whole_number_of_times_and_no_label_goes_along_with_its_part() {
    let folder = with(&machine());
    let line = format!("{FRONT} --play --orbit 96 --sweep 2");
    // While the one label is hidden, a frame has none at all.
    let alone = frames(&folder, &format!("{line} --only shuttle"));
    let frames = frames(&folder, &line);
    assert_eq!(frames.len(), 96);
    assert!(frames[48].ids.centroid(4).distance(frames[0].ids.centroid(4)) < 3.0);
    assert!(frames[24].ids.centroid(4).distance(frames[0].ids.centroid(4)) > 200.0);
    for frames in [frames, alone] {
        let corners = frames.iter().filter_map(|frame| part(&frame.layout, "shuttle").get("box"));
        let corners = corners.map(|rect| DVec2::new(rect[0].as_f64().unwrap(), rect[1].as_f64().unwrap()));
        assert!(spread(corners) < 20.0);
    }
}

#[test]
fn a_named_point_goes_with_its_node_or_with_the_surface_that_it_lies_on() {
    let mut file = machine();
    // A sheet whose far corner a morph target pulls upwards.
    let sheet = file.part("sheet", "", &[[-4.0, 0.0, 0.0], [-2.0, 0.0, 0.0], [-4.0, 1.0, 0.0]]);
    let shifts = file.accessor(&[[0.0; 3], [0.0; 3], [0.0, 2.0, 0.0]]);
    file.primitive_of(sheet)["targets"] = json!([{"POSITION": shifts}]);
    file.clip("pull", sheet, "weights", 1.0, &[[0.0], [1.0]]);
    let folder = with(&file);
    folder.write("points.csv", "name,x,y,z\nspot,-3.5,0.5,0\norigin,1.5,-2,1\n");
    let line = "model machine.gltf --eye 0,0,20 --target 0,0,0 --ortho --size 640x480 --node-points --points points.csv";
    let layout = folder.figure(&format!("{line} --time 0.5"));
    let pixels_a_unit = 240.0 / (20.0 * 15_f64.to_radians().tan());
    let tip = DVec2::from_angle(0.7).rotate(DVec2::Y * 2.4);
    for (name, expected) in [("tip", tip), ("spot", DVec2::new(-3.5, 1.0)), ("origin", DVec2::new(1.5, -2.0))]
    {
        let pixel = DVec2::new(320.0, 240.0) + expected * DVec2::new(1.0, -1.0) * pixels_a_unit;
        assert!(point(&part(&layout, name)["point"]).distance(pixel) < 0.1, "{name}");
    }
    let frames = frames(&folder, &format!("{line} --animation swing --play"));
    assert_eq!(boxes(&frames, "tip").len(), 1);
}

#[test]
fn a_pinned_label_stays_where_it_is_while_its_part_swings() {
    let folder = with(&machine());
    let line =
        "model machine.gltf --eye 0,0,20 --target 0,0,0 --size 640x480 --mode external --leaders always";
    let mut pins = folder.figure(line);
    // The arm never swings up to here.
    pins["labels"][1]["box"] = json!([305, 80, 29, 16]);
    pins["labels"][1]["leader"] = json!([[319.5, 140.5], [319.5, 96.0]]);
    pins["labels"][1]["pinned"] = true.into();
    folder.write("pins.json", pins.to_string());
    let frames = frames(&folder, &format!("{line} --pins pins.json --animation swing --play --fps 6"));
    let [was, now] = [&pins, &frames[3].layout].map(|layout| crate::judge::centre(part(layout, "arm")));
    assert!(was.distance(now) < 2.0, "{was} {now}");
    assert!(anchor(&frames[3], "arm").distance(anchor(&frames[0], "arm")) > 20.0);
}

#[test]
fn a_damaged_clip_is_refused_by_its_name_and_does_not_keep_the_model_from_opening() {
    let mut file = machine();
    let backwards = file.accessor(&[[2.0], [1.0], [0.0]]);
    file.0["animations"][2]["samplers"][0]["input"] = backwards.into();
    file.0["animations"][1]["samplers"][0]["input"] = file.accessor(&[[0.0], [1.0]]).into();
    file.clip("flee", 0, "translation", 1.0, &[[0.0; 3], [1e30, 0.0, 0.0]]);
    file.clip("age", 0, "scale", 1e9, &[[1.0; 3], [2.0; 3]]);
    let folder = with(&file);
    folder.figure(FRONT);
    for (flags, cause) in [
        ("--animation pass", "the times of its keys do not rise"),
        ("--animation spin", "20 numbers do not fit its 2 keys"),
        ("--animation flee --time 1", "out of all range"),
        ("--animation flee --play", "out of all range"),
        ("--animation age --play", "more than 100000 frames, the limit"),
    ] {
        folder.fails(&format!("{FRONT} {flags} -o a.gif"), 1, cause);
    }
}

/// The parts that have moved in a frame.
fn moved(frame: &Frame) -> BTreeSet<&str> {
    let moves = frame.layout["moves"].as_array().into_iter().flatten();
    let parts = || crate::support::entries(&frame.layout);
    moves
        .map(|moved| parts().find(|part| part["id"] == moved["id"]).unwrap()["name"].as_str().unwrap())
        .collect()
}

/// How far a part has risen from its seat.
fn rise(frame: &Frame, name: &str) -> f64 {
    let id = &part(&frame.layout, name)["id"];
    let mut moves = frame.layout["moves"].as_array().into_iter().flatten();
    moves.find(|moved| moved["id"] == *id).map_or(0.0, |moved| moved["by"][1].as_f64().unwrap())
}

#[test]
fn an_assembly_comes_apart_step_by_step_and_ends_as_the_exploded_view() {
    let folder = Folder::new();
    for mode in ["axes", "radial"] {
        let line = format!(
            "model demo:gearbox --explode 1 --explode-mode {mode} --opacity housing=1 --size 800x600"
        );
        let frames = frames(&folder, &format!("{line} --play --fps 3"));
        assert_eq!(moved(&frames[0]), BTreeSet::new());
        assert_eq!(frames[frames.len() - 1].layout["moves"], folder.figure(&line)["moves"]);
        let leaves_at = |name: &str| {
            frames.iter().position(|frame| moved(frame).iter().any(|own| own.contains(name))).unwrap()
        };
        assert!(leaves_at("cover screw") < leaves_at("inspection cover"), "{mode}");
        assert!(leaves_at("base plate") < leaves_at("output wheel"), "{mode}");
        assert!(labels(&frames[frames.len() - 1].layout).len() >= 18, "{mode}");
        if mode == "axes" {
            // They rise out of the base plate, which then sinks without them.
            let rises: Vec<f64> = frames.iter().map(|frame| rise(frame, "anchor bolts")).collect();
            assert!(rises[rises.len() - 1] > 1.0);
            assert!(rises.windows(2).all(|pair| pair[1] > pair[0] - 1e-3), "{rises:?}");
        }
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn the_labels_of_the_steam_engine_and_of_the_robot_are_steady_round_their_loops() {
    let engine = "steam-engine/steam-engine.glb";
    for (line, least_labels) in [
        (engine.to_owned(), 34),
        (format!("{engine} --animation mainPistonCycle"), 34),
        (format!("{engine} --animation flywheelCycle --azimuth 200 --elevation 25"), 30),
        ("RobotExpressive/RobotExpressive.glb --animation Walking".into(), 12),
    ] {
        let frames = frames(&Folder::new(), &format!("model $DATA/animated/{line} --play"));
        let layouts: Vec<Value> =
            frames.iter().chain(&frames[..1]).map(|frame| frame.layout.clone()).collect();
        assert_steady_within(&layouts, 0.0, 2.0);
        assert!(layouts.iter().all(|layout| labels(layout).len() >= least_labels), "{line}");
    }
}
