//! Walks entities and the blocks that they insert, and keeps what they draw.

use std::collections::{BTreeMap, HashMap};

use glam::{DAffine2, DVec2};
use mixlabel_core::geometry::{Bounds, Shape};

use super::codes;
use super::markup::plain;
use super::objects::Objects;
use super::records::{Entity, Record, Section, entities};
use crate::color::Color;
use crate::error::cause_of;
use crate::import::drawing::dashes;
use crate::import::drawing::dashes::dashed;
use crate::import::drawing::stencil::Stencil;
use crate::io::Reader;
use crate::scene::drawing::{Body, Drawing, Mark, Role};
use crate::text::Typesetter;

const MAX_DEPTH: usize = 32;
/// Entities and points together, with every block drawn out.
const MAX_WORK: usize = 12_000_000;
const WORK_PER_ENTITY: usize = 6;
/// This many tests of a point against an edge of a clipping outline count as one entity.
const TESTS_PER_ENTITY: usize = 500;
const MAX_COORDINATE: f64 = 1e15;
/// A damaged file can have any text for the kind of an entity.
const MAX_KIND_LENGTH: usize = 60;

/// What an entity inherits from the one that inserts it.
#[derive(Clone, Copy)]
pub(super) struct Inherited<'a> {
    pub transform: DAffine2,
    pub role: Role,
    pub layer: &'a str,
    pub linetype: &'a str,
    pub dash_scale: f64,
}

impl Inherited<'_> {
    /// For the entities that are in no block.
    pub const TOP: Self =
        Self { transform: DAffine2::IDENTITY, role: Role::Line, layer: "0", linetype: "", dash_scale: 1.0 };

    pub fn within(self, transform: DAffine2) -> Self {
        Self { transform: self.transform * transform, ..self }
    }

    pub fn with_role(self, role: Role) -> Self {
        Self { role, ..self }
    }
}

/// A line without end. It is drawn last, as far as everything else reaches.
struct Ray {
    layer: usize,
    start: DVec2,
    direction: DVec2,
    runs_both_ways: bool,
}

pub(super) struct Plotter<'a> {
    /// By kind and upper-case name.
    tables: HashMap<(&'a str, String), Record<'a>>,
    /// By upper-case name: its header, then its entities.
    blocks: HashMap<String, &'a [Record<'a>]>,
    dash_scale: f64,
    pub objects: Objects<'a>,
    pub typesetter: Typesetter,
    pub marks: Vec<Mark>,
    rays: Vec<Ray>,
    layers: Vec<String>,
    layer_indices: HashMap<&'a str, usize>,
    /// How many of each kind were not drawn.
    skipped: BTreeMap<String, usize>,
    open_blocks: Vec<String>,
    work: usize,
}

