//! `mixlabel bench`: medians over a short orbit, as JSON. A GPU's results are also checked against the CPU's.

use std::sync::Arc;
use std::time::Instant;

use glam::Vec2;
use mixlabel_core::geometry::Shape;
use mixlabel_core::stats::{median, percentile, round_to};
use serde_json::{Map, Value, json};

use super::Failure;
use super::args::BenchArgs;
use super::flags::read_options;
use super::steadiness::Steadiness;
use super::terminal::{print, say_notes, say_warnings};
use crate::compose::DEFAULT_PER_PLATE;
use crate::error::Result;
use crate::fields::time_flood_pass;
use crate::figure::{
    Agreement, DetailLoss, Document, Orbit, Pipeline, PreparedFigure, Schedule, Sequence, Series, Situation,
    Workload,
};
use crate::gpu::Gpu;
use crate::io::Reader;
use crate::methods::Target;
use crate::methods::arc::{BendableText, Findings, Region};
use crate::methods::map::{Features, MainPiece};
use crate::options::{Areas, CurveOptions, GivenFlags};
use crate::timing::{Stopwatch, ms_since};

/// How often the search for one polygon's curves is timed.
const CURVE_RUNS: usize = 9;

/// What is noted of one frame.
struct Sample {
    rendering: Stopwatch,
    labeling: Stopwatch,
    labels: usize,
    /// The GPU's counts so far.
    readbacks: u64,
    allocations: u64,
}

impl Sample {
    /// The part of the frame's time that was not spent waiting for a GPU.
    fn host_ms(&self) -> f64 {
        self.rendering.host_ms() + self.labeling.host_ms()
    }

    fn frame_ms(&self) -> f64 {
        self.rendering.total_ms() + self.labeling.total_ms()
    }
}

/// The times that one frame in twenty exceeds. The first frame is left out, if there are others.
fn slow_frames(samples: &[Sample]) -> Value {
    let later = samples.iter().skip(usize::from(samples.len() > 1));
    let slow = |ms: fn(&Sample) -> f64| round_to(percentile(later.clone().map(ms), 95), 2);
    json!({
        "render_ms": slow(|sample| sample.rendering.total_ms()),
        "label_ms": slow(|sample| sample.labeling.total_ms()),
        "frame_ms": slow(Sample::frame_ms),
    })
}

fn rounded_median(values: impl Iterator<Item = f64>) -> f64 {
    round_to(median(values), 2)
}

/// The most memory that this process has held, where the system tells.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kilobytes: u64 = line.split_whitespace().next()?.parse().ok()?;
    Some(kilobytes / 1024)
}

fn search_curves(rings: &[Vec<Vec2>], text: BendableText, options: &CurveOptions) -> Option<Findings> {
    let MainPiece { border, area } = MainPiece::of(rings)?;
    Some(Region { border: &border, area, text, core: 1.0, options }.search())
}

/// Means over the polygons that have room for a curved label, each searched alone on one thread.
fn curves(features: &Features, prepared: &PreparedFigure) -> Value {
    let options = &prepared.options.curves;
    let mut all_findings = Vec::new();
    let mut times = Vec::new();
    for (shape, spec) in features.shapes.iter().zip(&prepared.request.specs) {
        let (Shape::Area(rings), Some(text)) = (shape, BendableText::of(spec)) else { continue };
        let Some(findings) = search_curves(rings, text, options).filter(|findings| findings.quality > 0.0)
        else {
            continue;
        };
        all_findings.push(findings);
        times.push(median((0..CURVE_RUNS).map(|_| {
            let start = Instant::now();
            std::hint::black_box(search_curves(rings, text, options));
            ms_since(start)
        })));
    }
    let mean = |sum: f64| round_to(sum / times.len() as f64, 3);
    json!({
        "polygons": times.len(),
        "paths": mean(all_findings.iter().map(|findings| findings.paths as f64).sum()),
        "diversity": mean(all_findings.iter().map(|findings| f64::from(findings.diversity)).sum()),
        "quality": mean(all_findings.iter().map(|findings| f64::from(findings.quality)).sum()),
        "ms": mean(times.iter().sum()),
    })
}

