//! Exploded views and line drawings.

use std::f64::consts::TAU;
use std::fmt::Write;
use std::path::Path;
use std::time::Instant;

use crate::{Result, bench, data, mixlabel, number};

const EXPLODE: &str = "--explode 0.5 --explode-mode axes";

/// The least of three runs.
pub fn seconds(model: &str, flags: &str, output: &Path) -> Result<f64> {
    let arguments = ["model", model, "-o", &output.to_string_lossy()].map(str::to_owned);
    let mut least = f64::MAX;
    for _ in 0..3 {
        let start = Instant::now();
        mixlabel(&arguments, &format!("--backend cpu {flags}"))?;
        least = least.min(start.elapsed().as_secs_f64());
    }
    Ok(least)
}

/// An upright prism with this many sides.
fn write_prism(text: &mut String, [x, z]: [f64; 2], radius: f64, sides: i32, heights: [f64; 2]) -> Result {
    for y in heights {
        for side in 0..sides {
            let (sin, cos) = ((f64::from(side) + 0.5) * TAU / f64::from(sides)).sin_cos();
            writeln!(text, "v {:.4} {y} {:.4}", x + radius * cos, z + radius * sin)?;
        }
    }
    let low = |side: i32| side % sides - 2 * sides;
    let high = |side: i32| side % sides - sides;
    for side in 0..sides {
        writeln!(text, "f {} {} {} {}", low(side), high(side), high(side + 1), low(side + 1))?;
    }
    for end in [(0..sides).map(low).collect::<Vec<_>>(), (0..sides).rev().map(high).collect()] {
        writeln!(text, "f {}", end.iter().map(i32::to_string).collect::<Vec<_>>().join(" "))?;
    }
    Ok(())
}

/// Two plates, held by a square of bolts with nuts.
fn bolted_plates(bolt_count: u32) -> Result<String> {
    let side = f64::from(bolt_count).sqrt().ceil();
    let mut text = String::new();
    for (name, heights) in [("base", [0.0, 2.0]), ("cover", [2.0, 3.0])] {
        writeln!(text, "o {name}")?;
        write_prism(&mut text, [2.0 * side; 2], 2.0 * side * 2.0_f64.sqrt(), 4, heights)?;
    }
    for bolt in 0..bolt_count {
        let place = [f64::from(bolt) % side, (f64::from(bolt) / side).floor()].map(|step| 4.0 * step + 2.0);
        writeln!(text, "o bolt.{bolt:04}")?;
        write_prism(&mut text, place, 1.0, 6, [3.0, 3.6])?;
        write_prism(&mut text, place, 0.5, 24, [-1.0, 3.0])?;
        writeln!(text, "o nut.{bolt:04}")?;
        write_prism(&mut text, place, 1.0, 6, [-0.7, 0.0])?;
    }
    Ok(text)
}

fn print_row(model: &str, scratch: &Path) -> Result {
    let layout = scratch.join("figure.json");
    let drawing = scratch.join("figure.svg");
    let plain = seconds(model, "", &layout)?;
    let exploded = seconds(model, EXPLODE, &layout)?;
    let lines = seconds(model, "--look lines", &drawing)?;
    let report = bench(&[model.to_owned()], &format!("--backend cpu --frames 1 {EXPLODE}"))?;
    println!(
        "{} parts: plain {plain:.2} s; exploded {exploded:.2} s, {} MB; lines {lines:.2} s, {} kB",
        report["parts"],
        number(&report, "peak_memory_mb"),
        drawing.metadata()?.len() / 1000
    );
    Ok(())
}

pub fn manuals(scratch: &Path) -> Result {
    let arm = data().map(|data| data.join("models/so100-arm").to_string_lossy().into_owned());
    print_row(arm.as_deref().unwrap_or("demo:gearbox"), scratch)?;
    // Organs lock each other every way.
    if let Some(data) = data() {
        print_row(&data.join("models/spl-brain").to_string_lossy(), scratch)?;
    }
    for bolt_count in [20, 200, 2000] {
        let path = scratch.join("plates.obj");
        std::fs::write(&path, bolted_plates(bolt_count)?)?;
        print_row(&path.to_string_lossy(), scratch)?;
    }
    Ok(())
}
