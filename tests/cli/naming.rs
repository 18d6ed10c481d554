//! Raw exports get texts that can be printed, and copies of a part share a label.

use serde_json::{Value, json};

use crate::judge::Ids;
use crate::scenes::{Gltf, cube_at, obj, obj_object, triangles};
use crate::support::{FRONT, Folder, entries, labels, part, unplaced};

/// The column `text` of `mixlabel parts`.
pub fn texts(folder: &Folder, line: &str) -> Vec<String> {
    let table = folder.ok(&format!("parts {line}")).out;
    csv::Reader::from_reader(table.as_bytes()).records().map(|row| row.unwrap()[2].to_owned()).collect()
}

pub fn captions(layout: &Value) -> Vec<&str> {
    labels(layout).iter().map(|label| label["text"].as_str().unwrap()).collect()
}

/// Each box has another shape.
pub fn odd_box(index: u8) -> Vec<[f32; 3]> {
    triangles([f32::from(index) * 2.0, 0.0, 0.0, 1.0, 1.0 + f32::from(index) / 4.0, 1.0])
}

#[test]
fn a_placeholder_gives_way_to_the_mesh_the_parent_or_the_material() {
    let mut gltf = Gltf::new();
    let by_mesh =
        [gltf.part("NAUO7", "idler_arm", &odd_box(0)), gltf.part("=>[0:1:1:9]", "cam", &odd_box(1))];
    let bodies =
        [gltf.part("=>[0:1:1:4]", "SHELL", &odd_box(2)), gltf.part("=>[0:1:1:5]", "SOLID", &odd_box(3))];
    let by_parent = gltf.parent("rivet:2", &bodies);
    let by_material = gltf.part("Object_12", "Object_3", &odd_box(4));
    gltf.paint(by_material, json!({"name": "gasket.004"}));
    let piece = gltf.part("knob_Brass_0", "knob_Brass_0", &odd_box(5));
    gltf.paint(piece, json!({"name": "Brass"}));
    let knob = gltf.parent("knob", &[piece]);
    let nameless = gltf.part("Object_13", "Mesh.002", &odd_box(6));
    gltf.parent("press", &[by_mesh[0], by_mesh[1], by_parent, by_material, knob, nameless]);
    let folder = Folder::new();
    folder.write("m.gltf", gltf.text());
    assert_eq!(texts(&folder, "m.gltf"), ["idler arm", "cam", "rivet", "rivet", "gasket", "knob", "part 7"]);
    assert_eq!(folder.parts("m.gltf")[0], "NAUO7");
    assert_eq!(texts(&folder, "m.gltf --raw-names")[4], "Object 12");

    // The two bodies are one rivet.
    let layout = folder.figure("model m.gltf --azimuth 0");
    let rivet = labels(&layout).iter().find(|label| label["text"] == "rivet").unwrap();
    assert_eq!([&rivet["members"], &rivet["quantity"]], [&json!([3, 4]), &json!(1)]);
}

#[test]
fn sketchfab_s_nodes_lose_their_numbers() {
    let mut gltf = Gltf::new();
    let meshes =
        [gltf.part("Object_4", "Object_0", &odd_box(0)), gltf.part("Object_6", "Object_1", &odd_box(1))];
    let nodes = [gltf.parent("visor_0", &meshes[..1]), gltf.parent("strap 2_1", &meshes[1..])];
    let root = gltf.parent("GLTF_SceneRootNode", &nodes);
    gltf.parent("Sketchfab_model", &[root]);
    assert_eq!(texts(Folder::new().write("m.gltf", gltf.text()), "m.gltf"), ["visor", "strap 2"]);
}

