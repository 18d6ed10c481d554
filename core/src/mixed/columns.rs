//! Candidates in a column on each side of the model.

use glam::Vec2;

use super::anchors::Anchor;
use super::context::MixedContext;
use crate::geometry::{Leader, Rect};
use crate::method::EligiblePart;
use crate::select::Candidate;

/// The gap between the model's box and the knees of a column's leaders, in label heights.
const COLUMN_GAP: f32 = 0.5;

impl MixedContext<'_> {
    /// Rows in a column on each side of the model, with their near ends flush.
    pub(super) fn column_candidates(
        &self,
        part: &EligiblePart,
        anchors: &[Anchor],
        batch: &mut Vec<Candidate>,
    ) {
        let model = self.extents.model;
        let page = self.page;
        let gap = (self.settings.extrusion + (Leader::SHOULDER + COLUMN_GAP) * self.line_height).round();
        // Rows lie half a label apart, so that a wrapped label wastes little.
        let pitch = self.line_height.midpoint(self.row_gap()).ceil();
        for (shape, size) in part.shapes() {
            for left in [model.low.x as f32 - gap - size.x, model.high.x as f32 + gap] {
                for row in 0..((page.size().y - size.y) / pitch) as u32 {
                    let rect = Rect::at(Vec2::new(left, page.min.y + row as f32 * pitch), size);
                    if page.encloses(rect) {
                        let label_box = self.label_box(part, rect, shape);
                        batch.extend(
                            anchors.iter().filter_map(|anchor| self.with_leader(anchor, label_box, 0.0)),
                        );
                    }
                }
            }
        }
    }
}
