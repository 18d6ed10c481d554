//! Lays out TEXT and MTEXT in the embedded font.

use glam::{DAffine2, DVec2, Vec2};

use super::codes;
use super::columns::{Columns, between_breaks};
use super::markup::{Run, paragraphs, plain};
use super::records::Record;
use crate::scene::drawing::Body;
use crate::text::Typesetter;

/// Text is shaped at this size, and scaled.
const SHAPING_SIZE: f32 = 40.0;
const SHAPED_CAPITALS: f64 = codes::CAPITAL_HEIGHT * SHAPING_SIZE as f64;
/// In font sizes.
const SPACE_WIDTH: f64 = 0.32;
/// The embedded font is wider than drafting fonts, and is narrowed to stay in their cells.
const NARROWING: f64 = 0.8;
/// In heights of capitals: the step between lines, and the baselines of two stacked texts.
const LEADING: f64 = 5.0 / 3.0;
const UPPER_RISE: f64 = 0.85;
const LOWER_RISE: f64 = -0.35;
/// How far the baseline is under the anchor, for each vertical alignment: baseline, bottom, middle and top.
const BASELINE_DROPS: [f64; 4] = [0.0, -0.3, 0.5, 1.0];
const VERTICAL_MIDDLE: i32 = 2;
/// Fonts differ, so a line may be this much wider than its frame, plus the space after its last word.
const WRAP_LEEWAY: f64 = 1.05;
const TRAILING_SPACE: f64 = 0.35;
/// Words are joined up to this many bytes, which is under what the typesetter cuts off.
const MAX_RUN_BYTES: usize = 300;

/// Where a paragraph lies.
pub(super) struct TextFrame {
    /// From a plane with its anchor at the origin and its lines along x.
    pub transform: DAffine2,
    pub height: f64,
    pub width_factor: f64,
    /// 0 for no wrapping.
    pub wrap_width: f64,
    /// From 1, top left, to 9, bottom right.
    pub attachment: i32,
    pub line_spacing: f64,
    pub columns: Option<Columns>,
}

/// With the spaces at its ends, which the typesetter drops.
fn shaped_width(typesetter: &mut Typesetter, text: &str) -> f64 {
    let spaces = (text.chars().count() - text.trim().chars().count()) as f64;
    let inked: f32 = typesetter.block(text, SHAPING_SIZE).lines.iter().map(|line| line.width).sum();
    f64::from(inked) + spaces * SPACE_WIDTH * f64::from(SHAPING_SIZE)
}

/// How far a run moves the pen, in the drawing's units.
fn advance(typesetter: &mut Typesetter, run: &Run) -> f64 {
    let upper = shaped_width(typesetter, &run.text);
    let lower = run.under.as_deref().map_or(0.0, |under| shaped_width(typesetter, under));
    upper.max(lower) * run.height / SHAPED_CAPITALS * run.width_factor * NARROWING
}

/// `start` is the left end of its baseline.
fn set_text(
    typesetter: &mut Typesetter,
    text: &str,
    run: &Run,
    start: DVec2,
    transform: DAffine2,
) -> Option<Body> {
    let scale = DVec2::new(run.width_factor * NARROWING, 1.0) * run.height / SHAPED_CAPITALS;
    let block = typesetter.block(text, SHAPING_SIZE);
    let line = block.lines.first().filter(|line| !line.glyphs.is_empty())?;
    let indent =
        (text.chars().count() - text.trim_start().chars().count()) as f32 * SPACE_WIDTH as f32 * SHAPING_SIZE;
    let middle = Vec2::new(indent + line.width / 2.0, line.baseline - block.size.y / 2.0).as_dvec2();
    let centre = transform.transform_point2(start + middle * scale);
    Some(Body::Text { block, centre, right: transform.x_axis * scale.x, up: transform.y_axis * scale.y })
}

fn set_run(typesetter: &mut Typesetter, run: &Run, start: DVec2, transform: DAffine2) -> Vec<Body> {
    let rows = match &run.under {
        Some(under) => vec![(&run.text, UPPER_RISE), (under, LOWER_RISE)],
        None => vec![(&run.text, 0.0)],
    };
    let bodies = rows.into_iter().filter_map(|(text, rise)| {
        set_text(typesetter, text, run, start + DVec2::Y * (rise * run.height), transform)
    });
    bodies.collect()
}

