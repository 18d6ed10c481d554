//! What the glTF specification asks of a picture, on both back ends.

use serde_json::{Value, json};

use crate::judge::Ids;
use crate::scenes::{Gltf, cube_at, inside_out, plain, triangles};
use crate::support::{FRONT, Folder, labels, part};

const BACKENDS: [&str; 2] = ["cpu", "gpu"];
const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLACK: [u8; 3] = [0; 3];
const SQUARE: [[f32; 2]; 6] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

/// A square that fills the frame of [`stripes`]. Its first coordinates run from 0 to 2, and its second are all 0.75.
fn screen(gltf: &mut Gltf) -> usize {
    let node = gltf.part("screen", "", &SQUARE.map(|[x, y]| [2.0 * x - 1.0, 2.0 * y - 1.0, 0.0]));
    for (set, uvs) in [SQUARE.map(|[x, y]| [2.0 * x, y]), [[0.75; 2]; 6]].into_iter().enumerate() {
        let accessor = gltf.accessor(&uvs);
        gltf.primitive_of(node)["attributes"][format!("TEXCOORD_{set}")] = accessor.into();
    }
    node
}

/// A letter for the colour at eight places across the picture: red, green, blue, or a mixture.
#[track_caller]
fn stripes(gltf: &Gltf) -> String {
    let folder = Folder::new();
    folder.write("m.gltf", gltf.text());
    let [cpu, gpu] = BACKENDS.map(|backend| {
        folder.ok(&format!("model m.gltf --eye 0,0,1 --target 0,0,0 --fov 90 --size 160x160 --except * --backend {backend} -o a.png"));
        let picture = folder.image("a.png");
        let letters = (0..8).map(|step| match picture.get_pixel(10 + 20 * step, 80).0 {
            [200..=255, ..30, ..30, _] => 'r',
            [..30, 200..=255, ..30, _] => 'g',
            [..30, ..30, 200..=255, _] => 'b',
            _ => '~',
        });
        letters.collect::<String>()
    });
    assert_eq!(cpu, gpu);
    cpu
}

fn textured(texels: &[[u8; 3]], sampler: Value, material: impl Fn(usize) -> Value) -> Gltf {
    let mut gltf = Gltf::new();
    let node = screen(&mut gltf);
    let texture = gltf.texture(texels, sampler);
    gltf.paint(node, material(texture));
    gltf
}

#[test]
fn samplers_say_how_a_texture_repeats_and_whether_it_is_smooth() {
    for (sampler, expected) in [
        (json!({"magFilter": 9728}), "rrggrrgg"),
        (json!({"magFilter": 9728, "wrapS": 33071}), "rrgggggg"),
        (json!({"magFilter": 9728, "wrapS": 33648}), "rrggggrr"),
        (json!({"wrapS": 33071}), "r~~ggggg"),
        (json!({}), "~~~~~~~~"),
    ] {
        let gltf = textured(
            &[RED, GREEN],
            sampler,
            |index| json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": index}}}),
        );
        assert_eq!(stripes(&gltf), expected);
    }
}

#[test]
fn a_texture_transform_may_pick_other_coordinates() {
    let gltf = textured(&[RED, GREEN], json!({}), |index| {
        let used = json!({"index": index, "extensions": {"KHR_texture_transform": {"texCoord": 1}}});
        json!({"pbrMetallicRoughness": {"baseColorTexture": used}})
    });
    assert_eq!(stripes(&gltf), "gggggggg");
}

#[test]
fn emission_adds_to_the_base_colour() {
    let sharp = || json!({"magFilter": 9728});
    let black = json!({"baseColorFactor": [0, 0, 0, 1]});
    let by_factor =
        textured(&[BLACK], sharp(), |_| json!({"pbrMetallicRoughness": black, "emissiveFactor": [0, 0, 1]}));
    assert_eq!(stripes(&by_factor), "bbbbbbbb");
    let by_texture = textured(
        &[RED, GREEN],
        sharp(),
        |index| json!({"pbrMetallicRoughness": black, "emissiveFactor": [1, 1, 1], "emissiveTexture": {"index": index}}),
    );
    assert_eq!(stripes(&by_texture), "rrggrrgg");
    let over_texture = textured(&[RED, BLACK], sharp(), |index| {
        json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": index}}, "emissiveFactor": [0, 0.25, 0],
            "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 4}}})
    });
    assert_eq!(stripes(&over_texture), "~~gg~~gg");
}

#[test]
fn a_transmission_texture_says_where_a_surface_is_glass() {
    for (texels, expected) in [([BLACK, BLACK], "rrrrrrrr"), ([BLACK, RED], "rr~~rr~~")] {
        let mut gltf = textured(&texels, json!({"magFilter": 9728}), |index| {
            let mut material = plain([1.0, 0.0, 0.0]);
            material["extensions"]["KHR_materials_transmission"] =
                json!({"transmissionFactor": 1, "transmissionTexture": {"index": index}});
            material
        });
        let behind = gltf.part("behind", "", &triangles([-3.0, -3.0, -2.0, 6.0, 6.0, 1.0]));
        gltf.paint(behind, plain([0.0, 0.0, 1.0]));
        assert_eq!(stripes(&gltf), expected);
    }
}

