//! Reads a surface with a label for each vertex or face, and makes a part of each region.

mod list;

use std::collections::BTreeMap;
use std::path::Path;

use super::Names;
use super::formats::ModelReader;
use super::model::{freesurfer, gifti};
use super::names::{Entry, is_background};
use super::raster::mask::ids_of_values;
use crate::analysis::{Labelling, Labels, MAX_PARTS, ModelBuilder, PartSource, Site};
use crate::color::Color;
use crate::error::{Error, Result, one_of};
use crate::io::{Reader, extension, stem};
use crate::options::ModelOptions;
use crate::scene::NodePoint;
use crate::scene::{Material, Mesh};

/// The colour of what belongs to no region.
const NO_REGION_COLOR: Color = Color::rgb(0xc8_c8_c8);

/// What a label file holds.
pub(super) struct LabelFile {
    pub labels: Labels,
    /// The names and the colours that it has for them.
    pub table: Vec<Entry>,
}

/// A surface, and the region that each of its vertices or triangles is in.
struct LabelledSurface {
    mesh: Mesh,
    site: Site,
    /// The label of each region, rising, and the positions in this list.
    values: Vec<i64>,
    owners: Vec<usize>,
}

fn whole_numbers(labels: &[f64]) -> Result<Vec<i64>, String> {
    let whole = labels.iter().map(|&label| match label {
        // As in volumes, what is no number belongs to no region.
        _ if label.is_nan() => Ok(-1),
        _ if label.fract() == 0.0 => Ok(label as i64),
        _ => Err(format!("labels must be whole numbers, and it has {label}")),
    });
    whole.collect()
}

impl LabelledSurface {
    fn new(mesh: Mesh, labels: &Labels, triangle_counts: &[u32]) -> Result<Self, String> {
        let vertex_count = mesh.positions.len();
        let face_count =
            if triangle_counts.is_empty() { mesh.triangles.len() } else { triangle_counts.len() };
        let count = labels.values.len();
        let sites = [(Site::Vertex, vertex_count), (Site::Face, face_count)];
        let (site, _) = sites
            .into_iter()
            .find(|&(site, wanted)| wanted == count && labels.site.is_none_or(|own| own == site))
            .ok_or_else(|| format!("it has {count} labels, but the surface has {vertex_count} vertices and {face_count} faces"))?;
        let mut labels = whole_numbers(&labels.values)?;
        if site == Site::Face && !triangle_counts.is_empty() {
            let repeated = labels
                .iter()
                .zip(triangle_counts)
                .flat_map(|(&label, &count)| (0..count).map(move |_| label));
            labels = repeated.collect();
        }
        let mut values = labels.clone();
        values.sort_unstable();
        values.dedup();
        if values.len() > MAX_PARTS {
            return Err(format!("it has more than {MAX_PARTS} different labels, the limit"));
        }
        let owners = labels.iter().map(|label| values.partition_point(|value| value < label)).collect();
        Ok(Self { mesh, site, values, owners })
    }
}

/// Whether a label stands for what belongs to no region. 0 does if other labels have names and it has none.
fn is_no_region(value: i64, entry: Option<&Entry>, has_names: bool, names: &Names) -> bool {
    match entry {
        Some(entry) => is_background(&entry.name),
        None => value < 0 || (value == 0 && has_names && !names.has_class_zero()),
    }
}

impl Reader {
    fn surface_labels(&mut self, path: &Path) -> Result<LabelFile> {
        let bytes = self.bytes(path)?;
        let parsed = match extension(path).as_str() {
            "annot" => freesurfer::annotation(&bytes),
            "gii" => gifti::labels(&self.decode(path, bytes)),
            _ => list::labels(&self.decode(path, bytes)),
        };
        parsed.map_err(|cause| Error::file(path, cause))
    }

