//! 3D models, on both back ends.

use std::io::{BufWriter, Write};
use std::path::Path;

use serde_json::Value;

use crate::{Result, bench, data, mixlabel, number};

const BACKENDS: [&str; 2] = ["cpu", "gpu"];

/// The arguments of the reference view whose model has `name` in its path, or else of a demo.
pub fn scene(name: &str, demo: &str) -> Result<Vec<String>> {
    let Some(data) = data() else {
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

pub fn steadiness(_: &Path) -> Result {
    for (name, demo) in [("abdomen", "demo:gearbox"), ("head", "demo:fork")] {
        for flags in ["", "--zoom 3", "--preset thesis"] {
            let report = bench(&scene(name, demo)?, &format!("--backend cpu --frames 360 {flags}"))?;
            println!(
                "{} parts {flags}: {} {}",
                report["parts"], report["per_100_label_frames"], report["move_px"]
            );
        }
    }
    Ok(())
}

/// A frame of a movement against one of an orbit, in the median of some runs that take turns.
pub fn motion(_: &Path) -> Result {
    const RUNS: usize = 5;
    let mut scenes =
        vec![vec!["demo:gearbox".to_owned(), "--explode=1".into(), "--explode-mode=axes".into()]];
    if let Some(data) = data() {
        let path = |name: &str| data.join("animated").join(name).to_string_lossy().into_owned();
        scenes.push(vec![path("steam-engine/steam-engine.glb")]);
        scenes.push(vec![path("RobotExpressive/RobotExpressive.glb"), "--animation=Walking".into()]);
    }
    for scene in scenes {
        let mut pairs = Vec::new();
        for _ in 0..RUNS {
            pairs.push([
                bench(&scene, "--backend cpu --frames 100")?,
                bench(&scene, "--backend cpu --frames 100 --play")?,
            ]);
        }
        let ratio = |[orbit, playing]: &[Value; 2]| number(playing, "frame_ms") / number(orbit, "frame_ms");
        pairs.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
        let pair @ [orbit, playing] = &pairs[RUNS / 2];
        let long = bench(&scene, "--backend cpu --frames 1000 --play")?;
        println!("{}", scene.join(" "));
        println!(
            "  a frame: {} ms against an orbit's {} ms, {:.2} times",
            playing["frame_ms"],
            orbit["frame_ms"],
            ratio(pair)
        );
        println!(
            "  {} ms before the first frame; {} labels; {}",
            playing["before_first_frame_ms"], playing["labels"], playing["per_100_label_frames"]
        );
        println!(
            "  peak: {} MB for 100 frames, {} MB for 1000",
            playing["peak_memory_mb"], long["peak_memory_mb"]
        );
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

pub fn sizes(_: &Path) -> Result {
    let abdomen = scene("abdomen", "demo:gearbox")?;
    table(
        &["800x600", "1600x1200", "1920x1080", "3840x2160"]
            .map(|size| (abdomen.clone(), format!("--size {size}"))),
    )
}

pub fn parts(_: &Path) -> Result {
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
            let right = corner + 1;
            let above = corner + side + 1;
            writeln!(file, "f {corner} {right} {above}")?;
            writeln!(file, "f {right} {} {above}", above + 1)?;
        }
    }
    Ok(file.flush()?)
}

pub fn triangles(scratch: &Path) -> Result {
    let mut last_time = f64::NAN;
    let mut last_peak = f64::NAN;
    for side in [387, 1225] {
        let path = scratch.join("sheet.obj");
        write_sheet(&path, side)?;
        let report = bench(&[path.to_string_lossy().into_owned()], "--backend cpu --frames 1")?;
        let time = ["load_ms", "render_ms", "label_ms"].map(|key| number(&report, key)).iter().sum::<f64>();
        let peak = number(&report, "peak_memory_mb");
        println!(
            "{} triangles: {time:.0} ms ({:.1}), {peak} MB ({:.1})",
            2 * side * side,
            time / last_time,
            peak / last_peak
        );
        println!("  of which reading: {} ms", report["load_ms"]);
        last_time = time;
        last_peak = peak;
    }
    Ok(())
}

/// Boxes with an exporter's names, in sets of five copies.
fn write_export(path: &Path, count: u32) -> Result {
    const FACES: &str =
        "f -8 -6 -5 -7\nf -4 -3 -1 -2\nf -8 -7 -3 -4\nf -6 -2 -1 -5\nf -8 -4 -2 -6\nf -7 -5 -1 -3";
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    let side = count.isqrt();
    for index in 0..count {
        writeln!(file, "o XY_F_MountingBlock{}.00{}", index / 5, index % 5)?;
        let height = 0.3 + f64::from(index / 5 % 50) / 100.0;
        for corner in 0..8 {
            let x = f64::from(index % side) + 0.8 * f64::from(corner & 1);
            let z = f64::from(index / side) + 0.8 * f64::from(corner >> 2);
            writeln!(file, "v {x} {} {z}", height * f64::from(corner >> 1 & 1))?;
        }
        writeln!(file, "{FACES}")?;
    }
    Ok(file.flush()?)
}

pub fn tidying(scratch: &Path) -> Result {
    for count in [2500, 10_000, 40_000] {
        let path = scratch.join("export.obj");
        write_export(&path, count)?;
        let report = bench(&[path.to_string_lossy().into_owned()], "--backend cpu --frames 1")?;
        let whole: f64 =
            ["load_ms", "prepare_ms", "render_ms", "label_ms"].map(|key| number(&report, key)).iter().sum();
        let [tidying, grouping, survey] =
            ["tidying", "grouping", "survey"].map(|key| number(&report["opening_ms"], key));
        println!(
            "{count} parts: {whole:.0} ms; tidying {tidying} and grouping {grouping} ms add {:.1}%; the survey {survey} ms",
            100.0 * (tidying + grouping) / (whole - tidying - grouping)
        );
    }
    Ok(())
}

pub fn print(scratch: &Path) -> Result {
    let mut arguments = vec!["model".to_owned(), format!("--output={}", scratch.join("print.pdf").display())];
    arguments.extend(scene("abdomen", "demo:gearbox")?);
    let mut last = f64::NAN;
    for dpi in [150, 300, 600, 1200] {
        let start = std::time::Instant::now();
        mixlabel(&arguments, &format!("--backend cpu --size 170x120mm --font-size 8pt --dpi {dpi}"))?;
        let seconds = start.elapsed().as_secs_f64();
        println!("{dpi} dpi: {seconds:.2} s ({:.1} for 4 times the pixels)", seconds / last);
        last = seconds;
    }
    Ok(())
}

pub fn plates(_: &Path) -> Result {
    let brain = scene("brain", "demo:gearbox")?;
    let spheres = [100, 1000].map(|count| vec![format!("demo:spheres-{count}")]);
    let skeleton =
        data().map(|data| data.join("assemblies/z-skeleton/skeleton.glb").to_string_lossy().into_owned());
    let real: Vec<Vec<String>> =
        skeleton.into_iter().chain([brain[0].clone()]).map(|model| vec![model]).collect();
    for scene in real.iter().chain(&spheres) {
        let report = bench(scene, "--backend cpu --frames 30 --plates")?;
        let frame = number(&report, "render_ms") + number(&report, "label_ms");
        let choosing = number(&report["plates"], "ms");
        println!(
            "{} parts: {} plates in {choosing:.0} ms, or {:.0} orbit frames of {frame:.0} ms; {} MB",
            report["parts"],
            report["plates"]["count"],
            choosing / frame,
            report["peak_memory_mb"]
        );
    }
    Ok(())
}
