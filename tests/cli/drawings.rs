//! Technical drawings.

use std::process::Command;

use glam::DVec2;
use serde_json::Value;

use crate::damage::survives_damage;
use crate::judge::{Corners, corners, points};
use crate::support::{Folder, count, data, finish, labels, part};

/// DXF from pairs of a code and a value, with bars between them.
pub fn dxf(tables: &str, blocks: &str, entities: &str) -> String {
    let section = |name: &str, pairs: &str| format!("0 SECTION|2 {name}|{pairs}|0 ENDSEC|");
    let pairs =
        section("TABLES", tables) + &section("BLOCKS", blocks) + &section("ENTITIES", entities) + "0 EOF";
    pairs
        .split('|')
        .filter(|pair| !pair.is_empty())
        .map(|pair| pair.replacen(' ', "\r\n", 1) + "\r\n")
        .collect()
}

/// A frame of 100 by 60.
pub const FRAME: &str = "0 LWPOLYLINE|70 1|10 0|20 0|10 100|20 0|10 100|20 60|10 0|20 60";
const LAYERS: &str =
    "0 TABLE|2 LAYER|0 LAYER|2 off|62 -7|0 ENDTAB|0 TABLE|2 LTYPE|0 LTYPE|2 DASH|49 4|49 -4|0 ENDTAB";
const BLOCKS: &str = "0 BLOCK|2 dot|10 1|20 1|0 CIRCLE|10 1|20 1|40 1|0 ENDBLK|0 BLOCK|2 Pump|0 INSERT|2 DOT|10 3|20 0|0 ENDBLK";
const SAMPLER: &str = "0 ARC|10 -20|20 20|40 10|50 0|51 90|230 -1\
    |0 LWPOLYLINE|10 40|20 10|42 -1|10 50|20 10\
    |0 ELLIPSE|10 80|20 15|11 0|21 10|40 0.5|41 0|42 6.283185307\
    |0 SPLINE|71 2|40 0|40 0|40 0|40 1|40 1|40 1|10 10|20 40|10 20|20 60|10 30|20 40\
    |0 INSERT|66 1|2 pump|10 50|20 40|41 2|42 2|50 90|0 ATTRIB|2 TAG|1 P-1|10 54|20 46|40 2|0 SEQEND\
    |0 LINE|8 off|10 60|20 30|11 70|21 30|0 LINE|6 DASH|10 30|20 33|11 60|21 33\
    |0 HATCH|70 1|62 7|91 1|92 2|72 0|93 3|10 70|20 40|10 90|20 40|10 80|20 55|75 0\
    |0 MTEXT|10 2|20 8|40 3|71 1|1 {\\H2;%%c5}\\Pnote|0 3DSOLID|0 3DSOLID";

fn drawing(folder: &Folder, line: &str) -> Value {
    folder.flat(&format!("drawing {line}"))
}

/// A Python that has ezdxf compares a written file with its original, and lists the new texts.
fn audit(folder: &Folder, original: &str, written: &str) -> Vec<String> {
    let mut python = Command::new("python3");
    python
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/audit_dxf.py"))
        .arg(folder.path(original))
        .arg(folder.path(written));
    let outcome = finish(&mut python);
    assert_eq!(outcome.code, 0, "{}", outcome.messages);
    serde_json::from_str(&outcome.out).unwrap()
}

