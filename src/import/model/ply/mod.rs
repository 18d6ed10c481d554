//! PLY, binary and ASCII. A file is one part.

mod header;

use std::path::Path;

use glam::{DVec3, Vec2};

use self::header::{Body, Header, TRUNCATED, Table};
use crate::analysis::{Labelling, Labels, ModelBuilder, Site, check_triangle_count};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::import::binary::NumberType;
use crate::import::raster::texture::Textures;
use crate::io::{Reader, stem};
use crate::options::ModelOptions;
use crate::scene::{AxesClaim, MAX_CORNERS, Mesh, strip_triangles};

/// How a comment that names a texture begins, in lower case.
const TEXTURE_COMMENT: &str = "comment texturefile";
/// The usual properties, which are not offered as labels.
const GEOMETRY: [&str; 12] = ["x", "y", "z", "nx", "ny", "nz", "red", "green", "blue", "alpha", "s", "t"];

/// Where the rows of a table have a colour.
#[derive(Clone, Copy)]
struct ColorColumns {
    columns: [usize; 3],
    /// The value of a channel that is fully on.
    full: f64,
}

impl ColorColumns {
    fn of(table: &Table) -> Option<Self> {
        let columns = table.find_all([
            &["red", "r", "diffuse_red"],
            &["green", "g", "diffuse_green"],
            &["blue", "b", "diffuse_blue"],
        ])?;
        let full = match table.properties[columns[0]].number_type {
            NumberType::U16 => u16::MAX.into(),
            other if other.is_real() => 1.0,
            _ => u8::MAX.into(),
        };
        Some(Self { columns, full })
    }

    fn color(self, row: &[Vec<f64>]) -> Color {
        Color::from_unit((vector(row, self.columns) / self.full).as_vec3().extend(1.0))
    }
}

fn vector(row: &[Vec<f64>], columns: [usize; 3]) -> DVec3 {
    columns.map(|column| row[column][0]).into()
}

fn uv(u: f64, v: f64) -> Vec2 {
    Vec2::new(u as f32, 1.0 - v as f32)
}

fn for_each_row(
    body: &mut Body,
    table: &Table,
    mut each: impl FnMut(&[Vec<f64>]) -> Result<(), String>,
) -> Result<(), String> {
    // Rows of nothing take no bytes, so there could be any number of them.
    if table.properties.is_empty() {
        return Ok(());
    }
    let mut row = vec![Vec::new(); table.properties.len()];
    for number in 0..table.row_count {
        let outcome =
            body.read_row(table, &mut row).ok_or_else(|| TRUNCATED.to_owned()).and_then(|()| each(&row));
        outcome.map_err(|cause| format!("{} {number} of {}: {cause}", table.name, table.row_count))?;
    }
    Ok(())
}

/// Collects the property that the regions are to come from, if a table has it.
struct LabelColumn {
    column: Option<usize>,
    values: Vec<f64>,
}

impl LabelColumn {
    fn new(table: &Table, regions: Option<&String>, labelling: &mut Labelling) -> Self {
        let names =
            table.properties.iter().filter(|property| !property.is_list()).map(|property| &property.name);
        labelling.properties.extend(names.filter(|name| !GEOMETRY.contains(&name.as_str())).cloned());
        let column =
            regions.and_then(|name| table.find_all([&[&name.to_lowercase()]])).map(|[column]| column);
        Self { column, values: Vec::new() }
    }

    fn add(&mut self, row: &[Vec<f64>]) {
        self.values.extend(self.column.map(|column| row[column][0]));
    }

    fn finish(self, site: Site, labelling: &mut Labelling) {
        if self.column.is_some() {
            labelling.labels.get_or_insert(Labels { values: self.values, site: Some(site) });
        }
    }
}

