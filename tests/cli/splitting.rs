//! What makes a part, and where its text comes from, when the file's own division does not serve.

use serde_json::json;

use crate::meshes::three_mf;
use crate::naming::{captions, odd_box, texts};
use crate::scenes::{Block, Gltf, cube_at, obj, obj_object, triangles};
use crate::support::Folder;
use crate::volumes::{LPS, names, nrrd, voxels};

/// An OBJ file with a group for each box.
fn groups(boxes: &[(&str, Block)]) -> String {
    obj(boxes).replace("o ", "g ")
}

fn tall(x: f32, height: f32) -> Block {
    [x, 0.0, 0.0, 1.0, height, 1.0]
}

/// The `<mesh>` of a 3MF object. Each box has 12 triangles, with these attributes.
fn mesh_of(boxes: &[(Block, &str)]) -> String {
    let corners = boxes.iter().flat_map(|&(block, _)| triangles(block));
    let vertices: Vec<String> =
        corners.map(|[x, y, z]| format!("<vertex x='{x}' y='{y}' z='{z}'/>")).collect();
    let faces = (0..vertices.len())
        .step_by(3)
        .map(|at| format!("<triangle v1='{at}' v2='{}' v3='{}' {}/>", at + 1, at + 2, boxes[at / 36].1));
    format!(
        "<mesh><vertices>{}</vertices><triangles>{}</triangles></mesh>",
        vertices.concat(),
        faces.collect::<String>()
    )
}

#[test]
fn a_model_of_one_part_is_offered_a_split_by_its_materials() {
    let mut gltf = Gltf::new();
    let mut primitives = Vec::new();
    for (index, name) in (0..).zip(["blade", "grip"]) {
        let [positions, material] =
            [gltf.accessor(&odd_box(index)), gltf.add("materials", json!({"name": name}))];
        primitives.push(json!({"attributes": {"POSITION": positions}, "material": material}));
    }
    let mesh = gltf.add("meshes", json!({"primitives": primitives}));
    gltf.add("nodes", json!({"name": "knife", "mesh": mesh}));
    let model = format!(
        "<model><resources><basematerials id='1'><base name='blade' displaycolor='#888888'/>\
         <base name='grip' displaycolor='#442200'/></basematerials><object id='2' pid='1' pindex='0'>{}</object>\
         </resources><build><item objectid='2'/></build></model>",
        mesh_of(&[(tall(0.0, 3.0), ""), (cube_at(2.0), "p1='1'")])
    );
    let folder = Folder::new();
    folder.write("m.gltf", gltf.text()).write("m.3mf", three_mf(&[("3D/3dmodel.model", &model)]));
    for file in ["m.gltf", "m.3mf"] {
        folder.says(&format!("parts {file}"), "the model is one part; --split material");
        folder.is_silent_on(&format!("parts {file} --split material"), "warning");
        assert_eq!(texts(&folder, &format!("{file} --split material")), ["blade", "grip"]);
    }
    folder
        .write("m.obj", obj(&[("a", cube_at(0.0))]))
        .says("parts m.obj --split material", "finds no materials");
    folder.is_silent_on("parts m.obj", "--split");
}

#[test]
fn shells_are_the_connected_pieces_and_their_copies_share_a_label() {
    let folder = Folder::new();
    // The last two boxes share their corners.
    let boxes = [cube_at(0.0), cube_at(2.0), cube_at(4.0), cube_at(5.0)];
    folder.write("m.obj", obj_object("stack", &boxes.map(triangles).concat()));
    folder.says("parts m.obj", "--split shell");
    assert_eq!(captions(&folder.figure("model m.obj --split shell")), ["stack 1 ×2", "stack 3"]);

    let islands = voxels(|voxel| match voxel {
        [1..4, 2..6, 2..6] | [8..14, 2..9, 2..9] => 3,
        [18..22, 2..6, 2..6] => 4,
        _ => 0,
    });
    folder.write("a.nrrd", nrrd(LPS, &islands)).write("n.txt", "3 node\n4 cyst\n");
    let layout = folder.figure("model a.nrrd --names n.txt --split shell --view front");
    assert_eq!(names(&layout), [(3, "node"), (4, "cyst"), (5, "node piece 2")]);
    assert!(folder.ids().area(3) > folder.ids().area(5));
}

