//! A file with a small fault gives a figure and a warning. Nothing is left out in silence.

use crate::formats::ascii_stl;
use crate::meshes::three_mf;
use crate::support::{FRONT, Folder, SQUARES};

/// A square of 4 by 4, with the corners of one of 2 by 2 in its middle. Corners have a position and a normal.
pub fn collada(libraries: &str, normal: &str, polygons: &str) -> String {
    format!(
        "<COLLADA>{libraries}<library_geometries><geometry id='g'><mesh>\
         <source id='p'><float_array>0 0 0 4 0 0 4 4 0 0 4 0 1 1 0 3 1 0 3 3 0 1 3 0</float_array></source>\
         <source id='n'><float_array>{normal}</float_array></source>\
         <vertices id='v'><input semantic='POSITION' source='#p'/></vertices>\
         <polygons><input semantic='VERTEX' source='#v'/><input semantic='NORMAL' source='#n' offset='1'/>{polygons}</polygons>\
         </mesh></geometry></library_geometries><library_visual_scenes><visual_scene>\
         <node name='frame'><instance_geometry url='#g'/></node></visual_scene></library_visual_scenes></COLLADA>"
    )
}

const OUTLINE: &str = "<p>0 0 1 0 2 0 3 0</p>";

fn area(folder: &Folder, file: &str) -> f64 {
    folder.figure(&format!("model {file} {FRONT} --mode internal"));
    folder.ids().area(1) as f64
}

#[test]
fn a_polygon_keeps_its_hole() {
    let folder = Folder::new();
    folder.write("whole.dae", collada("", "0 0 1", OUTLINE));
    folder.write("holed.dae", collada("", "0 0 1", &format!("<ph>{OUTLINE}<h>4 0 5 0 6 0 7 0</h></ph>")));
    assert!((area(&folder, "holed.dae") / area(&folder, "whole.dae") - 0.75).abs() < 0.01);
}

#[test]
fn a_normal_that_is_no_number_is_computed_anew() {
    let folder = Folder::new();
    let picture = |normal: &str| {
        let messages = folder
            .write("a.dae", collada("", normal, OUTLINE))
            .ok(&format!("model a.dae {FRONT} -o a.png"))
            .messages;
        (messages.contains("normals are no numbers"), folder.image("a.png"))
    };
    let (warns, expected) = picture("0 0 1");
    assert!(!warns);
    for normal in ["-1.#IND00 0 0", "0 1.#QNAN 0", "0 0 -nan(ind)", "NaN NaN NaN"] {
        assert!(picture(normal) == (true, expected.clone()), "{normal}");
    }
    folder
        .write("a.obj", format!("{SQUARES}vn -1.#IND00 0 0\nf 1//1 2//1 3//1\n"))
        .says("parts a.obj", "normals are no numbers");
}

#[test]
fn strips_cover_what_their_faces_do() {
    let folder = Folder::new();
    let ply = |element: &str, rows: &str| {
        format!(
            "ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\nproperty float z\n\
             element {element}\nproperty list int int vertex_indices\nend_header\n0 0 0\n0 1 0\n1 0 0\n1 1 0\n2 0 0\n2 1 0\n{rows}\n"
        )
    };
    folder
        .write("faces.ply", ply("face 2", "4 0 2 3 1\n3 3 4 5"))
        .write("strips.ply", ply("tristrips 1", "8 0 1 2 3 -1 3 4 5"));
    assert!((area(&folder, "strips.ply") - area(&folder, "faces.ply")).abs() < 1.0);
}

#[test]
fn what_cannot_be_drawn_is_named() {
    let folder = Folder::new();
    let model = "<model xmlns:b='urn:beams' requiredextensions='b'><resources><object id='1' name='mast'><mesh><vertices>\
                 <vertex x='0' y='0' z='0'/><vertex x='1' y='0' z='0'/><vertex x='0' y='0' z='1'/></vertices>\
                 <triangles><triangle v1='0' v2='1' v3='2'/></triangles><b:beamlattice/></mesh></object></resources>\
                 <build><item objectid='1'/></build></model>";
    folder
        .write("a.3mf", three_mf(&[("3D/3dmodel.model", model)]))
        .write("a.obj", format!("{SQUARES}f 1 2 3\nl 5 6\n"))
        .write("a.dae", collada("", "0 0 1", OUTLINE).replace("</mesh>", "<lines/></mesh>"))
        .write("kit/a.stl", ascii_stl(&["a"]))
        .write("kit/b.stl", [0; 84])
        .write("kit/c.stl", "");
    for (input, warning) in [
        ("a.3mf", "it requires urn:beams"),
        ("a.3mf", "the beams of 'mast' are not drawn"),
        ("a.obj", "lines and free-form surfaces are not drawn"),
        ("a.dae", "its lines, splines"),
        ("kit", "b.stl: it has no faces, and is left out"),
        ("kit", "c.stl: it has no faces, and is left out"),
    ] {
        folder.says(&format!("parts {input}"), warning);
    }
}
