//! Seeded random id buffers.

use glam::{UVec2, Vec2};
use mixlabel_core::ids::{IdImage, solid_word};

/// Overlapping ellipses. Some seeds have see-through ones, faint ones, and odd frame sizes.
pub(crate) fn random_ids(seed: u64, size: UVec2, parts: u16) -> IdImage {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let pixels = size.element_product() as usize;
    let layered = seed % 3 == 2;
    let mut words = vec![0_u32; pixels * (1 + usize::from(layered))];
    for id in 1..=u32::from(parts) {
        let centre = (Vec2::new(rng.f32(), rng.f32()) * 0.6 + 0.2) * size.as_vec2();
        let radii = Vec2::new(rng.f32(), rng.f32()).powf(2.0) * size.as_vec2() * 0.25 + 1.0;
        let turn = Vec2::from_angle(rng.f32() * 3.0);
        for index in 0..pixels {
            let pixel = UVec2::new(index as u32 % size.x, index as u32 / size.x).as_vec2();
            match ((turn.rotate(pixel - centre) / radii).length() < 1.0, id % 4) {
                (false, _) => {}
                (true, 0) if layered && words[index] as u16 != 0 => words[pixels + index] = id,
                (true, 3) if layered && words[index] == 0 => words[index] = id << 16,
                _ => {
                    words[index] = solid_word(id);
                    if layered {
                        words[pixels + index] = 0;
                    }
                }
            }
        }
    }
    IdImage::from_words(size, words)
}