fn vertices(body: &mut Body, table: &Table, labels: &mut LabelColumn) -> Result<Mesh, String> {
    let position = table.find_all([&["x"], &["y"], &["z"]]).ok_or("its vertices have no x, y and z")?;
    let normal = table.find_all([&["nx"], &["ny"], &["nz"]]);
    let place = table.find_all([&["s", "u", "texture_u"], &["t", "v", "texture_v"]]);
    let color = ColorColumns::of(table);
    let mut mesh = Mesh::default();
    for_each_row(body, table, |row| {
        mesh.positions.push(vector(row, position));
        labels.add(row);
        mesh.normals.extend(normal.map(|normal| vector(row, normal).as_vec3()));
        mesh.uvs.extend(place.map(|[u, v]| uv(row[u][0], row[v][0])));
        mesh.colors.extend(color.map(|color| color.color(row)));
        Ok(())
    })?;
    Ok(mesh)
}

/// The faces as the file has them. Each optional list is empty or has an entry for every face or corner.
#[derive(Default)]
struct Faces {
    corners: Vec<u32>,
    lengths: Vec<u32>,
    colors: Vec<Color>,
    uvs: Vec<Vec2>,
}

fn faces(body: &mut Body, table: &Table, labels: &mut LabelColumn) -> Result<Faces, String> {
    let indices = table.find(&["vertex_indices", "vertex_index"]).ok_or("its faces list no vertices")?;
    let places = table.find(&["texcoord"]);
    let color = ColorColumns::of(table);
    let mut faces = Faces::default();
    for_each_row(body, table, |row| {
        let corners = &row[indices];
        if corners.len() > MAX_CORNERS {
            return Err(format!("it has more than {MAX_CORNERS} corners, the limit"));
        }
        if let Some(index) = corners.iter().find(|&&index| index < 0.0 || index.fract() != 0.0) {
            return Err(format!("{index} is no index of a vertex"));
        }
        faces.corners.extend(corners.iter().map(|&index| index as u32));
        faces.lengths.push(corners.len() as u32);
        labels.add(row);
        faces.colors.extend(color.map(|color| color.color(row)));
        if let Some(places) = places {
            faces.uvs.extend(row[places].as_chunks().0.iter().map(|&[u, v]| uv(u, v)));
            faces.uvs.resize(faces.corners.len(), Vec2::ZERO);
        }
        Ok(())
    })?;
    Ok(faces)
}

/// An index of -1 ends a strip.
fn strips(body: &mut Body, table: &Table) -> Result<Vec<[u32; 3]>, String> {
    let indices = table.find(&["vertex_indices", "vertex_index"]).ok_or("its strips list no vertices")?;
    let mut triangles = Vec::new();
    for_each_row(body, table, |row| {
        for strip in row[indices].split(|&index| index < 0.0) {
            let corners: Vec<u32> = strip.iter().map(|&index| index as u32).collect();
            // Strips are joined by triangles that have a corner twice.
            triangles.extend(strip_triangles(&corners).filter(|[a, b, c]| a != b && b != c && a != c));
        }
        check_triangle_count(triangles.len())
    })?;
    Ok(triangles)
}

fn varies(colors: &[Color]) -> bool {
    colors.windows(2).any(|pair| pair[0] != pair[1])
}

/// An entry for each corner, unless there are none at all.
fn by_corner<T: Copy>(by_vertex: &[T], corners: &[u32]) -> Vec<T> {
    corners.iter().filter_map(|&corner| by_vertex.get(corner as usize).copied()).collect()
}

