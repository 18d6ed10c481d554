//! Lays out TEXT and MTEXT in the embedded font.

use glam::{DAffine2, DVec2};

use super::markup::{Run, paragraphs, plain};
use super::records::Record;
use crate::scene::drawing::Body;
use crate::text::Typesetter;

/// Text is shaped at this size, and scaled. Its capitals are then this high.
const SIZE: f32 = 40.0;
const CAPITALS: f64 = 0.729 * SIZE as f64;
/// The embedded font is wider than drafting fonts, and is narrowed to stay in their cells.
const NARROWING: f64 = 0.8;
/// The step between lines, in heights of capitals.
const LEADING: f64 = 5.0 / 3.0;

/// Where a paragraph lies.
pub(super) struct Setting {
    /// From a plane with its anchor at the origin and its lines along x.
    pub frame: DAffine2,
    pub height: f64,
    pub width_factor: f64,
    /// The width at which lines wrap, or 0.
    pub wrap: f64,
    /// From 1, top left, to 9, bottom right.
    pub attachment: i32,
    pub spacing: f64,
}

fn advance(typesetter: &mut Typesetter, run: &Run) -> f64 {
    let mut width = |text: &str| {
        let spaces = (text.chars().count() - text.trim().chars().count()) as f64;
        let inked: f32 = typesetter.block(text, SIZE).lines.iter().map(|line| line.width).sum();
        f64::from(inked) + spaces * 0.32 * f64::from(SIZE)
    };
    width(&run.text).max(run.under.as_deref().map_or(0.0, width)) * run.height / CAPITALS
        * run.width
        * NARROWING
}

/// `start` is the left end of its baseline.
fn set(typesetter: &mut Typesetter, run: &Run, start: DVec2, frame: DAffine2) -> Vec<Body> {
    let scale = DVec2::new(run.width * NARROWING, 1.0) * run.height / CAPITALS;
    let texts = match &run.under {
        Some(under) => vec![(&run.text, 0.85 * run.height), (under, -0.35 * run.height)],
        None => vec![(&run.text, 0.0)],
    };
    let body = |(text, rise): (&String, f64)| {
        let block = typesetter.block(text, SIZE);
        let line = block.lines.first().filter(|line| !line.glyphs.is_empty())?;
        let indent = (text.chars().count() - text.trim_start().chars().count()) as f32 * 0.32 * SIZE;
        let middle =
            glam::Vec2::new(indent + line.width / 2.0, line.baseline - block.size.y / 2.0).as_dvec2();
        let centre = frame.transform_point2(start + DVec2::Y * rise + middle * scale);
        Some(Body::Text { block, centre, right: frame.x_axis * scale.x, up: frame.y_axis * scale.y })
    };
    texts.into_iter().filter_map(body).collect()
}

/// A TEXT or an attribute. `frame` takes its plane to the drawing's.
pub(super) fn single_line(typesetter: &mut Typesetter, record: Record, frame: DAffine2) -> Vec<Body> {
    let text = plain(record.all(1).next().unwrap_or_default());
    let mut run =
        Run { text, height: record.or(40, 1.0), width: record.or(41, 1.0), under: None, symbols: false };
    let (across, down) = (record.int(72), record.int(if record.kind == "TEXT" { 73 } else { 74 }));
    let (first, mut angle) = (record.point(10), record.or(50, 0.0).to_radians());
    let (second, natural) = (record.points(11).next().unwrap_or(first), advance(typesetter, &run));
    let (anchor, share) = match across {
        3 | 5 if first != second && natural > 0.0 => {
            *(if across == 3 { &mut run.height } else { &mut run.width }) *= first.distance(second) / natural;
            angle = (second - first).to_angle();
            (first, 0.0)
        }
        1 | 4 => (second, 0.5),
        2 => (second, 1.0),
        _ => (if down == 0 { first } else { second }, 0.0),
    };
    let drop = [0.0, -0.3, 0.5, 1.0][if across == 4 { 2 } else { down.clamp(0, 3) as usize }];
    let start = -DVec2::new(natural * share, run.height * drop);
    set(typesetter, &run, start, frame * DAffine2::from_angle_translation(angle, anchor))
}

pub(super) fn paragraph(typesetter: &mut Typesetter, text: &str, setting: &Setting) -> Vec<Body> {
    let mut lines: Vec<Vec<Run>> = Vec::new();
    for runs in paragraphs(text, setting.height, setting.width_factor) {
        let (mut line, mut used) = (Vec::<Run>::new(), 0.0);
        for run in runs {
            let words: Vec<&str> =
                if run.under.is_some() { vec![&run.text] } else { run.text.split_inclusive(' ').collect() };
            for (index, word) in words.into_iter().enumerate() {
                let mut word = Run { text: word.to_owned(), ..run.clone() };
                let width = advance(typesetter, &word);
                let may_break = line.last().is_some_and(|last| last.text.ends_with(' '));
                if may_break && setting.wrap > 0.0 && used + width > setting.wrap * 1.05 + run.height * 0.35 {
                    lines.push(std::mem::take(&mut line));
                    used = 0.0;
                }
                used += width;
                if let Some(last) = line.pop_if(|last| index > 0 && last.text.len() < 300) {
                    word.text = last.text + &word.text;
                }
                line.push(word);
            }
        }
        lines.push(line);
    }
    let height = |line: &[Run]| line.iter().map(|run| run.height).reduce(f64::max).unwrap_or(setting.height);
    let drop = |(index, line): (usize, &Vec<Run>)| {
        height(line) * if index == 0 { 1.0 } else { LEADING * setting.spacing }
    };
    let corner = setting.attachment.clamp(1, 9) - 1;
    let mut baseline = lines.iter().enumerate().map(drop).sum::<f64>() * f64::from(corner / 3) / 2.0;
    let mut bodies = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        baseline -= drop((index, line));
        let mut pen =
            -line.iter().map(|run| advance(typesetter, run)).sum::<f64>() * f64::from(corner % 3) / 2.0;
        for run in line {
            bodies.extend(set(typesetter, run, DVec2::new(pen, baseline), setting.frame));
            pen += advance(typesetter, run);
        }
    }
    bodies
}
