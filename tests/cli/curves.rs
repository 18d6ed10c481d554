//! Curved labels.

use glam::DVec2;
use serde_json::{Value, json};

use crate::judge::{crosses, encloses, points, ring};
use crate::maps::{PIXELS, layer};
use crate::support::{Folder, count, data, labels, part};

fn arc(radius: f64) -> impl DoubleEndedIterator<Item = [f64; 2]> {
    (0..=60).map(move |step| {
        (DVec2::from_angle(-0.6 - f64::from(step) * 0.03) * radius + DVec2::new(300.0, 340.0)).into()
    })
}

fn crescent(name: &str) -> String {
    layer(&[(name, "Polygon", json!([arc(250.0).chain(arc(205.0).rev()).collect::<Vec<_>>()]))])
}

/// The length of the label's top edge.
fn span(label: &Value) -> f64 {
    let outline = points(&label["outline"]);
    outline[..outline.len() / 2].windows(2).map(|pair| pair[0].distance(pair[1])).sum()
}

#[test]
fn the_ink_lies_in_the_outline_and_svg_and_pdf_keep_the_text() {
    let folder = Folder::new();
    for (name, is_joined) in [("Pacific <Rim> & Co", false), ("שָׁלוֹם עולם", false), ("المملكة العربية", true)]
    {
        folder
            .write("c.geojson", crescent(name))
            .write("c.toml", "[[map.layer]]\nfile = 'c'\nfill = 'white'\nstroke = 'white'");
        let level =
            folder.map(&format!("c.geojson {PIXELS} --no-wrap"))["labels"][0]["box"][2].as_f64().unwrap();
        let layout = folder
            .map(&format!("c.geojson {PIXELS} --areas curved --config c.toml -o c.png -o c.svg -o c.pdf"));
        let label = &layout["labels"][0];
        let image = folder.image("c.png");
        assert!(if is_joined { span(label) < level * 1.06 } else { span(label) > level * 1.3 }, "{name}");
        let ink: Vec<_> = image
            .enumerate_pixels()
            .filter(|(.., color)| color[0] < 110)
            .map(|(x, y, _)| DVec2::new(x.into(), y.into()) + 0.5)
            .collect();
        assert!(ink.len() > 60, "{name}");
        assert!(ink.iter().all(|&pixel| encloses(&ring(label), pixel)), "{name}");

        let svg = folder.text("c.svg");
        let tree = roxmltree::Document::parse(&svg).unwrap();
        let texts: Vec<_> = tree.descendants().filter(|node| node.has_tag_name("text")).collect();
        assert_eq!(texts.len(), 1);
        assert!(texts[0].descendants().any(|node| node.is_text() && node.text() == Some(name)));
    }
    folder
        .write("c.geojson", crescent("Patagonia"))
        .ok(&format!("map c.geojson {PIXELS} --areas curved -o c.pdf -o c.svg -o c.json"));
    assert_eq!(folder.pdf_text("c.pdf").trim(), "Patagonia");
    // Another renderer puts the SVG's letters in the same place.
    let tree = folder.svg("c.svg");
    let Some(usvg::Node::Text(text)) = tree.root().children().last() else { panic!("no text") };
    let theirs = text.flattened().bounding_box();
    let ours = crate::judge::corners(&folder.json("c.json")["labels"][0]);
    assert!((f64::from(theirs.left()) - ours.low.x).abs() < 6.0, "{theirs:?} {ours:?}");
    assert!((f64::from(theirs.right()) - ours.high.x).abs() < 6.0, "{theirs:?} {ours:?}");
}

#[test]
fn a_river_s_name_bends_with_it() {
    let folder = Folder::new();
    folder.write(
        "r.geojson",
        layer(&[("Long Winding River", "LineString", json!(arc(110.0).collect::<Vec<_>>()))]),
    );
    let outline = points(&folder.map(&format!("r.geojson {PIXELS} --lines curved"))["labels"][0]["outline"]);
    assert!(outline.len() > 8);
    assert!(
        outline
            .iter()
            .all(|point| (0.0..22.0).contains(&(point.distance(DVec2::new(300.0, 340.0)) - 110.0).abs()))
    );
}

#[test]
fn tangled_flat_and_tiny_polygons_fall_back() {
    let folder = Folder::new();
    let shapes = [
        ("bow tie", "Polygon", json!([[[20, 20], [400, 200], [400, 20], [20, 200]]])),
        ("flat", "Polygon", json!([[[50, 300], [150, 300], [250, 300]]])),
        ("speck", "Polygon", json!([[[500, 300], [530, 300], [530, 303]]])),
    ];
    let line = format!("b.geojson {PIXELS} --areas curved");
    assert!(
        folder
            .write("b.geojson", layer(&shapes))
            .ok(&format!("map {line} -o b.png"))
            .messages
            .contains("2 of its polygons cross")
    );
    let layout = folder.map(&line);
    assert!(labels(&layout).len() == 3);
    assert!(part(&layout, "bow tie")["kind"] == "internal");
    assert!(part(&layout, "speck")["kind"] == "external");
    crate::damage::survives_damage(&folder, "b.geojson", "map b.geojson --areas curved --font-size 4", 100);
}

#[test]
fn a_thin_region_carries_its_name_only_if_that_may_bend() {
    let folder = Folder::new();
    let rib = |x: u32, y: u32| {
        (DVec2::new(x.into(), y.into()).distance(DVec2::new(150.0, 260.0)) - 200.0).abs() < 6.0 && x > 170
    };
    image::GrayImage::from_fn(400, 250, |x, y| image::Luma([u8::from(rib(x, y))]))
        .save(folder.path("m.png"))
        .unwrap();
    folder.write("n.csv", "id,name\n1,left seventh costal cartilage\n");
    let line = "image m.png --names n.csv --size 500x400 --backend cpu";
    assert!(folder.figure(line)["labels"][0]["outline"].is_null());
    let layout = folder.figure(&format!("{line} --curved"));
    assert_eq!(count(&layout, "internal"), 1);
    assert!(points(&layout["labels"][0]["outline"]).len() > 8);
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn austria_and_the_countries_get_curved_names_and_lower_austria_s_avoids_vienna() {
    let folder = Folder::new();
    let states = "maps/austria/laender_995_geo.json";
    let source: Value = serde_json::from_slice(&std::fs::read(data().join(states)).unwrap()).unwrap();
    for flags in ["", "--paths barrault", "--fit bezier"] {
        let layout =
            folder.map(&format!("$DATA/{states} --areas curved --font-size 20 -o a.geojson {flags}"));
        assert_eq!(labels(&layout).len(), 9);
        for name in ["Salzburg", "Niederösterreich"] {
            let find = |all: &Value| {
                all["features"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .find(|feature| feature["properties"]["name"] == name)
                    .unwrap()
                    .clone()
            };
            let curve = points(&find(&folder.json("a.geojson"))["properties"]["curve"]);
            let state = find(&source);
            let rings: Vec<_> = state["geometry"]["coordinates"]
                .as_array()
                .unwrap()
                .iter()
                .flat_map(|piece| piece.as_array().unwrap())
                .map(points)
                .collect();
            assert!(rings.iter().all(|ring| !crosses(ring, &curve)));
            assert!(rings.iter().filter(|ring| encloses(ring, curve[0])).count() == 1);
        }
    }
    let world = folder.map("$DATA/maps/natural-earth/ne_50m_admin_0_countries.geojson --areas curved --size 2400x1300 --font-size 11");
    assert!(labels(&world).iter().filter(|label| !label["outline"].is_null()).count() > 40);
}