#[test]
fn each_entity_is_drawn_where_the_format_says() {
    let folder = Folder::new();
    folder
        .write("d.dxf", dxf(LAYERS, BLOCKS, &format!("{FRAME}|{SAMPLER}")))
        .write("t.csv", "name,x,y\na,0,0\nb,100,60\n");
    assert!(folder.ok("drawing d.dxf -o d.png").messages.contains("not drawn: 2 3DSOLID"));
    let layout = drawing(&folder, "d.dxf --tags t.csv -o d.png");
    let [low, high] = ["a", "b"].map(|name| points(&part(&layout, name)["leader"])[0]);
    let image = folder.image("d.png");
    let is_inked = |&(x, y): &(f64, f64)| {
        let pixel = (low + (high - low) * DVec2::new(x / 100.0, y / 60.0)).as_uvec2();
        (0..9).any(|i| image.get_pixel(pixel.x + i % 3 - 1, pixel.y + i / 3 - 1)[2] < 190)
    };
    let inked = [
        (14.0, 28.0),
        (45.0, 15.0),
        (85.0, 15.0),
        (80.0, 25.0),
        (20.0, 50.0),
        (48.0, 46.0),
        (32.0, 33.0),
        (80.0, 45.0),
    ];
    let blank =
        [(26.0, 28.0), (45.0, 5.0), (90.0, 15.0), (20.0, 58.0), (50.0, 46.0), (36.0, 33.0), (65.0, 30.0)];
    assert_eq!(inked.iter().find(|at| !is_inked(at)), None);
    assert_eq!(blank.iter().find(|at| is_inked(at)), None);
    for (flags, name) in [("", "P-1"), ("--attribute tag", "P-1"), ("--block-names", "pump")] {
        assert_eq!(drawing(&folder, &format!("d.dxf {flags}"))["labels"][0]["text"], name);
    }
    survives_damage(&folder, "d.dxf", "drawing d.dxf -o out.dxf", 400);
    survives_damage(&folder, "t.csv", "drawing d.dxf --tags t.csv", 60);
}

#[test]
fn crowded_and_coincident_tags_are_all_placed_in_every_style_and_threads_do_not_matter() {
    let folder = Folder::new();
    let rng = &mut fastrand::Rng::with_seed(2);
    let rows: Vec<String> =
        (0..45).map(|i| format!("V-{i},{},{}", 20 + rng.u32(..60), 15 + rng.u32(..30))).collect();
    folder
        .write("d.dxf", dxf("", "", FRAME))
        .write("t.csv", format!("name,x,y\nx,50,50\ny,50,50\nz,50.01,50\n{}", rows.join("\n")));
    for (style, callout) in [("straight", "balloon"), ("elbow", "plain"), ("orthogonal", "boxed")] {
        for method in ["annealing", "grasp", "greedy", "descent"] {
            let layout = drawing(
                &folder,
                &format!(
                    "d.dxf --tags t.csv --strict --leader-style {style} --callout {callout} --method {method}"
                ),
            );
            for leader in labels(&layout).iter().map(|label| points(&label["leader"])) {
                let ways: Vec<DVec2> = leader.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect();
                assert!(match style {
                    "straight" => ways.len() == 1,
                    "elbow" => ways.len() == 2 && ways[1].y < 0.02,
                    _ => ways.iter().all(|way| way.min_element() < 0.02),
                });
            }
        }
    }
    let aligned = |layout: &Value| {
        let boxes: Vec<_> = labels(layout).iter().map(corners).collect();
        let lines_up = |a: &Corners, b: &Corners| {
            a != b && a.low.distance(b.low) < 110.0 && (a.low.cmpeq(b.low).any() || a.high.x == b.high.x)
        };
        boxes.iter().filter(|a| boxes.iter().any(|b| lines_up(a, b))).count()
    };
    let [free, tidy] = ["--no-align", ""].map(|flag| drawing(&folder, &format!("d.dxf --tags t.csv {flag}")));
    assert!(aligned(&tidy) > aligned(&free) + 10, "{} {}", aligned(&tidy), aligned(&free));
    assert_eq!(
        finish(folder.command("drawing d.dxf --tags t.csv -o five.json").env("RAYON_NUM_THREADS", "5")).code,
        0
    );
    assert_eq!(folder.json("five.json"), tidy);
    let full = "d.dxf --tags t.csv --size 160x100";
    assert!(count(&drawing(&folder, full), "no-room") > 0);
    assert!(folder.ok(&format!("drawing {full} -o x.png")).messages.contains("warning: no room for"));
}

#[test]
fn a_hundred_tags_in_a_spot_the_size_of_one_label_all_get_out() {
    let folder = Folder::new();
    let rng = &mut fastrand::Rng::with_seed(5);
    let places: Vec<_> = (0..50).map(|_| (48.0 + 3.0 * rng.f64(), 30.0 + 0.6 * rng.f64())).collect();
    let rows: Vec<String> =
        places.iter().map(|(x, y)| format!("a-100,{x},{y}\nb-200,{},{y}", x + 0.0006)).collect();
    folder.write("d.dxf", dxf("", "", FRAME)).write("t.csv", format!("name,x,y\n{}", rows.join("\n")));
    assert_eq!(labels(&drawing(&folder, "d.dxf --tags t.csv --size 2400x1600")).len(), 100);
}

