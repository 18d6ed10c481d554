//! Maps.

use glam::DVec2;
use serde_json::{Value, json};

use crate::damage::survives_damage;
use crate::judge::{centre, corners, crosses, encloses, point, points, ring};
use crate::support::{Folder, count, finish, labels, part};

pub const PIXELS: &str = "--crs pixel --size 600x400";

pub fn layer(features: &[(&str, &str, Value)]) -> String {
    let feature = |(name, kind, coordinates): &(&str, &str, Value)| {
        let geometry = json!({"type": kind, "coordinates": coordinates});
        json!({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
    };
    json!({"type": "FeatureCollection", "features": features.iter().map(feature).collect::<Vec<_>>()})
        .to_string()
}

pub fn square(x: f64, y: f64, width: f64, height: f64) -> Value {
    json!([[x, y], [x + width, y], [x + width, y + height], [x, y + height], [x, y]])
}

#[test]
fn points_get_a_corner_more_effort_places_more_and_threads_do_not_matter() {
    let folder = Folder::new();
    let rng = &mut fastrand::Rng::with_seed(1);
    let places: Vec<_> =
        (0..600).map(|_| DVec2::new(rng.u32(30..570).into(), rng.u32(7..393).into())).collect();
    let rows: Vec<String> = places.iter().map(|at| format!("p,{},{},30,7", at.x, at.y)).collect();
    folder.write("p.csv", format!("name,x,y,label_width,label_height\n{}", rows.join("\n")));
    let line = format!("p.csv {PIXELS} --positions 4 --gap 0 --no-obstacles");
    let [fast, normal] = ["fast", "normal"].map(|effort| folder.map(&format!("{line} --effort {effort}")));
    assert!(labels(&normal).len() > labels(&fast).len());
    assert!(labels(&fast).len() > 450);
    for label in labels(&normal) {
        assert_eq!(
            (centre(label) - places[label["id"].as_u64().unwrap() as usize - 1]).abs(),
            DVec2::new(15.0, 3.5)
        );
    }
    assert_eq!(
        finish(folder.command(&format!("map {line} -o five.json")).env("RAYON_NUM_THREADS", "5")).code,
        0
    );
    assert_eq!(folder.json("five.json"), normal);
}

#[test]
fn the_pieces_of_a_street_share_one_upright_label() {
    let folder = Folder::new();
    let piece = |i: i32| {
        ("Long Acre Road", "LineString", json!([[400 - 30 * i, 300 - 15 * i], [370 - 30 * i, 285 - 15 * i]]))
    };
    let layout = folder
        .write("s.geojson", layer(&[2, 0, 4, 1, 3].map(piece)))
        .map(&format!("s.geojson {PIXELS} --lines on -o s.svg"));
    assert_eq!(labels(&layout).len(), 1);
    assert_eq!(count(&layout, "excluded"), 4);
    let outline = points(&layout["labels"][0]["outline"]);
    assert!((outline[1] - outline[0]).normalize().distance(DVec2::new(2.0, 1.0).normalize()) < 0.01);
    assert!(centre(&layout["labels"][0]).distance(DVec2::new(325.0, 262.5)) < 6.0);
    assert!(folder.text("s.svg").contains("rotate(26.57"));
}

#[test]
fn area_labels_keep_off_holes_and_buildings_turn_in_strips_and_lead_to_specks() {
    let folder = Folder::new();
    let strip = json!([[[400, 40], [424, 40], [524, 340], [500, 340], [400, 40]]]);
    let hole = square(80.0, 80.0, 140.0, 140.0);
    let house = square(20.0, 230.0, 260.0, 50.0);
    let parcels = [
        ("court", "Polygon", json!([square(20.0, 20.0, 260.0, 260.0), hole])),
        ("narrow strip", "Polygon", strip.clone()),
        ("well", "Polygon", json!([square(42.0, 42.0, 4.0, 4.0)])),
    ];
    folder
        .write("parcels.geojson", layer(&parcels))
        .write("houses.geojson", layer(&[("", "Polygon", json!([house]))]).replace("name", "other"));
    let layout = folder.map(&format!("parcels.geojson houses.geojson {PIXELS} --areas free"));
    let court = ring(part(&layout, "court"));
    for kept_clear in [points(&hole), points(&house)] {
        assert!(!crosses(&kept_clear, &court));
        assert!(!encloses(&kept_clear, court[0]));
    }
    assert!(ring(part(&layout, "narrow strip")).iter().all(|&corner| encloses(&points(&strip[0]), corner)));
    assert!(points(&part(&layout, "well")["leader"])[0].distance(DVec2::splat(44.0)) < 2.0);
    for areas in ["horizontal", "outline", "point"] {
        assert_eq!(labels(&folder.map(&format!("parcels.geojson {PIXELS} --areas {areas}"))).len(), 3);
    }
}

#[test]
fn the_antimeridian_is_no_edge_and_labels_return_to_map_coordinates() {
    let folder = Folder::new();
    let island = json!([[[178, -18], [-178, -18], [-178, -16], [178, -16], [178, -18]]]);
    let layout =
        folder.write("f.geojson", layer(&[("Fiji", "Polygon", island)])).map("f.geojson -o out.geojson");
    assert!(centre(&layout["labels"][0]).distance(DVec2::new(640.0, 400.0)) < 30.0);
    let at = point(&folder.json("out.geojson")["features"][0]["geometry"]["coordinates"]);
    assert!(at.x.abs() > 179.8, "{at}");
    assert!((at.y + 17.0).abs() < 0.2, "{at}");
}

#[test]
fn projected_and_geographic_layers_line_up() {
    let folder = Folder::new();
    // The false origin of Lambert-93 is at 3 degrees east, 46.5 north.
    let lambert = layer(&[("origin", "Point", json!([700_000, 6_600_000]))]).replacen(
        '{',
        r#"{"crs": {"properties": {"name": "EPSG:2154"}},"#,
        1,
    );
    folder.write("a.geojson", lambert).write("b.csv", "Name;Lon;Lat\nwest;2,5;46,5\neast;3,5;46,5\n");
    let layout = folder.map("a.geojson b.csv");
    assert!(point(&part(&layout, "origin")["point"]).distance(DVec2::new(640.0, 400.0)) < 0.5);
}

#[test]
fn what_cannot_be_used_is_named() {
    let folder = Folder::new();
    folder.write(
        "m.geojson",
        layer(&[
            ("a", "Point", json!([5000, 70])),
            ("b", "Point", json!(null)),
            ("c", "Polygon", json!([[[0, 0], [1, 1]]])),
        ]),
    );
    let messages = folder.ok("map m.geojson -o m.json").messages;
    assert!(messages.contains("2 of its features have no usable geometry"), "{messages}");
    assert!(messages.contains("taken as planar"), "{messages}");
    assert_eq!(folder.json("m.json")["unplaced"].as_array().unwrap().len(), 2);
    folder.fails(
        "map m.geojson --label TITLE -o x.png",
        1,
        "there is no field 'TITLE'; its fields are: name",
    );
    folder.fails("map m.geojson --crs EPSG:1 -o x.png", 1, "is not known");
    folder.fails("map m.geojson --positions 5 -o x.png", 2, "4, 8 or 16");
}

#[test]
fn a_layer_with_priority_wins_the_only_place() {
    let folder = Folder::new();
    folder.write("a.csv", "name,x,y\nfirst,2,398\n").write("b.csv", "name,x,y\nsecond,3,397\n");
    for (file, name) in [("a", "first"), ("b.csv", "second")] {
        let layout = folder
            .write("c.toml", format!("[[map.layer]]\nfile = '{file}'\npriority = 1.0\nfont-size = 30.0\n"))
            .map(&format!("a.csv b.csv {PIXELS} --config c.toml"));
        assert!(labels(&layout).len() == 1);
        assert!(corners(part(&layout, name)).low.y < 365.0);
    }
}

#[test]
fn a_shapefile_is_read_in_its_code_page_and_no_damage_causes_a_panic() {
    let folder = Folder::new();
    let numbers = |values: &[f64]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>();
    let record = [
        &5_u32.to_le_bytes()[..],
        &[0; 32],
        &[1, 0, 0, 0, 4, 0, 0, 0, 0, 0, 0, 0],
        &numbers(&[0.0, 0.0, 0.0, 9.0, 9.0, 0.0, 0.0, 0.0]),
    ]
    .concat();
    let words = |bytes: usize| (bytes as u32 / 2).to_be_bytes();
    folder.write(
        "m.shp",
        [
            &9994_u32.to_be_bytes()[..],
            &[0; 20],
            &words(108 + record.len()),
            &[0; 76],
            &words(record.len()),
            &record,
        ]
        .concat(),
    );
    folder.write(
        "m.DBF",
        [
            &[3, 0, 0, 0, 1, 0, 0, 0, 65, 0, 6, 0][..],
            &[0; 20],
            b"NAME\0\0\0\0\0\0\0C\0\0\0\0\x05",
            &[0; 15],
            b"\r \xca\xe8\xb3\xe2 ",
        ]
        .concat(),
    );
    assert_eq!(folder.write("m.cpg", "1251").map("m.shp")["labels"][0]["text"], "Киів");
    folder.write(
        "m.geojson",
        layer(&[
            ("a", "Polygon", json!([square(1.0, 2.0, 30.0, 20.0)])),
            ("b", "LineString", json!([[1, 2], [170, 60]])),
            ("c", "Point", json!([5, 5])),
        ]),
    );
    for (name, line) in
        [("m.shp", "map m.shp"), ("m.DBF", "map m.shp"), ("m.geojson", "map m.geojson --areas free")]
    {
        survives_damage(&folder, name, line, 150);
    }
}
