//! Seeded random scenes and settings, and seeded damage to every kind of input.

use clap::ValueEnum;
use glam::IVec2;
use mixlabel::{IdImage, LabelSpec, Labeler, Settings};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::formats::{ascii_stl, binary_stl, glb, gltf};
use crate::judge::{Ids, faults};
use crate::support::{Folder, SQUARES};

fn any_of<T: ValueEnum + std::fmt::Debug + 'static>() -> impl Strategy<Value = T> {
    proptest::sample::select(T::value_variants())
}

prop_compose! {
    fn settings()(
        preset in any_of(),
        mode in any_of(),
        leaders in any_of(),
        layout in any_of(),
        leader_style in any_of(),
        threshold in 0.0..0.5_f32,
        internal_fallback in any::<bool>(),
        extrusion in 0.0..20.0_f32,
        label_salience in 0.0..3.0_f32,
        foreign_salience in 0.0..3.0_f32,
    ) -> Settings {
        let mut settings = Settings::default();
        settings.preset = preset;
        settings.mode = mode;
        settings.leaders = leaders;
        settings.layout = layout;
        settings.leader_style = leader_style;
        settings.threshold = Some(threshold);
        settings.internal_fallback = internal_fallback;
        settings.extrusion = extrusion;
        settings.weights.label_salience = label_salience;
        settings.weights.foreign_salience = foreign_salience;
        settings.effort = mixlabel::Effort::Fast;
        settings
    }
}

const FRAME: IVec2 = IVec2::new(321, 240);

/// An ellipse that moves sideways.
#[derive(Clone, Copy, Debug)]
struct Blob {
    centre: IVec2,
    radii: IVec2,
    speed: i32,
    label_width: f32,
}

impl Blob {
    fn covers(&self, pixel: IVec2, frame: i32) -> bool {
        let offset = pixel - self.centre - IVec2::X * self.speed * frame;
        let scaled = offset * IVec2::new(self.radii.y, self.radii.x);
        scaled.length_squared() < self.radii.element_product().pow(2)
    }

    fn spec(&self, id: u16) -> LabelSpec {
        LabelSpec::new(id, "x", [self.label_width, 12.0]).or_size([self.label_width / 2.0, 22.5])
    }
}

prop_compose! {
    fn blob()(
        centre in [90..230_i32, 50..190],
        radii in [1..45_i32, 1..30],
        speed in -3..=3_i32,
        label_width in 12.0..70.0_f32,
    ) -> Blob {
        Blob { centre: centre.into(), radii: radii.into(), speed, label_width }
    }
}

fn draw(blobs: &[Blob], frame: i32) -> Ids {
    let pixels = (0..FRAME.element_product()).map(|index| {
        let pixel = IVec2::new(index % FRAME.x, index / FRAME.x);
        blobs.iter().position(|blob| blob.covers(pixel, frame)).map_or(0, |position| position as u16 + 1)
    });
    Ids { width: FRAME.x as usize, pixels: pixels.collect() }
}

fn check_three_frames(blobs: &[Blob], settings: &Settings) {
    let specs: Vec<_> = (1..).zip(blobs).map(|(id, blob)| blob.spec(id)).collect();
    let mut labeler = Labeler::cpu();
    for frame in 0..3 {
        let ids = draw(blobs, frame);
        let image = IdImage::new(FRAME.x as u32, FRAME.y as u32, &ids.pixels).unwrap();
        let layout = labeler.label(&image, &specs, settings).unwrap();
        assert_eq!(layout.labels.len() + layout.unplaced.len(), specs.len());
        let layout = serde_json::from_str(&layout.to_json()).unwrap();
        assert_eq!(faults(&layout, Some(&ids), false), Vec::<String>::new());
    }
}