fn plates(pipeline: &mut Pipeline) -> Result<Value> {
    let start = Instant::now();
    let plates = pipeline.choose_plates(DEFAULT_PER_PLATE, &|_| Ok(()))?;
    Ok(
        json!({ "count": plates.list.len(), "unshown": plates.unshown.len(), "ms": round_to(ms_since(start), 2) }),
    )
}

fn gpu_report(gpu: &Gpu, samples: &[Sample], size: [u32; 2], label_ms: f64) -> Result<Value> {
    let a_frame = |count: fn(&Sample) -> u64| {
        median(samples.windows(2).map(|pair| (count(&pair[1]) - count(&pair[0])) as f64))
    };
    let memory = gpu.device.generate_allocator_report().map(|memory| memory.total_reserved_bytes >> 20);
    let flood_ms = gpu.guarded(|| time_flood_pass(gpu, size.into()))?;
    let bytes = |count: fn(&Sample) -> u64| median(samples.iter().map(|sample| count(sample) as f64)) as u64;
    Ok(json!({
        "flood_pass_ms": round_to(flood_ms, 2),
        "label_in_flood_passes": round_to(label_ms / flood_ms, 2),
        "readbacks_a_frame": a_frame(|sample| sample.readbacks),
        "allocations_a_frame": a_frame(|sample| sample.allocations),
        "memory_mb": memory,
        "frame_host_ms": rounded_median(samples.iter().map(Sample::host_ms)),
        "frame_host_ms_95": round_to(percentile(samples.iter().map(Sample::host_ms), 95), 2),
        "label_host_ms": rounded_median(samples.iter().map(|sample| sample.labeling.host_ms())),
        "readback_bytes": {
            "render": bytes(|sample| sample.rendering.traffic.bytes),
            "label": bytes(|sample| sample.labeling.traffic.bytes),
            "render_if_whole": bytes(|sample| sample.rendering.traffic.whole_bytes),
            "label_if_whole": bytes(|sample| sample.labeling.traffic.whole_bytes),
        },
    }))
}

/// Adds the comparison to the report, and fails if the GPU is wrong.
fn check_against_cpu(gpu: &Gpu, pipeline: &Pipeline, report: &mut Value) -> Result<()> {
    let agreement = Agreement::of(pipeline.document(), pipeline.options(), gpu)?;
    let faults = agreement.faults();
    report["against_cpu"] = json!(agreement);
    report["agrees_with_cpu"] = faults.is_empty().into();
    if !faults.is_empty() {
        let faults = faults.join(", ");
        return Err(gpu.error(format_args!(
            "it differs from the CPU in its {faults}; use the setting `backend = cpu`"
        )));
    }
    say_notes(vec![format!("{} gives the same results as the CPU", gpu.name())]);
    Ok(())
}

/// The median of each stage that the first frame has.
fn stages(samples: &[Sample]) -> Map<String, Value> {
    let names = samples[0].labeling.stages.iter().map(|stage| stage.name);
    names
        .map(|name| {
            let times = samples.iter().map(|sample| sample.labeling.stage_ms(name).unwrap_or(0.0));
            (name.to_owned(), rounded_median(times).into())
        })
        .collect()
}

/// The time of each step in building a model.
fn opening(prepared: &PreparedFigure) -> Option<Map<String, Value>> {
    let stages = prepared.document.subject.model()?.stages.iter().map(|stage| (stage.name, stage.ms));
    let all = stages.chain([("grouping", prepared.grouping_ms)]);
    Some(all.map(|(name, ms)| (name.to_owned(), round_to(ms, 2).into())).collect())
}

