//! Sizes on paper, resolutions, the house style, and fonts.

use std::io::Cursor;
use std::process::Command;

use glam::DVec2;

use crate::judge::{corners, points};
use crate::scenes::{cube_at, obj};
use crate::support::{FRONT, Folder, finish, labels, part};

const SUBJECTS: [&str; 5] = [
    "model demo:fork",
    "image $ASSETS/samples/egg.png",
    "chart $ASSETS/samples/worlds.csv --x diameter --y density --label name",
    "map $ASSETS/samples/island.geojson $ASSETS/samples/towns.csv",
    "drawing $ASSETS/samples/plant.dxf --tags $ASSETS/samples/plant.csv",
];

fn poppler(folder: &Folder, program: &str, flags: &[&str], name: &str) -> String {
    finish(Command::new(program).args(flags).arg(folder.path(name))).out
}

#[test]
fn a_size_on_paper_gives_that_page_and_a_resolution_moves_no_label() {
    let folder = Folder::new();
    for subject in SUBJECTS {
        let line = format!("{subject} --size 100x70mm --font-size 6pt");
        let layout = folder.flat(&format!("{line} -o coarse.png"));
        assert_eq!(layout["size"], serde_json::json!([283, 198]));
        assert_eq!(folder.flat(&format!("{line} --dpi 254 -o a.png -o a.pdf -o a.svg")), layout);

        let png = png::Decoder::new(Cursor::new(folder.read("a.png"))).read_info().unwrap();
        assert_eq!(png.info().size(), (1000, 700));
        assert_eq!(png.info().pixel_dims.unwrap().xppu, 10_000);
        assert!(poppler(&folder, "pdfinfo", &[], "a.pdf").contains("283.465 x 198.425 pts"));
        assert!(folder.text("a.svg").contains(r#"width="100mm" height="70mm" viewBox="0 0 283 198""#));

        // It is the same picture, only sharper.
        let [fine, coarse] =
            ["a.png", "coarse.png"].map(|name| image::imageops::thumbnail(&folder.image(name), 20, 14));
        assert!(fine.iter().zip(coarse.iter()).all(|(a, b)| a.abs_diff(*b) < 30), "{subject}");
    }
}

#[test]
fn a_pdf_s_picture_has_300_dpi_unless_another_is_asked_for() {
    let folder = Folder::new();
    for subject in &SUBJECTS[..2] {
        for (flags, dpi) in [("", "300"), ("--dpi 450", "450")] {
            folder.ok(&format!("{subject} --size 2x1.5in --font-size 5 {flags} -o a.pdf"));
            let list = poppler(&folder, "pdfimages", &["-list"], "a.pdf");
            let first: Vec<&str> = list.lines().nth(2).unwrap().split_whitespace().collect();
            assert_eq!(first[12..14], [dpi, dpi], "{list}");
        }
    }
}

#[test]
fn sizes_are_read_as_people_write_them_and_survive_a_settings_file() {
    let folder = Folder::new();
    for size in ["127x76.2mm", "12.7cm~x~7.62cm", "5X3IN", "12,7x7,62cm", "360x216pt"] {
        assert_eq!(
            folder.flat(&format!("model demo:spheres-2 --size {size}"))["size"],
            serde_json::json!([360, 216])
        );
    }
    folder.write("s.toml", "size = \"50x40mm\"\nfont-size = \"6pt\"\ndpi = 127\n");
    folder.ok("model demo:spheres-2 --config s.toml --save-config again.toml");
    folder.ok("model --config again.toml -o a.png");
    assert_eq!(folder.image("a.png").dimensions(), (250, 200));
    folder.ok("model --config again.toml --size 144x72 -o a.png");
    assert_eq!(folder.image("a.png").dimensions(), (254, 127));
}

#[test]
fn what_is_past_the_limits_is_refused_before_the_input_is_read() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("--size 500x500mm --dpi 1200", "500x500mm at 1200 dpi: a size of 23622x23622"),
        ("--size 9000x10mm", "25512x28"),
        ("--size 20x20mm --font-size 40pt", "40 points is too large for a page of 20x20mm, which is 57x57"),
    ] {
        folder.fails(&format!("model missing.obj {flags} -o a.pdf"), 1, cause);
    }
    folder.fails("model demo:fork --size 10x7ft -o a.pdf", 2, "170x120mm");
    folder.fails(
        &format!("model demo:fork --size 200x100 --caption {} -o a.pdf", "word~".repeat(80)),
        1,
        "may take 200x60",
    );
}

