//! Files of real sizes: scans of millions of triangles, thousands of instances, and thousands of polygons.

use std::path::Path;
use std::process::Command;

use crate::{Result, bench, number};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/large.py");
const RUNS: usize = 3;

/// What one run of the program takes.
#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    processor_seconds: f64,
    megabytes: f64,
}

/// The numbers that a command prints.
fn numbers(command: &mut Command) -> Result<Vec<f64>> {
    let output = command.output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(String::from_utf8(output.stdout)?.split_whitespace().flat_map(str::parse).collect())
}

/// From the file to a labelled PNG: the quickest of some runs.
fn first_picture(command: &str, path: &Path) -> Result<Cost> {
    let mut costs = Vec::new();
    for _ in 0..RUNS {
        let mut run = Command::new("python3");
        run.args([SCRIPT, "run", env!("CARGO_BIN_EXE_mixlabel"), command]).arg(path);
        run.args(["--size", "1280x800", "-o"]).arg(path.with_extension("png"));
        if let [seconds, processor_seconds, megabytes] = numbers(&mut run)?[..] {
            costs.push(Cost { seconds, processor_seconds, megabytes });
        }
    }
    Ok(costs.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).ok_or("nothing was measured")?)
}

/// The least seconds that `pyvista` takes, or NaN where it cannot be run.
fn pyvista(path: &Path) -> f64 {
    let mut run = Command::new("xvfb-run");
    run.args(["-a", "python3", SCRIPT, "pyvista"]).arg(path);
    (0..RUNS).flat_map(|_| numbers(&mut run)).flatten().reduce(f64::min).unwrap_or_else(|| {
        println!("PyVista was not timed: it needs xvfb-run, and python3 with pyvista");
        f64::NAN
    })
}

/// Prints what an orbit takes, and returns the median of its frames.
fn orbit(path: &Path) -> Result<f64> {
    let report = bench(&[path.display().to_string()], "--backend cpu --size 1280x800 --frames 90")?;
    println!(
        "  {}: a frame {} ms, 95th percentile {}; the first is drawn in {} ms; {} labels, {} MB",
        path.file_stem().unwrap_or_default().display(),
        report["frame_ms"],
        report["percentile_95"]["frame_ms"],
        report["first_render_ms"],
        report["labels"],
        report["peak_memory_mb"]
    );
    println!(
        "    {}; against the full meshes: {}",
        report["per_100_label_frames"], report["against_full_meshes"]
    );
    Ok(number(&report, "frame_ms"))
}

fn rocks(folder: &Path) -> Result {
    let fine = folder.join("rocks-256.glb");
    println!("24 rocks of 123,000 triangles, and of 7.9 million");
    let coarse_frame = orbit(&folder.join("rocks-32.glb"))?;
    println!("  {:.1} times", orbit(&fine)? / coarse_frame);
    let ours = first_picture("model", &fine)?;
    let theirs = pyvista(&fine);
    println!(
        "  first picture: {:.2} s and {:.0} MB, against PyVista's {theirs:.2} s: {:.2}",
        ours.seconds,
        ours.megabytes,
        ours.seconds / theirs
    );
    Ok(())
}

/// Prints the cost of each file's first picture, against that of the first file.
fn series(command: &str, folder: &Path, names: &[&str]) -> Result {
    let mut smallest = None;
    for name in names {
        let cost = first_picture(command, &folder.join(name))?;
        let ratio = cost.processor_seconds / smallest.get_or_insert(cost).processor_seconds;
        println!(
            "{name}: {:.2} s, {:.2} processor seconds ({ratio:.1} times), {:.0} MB",
            cost.seconds, cost.processor_seconds, cost.megabytes
        );
    }
    Ok(())
}

pub fn large(scratch: &Path) -> Result {
    numbers(Command::new("python3").args([SCRIPT, "files"]).arg(scratch))?;
    rocks(scratch)?;
    series("model", scratch, &["bolts-2000.glb", "bolts-20000.glb"])?;
    orbit(&scratch.join("bolts-20000.glb"))?;
    series("map", scratch, &["cells-500.geojson", "cells-5000.geojson", "cells-50000.geojson"])
}
