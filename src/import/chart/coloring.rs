//! The colours of a chart's points, from one column.

use std::collections::HashMap;

use super::dimension::Dimension;
use crate::color::Color;
use crate::import::table::{ColumnType, Table};
use crate::scene::axis::Scale;
use crate::scene::chart::Swatch;

/// A column of numbers with more distinct values than this is shown as a ramp, not as groups.
const MAX_NUMBERED_GROUPS: usize = 10;
const MAX_RAMP_SWATCHES: f64 = 7.0;
const NO_VALUE_COLOR: Color = Color::rgb(0xbb_bb_bb);

pub(super) struct Coloring {
    pub of_rows: Vec<Color>,
    pub swatches: Vec<Swatch>,
}

fn positions_of<'a>(names: impl Iterator<Item = &'a str>) -> HashMap<&'a str, usize> {
    names.zip(0..).collect()
}

/// `groups` are the distinct `cells`, in order.
fn color_by_group(cells: &[&str], groups: &[&str]) -> Coloring {
    let positions = positions_of(groups.iter().copied());
    let of_rows = cells.iter().map(|cell| Color::nth(positions[cell])).collect();
    let swatches = groups.iter().enumerate().map(|(index, &group)| {
        let name = if group.is_empty() { "(blank)" } else { group };
        Swatch { name: name.to_owned(), color: Color::nth(index) }
    });
    Coloring { of_rows, swatches: swatches.collect() }
}

fn color_by_ramp(Dimension { axis, values, .. }: &Dimension) -> Coloring {
    let low = values.iter().flatten().copied().fold(f64::MAX, f64::min);
    let high = values.iter().flatten().copied().fold(f64::MIN, f64::max);
    let color_of = |value: f64| Color::ramp(((value - low) / (high - low)) as f32);
    let ticks = axis.ticks(low, high, MAX_RAMP_SWATCHES).into_iter().rev();
    Coloring {
        of_rows: values.iter().map(|value| value.map_or(NO_VALUE_COLOR, color_of)).collect(),
        swatches: ticks.map(|tick| Swatch { name: tick.text, color: color_of(tick.at) }).collect(),
    }
}

pub(super) fn coloring(table: &Table, column: usize) -> Coloring {
    let cells: Vec<&str> = table.cells(column).collect();
    let mut groups = cells.clone();
    groups.sort_unstable();
    groups.dedup();
    if let ColumnType::Categories(stated) = table.column_type(column) {
        let positions = positions_of(stated.iter().map(String::as_str));
        groups.sort_by_key(|group| positions.get(group).copied().unwrap_or(usize::MAX));
        return color_by_group(&cells, &groups);
    }
    match Dimension::read(table, column, false) {
        Ok(dimension)
            if groups.len() > MAX_NUMBERED_GROUPS
                && !matches!(dimension.axis.scale, Scale::Categories(_)) =>
        {
            color_by_ramp(&dimension)
        }
        _ => color_by_group(&cells, &groups),
    }
}
