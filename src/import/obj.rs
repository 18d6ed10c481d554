//! Wavefront OBJ. It is parsed here because the crates for it merge `o` with `g`, split a part at
//! each material, and give no line numbers.

use std::collections::HashMap;
use std::path::Path;

use glam::{DVec3, Vec2, Vec3};

use super::mtl::Library;
use super::{Reader, Split, stem};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::scene::{MOST_TRIANGLES, Mesh, ModelBuilder};

const NONE: u32 = u32::MAX;
/// Triangulating a polygon takes up to quadratic time.
const MOST_CORNERS: usize = 20_000;

/// The indices of a corner's position, texture coordinates and normal.
type Corner = [u32; 3];

/// Calls `each` with the line number, the keyword and the rest of every statement.
pub(super) fn statements<E>(
    text: &str,
    mut each: impl FnMut(usize, &str, &str) -> Result<(), E>,
) -> Result<(), E> {
    let mut joined = String::new();
    for (number, line) in (1..).zip(text.lines().map(str::trim).chain([""])) {
        if let Some(start) = line.strip_suffix('\\').filter(|_| !line.starts_with('#')) {
            joined.extend([start, " "]);
            continue;
        }
        let line = if joined.is_empty() {
            line
        } else {
            joined.push_str(line);
            joined.trim()
        };
        let (keyword, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        if !keyword.is_empty() && !keyword.starts_with('#') {
            each(number, keyword, rest.trim_start())?;
        }
        joined.clear();
    }
    Ok(())
}

/// Consecutive faces of one object, group and material.
#[derive(Debug, Default)]
struct Run {
    names: [String; 3],
    triangles: Vec<[Corner; 3]>,
}

#[derive(Default)]
struct Parser {
    positions: Vec<DVec3>,
    colors: Vec<Color>,
    uvs: Vec<Vec2>,
    normals: Vec<Vec3>,
    runs: Vec<Run>,
    run: Run,
    triangles: usize,
    face: Vec<Corner>,
    /// The highest position that a face uses, and its line: faces may come before their vertices.
    highest: (u32, usize),
    libraries: Vec<String>,
}

pub(super) fn read(reader: &mut Reader, path: &Path, split: Split, builder: &mut ModelBuilder) -> Result<()> {
    let mut parser = Parser::default();
    statements(&reader.text(path)?, |line, keyword, rest| {
        parser
            .statement(line, keyword, rest)
            .map_err(|cause| Error::file(path, format_args!("line {line}: {cause}")))
    })?;
    parser.rename(0, "");
    let ((highest, line), count) = (parser.highest, parser.positions.len());
    if parser.triangles > 0 && highest as usize >= count {
        return Err(Error::file(
            path,
            format_args!(
                "line {line}: vertex index {} is out of range; there are {count} vertices",
                highest + 1
            ),
        ));
    }
    let mut library = Library::default();
    parser.libraries.iter().for_each(|names| library.add(reader, path, names));

    for (name, by_material) in parts(&parser.runs, split, &stem(path)) {
        let mesh = |(material, runs): (&str, Vec<&Run>)| {
            let found = library.materials.get(material).cloned();
            if found.is_none() && !material.is_empty() && !library.incomplete {
                reader.warnings.about(
                    path,
                    format_args!("material '{material}' is in no library; it gets a default colour"),
                );
            }
            Mesh { material: found.unwrap_or_default(), ..parser.mesh(&runs) }
        };
        builder
            .add(&name, by_material.into_iter().map(mesh).collect())
            .map_err(|cause| Error::file(path, cause))?;
    }
    Ok(())
}

/// Values grouped by key, in the order in which the keys first come up.
fn grouped<'a, T>(items: impl Iterator<Item = (&'a str, T)>) -> Vec<(&'a str, Vec<T>)> {
    let (mut groups, mut places) = (Vec::<(&str, Vec<T>)>::new(), HashMap::new());
    for (key, item) in items {
        let place = *places.entry(key).or_insert(groups.len());
        groups.extend((place == groups.len()).then(|| (key, Vec::new())));
        groups[place].1.push(item);
    }
    groups
}