impl<'a> Plotter<'a> {
    pub fn new(all: &'a [Record<'a>]) -> Result<Self, String> {
        let mut variables = Section::find(all, "HEADER").start.runs(codes::VARIABLE);
        let dash_scale = variables.find(|variable| variable.text(codes::VARIABLE) == "$LTSCALE");
        let tables = Section::find(all, "TABLES").records.iter();
        let blocks = Section::find(all, "BLOCKS").records.split(|record| record.kind == "ENDBLK");
        Ok(Self {
            tables: tables.map(|&entry| ((entry.kind, entry.name().to_uppercase()), entry)).collect(),
            blocks: blocks.filter_map(|block| Some((block.first()?.name().to_uppercase(), block))).collect(),
            dash_scale: dash_scale.map_or(1.0, |variable| variable.number_or(codes::VARIABLE_NUMBER, 1.0)),
            objects: Objects::new(all),
            typesetter: Typesetter::new(None, &mut Reader::default()).map_err(cause_of)?,
            marks: Vec::new(),
            rays: Vec::new(),
            layers: Vec::new(),
            layer_indices: HashMap::new(),
            skipped: BTreeMap::new(),
            open_blocks: Vec::new(),
            work: 0,
        })
    }

    /// An entry that is missing has no pairs.
    pub fn table_entry(&self, table: &'a str, name: &str) -> Record<'a> {
        self.tables.get(&(table, name.to_uppercase())).copied().unwrap_or_default()
    }

    pub fn skip(&mut self, what: &str) {
        *self.skipped.entry(what.chars().take(MAX_KIND_LENGTH).collect()).or_default() += 1;
    }

    pub fn skipped_note(&self) -> Option<String> {
        let counts: Vec<String> =
            self.skipped.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
        (!counts.is_empty()).then(|| format!("these entities are not drawn: {}", counts.join(", ")))
    }

    fn layer_index(&mut self, name: &'a str) -> usize {
        *self.layer_indices.entry(name).or_insert_with(|| {
            self.layers.push(plain(name));
            self.layers.len() - 1
        })
    }

    /// Lines and fills are in the entity's coordinates; text is in the drawing's already.
    pub fn add(&mut self, mut body: Body, inherited: Inherited<'a>, color: Option<Color>) {
        if let Body::Lines { width, .. } = &mut body {
            *width *= inherited.transform.matrix2.determinant().abs().sqrt();
        }
        if let Body::Lines { lines: parts, .. } | Body::Fill { rings: parts, .. } = &mut body {
            for point in parts.iter_mut().flatten() {
                *point = inherited.transform.transform_point2(*point);
            }
        }
        let points = body.points();
        self.work += points.len();
        if !points.iter().all(|point| point.abs().cmplt(DVec2::splat(MAX_COORDINATE)).all()) {
            return self.skip("with impossible coordinates");
        }
        let layer = self.layer_index(inherited.layer);
        if !points.is_empty() {
            self.marks.push(Mark { body, role: inherited.role, layer, color });
        }
    }

    pub fn add_polygon(&mut self, ring: Vec<DVec2>, inherited: Inherited<'a>) {
        self.add(Body::solid(vec![ring]), inherited, None);
    }

    pub fn add_line(&mut self, line: &[DVec2], inherited: Inherited<'a>) {
        self.add_wide_line(line, 0.0, inherited);
    }

    /// A line that is shorter than its pattern is drawn solid.
    pub fn add_wide_line(&mut self, line: &[DVec2], width: f64, inherited: Inherited<'a>) {
        let steps = self.table_entry("LTYPE", inherited.linetype).numbers(codes::DASH_LENGTH);
        let mut pattern: Vec<f64> = steps.map(|step| step * self.dash_scale * inherited.dash_scale).collect();
        if dashes::length(line) < dashes::period(&pattern) {
            pattern.clear();
        }
        self.add(Body::Lines { lines: dashed(line, &pattern, 0.0), width }, inherited, None);
    }

    pub fn add_texts(&mut self, bodies: Vec<Body>, inherited: Inherited<'a>) {
        for body in bodies {
            self.add(body, inherited.with_role(Role::Text), None);
        }
    }

    pub fn add_ray(&mut self, record: Record, inherited: Inherited<'a>) {
        let ray = Ray {
            layer: self.layer_index(inherited.layer),
            start: inherited.transform.transform_point2(record.point(codes::POINT)),
            direction: inherited
                .transform
                .transform_vector2(record.point(codes::SECOND_POINT))
                .normalize_or_zero(),
            runs_both_ways: record.kind == "XLINE",
        };
        self.rays.push(ray);
    }

    pub fn plot_block(&mut self, name: &str, inherited: Inherited<'a>) -> Result<(), String> {
        let key = name.to_uppercase();
        let Some((header, content)) = self.blocks.get(&key).and_then(|&records| records.split_first()) else {
            self.skip("with a missing block");
            return Ok(());
        };
        if self.open_blocks.contains(&key) || self.open_blocks.len() >= MAX_DEPTH {
            return Err(format!(
                "the block '{name}' contains itself, or blocks nest more than {MAX_DEPTH} deep"
            ));
        }
        if header.has_flag(codes::block::IS_EXTERNAL) && content.is_empty() {
            self.skip("in external references");
        }
        self.open_blocks.push(key);
        let inherited = inherited.within(DAffine2::from_translation(-header.point(codes::POINT)));
        for entity in entities(content) {
            // An attribute's definition shows only if it is constant.
            if entity.record.kind != "ATTDEF" || entity.record.has_flag(codes::attribute::IS_CONSTANT) {
                self.plot(entity, inherited)?;
            }
        }
        self.open_blocks.pop();
        Ok(())
    }

    /// Cuts what a block has drawn from `first_mark` on to an outline in its own coordinates. A text stays if its middle does.
    pub fn clip_block(
        &mut self,
        name: &str,
        first_mark: usize,
        outline: &[DVec2],
        inherited: Inherited,
    ) -> Result<(), String> {
        let header = self.blocks.get(&name.to_uppercase()).and_then(|records| records.first());
        let base = header.map_or(DVec2::ZERO, |header| header.point(codes::POINT));
        let stencil = Stencil::new(
            outline.iter().map(|&point| inherited.transform.transform_point2(point - base)).collect(),
        );
        for mut mark in self.marks.split_off(first_mark) {
            self.count_entities(1 + mark.body.points().len() * stencil.corner_count() / TESTS_PER_ENTITY)?;
            let is_left = match &mut mark.body {
                Body::Lines { lines, .. } => {
                    *lines = lines.iter().flat_map(|line| stencil.cut_line(line)).collect();
                    !lines.is_empty()
                }
                Body::Fill { rings, .. } => {
                    *rings = rings.iter().flat_map(|ring| stencil.cut_ring(ring)).collect();
                    !rings.is_empty()
                }
                Body::Text { centre, .. } => stencil.contains(*centre),
                Body::Image { .. } => true,
            };
            if is_left {
                self.marks.push(mark);
            }
        }
        Ok(())
    }

    /// What a user calls the block that is inserted under `name`. A made-up name begins with a star.
    pub fn block_name(&self, name: &'a str) -> Option<&'a str> {
        if name.starts_with('*') {
            self.objects.original_name(self.table_entry("BLOCK_RECORD", name))
        } else {
            Some(name)
        }
    }

    /// Counts entities towards the limit. A few nested blocks can stand for billions.
    pub fn count_entities(&mut self, count: usize) -> Result<(), String> {
        self.work = self.work.saturating_add(count.saturating_mul(WORK_PER_ENTITY));
        if self.work > MAX_WORK {
            return Err(format!("with its blocks drawn out it has more than {MAX_WORK} points, the limit"));
        }
        Ok(())
    }

    pub fn plot(&mut self, entity: Entity<'a>, outer: Inherited<'a>) -> Result<(), String> {
        self.count_entities(1)?;
        let record = entity.record;
        let layer = match record.text(codes::LAYER) {
            "" | "0" => outer.layer,
            own => own,
        };
        let layer_entry = self.table_entry("LAYER", layer);
        // A layer that is off has a negative colour. A block on it still shows what it has on other layers.
        let is_off = layer_entry.integer(codes::COLOR) < 0 && record.kind != "INSERT";
        if is_off || layer_entry.has_flag(codes::layer::IS_FROZEN) || record.integer(codes::INVISIBLE) == 1 {
            return Ok(());
        }
        let linetype = match record.text(codes::LINETYPE) {
            name if name.is_empty() || name.eq_ignore_ascii_case("bylayer") => {
                layer_entry.text(codes::LINETYPE)
            }
            name if name.eq_ignore_ascii_case("byblock") => outer.linetype,
            name => name,
        };
        let dash_scale = record.number_or(codes::LINETYPE_SCALE, 1.0);
        self.draw(entity, Inherited { layer, linetype, dash_scale, ..outer })
    }

    pub fn finish(mut self) -> Drawing {
        let extent = Bounds::of(self.marks.iter().flat_map(|mark| mark.body.points()));
        for ray in self.rays {
            let beyond = ray.direction * (ray.start.distance(extent.min) + extent.diagonal());
            let start = if ray.runs_both_ways { ray.start - beyond } else { ray.start };
            let shown = Shape::Lines(vec![vec![start, ray.start + beyond]]).clipped(extent);
            let body = Body::thin_lines(shown.parts().to_vec());
            self.marks.push(Mark { body, role: Role::Hatching, layer: ray.layer, color: None });
        }
        Drawing { marks: self.marks, layers: self.layers, extent, ..Drawing::default() }
    }
}
