//! The commands that make a figure.

use std::path::PathBuf;

use super::args::{ChartArgs, DrawingArgs, ImageArgs, MapArgs, ModelArgs};
use super::flags::{CommonArgs, OrbitArgs, OutputArgs};
use super::{Failure, say, say_warnings};
use crate::config::{Config, InputKind};
use crate::export::{Exporter, Format, Output, Staged, check_targets, clean_up_on_interrupt, write_whole};
use crate::figure::{Annotator, Brief, Document, Figure, Orbit, Painter, open_backend};
use crate::import::{Reader, extension};
use crate::layout::Reason;
use crate::settings::{Backend, within};

/// The settings file, if any, under the flags that every command has.
pub(super) fn settings(
    inputs: &[PathBuf],
    common: &CommonArgs,
    reader: &mut Reader,
) -> Result<Config, Failure> {
    let mut config =
        common.config.as_deref().map(|path| Config::read(path, reader)).transpose()?.unwrap_or_default();
    if !inputs.is_empty() {
        config.inputs = inputs.to_vec();
    }
    common.apply(&mut config);
    Ok(config)
}

pub(super) fn usage(error: impl std::fmt::Display) -> Failure {
    Failure::Usage(error.to_string())
}

pub(super) fn model(args: &ModelArgs) -> Result<(), Failure> {
    let mut reader = Reader::default();
    let mut config = settings(&args.inputs, &args.common, &mut reader)?;
    args.mixed.apply(&mut config).map_err(usage)?;
    args.scene.apply(&mut config);
    config.kind = Some(InputKind::Model);
    make(&config, reader, &args.outputs, &args.orbit)
}

pub(super) fn map(args: &MapArgs) -> Result<(), Failure> {
    let mut reader = Reader::default();
    let mut config = settings(&args.inputs, &args.common, &mut reader)?;
    args.geography.apply(&mut config, args.label.as_ref());
    config.kind = Some(InputKind::Map);
    make(&config, reader, &args.outputs, &OrbitArgs::default())
}

pub(super) fn drawing(args: &DrawingArgs) -> Result<(), Failure> {
    let mut reader = Reader::default();
    let mut config = settings(args.input.as_slice(), &args.common, &mut reader)?;
    args.callouts.apply(&mut config);
    config.kind = Some(InputKind::Drawing);
    make(&config, reader, &args.outputs, &OrbitArgs::default())
}

pub(super) fn image(args: &ImageArgs) -> Result<(), Failure> {
    let mut reader = Reader::default();
    let mut config = settings(args.input.as_slice(), &args.common, &mut reader)?;
    args.mixed.apply(&mut config).map_err(usage)?;
    args.backdrop.apply(&mut config);
    config.kind = Some(InputKind::Image);
    make(&config, reader, &args.outputs, &OrbitArgs::default())
}

pub(super) fn chart(args: &ChartArgs) -> Result<(), Failure> {
    let mut reader = Reader::default();
    let mut config = settings(args.input.as_slice(), &args.common, &mut reader)?;
    args.mixed.apply(&mut config).map_err(usage)?;
    args.columns.apply(&mut config);
    if args.common.config.is_none()
        && [&config.chart.x, &config.chart.y, &config.chart.label].contains(&&None)
    {
        return Err(usage("a chart needs --x, --y and --label, each with the name of a column"));
    }
    config.kind = Some(InputKind::Chart);
    make(&config, reader, &args.outputs, &OrbitArgs::default())
}

#[cfg(feature = "viewer")]
pub(super) fn view(mut args: super::args::ViewArgs) -> Result<(), Failure> {
    if args.inputs.len() == 1 && extension(&args.inputs[0]) == "toml" {
        args.common.config = args.inputs.pop();
    }
    let mut config = settings(&args.inputs, &args.common, &mut Reader::default())?;
    args.mixed.apply(&mut config).map_err(usage)?;
    args.scene.apply(&mut config);
    args.backdrop.apply(&mut config);
    args.columns.apply(&mut config);
    args.geography.apply(&mut config, None);
    args.callouts.apply(&mut config);
    if config.kind() == InputKind::Map {
        config.map.label = config.chart.label.take().or(config.map.label);
    }
    config.check().map_err(usage)?;
    if config.inputs.is_empty() {
        config.inputs.push("demo:gearbox".into());
    }
    clean_up_on_interrupt();
    let fixed_size = args.common.size.is_some() || args.common.config.is_some();
    Ok(crate::viewer::run(crate::viewer::Start { config, fixed_size, path: args.common.config })?)
}

fn outputs(args: &OutputArgs, frames: Option<u32>) -> Result<Vec<Output>, Failure> {
    let mut outputs = args
        .outputs
        .iter()
        .map(|path| Output::new(path, frames))
        .collect::<Result<Vec<_>, _>>()
        .map_err(usage)?;
    if let Some(path) = &args.ids {
        if extension(path) != "png" {
            return Err(usage(format_args!(
                "{}: the id image is a PNG; end its name in .png",
                path.display()
            )));
        }
        outputs.push(Output { path: path.clone(), format: Format::Ids });
    }
    Ok(outputs)
}

