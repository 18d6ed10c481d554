//! A model as it is prepared, written as GLB and opened again. `web/tests` validates such files and shows them.

use serde_json::{Value, json};

use crate::scenes::{Gltf, cube_at, obj, plain, triangles};
use crate::support::{Folder, camera_flags, entries, labels, part, texts};

/// The JSON of a GLB file.
fn document(folder: &Folder, name: &str) -> Value {
    let bytes = folder.read(name);
    let length = u32::from_le_bytes(*bytes[12..].first_chunk().unwrap()) as usize;
    serde_json::from_slice(&bytes[20..][..length]).unwrap()
}

/// The id, the name and the text of every part and point.
fn wordings(layout: &Value) -> Vec<String> {
    let mut all: Vec<String> =
        entries(layout).map(|entry| format!("{} {} {}", entry["id"], entry["name"], entry["text"])).collect();
    all.sort();
    all
}

/// The flags that give the camera of a file that mixlabel has written.
fn own_camera(document: &Value) -> String {
    let node = document["nodes"].as_array().unwrap().iter().find(|node| node["camera"] == 0).unwrap();
    let fov = document["cameras"][0]["perspective"]["yfov"].as_f64().unwrap().to_degrees();
    let target = &document["scenes"][0]["extras"]["mixlabel"]["target"];
    camera_flags(
        &json!({"camera": {"eye": node["translation"], "target": target, "up": [0.0, 1.0, 0.0], "fov": fov}}),
    )
}

/// Writes a figure as GLB, and compares what its camera shows of that with the figure. Gives both layouts.
fn round_trip(folder: &Folder, input: &str) -> [Value; 2] {
    const PAGE: &str = "--size 480x360 --look plain --no-orientation";
    folder.ok(&format!("model {input} {PAGE} -o a.glb -o a.png -o a.json"));
    let camera = own_camera(&document(folder, "a.glb"));
    folder.ok(&format!("model a.glb {PAGE} {camera} -o b.json"));
    let [first, second] =
        [format!("{input} {}", camera_flags(&folder.json("a.json"))), format!("a.glb {camera}")].map(
            |line| {
                folder.ok(&format!("model {line} {PAGE} --except * -o bare.png"));
                folder.image("bare.png")
            },
        );
    let differing = first
        .pixels()
        .zip(second.pixels())
        .filter(|(a, b)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 40));
    let differing = differing.count();
    assert!(differing < first.pixels().len() / 100, "{input}: {differing} pixels differ");
    [folder.json("a.json"), folder.json("b.json")]
}

#[test]
fn it_opens_with_the_same_picture_ids_names_and_texts() {
    let folder = Folder::new();
    folder.write("points.csv", "name,x,y,z\nthe_middle,0,0,0\n");
    for input in [
        "demo:gearbox --explode 0.3",
        "demo:cell --reveal",
        "demo:fork --points points.csv --up z",
        "$ASSETS/samples/lighthouse.obj",
        "$ASSETS/samples/lamp.urdf --joint swivel=-40",
    ] {
        let [first, second] = round_trip(&folder, &format!("{input} --colors file"));
        assert_eq!(wordings(&first), wordings(&second), "{input}");
    }
}

#[test]
fn a_cut_is_kept_and_copies_still_count_those_that_it_takes_away() {
    let folder = Folder::new();
    let bolts = [6.0, 2.0, 0.0].map(|x| ("bolt", cube_at(x)));
    let mut gltf = Gltf::new();
    for (name, block) in bolts.into_iter().chain([("beam", [0.0, -2.0, 0.0, 7.0, 1.0, 1.0])]) {
        gltf.part(name, "", &triangles(block));
    }
    folder.write("m.gltf", gltf.text());
    let [first, second] = round_trip(&folder, "m.gltf --clip x=0.6 --colors file");
    assert_eq!(texts(&first), ["beam", "bolt ×3"]);
    assert_eq!(texts(&second), texts(&first));
    assert_eq!(entries(&second).count(), 3);
}

