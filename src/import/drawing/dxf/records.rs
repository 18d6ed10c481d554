//! The group codes of a DXF file, and the records that they form.

use encoding_rs::Encoding;
use glam::{DAffine2, DVec2, DVec3};

pub(super) type Pair<'a> = (i32, &'a str);

/// An entity, a table's entry, or the start of a section.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Record<'a> {
    pub kind: &'a str,
    pub pairs: &'a [Pair<'a>],
    /// Its first line, from 0.
    pub line: usize,
}

pub(super) fn number(value: &str) -> Option<f64> {
    value.trim().replace(',', ".").parse().ok().filter(|value: &f64| value.abs() < 1e30)
}

impl<'a> Record<'a> {
    pub fn all(self, code: i32) -> impl Iterator<Item = &'a str> {
        self.pairs.iter().filter(move |pair| pair.0 == code).map(|pair| pair.1)
    }

    pub fn text(self, code: i32) -> &'a str {
        self.all(code).next().unwrap_or_default().trim()
    }

    pub fn numbers(self, code: i32) -> impl Iterator<Item = f64> {
        self.all(code).map(|value| number(value).unwrap_or(0.0))
    }

    pub fn or(self, code: i32, default: f64) -> f64 {
        self.numbers(code).next().unwrap_or(default)
    }

    pub fn int(self, code: i32) -> i32 {
        self.or(code, 0.0) as i32
    }

    /// `code` is that of x.
    pub fn points(self, code: i32) -> impl Iterator<Item = DVec2> {
        self.numbers(code).zip(self.numbers(code + 10)).map(DVec2::from)
    }

    pub fn point(self, code: i32) -> DVec2 {
        self.points(code).next().unwrap_or_default()
    }

    /// The runs of pairs that each begin with `code`.
    pub fn runs(self, code: i32) -> impl Iterator<Item = Self> {
        let runs = self.pairs.chunk_by(move |_, next| next.0 != code).filter(move |pairs| pairs[0].0 == code);
        runs.map(move |pairs| Self { pairs, ..self })
    }

    /// The pairs before the first with one of `codes`, and the rest.
    pub fn split(self, codes: &[i32]) -> (Self, Self) {
        let (before, after) =
            self.pairs.split_at(self.pairs.iter().take_while(|pair| !codes.contains(&pair.0)).count());
        (Self { pairs: before, ..self }, Self { pairs: after, ..self })
    }

    pub fn normal(self) -> DVec3 {
        DVec3::new(self.or(210, 0.0), self.or(220, 0.0), self.or(230, 1.0)).normalize_or(DVec3::Z)
    }

    /// From the entity's own plane to the view from above, by DXF's arbitrary axis rule.
    pub fn plane(self) -> DAffine2 {
        let normal = self.normal();
        let pivot = if normal.truncate().abs().max_element() < 1.0 / 64.0 { DVec3::Y } else { DVec3::Z };
        let x = pivot.cross(normal).normalize();
        DAffine2::from_cols(
            x.truncate(),
            normal.cross(x).truncate(),
            normal.truncate() * self.or(38, self.or(30, 0.0)),
        )
    }
}

/// The encoding that the header names, for a file that is not UTF-8.
pub(super) fn code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(1 << 16)]).to_uppercase();
    let name = head
        .split_once("$DWGCODEPAGE")?
        .1
        .lines()
        .nth(2)?
        .trim()
        .trim_start_matches(|c: char| !c.is_ascii_digit());
    let label = match name {
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        "866" => "ibm866".into(),
        _ => format!("windows-{name}"),
    };
    Encoding::for_label(label.as_bytes())
}

pub(super) fn pairs(text: &str) -> Result<Vec<Pair<'_>>, String> {
    let (mut lines, mut pairs) = (text.lines(), Vec::new());
    while let Some((code, value)) = lines.next().zip(lines.next()) {
        let Ok(code) = code.trim().parse() else {
            let found: String = code.chars().take(30).collect();
            return Err(format!(
                "line {}: '{found}' is not a group code, so this is not DXF or is damaged",
                2 * pairs.len() + 1
            ));
        };
        pairs.push((code, value));
        if code == 0 && value.trim() == "EOF" {
            break;
        }
    }
    Ok(pairs)
}

pub(super) fn records<'a>(pairs: &'a [Pair<'a>]) -> Vec<Record<'a>> {
    let mut line = 0;
    let record = |run: &'a [Pair<'a>]| {
        line += 2 * run.len();
        Record {
            kind: if run[0].0 == 0 { run[0].1.trim() } else { "" },
            pairs: &run[1..],
            line: line - 2 * run.len(),
        }
    };
    pairs.chunk_by(|_, next| next.0 != 0).map(record).collect()
}
