//! The time of a frame, in units of one distance transform by scipy, and what the GPU path costs.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

use crate::models::scene;
use crate::{Result, bench, mixlabel, number};

/// One degree apart.
const FRAMES: u32 = 90;
const STILLS: usize = 5;

fn model(scene: &[String], output: &Path, option: &str) -> Vec<String> {
    [&["model".to_owned(), format!("{option}={}", output.display())], scene].concat()
}

/// The milliseconds that scipy's exact distance transform takes on the scene's id image.
fn scipy(scene: &[String], scratch: &Path) -> Result<f64> {
    let ids = scratch.join("ids.png");
    mixlabel(&model(scene, &ids, "--ids"), "--backend cpu")?;
    let output = Command::new("python3")
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/edt.py"))
        .arg(ids)
        .output()?;
    Ok(String::from_utf8(output.stdout)?
        .trim()
        .parse()
        .map_err(|_| "it needs python3 with scipy and pillow")?)
}

/// That time, or NaN where it cannot be had.
fn unit(name: &str, scene: &[String], scratch: &Path) -> f64 {
    let unit = scipy(scene, scratch).unwrap_or_else(|cause| {
        println!("scipy's transform was not timed: {cause}");
        f64::NAN
    });
    println!("{name}: U is {unit:.1} ms");
    unit
}

fn print_orbit(report: &Value, unit: f64) {
    println!("  {}, {} labels: median, 95th percentile", report["adapter"], report["labels"]);
    for key in ["render_ms", "label_ms", "frame_ms"] {
        let median = number(report, key);
        let slow = number(&report["percentile_95"], key);
        println!("    {key}: {median:.1} ({:.2} U), {slow:.1} ({:.2} U)", median / unit, slow / unit);
    }
    println!("    first frame's labeling {} ms; {}", report["first_label_ms"], report["stages_ms"]);
}

fn print_still(scene: &[String], scratch: &Path, unit: f64) -> Result {
    let path = scratch.join("timings.json");
    let mut times = Vec::new();
    for _ in 0..STILLS {
        mixlabel(&model(scene, &path, "--timings"), "--backend cpu")?;
        let timings: Value = serde_json::from_slice(&std::fs::read(&path)?)?;
        times.push(number(&timings["frames"][0], "label_ms"));
    }
    times.sort_by(f64::total_cmp);
    let [median, slowest] = [times[STILLS / 2], times[STILLS - 1]];
    println!(
        "  labeling a still: {median:.0} ms ({:.2} U), slowest of {STILLS} {:.2} U",
        median / unit,
        slowest / unit
    );
    Ok(())
}

fn print_gif(scene: &[String], scratch: &Path) -> Result {
    let mut seconds = Vec::new();
    for name in ["{frame}.json", "orbit.gif"] {
        let start = Instant::now();
        let flags = format!("--backend cpu --orbit {FRAMES} --sweep {FRAMES}");
        mixlabel(&model(scene, &scratch.join(name), "--output"), &flags)?;
        seconds.push(start.elapsed().as_secs_f64());
    }
    println!(
        "  an orbit to JSON {:.2} s, to GIF {:.2} s: {:.2} times",
        seconds[0],
        seconds[1],
        seconds[1] / seconds[0]
    );
    Ok(())
}

fn print_gpu(report: &Value, unit: f64) {
    let gpu = &report["gpu"];
    let host = number(gpu, "label_host_ms");
    println!(
        "    labeling takes {} flood passes, and {host} ms ({:.2} U) of the host",
        gpu["label_in_flood_passes"],
        host / unit
    );
    println!(
        "    the host's time in a whole frame: {} ms, 95th percentile {}",
        gpu["frame_host_ms"], gpu["frame_host_ms_95"]
    );
    for stage in ["label", "render"] {
        let bytes = number(&gpu["readback_bytes"], stage);
        let whole = number(&gpu["readback_bytes"], &format!("{stage}_if_whole"));
        println!(
            "    read back to {stage}: {:.0} kB, {:.2} of the {:.0} kB of whole buffers",
            bytes / 1e3,
            bytes / whole,
            whole / 1e3
        );
    }
    println!(
        "    {} readbacks and {} allocations a frame",
        gpu["readbacks_a_frame"], gpu["allocations_a_frame"]
    );
    println!("    against the CPU: {}", gpu["against_cpu"]);
}

pub fn stages(scratch: &Path) -> Result {
    let abdomen = scene("abdomen", "demo:gearbox")?;
    let abdomen_unit = unit("abdomen", &abdomen, scratch);
    let solid = bench(&abdomen, &format!("--backend cpu --frames {FRAMES}"))?;
    print_orbit(&solid, abdomen_unit);
    let revealed = bench(&abdomen, &format!("--backend cpu --frames {FRAMES} --reveal"))?;
    println!("  with --reveal: {:.2} times", number(&revealed, "frame_ms") / number(&solid, "frame_ms"));
    print_orbit(&revealed, abdomen_unit);
    print_gif(&abdomen, scratch)?;
    let on_gpu = bench(&abdomen, &format!("--backend gpu --frames {FRAMES}"))?;
    print_orbit(&on_gpu, abdomen_unit);
    print_gpu(&on_gpu, abdomen_unit);

    let brain = scene("brain", "demo:spheres-325")?;
    let brain_unit = unit("brain", &brain, scratch);
    print_orbit(&bench(&brain, &format!("--backend cpu --frames {FRAMES}"))?, brain_unit);
    print_still(&brain, scratch, brain_unit)?;
    let large = bench(&brain, "--backend gpu --frames 4 --size 1920x1080")?;
    println!("  GPU memory for {} parts at 1920x1080: {} MB", large["parts"], large["gpu"]["memory_mb"]);
    Ok(())
}
