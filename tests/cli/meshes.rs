//! PLY, COLLADA and 3MF.

use std::io::Write;

use glam::DVec2;

use crate::damage::survives_damage;
use crate::support::{FRONT, Folder, count, labels, part};

/// Shows x and y from -3 to 3, at 100 pixels a unit.
const PLAN: &str = "--ortho --fov 90 --eye 0,0,3 --target 0,0,0 --up y --size 600x600 --backend cpu --look plain --mode external";

/// The strongest channel at a place of the last picture: 0 for red, 1 for green, 2 for blue.
fn hue_at(folder: &Folder, x: f64, y: f64) -> usize {
    let pixel = folder.image("a.png").get_pixel((300.0 + 100.0 * x) as u32, (300.0 - 100.0 * y) as u32).0;
    (0..3).max_by_key(|&channel| pixel[channel]).unwrap()
}

/// The middle and the area of a part of the last picture.
fn measure(folder: &Folder, id: u16) -> (DVec2, f64) {
    let ids = folder.ids();
    ((ids.centroid(id) - 300.0) / DVec2::new(100.0, -100.0), ids.area(id) as f64 / 1e4)
}

#[track_caller]
fn assert_measure(folder: &Folder, id: u16, middle: [f64; 2], area: f64) {
    let found = measure(folder, id);
    assert!(found.0.distance(middle.into()) < 0.02 && (found.1 - area).abs() < 0.03, "{id}: {found:?}");
}

const CORNERS: [[f32; 3]; 6] =
    [[0., 0., 0.], [2., 0., 0.], [2., 1., 0.], [1., 1., 0.], [1., 2., 0.], [0., 2., 0.]];

/// An L as one face, which begins at a corner from which a fan would fill its notch.
fn ply(format: &str) -> Vec<u8> {
    let mut bytes = format!(
        "ply\r\nformat {format} 1.0\r\ncomment end_header\r\nelement vertex 6\r\nproperty float x\r\nproperty float y\r\nproperty float z\r\n\
         element edge 1\r\nproperty list uchar uchar ends\r\nelement face 1\r\nproperty list uint8 uint8 vertex_index\r\n\
         property uchar red\r\nproperty uchar green\r\nproperty uchar blue\r\nend_header\r\n"
    )
    .into_bytes();
    for &number in CORNERS.as_flattened() {
        match format {
            "ascii" => write!(bytes, "{number} ").unwrap(),
            "binary_big_endian" => bytes.extend(number.to_be_bytes()),
            _ => bytes.extend(number.to_le_bytes()),
        }
    }
    for number in [2, 0, 1, 6, 2, 3, 4, 5, 0, 1, 10, 200, 32] {
        if format == "ascii" { writeln!(bytes, "{number}").unwrap() } else { bytes.push(number) }
    }
    bytes
}

#[test]
fn ply_is_read_in_each_of_its_three_forms() {
    let folder = Folder::new();
    for format in ["ascii", "binary_big_endian", "binary_little_endian"] {
        let layout =
            folder.write("bracket.PLY", ply(format)).figure(&format!("model bracket.PLY {PLAN} -o a.png"));
        assert_eq!(labels(&layout)[0]["text"], "bracket");
        assert_measure(&folder, 1, [5.0 / 6.0; 2], 3.0);
        assert_eq!(hue_at(&folder, 0.2, 0.2), 1);
        survives_damage(&folder, "bracket.PLY", "model bracket.PLY", 50);
        let whole = ply(format);
        folder.write("cut.ply", &whole[..whole.len() - 9]).fails(
            "model cut.ply -o x.png",
            1,
            "face 0 of 1: the file is truncated",
        );
    }
    let text = String::from_utf8(ply("ascii")).unwrap();
    for (old, new, cause) in [
        ("\n5\n", "\n6\n", "index 6 is out of range"),
        ("face 1", "face 0", "it has no faces"),
        ("face 1", "face 900000000", "million triangles, the limit"),
        ("float y", "real y", "line 6: 'real' is no type"),
    ] {
        folder.write("m.ply", text.replace(old, new)).fails("model m.ply -o x.png", 1, cause);
    }
}

