//! Walks entities and the blocks that they insert, and keeps what they draw.

use std::collections::{BTreeMap, HashMap};

use glam::{DAffine2, DVec2};

use super::curves::dashed;
use super::records::Record;
use crate::color::Color;
use crate::scene::drawing::{Body, Mark, Role};
use crate::text::Typesetter;

const MOST_DEPTH: usize = 32;
/// Entities and points together, with every block drawn out.
const MOST_WORK: usize = 12_000_000;
/// What an entity counts for in that.
const ENTITY: usize = 6;

/// What an entity inherits from the one that inserts it.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub transform: DAffine2,
    pub role: Role,
    pub layer: &'a str,
    pub linetype: &'a str,
    pub dash_scale: f64,
}

impl Context<'_> {
    pub fn within(self, transform: DAffine2) -> Self {
        Self { transform: self.transform * transform, ..self }
    }
}

pub(super) struct Plotter<'a> {
    /// By kind and upper-case name.
    pub tables: HashMap<(&'a str, String), Record<'a>>,
    /// By upper-case name: its header, then its entities.
    pub blocks: HashMap<String, &'a [Record<'a>]>,
    pub dash_scale: f64,
    pub typesetter: Typesetter,
    pub marks: Vec<Mark>,
    /// Lines without end, as a point, a direction and whether they run both ways.
    pub rays: Vec<(Mark, DVec2, DVec2, bool)>,
    pub layers: Vec<String>,
    /// How many of each kind were not drawn.
    pub skipped: BTreeMap<String, usize>,
    layer_indices: HashMap<&'a str, usize>,
    open_blocks: Vec<String>,
    work: usize,
}

impl<'a> Plotter<'a> {
    pub fn new(typesetter: Typesetter, dash_scale: f64) -> Self {
        let (tables, blocks, skipped, layer_indices) = Default::default();
        let (marks, rays, layers, open_blocks) = Default::default();
        Self {
            tables,
            blocks,
            dash_scale,
            typesetter,
            marks,
            rays,
            layers,
            skipped,
            layer_indices,
            open_blocks,
            work: 0,
        }
    }

    pub fn entry(&self, table: &'a str, name: &str) -> Record<'a> {
        self.tables.get(&(table, name.to_uppercase())).copied().unwrap_or_default()
    }

    pub fn skip(&mut self, what: &str) {
        *self.skipped.entry(what.chars().take(60).collect()).or_default() += 1;
    }

    pub fn mark(&mut self, body: Body, context: Context<'a>, color: Option<Color>) -> Mark {
        let layer = *self.layer_indices.entry(context.layer).or_insert(self.layers.len());
        self.layers.extend((layer == self.layers.len()).then(|| super::markup::plain(context.layer)));
        Mark { body, role: context.role, layer, color }
    }

    /// Lines and fills are in the entity's coordinates; text is in the drawing's already.
    pub fn add(&mut self, mut body: Body, context: Context<'a>, color: Option<Color>) {
        if let Body::Lines(_, width) = &mut body {
            *width *= context.transform.matrix2.determinant().abs().sqrt();
        }
        if let Body::Lines(parts, _) | Body::Fill(parts) = &mut body {
            parts.iter_mut().flatten().for_each(|point| *point = context.transform.transform_point2(*point));
        }
        let points = body.points();
        self.work += points.len();
        if points.iter().all(|point| point.abs().cmplt(DVec2::splat(1e15)).all()) {
            let mark = self.mark(body, context, color);
            self.marks.extend((!points.is_empty()).then_some(mark));
        } else {
            self.skip("with impossible coordinates");
        }
    }

    pub fn line(&mut self, line: &[DVec2], width: f64, context: Context<'a>) {
        let steps = self.entry("LTYPE", context.linetype).numbers(49);
        let pattern: Vec<f64> = steps.map(|step| step * self.dash_scale * context.dash_scale).collect();
        let length: f64 = line.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        let is_short = length < pattern.iter().map(|step| step.abs()).sum();
        self.add(Body::Lines(dashed(line, if is_short { &[] } else { &pattern }, 0.0), width), context, None);
    }

    pub fn texts(&mut self, bodies: Vec<Body>, context: Context<'a>) {
        bodies.into_iter().for_each(|body| self.add(body, Context { role: Role::Text, ..context }, None));
    }

    pub fn block(&mut self, name: &str, context: Context<'a>) -> Result<(), String> {
        let key = name.to_uppercase();
        let Some(&records) = self.blocks.get(&key) else {
            self.skip("with a missing block");
            return Ok(());
        };
        if self.open_blocks.contains(&key) || self.open_blocks.len() >= MOST_DEPTH {
            return Err(format!(
                "the block '{name}' contains itself, or blocks nest more than {MOST_DEPTH} deep"
            ));
        } else if records[0].int(70) & 4 != 0 && records.len() == 1 {
            self.skip("in external references");
        }
        self.open_blocks.push(key);
        let context = context.within(DAffine2::from_translation(-records[0].point(10)));
        // An attribute's definition shows only if it is constant.
        let is_shown = |group: &&[Record]| group[0].kind != "ATTDEF" || group[0].int(70) & 2 != 0;
        groups(&records[1..]).filter(is_shown).try_for_each(|group| self.plot(group, context))?;
        self.open_blocks.pop();
        Ok(())
    }

    pub fn spend(&mut self, entities: usize) -> Result<(), String> {
        self.work = self.work.saturating_add(entities.saturating_mul(ENTITY));
        if self.work > MOST_WORK {
            return Err(format!("with its blocks drawn out it has more than {MOST_WORK} points, the limit"));
        }
        Ok(())
    }

    /// One entity, with the vertices or attributes that follow it.
    pub fn plot(&mut self, group: &'a [Record<'a>], outer: Context<'a>) -> Result<(), String> {
        self.spend(1)?;
        let record = group[0];
        let layer = Some(record.text(8)).filter(|name| !["", "0"].contains(name)).unwrap_or(outer.layer);
        let about = self.entry("LAYER", layer);
        let is_off = about.int(62) < 0 && record.kind != "INSERT";
        if is_off || about.int(70) & 1 != 0 || record.int(60) == 1 {
            return Ok(());
        }
        let linetype = match record.text(6) {
            name if name.is_empty() || name.eq_ignore_ascii_case("bylayer") => about.text(6),
            name if name.eq_ignore_ascii_case("byblock") => outer.linetype,
            name => name,
        };
        self.entity(group, Context { layer, linetype, dash_scale: record.or(48, 1.0), ..outer })
    }
}

pub(super) fn groups<'a>(records: &'a [Record<'a>]) -> impl Iterator<Item = &'a [Record<'a>]> {
    records.chunk_by(|_, next| matches!(next.kind, "VERTEX" | "ATTRIB" | "SEQEND"))
}
