//! What a file says about its parts, besides their triangles.

use std::sync::Arc;

use crate::scene::Annotation;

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
    /// What its label is to say, if the user has picked that from the file. It is not tidied.
    pub text: Option<String>,
    pub annotation: Option<Box<Annotation>>,
    /// The name of its largest mesh's material.
    pub material: Option<Arc<str>>,
    /// How many copies of one shape its meshes may hold, one after another.
    pub copies: usize,
    pub is_invisible: bool,
    /// Ids rise by one from part to part, unless this is higher.
    pub least_id: u16,
    /// What it is called until the user names it, if its file has only a number for it.
    pub number: Option<i64>,
    /// Whether it is known to have no sharp edges, whatever flat faces it has.
    pub is_organic: bool,
}

impl PartSource {
    pub fn new(name: &str, node: usize) -> Self {
        Self {
            name: name.to_owned(),
            node,
            alias: None,
            text: None,
            annotation: None,
            material: None,
            copies: 1,
            is_invisible: false,
            least_id: 1,
            number: None,
            is_organic: false,
        }
    }
}
