//! Draws the insets of a frame, and the lines that show what each magnifies.

use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::geometry::{Footprint, Leader, Rect, Segment, edges};
use mixlabel_core::ids::IdImage;
use mixlabel_core::layout::Label;

use super::Inset;
use crate::compose::ModelOnPage;
use crate::error::Result;
use crate::figure::{Fineness, Frame, FrameRenderer};
use crate::methods::Target;
use crate::options::CameraSettings;
use crate::picture::{Item, Picture, Stroke};
use crate::scene::{Angles, Camera, Moment, View};

/// The frame in the main picture lies this many label heights from its parts.
const SOURCE_GAP: f32 = 0.3;
/// The frames and the line between them are this many times as wide as a leader, and fade this far towards the page.
const LINE_WIDTH: f32 = 1.5;
const FADING: f32 = 0.3;

pub(in crate::figure) struct InsetFrame {
    pub rect: Rect,
    pub frame: Arc<Frame>,
    /// Around its parts in the main picture, if they are there.
    source: Option<Rect>,
}

impl InsetFrame {
    /// The line from its parts to its box.
    fn link(&self) -> Option<Segment> {
        let source = self.source.filter(|source| !source.overlaps(self.rect))?;
        // A line that ended at a corner could pass for one of the box's sides.
        let aim = Rect::around(self.rect.centre(), self.rect.size() / 2.0).nearest(source.centre());
        let whole = Segment::new(source.centre(), aim);
        Some(Segment::new(whole.at(whole.span_in(source)?.end), whole.at(whole.span_in(self.rect)?.start)))
    }

    /// What the main picture's labels and leaders keep off, besides the box.
    pub fn obstacle(&self) -> Option<Footprint> {
        let link = self.link()?;
        Some(Footprint::new(self.rect, Some(Leader::straight(link.start, link.end))))
    }

    pub fn source_edges(&self) -> Vec<Segment> {
        let Some(source) = self.source else { return Vec::new() };
        edges(&source.corners()).map(|(from, to)| Segment::new(from, to)).collect()
    }
}

/// An inset looks at its parts from where the main camera does.
fn inset_view(main: &Camera, middle: glam::DVec3, view: &View) -> View {
    let aimed = if main.ortho { *main } else { Camera { target: middle, ..*main } };
    let Angles { azimuth, elevation } = aimed.angles();
    let camera = CameraSettings {
        azimuth,
        elevation,
        up: Some(main.up),
        ortho: main.ortho,
        upright: view.camera.upright,
        ..CameraSettings::default()
    };
    // In an orbit it is fitted for all azimuths, so that its scale is steady.
    View { camera, moment: Moment { turn: view.moment.start().turn, ..view.moment } }
}

impl FrameRenderer {
    /// Draws the frame's insets, and lays them over its picture and its ids.
    pub(in crate::figure) fn add_insets(&mut self, frame: &mut Frame, view: &View) -> Result<()> {
        let prepared = frame.prepared.clone();
        self.inset_renderers.resize_with(prepared.insets.len(), Self::default);
        let Some(main) = frame.model_view().filter(|_| !prepared.insets.is_empty()) else { return Ok(()) };
        let model = prepared.model_on_page()?;
        let posed =
            ModelOnPage { setup: main.pose.setup.clone(), points: main.points.clone(), ..model.clone() };
        let mut ids = IdImage::clone(&main.rendering.ids);
        let mut insets = Vec::new();
        for (inset, renderer) in prepared.insets.iter().zip(&mut self.inset_renderers) {
            let parts = inset.prepared.model_on_page()?.framed_parts(view);
            let middle = model.setup.model.in_file(model.bounds(&parts).centre().as_dvec3());
            let mut own = renderer.draw(&inset.prepared, &inset_view(&main.camera, middle, view))?;
            own.saved_labels = frame.saved_labels.as_deref().map(|labels| saved_in(inset, labels));
            if let Some(own_ids) = own.ids() {
                ids.paste(inset.rect.min.as_uvec2(), own_ids);
            }
            let source =
                posed.box_around(&parts, Moment::STILL, &main.pose).grown(SOURCE_GAP * model.line_height);
            let source = source.overlaps(frame.picture.frame()).then_some(source);
            insets.push(InsetFrame { rect: inset.rect, frame: Arc::new(own), source });
        }
        frame.insets = insets;
        frame.target = Target::Ids(Arc::new(ids));
        let items = frame.inset_items(Fineness { size: frame.picture.size, has_paths: false })?;
        frame.picture.items.extend(items);
        Ok(())
    }
}

fn saved_in(inset: &Inset, labels: &[Label]) -> Arc<[Label]> {
    labels.iter().filter(|label| inset.holds(label.id)).map(|label| inset.own_label(label)).collect()
}

impl Frame {
    /// What the insets add to the picture.
    pub(in crate::figure) fn inset_items(&self, fineness: Fineness) -> Result<Vec<Item>> {
        let style = &self.prepared.style;
        let stroke =
            Stroke { color: style.line_ink.mix(style.paper, FADING), width: LINE_WIDTH * style.line_width };
        let scale = fineness.size.as_vec2() / self.picture.size.as_vec2();
        let mut picture = Picture::default();
        for inset in &self.insets {
            if let Some(source) = inset.source {
                picture.rect(source, None, Some(stroke));
            }
            if let Some(link) = inset.link() {
                picture.line([link.start, link.end], stroke.color, stroke.width);
            }
        }
        let page_color = self.prepared.options.page_color;
        for InsetFrame { rect, frame, .. } in &self.insets {
            let size = (rect.size() * scale).round().max(Vec2::ONE).as_uvec2();
            let own = frame.picture_at(Fineness { size, ..fineness })?;
            picture.rect(*rect, Some(if page_color.is_clear() { style.paper } else { page_color }), None);
            picture.items.push(Item::BeginClip(*rect));
            let items = own.items.into_iter().chain(frame.caption_picture().items);
            picture.items.extend(items.filter_map(|item| item.moved(rect.min)));
            picture.items.push(Item::EndClip);
            picture.rect(*rect, None, Some(stroke));
        }
        Ok(picture.items)
    }

    /// The main picture's ids, without what lies under the insets.
    pub(in crate::figure) fn ids_beside_insets(&self) -> Option<IdImage> {
        let view = self.model_view().filter(|_| !self.insets.is_empty())?;
        let mut ids = IdImage::clone(&view.rendering.ids);
        for InsetFrame { rect, .. } in &self.insets {
            let size = rect.size().as_uvec2();
            ids.paste(
                rect.min.as_uvec2(),
                &IdImage::from_words(size, vec![0; size.element_product() as usize]),
            );
        }
        Some(ids)
    }

    /// The inset in which a part is labelled, with its frame.
    pub(in crate::figure) fn inset_with(&self, id: u32) -> Option<(&Inset, &Self)> {
        let mut all = self.prepared.insets.iter().zip(&self.insets);
        all.find(|(inset, _)| inset.holds(id)).map(|(inset, drawn)| (inset, &*drawn.frame))
    }
}
