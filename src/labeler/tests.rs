//! What each weight does (section 5.3 of the thesis), the modes, and steadiness.

use glam::{IVec2, UVec2, Vec2};
use mixlabel_core::geometry::Rect;
use mixlabel_core::ids::{IdImage, PartId};
use mixlabel_core::layout::{Kind, Label, LabelSpec, Reason};
use mixlabel_core::settings::{Preset, Settings};
use serde_json::json;

use super::*;
use crate::fields::tests::random_ids;
use crate::gpu::{Gpu, test_devices};

fn painted(paint: impl Fn(Vec2) -> u16) -> IdImage {
    let pixels: Vec<u16> =
        (0..400 * 240).map(|i| paint(Vec2::new((i % 400) as f32, (i / 400) as f32) + 0.5)).collect();
    IdImage::new(400, 240, &pixels).unwrap()
}

fn disc(point: Vec2, x: f32, y: f32, radius: f32) -> bool {
    point.distance(Vec2::new(x, y)) < radius
}

/// The label of part 1 under each preset, with a light and then a heavy weight.
fn light_and_heavy(ids: &IdImage, settings: &Settings, name: &str, check: impl Fn(&Label, &Label)) {
    for preset in [Preset::Thesis, Preset::Default] {
        let [light, heavy] = [0.1, 8.0].map(|weight| {
            let mut settings = settings.clone();
            settings.preset = preset;
            settings.threshold = Some(0.0);
            settings.weights.set(name, weight).unwrap();
            let mut labeler = Labeler::on(test_devices().first()).unwrap();
            labeler.label(ids, &[LabelSpec::new(1, "one", [70.0, 16.0])], &settings).unwrap().labels.remove(0)
        });
        check(&light, &heavy);
    }
}

/// How many pixels under a label show `id`.
fn covering(ids: &IdImage, label: &Label, id: u16) -> usize {
    let rect = label.bounds();
    let pixels = (rect.min.y as i32..rect.max.y as i32)
        .flat_map(|y| (rect.min.x as i32..rect.max.x as i32).map(move |x| IVec2::new(x, y)));
    pixels.filter(|&pixel| ids.owner(pixel) == PartId::new(id)).count()
}

/// A band too narrow for its label, with a neighbour on the left and open space on the right.
fn band() -> IdImage {
    painted(|p| match p.x {
        _ if !(40.0..200.0).contains(&p.y) => 0,
        60.0..200.0 => 2,
        200.0..236.0 => 1,
        _ => 0,
    })
}

/// A head that is set in another part, on a thin stem in the open.
fn lollipop() -> IdImage {
    painted(|p| match p.x {
        _ if disc(p, 200.0, 80.0, 26.0) => 1,
        100.0..300.0 if (30.0..130.0).contains(&p.y) => 2,
        190.0..210.0 if (130.0..200.0).contains(&p.y) => 1,
        _ => 0,
    })
}

/// The default settings with some keys changed, as a settings file would have them.
fn with(changes: serde_json::Value) -> Settings {
    serde_json::from_value(changes).unwrap()
}

#[test]
fn foreign_salience_pushes_a_label_off_other_parts_and_own_salience_pulls_it_onto_its_own() {
    let ids = lollipop();

    light_and_heavy(
        &ids,
        &with(json!({"weights": {"label-salience": 0.0, "own-salience": 0.05}})),
        "c2b",
        |light, heavy| {
            assert!(covering(&ids, light, 2) > 100, "{light:?} {heavy:?}");
            assert_eq!(covering(&ids, heavy, 2), 0, "{light:?} {heavy:?}");
            assert!(covering(&ids, heavy, 0) > 500, "{light:?} {heavy:?}");
        },
    );
    light_and_heavy(
        &ids,
        &with(json!({"weights": {"label-salience": 0.0, "foreign-salience": 8.0}})),
        "c2a",
        |light, heavy| {
            assert!(covering(&ids, heavy, 1) > 2 * covering(&ids, light, 1));
        },
    );
}

#[test]
fn label_salience_moves_a_label_into_its_own_region() {
    let ids = lollipop();
    light_and_heavy(&ids, &with(json!({"weights": {"foreign-salience": 0.0}})), "c1", |light, heavy| {
        assert!(covering(&ids, heavy, 2) < covering(&ids, light, 2), "{light:?} {heavy:?}");
    });
}

#[test]
fn anchor_salience_and_leader_length_pull_against_each_other() {
    // A deep core far inside another part, with a thin tail that reaches out.
    let ids = painted(|p| match p.x {
        _ if disc(p, 200.0, 120.0, 12.0) => 1,
        200.0..285.0 if (119.0..122.0).contains(&p.y) => 1,
        _ => 2 * u16::from(disc(p, 200.0, 120.0, 85.0)),
    });
    let settings = with(json!({"mode": "external", "leaders": "always", "weights": {"label-salience": 0.0}}));
    let in_core = |label: &Label| disc(label.leader_line().unwrap().anchor, 200.0, 120.0, 10.0);
    let length = |label: &Label| label.leader_line().unwrap().length();
    light_and_heavy(&ids, &settings, "c3", |light, heavy| {
        assert!(in_core(heavy));
        assert!(!in_core(light));
        assert!(length(heavy) > length(light));
    });
    light_and_heavy(&ids, &settings, "c4", |light, heavy| {
        assert!(in_core(light));
        assert!(length(heavy) < length(light) / 2.0);
    });
}

