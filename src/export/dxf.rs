//! The original DXF file, byte for byte, with the callouts put in on a new layer.

use std::fmt::Display;

use glam::Vec2;

use super::Rendition;
use crate::dxf_codes as code;
use crate::figure::{Figure, Viewing};
use crate::options::Callout;
use crate::paint::Corner;
use crate::picture::{Item, Picture, Text};
use crate::scene::drawing::{Drawing, Original};
use crate::scene::{PageTransform, Subject};
use crate::text::Stretch;

/// From release 2007 on, text is UTF-8.
const FIRST_UNICODE_RELEASE: u32 = 1021;
/// The number of the callouts' colour.
const BLUE: i32 = 150;
/// How far italics lean.
const ITALIC_DEGREES: i32 = 12;
const BOTTOM_LEFT: i32 = 7;
/// A text with more characters than this is fitted to its width, so that it keeps clear in any CAD font.
const MAX_UNFITTED: usize = 3;
/// The group codes that only writing needs.
const OBLIQUE_ANGLE: i32 = 51;
const ATTACHMENT: i32 = 71;
const VERTICES_FOLLOW: i32 = 66;
const VERTEX_COUNT: i32 = 90;
const SUBCLASS: i32 = 100;
const OWNER: i32 = 330;

struct Writer<'a> {
    original: &'a Original,
    page: &'a PageTransform,
    layer: String,
    has_markup: bool,
    next_handle: u64,
    lines: Vec<String>,
}

/// Nothing in a user's text may act as one of DXF's escapes.
fn escaped(text: &str, version: u32) -> String {
    let has_percent_escape = text.contains("%%");
    let has_backslash_escape = ["\\U+", "\\M+"].iter().any(|start| text.to_uppercase().contains(start));
    let mut safe = String::new();
    for character in text.chars() {
        match character {
            '%' if has_percent_escape => safe += "%%%",
            '^' => safe += "^ ",
            '\\' if has_backslash_escape => safe += "\\U+005C",
            _ if character.is_control() => safe.push(' '),
            _ if character.is_ascii() || version >= FIRST_UNICODE_RELEASE => safe.push(character),
            _ => {
                safe.extend(character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\U+{unit:04X}")));
            }
        }
    }
    safe
}

impl Writer<'_> {
    fn put(&mut self, code: i32, value: impl Display) {
        self.lines.extend([format!("{code:>3}"), value.to_string()]);
    }

    fn is_modern(&self) -> bool {
        self.original.version > code::RELEASE_12
    }

    fn subclass(&mut self, name: &str) {
        if self.is_modern() {
            self.put(SUBCLASS, name);
        }
    }

    fn begin(&mut self, kind: &str, owner: Option<&String>) {
        self.put(code::KIND, kind);
        if self.is_modern() || self.original.seed_line.is_some() {
            self.put(code::HANDLE, format!("{:X}", self.next_handle));
            self.next_handle += 1;
        }
        if self.is_modern()
            && let Some(owner) = owner
        {
            self.put(OWNER, owner);
        }
    }

    fn entity(&mut self, kind: &str) {
        self.begin(kind, self.original.space_handle.as_ref());
        self.subclass("AcDbEntity");
        if self.original.is_paper {
            self.put(code::IN_PAPER_SPACE, 1);
        }
        self.put(code::LAYER, self.layer.clone());
    }

    fn point(&mut self, code: i32, pixel: Vec2) {
        let point = self.page.point(pixel);
        self.put(code, point.x);
        self.put(code + code::Y_OFFSET, point.y);
    }

    fn vertex(&mut self, corner: Corner) {
        self.point(code::POINT, corner.at);
        self.put(code::BULGE, corner.bulge);
    }

    /// `width` is in pixels.
    fn polyline(&mut self, corners: &[Corner], is_closed: bool, width: f32) {
        let width = f64::from(width) / self.page.scale.x;
        if self.is_modern() {
            self.entity("LWPOLYLINE");
            self.subclass("AcDbPolyline");
            self.put(VERTEX_COUNT, corners.len());
            self.put(code::CONSTANT_WIDTH, width);
            self.put(code::FLAGS, u8::from(is_closed));
            for &corner in corners {
                self.vertex(corner);
            }
            return;
        }
        self.entity("POLYLINE");
        self.put(VERTICES_FOLLOW, 1);
        self.put(code::POINT, 0);
        self.put(code::POINT + code::Y_OFFSET, 0);
        self.put(code::START_WIDTH, width);
        self.put(code::END_WIDTH, width);
        self.put(code::FLAGS, u8::from(is_closed));
        for &corner in corners {
            self.entity("VERTEX");
            self.vertex(corner);
        }
        self.entity("SEQEND");
    }

    /// A filled circle is two half circles at half its radius, in a pen as wide as the radius.
    fn dot(&mut self, centre: Vec2, radius: f32) {
        let half = Vec2::X * radius / 2.0;
        self.polyline(&[Corner::round(centre - half), Corner::round(centre + half)], true, radius);
    }

    fn text(&mut self, text: &Text) {
        for line in &text.block.lines {
            let start = text.centre + text.block.start(line, text.align) - text.block.size / 2.0;
            for stretch in line.stretches() {
                let start = start + Vec2::new(stretch.across.start, -stretch.sample.rise);
                if stretch.sample.face.emphasis.is_bold && self.has_markup && self.is_modern() {
                    self.bold_stretch(&stretch, start);
                } else {
                    self.stretch(&stretch, start);
                }
            }
        }
    }

    fn text_height(&mut self, stretch: &Stretch) {
        self.put(
            code::TEXT_HEIGHT,
            f64::from(stretch.sample.size) * code::CAPITAL_HEIGHT / self.page.scale.x,
        );
    }

    fn stretch(&mut self, stretch: &Stretch, start: Vec2) {
        let along = Vec2::X * (stretch.across.end - stretch.across.start);
        self.entity("TEXT");
        self.subclass("AcDbText");
        self.point(code::POINT, start);
        self.text_height(stretch);
        self.put(code::TEXT, escaped(stretch.text, self.original.version));
        if stretch.sample.face.emphasis.is_italic {
            self.put(OBLIQUE_ANGLE, ITALIC_DEGREES);
        }
        if stretch.text.chars().count() > MAX_UNFITTED {
            self.put(code::TEXT_ALIGNMENT, code::FITTED);
            self.point(code::SECOND_POINT, start + along);
        } else {
            self.put(code::TEXT_ALIGNMENT, code::CENTRED);
            self.point(code::SECOND_POINT, start + along / 2.0);
        }
        self.subclass("AcDbText");
    }

    /// Only a multiline text can be bold without a text style of its own.
    fn bold_stretch(&mut self, stretch: &Stretch, start: Vec2) {
        let safe = stretch.text.replace('\\', "\\\\").replace('{', "\\{").replace('}', "\\}");
        let italic = u8::from(stretch.sample.face.emphasis.is_italic);
        self.entity("MTEXT");
        self.subclass("AcDbMText");
        self.point(code::POINT, start);
        self.text_height(stretch);
        self.put(ATTACHMENT, BOTTOM_LEFT);
        self.put(code::TEXT, format!("{{\\fArial|b1|i{italic};{}}}", escaped(&safe, self.original.version)));
    }

    /// The lines of the new entry in the table of layers.
    fn layer_entry(&mut self) -> Vec<String> {
        self.begin("LAYER", self.original.layer_table_handle.as_ref());
        self.subclass("AcDbSymbolTableRecord");
        self.subclass("AcDbLayerTableRecord");
        self.put(code::NAME, self.layer.clone());
        self.put(code::FLAGS, 0);
        self.put(code::COLOR, BLUE);
        self.put(code::LINETYPE, "Continuous");
        for (code, handle) in &self.original.layer_pointers {
            self.put(*code, handle);
        }
        std::mem::take(&mut self.lines)
    }

    /// The lines of the new entities.
    fn callouts(&mut self, figure: &Figure) -> Vec<String> {
        let painter = figure.frame.label_painter();
        let mut lettering = Picture::default();
        for label in &figure.layout.labels {
            let points = painter.leader_points(label);
            if let Some(corners) = painter.arrowhead(&points) {
                self.polyline(&corners.map(Corner::sharp), true, 0.0);
            }
            let leader: Vec<Corner> = points.into_iter().map(Corner::sharp).collect();
            if let Some(anchor) = leader.first() {
                self.polyline(&leader, false, 0.0);
                if painter.has_dot(label) {
                    self.dot(anchor.at, painter.page.style.anchor_radius);
                }
            }
            if painter.page.style.callout != Callout::Plain {
                self.polyline(&painter.rim(label), true, 0.0);
            }
            painter.text(label, &mut lettering);
        }
        lettering.items.extend(figure.frame.caption_picture().items);
        for item in lettering.items.iter().chain(&figure.legend.picture.items) {
            if let Item::Text(text) = item {
                self.text(text);
            }
        }
        std::mem::take(&mut self.lines)
    }
}

