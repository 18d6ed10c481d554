//! The faces of a COLLADA mesh. Each corner has an index of its own into each list of numbers.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2};

use super::{Library, address};
use crate::color::Color;
use crate::import::xml::Element;
use crate::scene::{MAX_CORNERS, Mesh, strip_triangles};

/// No corner has more indices than this.
const MAX_OFFSET: usize = 64;
const KINDS_OF_FACES: [&str; 5] = ["triangles", "polylist", "polygons", "trifans", "tristrips"];

/// The faces of one material.
pub(super) struct Primitive {
    pub mesh: Arc<Mesh>,
    /// What the node that shows it calls that material.
    pub symbol: Option<String>,
}

struct Source {
    numbers: Vec<f64>,
    /// How many belong to one entry.
    stride: usize,
}

impl Source {
    fn read(source: &Element) -> Result<Self, String> {
        let array = source.child("float_array").ok_or_else(|| source.fault("a source has no numbers"))?;
        let mut numbers = array.numbers()?;
        if array.number_in("count")?.is_some_and(|count: usize| count > numbers.len()) {
            return Err(array.fault("an array has fewer numbers than it claims"));
        }
        let Some(accessor) = source.below(&["technique_common", "accessor"]) else {
            return Ok(Self { numbers, stride: 3 });
        };
        numbers.drain(..accessor.number_in("offset")?.unwrap_or(0).min(numbers.len()));
        Ok(Self { numbers, stride: accessor.number_in("stride")?.unwrap_or(1) })
    }
}

#[derive(Clone)]
struct Input {
    /// Which of a corner's indices is for it.
    offset: usize,
    source: Rc<Source>,
}

impl Input {
    fn entry<const N: usize>(&self, corner: &[usize]) -> Result<[f64; N], String> {
        let index = corner[self.offset];
        let numbers =
            index.checked_mul(self.source.stride).and_then(|start| self.source.numbers.get(start..));
        numbers
            .and_then(<[f64]>::first_chunk)
            .copied()
            .ok_or_else(|| format!("index {index} is out of range"))
    }
}

/// The first input of each kind.
#[derive(Default)]
struct Inputs {
    position: Option<Input>,
    normal: Option<Input>,
    uv: Option<Input>,
    color: Option<Input>,
    indices_a_corner: usize,
}

struct MeshReader<'a> {
    library: &'a Library<'a>,
    /// By their addresses.
    sources: HashMap<usize, Rc<Source>>,
}

impl MeshReader<'_> {
    fn add_input(&mut self, input: &Element, offset: usize, inputs: &mut Inputs) -> Result<(), String> {
        let slot = match &*input.required("semantic")? {
            "POSITION" => &mut inputs.position,
            "NORMAL" => &mut inputs.normal,
            "TEXCOORD" => &mut inputs.uv,
            "COLOR" => &mut inputs.color,
            _ => return Ok(()),
        };
        if slot.is_some() {
            return Ok(());
        }
        let element = self.library.follow(input, "source", &["source"])?;
        let source = match self.sources.get(&address(element)) {
            Some(known) => known.clone(),
            None => Rc::new(Source::read(element)?),
        };
        self.sources.insert(address(element), source.clone());
        // Exporters declare coordinates for textures that they then leave empty.
        *slot = (!source.numbers.is_empty()).then_some(Input { offset, source });
        Ok(())
    }

    fn inputs(&mut self, faces: &Element) -> Result<Inputs, String> {
        let mut inputs = Inputs::default();
        for input in faces.all("input") {
            let offset = input.number_in("offset")?.unwrap_or(0);
            if offset > MAX_OFFSET {
                return Err(input.fault(format_args!("an offset is over {MAX_OFFSET}, the limit")));
            }
            inputs.indices_a_corner = inputs.indices_a_corner.max(offset + 1);
            if input.required("semantic")? == "VERTEX" {
                for shared in self.library.follow(input, "source", &["vertices"])?.all("input") {
                    self.add_input(shared, offset, &mut inputs)?;
                }
            } else {
                self.add_input(input, offset, &mut inputs)?;
            }
        }
        Ok(inputs)
    }
}

fn check_corner_count(count: usize) -> Result<(), String> {
    if count > MAX_CORNERS {
        return Err(format!("a face has more than {MAX_CORNERS} corners, the limit"));
    }
    Ok(())
}

/// Gives each different corner a vertex.
struct FaceReader {
    inputs: Inputs,
    mesh: Mesh,
    /// By the indices of the four inputs.
    vertices: hashbrown::HashMap<[Option<usize>; 4], u32>,
}