fn specs(count: u16) -> Vec<LabelSpec> {
    (1..=count).map(|id| LabelSpec::new(id, "part", [30.0 + f32::from(id % 5) * 9.0, 14.0])).collect()
}

#[test]
fn the_threshold_the_fallback_and_the_modes_decide_the_kind() {
    let kind = |ids: &IdImage, settings: Settings| {
        Labeler::cpu().label(ids, &specs(1), &settings).unwrap().labels.first().map(|label| label.kind)
    };
    let ids = band();

    assert_eq!(kind(&ids, Settings::default()), Some(Kind::Internal));
    assert_eq!(kind(&ids, with(json!({"threshold": 0.99}))), Some(Kind::Adjacent));
    assert_eq!(kind(&ids, with(json!({"mode": "external", "leaders": "always"}))), Some(Kind::External));
    assert_eq!(kind(&ids, with(json!({"mode": "internal", "threshold": 0.99}))), Some(Kind::Internal));

    let no_outside = painted(|p| if (200.0..236.0).contains(&p.x) { 1 } else { 2 });
    assert_eq!(kind(&no_outside, with(json!({"threshold": 0.99, "overlay": "never"}))), None);
    assert_eq!(kind(&no_outside, with(json!({"threshold": 0.99}))), Some(Kind::External));
    let falling_back = with(json!({"threshold": 0.99, "overlay": "never", "internal-fallback": true}));
    assert_eq!(kind(&no_outside, falling_back), Some(Kind::Internal));
}

#[test]
fn a_leader_is_dropped_only_where_no_other_part_is_near() {
    let kinds = |gap: f32| {
        let ids = painted(|p| {
            u16::from(disc(p, 200.0, 120.0, 5.0))
                + 2 * u16::from(disc(p, 200.0, 120.0, gap + 8.0) && !disc(p, 200.0, 120.0, gap))
        });
        Labeler::cpu().label(&ids, &specs(1), &Settings::default()).unwrap().labels[0].kind
    };
    assert_eq!([kinds(110.0), kinds(30.0)], [Kind::Adjacent, Kind::External]);
}

#[test]
fn with_room_for_one_the_larger_part_wins_unless_the_other_has_priority() {
    // The only free space is a slot that holds one label.
    let ids = painted(|p| match p.x {
        _ if disc(p, 150.0, 120.0, 7.0) => 1,
        _ if disc(p, 250.0, 120.0, 3.0) => 2,
        155.0..245.0 if (40.0..76.0).contains(&p.y) => 0,
        _ => 3,
    });
    for (priority, winner) in [(0.0, 1), (1.0, 2)] {
        let labels = [
            LabelSpec::new(1, "large", [60.0, 16.0]),
            LabelSpec::new(2, "sliver", [60.0, 16.0]).with_priority(priority),
        ];
        let settings = with(json!({"overlay": "never"}));
        let layout = Labeler::cpu().label(&ids, &labels, &settings).unwrap();
        assert_eq!(layout.labels.iter().map(|label| label.id).collect::<Vec<_>>(), [winner]);
    }
}

#[test]
fn a_still_picture_moves_nothing_and_a_part_that_returns_gets_its_label_back() {
    let ids = random_ids(4, UVec2::new(400, 300), 20);
    let mut labeler = Labeler::cpu();
    let settings = Settings::default();
    let first = labeler.label(&ids, &specs(20), &settings).unwrap();
    assert_eq!(labeler.label(&ids.clone(), &specs(20), &settings).unwrap(), first);

    let gone = first.labels[3].id;
    let without = IdImage::from_words(
        ids.size,
        ids.words.iter().map(|&word| if word & 0xffff == gone { 0 } else { word }).collect(),
    );
    assert!(labeler.label(&without, &specs(20), &settings).unwrap().label(gone).is_none());
    assert!(labeler.label(&ids, &specs(20), &settings).unwrap().label(gone).is_some());
}

#[test]
fn a_weight_change_keeps_the_fields_and_a_steady_frame_allocates_nothing() {
    // A device of its own, since the counters are shared by all its users.
    let gpu = Gpu::open_on(Gpu::drivers()).unwrap();
    let mut labeler = Labeler::on(Some(&gpu)).unwrap();
    let mut settings = Settings::default();
    let ids = random_ids(1, UVec2::new(400, 300), 30);
    labeler.label(&ids, &specs(30), &settings).unwrap();
    let allocations = gpu.allocations();
    assert_eq!(gpu.readbacks(), 2);

    settings.weights.leader_length = 3.0;
    labeler.label(&ids, &specs(30), &settings).unwrap();
    assert_eq!(gpu.readbacks(), 3);

    let mut words = ids.words.clone();
    words.rotate_left(1);
    let ids = IdImage::from_words(ids.size, words);
    labeler.label(&ids, &specs(30), &settings).unwrap();
    assert_eq!(gpu.readbacks(), 5);
    assert_eq!(gpu.allocations(), allocations);
}

