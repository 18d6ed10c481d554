//! The files that named points come from, and the warnings when those miss the model.

use glam::DVec3;
use serde_json::json;

use crate::damage::survives_damage;
use crate::scenes::{Gltf, cube_at, obj, triangles};
use crate::support::{FRONT, Folder, part, texts};

const FCSV: &str = "# Markups fiducial file version = 4.13\n# CoordinateSystem = LPS\n\
    # columns = id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID\n\
    1,2.25,3.5,1,0,0,0,1,1,1,0,\"tip, upper\",,,2,0\n2,,,,0,0,0,1,1,1,0,unplaced,,,0,0\n";
const MARKUPS: &str = r#"{"markups": [{"coordinateSystem": "RAS", "controlPoints": [
    {"label": "tip, upper", "position": [-2.25, -3.5, 1]}, {"label": "b", "position": "", "positionStatus": "undefined"}]}]}"#;
const PICKED: &str = "<!DOCTYPE PickedPoints>\n<PickedPoints><DocumentData/>\
    <point x='2.25' y='3.5' z='1' active='1' name='tip, upper'/><point x='0' y='0' z='0' active='0' name='b'/></PickedPoints>";
const TABLE: &str = "Landmarks\n\nNo;Landmark;X (mm);Y (mm);Z (mm)\n1;tip, upper;2,25;3,5;1\n";

/// A box that lies off the origin, and has three lengths.
fn with_box(header: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m.obj", format!("{header}\n{}", obj(&[("block", [2.0, 3.0, 0.5, 1.0, 2.0, 0.5])])));
    folder
}

#[test]
fn every_format_gives_the_same_point() {
    let files = [
        ("p.fcsv", FCSV.to_owned()),
        ("old.FCSV", FCSV.replace("LPS", "0").replace("2.25,3.5", "-2.25,-3.5").replace('\n', "\r\n")),
        ("p.mrk.json", MARKUPS.to_owned()),
        ("p.pp", PICKED.to_owned()),
        ("p.csv", TABLE.to_owned()),
        ("slicer.tsv", "label\tr\ta\ts\ntip, upper\t-2.25\t-3.5\t1\n".to_owned()),
    ];
    for header in ["# SPACE=LPS", ""] {
        let folder = with_box(header);
        for (name, text) in &files {
            let line =
                format!("model m.obj --points {name} --eye 2.5,4,9 --target 2.5,4,0 --up y --backend cpu");
            let layout = folder.write(name, text).figure(&line);
            assert_eq!(texts(&layout), ["block", "tip, upper"], "{name}");
            assert_eq!(part(&layout, "tip, upper")["position"], json!([2.25, 3.5, 1.0]), "{name}");
        }
    }
}

#[test]
fn several_files_and_the_settings_add_points_in_turn() {
    let folder = with_box("");
    folder.write("sub/a.pp", PICKED).write("sub/b.csv", "name,x,y,z\nsecond,2.5,4,1\n");
    folder.write("own.toml", "[[point]]\nname = 'third'\nposition = [2.75, 4.5, 1.0]\n");
    let layout = folder.figure(&format!(
        "model m.obj --config own.toml --points sub/a.pp --points sub/b.csv {FRONT} --save-config sub/c.toml"
    ));
    assert_eq!(["tip, upper", "second", "third"].map(|name| &part(&layout, name)["id"]), [2, 3, 4]);
    assert_eq!(folder.figure("model --config sub/c.toml"), layout);
    folder.fails("model m.obj --points sub/b.csv -o sub/b.csv", 1, "b.csv");
    // The id 2 is that of the first point, and a list of regions does not mean it.
    folder.write("regions.txt", "1 liver\n2 spleen\n");
    assert_eq!(
        texts(&folder.figure(&format!("model m.obj --points sub/b.csv --names regions.txt {FRONT}"))),
        ["liver", "second"]
    );
}

