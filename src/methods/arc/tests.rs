use std::f32::consts::TAU;

use glam::vec2;
use mixlabel_core::geometry::{Segment, edges, ring_area};

use super::*;
use crate::options::{CurveOptions, Fit, Paths};

const TEXT: BendableText = BendableText { size: Vec2::new(70.0, 16.0), gaps: 8 };

fn search(rings: &[Vec<Vec2>], options: &CurveOptions) -> Findings {
    Region { border: &EdgeIndex::of_rings(rings), area: ring_area(&rings[0]), text: TEXT, core: 1.0, options }
        .search()
}

fn encloses(rings: &[Vec<Vec2>], point: Vec2) -> bool {
    let ray = Segment::new(point, point + vec2(1913.7, 37.3));
    rings.iter().flat_map(|ring| edges(ring)).filter(|&(a, b)| ray.crosses(Segment::new(a, b))).count() % 2
        == 1
}

/// A lumpy ring with hair-thin spikes into it, and tiny holes.
fn random_polygon(rng: &mut fastrand::Rng) -> Vec<Vec<Vec2>> {
    let count = rng.usize(8..90);
    let phase = rng.f32() * TAU;
    let squeeze = 0.3 + 0.7 * rng.f32();
    let turn = Vec2::from_angle(rng.f32() * TAU);
    let at =
        |angle: f32, radius: f32| turn.rotate(Vec2::from_angle(angle) * radius * vec2(1.0, squeeze)) + 400.0;
    let mut ring = Vec::new();
    for angle in (0..count).map(|index| index as f32 * TAU / count as f32) {
        let radius = 220.0 + 70.0 * (3.0 * angle + phase).sin() + 40.0 * rng.f32();
        ring.push(at(angle, radius));
        if rng.u32(..8) == 0 {
            ring.extend([at(angle + 0.001, radius * rng.f32()), at(angle + 0.002, radius)]);
        }
    }
    let hole = |_| {
        let middle = at(rng.f32() * TAU, 100.0 * rng.f32());
        let size = 0.3 + 20.0 * rng.f32().powi(3);
        vec![middle, middle + Vec2::X * size, middle + Vec2::Y * size]
    };
    [ring].into_iter().chain((0..count % 6).map(hole)).collect()
}

#[test]
fn every_band_lies_wholly_inside_upright_and_holds_no_hole_or_spike() {
    let rng = &mut fastrand::Rng::with_seed(8);
    let mut seen = 0;
    for case in 0..240 {
        let mut rings = random_polygon(rng);
        if case % 5 == 0 {
            let other = rings[0].len() / 2;
            rings[0].swap(0, other);
        }
        let paths = [Paths::Krumpe, Paths::Barrault][case % 2];
        let fit = [Fit::Circle, Fit::Bezier][case / 2 % 2];
        for Curve { band, quality } in
            search(&rings, &CurveOptions { paths, fit, ..CurveOptions::default() }).curves
        {
            let outline = [band.ring().to_vec()];
            let crosses =
                |(a, b)| edges(band.ring()).any(|(c, d)| Segment::new(a, b).crosses(Segment::new(c, d)));
            assert!(!rings.iter().flat_map(|ring| edges(ring)).any(crosses), "case {case}");
            assert!(!rings.iter().flatten().any(|&vertex| encloses(&outline, vertex)), "case {case}");
            assert!(encloses(&rings, band.line(0.5)[0]), "case {case}");
            assert!((0.0..=1.0).contains(&quality), "case {case}");
            assert!(band.line(0.5).windows(2).all(|pair| pair[1].x >= pair[0].x - 0.01));
            let length = Polyline::new(band.line(0.5)).length();
            assert!((69.0..=70.1 + 8.0 * 0.55 * 16.0).contains(&length), "{length}");
            seen += 1;
        }
    }
    assert!(seen > 1500, "{seen}");
}

