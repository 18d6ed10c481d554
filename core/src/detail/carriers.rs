//! Picks the part that carries the label of each closed group, and makes the request for one frame.

use std::sync::Arc;

use glam::Vec2;

use super::units::{Scene, Unit, Units};
use crate::grouping::grouped;
use crate::layout::{Bond, GroupSpec, History, LabelSpec, Role};
use crate::method::{LOYALTY, Request};

/// A glimpsed part keeps the label that it has until its area is this share of a glimpse's.
const HOLD_GLIMPSE: f32 = 0.4;
/// A group's middle reaches this share of the diagonal of its box.
const MIDDLE_SHARE: f32 = 0.16;
/// What a part is worth as a carrier if it could have no label of its own.
const ILLEGIBLE: f32 = 0.1;
/// Anchors within this many label heights compete for room.
const NEIGHBOURHOOD: f32 = 6.0;

#[derive(Clone, Copy)]
struct Carrier {
    part: usize,
    role: Role,
    merit: f32,
}

struct CarrierPicker<'a> {
    scene: Scene<'a>,
    history: &'a History,
    /// The middles of the parts that have a label so far.
    taken: Vec<Vec2>,
}

impl CarrierPicker<'_> {
    fn centre(&self, part: usize) -> Vec2 {
        self.scene.sights[part].extent.centre()
    }

    /// The best carrier in one piece of a group: a part that is large and near the piece's middle.
    fn in_piece(&self, piece: &[usize], bond: Bond) -> Option<Carrier> {
        let scene = self.scene;
        let area: f32 = piece.iter().map(|&part| scene.area(part)).sum();
        let shown = piece.iter().copied().filter(|&part| scene.area(part) > 0.0);
        let middle = shown.clone().map(|part| self.centre(part) * scene.area(part)).sum::<Vec2>() / area;
        let radius = MIDDLE_SHARE * scene.extent(piece).size().as_vec2().length();
        let role = if bond == Bond::Alike { Role::Twin } else { Role::Group { middle, radius } };
        let carriers = shown.map(|part| {
            let off_centre = self.centre(part).distance(middle) / radius;
            let mut merit = (area * scene.area(part)).sqrt().sqrt() / (1.0 + off_centre.powi(2));
            if !scene.is_nameable(part) {
                merit *= ILLEGIBLE;
            }
            if self.history.has_label(scene.request.specs[part].id) {
                merit *= LOYALTY.powi(2);
            }
            Carrier { part, role, merit: if scene.pin(part).is_some() { f32::INFINITY } else { merit } }
        });
        carriers.max_by(|a, b| a.merit.total_cmp(&b.merit))
    }

    /// Of pieces that show alike, the one with fewer labels near it is taken. That spreads twins over both sides.
    fn pick(&mut self, group: &GroupSpec, members: &[usize]) -> Option<Carrier> {
        let reach = NEIGHBOURHOOD * self.scene.line_height;
        let carriers = group.pieces.iter().filter_map(|piece| {
            let own: Vec<usize> =
                piece.iter().copied().filter(|part| members.binary_search(part).is_ok()).collect();
            let carrier = self.in_piece(&own, group.bond)?;
            let centre = self.centre(carrier.part);
            let rivals: f32 =
                self.taken.iter().map(|other| (1.0 - other.distance(centre) / reach).max(0.0)).sum();
            Some(Carrier { merit: carrier.merit / (1.0 + rivals).sqrt(), ..carrier })
        });
        let best = carriers.max_by(|a, b| a.merit.total_cmp(&b.merit))?;
        self.taken.push(self.centre(best.part));
        Some(best)
    }

    /// Whether the members show enough for a label. One that had it in the last frame keeps it.
    fn are_named(&self, members: &[usize], carrier: Carrier, bond: Bond) -> bool {
        let had_label = self.history.has_label(self.scene.request.specs[carrier.part].id);
        let stays = had_label && !members.iter().all(|&part| self.scene.is_glimpsed(part, HOLD_GLIMPSE));
        stays || self.scene.pin(carrier.part).is_some() || self.scene.are_nameable(members, bond)
    }
}

/// A group's label that the user has pinned keeps its group closed, and the groups around that leave it alone.
fn close_pinned(units: &mut Units) {
    let request = units.scene.request;
    for pin in request.pins.iter().map(|pin| &pin.label).filter(|pin| pin.group) {
        let is_its_group = |group: &GroupSpec| {
            group.label.text == pin.text && group.parts().any(|part| request.specs[part].id == pin.id)
        };
        if let Some(index) = request.groups.iter().position(is_its_group) {
            units.close(index);
        }
    }
}

fn ids_of(parts: &[usize], request: &Request) -> Arc<[u32]> {
    parts.iter().map(|&part| request.specs[part].id).collect()
}

pub(super) fn request(mut units: Units, history: &History) -> Request {
    close_pinned(&mut units);
    let scene = units.scene;
    let whole = scene.request;
    let mut specs = whole.specs.clone();
    let mut picker = CarrierPicker { scene, history, taken: Vec::new() };
    let mut closed = Vec::new();
    for (unit, members) in grouped(units.of_parts.iter().copied().zip(0..)) {
        if let Unit::Group(index) = unit {
            closed.push((&whole.groups[index], members));
            continue;
        }
        // Copies that lie in a closed group are named by that.
        let ids = ids_of(&members, whole);
        for &part in &members {
            let spec = &mut specs[part];
            if !spec.members.is_empty() {
                spec.members = ids.clone();
            }
            if scene.is_glimpsed(part, if history.has_label(spec.id) { HOLD_GLIMPSE } else { 1.0 }) {
                spec.role = Role::Unnamed;
            }
        }
        let named = members.into_iter().find(|&part| scene.is_nameable(part));
        picker.taken.extend(named.map(|part| scene.sights[part].extent.centre()));
    }
    // Groups that have a choice of sides come last.
    closed.sort_by_cached_key(|(group, _)| group.pieces.len());
    for (group, members) in closed {
        for &part in &members {
            specs[part].role = Role::Unnamed;
        }
        let Some(carrier) = picker.pick(group, &members) else { continue };
        if picker.are_named(&members, carrier, group.bond) {
            let own = &whole.specs[carrier.part];
            specs[carrier.part] = LabelSpec {
                id: own.id,
                name: own.name.clone(),
                side: own.side,
                priority: members.iter().map(|&part| whole.specs[part].priority).fold(f32::MIN, f32::max),
                members: ids_of(&members, whole),
                role: carrier.role,
                ..group.label.clone()
            };
        }
    }
    Request {
        specs,
        settings: whole.settings.clone(),
        pins: whole.pins.clone(),
        obstacles: whole.obstacles.clone(),
        groups: Vec::new(),
        given_line_height: Some(scene.line_height),
        ..*whole
    }
}
