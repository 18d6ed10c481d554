//! Coordinate systems, projections and the antimeridian.

use std::process::Command;

use glam::DVec2;
use serde_json::{Value, json};

use crate::judge::{centre, point};
use crate::maps::{layer, square};
use crate::support::{Folder, count, finish, labels, part, project};

/// National grids on old datums and new, in metres and feet, and longitudes from other meridians and in grads.
const CODES: &str = "27700 29903 28992 31370 21781 2056 31467 31287 23030 3003 20790 2100 23700 5514 2180 3021 2393 \
    27572 2154 25832 3035 3857 28406 30169 20255 2065 2193 29193 22992 26717 2263 3347 3031 32633 4301 4807 4230 4277";

fn in_system(code: u64, features: &[(&str, &str, Value)]) -> String {
    layer(features).replacen('{', &format!(r#"{{"crs": {{"properties": {{"name": "EPSG:{code}"}}}},"#), 1)
}

fn two_points<'a>(names: [&'a str; 2], places: &Value) -> [(&'a str, &'a str, Value); 2] {
    [0, 1].map(|index| (names[index], "Point", places[index].clone()))
}

fn place(layout: &Value, name: &str) -> DVec2 {
    point(&part(layout, name)["point"])
}

/// How far the points of a file lie from those of `degrees.geojson`, as a share of the way between the two.
fn offset(folder: &Folder, line: &str) -> f64 {
    let layout = folder.map(&format!("degrees.geojson {line} --no-obstacles"));
    place(&layout, "own 0").distance(place(&layout, "true 0"))
        / place(&layout, "true 0").distance(place(&layout, "true 1"))
}

#[test]
#[ignore = "needs python3 with pyproj"]
fn every_grid_lands_where_proj_puts_it() {
    let outcome =
        finish(Command::new("python3").arg(project("tests/proj_answers.py")).args(CODES.split(' ')));
    assert_eq!(outcome.code, 0, "{}", outcome.messages);
    let folder = Folder::new();
    let mut faults = Vec::new();
    for case in serde_json::from_str::<Vec<Value>>(&outcome.out).unwrap() {
        let code = case["code"].as_u64().unwrap();
        let own: Vec<[f64; 2]> = serde_json::from_value(case["own"].clone()).unwrap();
        folder
            .write("degrees.geojson", layer(&two_points(["true 0", "true 1"], &case["degrees"])))
            .write("coded.geojson", in_system(code, &two_points(["own 0", "own 1"], &case["own"])))
            .write_shapefile("esri", &own, case["prj"].as_str().unwrap());
        for line in
            ["coded.geojson".to_owned(), "esri.shp".to_owned(), format!("esri.shp --projection EPSG:{code}")]
        {
            // The two points are over a kilometre apart, so this is about two metres.
            let offset = offset(&folder, &line);
            if offset > 0.0015 {
                faults.push(format!("{code} {line}: {offset}"));
            }
        }
    }
    assert_eq!(faults, Vec::<String>::new());
}

fn esri_geographic(datum: &str, meridian: &str, unit: &str) -> String {
    format!(
        r#"GEOGCS["any",DATUM["{datum}",SPHEROID["Airy",6377563.396,299.3249646]],PRIMEM[{meridian}],UNIT[{unit}]]"#
    )
}

#[test]
fn datums_meridians_and_units_are_honoured_and_an_unknown_datum_is_warned_of() {
    let folder = Folder::new();
    // The Airy transit circle at Greenwich is 0 in OSGB36, and about 110 m west of that in WGS 84.
    let degrees = json!([[-0.0016, 51.4778], [0.0084, 51.4878]]);
    folder.write("degrees.geojson", layer(&two_points(["true 0", "true 1"], &degrees)));
    let greenwich = r#""Greenwich",0.0"#;
    let degree = r#""Degree",0.0174532925199433"#;
    for (at, meridian, unit) in [
        ([0.0, 51.4773], greenwich, degree),
        ([0.0, 51.4773 / 0.9], greenwich, r#""Grad",0.0157079632679489"#),
        ([-12.5, 51.4773], r#""Elsewhere",12.5"#, degree),
    ] {
        folder.write_shapefile("old", &[at], &esri_geographic("D_OSGB_1936", meridian, unit));
        assert!(offset(&folder, "old.shp") < 0.01, "{meridian} {unit}");
    }
    folder.write_shapefile("old", &[[0.0, 51.4773]], &esri_geographic("D_Atlantis", greenwich, degree));
    assert!(
        folder
            .ok("map degrees.geojson old.shp -o a.json")
            .messages
            .contains("no shift from the datum D_Atlantis")
    );
}

#[test]
fn a_given_system_is_for_the_layers_that_name_none() {
    let folder = Folder::new();
    // The false origin of Lambert-93.
    let degrees = two_points(["true 0", "true 1"], &json!([[3, 46.5], [3.01, 46.51]]));
    let own = [("own 0", "Point", json!([700_000, 6_600_000]))];
    folder.write("degrees.geojson", in_system(4326, &degrees)).write("bare.geojson", layer(&own));
    assert!(offset(&folder, "bare.geojson --crs EPSG:2154") < 1e-3);
    folder.write("wrong.geojson", in_system(3857, &own));
    assert!(offset(&folder, "wrong.geojson --layer-crs wrong=EPSG:2154") < 1e-3);
    assert!(
        folder.ok("map wrong.geojson --crs EPSG:2154 -o a.json").messages.contains("--crs has no effect")
    );
    folder.write("degrees.geojson", layer(&degrees));
    assert!(
        folder
            .ok("map degrees.geojson --crs EPSG:2154 -o a.json")
            .messages
            .contains("give it to --projection")
    );
}

#[test]
fn geojson_output_is_in_degrees_or_names_its_system() {
    let folder = Folder::new();
    let utm = r#"PROJCS["any",GEOGCS["any",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],PRIMEM["Greenwich",0],
        UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000],
        PARAMETER["Central_Meridian",15],PARAMETER["Scale_Factor",0.9996],UNIT["Meter",1]]"#;
    let places = [[500_000.0, 0.0], [500_100.0, 100.0]];
    let features = two_points(["a", "b"], &json!(places));
    folder
        .write_shapefile("esri", &places, utm)
        .write("coded.geojson", in_system(32633, &features))
        .write("bare.geojson", layer(&features));
    let written = |file: &str| {
        folder.ok(&format!("map {file} -o out.geojson"));
        folder.json("out.geojson")
    };
    let first = |file: &Value| point(&file["features"][0]["geometry"]["coordinates"]);
    assert!(first(&written("esri.shp")).distance(DVec2::new(15.0, 0.0)) < 1e-3);
    assert!(first(&written("coded.geojson --projection EPSG:3857")).distance(DVec2::new(15.0, 0.0)) < 1e-3);
    assert_eq!(written("coded.geojson")["crs"]["properties"]["name"], "urn:ogc:def:crs:EPSG::32633");
    assert_eq!(written("bare.geojson").get("crs"), Some(&Value::Null));
}

