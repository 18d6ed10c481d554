//! Text in SVG.

use glam::Vec2;

use super::markup::{escaped, number, painted, path_data, stroked};
use crate::picture::{Text, path_through};
use crate::text::{Align, Bend, Block, Face, Line, Stretch};

/// As CSS has them.
const REGULAR_WEIGHT: f32 = 400.0;
const BOLD_WEIGHT: f32 = 700.0;

#[derive(Clone, Copy, PartialEq)]
struct FontStyle {
    weight: f32,
    is_italic: bool,
}

impl FontStyle {
    const REGULAR: Self = Self { weight: REGULAR_WEIGHT, is_italic: false };

    fn of(face: &Face) -> Self {
        Self {
            weight: if face.is_thickened { BOLD_WEIGHT } else { face.weight },
            is_italic: face.is_italic || face.lean != 0.0,
        }
    }

    /// Those that differ from what the element inherits.
    fn attributes(self, inherited: Self) -> String {
        let mut attributes = String::new();
        if self.weight != inherited.weight {
            attributes.extend([format!(" font-weight=\"{}\"", self.weight)]);
        }
        if self.is_italic != inherited.is_italic {
            attributes += if self.is_italic { " font-style=\"italic\"" } else { " font-style=\"normal\"" };
        }
        attributes
    }
}

/// A line's text, with a span for each stretch whose style is not that of the whole text.
fn line_content(text: &Text, line: &Line) -> String {
    let Some(first) = text.block.glyphs().next() else { return escaped(&line.text) };
    let mut content = String::new();
    let mut last_rise = 0.0;
    for Stretch { text: words, sample, .. } in line.stretches() {
        let mut attributes = FontStyle::of(&sample.face).attributes(FontStyle::of(&first.face));
        if sample.size != text.block.font_size {
            attributes.extend([format!(" font-size=\"{}\"", number(sample.size * text.scale))]);
        }
        // Not every browser knows `baseline-shift`.
        if sample.rise != last_rise {
            attributes.extend([format!(" dy=\"{}\"", number((last_rise - sample.rise) * text.scale))]);
            last_rise = sample.rise;
        }
        let words = escaped(words);
        content.extend([if attributes.is_empty() {
            words
        } else {
            format!("<tspan{attributes}>{words}</tspan>")
        }]);
    }
    content
}

/// In quotes, for CSS.
pub(super) fn family_name(family: &str) -> String {
    format!(
        "'{}'",
        family.replace(|character: char| "'\\\"<>&".contains(character) || character.is_control(), "")
    )
}

/// The path runs on past both ends, since letters that a wider font pushes off it would vanish.
fn bent_element(bend: &Bend, text: &str, style: &str, id: &str) -> String {
    let line = &bend.baseline;
    let length = line.length();
    let points = [line.at(-length / 2.0)]
        .into_iter()
        .chain(line.points.iter().copied())
        .chain([line.at(1.5 * length)]);
    let data = path_through([points], false).map(|path| path_data(&path)).unwrap_or_default();
    format!(
        "<defs><path id=\"{id}-curve\" d=\"{data}\"/></defs><text{style} letter-spacing=\"{}\">\
         <textPath xlink:href=\"#{id}-curve\" startOffset=\"50%\">{text}</textPath></text>",
        number(bend.spacing)
    )
}

fn has_several_styles(block: &Block) -> bool {
    block.lines.iter().any(|line| line.stretches().len() > 1)
}

/// The end or the middle of its lines by which a text is placed. Some programs place each span of a line by itself,
/// unless that is the end at which it begins.
fn anchored_side(text: &Text) -> Align {
    if !has_several_styles(&text.block) || text.bend.is_some() {
        text.align
    } else if text.block.is_right_to_left {
        Align::Right
    } else {
        Align::Left
    }
}

/// Text is anchored on the side that it is flush with, so that it stays by its leader when it
/// is edited or shown in another font.
fn text_anchor(text: &Text) -> &'static str {
    match (anchored_side(text), text.block.is_right_to_left) {
        (Align::Centre, _) => "middle",
        (Align::Left, false) | (Align::Right, true) => "start",
        (Align::Left, true) | (Align::Right, false) => "end",
    }
}

