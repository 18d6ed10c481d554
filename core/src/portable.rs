//! Functions that give the same bits on every platform.
//!
//! Those of the standard library may differ in the last bit. That can decide a tie between two candidates, and a crowded
//! page then gets other labels in a browser than in the program.

use glam::Vec2;
pub use libm::{expf as exp, logf as ln, powf as power};

/// The unit vector at `angle` radians from the x axis.
pub fn direction_at(angle: f32) -> Vec2 {
    Vec2::new(libm::cosf(angle), libm::sinf(angle))
}
