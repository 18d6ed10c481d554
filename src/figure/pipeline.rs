//! From inputs and options to figures: one still, or the frames of an orbit.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::sync_channel;

use mixlabel_core::settings::within;

use super::meshes::build_model;
use super::plates::{Plates, Progress};
use super::{Document, Figure, FrameLabeler, FrameRenderer, NamedMesh, PreparedFigure, View};
use crate::error::{Result, Warnings};
use crate::gpu::{Choice, Gpu};
use crate::import::input_kind;
use crate::io::{Reader, Surroundings};
use crate::options::{Backend, CameraSettings, Options};
use crate::scene::Model;

/// A turn of the camera about the up axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Orbit {
    pub frames: u32,
    /// Degrees in all.
    pub sweep: f64,
}

impl Orbit {
    pub const FULL_TURN: f64 = 360.0;
    pub const MAX_FRAMES: u32 = 100_000;
    const MAX_SWEEP: f64 = 1e6;

    pub fn new(frames: u32, sweep: f64) -> Result<Self> {
        within("orbit", frames, 1, Self::MAX_FRAMES)?;
        within("sweep", sweep, -Self::MAX_SWEEP, Self::MAX_SWEEP)?;
        Ok(Self { frames, sweep })
    }

    fn view(self, camera: &CameraSettings, frame: u32) -> View {
        View { camera: camera.clone(), turn: Some(self.sweep * f64::from(frame) / f64::from(self.frames)) }
    }
}

/// How the stages of an orbit share the processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Schedule {
    /// One frame is drawn while the one before is labelled and the one before that is written.
    Overlapped,
    /// One stage after another, so that their timings are true.
    InTurn,
}

/// How many figures a pipeline is to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Workload {
    /// The CPU has made it before a GPU has started, so `auto` starts none.
    OneFigure,
    ManyFigures,
}

/// Makes figures of one model, segmentation, chart, map or drawing.
///
/// Change its options between figures as you like. It does again only the work that a change calls for,
/// and each figure starts from the labels of the last, so that they stay steady as the camera moves.
pub struct Pipeline {
    options: Options,
    document: Arc<Document>,
    /// The options under which the document was read and the back end was opened.
    opened_with: Options,
    /// The caller's meshes, which stand in for input files.
    model_in_memory: Option<Arc<Model>>,
    surroundings: Surroundings,
    backend: Choice,
    renderer: FrameRenderer,
    labeler: FrameLabeler,
    warnings: Warnings,
}

impl std::fmt::Debug for Pipeline {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Pipeline").field("options", &self.options).finish_non_exhaustive()
    }
}

impl Pipeline {
    /// Reads files, a folder of models, or `demo:NAME`. Their extension tells what they are, unless the
    /// setting `kind` does. They replace the setting `inputs`; with none, that is used.
    ///
    /// # Errors
    /// If a setting is out of range, a file cannot be read, or a GPU is demanded and there is none.
    pub fn open(inputs: impl IntoIterator<Item = impl AsRef<Path>>, mut options: Options) -> Result<Self> {
        let inputs: Vec<PathBuf> = inputs.into_iter().map(|input| input.as_ref().to_owned()).collect();
        if !inputs.is_empty() {
            options.inputs = inputs;
        }
        Self::read(options, None, Reader::default(), Workload::ManyFigures)
    }

    /// Takes a model from memory, with y up unless the camera says otherwise. The parts get the ids 1, 2
    /// and so on, in order.
    ///
    /// # Errors
    /// As [`Pipeline::open`]; or if a mesh is empty, or has an index out of range or a coordinate that
    /// is not finite.
    pub fn from_meshes(meshes: impl IntoIterator<Item = NamedMesh>, mut options: Options) -> Result<Self> {
        options.inputs.clear();
        Self::read(options, Some(Arc::new(build_model(meshes)?)), Reader::default(), Workload::ManyFigures)
    }

    /// `reader` knows the files that were read for the options, which no output may replace.
    pub(crate) fn read(
        options: Options,
        model_in_memory: Option<Arc<Model>>,
        mut reader: Reader,
        workload: Workload,
    ) -> Result<Self> {
        options.check()?;
        let document = match &model_in_memory {
            Some(model) if options.inputs.is_empty() => Document::of_model(model, &options, &mut reader)?,
            _ => Document::open(&options, &mut reader)?,
        };
        let backend = Self::backend_for(&document, &options, workload)?;
        let pipeline = Self::new(Arc::new(document), options, backend)?;
        Ok(Self { model_in_memory, surroundings: reader.surroundings, warnings: reader.warnings, ..pipeline })
    }

    pub(crate) fn backend_for(document: &Document, options: &Options, workload: Workload) -> Result<Choice> {
        let is_not_worth_it = options.backend == Backend::Auto && workload == Workload::OneFigure;
        // Maps and drawings have no passes that a GPU could run.
        if is_not_worth_it || !document.subject.kind().has_ids() {
            return Ok(Choice::default());
        }
        Choice::of(options.backend)
    }

    /// For a document that is open already.
    pub(crate) fn new(document: Arc<Document>, options: Options, backend: Choice) -> Result<Self> {
        let gpu = backend.gpu.as_ref();
        Ok(Self {
            opened_with: options.clone(),
            options,
            document,
            model_in_memory: None,
            surroundings: Surroundings::default(),
            renderer: FrameRenderer::new(gpu),
            labeler: FrameLabeler::new(gpu)?,
            backend,
            warnings: Warnings::default(),
        })
    }

