//! Pictures of the fields, and a label's criteria, for those who tune the weights.

use glam::{IVec2, Vec2};
use tiny_skia::Pixmap;

use super::Labeler;
use crate::color::Color;
use crate::fields::anchor_depth;
use crate::geometry::Rect;
use crate::ids::IdImage;
use crate::layout::{Kind, Label};
use crate::settings::choice;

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

impl Labeler {
    /// Whether the fields and the scores are those of the last frame.
    fn is_scored(&self) -> bool {
        self.fields_of == Some(self.census.fingerprint) && !self.plan.tables.is_empty()
    }

    /// `ids` must be the last frame's. `None` if the picture itself is to be shown.
    pub(crate) fn field_picture(
        &self,
        view: FieldView,
        ids: &IdImage,
        selected: Option<u32>,
    ) -> Option<Pixmap> {
        if view == FieldView::Picture || !self.is_scored() {
            return None;
        }
        let (site, grid, scoring) =
            (self.site_with(ids, &self.request.settings), &self.fields.grid, &self.plan.scoring);
        let spec = self.request.specs.iter().find(|spec| Some(spec.id) == selected);
        let chosen = spec
            .and_then(|spec| Some((spec.id as u16, *spec.shapes.first()?)))
            .filter(|(id, _)| self.plan.area(*id).table != 0);
        let longest = self.fields.maxima().1;
        let palette: Vec<Color> = (0..360).map(Color::nth).collect();
        let color = |pixel: IVec2| {
            let (point, layers) = (pixel.as_vec2() + 0.5, ids.layers(pixel));
            let (at, cell) = (grid.cell_at(point), self.fields.cell(grid.cell_at(point)));
            let length =
                || self.fields.exit(at).map(|exit| (exit - at).as_vec2().length() * grid.cell as f32);
            let of = |id: u16| (id != 0).then(|| palette[usize::from(id) % palette.len()]);
            let is_edge = layers != ids.layers(pixel + IVec2::X) || layers != ids.layers(pixel + IVec2::Y);
            let field = match view {
                FieldView::Picture | FieldView::Ids => return of(ids.owner(pixel)),
                FieldView::Outlines => None,
                FieldView::VoronoiRegions => of(cell.region())
                    .map(|color| color.mix(Color::WHITE, if layers[0] == 0 { 0.55 } else { 0.0 })),
                FieldView::Salience => {
                    (layers[0] != 0).then(|| Color::ramp(scoring.salience(cell) as f32 / 255.0))
                }
                FieldView::LeaderLength => {
                    length().filter(|&length| length > 0.0).map(|length| Color::ramp(1.0 - length / longest))
                }
                FieldView::InternalCandidates => (chosen
                    .map(|(id, size)| site.criteria(id, Rect::around(point, size))))
                .filter(|criteria| criteria.c2a > 0.0)
                .map(|criteria| Color::ramp(scoring.internal(criteria).sqrt())),
                FieldView::ExternalCandidates => chosen.and_then(|(id, _)| {
                    Some(Color::ramp(
                        scoring.external(1.0, anchor_depth(ids, &self.fields, pixel, id)?, length()?).sqrt(),
                    ))
                }),
            };
            if is_edge { Some(field.unwrap_or(Color::rgb(0x90_90_98)).mix(Color::INK, 0.5)) } else { field }
        };
        let mut pixels = Pixmap::new(ids.size.x, ids.size.y)?;
        for (index, bytes) in (0..).zip(pixels.data_mut().as_chunks_mut().0) {
            *bytes = color(IVec2::new(index % grid.frame.x, index / grid.frame.x)).unwrap_or(Color::CLEAR).0;
        }
        Some(pixels)
    }

    /// The criteria that count for a label of the last frame, by name.
    pub(crate) fn criteria_of(&self, ids: &IdImage, label: &Label) -> Vec<(&'static str, f32)> {
        if !self.is_scored() || self.plan.area(label.id as u16).table == 0 {
            return Vec::new();
        }
        let (id, scoring) = (label.id as u16, &self.plan.scoring);
        let criteria = self.site_with(ids, &self.request.settings).criteria(id, label.bounds());
        let mut values = vec![("C1 near its own part", criteria.c1)];
        if label.kind == Kind::Internal {
            values.extend([("C2a deep in its part", criteria.c2a), ("C2b off other parts", criteria.c2b)]);
        } else if let Some(leader) = label.footprint().leader {
            let depth =
                anchor_depth(ids, &self.fields, Vec2::floor(leader.anchor).as_ivec2(), id).unwrap_or(0.0);
            values.extend([
                ("C3 clear anchor", scoring.c3(depth)),
                ("C4 short leader", scoring.c4(leader.length())),
            ]);
        }
        values
    }
}
