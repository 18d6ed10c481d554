//! How a model is drawn: its looks, caps and guide lines.

use glam::DVec2;
use image::RgbaImage;

use crate::judge::{Ids, corners};
use crate::scenes::{cube_at, inside_out, obj, obj_object, triangles};
use crate::support::{FRONT, Folder, labels, part};

/// Head on, with 100 pixels to a unit and the origin in the middle.
const HEAD_ON: &str = "--eye 0,0,10 --target 0,0,0 --ortho --fov 11.4212 --size 300x200 --except *";

fn picture(folder: &Folder, line: &str) -> RgbaImage {
    folder.ok(&format!("model {line} -o a.png"));
    folder.image("a.png")
}

fn brightness(picture: &RgbaImage, x: u32, y: u32) -> i32 {
    picture.get_pixel(x, y).0[..3].iter().map(|&channel| i32::from(channel)).sum::<i32>() / 3
}

/// One part: a slab, with a block before its right half, whose face is lit just as the slab's is.
fn step(folder: &Folder) {
    let blocks =
        [triangles([-1.2, -0.8, -1.0, 2.4, 1.6, 0.5]), triangles([0.003, -0.5, -0.5, 0.8, 1.0, 0.5])];
    folder.write("m.obj", obj_object("stair", &blocks.concat()));
}

#[test]
fn a_step_inside_a_part_gets_a_line_and_a_shade_but_not_when_plain() {
    let folder = Folder::new();
    step(&folder);
    let plain = picture(&folder, &format!("m.obj {HEAD_ON} --look plain"));
    let face = brightness(&plain, 60, 100);
    assert!((140..160).all(|x| brightness(&plain, x, 100) == face));

    let shaded = picture(&folder, &format!("m.obj {HEAD_ON}"));
    assert_eq!([60, 155, 190].map(|x| brightness(&shaded, x, 100)), [face; 3]);
    assert!(brightness(&shaded, 150, 100) < face - 30);
    let [near, far] = [147, 143].map(|x| brightness(&shaded, x, 100));
    assert!(near < far && near < face - 10, "{near} {far} {face}");
}

#[test]
fn line_art_is_black_on_white_with_lines_that_grow_with_the_text_and_the_resolution() {
    let folder = Folder::new();
    step(&folder);
    for (flags, scale, width) in
        [("--dpi 576", 8, 4.7), ("--dpi 288", 4, 2.3), ("--dpi 288 --font-size 26", 4, 4.7)]
    {
        let lines = picture(&folder, &format!("m.obj {HEAD_ON} --look lines {flags}"));
        assert!(lines.pixels().all(|pixel| pixel.0[0].abs_diff(pixel.0[2]) < 9));
        assert_eq!(brightness(&lines, 60 * scale, 100 * scale), 255);
        let ink: i32 = (140 * scale..160 * scale).map(|x| 255 - brightness(&lines, x, 100 * scale)).sum();
        assert!((f64::from(ink) / 255.0 - width).abs() < 0.7, "{flags}: {ink}");
    }
}

#[test]
fn both_back_ends_draw_each_look_alike_and_tiles_leave_no_seam() {
    let folder = Folder::new();
    for flags in ["--look shaded", "--look lines", "--clip z=0.5 --dpi 200"] {
        let [cpu, gpu] = ["cpu", "gpu"].map(|backend| {
            picture(&folder, &format!("demo:gearbox --size 320x240 --except * --backend {backend} {flags}"))
        });
        let differing = cpu.iter().zip(gpu.iter()).filter(|(a, b)| a.abs_diff(**b) > 40).count();
        assert!(differing * 200 < cpu.len(), "{flags}: {differing}");
    }
    // The step runs down through two rows of tiles, and the flat faces across two columns.
    step(&folder);
    let large = picture(&folder, &format!("m.obj {HEAD_ON} --dpi 648"));
    assert!(
        (800..1100)
            .all(|y| (1300..1850).all(|x| (brightness(&large, x, y) - brightness(&large, x, 900)).abs() < 3))
    );
}

