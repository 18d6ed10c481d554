//! Makes one plate: frames its parts, places their labels, and notes what it shows.

use mixlabel_core::layout::{Label, Layout, Reason};
use mixlabel_core::settings::Overlay;

use super::choice::{Choice, EXPOSED};
use super::exposure::Aspect;
use super::regions::Region;
use super::title::{PlateTitle, common_side, topic};
use super::{Coverage, FigureMaker, Survey, TrialFigure};
use crate::compose::request::{FigureRequest, SelectedPart, Selection};
use crate::error::Result;
use crate::options::{CameraSettings, Detail, Options};
use crate::paint::legend::{self, Numbers};
use crate::scene::{Angles, PartTable};

/// If more than one label in this many finds no room, the others are framed and placed again.
const CROWDED_ONE_IN: usize = 4;
/// On the overview, a part is large if it has this share of the model's pixels.
const LARGE: f32 = 0.01;
/// The overview tells the reader what the thing is, so there familiarity counts by this power.
const OVERVIEW_POWER: i32 = 4;

/// A plate that has no number yet, and whose balloons have none.
pub(super) struct Draft {
    pub options: Options,
    pub selection: Selection,
    pub layout: Layout,
    pub direction: usize,
    /// The labels that it has, each with how well it shows it.
    pub coverage: Vec<(usize, Coverage)>,
}

impl Draft {
    pub fn names(&self, label: usize) -> bool {
        self.coverage.iter().any(|&(named, _)| named == label)
    }

    pub fn is_mostly_of(&self, region: &Region) -> bool {
        let own = self.coverage.iter().filter(|(label, _)| region.labels.binary_search(label).is_ok());
        own.count() * 2 > self.coverage.len()
    }

    /// Gives its balloons the `numbers` that their parts have had, or new ones.
    pub fn finished(mut self, part_table: &PartTable, numbers: &mut Numbers) -> FigureRequest {
        if self.options.has_balloons() {
            legend::number(&mut self.layout, numbers);
            // A group has the key of its first part, which needs a number of its own later.
            for key in self.layout.labels.iter().filter(|label| label.group).map(Label::key) {
                let number = numbers.remove(&key);
                numbers.extend(number.map(|number| (u32::MAX - key, number)));
            }
        }
        for selected in &mut self.selection.parts {
            let key = part_table.entries[selected.part].label_key;
            selected.number = numbers.get(&key).copied();
            selected.is_framed = false;
        }
        // With fewer labels the solver would place these otherwise, so the request keeps them.
        FigureRequest {
            options: self.options,
            selection: Some(self.selection),
            labels: Some(self.layout.labels.into()),
        }
    }
}

/// Lays a plate out with no label over the picture, unless that leaves too many without room.
pub(super) fn lay_out(
    figures: &mut dyn FigureMaker,
    mut options: Options,
    selection: &Selection,
    Angles { azimuth, elevation }: Angles,
) -> Result<(Options, TrialFigure)> {
    options.camera = CameraSettings { azimuth, elevation, ..options.camera };
    let mut request = FigureRequest { options, selection: Some(selection.clone()), labels: None };
    let overlay = std::mem::replace(&mut request.options.labels.overlay, Overlay::Never);
    let mut trial = figures.trial(&request)?;
    if overlay != Overlay::Never
        && trial.layout.labels.is_empty()
        && trial.layout.left_out(Reason::NoRoom) > 0
    {
        request.options.labels.overlay = overlay;
        trial = figures.trial(&request)?;
    }
    let options =
        Options { camera: trial.camera.settings(), legend_width: trial.legend_width, ..request.options };
    Ok((options, trial))
}

pub(super) struct PlateMaker<'a> {
    /// The user's settings, without those that each plate decides for itself.
    pub options: &'a Options,
    pub survey: &'a Survey,
    pub figures: &'a mut dyn FigureMaker,
    /// No balloon will have a higher number.
    pub highest_number: u32,
    /// The topics of the plates made so far.
    pub topics: Vec<String>,
}

