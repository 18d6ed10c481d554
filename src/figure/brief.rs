//! A document under one set of settings: the parts' texts, shaped and measured, and the pins.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry as Slot;
use std::sync::Arc;

use glam::{UVec2, Vec2};

use super::chart::Plot;
use super::{Document, Painter, Subject, View, legend};
use crate::candidates::arc::Wording;
use crate::config::Config;
use crate::error::{Result, Warnings};
use crate::geometry::{Footprint, Rect};
use crate::ids::check_size;
use crate::import::Reader;
use crate::labeler::Request;
use crate::layout::{Label, LabelSpec};
use crate::scene::{Roster, Viewport};
use crate::text::{Block, Typesetter};

/// Labels sit among the points of a chart, not around them, so the gap is this share of the usual.
const CHART_EXTRUSION: f32 = 0.4;

/// It does not depend on the camera, so every frame of an orbit shares one.
pub(crate) struct Brief {
    pub document: Arc<Document>,
    pub config: Config,
    pub roster: Roster,
    /// By id, a block for each shape that the text can take.
    pub lettering: BTreeMap<u32, Vec<Arc<Block>>>,
    /// With numbers: the block of each, from 1.
    pub numerals: Vec<Arc<Block>>,
    pub request: Request,
    /// For a chart.
    pub(super) plot: Plot,
}

impl Brief {
    /// With numbers, one frame is drawn from `view` to see how wide the legend must be.
    pub fn new(
        document: &Arc<Document>,
        config: &Config,
        painter: &mut Painter,
        view: &View,
        warnings: &mut Warnings,
    ) -> Result<Arc<Self>> {
        let brief = Arc::new(Self::unmeasured(
            document,
            config,
            painter.typesetter(config.font.as_ref())?,
            warnings,
        )?);
        if !config.numbers || config.legend_width.is_some() {
            return Ok(brief);
        }
        let legend_width = Some(legend::width_for(&painter.draw(&brief, view)?, view.turn.is_some()));
        Self::unmeasured(
            document,
            &Config { legend_width, ..config.clone() },
            painter.typesetter(config.font.as_ref())?,
            warnings,
        )
        .map(Arc::new)
    }