#[test]
fn labels_and_subjects_keep_off_the_title_the_caption_and_the_credit() {
    let folder = Folder::new();
    let texts = format!("--title Plate~<3> --caption {} --credit Drawn~&~cut", "Many~words~here.~".repeat(6));
    for subject in SUBJECTS {
        let layout = folder.flat(&format!("{subject} --size 480x400 --dpi 72 {texts} -o a.pdf"));
        assert!(!labels(&layout).is_empty());
        for label in labels(&layout) {
            assert!(corners(label).low.y >= 30.0 && corners(label).high.y <= 345.0, "{subject}: {label}");
        }
        let printed = folder.pdf_text("a.pdf");
        assert!(printed.contains("Plate <3>") && printed.contains("Drawn & cut"), "{printed}");
    }
    folder.judged(&format!("model demo:fork --size 480x400 --mode internal {texts}"), true);
    let ids = crate::judge::Ids::open(&folder.path("ids.png"));
    assert!(ids.pixels[..30 * 480].iter().chain(&ids.pixels[345 * 480..]).all(|&id| id == 0));
}

fn count_of(picture: &image::RgbaImage, rgb: [u8; 3], low: DVec2, high: DVec2) -> usize {
    let inside = picture.enumerate_pixels().filter(|&(x, y, _)| {
        let point = DVec2::new(x.into(), y.into()) / 4.0;
        point.cmpge(low).all() && point.cmple(high).all()
    });
    inside.filter(|(.., pixel)| pixel.0[..3] == rgb).count()
}

