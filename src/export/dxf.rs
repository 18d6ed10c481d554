//! The original DXF file, byte for byte, with the callouts put in on a new layer.

use std::fmt::Display;

use glam::Vec2;

use crate::figure::{Figure, Marks, Subject};
use crate::scene::drawing::{Callout, Original};
use crate::scene::{Item, Picture, Sheet, Text};

/// Release 12 has no subclasses, owners or light polylines; from 2007 on, text is UTF-8.
const RELEASE_12: u32 = 1009;
const UNICODE: u32 = 1021;
const BLUE: i32 = 150;

struct Writer<'a> {
    original: &'a Original,
    sheet: &'a Sheet,
    layer: String,
    handle: u64,
    lines: Vec<String>,
}

/// Nothing in a user's text may act as one of DXF's escapes.
fn escaped(text: &str, version: u32) -> String {
    let escape = |character: char| match character {
        '%' if text.contains("%%") => "%%%".into(),
        '^' => "^ ".into(),
        '\\' if ["\\U+", "\\M+"].iter().any(|code| text.to_uppercase().contains(code)) => "\\U+005C".into(),
        _ if character.is_control() => " ".into(),
        _ if character.is_ascii() || version >= UNICODE => character.to_string(),
        _ => character
            .encode_utf16(&mut [0; 2])
            .iter()
            .map(|unit| format!("\\U+{unit:04X}"))
            .collect::<Vec<_>>()
            .concat(),
    };
    text.chars().map(escape).collect()
}

impl Writer<'_> {
    fn put(&mut self, code: i32, value: impl Display) {
        self.lines.extend([format!("{code:>3}"), value.to_string()]);
    }

    fn is_modern(&self) -> bool {
        self.original.version > RELEASE_12
    }

    fn subclass(&mut self, name: &str) {
        if self.is_modern() {
            self.put(100, name);
        }
    }

    fn begin(&mut self, kind: &str, owner: usize) {
        self.put(0, kind);
        if self.is_modern() || self.original.seed_line.is_some() {
            self.put(5, format!("{:X}", self.handle));
            self.handle += 1;
        }
        if let Some(owner) = self.original.owners[owner].as_ref().filter(|_| self.is_modern()) {
            self.put(330, owner);
        }
    }

    fn entity(&mut self, kind: &str, subclass: &str) {
        self.begin(kind, 0);
        self.subclass("AcDbEntity");
        if self.original.is_paper {
            self.put(67, 1);
        }
        self.put(8, self.layer.clone());
        self.subclass(subclass);
    }

    fn point(&mut self, code: i32, pixel: Vec2) {
        let point = self.sheet.point(pixel);
        self.put(code, point.x);
        self.put(code + 10, point.y);
    }

    /// Each corner has the bulge of the edge that leaves it.
    fn polyline(&mut self, corners: &[(Vec2, f32)], closed: bool, width: f32) {
        let width = f64::from(width) / self.sheet.scale.x;
        self.entity(if self.is_modern() { "LWPOLYLINE" } else { "POLYLINE" }, "AcDbPolyline");
        if self.is_modern() {
            self.put(90, corners.len());
            self.put(43, width);
        } else {
            [(66, 1.0), (10, 0.0), (20, 0.0), (40, width), (41, width)]
                .into_iter()
                .for_each(|(code, value)| self.put(code, value));
        }
        self.put(70, u8::from(closed));
        for &(corner, bulge) in corners {
            if !self.is_modern() {
                self.entity("VERTEX", "");
            }
            self.point(10, corner);
            self.put(42, bulge);
        }
        if !self.is_modern() {
            self.entity("SEQEND", "");
        }
    }

    /// A longer line is fitted to its width here, so that it keeps clear in any CAD font.
    fn text(&mut self, text: &Text) {
        let block = &text.block;
        for line in block.lines.iter().filter(|line| !line.text.is_empty()) {
            let start = text.centre + block.start(line, text.align) - block.size / 2.0;
            let fitted = line.text.chars().count() > 3;
            self.entity("TEXT", "AcDbText");
            self.point(10, start);
            self.put(40, f64::from(block.font_size) * 0.729 / self.sheet.scale.x);
            self.put(1, escaped(&line.text, self.original.version));
            self.put(72, if fitted { 5 } else { 1 });
            self.point(11, start + Vec2::X * line.width * if fitted { 1.0 } else { 0.5 });
            self.subclass("AcDbText");
        }
    }

    fn layer(&mut self) -> Vec<String> {
        self.begin("LAYER", 1);
        self.subclass("AcDbSymbolTableRecord");
        self.subclass("AcDbLayerTableRecord");
        self.put(2, self.layer.clone());
        self.put(70, 0);
        self.put(62, BLUE);
        self.put(6, "Continuous");
        self.original.layer_pointers.iter().for_each(|(code, handle)| self.put(*code, handle));
        std::mem::take(&mut self.lines)
    }

    fn callouts(&mut self, figure: &Figure) -> Vec<String> {
        let (marks, mut lettering) = (Marks::new(&figure.frame.brief), Picture::default());
        for label in &figure.layout.labels {
            let leader: Vec<_> = marks.leader_points(label).into_iter().map(|point| (point, 0.0)).collect();
            if let Some(&(anchor, _)) = leader.first() {
                self.polyline(&leader, false, 0.0);
                let half = Vec2::X * marks.dot / 2.0;
                self.polyline(&[(anchor - half, 1.0), (anchor + half, 1.0)], true, marks.dot);
            }
            match marks.callout() {
                Callout::Plain => {}
                Callout::Boxed | Callout::Balloon => self.polyline(&marks.rim(label), true, 0.0),
            }
            marks.text(label, &mut lettering);
        }
        for item in lettering.items.iter().chain(&figure.legend.items) {
            if let Item::Text(text) = item {
                self.text(text);
            }
        }
        std::mem::take(&mut self.lines)
    }
}

pub(super) fn dxf(figure: &Figure) -> Result<Vec<u8>, String> {
    let original = if let Subject::Drawing(drawing) = &figure.frame.brief.document.subject {
        drawing.original.as_ref()
    } else {
        None
    };
    let (Some(original), Some((sheet, _))) = (original, &figure.frame.map) else {
        return Err("callouts can be added only to a drawing that was read from DXF".into());
    };
    let names = (1..=original.layer_names.len() + 1)
        .map(|count| if count == 1 { "CALLOUTS".into() } else { format!("CALLOUTS-{count}") });
    let layer = names.into_iter().find(|name| !original.layer_names.contains(name)).unwrap_or_default();
    let mut writer = Writer { original, sheet, layer, handle: original.free_handle, lines: Vec::new() };
    let additions =
        [(original.layers_end, writer.layer()), (Some(original.entities_end), writer.callouts(figure))];
    let mut bytes = Vec::with_capacity(original.bytes.len());
    for (index, line) in original.bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
        let ending = if line.ends_with(b"\r\n") { "\r\n" } else { "\n" };
        for added in
            additions.iter().filter(|addition| addition.0 == Some(index)).flat_map(|addition| &addition.1)
        {
            bytes.extend(added.bytes().chain(ending.bytes()));
        }
        if original.seed_line == Some(index) {
            bytes.extend(format!("{:X}{ending}", writer.handle).bytes());
        } else {
            bytes.extend(line);
        }
    }
    Ok(bytes)
}
