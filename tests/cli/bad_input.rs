//! Bad input gets a message that names the cause, the right exit code, and no file.

use crate::formats::{ascii_stl, binary_stl, glb, gltf};
use crate::support::{Folder, SQUARES, finish};

#[test]
fn broken_models() {
    let one = r#""nodes": [{"mesh": 0}]"#;
    let mut boastful = binary_stl();
    boastful[80..84].fill(0xff);
    let mut not_a_number = binary_stl();
    not_a_number[96..100].copy_from_slice(&f32::NAN.to_le_bytes());
    let deep: Vec<String> = (1..1100).map(|child| format!(r#"{{"children": [{child}]}}"#)).collect();
    for (name, bytes, cause) in [
        ("m.obj", Vec::new(), "m.obj: the file is empty"),
        ("m.obj", format!("{SQUARES}l 1 2\n").into(), "has no faces"),
        ("m.obj", "v 0 0 0\nv 1 nan 0\n".into(), "line 2: a vertex has a coordinate that is NaN"),
        ("m.obj", "# one\n\nv 0 0 0\nv 1 2.3.4 0\n".into(), "line 4: a vertex needs three numbers"),
        ("m.obj", format!("{SQUARES}f 1 2 9\n").into(), "line 9: vertex index 9 is out of range"),
        ("m.obj", format!("{SQUARES}f 0 1 2\n").into(), "out of range"),
        ("m.obj", format!("{SQUARES}f 1 2 3\nf 1 2").into(), "truncated"),
        ("m.obj", "v 1 1 1\nf 1 1 1\n".into(), "at one point"),
        ("m.stl", boastful, "the header claims 4294967295 triangles"),
        ("m.stl", not_a_number, "NaN"),
        ("m.stl", ascii_stl(&["a"]).replace("endsolid a\n", "").into(), "truncated"),
        ("m.glb", glb(one)[..200].to_vec(), "truncated"),
        ("m.gltf", gltf(one).replace("\"count\": 3", "\"count\": 3000000000").into(), "m.gltf"),
        ("m.gltf", gltf(r#""nodes": [{"mesh": 0, "children": [1]}, {"children": [0]}]"#).into(), "cycle"),
        (
            "m.gltf",
            gltf(&format!(r#""nodes": [{}, {{"mesh": 0}}]"#, deep.join(","))).into(),
            "nested more than 1000",
        ),
        (
            "m.gltf",
            gltf(one).replace("data:application/octet-stream;base64,", "http://localhost/").into(),
            "nothing is ever fetched",
        ),
        ("m.brep", "DBRep_DrawableShape".into(), "BREP is not read; open it in FreeCAD"),
        ("m.FBX", "x".into(), "FBX is not read; open it in Blender"),
    ] {
        Folder::new().write(name, bytes).fails(&format!("model {name} -o a.png -o a.json"), 1, cause);
    }
    Folder::new().fails("model lost.glb -o a.png", 1, "lost.glb: there is no such file");
    Folder::new().fails("model . -o a.png", 1, "holds no OBJ");
    Folder::new().fails("model demo:teapot -o a.png", 1, "the demos are gearbox");
}

#[test]
#[cfg(unix)]
fn a_reference_to_a_pipe_is_not_opened() {
    let folder = Folder::new();
    assert!(std::process::Command::new("mkfifo").arg(folder.path("pipe.mtl")).status().unwrap().success());
    folder.write("m.obj", format!("mtllib pipe.mtl\n{SQUARES}f 1 2 3\n"));
    assert!(folder.ok("model m.obj -o a.json").messages.contains("not a regular file"));
}

#[test]
fn outputs_that_cannot_or_must_not_be_written() {
    let folder = Folder::new();
    folder.write("pins.json", r#"{"labels": []}"#).write("folder.png/x", "x");
    folder.fails("model demo:spheres -o a.json -o lost/a.png", 1, "its folder does not exist");
    folder.fails("model demo:spheres -o a.json -o folder.png", 1, "it is a folder");
    folder.fails("model demo:spheres --pins pins.json -o ./pins.json", 1, "also an input");
    folder.fails("model demo:spheres -o a.png --ids a.png", 1, "as an output twice");
    folder.fails("model demo:spheres -o a.png --size 100000x100000", 1, "past the limit");
    folder.fails("model demo:spheres -o a.png --size 16384x64 --backend gpu", 1, "past the adapter's limit");
}

#[test]
fn wrong_usage_and_wrong_settings() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("-o a.bmp", "the extension picks the format"),
        ("--size 0x5", "like 1280x800"),
        ("--threshold 7", "must be from 0 to 1"),
        ("--weight speed=2", "the weights are label-salience"),
        ("--opacity a=2", "opacity is 2"),
        ("--zoom nan", "'nan' is not a finite number"),
        ("--orbit 5 -o a.json", "put {frame} in the name"),
    ] {
        folder.fails(&format!("model demo:spheres {flags}"), 2, cause);
    }
    folder.write("a.toml", "size = [640, 400]\nfont-sise = 9\n").fails(
        "model demo:spheres --config a.toml",
        1,
        "line 2: unknown field `font-sise`",
    );
    folder.write("a.toml", "version = 4\nnew = 1\n").fails(
        "model demo:spheres --config a.toml",
        1,
        "update mixlabel",
    );
    folder.fails("model demo:spheres --font Nonesuch", 1, "no font called 'Nonesuch'");
}

#[test]
#[cfg(target_os = "linux")]
fn with_every_driver_hidden_only_the_gpu_back_end_fails() {
    let folder = Folder::new();
    let run = |line: &str| {
        let hidden = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES", "__EGL_VENDOR_LIBRARY_FILENAMES"]
            .map(|variable| (variable, "/nonexistent"));
        finish(folder.command(line).envs(hidden).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY"))
    };
    let refused = run("model demo:gearbox -o a.png --backend gpu");
    assert_eq!(refused.code, 1, "{}", refused.messages);
    assert!(refused.messages.contains("no graphics adapter"), "{}", refused.messages);
    assert!(folder.files().is_empty(), "{}", refused.messages);
    assert_eq!(run("model demo:gearbox -o a.png").messages.matches("the CPU back end").count(), 1);
    assert_eq!(folder.image("a.png").dimensions(), (1280, 800));
    #[cfg(feature = "viewer")]
    assert!(run("view").messages.contains("there is no display. Export without one: mixlabel model"));
}