#[test]
fn long_edges_are_straight_in_degrees_and_the_antimeridian_makes_no_band() {
    let folder = Folder::new();
    let bands = [
        ("Belt", "Polygon", json!([square(-180.0, -20.0, 360.0, 40.0)])),
        ("Wide", "Polygon", json!([square(-110.0, 30.0, 230.0, 30.0)])),
    ];
    folder
        .write("b.geojson", layer(&bands))
        .map("b.geojson --extent=-180,-90,180,90 --projection plate-carree --size 720x360 -o b.png");
    let image = folder.image("b.png");
    let sea = image.get_pixel(5, 350);
    let is_land = |longitude: i32, latitude: i32| {
        image.get_pixel((2 * longitude + 360) as u32, (180 - 2 * latitude) as u32) != sea
    };
    assert!(is_land(-170, 10) && is_land(170, 10) && is_land(40, 35));
    assert!(!is_land(150, 45) && !is_land(-150, 45));

    let east = json!([[[-172, 63], [-168, 63], [-167.9996, 63], [-164, 63], [-164, 66], [-172, 66]]]);
    let boxes = [("West", "Polygon", json!([square(172.0, 63.0, 6.0, 3.0)])), ("East", "Polygon", east)];
    let layout = folder.write("n.geojson", layer(&boxes)).map("n.geojson");
    assert!(centre(part(&layout, "West")).x < 400.0);
    assert!(centre(part(&layout, "East")).x > 850.0);
}

#[test]
fn a_northern_land_is_drawn_evenly_about_its_middle_and_a_cap_around_its_pole() {
    let folder = Folder::new();
    let corners = [("sw", [-140, 45]), ("se", [-60, 45]), ("nw", [-140, 80]), ("ne", [-60, 80])];
    let layout = folder
        .write("c.geojson", layer(&corners.map(|(name, at)| (name, "Point", json!(at)))))
        .map("c.geojson");
    let [sw, se, nw, ne] = corners.map(|(name, _)| place(&layout, name));
    assert!((sw.midpoint(se).x - nw.midpoint(ne).x).abs() < 0.1);
    assert!(nw.distance(ne) < 0.5 * sw.distance(se));

    let cap = [("Cap", "Polygon", json!([square(-180.0, -90.0, 360.0, 20.0)]))];
    let layout = folder.write("p.geojson", layer(&cap)).map("p.geojson -o p.png");
    assert!(centre(part(&layout, "Cap")).distance(DVec2::new(640.0, 400.0)) < 30.0);
    let image = folder.image("p.png");
    assert!((630..650).all(|x| image.get_pixel(x, 700) == image.get_pixel(640, 100)), "it has a seam");
    assert_ne!(image.get_pixel(640, 100), image.get_pixel(300, 50));
    folder.fails("map p.geojson --projection EPSG:1 -o x.png", 1, "is not known");
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn every_state_of_the_usa_is_named() {
    let folder = Folder::new();
    let path = crate::support::data().join("maps/natural-earth/ne_50m_admin_1_states_provinces.geojson");
    let mut states: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    states["features"]
        .as_array_mut()
        .unwrap()
        .retain(|state| state["properties"].to_string().contains("United States"));
    let layout = folder.write("usa.geojson", states.to_string()).map("usa.geojson");
    assert_eq!(labels(&layout).len(), 51);
    assert!(count(&layout, "internal") >= 20);
}
