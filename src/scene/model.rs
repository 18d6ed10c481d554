//! A 3D model as the renderers want it.

use std::ops::Range;
use std::sync::Arc;

use glam::{Affine3A, DAffine3, DVec3, Vec3, Vec4};
use mixlabel_core::ids::PartId;

use super::groups::GroupTree;
use super::moments::Moments;
use super::nodes::NodeTree;
use super::posture::Posture;
use super::{Annotation, BoundingBox, Joint, PartEntry, PartTable, Rig, StoredMesh, Texture};
use crate::color::Color;
use crate::timing::Stage;

/// Both of two surfaces may move when they are simplified, so each gets this share of the gap between them.
pub(crate) const SHARE_OF_CLEARANCE: f32 = 0.5;

/// One appearance of a stored mesh.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instance {
    pub mesh: usize,
    /// The node that carries it along, if any.
    pub node: Option<usize>,
    /// From the stored vertices to where they are shown. It turns, moves and scales evenly, but never mirrors.
    pub matrix: Affine3A,
    /// If a clip can change its shape, its position among the rig's pliable meshes.
    pub pliable: Option<usize>,
}

/// The instances of one part that share a material.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub part: usize,
    pub instances: Vec<Instance>,
    pub color: Vec4,
    pub texture: Option<usize>,
    pub cutoff: f32,
    pub blends: bool,
    pub is_single_sided: bool,
    /// Whether it is the wall of a room, which is not drawn from behind.
    pub is_wall: bool,
}

/// How the file colours a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Paint {
    Bare,
    Plain(Color),
    /// With a texture, or several colours.
    Varied,
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub id: PartId,
    pub name: String,
    /// The best name that the file holds for it, tidied.
    pub text: String,
    /// The text that the user has picked from the file, in place of any name.
    pub picked_text: Option<String>,
    pub annotation: Option<Box<Annotation>>,
    /// How many copies of one shape it holds, and the moments of one of them.
    pub quantity: u32,
    pub moments: Moments,
    pub paint: Paint,
    pub is_invisible: bool,
    /// Whether it lies far from the rest of the model, and so outside the unit sphere.
    pub is_stray: bool,
    pub batches: Range<usize>,
    /// One more batch, which closes it where it is cut.
    pub cap: Option<usize>,
    pub bounds: BoundingBox,
    /// Whether it has flat faces, as machined parts do. On others, sharp angles are noise.
    pub has_creases: bool,
    /// How far it steps back from the eye, to make way for smaller parts that lie in its surface.
    pub setback: f32,
    /// How near another part's surface runs along its own. A coarser level must not reach through that.
    pub clearance: f32,
}

impl Part {
    /// The indices of all the batches that are drawn for it.
    pub fn batches_with_cap(&self) -> impl Iterator<Item = usize> + use<> {
        self.batches.clone().chain(self.cap)
    }
}

/// A named empty node of a file.
#[derive(Clone, Debug)]
pub(crate) struct NodePoint {
    pub name: String,
    /// In the file's coordinates.
    pub position: DVec3,
    /// The node that a clip moves it with.
    pub node: Option<usize>,
    /// With one, it is a point whatever the settings say.
    pub annotation: Option<Annotation>,
}

/// What tidying did to the names, for the notes to the user.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tidying {
    /// A phrase for each kind of change.
    pub changes: Vec<String>,
    /// The parts that the file has no name for.
    pub nameless: Vec<usize>,
    pub has_real_names: bool,
}

/// Vertices are moved and scaled into the unit sphere, so that a model far from the origin, tiny
/// or huge keeps its precision. Only stray and invisible parts may lie outside it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// In order of id.
    pub parts: Vec<Part>,
    /// The file's assemblies and components.
    pub groups: GroupTree,
    pub batches: Vec<Batch>,
    /// Posed copies of a model share these, and add those that have changed their shape.
    pub meshes: Vec<Arc<StoredMesh>>,
    pub nodes: Arc<NodeTree>,
    pub textures: Vec<Texture>,
    /// The centre and the radius of that sphere in the file's coordinates.
    pub centre: DVec3,
    pub radius: f64,
    /// The length of the file's unit, if the file states it.
    pub metres_a_unit: Option<f64>,
    pub posture: Posture,
    /// Whether it shows a patient whose sides are known.
    pub is_patient: bool,
    pub joints: Vec<Joint>,
    pub rig: Arc<Rig>,
    pub node_points: Vec<NodePoint>,
    pub tidying: Tidying,
    /// For each part, those that it touches.
    pub contacts: Vec<Vec<usize>>,
    /// Whether the file gives all parts one look.
    pub is_uniform: bool,
    /// Whether it is from an OBJ file whose groups lie in each other.
    pub has_nested_obj: bool,
    /// The time that each step of building it took.
    pub stages: Vec<Stage>,
}

impl Model {
    pub fn part_table(&self, raw_names: bool) -> PartTable {
        let entries = self.parts.iter().map(|part| {
            let mut raw =
                PartEntry { hidden: part.is_invisible, ..PartEntry::new(part.id.into(), &part.name) };
            if let Some(annotation) = &part.annotation {
                raw.apply(&annotation.edit());
            }
            match &part.picked_text {
                Some(text) => PartEntry { text: text.clone(), ..raw },
                None if raw_names => raw,
                None => PartEntry { text: part.text.clone(), ..raw },
            }
        });
        PartTable { entries: entries.collect(), groups: self.groups.clone() }
    }