#[test]
fn bad_requests_are_refused() {
    let refuses = |labels: &[LabelSpec]| {
        Labeler::cpu().label(&band(), labels, &Settings::default()).unwrap_err().to_string()
    };
    assert!(refuses(&[LabelSpec::new(0, "a", [9.0, 9.0])]).contains("background"));
    assert!(refuses(&[LabelSpec::new(1, "a", [f32::NAN, 9.0])]).contains("not positive"));
    assert!(refuses(&[specs(1), specs(1)].concat()).contains("id of another"));
    let huge = Labeler::cpu().label(
        &band(),
        &[LabelSpec::new(1, "a", [1e30, 1e9]), LabelSpec::new(2, "b", [0.01, 0.01])],
        &Settings::default(),
    );
    assert_eq!(huge.unwrap().unplaced[0].reason, Reason::NoRoom);
    let all_huge =
        Labeler::cpu().label(&band(), &[LabelSpec::new(1, "a", [1e30, 1e30])], &Settings::default());
    assert!(all_huge.unwrap().labels.is_empty());
}

#[test]
fn a_callers_texture_gives_the_same_layout_as_memory() {
    use wgpu::TextureFormat::{R32Float, R32Uint};
    let ids = random_ids(4, UVec2::new(401, 300), 12);
    for gpu in test_devices() {
        let texture = |format| {
            crate::gpu::ReusedTexture::new(format, wgpu::TextureUsages::COPY_DST)
                .fit(gpu, ids.size)
                .unwrap()
                .texture()
                .clone()
        };
        let good = texture(R32Uint);
        let values = ids.front().map(u32::from).collect::<Vec<_>>();
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(401 * 4), ..Default::default() };
        gpu.queue.write_texture(good.as_image_copy(), bytemuck::cast_slice(&values), layout, good.size());
        let labeler = || Labeler::gpu(&gpu.device, &gpu.queue).unwrap();
        let from_memory = labeler().label(&ids, &specs(12), &Settings::default()).unwrap();
        assert_eq!(labeler().label_texture(&good, &specs(12), &Settings::default()).unwrap(), from_memory);
        assert!(labeler().label_texture(&texture(R32Float), &specs(12), &Settings::default()).is_err());
    }
}

#[test]
fn a_pinned_label_stays_and_all_others_keep_off_it_and_off_obstacles() {
    let ids = random_ids(4, UVec2::new(400, 300), 20);
    let settings = Settings::default();
    let free = Labeler::cpu().label(&ids, &specs(20), &settings).unwrap();
    let id = free.labels[0].id;
    let toolbar = Rect::from_xywh([0.0, 240.0, 400.0, 60.0]);
    assert!(free.labels.iter().any(|label| label.bounds().overlaps(toolbar)));

    let mut labeler = Labeler::cpu();
    labeler.pin(id as u16, [7.0, 9.0]);
    labeler.set_obstacles(&[toolbar.xywh()]);
    let layout = labeler.label(&ids, &specs(20), &settings).unwrap();
    let pinned = layout.label(id).unwrap();
    assert_eq!(pinned.bounds().min, Vec2::new(7.0, 9.0));
    assert!(ids.shows(pinned.leader_line().unwrap().anchor.as_ivec2(), pinned.part_id()));
    assert!(layout.labels.len() > 5);
    for label in &layout.labels {
        assert!(label.id == id || !label.bounds().overlaps(pinned.bounds()));
        assert!(!label.bounds().overlaps(toolbar));
        assert!(label.leader.iter().flatten().all(|&[_, y]| y <= toolbar.min.y));
    }

    labeler.unpin(id as u16);
    labeler.set_obstacles(&[]);
    labeler.reset();
    assert_eq!(labeler.label(&ids, &specs(20), &settings).unwrap(), free);
}

#[test]
fn a_pin_or_an_obstacle_that_is_not_finite_is_refused() {
    let mut labeler = Labeler::cpu();
    labeler.pin(1, [f32::NAN, 0.0]);
    let error = labeler.label(&band(), &specs(1), &Settings::default()).unwrap_err();
    assert!(error.to_string().contains("pinned to a place that is not finite"));
    labeler.unpin(1);
    labeler.set_obstacles(&[[0.0, 0.0, f32::INFINITY, 5.0]]);
    let error = labeler.label(&band(), &specs(1), &Settings::default()).unwrap_err();
    assert!(error.to_string().contains("obstacle"));
}
