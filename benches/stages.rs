//! `cargo bench [-- SECTION...]`: runs `mixlabel bench` once for each row, so that each has its
//! own peak of memory, and prints the tables of `docs/performance.md`.
//!
//! With `MIXLABEL_DATA` set it measures the reference views; without, the demos.

use std::error::Error;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const BACKENDS: [&str; 2] = ["cpu", "gpu"];

fn mixlabel(arguments: &[String], more: &str) -> Result<Vec<u8>> {
    let output = Command::new(env!("CARGO_BIN_EXE_mixlabel"))
        .args(arguments)
        .args(more.split_whitespace())
        .output()?;
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into())
    }
}

fn bench(scene: &[String], flags: &str) -> Result<Value> {
    Ok(serde_json::from_slice(&mixlabel(&[&["bench".to_owned()], scene].concat(), flags)?)?)
}

fn number(report: &Value, key: &str) -> f64 {
    report[key].as_f64().unwrap_or(f64::NAN)
}

/// The arguments of the reference view whose model has `name` in its path, or else of a demo.
fn scene(name: &str, demo: &str) -> Result<Vec<String>> {
    let Some(data) = std::env::var_os("MIXLABEL_DATA").map(PathBuf::from) else {
        return Ok(vec![demo.to_owned()]);
    };
    let views: Vec<Value> = serde_json::from_slice(&std::fs::read(data.join("reference-views.json"))?)?;
    let mut views = views.iter().filter_map(|view| view["model"].as_str().zip(view["flags"].as_str()));
    let (model, flags) =
        views.find(|(model, _)| model.contains(name)).ok_or("a reference view is missing")?;
    Ok([&*data.join(model).to_string_lossy()]
        .into_iter()
        .chain(flags.split(' '))
        .map(str::to_owned)
        .collect())
}

/// The milliseconds that scipy's exact distance transform takes on the scene's id image.
fn scipy(scene: &[String], scratch: &Path) -> Result<f64> {
    let ids = scratch.join("ids.png");
    mixlabel(&[&["model".to_owned(), format!("--ids={}", ids.display())], scene].concat(), "--backend cpu")?;
    let output = Command::new("python3")
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/edt.py"))
        .arg(ids)
        .output()?;
    Ok(String::from_utf8(output.stdout)?
        .trim()
        .parse()
        .map_err(|_| "it needs python3 with scipy and pillow")?)
}

fn stages(scratch: &Path) -> Result {
    let abdomen = scene("abdomen", "demo:gearbox")?;
    for backend in BACKENDS {
        let report = bench(&abdomen, &format!("--backend {backend} --frames 90"))?;
        let [label, first, render] =
            ["label_ms", "first_label_ms", "render_ms"].map(|key| number(&report, key));
        println!(
            "{}: label {label} ms, first frame {first} ms, render {render} ms\n  {}",
            report["adapter"], report["stages_ms"]
        );
        if backend == "gpu" {
            println!("  {}", report["gpu"]);
            continue;
        }
        match scipy(&abdomen, scratch) {
            Ok(edt) => println!(
                "  scipy's transform {edt:.1} ms; in those: label {:.2}, first {:.2}, render {:.2}",
                label / edt,
                first / edt,
                render / edt
            ),
            Err(cause) => println!("  scipy's transform was not timed: {cause}"),
        }
    }
    let brain = bench(&scene("brain", "demo:spheres-325")?, "--backend gpu --frames 4 --size 1920x1080")?;
    println!("GPU memory for {} parts at 1920x1080: {} MB", brain["parts"], brain["gpu"]["memory_mb"]);
    Ok(())
}

fn steadiness(_: &Path) -> Result {
    for (name, demo) in [("abdomen", "demo:gearbox"), ("head", "demo:fork")] {
        for preset in ["default", "thesis"] {
            let report =
                bench(&scene(name, demo)?, &format!("--backend cpu --frames 360 --preset {preset}"))?;
            println!("{} parts, {preset}: {}", report["parts"], report["per_100_label_frames"]);
        }
    }
    Ok(())
}

/// One row for each run, with its labeling time over that of the row before.
fn table(runs: &[(Vec<String>, String)]) -> Result {
    for backend in BACKENDS {
        let mut last = f64::NAN;
        println!("{backend}: parts, size, labels, label ms (ratio), first frame ms, render ms, peak MB");
        for (scene, flags) in runs {
            let report = bench(scene, &format!("--backend {backend} --frames 11 {flags}"))?;
            let [labels, label, first, render, peak] =
                ["labels", "label_ms", "first_label_ms", "render_ms", "peak_memory_mb"]
                    .map(|key| number(&report, key));
            println!(
                "  {} {} {labels} {label} ({:.1}) {first} {render} {peak}",
                report["parts"],
                report["size"],
                label / last
            );
            last = label;
        }
    }
    Ok(())
}

fn sizes(_: &Path) -> Result {
    let abdomen = scene("abdomen", "demo:gearbox")?;
    table(
        &["800x600", "1600x1200", "1920x1080", "3840x2160"]
            .map(|size| (abdomen.clone(), format!("--size {size}"))),
    )
}

