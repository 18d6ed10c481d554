//! What exporters put behind a name: instance numbers, and the names of meshes and materials.

use std::collections::HashSet;

use super::placeholders::is_primitive;

/// In lower case. No person's name for a part ends in one of these.
const EXTENSIONS: &[&str] = &[
    ".3ds", ".blend", ".dae", ".fbx", ".glb", ".gltf", ".iam", ".ipt", ".obj", ".ply", ".prt", ".sldasm",
    ".sldprt", ".step", ".stl", ".stp", ".vtk",
];
const MARKS: &[&str] = &["(clone)", "(instance)", "-material", "_geo", "_geom", "_grp", "_mat"];
/// Exporters' suffixes that are followed by a number.
const NUMBERED_MARKS: &[&str] = &["_instance_", "_lod", "_primitive", "_primitive_"];
/// Suffixes that are removed only if most names end in them, since `wire_mesh` may be meant.
const COMMON_MARKS: &[&str] = &["-mesh", "_mesh", "shape"];
/// Blender's `.001`.
const COPY_DIGITS: usize = 3;
/// After this many digits, a dot and more digits are still one part number.
const PART_NUMBER_DIGITS: usize = 3;
/// A file appends mesh names to object names if at least one name in this many does.
const JOINED_ONE_IN: usize = 3;

/// A name without its exporter's suffixes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stem<'a> {
    pub text: &'a str,
    /// The instance number that it had.
    pub number: Option<u32>,
}

/// The text before the digits at its end, and those digits.
fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.trim_end_matches(|last: char| last.is_ascii_digit()).len())
}

/// The text before `mark` and a number, with that number.
fn before_number<'a>(text: &'a str, mark: &str) -> Option<Stem<'a>> {
    let (rest, digits) = split_digits(text);
    Some(Stem { text: before(rest, mark)?, number: Some(digits.parse().ok()?) })
}

/// The text before an ending in any case, unless nothing would be left.
fn before<'a>(text: &'a str, ending: &str) -> Option<&'a str> {
    let (rest, end) = text.split_at_checked(text.len().checked_sub(ending.len())?)?;
    Some(rest.trim_end()).filter(|rest| end.eq_ignore_ascii_case(ending) && !rest.is_empty())
}

/// The digits at the end of a text, if they are a word of their own.
fn final_number(text: &str) -> &str {
    let (rest, digits) = split_digits(text);
    if rest.ends_with(char::is_alphabetic) { "" } else { digits }
}

/// Before Blender's `.001`.
fn before_copy_number(text: &str) -> Option<Stem<'_>> {
    let stem = before_number(text, ".")?;
    let is_copy_number =
        split_digits(text).1.len() == COPY_DIGITS && final_number(stem.text).len() < PART_NUMBER_DIGITS;
    is_copy_number.then_some(stem)
}

fn without_copy_number(text: &str) -> &str {
    before_copy_number(text).map_or(text, |stem| stem.text)
}

/// What the names of one model show of the program that wrote them.
#[derive(Default)]
pub(super) struct Habits<'a> {
    /// `bolt:3`, as CAD programs number the instances of a component.
    numbers_instances: bool,
    /// `Grill_Cube.005`, as Blender's older OBJ exporter joins an object's name and its mesh's.
    joins_mesh_names: bool,
    /// The objects' names in such a file.
    objects: HashSet<&'a str>,
    /// `lid_0`, as Sketchfab numbers the nodes of a glTF file.
    numbers_nodes: bool,
    common_mark: Option<&'static str>,
}

impl<'a> Habits<'a> {
    pub fn of(names: &[&'a str], is_known_to_join: bool) -> Self {
        let count = |test: &dyn Fn(&str) -> bool| names.iter().filter(|name| test(name)).count();
        let is_usual = |test: &dyn Fn(&str) -> bool| count(test) * 2 > names.len().max(2);
        let ends_in_primitive = |name: &str| {
            without_copy_number(name).rsplit_once('_').is_some_and(|(_, last)| is_primitive(last))
        };
        let has_numbered_mesh =
            count(&|name| ends_in_primitive(name) && before_copy_number(name).is_some()) > 0;
        let joins_mesh_names = is_known_to_join
            || (has_numbered_mesh && count(&ends_in_primitive) * JOINED_ONE_IN >= names.len());
        let mut objects = HashSet::new();
        if joins_mesh_names {
            objects
                .extend(names.iter().filter_map(|name| Some(without_copy_number(name.rsplit_once('_')?.0))));
        }
        Self {
            numbers_instances: is_usual(&|name| before_number(name, ":").is_some()),
            joins_mesh_names,
            objects,
            numbers_nodes: names.contains(&"GLTF_SceneRootNode"),
            common_mark: COMMON_MARKS
                .iter()
                .copied()
                .find(|mark| is_usual(&|name| before(without_copy_number(name), mark).is_some())),
        }
    }

    fn before_mesh_name<'n>(&self, name: &'n str) -> Option<&'n str> {
        if !self.joins_mesh_names {
            return None;
        }
        let (object, mesh) = name.rsplit_once('_')?;
        let mesh = without_copy_number(mesh);
        (!object.is_empty() && (is_primitive(mesh) || self.objects.contains(mesh))).then_some(object)
    }

    fn before_instance_number<'n>(&self, name: &'n str) -> Option<Stem<'n>> {
        if let Some(stem) = before_number(name, ":") {
            // "gear 3:1" is a ratio.
            if !self.numbers_instances && !final_number(stem.text).is_empty() {
                return None;
            }
            // Fusion puts the version of a linked component before the instance's number.
            let unversioned = before_number(stem.text, " v").map_or(stem.text, |rest| rest.text);
            return Some(Stem { text: unversioned, ..stem });
        }
        let in_brackets = name.strip_suffix('>').and_then(|rest| before_number(rest, "<"));
        let in_parentheses = name.strip_suffix(')').and_then(|rest| before_number(rest, " ("));
        in_brackets.or(in_parentheses).or(before_copy_number(name))
    }

    fn before_mark<'n>(&self, name: &'n str) -> Option<&'n str> {
        let plain =
            EXTENSIONS.iter().chain(MARKS).chain(&self.common_mark).find_map(|mark| before(name, mark));
        plain.or_else(|| NUMBERED_MARKS.iter().find_map(|mark| Some(before_number(name, mark)?.text)))
    }

    /// For the name of a mesh or a material.
    pub fn stem<'n>(&self, name: &'n str) -> Stem<'n> {
        let mut stem = Stem { text: name.trim(), number: None };
        loop {
            if let Some(text) = self.before_mark(stem.text) {
                stem.text = text;
            } else if let Some(shorter) = self.before_instance_number(stem.text) {
                stem = Stem { text: shorter.text, number: stem.number.or(shorter.number) };
            } else {
                return stem;
            }
        }
    }

    pub fn node_stem<'n>(&self, name: &'n str) -> Stem<'n> {
        if self.numbers_nodes
            && let Some(numbered) = before_number(name, "_")
        {
            return self.stem(numbered.text);
        }
        self.stem(self.before_mesh_name(name).unwrap_or(name))
    }
}

/// Whether a node is called as FBX converters call the piece of `parent` that has one material: `lid_Brass_0`.
pub(super) fn is_material_piece(name: &str, parent: &str, material: &str) -> bool {
    let rest = before_number(name, "_").and_then(|stem| stem.text.strip_prefix(parent)?.strip_prefix('_'));
    rest.is_some_and(|rest| rest == material || rest.is_empty())
}
