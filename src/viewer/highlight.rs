//! Washes the selected part and the one under the pointer with colour.

use std::sync::Arc;

use eframe::egui;
use eframe::egui::{ColorImage, Painter, TextureHandle};
use glam::IVec2;
use mixlabel_core::geometry::{Rect, cells_between};
use mixlabel_core::ids::{IdImage, PartId};

use super::screen::{Screen, texture, tint};
use crate::color::Color;

pub(super) const SELECTED: Color = Color::rgb(0xff_8c_00);
const HOVERED: Color = Color::rgb(0x1e_90_ff);
/// The width of the outline in pixels, and the opacities of the outline and of the wash inside it.
const OUTLINE: i32 = 2;
const OUTLINE_OPACITY: f32 = 0.95;
const WASH_OPACITY: f32 = 0.22;

/// The parts that stand out.
#[derive(Clone, Copy)]
pub(super) struct Accents {
    pub selected: Option<u32>,
    pub hovered: Option<u32>,
}

impl Accents {
    pub fn color(self, id: u32) -> Option<Color> {
        if self.selected == Some(id) { Some(SELECTED) } else { (self.hovered == Some(id)).then_some(HOVERED) }
    }
}

/// The wash of one part in one id buffer.
struct Wash {
    ids: Arc<IdImage>,
    id: u32,
    color: Color,
    rect: Rect,
    texture: Option<TextureHandle>,
}

impl Wash {
    fn new(context: &egui::Context, ids: &Arc<IdImage>, id: u32, color: Color) -> Self {
        let extent = ids.extents().part(PartId::of_label(id));
        let size = extent.size();
        let mut wash = Self {
            ids: ids.clone(),
            id,
            color,
            rect: Rect::at(extent.low.as_vec2(), size.as_vec2()),
            texture: None,
        };
        if extent.count > 0 {
            let pixels = cells_between(extent.low, extent.high - 1)
                .map(|pixel| tint(color.with_alpha(wash.opacity(pixel))));
            wash.texture =
                texture(context, ColorImage::new([size.x as usize, size.y as usize], pixels.collect()));
        }
        wash
    }

    fn opacity(&self, pixel: IVec2) -> f32 {
        let shows = |pixel: IVec2| self.ids.shows(pixel, PartId::of_label(self.id));
        if !shows(pixel) {
            0.0
        } else if [IVec2::X, IVec2::Y, -IVec2::X, -IVec2::Y].iter().all(|&step| shows(pixel + step * OUTLINE))
        {
            WASH_OPACITY
        } else {
            OUTLINE_OPACITY
        }
    }
}

#[derive(Default)]
pub(super) struct Highlights {
    /// The highlights of the previous pass, kept while they still apply.
    washes: Vec<Wash>,
}

impl Highlights {
    pub fn paint(&mut self, painter: &Painter, screen: Screen, ids: &Arc<IdImage>, accents: Accents) {
        self.washes.retain(|wash| Arc::ptr_eq(&wash.ids, ids) && accents.color(wash.id) == Some(wash.color));
        for id in [accents.selected, accents.hovered].into_iter().flatten() {
            if self.washes.iter().all(|wash| wash.id != id) {
                self.washes.extend(accents.color(id).map(|color| Wash::new(painter.ctx(), ids, id, color)));
            }
        }
        for wash in &self.washes {
            if let Some(texture) = &wash.texture {
                screen.image(painter, texture, wash.rect, 1.0);
            }
        }
    }
}