pub(super) fn run(args: &BenchArgs, flags: &GivenFlags) -> Result<(), Failure> {
    let mut reader = Reader::default();
    say_warnings(args.settings.warning());
    let options = read_options(flags, args.settings.file(), &args.inputs, &mut reader)?;
    let start = Instant::now();
    let document = Arc::new(Document::open(&options, &mut reader)?);
    let load_ms = ms_since(start);
    say_warnings(
        Situation { options: &options, kind: document.subject.kind(), document: Some(&document) }
            .idle_warnings(flags),
    );
    say_warnings(reader.warnings.take());

    let backend = Pipeline::backend_for(&document, &options, Workload::ManyFigures)?;
    let gpu = backend.gpu.clone();
    let mut pipeline = Pipeline::new(document, options, backend)?;
    let start = Instant::now();
    let series = if args.play {
        Series::Play(pipeline.play(None, None)?.with_frames(args.frames))
    } else {
        Series::Orbit(Orbit::new(args.frames, Some(args.frames.into()), None)?)
    };
    let prepared = pipeline.prepare(series.moment(0))?;
    let prepare_ms = ms_since(start);
    say_notes(pipeline.take_backend_note());
    say_warnings(pipeline.take_warnings());

    let mut samples = Vec::new();
    let mut steadiness = Steadiness::default();
    let mut cost = None;
    let mut last_frame = None;
    let mut sequence = Sequence::new(pipeline, series);
    let start = Instant::now();
    let mut before_first_frame_ms = None;
    sequence.run(Schedule::InTurn, |figure| {
        before_first_frame_ms
            .get_or_insert_with(|| ms_since(start) - figure.frame.clock.total_ms() - figure.clock.total_ms());
        samples.push(Sample {
            rendering: figure.frame.clock.clone(),
            labeling: figure.clock.clone(),
            labels: figure.layout.labels.len(),
            readbacks: gpu.as_ref().map_or(0, Gpu::readbacks),
            allocations: gpu.as_ref().map_or(0, Gpu::allocations),
        });
        cost = cost.or(figure.layout.cost);
        steadiness.add(&figure.layout);
        if samples.len() == args.frames as usize {
            last_frame = Some(figure.frame.clone());
        }
        Ok(())
    })?;
    let mut pipeline = sequence.pipeline;
    say_notes(pipeline.take_backend_note());
    let gpu = pipeline.gpu().cloned();

    let options = &prepared.options;
    let label_ms = rounded_median(samples.iter().map(|sample| sample.labeling.total_ms()));
    let mut report = json!({
    "adapter": gpu.as_ref().map_or_else(|| format!("cpu, {} threads", rayon::current_num_threads()), Gpu::name),
    "size": options.size,
    "parts": prepared.part_table.entries.len(),
    "labels": median(samples.iter().map(|sample| sample.labels as f64)),
    "load_ms": round_to(load_ms, 2),
    "prepare_ms": round_to(prepare_ms, 2),
    "first_render_ms": round_to(samples[0].rendering.total_ms(), 2),
    "first_label_ms": round_to(samples[0].labeling.total_ms(), 2),
    "render_ms": rounded_median(samples.iter().map(|sample| sample.rendering.total_ms())),
    "label_ms": label_ms,
    "frame_ms": rounded_median(samples.iter().map(Sample::frame_ms)),
    "percentile_95": slow_frames(&samples),
    "stages_ms": stages(&samples),
    "per_100_label_frames": steadiness.rates(),
    "move_px": steadiness.moves(),
    });
    if args.play {
        report["before_first_frame_ms"] = before_first_frame_ms.map(|ms| round_to(ms, 2)).into();
    }
    if args.plates {
        report["plates"] = plates(&mut pipeline)?;
    }
    report["peak_memory_mb"] = peak_megabytes().into();
    if let Some(times) = opening(&prepared) {
        report["opening_ms"] = times.into();
    }
    if let Some(frame) = last_frame
        && let Some(loss) = DetailLoss::of(&frame)?
    {
        report["against_full_meshes"] = json!(loss);
    }
    if let Some(cost) = cost {
        report["cost"] = round_to(cost, 2).into();
    }
    if options.map.areas == Areas::Curved
        && let Target::Features(features) = &pipeline.figure()?.frame.target
    {
        report["curves"] = curves(features, &prepared);
    }
    let mut verdict = Ok(());
    if let Some(gpu) = &gpu {
        report["gpu"] = gpu_report(gpu, &samples, options.size, label_ms)?;
        verdict = check_against_cpu(gpu, &pipeline, &mut report["gpu"]);
    }
    print(format!("{report:#}\n").as_bytes())?;
    Ok(verdict?)
}
