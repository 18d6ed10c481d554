//! How labels and leaders look.

use glam::Vec2;

use super::{Brief, Subject};
use crate::color::Color;
use crate::geometry::Segment;
use crate::layout::{Kind, Label};
use crate::scene::drawing::Callout;
use crate::scene::{Align, Picture, Stroke, Text};
use crate::text::Bend;

/// Draws the labels of one brief.
pub(crate) struct Marks<'a> {
    brief: &'a Brief,
    pub ink: Color,
    /// The colour of halos and casings, which keep ink legible on any part.
    pub paper: Color,
    /// Line widths grow with the text: 1 at the default size.
    pub unit: f32,
    /// The radius of an anchor. On a chart it must not hide the point that it marks.
    pub dot: f32,
}

impl<'a> Marks<'a> {
    pub fn new(brief: &'a Brief) -> Self {
        let page = brief.config.page_color;
        let (ink, paper) =
            if page.is_dark() { (Color::rgb(0xf2_f2_f0), page) } else { (Color::INK, Color::WHITE) };
        // Callouts must not be taken for the drawing's own lines.
        let is_drawing = matches!(brief.document.subject, Subject::Drawing(_));
        let ink =
            if is_drawing { Color::rgb(if page.is_dark() { 0x7c_c4_ff } else { 0x0a_50_c8 }) } else { ink };
        let unit = (brief.config.font_size / 13.0).max(0.7);
        Self {
            brief,
            ink,
            paper,
            unit,
            dot: unit * if matches!(brief.document.subject, Subject::Chart(_)) { 0.9 } else { 1.8 },
        }
    }

    pub fn callout(&self) -> Callout {
        if self.brief.config.numbers {
            Callout::Balloon
        } else {
            self.brief.document.callout(&self.brief.config)
        }
    }

    /// The corners of the frame around a label, anticlockwise, each with the bulge of the edge that leaves it.
    pub fn rim(&self, label: &Label) -> [(Vec2, f32); 4] {
        let rect = label.bounds().grown(-0.45 * self.unit);
        let (inset, bulge) = if self.callout() == Callout::Balloon {
            (rect.size().min_element() / 2.0, 1.0)
        } else {
            (0.0, 0.0)
        };
        let (left, right) = (rect.min.x + inset, rect.max.x - inset);
        [
            (left, rect.max.y, 0.0),
            (right, rect.max.y, bulge),
            (right, rect.min.y, 0.0),
            (left, rect.min.y, bulge),
        ]
        .map(|(x, y, bulge)| (Vec2::new(x, y), bulge))
    }

    fn frame(&self, label: &Label, picture: &mut Picture) {
        let (corners, mut points) = (self.rim(label), Vec::new());
        for ((from, bulge), (to, _)) in crate::geometry::edges(&corners) {
            let turned = |step: u8| {
                from.midpoint(to)
                    + Vec2::from_angle(-f32::from(step) * std::f32::consts::PI / 24.0)
                        .rotate((from - to) / 2.0)
            };
            points.extend((0..if bulge > 0.0 { 24 } else { 1 }).map(turned));
        }
        let rim = Stroke { color: self.ink, width: 0.9 * self.unit };
        picture.shape(crate::scene::polyline([points], true), Some(self.paper), Some(rim));
    }

    /// The leader as it is drawn: it goes on into the box, to meet a frame.
    pub fn leader_points(&self, label: &Label) -> Vec<Vec2> {
        let (rect, mut points): (_, Vec<Vec2>) =
            (label.bounds(), label.leader.iter().flatten().map(|&point| point.into()).collect());
        match (points.last_mut(), self.callout()) {
            (Some(end), Callout::Balloon) => {
                let radius = rect.size().min_element() / 2.0;
                let middle = Segment(rect.min + radius, rect.max - radius).nearest(*end);
                *end = middle + (*end - middle).normalize_or_zero() * (radius - self.unit / 2.0);
            }
            (Some(end), Callout::Boxed) => *end = rect.grown(-self.unit / 2.0).nearest(*end),
            _ => {}
        }
        points
    }