#[test]
fn the_house_style_colours_and_shapes_text_and_leaders() {
    let folder = Folder::new();
    folder.write("m.obj", obj(&[("alpha", cube_at(0.0)), ("omega", cube_at(2.0))]));
    let line = format!(
        "model m.obj {FRONT} --dpi 288 --mode external --leaders always --text-color lime --leader-color red"
    );
    let leader_ink = |flags: &str| {
        let layout = folder.figure(&format!("{line} {flags} -o a.png"));
        let anchor = points(&part(&layout, "alpha")["leader"])[0];
        count_of(&folder.image("a.png"), [255, 0, 0], anchor - 8.0, anchor + 8.0)
    };
    let [none, dot, arrow, wide] =
        ["--leader-end none", "", "--leader-end arrow", "--leader-end none --line-width 2.7pt"]
            .map(leader_ink);
    assert!(
        none > 0 && dot > none + 80 && arrow > none + 80 && wide > 3 * none,
        "{none} {dot} {arrow} {wide}"
    );

    folder.write("n.csv", "name,Text colour,Bold,Italic\nomega,blue,yes,yes\n");
    let plain = folder.figure(&line);
    let layout = folder.figure(&format!("{line} --names n.csv --label-frame box -o a.png -o a.svg -o a.pdf"));
    let picture = folder.image("a.png");
    for (name, rgb) in [("alpha", [0, 255, 0]), ("omega", [0, 0, 255])] {
        let own = corners(part(&layout, name));
        assert!(count_of(&picture, rgb, own.low, own.high) > 300);
        assert!(count_of(&picture, [255, 0, 0], own.low, own.high) > 1000);
        assert!(part(&layout, name)["box"][2].as_f64() > part(&plain, name)["box"][2].as_f64());
    }
    assert_eq!(folder.text("a.svg").matches(r#"font-weight="700" font-style="italic""#).count(), 1);
    assert!(poppler(&folder, "pdffonts", &[], "a.pdf").contains("BoldOblique"));
}

#[test]
fn a_font_without_a_bold_or_an_italic_is_made_so_inside_its_box() {
    let folder = Folder::new();
    folder.write("f.ttf", dejavu::serif::regular()).write("m.obj", obj(&[("flull", cube_at(0.0))]));
    let ink = |row: &str| {
        folder.write("n.csv", format!("name,bold,italic\nflull,{row}\n"));
        let flags = "--font f.ttf --names n.csv --dpi 288 --mode external --text-color blue --leader-color red -o a.png";
        let own = corners(&labels(&folder.figure(&format!("model m.obj {FRONT} {flags}")))[0]);
        let picture = folder.image("a.png");
        let inside = count_of(&picture, [0, 0, 255], own.low, own.high);
        assert_eq!(inside, count_of(&picture, [0, 0, 255], DVec2::ZERO, DVec2::splat(400.0)));
        (inside, picture)
    };
    let (plain, upright) = ink("no,no");
    assert!(ink("yes,no").0 * 10 > plain * 13);
    assert!(ink("no,yes").1 != upright);
}

#[test]
fn svg_text_is_one_element_a_label_or_outlines() {
    let folder = Folder::new();
    for (how, texts, has_font) in [("editable", 3, false), ("embedded", 3, true), ("outlines", 0, false)] {
        folder.ok(&format!(
            "model demo:spheres-3 --mode internal --size 400x300 --dpi 72 --svg-text {how} -o a.svg"
        ));
        let svg = folder.text("a.svg");
        let document = roxmltree::Document::parse(&svg).unwrap();
        assert_eq!(document.descendants().filter(|node| node.has_tag_name("text")).count(), texts);
        assert_eq!(svg.contains("@font-face"), has_font);
        assert!(!svg.contains("paint-order") && svg.len() < 300_000);
    }
}

#[test]
fn a_gif_s_delays_add_up_to_its_frame_rate() {
    let folder = Folder::new();
    for rate in [15, 30, 40, 60] {
        folder.ok(&format!("model demo:spheres-1 --size 60x40 --orbit {rate} --fps {rate} -o a.gif"));
        let decoder = gif::DecodeOptions::new().read_info(Cursor::new(folder.read("a.gif"))).unwrap();
        let delays: Vec<u16> = decoder.into_iter().map(|frame| frame.unwrap().delay).collect();
        assert!(
            delays.iter().sum::<u16>().abs_diff(100) <= 1 && delays.iter().all(|&delay| delay >= 2),
            "{delays:?}"
        );
        assert!(rate > 50 || delays.len() == rate);
    }
}

#[test]
#[ignore = "needs python3 with fonttools"]
fn a_variable_font_has_the_same_weight_in_a_pdf_as_in_a_png() {
    let folder = Folder::new();
    let script = crate::support::project("tests/variable_font.py");
    assert_eq!(finish(Command::new("python3").arg(script).arg(folder.path("f.ttf"))).code, 0);
    folder.write("p.csv", "name,x,y\nIII,30,150\n");
    folder.ok("map p.csv --crs pixel --size 400x200 --font f.ttf --font-size 60 -o a.png -o a.pdf");
    finish(
        Command::new("pdftoppm")
            .args(["-png", "-singlefile", "-r", "72"])
            .arg(folder.path("a.pdf"))
            .arg(folder.path("b")),
    );
    let [png, pdf] =
        ["a.png", "b.png"].map(|name| folder.image(name).pixels().filter(|pixel| pixel.0[0] < 128).count());
    assert!(png > 1000 && png.abs_diff(pdf) * 8 < png, "{png} and {pdf}");
}
