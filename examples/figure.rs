//! Labels a model that is in memory, turns the camera, and writes the figure as SVG.
//!
//! `cargo run --release --example figure -- table.svg`

use mixlabel::{NamedMesh, Options, Pipeline};

/// A box between two corners.
fn block(name: &str, low: [f32; 3], high: [f32; 3]) -> NamedMesh {
    // Bit 0 of a corner's number picks its x, bit 1 its y, and bit 2 its z.
    let corners: Vec<[f32; 3]> = (0..8)
        .map(|corner| [0, 1, 2].map(|axis| if corner >> axis & 1 == 0 { low[axis] } else { high[axis] }))
        .collect();
    let sides = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]];
    let triangles = sides.map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
    NamedMesh::new(name, &corners, triangles.as_flattened())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let meshes = [
        block("top", [0.0, 7.0, 0.0], [12.0, 7.5, 7.0]).with_color([214, 178, 130, 255]),
        block("left side", [0.5, 0.0, 0.5], [1.0, 7.0, 6.5]),
        block("right side", [11.0, 0.0, 0.5], [11.5, 7.0, 6.5]),
        block("drawer", [1.0, 5.5, 0.5], [11.0, 7.0, 6.4]),
        block("knob", [5.8, 6.0, 6.4], [6.2, 6.4, 6.8]),
    ];
    let mut options = Options::default();
    options.size = [800, 500];
    options.set("labels.leader-style", "elbow")?;
    let mut pipeline = Pipeline::from_meshes(meshes, options)?;

    pipeline.options_mut().camera.azimuth = -25.0;
    let figure = pipeline.figure()?;
    for warning in pipeline.take_warnings() {
        eprintln!("warning: {warning}");
    }
    for label in &figure.layout().labels {
        println!("{}: {:?}", label.text, label.kind);
    }
    if let Some(path) = std::env::args_os().nth(1) {
        std::fs::write(path, figure.encode("svg")?)?;
    }
    Ok(())
}
