//! Seeded random scenes and settings.

use std::cell::RefCell;

use clap::ValueEnum;
use glam::IVec2;
use mixlabel::{IdImage, LabelSpec, Labeler, Leaders, Mode, Settings};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::judge::{Ids, faults};

fn any_of<T: ValueEnum + std::fmt::Debug + 'static>() -> impl Strategy<Value = T> {
    proptest::sample::select(T::value_variants())
}

prop_compose! {
    fn settings()(
        preset in any_of(),
        mode in any_of(),
        leaders in any_of(),
        layout in any_of(),
        leader_style in any_of(),
        threshold in 0.0..0.5_f32,
        internal_fallback in any::<bool>(),
        extrusion in 0.0..20.0_f32,
        label_salience in 0.0..3.0_f32,
        foreign_salience in 0.0..3.0_f32,
    ) -> Settings {
        let mut settings = Settings::default();
        settings.preset = preset;
        settings.mode = mode;
        settings.leaders = leaders;
        settings.layout = layout;
        settings.leader_style = leader_style;
        settings.threshold = Some(threshold);
        settings.internal_fallback = internal_fallback;
        settings.extrusion = extrusion;
        settings.weights.label_salience = label_salience;
        settings.weights.foreign_salience = foreign_salience;
        settings.effort = mixlabel::Effort::Fast;
        settings
    }
}

const FRAME: IVec2 = IVec2::new(321, 240);

/// An ellipse that moves sideways.
#[derive(Clone, Copy, Debug)]
struct Blob {
    centre: IVec2,
    radii: IVec2,
    speed: i32,
    label_width: f32,
}

impl Blob {
    fn covers(&self, pixel: IVec2, frame: i32) -> bool {
        let offset = pixel - self.centre - IVec2::X * self.speed * frame;
        let scaled = offset * IVec2::new(self.radii.y, self.radii.x);
        scaled.length_squared() < self.radii.element_product().pow(2)
    }

    fn spec(&self, id: u16) -> LabelSpec {
        LabelSpec::new(id, "x", [self.label_width, 12.0]).or_size([self.label_width / 2.0, 22.5])
    }
}

prop_compose! {
    fn blob()(
        centre in [90..230_i32, 50..190],
        radii in [1..45_i32, 1..30],
        speed in -3..=3_i32,
        label_width in 12.0..70.0_f32,
    ) -> Blob {
        Blob { centre: centre.into(), radii: radii.into(), speed, label_width }
    }
}

fn draw(blobs: &[Blob], frame: i32) -> Ids {
    let pixels = (0..FRAME.element_product()).map(|index| {
        let pixel = IVec2::new(index % FRAME.x, index / FRAME.x);
        blobs.iter().position(|blob| blob.covers(pixel, frame)).map_or(0, |position| position as u16 + 1)
    });
    Ids { width: FRAME.x as usize, pixels: pixels.collect() }
}

/// How many parts showed well enough for a label, and how many of those got none.
#[derive(Clone, Copy, Default)]
struct Tally {
    legible: usize,
    unnamed: usize,
}

fn check_three_frames(blobs: &[Blob], settings: &Settings, tally: &mut Tally) {
    let specs: Vec<_> = (1..).zip(blobs).map(|(id, blob)| blob.spec(id)).collect();
    let mut labeler = Labeler::cpu();
    for frame in 0..3 {
        let ids = draw(blobs, frame);
        let image = IdImage::new(FRAME.x as u32, FRAME.y as u32, &ids.pixels).unwrap();
        let layout = labeler.label(&image, &specs, settings).unwrap();
        assert_eq!(layout.labels.len() + layout.unplaced.len(), specs.len());
        let layout = serde_json::from_str(&layout.to_json()).unwrap();
        assert_eq!(faults(&layout, Some(&ids), false), Vec::<String>::new());
        let legible = ids.legible().len();
        let unnamed = ids.unnamed(&layout);
        // With leaders allowed, the open page around the blobs has room for some label.
        if settings.mode != Mode::Internal && settings.leaders != Leaders::Never {
            assert!(legible == 0 || unnamed < legible, "none of {legible} legible parts has a label");
        }
        tally.legible += legible;
        tally.unnamed += unnamed;
    }
}

fn seeded() -> Config {
    Config {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 40,
        ..Config::default()
    }
}

#[test]
fn most_parts_get_labels_and_nothing_overlaps_or_misleads_in_any_frame() {
    let tally = RefCell::new(Tally::default());
    let cases = (settings(), proptest::collection::vec(blob(), 1..40));
    let outcome = TestRunner::new(seeded()).run(&cases, |(settings, blobs)| {
        check_three_frames(&blobs, &settings, &mut tally.borrow_mut());
        Ok(())
    });
    outcome.unwrap();
    // The random settings include those that rule out most places, such as internal labels alone.
    let Tally { legible, unnamed } = tally.into_inner();
    assert!(legible > 1000 && unnamed * 2 < legible, "{unnamed} of {legible} legible parts have no label");
}
