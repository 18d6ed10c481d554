//! A segmentation mask: its regions, their ids and colours, and the picture behind it.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use glam::UVec2;
use tiny_skia::Pixmap;

use super::samples::{PHOTOGRAPH, Samples};
use super::texture::to_pixmap;
use super::window::decode_scan;
use crate::analysis::MAX_PARTS;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::import::Names;
use crate::io::Reader;
use crate::options::PartEdit;
use crate::scene::{PartEntry, PartTable, Segmentation};

/// A photograph has at least this many values, and changes value at more than this share of its pixels.
const PHOTOGRAPH_VALUES: usize = 32;
const PHOTOGRAPH_CHANGES: f64 = 0.4;
/// Smoothing leaves more than this many colours that each have under `RARE_PIXELS`.
const SMOOTHED_COLORS: usize = 100;
const RARE_PIXELS: usize = 8;
/// By how much a background's shape may differ from the mask's.
const MAX_STRETCH: f32 = 1.02;

/// The values of its regions, in order, unless this is no mask.
fn region_values(samples: &Samples, has_class_zero: bool) -> Result<Vec<i64>, String> {
    let mut areas = BTreeMap::new();
    let mut run_count = 0_u32;
    for run in samples.runs().filter(|run| run[0] != 0 || has_class_zero) {
        *areas.entry(run[0]).or_insert(0) += run.len();
        run_count += 1;
        if areas.len() > MAX_PARTS {
            return Err(PHOTOGRAPH.into());
        }
    }
    if areas.is_empty() {
        return Err("every pixel is 0, the background, so there is nothing to label".into());
    }
    let changes = f64::from(run_count) / areas.values().sum::<usize>() as f64;
    let is_noisy = areas.len() >= PHOTOGRAPH_VALUES && changes > PHOTOGRAPH_CHANGES;
    let rare_count = areas.values().filter(|&&area| area < RARE_PIXELS).count();
    let is_smoothed = samples.is_rgb && rare_count > SMOOTHED_COLORS && rare_count * 2 > areas.len();
    if is_noisy || is_smoothed {
        return Err(PHOTOGRAPH.into());
    }
    Ok(areas.into_keys().collect())
}

/// A picture of one plain colour has no regions either.
pub(super) fn looks_like_photograph(samples: &Samples) -> bool {
    region_values(samples, false).is_err()
}

fn row_with_color(names: &Names, rgb: i64) -> Option<&PartEdit> {
    names.edits().find(|edit| edit.color == Some(Color::rgb(rgb as u32)))
}

/// A region takes the id of the row that has its colour, or else the lowest one that is free.
fn ids_of_colors(colors: &[i64], names: &Names) -> BTreeMap<i64, u32> {
    let all_ids = 1..=MAX_PARTS as u32;
    let mut ids = BTreeMap::new();
    let mut taken = HashSet::new();
    for &color in colors {
        if let Some(id) = row_with_color(names, color).and_then(|row| row.id)
            && all_ids.contains(&id)
            && taken.insert(id)
        {
            ids.insert(color, id);
        }
    }
    let mut free_ids = all_ids.filter(|id| !taken.contains(id));
    for &color in colors {
        ids.entry(color).or_insert_with(|| free_ids.next().unwrap_or(0));
    }
    ids
}

/// A region's id is its value. One whose value cannot be an id takes the lowest that neither a region nor a row has.
pub(crate) fn ids_of_values(values: &[i64], names: &Names) -> BTreeMap<i64, u32> {
    let all_ids = 1..=MAX_PARTS as u32;
    let as_id = |value: i64| u32::try_from(value).ok().filter(|id| all_ids.contains(id));
    let unused = all_ids.clone().filter(|&id| values.binary_search(&id.into()).is_err());
    let in_table: HashSet<u32> = names.edits().filter_map(|edit| edit.id).collect();
    let listed = unused.clone().filter(|id| in_table.contains(id));
    let mut free_ids = unused.filter(|id| !in_table.contains(id)).chain(listed);
    values.iter().map(|&value| (value, as_id(value).or_else(|| free_ids.next()).unwrap_or(0))).collect()
}

fn part_entry(samples: &Samples, value: i64, id: u32, names: &Names) -> PartEntry {
    if samples.is_rgb {
        let color = Color::rgb(value as u32);
        let name = row_with_color(names, value).map_or_else(|| names.name_of(id), |row| row.name.as_ref());
        let name = name.cloned().unwrap_or_else(|| color.hex());
        PartEntry { color: Some(color), ..PartEntry::new(id, &name) }
    } else {
        let name = names.name_of(id).cloned().unwrap_or_else(|| value.to_string());
        PartEntry { color: samples.palette.get(value as usize).copied(), ..PartEntry::new(id, &name) }
    }
}

impl Reader {
    pub fn segmentation(
        &mut self,
        path: &Path,
        background: Option<&Path>,
        names: &mut Names,
    ) -> Result<(Segmentation, PartTable)> {
        let samples = Samples::decode(&self.bytes(path)?).map_err(|cause| Error::file(path, cause))?;
        let has_class_zero = !samples.is_rgb && names.has_class_zero();
        let values = region_values(&samples, has_class_zero).map_err(|cause| Error::file(path, cause))?;
        let ids = if samples.is_rgb {
            ids_of_colors(&values, names)
        } else {
            let ids = ids_of_values(&values, names);
            names.renumber(&ids);
            ids
        };

        let mut entries: Vec<PartEntry> =
            ids.iter().map(|(&value, &id)| part_entry(&samples, value, id, names)).collect();
        entries.sort_by_key(|entry| entry.id);
        // A ramp of greys is how some programs store plain indices, not a choice of colours.
        if entries.iter().all(|entry| entry.color.is_none_or(Color::is_grey)) {
            for (index, entry) in entries.iter_mut().enumerate() {
                entry.color = Some(Color::nth(index));
            }
        }
        let mut pixels = Vec::with_capacity(samples.values.len());
        for run in samples.runs() {
            let id = ids.get(&run[0]).map_or(0, |&id| id as u16);
            pixels.resize(pixels.len() + run.len(), id);
        }
        let background = background.map(|path| self.background(path, samples.size)).transpose()?;
        Ok((Segmentation::new(samples.size, pixels, background), PartTable::new(entries)))
    }

    fn background(&mut self, path: &Path, mask_size: UVec2) -> Result<Pixmap> {
        let image = decode_scan(&self.bytes(path)?).map_err(|cause| Error::file(path, cause))?;
        let size = UVec2::new(image.width(), image.height());
        let scale = size.as_vec2() / mask_size.as_vec2();
        if scale.max_element() > MAX_STRETCH * scale.min_element() {
            let [own, wanted] = [size, mask_size].map(|size| format!("{}x{}", size.x, size.y));
            return Err(Error::file(
                path,
                format_args!("it is {own}, which is not the shape of the mask, {wanted}"),
            ));
        }

        to_pixmap(image).map_err(|cause| Error::file(path, cause))
    }
}
