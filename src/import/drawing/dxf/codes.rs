//! The group codes that are read. Many mean one thing in one kind of entity and another in the next, so
//! those of each kind have a module.

pub(super) use crate::dxf_codes::*;

pub(super) const STYLE_NAME: i32 = 7;
/// Begins a variable of the header, with its name as the value.
pub(super) const VARIABLE: i32 = 9;
pub(super) const VARIABLE_NUMBER: i32 = 40;
pub(super) const THIRD_POINT: i32 = 12;
pub(super) const FOURTH_POINT: i32 = 13;
/// The z of any point has a code that is this much higher than that of its x.
pub(super) const Z_OFFSET: i32 = 20;
pub(super) const ELEVATION: i32 = 38;
pub(super) const RADIUS: i32 = 40;
pub(super) const LINETYPE_SCALE: i32 = 48;
/// One step of a linetype or of a hatch's lines.
pub(super) const DASH_LENGTH: i32 = 49;
/// In degrees: a rotation or where an arc starts, and where it ends.
pub(super) const ANGLE: i32 = 50;
pub(super) const END_ANGLE: i32 = 51;
pub(super) const INVISIBLE: i32 = 60;
/// What follows belongs to an object within the entity.
pub(super) const EMBEDDED_OBJECT: i32 = 101;
/// A dimension style has its handle here.
pub(super) const DIMSTYLE_HANDLE: i32 = 105;
pub(super) const NORMAL: i32 = 210;
pub(super) const TRUE_COLOR: i32 = 420;

pub(super) mod color {
    pub const BY_LAYER: i32 = 256;
    /// The numbered colours that are plotted black.
    pub const BLACKS: [i32; 4] = [0, 7, 18, 250];
    /// In a true colour, one of these bits is set if a channel is at half or more.
    pub const BRIGHT_BITS: i32 = 0x80_80_80;
}

pub(super) mod layer {
    pub const MATERIAL: i32 = 347;
    pub const PLOT_STYLE: i32 = 390;
    pub const IS_FROZEN: i32 = 1;
}

pub(super) mod object {
    pub const ENTRY_NAME: i32 = 3;
    pub const MATRIX: i32 = 40;
    pub const CLIP_IS_ON: i32 = 71;
    pub const SOFT_HANDLE: i32 = 350;
    pub const OWNED_HANDLE: i32 = 360;
    /// Begins the data that a program has added, with its name as the value.
    pub const APPLICATION: i32 = 1001;
    pub const LINKED_HANDLE: i32 = 1005;
}

pub(super) mod block {
    pub const IS_EXTERNAL: i32 = 4;
}

pub(super) mod insert {
    pub const SCALE: [i32; 2] = [41, 42];
    pub const SPACING: [i32; 2] = [44, 45];
    pub const COLUMNS: i32 = 70;
    pub const ROWS: i32 = 71;
}

pub(super) mod attribute {
    pub const VERTICAL_ALIGNMENT: i32 = 74;
    pub const IS_INVISIBLE: i32 = 1;
    pub const IS_CONSTANT: i32 = 2;
}

pub(super) mod ellipse {
    /// The ratio of the minor axis to the major one.
    pub const RATIO: i32 = 40;
    pub const START: i32 = 41;
    pub const END: i32 = 42;
}

pub(super) mod spline {
    pub const KNOT: i32 = 40;
    pub const FIT_POINT: i32 = 11;

    /// The codes that differ between an entity and the edge of a hatch.
    #[derive(Clone, Copy)]
    pub struct Codes {
        pub degree: i32,
        pub weight: i32,
    }

    pub const OF_ENTITY: Codes = Codes { degree: 71, weight: 41 };
    pub const OF_HATCH_EDGE: Codes = Codes { degree: 94, weight: 42 };
}

pub(super) mod polyline {
    pub const MESH_COLUMNS: i32 = 72;
    pub const IS_CLOSED: i32 = 1;
    /// Either a grid or a list of faces.
    pub const IS_MESH: i32 = 16 | 64;
}

pub(super) mod vertex {
    /// The numbers of a face's corners, from 1, and negative where an edge is hidden.
    pub const CORNERS: [i32; 4] = [71, 72, 73, 74];
    pub const IS_SPLINE_FRAME: i32 = 16;
    pub const IS_MESH_POINT: i32 = 64;
    pub const IS_OF_FACE_MESH: i32 = 128;
}