type ByMaterial<'a> = Vec<(&'a str, Vec<&'a Run>)>;

fn parts<'a>(runs: &'a [Run], split: Split, file: &'a str) -> Vec<(String, ByMaterial<'a>)> {
    let varies = |kind: usize| runs.iter().any(|run| run.names[kind] != runs[0].names[kind]);
    let order = match split {
        Split::Material => [2, 2],
        Split::Group => [1, 0],
        Split::Auto if varies(1) && !varies(0) => [1, 0],
        Split::Auto | Split::Object => [0, 1],
    };
    let name = |run: &'a Run| {
        order.map(|kind| run.names[kind].as_str()).into_iter().find(|name| !name.is_empty()).unwrap_or(file)
    };
    let by_material = |runs: Vec<&'a Run>| grouped(runs.into_iter().map(|run| (run.names[2].as_str(), run)));
    grouped(runs.iter().map(|run| (name(run), run)))
        .into_iter()
        .map(|(name, runs)| (name.to_owned(), by_material(runs)))
        .collect()
}

fn words(rest: &str) -> impl Iterator<Item = &str> {
    rest.split_ascii_whitespace().take_while(|word| !word.starts_with('#'))
}

fn numbers<const N: usize>(rest: &str) -> ([f64; N], usize) {
    // Some exporters follow the system's decimal comma.
    let parsed = words(rest).map_while(|word| word.parse().or_else(|_| word.replace(',', ".").parse()).ok());
    let mut values = [0.0; N];
    let count = values.iter_mut().zip(parsed).map(|(value, number)| *value = number).count();
    (values, count)
}

impl Parser {
    fn statement(&mut self, line: usize, keyword: &str, rest: &str) -> Result<(), String> {
        match keyword {
            "v" | "V" => {
                let (values, count) = numbers::<6>(rest);
                if count < 3 {
                    return Err("a vertex needs three numbers; the file may be truncated".into());
                } else if !DVec3::from_slice(&values).is_finite() {
                    return Err("a vertex has a coordinate that is NaN or infinite".into());
                } else if count == 6 {
                    let color = DVec3::from_slice(&values[3..]).as_vec3();
                    self.colors.resize(self.positions.len(), Color::WHITE);
                    self.colors.push(Color::from_unit(
                        (color / if color.max_element() > 1.0 { 255.0 } else { 1.0 }).extend(1.0),
                    ));
                }
                self.positions.push(DVec3::from_slice(&values));
            }
            "vt" | "VT" => {
                let [u, v] = numbers(rest).0;
                self.uvs.push(Vec2::new(u as f32, 1.0 - v as f32));
            }
            "vn" | "VN" => self.normals.push(DVec3::from(numbers(rest).0).as_vec3()),
            "f" | "F" | "fo" => self.face(line, rest)?,
            "o" | "O" => self.rename(0, rest),
            "g" | "G" => self.rename(1, rest),
            _ if keyword.eq_ignore_ascii_case("usemtl") => self.rename(2, rest),
            _ if keyword.eq_ignore_ascii_case("mtllib")
                && !self.libraries.iter().any(|known| known == rest) =>
            {
                self.libraries.push(rest.to_owned());
            }
            _ => {}
        }
        Ok(())
    }

    fn rename(&mut self, kind: usize, name: &str) {
        if !self.run.triangles.is_empty() {
            self.runs.push(Run {
                names: self.run.names.clone(),
                triangles: std::mem::take(&mut self.run.triangles),
            });
        }
        name.clone_into(&mut self.run.names[kind]);
    }

