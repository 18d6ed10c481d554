//! Seeded damage to every kind of input. The thousands of files are read inside the test process.

use std::path::PathBuf;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use mixlabel::{Interrupt, Job};

use crate::formats::{ascii_stl, binary_stl, glb, gltf};
use crate::support::{Folder, SQUARES};

/// A small file that takes longer than this counts as a hang. The limit is far above any ordinary run.
const TIME_LIMIT: Duration = Duration::from_mins(1);
/// As much as the program's main thread has.
const STACK_BYTES: usize = 8 << 20;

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

/// The job of a command line, and the formats that its `-o` flags ask for.
fn job(folder: &Folder, line: &str) -> (Job, Vec<String>) {
    let mut words = line.split_whitespace();
    let mut job = Job::new(words.next().unwrap()).unwrap();
    let mut formats = Vec::new();
    let in_folder =
        |word: &str| if folder.path(word).exists() { folder.path(word) } else { PathBuf::from(word) };
    while let Some(word) = words.next() {
        if word == "-o" {
            formats.push(words.next().unwrap().rsplit('.').next().unwrap().to_owned());
        } else if word == "--config" {
            job.set_settings_file(in_folder(words.next().unwrap()));
        } else if let Some(name) = word.strip_prefix("--") {
            let has_value = job.flags().iter().any(|flag| flag.name == name && flag.value_type.is_some());
            let value = has_value.then(|| in_folder(words.next().unwrap()));
            job.add_flag(name, value.as_ref().map(AsRef::as_ref)).unwrap();
        } else {
            job.add_input(in_folder(word));
        }
    }
    (job, formats)
}

/// Makes the figure of a command line and encodes it. A panic or a hang fails the test, and names the `case`.
fn attempt(folder: &Folder, line: &str, case: &str) -> Result<(), mixlabel::Error> {
    let (job, formats) = job(folder, line);
    let (sender, outcome) = channel();
    let work = move || {
        let figure = job.open(&Interrupt::default())?.figure()?;
        formats.iter().try_for_each(|format| figure.encode(format).map(drop))
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || sender.send(work())).unwrap();
    match outcome.recv_timeout(TIME_LIMIT) {
        Ok(outcome) => outcome,
        Err(RecvTimeoutError::Timeout) => panic!("{case} hangs"),
        Err(RecvTimeoutError::Disconnected) => panic!("{case} panics"),
    }
}

/// Runs `line` on damaged copies of the file `name`: it must succeed, or fail with a message.
pub fn survives_damage(folder: &Folder, name: &str, line: &str, rounds: usize) {
    let whole = folder.read(name);
    let rng = &mut fastrand::Rng::with_seed(7);
    let line = format!("{line} --size 120x90 --backend cpu --effort fast -o out.json");
    attempt(folder, &line, name).unwrap();
    for round in 0..rounds {
        let case = format!("{name}, round {round}");
        if let Err(error) = attempt(folder.write(name, damaged(&whole, rng)), &line, &case) {
            assert!(!error.to_string().is_empty(), "{case}");
        }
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