#[test]
fn tidying_is_told_once_and_old_texts_still_find_their_parts() {
    let folder = Folder::new();
    folder.write("m.obj", obj(&[("QX_F_radius_L", cube_at(0.0)), ("QX_F_ulna_L", cube_at(2.0))]));
    let messages = folder.ok("model m.obj --orbit 3 -o {frame}.json").messages;
    assert_eq!(messages.matches("'QX_F_'").count(), 1, "{messages}");
    assert!(messages.contains("--raw-names"));
    assert!(!folder.ok("model m.obj --raw-names -o a.json").messages.contains("tidied"));

    for glob in ["QX~F~ulna~L", "qx_f_u*", "ulna*"] {
        assert_eq!(captions(&folder.figure(&format!("model m.obj --only {glob}"))), ["ulna L"]);
    }
    folder.write("n.csv", "name,text\nQX F radius L,QX_F_SpokeBone.001\nulna L,ell\n");
    assert_eq!(captions(&folder.figure("model m.obj --names n.csv")), ["QX_F_SpokeBone.001", "ell"]);
    folder.write("p.json", r#"{"labels": [{"name": "QX F ulna L", "box": [9, 9, 60, 16], "pinned": true}]}"#);
    assert_eq!(part(&folder.figure("model m.obj --pins p.json"), "QX_F_ulna_L")["pinned"], true);
}

#[test]
fn a_file_without_real_names_says_so_until_a_table_gives_some() {
    let folder = Folder::new();
    folder.write("m.obj", obj_object("Object_1", &odd_box(0)) + &obj_object("Cube.004", &odd_box(1)));
    let messages = folder.ok("model m.obj -o a.json").messages;
    assert!(messages.contains("no real names") && messages.contains("mixlabel parts"), "{messages}");
    folder.write("n.csv", "id,text\n1,hub\n2,rim\n");
    assert!(!folder.ok("model m.obj --names n.csv -o a.json").messages.contains("note"));
}

const RAIL: [f32; 6] = [-1.0, -1.0, 0.0, 9.0, 1.0, 1.0];

/// A rail with four pegs, stored in each of the ways that exporters have.
fn pegs(folder: &Folder) -> [&'static str; 6] {
    let places = [0.0, 2.0, 4.0, 6.0];
    let with_rail = |build: &dyn Fn(&mut Gltf)| {
        let mut gltf = Gltf::new();
        gltf.part("rail", "", &triangles(RAIL));
        build(&mut gltf);
        gltf.text()
    };
    let shared = with_rail(&|gltf| {
        let mesh = gltf.mesh("", &triangles(cube_at(0.0)));
        for x in places {
            gltf.add("nodes", json!({"name": "peg", "mesh": mesh, "translation": [x, 0, 0]}));
        }
    });
    let same_accessors = with_rail(&|gltf| {
        let positions = gltf.accessor(&triangles(cube_at(0.0)));
        for x in places {
            let mesh = gltf.add("meshes", json!({"primitives": [{"attributes": {"POSITION": positions}}]}));
            gltf.add("nodes", json!({"name": format!("peg:{x}"), "mesh": mesh, "translation": [x, 0, 0]}));
        }
    });
    let baked = with_rail(&|gltf| {
        for x in places {
            gltf.part(&format!("peg.00{x}"), "", &triangles(cube_at(x)));
        }
    });
    let instanced = with_rail(&|gltf| {
        let shifts = gltf.accessor(&places.map(|x| [x, 0.0, 0.0]));
        let node = gltf.part("peg", "", &triangles(cube_at(0.0)));
        gltf.0["nodes"][node]["extensions"] =
            json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": shifts}}});
    });
    folder.write("shared.gltf", shared).write("accessors.gltf", same_accessors);
    folder.write("baked.gltf", baked).write("instanced.gltf", instanced);
    folder.write("m.obj", obj(&[("rail", RAIL)]) + &obj(&places.map(|x| ("peg", cube_at(x)))));
    [
        "shared.gltf",
        "accessors.gltf",
        "baked.gltf",
        "instanced.gltf",
        "m.obj",
        "accessors.gltf --merge-instances",
    ]
}

fn colors_by_id(folder: &Folder, line: &str) -> Vec<[u8; 4]> {
    folder.ok(&format!("model {line} {FRONT} --except * -o p.png --ids i.png"));
    let ids = Ids::open(&folder.path("i.png"));
    let picture = folder.image("p.png");
    let centres = ids.legible().into_iter().map(|id| ids.centroid(id));
    centres.map(|centre| picture.get_pixel(centre.x as u32, centre.y as u32).0).collect()
}

#[test]
fn copies_share_a_label_and_a_colour_however_the_file_stores_them() {
    let folder = Folder::new();
    for input in pegs(&folder) {
        let layout = folder.figure(&format!("model {input} --size 640x400"));
        assert_eq!(captions(&layout), ["rail", "peg ×4"], "{input}");
        let peg = &labels(&layout)[1];
        assert_eq!(peg["quantity"], 4);
        assert_eq!(peg["members"].as_array().unwrap().len(), entries(&layout).count() - 1);
        for other in unplaced(&layout) {
            assert_eq!([&other["reason"], &other["labelled_by"]], [&json!("excluded"), &peg["id"]]);
        }
    }
    assert_eq!(folder.parts("accessors.gltf --merge-instances").len(), 2);
    assert_eq!(
        captions(&folder.figure("model baked.gltf --repeats each")),
        ["rail", "peg", "peg", "peg", "peg"]
    );
    assert_eq!(captions(&folder.figure("model baked.gltf --hide peg.002")), ["rail", "peg ×3"]);
    let colors = colors_by_id(&folder, "baked.gltf");
    assert!(colors[1..].iter().all(|color| *color == colors[1] && *color != colors[0]));
}

#[test]
fn namesakes_of_other_shapes_keep_their_own_labels() {
    let mut gltf = Gltf::new();
    for index in 0..2 {
        gltf.part("shim", "", &odd_box(index));
    }
    let layout = Folder::new().write("m.gltf", gltf.text()).figure("model m.gltf");
    assert_eq!(captions(&layout), ["shim", "shim"]);
}

#[test]
fn the_label_is_on_the_copy_that_shows_best_or_is_pinned_and_seldom_moves() {
    let folder = Folder::new();
    let wall = [-0.5, 0.3, 2.0, 4.0, 1.0, 0.1];
    folder.write(
        "m.obj",
        obj(&[
            ("peg.001", cube_at(0.0)),
            ("peg.002", cube_at(2.0)),
            ("peg.003", cube_at(4.0)),
            ("wall", wall),
        ]),
    );
    assert_eq!(labels(&folder.figure(&format!("model m.obj {FRONT}")))[0]["id"], 3);
    folder.write(
        "p.json",
        r#"{"labels": [{"id": 1, "name": "peg.001", "box": [9, 270, 60, 16], "pinned": true}]}"#,
    );
    assert_eq!(labels(&folder.figure(&format!("model m.obj {FRONT} --pins p.json")))[0]["id"], 1);

    folder.ok("model m.obj --hide wall --size 400x300 --numbers --azimuth -10 --orbit 20 --sweep 20 -o {frame}.json");
    let ids: Vec<Value> =
        (0..20).map(|frame| labels(&folder.json(&format!("{frame:03}.json")))[0]["id"].clone()).collect();
    assert!(ids.iter().all(|id| *id == ids[0]), "{ids:?}");
}

#[test]
fn a_names_table_groups_parts_by_one_text_or_one_group() {
    let folder = Folder::new();
    let parts = (0..).zip(["a", "b", "c", "d"]).map(|(index, name)| obj_object(name, &odd_box(index)));
    folder.write("m.obj", parts.collect::<String>());
    folder.write("n.csv", "name,text,group\na,lobes,\nb,lobes,\nc,c,drive\nd,d,drive\n");
    let layout = folder.figure("model m.obj --names n.csv");
    assert_eq!(captions(&layout), ["lobes", "drive"]);
    assert_eq!(
        [&labels(&layout)[0]["members"], &labels(&layout)[1]["members"]],
        [&json!([1, 2]), &json!([3, 4])]
    );

    // The table as it is printed changes nothing.
    pegs(&folder);
    folder.write("n.csv", folder.ok("parts baked.gltf").out);
    assert_eq!(folder.figure("model baked.gltf --names n.csv"), folder.figure("model baked.gltf"));
}

#[test]
fn the_legend_and_the_csv_file_are_a_parts_list() {
    let folder = Folder::new();
    pegs(&folder);
    folder.write("n.csv", "name,text\nrail,\"=rail, long\"\n");
    let layout = folder.figure("model baked.gltf --names n.csv --numbers -o list.csv -o a.pdf");
    let mut lines = [
        format!("{},\"'=rail, long\",1,yes", labels(&layout)[0]["number"]),
        format!("{},peg,4,yes", labels(&layout)[1]["number"]),
    ];
    lines.sort();
    assert_eq!(folder.text("list.csv"), format!("item,name,quantity,shown\n{}\n", lines.join("\n")));
    let printed = folder.pdf_text("a.pdf");
    assert!(["Item", "Name", "Qty", "peg", "4"].iter().all(|word| printed.contains(word)), "{printed}");
    folder.fails("model baked.gltf --names n.csv -o n.csv", 1, "input");
}

#[test]
fn parts_that_touch_differ_in_colour_unless_the_file_s_are_asked_for() {
    let folder = Folder::new();
    let row = |colors: &[[f32; 3]]| {
        let mut gltf = Gltf::new();
        for (index, &color) in (0_u8..).zip(colors) {
            let node = gltf.part(&format!("slab {index}"), "", &triangles(cube_at(index.into())));
            gltf.paint(node, crate::scenes::plain(color));
        }
        folder.write("m.gltf", gltf.text());
    };
    let distance =
        |a: [u8; 4], b: [u8; 4]| (0..3).map(|channel| a[channel].abs_diff(b[channel])).max().unwrap();
    let [red, blue, green] = [[0.4, 0.02, 0.02], [0.02, 0.02, 0.5], [0.02, 0.4, 0.02]];

    row(&[red, red, red, red, blue]);
    let file = colors_by_id(&folder, "m.gltf --colors file");
    let auto = colors_by_id(&folder, "m.gltf");
    assert_eq!(file[0], file[3]);
    assert!(auto.windows(2).all(|pair| distance(pair[0], pair[1]) > 30), "{auto:?}");
    assert_eq!(auto[4], file[4]);
    assert_ne!(colors_by_id(&folder, "m.gltf --colors distinct")[4], file[4]);

    // A colour that only a few have keeps its hue.
    row(&[red, red, blue, green, red, blue]);
    let file = colors_by_id(&folder, "m.gltf --colors file");
    let auto = colors_by_id(&folder, "m.gltf");
    assert!((15..60).contains(&distance(auto[0], auto[1])), "{auto:?}");
    assert_eq!(auto[2..], file[2..]);
}

#[test]
fn a_material_s_name_goes_from_a_part_s_name_unless_it_is_meant() {
    let mut gltf = Gltf::new();
    let named = [
        ("bumper_Chrome_0", "Chrome"),
        ("bonnet_Paint_mat", "Paint_mat"),
        ("seat_Material.002", "Material.002"),
        ("renal_vein", "vein"),
        ("mirror [Glass]", "Glass"),
        ("mirror [Plastic]", "Plastic"),
    ];
    for (index, (name, material)) in (0..).zip(named) {
        let node = gltf.part(name, "", &odd_box(index));
        gltf.paint(node, json!({"name": material}));
    }
    let piece = gltf.part("door.l_Oak_0", "", &odd_box(6));
    gltf.paint(piece, json!({"name": "Oak"}));
    gltf.parent("door.l", &[piece]);
    let expected = ["bumper", "bonnet", "seat", "renal vein", "mirror (Glass)", "mirror (Plastic)", "door L"];
    assert_eq!(texts(Folder::new().write("m.gltf", gltf.text()), "m.gltf"), expected);
}

#[test]
fn a_piece_that_is_named_after_its_material_keeps_its_position() {
    let mut gltf = Gltf::new();
    for (side, position) in [(0, "FL"), (6, "RR")] {
        let mut children = vec![gltf.part(&format!("{position}_Rubber_0"), "", &odd_box(side))];
        gltf.paint(children[0], json!({"name": "Rubber"}));
        children.extend(
            (1..6).map(|index| gltf.part(&format!("stud {}", side + index), "", &odd_box(side + index))),
        );
        gltf.parent(position, &children);
    }
    let texts = texts(Folder::new().write("m.gltf", gltf.text()), "m.gltf");
    assert_eq!([&texts[0], &texts[6]], ["FL Rubber", "RR Rubber"]);
}