/// The attributes that put a line's anchor in its place.
fn line_position(text: &Text, line: &Line) -> String {
    let share = match anchored_side(text) {
        Align::Left => 0.0,
        Align::Centre => 0.5,
        Align::Right => 1.0,
    };
    let in_block = text.block.start(line, text.align) + Vec2::X * line.width * share;
    let at = text.centre + (in_block - text.block.size / 2.0) * text.scale;
    format!(" x=\"{}\" y=\"{}\"", number(at.x), number(at.y))
}

fn text_style(text: &Text) -> String {
    let block = &text.block;
    let mut families: Vec<String> = block.families().iter().map(|family| family_name(family)).collect();
    families.push("sans-serif".into());
    let mut style = format!(
        " font-family=\"{}\" font-size=\"{}\" text-anchor=\"{}\"{}",
        families.join(", "),
        number(block.font_size * text.scale),
        text_anchor(text),
        painted("fill", text.color),
    );
    if let Some(first) = block.glyphs().next() {
        style += &FontStyle::of(&first.face).attributes(FontStyle::REGULAR);
    }
    if has_several_styles(block) {
        style += " xml:space=\"preserve\"";
    }
    if block.is_right_to_left {
        style += " direction=\"rtl\"";
    }
    style
}

/// The attribute that turns and stretches a text about its middle, if it needs one.
fn text_transform(text: &Text) -> String {
    let degrees = number(text.angle.to_degrees());
    let x = number(text.centre.x);
    let y = number(text.centre.y);
    if text.stretch != 1.0 {
        let stretch = number(text.stretch);
        format!(
            " transform=\"translate({x} {y}) rotate({degrees}) scale({stretch} 1) translate({} {})\"",
            -x, -y
        )
    } else if text.angle != 0.0 {
        format!(" transform=\"rotate({degrees} {x} {y})\"")
    } else {
        String::new()
    }
}

/// One element that can be edited, with `attributes` added. Its halo is a stroked clone, which follows any edit.
pub(super) fn editable(text: &Text, id: &str, attributes: &str) -> String {
    if text.halo.is_none() {
        return text_element(text, id, attributes);
    }
    let copy = format!("<use xlink:href=\"#{id}\"{} aria-hidden=\"true\"/>", stroked(text.halo));
    copy + &text_element(text, id, &format!(" id=\"{id}\"{attributes}"))
}

/// Shapes, with the words kept for screen readers.
pub(super) fn outlined(text: &Text) -> String {
    let Some(path) = text.outline() else { return String::new() };
    let data = path_data(&path);
    let words: Vec<&str> = text.block.lines.iter().map(|line| line.text.as_str()).collect();

    let strokes = text.strokes().map(|(path, stroke)| {
        format!("<path d=\"{}\" fill=\"none\"{}/>", path_data(&path), stroked(Some(stroke)))
    });
    format!(
        "<g role=\"img\" aria-label=\"{}\">{}<path d=\"{data}\" fill-rule=\"nonzero\"{}/></g>",
        escaped(&words.join(" ")),
        strokes.collect::<String>(),
        painted("fill", text.color)
    )
}

fn text_element(text: &Text, id: &str, attributes: &str) -> String {
    let block = &text.block;
    let mut style = text_style(text) + attributes;
    if let Some(bend) = &text.bend {
        return bent_element(bend, &line_content(text, &block.lines[0]), &style, id);
    }
    style += &text_transform(text);
    if let [line] = &block.lines[..] {
        return format!("<text{}{style}>{}</text>", line_position(text, line), line_content(text, line));
    }
    let spans: Vec<String> = block
        .lines
        .iter()
        .map(|line| format!("<tspan{}>{}</tspan>", line_position(text, line), line_content(text, line)))
        .collect();
    format!("<text{style}>{}</text>", spans.join(" "))
}
