//! Demo models, made by code so that they need no files.

mod cell;
mod fork;
mod gearbox;
mod shapes;
mod spheres;

use crate::analysis::{MAX_PARTS, ModelBuilder, PartSource};
use crate::color::Color;
use crate::scene::{Material, Mesh};

/// See-through, but just solid enough to keep a label.
pub(crate) const GHOST_OPACITY: f32 = 0.27;

struct Piece {
    name: String,
    /// As `0xRRGGBB`.
    color: u32,
    opacity: f32,
    mesh: Mesh,
    /// How many equal things its mesh holds, one after another.
    copies: usize,
}

fn solid(name: &str, color: u32, mesh: Mesh) -> Piece {
    Piece { name: name.to_owned(), color, opacity: 1.0, mesh, copies: 1 }
}

fn set_of<const N: usize>(name: &str, color: u32, meshes: [Mesh; N]) -> Piece {
    Piece { copies: N, ..solid(name, color, shapes::joined(meshes)) }
}

fn ghost(name: &str, color: u32, mesh: Mesh) -> Piece {
    Piece { opacity: GHOST_OPACITY, ..solid(name, color, mesh) }
}

pub(crate) const NAMES: [&str; 5] = ["gearbox", "fork", "cell", "spheres", "spheres-mixed"];

pub(crate) fn build(name: &str, builder: &mut ModelBuilder) -> Result<(), String> {
    let lower = name.to_lowercase();
    let pieces = match lower.as_str() {
        "gearbox" => gearbox::pieces(),
        "fork" => fork::pieces(),
        "cell" => cell::pieces(),
        "spheres" => spheres::even(),
        "spheres-mixed" => spheres::mixed(),
        _ => match lower.strip_prefix("spheres-").and_then(|count| count.parse().ok()) {
            Some(count @ 1..=MAX_PARTS) => spheres::many(count),
            _ => {
                return Err(format!(
                    "there is no such demo; the demos are {}, and spheres-N for N spheres",
                    NAMES.join(", ")
                ));
            }
        },
    };
    pieces.into_iter().try_for_each(|Piece { name, color, opacity, mesh, copies }| {
        let material =
            Material { color: Some(Color::rgb(color).unit().truncate()), opacity, ..Material::default() };
        let node = builder.add_source_node(Some(&name), None);
        builder
            .add_part(PartSource { copies, ..PartSource::new(&name, node) }, vec![Mesh { material, ..mesh }])
    })
}
