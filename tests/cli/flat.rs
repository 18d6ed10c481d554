//! Segmentations, charts and scripts.

use glam::DVec2;
use image::{ImageBuffer, Luma, Rgb};

use crate::judge::{Ids, centre, corners};
use crate::support::{Folder, count, labels, part};

/// A ring (1) around a core (2), and a region in two pieces (3).
fn region(x: u32, y: u32) -> u8 {
    match DVec2::new(f64::from(x) - 24.0, f64::from(y) - 16.0).length() {
        ..6.0 => 2,
        ..13.0 => 1,
        _ => 3 * u8::from((10..22).contains(&y) && !(6..43).contains(&x)),
    }
}

#[test]
fn every_kind_of_mask_gives_the_same_regions_labelled_on_themselves() {
    let folder = Folder::new();
    let colors = [[0, 0, 0], [200, 0, 0], [0, 90, 0], [0, 0, 250]];
    for name in ["grey.png", "grey.tif"] {
        ImageBuffer::from_fn(48, 32, |x, y| Luma([region(x, y)])).save(folder.path(name)).unwrap();
        ImageBuffer::from_fn(48, 32, |x, y| Luma([u16::from(region(x, y))]))
            .save(folder.path(&format!("deep-{name}")))
            .unwrap();
    }
    ImageBuffer::from_fn(48, 32, |x, y| Rgb::<u8>(colors[usize::from(region(x, y))]))
        .save(folder.path("rgb.png"))
        .unwrap();
    let mut encoder = png::Encoder::new(std::fs::File::create(folder.path("palette.png")).unwrap(), 48, 32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(png::BitDepth::Four);
    encoder.set_palette(colors.concat());
    let nibbles: Vec<u8> =
        (0..24 * 32).map(|i| region(i % 24 * 2, i / 24) << 4 | region(i % 24 * 2 + 1, i / 24)).collect();
    encoder.write_header().unwrap().write_image_data(&nibbles).unwrap();
    folder.write(
        "n.ctbl",
        "# Slicer\n0 Background 0 0 0 0\n1 ring 200 0 0 255\n2 core 0 90 0 255\n3 two_wings 0 0 250 255\n",
    );

    let layouts = ["grey.png", "grey.tif", "deep-grey.png", "deep-grey.tif", "rgb.png", "palette.png"]
        .map(|name| folder.figure(&format!("image {name} --names n.ctbl")));
    assert!(layouts.iter().all(|layout| *layout == layouts[0]));
    let ids = Ids::open(&folder.path("ids.png"));
    assert_eq!(["ring", "core", "two_wings"].map(|name| ids.at(centre(part(&layouts[0], name)))), [1, 2, 3]);

    // Scaled up without smoothing, the core's edge would be steps of whole pixels of the mask.
    let widths: std::collections::BTreeSet<usize> =
        ids.pixels.chunks(ids.width).map(|row| row.iter().filter(|&&id| id == 2).count()).collect();
    assert!(widths.len() > 30);
}

#[test]
fn a_photograph_is_a_background_but_no_mask() {
    let folder = Folder::new();
    let rng = &mut fastrand::Rng::with_seed(1);
    ImageBuffer::from_fn(96, 64, |x, _| Rgb([0, 100 + x as u8 + rng.u8(..9), rng.u8(..9)]))
        .save(folder.path("photo.png"))
        .unwrap();
    ImageBuffer::from_fn(96, 64, |x, y| Luma([(x + y) as u8 + rng.u8(..9)]))
        .save(folder.path("scan.png"))
        .unwrap();
    ImageBuffer::from_fn(48, 32, |x, y| Luma([region(x, y)])).save(folder.path("mask.png")).unwrap();
    folder.fails("image photo.png -o a.png", 1, "looks like a photograph");
    folder.fails("image scan.png -o a.png", 1, "looks like a photograph");
    folder.figure("image mask.png --background photo.png -o a.png");
    assert_eq!(folder.image("a.png").get_pixel(200, 120)[0], 0);
}

#[test]
fn a_chart_places_points_by_value_and_keeps_labels_off_its_axes() {
    let folder = Folder::new();
    let table =
        "Land;Größe;Preis;Volk;Art\nNord;1;0,5;100;a\nMitte;10;1,5;400;b\nSüd;100;2,5;100;a\nLeer;;1;1;a\n";
    folder.write("t.csv", encoding_rs::WINDOWS_1252.encode(&format!("Meine Tabelle\n\n{table}")).0);
    let line = "chart t.csv --x größe --y PREIS --label Land --area Volk --color Art --log-x";
    assert!(folder.ok(&format!("{line} -o a.svg")).messages.contains("line 7: 'Leer' is not drawn"));
    let layout = folder.figure(line);
    assert_eq!(labels(&layout).len(), 3);
    assert_eq!(count(&layout, "excluded"), 1);
    let ids = Ids::open(&folder.path("ids.png"));
    let [north, middle, south] = [1, 2, 3].map(|id| ids.centroid(id));
    assert!(north.midpoint(south).distance(middle) < 0.5);
    assert!(south.x > north.x);
    assert!(south.y < north.y);
    assert!((ids.area(2) as f64 / ids.area(1) as f64 - 4.0).abs() < 0.1);
    assert!(labels(&layout).iter().all(|label| corners(label).low.x >= 78.0));
    assert!(labels(&layout).iter().all(|label| corners(label).high.y <= 748.0));
    let svg = folder.text("a.svg");
    assert!(!svg.contains("<image"));
    assert!([">Größe (log scale)<", ">100<", ">Art<", ">Süd<"].iter().all(|text| svg.contains(text)));
    folder.fails(
        "chart t.csv --x Höhe --y Preis --label Land -o b.png",
        1,
        "the columns are: Land, Größe, Preis, Volk, Art",
    );
}

/// Needs a CJK and a Devanagari font on the system.
#[test]
fn scripts_that_the_embedded_font_lacks_come_from_system_fonts() {
    let folder = Folder::new();
    folder.write("n.csv", "id,text\n1,左の腎臓\n2,बायाँ गुर्दा\n3,الكلية اليسرى\n4,x\u{50000}\n");
    let messages = folder.ok("model demo:spheres --names n.csv -o a.svg -o a.pdf").messages;
    assert_eq!(messages.matches("no font has a glyph").count(), 1, "{messages}");
    assert!(messages.contains("U+50000"), "{messages}");
    let svg = folder.text("a.svg");
    assert!(svg.lines().any(|line| line.contains("腎臓") && !line.contains("DejaVu")));
    assert!(svg.contains("direction=\"rtl\""));
}
