//! `cargo bench [-- SECTION...]`: runs `mixlabel bench` once for each row, so that each has its
//! own peak of memory, and prints the tables of `docs/performance.md`.
//!
//! With `MIXLABEL_DATA` set it measures the reference views; without, the demos.

mod drawings;
mod frames;
mod large;
mod manuals;
mod maps;
mod models;
mod points;
mod volumes;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

fn mixlabel(arguments: &[String], more: &str) -> Result<Vec<u8>> {
    let output = Command::new(env!("CARGO_BIN_EXE_mixlabel"))
        .args(arguments)
        .args(more.split_whitespace())
        .output()?;
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into())
    }
}

fn bench(scene: &[String], flags: &str) -> Result<Value> {
    Ok(serde_json::from_slice(&mixlabel(&[&["bench".to_owned()], scene].concat(), flags)?)?)
}

fn number(report: &Value, key: &str) -> f64 {
    report[key].as_f64().unwrap_or(f64::NAN)
}

fn data() -> Option<PathBuf> {
    std::env::var_os("MIXLABEL_DATA").map(PathBuf::from)
}

type Section = (&'static str, fn(&Path) -> Result);

fn main() -> Result {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let scratch = tempfile::tempdir()?;
    let sections: &[Section] = &[
        ("stages", frames::stages),
        ("steadiness", models::steadiness),
        ("motion", models::motion),
        ("sizes", models::sizes),
        ("parts", models::parts),
        ("triangles", models::triangles),
        ("large", large::large),
        ("tidying", models::tidying),
        ("volumes", volumes::volumes),
        ("print", models::print),
        ("manuals", manuals::manuals),
        ("plates", models::plates),
        ("points", points::points),
        ("maps", maps::points),
        ("curves", maps::curves),
        ("drawings", drawings::callouts),
    ];
    for (name, run) in
        sections.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("\n== {name}");
        run(scratch.path())?;
    }
    Ok(())
}
