//! Each input shows one habit of one format.

use base64::Engine;
use glam::DVec2;

use crate::judge::Ids;
use crate::support::{FRONT, Folder, SQUARES, labels};

fn triangle_bytes() -> Vec<u8> {
    [0.0_f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0].iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// A document with one triangle as mesh 0. `rest` holds its nodes and whatever else it needs.
fn document(uri: &str, rest: &str) -> String {
    format!(
        r#"{{"asset": {{"version": "2.0"}}, "buffers": [{{{uri} "byteLength": 36}}], "bufferViews": [{{"buffer": 0, "byteLength": 36}}],
        "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0]}}],
        "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}}}]}},
                   {{"name": "twin", "primitives": [{{"attributes": {{"POSITION": 0}}}}, {{"attributes": {{"POSITION": 0}}, "mode": 6}}]}}], {rest}}}"#
    )
}

pub fn gltf(rest: &str) -> String {
    document(
        &format!(
            r#""uri": "data:application/octet-stream;base64,{}","#,
            base64::engine::general_purpose::STANDARD.encode(triangle_bytes())
        ),
        rest,
    )
}

pub fn glb(rest: &str) -> Vec<u8> {
    let mut json = document("", rest).into_bytes();
    json.resize(json.len().next_multiple_of(4), b' ');
    let number = |value: usize| (value as u32).to_le_bytes();
    [
        b"glTF",
        &number(2)[..],
        &number(json.len() + 64),
        &number(json.len()),
        b"JSON",
        &json,
        &number(36),
        b"BIN\0",
        &triangle_bytes(),
    ]
    .concat()
}

pub fn ascii_stl(names: &[&str]) -> String {
    let solid = |(y, name): (usize, &&str)| {
        format!(
            "solid {name}\nfacet normal 0 0 0\nouter loop\nvertex 0 0 {y}\nvertex 1 0 {y}\nvertex 0 0 {y}.8\nendloop\nendfacet\nendsolid {name}\n"
        )
    };
    names.iter().enumerate().map(solid).collect()
}

pub fn binary_stl() -> Vec<u8> {
    let mut header = b"solid but binary\n".to_vec();
    header.resize(80, b' ');
    [&header[..], &1_u32.to_le_bytes(), &[0; 12], &triangle_bytes(), &[0; 2]].concat()
}

#[test]
fn obj_parts_come_from_objects_groups_or_materials() {
    let folder = Folder::new();
    let faces = "o left wing\ng top\nusemtl a\nf 1 2 3\no tail\nusemtl b\nf -4 \\\n -3 -2\no left wing\ng under\nf 1 3 4\n";
    folder.write("m.OBJ", format!("\u{feff}{SQUARES}{faces}").replace('\n', "\r\n"));
    assert_eq!(folder.parts("m.OBJ"), ["left wing", "tail"]);
    assert_eq!(folder.parts("m.OBJ --split group"), ["top", "under"]);
    assert_eq!(folder.parts("m.OBJ --split material"), ["a", "b"]);
    folder.write("g.obj", [SQUARES.as_bytes(), b"o all\ng Tr\xe4ger\nf 1 2 3\ng b\nf 5 6 7\n"].concat());
    assert_eq!(folder.parts("g.obj"), ["Träger", "b"]);
}

#[test]
fn a_concave_polygon_keeps_its_notch() {
    let folder = Folder::new();
    folder
        .write("m.obj", "v 2 2 0\nv 1 0.5 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5\n")
        .figure(&format!("model m.obj {FRONT}"));
    let ids = Ids::open(&folder.path("ids.png"));
    assert_eq!([ids.at(DVec2::new(200.0, 140.0)), ids.at(DVec2::new(200.0, 225.0))], [0, 1]);
}

