//! A model as one frame shows it: from a camera, with parts recoloured, ghosted, moved or cut.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec3, Mat4, UVec2, Vec2, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use super::{Batch, Camera, Model, Roster, Viewport};
use crate::layout::Surface;

/// A plane that cuts away what lies beyond it: `x=0.5` removes the upper half in x, `-x=0.5` the lower.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Clip {
    pub axis: usize,
    pub flipped: bool,
    /// Where it lies across the model's box, from 0 to 1.
    pub at: f32,
}

impl std::str::FromStr for Clip {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.to_lowercase().replace(' ', "");
        let (axis, at) = lower.split_once('=').unwrap_or((&lower, "0.5"));
        let index = ["x", "y", "z"].iter().position(|&name| axis.trim_start_matches(['-', '+']) == name);
        match (index, at.parse::<f32>()) {
            (Some(index), Ok(at)) if (0.0..=1.0).contains(&at) => {
                Ok(Self { axis: index, flipped: axis.starts_with('-'), at })
            }
            _ => Err(format!(
                "'{text}' is not a clipping plane; write an axis and a share from 0 to 1, like x=0.5 or -z=0.3"
            )),
        }
    }
}

impl TryFrom<String> for Clip {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Clip> for String {
    fn from(clip: Clip) -> Self {
        format!("{}{}={}", if clip.flipped { "-" } else { "" }, ["x", "y", "z"][clip.axis], clip.at)
    }
}

/// How one batch is drawn. It is the instance data of `raster.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub(crate) struct Draw {
    pub color: [f32; 4],
    pub offset: Vec3,
    pub cutoff: f32,
    pub id: u32,
    /// 1 if the alpha of the texture and the vertices counts.
    pub blends: u32,
    /// 1 if their colours count; the user's colour replaces them.
    pub painted: u32,
    pub batch: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Pose {
    pub model: Arc<Model>,
    pub size: UVec2,
    pub view: Mat4,
    /// From the model to clip space.
    pub to_clip: Mat4,
    pub ortho: bool,
    /// What has a positive distance from this plane is cut away.
    pub clip: Vec4,
    pub solid: Vec<Draw>,
    pub ghosts: Vec<Draw>,
    offsets: Vec<Vec3>,
    from_clip: DMat4,
}

impl Model {
    /// How far each part moves from the middle of the model when it is exploded.
    fn offsets(&self, explode: f32) -> Vec<Vec3> {
        self.parts.iter().map(|part| (part.low + part.high) / 2.0 * explode).collect()
    }

