//! The fields of map layers, and what is guessed about them.

use serde_json::{Value, json};

use crate::damage::survives_damage;
use crate::judge::point;
use crate::maps::{PIXELS, layer, square};
use crate::support::{Folder, count, entries, labels, part};
use crate::writers::{dbase, shapes, zipped};

/// The language driver that stands for whichever code page Windows had.
const ANSI: u8 = 0x57;

fn texts(layout: &Value) -> Vec<&str> {
    entries(layout).map(|entry| entry["text"].as_str().unwrap()).collect()
}

#[test]
fn a_table_is_read_in_the_code_page_of_its_header_unless_a_cpg_file_names_another() {
    let folder = Folder::new();
    folder.write("m.shp", shapes(&[[1.0, 2.0]]));
    for (driver, cell, text) in [
        (200, &b"Dvo\xf8\xe1k"[..], "Dvořák"),
        (2, b"M\x81nster", "Münster"),
        (3, "Łódź".as_bytes(), "Łódź"),
        (ANSI, b"S\xe3o Jo\xe3o e S\xe3o Sim\xe3o", "São João e São Simão"),
    ] {
        let outcome = folder.write("m.dbf", dbase(b'C', driver, &[cell])).ok("map m.shp -o m.json");
        assert_eq!(texts(&folder.json("m.json")), [text]);
        assert!(!outcome.messages.contains("warning"), "{}", outcome.messages);
    }
    folder.write("m.dbf", dbase(b'C', ANSI, &[b"\xcd\xe8\xe6\xed\xe8\xe9 \xcd\xee\xe2\xe3\xee\xf0\xee\xe4"]));
    assert_eq!(texts(&folder.map("m.shp")), ["Нижний Новгород"]);
    folder.write("m.dbf", dbase(b'C', 200, &[b"M\x81nster"]));
    assert_eq!(texts(&folder.write("m.cpg", "OEM 850\r\n").map("m.shp")), ["Münster"]);
}

#[test]
fn numbers_have_no_noise_and_missing_ones_no_label() {
    let folder = Folder::new();
    let cells: [&[u8]; 3] = [b"0.30000000000000004", b"12.000", b"************************"];
    folder
        .write("m.shp", shapes(&[[1.0, 2.0], [2.0, 2.0], [3.0, 2.0]]))
        .write("m.dbf", dbase(b'N', 0, &cells));
    assert_eq!(texts(&folder.map("m.shp")), ["0.3", "12", ""]);
    folder
        .write("m.geojson", layer(&[("x", "Point", json!([1, 2]))]).replace("\"x\"", "0.30000000000000004"));
    assert_eq!(texts(&folder.map("m.geojson")), ["0.3"]);
}

#[test]
fn a_zipped_shapefile_opens_and_one_of_several_can_be_picked() {
    let folder = Folder::new();
    let points = shapes(&[[1.0, 2.0]]);
    let [first, second] = [&b"first"[..], b"second"].map(|name| dbase(b'C', 0, &[name]));
    let one = [("data/A.SHP", &points[..]), ("data/a.dbf", &first), ("__MACOSX/data/._A.shp", b"notes")];
    assert_eq!(texts(&folder.write("one.zip", zipped(&one)).map("one.zip")), ["first"]);
    folder.write("two.zip", zipped(&[&one[..], &[("b.shp", &points), ("b.dbf", &second)]].concat()));
    folder.fails("map two.zip -o a.png", 1, "data/A.SHP, b.shp");
    assert_eq!(texts(&folder.map("two.zip/b.shp")), ["second"]);
    survives_damage(&folder, "one.zip", "map one.zip", 100);
}

#[test]
fn layers_without_names_list_their_fields_and_each_can_be_given_its_own() {
    let folder = Folder::new();
    let shire =
        layer(&[("Shire", "Polygon", json!([square(0.0, 0.0, 4.0, 3.0)]))]).replace("\"name\"", "\"COUNTY\"");
    folder.write("shires.geojson", shire).write("towns.csv", "Place,lon,lat\nBree,1,1\n");
    let messages = folder.ok("map shires.geojson towns.csv -o a.json").messages;
    assert!(messages.contains("its fields are: COUNTY; choose one with --layer-label"), "{messages}");
    assert!(messages.contains("its fields are: Place, lon, lat"), "{messages}");
    let layout =
        folder.map("shires.geojson towns.csv --layer-label shires=county --layer-label towns.csv=Place");
    assert_eq!(texts(&layout), ["Shire", "Bree"]);
    let one_named = "map shires.geojson towns.csv --layer-label shires=county -o a.json";
    folder.says(one_named, "its fields are: Place, lon, lat");
    folder.is_silent_on(&format!("{one_named} --layer-label towns="), "warning");
}

#[test]
fn the_largest_place_wins_by_a_usual_field_or_by_one_that_is_named() {
    let folder = Folder::new();
    let rows: Vec<String> = (0..30)
        .map(|row| {
            format!(
                "place {row},{},{},200\n",
                if row == 17 { 9000 } else { 10 },
                300.0 + 0.1 * f64::from(row)
            )
        })
        .collect();
    for (field, flag) in [("pop", ""), ("souls", "--priority souls"), ("souls", "--layer-priority p=souls")] {
        let layout = folder
            .write("p.csv", format!("name,{field},x,y\n{}", rows.concat()))
            .map(&format!("p.csv {PIXELS} {flag}"));
        assert!(count(&layout, "no-room") > 20);
        assert!(part(&layout, "place 17")["box"].is_array(), "{field} {flag}");
    }
    folder.fails("map p.csv --priority size -o a.png", 1, "there is no field 'size'");
}

