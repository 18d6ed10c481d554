//! Labels an id buffer that is in memory, and prints the layout.

use mixlabel::{IdImage, LabelSpec, Labeler, Settings};

fn main() -> Result<(), mixlabel::Error> {
    // Three discs, each as a centre and a radius. The first that covers a pixel gives its id.
    let discs = [("moon", 390.0, 150.0, 9.0), ("planet", 400.0, 200.0, 45.0), ("sun", 240.0, 200.0, 100.0)];
    let id_at = |index: u32| {
        let (x, y) = ((index % 640) as f32, (index / 640) as f32);
        (1..)
            .zip(discs)
            .find(|&(_, (_, cx, cy, radius))| (x - cx).hypot(y - cy) < radius)
            .map_or(0, |(id, _)| id)
    };
    let ids = IdImage::new(640, 400, &(0..640 * 400).map(id_at).collect::<Vec<u16>>())?;

    // Measure each text with whatever will draw it.
    let labels: Vec<_> = (1..)
        .zip(discs)
        .map(|(id, (name, ..))| LabelSpec::new(id, name, [9.0 * name.len() as f32, 16.0]))
        .collect();

    print!("{}", Labeler::cpu().label(&ids, &labels, &Settings::default())?.to_json());
    Ok(())
}