    /// The labels that `regions` stands for, with the file that errors about them belong to.
    fn labels_for<'a>(
        &mut self,
        surface: &'a Path,
        regions: &'a str,
        labelling: &mut Labelling,
    ) -> Result<(LabelFile, &'a Path)> {
        let path = Path::new(regions);
        if let Some(labels) = labelling.labels.take() {
            return Ok((LabelFile { labels, table: Vec::new() }, surface));
        }
        if path.exists() || self.surroundings.files.contains_key(path) {
            return Ok((self.surface_labels(path)?, path));
        }
        let known = if labelling.properties.is_empty() {
            "it has no properties that could hold labels".to_owned()
        } else {
            format!("use {}", one_of(labelling.properties.iter().map(|name| format!("'{name}'"))))
        };
        Err(Error::file(
            surface,
            format_args!(
                "the setting `import.regions` '{regions}' is no file, and no property of this surface; {known}"
            ),
        ))
    }

    /// Adds the regions of one file. `options` has only its own entry of `regions`.
    pub(super) fn add_regions(
        &mut self,
        read: ModelReader,
        path: &Path,
        options: &ModelOptions,
        names: &mut Names,
        builder: &mut ModelBuilder,
    ) -> Result<()> {
        let mut own = ModelBuilder::default();
        if self.add_file(read, path, options, &mut own)? == 0 {
            return Err(Error::file(path, "it has no faces; points and lines cannot be labelled"));
        }
        let (LabelFile { labels, table }, source) =
            self.labels_for(path, &options.regions[0], &mut own.labelling)?;
        let surface = own
            .take_surface()
            .and_then(|mesh| LabelledSurface::new(mesh, &labels, &own.labelling.triangle_counts))
            .map_err(|cause| Error::file(source, cause))?;
        builder.up = own.up;
        builder.axes.append(&mut own.axes);
        builder.units.append(&mut own.units);
        builder
            .node_points
            .extend(own.node_points.into_iter().map(|point| NodePoint { node: None, ..point }));
        builder.begin_file(&stem(path));
        add_parts(&surface, &table, names, builder).map_err(|cause| Error::file(path, cause))
    }
}

/// Only the first surface's regions have their labels for ids. Those of a later one follow them.
fn add_parts(
    surface: &LabelledSurface,
    table: &[Entry],
    names: &mut Names,
    builder: &mut ModelBuilder,
) -> Result<(), String> {
    let LabelledSurface { mesh, site, values, owners } = surface;
    let entries: BTreeMap<i64, &Entry> = table.iter().map(|entry| (entry.value, entry)).collect();
    let has_names = !table.is_empty() || names.edits().next().is_some();
    let is_unnamed = |value: i64| is_no_region(value, entries.get(&value).copied(), has_names, names);
    let unnamed: Vec<i64> = values.iter().copied().filter(|&value| is_unnamed(value)).collect();
    let ids = ids_of_values(values, names);
    let is_first = builder.part_count() == 0;
    if is_first {
        names.renumber(
            &ids.iter()
                .filter(|(value, _)| !unnamed.contains(value))
                .map(|(&value, &id)| (value, id))
                .collect(),
        );
    }
    let mut regions: Vec<(i64, Mesh)> =
        values.iter().copied().zip(mesh.split(owners, *site, values.len())).collect();
    regions.sort_by_key(|(value, _)| ids[value]);
    for (value, mesh) in regions {
        let entry = entries.get(&value);
        let id = ids[&value];
        let given =
            entry.map(|entry| &entry.name).filter(|name| !name.is_empty()).or_else(|| names.name_of(id));
        let name = given.cloned().unwrap_or_else(|| value.to_string());
        let is_region = !unnamed.contains(&value);
        let color = if is_region { entry.and_then(|entry| entry.color) } else { Some(NO_REGION_COLOR) };
        let source = PartSource {
            least_id: if is_first { id as u16 } else { 1 },
            text: if is_region { given.map(|name| name.replace('_', " ")) } else { Some(String::new()) },
            number: given.is_none().then_some(value),
            // The pieces of a divided triangle lie in one plane, and would pass for a machined face.
            is_organic: *site == Site::Vertex,
            ..PartSource::new(&name, builder.add_source_node(given.map(String::as_str), None))
        };
        let material = Material { color: color.map(|color| color.unit().truncate()), ..Material::default() };
        builder.add_part(source, vec![Mesh { material, ..mesh }])?;
    }
    Ok(())
}