impl PlateMaker<'_> {
    /// The parts of these labels are solid and named, and no context is drawn.
    fn selection(&self, labels: &[usize]) -> Selection {
        let Survey { whole, wanted, .. } = self.survey;
        let mut selection = Selection::of(wanted.all_parts(labels), &whole.part_table);
        for SelectedPart { part, is_made_opaque, .. } in &mut selection.parts {
            let model = &whole.setup.model;
            let is_clear = model.batches_of(&model.parts[*part]).iter().any(|batch| batch.color.w < 1.0);
            // A see-through part would muddle a plate. It is peeled away on later plates instead.
            *is_made_opaque = is_clear && whole.part_table.entries[*part].opacity.is_none();
        }
        selection.left_out = (0..whole.part_table.part_count()).collect();
        selection
    }

    fn topic(&self, choice: &Choice, labels: &[usize]) -> String {
        if let Some(side) = choice.half {
            return format!("{} half", side.word());
        }
        let topic = topic(&self.survey.wanted, labels);
        let exposures = &self.survey.exposures.0[choice.direction];
        let covered = labels.iter().filter(|&&label| exposures[label].share < EXPOSED).count();
        if self.topics.contains(&topic) && covered * 2 > labels.len() {
            format!("{topic}, deeper")
        } else {
            topic
        }
    }

    fn title(&self, topic: &str, labels: &[usize], direction: usize) -> String {
        let Survey { wanted, compass, .. } = self.survey;
        let view = compass.view_name(&compass.directions[direction], common_side(wanted, labels));
        PlateTitle::compose(self.options.style.title.as_deref(), topic, &view)
    }

    /// The wanted labels that one of a layout's labels stands for.
    fn named_by(&self, label: &Label) -> Vec<usize> {
        let parts = label.part_ids().iter().filter_map(|&id| self.survey.whole.part_table.position(id));
        let mut named: Vec<usize> = parts.filter_map(|part| self.survey.wanted.label_of[part]).collect();
        named.sort_unstable();
        named.dedup();
        named
    }

    /// The pixels that a label's parts show. Of copies, the one that shows best counts.
    fn pixels(&self, label: usize, trial: &TrialFigure) -> f32 {
        let wanted = &self.survey.wanted.labels[label];
        let best = wanted.family.parts.iter().map(|&part| trial.pixels[part]).fold(0.0, f32::max);
        best.max(wanted.shown_parts.iter().map(|&part| trial.pixels[part]).sum())
    }

    fn coverage(&self, label: usize, trial: &TrialFigure) -> Coverage {
        if self.pixels(label, trial) >= self.survey.well_shown { Coverage::Shown } else { Coverage::Named }
    }

    /// The parts that lie wholly before the middle of some labels' parts. As context, they would seem to lie behind.
    fn parts_before(&self, labels: &[usize], direction: usize) -> Vec<usize> {
        let Survey { whole, wanted, compass, .. } = self.survey;
        let towards_eye = compass.directions[direction].towards_eye;
        let middle = wanted.bounds(labels).centre().dot(towards_eye);
        whole.setup.parts(true, |part| {
            let bounds = whole.setup.model.parts[part].bounds;
            bounds.centre().dot(towards_eye) - bounds.size().dot(towards_eye.abs()) / 2.0 > middle
        })
    }

    /// `None` if none of the plate's subjects can be labelled.
    pub fn close_up(&mut self, choice: &Choice) -> Result<Option<Draft>> {
        let wanted = &self.survey.wanted;
        let mut labels = choice.labels.clone();
        let mut is_second_try = false;

        loop {
            let mut options =
                Options { locator: self.options.locator.or(Some(true)), ..self.options.clone() };
            let first_topic = self.topic(choice, &labels);
            options.style.title = Some(self.title(&first_topic, &labels, choice.direction));
            let mut selection = self.selection(&labels);
            let framed = wanted.shown_parts(&labels);
            for selected in &mut selection.parts {
                selected.is_framed = framed.contains(&selected.part);
                selected.number = Some(self.highest_number);
            }
            let angles = self.survey.compass.directions[choice.direction].angles;
            let (options, trial) = lay_out(self.figures, options, &selection, angles)?;

            let placed: Vec<usize> =
                trial.layout.labels.iter().flat_map(|label| self.named_by(label)).collect();
            if !choice.subjects().iter().any(|label| placed.contains(label)) {
                // Sight lines cannot tell which of two coincident surfaces is drawn.
                if labels.iter().all(|label| choice.subjects().contains(label)) {
                    return Ok(None);
                }
                labels = choice.subjects().to_vec();
                continue;
            }
            let is_crowded = (labels.len() - placed.len()) * CROWDED_ONE_IN > labels.len();
            labels.retain(|label| placed.contains(label));
            if !is_second_try && (is_crowded || self.topic(choice, &labels) != first_topic) {
                is_second_try = true;
                continue;
            }
            let selection = Selection {
                left_out: self.parts_before(&labels, choice.direction),
                ..self.selection(&labels)
            };
            let coverage = labels.iter().map(|&label| (label, self.coverage(label, &trial))).collect();
            self.topics.push(first_topic);
            return Ok(Some(Draft {
                options,
                selection,
                layout: trial.layout,
                direction: choice.direction,
                coverage,
            }));
        }
    }

    /// The familiar direction that shows the most.
    fn overview_direction(&self) -> usize {
        let Survey { compass, exposures, bounds, room, well_shown, .. } = self.survey;
        let merits = compass.directions.iter().zip(&exposures.0).map(|(direction, exposures)| {
            let magnification = (*room / direction.outline(*bounds).size()).min_element().powi(2);
            let areas = exposures.iter().map(|exposure| exposure.area * magnification);
            areas.map(|area| area / (area + well_shown)).sum::<f32>()
                * direction.familiarity.powi(OVERVIEW_POWER)
        });
        merits.enumerate().min_by(|(_, a), (_, b)| b.total_cmp(a)).map_or(0, |(direction, _)| direction)
    }

    /// The whole model, with its groups and its largest parts named. `None` if nothing can be labelled.
    pub fn overview(&mut self) -> Result<Option<Draft>> {
        let Survey { whole, wanted, compass, exposures, quota, .. } = self.survey;
        let direction = self.overview_direction();
        let mut drawn = wanted.all();
        // Parts that want no label are faint, and would let the far side show through.
        if !whole.setup.parts(false, |part| wanted.label_of[part].is_none()).is_empty() {
            drawn.retain(|&label| exposures.aspect(label, direction, compass) != Aspect::Behind);
        }
        let mut options = Options { detail: Detail::Auto, locator: None, ..self.options.clone() };
        options.style.title = Some(self.title("overview", &drawn, direction));
        let selection = self.selection(&drawn);
        let (options, mut trial) =
            lay_out(self.figures, options, &selection, compass.directions[direction].angles)?;

        let mut labels = std::mem::take(&mut trial.layout.labels);
        let size =
            |label: &Label| self.named_by(label).iter().map(|&named| self.pixels(named, &trial)).sum::<f32>();
        labels.sort_by_cached_key(|label| std::cmp::Reverse(size(label) as u64));
        labels.truncate(*quota);
        labels.sort_by_key(|label| label.id);
        let mut is_named = vec![false; wanted.labels.len()];
        for named in labels.iter().flat_map(|label| self.named_by(label)) {
            is_named[named] = true;
        }
        let large = LARGE * trial.pixels.iter().sum::<f32>();
        if drawn.iter().any(|&label| !is_named[label] && self.pixels(label, &trial) >= large) {
            drawn.retain(|&label| is_named[label]);
        }
        let mut selection = Selection { left_out: Vec::new(), ..self.selection(&drawn) };
        for selected in &mut selection.parts {
            selected.is_labelled = wanted.label_of[selected.part].is_some_and(|label| is_named[label]);
        }

        let own = labels.iter().filter(|label| !label.group).flat_map(|label| self.named_by(label));
        let coverage = own.map(|label| {
            let is_covered = exposures.0[direction][label].share < EXPOSED && drawn.len() > 1;
            let is_glimpsed = is_covered || exposures.faces_away(label, direction, wanted);
            (label, if is_glimpsed { Coverage::Named } else { self.coverage(label, &trial) })
        });
        let coverage = coverage.collect();
        self.highest_number += labels.iter().filter(|label| label.group).count() as u32;
        trial.layout.labels = labels;
        Ok((!trial.layout.labels.is_empty()).then_some(Draft {
            options,
            selection,
            layout: trial.layout,
            direction,
            coverage,
        }))
    }
}
