//! Map layers: GeoJSON, Shapefile and CSV points.

mod crs;
#[cfg(feature = "learn")]
mod examples;
mod geojson;
mod shapefile;
mod streets;
mod style;

use std::path::{Path, PathBuf};

use glam::{DVec2, Vec2};

use self::crs::Crs;
#[cfg(feature = "learn")]
pub(crate) use self::examples::{Example, ExampleOptions};
use super::{Reader, extension, number, stem};
use crate::error::{Error, Result};
use crate::geometry::{Border, Shape, ring_area};
use crate::scene::map::{Areas, LayerOptions, Map, MapFeature, MapOptions};
use crate::scene::{Entry, Roster};

const MOST_FEATURES: usize = 2_000_000;

/// A layer as its file has it.
#[derive(Default)]
struct Source {
    path: PathBuf,
    crs: Option<Crs>,
    fields: Vec<String>,
    /// For each feature, its values in the order of `fields`. A row may be short.
    rows: Vec<Vec<String>>,
    /// `None` where the geometry is null or broken.
    shapes: Vec<Option<Shape<DVec2>>>,
    /// Whether numbers in `rows` have a decimal comma.
    has_commas: bool,
}

impl Source {
    fn field(&self, name: &str) -> Option<usize> {
        let exact = self.fields.iter().position(|field| field == name);
        exact.or_else(|| self.fields.iter().position(|field| field.to_lowercase() == name.to_lowercase()))
    }

    fn value(&self, row: usize, field: Option<usize>) -> &str {
        field.and_then(|field| self.rows[row].get(field)).map_or("", |value| value.trim())
    }

    fn number(&self, row: usize, field: Option<usize>) -> Option<f64> {
        let value = self.value(row, field);
        let mark = number::proven_mark(value).unwrap_or(if self.has_commas { ',' } else { '.' });
        number::parse(value, mark)
    }

    fn lacks(&self, name: &str) -> Error {
        let fields = if self.fields.is_empty() { "none".into() } else { self.fields.join(", ") };
        Error::file(&self.path, format_args!("there is no field '{name}'; its fields are: {fields}"))
    }

    /// A field that the settings name must exist; an empty name means none.
    fn chosen(&self, name: Option<&String>, usual: &[&str]) -> Result<Option<usize>> {
        match name {
            Some(name) if name.is_empty() => Ok(None),
            Some(name) => self.field(name).map(Some).ok_or_else(|| self.lacks(name)),
            None => Ok(usual.iter().find_map(|name| self.field(name))),
        }
    }

    /// Each row's place among the values of a field, from 0 to 1.
    fn ranks(&self, field: Option<usize>) -> Vec<f32> {
        let values: Vec<f64> =
            (0..self.rows.len()).map(|row| self.number(row, field).unwrap_or(f64::MIN)).collect();
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        values
            .iter()
            .map(|value| sorted.partition_point(|lower| lower < value) as f32 / sorted.len() as f32)
            .collect()
    }
}

/// Drops the parts that are too short to be what they claim, and the shape if nothing is left.
fn tidied(mut shape: Shape<DVec2>) -> Option<Shape<DVec2>> {
    match &mut shape {
        Shape::Points(_) => {}
        Shape::Lines(lines) => lines.retain_mut(|line| {
            line.dedup();
            line.len() >= 2
        }),
        Shape::Area(rings) => rings.retain_mut(|ring| {
            ring.dedup();
            let first = ring.first().copied();
            ring.pop_if(|last| Some(*last) == first);
            ring.len() >= 3
        }),
    }
    let usable = !shape.is_empty()
        && shape.points().all(|point| point.is_finite() && point.abs().max_element() < 1e15);
    usable.then_some(shape)
}

fn is_invalid(shape: &Shape<DVec2>) -> bool {
    let is_broken = |ring: &Vec<DVec2>| {
        let reach = ring.iter().map(|point| point.distance(ring[0])).fold(f64::MIN_POSITIVE, f64::max);
        let ring: Vec<Vec2> = ring.iter().map(|point| ((point - ring[0]) / reach * 1e3).as_vec2()).collect();
        ring_area(&ring) < 0.01 || Border::of_rings([&ring]).is_tangled()
    };
    matches!(shape, Shape::Area(rings) if rings.iter().any(is_broken))
}

impl Reader {
    fn csv_points(&mut self, path: &Path) -> Result<Source> {
        const AXES: [&[&str]; 2] =
            [&["x", "lon", "lng", "long", "longitude", "easting"], &["y", "lat", "latitude", "northing"]];
        let table = self.table(path, &AXES.concat())?;
        let (xs, ys) = (table.numbers(table.column(AXES[0])?)?, table.numbers(table.column(AXES[1])?)?);
        let shapes =
            xs.into_iter().zip(ys).map(|(x, y)| Some(Shape::Points(vec![DVec2::new(x?, y?)]))).collect();
        let rows: Vec<Vec<String>> = (0..table.len())
            .map(|row| (0..table.header().len()).map(|column| table.cell(row, column).to_owned()).collect())
            .collect();
        let has_commas =
            rows.iter().take(100).flatten().find_map(|cell| number::proven_mark(cell)) == Some(',');
        Ok(Source { fields: table.header().to_vec(), rows, shapes, has_commas, ..Source::default() })
    }

