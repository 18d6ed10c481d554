use fastrand::Rng;

use super::*;
use crate::geometry::Segment;

const SIZE: UVec2 = UVec2::new(400, 300);
const HEIGHT: f32 = 12.0;
const RADIUS: f32 = 3.0;

fn plot_on(contrast: u8) -> Plot {
    let blank = vec![0; SIZE.element_product() as usize];
    Plot {
        size: SIZE,
        contrast: vec![contrast; blank.len()],
        avoided: blank.clone(),
        outside: blank,
        obstacles: Vec::new(),
    }
}

/// A text whose owner has put the middle of its left side at `anchor`.
fn placed(anchor: Vec2, width: f32) -> PlotText {
    PlotText {
        text: "text".into(),
        size: Vec2::new(width, HEIGHT),
        subject: Subject::Place,
        anchor,
        home: Some(anchor - Vec2::Y * HEIGHT / 2.0),
        shifts: ANY_SHIFT,
        bounds: Rect::of_size(SIZE),
        may_leave_axes: false,
        is_required: true,
        priority: 0.0,
    }
}

fn points(count: usize, corner: Vec2, spread: Vec2, rng: &mut Rng) -> Vec<PlotText> {
    let point = |_| PlotText {
        subject: Subject::Point { radius: RADIUS },
        home: None,
        is_required: false,
        ..placed(corner + Vec2::new(rng.f32(), rng.f32()) * spread, 25.0 + 40.0 * rng.f32())
    };
    (0..count).map(point).collect()
}

fn arranged(plot: &Plot, texts: &[PlotText]) -> Vec<Outcome> {
    arrange(plot, texts.to_vec(), &Settings::default()).unwrap()
}

/// The texts that cover another, or a point, or that a leader passes through, by trying every pair.
fn faulty(texts: &[PlotText], outcomes: &[Outcome]) -> Vec<usize> {
    let is_faulty = |&index: &usize| {
        let Some(ours) = outcomes[index].spot else { return false };
        let letters = ours.rect.grown(-0.1);
        let is_cut =
            |segment: Segment| (0..=200_u8).any(|step| letters.contains(segment.at(f32::from(step) / 200.0)));
        let mut others = outcomes
            .iter()
            .enumerate()
            .filter(|(other, _)| *other != index)
            .filter_map(|(_, outcome)| outcome.spot);
        others.any(|theirs| {
            letters.overlaps(theirs.rect) || theirs.leader.is_some_and(|leader| leader.any(is_cut))
        }) || texts.iter().any(|text| text.marker().is_some() && letters.grown(-1.0).contains(text.anchor))
    };
    (0..texts.len()).filter(is_faulty).collect()
}

#[test]
fn a_crowd_in_a_corner_is_named_in_full() {
    for seed in 0..4 {
        let texts = points(24, Vec2::new(290.0, 15.0), Vec2::new(90.0, 60.0), &mut Rng::with_seed(seed));
        let outcomes = arranged(&plot_on(0), &texts);
        assert!(outcomes.iter().all(|outcome| !outcome.lacks_room), "{seed}");
        assert_eq!(faulty(&texts, &outcomes), [0; 0], "{seed}");
    }
}

#[test]
fn on_a_full_page_optional_texts_go_and_required_ones_report_their_faults() {
    let mut texts = points(220, Vec2::splat(10.0), Vec2::new(380.0, 280.0), &mut Rng::with_seed(1));
    texts[7].priority = 1.0;
    let outcomes = arranged(&plot_on(0), &texts);
    assert_eq!(faulty(&texts, &outcomes), [0; 0]);
    assert!(outcomes[7].spot.is_some());
    assert!(outcomes.iter().any(|outcome| outcome.spot.is_none()));
    assert!(outcomes.iter().all(|outcome| outcome.lacks_room == outcome.spot.is_none()));

    for text in &mut texts {
        text.is_required = true;
    }
    let outcomes = arranged(&plot_on(0), &texts);
    assert!(
        outcomes.iter().all(|outcome| Rect::of_size(SIZE).grown(0.01).encloses(outcome.spot.unwrap().rect))
    );
    let faulty = faulty(&texts, &outcomes);
    assert!(!faulty.is_empty());
    assert!(faulty.iter().all(|&index| outcomes[index].lacks_room));
}

#[test]
fn pale_ink_is_ground_where_there_is_no_other_and_dark_ink_is_not() {
    let texts = points(8, Vec2::splat(40.0), Vec2::new(300.0, 200.0), &mut Rng::with_seed(2));
    assert!(arranged(&plot_on(60), &texts).iter().all(|outcome| outcome.spot.is_some()));
    assert!(arranged(&plot_on(255), &texts).iter().all(|outcome| outcome.spot.is_none()));
}

#[test]
fn a_column_keeps_its_order_and_shifts_least() {
    let heights = [100.0, 104.0, 102.0, 200.0];
    let texts = heights.map(|y| placed(Vec2::new(50.0, y), 40.0));
    let middles: Vec<Vec2> =
        arranged(&plot_on(0), &texts).iter().map(|outcome| outcome.spot.unwrap().rect.centre()).collect();
    assert_eq!(middles, [89.5, 114.5, 102.0, 200.0].map(|y| Vec2::new(70.0, y)));
}

#[test]
fn texts_move_only_as_they_may_and_a_clear_one_not_at_all() {
    let upward = Rect { min: Vec2::new(0.0, f32::NEG_INFINITY), max: Vec2::ZERO };
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let mut texts: Vec<PlotText> = (0..8)
            .map(|_| PlotText {
                shifts: upward,
                ..placed(Vec2::new(200.0 * rng.f32(), 200.0 + 20.0 * rng.f32()), 40.0)
            })
            .collect();
        texts.push(placed(Vec2::new(300.3, 50.7), 40.0));
        let outcomes = arranged(&plot_on(0), &texts);
        let shift = |index: usize| outcomes[index].spot.unwrap().rect.min - texts[index].home.unwrap();
        assert!((0..8).all(|index| shift(index).x == 0.0 && shift(index).y <= 0.0), "{seed}");
        assert_eq!(shift(8), Vec2::ZERO);
        let rects: Vec<Rect> =
            outcomes.iter().map(|outcome| outcome.spot.unwrap().rect.grown(-0.1)).collect();
        assert!((0..rects.len()).all(|a| (0..a).all(|b| !rects[a].overlaps(rects[b]))), "{seed}");
    }
}
