//! Only the positions and the faces of an OBJ file, in its own order, which is that of a file of labels.

use glam::DVec3;

use super::statements::{Statement, Statements};
use crate::analysis::Labelling;
use crate::import::xml::number;
use crate::scene::{MAX_CORNERS, Mesh};

fn position(statement: &Statement) -> Option<DVec3> {
    let mut numbers = statement.words().map(number);
    Some(DVec3::new(numbers.next()??, numbers.next()??, numbers.next()??))
}

/// A negative index counts back from the last vertex so far.
fn corners(statement: &Statement, vertex_count: usize) -> Option<Vec<u32>> {
    let corners = statement.words().map(|word| {
        let index: isize = word.split('/').next()?.parse().ok()?;
        let index = if index < 0 {
            vertex_count.checked_add_signed(index)?
        } else {
            index.unsigned_abs().checked_sub(1)?
        };
        (index < vertex_count).then_some(index as u32)
    });
    corners.collect::<Option<Vec<u32>>>().filter(|corners| corners.len() <= MAX_CORNERS)
}

pub(super) fn surface(text: &str, labelling: &mut Labelling) -> Result<Mesh, String> {
    let mut mesh = Mesh::default();
    for statement in Statements::new(text).iter() {
        let fault = |cause: &str| format!("line {}: {cause}", statement.line);
        if statement.is("v") {
            mesh.positions.push(position(&statement).ok_or_else(|| fault("a vertex needs three numbers"))?);
        } else if statement.is("f") {
            let corners = corners(&statement, mesh.positions.len());
            let before = mesh.triangles.len();
            mesh.add_polygon(
                &corners.ok_or_else(|| fault("a face has too many corners, or one that is no vertex"))?,
            );
            labelling.triangle_counts.push((mesh.triangles.len() - before) as u32);
        }
    }
    Ok(mesh)
}
