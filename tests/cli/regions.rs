//! One surface, split by a label for each vertex or face.

use std::fmt::Write as _;
use std::io::Write as _;
use std::process::Command;

use base64::Engine;
use glam::DVec2;
use serde_json::json;

use crate::damage::survives_damage;
use crate::scenes::Gltf;
use crate::support::{Folder, entries, finish, part, project, texts};

/// Vertices along a side.
const SIDE: u32 = 13;
const VIEW: &str = "--eye 6,6,40 --target 6,6,0 --up y --ortho --fov 20 --size 500x500 --backend cpu";

/// A square of quads. Its vertices have the label 3 under a slanted line, and 7 over it.
struct Sheet {
    positions: Vec<[f32; 3]>,
    quads: Vec<[u32; 4]>,
    labels: Vec<u32>,
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

fn words(numbers: impl IntoIterator<Item = u32>) -> Vec<u8> {
    numbers.into_iter().flat_map(u32::to_be_bytes).collect()
}

fn gifti_array(intent: &str, kind: &str, rows: usize, bytes: &[u8]) -> String {
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    let data = base64::engine::general_purpose::STANDARD.encode(packer.finish().unwrap());
    format!(
        "<DataArray Intent='NIFTI_INTENT_{intent}' DataType='NIFTI_TYPE_{kind}' Dim0='{rows}' Endian='BigEndian' \
         Encoding='GZipBase64Binary'><Data>{data}</Data></DataArray>"
    )
}

impl Sheet {
    fn new() -> Self {
        let places = (0..SIDE * SIDE).map(|index| [index % SIDE, index / SIDE]);
        let corners = places.clone().filter(|place| !place.contains(&(SIDE - 1))).map(|[x, y]| y * SIDE + x);
        Self {
            positions: places.clone().map(|[x, y]| [x as f32, y as f32, 0.0]).collect(),
            quads: corners.map(|first| [first, first + 1, first + SIDE + 1, first + SIDE]).collect(),
            labels: places.map(|[x, y]| if 2 * y < x + 6 { 3 } else { 7 }).collect(),
        }
    }

    fn triangles(&self) -> Vec<u32> {
        self.quads.iter().flat_map(|&[a, b, c, d]| [a, b, c, a, c, d]).collect()
    }

    fn coordinates(&self) -> Vec<u8> {
        words(self.positions.as_flattened().iter().map(|coordinate| coordinate.to_bits()))
    }

    /// The faces of the left half have the `half` 1, and the others 2.
    fn ply(&self) -> String {
        let mut text = format!(
            "ply\nformat ascii 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\nproperty int Zone\n\
             element face {}\nproperty list uchar int vertex_indices\nproperty uchar half\nend_header\n",
            self.positions.len(),
            self.quads.len()
        );
        for (position, label) in self.positions.iter().zip(&self.labels) {
            writeln!(text, "{} {label}", joined(position, " ")).unwrap();
        }
        for quad in &self.quads {
            writeln!(text, "4 {} {}", joined(quad, " "), 1 + quad[0] % SIDE / 6).unwrap();
        }
        text
    }

    fn obj(&self) -> String {
        let vertices = self.positions.iter().map(|position| format!("v {}\n", joined(position, " ")));
        let faces = self
            .quads
            .iter()
            .rev()
            .map(|quad| format!("g g{}\nf {}\n", quad[0] % 2, joined(quad.map(|index| index + 1), " ")));
        vertices.chain(faces).collect()
    }

    fn gltf(&self) -> String {
        let vertices = || self.triangles().into_iter().map(|index| index as usize);
        let mut gltf = Gltf::new();
        let node =
            gltf.part("sheet", "sheet", &vertices().map(|index| self.positions[index]).collect::<Vec<_>>());
        let labels = gltf.accessor(&vertices().map(|index| [self.labels[index] as f32]).collect::<Vec<_>>());
        gltf.primitive_of(node)["attributes"]["_ZONE"] = json!(labels);
        gltf.text()
    }

    fn freesurfer(&self) -> Vec<u8> {
        let counts = words([self.positions.len() as u32, 2 * self.quads.len() as u32]);
        [&b"\xff\xff\xfemade by a test\n\n"[..], &counts, &self.coordinates(), &words(self.triangles())]
            .concat()
    }

    /// Label 3 is pure red and 7 pure blue.
    fn annotation(&self) -> Vec<u8> {
        let rows = (0..)
            .zip(&self.labels)
            .flat_map(|(vertex, &label)| [vertex, if label == 3 { 0xff } else { 0xff_0000 }]);
        let mut bytes = words([self.labels.len() as u32].into_iter().chain(rows).chain([
            1,
            (-2_i32).cast_unsigned(),
            8,
            0,
            2,
        ]));
        for (number, name, color) in [(3, b"south\0", [255, 0, 0, 0]), (7, b"north\0", [0, 0, 255, 0])] {
            bytes.extend([&words([number, 6])[..], name, &words(color)].concat());
        }
        bytes
    }