#[test]
fn the_habits_of_obj_exporters_do_not_change_the_picture() {
    let folder = Folder::new();
    let picture = |text: &str| {
        folder.write("m.obj", text).ok(&format!("model m.obj {FRONT} -o m.png"));
        folder.read("m.png")
    };
    let faces = "o a\nf 1 2 3 4\no b\nf 5 6 7 8\n";
    let plain = format!("{SQUARES}{faces}");
    let expected = picture(&plain);
    for (habit, text) in [
        ("faces first", format!("{faces}{SQUARES}")),
        ("capitals and tabs", plain.replace("v ", "V\t").replace("f ", "F\t")),
        ("decimal commas", plain.replace("v 1 ", "v 1,0 ")),
        ("exponents and signs", plain.replace("v 2 ", "v +0.2E1 ")),
        ("comments at the ends of lines", plain.replace(" 0\n", " 0 # one\n").replace("4\n", "4 #two\n")),
        (
            "a weight, or two more numbers",
            plain.replace("v 0 0 0", "v 0 0 0 2").replace("v 3 1 0", "v 3 1 0 0 0"),
        ),
        ("one white vertex", plain.replace("v 0 0 0", "v 0 0 0 255 255 255 255")),
        ("lines, points and empty names", format!("usemtl\n{plain}l 1 2 7\np 3\ng\ns off\n")),
        (
            "short or missing data",
            format!("vt 1\nvn\n{}", plain.replace("f 1 2 3 4", "f 1/1/1 2/9/9 3//-7 4/x")),
        ),
        ("a part in two places", format!("{SQUARES}o a\nf 1 2 3\no b\nf -4 -3 -2 -1\no a\nf 1 3 4\n")),
    ] {
        assert!(picture(&text) == expected, "{habit}");
    }
}

#[test]
fn a_part_of_very_many_faces_has_no_seam() {
    let folder = Folder::new();
    let mut text = "o strip\n".to_owned();
    for step in 0..=40_000 {
        let x = f64::from(step) / 10_000.0;
        text.extend([format!("v {x} 0 0\nv {x} 1 0\n")]);
        if step > 0 {
            text.push_str("f -4 -2 -1 -3\n");
        }
    }
    folder
        .write("fine.obj", text)
        .write("one.obj", "o strip\nv 0 0 0\nv 4 0 0\nv 4 1 0\nv 0 1 0\nf 1 2 3 4\n");
    let [fine, one] = ["fine", "one"].map(|name| {
        folder.figure(&format!(
            "model {name}.obj --size 400x300 --backend cpu --ortho --eye 2,0.5,9 --target 2,0.5,0"
        ));
        folder.read("ids.png")
    });
    assert!(fine == one);
}

#[test]
fn odd_lines_of_a_material_library_are_mended_or_named() {
    let folder = Folder::new();
    let library = "newmtl\nKa x\nNEWMTL grey\nkd 0,5\nillum two\nnewmtl other\nKd 1 0\nmap_Kd\n";
    folder.write("m.mtl", library).write("m.obj", format!("mtllib m.mtl\n{SQUARES}usemtl grey\nf 1 2 3 4\n"));
    let messages = folder.ok(&format!("model m.obj {FRONT} --except * -o m.png")).messages;
    assert!(messages.contains("line 7: 'Kd 1 0' was not understood"), "{messages}");
    assert_eq!(messages.matches("warning: m.mtl").count(), 2, "{messages}");
    let [red, green, blue, _] = folder.image("m.png").get_pixel(200, 150).0;
    assert_eq!([green, blue], [red; 2]);
    assert!((115..135).contains(&red), "{red}");
}

#[test]
fn material_libraries_are_found_however_they_are_named() {
    for name in
        ["my mats.mtl", "MY MATS.MTL", r".\my mats.mtl", r"C:\Users\me\my mats.mtl", "/gone/my mats.mtl"]
    {
        let folder = Folder::new();
        image::RgbImage::from_pixel(2, 2, image::Rgb([0, 0, 255])).save(folder.path("Blue.png")).unwrap();
        folder.write(
            "my mats.mtl",
            "newmtl glass\nKd 1 0 0\nTr 0.5\nnewmtl painted\nmap_Kd -s 1 1 1 maps\\blue.PNG\n",
        );
        folder.write(
            "m.obj",
            format!("mtllib {name}\n{SQUARES}o a\nusemtl glass\nf 1 2 3 4\no b\nusemtl painted\nf 5 6 7 8\n"),
        );
        assert!(!folder.ok(&format!("model m.obj {FRONT} -o m.png")).messages.contains("warning"), "{name}");
        let picture = folder.image("m.png");
        let glass = picture.get_pixel(100, 125);
        let painted = picture.get_pixel(300, 125);
        assert!(glass[0] > 230, "{glass:?} {painted:?}");
        assert!((120..140).contains(&glass[1]), "{glass:?} {painted:?}");
        assert!(painted[2] > 230, "{glass:?} {painted:?}");
        assert!(painted[0] < 20, "{glass:?} {painted:?}");
    }
}