    fn layer(&mut self, path: &Path) -> Result<Source> {
        let mut source = match extension(path).as_str() {
            "geojson" | "json" => {
                geojson::read(&self.text(path)?).map_err(|cause| Error::file(path, cause))?
            }
            "shp" => shapefile::read(self, path)?,
            "csv" | "tsv" | "txt" => self.csv_points(path)?,
            _ => {
                return Err(Error::file(
                    path,
                    "a layer must be GeoJSON, a Shapefile's .shp, or CSV; ogr2ogr or QGIS converts others",
                ));
            }
        };
        path.clone_into(&mut source.path);
        source.shapes.iter_mut().for_each(|shape| *shape = shape.take().and_then(tidied));
        match source.shapes.iter().filter(|shape| shape.is_none()).count() {
            _ if source.shapes.len() > MOST_FEATURES => {
                return Err(Error::file(
                    path,
                    format_args!("it has more than {MOST_FEATURES} features, the limit"),
                ));
            }
            unusable if unusable == source.shapes.len() => {
                return Err(Error::file(path, "it has no feature with a usable geometry"));
            }
            0 => {}
            unusable => self.warnings.about(
                path,
                format_args!("{unusable} of its features have no usable geometry, and are left out"),
            ),
        }
        Ok(source)
    }

    /// Layers are drawn in the order given.
    pub fn map(&mut self, paths: &[PathBuf], options: &MapOptions) -> Result<(Map, Roster)> {
        let mut sources = paths.iter().map(|path| self.layer(path)).collect::<Result<Vec<_>>>()?;
        if let Some(name) =
            options.label.as_ref().filter(|name| sources.iter().all(|source| source.field(name).is_none()))
        {
            let each: Vec<String> = sources.iter().map(|source| source.lacks(name).to_string()).collect();
            return Err(Error::Invalid(each.join("\n")));
        }
        let is_for = |own: &LayerOptions, path: &Path| own.file == stem(path) || path.ends_with(&own.file);
        for own in options.layers.iter().filter(|own| !paths.iter().any(|path| is_for(own, path))) {
            self.warnings.add(format_args!("the settings for the layer '{}' match no input", own.file));
        }
        let (projector, extent) = crs::project(&mut sources, options, &mut self.warnings)?;
        let mut map = Map { layers: Vec::new(), features: Vec::new(), projector, extent };
        let mut roster = Roster::default();
        for (layer, source) in sources.iter_mut().enumerate() {
            let own =
                options.layers.iter().find(|own| is_for(own, &source.path)).cloned().unwrap_or_default();
            let curved = own.areas.unwrap_or(options.areas) == Areas::Curved;
            match source.shapes.iter().flatten().filter(|shape| curved && is_invalid(shape)).count() {
                0 => {}
                count => self.warnings.about(
                    &source.path,
                    format_args!("{count} of its polygons cross themselves or have no area; each is labelled on what it fills"),
                ),
            }
            let usual: Vec<&str> =
                options.label.as_deref().into_iter().chain(["name", "label", "title"]).collect();
            let label = source.chosen(own.label.as_ref(), &usual)?;
            if label.is_none() && own.label.is_none() && paths.len() == 1 {
                self.warnings.add(format_args!("{}; choose one with --label", source.lacks("name")));
            }
            let ranks = source
                .ranks(source.chosen(own.priority_field.as_ref(), &["priority", "pop_max", "population"])?);
            let sides = ["label_width", "label_height"].map(|name| source.field(name));
            let first = map.features.len();
            for (row, rank) in ranks.into_iter().enumerate() {
                let size = source
                    .number(row, sides[0])
                    .zip(source.number(row, sides[1]))
                    .map(|size| DVec2::from(size).as_vec2());
                let size = size.filter(|size| size.cmpgt(Vec2::splat(0.1)).all() && size.is_finite());
                let shape = source.shapes[row].take().unwrap_or(Shape::Points(Vec::new()));
                roster.entries.push(Entry {
                    hidden: shape.is_empty(),
                    ..Entry::new(map.features.len() as u32 + 1, source.value(row, label))
                });
                map.features.push(MapFeature { layer, shape, size, rank, wanted: None });
            }
            streets::merge(&mut map.features[first..], &mut roster.entries[first..]);
            map.layers.push(style::layer(
                own,
                &source.path,
                first..map.features.len(),
                &map,
                label.is_some(),
                paths.len(),
            ));
        }
        Ok((map, roster))
    }
}
