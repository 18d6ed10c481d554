//! From inputs and options to a figure.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::meshes::build_model;
use super::{Document, Figure, FrameLabeler, FrameRenderer, NamedMesh, PreparedFigure};
use crate::compose::{FigureMaker, FigureRequest, ModelOnPage, Plates, Progress, TrialFigure};
use crate::error::{Error, Result, Warnings};
use crate::gpu::{Choice, Gpu};
use crate::import::input_kind;
use crate::io::{Reader, Surroundings};
use crate::options::{Backend, Options};
use crate::scene::{Model, Moment};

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
    pub(super) renderer: FrameRenderer,
    pub(super) labeler: FrameLabeler,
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
        self.prepare(Moment::STILL)?;
        let figure = self.make(&self.request(), Moment::STILL)?;
        self.note_warnings_of(&figure);
        Ok(figure)
    }

    pub(super) fn note_warnings_of(&mut self, figure: &Figure) {
        self.warnings.absorb(&mut figure.warnings(false));
        if let Some(reason) = figure.why_no_label() {
            self.warnings.add(reason);
        }
    }

    /// Checks the options, and reads the inputs again if those call for it.
    pub(crate) fn reopen_if_need_be(&mut self) -> Result<()> {
        let reads_alike = self.options.reads_like(&self.opened_with)
            && input_kind(&self.options) == input_kind(&self.opened_with);
        if !reads_alike || self.options.backend != self.opened_with.backend {
            let mut reopened = Self::read(
                self.options.clone(),
                self.model_in_memory.clone(),
                Reader::in_surroundings(self.surroundings.clone()),
                Workload::ManyFigures,
            )?;
            self.warnings.absorb(&mut reopened.warnings);
            *self = Self { warnings: std::mem::take(&mut self.warnings), ..reopened };
        }
        self.options.check()
    }

    /// Forgets the last figure's labels and framing, so that the next is laid out as if it were the first.
    pub fn reset(&mut self) {
        self.labeler.reset();
        self.renderer.forget_camera();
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

    /// What the present options ask for.
    pub(super) fn request(&self) -> FigureRequest {
        FigureRequest::new(self.options.clone())
    }

    /// Does all that comes before drawing, and collects its warnings. `moment` is the first frame's.
    pub(crate) fn prepare(&mut self, moment: Moment) -> Result<Arc<PreparedFigure>> {
        let request = self.request();
        self.renderer.prepare(&self.document, &request, moment, &mut self.warnings)
    }

    /// Draws and labels one figure. Its warnings would repeat those of [`Pipeline::prepare`], so they are dropped.
    pub(super) fn make(&mut self, request: &FigureRequest, moment: Moment) -> Result<Figure> {
        let frame = self.renderer.frame(&self.document, request, moment, &mut Warnings::default())?;
        self.labeler.label(&frame)
    }

    pub(crate) fn choose_plates(&mut self, per_plate: usize, progress: Progress) -> Result<Plates> {
        let title = self.document.title.clone();
        let options = self.options.clone();
        Plates::choose(self, &options, &title, per_plate, progress)
    }

    /// Makes a figure of the inputs that its own settings name.
    pub(super) fn make_saved(&mut self, request: &FigureRequest) -> Result<Figure> {
        self.options.clone_from(&request.options);
        self.reopen_if_need_be()?;
        self.reset();
        let frame = self.renderer.frame(&self.document, request, Moment::STILL, &mut self.warnings)?;
        let figure = self.labeler.label(&frame)?;
        self.note_warnings_of(&figure);
        Ok(figure)
    }
}

impl FigureMaker for Pipeline {
    fn model_on_page(&mut self, request: &FigureRequest) -> Result<ModelOnPage> {
        self.renderer
            .prepare(&self.document, request, Moment::STILL, &mut Warnings::default())?
            .model_on_page()
    }

    fn trial(&mut self, request: &FigureRequest) -> Result<TrialFigure> {
        self.reset();
        let Figure { frame, layout, .. } = self.make(request, Moment::STILL)?;
        let view = frame.model_view().ok_or_else(|| Error::Invalid("this needs a 3D model".into()))?;
        let extents = view.rendering.ids.extents();
        let pixels = view.pose.model.parts.iter().map(|part| extents.part(part.id).count as f32).collect();
        Ok(TrialFigure {
            layout,
            camera: view.camera,
            legend_width: frame.prepared.options.legend_width,
            pixels,
        })
    }
}
