//! The whole flow, as the command line and the viewer run it:
//! a [`Document`] and settings give a [`Brief`], which gives a [`Frame`] to label and a [`Figure`].

mod annotator;
mod brief;
mod cartographer;
mod chart;
mod contenders;
mod document;
mod draughtsman;
mod drawing;
mod house_style;
mod image;
mod legend;
mod map;
mod marks;
mod model;
mod orbit;

use std::sync::Arc;

pub(crate) use annotator::Annotator;
pub(crate) use brief::Brief;
pub(crate) use document::{Document, Subject};
pub(crate) use marks::Marks;
pub(crate) use orbit::Orbit;

use crate::error::Result;
use crate::geometry::Shape;
use crate::gpu::Gpu;
use crate::ids::IdImage;
use crate::import::Reader;
use crate::layout::{Layout, Surface};
use crate::render::Renderer;
use crate::scene::{Camera, CameraSettings, Picture, Pose, Sheet};
use crate::settings::Backend;
use crate::text::Typesetter;
use crate::timing::Stopwatch;

/// Where a frame is seen from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct View {
    pub camera: CameraSettings,
    /// In an orbit, how many degrees the camera has turned.
    pub turn: Option<f64>,
}

/// A drawn view, ready for labels.
pub(crate) struct Frame {
    pub brief: Arc<Brief>,
    pub picture: Picture,
    pub ids: Arc<IdImage>,
    /// For a map or a drawing: how it lies on the page, and what shows of each feature. It has no ids.
    pub map: Option<(Sheet, Vec<Shape<glam::Vec2>>)>,
    /// For a drawing: what it costs to cover each item of the picture.
    pub weights: Vec<f32>,
    pub surface: Arc<dyn Surface + Send + Sync>,
    /// For a 3D model.
    pub camera: Option<(Camera, Arc<Pose>)>,
    pub clock: Stopwatch,
}

impl Frame {
    fn of_shapes(
        brief: &Arc<Brief>,
        picture: Picture,
        sheet: Sheet,
        shapes: Vec<Shape<glam::Vec2>>,
        clock: Stopwatch,
    ) -> Self {
        Self {
            brief: brief.clone(),
            picture,
            ids: Arc::new(IdImage::from_words(glam::UVec2::ONE, vec![0])),
            map: Some((sheet, shapes)),
            weights: Vec::new(),
            surface: Arc::new(sheet),
            camera: None,
            clock,
        }
    }
}

/// A frame with its labels.
#[derive(Clone)]
pub(crate) struct Figure {
    pub frame: Arc<Frame>,
    pub layout: Layout,
    /// The legend of a figure with numbers.
    pub legend: Picture,
    pub clock: Stopwatch,
}

impl Figure {
    /// Everything that is drawn, from the page up.
    pub fn picture(&self) -> Picture {
        let (frame, brief) = (&self.frame, &self.frame.brief);
        let mut picture = Picture::new(frame.picture.size);
        if brief.config.page_color.0[3] > 0 {
            picture.rect(picture.frame(), Some(brief.config.page_color), None);
        }
        picture.items.extend(frame.picture.items.iter().chain(&self.legend.items).cloned());
        let marks = Marks::new(brief);
        self.layout.labels.iter().for_each(|label| marks.leader(label, &mut picture));
        self.layout.labels.iter().for_each(|label| marks.text(label, &mut picture));
        picture
    }
}

/// Draws frames. The renderer is made when it is first needed, since flat pictures need none.
pub(crate) struct Painter {
    gpu: Option<Gpu>,
    renderer: Option<Renderer>,
    /// For the text in a picture, with the font that it was made for.
    typesetter: Option<(Option<String>, Typesetter)>,
    /// The last camera that was fitted, and what for.
    fitted: Option<(Arc<Brief>, View, Camera)>,
    /// The last pose that was rendered. A change to the labels alone does not render it again.
    rendered: Option<(Arc<Pose>, Arc<tiny_skia::Pixmap>, Arc<IdImage>)>,
}

impl Painter {
    pub fn new(gpu: Option<&Gpu>) -> Self {
        Self { gpu: gpu.cloned(), renderer: None, typesetter: None, fitted: None, rendered: None }
    }

    pub fn typesetter(&mut self, font: Option<&String>) -> Result<&mut Typesetter> {
        let kept = self
            .typesetter
            .take()
            .filter(|(same, _)| same.as_ref() == font)
            .map(|(_, typesetter)| typesetter);
        let typesetter =
            kept.map_or_else(|| Typesetter::new(font.map(String::as_str), &mut Reader::default()), Ok)?;
        Ok(&mut self.typesetter.insert((font.cloned(), typesetter)).1)
    }

    fn renderer(&mut self) -> Result<&mut Renderer> {
        let renderer = self.renderer.take().map_or_else(|| Renderer::on(self.gpu.as_ref()), Ok)?;
        Ok(self.renderer.insert(renderer))
    }

    /// The frame at `scale` times their size, for a screen.
    #[cfg(feature = "viewer")]
    pub fn rasterize(&mut self, frame: &Frame, scale: f32) -> Result<Option<tiny_skia::Pixmap>> {
        let Some((_, pose)) = &frame.camera else {
            return Ok(crate::export::rasterize(&frame.picture, scale));
        };
        let mut pose = Pose::clone(pose);
        pose.size = (pose.size.as_vec2() * scale).round().as_uvec2();
        Ok(Some(self.renderer()?.render(&pose)?.0))
    }

    pub fn draw(&mut self, brief: &Arc<Brief>, view: &View) -> Result<Frame> {
        match &brief.document.subject {
            Subject::Model(model) => self.draw_model(brief, model, view),
            Subject::Map(map) => Ok(map::draw(brief, map, view)),
            Subject::Drawing(drawing) => Ok(drawing::draw(brief, drawing, view)),
            Subject::Image(mask) => image::draw(brief, mask, view),
            Subject::Chart(chart) => {
                Ok(chart::draw(brief, chart, view, self.typesetter(brief.config.font.as_ref())?))
            }
        }
    }
}

/// The GPU that a choice of back end means, or `None` for the CPU.
pub(crate) fn open_backend(backend: Backend) -> Result<Option<Gpu>> {
    match backend {
        Backend::Gpu => Gpu::open_on(Gpu::drivers()).map(Some),
        Backend::Auto => Ok(Gpu::open_hardware()),
        Backend::Cpu => Ok(None),
    }
}