fn cut(folder: &Folder, scene: &str, flags: &str) -> Ids {
    folder
        .write("m.obj", scene)
        .ok(&format!("model m.obj {HEAD_ON} --clip z=0.5 {flags} -o a.png --ids ids.png"));
    Ids::open(&folder.path("ids.png"))
}

fn at(x: f64, y: f64) -> DVec2 {
    DVec2::new(150.0 + 100.0 * x, 100.0 - 100.0 * y)
}

#[test]
fn a_cap_fills_a_closed_part_but_not_its_hollow_or_an_open_mesh() {
    let folder = Folder::new();
    let marker = obj(&[("marker", [-0.9, -0.1, -0.8, 1.8, 0.2, 0.1])]);
    let block = [-1.0, -0.8, -1.0, 2.0, 1.6, 2.0];
    for backend in ["--backend cpu", "--backend gpu"] {
        let solid = obj(&[("block", block)]) + &marker;
        assert_eq!(cut(&folder, &solid, backend).area(2), 0);
        assert_eq!(cut(&folder, &(obj_object("block", &inside_out(block)) + &marker), backend).area(2), 0);
        assert!(cut(&folder, &solid, &format!("{backend} --no-caps")).area(2) > 3000);

        let hollow =
            obj_object("block", &[triangles(block), inside_out([-0.5, -0.5, -0.9, 1.0, 1.0, 1.8])].concat())
                + &marker;
        let ids = cut(&folder, &hollow, backend);
        assert_eq!([ids.at(at(0.0, 0.0)), ids.at(at(0.7, 0.0))], [2, 1]);

        let without_lid: Vec<_> = triangles(block)
            .chunks(3)
            .filter(|face| face.iter().any(|corner| corner[2] < 1.0))
            .flatten()
            .copied()
            .collect();
        assert!(cut(&folder, &(obj_object("tray", &without_lid) + &marker), backend).area(2) > 3000);
    }
}

#[test]
fn cracks_in_a_mesh_do_not_spoil_its_cap() {
    let mut corners = triangles([-1.0, -0.8, -1.0, 2.0, 1.6, 2.0]);
    // Two triangles on opposite walls get a vertex in the middle of an edge that the plane crosses.
    for first in [12, 18] {
        let [a, b, c] = [0, 1, 2].map(|corner| corners[first + corner]);
        let middle = [0, 1, 2].map(|axis| 0.3 * a[axis] + 0.7 * c[axis]);
        corners[first + 2] = middle;
        corners.extend([middle, b, c]);
    }
    let scene = obj_object("block", &corners) + &obj(&[("marker", [-0.99, -0.79, -0.8, 1.98, 1.58, 0.1])]);
    assert_eq!(cut(&Folder::new(), &scene, "").area(2), 0);
}

#[test]
fn neighbours_differ_in_their_hatch_and_an_inner_cap_takes_its_label() {
    let folder = Folder::new();
    let scene =
        obj(&[("shell", [-1.4, -0.9, -1.0, 2.8, 1.8, 2.0]), ("core", [0.0, -0.7, -0.5, 1.2, 1.4, 1.0])]);
    assert!(cut(&folder, &scene, "--dpi 216").area(2).abs_diff(120 * 140) < 300);
    let picture = folder.image("a.png");
    // Along a hatch's lines the colour changes least.
    let direction = |left: u32| {
        let change = |down: i32| -> i32 {
            let pairs = (left..left + 150).flat_map(|x| (250..350_u32).map(move |y| (x, y)));
            pairs
                .map(|(x, y)| {
                    (brightness(&picture, x, y) - brightness(&picture, x + 3, y.strict_add_signed(down)))
                        .abs()
                })
                .sum()
        };
        assert!(change(3).max(change(-3)) > 4 * change(3).min(change(-3)));
        change(3) < change(-3)
    };
    assert_ne!(direction(150), direction(550));
    assert_eq!(
        part(&folder.figure(&format!("model m.obj {FRONT} --clip z=0.5")), "core")["kind"],
        "internal"
    );
}

