//! The group codes of DXF that reading and writing share. A code says what the value on the next line is.

/// Begins a record, with its kind as the value.
pub(crate) const KIND: i32 = 0;
pub(crate) const TEXT: i32 = 1;
pub(crate) const NAME: i32 = 2;
pub(crate) const HANDLE: i32 = 5;
pub(crate) const LINETYPE: i32 = 6;
pub(crate) const LAYER: i32 = 8;
/// The x of a record's first and second point. The y of any point has a code that is [`Y_OFFSET`] higher.
pub(crate) const POINT: i32 = 10;
pub(crate) const SECOND_POINT: i32 = 11;
pub(crate) const Y_OFFSET: i32 = 10;
pub(crate) const TEXT_HEIGHT: i32 = 40;
/// The widths at the two ends of a polyline's piece, and the one width of a light polyline.
pub(crate) const START_WIDTH: i32 = 40;
pub(crate) const END_WIDTH: i32 = 41;
pub(crate) const CONSTANT_WIDTH: i32 = 43;
/// The tangent of a quarter of the angle of the arc that leaves a vertex.
pub(crate) const BULGE: i32 = 42;
pub(crate) const COLOR: i32 = 62;
/// 1 for an entity in paper space.
pub(crate) const IN_PAPER_SPACE: i32 = 67;
pub(crate) const FLAGS: i32 = 70;
pub(crate) const TEXT_ALIGNMENT: i32 = 72;

/// Values of [`TEXT_ALIGNMENT`].
pub(crate) const CENTRED: i32 = 1;
pub(crate) const FITTED: i32 = 5;

/// The number in `$ACADVER` of release 12, which has no subclasses, owners or light polylines.
pub(crate) const RELEASE_12: u32 = 1009;
/// DXF gives the size of a text as the height of its capitals. In the embedded font that is this many font sizes.
pub(crate) const CAPITAL_HEIGHT: f64 = 0.729;
