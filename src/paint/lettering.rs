//! The texts of a figure's labels, shaped and measured.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use glam::Vec2;
use mixlabel_core::layout::{GroupSpec, Label, LabelSpec, Role, Side, Target};

use super::label_style::callout;
use super::legend::LegendLettering;
use super::plain_text;
use crate::error::{Result, Warnings};
use crate::io::Reader;
use crate::options::{Callout, LabelSide, Options};
use crate::scene::{Group, GroupKind, PartEntry, PartTable, Subject};
use crate::text::{Block, Emphasis, Typesetter, Wording, Wrapping};

/// The size of a numeral, and the space around it in its balloon, in font sizes.
pub(super) const NUMERAL_SIZE: f32 = 0.85;
const BALLOON_PADDING: f32 = 0.25;
/// The space that a frame adds around a text, in font sizes.
const BOX_PADDING: Vec2 = Vec2::new(0.5, 0.25);
const OVAL_PADDING: f32 = 0.65;
/// A text narrower than this many font sizes fits a circle. A wider one's round ends add this share of its height.
const CIRCLE_WIDTH: f32 = 1.7;
const OVAL_ENDS: f32 = 0.8;

pub(crate) struct Lettering {
    /// By id, a block for each shape that the text can take. A part that wants no label has none.
    blocks: BTreeMap<u32, Vec<Arc<Block>>>,
    /// The same for each level of detail, by what its label says.
    group_blocks: BTreeMap<String, Vec<Arc<Block>>>,
    /// The height of a text on one line.
    line_height: f32,
    /// With numbers: the block of each that a label may get.
    pub numerals: BTreeMap<u32, Arc<Block>>,
    /// With numbers.
    pub legend: Option<LegendLettering>,
}

/// The size that the input has fixed for a label's box.
fn fixed_size(subject: &Subject, id: u32) -> Option<Vec2> {
    subject.map()?.feature(id).size
}

/// The box of a label whose text has this size.
fn framed(callout: Callout, text: Vec2, font_size: f32) -> Vec2 {
    let padded = match callout {
        Callout::Plain => text,
        Callout::Boxed => text + font_size * BOX_PADDING,
        Callout::Balloon if text.x < CIRCLE_WIDTH * font_size => {
            Vec2::splat(text.y + OVAL_PADDING * font_size)
        }
        Callout::Balloon => text + Vec2::new(text.y * OVAL_ENDS, OVAL_PADDING * font_size),
    };
    padded.ceil()
}

fn may_bend(subject: &Subject, entry: &PartEntry, options: &Options) -> bool {
    let has_length = subject.map().map_or(options.curves.parts && subject.kind().has_regions(), |map| {
        !map.feature(entry.id).shape.is_points()
    });
    has_length && !entry.is_point() && entry.note.is_empty() && !options.numbers
}

/// A text that may come to follow a curve is on one line at first, unless the user sets a width.
fn wrapping(options: &Options, may_bend: bool) -> Wrapping {
    if !options.wrap {
        Wrapping::Never
    } else if options.numbers && options.compose && options.wrap_width.is_none() {
        Wrapping::InCell
    } else if (options.composes() && !may_bend) || options.wrap_width.is_some() {
        Wrapping::Free { max_letters: options.wrap_width }
    } else if options.labels.parameters().reshapes_text && !options.numbers {
        Wrapping::InTwo
    } else {
        Wrapping::Never
    }
}

/// A group's label has the note and the emphasis that all its parts have.
pub(crate) fn group_wording(group: &Group, entries: &[PartEntry]) -> Wording {
    let first = &entries[group.parts[0]];
    let mut members = group.parts.iter().map(|&part| &entries[part]);
    Wording {
        text: group.name.clone(),
        note: if members.clone().all(|entry| entry.note == first.note) {
            first.note.clone()
        } else {
            String::new()
        },
        emphasis: if members.all(|entry| entry.emphasis == first.emphasis) {
            first.emphasis
        } else {
            Emphasis::default()
        },
    }
}

impl Lettering {
    pub fn new(
        subject: &Subject,
        part_table: &PartTable,
        options: &Options,
        typesetter: &mut Typesetter,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let mut blocks: BTreeMap<u32, Vec<Arc<Block>>> = BTreeMap::new();
        let mut label_count = 0;
        let mut layer_typesetters = BTreeMap::new();
        for entry in part_table.entries.iter().filter(|entry| entry.wants_label()) {
            if let Some(shared) = blocks.get(&entry.label_key) {
                blocks.insert(entry.id, shared.clone());
                continue;
            }
            label_count += 1;
            let layer = subject.map().and_then(|map| map.layer_of(entry.id));
            let size = match layer {
                Some(layer) => layer.options.font_size.unwrap_or(options.font_size * layer.text_scale),
                None => options.font_size,
            };
            let layer_font = layer.and_then(|layer| layer.options.font.as_deref());
            let typesetter = match layer_font.map(|font| layer_typesetters.entry(font)) {
                Some(Entry::Occupied(known)) => known.into_mut(),
                Some(Entry::Vacant(new)) => new
                    .insert(Typesetter::new(layer_font, &mut Reader::default())?.with_markup(options.markup)),
                None => &mut *typesetter,
            };
            let wrapping = if fixed_size(subject, entry.id).is_some() {
                Wrapping::Never
            } else {
                wrapping(options, may_bend(subject, entry, options))
            };
            // A legend has a column of its own for the number of copies.
            let text = if options.numbers { entry.title().to_owned() } else { entry.caption() };
            let wording = Wording { text, note: entry.note.clone(), emphasis: entry.emphasis };
            blocks.insert(entry.id, typesetter.shapes(wording, size, wrapping));
        }
        let group_blocks = part_table
            .groups
            .levels()
            .map(|group| {
                let wording = group_wording(group, &part_table.entries);
                (
                    plain_text(&group.name, options),
                    typesetter.shapes(wording, options.font_size, wrapping(options, false)),
                )
            })
            .collect();
        for layer_typesetter in layer_typesetters.values_mut() {
            warnings.absorb(&mut layer_typesetter.warnings);
        }
        let mut numerals = BTreeMap::new();
        let mut legend = None;
        if options.numbers {
            let size = options.font_size * NUMERAL_SIZE;
            let items: Vec<u32> = (1..=label_count).chain(part_table.fixed_numbers().into_values()).collect();
            numerals.extend(items.iter().map(|&item| (item, typesetter.block(&item.to_string(), size))));
            legend = Some(LegendLettering::new(subject, part_table, &items, options, typesetter));
        }
        let line_height = typesetter.block("x", options.font_size).size.y;
        Ok(Self { blocks, group_blocks, line_height, numerals, legend })
    }