/// It has the geometry `square`, of side 1, and the node `pair`, which shows two.
pub fn collada(asset: &str, nodes: &str) -> String {
    format!(
        r##"<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema"><asset>{asset}</asset>
<library_images><image id="picture"><init_from>file://C:/old/blue%20tile.png</init_from></image></library_images>
<library_effects><effect id="red-fx"><profile_COMMON><technique><phong><diffuse><color>0,9 0 0 1</color></diffuse>
<transparent><color>1 1 1 1</color></transparent><transparency><float>0</float></transparency></phong></technique></profile_COMMON></effect>
<effect id="tiled-fx"><profile_COMMON><newparam sid="surface"><surface><init_from>picture</init_from></surface></newparam>
<newparam sid="sampler"><sampler2D><source>surface</source></sampler2D></newparam>
<technique><lambert><diffuse><texture texture="sampler"/></diffuse></lambert></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="red"><instance_effect url="#red-fx"/></material>
<material id="tiled"><instance_effect url="#tiled-fx"/></material></library_materials>
<library_geometries><geometry id="square"><mesh>
<source id="points"><float_array count="12">0 0 0 1 0 0 1 1 0 0 1 0</float_array><technique_common><accessor stride="3"/></technique_common></source>
<source id="uv"><float_array>0.5 0.5</float_array><technique_common><accessor stride="2"/></technique_common></source>
<vertices id="corners"><input semantic="POSITION" source="#points"/></vertices>
<polylist material="paint" count="1"><input semantic="TEXCOORD" source="#uv" offset="0"/><input semantic="VERTEX" source="#corners" offset="1"/>
<vcount>4</vcount><p>0 0 0 1 0 2 0 3</p></polylist></mesh></geometry></library_geometries>
<library_nodes><node id="pair"><node name="tile"><instance_geometry url="#square"/></node>
<node name="tile"><translate>1.5 0 0</translate><instance_geometry url="#square"/></node></node></library_nodes>
<library_visual_scenes><visual_scene id="all">{nodes}</visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#all"/></scene></COLLADA>"##
    )
}

fn painted(material: &str) -> String {
    format!(
        r##"<instance_geometry url="#square"><bind_material><technique_common><instance_material symbol="paint" target="#{material}"/>
        </technique_common></bind_material></instance_geometry>"##
    )
}

#[test]
fn collada_keeps_its_nodes_transforms_materials_and_copies() {
    let folder = Folder::new();
    let nodes = format!(
        r##"<node name="door"><translate>-1 0 0</translate><rotate>0 0 1 90</rotate><scale>2 1 1</scale>{}</node>
        <node id="window"><matrix>1 0 0 0.5 0 1 0 1 0 0 1 0 0 0 0 1</matrix>{}</node>
        <node name="path"><translate>-1 -2 0</translate><instance_node url="#pair"/></node>"##,
        painted("red"),
        painted("tiled")
    );
    let text = collada("", &nodes);
    image::RgbImage::from_pixel(2, 2, image::Rgb([0, 0, 220])).save(folder.path("blue tile.png")).unwrap();
    let layout = folder.write("m.dae", &text).figure(&format!("model m.dae {PLAN} --colors file -o a.png"));
    assert_measure(&folder, 1, [-1.5, 1.0], 2.0);
    assert_measure(&folder, 2, [1.0, 1.5], 1.0);
    assert_measure(&folder, 4, [1.0, -1.5], 1.0);
    assert_eq!([hue_at(&folder, -1.8, 0.2), hue_at(&folder, 0.7, 1.2)], [0, 2]);
    assert_eq!(part(&layout, "tile")["quantity"], 2);
    assert_eq!(folder.parts("m.dae --depth 1"), ["door", "window", "path"]);
    survives_damage(&folder, "m.dae", "model m.dae", 150);

    let layout =
        folder.write("m.dae", collada("<up_axis>Z_UP</up_axis>", &nodes)).figure("model m.dae --backend cpu");
    assert_eq!(layout["camera"]["up"][2], 1.0);
    let doubling = (0..60).map(|level| {
        format!("<node id='n{level}'>{}</node>", format!("<instance_node url='#n{}'/>", level + 1).repeat(2))
    });
    for (text, cause) in [
        (text.replace("0 2 0 3<", "0 2 0 4<"), "line 15: index 4 is out of range"),
        (text.replace(">4</vcount>", ">5</vcount>"), "fewer corners than it claims"),
        (text.replace("#pair", "#lost"), "'#lost' is no <node> in this file"),
        (text.replace("<translate>1.5", "<instance_node url='#pair'/><translate>1.5"), "'pair' holds itself"),
        (
            collada("", &(doubling.collect::<String>() + "<node id='n60'/>")),
            "copies of its objects, the limit",
        ),
        (text[..900].into(), "truncated"),
    ] {
        folder.write("m.dae", text).fails("model m.dae -o x.png", 1, cause);
    }
}