    fn face(&mut self, line: usize, rest: &str) -> Result<(), String> {
        self.face.clear();
        let counts = [self.positions.len(), self.uvs.len(), self.normals.len()];
        for word in words(rest) {
            let mut corner = [NONE; 3];
            for (slot, (text, count)) in word.split('/').zip(counts).enumerate() {
                let index = text
                    .parse::<i64>()
                    .ok()
                    .map(|index| if index < 0 { index + count as i64 } else { index - 1 });
                corner[slot] = index.and_then(|index| u32::try_from(index).ok()).unwrap_or(NONE);
            }
            if corner[0] == NONE {
                return Err(format!(
                    "vertex index '{word}' is out of range or not a number; there are {} vertices so far",
                    counts[0]
                ));
            }
            if corner[0] > self.highest.0 || self.highest.1 == 0 {
                self.highest = (corner[0], line);
            }
            self.face.push(corner);
        }
        match self.face[..] {
            [a, b, c] => self.run.triangles.push([a, b, c]),
            [] | [_] | [_, _] => return Err("a face needs three corners; the file may be truncated".into()),
            _ if self.face.len() > MOST_CORNERS => {
                return Err(format!("a face has more than {MOST_CORNERS} corners, the limit"));
            }
            _ => self.polygon(),
        }
        self.triangles += self.face.len() - 2;
        if self.triangles > MOST_TRIANGLES {
            return ModelBuilder::default().has_room(self.triangles);
        }
        Ok(())
    }

    /// A fan would fill the notch of a concave polygon.
    fn polygon(&mut self) {
        let points: Option<Vec<DVec3>> =
            self.face.iter().map(|corner| self.positions.get(corner[0] as usize).copied()).collect();
        let mut order: Vec<u32> = Vec::new();
        if let Some(points) = points {
            let normal: DVec3 =
                points.windows(2).map(|pair| (pair[0] - points[0]).cross(pair[1] - points[0])).sum();
            let turn = |i: usize| {
                (points[(i + 1) % points.len()] - points[i])
                    .cross(points[(i + 2) % points.len()] - points[i])
                    .dot(normal)
            };
            if let Some(normal) = normal.try_normalize().filter(|_| (0..points.len()).any(|i| turn(i) < 0.0))
            {
                let (u, v) = normal.any_orthonormal_pair();
                let flat = points.iter().map(|&point| [u.dot(point - points[0]), v.dot(point - points[0])]);
                earcut::Earcut::new().earcut(flat, &[], &mut order);
            }
        }
        if order.is_empty() {
            order.extend((2..self.face.len() as u32).flat_map(|last| [0, last - 1, last]));
        }
        self.run.triangles.extend(
            order
                .as_chunks()
                .0
                .iter()
                .map(|triangle: &[u32; 3]| triangle.map(|index| self.face[index as usize])),
        );
    }

    /// A bad index of a normal or of texture coordinates only costs the looks, so it is let pass.
    fn mesh(&self, runs: &[&Run]) -> Mesh {
        let corners = runs.iter().flat_map(|run| run.triangles.as_flattened());
        // Sorting visits memory in order, and so scales where a hash map does not.
        let mut order: Vec<(Corner, u32)> = corners.copied().zip(0..).collect();
        order.sort_unstable();
        let mut mesh = Mesh { triangles: vec![[0; 3]; order.len() / 3], ..Mesh::default() };
        for same in order.chunk_by(|a, b| a.0 == b.0) {
            for &(_, corner) in same {
                mesh.triangles.as_flattened_mut()[corner as usize] = mesh.positions.len() as u32;
            }
            let [position, uv, normal] = same[0].0.map(|index| index as usize);
            mesh.positions.push(self.positions[position]);
            mesh.uvs.extend((!self.uvs.is_empty()).then(|| self.uvs.get(uv).copied().unwrap_or_default()));
            mesh.normals.extend(self.normals.get(normal));
            mesh.colors.extend(
                (!self.colors.is_empty()).then(|| self.colors.get(position).copied().unwrap_or(Color::WHITE)),
            );
        }
        if mesh.colors.iter().all(|&color| color == Color::WHITE) {
            mesh.colors.clear();
        }
        mesh
    }
}