    /// What the labeler needs to know of each part, in the order of the table.
    pub fn specs(&self, part_table: &PartTable, subject: &Subject, options: &Options) -> Vec<LabelSpec> {
        let entries = &part_table.entries;
        let mut specs: Vec<LabelSpec> =
            entries.iter().map(|entry| self.spec(entry, subject, options)).collect();
        for family in part_table.groups.families().filter(|family| entries[family.parts[0]].family.is_some())
        {
            let members: Arc<[u32]> = family.parts.iter().map(|&part| entries[part].id).collect();
            for &part in &family.parts {
                specs[part].members = members.clone();
                specs[part].quantity = Some(family.quantity);
            }
        }
        specs
    }

    /// What it needs to know of each level of detail.
    pub fn group_specs(
        &self,
        part_table: &PartTable,
        subject: &Subject,
        options: &Options,
    ) -> Vec<GroupSpec> {
        let specs = part_table.groups.levels().filter_map(|group| {
            let GroupKind::Level { bond, sides } = group.kind else { return None };
            let text = plain_text(&group.name, options);
            let shapes = self.box_sizes(self.group_blocks.get(&text)?, subject, options);
            let label =
                LabelSpec { shapes, quantity: Some(group.quantity), ..LabelSpec::new(0, text, [0.0; 2]) };
            Some(GroupSpec { label, bond, sides, pieces: group.pieces.clone() })
        });
        specs.collect()
    }

    /// The height of a label that has one line of text.
    pub fn line_height(&self, subject: &Subject, options: &Options) -> f32 {
        self.balloon(options)
            .unwrap_or(framed(callout(subject, options), Vec2::splat(self.line_height), options.font_size))
            .y
    }

    /// With numbers, all balloons are as large as the highest needs.
    fn balloon(&self, options: &Options) -> Option<Vec2> {
        let widest = self.numerals.values().next_back()?;
        Some(Vec2::splat((widest.size.max_element() + BALLOON_PADDING * options.font_size).ceil()))
    }

    /// About the size of a part's label, if it wants one.
    pub fn box_size(&self, id: u32, options: &Options) -> Option<Vec2> {
        let text = self.part_blocks(id).first()?;
        Some(self.balloon(options).unwrap_or(text.size))
    }

    fn box_sizes(&self, blocks: &[Arc<Block>], subject: &Subject, options: &Options) -> Vec<Vec2> {
        match self.balloon(options) {
            Some(balloon) if !blocks.is_empty() => vec![balloon],
            _ => blocks
                .iter()
                .map(|block| framed(callout(subject, options), block.size, options.font_size))
                .collect(),
        }
    }

    fn spec(&self, entry: &PartEntry, subject: &Subject, options: &Options) -> LabelSpec {
        let blocks = self.part_blocks(entry.id);
        let mut shapes = self.box_sizes(blocks, subject, options);
        let mut is_free = callout(subject, options) == Callout::Plain;
        if let Some(size) = fixed_size(subject, entry.id)
            && !options.numbers
        {
            shapes.fill(size);
            is_free = false;
        }
        LabelSpec {
            id: entry.id,
            name: entry.name.clone(),
            text: plain_text(&entry.caption(), options),
            members: Arc::default(),
            quantity: None,
            role: Role::Part,
            target: if entry.is_point() { Target::Point(None) } else { Target::Region },
            side: match entry.side {
                LabelSide::Auto => None,
                LabelSide::Inside => Some(Side::Inside),
                LabelSide::Outside => Some(Side::Outside),
            },
            shapes,
            priority: entry.priority + layer_priority(subject, entry.id),
            letter_gaps: if is_free { blocks.first().and_then(|block| block.gaps()) } else { None },
        }
    }

    pub fn numeral(&self, label: &Label) -> Option<&Arc<Block>> {
        self.numerals.get(&label.number?)
    }

    /// A block for each shape that a part's text can take.
    pub fn part_blocks(&self, id: u32) -> &[Arc<Block>] {
        self.blocks.get(&id).map_or(&[], Vec::as_slice)
    }

    /// The same for what a label says, which may be the name of a group.
    pub fn blocks(&self, label: &Label) -> &[Arc<Block>] {
        match self.group_blocks.get(&label.text) {
            Some(blocks) if label.group => blocks,
            _ => self.part_blocks(label.id),
        }
    }

    /// What is written in a label's box.
    pub fn block(&self, label: &Label) -> Option<&Arc<Block>> {
        self.numeral(label).or(self.blocks(label).get(usize::from(label.shape)))
    }
}

/// On a map, a layer's priority adds to that of each of its features.
fn layer_priority(subject: &Subject, id: u32) -> f32 {
    subject.map().and_then(|map| map.layer_of(id)).map_or(0.0, |layer| layer.options.priority)
}