#[test]
fn texts_come_from_a_key_of_the_extras_as_they_are() {
    let mut gltf = Gltf::new();
    for index in 0..3 {
        gltf.part(&format!("Cube.00{index}"), "", &odd_box(index));
    }
    gltf.0["nodes"][0]["extras"] = json!({"tag": "P_101.001", "pset": {"mark": 7}});
    gltf.0["meshes"][1]["extras"] = json!({"Tag": "CheckValve"});
    let folder = Folder::new();
    folder.write("m.gltf", gltf.text()).says("parts m.gltf", "--text-from can take texts");
    for flags in ["", "--raw-names"] {
        assert_eq!(
            texts(&folder, &format!("m.gltf --text-from tag {flags}"))[..2],
            ["P_101.001", "CheckValve"]
        );
    }
    assert_eq!(texts(&folder, "m.gltf --text-from pset.mark")[0], "7");
    folder.says("parts m.gltf --text-from tga", "3 of its 3 parts have no 'tga'");
}

#[test]
fn sketchup_s_paths_are_a_tree_and_sweet_home_s_pieces_are_objects() {
    let folder = Folder::new();
    folder.write(
        "m.obj",
        groups(&[
            ("Mesh1 Wheel Cart Model", cube_at(0.0)),
            ("Mesh2 Wheel Cart Model", tall(1.0, 2.0)),
            ("Mesh3 Wheel Cart Model", cube_at(3.0)),
            ("Mesh4 Wheel Cart Model", tall(4.0, 2.0)),
            ("Mesh5 Group2 Handle Cart Model", tall(6.0, 3.0)),
            ("Mesh6 Sack Model", tall(8.0, 4.0)),
        ]),
    );
    assert_eq!(captions(&folder.figure("model m.obj")), ["Wheel ×2", "Handle", "Sack"]);
    assert_eq!(folder.parts("m.obj")[5], "Mesh6 Sack Model");
    assert_eq!(texts(&folder, "m.obj --depth 1"), ["Cart", "Sack"]);
    folder.is_silent_on("parts m.obj --depth 1", "warning");

    let pieces = [("Desk_1", cube_at(0.0)), ("Desk_2", tall(1.0, 2.0)), ("Shelf_3", tall(3.0, 3.0))];
    assert_eq!(texts(folder.write("m.obj", groups(&pieces)), "m.obj"), ["Desk 1", "Desk 2", "Shelf 3"]);
    folder.write("m.obj", format!("# Generated by Sweet Home 3D 7.0\n{}", groups(&pieces)));
    assert_eq!(captions(&folder.figure("model m.obj")), ["Desk", "Shelf"]);

    // Settings of an earlier release keep the texts that they were saved with.
    folder.write("old.toml", "version = 2\n");
    assert_eq!(captions(&folder.figure("model m.obj --config old.toml")), ["Desk 1", "Desk 2", "Shelf 3"]);
}

#[test]
fn a_slicer_s_volumes_are_parts_unless_they_only_modify_the_print() {
    let boxes = [tall(0.0, 1.0), tall(2.0, 2.0), tall(4.0, 3.0), tall(6.0, 4.0)].map(|block| (block, ""));
    let model = format!(
        "<model><resources><object id='4'>{}</object></resources><build><item objectid='4'/></build></model>",
        mesh_of(&boxes)
    );
    let kinds = [
        ("hook", "ModelPart"),
        ("dense", "ParameterModifier"),
        ("hole", "NegativeVolume"),
        ("rail", "ModelPart"),
    ];
    let volumes = (0..).step_by(12).zip(kinds).map(|(first, (name, kind))| {
        format!(
            "<volume firstid='{first}' lastid='{}'><metadata key='name' value='{name}'/>\
             <metadata key='volume_type' value='{kind}'/></volume>",
            first + 11
        )
    });
    let config = format!("<config><object id='4'>{}</object></config>", volumes.collect::<String>());
    let folder = Folder::new();
    folder.write(
        "m.3mf",
        three_mf(&[("3D/3dmodel.model", &model), ("Metadata/Slic3r_PE_model.config", &config)]),
    );
    assert_eq!(folder.parts("m.3mf"), ["hook", "rail"]);
    folder.says("parts m.3mf", "its negative volumes are not cut out");
}
