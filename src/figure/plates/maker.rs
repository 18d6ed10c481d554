//! Makes one plate: picks its side and its subjects, frames them, and places their labels.

use std::collections::BTreeMap;
use std::sync::Arc;

use mixlabel_core::layout::Reason;
use mixlabel_core::settings::Overlay;

use super::cast::Cast;
use super::outlook::{Outlook, Scout};
use super::subjects::Subject;
use super::title::{common_assembly, largest_names};
use super::{Brief, Plate};
use crate::error::{Result, Warnings};
use crate::figure::{Document, Figure, FrameLabeler, FrameRenderer, PreparedFigure, View, draw, legend};
use crate::options::{CameraSettings, Options, PartEdit, Shown};

/// The eye stays this many times the model's reach from its target, and so outside the model.
const MIN_DISTANCE: f64 = 2.5;
/// Labels may go over the picture if otherwise more than one in so many finds no room.
const CROWDED_ONE_IN: usize = 4;

pub(super) struct PlateMaker<'a> {
    pub document: &'a Arc<Document>,
    /// The user's, and what they give.
    pub options: &'a Options,
    pub whole: Arc<PreparedFigure>,
    pub subjects: &'a [Subject],
    pub renderer: &'a mut FrameRenderer,
    pub labeler: &'a mut FrameLabeler,
    pub scout: Scout,
}

/// By the keys of labels.
type Numbers = BTreeMap<u32, u32>;

