//! The group codes of a DXF file, and the records that they form.

use encoding_rs::Encoding;
use glam::{DAffine2, DVec2, DVec3};

use super::codes;
use crate::io::windows_code_page;

/// A larger number is damage, and is read as 0.
const MAX_NUMBER: f64 = 1e30;
/// Where a normal's x and y are under this, the arbitrary axis rule turns about y instead of z.
const NEARLY_UPRIGHT: f64 = 1.0 / 64.0;

/// Two lines of the file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair<'a> {
    pub code: i32,
    pub value: &'a str,
}

/// An entity, a table's entry, or the start of a section.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Record<'a> {
    pub kind: &'a str,
    pub pairs: &'a [Pair<'a>],
    /// Its first line, from 0.
    pub line: usize,
}

fn parse_number(value: &str) -> f64 {
    value.trim().replace(',', ".").parse().ok().filter(|value: &f64| value.abs() < MAX_NUMBER).unwrap_or(0.0)
}

impl<'a> Record<'a> {
    pub fn values(self, code: i32) -> impl Iterator<Item = &'a str> {
        self.pairs.iter().filter(move |pair| pair.code == code).map(|pair| pair.value)
    }

    /// The first value with this code, trimmed, or an empty one.
    pub fn text(self, code: i32) -> &'a str {
        self.values(code).next().unwrap_or_default().trim()
    }

    pub fn name(self) -> &'a str {
        self.text(codes::NAME)
    }

    pub fn numbers(self, code: i32) -> impl Iterator<Item = f64> {
        self.values(code).map(parse_number)
    }

    pub fn number_or(self, code: i32, default: f64) -> f64 {
        self.numbers(code).next().unwrap_or(default)
    }

    pub fn number(self, code: i32) -> f64 {
        self.number_or(code, 0.0)
    }

    pub fn integer(self, code: i32) -> i32 {
        self.number(code) as i32
    }

    pub fn radians(self, code: i32) -> f64 {
        self.number(code).to_radians()
    }

    /// Whether any of these bits is set in its flags.
    pub fn has_flag(self, bits: i32) -> bool {
        self.integer(codes::FLAGS) & bits != 0
    }

    /// `code` is that of x.
    pub fn points(self, code: i32) -> impl Iterator<Item = DVec2> {
        self.numbers(code).zip(self.numbers(code + codes::Y_OFFSET)).map(DVec2::from)
    }

    pub fn point(self, code: i32) -> DVec2 {
        self.points(code).next().unwrap_or_default()
    }

    /// Two numbers with codes of their own.
    pub fn vector_or(self, codes: [i32; 2], default: f64) -> DVec2 {
        codes.map(|code| self.number_or(code, default)).into()
    }

    /// The runs of pairs that each begin with `code`.
    pub fn runs(self, code: i32) -> impl Iterator<Item = Self> {
        let runs =
            self.pairs.chunk_by(move |_, next| next.code != code).filter(move |pairs| pairs[0].code == code);
        runs.map(move |pairs| Self { pairs, ..self })
    }

    /// The pairs before the first with `code`.
    pub fn before(self, code: i32) -> Self {
        let count = self.pairs.iter().take_while(|pair| pair.code != code).count();
        Self { pairs: &self.pairs[..count], ..self }
    }

    /// The pairs from the first with `code` on.
    pub fn starting_at(self, code: i32) -> Self {
        Self { pairs: &self.pairs[self.before(code).pairs.len()..], ..self }
    }

    pub fn normal(self) -> DVec3 {
        let x = self.number(codes::NORMAL);
        let y = self.number(codes::NORMAL + codes::Y_OFFSET);
        let z = self.number_or(codes::NORMAL + codes::Z_OFFSET, 1.0);
        DVec3::new(x, y, z).normalize_or(DVec3::Z)
    }

    /// From the entity's own plane to the view from above, by DXF's arbitrary axis rule.
    pub fn plane(self) -> DAffine2 {
        let normal = self.normal();
        let pivot = if normal.truncate().abs().max_element() < NEARLY_UPRIGHT { DVec3::Y } else { DVec3::Z };
        let x_axis = pivot.cross(normal).normalize();
        let elevation = self.number_or(codes::ELEVATION, self.number(codes::POINT + codes::Z_OFFSET));
        DAffine2::from_cols(x_axis.truncate(), normal.cross(x_axis).truncate(), normal.truncate() * elevation)
    }
}

/// A section of the file. One that is missing has nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Section<'a> {
    /// In the header, this holds the variables.
    pub start: Record<'a>,
    pub records: &'a [Record<'a>],
    pub end: Option<Record<'a>>,
}

impl<'a> Section<'a> {
    pub fn find(all: &'a [Record<'a>], name: &str) -> Self {
        let Some(start) = all.iter().position(|record| record.kind == "SECTION" && record.name() == name)
        else {
            return Self::default();
        };
        let end = start + all[start..].iter().take_while(|record| record.kind != "ENDSEC").count();
        Self { start: all[start], records: &all[start + 1..end], end: all.get(end).copied() }
    }
}

/// The encoding that the header names, for a file that is not UTF-8.
pub(super) fn code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    const MAX_HEADER_BYTES: usize = 1 << 16;
    let header = String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_HEADER_BYTES)]).to_uppercase();
    let (_, after_name) = header.split_once("$DWGCODEPAGE")?;
    // The rest of the name's line and a group code come before the value, which is like `ANSI_1252`.
    let value = after_name.lines().nth(2)?.trim();
    windows_code_page(value.trim_start_matches(|c: char| !c.is_ascii_digit()))
}

pub(super) fn pairs(text: &str) -> Result<Vec<Pair<'_>>, String> {
    const MAX_QUOTED: usize = 30;
    let mut lines = text.lines();
    let mut pairs = Vec::new();
    while let Some((code, value)) = lines.next().zip(lines.next()) {
        let Ok(code) = code.trim().parse() else {
            let found: String = code.chars().take(MAX_QUOTED).collect();
            let line = 2 * pairs.len() + 1;
            return Err(format!(
                "line {line}: '{found}' is not a group code, so this is not DXF or is damaged"
            ));
        };
        pairs.push(Pair { code, value });
        if code == codes::KIND && value.trim() == "EOF" {
            break;
        }
    }
    Ok(pairs)
}

pub(super) fn records<'a>(pairs: &'a [Pair<'a>]) -> Vec<Record<'a>> {
    let mut records = Vec::new();
    let mut line = 0;
    for run in pairs.chunk_by(|_, next| next.code != codes::KIND) {
        let kind = if run[0].code == codes::KIND { run[0].value.trim() } else { "" };
        records.push(Record { kind, pairs: &run[1..], line });
        line += 2 * run.len();
    }
    records
}

/// An entity's record, with the vertices or attributes that follow it.
#[derive(Clone, Copy)]
pub(super) struct Entity<'a> {
    pub record: Record<'a>,
    pub followers: &'a [Record<'a>],
}

impl<'a> Entity<'a> {
    pub fn followers_of_kind(self, kind: &'static str) -> impl Iterator<Item = Record<'a>> {
        self.followers.iter().copied().filter(move |record| record.kind == kind)
    }

    pub fn is_in_paper_space(self) -> bool {
        self.record.integer(codes::IN_PAPER_SPACE) == 1
    }
}

pub(super) fn entities<'a>(records: &'a [Record<'a>]) -> impl Iterator<Item = Entity<'a>> {
    let groups = records.chunk_by(|_, next| matches!(next.kind, "VERTEX" | "ATTRIB" | "SEQEND"));
    groups.map(|group| Entity { record: group[0], followers: &group[1..] })
}
