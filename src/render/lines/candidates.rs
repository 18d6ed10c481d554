//! The segments that may become lines: contours, sharp edges, borders, cuts, hatching, and where one surface enters another.

use glam::{DVec3, Vec3, Vec3Swizzles};
use mixlabel_core::geometry::Rect;

use super::facets::{EDGE_ON, Facet, Facets};
use super::projection::{Corner, Layer, Projection};
use crate::analysis::{HATCH_LINE, MeshEdge, Topology};

/// Facets do not enter each other unless one reaches this many pixels through the other.
const PIERCING: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    /// Two faces of a machined part meet at an angle.
    SharpEdge,
    /// A smooth surface turns away from the eye.
    Contour,
    /// A surface ends, is cut, or enters another.
    Border,
    Hatch,
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// On the page, with their depths.
    pub ends: [Vec3; 2],
    pub cause: Cause,
    /// The position of its draw.
    pub draw: u32,
}

/// What one draw puts on the page.
#[derive(Default)]
pub(super) struct Projected {
    pub facets: Vec<Facet>,
    pub candidates: Vec<Candidate>,
}

/// Whether the triangles beside an edge fold over each other on the page. It holds for corners behind the eye too.
fn is_contour(projection: &Projection, ends: [Corner; 2], wings: [Corner; 2]) -> bool {
    let half = projection.pose.size.as_dvec2() / 2.0;
    let homogeneous = |corner: Corner| {
        let clip = corner.clip.as_dvec4();
        DVec3::new(clip.x * half.x, clip.y * half.y, clip.w)
    };
    let line = homogeneous(ends[0]).cross(homogeneous(ends[1]));
    let sides = wings.map(homogeneous).map(|wing| {
        let distance = line.dot(wing) / (line.xy().length() * wing.z.abs());
        if distance.abs() > EDGE_ON.into() { distance.signum() } else { 0.0 }
    });
    sides[0] + sides[1] != 0.0
}

/// The pieces of a hatch's lines on one triangle of a cap. `phases` count the hatch's periods at the corners.
fn hatch_pieces(positions: [Vec3; 3], phases: [f32; 3]) -> impl Iterator<Item = [Vec3; 2]> {
    let phases = phases.map(|phase| phase - HATCH_LINE / 2.0);
    let first = phases.into_iter().fold(f32::MAX, f32::min).ceil() as i32;
    let last = phases.into_iter().fold(f32::MIN, f32::max).floor() as i32;
    (first..=last).filter_map(move |line| {
        let mut crossings = [[0, 1], [1, 2], [2, 0]].into_iter().filter_map(|[from, to]| {
            let [start, end] = [from, to].map(|corner| phases[corner] - line as f32);
            ((start < 0.0) != (end < 0.0)).then(|| positions[from].lerp(positions[to], start / (start - end)))
        });
        Some([crossings.next()?, crossings.next()?])
    })
}

impl Projected {
    /// `position` is that of the draw.
    pub fn of(projection: &Projection, position: u32, topology: &Topology) -> Self {
        let Projection { pose, draw, layer, .. } = *projection;
        let mesh = pose.mesh(draw);
        let corners: Vec<Corner> =
            mesh.vertices.iter().map(|vertex| projection.corner(vertex.position)).collect();
        let corner = |index: u32| corners[index as usize];
        let page = Rect::of_size(pose.size).grown(1.0);
        let mut projected = Self::default();
        let mut propose = |ends: Option<[Vec3; 2]>, cause: Cause| {
            projected.candidates.extend(ends.map(|ends| Candidate { ends, cause, draw: position }));
        };

        let is_hatched = pose.is_cap(draw) && layer == Layer::Solid;
        for (&triangle, &shell) in mesh.triangles.iter().zip(&topology.shells) {
            projection.triangles(triangle.map(corner), |mut corners| {
                // With y down, a front face is wound anticlockwise.
                let Some(area) = Facet::signed_area(corners).filter(|&area| area < 0.0 || draw.culls == 0)
                else {
                    return;
                };
                if area < 0.0 {
                    corners.swap(1, 2);
                }
                if Rect::bounding(corners.map(Vec3::xy)).overlaps(page) {
                    projected.facets.push(Facet { corners, id: draw.id, layer, shell: [position, shell] });
                }
            });
            propose(projection.cut_edge(triangle.map(corner)), Cause::Border);
            if is_hatched {
                let vertices = triangle.map(|index| mesh.vertices[index as usize]);
                for piece in
                    hatch_pieces(vertices.map(|vertex| vertex.position), vertices.map(|vertex| vertex.uv.x))
                {
                    propose(projection.segment(piece.map(|end| projection.corner(end))), Cause::Hatch);
                }
            }
        }

        let has_creases = layer == Layer::Solid && pose.model.has_creases(draw.id);
        for &MeshEdge { ends, wings, is_sharp } in &topology.edges {
            let cause = match wings {
                None => Cause::Border,
                Some(_) if is_sharp && has_creases => Cause::SharpEdge,
                Some(wings) if is_contour(projection, ends.map(corner), wings.map(corner)) => Cause::Contour,
                Some(_) => continue,
            };
            propose(projection.segment(ends.map(corner)), cause);
        }
        projected
    }
}

/// The segment along which one facet passes through another.
fn piercing(facet: &Facet, other: &Facet, depth_unit: f64) -> Option<[Vec3; 2]> {
    let corners = facet.corners.map(|corner| corner.as_dvec3());
    let heights = corners.map(|corner| (corner.z - other.depth_at(corner.xy())) * depth_unit);
    if heights.iter().all(|&height| height < PIERCING) || heights.iter().all(|&height| height > -PIERCING) {
        return None;
    }
    let mut crossings = [[0, 1], [1, 2], [2, 0]].into_iter().filter_map(|[from, to]| {
        let [start, end] = [heights[from], heights[to]];
        ((start < 0.0) != (end < 0.0)).then(|| corners[from].lerp(corners[to], start / (start - end)))
    });
    let ends = [crossings.next()?, crossings.next()?];
    let span = other.span_over(ends);
    (!span.is_empty()).then(|| [span.start, span.end].map(|share| ends[0].lerp(ends[1], share).as_vec3()))
}

/// Where a facet enters those of the shells before its own.
pub(super) fn piercings(
    facets: &Facets,
    facet: &Facet,
    projection: &Projection,
) -> impl Iterator<Item = Candidate> {
    let bounds = facet.bounds();
    let depth_unit = f64::from(projection.depth_unit(bounds.centre().z));
    let near = facets.tree.find(move |other| other.meets(bounds)).map(|index| &facets.all[index]);
    let others = near.filter(|other| other.shell < facet.shell);
    others.filter_map(move |other| {
        // A ghost's outline runs where it enters a solid part, whose own outline does not.
        let owner = if other.layer == Layer::Ghost { other } else { facet };
        Some(Candidate {
            ends: piercing(facet, other, depth_unit)?,
            cause: Cause::Border,
            draw: owner.shell[0],
        })
    })
}