pub fn three_mf(files: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, text) in files {
        zip.start_file(*name, stored).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn three_mf_keeps_its_objects_components_colours_and_a_slicer_s_names() {
    let folder = Folder::new();
    let links = r#"<Relationships><Relationship Target="/3D/Main.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>"#;
    let square = r##"<model><resources><basematerials id="1"><base name="PLA" displaycolor="#E01010"/></basematerials>
        <m:colorgroup id="2"><m:color color="#1010E0FF"/></m:colorgroup><object id="3" name="foot" pid="1" pindex="0"><mesh><vertices>
        <vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/><vertex x="1" y="1" z="0"/><vertex x="0" y="1" z="0"/></vertices>
        <triangles><triangle v1="0" v2="1" v3="2"/><triangle v1="0" v2="2" v3="3" pid="2" p1="0"/></triangles></mesh></object></resources></model>"##;
    let main = r#"<model unit="inch"><resources><object id="3"><components><component p:path="/3D/a.model" objectid="3"/>
        <component p:path="/3D/a.model" objectid="3" transform="0 1 0 -1 0 0 0 0 1 -1 0 0"/></components></object></resources>
        <build><item objectid="3" transform="1 0 0 0 1 0 0 0 1 0 1 0"/></build></model>"#;
    let names = r#"<config><object id="3"><metadata key="name" value="stand.stl"/></object></config>"#;
    let archive = |main: &str, square: &str| {
        three_mf(&[
            ("_rels/.rels", links),
            ("3D/Main.model", main),
            ("3D/a.model", square),
            ("Metadata/model_settings.config", names),
        ])
    };
    let layout = folder.write("m.3mf", archive(main, square)).figure(&format!("model m.3mf {PLAN} -o a.png"));
    assert_measure(&folder, 1, [0.5, 1.5], 1.0);
    assert_measure(&folder, 2, [-1.5, 1.5], 1.0);
    assert_eq!([hue_at(&folder, 0.85, 1.15), hue_at(&folder, 0.15, 1.85)], [0, 2]);
    assert_eq!(part(&layout, "foot")["quantity"], 2);
    assert_eq!(folder.figure("model m.3mf --backend cpu")["camera"]["up"][2], 1.0);
    let two_items = main.replace("<build>", "<build><item objectid='3'/>");
    assert_eq!(
        folder.write("m.3mf", archive(&two_items, square)).parts("m.3mf --depth 1"),
        ["stand", "stand"]
    );

    let mut bomb = archive(main, square);
    let directory = bomb.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    bomb[directory + 24..directory + 28].copy_from_slice(&(3_u32 << 30).to_le_bytes());
    for (bytes, cause) in [
        (archive(main, &square.replace("v3=\"3", "v3=\"4")), "3d/a.model, line 4: index 4 is out of range"),
        (archive(&main.replace("a.model", "b.model"), square), "lacks the model '3d/b.model'"),
        (archive(&main.replace("item objectid=\"3", "item objectid=\"8"), square), "object 8 is placed"),
        (archive(&main.replace("p:path=\"/3D/a.model\"", ""), square), "holds itself"),
        (archive(main, square)[..300].to_vec(), "truncated"),
        (bomb, "past the limit"),
    ] {
        folder.write("m.3mf", bytes).fails("model m.3mf -o x.png", 1, cause);
    }
}

#[test]
fn a_folder_of_newer_formats_opens_unless_it_has_obj_gltf_or_stl() {
    let folder = Folder::new();
    folder
        .write("f/a.ply", ply("ascii"))
        .write("f/b.dae", collada("", "<node><instance_node url='#pair'/></node>"));
    assert_eq!(folder.write("f/c.step", "").parts("f"), ["a", "b"]);
    folder.write("f/d.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    assert_eq!(labels(&folder.figure(&format!("model f {FRONT}")))[0]["name"], "d");
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn real_meshes_open() {
    let folder = Folder::new();
    assert_eq!(folder.figure("model $DATA/formats/ply/fuze.ply --backend cpu")["camera"]["up"][2], 1.0);
    for (file, least) in
        [("ply/fuze.ply", 1), ("ply/cycloidal.ply", 1), ("dae/teapots.DAE", 3), ("3mf/cube_gears.3mf", 10)]
    {
        let layout = folder.figure(&format!("model $DATA/formats/{file} --backend cpu"));
        assert!(labels(&layout).len() >= least && count(&layout, "no-room") == 0, "{file}");
    }
}
