//! Rewrites an OBJ file, a line at a time, in the plain form that `tobj` takes.
//!
//! All vertex data comes first, since faces may stand before their vertices. The faces follow mesh by
//! mesh, each under an `o` line that holds the mesh's number.

use std::borrow::Cow;
use std::io::{BufRead, Cursor, Read};

use super::outline::{COLORED_VERTEX_NUMBERS, Counts, MeshOutline, Outline, Run, is_face};
use super::statements::{Statement, Statements};
use super::verbatim::{is_plain_face, is_plain_vertex};
use crate::scene::MAX_CORNERS;

/// `tobj` keeps about a hundred bytes for each face of an object, so a mesh is handed over in pieces.
const FACES_PER_PIECE: usize = 1 << 14;
/// Stands after the file's own texture coordinates, for the corners that have none.
const SPARE_UV: &str = "vt 0 1";
const SHORT_VERTEX: &str = "a vertex needs three numbers; the file may be truncated";

/// A line for `tobj`, or why there can be none.
pub(super) struct PlainLine<'a> {
    /// The line of the file that it stands for.
    number: usize,
    text: Result<Cow<'a, str>, String>,
}

impl<'a> PlainLine<'a> {
    /// The statement as it is if `is_plain`, and else rewritten.
    fn of(
        statement: &Statement<'a>,
        is_plain: impl Fn(&str) -> bool,
        rewrite: impl Fn() -> Result<String, String>,
    ) -> Self {
        let text = match statement.verbatim() {
            Some(line) if is_plain(line) => Ok(Cow::Borrowed(line)),
            _ => rewrite().map(Cow::Owned),
        };
        Self { number: statement.line, text }
    }
}

/// Appends the numbers that a statement begins with, `wanted` at most. Gives their count.
fn push_numbers(line: &mut String, statement: &Statement, wanted: usize) -> usize {
    let mut count = 0;
    for word in statement.words().take(wanted) {
        // Some exporters follow the system's decimal comma.
        let word = if word.contains(',') { Cow::Owned(word.replace(',', ".")) } else { Cow::Borrowed(word) };
        if !word.parse().is_ok_and(f64::is_finite) {
            break;
        }
        line.extend([" ", &word]);
        count += 1;
    }
    count
}

fn new_line(keyword: &str, statement: &Statement) -> String {
    const ROOM_TO_PAD: usize = 16;
    let mut line = String::with_capacity(statement.rest().len() + ROOM_TO_PAD);
    line.push_str(keyword);
    line
}

/// `tobj` wants a colour on every vertex or on none.
fn position_line(statement: &Statement, has_colors: bool) -> Result<String, String> {
    let mut line = new_line("v", statement);
    if has_colors && push_numbers(&mut line, statement, COLORED_VERTEX_NUMBERS) == COLORED_VERTEX_NUMBERS {
        return Ok(line);
    }
    line.truncate("v".len());
    if push_numbers(&mut line, statement, 3) < 3 {
        let is_infinite =
            statement.words().any(|word| word.parse().is_ok_and(|value: f64| !value.is_finite()));
        return Err(if is_infinite {
            "a vertex has a coordinate that is NaN or infinite"
        } else {
            SHORT_VERTEX
        }
        .into());
    }
    if has_colors {
        line.push_str(" 1 1 1");
    }
    Ok(line)
}

/// A bad normal or texture coordinate only costs the looks, so what is missing is filled in.
fn padded_line(keyword: &str, statement: &Statement, length: usize) -> String {
    let mut line = new_line(keyword, statement);
    for _ in push_numbers(&mut line, statement, length)..length {
        // A normal that is no number is reported, and computed anew.
        line.push_str(if keyword == "vn" { " NaN" } else { " 0" });
    }
    line
}

fn vertex_line<'a>(statement: &Statement<'a>, has_colors: bool) -> Option<PlainLine<'a>> {
    if statement.is("v") {
        let count = if has_colors { COLORED_VERTEX_NUMBERS } else { 3 };
        return Some(PlainLine::of(
            statement,
            |line| is_plain_vertex(line, "v", count),
            || position_line(statement, has_colors),
        ));
    }
    let (keyword, count) = [("vt", 2), ("vn", 3)].into_iter().find(|(keyword, _)| statement.is(keyword))?;
    Some(PlainLine::of(
        statement,
        |line| is_plain_vertex(line, keyword, count),
        || Ok(padded_line(keyword, statement, count)),
    ))
}

/// An index as it counts from 1, if it is one of `total`. A negative one counts back from `so_far`.
fn absolute_index(text: &str, so_far: usize, total: usize) -> Option<usize> {
    let index: isize = text.parse().ok()?;
    let index = if index < 0 { (so_far + 1).checked_add_signed(index)? } else { index.unsigned_abs() };
    (1..=total).contains(&index).then_some(index)
}

fn push_index(line: &mut String, separator: char, index: Option<usize>) {
    line.push(separator);
    if let Some(index) = index {
        line.push_str(itoa::Buffer::new().format(index));
    }
}

