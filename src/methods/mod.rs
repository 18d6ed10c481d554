//! The methods for maps and drawings, and curved labels. The mixed method, and all that methods share, is in the core.

use std::sync::Arc;

use mixlabel_core::ids::IdImage;

use self::callout::Tags;
use self::map::Features;

pub(crate) mod arc;
pub(crate) mod callout;
pub(crate) mod map;

/// What a frame has to label, which decides the method.
pub(crate) enum Target {
    /// The parts of a model, a segmentation or a chart.
    Ids(Arc<IdImage>),
    Features(Features),
    Tags(Tags),
}
