//! As much of STEP's syntax as it takes to find entities, and to add some.

use std::fmt::{Display, Write};
use std::ops::Range;

/// No real file has higher numbers, and sums of these cannot overflow.
const MAX_ID: u64 = 1 << 40;

/// One statement of the form `#12=KIND(field, field);`.
#[derive(Clone, Debug)]
pub(super) struct Entity<'a> {
    pub id: u64,
    /// What follows the equals sign, and where that is in the file.
    pub body: &'a str,
    pub span: Range<usize>,
}

/// The position of the first `wanted` byte from `start` on that is in no string and no comment.
fn find_outside_strings(text: &str, mut start: usize, wanted: u8) -> Option<usize> {
    let bytes = text.as_bytes();
    loop {
        let at = start + memchr::memchr3(wanted, b'\'', b'/', bytes.get(start..)?)?;
        start = match bytes[at..] {
            // A doubled quote inside a string reads as two strings, which comes to the same.
            [b'\'', ..] => at + 1 + memchr::memchr(b'\'', &bytes[at + 1..])? + 1,
            [b'/', b'*', ..] => at + 2 + text[at + 2..].find("*/")? + 2,
            [b'/', ..] => at + 1,
            _ => return Some(at),
        };
    }
}

/// Each `#12` in a text, with the range of its digits.
fn references(text: &str) -> impl Iterator<Item = (u64, Range<usize>)> {
    let marks = std::iter::successors(find_outside_strings(text, 0, b'#'), |at| {
        find_outside_strings(text, at + 1, b'#')
    });
    marks.filter_map(|at| {
        let digits = at + 1..at + 1 + text[at + 1..].bytes().take_while(u8::is_ascii_digit).count();
        Some((text[digits.clone()].parse().ok().filter(|&id| id < MAX_ID)?, digits))
    })
}

pub(super) fn ids_in(text: &str) -> impl Iterator<Item = u64> {
    references(text).map(|(id, _)| id)
}

pub(super) fn entities(text: &str) -> impl Iterator<Item = Entity<'_>> {
    let mut start = 0;
    let statements = std::iter::from_fn(move || {
        let end = find_outside_strings(text, start, b';')?;
        Some(std::mem::replace(&mut start, end + 1)..end)
    });
    statements.filter_map(|statement| {
        let own = &text[statement.clone()];
        let (id, digits) = references(own).next()?;
        let body = own[digits.end..].trim_start().strip_prefix('=')?.trim_start();
        Some(Entity { id, body, span: statement.end - body.len()..statement.end })
    })
}

impl<'a> Entity<'a> {
    /// It is empty for an entity of several kinds.
    pub fn kind(&self) -> &'a str {
        self.body.split('(').next().unwrap_or_default().trim_end()
    }

    /// A field as it is written, counted from 0. It is empty if there is none.
    pub fn field(&self, index: usize) -> &'a str {
        let Some((_, mut rest)) = self.body.split_once('(') else { return "" };
        for _ in 0..index {
            rest = rest.get(field_length(rest) + 1..).unwrap_or_default();
        }
        rest[..field_length(rest)].trim()
    }

    /// The first entity that a field refers to.
    pub fn reference(&self, index: usize) -> Option<u64> {
        ids_in(self.field(index)).next()
    }

    /// A string, with its escapes as they are. Writers may break it across lines.
    pub fn text(&self, index: usize) -> String {
        let quoted = self.field(index).strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
        quoted.unwrap_or_default().replace("''", "'").replace(['\r', '\n'], "")
    }
}

/// Up to the comma or the bracket that ends the field which `text` begins with.
fn field_length(text: &str) -> usize {
    let mut depth = 0_usize;
    let mut is_in_string = false;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'\'' => is_in_string = !is_in_string,
            _ if is_in_string => {}
            b',' | b')' if depth == 0 => return at,
            b'(' => depth += 1,
            b')' => depth -= 1,
            _ => {}
        }
    }
    text.len()
}

/// Changes to a file.
pub(super) struct Amendments<'a> {
    text: &'a str,
    /// Just behind its last entity.
    end: usize,
    highest_id: u64,
    added: String,
    replaced: Vec<(Range<usize>, String)>,
}

impl<'a> Amendments<'a> {
    pub fn to(text: &'a str) -> Self {
        let mut amendments = Self { text, end: 0, highest_id: 0, added: String::new(), replaced: Vec::new() };
        for entity in entities(text) {
            amendments.end = entity.span.end + 1;
            amendments.highest_id = amendments.highest_id.max(entity.id);
        }
        amendments
    }

    /// Returns the new entity's id.
    pub fn add(&mut self, body: impl Display) -> u64 {
        self.highest_id += 1;
        let _ = write!(self.added, "\n#{}={body};", self.highest_id);
        self.highest_id
    }

    /// Each entity may be replaced once.
    pub fn replace(&mut self, entity: &Entity, body: String) {
        self.replaced.push((entity.span.clone(), body));
    }

    /// Adds all entities of another file, and returns what has been added to their ids.
    pub fn include(&mut self, other: &str) -> u64 {
        let offset = self.highest_id + 1;
        for entity in entities(other) {
            self.highest_id = self.highest_id.max(entity.id + offset);
            let _ = write!(self.added, "\n#{}=", entity.id + offset);
            let mut copied = 0;
            for (id, digits) in references(entity.body) {
                let _ = write!(self.added, "{}{}", &entity.body[copied..digits.start], id + offset);
                copied = digits.end;
            }
            self.added.extend([&entity.body[copied..], ";"]);
        }
        offset
    }

    /// The amended text, or `None` if nothing was added.
    pub fn finish(mut self) -> Option<String> {
        if self.added.is_empty() {
            return None;
        }
        self.replaced.sort_by_key(|(span, _)| span.start);
        let mut amended = String::new();
        let mut copied = 0;
        for (span, body) in &self.replaced {
            amended.extend([&self.text[copied..span.start], body]);
            copied = span.end;
        }
        amended.extend([&self.text[copied..self.end], &self.added, &self.text[self.end..]]);
        Some(amended)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str =
        "HEADER;NAME('#1=a;');DATA;/* #2=B(); */ #7 = PRODUCT('it''s; #3, (', (#4,#5), #6);\n#4=C();ENDSEC;";

    #[test]
    fn strings_and_comments_hold_no_syntax() {
        let found: Vec<Entity> = entities(TEXT).collect();
        assert_eq!(
            found.iter().map(|entity| (entity.id, entity.kind())).collect::<Vec<_>>(),
            [(7, "PRODUCT"), (4, "C")]
        );
        assert_eq!(found[0].text(0), "it's; #3, (");
        assert_eq!([1, 2, 3].map(|index| found[0].field(index)), ["(#4,#5)", "#6", ""]);
    }

    #[test]
    fn an_included_file_gets_ids_of_its_own() {
        let mut amendments = Amendments::to("DATA;#9=A();ENDSEC;");
        assert_eq!(amendments.include(TEXT), 10);
        assert_eq!(amendments.add("D()"), 18);
        let expected =
            "DATA;#9=A();\n#17=PRODUCT('it''s; #3, (', (#14,#15), #16);\n#14=C();\n#18=D();ENDSEC;";
        assert_eq!(amendments.finish().unwrap(), expected);
    }
}