#[test]
fn the_caps_of_nested_parts_are_whole_however_many_parts_are_cut() {
    let mut parts = vec![
        ("shell".to_owned(), [-1.0, -0.8, -1.0, 2.0, 1.6, 2.0]),
        ("filling".to_owned(), [-0.7, -0.6, -0.8, 1.4, 1.2, 1.6]),
        ("core".to_owned(), [-0.3, -0.3, -0.5, 0.6, 0.6, 1.0]),
    ];
    let pins = (0..900_u16).map(|pin| {
        let [x, y] = [f32::from(pin % 150) * 0.012 - 0.9, f32::from(pin / 150) * 0.02 + 0.85];
        (format!("pin {pin}"), [x, y, -0.1, 0.008, 0.008, 0.2])
    });
    parts.extend(pins);
    let folder = Folder::new();
    folder
        .write("m.obj", obj(&parts.iter().map(|(name, block)| (name.as_str(), *block)).collect::<Vec<_>>()));
    for backend in ["cpu", "gpu"] {
        let line = "model m.obj --clip z=0.5 --azimuth 35 --elevation 25 --ortho --except * --size 600x500";
        folder.ok(&format!("{line} --backend {backend} --ids ids.png"));
        let ids = folder.ids();
        let [filling, core] = [2, 3].map(|id| ids.area(id) as f64);
        assert!((core / (filling + core) - 0.36 / 1.68).abs() < 0.002, "{backend}: {filling}, {core}");
        // A row of pixels enters the core once.
        let entries = |row: &[u16]| row.windows(2).filter(|pair| pair[0] != 3 && pair[1] == 3).count();
        assert!(ids.pixels.chunks(ids.width).all(|row| entries(row) <= 1), "{backend}");
    }
}

#[test]
fn an_explosion_along_axes_shows_inner_parts_with_guides_that_labels_avoid() {
    let folder = Folder::new();
    let parts = [
        ("case", [-1.0, -1.0, -1.0, 2.0, 2.0, 2.0]),
        ("disc", [0.2, -0.5, -0.5, 0.2, 1.0, 1.0]),
        ("pin", [-0.15, -0.1, -0.15, 0.3, 0.9, 0.3]),
    ];
    folder.write("m.obj", obj(&parts));
    let line = format!("model m.obj {FRONT} --explode 3 --explode-mode axes --leader-color red");
    let layout = folder.figure(&format!("{line} --mode external"));
    let ids = Ids::open(&folder.path("ids.png"));
    let [case, disc, pin] = [1, 2, 3].map(|id| ids.centroid(id));
    assert!(
        (disc.y - case.y).abs() < 1.0 && disc.x > case.x && (pin.x - case.x).abs() < 1.0 && pin.y < case.y
    );

    folder.ok(&format!("{line} --except * -o a.png"));
    let bare = folder.image("a.png");
    let reddish = bare.enumerate_pixels().filter(|(.., pixel)| pixel.0[0] == 255 && pixel.0[1] < 235);
    let guides: Vec<DVec2> = reddish.map(|(x, y, _)| DVec2::new(x.into(), y.into()) + 0.5).collect();
    assert!(guides.len() > 10);
    assert_eq!(labels(&layout).len(), 3);
    for own in labels(&layout).iter().map(corners) {
        assert!(!guides.iter().any(|point| point.cmpgt(own.low).all() && point.cmplt(own.high).all()));
    }
    folder
        .write("one.obj", obj(&[("cube", cube_at(0.0))]))
        .figure("model one.obj --explode 1 --explode-mode axes");
}