    fn write_all(&self, folder: &Folder) {
        let positions = gifti_array("POINTSET", "FLOAT32", self.positions.len(), &self.coordinates());
        let triangles = gifti_array("TRIANGLE", "INT32", 2 * self.quads.len(), &words(self.triangles()));
        let labels = gifti_array("LABEL", "INT32", self.labels.len(), &words(self.labels.clone()));
        let table = "<LabelTable><Label Key='3' Red='1' Green='0' Blue='0'><![CDATA[south]]></Label>\
            <Label Key='7' Red='0' Green='0' Blue='1'>north</Label></LabelTable>";
        folder
            .write("s.ply", self.ply())
            .write("s.obj", self.obj())
            .write("s.gltf", self.gltf())
            .write("lh.pial", self.freesurfer())
            .write("lh.annot", self.annotation())
            .write("s.surf.gii", format!("<GIFTI>{positions}{triangles}</GIFTI>"))
            .write("s.label.gii", format!("<GIFTI>{table}{labels}</GIFTI>"))
            .write("list.txt", "label\r\n".to_owned() + &joined(&self.labels, ".0\r\n"))
            .write("names.csv", "id,name\n3,south\n7,north\n");
    }
}

fn with_sheet() -> Folder {
    let folder = Folder::new();
    Sheet::new().write_all(&folder);
    folder
}

#[test]
fn every_source_gives_the_same_regions_with_their_labels_for_ids() {
    let folder = with_sheet();
    let mut first = None;
    for (line, has_colors) in [
        ("s.ply --regions zone --names names.csv", false),
        ("s.gltf --regions zone --names names.csv", false),
        ("s.obj --regions list.txt --names names.csv", false),
        ("lh.pial --regions lh.annot", true),
        ("s.surf.gii --regions s.label.gii", true),
        ("s.ply --regions lh.annot", true),
    ] {
        let layout = folder.figure(&format!("model {line} {VIEW} -o a.png"));
        assert_eq!(texts(&layout), ["north", "south"], "{line}");
        assert_eq!(["south", "north"].map(|name| &part(&layout, name)["id"]), [3, 7], "{line}");
        let pixels = folder.ids().pixels;
        let differing =
            first.get_or_insert(pixels.clone()).iter().zip(&pixels).filter(|(a, b)| a != b).count();
        assert!(differing < 20, "{line}: {differing}");
        let image::Rgba([red, _, blue, _]) = *folder.image("a.png").get_pixel(420, 420);
        assert!(!has_colors || red > blue.saturating_add(100), "{line}");
    }
}

#[test]
fn a_border_runs_straight_where_the_vertices_make_steps() {
    let folder = with_sheet();
    folder.figure(&format!("model s.ply --regions zone {VIEW}"));
    let ids = folder.ids();
    let height_at =
        |x: f64| f64::from((100..400).find(|&y| ids.at(DVec2::new(x, y.into())) == 3).unwrap()) + x / 2.0;
    let heights: Vec<f64> = (120..380).map(|x| height_at(x.into())).collect();
    let wobble =
        heights.iter().copied().fold(f64::MIN, f64::max) - heights.iter().copied().fold(f64::MAX, f64::min);
    // A quad is 35 pixels wide. Through the middles of the edges, the border would wobble by half of that.
    assert!(wobble < 5.0, "{wobble}");
    assert!(ids.area(3) + ids.area(7) > 424 * 424);
}

#[test]
fn shading_is_that_of_the_whole_surface() {
    let mut sheet = Sheet::new();
    for [x, y, z] in &mut sheet.positions {
        *z = (*x / 2.0).sin() + (*y / 3.0).cos();
    }
    let folder = Folder::new();
    sheet.write_all(&folder);
    folder.write("grey.toml", "look = 'plain'\n[[part]]\nglob = '*'\ncolor = '#b0b0b0'\nlabel = false\n");
    folder.ok(&format!("model s.ply --config grey.toml {VIEW} -o whole.png"));
    folder.figure(&format!("model s.ply --config grey.toml --regions zone {VIEW} -o split.png"));
    let ids = folder.ids();
    let whole = folder.image("whole.png");
    for (x, y, pixel) in folder.image("split.png").enumerate_pixels() {
        let is_off_outlines = ids.depth(DVec2::new(x.into(), y.into()) + 0.5, 3.0) >= 3.0;
        // Light is computed at vertices, so those on the border catch a little more of a highlight.
        assert!(!is_off_outlines || pixel[0].abs_diff(whole.get_pixel(x, y)[0]) <= 4, "{x}, {y}");
    }
}

#[test]
fn faces_may_have_the_labels_and_lists_may_have_names() {
    let folder = with_sheet();
    folder.figure(&format!("model s.ply --regions half {VIEW}"));
    let by_property = folder.ids();
    assert!(by_property.area(1).abs_diff(by_property.area(2)) < 500 && by_property.centroid(1).x < 200.0);
    let sides =
        Sheet::new().quads.into_iter().map(|quad| if quad[0] % SIDE < 6 { "west side" } else { "east side" });
    folder.write("sides.txt", joined(sides, "\n"));
    assert_eq!(
        texts(&folder.figure(&format!("model s.ply --regions sides.txt {VIEW}"))),
        ["east side", "west side"]
    );
    assert_eq!(folder.ids().pixels, by_property.pixels);
}

#[test]
fn what_belongs_to_no_region_is_drawn_and_not_named() {
    let folder = with_sheet();
    folder
        .write("zero.txt", folder.text("list.txt").replace('3', "0"))
        .write("names.csv", "id,name\n0,background\n7,north\n");
    assert_eq!(
        texts(&folder.figure(&format!("model s.ply --regions zero.txt --names names.csv {VIEW}"))),
        ["north"]
    );
    assert!(folder.ids().area(1) > 10_000);
    assert_eq!(texts(&folder.figure(&format!("model s.ply --regions zero.txt {VIEW}"))), ["0", "7"]);
}

#[test]
fn two_surfaces_each_take_their_own_labels_and_saved_settings_find_them() {
    let folder = with_sheet();
    let mut other = Sheet::new();
    other.positions.iter_mut().for_each(|position| position[0] += 15.0);
    folder.write("rh.pial", other.freesurfer()).write("saved/.keep", "");
    let layout = folder.figure(
        "model lh.pial rh.pial --regions lh.annot --regions list.txt --view top --save-config saved/a.toml",
    );
    assert_eq!(texts(&layout), ["3", "7", "north", "south"]);
    assert_eq!(folder.figure("model --config saved/a.toml"), layout);
}

#[test]
fn wrong_labels_are_refused_with_their_cause() {
    let folder = with_sheet();
    folder.write("short.txt", "1 2 3").write("real.txt", "0.5 ".repeat(169));
    for (line, cause) in [
        (
            "s.ply --regions short.txt",
            "short.txt: it has 3 labels, but the surface has 169 vertices and 144 faces",
        ),
        ("s.ply --regions real.txt", "whole numbers, and it has 0.5"),
        ("s.ply --regions zome", "'zome' is no file, and no property of this surface; use 'half' or 'zone'"),
        ("s.gltf --regions zome", "use '_ZONE'"),
        ("s.label.gii", "holds no surface"),
        ("lh.annot", "give its surface"),
        ("s.ply --regions zone --regions half", "it has 2 for 1 files"),
    ] {
        folder.fails(&format!("model {line} -o a.png"), 1, cause);
    }
}

#[test]
fn no_surface_or_label_file_panics_or_hangs_when_damaged() {
    let folder = with_sheet();
    for (name, line) in [
        ("lh.pial", "lh.pial --regions lh.annot"),
        ("lh.annot", "lh.pial --regions lh.annot"),
        ("s.surf.gii", "s.surf.gii --regions s.label.gii"),
        ("s.label.gii", "s.surf.gii --regions s.label.gii"),
        ("list.txt", "s.obj --regions list.txt"),
        ("s.obj", "s.obj --regions list.txt"),
        ("s.ply", "s.ply --regions half"),
        ("s.gltf", "s.gltf --regions zone"),
    ] {
        survives_damage(&folder, name, &format!("model {line}"), 100);
    }
}

#[test]
#[ignore = "needs python3 with nibabel"]
fn surfaces_that_nibabel_writes_have_their_names() {
    let folder = Folder::new();
    let written =
        finish(Command::new("python3").arg(project("benches/cortex.py")).arg(folder.path("")).arg("60"));
    assert_eq!(written.code, 0, "{}", written.messages);
    let layouts = ["lh.pial --regions lh.annot", "lh.surf.gii --regions lh.label.gii"]
        .map(|line| folder.figure(&format!("model {line} --backend cpu")));
    assert_eq!(layouts[0], layouts[1]);
    let names: Vec<&str> = written.out.lines().collect();
    assert_eq!(entries(&layouts[0]).count(), names.len());
    for (id, name) in names.into_iter().enumerate().skip(1) {
        assert_eq!(part(&layouts[0], name)["id"], id);
    }
    assert_eq!(part(&layouts[0], "unknown")["reason"], "excluded");
}
