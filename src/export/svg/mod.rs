//! SVG that needs nothing past version 1.1, by default with one editable text element for each label.

mod fonts;
mod images;
mod markup;
mod text;

use mixlabel_core::geometry::Rect;
use tiny_skia::{FillRule, Path};

use self::fonts::UsedFonts;
pub(super) use self::images::image;
pub(super) use self::markup::{data_uri, escaped, number};
use self::markup::{painted, path_data, stroked};
use super::Rendition;
use crate::color::Color;
use crate::io::checksum;
use crate::options::{PaperSize, SvgText};
use crate::picture::{Item, Stroke, Text};

/// What every picture's root element has.
pub(super) const DEFAULTS: &str = "fill-rule=\"evenodd\" stroke-linecap=\"round\" stroke-linejoin=\"round\"";
/// Keeps browsers from fitting letters to pixels, which changes their widths. CairoSVG garbles text under this
/// rule, so it stands where only browsers look.
const EXACT_TEXT: &str = "<style>@supports (fill:red){text{text-rendering:geometricPrecision}}</style>";
/// A subset has no ligatures that were not used.
const NO_LIGATURES: &str = " style=\"font-variant-ligatures:no-common-ligatures\"";

/// Stands for the prefix of the ids until the content is known. No text has a control character.
const PREFIX_MARK: &str = "\u{1}";
/// The prefix has this many digits of the content's checksum.
const PREFIX_DIGITS: usize = 8;

/// Turns items into elements.
pub(super) struct Writer {
    text_as: SvgText,
    /// On a web page, text stays text even if its font cannot be embedded.
    is_for_web_page: bool,
    fonts: UsedFonts,
    texts: usize,
    /// What every id begins with.
    id_prefix: &'static str,
}

pub(super) fn paints(fill: Option<Color>, stroke: Option<Stroke>) -> String {
    fill.map_or_else(|| " fill=\"none\"".into(), |color| painted("fill", color)) + &stroked(stroke)
}

fn shape(path: &Path, fill: Option<Color>, rule: FillRule, stroke: Option<Stroke>) -> String {
    let rule = if rule == FillRule::Winding { " fill-rule=\"nonzero\"" } else { "" };
    format!("<path d=\"{}\"{rule}{}/>", path_data(path), paints(fill, stroke))
}

fn begin_clip(window: Rect, id_prefix: &str) -> String {
    let [x, y, width, height] = window.xywh().map(number);
    format!(
        "<clipPath id=\"{id_prefix}window\"><rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"/></clipPath>\
         <g clip-path=\"url(#{id_prefix}window)\">"
    )
}

impl Writer {
    fn new(text_as: SvgText) -> Self {
        Self {
            text_as,
            is_for_web_page: false,
            fonts: UsedFonts::default(),
            texts: 0,
            id_prefix: PREFIX_MARK,
        }
    }

    pub fn for_web_page() -> Self {
        Self { is_for_web_page: true, id_prefix: "", ..Self::new(SvgText::Embedded) }
    }

    fn text(&mut self, text: &Text) -> String {
        self.texts += 1;
        let id = format!("{}text-{}", self.id_prefix, self.texts);
        let can_embed =
            || self.is_for_web_page || text.block.glyphs().all(|glyph| glyph.face.can_be_subset());
        match self.text_as {
            SvgText::Editable => text::editable(text, &id, ""),
            SvgText::Embedded if can_embed() => {
                self.fonts.add(&text.block);
                text::editable(text, &id, if text.block.has_ligatures() { "" } else { NO_LIGATURES })
            }
            SvgText::Embedded | SvgText::Outlines => text::outlined(text),
        }
    }

    pub fn element(&mut self, item: &Item) -> Result<String, String> {
        Ok(match item {
            Item::Image { pixels, rect } => images::embedded(pixels, *rect)?,
            Item::Shape { path, fill, rule, stroke } => shape(path, *fill, *rule, *stroke),
            Item::Text(text) => self.text(text),
            Item::BeginClip(window) => begin_clip(*window, self.id_prefix),
            // A web page holds several figures, and has tooltips of its own.
            Item::BeginPart { .. } if self.is_for_web_page => "<g>".into(),
            Item::BeginPart { id, name } => {
                format!("<g id=\"{}part-{id}\"><title>{}</title>", self.id_prefix, escaped(name))
            }
            Item::EndClip | Item::EndPart => "</g>".into(),
        })
    }

    /// The fonts of all the text so far.
    pub fn style_sheet(&self) -> String {
        self.fonts.style_sheet()
    }
}

pub(super) fn encode(rendition: &Rendition) -> Result<Vec<u8>, String> {
    let picture = rendition.picture()?;
    let options = rendition.options();
    let mut writer = Writer::new(options.style.svg_text);
    let elements = picture.items.iter().map(|item| writer.element(item)).collect::<Result<Vec<_>, _>>()?;

    let [across, down] = options.size;
    let [width, height] = options.paper().map_or(options.size.map(|side| side.to_string()), PaperSize::sides);
    let stretch = if options.paper().is_some() { " preserveAspectRatio=\"none\"" } else { "" };
    let mut lines = vec![
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>".to_owned(),
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width}\" \
             height=\"{height}\" viewBox=\"0 0 {across} {down}\"{stretch} {DEFAULTS}>"
        ),
    ];
    lines.push(EXACT_TEXT.into());
    if options.style.svg_text == SvgText::Embedded {
        lines.push(writer.style_sheet());
    }
    lines.extend(elements);
    lines.push("</svg>\n".into());
    // Ids differ from figure to figure, so that several can stand in one web page.
    let content = lines.join("\n");
    let prefix = format!("m{:.PREFIX_DIGITS$}-", checksum(content.as_bytes()));
    Ok(content.replace(PREFIX_MARK, &prefix).into_bytes())
}
