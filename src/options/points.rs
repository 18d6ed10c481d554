//! Named points as the settings hold them.

use mixlabel_core::settings;
use mixlabel_core::settings::file_only;

/// Past this, squared distances lose all meaning.
pub(crate) const MAX_POINT_COORDINATE: f64 = 1e30;

settings! {
    /// A named point.
    pub(crate) struct OwnPoint {
        /// What it is called.
        pub name: String = String::new(),
        /// Where it lies, in the input's coordinates. On a picture, z is 0.
        pub position: [f64; 3] = [0.0; 3] => file_only().range(-MAX_POINT_COORDINATE, MAX_POINT_COORDINATE),
    }
}
