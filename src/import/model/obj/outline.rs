//! Which faces of an OBJ file belong to which part and material.
//!
//! `tobj` lets a group's name replace the object's and starts a new model at each material, so the
//! parts are worked out here first.

use std::sync::Arc;

use mixlabel_core::grouping::grouped;

use super::statements::{Statement, Statements};
use crate::options::Split;

/// A vertex with a colour has this many numbers.
pub(super) const COLORED_VERTEX_NUMBERS: usize = 6;

/// How many of each kind of vertex data there are.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub positions: usize,
    pub uvs: usize,
    pub normals: usize,
}

impl Counts {
    pub fn sum(self) -> usize {
        self.positions + self.uvs + self.normals
    }

    pub fn note(&mut self, statement: &Statement) {
        self.positions += usize::from(statement.is("v"));
        self.uvs += usize::from(statement.is("vt"));
        self.normals += usize::from(statement.is("vn"));
    }
}

pub(super) fn is_face(statement: &Statement) -> bool {
    statement.is("f") || statement.is("fo")
}

fn has_color(vertex: &Statement) -> bool {
    // Counting blanks is far quicker than counting words, and nearly always settles it.
    let blanks = vertex.verbatim().map(|line| line.bytes().filter(|&byte| byte <= b' ').count());
    blanks.is_none_or(|count| count >= COLORED_VERTEX_NUMBERS)
        && vertex.words().count() >= COLORED_VERTEX_NUMBERS
}

/// The names that are in force at a place in the file. Each is empty until it is set.
#[derive(Clone, Default)]
struct Naming {
    object: Arc<str>,
    group: Arc<str>,
    material: Arc<str>,
    /// How many `o` lines have come.
    objects_begun: usize,
}

/// Consecutive faces of one object, group and material.
pub(super) struct Run<'a> {
    naming: Naming,
    /// Its first face comes next from here.
    pub start: Statements<'a>,
    /// What came before that face. Negative indices count back from it.
    pub counts: Counts,
    pub face_count: usize,
}

/// The faces of one part that have one material.
pub(super) struct MeshOutline<'a> {
    pub material: &'a str,
    pub runs: Vec<&'a Run<'a>>,
}

pub(super) struct PartOutline<'a> {
    pub name: &'a str,
    /// The name of its group, if it is an object of one group, or the other way round.
    pub alias: Option<&'a str>,
    /// How many `o` lines its faces stand under.
    pub objects: usize,
    pub meshes: Vec<MeshOutline<'a>>,
}

#[derive(Default)]
pub(super) struct Outline<'a> {
    runs: Vec<Run<'a>>,
    pub totals: Counts,
    pub has_colors: bool,
    /// Whether it has elements other than faces.
    pub has_undrawn: bool,
    /// What follows each `mtllib`.
    pub libraries: Vec<String>,
}

impl<'a> Outline<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut outline = Self::default();
        let mut naming = Naming::default();
        let mut is_in_run = false;
        let mut place = Statements::new(text);
        loop {
            let start = place;
            let Some(statement) = place.read() else { return outline };
            if is_face(&statement) {
                match outline.runs.last_mut() {
                    Some(run) if is_in_run => run.face_count += 1,
                    _ => outline.runs.push(Run {
                        naming: naming.clone(),
                        start,
                        counts: outline.totals,
                        face_count: 1,
                    }),
                }
                is_in_run = true;
            } else if let Some(name) = naming.set_by(&statement) {
                *name = statement.rest().into();
                naming.objects_begun += usize::from(statement.is("o"));
                is_in_run = false;
            } else {
                outline.note(&statement);
            }
        }
    }

    fn note(&mut self, statement: &Statement) {
        self.totals.note(statement);
        if statement.is("v") {
            self.has_colors = self.has_colors || has_color(statement);
        } else if statement.is("mtllib") && !self.libraries.iter().any(|known| known == statement.rest()) {
            self.libraries.push(statement.rest().to_owned());
        } else {
            self.has_undrawn |= ["p", "l", "curv", "surf"].iter().any(|keyword| statement.is(keyword));
        }
    }

    pub fn face_count(&self) -> usize {
        self.runs.iter().map(|run| run.face_count).sum()
    }

    fn varies(&self, name: impl Fn(&Naming) -> &str) -> bool {
        self.runs.iter().any(|run| name(&run.naming) != name(&self.runs[0].naming))
    }

    /// Faces without a name make a part that is called `file_name`.
    pub fn parts(&'a self, split: Split, file_name: &'a str) -> Vec<PartOutline<'a>> {
        let only_groups_vary = self.varies(|naming| &naming.group) && !self.varies(|naming| &naming.object);
        let split = if matches!(split, Split::Auto | Split::Shell) && only_groups_vary {
            Split::Group
        } else {
            split
        };
        let named_runs = self.runs.iter().map(|run| (run.naming.part_name(split).unwrap_or(file_name), run));
        grouped(named_runs).into_iter().map(|(name, runs)| PartOutline::new(name, runs)).collect()
    }
}

impl<'a> PartOutline<'a> {
    fn new(name: &'a str, runs: Vec<&'a Run<'a>>) -> Self {
        let first = &runs[0].naming;
        let has_one_naming =
            runs.iter().all(|run| run.naming.object == first.object && run.naming.group == first.group);
        let alias =
            [&*first.object, &*first.group].into_iter().find(|other| has_one_naming && *other != name);
        let objects = runs.chunk_by(|a, b| a.naming.objects_begun == b.naming.objects_begun).count();
        Self { name, alias, objects, meshes: by_material(runs) }
    }
}

fn by_material<'a>(runs: Vec<&'a Run<'a>>) -> Vec<MeshOutline<'a>> {
    let groups = grouped(runs.into_iter().map(|run| (&*run.naming.material, run)));
    groups.into_iter().map(|(material, runs)| MeshOutline { material, runs }).collect()
}

impl Naming {
    /// The name that a statement sets, if it sets one.
    fn set_by(&mut self, statement: &Statement) -> Option<&mut Arc<str>> {
        if statement.is("o") {
            Some(&mut self.object)
        } else if statement.is("g") {
            Some(&mut self.group)
        } else if statement.is("usemtl") {
            Some(&mut self.material)
        } else {
            None
        }
    }

    fn part_name(&self, split: Split) -> Option<&str> {
        let choices: &[&str] = match split {
            Split::Material => &[&self.material],
            Split::Group => &[&self.group, &self.object],
            Split::Auto | Split::Object | Split::Shell => &[&self.object, &self.group],
        };
        choices.iter().copied().find(|name| !name.is_empty())
    }
}
