//! Wavefront OBJ. `tobj` parses it, behind a pass that finds the parts and mends the habits of exporters.

mod ahead;
mod bare;
mod materials;
mod nesting;
mod outline;
mod plain;
mod statements;
mod verbatim;

use std::collections::HashMap;
use std::path::Path;

use glam::{DVec3, Vec2};

use self::ahead::ahead;
use self::materials::Library;
use self::nesting::Nesting;
use self::outline::{Outline, PartOutline};
use self::plain::{LineFeed, plain_lines};
use crate::analysis::{ModelBuilder, PartSource};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::io::{Reader, stem};
use crate::options::{ModelOptions, Split};
use crate::scene::{AxesClaim, Mesh};

/// How Blender's older exporter begins a file. It writes each object as `Object_Mesh`.
const OLD_BLENDER: &str = "# Blender v";
/// A header is looked for in this many lines.
const HEADER_LINES: usize = 8;

/// A part with its triangles.
struct ObjPart<'a> {
    name: &'a str,
    alias: Option<&'a str>,
    /// How many `o` lines its faces stand under.
    objects: usize,
    meshes: Vec<Mesh>,
}

pub(crate) fn read(
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let text = reader.text(path)?;
    let file_name = stem(path);
    let header: String = text.lines().take(HEADER_LINES).filter(|line| line.starts_with('#')).collect();
    builder.axes.push(AxesClaim::of_header(&header));
    if !options.regions.is_empty() {
        let mesh = bare::surface(&text, &mut builder.labelling);
        return mesh
            .and_then(|mesh| builder.add(&file_name, vec![mesh]))
            .map_err(|cause| Error::file(path, cause));
    }
    let outline = Outline::of(&text);
    builder.has_room(outline.face_count()).map_err(|cause| Error::file(path, cause))?;
    let parts = outline.parts(options.split, &file_name);
    let mut meshes =
        parse_meshes(&text, &outline, &parts).map_err(|cause| Error::file(path, cause))?.into_iter();

    builder.authorship.joins_mesh_names |= text.starts_with(OLD_BLENDER);
    if outline.has_undrawn && !parts.is_empty() {
        reader.warnings.about(path, "its points, lines and free-form surfaces are not drawn");
    }

    let mut library = Library::default();
    for names in &outline.libraries {
        library.add(reader, path, names);
    }
    let parts = parts.iter().map(|part| {
        let with_materials = part.meshes.iter().zip(&mut meshes).map(|(wanted, mesh)| {
            let material = library.material(wanted.material, path, &mut reader.warnings);
            Mesh { material, ..mesh }
        });
        ObjPart {
            name: part.name,
            alias: part.alias,
            objects: part.objects,
            meshes: with_materials.collect(),
        }
    });
    let parts: Vec<ObjPart> = parts.collect();
    let may_nest = options.split != Split::Material && !options.keeps_old_rules() && !parts.is_empty();
    let nesting = if may_nest { Nesting::of(&parts, &header) } else { None };
    builder.has_nested_obj |= nesting.is_some();
    let added = match nesting {
        Some(nesting) => nesting.add(parts, options.depth, builder),
        None => add_side_by_side(parts, builder),
    };
    added.map_err(|cause| Error::file(path, cause))
}

fn add_side_by_side(parts: Vec<ObjPart>, builder: &mut ModelBuilder) -> Result<(), String> {
    let mut alias_uses: HashMap<&str, usize> = HashMap::new();
    for alias in parts.iter().filter_map(|part| part.alias) {
        *alias_uses.entry(alias).or_default() += 1;
    }
    for part in parts {
        // An object that many parts lie in names none of them.
        let alias = part.alias.filter(|alias| alias_uses[alias] == 1).map(str::to_owned);
        let node = builder.add_source_node(Some(part.name), None);
        let are_apart = part.meshes.iter().all(|mesh| has_separate_pieces(mesh, part.objects));
        let copies = if are_apart { part.objects } else { 1 };
        builder.add_part(PartSource { alias, copies, ..PartSource::new(part.name, node) }, part.meshes)?;
    }
    Ok(())
}

/// Whether each of `count` equal runs of triangles has vertices of its own. An object that is only taken up
/// again shares some.
fn has_separate_pieces(mesh: &Mesh, count: usize) -> bool {
    let pieces = mesh.triangles.chunks((mesh.triangles.len() / count).max(1)).map(<[_]>::as_flattened);
    // Vertices are numbered as they are first used.
    pieces.clone().zip(pieces.skip(1)).all(|(earlier, later)| earlier.iter().max() < later.iter().min())
}

/// The meshes of all the parts, in their order.
fn parse_meshes<'a>(
    text: &'a str,
    outline: &'a Outline,
    parts: &'a [PartOutline],
) -> Result<Vec<Mesh>, String> {
    let wanted = parts.iter().flat_map(|part| &part.meshes);
    let mut meshes = vec![Mesh::default(); wanted.clone().count()];
    let options = tobj::LoadOptions { single_index: true, ..tobj::LoadOptions::default() };
    let (pieces, _) = std::thread::scope(|scope| {
        let mut feed = LineFeed::new(ahead(scope, move || plain_lines(text, outline, wanted)));
        // The feed holds no `mtllib` line, so no library is asked for.
        let loaded = tobj::load_obj_buf(&mut feed, &options, |_| Err(tobj::LoadError::OpenFileFailed));
        loaded.map_err(|error| feed.explain(error))
    })?;
    for piece in pieces {
        if let Ok(number) = piece.name.parse::<usize>() {
            append(&mut meshes[number], &piece.mesh);
        }
    }
    for mesh in &mut meshes {
        if mesh.colors.iter().all(|&color| color == Color::WHITE) {
            mesh.colors.clear();
        }
    }
    Ok(meshes)
}

fn vectors(numbers: &[f64]) -> impl Iterator<Item = DVec3> {
    numbers.as_chunks().0.iter().copied().map(DVec3::from_array)
}

/// Exporters write channels either up to 1 or up to 255.
fn vertex_color(rgb: DVec3) -> Color {
    let rgb = rgb.as_vec3();
    let full = if rgb.max_element() > 1.0 { 255.0 } else { 1.0 };
    Color::from_unit((rgb / full).extend(1.0))
}

fn append(mesh: &mut Mesh, piece: &tobj::Mesh) {
    let base = mesh.positions.len() as u32;
    mesh.positions.extend(vectors(&piece.positions));
    mesh.normals.extend(vectors(&piece.normals).map(|normal| normal.as_vec3()));
    mesh.colors.extend(vectors(&piece.vertex_color).map(vertex_color));
    mesh.uvs.extend(piece.texcoords.as_chunks().0.iter().map(|&[u, v]| Vec2::new(u as f32, 1.0 - v as f32)));

    let indices: Vec<u32> = piece.indices.iter().map(|index| index + base).collect();
    let mut rest = indices.as_slice();
    // `tobj` lists no corner counts where all faces are triangles.
    let mut corner_counts = piece.face_arities.iter();
    while let Some(face) = rest.split_off(..*corner_counts.next().unwrap_or(&3) as usize) {
        mesh.add_polygon(face);
    }
}
