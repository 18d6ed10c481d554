//! The first stage of the pipeline: prepares a figure and draws its frames, keeping what can serve again.

use std::sync::Arc;

use tiny_skia::Pixmap;

use super::best_view::best_view;
use super::draw::Drawn;
use super::{Document, Frame, ModelView, PreparedFigure, Subject, Target, View, Viewing, draw, legend};
use crate::error::{Result, Warnings};
use crate::gpu::Gpu;
use crate::ids::IdImage;
use crate::io::Reader;
use crate::options::{CameraSettings, Options, Viewpoint};
use crate::picture::{Item, Picture};
use crate::render::Renderer;
use crate::scene::{Camera, Model, Pose};
use crate::text::Typesetter;
use crate::timing::Stopwatch;

struct KeptTypesetter {
    font: Option<String>,
    typesetter: Typesetter,
}

struct KeptFigure {
    /// What it was prepared for, with the default camera.
    options: Options,
    prepared: Arc<PreparedFigure>,
}

struct KeptCamera {
    prepared: Arc<PreparedFigure>,
    /// The view before any turn.
    view: View,
    camera: Camera,
}

/// A pose, and what it gave.
#[derive(Clone)]
struct Rendering {
    pose: Arc<Pose>,
    pixels: Arc<Pixmap>,
    ids: Arc<IdImage>,
}

#[derive(Default)]
pub(crate) struct FrameRenderer {
    gpu: Option<Gpu>,
    /// Made when it is first needed, since flat pictures need none.
    renderer: Option<Renderer>,
    typesetter: Option<KeptTypesetter>,
    figure: Option<KeptFigure>,
    camera: Option<KeptCamera>,
    /// A change to the labels alone does not render the model again.
    rendering: Option<Rendering>,
}

impl FrameRenderer {
    pub fn new(gpu: Option<&Gpu>) -> Self {
        Self { gpu: gpu.cloned(), ..Self::default() }
    }

    fn typesetter(&mut self, options: &Options) -> Result<&mut Typesetter> {
        let kept = match self.typesetter.take() {
            Some(kept) if kept.font == options.font => kept,
            _ => KeptTypesetter {
                font: options.font.clone(),
                typesetter: Typesetter::new(options.font.as_deref(), &mut Reader::default())?,
            },
        };
        Ok(&mut self.typesetter.insert(kept).typesetter)
    }

    fn renderer(&mut self) -> Result<&mut Renderer> {
        let renderer = match self.renderer.take() {
            Some(renderer) => renderer,
            None => Renderer::on(self.gpu.as_ref())?,
        };
        Ok(self.renderer.insert(renderer))
    }

    /// The last prepared figure if only the camera has changed, else a new one. With numbers, one frame
    /// is drawn from `view` to see how wide the legend must be.
    pub fn prepare(
        &mut self,
        document: &Arc<Document>,
        options: &Options,
        view: &View,
        warnings: &mut Warnings,
    ) -> Result<Arc<PreparedFigure>> {
        let without_camera = Options { camera: CameraSettings::default(), ..options.clone() };
        if let Some(kept) = &self.figure
            && kept.options == without_camera
            && Arc::ptr_eq(&kept.prepared.document, document)
        {
            return Ok(kept.prepared.clone());
        }
        let mut prepared =
            Arc::new(PreparedFigure::new(document, options, self.typesetter(options)?, warnings)?);
        if options.numbers && options.legend_width.is_none() {
            let width = legend::width_for(&self.draw(&prepared, view)?, view.turn.is_some());
            let measured = Options { legend_width: Some(width), ..options.clone() };
            prepared =
                Arc::new(PreparedFigure::new(document, &measured, self.typesetter(options)?, warnings)?);
        }
        self.figure = Some(KeptFigure { options: without_camera, prepared: prepared.clone() });
        Ok(prepared)
    }

    pub fn draw(&mut self, prepared: &Arc<PreparedFigure>, view: &View) -> Result<Frame> {
        let mut clock = Stopwatch::start();
        let Drawn { picture, target, viewing } = match &prepared.document.subject {
            Subject::Model(model) => self.draw_model(prepared, model, view)?,
            Subject::Image(mask) => draw::image(prepared, mask, view)?,
            Subject::Chart(chart) => draw::chart(prepared, chart, view, self.typesetter(&prepared.options)?),
            Subject::Map(map) => draw::map(prepared, map, view),
            Subject::Drawing(drawing) => draw::drawing(prepared, drawing, view),
        };
        clock.lap("render");
        Ok(Frame { prepared: prepared.clone(), picture, target, viewing, clock })
    }

    /// An orbit fits its camera once, and then turns it.
    fn camera(&mut self, prepared: &Arc<PreparedFigure>, model: &Arc<Model>, view: &View) -> Result<Camera> {
        let start = View { turn: view.turn.map(|_| 0.0), ..view.clone() };
        let camera = match &self.camera {
            Some(kept) if Arc::ptr_eq(&kept.prepared, prepared) && kept.view == start => kept.camera,
            _ if view.camera.view == Some(Viewpoint::Best) && view.camera.eye.is_none() => {
                draw::fit_camera(prepared, model, &best_view(prepared, model, view)?)?
            }
            _ => draw::fit_camera(prepared, model, view)?,
        };
        self.camera = Some(KeptCamera { prepared: prepared.clone(), view: start, camera });
        Ok(camera.turned(view.turn.unwrap_or(0.0)))
    }

    fn draw_model(
        &mut self,
        prepared: &Arc<PreparedFigure>,
        model: &Arc<Model>,
        view: &View,
    ) -> Result<Drawn> {
        let camera = self.camera(prepared, model, view)?;
        let pose = draw::pose(prepared, model, &camera);
        let rendering = if let Some(same) = self.rendering.take().filter(|last| last.pose.looks_like(&pose)) {
            same
        } else {
            let (pixels, ids) = self.renderer()?.render(&pose)?;
            Rendering { pose: Arc::new(pose), pixels: Arc::new(pixels), ids: Arc::new(ids) }
        };
        let Rendering { pose, pixels, ids } = self.rendering.insert(rendering).clone();
        let mut picture = Picture::new(pose.size);
        picture.items.push(Item::Image { pixels, rect: picture.frame() });
        Ok(Drawn { picture, target: Target::Ids(ids), viewing: Viewing::Model(ModelView { camera, pose }) })
    }

    /// A frame at `scale` times its size, for a screen.
    #[cfg(feature = "viewer")]
    pub fn rasterize(&mut self, frame: &Frame, scale: f32) -> Result<Option<Pixmap>> {
        let Some(view) = frame.model_view() else {
            return Ok(crate::picture::rasterize(&frame.picture, scale));
        };
        let mut pose = Pose::clone(&view.pose);
        pose.size = (pose.size.as_vec2() * scale).round().as_uvec2();
        let (pixels, _) = self.renderer()?.render(&pose)?;
        Ok(Some(pixels))
    }
}