/// A name that no layer of the file has.
fn free_layer_name(original: &Original) -> String {
    let mut name = "CALLOUTS".to_owned();
    let mut number = 1;
    while original.layer_names.contains(&name) {
        number += 1;
        name = format!("CALLOUTS-{number}");
    }
    name
}

pub(super) fn encode(rendition: &Rendition) -> Result<Vec<u8>, String> {
    let figure = rendition.figure;
    let subject = &figure.frame.prepared.document.subject;
    let (Subject::Drawing(Drawing { original: Some(original), .. }), Viewing::Flat(page)) =
        (subject, &figure.frame.viewing)
    else {
        return Err("callouts can be added only to a drawing that was read from DXF".into());
    };
    let mut writer = Writer {
        original,
        page,
        layer: free_layer_name(original),
        has_markup: rendition.options().markup,
        next_handle: original.free_handle,
        lines: Vec::new(),
    };
    let layer_entry = writer.layer_entry();
    let callouts = writer.callouts(figure);
    let mut bytes = Vec::with_capacity(original.bytes.len());
    for (index, line) in original.bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
        let ending = if line.ends_with(b"\r\n") { "\r\n" } else { "\n" };
        let added: &[String] = if original.layers_end == Some(index) {
            &layer_entry
        } else if original.entities_end == index {
            &callouts
        } else {
            &[]
        };
        bytes.extend(added.iter().flat_map(|added| added.bytes().chain(ending.bytes())));
        if original.seed_line == Some(index) {
            bytes.extend(format!("{:X}{ending}", writer.next_handle).bytes());
        } else {
            bytes.extend(line);
        }
    }
    Ok(bytes)
}
