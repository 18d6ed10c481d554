//! A web page with a set of plates, one below the other, and their index.

use std::io::Write;

use super::{WebPage, head, part_list};
use crate::error::cause_of;
use crate::export::Rendition;
use crate::export::formats::{Animation, Sink};
use crate::export::svg::escaped;
use crate::figure::{Index, IndexEntry};
use crate::paint::index_pages::INDEX_HEADING;

struct Book<'a> {
    page: WebPage<'a>,
    index: Index,
}

pub(in crate::export) fn start_book(sink: Sink<'_>, index: Index) -> Box<dyn Animation + '_> {
    Box::new(Book { page: WebPage::new(sink), index })
}

/// The name leads to the plate that shows it best, and each number to its own.
fn list_item(entry: &IndexEntry) -> String {
    let name = escaped(&entry.text);
    let Some(best) = &entry.best_plate else { return format!("<li>{name}</li>\n") };
    let parts = part_list(&entry.ids);
    let link =
        |plate: &usize, text: &str| format!("<a href=\"#plate-{plate}\" data-parts=\"{parts}\">{text}</a>");
    let numbers: Vec<String> = entry.plates.iter().map(|plate| link(plate, &plate.to_string())).collect();
    format!("<li>{} <span>{}</span></li>\n", link(best, &name), numbers.join(", "))
}

impl Animation for Book<'_> {
    fn add(&mut self, rendition: &Rendition) -> Result<(), String> {
        let figure = rendition.figure;
        self.index.add(figure);
        let number = self.index.plate_titles.len();
        let head = if number == 1 { head(rendition, &self.index.title) } else { String::new() };
        let prepared = &figure.frame.prepared;
        let title = prepared.title_as_plate(number);
        self.page.add_to_key(rendition, &title);
        let title = escaped(&title);
        // A title has the number too, but a quiz hides it.
        let class = if prepared.title_has_plate_number() { " class=\"for-quiz\"" } else { "" };
        let heading = format!("<h2{class}>Plate {number}</h2>");
        let frame = self.page.frame(rendition)?;
        writeln!(
            self.page.sink,
            "{head}<section id=\"plate-{number}\" aria-label=\"{title}\">{heading}{frame}</section>"
        )
        .map_err(cause_of)
    }

    fn finish(self: Box<Self>) -> Result<(), String> {
        let items: String = self.index.entries().into_iter().map(list_item).collect();
        self.page
            .close(&format!("<nav id=\"index\">\n<h2>{INDEX_HEADING}</h2>\n<ul>\n{items}</ul>\n</nav>\n"))
    }
}
