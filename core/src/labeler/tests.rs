use glam::Vec2;

use super::Labeler;
use crate::fields::Plan;
use crate::ids::IdImage;
use crate::layout::{LabelSpec, Surface};
use crate::settings::{Effort, Settings};

#[test]
fn long_diagonal_parts_coarsen_the_grid_to_stay_within_the_budget() {
    let pixels: Vec<u16> = (0..1200 * 1200_i32)
        .map(|i| (i % 1200 + i / 1200 - 400) / 4)
        .map(|id| if (1..=400).contains(&id) { id as u16 } else { 0 })
        .collect();
    let specs: Vec<LabelSpec> =
        (1..=400).map(|id| LabelSpec::new(id, "part", [30.0 + f32::from(id % 5) * 9.0, 14.0])).collect();
    let mut labeler = Labeler::cpu();
    let layout = labeler
        .label(
            &IdImage::new(1200, 1200, &pixels).unwrap(),
            &specs,
            &Settings { effort: Effort::Fast, area_decides: true, ..Settings::default() },
        )
        .unwrap();
    assert!(labeler.workspace.fields.grid.cell > 2);
    assert!(labeler.workspace.plan.entries <= Plan::BUDGET);
    assert!(!layout.labels.is_empty());
}

const SIZE: [u32; 2] = [400, 240];

/// Small squares in a row inside one large part, all moved to the right by some pixels.
struct Slide(f32);

impl Slide {
    fn ids(&self) -> IdImage {
        let [width, height] = SIZE;
        let pixels = (0..width * height).map(|index| {
            let x = (index % width) as f32 - self.0;
            match index / width {
                _ if !(60.0..220.0).contains(&x) => 0,
                114..126 if x % 40.0 < 12.0 => (x / 40.0) as u16,
                95..145 => 9,
                _ => 0,
            }
        });
        IdImage::new(width, height, &pixels.collect::<Vec<u16>>()).unwrap()
    }
}

impl Surface for Slide {
    fn lift(&self, _: u32, [x, y]: [f32; 2]) -> Option<[f32; 3]> {
        Some([x - self.0, y, 0.0])
    }

    fn project(&self, _: u32, [x, y, _]: [f32; 3]) -> Option<[f32; 2]> {
        Some([x + self.0, y])
    }
}

#[test]
fn anchors_keep_their_points_on_a_callers_surface() {
    let specs = [2, 3, 4, 5].map(|id| LabelSpec::new(id, "stud", [50.0, 14.0]));
    let settings = Settings::default();
    let mut labeler = Labeler::cpu();
    let mut anchors_at = |shift: f32| -> Vec<Vec2> {
        let slide = Slide(shift);
        let layout = labeler.label_on(&slide, &slide.ids(), &specs, &settings).unwrap();
        layout.labels.iter().map(|label| label.attachment() - Vec2::X * shift).collect()
    };
    let first = anchors_at(0.0);
    assert_eq!(first.len(), specs.len());
    for frame in 1..=8_u8 {
        assert_eq!(anchors_at(f32::from(frame) * 3.0), first, "frame {frame}");
    }
}
