//! Callouts on generated sheets of equal density.

use std::fmt::Write;
use std::path::Path;

use crate::{Result, bench, number};

/// Boxes with a text in each, and a tag on the edge of each. Gives the flags that label it.
fn write_sheet(scratch: &Path, tags: u32) -> Result<(Vec<String>, String)> {
    let mut rng = fastrand::Rng::with_seed(1);
    let scale = (f64::from(tags) / 150.0).sqrt();
    let width = 2400.0 * scale;
    let height = 1600.0 * scale;
    let mut dxf = "0\nSECTION\n2\nENTITIES\n".to_owned();
    let mut table = "name,x,y\n".to_owned();
    for index in 0..2 * tags {
        let x = rng.f64() * width;
        let y = rng.f64() * height;
        let across = 30.0 + rng.f64() * 170.0;
        let up = 25.0 + rng.f64() * 120.0;
        dxf += "0\nLWPOLYLINE\n70\n1\n";
        for (x, y) in [(x, y), (x + across, y), (x + across, y + up), (x, y + up)] {
            writeln!(dxf, "10\n{x}\n20\n{y}")?;
        }
        writeln!(dxf, "0\nTEXT\n10\n{}\n20\n{}\n40\n9\n1\nroom {index}", x + 5.0, y + 5.0)?;
        if index % 2 == 0 {
            writeln!(table, "P-{index:04},{},{}", x + across * rng.f64(), y + up)?;
        }
    }
    let [sheet, list] = ["sheet.dxf", "tags.csv"].map(|name| scratch.join(name));
    std::fs::write(&sheet, dxf + "0\nENDSEC\n0\nEOF\n")?;
    std::fs::write(&list, table)?;
    Ok((
        vec![sheet.to_string_lossy().into_owned(), format!("--tags={}", list.display())],
        format!("--frames 1 --size {width:.0}x{height:.0}"),
    ))
}

pub fn callouts(scratch: &Path) -> Result {
    let mut last = f64::NAN;
    for tags in [150, 1500] {
        let (scene, flags) = write_sheet(scratch, tags)?;
        for method in ["annealing", "grasp", "greedy", "descent"] {
            let report = bench(&scene, &format!("{flags} --method {method}"))?;
            let time = number(&report, "label_ms");
            println!(
                "{tags} tags, {method}: {} labels, cost {}, {time} ms",
                report["labels"], report["cost"]
            );
            if method == "annealing" {
                println!("  {:.1} times the sheet before", time / last);
                last = time;
            }
        }
    }
    Ok(())
}