impl FaceReader {
    fn vertex(&mut self, corner: &[usize]) -> Result<u32, String> {
        let Inputs { position, normal, uv, color, .. } = &self.inputs;
        let key = [position, normal, uv, color].map(|input| input.as_ref().map(|input| corner[input.offset]));
        if let Some(&known) = self.vertices.get(&key) {
            return Ok(known);
        }
        let mesh = &mut self.mesh;
        mesh.positions.push(position.as_ref().ok_or("its faces have no positions")?.entry(corner)?.into());
        if let Some(normal) = normal {
            mesh.normals.push(DVec3::from(normal.entry(corner)?).as_vec3());
        }
        if let Some(uv) = uv {
            let [u, v] = uv.entry(corner)?;
            mesh.uvs.push(Vec2::new(u as f32, 1.0 - v as f32));
        }
        if let Some(color) = color {
            mesh.colors.push(Color::from_unit(DVec3::from(color.entry(corner)?).as_vec3().extend(1.0)));
        }
        let vertex = mesh.positions.len() as u32 - 1;
        self.vertices.insert(key, vertex);
        Ok(vertex)
    }

    /// The vertices of the corners that one `<p>` lists.
    fn corners(&mut self, list: &Element) -> Result<Vec<u32>, String> {
        let indices: Vec<usize> = list.numbers()?;
        let each = self.inputs.indices_a_corner.max(1);
        if !indices.len().is_multiple_of(each) {
            return Err(list.fault("a list of indices ends in the middle of a corner"));
        }
        indices.chunks(each).map(|corner| self.vertex(corner).map_err(|cause| list.fault(cause))).collect()
    }

    fn add_polygon(&mut self, corners: &[u32]) -> Result<(), String> {
        check_corner_count(corners.len())?;
        self.mesh.add_polygon(corners);
        Ok(())
    }

    fn add_holed_polygon(&mut self, holed: &Element) -> Result<(), String> {
        let outline =
            self.corners(holed.child("p").ok_or_else(|| holed.fault("a polygon has no outline"))?)?;
        let holes = holed.all("h").map(|hole| self.corners(hole)).collect::<Result<Vec<_>, _>>()?;
        check_corner_count(outline.len() + holes.iter().map(Vec::len).sum::<usize>())?;
        self.mesh.add_holed_polygon(&outline, &holes);
        Ok(())
    }

    fn add_counted_polygons(&mut self, counts: &[usize], mut corners: &[u32]) -> Result<(), String> {
        for &count in counts {
            self.add_polygon(corners.split_off(..count).ok_or("it has fewer corners than it claims")?)?;
        }
        Ok(())
    }

    fn add(&mut self, faces: &Element) -> Result<(), String> {
        for holed in faces.all("ph") {
            self.add_holed_polygon(holed)?;
        }
        for list in faces.all("p") {
            let corners = self.corners(list)?;
            let triangles = &mut self.mesh.triangles;
            match faces.name() {
                "triangles" => triangles.extend(corners.as_chunks().0),
                "trifans" => {
                    triangles.extend(corners.windows(2).skip(1).map(|edge| [corners[0], edge[0], edge[1]]));
                }
                "tristrips" => triangles.extend(strip_triangles(&corners)),
                "polylist" => {
                    let counts = faces.child("vcount").map_or(Ok(Vec::new()), Element::numbers)?;
                    self.add_counted_polygons(&counts, &corners).map_err(|cause| faces.fault(cause))?;
                }
                _ => self.add_polygon(&corners).map_err(|cause| list.fault(cause))?,
            }
        }
        let claimed: usize = faces.number_in("count")?.unwrap_or(0);
        if faces.name() == "triangles" && self.mesh.triangles.len() < claimed {
            return Err(faces.fault(format_args!(
                "it claims {claimed} triangles, and has {}",
                self.mesh.triangles.len()
            )));
        }
        Ok(())
    }
}

pub(super) fn primitives(
    mesh: &Element,
    transform: DAffine3,
    library: &Library,
) -> Result<Vec<Primitive>, String> {
    let mut mesh_reader = MeshReader { library, sources: HashMap::new() };
    let mut primitives = Vec::new();
    for faces in mesh.children.iter().filter(|child| KINDS_OF_FACES.contains(&child.name())) {
        let inputs = mesh_reader.inputs(faces)?;
        let mut face_reader =
            FaceReader { inputs, mesh: Mesh::default(), vertices: hashbrown::HashMap::new() };
        face_reader.add(faces)?;
        let symbol = faces.attribute("material").map(String::from);
        primitives.push(Primitive { mesh: Arc::new(face_reader.mesh.transformed(transform)), symbol });
    }
    Ok(primitives)
}
