//! Pictures of the labeler's fields, for those who tune the weights.

use glam::IVec2;
use mixlabel_core::choice;
use mixlabel_core::geometry::cells_between;
use mixlabel_core::ids::PartId;
use mixlabel_core::layout::LabelSpec;
use mixlabel_core::mixed::Inspector;
use tiny_skia::Pixmap;

use crate::color::Color;

choice! {
    /// What is shown under the labels.
    pub(crate) FieldView {
        /// The figure itself
        #[default]
        Picture,
        /// A colour for each part
        Ids,
        /// Where the id changes
        Outlines,
        /// The part that each pixel is nearest to
        VoronoiRegions,
        /// Depth within the parts; bright is deep
        Salience,
        /// Distance to the extruded silhouette; bright is short
        LeaderLength,
        /// The fitness of the selected part's label, centred at each pixel; bright is fit
        InternalCandidates,
        /// The fitness of a leader from each pixel of the selected part; bright is fit
        ExternalCandidates,
    }
}

/// The colours that the parts take in turn.
const PALETTE_LENGTH: usize = 360;
const OUTLINE: Color = Color::rgb(0x90_90_98);
/// How much paler a Voronoi region is outside the model.
const OUTSIDE_PALENESS: f32 = 0.55;

/// Colours the pixels of one view.
struct FieldPainter<'a> {
    inspector: Inspector<'a>,
    view: FieldView,
    selected: Option<&'a LabelSpec>,
    longest_leader: f32,
    palette: Vec<Color>,
}

impl FieldPainter<'_> {
    fn part_color(&self, id: PartId) -> Option<Color> {
        (!id.is_background()).then(|| self.palette[id.index() % self.palette.len()])
    }

    fn field_color(&self, pixel: IVec2) -> Option<Color> {
        let inspector = &self.inspector;
        let is_on_model = inspector.ids.layers(pixel)[0] != 0;
        match self.view {
            FieldView::Picture | FieldView::Ids => self.part_color(inspector.ids.owner(pixel)),
            FieldView::Outlines => None,
            FieldView::VoronoiRegions => {
                let paleness = if is_on_model { 0.0 } else { OUTSIDE_PALENESS };
                Some(self.part_color(inspector.region(pixel))?.mix(Color::WHITE, paleness))
            }
            FieldView::Salience => is_on_model.then(|| Color::ramp(inspector.salience(pixel))),
            FieldView::LeaderLength => {
                let length = inspector.leader_length(pixel)?;
                (length > 0.0).then(|| Color::ramp(1.0 - length / self.longest_leader))
            }
            FieldView::InternalCandidates => {
                let spec = self.selected?;
                let fitness = inspector.internal_fitness(spec.part_id(), *spec.shapes.first()?, pixel)?;
                Some(Color::ramp(fitness.sqrt()))
            }
            FieldView::ExternalCandidates => {
                Some(Color::ramp(inspector.external_fitness(self.selected?.part_id(), pixel)?.sqrt()))
            }
        }
    }

    /// The field, with the outlines drawn over it.
    fn color(&self, pixel: IVec2) -> Color {
        let ids = self.inspector.ids;
        let field = self.field_color(pixel);
        let is_outline =
            [IVec2::X, IVec2::Y].iter().any(|&step| ids.layers(pixel + step) != ids.layers(pixel));
        if is_outline && self.view != FieldView::Ids {
            field.unwrap_or(OUTLINE).mix(Color::INK, 0.5)
        } else {
            field.unwrap_or(Color::CLEAR)
        }
    }
}

impl FieldView {
    /// `None` if the figure itself is to be shown.
    pub fn picture(self, inspector: Inspector, selected: Option<&LabelSpec>) -> Option<Pixmap> {
        if self == Self::Picture {
            return None;
        }
        let painter = FieldPainter {
            inspector,
            view: self,
            selected,
            longest_leader: inspector.longest_leader(),
            palette: (0..PALETTE_LENGTH).map(Color::nth).collect(),
        };
        let size = inspector.ids.size;
        let mut pixels = Pixmap::new(size.x, size.y)?;
        let (quads, _) = pixels.data_mut().as_chunks_mut();
        for (quad, pixel) in quads.iter_mut().zip(cells_between(IVec2::ZERO, size.as_ivec2() - 1)) {
            *quad = painter.color(pixel).0;
        }
        Some(pixels)
    }
}
