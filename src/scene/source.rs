//! What a file says about its parts, besides their triangles.

use std::sync::Arc;

/// A place in the file's tree. A parent comes before its children.
#[derive(Clone, Debug)]
pub(crate) struct SourceNode {
    pub name: Option<String>,
    pub parent: Option<usize>,
    /// Whether it stands for a whole file, and has that file's name.
    pub is_file: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct PartSource {
    /// What the layout file and the names table know the part by.
    pub name: String,
    pub node: usize,
    /// A second name in the file, such as that of its mesh.
    pub alias: Option<String>,
    /// Of its largest mesh.
    pub material: Option<Arc<str>>,
    /// How many copies of one shape its meshes may hold, one after another.
    pub copies: usize,
    pub is_invisible: bool,
}

impl PartSource {
    pub fn new(name: &str, node: usize) -> Self {
        Self { name: name.to_owned(), node, alias: None, material: None, copies: 1, is_invisible: false }
    }
}

/// What a file says about its axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AxesClaim {
    /// Its format leaves them open.
    Unstated,
    /// Its format prescribes them, though not every exporter obeys.
    ByStandard,
    /// They point to the patient's left, back and head.
    Lps,
    /// They point to the patient's right, front and head.
    Ras,
}

impl AxesClaim {
    /// 3D Slicer writes `SPACE=LPS` or `SPACE=RAS` into the first line of OBJ and STL files.
    pub fn of_header(header: &str) -> Self {
        let compact = header.to_uppercase().replace(' ', "");
        if compact.contains("SPACE=LPS") {
            Self::Lps
        } else if compact.contains("SPACE=RAS") {
            Self::Ras
        } else {
            Self::Unstated
        }
    }
}