    /// The settings in force.
    #[must_use]
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The settings for the next figure, the camera among them.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    /// Draws and labels the subject under the present options.
    ///
    /// # Errors
    /// If a setting is out of range, the inputs must be read again and cannot be, or a GPU that was
    /// demanded fails.
    pub fn figure(&mut self) -> Result<Figure> {
        self.reopen_if_need_be()?;
        let view = View::still(&self.options.camera);
        let prepared = self.prepare(&view)?;
        self.labeler.label(&Arc::new(self.renderer.draw(&prepared, &view)?))
    }

    /// Checks the options, and reads the inputs again if those call for it.
    pub(crate) fn reopen_if_need_be(&mut self) -> Result<()> {
        let reads_alike = self.options.reads_like(&self.opened_with)
            && input_kind(&self.options) == input_kind(&self.opened_with);
        if !reads_alike || self.options.backend != self.opened_with.backend {
            let mut reopened = Self::read(
                self.options.clone(),
                self.model_in_memory.clone(),
                Reader { surroundings: self.surroundings.clone(), ..Reader::default() },
                Workload::ManyFigures,
            )?;
            self.warnings.absorb(&mut reopened.warnings);
            *self = Self { warnings: std::mem::take(&mut self.warnings), ..reopened };
        }
        self.options.check()
    }

    /// Forgets the last figure's labels, so that the next is laid out as if it were the first.
    pub fn reset(&mut self) {
        self.labeler.reset();
    }

    /// What has gone wrong since the last call without stopping the work, such as a missing texture, or a GPU
    /// for which the CPU has taken over.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.take_backend_note().into_iter().chain(self.warnings.take()).collect()
    }

    pub(crate) fn warn(&mut self, message: String) {
        self.warnings.add(message);
    }

    /// Says why the CPU has taken over, once.
    pub(crate) fn take_backend_note(&mut self) -> Option<String> {
        self.backend.take_note()
    }

    pub(crate) fn document(&self) -> &Arc<Document> {
        &self.document
    }

    /// `None` once the CPU has taken over.
    pub(crate) fn gpu(&self) -> Option<&Gpu> {
        self.backend.working_gpu()
    }

    fn prepare(&mut self, view: &View) -> Result<Arc<PreparedFigure>> {
        self.renderer.prepare(&self.document, &self.options, view, &mut self.warnings)
    }

    /// Does all that comes before the first frame, so that its warnings can be given at once.
    pub(crate) fn prepare_for(&mut self, orbit: Option<Orbit>) -> Result<Arc<PreparedFigure>> {
        let camera = &self.options.camera;
        self.prepare(&orbit.map_or_else(|| View::still(camera), |orbit| orbit.view(camera, 0)))
    }

    pub(crate) fn choose_plates(&mut self, per_plate: usize, progress: Progress) -> Result<Plates> {
        Plates::choose(
            &self.document,
            &self.options,
            &mut self.renderer,
            &mut self.labeler,
            per_plate,
            progress,
        )
    }

    /// Hands `each` the figure of every plate, in order.
    pub(crate) fn run_plates(
        &mut self,
        plates: &Plates,
        mut each: impl FnMut(&Figure) -> Result<()>,
    ) -> Result<()> {
        plates.list.iter().try_for_each(|plate| each(&self.figure_under(&plate.options)?))
    }

    /// A plate's figure, which owes nothing to the one before.
    pub(crate) fn figure_under(&mut self, options: &Options) -> Result<Figure> {
        let view = View::still(&options.camera);
        let prepared = self.renderer.prepare(&self.document, options, &view, &mut Warnings::default())?;
        self.labeler.reset();
        self.labeler.label(&Arc::new(self.renderer.draw(&prepared, &view)?))
    }

    /// It starts from the labels of the last figure.
    pub(crate) fn frame_of(&mut self, orbit: Orbit, frame: u32) -> Result<Figure> {
        let prepared = self.prepare_for(Some(orbit))?;
        self.labeler
            .label(&Arc::new(self.renderer.draw(&prepared, &orbit.view(&self.options.camera, frame))?))
    }

    /// Hands `each` the figure of a still, or those of an orbit in order.
    pub(crate) fn run(
        &mut self,
        orbit: Option<Orbit>,
        schedule: Schedule,
        mut each: impl FnMut(&Figure) -> Result<()>,
    ) -> Result<()> {
        let Some(orbit) = orbit else { return each(&self.figure()?) };
        let prepared = self.prepare_for(Some(orbit))?;
        let Self { renderer, labeler, options, .. } = self;
        let mut frames = (0..orbit.frames)
            .map(|frame| renderer.draw(&prepared, &orbit.view(&options.camera, frame)).map(Arc::new));
        if schedule == Schedule::InTurn {
            return frames.try_for_each(|frame| each(&labeler.label(&frame?)?));
        }
        std::thread::scope(|scope| {
            let (drawn, to_label) = sync_channel(1);
            let (labelled, to_write) = sync_channel(1);
            // A stage stops when the next one hangs up, which it does on the first error.
            scope.spawn(move || frames.all(|frame| drawn.send(frame).is_ok()));
            scope.spawn(move || {
                let mut figures = to_label.into_iter().map(|frame| labeler.label(&frame?));
                figures.all(|figure| labelled.send(figure).is_ok())
            });
            to_write.into_iter().try_for_each(|figure| each(&figure?))
        })
    }
}