#[test]
fn svg_and_raster_take_their_own_units_and_layer_weights_steer_the_labels() {
    let folder = Folder::new();
    let svg = r#"<svg xmlns="http://www.w3.org/2000/svg" width="80mm" height="80mm" viewBox="100 0 200 100"><rect x="100" width="200" height="100" fill="white"/>
        <g id="west"><path d="M100 0h100v100h-100z"/></g><g id="east" transform="translate(200)"><rect width="100" height="100"/></g></svg>"#;
    folder.write("d.svg", svg).write("t.csv", "Name;X;Y\nmid;200,0;50\n");
    for (layer, side) in [("WEST", -1.0), ("e*", 1.0)] {
        let label = &drawing(&folder, &format!("d.svg --tags t.csv --layer-weight {layer}=0"))["labels"][0];
        assert!(points(&label["leader"])[0] == DVec2::new(640.0, 400.0));
        assert!((0.0..90.0).contains(&((crate::judge::centre(label).x - 640.0) * side)));
    }
    survives_damage(&folder, "d.svg", "drawing d.svg", 150);
    image::GrayImage::from_fn(400, 100, |x, y| image::Luma([if x > 195 && y % 3 == 0 { 0 } else { 230 }]))
        .save(folder.path("d.png"))
        .unwrap();
    assert!(corners(&drawing(&folder, "d.png --tags t.csv")["labels"][0]).high.x < 625.0);
    folder.fails("drawing d.png --tags t.csv -o x.dxf", 1, "read from DXF");
}

#[test]
fn settings_may_be_in_any_case_and_spell_an_accent_either_way() {
    let folder = Folder::new();
    folder.write("d.dxf", dxf("", "", FRAME)).write("t.csv", "name,x,y\nA\u{308}-1,50,30\n");
    folder.write("c.toml", "drawing.callout = 'BALLOON'\n[[part]]\nname = 'ä-1'\ntext = '7'");
    let label = &drawing(&folder, "d.dxf --tags t.csv --config c.toml")["labels"][0];
    assert_eq!(label["text"], "7");
    assert!(label["box"][2] == label["box"][3]);
}

#[test]
fn a_pin_stays_and_the_others_make_way() {
    let folder = Folder::new();
    folder.write("d.dxf", dxf("", "", FRAME)).write("t.csv", "name,x,y\na,50,30\nb,52,31\n");
    let mut layout = drawing(&folder, "d.dxf --tags t.csv");
    layout["labels"][0]["box"] = layout["labels"][1]["box"].clone();
    layout["labels"][0]["pinned"] = true.into();
    let again = drawing(folder.write("p.json", layout.to_string()), "d.dxf --tags t.csv --pins p.json");
    assert!(labels(&again).len() == 2);
    assert!(corners(part(&again, "a")).low == corners(part(&layout, "a")).low);
}

#[test]
fn a_written_file_keeps_every_byte_and_a_user_s_text_stays_text() {
    let folder = Folder::new();
    let header = b"0\r\nSECTION\r\n2\r\nHEADER\r\n9\r\n$DWGCODEPAGE\r\n3\r\nANSI_1251\r\n0\r\nENDSEC\r\n";
    let body = dxf(
        LAYERS,
        BLOCKS,
        &format!("{FRAME}|0 INSERT|2 dot|66 1|10 9|20 9|0 ATTRIB|2 N|1 ~~|0 SEQEND|0 ODD|8 CALLOUTS"),
    );
    let original =
        [&header[..], &body.bytes().map(|byte| if byte == b'~' { 0xdf } else { byte }).collect::<Vec<_>>()]
            .concat();
    assert_eq!(drawing(folder.write("d.dxf", &original), "d.dxf")["labels"][0]["text"], "ЯЯ");
    folder.write("t.csv", "name,x,y\n5%%d ^J \\U+0041 é,50,30\n").ok("drawing d.dxf --tags t.csv -o out.dxf");
    let written = folder.read("out.dxf");
    let mut lines = written.split(|&byte| byte == b'\n');
    assert!(original.split(|&byte| byte == b'\n').all(|line| lines.any(|kept| kept == line)));
    assert!(folder.text("out.dxf").contains("CALLOUTS-2"));
    assert!(folder.ok("drawing out.dxf -o back.svg").messages.contains("1 ODD"));
    assert!(folder.text("back.svg").contains(">5%%d ^J \\U+0041 é<"));
}