/// A TEXT or an attribute. `transform` takes its plane to the drawing's.
pub(super) fn single_line(typesetter: &mut Typesetter, record: Record, transform: DAffine2) -> Vec<Body> {
    let mut run = Run {
        text: plain(record.values(codes::TEXT).next().unwrap_or_default()),
        ..Run::empty(
            record.number_or(codes::TEXT_HEIGHT, 1.0),
            record.number_or(codes::text::WIDTH_FACTOR, 1.0),
        )
    };
    let horizontal = record.integer(codes::TEXT_ALIGNMENT);
    let vertical = match record.kind {
        _ if horizontal == codes::text::MIDDLE => VERTICAL_MIDDLE,
        "TEXT" => record.integer(codes::text::VERTICAL_ALIGNMENT),
        _ => record.integer(codes::attribute::VERTICAL_ALIGNMENT),
    };
    let first = record.point(codes::POINT);
    let second = record.points(codes::SECOND_POINT).next().unwrap_or(first);
    let width = advance(typesetter, &run);
    let share_before_anchor = match horizontal {
        codes::CENTRED | codes::text::MIDDLE => 0.5,
        codes::text::RIGHT => 1.0,
        _ => 0.0,
    };
    let spans_points =
        matches!(horizontal, codes::text::ALIGNED | codes::FITTED) && first != second && width > 0.0;
    let place = if spans_points {
        let stretched = if horizontal == codes::FITTED { &mut run.width_factor } else { &mut run.height };
        *stretched *= first.distance(second) / width;
        DAffine2::from_angle_translation((second - first).to_angle(), first)
    } else {
        let is_aligned = share_before_anchor > 0.0 || vertical != 0;
        DAffine2::from_angle_translation(
            record.radians(codes::ANGLE),
            if is_aligned { second } else { first },
        )
    };
    let flip = |flag: i32| if record.integer(codes::text::MIRRORING) & flag == 0 { 1.0 } else { -1.0 };
    let mirror = DVec2::new(flip(codes::text::IS_BACKWARD), flip(codes::text::IS_UPSIDE_DOWN));
    let place = place * DAffine2::from_scale(mirror);
    let drop = BASELINE_DROPS[vertical.clamp(0, 3) as usize];
    set_run(typesetter, &run, -DVec2::new(width * share_before_anchor, run.height * drop), transform * place)
}

/// Breaks one paragraph into lines, and adds them to `lines`.
fn wrap(typesetter: &mut Typesetter, runs: &[Run], wrap_width: f64, lines: &mut Vec<Vec<Run>>) {
    let mut line: Vec<Run> = Vec::new();
    let mut used = 0.0;
    for run in runs {
        let words: Vec<&str> =
            if run.under.is_some() { vec![&run.text] } else { run.text.split_inclusive(' ').collect() };
        for (index, word) in words.into_iter().enumerate() {
            let word = Run { text: word.to_owned(), ..run.clone() };
            let width = advance(typesetter, &word);
            let may_break = wrap_width > 0.0 && line.last().is_some_and(|last| last.text.ends_with(' '));
            if may_break && used + width > wrap_width * WRAP_LEEWAY + run.height * TRAILING_SPACE {
                lines.push(std::mem::take(&mut line));
                used = 0.0;
            }
            used += width;
            match line.last_mut() {
                Some(same_run) if index > 0 && same_run.text.len() < MAX_RUN_BYTES => {
                    same_run.text += &word.text;
                }
                _ => line.push(word),
            }
        }
    }
    lines.push(line);
}

/// A line of a paragraph, with how far its baseline is under the top of its column.
struct PlacedLine {
    runs: Vec<Run>,
    column: usize,
    depth: f64,
}

fn flow(typesetter: &mut Typesetter, text: &str, frame: &TextFrame) -> Vec<PlacedLine> {
    let columns = frame.columns.as_ref();
    let wrap_width = columns.map_or(frame.wrap_width, |columns| columns.width);
    let mut placed = Vec::new();
    let mut column = 0;
    for stretch in if columns.is_some() { between_breaks(text) } else { vec![text] } {
        let mut lines = Vec::new();
        for runs in paragraphs(stretch, frame.height, frame.width_factor) {
            wrap(typesetter, &runs, wrap_width, &mut lines);
        }
        let mut last_depth = None;
        for runs in lines {
            let height = runs.iter().map(|run| run.height).reduce(f64::max).unwrap_or(frame.height);
            let mut depth = last_depth.map_or(height, |last| last + height * LEADING * frame.line_spacing);
            if last_depth.is_some() && columns.is_some_and(|columns| columns.overflows(column, depth)) {
                column += 1;
                depth = height;
            }
            last_depth = Some(depth);
            placed.push(PlacedLine { runs, column, depth });
        }
        column += 1;
    }
    placed
}

/// An MTEXT, or the text of a multileader.
pub(super) fn paragraph(typesetter: &mut Typesetter, text: &str, frame: &TextFrame) -> Vec<Body> {
    let lines = flow(typesetter, text, frame);
    let attachment = frame.attachment.clamp(1, 9) - 1;
    let share_before_anchor = f64::from(attachment % 3) / 2.0;
    let share_above_anchor = f64::from(attachment / 3) / 2.0;
    let top = lines.iter().map(|line| line.depth).fold(0.0, f64::max) * share_above_anchor;
    let pitch = frame.columns.as_ref().map_or(0.0, |columns| columns.pitch);
    let all_columns = pitch * lines.last().map_or(0, |line| line.column) as f64;
    let first_column = -all_columns.min(0.0) - all_columns.abs() * share_before_anchor;
    let mut bodies = Vec::new();
    for PlacedLine { runs, column, depth } in &lines {
        let width: f64 = runs.iter().map(|run| advance(typesetter, run)).sum();
        let mut pen = first_column + pitch * *column as f64 - width * share_before_anchor;
        for run in runs {
            bodies.extend(set_run(typesetter, run, DVec2::new(pen, top - depth), frame.transform));
            pen += advance(typesetter, run);
        }
    }
    bodies
}