fn seeded() -> Config {
    Config {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 40,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn nothing_overlaps_or_misleads_in_any_frame(
        settings in settings(),
        blobs in proptest::collection::vec(blob(), 1..40),
    ) {
        check_three_frames(&blobs, &settings);
    }
}

/// Cuts the bytes short, or overwrites, drops or repeats a few.
fn damaged(bytes: &[u8], rng: &mut fastrand::Rng) -> Vec<u8> {
    const NASTY: [&[u8]; 10] = [
        b"-1",
        b"0",
        b"4294967295",
        b"1e308",
        b"nan",
        b"\xff\xff\xff\x7f",
        b"\"",
        b"\n",
        b"999999999",
        b"\0",
    ];
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=bytes.len());
        let digit = (at..bytes.len()).find(|&index| bytes[index].is_ascii_digit()).unwrap_or(at);
        let span = |from: usize, length: usize| from..(from + length).min(bytes.len());
        let (range, with) = match rng.u8(..6) {
            0 => (at..bytes.len(), Vec::new()),
            1 => (span(at, 1), vec![rng.u8(..)]),
            2 => (span(at, rng.usize(1..12)), Vec::new()),
            3 => (span(at, 4), rng.choice(NASTY).unwrap().iter().cycle().take(4).copied().collect()),
            4 => (span(digit, 1), vec![b'0' + rng.u8(..10)]),
            _ => (span(digit, 1), rng.choice(NASTY).unwrap().to_vec()),
        };
        bytes.splice(range, with);
    }
    bytes
}

/// Runs `line` on damaged copies of the file `name`: it must succeed, or fail with a message.
pub fn survives_damage(folder: &Folder, name: &str, line: &str, rounds: usize) {
    let whole = folder.read(name);
    let rng = &mut fastrand::Rng::with_seed(7);
    let line = format!("{line} --size 120x90 --backend cpu --effort fast -o out.json");
    folder.ok(&line);
    for round in 0..rounds {
        let outcome = folder.write(name, damaged(&whole, rng)).run(&line);
        let refused = outcome.code == 1 && outcome.messages.contains("error: ");
        assert!(outcome.code == 0 || refused, "{name}, round {round}: {}", outcome.messages);
    }
    folder.write(name, whole);
}

#[test]
fn no_reader_panics_or_hangs_on_damaged_input() {
    let folder = Folder::new();
    let nodes = r#""nodes": [{"name": "a", "mesh": 0, "children": [1]}, {"mesh": 0, "translation": [2, 0, 0], "scale": [1, 2, 1]}]"#;
    folder
        .write("m.obj", format!("mtllib m.mtl\n{SQUARES}vt 0 1\nvn 0 0 1\no a\nusemtl red\nf 1/1/1 2/1/1 3/1/1 4/1/1\no b\nf -4 -3 -1 -2\n"))
        .write("m.mtl", "newmtl red\nKd 1 0 0\nd 0.5\nmap_Kd mask.png\n")
        .write("a.stl", ascii_stl(&["one", "two"]))
        .write("b.stl", binary_stl())
        .write("m.gltf", gltf(nodes))
        .write("m.glb", glb(nodes))
        .write("names.csv", "id,name,text,priority,color,opacity,hide\n1,a,\"first, part\",2,#a04030,0.5,no\n2,b,second,1,,,\n")
        .write("names.txt", "# table\n1 first 10 20 30 255\n2 second 40 50 60 255\n")
        .write("pins.json", r#"{"labels": [{"id": 1, "name": "a", "box": [5, 5, 30, 16], "leader": [[40, 45], [20, 22]], "pinned": true}]}"#)
        .write("c.toml", "version = 1\nfont-size = 9.0\nexplode = 0.1\nclip = \"x=0.9\"\n[camera]\nzoom = 1.0\neye = [1, 2, 9]\n[labels]\nextrusion = 3\n[[part]]\nid = 1\nopacity = 0.4\n")
        .write("t.csv", "n,x,y,s,c\na,1,2.5,30,u\nb,20,4,100,v\nc,300,1,7,u\n");
    let mask = image::GrayImage::from_fn(20, 16, |x, y| image::Luma([(x / 7 * u32::from(y > 3)) as u8]));
    mask.save(folder.path("mask.png")).unwrap();
    mask.save(folder.path("mask.tif")).unwrap();
    for (name, line) in [
        ("m.obj", "model m.obj"),
        ("m.mtl", "model m.obj"),
        ("a.stl", "model a.stl"),
        ("b.stl", "model b.stl"),
        ("m.gltf", "model m.gltf"),
        ("m.glb", "model m.glb"),
        ("names.csv", "model m.obj --names names.csv"),
        ("names.txt", "model m.obj --names names.txt"),
        ("pins.json", "model m.obj --pins pins.json"),
        ("c.toml", "model m.obj --config c.toml"),
        ("mask.png", "image mask.png"),
        ("mask.tif", "image mask.tif"),
        ("t.csv", "chart t.csv --x x --y y --label n --area s --color c --log-x"),
    ] {
        survives_damage(&folder, name, line, 150);
    }
}