fn ids(gltf: &Gltf, flags: &str) -> Ids {
    let folder = Folder::new();
    folder.write("m.gltf", gltf.text()).figure(&format!("model m.gltf {flags}"));
    Ids::open(&folder.path("ids.png"))
}

#[test]
fn morph_targets_take_the_node_s_weights_or_else_the_mesh_s() {
    let mut gltf = Gltf::new();
    let cube = triangles(cube_at(0.0));
    let stretch = gltf.accessor(&cube.iter().map(|point| [0.0, 2.0 * point[1], 0.0]).collect::<Vec<_>>());
    let node = gltf.part("by mesh", "", &cube);
    gltf.primitive_of(node)["targets"] = json!([{"POSITION": stretch}]);
    gltf.0["meshes"][0]["weights"] = json!([1]);
    gltf.add("nodes", json!({"name": "by node", "mesh": 0, "weights": [0.5], "translation": [2, 0, 0]}));
    gltf.part("plain", "", &triangles(cube_at(4.0)));
    let ids = ids(&gltf, FRONT);
    assert_eq!([1, 2].map(|id| (ids.area(id) as f64 / ids.area(3) as f64).round()), [3.0, 2.0]);
}

#[test]
fn an_invisible_node_hides_all_under_it_and_keeps_its_id() {
    let mut gltf = Gltf::new();
    let child = gltf.part("proxy", "", &triangles(cube_at(0.0)));
    let parent = gltf.parent("helpers", &[child]);
    gltf.0["nodes"][parent]["extensions"] = json!({"KHR_node_visibility": {"visible": false}});
    gltf.part("shown", "", &triangles(cube_at(2.0)));
    gltf.0["extensionsRequired"] = json!(["KHR_node_visibility"]);
    gltf.0["extensionsUsed"] = json!(["KHR_node_visibility", "ACME_holograms"]);
    let folder = Folder::new();
    let layout = folder.write("m.gltf", gltf.text()).figure("model m.gltf");
    assert_eq!(Ids::open(&folder.path("ids.png")).area(1), 0);
    assert_eq!(part(&layout, "shown")["id"], 2);
    assert!(!folder.ok("model m.gltf -o a.json").messages.contains("warning"));

    gltf.0["extensionsRequired"] = json!(["ACME_holograms"]);
    let messages = folder.write("m.gltf", gltf.text()).ok("model m.gltf -o a.json").messages;
    assert!(messages.contains("requires ACME_holograms"), "{messages}");
}

const ROOM: [f32; 6] = [-2.0, -0.1, -2.0, 5.0, 3.0, 5.0];

#[test]
fn a_single_sided_room_shows_its_contents_from_outside() {
    let folder = Folder::new();
    let mut whole = Gltf::new();
    let mut in_sheets = Gltf::new();
    let mut mirrored = Gltf::new();
    for gltf in [&mut whole, &mut in_sheets, &mut mirrored] {
        gltf.part("table", "", &triangles(cube_at(0.0)));
    }
    let walls = whole.part("walls", "", &inside_out(ROOM));
    for (index, side) in inside_out(ROOM).chunks(6).enumerate() {
        in_sheets.part(&format!("wall {index}"), "", side);
    }
    let node = mirrored.part("walls", "", &inside_out(ROOM));
    mirrored.0["nodes"][node]["scale"] = json!([-1, 1, 1]);
    for gltf in [&whole, &in_sheets, &mirrored] {
        for backend in BACKENDS {
            let layout = folder
                .write("m.gltf", gltf.text())
                .figure(&format!("model m.gltf --size 400x300 --backend {backend}"));
            assert_eq!(labels(&layout)[0]["name"], "table");
            assert!(labels(&layout).len() > 1);
        }
    }
    whole.paint(walls, json!({"doubleSided": true}));
    assert_eq!(ids(&whole, "").area(1), 0);
}

#[test]
fn a_cut_solid_and_a_mesh_with_flipped_faces_do_not_vanish() {
    let mut solid = Gltf::new();
    solid.part("block", "", &triangles(cube_at(0.0)));
    let whole = ids(&solid, FRONT).area(1);
    assert_eq!(ids(&solid, &format!("{FRONT} --clip z=0.5")).area(1), whole);

    let mut flipped = Gltf::new();
    flipped.part("lid", "", &[[0.0, 0.0, 2.0], [0.0, 1.0, 2.0], [1.0, 0.0, 2.0]]);
    flipped.part("case", "", &inside_out([2.0, 0.0, 0.0, 3.0, 3.0, 3.0]));
    flipped.part("core", "", &inside_out([3.0, 1.0, 1.0, 1.0, 1.0, 1.0]));
    let ids = ids(&flipped, FRONT);
    assert!(ids.area(1) > 0 && ids.area(2) > 0);
    assert_eq!(ids.area(3), 0);
}
