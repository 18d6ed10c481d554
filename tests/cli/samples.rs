//! The samples in `assets`: the README's commands, and small pictures that must not change unnoticed.
//!
//! `MIXLABEL_UPDATE=1` writes the pictures in `tests/snapshots` again. Look at each before you keep it.

use std::process::Command;

use image::AnimationDecoder;
use image::codecs::png::PngDecoder;

use crate::support::{Folder, files_under, finish, project};

const SMALL: &str = "--size 420x300 --font-size 11";
/// A pixel differs if a channel is off by more than this. Processors round a little differently.
const MAX_CHANNEL_ERROR: u8 = 40;
/// Fewer than one letter has.
const MAX_DIFFERING_PIXELS: usize = 20;

const LIGHTHOUSE: &str = "model $ASSETS/samples/lighthouse.obj --backend cpu";
const EGG: &str = "image $ASSETS/samples/egg.png --names $ASSETS/samples/egg.csv --backend cpu";
const WORLDS: &str = "chart $ASSETS/samples/worlds.csv --x diameter --y density --label name --log-x --color kind --backend cpu";
const ISLAND: &str =
    "map $ASSETS/samples/island.geojson $ASSETS/samples/rivers.geojson $ASSETS/samples/towns.csv";
const PLANT: &str = "drawing $ASSETS/samples/plant.dxf --tags $ASSETS/samples/plant.csv";

fn is_updating() -> bool {
    std::env::var_os("MIXLABEL_UPDATE").is_some()
}

#[track_caller]
fn assert_snapshot(name: &str, picture: &image::RgbaImage) {
    let path = project(&format!("tests/snapshots/{name}.png"));
    if is_updating() {
        picture.save(&path).unwrap();
    }
    let expected = image::open(&path).unwrap().into_rgba8();
    assert_eq!(picture.dimensions(), expected.dimensions(), "{name}");
    let pairs = picture.pixels().zip(expected.pixels());
    let differing =
        pairs.filter(|(a, b)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > MAX_CHANNEL_ERROR)).count();
    if differing > MAX_DIFFERING_PIXELS {
        let kept = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.png"));
        picture.save(&kept).unwrap();
        panic!("{differing} pixels of {} differ from {}", kept.display(), path.display());
    }
}

/// Runs a command at the small size, with one output.
fn written(line: &str, output: &str) -> Folder {
    let folder = Folder::new();
    folder.ok(&format!("{line} {SMALL} -o {output}"));
    folder
}

#[test]
fn each_command_s_png() {
    for (name, line) in [
        ("model", LIGHTHOUSE.to_owned()),
        ("model-columns", format!("{LIGHTHOUSE} --config $ASSETS/presets/atlas.toml")),
        ("model-numbers", format!("{LIGHTHOUSE} --config $ASSETS/presets/parts-list.toml")),
        ("model-manual", format!("{LIGHTHOUSE} --config $ASSETS/presets/manual.toml --dpi 72")),
        (
            "model-cut",
            format!(
                "{LIGHTHOUSE} --config $ASSETS/presets/journal.toml --dpi 72 --clip z=0.5 --title Section"
            ),
        ),
        ("image", EGG.to_owned()),
        ("chart", format!("{WORLDS} --config $ASSETS/presets/slide.toml")),
        ("map", format!("{ISLAND} --areas curved")),
        ("drawing", PLANT.to_owned()),
    ] {
        assert_snapshot(name, &written(&line, "a.png").image("a.png"));
    }
}

#[test]
fn an_svg_as_another_parser_reads_it() {
    let folder = written(ISLAND, "map.svg");
    // usvg lays the text out anew, and a drawing without tags is shown as it is.
    folder.ok(&format!("drawing map.svg {SMALL} -o a.png"));
    assert_snapshot("map-svg", &folder.image("a.png"));
}

#[test]
fn a_pdf_as_poppler_draws_it() {
    let folder = written(&format!("{EGG} --leader-style elbow"), "a.pdf");
    let mut poppler = Command::new("pdftoppm");
    poppler.args(["-png", "-singlefile", "-scale-to", "840"]).arg(folder.path("a.pdf")).arg(folder.path("a"));
    assert_eq!(finish(&mut poppler).code, 0);
    // Scaling down evens out how its releases smooth edges.
    let picture =
        image::imageops::resize(&folder.image("a.png"), 420, 300, image::imageops::FilterType::Triangle);
    assert_snapshot("image-pdf", &picture);
}

#[test]
fn a_dxf_with_callouts_drawn_again() {
    let folder = written(&format!("{PLANT} --callout boxed"), "a.dxf");
    folder.ok(&format!("drawing a.dxf {SMALL} -o a.png"));
    assert_snapshot("drawing-dxf", &folder.image("a.png"));
}

#[test]
fn the_last_frame_of_an_orbit() {
    let folder = written(&format!("{LIGHTHOUSE} --orbit 6 --sweep 30"), "a.png");
    let animation = PngDecoder::new(std::io::Cursor::new(folder.read("a.png"))).unwrap().apng().unwrap();
    assert_snapshot("model-orbit", animation.into_frames().last().unwrap().unwrap().buffer());
}

#[test]
fn a_gif() {
    let folder = written(&format!("{LIGHTHOUSE} --azimuth 150 --preset thesis"), "a.gif");
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut decoder = options.read_info(std::io::Cursor::new(folder.read("a.gif"))).unwrap();
    let pixels = decoder.read_next_frame().unwrap().unwrap().buffer.to_vec();
    assert_snapshot("model-gif", &image::RgbaImage::from_raw(420, 300, pixels).unwrap());
}

#[test]
fn every_command_of_the_readme_runs_as_typed_and_leaves_no_part_out() {
    let folder = Folder::new();
    for path in files_under(&project("assets")) {
        folder
            .write(path.strip_prefix(project("")).unwrap().to_str().unwrap(), std::fs::read(&path).unwrap());
    }
    let readme = std::fs::read_to_string(project("README.md")).unwrap();
    let lines = readme.lines().map(|line| line.split('#').next().unwrap().trim());
    let commands: Vec<&str> = lines
        .filter_map(|line| line.strip_prefix("mixlabel "))
        .filter(|line| line.contains(" -o "))
        .collect();
    assert!(commands.len() >= 6);
    for command in commands {
        let messages = folder.ok(&format!("{command} --strict")).messages;
        assert!(!messages.contains("warning"), "{command}\n{messages}");
    }
}
