//! Inputs of real sizes, and the limits on them.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::scenes::{Gltf, triangles};
use crate::support::{Folder, labels, part, texts};

/// One node that shows a wall of 10,008 triangles at each of these scales.
fn instanced(scales: &[[f32; 3]]) -> String {
    let mut gltf = Gltf::new();
    let bricks = (0..834_u16)
        .flat_map(|brick| triangles([f32::from(brick % 30), f32::from(brick / 30), 0.0, 0.9, 0.9, 0.9]));
    let node = gltf.part("wall", "", &bricks.collect::<Vec<_>>());
    let places: Vec<[f32; 3]> =
        (0..scales.len()).map(|copy| [(copy % 80) as f32 * 40.0, (copy / 80) as f32 * 40.0, 0.0]).collect();
    let attributes = json!({"TRANSLATION": gltf.accessor(&places), "SCALE": gltf.accessor(scales)});
    gltf.0["nodes"][node]["extensions"] = json!({"EXT_mesh_gpu_instancing": {"attributes": attributes}});
    gltf.text()
}

#[test]
fn copies_of_a_mesh_count_towards_a_limit_of_their_own() {
    let folder = Folder::new();
    folder.write("many.gltf", instanced(&vec![[1.0; 3]; 5200]));
    folder.write("too-many.gltf", instanced(&vec![[1.0; 3]; 50_000]));
    let stretched: Vec<[f32; 3]> =
        (0..5200_u16).map(|copy| [1.0, 1.0 + f32::from(copy % 50) / 50.0, 1.0]).collect();
    folder.write("stretched.gltf", instanced(&stretched));

    folder.ok("model many.gltf --size 400x300 -o many.json");
    assert!(texts(&folder.json("many.json"))[0].starts_with("wall"));
    folder.fails("model too-many.gltf -o a.png", 1, "more than 500 million triangles, the limit");
    folder.fails("model stretched.gltf -o a.png", 1, "more than 50 million triangles, the limit");
    folder.fails("model many.gltf --split shell -o a.png", 1, "more than 50 million triangles, the limit");
}

/// A table of 70,000 rows in a spiral, of which every `stride`-th has a name.
fn spiral(stride: u32) -> String {
    let mut table = String::from("name,x,y\n");
    for row in 1..=70_000_u32 {
        let name = if row % stride == 0 { format!("gene {row}") } else { String::new() };
        let (sin, cos) = f64::from(row).sin_cos();
        writeln!(table, "{name},{:.1},{:.1}", f64::from(row) * cos, f64::from(row) * sin).unwrap();
    }
    table
}

#[test]
fn only_the_named_rows_of_a_chart_count_towards_its_limit() {
    let folder = Folder::new();
    folder.write("few.csv", spiral(10_000)).write("all.csv", spiral(1));
    let layout = folder.figure("chart few.csv --x x --y y --label name");
    assert_eq!(labels(&layout).len(), 7);
    assert_eq!(part(&layout, "gene 70000")["id"], 7);
    assert_eq!(part(&layout, "rows without a name")["reason"], "excluded");
    folder.fails(
        "chart all.csv --x x --y y --label name -o a.png",
        1,
        "at most 65534 rows with a name, and this has 70000",
    );
}

/// `side` by `side` squares that touch. Four in the middle have a higher priority.
fn squares(side: u32) -> String {
    let features = (0..side * side).map(|index| {
        let [x, y] = [index % side, index / side].map(|cell| f64::from(cell) / f64::from(side));
        let step = 1.0 / f64::from(side);
        let ring = [[x, y], [x + step, y], [x + step, y + step], [x, y + step], [x, y]];
        let is_capital = (0..4).any(|step| index == side * (side / 2) + side / 2 + step);
        let name = format!("{}{index:04}", if is_capital { "Z" } else { "c" });
        json!({"type": "Feature", "properties": {"name": name, "priority": u8::from(is_capital)},
            "geometry": {"type": "Polygon", "coordinates": [ring]}})
    });
    json!({"type": "FeatureCollection", "features": features.collect::<Vec<Value>>()}).to_string()
}

#[test]
fn a_map_of_far_more_polygons_than_fit_is_as_full_and_keeps_its_priorities() {
    let folder = Folder::new();
    folder.write("some.geojson", squares(18)).write("many.geojson", squares(70));
    let [some, many] = ["some", "many"].map(|name| folder.map(&format!("{name}.geojson --size 500x500")));
    assert!(
        labels(&many).len() * 10 >= labels(&some).len() * 7,
        "{} {}",
        labels(&many).len(),
        labels(&some).len()
    );
    assert_eq!(texts(&many).iter().filter(|text| text.starts_with('Z')).count(), 4);
}

/// A white sheet of one bit a pixel.
fn sheet([width, height]: [u32; 2]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_depth(png::BitDepth::One);
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&vec![0xff; (width.div_ceil(8) * height) as usize])
        .unwrap();
    bytes
}

#[test]
fn a_scan_past_the_size_of_a_picture_is_reduced_and_keeps_its_coordinates() {
    let folder = Folder::new();
    folder
        .write("large.png", sheet([18_000, 1800]))
        .write("small.png", sheet([1800, 180]))
        .write("huge.png", sheet([70_000, 8]));
    folder.write("large.csv", "name,x,y\ndoor,15000,600\n").write("small.csv", "name,x,y\ndoor,1500,60\n");
    let [large, small] = ["large", "small"].map(|name| {
        let layout = folder.flat(&format!("drawing {name}.png --tags {name}.csv"));
        [0, 1].map(|axis| labels(&layout)[0]["leader"][0][axis].as_f64().unwrap())
    });
    assert!((large[0] - small[0]).hypot(large[1] - small[1]) < 0.1, "{large:?} {small:?}");
    folder.says("drawing large.png --tags large.csv -o a.json", "it is shown at 9000x900");
    folder.fails("drawing huge.png --tags large.csv -o a.png", 1, "scan it at fewer dots an inch");
}
