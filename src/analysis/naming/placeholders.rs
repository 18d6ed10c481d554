//! Tells the names that programs make up from those that people give.

use super::suffixes::Habits;

/// How much a name says about its part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Worth {
    /// Nothing, like `Object_4` or `NAUO3`.
    Placeholder,
    /// A program's default, which a person may also have meant, like `Cylinder` or `Body1`.
    Generic,
    Real,
}

/// In lower case, without digits and separators.
const PLACEHOLDERS: &[&str] = &[
    "",
    "armature",
    "collection",
    "default",
    "defaultmaterial",
    "defaultobject",
    "empty",
    "geom",
    "geometry",
    "gltfscenerootnode",
    "group",
    "grp",
    "initialshadinggroup",
    "instance",
    "lambert",
    "mat",
    "material",
    "mesh",
    "meshpart",
    "model",
    "mtl",
    "nauo",
    "node",
    "nodes",
    "noname",
    "none",
    "null",
    "obj",
    "object",
    "pcone",
    "pcube",
    "pcylinder",
    "polysurface",
    "pplane",
    "primitive",
    "psphere",
    "ptorus",
    "root",
    "rootnode",
    "scene",
    "scenerootnode",
    "sceneroot",
    "sketchfabmodel",
    "sketchfabscene",
    "submesh",
    "undefined",
    "unknown",
    "unnamed",
    "untitled",
    "world",
];
/// The kinds of shape in Open CASCADE. Only in capitals are they not a person's words.
const SHAPE_KINDS: &[&str] = &["ASSEMBLY", "COMPOUND", "COMPSOLID", "FACE", "SHELL", "SOLID"];
/// Generic if a number follows.
const NUMBERED: &[&str] = &["body", "box", "component", "part", "segment", "shape", "solid", "surface"];
/// What Blender calls a new mesh.
const PRIMITIVES: &[&str] = &[
    "BezierCircle",
    "BezierCurve",
    "Circle",
    "Cone",
    "Cube",
    "Cylinder",
    "Grid",
    "Icosphere",
    "Mesh",
    "NurbsPath",
    "Plane",
    "Sphere",
    "Suzanne",
    "Text",
    "Torus",
];
/// The hexadecimal digits in a UUID.
const UUID_DIGITS: usize = 32;

pub(super) fn is_primitive(word: &str) -> bool {
    PRIMITIVES.contains(&word)
}

fn is_uuid(name: &str) -> bool {
    let digits = name.chars().filter(|character| !"-{}".contains(*character));
    name.len() >= UUID_DIGITS && digits.into_iter().all(|character| character.is_ascii_hexdigit())
}

/// `name` has lost its exporter's suffixes.
pub(super) fn worth(name: &str) -> Worth {
    let letters: String =
        name.chars().filter(|character| character.is_alphabetic()).flat_map(char::to_lowercase).collect();
    let is_from_open_cascade = name.starts_with("=>[")
        || name.starts_with("Open CASCADE STEP translator")
        || SHAPE_KINDS.contains(&name);
    if is_from_open_cascade || is_uuid(name) {
        return Worth::Placeholder;
    }
    // Digits alone may be a part number, and a sign alone may be what is printed on a key.
    if letters.is_empty() && !name.replace('_', " ").trim().is_empty() {
        return Worth::Real;
    }
    if PLACEHOLDERS.contains(&letters.as_str()) {
        return Worth::Placeholder;
    }
    let is_numbered =
        NUMBERED.contains(&letters.as_str()) && name.ends_with(|last: char| last.is_ascii_digit());
    if is_numbered || is_primitive(name) { Worth::Generic } else { Worth::Real }
}

/// Whether a person may have chosen this name.
pub(crate) fn is_real_name(name: &str) -> bool {
    worth(Habits::default().stem(name).text) == Worth::Real
}
