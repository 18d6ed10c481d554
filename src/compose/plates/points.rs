//! The plates that name a model's points: the whole from the few sides that show most, and then each part that still
//! has unseen points, by itself.

use mixlabel_core::grouping::grouped;

use super::compass::Compass;
use super::maker::{Draft, lay_out};
use super::title::PlateTitle;
use super::{FigureMaker, Unshown};
use crate::compose::framing::ModelOnPage;
use crate::compose::request::{FigureRequest, Selection};
use crate::error::Result;
use crate::options::{CameraSettings, Options};
use crate::render::Renderer;
use crate::scene::{Angles, View};

/// What a title calls them, where they lie on several parts.
const TOPIC: &str = "points";
/// Views are tried at no more than this many pixels a side.
const TRIAL_SIDE: f32 = 900.0;

pub(super) struct PointPlates<'a> {
    pub options: &'a Options,
    pub whole: &'a ModelOnPage,
    pub compass: &'a Compass,
    pub figures: &'a mut dyn FigureMaker,
    /// The most points on a plate.
    pub quota: usize,
    /// No balloon will have a higher number.
    pub highest_number: u32,
    /// Whether the parts are named too, since they have no plates of their own.
    pub names_parts: bool,
    pub drafts: Vec<Draft>,
}

/// The positions of the points that want a label.
pub(super) fn wanted_points(whole: &ModelOnPage) -> Vec<usize> {
    let entries = &whole.part_table.entries;
    (whole.part_table.part_count()..entries.len()).filter(|&point| entries[point].wants_label()).collect()
}

impl PointPlates<'_> {
    fn selection(&self, parts: &[usize], points: &[usize]) -> Selection {
        let mut selection = Selection::of(parts.iter().chain(points).copied(), &self.whole.part_table);
        for selected in &mut selection.parts[..parts.len()] {
            selected.is_labelled &= self.names_parts;
        }
        selection
    }

    /// For each direction, those of the points that show from it while only these parts are solid.
    fn sights(&mut self, parts: &[usize], points: &[usize]) -> Result<Vec<Vec<usize>>> {
        let selection = Some(self.selection(parts, points));
        let model = self.figures.model_on_page(&FigureRequest {
            options: self.options.clone(),
            selection,
            labels: None,
        })?;
        let first_point = model.part_table.part_count();
        let mut renderer = Renderer::on(None)?;
        let sights = self.compass.directions.iter().map(|direction| {
            let Angles { azimuth, elevation } = direction.angles;
            let view = View::still(&CameraSettings { azimuth, elevation, ..self.options.camera.clone() });
            let shown = model.try_view(&view, TRIAL_SIDE, &mut renderer)?.shown_points;
            Ok(points.iter().copied().filter(|point| shown[point - first_point]).collect())
        });
        sights.collect()
    }

    fn topic(&self, points: &[usize]) -> &str {
        let hosts = points.iter().filter_map(|&point| self.whole.point(point));
        let mut titles = hosts.map(|point| self.whole.part_table.entries[point.seat.part].title());
        titles
            .next()
            .filter(|first| !first.is_empty() && titles.all(|other| other == *first))
            .unwrap_or(TOPIC)
    }

    /// Makes a plate, and gives the points that it has named.
    fn plate(&mut self, parts: &[usize], points: &[usize], direction: usize) -> Result<Vec<usize>> {
        let side = &self.compass.directions[direction];
        let mut options = self.options.clone();
        let view = self.compass.view_name(side, None);
        options.style.title =
            Some(PlateTitle::compose(options.style.title.as_deref(), self.topic(points), &view));
        let mut selection = self.selection(parts, points);
        selection.parts.iter_mut().for_each(|selected| selected.number = Some(self.highest_number));
        let (options, trial) = lay_out(self.figures, options, &selection, side.angles)?;
        let layout = trial.layout;
        let is_named = |point: &usize| layout.label(self.whole.part_table.entries[*point].id).is_some();
        let named: Vec<usize> = points.iter().copied().filter(is_named).collect();
        if !named.is_empty() {
            let selection = self.selection(parts, &named);
            self.drafts.push(Draft { options, selection, layout, direction, coverage: Vec::new() });
        }
        Ok(named)
    }

    /// Names as many of the points as show while these parts are solid, and gives the others.
    fn name_on(&mut self, parts: &[usize], mut open: Vec<usize>) -> Result<Vec<usize>> {
        let mut sights = self.sights(parts, &open)?;
        loop {
            let merit = |&direction: &usize| {
                sights[direction].len().min(self.quota) as f32
                    * self.compass.directions[direction].familiarity
            };
            let best = (0..sights.len()).min_by(|a, b| merit(b).total_cmp(&merit(a)));
            let Some(direction) = best.filter(|&direction| !sights[direction].is_empty()) else {
                return Ok(open);
            };
            let points = &sights[direction][..sights[direction].len().min(self.quota)];
            let named = self.plate(parts, points, direction)?;
            if named.is_empty() {
                sights[direction].clear();
            }
            for list in sights.iter_mut().chain([&mut open]) {
                list.retain(|point| named.binary_search(point).is_err());
            }
        }
    }

    /// Makes all the plates, and gives the points that none has.
    pub fn make(&mut self) -> Result<Vec<Unshown>> {
        let whole = self.whole;
        let drawn = whole.setup.parts(true, |part| !whole.part_table.entries[part].is_context);
        let mut left = self.name_on(&drawn, wanted_points(whole))?;
        if drawn.len() > 1 {
            let hosts =
                grouped(left.drain(..).filter_map(|point| Some((whole.point(point)?.seat.part, point))));
            for (host, points) in hosts {
                left.extend(self.name_on(&[host], points)?);
            }
        }
        let unshown = left.into_iter().map(|point| Unshown {
            name: whole.part_table.entries[point].text.clone(),
            reason: "it shows from no side, or lies far from the model".into(),
        });
        Ok(unshown.collect())
    }
}
