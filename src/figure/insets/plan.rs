//! The parts and the box of each inset. A plan is written into the settings, so that it holds while the camera moves.

use glam::{UVec2, Vec2};
use mixlabel_core::geometry::Rect;

use super::on_page;
use crate::compose::MainPicture;
use crate::error::{Error, Result, Warnings};
use crate::figure::page_fitting::trial_layout;
use crate::figure::{Frame, PreparedFigure};
use crate::options::{MAX_INSETS, Options, PartEdit};

/// In place of a glob, this asks for the parts that are too small.
const AUTOMATIC: &str = "auto";
/// An inset hardly magnifies parts that take this share of its size in the main picture.
const LARGE_ALREADY: f32 = 0.7;

#[derive(Clone)]
pub(crate) struct PlannedInset {
    /// Positions in the part table.
    pub parts: Vec<usize>,
    pub rect: Option<Rect>,
}

#[derive(Clone)]
pub(crate) struct InsetPlan {
    pub insets: Vec<PlannedInset>,
    aside: Vec2,
}

impl InsetPlan {
    /// As a figure has it.
    pub fn of(prepared: &PreparedFigure) -> Self {
        let entries = &prepared.part_table.entries;
        let options = &prepared.options;
        let insets = (1..=MAX_INSETS).map(|number| PlannedInset {
            parts: (0..entries.len()).filter(|&part| entries[part].inset == Some(number)).collect(),
            rect: options.inset_boxes.get(number as usize - 1).map(|&shares| on_page(shares, options)),
        });
        Self {
            insets: insets.filter(|inset| !inset.parts.is_empty()).collect(),
            aside: prepared.viewport().aside,
        }
    }

    /// Takes parts out of their insets. One that has none left goes.
    pub fn remove(&mut self, parts: &[usize]) {
        for inset in &mut self.insets {
            inset.parts.retain(|part| !parts.contains(part));
        }
        self.insets.retain(|inset| !inset.parts.is_empty());
    }

    /// Adds an inset that has no box yet, unless there are no parts.
    pub fn add(&mut self, parts: Vec<usize>) -> Result<()> {
        self.remove(&parts);
        if self.insets.len() == MAX_INSETS as usize && !parts.is_empty() {
            return Err(Error::Invalid(format!(
                "a figure can have {MAX_INSETS} insets, and more are asked for"
            )));
        }
        self.insets.extend((!parts.is_empty()).then_some(PlannedInset { parts, rect: None }));
        Ok(())
    }

    /// Gives a box to each inset that has none. The model makes way for them, unless the user has aimed the camera.
    pub fn place(&mut self, frame: &Frame, is_aimed: bool) -> Result<()> {
        let main = frame.main_picture()?;
        let mut taken: Vec<Rect> = self.insets.iter().filter_map(|inset| inset.rect).collect();
        if taken.is_empty() && !is_aimed && !self.insets.is_empty() {
            let parts: Vec<Vec<usize>> = self.insets.iter().map(|inset| inset.parts.clone()).collect();
            let places = main.with_room_made(&parts);
            self.aside = places.aside;
            self.insets.iter_mut().zip(places.boxes).for_each(|(inset, rect)| inset.rect = Some(rect));
        }
        for inset in self.insets.iter_mut().filter(|inset| inset.rect.is_none()) {
            taken.push(*inset.rect.insert(main.free_corner(&inset.parts, &taken)));
        }
        Ok(())
    }

    /// Replaces the insets of `options`. `prepared` is the figure whose page and parts the plan is about.
    pub fn write(&self, prepared: &PreparedFigure, options: &mut Options) {
        options.remove_insets();
        let page = UVec2::from(prepared.options.size).as_vec2();
        for (number, inset) in (1..).zip(&self.insets) {
            let entries = inset.parts.iter().map(|&part| &prepared.part_table.entries[part]);
            options.parts.extend(entries.map(|entry| PartEdit { inset: Some(number), ..entry.edit() }));
            let shares = inset.rect.map(|rect| Rect { min: rect.min / page, max: rect.max / page }.xywh());
            options
                .inset_boxes
                .extend(shares.map(|shares| shares.map(|share| rounded(share.clamp(0.0, 1.0)))));
            options.inset_room = (self.aside / page).to_array().map(rounded);
        }
    }
}

/// Five decimals keep the settings file short, and are under a pixel on any page.
fn rounded(share: f32) -> f64 {
    (f64::from(share) * 1e5).round() / 1e5
}

impl PreparedFigure {
    /// Whether its settings ask for an inset that has no parts or no box yet.
    pub(in crate::figure) fn needs_inset_plan(&self) -> bool {
        let highest = self.part_table.entries.iter().filter_map(|entry| entry.inset).max().unwrap_or(0);
        self.staging.is_some()
            && (!self.options.inset.is_empty() || highest as usize > self.options.inset_boxes.len())
    }
}

impl Frame {
    fn main_picture(&self) -> Result<MainPicture<'_>> {
        let view = self.model_view().ok_or_else(|| Error::Invalid("an inset needs a 3D model".into()))?;
        let prepared = &self.prepared;
        Ok(MainPicture {
            page: prepared.page(),
            model: prepared.model_on_page()?,
            pose: &view.pose,
            ids: &view.rendering.ids,
        })
    }

    /// This frame's settings, with a plan in place of the insets that they ask for.
    pub(in crate::figure) fn with_insets_planned(
        &self,
        is_aimed: bool,
        warnings: &mut Warnings,
    ) -> Result<Options> {
        let prepared = &self.prepared;
        let main = self.main_picture()?;
        let mut plan = InsetPlan::of(prepared);
        let (automatic, globs): (Vec<_>, Vec<_>) =
            prepared.options.inset.iter().partition(|glob| glob.trim().eq_ignore_ascii_case(AUTOMATIC));
        for glob in globs {
            plan.add(prepared.part_table.drawn_parts(glob, "the setting `inset`", warnings))?;
        }
        if !automatic.is_empty() {
            let taken: Vec<usize> = plan.insets.iter().flat_map(|inset| &inset.parts).copied().collect();
            let spots = main.crowded_spots(&trial_layout(self)?, &taken);
            if spots.is_empty() {
                warnings.add("the setting `inset = auto` finds no cluster of parts that are too small");
            }
            let room = MAX_INSETS as usize - plan.insets.len();
            spots.into_iter().take(room).try_for_each(|parts| plan.add(parts))?;
        }
        plan.place(self, is_aimed)?;
        for PlannedInset { parts, rect } in &plan.insets {
            if rect.is_some_and(|rect| {
                (main.box_around(parts).size() / rect.size()).max_element() > LARGE_ALREADY
            }) {
                let name = prepared.part_table.entries[parts[0]].title();
                warnings.add(format_args!(
                    "the inset with '{name}' hardly magnifies, since its parts take much of the picture"
                ));
            }
        }
        let mut options = prepared.options.clone();
        plan.write(prepared, &mut options);
        Ok(options)
    }
}
