//! The surface that labels hold on to, for a scene that lives on another thread.
//!
//! The core's questions cannot wait for that thread. So the pixels to be lifted go back with the layout, and the next
//! frame says where they have gone.

use mixlabel_core::layout::SCENE;
use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, PoisonError};

use glam::Vec2;
use mixlabel_core::Surface;
use mixlabel_core::ids::PartId;
use serde::Serialize;

use crate::layers::Layers;

/// A pixel that a label holds on to from now on.
#[derive(Serialize)]
pub struct Hold {
    id: u32,
    pixel: [f32; 2],
    /// In a frame of layers: what is drawn there. The carrier is 0 where that is not known.
    carrier: u16,
    depth: f32,
}

pub struct DeferredSurface {
    moved: Option<HashMap<u32, [f32; 2]>>,
    /// While parts move by themselves: where each held point would be if only the camera had moved.
    unmoved: Option<HashMap<u32, [f32; 2]>>,
    lifted: Mutex<BTreeMap<u32, [f32; 2]>>,
}

impl DeferredSurface {
    pub fn new(moved: Option<Vec<(u32, [f32; 2])>>, unmoved: Option<Vec<(u32, [f32; 2])>>) -> Self {
        Self {
            moved: moved.map(HashMap::from_iter),
            unmoved: unmoved.map(HashMap::from_iter),
            lifted: Mutex::default(),
        }
    }

    pub fn into_holds(self, layers: Option<&Layers>) -> Vec<Hold> {
        let lifted = self.lifted.into_inner().unwrap_or_else(PoisonError::into_inner);
        let holds = lifted.into_iter().map(|(id, pixel)| {
            let found =
                layers.and_then(|layers| layers.find(PartId::of_label(id), Vec2::from(pixel).as_ivec2()));
            let (carrier, depth) = found.unwrap_or_default();
            Hold { id, pixel, carrier, depth }
        });
        holds.collect()
    }
}

impl Surface for DeferredSurface {
    fn lift(&self, id: u32, [x, y]: [f32; 2]) -> Option<[f32; 3]> {
        self.lifted.lock().unwrap_or_else(PoisonError::into_inner).insert(id, [x, y]);
        Some([x, y, 0.0])
    }

    fn project(&self, id: u32, [x, y, _]: [f32; 3]) -> Option<[f32; 2]> {
        if id == SCENE {
            return self.unmoved.as_ref()?.get(&x.to_bits()).copied();
        }
        self.moved.as_ref().map_or(Some([x, y]), |moved| moved.get(&id).copied())
    }

    /// The page knows the place, so the bits of the label's id stand for it.
    fn in_scene(&self, id: u32, _: [f32; 3]) -> Option<[f32; 3]> {
        self.unmoved.is_some().then_some([f32::from_bits(id), 0.0, 0.0])
    }
}