#[test]
fn empty_nodes_are_offered_and_taken_on_request() {
    let mut gltf = Gltf::new();
    gltf.part("Mesh", "Mesh", &triangles(cube_at(0.0)));
    let tip = gltf.add("nodes", json!({"name": "left_tip", "translation": [0.1, 0.25, 0.5]}));
    let lamp =
        gltf.add("nodes", json!({"name": "key lamp", "extensions": {"KHR_lights_punctual": {"light": 0}}}));
    gltf.add("nodes", json!({"name": "marks", "children": [tip, lamp], "scale": [2, 2, 2]}));
    let folder = Folder::new();
    folder
        .write("mesh.gltf", gltf.text())
        .says("model mesh.gltf -o a.json", "--node-points makes points of its empty node 'left_tip'");
    let layout = folder.figure(&format!("model mesh.gltf --node-points {FRONT}"));
    assert_eq!(texts(&layout), ["left tip"]);
    assert_eq!(part(&layout, "left_tip")["position"], json!([0.2, 0.5, 1.0]));
}

#[test]
fn points_that_miss_get_their_likely_cause_and_right_ones_no_warning() {
    let folder = with_box("");
    let on_box = [[2.0, 3.2, 0.7], [3.0, 4.9, 0.6], [2.4, 4.0, 1.0], [2.9, 3.0, 0.9], [2.5, 4.5, 0.75]];
    let write = |change: fn(DVec3) -> DVec3| {
        let rows = on_box.map(|at| change(at.into())).map(|at| format!("p,{},{},{}\n", at.x, at.y, at.z));
        folder.write("p.csv", "name,x,y,z\n".to_owned() + &rows.concat())
    };
    let line = "model m.obj --points p.csv --backend cpu -o a.json";
    write(|at| at).is_silent_on(line, "warning");
    write(|at| DVec3::new(2.5, at.y.clamp(3.4, 4.6), 0.75)).is_silent_on(line, "warning");
    write(|at| at * 1000.0).says(line, "another unit: they would lie on it divided by 1000");
    write(|at| at / 25.4).says(line, "multiplied by 25.4");
    write(|at| at * DVec3::new(-1.0, -1.0, 1.0)).says(line, "x and y flipped");
    write(|at| DVec3::new(at.x, -at.z, at.y)).says(line, "as x, z, -y");
    write(|at| at + 77.0).says(line, "5 of its 5 points miss the model");
}

#[test]
fn bad_points_are_refused_with_their_cause() {
    let folder = with_box("");
    for (name, text, cause) in [
        (
            "a.csv",
            "name,x,y,z\ntip,1,NaN,2\n".to_owned(),
            "line 2: the point 'tip' has a coordinate that is no finite",
        ),
        ("a.csv", "name,x,y,z\ntip,1,1e300,2\n".to_owned(), "'tip' has a coordinate"),
        ("a.csv", "name,x,y\ntip,1,2\n".to_owned(), "there is no column 'z'"),
        ("a.csv", "name,x,y,z\n".to_owned() + &"p,1,2,3\n".repeat(10_001), "more than 10000 points"),
        ("a.fcsv", FCSV.replace("2.25", "inf"), "'tip, upper' has a coordinate"),
        ("a.fcsv", FCSV.replace("LPS", "2"), "save the points in LPS or RAS"),
        ("a.json", "{}".to_owned(), "no markups"),
        ("a.pp", PICKED.replace("x='2.25'", ""), "lacks its 'x'"),
    ] {
        folder.write(name, text).fails(&format!("model m.obj --points {name} -o a.png"), 1, cause);
    }
}

#[test]
fn no_file_of_points_panics_or_hangs_when_damaged() {
    let folder = with_box("");
    for (name, text) in [("p.fcsv", FCSV), ("p.mrk.json", MARKUPS), ("p.pp", PICKED), ("p.csv", TABLE)] {
        survives_damage(folder.write(name, text), name, &format!("model m.obj --points {name}"), 150);
    }
}