#[test]
fn a_ring_sector_is_labelled_along_its_middle_and_a_strip_straight_over_two_thirds() {
    let arc = |radius: f32| {
        (0..=40_u8).map(move |step| Vec2::from_angle(-0.7 - f32::from(step) * 0.04) * radius + 300.0)
    };
    let sector = [arc(220.0).chain(arc(180.0).rev()).collect()];
    for fit in [Fit::Circle, Fit::Bezier] {
        let best = &search(&sector, &CurveOptions { fit, ..CurveOptions::default() }).curves[0];
        assert!(
            best.band.line(0.5).iter().all(|point| (point.distance(Vec2::splat(300.0)) - 200.0).abs() < 5.0)
        );
    }
    let direction = Vec2::from_angle(0.4);
    let strip = [[vec2(0.0, 0.0), vec2(180.0, 0.0), vec2(180.0, 30.0), vec2(0.0, 30.0)]
        .map(|corner| direction.rotate(corner))
        .to_vec()];
    let chord = search(&strip, &CurveOptions::default()).curves[0].band.chord();
    assert!(chord.normalize().dot(direction) > 0.999, "{chord}");
    assert!((chord.length() - 120.0).abs() < 8.0, "{chord}");
}

#[test]
fn an_upright_strip_that_bows_gets_a_straight_label() {
    let side = |x: f32| {
        (0..=20_u8).map(move |step| vec2(x + (f32::from(step) - 9.0).powi(2) * 0.1, f32::from(step) * 15.0))
    };
    let found = search(&[side(0.0).chain(side(40.0).rev()).collect()], &CurveOptions::default()).curves;
    assert!(found[0].band.chord().y.abs() > 100.0);
}

#[test]
fn a_circle_is_recovered_and_collinear_points_give_a_straight_band() {
    let arc = (0..200_u8).map(|step| Vec2::from_angle(f32::from(step) * 0.01) * 90.0 + vec2(500.0, -40.0));
    let fitted = Guide::circle(&Polyline::new(arc.collect()), 1.0).trace(3.0, 100.0);
    assert!(fitted.iter().all(|point| (point.distance(vec2(500.0, -40.0)) - 90.0).abs() < 0.05));
    let line = Guide::circle(&Polyline::new(vec![Vec2::ZERO, vec2(30.0, 10.0), vec2(300.0, 100.0)]), 1.0);
    assert_eq!(TEXT.band(&Polyline::new(line.trace(5.0, 100.0)), 0.0, 90.0).unwrap().ring().len(), 4);
}

#[test]
fn the_skeleton_of_a_strip_is_its_middle_line_with_half_its_width_clear() {
    let strip = [vec![vec2(0.0, 0.0), vec2(400.0, 0.0), vec2(400.0, 60.0), vec2(0.0, 60.0)]];
    let skeleton = Skeleton::new(&EdgeIndex::of_rings(&strip), 16.0);
    let inner: Vec<_> = skeleton
        .edges
        .iter()
        .filter(|edge| (40.0..360.0).contains(&skeleton.nodes[edge.ends[0] as usize].x))
        .collect();
    assert!(inner.len() > 40);
    for edge in inner {
        assert!((skeleton.nodes[edge.ends[0] as usize].y - 30.0).abs() < 0.5);
        assert!((edge.clearance - 30.0).abs() < 0.5);
    }
}

#[test]
fn like_paths_share_a_cluster_and_local_search_never_loses() {
    let alike = |a: usize, b: usize| {
        if a == b {
            1.0
        } else if a % 2 == b % 2 {
            0.8
        } else {
            0.1
        }
    };
    let table: Vec<Vec<f32>> = (0..6).map(|a| (0..6).map(|b| alike(a, b)).collect()).collect();
    assert!(
        clusters::clusters(&table, 2)
            .iter()
            .all(|cluster| cluster.len() == 3 && cluster.iter().all(|path| path % 2 == cluster[0] % 2))
    );
    let rng = &mut fastrand::Rng::with_seed(3);
    let mut gain = 0.0;
    for rings in (0..20).map(|_| random_polygon(rng)) {
        let [before, after] = [false, true].map(|local_search| {
            search(&rings, &CurveOptions { local_search, ..CurveOptions::default() }).quality
        });
        assert!(after >= before);
        gain += after - before;
    }
    assert!(gain > 0.1, "{gain}");
}
