//! The solvers of maps, and curved labels.

use std::f64::consts::TAU;
use std::io::{BufWriter, Write};
use std::path::Path;

use serde_json::json;

use crate::{Result, bench, data, number};

/// Points as CSV: `classic` ones with 30 by 7 labels, `random-rect` ones with labels of random
/// sizes, or a `hard-grid`, whose points are just far enough apart for all to be labelled.
fn write_points(path: &Path, kind: &str, count: u32) -> Result<String> {
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    let mut rng = fastrand::Rng::with_seed(1);
    let side = count.isqrt();
    let scale = (f64::from(count) / 1000.0).sqrt();
    let room = if kind == "hard-grid" {
        [34.0, 10.0].map(|pitch| pitch * f64::from(side + 2))
    } else {
        [732.0 * scale, 598.0 * scale]
    };
    writeln!(file, "name,x,y,label_width,label_height")?;
    for index in 0..count {
        let x = 30.0 + rng.f64() * room[0];
        let y = 12.0 + rng.f64() * room[1];
        match kind {
            "random-rect" => writeln!(file, "p,{x:.2},{y:.2},{},{}", rng.u32(8..=30), rng.u32(4..=12))?,
            "hard-grid" => {
                // A random corner of a box in each cell.
                let [x, y] = [(index % side, 34, 33), (index / side, 10, 9)]
                    .map(|(cell, pitch, size)| (cell + 1) * pitch + size * rng.u32(..2));
                writeln!(file, "p,{x},{y},33,9")?;
            }
            _ => writeln!(file, "p,{x:.2},{y:.2},30,7")?,
        }
    }
    file.flush()?;
    Ok(format!(
        "--size {:.0}x{:.0} --crs pixel --positions 4 --gap 0 --no-obstacles",
        room[0] + 60.0,
        room[1] + 24.0
    ))
}

pub fn points(scratch: &Path) -> Result {
    let path = scratch.join("points.csv");
    let scene = [path.to_string_lossy().into_owned()];
    for kind in ["classic", "random-rect", "hard-grid"] {
        let flags = write_points(&path, kind, 2500)?;
        println!("{kind}, 2500 points: solver, labels, ms");
        for solver in ["greedy", "chain", "tabu", "tabu-chain", "pop-chain", "pop-tabu", "pop-tabu-chain"] {
            let report = bench(&scene, &format!("{flags} --frames 1 --solver {solver}"))?;
            println!("  {solver} {} {}", report["labels"], report["label_ms"]);
        }
    }
    let mut last = f64::NAN;
    for count in [10_000, 100_000] {
        let flags = format!("{} --frames 1 --effort fast", write_points(&path, "classic", count)?);
        let mut reports = (0..7).map(|_| bench(&scene, &flags)).collect::<Result<Vec<_>>>()?;
        reports.sort_by(|a, b| number(a, "label_ms").total_cmp(&number(b, "label_ms")));
        let report = &reports[3];
        let time = number(report, "label_ms");
        println!(
            "{count} points, fast: {} labels, {time} ms ({:.1}), {} MB",
            report["labels"],
            time / last,
            report["peak_memory_mb"]
        );
        last = time;
    }
    Ok(())
}

/// A polygon with bays at several scales.
fn write_island(path: &Path, vertices: u32) -> Result {
    /// How many there are of each scale, and how deep they are.
    const BAYS: [(f64, f64); 5] = [(3.0, 60.0), (7.0, 40.0), (13.0, 28.0), (29.0, 14.0), (97.0, 3.0)];
    let vertex = |index: u32| {
        let angle = f64::from(index) / f64::from(vertices) * TAU;
        let bays = BAYS.map(|(count, depth)| depth * (angle * count + count).sin());
        let radius = 230.0 + bays.iter().sum::<f64>();
        [640.0 + 1.5 * radius * angle.cos(), 400.0 + radius * angle.sin()]
    };
    let geometry =
        json!({ "type": "Polygon", "coordinates": [(0..vertices).map(vertex).collect::<Vec<_>>()] });
    let feature = json!({ "type": "Feature", "properties": { "name": "Long Island" }, "geometry": geometry });
    Ok(std::fs::write(path, json!({ "type": "FeatureCollection", "features": [feature] }).to_string())?)
}

pub fn curves(scratch: &Path) -> Result {
    let island = scratch.join("island.geojson");
    let settings = scratch.join("plain.toml");
    let run = |path: &Path, flags: &str| -> Result<_> {
        let report =
            bench(&[path.to_string_lossy().into_owned()], &format!("--areas curved --frames 1 {flags}"))?;
        Ok(report["curves"].clone())
    };
    let mut last = f64::NAN;
    for vertices in [500, 5000] {
        write_island(&island, vertices)?;
        let report = run(&island, "--crs pixel")?;
        println!(
            "{vertices} vertices, {} paths: {} ms ({:.1})",
            report["paths"],
            report["ms"],
            number(&report, "ms") / last
        );
        last = number(&report, "ms");
    }
    std::fs::write(&settings, "curves.local-search = false")?;
    let real = ["maps/austria/laender_995_geo.json", "maps/natural-earth/ne_50m_admin_0_countries.geojson"];
    for path in data().map_or(vec![island], |data| real.map(|name| data.join(name)).into()) {
        println!("{}", path.file_name().unwrap_or_default().display());
        let plain = format!("--config {}", settings.display());
        for (name, flags) in [
            ("Barrault", format!("{plain} --paths barrault")),
            ("Krumpe", plain),
            ("Krumpe, local search", String::new()),
        ] {
            println!("  {name}: {}", run(&path, &format!("{flags} --size 2400x1300"))?);
        }
    }
    Ok(())
}
