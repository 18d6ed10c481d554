//! The cameras of a glTF file.

use glam::{DQuat, DVec3};
use serde_json::{Value, json};

use crate::judge::Ids;
use crate::scenes::{Gltf, triangles};
use crate::support::{Folder, texts};

const SMALL: &str = "model radio.gltf --size 400x300 --backend cpu";

/// A case with a dial in front and a socket behind, and a camera that hangs under a node of its own.
fn radio(lens: Value, rotation: DQuat) -> Gltf {
    let mut file = Gltf::new();
    file.part("case", "", &triangles([-1.0, -1.0, -0.5, 2.0, 2.0, 1.0]));
    file.part("dial", "", &triangles([-0.3, -0.3, 0.5, 0.6, 0.6, 0.1]));
    file.part("socket", "", &triangles([0.2, 0.3, -0.6, 0.5, 0.4, 0.1]));
    let camera = file.add("cameras", lens);
    let node = file.add("nodes", json!({"name": "rear view", "camera": camera, "translation": [0, 0, 6]}));
    file.add("nodes", json!({"children": [node], "rotation": rotation.to_array()}));
    file
}

fn perspective() -> Value {
    json!({"name": "lens", "type": "perspective", "perspective": {"yfov": 0.6, "znear": 0.1}})
}

fn with(file: &Gltf) -> Folder {
    let folder = Folder::new();
    folder.write("radio.gltf", file.text());
    folder
}

fn from_behind() -> DQuat {
    DQuat::from_rotation_y(std::f64::consts::PI)
}

#[test]
fn a_camera_is_chosen_by_its_name_or_its_number_and_a_note_tells_of_it() {
    let folder = with(&radio(perspective(), from_behind()));
    folder.says(&format!("{SMALL} -o a.png"), "the file has the camera 0 'rear view'; --camera");
    let layout = folder.figure(&format!("{SMALL} --camera 0"));
    assert_eq!(texts(&layout), ["case", "socket"]);
    for name in ["Rear~View", "lens"] {
        assert_eq!(folder.figure(&format!("{SMALL} --camera {name}")), layout);
    }
    folder.is_silent_on(&format!("{SMALL} --camera 0 -o a.png"), "the file has the camera");
    folder.fails(&format!("{SMALL} --camera front -o b.png"), 1, "no camera 'front'; it has 0 'rear view'");
    folder.fails(&format!("{SMALL} --camera 0 --azimuth 5 -o b.png"), 2, "cannot be used with");

    folder.says(&format!("{SMALL} --camera 0 --plates -o {{frame}}.json"), "--camera has no effect");
    assert_ne!(folder.json("001.json")["camera"], layout["camera"]);

    folder.ok(&format!("{SMALL} --camera 0 --save-config saved.toml"));
    assert_eq!(folder.figure("model --config saved.toml"), layout);
    assert_eq!(texts(&folder.figure("model --config saved.toml --view front")), ["case", "dial"]);
}

#[test]
fn the_picture_is_the_one_that_the_lens_and_the_roll_give() {
    let orthographic =
        json!({"type": "orthographic", "orthographic": {"xmag": 3, "ymag": 2, "znear": 0.1, "zfar": 20}});
    // The socket's face is 5.4 from the eye.
    for (lens, half_height) in [(perspective(), 5.4 * 0.3_f64.tan()), (orthographic, 2.0)] {
        for roll in [0.0, 0.7, -std::f64::consts::FRAC_PI_2, std::f64::consts::PI] {
            let rotation = from_behind() * DQuat::from_rotation_z(roll);
            let folder = with(&radio(lens.clone(), rotation));
            let layout = folder.figure(&format!("{SMALL} --camera 0"));
            let seen = rotation.inverse() * DVec3::new(0.45, 0.5, -0.6) * 150.0 / half_height;
            let found = Ids::open(&folder.path("ids.png")).centroid(3);
            assert!(
                found.distance([200.0 + seen.x, 150.0 - seen.y].into()) < 2.0,
                "{roll}: {found} for {seen}"
            );
            let up: [f64; 3] = serde_json::from_value(layout["camera"]["up"].clone()).unwrap();
            assert!(DVec3::from(up).abs_diff_eq(rotation * DVec3::Y, 1e-6));
        }
    }
}

#[test]
fn a_clip_moves_a_camera_too() {
    let mut file = radio(perspective(), DQuat::IDENTITY);
    file.clip("walk round", 4, "rotation", 1.0, &[[0.0, 0.0, 0.0, 1.0], [0.0, 1.0, 0.0, 0.0]]);
    let folder = with(&file);
    let last = folder.figure(&format!("{SMALL} --camera 0 --time 1"));
    assert_eq!(texts(&last), ["case", "socket"]);
    folder.ok(&format!("{SMALL} --camera 0 --play --fps 4 -o {{frame}}.json"));
    assert_eq!(texts(&folder.json("000.json")), ["case", "dial"]);
    assert_eq!(folder.json("004.json")["camera"], last["camera"]);
}