    /// Where the part with this id is among the parts.
    pub fn position(&self, id: u32) -> Option<usize> {
        self.parts.binary_search_by_key(&id, |part| part.id.into()).ok()
    }

    pub fn part(&self, id: u32) -> Option<&Part> {
        self.position(id).map(|index| &self.parts[index])
    }

    pub fn has_creases(&self, id: u32) -> bool {
        self.part(id).is_some_and(|part| part.has_creases)
    }

    /// Whether most of its parts have flat faces.
    pub fn is_machined(&self) -> bool {
        2 * self.parts.iter().filter(|part| part.has_creases).count() > self.parts.len()
    }

    /// From the file's coordinates into the unit sphere.
    pub fn local(&self, point: DVec3) -> DVec3 {
        (point - self.centre) / self.radius
    }

    /// From the unit sphere back to the file's coordinates.
    pub fn in_file(&self, point: DVec3) -> DVec3 {
        point * self.radius + self.centre
    }

    /// A part's batches, without its cap.
    pub fn batches_of(&self, part: &Part) -> &[Batch] {
        &self.batches[part.batches.clone()]
    }

    /// A part's instances, without its cap.
    pub fn instances_of(&self, part: &Part) -> impl Iterator<Item = &Instance> + use<'_> {
        self.batches_of(part).iter().flat_map(|batch| &batch.instances)
    }

    pub fn mesh(&self, instance: &Instance) -> &StoredMesh {
        &self.meshes[instance.mesh]
    }

    pub fn triangle_count<'a>(&self, instances: impl IntoIterator<Item = &'a Instance>) -> usize {
        instances.into_iter().map(|instance| self.mesh(instance).triangles.len()).sum()
    }

    pub fn vertex_count<'a>(&self, instances: impl IntoIterator<Item = &'a Instance>) -> usize {
        instances.into_iter().map(|instance| self.mesh(instance).vertices.len()).sum()
    }

    /// The corners of one of an instance's triangles, where they are shown.
    #[inline]
    pub fn face(&self, instance: &Instance, triangle: [u32; 3]) -> [Vec3; 3] {
        let [a, b, c] = self.mesh(instance).face(triangle);
        let matrix = instance.matrix;
        [matrix.transform_point3(a), matrix.transform_point3(b), matrix.transform_point3(c)]
    }

    /// The corners of every triangle of these instances.
    pub fn faces<'a>(
        &'a self,
        instances: impl IntoIterator<Item = &'a Instance>,
    ) -> impl Iterator<Item = [Vec3; 3]> {
        self.some_faces(instances, 1)
    }

    /// The corners of every `stride`-th triangle of these instances.
    pub fn some_faces<'a>(
        &'a self,
        instances: impl IntoIterator<Item = &'a Instance>,
        stride: usize,
    ) -> impl Iterator<Item = [Vec3; 3]> {
        let mut passed = 0;
        instances.into_iter().flat_map(move |instance| {
            let triangles = every_nth(&self.mesh(instance).triangles, stride, &mut passed);
            triangles.map(move |&triangle| self.face(instance, triangle))
        })
    }

    /// Every `stride`-th vertex of these instances, where it is shown.
    pub fn points<'a>(
        &'a self,
        instances: impl IntoIterator<Item = &'a Instance>,
        stride: usize,
    ) -> impl Iterator<Item = Vec3> {
        let mut passed = 0;
        instances.into_iter().flat_map(move |instance| {
            let vertices = every_nth(&self.mesh(instance).vertices, stride, &mut passed);
            vertices.map(|vertex| instance.matrix.transform_point3(vertex.position))
        })
    }

    /// The box around these instances.
    pub fn bounds<'a>(&self, instances: impl IntoIterator<Item = &'a Instance>) -> BoundingBox {
        BoundingBox::around(
            instances.into_iter().map(|instance| self.mesh(instance).bounds_under(instance.matrix)),
        )
    }

    /// The same transform, for points in the unit sphere in place of the file's coordinates.
    pub fn in_sphere(&self, transform: DAffine3) -> Affine3A {
        let translation = self.local(transform.transform_point3(self.centre));
        Affine3A::from_mat3_translation(transform.matrix3.as_mat3(), translation.as_vec3())
    }

    /// The batch with the most triangles, which gives a part its usual colour.
    pub fn main_batch(&self, part: &Part) -> Option<&Batch> {
        self.batches_of(part).iter().max_by_key(|batch| self.triangle_count(&batch.instances))
    }
}

/// Every `stride`-th item of a list that goes on from `passed` earlier items, to which it adds its own.
fn every_nth<'a, T>(
    list: &'a [T],
    stride: usize,
    passed: &mut usize,
) -> impl Iterator<Item = &'a T> + use<'a, T> {
    let first = passed.next_multiple_of(stride) - *passed;
    *passed += list.len();
    list[first.min(list.len())..].iter().step_by(stride)
}

/// The least and the greatest corner of the box around some points.
pub(crate) fn corners(points: impl Iterator<Item = DVec3>) -> Option<[DVec3; 2]> {
    points.map(|point| [point; 2]).reduce(|[low, high], [point, _]| [low.min(point), high.max(point)])
}