    pub fn leader(&self, label: &Label, picture: &mut Picture) {
        if let Some(point) = label.point {
            picture.circle(
                point.into(),
                self.dot,
                Some(self.ink),
                Some(Stroke { color: self.paper, width: 0.5 * self.unit }),
            );
        }
        let points = self.leader_points(label);
        let Some(&anchor) = points.first() else { return };
        let dot =
            if matches!(self.brief.document.subject, Subject::Map(_)) { self.dot / 2.0 } else { self.dot };
        picture.line(points.iter().copied(), self.paper.with_alpha(0.5), 2.4 * self.unit);
        picture.circle(anchor, dot * 1.5, Some(self.paper.with_alpha(0.8)), None);
        picture.line(points, self.ink, if dot < self.dot { 0.6 } else { 0.9 } * self.unit);
        picture.circle(anchor, dot, Some(self.ink), None);
    }

    /// Lines are flush on the side that the leader comes to.
    pub fn align(label: &Label) -> Align {
        let rect = label.bounds();
        match label.footprint().leader.map_or(0.0, |leader| (leader.end.x - rect.centre().x) / rect.size().x)
        {
            ..-0.2 => Align::Left,
            0.2.. => Align::Right,
            _ => Align::Centre,
        }
    }

    pub fn text(&self, label: &Label, picture: &mut Picture) {
        let rect = label.bounds();
        if let Some(numeral) =
            label.number.and_then(|number| self.brief.numerals.get((number as usize).checked_sub(1)?))
        {
            self.frame(label, picture);
            return picture.text(Text::plain(numeral.clone(), rect.centre(), self.ink));
        }
        let Some(block) =
            self.brief.lettering.get(&label.id).and_then(|blocks| blocks.get(usize::from(label.shape)))
        else {
            return;
        };
        if self.callout() != Callout::Plain {
            self.frame(label, picture);
            return picture.text(Text::plain(block.clone(), rect.centre(), self.ink));
        }
        let subject = &self.brief.document.subject;
        let (mut ink, mut paper) = (self.ink, self.paper);
        if let Some(ground) = self.ground(label).filter(|_| label.kind == Kind::Internal) {
            (ink, paper) = if ground.is_dark() {
                (Color::WHITE, ground.mix(Color::INK, 0.6))
            } else {
                (Color::INK, Color::WHITE)
            };
        } else if let Subject::Map(map) = subject {
            ink = map.layer_of(label.id).and_then(|layer| layer.text_color).unwrap_or(ink);
        }
        let has_backdrop = matches!(subject, Subject::Map(_) | Subject::Drawing(_))
            || matches!(subject, Subject::Image(mask) if mask.background.is_some());
        let haloed = label.kind == Kind::Internal || label.pinned || has_backdrop;
        let halo = haloed.then_some(Stroke { color: paper.with_alpha(0.82), width: 2.8 * self.unit });
        // Text shrinks into a box that the input has fixed.
        let scale =
            if label.outline.is_some() { 1.0 } else { (rect.size() / block.size).min_element().min(1.0) };
        let (angle, align) = (label.angle.to_radians(), Self::align(label));
        let bend = label.band().and_then(|band| Bend::new(block, &band));
        picture.text(Text {
            angle,
            scale,
            align,
            halo,
            bend,
            ..Text::plain(block.clone(), rect.centre(), ink)
        });
    }

    /// The colour of a label's part, where it has one plain, solid colour. Going by that, not by
    /// the lit picture, keeps text from flipping between black and white on an orbit.
    fn ground(&self, label: &Label) -> Option<Color> {
        let entry = self
            .brief
            .roster
            .get(label.id)
            .filter(|entry| entry.opacity.is_none_or(|opacity| opacity > 0.8))?;
        match &self.brief.document.subject {
            Subject::Model(model) => entry.color.or_else(|| {
                let batches = &model.batches[model.parts.get(label.id as usize - 1)?.batches.clone()];
                let main = batches.iter().max_by_key(|batch| batch.triangles.len())?;
                (main.texture.is_none() && main.color.w > 0.8).then(|| Color::from_unit(main.color))
            }),
            Subject::Image(mask) => entry.color.filter(|_| mask.background.is_none()),
            Subject::Chart(_) => entry.color,
            Subject::Map(_) | Subject::Drawing(_) => None,
        }
    }
}
