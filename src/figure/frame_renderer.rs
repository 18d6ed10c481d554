//! The first stage of the pipeline: prepares a figure and draws its frames, keeping what can serve again.

use std::sync::Arc;

use mixlabel_core::method::Timer;
use mixlabel_core::pool::in_pool;

use super::best_view::best_view;
use super::draw::Drawn;
use super::enlarger::Enlarger;
use super::label_painter::line_unit;
use super::{Document, Frame, ModelView, PreparedFigure, Subject, Target, View, Viewing, draw, legend};
use crate::analysis::Setup;
use crate::error::{Result, Warnings};
use crate::gpu::Gpu;
use crate::io::Reader;
use crate::options::{CameraSettings, Options, Viewpoint};
use crate::picture::{Item, Picture};
use crate::render::{Pose, Renderer, Rendering};
use crate::scene::Camera;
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

#[derive(Default)]
pub(crate) struct FrameRenderer {
    gpu: Option<Gpu>,
    /// Made when it is first needed, since flat pictures need none.
    renderer: Option<Renderer>,
    typesetter: Option<KeptTypesetter>,
    figure: Option<KeptFigure>,
    camera: Option<KeptCamera>,
    /// A change to the labels alone does not render the model again.
    rendering: Option<Arc<Rendering>>,

    enlarger: Arc<Enlarger>,
}

impl FrameRenderer {
    pub fn new(gpu: Option<&Gpu>) -> Self {
        Self { gpu: gpu.cloned(), enlarger: Arc::new(Enlarger::new(gpu)), ..Self::default() }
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
        // Of the camera, only the up axis matters here, and only to which parts are ghosted.
        let camera =
            CameraSettings { up: options.camera.up.filter(|_| options.reveal), ..CameraSettings::default() };
        let without_camera = Options { camera, ..options.clone() };
        if let Some(kept) = &self.figure
            && kept.options == without_camera
            && Arc::ptr_eq(&kept.prepared.document, document)
        {
            return Ok(kept.prepared.clone());
        }
        let last = self.figure.as_ref().map(|kept| kept.prepared.clone());
        let mut prepared = Arc::new(PreparedFigure::new(
            document,
            options,
            last.as_deref(),
            self.typesetter(options)?,
            warnings,
        )?);
        if options.numbers && options.legend_width.is_none() {
            let width = legend::width_for(&self.draw(&prepared, view)?, view.turn.is_some());
            let measured = Options { legend_width: Some(width), ..options.clone() };
            prepared = Arc::new(PreparedFigure::new(
                document,
                &measured,
                Some(&prepared),
                self.typesetter(options)?,
                warnings,
            )?);
        }
        self.figure = Some(KeptFigure { options: without_camera, prepared: prepared.clone() });
        Ok(prepared)
    }

    pub fn draw(&mut self, prepared: &Arc<PreparedFigure>, view: &View) -> Result<Frame> {
        let mut clock = Stopwatch::start();
        let Drawn { picture, target, viewing } = match &prepared.document.subject {
            Subject::Model(_) => self.draw_model(prepared, view)?,
            Subject::Image(_) | Subject::Volume(_) => draw::image(prepared, view)?,
            Subject::Chart(chart) => draw::chart(prepared, chart, view, self.typesetter(&prepared.options)?),
            Subject::Map(map) => draw::map(prepared, map, view),
            Subject::Drawing(drawing) => draw::drawing(prepared, drawing, view),
        };
        clock.lap("render");
        clock.traffic = self.renderer.as_mut().map(Renderer::take_traffic).unwrap_or_default();
        Ok(Frame {
            prepared: prepared.clone(),
            picture,
            target,
            viewing,
            enlarger: self.enlarger.clone(),
            clock,
        })
    }

    /// An orbit fits its camera once, and then turns it.
    fn camera(&mut self, prepared: &Arc<PreparedFigure>, setup: &Arc<Setup>, view: &View) -> Result<Camera> {
        let start = View { turn: view.turn.map(|_| 0.0), ..view.clone() };
        let camera = match &self.camera {
            Some(kept) if Arc::ptr_eq(&kept.prepared, prepared) && kept.view == start => kept.camera,
            _ if view.camera.view == Some(Viewpoint::Best) && view.camera.eye.is_none() => {
                draw::fit_camera(prepared, setup, &best_view(prepared, setup, view)?)?
            }
            _ => draw::fit_camera(prepared, setup, view)?,
        };
        self.camera = Some(KeptCamera { prepared: prepared.clone(), view: start, camera });
        Ok(camera.turned(view.turn.unwrap_or(0.0)))
    }

    fn draw_model(&mut self, prepared: &Arc<PreparedFigure>, view: &View) -> Result<Drawn> {
        let setup = prepared.setup()?;
        let camera = self.camera(prepared, setup, view)?;
        let pose = Pose::new(setup, &camera, prepared.viewport(), &prepared.part_table);

        let line_unit = line_unit(&prepared.options);
        let rendering = match self.rendering.take() {
            Some(last) if last.pose.looks_like(&pose) && last.line_unit == line_unit => last,
            _ => {
                let renderer = self.renderer()?;
                Arc::new(in_pool(|| renderer.rendering(pose, line_unit))?)
            }
        };
        self.rendering = Some(rendering.clone());

        let mut picture = Picture::new(rendering.pose.size);
        picture.items.push(Item::Image { pixels: rendering.pixels.clone(), rect: picture.frame() });
        let guides = draw::guide_dashes(&rendering);
        draw::draw_guides(&guides, prepared, &mut picture);
        let target = Target::Ids(rendering.ids.clone());
        let view = ModelView { camera, pose: rendering.pose.clone(), rendering, guides };
        Ok(Drawn { picture, target, viewing: Viewing::Model(view) })
    }
}