#[test]
fn a_missing_library_or_texture_is_only_a_warning() {
    let folder = Folder::new();
    folder
        .write("m.obj", format!("mtllib lost.mtl\nmtllib x.mtl\n{SQUARES}f 1 2 3\n"))
        .write("x.mtl", "newmtl a\nmap_Kd lost.png\n");
    let messages = folder.ok("model m.obj -o m.json").messages;
    assert!(messages.contains("'lost.mtl' was not found"), "{messages}");
    assert!(messages.contains("'lost.png' was not found"), "{messages}");
}

#[test]
fn stl_solids_and_folders() {
    let folder = Folder::new();
    folder.write("two.stl", ascii_stl(&["left cap", "base"]).to_uppercase()).write("set/b.STL", binary_stl());
    folder
        .write("set/a.stl", ascii_stl(&["x", "y"]))
        .write("set/._a.stl", "junk")
        .write("set/notes.txt", "junk");
    assert_eq!(folder.parts("two.stl"), ["LEFT CAP", "BASE"]);
    assert_eq!(folder.parts("set"), ["a", "b"]);
}

#[test]
fn gltf_nodes_are_named_grouped_and_merged() {
    let folder = Folder::new();
    let nodes = r#""nodes": [{"name": "car", "children": [1, 4]}, {"name": "axle", "children": [2, 3]}, {"mesh": 1},
        {"name": "rim", "mesh": 1, "translation": [2, 0, 0]}, {"name": "seat", "children": [5]}, {"mesh": 0, "translation": [4, 0, 0]}]"#;
    folder
        .write("m.glb", glb(nodes))
        .write("m.gltf", document(r#""uri": "my%20data.bin","#, nodes))
        .write("My Data.bin", triangle_bytes());
    assert_eq!(folder.parts("m.glb"), ["twin", "rim", "seat"]);
    assert_eq!(folder.parts("m.gltf --depth 1"), ["axle", "seat"]);
    assert_eq!(folder.parts("m.glb --merge-instances"), ["twin", "seat"]);
    folder.write("s.gltf", gltf(r#""scene": 1, "scenes": [{"nodes": [0]}, {"nodes": [1]}], "nodes": [{"name": "a", "mesh": 0}, {"name": "b", "mesh": 0}]"#));
    assert_eq!([folder.parts("s.gltf"), folder.parts("s.gltf --scene 0")], [["b"], ["a"]]);
}

#[test]
fn gltf_transforms_compose_and_mirror() {
    let folder = Folder::new();
    let nodes = r#""nodes": [{"name": "a", "mesh": 0, "translation": [1, 0, 0], "children": [1]}, {"name": "b", "mesh": 0, "scale": [-2, 2, 1]}]"#;
    folder
        .write("m.gltf", gltf(nodes))
        .figure("model m.gltf --eye 1,0,5 --target 1,0,0 --ortho --fov 53.130102 --size 500x500");
    let ids = Ids::open(&folder.path("ids.png"));
    assert_eq!([ids.at(DVec2::new(270.0, 230.0)), ids.at(DVec2::new(230.0, 100.0))], [1, 2]);
    assert!(ids.area(1).abs_diff(5000) < 120);
    assert!(ids.area(2).abs_diff(20_000) < 240);
}

#[test]
fn a_model_far_away_tiny_or_huge_looks_the_same() {
    let areas = [(1.0, 0.0), (1.0, 6.5e9), (1e-12, 0.0), (1e25, 0.0)].map(|(scale, shift): (f64, f64)| {
        let vertex = |[x, y]: [f64; 2]| format!("v {} {} {shift}\n", x * scale + shift, y * scale - shift);
        let folder = Folder::new();
        folder.write(
            "m.obj",
            [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].map(vertex).concat()
                + "o a\nf 1 2 3\no b\nf 2 3 4\n",
        );
        assert_eq!(labels(&folder.figure("model m.obj --size 400x300")).len(), 2);
        Ids::open(&folder.path("ids.png")).area(1)
    });
    assert!(areas.iter().all(|area| area.abs_diff(areas[0]) < 10), "{areas:?}");
}