fn push_corner(line: &mut String, corner: &str, so_far: Counts, totals: Counts) -> Result<(), String> {
    let mut indices = corner.split('/');
    let mut next_index = |so_far, total| absolute_index(indices.next()?, so_far, total);
    let Some(position) = next_index(so_far.positions, totals.positions) else {
        let count = totals.positions;
        let index = corner.split('/').next().unwrap_or(corner);
        return Err(match index.parse::<i64>() {
            Ok(_) => format!("vertex index {index} is out of range; there are {count} vertices"),
            Err(_) => format!("vertex index '{index}' is not a number"),
        });
    };
    push_index(line, ' ', Some(position));
    if totals.uvs + totals.normals > 0 {
        let spare_uv = (totals.uvs > 0).then_some(totals.uvs + 1);
        push_index(line, '/', next_index(so_far.uvs, totals.uvs).or(spare_uv));
        push_index(line, '/', next_index(so_far.normals, totals.normals));
    }
    Ok(())
}

fn face_line(statement: &Statement, so_far: Counts, totals: Counts) -> Result<String, String> {
    let mut line = new_line("f", statement);
    let mut corner_count = 0;
    for corner in statement.words() {
        push_corner(&mut line, corner, so_far, totals)?;
        corner_count += 1;
    }
    match corner_count {
        ..3 => Err("a face needs three corners; the file may be truncated".into()),
        3..=MAX_CORNERS => Ok(line),
        _ => Err(format!("a face has more than {MAX_CORNERS} corners, the limit")),
    }
}

fn run_lines<'a>(run: &Run<'a>, totals: Counts) -> impl Iterator<Item = PlainLine<'a>> + use<'a> {
    let mut so_far = run.counts;
    let faces = run.start.iter().filter_map(move |statement| {
        if !is_face(&statement) {
            so_far.note(&statement);
            return None;
        }
        Some(PlainLine::of(
            &statement,
            |line| is_plain_face(line, totals),
            || face_line(&statement, so_far, totals),
        ))
    });
    faces.take(run.face_count)
}

fn mesh_lines<'a>(
    mesh_number: usize,
    mesh: &MeshOutline<'a>,
    totals: Counts,
) -> impl Iterator<Item = PlainLine<'a>> {
    let faces = mesh.runs.iter().flat_map(move |run| run_lines(run, totals));
    faces.enumerate().map(move |(index, face)| {
        if index % FACES_PER_PIECE != 0 {
            return face;
        }
        PlainLine { text: face.text.map(|text| format!("o {mesh_number}\n{text}").into()), ..face }
    })
}

pub(super) fn plain_lines<'a>(
    text: &'a str,
    outline: &'a Outline,
    meshes: impl Iterator<Item = &'a MeshOutline<'a>>,
) -> impl Iterator<Item = PlainLine<'a>> {
    let vertices =
        Statements::new(text).iter().filter_map(|statement| vertex_line(&statement, outline.has_colors));
    let spare_uv = (outline.totals.uvs > 0).then(|| PlainLine { number: 0, text: Ok(SPARE_UV.into()) });
    let faces = meshes.enumerate().flat_map(|(number, mesh)| mesh_lines(number, mesh, outline.totals));
    vertices.take(outline.totals.sum()).chain(spare_uv).chain(faces)
}

/// Hands lines to `tobj` one at a time, and so knows the one at which it stopped.
pub(super) struct LineFeed<I> {
    lines: I,
    current: Cursor<String>,
    line_number: usize,
    /// Why the current line could not be rewritten.
    refusal: Option<String>,
}

impl<I> LineFeed<I> {
    pub fn new(lines: I) -> Self {
        Self { lines, current: Cursor::default(), line_number: 0, refusal: None }
    }

    /// The place and the cause of an error that `tobj` gave for this feed.
    pub fn explain(self, error: tobj::LoadError) -> String {
        let cause = self.refusal.unwrap_or_else(|| match error {
            tobj::LoadError::PositionParseError => SHORT_VERTEX.into(),
            other => format!("it is not understood ({other})"),
        });
        format!("line {}: {cause}", self.line_number)
    }
}

impl<'a, I: Iterator<Item = PlainLine<'a>>> BufRead for LineFeed<I> {
    fn fill_buf(&mut self) -> std::io::Result<&[u8]> {
        if self.current.fill_buf()?.is_empty()
            && let Some(line) = self.lines.next()
        {
            self.line_number = line.number;
            match line.text {
                Ok(text) => {
                    self.current.set_position(0);
                    let buffer = self.current.get_mut();
                    buffer.clear();
                    buffer.push_str(&text);
                    buffer.push('\n');
                }
                Err(cause) => {
                    self.refusal = Some(cause);
                    return Err(std::io::ErrorKind::InvalidData.into());
                }
            }
        }
        self.current.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.current.consume(amount);
    }
}

impl<'a, I: Iterator<Item = PlainLine<'a>>> Read for LineFeed<I> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.fill_buf()?;
        self.current.read(buffer)
    }
}
