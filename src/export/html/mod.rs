//! One web page that needs no network. Each frame is an SVG picture, and `web/page` brings them to life.

mod book;
mod ids;
mod live;

use std::io::Write;

use mixlabel_core::layout::Label;

pub(super) use self::book::start_book;
use self::ids::id_runs;
pub(super) use self::live::script as live_script;
use super::formats::{Animation, Sink, Timeline, one_frame};
use super::svg::{DEFAULTS, Writer, data_uri, escaped, image, number, paints};
use super::{Rendition, Role};
use crate::color::Color;
use crate::error::cause_of;
use crate::paint::LabelPainter;
use crate::paint::index_pages::KEY_HEADING;
use crate::picture::{Item, Picture};
use crate::scene::Subject;

const TEMPLATE: &str = include_str!("../../../web/page/page.html");
const STYLE: &str = include_str!("../../../web/page/page.css");
const SCRIPT: &str = include_str!("../../../web/page/page.js");
/// Places in the template.
const FRAMES: &str = "{{frames}}";
const INDEX: &str = "{{index}}";
/// Screens have up to two pixels for each of the page's.
const STILL_DPI: f64 = 144.0;
/// In an orbit, ids are kept for every second pixel.
const ORBIT_ID_STEP: i32 = 2;

struct WebPage<'a> {
    sink: Sink<'a>,
    writer: Writer,
    frames_written: u32,
    /// The answers of the quizzes so far.
    key: String,
    /// Whether it is a live page, which is whole with its first frame.
    is_live: bool,
    /// Whether its frames are those of a movement.
    is_playing: bool,
}

pub(super) fn encode(rendition: &Rendition) -> Result<Vec<u8>, String> {
    one_frame(start, rendition)
}

#[expect(clippy::unnecessary_wraps, reason = "it has the signature of all animations")]
pub(super) fn start(sink: Sink<'_>, _: Timeline) -> Result<Box<dyn Animation + '_>, String> {
    Ok(Box::new(WebPage::new(sink)))
}

/// The template before the frames, and after them.
fn template_halves() -> (&'static str, &'static str) {
    TEMPLATE.split_once(FRAMES).unwrap_or((TEMPLATE, ""))
}

fn head(rendition: &Rendition, title: &str) -> String {
    let page = rendition.opaque_page();
    let ink = if page.is_dark() { Color::WHITE } else { Color::INK };
    let colors = format!(
        ":root{{--page:{};--ink:{};--width:{}px}}\n",
        page.hex(),
        ink.hex(),
        rendition.figure.layout.size[0]
    );
    // The user's text goes in last, so that nothing in it is taken for a place in the template.
    template_halves().0.replace("{{style}}", &(colors + STYLE)).replace("{{title}}", &escaped(title))
}

/// The ids by which the script knows a label.
fn part_list(ids: &[u32]) -> String {
    ids.iter().map(u32::to_string).collect::<Vec<_>>().join(" ")
}

/// A `circle` element for a dot, which is far shorter than its path.
fn dot(item: &Item) -> Option<String> {
    let Item::Shape { path, fill, stroke, .. } = item else { return None };
    let is_round = path.segments().any(|segment| matches!(segment, tiny_skia::PathSegment::QuadTo(..)));
    let bounds = path.bounds();
    let radius = bounds.width() / 2.0;
    let [x, y, radius] = [bounds.left() + radius, bounds.top() + radius, radius].map(number);
    is_round.then(|| format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\"{}/>", paints(*fill, *stroke)))
}

/// The attributes that say what a screen reader makes of the subject. Only a chart has texts that explain it.
fn spoken_as(subject: &Subject) -> String {
    let Subject::Chart(chart) = subject else { return "aria-hidden=\"true\"".into() };
    let [across, up] = chart.axes.each_ref().map(|axis| escaped(&axis.title));
    format!("role=\"group\" aria-label=\"A chart with {across} across and {up} up\"")
}

impl<'a> WebPage<'a> {
    fn new(sink: Sink<'a>) -> Self {
        Self {
            sink,
            writer: Writer::for_web_page(),
            frames_written: 0,
            key: String::new(),
            is_live: false,
            is_playing: false,
        }
    }

    /// Notes the answers of a figure that is a quiz.
    fn add_to_key(&mut self, rendition: &Rendition, title: &str) {
        let answers = rendition.figure.answers().into_iter();
        let items: Vec<String> = answers
            .map(|(number, label)| format!("<li value=\"{number}\">{}</li>", escaped(&label.text)))
            .collect();
        if !items.is_empty() {
            self.key.extend(["<h3>", &escaped(title), "</h3>\n<ol>", &items.concat(), "</ol>\n"]);
        }
    }

