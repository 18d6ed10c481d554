//! A line drawing as strokes, for print. It shows what the raster lines of `finish` show, and needs no pixels.
//!
//! `candidates` gathers every edge that could be a line. `facets` cuts away exactly what is hidden. `weighing` looks at
//! both sides of what is left, to tell an outline from a crease and from nothing at all. `chains` joins the pieces.

mod candidates;
mod chains;
mod facets;
mod projection;
mod weighing;

use std::collections::BTreeMap;
use std::sync::OnceLock;

use glam::Vec2;
use mixlabel_core::geometry::{Segment, segments};
use rayon::prelude::*;

use self::candidates::{Projected, piercings};
use self::facets::Facets;
use self::projection::Projection;
use super::finish::{CREASE_WIDTH, LINE_ART_OUTLINE};
use super::tiles::CONTEXT_OPACITY;
use super::{GHOST_OUTLINE, Pose};
use crate::analysis::Topology;
use crate::color::Color;
use crate::picture::Stroke;
use crate::scene::Model;

/// Each triangle takes about 100 bytes while lines are found.
const MAX_TRIANGLES: usize = 6_000_000;
/// A hatch has this share of an outline's width.
const HATCH_WIDTH: f32 = 0.45;
/// In pixels: a stroke that is shorter would be a speck. A short piece of an outline still closes a gap.
const SPECK: f32 = 0.6;
const OUTLINE_SPECK: f32 = 0.1;

/// In the order of drawing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LineKind {
    Context,
    Ghost,
    Hatch,
    Crease,
    Outline,
}

impl LineKind {
    pub fn stroke(self, line_unit: f32) -> Stroke {
        let (width, opacity) = match self {
            Self::Context => (1.0, CONTEXT_OPACITY),
            Self::Ghost => (1.0, GHOST_OUTLINE),
            Self::Hatch => (HATCH_WIDTH, 1.0),
            Self::Crease => (CREASE_WIDTH, 1.0),
            Self::Outline => (1.0, 1.0),
        };
        Stroke { color: Color::rgb(0).with_alpha(opacity), width: 2.0 * LINE_ART_OUTLINE * width * line_unit }
    }
}

/// All the strokes of one kind on one part.
pub(crate) struct Strokes {
    pub id: u32,
    pub kind: LineKind,
    pub lines: Vec<Vec<Vec2>>,
}

pub(crate) struct LineArt {
    /// By id, and then by kind.
    pub strokes: Vec<Strokes>,
    /// Loops that the non-zero rule fills wherever there is a solid part.
    pub ground: Vec<Vec<Vec2>>,
}

impl LineArt {
    /// Why a model cannot be drawn as strokes, if it cannot.
    pub fn hindrance(model: &Model) -> Option<String> {
        if model.batches.iter().any(|batch| batch.cutoff > 0.0 && batch.texture.is_some()) {
            return Some("a texture cuts holes into it".into());
        }
        let triangle_count = model.triangle_count(model.batches.iter().flat_map(|batch| &batch.instances));
        (triangle_count > MAX_TRIANGLES).then(|| format!("it has over {MAX_TRIANGLES} triangles"))
    }

    pub fn new(pose: &Pose, has_ground: bool) -> Self {
        let projections = Projection::of_all_draws(pose);
        let topologies: Vec<OnceLock<Topology>> = pose.model.meshes.iter().map(|_| OnceLock::new()).collect();
        let projected = projections.par_iter().enumerate().map(|(position, projection)| {
            let draw = projection.draw;
            let topology = topologies[draw.mesh as usize].get_or_init(|| Topology::of(pose.mesh(draw)));
            let Projected { facets, candidates } = Projected::of(projection, position as u32, topology);
            (facets, candidates)
        });
        let (facets, candidates): (Vec<_>, Vec<_>) = projected.unzip();
        drop(topologies);
        let facets = &Facets::new(facets.into_iter().flatten().collect());

        let entering = facets
            .all
            .par_iter()
            .flat_map_iter(|facet| piercings(facets, facet, &projections[facet.shell[0] as usize]));
        let all = candidates.into_par_iter().flatten().chain(entering);
        let pieces: Vec<_> = all
            .flat_map_iter(|candidate| {
                weighing::pieces(facets, &projections[candidate.draw as usize], candidate)
            })
            .collect();

        let mut sorted: BTreeMap<(u32, LineKind), Vec<Segment>> = BTreeMap::new();
        for piece in pieces {
            sorted.entry((piece.id, piece.kind)).or_default().push(piece.segment);
        }
        let strokes = sorted.into_par_iter().filter_map(|((id, kind), pieces)| {
            let mut lines = chains::strokes(&pieces);
            let least = if kind == LineKind::Outline { OUTLINE_SPECK } else { SPECK };
            lines.retain(|line| segments(line).map(Segment::length).sum::<f32>() >= least);
            (!lines.is_empty()).then_some(Strokes { id, kind, lines })
        });
        let ground = if has_ground { chains::loops(&facets.borders()) } else { Vec::new() };
        Self { strokes: strokes.collect(), ground }
    }
}