fn parts(_: &Path) -> Result {
    let runs = [(10, "1280x800"), (100, "1280x800"), (1000, "1280x800"), (10_000, "1920x1080")];
    table(&runs.map(|(count, size)| (vec![format!("demo:spheres-{count}")], format!("--size {size}"))))
}

/// A rippled sheet of 20 strips, with two triangles for each of `side` squared cells.
fn write_sheet(path: &Path, side: u32) -> Result {
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    for index in 0..(side + 1) * (side + 1) {
        let [x, y] = [index % (side + 1), index / (side + 1)].map(|step| f64::from(step) / f64::from(side));
        writeln!(file, "v {x:.6} {y:.6} {:.6}", 0.04 * (x * 20.0).sin() * (y * 17.0).cos())?;
    }
    for row in 0..side {
        writeln!(file, "o strip {}", row * 20 / side)?;
        for corner in (1..=side).map(|column| row * (side + 1) + column) {
            writeln!(
                file,
                "f {corner} {} {}\nf {} {} {}",
                corner + 1,
                corner + side + 1,
                corner + 1,
                corner + side + 2,
                corner + side + 1
            )?;
        }
    }
    Ok(file.flush()?)
}

fn triangles(scratch: &Path) -> Result {
    let mut last = [f64::NAN; 2];
    for side in [387, 1225] {
        let path = scratch.join("sheet.obj");
        write_sheet(&path, side)?;
        let report = bench(&[path.to_string_lossy().into_owned()], "--backend cpu --frames 1")?;
        let (time, peak) = (
            ["load_ms", "render_ms", "label_ms"].map(|key| number(&report, key)).iter().sum::<f64>(),
            number(&report, "peak_memory_mb"),
        );
        println!(
            "{} triangles: {time:.0} ms ({:.1}), {peak} MB ({:.1})",
            2 * side * side,
            time / last[0],
            peak / last[1]
        );
        last = [time, peak];
    }
    Ok(())
}

/// Points as CSV: `classic` ones with 30 by 7 labels, `random-rect` ones with labels of random
/// sizes, or a `hard-grid`, whose points are just far enough apart for all to be labelled.
fn write_points(path: &Path, kind: &str, count: u32) -> Result<String> {
    let (mut file, mut rng) = (BufWriter::new(std::fs::File::create(path)?), fastrand::Rng::with_seed(1));
    let (side, scale) = (count.isqrt(), (f64::from(count) / 1000.0).sqrt());
    let room = if kind == "hard-grid" {
        [34.0, 10.0].map(|pitch| pitch * f64::from(side + 2))
    } else {
        [732.0 * scale, 598.0 * scale]
    };
    writeln!(file, "name,x,y,label_width,label_height")?;
    for index in 0..count {
        let (x, y) = (30.0 + rng.f64() * room[0], 12.0 + rng.f64() * room[1]);
        match kind {
            "random-rect" => writeln!(file, "p,{x:.2},{y:.2},{},{}", rng.u32(8..=30), rng.u32(4..=12))?,
            "hard-grid" => {
                // A random corner of a box in each cell.
                let [x, y] = [(index % side, 34, 33), (index / side, 10, 9)]
                    .map(|(cell, pitch, size)| (cell + 1) * pitch + size * rng.u32(..2));
                writeln!(file, "p,{x},{y},33,9")?;
            }
            _ => writeln!(file, "p,{x:.2},{y:.2},30,7")?,
        }
    }
    file.flush()?;
    Ok(format!(
        "--size {:.0}x{:.0} --crs pixel --positions 4 --gap 0 --no-obstacles",
        room[0] + 60.0,
        room[1] + 24.0
    ))
}

fn maps(scratch: &Path) -> Result {
    let path = scratch.join("points.csv");
    let scene = [path.to_string_lossy().into_owned()];
    for kind in ["classic", "random-rect", "hard-grid"] {
        let flags = write_points(&path, kind, 2500)?;
        println!("{kind}, 2500 points: solver, labels, ms");
        for solver in ["greedy", "chain", "tabu", "tabu-chain", "pop-chain", "pop-tabu", "pop-tabu-chain"] {
            let report = bench(&scene, &format!("{flags} --frames 1 --solver {solver}"))?;
            println!("  {solver} {} {}", report["labels"], report["label_ms"]);
        }
    }
    let mut last = f64::NAN;
    for count in [10_000, 100_000] {
        let report =
            bench(&scene, &format!("{} --frames 1 --effort fast", write_points(&path, "classic", count)?))?;
        let time = number(&report, "label_ms");
        println!(
            "{count} points, fast: {} labels, {time} ms ({:.1}), {} MB",
            report["labels"],
            time / last,
            report["peak_memory_mb"]
        );
        last = time;
    }
    Ok(())
}

type Section = (&'static str, fn(&Path) -> Result);

fn main() -> Result {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let scratch = tempfile::tempdir()?;
    let sections: &[Section] = &[
        ("stages", stages),
        ("steadiness", steadiness),
        ("sizes", sizes),
        ("parts", parts),
        ("triangles", triangles),
        ("maps", maps),
    ];
    for (name, run) in
        sections.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("\n== {name}");
        run(scratch.path())?;
    }
    Ok(())
}
