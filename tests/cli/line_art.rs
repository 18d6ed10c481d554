//! A line drawing is made of paths, which lie where the rendered lines do.

use std::f32::consts::{PI, TAU};
use std::process::Command;

use glam::Vec3;
use image::RgbaImage;

use crate::assemblies::Assembly;
use crate::scenes::{cube_at, obj, obj_object, triangles};
use crate::support::{Folder, finish};

const LINES: &str = "--look lines --except * --font-size 8";

/// One path of a part's group.
struct PartPath {
    part: String,
    width: f32,
    strokes: usize,
    points: usize,
}

fn part_paths(folder: &Folder, line: &str) -> Vec<PartPath> {
    folder.ok(&format!("model {line} {LINES} -o a.svg"));
    let text = folder.text("a.svg");
    assert!(!text.contains("<image"));
    let document = roxmltree::Document::parse(&text).unwrap();
    let titles = document.descendants().filter(|node| node.has_tag_name("title"));
    let paths = titles.flat_map(|title| {
        title.next_siblings().filter(|node| node.has_tag_name("path")).map(move |path| PartPath {
            part: title.text().unwrap().to_owned(),
            width: path.attribute("stroke-width").unwrap().parse().unwrap(),
            strokes: path.attribute("d").unwrap().matches('M').count(),
            points: path.attribute("d").unwrap().matches(['M', 'L']).count(),
        })
    });
    paths.collect()
}

#[test]
fn a_cube_is_one_heavy_stroke_around_three_light_edges_and_hides_what_is_behind_it() {
    let folder = Folder::new();
    folder.write("m.obj", obj(&[("a<b", cube_at(0.0)), ("kernel", [0.3, 0.3, 0.3, 0.4, 0.4, 0.4])]));
    let [creases, outline] = &part_paths(&folder, "m.obj")[..] else { panic!("one part has two paths") };
    assert_eq!(outline.part, "a<b");
    assert!(outline.width > 1.4 * creases.width);
    assert_eq!([outline.strokes, outline.points, creases.strokes, creases.points], [1, 7, 2, 5]);

    folder.ok(&format!("model m.obj {LINES} -o a.pdf"));
    assert_eq!(
        finish(Command::new("pdfimages").arg("-list").arg(folder.path("a.pdf"))).out.lines().count(),
        2
    );
}

#[test]
fn a_chamfer_is_a_crease() {
    let ring = |y: f32| {
        (0..8_u8)
            .map(move |side| glam::Vec2::from_angle(f32::from(side) * TAU / 8.0))
            .map(move |way| format!("v {} {y} {}\n", way.x, way.y))
    };
    let sides = (1..=8).map(|side| format!("f {side} {} {} {}\n", side + 8, side % 8 + 9, side % 8 + 1));
    let post: String = ring(0.0).chain(ring(2.0)).chain(sides).collect();
    let folder = Folder::new();
    let paths = part_paths(
        folder.write("post.obj", post + "f 1 2 3 4 5 6 7 8\nf 16 15 14 13 12 11 10 9\n"),
        "post.obj --view front --ortho",
    );
    assert_eq!(paths[0].strokes, 3);
}

#[test]
fn a_coarse_ball_on_a_machined_part_has_no_creases() {
    let point = |ring: usize, side: usize| {
        let (sin, cos) = (ring as f32 * PI / 6.0).sin_cos();
        let around = glam::Vec2::from_angle((side % 8) as f32 * TAU / 8.0) * sin.max(0.0);
        Vec3::new(around.x + 3.0, cos, around.y).to_array()
    };
    let quads = (0..6).flat_map(|ring| (0..8).map(move |side| (ring, side)));
    let ball =
        quads.flat_map(|(r, s)| [(r, s), (r, s + 1), (r + 1, s), (r, s + 1), (r + 1, s + 1), (r + 1, s)]);
    let corners: Vec<[f32; 3]> =
        ball.map(|(ring, side)| point(ring, side)).chain(triangles(cube_at(0.0))).collect();
    let folder = Folder::new();
    let paths = part_paths(folder.write("m.obj", obj_object("bearing", &corners)), "m.obj");
    assert_eq!([paths[0].points, paths[1].strokes], [5, 2]);
}

/// The share of the dark pixels of one picture that have none within a pixel in the other.
fn share_astray(picture: &RgbaImage, other: &RgbaImage) -> f64 {
    let dark: Vec<_> = picture.enumerate_pixels().filter(|(.., pixel)| pixel.0[1] < 100).collect();
    let is_matched = |x: u32, y: u32| {
        let mut near =
            (x.saturating_sub(1)..=x + 1).flat_map(|x| (y.saturating_sub(1)..=y + 1).map(move |y| (x, y)));
        near.any(|(x, y)| other.get_pixel_checked(x, y).is_some_and(|pixel| pixel.0[1] < 220))
    };
    assert!(dark.len() > 10_000);
    dark.iter().filter(|&&(x, y, _)| !is_matched(x, y)).count() as f64 / dark.len() as f64
}

/// An orbit of two frames has rendered lines, and librsvg draws the paths of the same view.
fn assert_paths_match_pixels(folder: &Folder, line: &str, most_astray: f64) {
    let line = format!("model {line} {LINES} --size 288x216 --dpi 600 --orbit 2 --sweep 1");
    folder.ok(&format!("{line} -o {{frame}}.png -o {{frame}}.svg"));
    let mut rsvg = Command::new("rsvg-convert");
    rsvg.args(["-w", "2400", "-h", "1800", "-o"]).arg(folder.path("paths.png")).arg(folder.path("000.svg"));
    assert_eq!(finish(&mut rsvg).code, 0);
    let [pixels, paths] = ["000.png", "paths.png"].map(|name| folder.image(name));
    let astray = [share_astray(&paths, &pixels), share_astray(&pixels, &paths)];
    assert!(astray.iter().all(|&share| share < most_astray), "{line}: {astray:?}");
}

#[test]
fn paths_lie_within_a_pixel_of_the_rendered_lines_at_600_dpi() {
    let folder = Folder::new();
    folder.write("m.obj", Assembly::flange().obj());
    for line in ["m.obj --up z", "m.obj --up z --ortho --clip x=0.75", "m.obj --up z --zoom 3", "demo:fork"] {
        assert_paths_match_pixels(&folder, line, 0.02);
    }
}

#[test]
#[ignore = "needs MIXLABEL_DATA"]
fn on_real_models_paths_lie_within_a_pixel_of_the_rendered_lines() {
    for model in ["models/so100-arm", "models/radial-engine/engine.glb", "formats/step/koch_arm.step"] {
        assert_paths_match_pixels(&Folder::new(), &format!("$DATA/{model}"), 0.03);
    }
}

#[test]
fn on_a_coloured_page_the_parts_stay_white() {
    let folder = Folder::new();
    folder.write("m.obj", Assembly::flange().obj());
    folder.ok(&format!("model m.obj --up z {LINES} --page-color red --size 300x200 -o a.png --ids ids.png"));
    let ids = folder.ids();
    let picture = folder.image("a.png");
    let is_red = |pixel: &image::Rgba<u8>| pixel.0[0] > 200 && pixel.0[1] < 50;
    let is_white = |pixel: &image::Rgba<u8>| pixel.0[1] > 200;
    assert!(picture.pixels().zip(&ids.pixels).all(|(pixel, &id)| if id == 0 {
        !is_white(pixel)
    } else {
        !is_red(pixel)
    }));
}
