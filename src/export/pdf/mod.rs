//! PDF, with the fonts embedded and text that can be searched. One pixel is one point.

mod page;

use std::io::Write;
use std::sync::Arc;

use glam::Vec2;
use krilla::annotation::{Annotation, LinkAnnotation, Target};
use krilla::destination::{Destination, XyzDestination};
use krilla::geom::{Point, Rect};
use krilla::metadata::Metadata;
use krilla::outline::{Outline, OutlineNode};
use krilla::page::PageSettings;

use self::page::Fonts;
use super::formats::{Animation, Rendition, Sink};
use crate::error::cause_of;
use crate::figure::{Index, PreparedFigure};
use crate::options::Options;
use crate::paint::index_pages::{INDEX_HEADING, IndexLink};
use crate::picture::Picture;

#[derive(Default)]
struct Pages {
    document: krilla::Document,
    fonts: Fonts,
}

fn top_of(page: usize) -> XyzDestination {
    XyzDestination::new(page, Point::from_xy(0.0, 0.0))
}

impl Pages {
    fn add(&mut self, picture: &Picture, options: &Options, links: &[IndexLink]) -> Result<(), String> {
        let size = options.page_points().as_vec2();
        let settings = PageSettings::from_wh(size.x, size.y).ok_or("the picture is empty")?;
        let mut page = self.document.start_page_with(settings);
        // The layout has whole points, and a page in millimetres has not.
        let stretch = size / picture.size.as_vec2();
        page::draw(page.surface(), picture, stretch, &mut self.fonts)?;
        for link in links {
            let [low, high]: [Vec2; 2] = [link.rect.min * stretch, link.rect.max * stretch];
            let Some(rect) = Rect::from_ltrb(low.x, low.y, high.x, high.y) else { continue };
            let target = Target::Destination(Destination::Xyz(top_of(link.plate - 1)));
            page.add_annotation(Annotation::new_link(LinkAnnotation::new(rect, target), None));
        }
        page.finish();
        Ok(())
    }
}

pub(super) fn encode(rendition: &Rendition) -> Result<Vec<u8>, String> {
    let mut pages = Pages::default();
    let options = rendition.options();
    if let [leading, further @ ..] = &rendition.figure.legend.pages[..] {
        let mut figure = rendition.figure.clone();
        figure.legend.picture.clone_from(leading);
        pages.add(&*Rendition::new(&figure, rendition.is_still).picture()?, options, &[])?;
        further.iter().try_for_each(|picture| pages.add(picture, options, &[]))?;
    } else {
        pages.add(&*rendition.picture()?, options, &[])?;
    }
    pages.document.finish().map_err(cause_of)
}

/// A page for each plate, and then the index.
struct Book<'a> {
    sink: Sink<'a>,
    pages: Pages,
    index: Index,
    /// The index takes its size and its fonts from the last plate.
    last: Option<Arc<PreparedFigure>>,
}

pub(super) fn start_book(sink: Sink<'_>, index: Index) -> Box<dyn Animation + '_> {
    Box::new(Book { sink, pages: Pages::default(), index, last: None })
}

impl Animation for Book<'_> {
    fn add(&mut self, rendition: &Rendition) -> Result<(), String> {
        self.index.add(rendition.figure);
        self.last = Some(rendition.figure.frame.prepared.clone());
        self.pages.add(&*rendition.picture()?, rendition.options(), &[])
    }

    fn finish(self: Box<Self>) -> Result<(), String> {
        let Self { mut sink, mut pages, index, last } = *self;
        let last = last.ok_or("there are no plates")?;
        for page in index.pages(&last).map_err(cause_of)? {
            pages.add(&page.picture, &last.options, &page.links)?;
        }
        let mut outline = Outline::new();
        let titles = index.plate_titles.iter().map(String::as_str).chain([INDEX_HEADING]);
        for (page, title) in titles.enumerate() {
            outline.push_child(OutlineNode::new(title.to_owned(), top_of(page)));
        }
        pages.document.set_outline(outline);
        pages.document.set_metadata(Metadata::new().title(index.title));
        let bytes = pages.document.finish().map_err(cause_of)?;
        sink.write_all(&bytes).and_then(|()| sink.flush()).map_err(cause_of)
    }
}
