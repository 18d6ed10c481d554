//! The methods for maps and drawings, and curved labels. The mixed method, and all that methods share, is in the core.

pub(crate) mod arc;
pub(crate) mod callout;
pub(crate) mod map;