#[test]
fn what_cannot_be_used_is_named() {
    let folder = Folder::new();
    let whole = dxf("", "", FRAME);
    let bomb = "0 INSERT|2 dot|70 30000|71 30000";
    folder
        .write("d.dxf", &whole)
        .write("a.dwg", "AC1032")
        .write("cut.dxf", &whole[..whole.len() - 30])
        .write("t.csv", "name,x,y\nfar,500,5\n");
    folder
        .write("loop.dxf", dxf("", "0 BLOCK|2 a|0 INSERT|2 a|0 ENDBLK", "0 INSERT|2 a"))
        .write("big.dxf", dxf("", BLOCKS, bomb));
    folder.write("deep.svg", format!("<svg>{}", "<g>".repeat(100_000)));
    for (line, cause) in [
        ("a.dwg", "DWG is not read; save it as DXF"),
        ("d.dxf --tags t.csv", "line 2: the tag 'far' at 500, 5 is outside the drawing"),
        ("cut.dxf", "cut short"),
        ("loop.dxf", "contains itself"),
        ("big.dxf", "the limit"),
        ("deep.svg", "the limit"),
        ("d.dxf --attribute size", "no block has the attribute 'size'"),
    ] {
        folder.fails(&format!("drawing {line} -o x.png"), 1, cause);
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA, and python3 with ezdxf"]
fn every_real_sheet_takes_its_tags_clear_of_its_text_and_passes_an_audit() {
    let folder = Folder::new();
    let sheets = crate::support::files_under(&data().join("drawings"));
    let sheets: Vec<_> = sheets.iter().filter(|path| path.extension().unwrap() == "dxf").collect();
    assert_eq!(sheets.len(), 6);
    for sheet in sheets {
        let mut python = Command::new("python3");
        let tags =
            finish(python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/audit_dxf.py")).arg(sheet)).out;
        folder.write("d.dxf", std::fs::read(sheet).unwrap());
        for number in [10, 150, 40] {
            folder.write("t.csv", tags.lines().take(number + 1).collect::<Vec<_>>().join("\n"));
            assert_eq!(
                labels(&drawing(&folder, "d.dxf --tags t.csv --size 2400x1600 -o out.dxf")).len(),
                number,
                "{sheet:?}"
            );
        }
        assert_eq!(audit(&folder, "d.dxf", "out.dxf").len(), 40);
        folder.ok("drawing d.dxf --tags t.csv --size 2400x1600 --except * -o bare.png -o bare.svg");
        let layout = folder.json("layout.json");
        let image = folder.image("bare.png");
        let ink = |low: DVec2, size: DVec2| {
            let under =
                image::imageops::crop_imm(&image, low.x as u32, low.y as u32, size.x as u32, size.y as u32)
                    .to_image();
            under.pixels().map(|pixel| f64::from(255 - pixel[0])).sum::<f64>()
        };
        let tree = folder.svg("bare.svg");
        let texts = tree
            .root()
            .children()
            .iter()
            .filter(|node| !matches!(node, usvg::Node::Path(_)))
            .map(usvg::Node::abs_bounding_box);
        let level: Vec<_> = texts.filter(|text| text.width().min(text.height()) < 14.0).collect();
        let mut ours = 0.0;
        let mut fixed = 0.0;
        for label in labels(&layout) {
            let Corners { low, high } = corners(label);
            let anchor = points(&label["leader"])[0];
            ours += ink(low, high - low);
            fixed += ink(anchor + DVec2::new(12.0, -28.0), high - low);
            let touches = |text: &usvg::Rect| {
                DVec2::new(text.left().into(), text.top().into()).cmplt(high).all()
                    && DVec2::new(text.right().into(), text.bottom().into()).cmpgt(low).all()
            };
            assert!(!level.iter().any(touches), "{sheet:?} {label}");
        }
        assert!(ours < fixed / 5.0, "{sheet:?}: {ours} {fixed}");
    }
}
