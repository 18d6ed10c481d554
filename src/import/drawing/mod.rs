//! Technical drawings: DXF, SVG or a scan, with their tags.

mod dashes;
pub(super) mod dxf;
pub(super) mod scan;
mod stencil;
mod strays;
pub(super) mod svg;

use std::path::Path;

use glam::DVec2;
use mixlabel_core::geometry::Bounds;
use wildmatch::WildMatch;

use super::formats::{drawing_reader, refusal};
use super::table::Table;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::options::{DrawingOptions, InputKind};
use crate::scene::drawing::Drawing;
use crate::scene::{PartEntry, PartTable};

const MAX_TAGS: usize = 20_000;
/// A tag may lie this share of the drawing's size beyond its edge.
const LEEWAY: f64 = 0.01;
const NAME_COLUMNS: [&str; 4] = ["name", "tag", "label", "text"];

/// A place that wants a callout.
struct Tag {
    name: String,
    at: DVec2,
    priority: f32,
}

/// A drawing as its file has it, with the tags that the file itself offers.
pub(super) struct RawDrawing {
    drawing: Drawing,
    tags: Vec<Tag>,
}

impl RawDrawing {
    fn untagged(drawing: Drawing) -> Self {
        Self { drawing, tags: Vec::new() }
    }
}

fn checked_tag(name: &str, at: Option<DVec2>, extent: Bounds) -> Result<Tag, String> {
    if name.is_empty() {
        return Err("the tag has no name".into());
    }
    let at = at.ok_or_else(|| format!("the tag '{name}' needs both x and y"))?;
    if extent.distance(at) > extent.size().max_element() * LEEWAY {
        let Bounds { min, max } = extent;
        return Err(format!(
            "the tag '{name}' at {}, {} is outside the drawing, which spans x {:.2} to {:.2} and y {:.2} to {:.2}; \
             give places in the drawing's own units",
            at.x, at.y, min.x, max.x, min.y, max.y
        ));
    }
    Ok(Tag { name: name.to_owned(), at, priority: 0.0 })
}

fn tags_in(table: &Table, extent: Bounds) -> Result<Vec<Tag>> {
    let names = table.column(&NAME_COLUMNS)?;
    let xs = table.numbers(table.column(&["x"])?)?;
    let ys = table.numbers(table.column(&["y"])?)?;
    let priorities = table.optional_numbers(&["priority"])?;
    let tags = (0..table.len()).map(|row| {
        let at = xs[row].zip(ys[row]).map(DVec2::from);
        let tag = checked_tag(table.cell(row, names), at, extent).map_err(|cause| table.error(row, cause))?;
        Ok(Tag { priority: priorities[row].map_or(0.0, super::table::number::priority), ..tag })
    });
    tags.collect()
}

impl Reader {
    pub fn drawing(&mut self, path: &Path, options: &DrawingOptions) -> Result<(Drawing, PartTable)> {
        let read = drawing_reader(path).ok_or_else(|| refusal(path, InputKind::Drawing))?;
        let RawDrawing { mut drawing, mut tags } = read(self, path, options)?;
        if let Some(table_path) = &options.tags {
            let table = self.table(table_path, &[&NAME_COLUMNS[..], &["x", "y"]].concat())?;
            tags = tags_in(&table, drawing.extent)?;
        } else if tags.is_empty() {
            self.warnings.about(path, "it has no blocks to tag; give the setting `drawing.tags` a table with the columns name, x and y");
        }
        if tags.len() > MAX_TAGS {
            let source = options.tags.as_deref().unwrap_or(path);
            return Err(Error::file(
                source,
                format_args!("it has {} tags, past the limit of {MAX_TAGS}", tags.len()),
            ));
        }
        for glob in options.layer_weights.keys() {
            let pattern = WildMatch::new_case_insensitive(glob);
            if !drawing.layers.iter().any(|layer| pattern.matches(layer)) {
                let layers = drawing.layers.join(", ");
                self.warnings
                    .about(path, format_args!("no layer matches '{glob}'; its layers are: {layers}"));
            }
        }
        drawing.tags = tags.iter().map(|tag| tag.at).collect();
        self.choose_window(path, &mut drawing, options)?;
        // The text keeps its underscores, which belong to a part number.
        let entries = (1..).zip(&tags).map(|(id, tag)| PartEntry {
            text: tag.name.clone(),
            priority: tag.priority,
            ..PartEntry::new(id, &tag.name)
        });
        Ok((drawing, PartTable::new(entries.collect())))
    }

    fn choose_window(&mut self, path: &Path, drawing: &mut Drawing, options: &DrawingOptions) -> Result<()> {
        if let Some([x0, y0, x1, y1]) = options.extent {
            let window = Bounds::of([DVec2::new(x0, y0), DVec2::new(x1, y1)]);
            let Bounds { min, max } = drawing.extent;
            if window.size().min_element() <= 0.0
                || window.min.cmpgt(max).any()
                || window.max.cmplt(min).any()
            {
                let cause = format!(
                    "the setting `drawing.extent` must be two opposite corners around a part of the drawing, \
                     which spans x {:.2} to {:.2} and y {:.2} to {:.2}",
                    min.x, max.x, min.y, max.y
                );
                return Err(Error::file(path, cause));
            }
            drawing.window = Some(window);
        } else if drawing.original.is_some()
            && let Some(strays) = strays::find(&drawing.marks)
        {
            // The other formats have a page of their own.
            drawing.extent = strays.rest;
            let message = format!(
                "{} of its entities lie far from the rest, and are shown only if they are tagged; the setting `drawing.extent` chooses what is shown",
                strays.count
            );
            self.warnings.about(path, message);
        }
        Ok(())
    }
}
