//! When a large model gets its levels of detail. Making them takes as long as some dozens of frames without.

use super::FrameRenderer;
use crate::render::Simplifying;
use crate::scene::View;

/// After this many stills of one model, more are likely to follow.
const MAX_STILLS_IN_FULL: usize = 12;

#[derive(Default)]
pub(super) struct LevelPolicy {
    pub simplifying: Simplifying,
    frames_drawn: usize,
    /// The model whose levels were last begun in the background.
    #[cfg(feature = "viewer")]
    begun: std::sync::Weak<crate::scene::Model>,
}

impl FrameRenderer {
    /// Levels pay in a moving picture, and after many stills.
    pub(super) fn count_frame(&mut self, view: &View) {
        let levels = &mut self.levels;
        levels.frames_drawn += 1;
        let is_one_of_many = !view.moment.is_still() || levels.frames_drawn > MAX_STILLS_IN_FULL;
        if is_one_of_many && levels.simplifying == Simplifying::Repeated {
            levels.simplifying = Simplifying::Dense;
        }
    }
}

#[cfg(feature = "viewer")]
impl FrameRenderer {
    /// A renderer that never waits for the levels of a large mesh; see [`Self::begin_levels`].
    pub fn for_window(gpu: Option<&crate::gpu::Gpu>) -> Self {
        let mut renderer = Self::new(gpu);
        renderer.levels.simplifying = Simplifying::Ready;
        renderer
    }

    /// Has a model's levels made in the background, unless that has begun.
    pub fn begin_levels(&mut self, document: &super::Document) {
        if let crate::scene::Subject::Model(model) = &document.subject {
            let own = std::sync::Arc::downgrade(model);
            if !std::mem::replace(&mut self.levels.begun, own.clone()).ptr_eq(&own) {
                crate::render::simplify_behind(model);
            }
        }
    }
}
