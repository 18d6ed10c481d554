//! Named points, and the regions of a large surface.

use std::path::Path;
use std::process::Command;

use crate::manuals::seconds;
use crate::{Result, bench, data, number};

/// The surface has the square of this for vertices.
const SIDE: &str = "400";
const ORBIT: &str = "--backend cpu --frames 90";

fn print_steadiness(data: &Path) -> Result {
    let folder = data.join("landmarks");
    for (models, points) in [
        (&["turbocharger/turbocharger.glb"][..], "turbocharger/points.csv"),
        (&["opensim-bones/pelvis_l.obj", "opensim-bones/pelvis_r.obj"], "opensim-bones/pelvis.landmarks.csv"),
        (&["opensim-bones/femur_r.obj"], "opensim-bones/femur_r.landmarks.csv"),
    ] {
        let mut scene: Vec<String> =
            models.iter().map(|model| folder.join(model).display().to_string()).collect();
        scene.push(format!("--points={}", folder.join(points).display()));
        let report = bench(&scene, "--backend cpu --frames 360")?;
        println!("{points}: {} {}", report["per_100_label_frames"], report["move_px"]);
    }
    Ok(())
}

pub fn points(scratch: &Path) -> Result {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/cortex.py");
    if !Command::new("python3").arg(script).arg(scratch).arg(SIDE).output()?.status.success() {
        return Err("this section needs python3 with nibabel".into());
    }
    let path = |name: &str| scratch.join(name).display().to_string();
    for (surface, labels) in [("lh.pial", "lh.annot"), ("lh.surf.gii", "lh.label.gii")] {
        let regions = format!("--regions={}", path(labels));
        let time = seconds(&path(surface), &regions, &scratch.join("figure.png"))?;
        let report = bench(&[path(surface), regions], "--backend cpu --frames 1")?;
        println!(
            "{surface}: {} regions to a PNG in {time:.2} s, {} MB",
            report["parts"],
            number(&report, "peak_memory_mb")
        );
    }
    let regions = format!("--regions={}", path("lh.annot"));
    for (name, scene) in [("regions", vec![path("lh.pial"), regions]), ("one part", vec![path("lh.pial")])] {
        let without = number(&bench(&scene, ORBIT)?, "frame_ms");
        let report = bench(&[scene, vec![format!("--points={}", path("points.csv"))]].concat(), ORBIT)?;
        let with = number(&report, "frame_ms");
        println!(
            "{name}: a frame takes {without:.1} ms, and {with:.1} with 1000 points and {} labels: {:.2} times; {}",
            report["labels"],
            with / without,
            report["stages_ms"]
        );
    }
    data().map_or(Ok(()), |data| print_steadiness(&data))
}