    fn unmeasured(
        document: &Arc<Document>,
        config: &Config,
        typesetter: &mut Typesetter,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        check_size(config.size.into())?;
        config.check()?;
        let mut roster = document.roster.clone();
        for index in roster.edit(&config.parts) {
            warnings.add(format_args!("{} matches no part", config.parts[index].subject()));
        }
        roster.filter(&config.only, &config.except, warnings);

        let wrap = config.wrap && !config.labels.is_thesis() && !config.numbers;
        let labelled = roster
            .entries
            .iter()
            .filter(|entry| entry.labelled && !entry.hidden && !entry.text.trim().is_empty());
        let map = if let Subject::Map(map) = &document.subject { Some(map) } else { None };
        let fixed = |id: u32| map.and_then(|map| map.features[id as usize - 1].size);
        let (mut lettering, mut own_fonts) = (BTreeMap::new(), BTreeMap::new());
        for entry in labelled {
            let layer = map.and_then(|map| map.layer_of(entry.id));
            let size = layer.map_or(config.font_size, |layer| {
                layer.options.font_size.unwrap_or(config.font_size * layer.text_scale)
            });
            let typesetter =
                match layer.and_then(|layer| layer.options.font.as_deref()).map(|font| own_fonts.entry(font))
                {
                    Some(Slot::Occupied(known)) => known.into_mut(),
                    Some(Slot::Vacant(new)) => {
                        let made = Typesetter::new(Some(new.key()), &mut Reader::default())?;
                        new.insert(made)
                    }
                    None => &mut *typesetter,
                };
            lettering
                .insert(entry.id, typesetter.shapes(&entry.text, size, wrap && fixed(entry.id).is_none()));
        }
        own_fonts.values_mut().flat_map(|own| own.warnings.take()).for_each(|warning| warnings.add(warning));
        let count = if config.numbers { lettering.len() } else { 0 };
        let numerals: Vec<_> = (1..=count)
            .map(|number| typesetter.block(&number.to_string(), config.font_size * 0.85))
            .collect();
        let balloon = numerals
            .last()
            .map(|widest| Vec2::splat((widest.size.max_element() + 0.25 * config.font_size).ceil()));
        let callout = document.callout(config);
        let spec = |entry: &crate::scene::Entry| {
            let blocks = lettering.get(&entry.id).into_iter().flatten();
            let shapes = blocks
                .map(|block| {
                    balloon.or(fixed(entry.id)).unwrap_or(callout.around(block.size, config.font_size))
                })
                .collect();
            LabelSpec {
                id: entry.id,
                name: entry.name.clone(),
                text: entry.text.clone(),
                shapes,
                priority: entry.priority,
            }
        };
        let request = Request {
            specs: roster.entries.iter().map(spec).collect(),
            settings: config.labels.clone(),
            ..Request::default()
        };
        let mut brief = Self {
            document: document.clone(),
            config: config.clone(),
            roster,
            lettering,
            numerals,
            request,
            plot: Plot::default(),
        };
        if let Subject::Chart(chart) = &document.subject {
            brief.plot = Plot::new(chart, brief.viewport().free(), config.font_size, typesetter);
            brief
                .request
                .obstacles
                .extend(brief.plot.margins(Rect::at(Vec2::ZERO, brief.viewport().size.as_vec2())));
            brief.request.settings.extrusion *= CHART_EXTRUSION;
        }
        brief.request.obstacles.extend(brief.legend().map(|rect| Footprint::new(rect, None)));
        if config.curves.parts && !config.labels.is_thesis() {
            let gaps = brief.lettering.keys().filter_map(|&id| Some((id, brief.wording(id)?.gaps)));
            brief.request.curves = Some((config.curves, gaps.collect()));
        }
        brief.request.pins = brief.matched_pins(warnings);
        typesetter.warnings.take().into_iter().for_each(|warning| warnings.add(warning));
        Ok(brief)
    }

    /// A part's text, if it can be bent.
    pub fn wording(&self, id: u32) -> Option<Wording> {
        let block = self.lettering.get(&id).filter(|_| !self.config.numbers)?.first()?;
        Some(Wording { size: block.size, gaps: block.gaps()? })
    }

    pub fn viewport(&self) -> Viewport {
        let size = UVec2::from(self.config.size);
        let wanted = self.config.legend_width.filter(|_| self.config.numbers).unwrap_or(0.0);
        Viewport { size, reserved: wanted.min(size.x as f32 * legend::MOST_OF_FRAME).round() }
    }

    /// The strip at the right that is kept for the legend.
    pub fn legend(&self) -> Option<Rect> {
        let viewport = self.viewport();
        (viewport.reserved > 0.0)
            .then(|| Rect { min: Vec2::new(viewport.free().x, 0.0), max: viewport.size.as_vec2() })
    }

    /// The pins that can be honoured, each with the id that its part has now.
    fn matched_pins(&self, warnings: &mut Warnings) -> Vec<Label> {
        let given: Vec<&Label> = self.document.pins.iter().chain(&self.config.pinned).collect();
        let keys =
            given.iter().map(|pin| (Some(pin.id), Some(pin.name.as_str()).filter(|name| !name.is_empty())));
        let frame = Rect::at(Vec2::ZERO, UVec2::from(self.config.size).as_vec2());
        let mut pins = BTreeMap::new();
        for (pin, found) in given.iter().zip(self.roster.find(keys)) {
            let name = if pin.name.is_empty() { format!("id {}", pin.id) } else { format!("'{}'", pin.name) };
            match found.first().map(|&index| self.roster.entries[index].id) {
                None => warnings.add(format_args!("the pin {name} names no part, and is ignored")),
                Some(_) if !frame.grown(0.01).encloses(pin.bounds()) => {
                    warnings.add(format_args!("the pin {name} lies outside the frame, and is ignored"));
                }
                Some(id) => drop(pins.insert(id, Label { id, ..(*pin).clone() })),
            }
        }
        pins.into_values().collect()
    }
}
