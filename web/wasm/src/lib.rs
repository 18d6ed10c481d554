//! mixlabel's core for the npm package. A frame comes as JSON and pixels, and its answer goes back as JSON.
//!
//! `web/src/core/protocol.ts` has the same messages in TypeScript.

#[cfg(target_arch = "wasm32")]
mod exports;
mod holds;
mod layers;
mod wanted;

use std::sync::Arc;

use glam::{UVec2, Vec3};
use mixlabel_core::ids::{PartId, check_size, clearest_id};
use mixlabel_core::labeler::{Footing, SightedPoint};
use mixlabel_core::layout::Target;
use mixlabel_core::method::{Request, Untimed};
use mixlabel_core::mixed::IdFrame;
use mixlabel_core::{Error, IdImage, Labeler};
use serde::Deserialize;

use self::holds::{DeferredSurface, Hold};
use self::layers::{Layers, SightedLayers};
use self::wanted::Wanted;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Frame {
    size: [u32; 2],
    /// Left out while it stays the same.
    wanted: Option<Wanted>,
    /// Without this, the pixels are plain ids.
    layers: Option<LayersHeader>,
    /// Where the point that each label holds on to is now. Without this, nothing has moved.
    moved: Option<Vec<(u32, [f32; 2])>>,
    /// While a clip plays.
    motion: Option<Motion>,
    /// Whether the last frame is to be forgotten.
    is_cut: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Motion {
    /// Where the point that each label holds on to would be if only the camera had moved.
    unmoved: Vec<(u32, [f32; 2])>,
    has_camera_moved: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct LayersHeader {
    count: usize,
    /// How many pixels deep the whole range of depths is.
    depth_scale: f32,
    points: Vec<ProjectedPoint>,
}

/// A named point as a pixel and a depth. See [`Footing`].
#[derive(Deserialize)]
struct ProjectedPoint {
    id: u32,
    at: [f32; 3],
    foot: Option<[f32; 3]>,
    distance: f32,
    inside: Option<Vec<u16>>,
}

impl ProjectedPoint {
    fn footing(&self) -> Footing {
        match (&self.inside, self.foot) {
            (Some(hosts), _) => Footing::Inside(hosts.iter().copied().map(PartId::new).collect()),
            (None, Some(foot)) => Footing::Shallow { foot: Some(foot.into()), distance: self.distance },
            (None, None) => Footing::Outside,
        }
    }
}

/// Labels one frame after another.
pub struct Session {
    labeler: Labeler,
    request: Arc<Request>,
    /// The part of each carrier.
    carriers: Vec<PartId>,
    /// After a frame of layers: the part that a reader sees at each pixel.
    clearest: Vec<u16>,
    /// While a clip plays: for each pixel, 1 if a part has been there since the camera last moved. Labels keep off those.
    trail: Vec<u8>,
}

impl Default for Session {
    fn default() -> Self {
        Self {
            labeler: Labeler::cpu(),
            request: Arc::default(),
            carriers: Vec::new(),
            clearest: Vec::new(),
            trail: Vec::new(),
        }
    }
}

impl Session {
    /// Gives the layout file and the new holds, or else the cause of an error, as JSON.
    pub fn answer(&mut self, frame: &[u8], pixels: &[u32]) -> String {
        let frame = serde_json::from_slice(frame).map_err(|error| Error::Invalid(cause_of(&error)));
        frame
            .and_then(|frame| self.label(frame, pixels))
            .unwrap_or_else(|error| format!("{{\"error\":{}}}", json(&error.to_string())))
    }

    fn label(&mut self, frame: Frame, pixels: &[u32]) -> Result<String, Error> {
        if let Some(wanted) = frame.wanted {
            self.carriers = wanted.carriers();
            self.request = Arc::new(wanted.into_request()?);
        }
        if frame.is_cut {
            self.labeler.reset();
        }
        let size = UVec2::from(frame.size);
        check_size(size)?;
        let layers =
            frame.layers.as_ref().map(|header| Layers::new(size, header.count, pixels, &self.carriers));
        let layers = layers.transpose()?;
        let mut ids = match &layers {
            Some(layers) => layers.ids(),
            None => plain_ids(size, pixels)?,
        };
        let mut request = self.request.clone();
        if let Some((layers, header)) = layers.as_ref().zip(frame.layers) {
            let picture = SightedLayers { layers, ids: &ids, depth_scale: header.depth_scale };
            add_marks(&header.points, &picture, &mut request);
            self.clearest.clear();
            self.clearest.extend(ids.words[..ids.pixels()].iter().map(|&word| u16::from(clearest_id(word))));
        }

        if frame.is_cut || frame.motion.as_ref().is_none_or(|motion| motion.has_camera_moved) {
            self.trail.clear();
        }
        if frame.motion.is_some() {
            self.trail.resize(ids.pixels(), 0);
            self.trail.iter_mut().zip(&ids.words).for_each(|(trail, &word)| *trail |= u8::from(word != 0));
            ids = ids.with_ink_under(&self.trail);
            Arc::make_mut(&mut request).has_moving_parts = true;
        }

        let surface = DeferredSurface::new(frame.moved, frame.motion.map(|motion| motion.unmoved));
        self.labeler.set_request(&request);
        let picture = IdFrame {
            ids: &ids,
            surface: &surface,
            guides: &[],
            creases: &[],
            recessed: &[],
            extra_candidates: None,
            rehearsal: None,
        };
        let layout = self.labeler.label_ids(picture, &mut Untimed)?;
        let holds: Vec<Hold> = surface.into_holds(layers.as_ref());
        Ok(format!("{{\"layout\":{},\"holds\":{}}}", layout.to_json(), json(&holds)))
    }
}

/// The ids lie two to a word.
fn plain_ids(size: UVec2, pixels: &[u32]) -> Result<IdImage, Error> {
    let ids: &[u16] = bytemuck::cast_slice(pixels);
    IdImage::new(size.x, size.y, ids.get(..size.element_product() as usize).unwrap_or(ids))
}

/// Tells a request where this frame shows its points.
fn add_marks(points: &[ProjectedPoint], picture: &SightedLayers, request: &mut Arc<Request>) {
    for point in points {
        if let Ok(index) = request.specs.binary_search_by_key(&point.id, |spec| spec.id) {
            let mark = SightedPoint { picture, at: Vec3::from(point.at), footing: point.footing() }.mark();
            Arc::make_mut(request).specs[index].target = Target::Point(mark);
        }
    }
}

/// Without its line and column, since the caller has written no JSON.
fn cause_of(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause).to_owned()
}

fn json(value: &impl serde::Serialize) -> String {
    // Only maps with keys that are not strings can fail, and there are none.
    serde_json::to_string(value).unwrap_or_default()
}