    /// A sample of the points of the parts that are shown, for fitting a camera.
    pub fn sample(&self, roster: &Roster, explode: f32) -> Vec<DVec3> {
        const POINTS: usize = 20_000;
        let offsets = self.offsets(explode);
        let shown = self.batches.iter().filter(|batch| !roster.entries[batch.part].hidden);
        let points = shown.flat_map(|batch| {
            // A coarse part's few corners all matter.
            let stride = (self.vertices.len() / POINTS).min(batch.vertices.len() / 64).max(1);
            let offset = offsets[batch.part];
            self.vertices[batch.vertices.clone()]
                .iter()
                .step_by(stride)
                .map(move |vertex| (vertex.position + offset).as_dvec3())
        });
        let points: Vec<DVec3> = points.collect();
        if points.is_empty() { vec![DVec3::NEG_ONE, DVec3::ONE] } else { points }
    }
}

impl Pose {
    pub fn new(
        model: &Arc<Model>,
        camera: &Camera,
        viewport: Viewport,
        roster: &Roster,
        explode: f32,
        clip: Option<Clip>,
    ) -> Self {
        let offsets = model.offsets(explode);
        let (view, projection) = camera.matrices(model, f64::from(1.0 + explode), viewport);
        let (mut solid, mut ghosts) = (Vec::new(), Vec::new());
        for (index, batch) in (0..).zip(&model.batches) {
            let entry = &roster.entries[batch.part];
            let mut color =
                entry.color.map_or(batch.color, |color| color.unit().with_w(batch.color.w * color.unit().w));
            color.w = entry.opacity.unwrap_or(color.w);
            let draw = Draw {
                color: color.into(),
                offset: offsets[batch.part],
                cutoff: batch.cutoff,
                id: entry.id,
                blends: batch.blends.into(),
                painted: entry.color.is_none().into(),
                batch: index,
            };
            if !entry.hidden && color.w > 0.0 {
                if color.w < 1.0 || batch.blends { &mut ghosts } else { &mut solid }.push(draw);
            }
        }
        // Near parts first, so that most of what is hidden fails the depth test early.
        let distance = |draw: &Draw| {
            let part = &model.parts[model.batches[draw.batch as usize].part];
            -view.transform_point3((part.low.midpoint(part.high) + draw.offset).as_dvec3()).z
        };
        solid.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let clip = clip.map_or(Vec4::NEG_W, |clip| {
            let ends = model
                .parts
                .iter()
                .zip(&offsets)
                .map(|(part, offset)| (part.low + *offset, part.high + *offset));
            let (low, high) =
                ends.fold((Vec3::MAX, Vec3::MIN), |all, one| (all.0.min(one.0), all.1.max(one.1)));
            Vec3::AXES[clip.axis].extend(-low.lerp(high, clip.at)[clip.axis])
                * if clip.flipped { -1.0 } else { 1.0 }
        });
        Self {
            model: model.clone(),
            size: viewport.size,
            view: view.as_mat4(),
            to_clip: (projection * view).as_mat4(),
            from_clip: (projection * view).inverse(),
            ortho: camera.ortho,
            clip,
            solid,
            ghosts,
            offsets,
        }
    }

    pub fn looks_like(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.model, &other.model)
            && (self.size, self.to_clip, self.clip) == (other.size, other.to_clip, other.clip)
            && (&self.solid, &self.ghosts) == (&other.solid, &other.ghosts)
    }

    pub fn batch(&self, draw: &Draw) -> &Batch {
        &self.model.batches[draw.batch as usize]
    }
}

impl Surface for Pose {
    /// Casts one ray at the part's own triangles, so it works on any layer and needs no depth buffer.
    fn lift(&self, id: u32, pixel: Vec2) -> Option<Vec3> {
        let (model, index) = (&self.model, (id as usize).checked_sub(1)?);
        let (part, offset) = (model.parts.get(index)?, self.offsets[index]);
        let device = (pixel / self.size.as_vec2() * 2.0 - 1.0).as_dvec2();
        let at_depth = |depth: f64| {
            self.from_clip.project_point3(DVec3::new(device.x, -device.y, depth)).as_vec3() - offset
        };
        let (from, along) = (at_depth(1.0), at_depth(0.0) - at_depth(1.0));
        let hit = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|corner| model.vertices[corner as usize].position);
            let (across, start) = (along.cross(c - a), from - a);
            let scale = (b - a).dot(across).recip();
            let u = start.dot(across) * scale;
            if !(-0.01..=1.01).contains(&u) {
                return None;
            }
            let lifted = start.cross(b - a);
            let (v, share) = (along.dot(lifted) * scale, (c - a).dot(lifted) * scale);
            let kept = self.clip.dot((from + along * share + offset).extend(1.0)) <= 0.0;
            (v >= -0.01 && u + v <= 1.01 && share >= 0.0 && kept).then_some(share)
        };
        let triangles = model.batches[part.batches.clone()]
            .iter()
            .flat_map(|batch| &model.triangles[batch.triangles.clone()]);
        triangles.filter_map(hit).reduce(f32::min).map(|share| from + along * share)
    }

    fn project(&self, id: u32, point: Vec3) -> Option<Vec2> {
        let clip = self.to_clip * (point + *self.offsets.get((id as usize).checked_sub(1)?)?).extend(1.0);
        (clip.w > 1e-6).then(|| (Vec2::new(clip.x, -clip.y) / clip.w + 1.0) / 2.0 * self.size.as_vec2())
    }
}
