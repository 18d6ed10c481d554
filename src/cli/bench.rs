//! `mixlabel bench`: medians over a short orbit, as JSON.

use std::sync::Arc;
use std::time::Instant;

use serde_json::json;

use super::args::BenchArgs;
use super::run::{settings, usage};
use super::{Failure, print, say_warnings};
use crate::candidates::arc::Region;
use crate::candidates::map::main_piece;
use crate::fields::time_flood_pass;
use crate::figure::{Annotator, Brief, Document, Frame, Orbit, Painter, open_backend};
use crate::geometry::Shape;
use crate::gpu::Gpu;
use crate::import::Reader;
use crate::layout::Steadiness;
use crate::scene::map::Areas;
use crate::stats;
use crate::timing::Stopwatch;

fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    rounded(stats::median(values))
}

/// The most memory that this process has held, where the system tells.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    line.split_whitespace().next()?.parse::<u64>().ok().map(|kilobytes| kilobytes >> 10)
}

/// Means over the polygons that have room for a curved label, each searched alone on one thread.
fn curves(frame: &Frame) -> serde_json::Value {
    let (brief, mut found) = (&frame.brief, Vec::new());
    for (id, shape) in (1..).zip(frame.map.iter().flat_map(|(_, shapes)| shapes)) {
        let (Shape::Area(rings), Some(wording)) = (shape, brief.wording(id)) else { continue };
        let search = || {
            let (border, area) = main_piece(rings)?;
            Some(
                Region { border: &border, area, wording, core: 1.0, options: &brief.config.curves }
                    .curves()
                    .1,
            )
        };
        let time = |_| {
            let start = Instant::now();
            std::hint::black_box(search());
            start.elapsed().as_secs_f64() * 1e3
        };
        let findings = search().filter(|findings| findings.quality > 0.0);
        found.extend(
            findings.map(|it| {
                [it.paths as f64, it.diversity.into(), it.quality.into(), median((0..9).map(time))]
            }),
        );
    }
    let mean = |index: usize| {
        (found.iter().map(|row| row[index]).sum::<f64>() / found.len() as f64 * 1e3).round() / 1e3
    };
    json!({ "polygons": found.len(), "paths": mean(0), "diversity": mean(1), "quality": mean(2), "ms": mean(3) })
}

pub(super) fn run(args: &BenchArgs) -> Result<(), Failure> {
    let mut reader = Reader::default();
    let mut config = settings(&args.inputs, &args.common, &mut reader)?;
    args.mixed.apply(&mut config).map_err(usage)?;
    args.scene.apply(&mut config);
    args.geography.apply(&mut config, None);
    args.callouts.apply(&mut config);
    config.check().map_err(usage)?;
    let start = Instant::now();
    let document = Arc::new(Document::open(&config, &mut reader, &|_| {})?);
    let load_ms = start.elapsed().as_secs_f64() * 1e3;

    let gpu = open_backend(config.backend)?;
    let (mut painter, mut annotator) = (Painter::new(gpu.as_ref()), Annotator::new(gpu.as_ref())?);
    let orbit = Some(Orbit { frames: args.frames, sweep: args.frames.into() });
    let brief = Brief::new(
        &document,
        &config,
        &mut painter,
        &Orbit::view(orbit, &config.camera, 0),
        &mut reader.warnings,
    )?;
    say_warnings(&mut reader.warnings);

    let (mut clocks, mut counters, mut steadiness) =
        (Vec::<(f64, Stopwatch)>::new(), Vec::new(), Steadiness::default());
    let (mut labels, mut cost) = (Vec::new(), None);
    Orbit::run(orbit, &brief, (&mut painter, &mut annotator), false, |figure| {
        clocks.push((figure.frame.clock.total_ms(), figure.clock.clone()));
        counters.extend(gpu.iter().map(|gpu| [gpu.readbacks(), gpu.allocations()]));
        labels.push(figure.layout.labels.len() as f64);
        cost = cost.or(figure.layout.cost);
        steadiness.add(&figure.layout);
        Ok(())
    })?;

    let stage =
        |name: &str| {
            median(clocks.iter().map(|(_, clock)| {
                clock.stages.iter().filter(|stage| stage.0 == name).map(|stage| stage.1).sum()
            }))
        };
    let stages: serde_json::Map<_, _> =
        clocks[0].1.stages.iter().map(|&(name, _)| (name.to_owned(), stage(name).into())).collect();
    let label_ms = median(clocks.iter().map(|(_, clock)| clock.total_ms()));
    let [jumps, flips, blinks, no_room] = steadiness.rates().map(rounded);
    let mut report = json!({
        "adapter": gpu.as_ref().map_or_else(|| format!("cpu, {} threads", rayon::current_num_threads()), Gpu::name),
        "size": config.size,
        "parts": brief.roster.entries.len(),
        "labels": median(labels.into_iter()),
        "load_ms": rounded(load_ms),
        "first_label_ms": rounded(clocks[0].1.total_ms()),
        "render_ms": median(clocks.iter().map(|(render, _)| *render)),
        "label_ms": label_ms,
        "stages_ms": stages,
        "per_100_label_frames": { "jumps": jumps, "flips": flips, "blinks": blinks, "no_room": no_room },
        "peak_memory_mb": peak_megabytes(),
    });
    if let Some(cost) = cost {
        report["cost"] = rounded(cost).into();
    }
    if config.map.areas == Areas::Curved {
        report["curves"] = curves(&painter.draw(&brief, &Orbit::view(None, &config.camera, 0))?);
    }
    if let Some(gpu) = &gpu {
        let a_frame = |counter: usize| {
            median(counters.windows(2).map(|pair| (pair[1][counter] - pair[0][counter]) as f64))
        };
        let memory = gpu.device.generate_allocator_report().map(|memory| memory.total_reserved_bytes >> 20);
        let flood = time_flood_pass(gpu, config.size.into())?;
        report["gpu"] = json!({
            "flood_pass_ms": rounded(flood),
            "label_in_flood_passes": rounded(label_ms / flood),
            "readbacks_a_frame": a_frame(0),
            "allocations_a_frame": a_frame(1),
            "memory_mb": memory,
        });
    }
    print(format!("{report:#}\n").as_bytes())
}