#[test]
fn coordinates_are_found_and_read_however_a_table_has_them() {
    let folder = Folder::new();
    let places = |table: &str, flags: &str| {
        let layout = folder.write("t.csv", table).map(&format!("t.csv --extent=-3,48,5,53 {flags}"));
        labels(&layout).iter().map(|label| point(&label["point"])).collect::<Vec<_>>()
    };
    let wanted = places("name,lon,lat\na,2.375,48.875\nb,-0.125,51.5\n", "");
    assert_eq!(wanted.len(), 2);
    for (table, flags) in [
        ("name;lat;lon\na;48.875;2.375\nb;51,5;-0,125\n", ""),
        ("name,decimalLatitude,decimalLongitude\na,48.875,2.375\nb,51.5,-0.125\n", ""),
        ("name,stop_lat,stop_lon\na,48.875 N,2.375 E\nb,51°30'N,0°7'30''W\n", ""),
        ("name,up,across\na,48.875,2.375\nb,51.5,-0.125\n", "--x across --y up"),
    ] {
        assert_eq!(places(table, flags), wanted, "{table}");
    }
    folder.fails("map t.csv -o a.png", 1, "choose one with --x");
    folder.write("t.csv", "name,lon,lat\na,1,2\nb,3,4\nTotal,4,6\n");
    assert!(folder.ok("map t.csv -o a.json").messages.contains("seems to be a total"));
}

#[test]
fn a_layer_is_water_by_a_whole_word_of_its_name_or_when_it_is_said_to_be() {
    let folder = Folder::new();
    let is_blue = |file: &str, flags: &str| {
        folder.write(file, layer(&[("a", "Polygon", json!([square(0.0, 0.0, 600.0, 400.0)]))]));
        folder.map(&format!("{file} {PIXELS} {flags} -o a.png"));
        let [red, _, blue, _] = folder.image("a.png").get_pixel(50, 50).0;
        blue > red
    };
    assert!(is_blue("great_lakes.geojson", ""));
    assert!(!is_blue("great_lakes.geojson", "--layer-role great_lakes=land"));
    assert!(!is_blue("waterford.geojson", ""));
    assert!(is_blue("waterford.geojson", "--layer-role waterford=water"));
}

#[test]
fn small_polygons_on_a_crowded_coast_take_long_leaders_to_open_water() {
    let folder = Folder::new();
    let names: Vec<String> = (0..28).map(|index| format!("Principality {index}")).collect();
    let features = names.iter().zip(0..).map(|(name, index)| {
        let ring = if index < 14 {
            square(290.0, 160.0 + 6.0 * f64::from(index), 10.0, 6.0)
        } else {
            square(f64::from(index % 2) * 145.0, f64::from((index - 14) / 2) * 57.0, 145.0, 57.0)
        };
        (name.as_str(), "Polygon", json!([ring]))
    });
    let layout =
        folder.write("m.geojson", layer(&features.collect::<Vec<_>>())).map(&format!("m.geojson {PIXELS}"));
    assert_eq!(labels(&layout).len(), 28);
}

#[test]
fn json_as_scripts_write_it_gives_the_same_map() {
    let folder = Folder::new();
    let plain = layer(&[("NaN", "Point", json!([10.5, 45.25])), ("b", "Point", json!([11, 46]))]);
    let wanted = folder.write("m.json", &plain).map("m.json");
    for text in [
        plain.replace(r#""name":"b""#, r#""name":"b","priority":NaN,"height":-Infinity"#),
        plain.replace("10.5", r#""10.5""#).replace("46", r#"" 46""#),
        r#"[{"name": "NaN", "type": "town", "lon": 10.5, "lat": 45.25}, {"lat": "46", "lon": 11, "name": "b"}]"#.into(),
    ] {
        folder.write("m.json", &text).is_silent_on("map m.json -o a.json", "warning");
        assert_eq!(folder.map("m.json"), wanted, "{text}");
    }
}

#[test]
fn touching_polygons_with_one_name_share_a_label_and_keep_their_borders() {
    let folder = Folder::new();
    let tract = |name, x, y, height| (name, "Polygon", json!([square(x, y, 60.0, height)]));
    let tracts = [
        tract("West End", 40.0, 40.0, 60.0),
        // These meet the first along a part of its side, and share no corner with it.
        tract("West End", 100.0, 50.0, 20.0),
        tract("West End", 100.0, 70.0, 20.0),
        tract("Corner", 40.0, 200.0, 60.0),
        tract("Corner", 100.0, 260.0, 60.0),
        tract("12", 300.0, 40.0, 60.0),
        tract("12", 360.0, 40.0, 60.0),
    ];
    folder.write("m.geojson", layer(&tracts));
    let line = format!("m.geojson {PIXELS}");
    assert_eq!(crate::support::texts(&folder.map(&line)), ["12", "12", "Corner", "Corner", "West End"]);
    assert_eq!(labels(&folder.map(&format!("{line} --no-shared-labels"))).len(), tracts.len());
    folder.ok(&format!("map {line} -o a.png"));
    let picture = folder.image("a.png");
    assert_ne!(picture.get_pixel(155, 70), picture.get_pixel(155, 85));
    assert_eq!(picture.get_pixel(44, 44), picture.get_pixel(155, 85));
}

#[test]
fn lines_side_by_side_with_one_name_share_a_label() {
    let road = |name, from: [u32; 2], to: [u32; 2]| (name, "LineString", json!([from, to]));
    let roads = [
        road("Avenue", [20, 50], [580, 50]),
        road("Avenue", [560, 58], [40, 58]),
        road("Lane", [20, 150], [580, 150]),
        road("Lane", [20, 350], [580, 350]),
    ];
    let layout = Folder::new().write("m.geojson", layer(&roads)).map(&format!("m.geojson {PIXELS}"));
    assert_eq!(crate::support::texts(&layout), ["Avenue", "Lane", "Lane"]);
}