impl PlateMaker<'_> {
    fn parts_of(&self, subjects: &[usize]) -> Vec<usize> {
        subjects.iter().flat_map(|&subject| &self.subjects[subject].family.parts).copied().collect()
    }

    /// The user's edits, and those by which `drawn` are solid, `labelled` have labels, and all else is context.
    fn edits(&self, drawn: &[usize], labelled: &[usize], numbers: &Numbers) -> Vec<PartEdit> {
        let entries = &self.whole.part_table.entries;
        let mut has_label = vec![false; entries.len()];
        for part in self.parts_of(labelled) {
            has_label[part] = true;
        }
        let mut edits = self.options.parts.clone();
        edits.push(PartEdit { context: Some(true), ..PartEdit::of_glob("*") });
        edits.extend(self.parts_of(drawn).into_iter().map(|part| PartEdit {
            id: Some(entries[part].id),
            name: Some(entries[part].name.clone()),
            context: Some(false),
            label: Some(has_label[part]),
            number: numbers.get(&entries[part].label_key).copied(),
            // What the file makes see-through would muddle a plate, and is peeled away instead.
            opacity: (entries[part].opacity.is_none() && self.is_clear_in_file(part)).then_some(1.0),
            ..PartEdit::default()
        }));
        edits
    }

    /// The user's settings with other edits, a title, and a camera that is fitted.
    fn options_with(&self, parts: Vec<PartEdit>, title: &str) -> Options {
        let mut options = Options {
            parts,
            reveal: false,
            pins: None,
            pinned: Vec::new(),
            shown: None,
            ..self.options.clone()
        };
        options.camera = CameraSettings { view: None, zoom: 1.0, eye: None, target: None, ..options.camera };
        options.style.title = Some(title.to_owned());
        options
    }

    fn is_clear_in_file(&self, part: usize) -> bool {
        let model = self.document.subject.model();
        model.is_some_and(|model| {
            model.batches[model.parts[part].batches.clone()].iter().any(|batch| batch.color.w < 1.0)
        })
    }

    fn prepare(&mut self, options: &Options, view: &View) -> Result<Arc<PreparedFigure>> {
        // The whole figure has given every warning already.
        self.renderer.prepare(self.document, options, view, &mut Warnings::default())
    }

    fn title(&self, earlier: &[Plate], leads: &[usize], outlook: &Outlook) -> String {
        let assemblies = self.whole.part_table.groups.assemblies();
        let is_new = |topic: &&str| earlier.iter().all(|plate| !plate.title.ends_with(topic));
        let assembly = common_assembly(assemblies, self.subjects, leads, outlook).filter(is_new);
        let topic = assembly.map_or_else(|| largest_names(self.subjects, leads, outlook), str::to_owned);
        let number = earlier.len() + 1;
        match &self.options.style.title {
            Some(title) => format!("{title}, plate {number}: {topic}"),
            None => format!("Plate {number}: {topic}"),
        }
    }

    /// Those that the user and the `earlier` plates have given.
    fn known_numbers(&self, earlier: &[Plate]) -> Numbers {
        let labels = earlier.iter().flat_map(Plate::labels);
        let mut numbers = self.whole.part_table.fixed_numbers();
        numbers.extend(labels.filter_map(|label| Some((label.key(), label.number?))));
        numbers
    }

    /// Numbers that are as high as those of `picked` can get, so that their balloons are large enough.
    fn trial_numbers(&self, known: &Numbers, picked: &[usize]) -> Numbers {
        let highest = known.values().copied().max().unwrap_or(0).max((known.len() + picked.len()) as u32);
        let keys =
            self.parts_of(picked).into_iter().map(|part| self.whole.part_table.entries[part].label_key);
        keys.map(|key| (key, highest)).collect()
    }

    fn best_outlook(&mut self, brief: Brief) -> Result<Outlook> {
        let edits = self.edits(brief.drawn, &[], &Numbers::new());
        let options = Options { numbers: false, ..self.options_with(edits, "Plate") };
        let prepared = self.prepare(&options, &View::still(&options.camera))?;
        self.scout.best_outlook(&prepared, self.subjects, brief)
    }

    /// The figure with labels for `picked`, framed on them.
    fn lay_out(&mut self, mut options: Options, picked: &[usize], view: &View) -> Result<(Options, Figure)> {
        let prepared = self.prepare(&options, view)?;
        let setup = prepared.setup()?;
        let own = self.parts_of(picked);
        let framed = setup.parts(view.camera.frame_backdrop, |part| own.contains(&part));
        let camera = draw::fit_camera_to(&framed, &prepared, setup, view)?;
        options.camera =
            camera.stepped_back(MIN_DISTANCE * f64::from(setup.reach) * setup.model.radius).settings();
        options.legend_width = prepared.options.legend_width;
        let exact = View::still(&options.camera);
        let prepared = self.prepare(&options, &exact)?;
        self.labeler.reset();
        let figure = self.labeler.label(&Arc::new(self.renderer.draw(&prepared, &exact)?))?;
        Ok((options, figure))
    }

    /// The same with no label over the picture, unless that leaves too many without room. A plate is often cropped,
    /// but seldom a close-up.
    fn lay_out_clear(
        &mut self,
        options: Options,
        picked: &[usize],
        view: &View,
    ) -> Result<(Options, Figure)> {
        let mut clear = options.clone();
        clear.labels.overlay = Overlay::Never;
        let (framed, figure) = self.lay_out(clear, picked, view)?;
        let is_crowded = figure.layout.left_out(Reason::NoRoom) * CROWDED_ONE_IN > picked.len();
        if is_crowded && options.labels.overlay != Overlay::Never {
            return self.lay_out(options, picked, view);
        }
        Ok((framed, figure))
    }

    /// It has no subjects if none of those that are drawn can be labelled.
    pub fn make(&mut self, brief: Brief) -> Result<Plate> {
        let Brief { earlier, drawn, quota } = brief;

        let outlook = self.best_outlook(brief)?;

        let up = self.whole.setup()?.model.posture.up(&outlook.view.camera).axis().as_vec3();
        let cast = Cast::pick(self.subjects, drawn, &outlook, quota, up);
        let title = self.title(earlier, &cast.leads[..cast.leads.len().min(quota)], &outlook);
        let picked = cast.all();
        let mut numbers = self.known_numbers(earlier);
        let trial =
            self.options_with(self.edits(drawn, &picked, &self.trial_numbers(&numbers, &picked)), &title);
        let (framed, figure) = self.lay_out_clear(trial, &picked, &outlook.view)?;

        let mut layout = figure.layout;
        let part_table = &self.document.part_table;
        let has_label = |subject: usize| {
            self.subjects[subject]
                .family
                .parts
                .iter()
                .any(|&part| layout.label(part_table.entries[part].id).is_some())
        };
        let kept = cast.kept(self.subjects, has_label, quota);
        let kept_parts = self.parts_of(&kept.all());
        layout
            .labels
            .retain(|label| part_table.position(label.id).is_some_and(|part| kept_parts.contains(&part)));
        if framed.numbers {
            legend::number(&mut layout, &mut numbers);
        }
        // The labels are saved with the settings, since another choice of subjects would place them otherwise.
        let mut options = Options { parts: self.edits(drawn, &kept.all(), &numbers), ..framed };
        options.shown = Some(Shown { settings: options.fingerprint(), labels: layout.labels });
        Ok(Plate { title, options, subjects: kept.leads })
    }
}