fn joined(mut mesh: Mesh, mut faces: Faces, labelling: Option<&mut Labelling>) -> Result<Mesh, String> {
    let count = mesh.positions.len();
    if let Some(index) = faces.corners.iter().find(|&&index| index as usize >= count) {
        return Err(format!("index {index} is out of range; there are {count} vertices"));
    }
    // Editors write both kinds of colour, and leave the one that is not used plain.
    let has_face_colors = !faces.colors.is_empty()
        && (mesh.colors.is_empty() || varies(&faces.colors) && !varies(&mesh.colors));
    if labelling.is_none() && (has_face_colors || !faces.uvs.is_empty()) {
        let of_faces = faces
            .colors
            .iter()
            .zip(&faces.lengths)
            .flat_map(|(&color, &length)| (0..length).map(move |_| color));
        mesh = Mesh {
            positions: by_corner(&mesh.positions, &faces.corners),
            normals: by_corner(&mesh.normals, &faces.corners),
            colors: if has_face_colors {
                of_faces.collect()
            } else {
                by_corner(&mesh.colors, &faces.corners)
            },
            uvs: if faces.uvs.is_empty() { by_corner(&mesh.uvs, &faces.corners) } else { faces.uvs },
            ..Mesh::default()
        };
        faces.corners = (0..faces.corners.len() as u32).collect();
    }
    if mesh.colors.iter().all(|&color| color == Color::WHITE) {
        mesh.colors.clear();
    }
    let mut rest = faces.corners.as_slice();
    // Each length becomes the number of that face's triangles.
    for length in &mut faces.lengths {
        let before = mesh.triangles.len();
        mesh.add_polygon(rest.split_off(..*length as usize).unwrap_or_default());
        *length = (mesh.triangles.len() - before) as u32;
    }
    if let Some(labelling) = labelling {
        labelling.triangle_counts = faces.lengths;
    }
    Ok(mesh)
}

fn parse(
    bytes: &[u8],
    regions: Option<&String>,
    builder: &mut ModelBuilder,
) -> Result<(Header, Mesh), String> {
    let (header, rest) = Header::split(bytes)?;
    let body = &mut Body { rest, order: header.order };
    let mut mesh = Mesh::default();
    let mut all_faces = Faces::default();
    let mut in_strips = Vec::new();
    for table in &header.tables {
        match table.name.as_str() {
            "vertex" => {
                let mut labels = LabelColumn::new(table, regions, &mut builder.labelling);
                mesh = vertices(body, table, &mut labels)?;
                labels.finish(Site::Vertex, &mut builder.labelling);
            }
            "face" if table.row_count > 0 => {
                builder.has_room(table.row_count)?;
                let mut labels = LabelColumn::new(table, regions, &mut builder.labelling);
                all_faces = faces(body, table, &mut labels)?;
                labels.finish(Site::Face, &mut builder.labelling);
            }
            "tristrips" => in_strips = strips(body, table)?,
            _ => for_each_row(body, table, |_| Ok(()))?,
        }
    }
    if !in_strips.is_empty() {
        all_faces.corners.extend(in_strips.as_flattened());
        all_faces.lengths.extend(in_strips.iter().map(|_| 3));
        // Strips have no colours or texture coordinates of their own, so those of the vertices serve all faces.
        all_faces.colors.clear();
        all_faces.uvs.clear();
    }
    Ok((header, joined(mesh, all_faces, regions.map(|_| &mut builder.labelling))?))
}

fn texture_file(comment: &str) -> Option<&str> {
    let (start, name) = comment.split_at_checked(TEXTURE_COMMENT.len())?;
    start.eq_ignore_ascii_case(TEXTURE_COMMENT).then(|| name.trim())
}

pub(crate) fn read(
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let mut bytes = reader.bytes(path)?;
    if !bytes.starts_with(b"ply") {
        bytes = reader.decode(path, bytes).into_bytes();
    }
    let (header, mut mesh) =
        parse(&bytes, options.regions.first(), builder).map_err(|cause| Error::file(path, cause))?;
    if !mesh.triangles.is_empty()
        && header.tables.iter().any(|table| table.name == "edge" && table.row_count > 0)
    {
        reader.warnings.about(path, "its edges are not drawn");
    }
    let claim = AxesClaim::of_header(&header.comments.concat());
    builder.axes.push(if claim.is_anatomical() { claim } else { AxesClaim::Scanned });
    let texture_files: Vec<&str> =
        header.comments.iter().filter_map(|comment| texture_file(comment)).collect();
    for name in &texture_files {
        reader.protect_named(path, name);
    }
    if !mesh.uvs.is_empty()
        && let Some(name) = texture_files.first()
        && let Some(texture) = Textures::default().beside(reader, path, name)
    {
        mesh.colors.clear();
        mesh.material = mesh.material.with_texture(texture);
    }
    builder.add(&stem(path), vec![mesh]).map_err(|cause| Error::file(path, cause))
}
