//! PDF, with the fonts embedded and text that can be searched. One pixel is one point.

mod page;

use std::io::Write;
use std::sync::Arc;

use glam::Vec2;
use krilla::annotation::{Annotation, LinkAnnotation, Target};
use krilla::destination::{Destination, XyzDestination};
use krilla::geom::Point;
use krilla::metadata::Metadata;
use krilla::outline::{Outline, OutlineNode};
use krilla::page::PageSettings;
use mixlabel_core::geometry::Rect;

use self::page::Fonts;
use super::Rendition;
use super::formats::{Animation, Sink};
use super::jpeg::Compression;
use crate::error::cause_of;
use crate::figure::{Index, PreparedFigure};
use crate::options::Options;
use crate::paint::index_pages::{INDEX_HEADING, IndexLink, IndexPage, KEY_HEADING, folio};
use crate::picture::Picture;

#[derive(Default)]
struct Pages {
    document: krilla::Document,
    fonts: Fonts,
    count: usize,
}

fn top_of(page: usize) -> XyzDestination {
    XyzDestination::new(page, Point::from_xy(0.0, 0.0))
}

impl Pages {
    fn add(
        &mut self,
        picture: &Picture,
        options: &Options,
        links: &[IndexLink],
        compression: &dyn Fn(Rect) -> Option<Compression>,
    ) -> Result<(), String> {
        let size = options.page_points().as_vec2();
        let settings = PageSettings::from_wh(size.x, size.y).ok_or("the picture is empty")?;
        let mut page = self.document.start_page_with(settings);
        // The layout has whole points, and a page in millimetres has not.
        let stretch = size / picture.size.as_vec2();
        page::draw(page.surface(), picture, stretch, &mut self.fonts, compression)?;
        for link in links {
            let [low, high]: [Vec2; 2] = [link.rect.min * stretch, link.rect.max * stretch];
            let Some(rect) = krilla::geom::Rect::from_ltrb(low.x, low.y, high.x, high.y) else { continue };
            let target = Target::Destination(Destination::Xyz(top_of(link.plate - 1)));
            page.add_annotation(Annotation::new_link(LinkAnnotation::new(rect, target), None));
        }
        page.finish();
        self.count += 1;
        Ok(())
    }

    fn add_figure(&mut self, picture: &Picture, rendition: &Rendition) -> Result<(), String> {
        let options = rendition.options();
        // A clear page stays clear.
        self.add(picture, options, &[], &|rect| {
            if options.page_color.is_clear() { None } else { rendition.compression(rect) }
        })
    }

    fn add_lists(&mut self, lists: &[IndexPage], options: &Options) -> Result<(), String> {
        lists.iter().try_for_each(|page| self.add(&page.picture, options, &page.links, &|_| None))
    }
}

pub(super) fn encode(rendition: &Rendition) -> Result<Vec<u8>, String> {
    let mut pages = Pages::default();
    if let [leading, further @ ..] = &rendition.figure.legend.pages[..] {
        let mut figure = rendition.figure.clone();
        figure.legend.picture.clone_from(leading);
        pages.add_figure(&*Rendition::new(&figure, rendition.role).picture()?, rendition)?;
        further.iter().try_for_each(|picture| pages.add_figure(picture, rendition))?;
    } else {
        pages.add_figure(&*rendition.picture()?, rendition)?;
    }
    pages.add_lists(&rendition.figure.key_pages().map_err(cause_of)?, rendition.options())?;
    pages.document.finish().map_err(cause_of)
}

/// A page for each plate, then the index, and then the key of any quiz.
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
        let prepared = self.last.insert(rendition.figure.frame.prepared.clone());
        let mut picture = Picture::clone(&*rendition.picture()?);
        if !prepared.title_has_plate_number() {
            let labels = &rendition.figure.layout.labels;
            picture.text(folio(self.pages.count + 1, prepared.page(), labels).map_err(cause_of)?);
        }
        self.pages.add_figure(&picture, rendition)
    }

    fn finish(self: Box<Self>) -> Result<(), String> {
        let Self { mut sink, mut pages, index, last } = *self;
        let last = last.ok_or("there are no plates")?;
        let mut outline = Outline::new();
        for (page, title) in index.plate_titles.iter().enumerate() {
            outline.push_child(OutlineNode::new(title.clone(), top_of(page)));
        }
        for (heading, lists) in
            [INDEX_HEADING, KEY_HEADING].into_iter().zip(index.pages(&last).map_err(cause_of)?)
        {
            if !lists.is_empty() {
                outline.push_child(OutlineNode::new(heading.to_owned(), top_of(pages.count)));
                pages.add_lists(&lists, &last.options)?;
            }
        }
        pages.document.set_outline(outline);
        pages.document.set_metadata(Metadata::new().title(index.title));
        let bytes = pages.document.finish().map_err(cause_of)?;
        sink.write_all(&bytes).and_then(|()| sink.flush()).map_err(cause_of)
    }
}