#[test]
fn textures_and_many_instances_are_kept() {
    let folder = Folder::new();
    let mut gltf = Gltf::new();
    let tile = gltf.part("tile", "", &triangles([0.0, 0.0, 0.0, 0.9, 0.9, 0.2]));
    gltf.paint(tile, plain([0.8, 0.1, 0.1]));
    let places: Vec<[f32; 3]> =
        (0..120_u8).map(|index| [(index % 12).into(), (index / 12).into(), 0.0]).collect();
    gltf.0["nodes"][tile]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": gltf.accessor(&places)}}});
    let corners = [[0.0, 0.0, 1.0], [9.0, 0.0, 1.0], [0.0, 5.0, 1.0]];
    let flag = gltf.part("flag", "", &corners);
    let texture = gltf.texture(&[[0, 0, 255], [255, 255, 0]], json!({"magFilter": 9728}));
    gltf.paint(flag, json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": texture}}}));
    gltf.primitive_of(flag)["attributes"]["TEXCOORD_0"] =
        gltf.accessor(&[[0.0, 0.0], [3.0, 0.0], [0.0, 1.0]]).into();
    folder.write("m.gltf", gltf.text());
    let [_, second] = round_trip(&folder, "m.gltf");
    assert_eq!(texts(&second), ["flag", "tile ×120"]);
    assert_eq!(document(&folder, "a.glb")["nodes"].as_array().unwrap().len(), 4);
}

#[test]
fn the_names_table_goes_along_and_hidden_parts_do_not() {
    let folder = Folder::new();
    folder.write(
        "m.obj",
        obj(&[("a", cube_at(0.0)), ("b", cube_at(2.0)), ("c", cube_at(4.0)), ("d", cube_at(6.0))]),
    );
    folder.write(
        "n.csv",
        "name,text,note,hide,group\na,gone,,yes,\nb,Left_Cube.001,a remark,,\nc,c,,,pair\nd,d,,,pair\n",
    );
    folder.ok("model m.obj --names n.csv --credit Somebody -o a.glb");
    let layout = folder.figure("model a.glb -o a.svg");
    assert_eq!(texts(&layout), ["Left_Cube.001", "pair"]);
    assert_eq!((&part(&layout, "b")["id"], entries(&layout).count()), (&json!(2), 3));
    assert!(folder.text("a.svg").contains("a remark"));
    assert_eq!(document(&folder, "a.glb")["asset"]["copyright"], "Somebody");
}

#[test]
fn lengths_are_metres_if_the_unit_is_known_and_stay_unknown_if_not() {
    let folder = Folder::new();
    folder.write("m.obj", obj(&[("rod", [0.0, 0.0, 0.0, 200.0, 1.0, 1.0])]));
    folder.ok("model m.obj --units mm -o known.glb");
    folder.ok("model m.obj -o unknown.glb");
    let nodes = document(&folder, "known.glb")["nodes"].clone();
    assert!((nodes[1]["scale"][0].as_f64().unwrap() - 0.1).abs() < 0.005, "{nodes}");
    folder.says("model known.glb --scale-bar -o a.svg", "0.20 m from corner to corner");
    assert!(folder.run("model unknown.glb --scale-bar -o a.svg").messages.contains("states no unit"));
}

#[test]
fn extras_that_people_type_give_texts_and_points() {
    let folder = Folder::new();
    let mut gltf = Gltf::new();
    let nodes = [0.0, 2.0, 4.0, 6.0].map(|x| gltf.part("Cube", "", &triangles(cube_at(x))));
    let pair = gltf.parent("Empty", &nodes[..2]);
    gltf.0["nodes"][pair]["extras"] = json!({"mixlabel": "both halves"});
    gltf.0["nodes"][nodes[2]]["extras"] = json!({"mixlabel": false});
    gltf.0["nodes"][nodes[3]]["extras"] = json!({"mixlabel": {"text": "odd", "priority": "high"}});
    gltf.add("nodes", json!({"translation": [0.5, 0.5, 1.0], "extras": {"mixlabel": {"text": "spot"}}}));
    folder.write("m.gltf", gltf.text());
    folder.says("model m.gltf -o a.json", "'mixlabel' in the extras of node 3 is left out");
    let layout = folder.json("a.json");
    assert_eq!(texts(&layout), ["Cube", "both halves", "spot"]);
    assert_eq!(labels(&layout).len() + 1, entries(&layout).count());
}

#[test]
fn what_cannot_be_written_or_goes_missing_is_named() {
    let folder = Folder::new();
    folder.write("n.csv", "id,hide\n1,yes\n");
    folder.fails("image $ASSETS/samples/egg.png -o a.glb", 1, "only a model can be written as GLB");
    folder.fails("model demo:spheres-1 --names n.csv -o a.glb", 1, "no part of the model is shown");
    folder.says("model demo:spheres-2 --numbers --look lines -o a.glb", "has no balloons or line drawing");
    folder.says("model demo:spheres-2 --live -o a.png", "--live has no effect");
}

#[cfg(not(feature = "live"))]
#[test]
fn without_its_feature_a_live_page_says_how_to_get_it() {
    Folder::new().fails("model demo:gearbox --live -o a.html", 1, "--features live");
}