    /// Ends the page, with `index` and any key below the figures. A key is folded away.
    fn close(mut self, index: &str) -> Result<(), String> {
        let key = match self.key.as_str() {
            "" => String::new(),
            lists => format!("<details id=\"key\"><summary>{KEY_HEADING}</summary>\n{lists}</details>\n"),
        };
        let (before, after) = template_halves().1.split_once(INDEX).unwrap_or_default();
        let after = after.replace("{{slider}}", if self.is_playing { "Time" } else { "Turn" });
        let after = after.replace("{{script}}", SCRIPT).replace("{{fonts}}", &self.writer.style_sheet());
        write!(self.sink, "{before}{index}{key}{after}").and_then(|()| self.sink.flush()).map_err(cause_of)
    }

    fn elements(&mut self, picture: &Picture) -> Result<String, String> {
        picture.items.iter().map(|item| self.writer.element(item)).collect()
    }

    /// The same, with images as small as the figure's role asks, and a mark on the texts that a quiz must hide.
    fn compressed_elements(&mut self, picture: &Picture, rendition: &Rendition) -> Result<String, String> {
        let elements = picture.items.iter().map(|item| match item {
            Item::Image { pixels, rect } if let Some(compression) = rendition.compression(*rect) => {
                let jpeg = compression.apply(pixels, *rect)?;
                Ok(jpeg
                    .map(|jpeg| image(&data_uri("image/jpeg", &jpeg.bytes), jpeg.rect))
                    .unwrap_or_default())
            }
            Item::Text(text) if rendition.figure.frame.prepared.captions.may_tell(text) => {
                Ok(format!("<g class=\"telling\">{}</g>", self.writer.element(item)?))
            }
            _ => self.writer.element(item),
        });
        elements.collect()
    }

    fn label(&mut self, label: &Label, painter: &LabelPainter) -> Result<String, String> {
        let mut leader = Picture::default();
        painter.leader(label, &mut leader);
        let leader = leader.items.iter().map(|item| dot(item).map_or_else(|| self.writer.element(item), Ok));
        let leader = leader.collect::<Result<String, String>>()?;
        let mut name = Picture::default();
        painter.text(label, &mut name);

        let told = match label.number {
            Some(number) if painter.page.options.quiz => number.to_string(),
            _ => escaped(&label.text),
        };
        let [x, y, width, height] = label.rect.map(number);
        Ok(format!(
            "<g class=\"label\" data-parts=\"{}\" data-name=\"{}\">{leader}\
             <rect class=\"box\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"/><g class=\"{}\">{}</g></g>\n",
            part_list(label.part_ids()),
            told,
            if label.number.is_some() { "number" } else { "name" },
            self.elements(&name)?
        ))
    }

    fn frame(&mut self, rendition: &Rendition) -> Result<String, String> {
        let figure = rendition.figure;
        let [width, height] = figure.layout.size;
        let step = if rendition.role == Role::Moving { ORBIT_ID_STEP } else { 1 };
        let ids = figure.frame.ids().map(|ids| id_runs(ids, step)).unwrap_or_default();
        let subject = figure.subject_picture(rendition.fineness(STILL_DPI)).map_err(cause_of)?;
        let subject = self.compressed_elements(&subject, rendition)?;
        let legend = self.elements(&figure.legend.picture)?;
        let captions = self.compressed_elements(&figure.frame.caption_picture(), rendition)?;
        let font_size = number(rendition.options().font_size);
        let spoken = spoken_as(&figure.frame.prepared.document.subject);
        let painter = figure.frame.label_painter();
        let labels = figure.layout.labels.iter().map(|label| self.label(label, &painter));
        Ok(format!(
            "<svg viewBox=\"0 0 {width} {height}\" {DEFAULTS} data-step=\"{step}\" data-font-size=\"{font_size}\" data-ids=\"{ids}\">\n\
             <g {spoken}>{subject}</g><path class=\"veil\"/><path class=\"glow\"/><g class=\"legend\">{legend}</g>{captions}\n{}</svg>",
            labels.collect::<Result<String, String>>()?
        ))
    }
}

impl Animation for WebPage<'_> {
    /// The first frame shows without the script. The others wait in templates.
    fn add(&mut self, rendition: &Rendition) -> Result<(), String> {
        if self.is_live {
            return Ok(());
        }
        if rendition.options().live && rendition.figure.frame.model_view().is_some() {
            self.is_live = true;
            return self.sink.write_all(live::page(rendition)?.as_bytes()).map_err(cause_of);
        }
        let frame = self.frame(rendition)?;
        self.frames_written += 1;
        self.is_playing = rendition.figure.frame.is_playing();
        let written = if self.frames_written == 1 {
            self.add_to_key(rendition, &rendition.figure.frame.prepared.title());
            writeln!(self.sink, "{}{frame}", head(rendition, &rendition.figure.frame.prepared.title()))
        } else {
            writeln!(self.sink, "<template>{frame}</template>")
        };
        written.map_err(cause_of)
    }

    fn finish(mut self: Box<Self>) -> Result<(), String> {
        if self.is_live { self.sink.flush().map_err(cause_of) } else { self.close("") }
    }
}
