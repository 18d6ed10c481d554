//! The first stage of the pipeline: prepares a figure and draws its frames, keeping what can serve again.

use std::sync::{Arc, Mutex, OnceLock};

use mixlabel_core::method::Timer;
use mixlabel_core::pool::in_pool;

use super::enlarger::Enlarger;
use super::page_fitting::{KeptPlacing, TrialRun};
use super::pins::with_pins_tied;
use super::simplifying::LevelPolicy;
use super::{Document, Frame, ModelView, PreparedFigure, Viewing};
use crate::compose::{FigureRequest, ModelOnPage, PlateTitle, Selection, best_view, room_for_subject};
use crate::error::{Error, Result, Warnings};
use crate::gpu::Gpu;
use crate::io::Reader;
use crate::methods::Target;
use crate::options::{CameraSettings, LegendPlace, Options, Viewpoint};
use crate::paint::flat::FlatPicture;
use crate::paint::{draw_guides, draw_scale_bar, flat, guide_dashes, legend};
use crate::picture::{Item, Picture};
use crate::render::{Depths, Renderer, Rendering};
use crate::scene::{Camera, Moment, Subject, View};
use crate::text::Typesetter;
use crate::timing::Stopwatch;

struct KeptTypesetter {
    font: Option<String>,
    reads_markup: bool,
    typesetter: Typesetter,
}

struct KeptFigure {
    /// What it was prepared for, with the default camera.
    options: Options,
    selection: Option<Selection>,
    prepared: Arc<PreparedFigure>,
}

struct KeptCamera {
    prepared: Arc<PreparedFigure>,
    /// The view of the first frame.
    view: View,
    camera: Camera,
}

/// What drawing any subject gives.
struct Drawn {
    picture: Picture,
    target: Target,
    viewing: Viewing,
    flat_height: f32,
}

impl From<FlatPicture> for Drawn {
    fn from(flat: FlatPicture) -> Self {
        Self {
            picture: flat.picture,
            target: flat.target,
            viewing: Viewing::Flat(flat.transform),
            flat_height: flat.needed_height,
        }
    }
}

#[derive(Default)]
pub(crate) struct FrameRenderer {
    gpu: Option<Gpu>,
    /// Made when it is first needed, since flat pictures need none.
    renderer: Option<Renderer>,
    typesetter: Option<KeptTypesetter>,
    figure: Option<KeptFigure>,
    camera: Option<KeptCamera>,
    pub(super) placing: Option<KeptPlacing>,
    /// The trial of the frame that is about to be drawn.
    pub(super) trial_run: Option<TrialRun>,
    /// A change to the labels alone does not render the model again.
    rendering: Option<Arc<Rendering>>,
    /// They draw on the CPU, since an inset is small.
    pub(super) inset_renderers: Vec<Self>,
    enlarger: Arc<Enlarger>,
    pub(super) levels: LevelPolicy,
}

/// A quiz has numbers, and a plate's title loses the names in it.
fn with_quiz_applied(mut options: Options) -> Options {
    if options.quiz {
        options.numbers = true;
        options.style.title = options.style.title.as_deref().map(PlateTitle::without_topic);
    }
    options
}

impl FrameRenderer {
    pub fn new(gpu: Option<&Gpu>) -> Self {
        Self { gpu: gpu.cloned(), enlarger: Arc::new(Enlarger::new(gpu)), ..Self::default() }
    }