pub(super) mod mesh {
    pub const LIST_ITEM: i32 = 90;
    pub const FACES_START: i32 = 93;
    pub const EDGES_START: i32 = 94;
}

pub(super) mod hatch {
    pub const IS_SOLID: i32 = 70;
    /// Begins a border, with its flags as the value.
    pub const BORDER: i32 = 92;
    pub const IS_POLYLINE: i32 = 2;
    /// Follows the last border.
    pub const STYLE: i32 = 75;
    /// Begins an edge of a border, with one of the three kinds below as the value, or 4 for a spline.
    pub const EDGE: i32 = 72;
    pub const LINE_EDGE: i32 = 1;
    pub const ARC_EDGE: i32 = 2;
    pub const ELLIPSE_EDGE: i32 = 3;
    pub const IS_ANTICLOCKWISE: i32 = 73;
    /// Begins a family of parallel lines.
    pub const LINES_ANGLE: i32 = 53;
    pub const LINES_BASE: [i32; 2] = [43, 44];
    pub const LINES_OFFSET: [i32; 2] = [45, 46];
}

pub(super) mod text {
    pub const FONT_FILE: i32 = 3;
    pub const WIDTH_FACTOR: i32 = 41;
    pub const VERTICAL_ALIGNMENT: i32 = 73;
    /// More values of `TEXT_ALIGNMENT`. `ALIGNED` scales the height where `FITTED` scales the width.
    pub const RIGHT: i32 = 2;
    pub const ALIGNED: i32 = 3;
    pub const MIDDLE: i32 = 4;
    /// Has the two flags below.
    pub const MIRRORING: i32 = 71;
    pub const IS_BACKWARD: i32 = 2;
    pub const IS_UPSIDE_DOWN: i32 = 4;
}

pub(super) mod mtext {
    /// A long text comes in these pieces, before its last.
    pub const EARLIER_TEXT: i32 = 3;
    pub const WRAP_WIDTH: i32 = 41;
    pub const LINE_SPACING: i32 = 44;
    pub const ATTACHMENT: i32 = 71;

    /// The codes of columns, which differ between the entity and the object that newer files embed in it.
    #[derive(Clone, Copy)]
    pub struct ColumnCodes {
        pub kind: i32,
        pub count: i32,
        pub width: i32,
        pub gutter: i32,
        pub is_reversed: i32,
        /// The height of all columns, and of each.
        pub height: i32,
        pub own_height: Option<i32>,
    }

    pub const IN_ENTITY: ColumnCodes = ColumnCodes {
        kind: 75,
        count: 76,
        width: 48,
        gutter: 49,
        is_reversed: 78,
        height: 46,
        own_height: None,
    };
    pub const EMBEDDED: ColumnCodes = ColumnCodes {
        kind: 71,
        count: 72,
        width: 44,
        gutter: 45,
        is_reversed: 74,
        height: 41,
        own_height: Some(46),
    };
}

pub(super) mod leader {
    pub const STYLE_NAME: i32 = 3;
    pub const HAS_ARROW: i32 = 71;
    pub const IS_CURVED: i32 = 72;
    /// Variables of its style.
    pub const OVERALL_SCALE: i32 = 40;
    pub const ARROW_SIZE: i32 = 41;
    /// A leader overrides a variable by giving its code, and then its value.
    pub const OVERRIDDEN_CODE: i32 = 1070;
    pub const OVERRIDING_VALUE: i32 = 1040;
}

pub(super) mod multileader {
    pub const CONTENT_END: i32 = 301;
    pub const LEADER: i32 = 302;
    pub const LINE: i32 = 304;
    pub const DOGLEG_DIRECTION: i32 = 11;
    pub const DOGLEG_LENGTH: i32 = 40;
    pub const ARROW_SIZE: i32 = 140;
    pub const TEXT: i32 = 304;
    pub const TEXT_PLACE: i32 = 12;
    pub const TEXT_DIRECTION: i32 = 13;
    pub const TEXT_HEIGHT: i32 = 41;
    pub const TEXT_WIDTH: i32 = 43;
    pub const TEXT_ATTACHMENT: i32 = 171;
    pub const HAS_BLOCK: i32 = 296;
}
