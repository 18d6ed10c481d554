//! Marks the selected parts, and those under the pointer.

use std::sync::Arc;

use eframe::egui::{ColorImage, Context, Painter, TextureHandle};
use glam::IVec2;
use mixlabel_core::geometry::{Rect, cells_between};
use mixlabel_core::ids::{IdImage, PartId, labelable};
use mixlabel_core::layout::Label;

use super::screen::{Screen, texture, tint};
use super::selection::Selection;
use super::theme::{HOVERED, SELECTED};
use crate::color::Color;

/// The opacity of the wash inside an outline.
const WASH_OPACITY: f32 = 0.2;

/// Selected parts are hatched too, since a wash alone is lost on a part of its own colour. The period is in pixels.
const HATCH_PERIOD: i32 = 6;
const HATCH_OPACITY: f32 = 0.45;

/// The parts that stand out.
#[derive(Clone, Copy)]
pub(super) struct Accents<'a> {
    pub selected: &'a Selection,
    pub hovered: &'a [u32],
}

impl Accents<'_> {
    pub fn color(self, label: &Label) -> Option<Color> {
        if self.selected.touches(label) {
            Some(SELECTED)
        } else {
            label.part_ids().iter().any(|id| self.hovered.contains(id)).then_some(HOVERED)
        }
    }
}

/// The marking of some parts in one id buffer.
struct Wash {
    ids: Arc<IdImage>,
    /// Rising.
    parts: Vec<PartId>,
    rect: Rect,
    texture: Option<TextureHandle>,
}

impl Wash {
    fn new(context: &Context, ids: &Arc<IdImage>, parts: Vec<PartId>, color: Color) -> Self {
        let extents = parts.iter().map(|&id| ids.extents().part(id)).filter(|extent| extent.count > 0);
        let rect = Rect::bounding(extents.flat_map(|extent| [extent.low.as_vec2(), extent.high.as_vec2()]))
            .grown(1.0);
        let mut wash = Self { ids: ids.clone(), parts, rect, texture: None };
        if rect.is_proper() {
            let size = rect.size().as_uvec2();
            let pixels = cells_between(rect.min.as_ivec2(), rect.max.as_ivec2() - 1)
                .map(|pixel| tint(wash.color_at(pixel, color)));
            wash.texture =
                texture(context, ColorImage::new([size.x as usize, size.y as usize], pixels.collect()));
        }
        wash
    }

    fn covers(&self, pixel: IVec2) -> bool {
        labelable(self.ids.layers(pixel))
            .iter()
            .any(|id| !id.is_background() && self.parts.binary_search(id).is_ok())
    }

    /// The outline has the accent outside and white inside, so that one of the two shows on any colour.
    fn color_at(&self, pixel: IVec2, accent: Color) -> Color {
        let is_inside = self.covers(pixel);
        let is_at_edge = [IVec2::X, IVec2::Y, -IVec2::X, -IVec2::Y]
            .iter()
            .any(|&step| self.covers(pixel + step) != is_inside);
        let is_hatched = accent == SELECTED && pixel.element_sum() % HATCH_PERIOD == 0;
        match (is_inside, is_at_edge) {
            (false, false) => Color::CLEAR,
            (false, true) => accent,
            (true, true) => Color::WHITE,
            (true, false) if is_hatched => Color::WHITE.with_alpha(HATCH_OPACITY),
            (true, false) => accent.with_alpha(WASH_OPACITY),
        }
    }
}

/// The washes of the previous pass, kept while they still apply.
#[derive(Default)]
pub(super) struct Highlights {
    selected: Option<Wash>,
    hovered: Option<Wash>,
}

impl Highlights {
    pub fn paint(&mut self, painter: &Painter, screen: Screen, ids: &Arc<IdImage>, accents: Accents) {
        let hovered = accents.hovered.iter().copied().filter(|&id| !accents.selected.contains(id));
        let layers: [(_, Vec<PartId>, _); 2] = [
            (&mut self.hovered, hovered.map(PartId::of_label).collect(), HOVERED),
            (&mut self.selected, accents.selected.ids().map(PartId::of_label).collect(), SELECTED),
        ];
        for (slot, parts, color) in layers {
            slot.take_if(|wash| !Arc::ptr_eq(&wash.ids, ids) || wash.parts != parts);
            let wash = slot.get_or_insert_with(|| Wash::new(painter.ctx(), ids, parts, color));
            if let Some(texture) = &wash.texture {
                screen.image(painter, texture, wash.rect, 1.0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_selection_stands_out_on_a_part_of_any_colour() {
        let pixels: Vec<u16> = (0..400).map(|index| u16::from((5..15).contains(&(index % 20)))).collect();
        let ids = Arc::new(IdImage::new(20, 20, &pixels).unwrap());
        let wash = Wash::new(&Context::default(), &ids, vec![PartId::new(1)], SELECTED);
        for ground in [SELECTED, Color::WHITE, Color::INK, HOVERED] {
            let marks =
                (0..20).map(|x| wash.color_at(IVec2::new(x, 10), SELECTED)).filter(|mark| mark.is_opaque());
            assert!(marks.map(|mark| (mark.luma() - ground.luma()).abs()).any(|contrast| contrast > 0.3));
        }
    }
}