    fn typesetter(&mut self, options: &Options) -> Result<&mut Typesetter> {
        let kept = match self.typesetter.take() {
            Some(kept) if kept.font == options.font && kept.reads_markup == options.markup => kept,
            _ => KeptTypesetter {
                font: options.font.clone(),
                reads_markup: options.markup,
                typesetter: Typesetter::new(options.font.as_deref(), &mut Reader::default())?
                    .with_markup(options.markup),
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

    /// Gives the last prepared figure if only the camera has changed, else a new one.
    pub fn prepare(
        &mut self,
        document: &Arc<Document>,
        request: &FigureRequest,
        moment: Moment,
        warnings: &mut Warnings,
    ) -> Result<Arc<PreparedFigure>> {
        let options = &request.options;
        let selection = request.selection.as_ref();
        // The up axis changes which parts are revealed, and the direction how far parts are exploded.
        let up = if options.reveal { options.camera.up } else { None };
        let explode_view = document.subject.model().and_then(|model| model.explosion_view(options));
        let without_camera = Options {
            camera: CameraSettings { up, ..CameraSettings::default() },
            explode_view,
            ..options.clone()
        };
        if let Some(kept) = &self.figure
            && kept.options == without_camera
            && kept.selection == request.selection
            && Arc::ptr_eq(&kept.prepared.document, document)
        {
            return Ok(kept.prepared.clone());
        }
        let view = request.view(moment);
        let options = &with_quiz_applied(with_pins_tied(document, options));
        let mut prepared = self.with_legend_measured(document, options, selection, &view, warnings)?;
        if options.height_follows {
            let height = self.draw(&prepared, &view)?.needed_height(&view)?;
            prepared = self.with_legend_measured(
                document,
                &options.with_height(height),
                selection,
                &view,
                warnings,
            )?;
        }
        if prepared.needs_inset_plan() {
            let planned =
                self.draw(&prepared, &view)?.with_insets_planned(view.camera.is_aimed(), warnings)?;
            let planned = Options { legend_width: options.legend_width, ..planned };
            prepared = self.with_legend_measured(document, &planned, selection, &view, warnings)?;
        }
        self.figure = Some(KeptFigure {
            options: without_camera,
            selection: selection.cloned(),
            prepared: prepared.clone(),
        });
        Ok(prepared)
    }

    /// A legend of what is in sight is measured on a frame that is drawn for it.
    fn with_legend_measured(
        &mut self,
        document: &Arc<Document>,
        options: &Options,
        selection: Option<&Selection>,
        view: &View,
        warnings: &mut Warnings,
    ) -> Result<Arc<PreparedFigure>> {
        let last = self.figure.as_ref().map(|kept| kept.prepared.clone());
        let typesetter = self.typesetter(options)?;
        let prepared = Arc::new(PreparedFigure::new(
            document,
            options,
            selection,
            last.as_deref(),
            typesetter,
            warnings,
        )?);
        if !options.numbers || options.legend == LegendPlace::None || options.legend_width.is_some() {
            return Ok(prepared);
        }
        let is_moving = !view.moment.is_still();
        let page = prepared.page();
        let width = if prepared.lists_every_item() {
            legend::width_for(page, &legend::names_in_sight(page, None), is_moving)
        } else {
            legend::width_for(page, &self.draw(&prepared, view)?.legend_names(is_moving)?, is_moving)
        };
        let measured = Options { legend_width: Some(width), ..options.clone() };
        let typesetter = self.typesetter(options)?;
        Ok(Arc::new(PreparedFigure::new(
            document,
            &measured,
            selection,
            Some(&prepared),
            typesetter,
            warnings,
        )?))
    }

    /// The next camera is fitted as if it were the first.
    pub fn forget_camera(&mut self) {
        self.placing = None;
        self.camera = None;
        self.inset_renderers.iter_mut().for_each(Self::forget_camera);
    }

    /// Prepares the figure if need be, and draws it.
    pub fn frame(
        &mut self,
        document: &Arc<Document>,
        request: &FigureRequest,
        moment: Moment,
        warnings: &mut Warnings,
    ) -> Result<Arc<Frame>> {
        let prepared = self.prepare(document, request, moment, warnings)?;
        let view = request.view(moment);
        let mut frame = Frame { saved_labels: request.labels.clone(), ..self.draw(&prepared, &view)? };
        self.add_insets(&mut frame, &view)?;
        Ok(Arc::new(frame))
    }

    /// A frame with no insets.
    pub(super) fn draw(&mut self, prepared: &Arc<PreparedFigure>, view: &View) -> Result<Frame> {
        let mut clock = Stopwatch::start();
        let page = prepared.page();
        let drawn = match &prepared.document.subject {
            Subject::Model(_) => {
                let model = prepared.model_on_page()?;
                self.count_frame(view);
                let mut camera = self.camera(prepared, &model, view)?;
                let model = view.moment.time.map_or(Ok(model.clone()), |time| model.at(time))?;
                if view.camera.name.is_some() {
                    // A clip may move the file's camera too.
                    camera = model.fit_camera(view)?;
                }
                self.draw_model(prepared, model, camera.turned(view.moment.turn.unwrap_or(0.0)), 1.0)?
            }
            Subject::Image(_) | Subject::Volume(_) => {
                let mask =
                    prepared.mask().ok_or_else(|| Error::Invalid("this needs a segmentation".into()))?;
                flat::image(page, mask, room_for_subject(page), view)?.into()
            }
            Subject::Chart(chart) => {
                flat::chart(page, chart, prepared.plot, view, self.typesetter(page.options)?).into()
            }
            Subject::Map(map) => flat::map(page, map, view).into(),
            Subject::Drawing(drawing) => flat::drawing(page, drawing, view).into(),
        };
        clock.lap("render");
        clock.traffic = self.renderer.as_mut().map(Renderer::take_traffic).unwrap_or_default();
        let mut frame =
            Frame { trial_run: Mutex::new(self.trial_run.take()), ..self.frame_of(prepared, drawn, clock) };
        if let Some(scale) = frame.scale(view)? {
            frame.scale_bar = draw_scale_bar(scale, page, &prepared.captions, self.typesetter(page.options)?);
        }
        Ok(frame)
    }

    fn frame_of(&self, prepared: &Arc<PreparedFigure>, drawn: Drawn, clock: Stopwatch) -> Frame {
        let Drawn { picture, target, viewing, flat_height } = drawn;
        Frame {
            prepared: prepared.clone(),
            own_items: picture.items.len(),
            insets: Vec::new(),
            scale_bar: Picture::default(),
            picture,
            target,
            viewing,
            flat_height,
            saved_labels: None,
            trial_run: Mutex::default(),
            enlarger: self.enlarger.clone(),
            clock,
        }
    }

    /// A frame of a model for a trial, at `scale` times the size of the page.
    pub(super) fn draw_model_at(
        &mut self,
        prepared: &Arc<PreparedFigure>,
        camera: Camera,
        scale: f32,
    ) -> Result<Frame> {
        let drawn = self.draw_model(prepared, prepared.model_on_page()?, camera, scale)?;
        Ok(self.frame_of(prepared, drawn, Stopwatch::start()))
    }

    /// The camera before any turn. A moving picture fits it once.
    fn camera(&mut self, prepared: &Arc<PreparedFigure>, model: &ModelOnPage, view: &View) -> Result<Camera> {
        let start = View { moment: view.moment.start(), ..view.clone() };
        let camera = match &self.camera {
            Some(kept) if Arc::ptr_eq(&kept.prepared, prepared) && kept.view == start => kept.camera,
            _ if view.camera.view == Some(Viewpoint::Best) && !view.camera.has_eye() => {
                self.fitted_camera(prepared, model, &best_view(model, view)?)?
            }
            _ => self.fitted_camera(prepared, model, view)?,
        };
        self.camera = Some(KeptCamera { prepared: prepared.clone(), view: start, camera });
        Ok(camera)
    }

    fn draw_model(
        &mut self,
        prepared: &PreparedFigure,
        model: ModelOnPage,
        camera: Camera,
        scale: f32,
    ) -> Result<Drawn> {
        let model = ModelOnPage { viewport: model.viewport.scaled(scale), ..model };
        let mut pose = model.pose(&camera);
        pose.simplifying = self.levels.simplifying;
        let line_unit = prepared.style.unit * scale;
        let depths = if model.points.all.is_empty() { Depths::Unwanted } else { Depths::Wanted };
        let last = self.rendering.take().filter(|last| depths == Depths::Unwanted || last.has_depths());
        let rendering = match last {
            Some(last) if last.pose.looks_like(&pose) && last.line_unit == line_unit => last,
            _ => {
                let renderer = self.renderer()?;
                Arc::new(in_pool(|| renderer.rendering(pose, line_unit, depths))?)
            }
        };
        self.rendering = Some(rendering.clone());

        let mut picture = Picture::new(rendering.pose.size);
        picture.items.push(Item::Image { pixels: rendering.pixels.clone(), rect: picture.frame() });
        let guides = guide_dashes(&rendering);
        draw_guides(&guides, prepared.page(), &mut picture);
        let target = Target::Ids(rendering.ids.clone());
        let view = ModelView {
            camera,
            pose: rendering.pose.clone(),
            points: model.points,
            rendering,
            guides,
            line_paths: OnceLock::new(),
        };
        Ok(Drawn { picture, target, viewing: Viewing::Model(view), flat_height: 0.0 })
    }
}
