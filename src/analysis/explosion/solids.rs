//! The rigid bodies of an assembly, and their triangles as seen along any axis.

use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use glam::{Affine3A, Mat3, Vec3};
use hashbrown::HashMap;
use rayon::prelude::*;

use super::form::{Axes, Form};
use crate::analysis::copies::{Shape, kinds};
use crate::analysis::rays::{Hit, Lattice};
use crate::scene::{BoundingBox, BoxTree, Instance, Model, Moments};

const MAX_SEARCHED_ORGANS: usize = 40;

/// Answers that are worth keeping, shared between threads.
#[derive(Debug)]
pub(super) struct Memo<Key, Value>(Mutex<HashMap<Key, Value>>);

impl<Key: Eq + Hash, Value: Clone> Memo<Key, Value> {
    pub fn new() -> Self {
        Self(Mutex::new(HashMap::new()))
    }

    pub fn get(&self, key: &Key) -> Option<Value> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(key).cloned()
    }

    pub fn set(&self, key: Key, value: Value) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(key, value);
    }

    pub fn get_or(&self, key: Key, work_out: impl FnOnce() -> Value) -> Value {
        self.get(&key).unwrap_or_else(|| {
            let value = work_out();
            self.set(key, value.clone());
            value
        })
    }
}

/// Parts that never come apart.
#[derive(Debug)]
pub(super) struct Body {
    /// The largest first.
    pub parts: Vec<usize>,
    pub bounds: BoundingBox,
    /// The area of its surface, which is its size at any tilt.
    pub area: f32,
    /// Copies have the same kind.
    pub kind: usize,
    /// The axes of its flat faces.
    pub frame: Option<[usize; 3]>,
    pub round_axis: Option<usize>,
}

/// A body as it is seen along an axis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outline {
    /// With the axis as z.
    pub bounds: BoundingBox,
    /// The area that faces one way along the axis.
    pub area: f32,
}

#[derive(Debug)]
pub(super) struct Solids {
    pub model: Arc<Model>,
    /// The largest first.
    pub bodies: Vec<Body>,
    pub axes: Axes,
    /// Whether the bodies are many and mostly not machined, as organs are. Those lock each other every way, so a
    /// thorough search for a way out would take minutes and find none.
    pub is_organic: bool,
    /// Over the bodies.
    pub tree: BoxTree,
    /// Over the triangles of each stored mesh.
    mesh_trees: Vec<OnceLock<BoxTree>>,
    outlines: Memo<(usize, usize), Outline>,
}

impl Solids {
    /// Each list of parts becomes a body.
    pub fn new(model: Arc<Model>, mut bodies: Vec<Vec<usize>>) -> Self {
        let area_of = |part: usize| model.parts[part].moments.area as f32 * model.parts[part].quantity as f32;
        let total_area = |parts: &[usize]| parts.iter().map(|&part| area_of(part)).sum::<f32>();
        for parts in &mut bodies {
            parts.sort_by(|&a, &b| area_of(b).total_cmp(&area_of(a)));
        }
        bodies.sort_by(|a, b| total_area(b).total_cmp(&total_area(a)));

        let main_parts = bodies.par_iter().map(|parts| &model.parts[parts[0]]);
        let forms: Vec<Form> =
            main_parts.map(|part| Form::of(model.faces(model.instances_of(part)), part.moments)).collect();
        let mut axes = Axes::new();
        let frames: Vec<_> = forms.iter().map(|form| form.frame.map(|frame| axes.add_frame(frame))).collect();

        let moments = |parts: &[usize]| Moments::total(parts.iter().map(|&part| model.parts[part].moments));
        let shapes: Vec<Shape> = bodies.iter().map(|parts| Shape::of(moments(parts))).collect();
        let mut bodies: Vec<Body> = (bodies.into_iter().zip(forms).zip(frames))
            .map(|((parts, form), frame)| Body {
                bounds: BoundingBox::around(parts.iter().map(|&part| model.parts[part].bounds)),
                area: total_area(&parts),
                kind: 0,
                frame,
                round_axis: axes.add_round(form),
                parts,
            })
            .collect();
        for (kind, copies) in kinds(&shapes).into_iter().enumerate() {
            copies.into_iter().for_each(|body| bodies[body].kind = kind);
        }
        Self {
            tree: BoxTree::new(bodies.iter().map(|body| body.bounds)),
            mesh_trees: model.meshes.iter().map(|_| OnceLock::new()).collect(),
            outlines: Memo::new(),
            is_organic: bodies.len() > MAX_SEARCHED_ORGANS && !model.is_machined(),
            model,
            bodies,
            axes,
        }
    }

    fn instances(&self, body: usize) -> impl Iterator<Item = &Instance> {
        self.bodies[body].parts.iter().flat_map(|&part| self.model.instances_of(&self.model.parts[part]))
    }

    /// The box around a body after a rotation.
    pub fn turned_bounds(&self, body: usize, rotation: Mat3) -> BoundingBox {
        BoundingBox::around(self.instances(body).map(|instance| {
            self.model.mesh(instance).bounds_under(Affine3A::from_mat3(rotation) * instance.matrix)
        }))
    }

    pub fn outline(&self, body: usize, axis: usize) -> Outline {
        self.outlines.get_or((body, axis), || {
            let rotation = self.axes.rotation(axis);
            let along = rotation.row(2);
            let facing = |[a, b, c]: [Vec3; 3]| (b - a).cross(c - a).dot(along).abs() / 2.0;
            let both_ways: f32 = self.model.faces(self.instances(body)).map(facing).sum();
            Outline { bounds: self.turned_bounds(body, rotation), area: both_ways / 2.0 }
        })
    }

    /// A body's triangles after a rotation, at least those whose boxes then pass `test`.
    pub fn faces_where(
        &self,
        body: usize,
        rotation: Mat3,
        test: impl Fn(BoundingBox) -> bool + Copy,
    ) -> impl Iterator<Item = [Vec3; 3]> {
        self.instances(body).flat_map(move |instance| {
            let mesh = self.model.mesh(instance);
            let corners = |triangle: [u32; 3]| triangle.map(|index| mesh.vertices[index as usize].position);
            let tree = self.mesh_trees[instance.mesh].get_or_init(|| {
                BoxTree::new(mesh.triangles.iter().map(|&triangle| BoundingBox::of(corners(triangle))))
            });
            let matrix = Affine3A::from_mat3(rotation) * instance.matrix;
            let found = tree.find(move |bounds| test(bounds.transformed(matrix)));
            found.map(move |index| {
                corners(mesh.triangles[index]).map(|corner| matrix.transform_point3(corner))
            })
        })
    }

    /// Adds where the rays of a lattice meet a body after a rotation.
    pub fn add_hits(&self, body: usize, rotation: Mat3, lattice: Lattice, hits: &mut Vec<Hit>) {
        for face in self.faces_where(body, rotation, |bounds| lattice.has_ray_in(bounds)) {
            lattice.add_hits(body, face, hits);
        }
    }
}
