//! Makes one plate: picks its side and its labels, frames them, and places their labels.

use std::collections::BTreeMap;

use mixlabel_core::layout::{Layout, Reason};
use mixlabel_core::settings::Overlay;

use super::choice::LabelChoice;
use super::title::{common_assembly, largest_names};
use super::views::{ViewFinder, VisibleParts};
use super::wanted::WantedLabel;
use super::{FigureMaker, Plate, PlateRequest};
use crate::compose::framing::ModelOnPage;
use crate::compose::request::{FigureRequest, SelectedPart, Selection};
use crate::error::Result;
use crate::options::{CameraSettings, Options};
use crate::paint::legend;

/// Labels may go over the picture if otherwise more than one in this many finds no room.
const CROWDED_ONE_IN: usize = 4;

pub(super) struct PlateMaker<'a> {
    /// The user's settings, and the whole model under them.
    pub options: &'a Options,
    pub whole: ModelOnPage,
    pub wanted: &'a [WantedLabel],
    pub figures: &'a mut dyn FigureMaker,
    pub view_finder: ViewFinder,
}

/// Balloon numbers, by the keys of their labels.
type Numbers = BTreeMap<u32, u32>;

impl PlateMaker<'_> {
    fn parts_of(&self, labels: &[usize]) -> Vec<usize> {
        labels.iter().flat_map(|&label| &self.wanted[label].family.parts).copied().collect()
    }

    /// The parts of the `drawn` labels are solid, and those of the `labelled` ones are named.
    fn selection(&self, drawn: &[usize], labelled: &[usize], numbers: &Numbers) -> Selection {
        let entries = &self.whole.part_table.entries;
        let mut is_labelled = vec![false; entries.len()];
        for part in self.parts_of(labelled) {
            is_labelled[part] = true;
        }
        let selected = self.parts_of(drawn).into_iter().map(|part| SelectedPart {
            part,
            is_labelled: is_labelled[part],
            number: numbers.get(&entries[part].label_key).copied(),
            // A see-through part would muddle a plate. It is peeled away on later plates instead.
            is_made_opaque: entries[part].opacity.is_none() && self.is_clear_in_file(part),
        });
        Selection(selected.collect())
    }

    /// The user's settings with a selection, a title, and a fitted camera.
    fn figure_request(&self, selection: Selection, title: &str) -> FigureRequest {
        let mut options = Options {
            reveal: false,
            pins: None,
            pinned: Vec::new(),
            pinned_on: None,
            shown: None,
            ..self.options.clone()
        };
        options.camera = CameraSettings { view: None, zoom: 1.0, eye: None, target: None, ..options.camera };
        options.style.title = Some(title.to_owned());
        FigureRequest { options, selection: Some(selection), labels: None }
    }

    fn is_clear_in_file(&self, part: usize) -> bool {
        let model = &self.whole.setup.model;
        model.batches_of(&model.parts[part]).iter().any(|batch| batch.color.w < 1.0)
    }

    fn title(&self, earlier: &[Plate], main: &[usize], visible: &VisibleParts) -> String {
        let assemblies = self.whole.part_table.groups.assemblies();
        let is_new = |topic: &&str| earlier.iter().all(|plate| !plate.title.ends_with(topic));
        let assembly = common_assembly(assemblies, self.wanted, main, visible).filter(is_new);
        let topic = assembly.map_or_else(|| largest_names(self.wanted, main, visible), str::to_owned);
        let number = earlier.len() + 1;
        match &self.options.style.title {
            Some(title) => format!("{title}, plate {number}: {topic}"),
            None => format!("Plate {number}: {topic}"),
        }
    }

    /// The numbers that the user and the `earlier` plates have given.
    fn known_numbers(&self, earlier: &[Plate]) -> Numbers {
        let labels = earlier.iter().flat_map(Plate::labels);
        let mut numbers = self.whole.part_table.fixed_numbers();
        numbers.extend(labels.filter_map(|label| Some((label.key(), label.number?))));
        numbers
    }

    /// Gives all of `picked` the highest number that any can get, so that their balloons are large enough.
    fn trial_numbers(&self, known: &Numbers, picked: &[usize]) -> Numbers {
        let highest = known.values().copied().max().unwrap_or(0).max((known.len() + picked.len()) as u32);
        let keys =
            self.parts_of(picked).into_iter().map(|part| self.whole.part_table.entries[part].label_key);
        keys.map(|key| (key, highest)).collect()
    }

    fn best_view(&mut self, request: PlateRequest) -> Result<VisibleParts> {
        let mut trial = self.figure_request(self.selection(request.drawn, &[], &Numbers::new()), "Plate");
        trial.options.numbers = false;
        let model = self.figures.model_on_page(&trial)?;
        self.view_finder.best_view(&model, &trial.options.camera, self.wanted, request)
    }

    /// Frames the `picked` labels' parts with an exact camera, and places the labels.
    fn lay_out(&mut self, mut request: FigureRequest, picked: &[usize]) -> Result<(FigureRequest, Layout)> {
        let model = self.figures.model_on_page(&request)?;
        let setup = &model.setup;
        let own = self.parts_of(picked);
        let framed = setup.parts(request.options.camera.frame_backdrop, |part| own.contains(&part));
        let camera = model.fit_camera_to(&framed, &request.view(None))?;
        request.options.camera = model.outside_the_model(&camera).settings();
        request.options.legend_width = model.legend_width;
        // The plates were chosen on one explosion, whatever their cameras.
        request.options.explode_view = model.setup.view();
        let layout = self.figures.layout(&request)?;
        Ok((request, layout))
    }

    /// Lays out with no label over the picture, unless that leaves too many without room. A plate is often cropped,
    /// but seldom a close-up.
    fn lay_out_clear(&mut self, request: FigureRequest, picked: &[usize]) -> Result<(FigureRequest, Layout)> {
        let mut clear = request.clone();
        clear.options.labels.overlay = Overlay::Never;
        let (framed, layout) = self.lay_out(clear, picked)?;
        let is_crowded = layout.left_out(Reason::NoRoom) * CROWDED_ONE_IN > picked.len();
        if is_crowded && request.options.labels.overlay != Overlay::Never {
            return self.lay_out(request, picked);
        }
        Ok((framed, layout))
    }

    /// The plate has no main labels if nothing that it draws can be labelled.
    pub fn make(&mut self, request: PlateRequest) -> Result<Plate> {
        let PlateRequest { earlier, drawn, quota } = request;
        let visible = self.best_view(request)?;
        let up = self.whole.setup.model.posture.up(&visible.view.camera).axis().as_vec3();
        let choice = LabelChoice::pick(self.wanted, drawn, &visible, quota, up);
        let title = self.title(earlier, &choice.main[..choice.main.len().min(quota)], &visible);
        let picked = choice.all();
        let mut numbers = self.known_numbers(earlier);
        let selection = self.selection(drawn, &picked, &self.trial_numbers(&numbers, &picked));
        let mut trial = self.figure_request(selection, &title);
        trial.options.camera = visible.view.camera;
        let (mut request, mut layout) = self.lay_out_clear(trial, &picked)?;

        let part_table = &self.whole.part_table;
        let is_placed = |label: usize| {
            self.wanted[label]
                .family
                .parts
                .iter()
                .any(|&part| layout.label(part_table.entries[part].id).is_some())
        };
        let kept = choice.kept(self.wanted, is_placed, quota);
        let kept_parts = self.parts_of(&kept.all());
        layout
            .labels
            .retain(|label| part_table.position(label.id).is_some_and(|part| kept_parts.contains(&part)));
        if request.options.numbers {
            legend::number(&mut layout, &mut numbers);
        }
        request.selection = Some(self.selection(drawn, &kept.all(), &numbers));
        // With fewer labels the solver would place these otherwise, so the request keeps them.
        request.labels = Some(layout.labels.into());
        Ok(Plate { title, request, main: kept.main })
    }
}