fn make(config: &Config, mut reader: Reader, args: &OutputArgs, turning: &OrbitArgs) -> Result<(), Failure> {
    config.check().and_then(|()| within("sweep", turning.sweep.unwrap_or(0.0), -1e6, 1e6)).map_err(usage)?;
    if config.inputs.is_empty() {
        return Err(usage("no input was given, and the settings file names none"));
    }
    let has_ids = !matches!(config.kind(), InputKind::Map | InputKind::Drawing);
    if args.ids.is_some() && !has_ids {
        return Err(usage("a map or a drawing has no id image; leave out --ids"));
    }
    let orbit = turning.orbit.map(|frames| Orbit { frames, sweep: turning.sweep.unwrap_or(360.0) });
    let frames = turning.orbit.unwrap_or(1);
    let mut outputs = outputs(args, turning.orbit)?;
    crate::ids::check_size(config.size.into())?;
    clean_up_on_interrupt();

    let document = std::sync::Arc::new(Document::open(config, &mut reader, &|_| {})?);
    let extras: Vec<&PathBuf> = args.timings.iter().chain(&args.save_config).collect();
    if outputs.is_empty() && extras.is_empty() {
        let name = format!("{}-labeled.{}", document.title, if frames > 1 { "gif" } else { "png" });
        say(format_args!("note: no -o was given, so the figure goes to {name}"));
        outputs.push(Output::new(name.as_ref(), turning.orbit).map_err(usage)?);
    }
    check_targets(
        outputs.iter().map(|output| &output.path).chain(extras.iter().copied()).cloned(),
        &document.sources,
    )?;
    extras.iter().try_for_each(|path| Staged::new(path).map(drop))?;
    let mut exporter = Exporter::new(&outputs, frames, turning.fps.unwrap_or(25), &document.sources)?;

    let backend = if has_ids { config.backend } else { Backend::Cpu };
    let gpu = open_backend(backend)?;
    let (mut painter, mut annotator) = (Painter::new(gpu.as_ref()), Annotator::new(gpu.as_ref())?);
    let first_view = Orbit::view(orbit, &config.camera, 0);
    let brief = Brief::new(&document, config, &mut painter, &first_view, &mut reader.warnings)?;
    say_warnings(&mut reader.warnings);

    let progress = if frames > 1 {
        super::progress_bar(frames.into(), "{wide_bar} frame {pos} of {len}, {eta} left")
    } else {
        indicatif::ProgressBar::hidden()
    };
    let mut report = Report::default();
    // Stages that run at once take time from each other, which would spoil the timings.
    let overlap = args.timings.is_none();
    let outcome = Orbit::run(orbit, &brief, (&mut painter, &mut annotator), overlap, |figure| {
        report.add(figure, !overlap);
        progress.inc(1);
        exporter.add(figure)
    });
    progress.finish_and_clear();
    outcome?;
    if let Some(path) = &args.timings {
        let adapter = gpu.as_ref().map_or_else(|| "cpu".into(), crate::gpu::Gpu::name);
        write_whole(
            path,
            format!("{:#}\n", serde_json::json!({ "adapter": adapter, "frames": report.timings })).as_bytes(),
        )?;
    }
    if let Some(path) = &args.save_config {
        write_whole(path, config.to_toml(path)?.as_bytes())?;
    }
    // On a drawing every tag is meant to be seen, so one that is not is named.
    report
        .crowded
        .iter()
        .filter(|_| config.kind() == InputKind::Drawing && !args.strict)
        .for_each(|names| report.warnings.add(names));
    say_warnings(&mut report.warnings);
    let fallback = if backend == Backend::Auto && gpu.is_none() {
        "; no hardware GPU, so the CPU back end ran"
    } else {
        ""
    };
    say(format_args!("{}: {}{fallback}", document.title, report.summary(frames)));
    report.crowded.filter(|_| args.strict).map_or(Ok(()), |message| Err(Failure::Crowded(message)))
}

/// What is said about the frames once they are written.
#[derive(Default)]
struct Report {
    first: String,
    labels: usize,
    no_room: usize,
    /// Names the parts that found no room in the first frame where any did.
    crowded: Option<String>,
    timings: Vec<serde_json::Value>,
    warnings: crate::error::Warnings,
}

impl Report {
    fn add(&mut self, figure: &Figure, timed: bool) {
        let layout = &figure.layout;
        if self.first.is_empty() {
            self.first = layout.summary();
        }
        let crowded: Vec<_> = layout.unplaced.iter().filter(|part| part.reason == Reason::NoRoom).collect();
        self.labels += layout.labels.len();
        self.no_room += crowded.len();
        for part in
            crowded.iter().filter(|part| figure.frame.brief.request.pins.iter().any(|pin| pin.id == part.id))
        {
            self.warnings.add(format_args!(
                "the pin '{}' collides with another pin or the legend, and is left out",
                part.name
            ));
        }
        if self.crowded.is_none() && !crowded.is_empty() {
            let names: Vec<&str> = crowded.iter().take(10).map(|part| part.name.as_str()).collect();
            let more = if crowded.len() > names.len() {
                format!(" and {} more", crowded.len() - names.len())
            } else {
                String::new()
            };
            self.crowded = Some(format!(
                "no room for {}{more}; try a larger --size, a smaller --font-size or --numbers",
                names.join(", ")
            ));
        }
        if timed {
            let stages: serde_json::Map<_, _> =
                figure.clock.stages.iter().map(|&(stage, ms)| (stage.to_owned(), ms.into())).collect();
            self.timings.push(serde_json::json!({
                "render_ms": figure.frame.clock.total_ms(), "label_ms": figure.clock.total_ms(), "stages": stages,
            }));
        }
    }

    fn summary(&self, frames: u32) -> String {
        if frames == 1 {
            return self.first.clone();
        }
        let mean = |count: usize| count as f64 / f64::from(frames);
        format!(
            "{frames} frames with {:.1} labels on average, and {:.1} left out for lack of room",
            mean(self.labels),
            mean(self.no_room)
        )
    }
}
