//! The target that libFuzzer drives: it opens its input as a file. `.ci/fuzz.sh` builds and runs it.

#![no_main]
#![allow(clippy::expect_used, reason = "a panic is how a fuzzer hears of a fault")]

use std::path::PathBuf;
use std::sync::LazyLock;

use mixlabel::{Interrupt, Job, Options, Pipeline};

/// The file that each input is written to. Its extension picks the reader.
static FILE: LazyLock<PathBuf> =
    LazyLock::new(|| std::env::var_os("MIXLABEL_FUZZ_FILE").expect("set MIXLABEL_FUZZ_FILE").into());

fn has_extension(extension: &str) -> bool {
    FILE.extension().is_some_and(|own| own == extension)
}

/// Checksums would turn nearly every changed archive away, so an input for one is its model, and is packed here.
fn three_mf(model: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    // A slicer's settings are read from the same text, where they may stand beside the model's elements.
    for name in ["3D/3dmodel.model", "Metadata/Slic3r_PE_model.config"] {
        zip.start_file(name, stored)?;
        std::io::Write::write_all(&mut zip, model)?;
    }
    Ok(zip.finish()?.into_inner())
}

/// An input for a Shapefile is the geometry and the table, with a line of its own between them.
fn write(input: &[u8]) -> std::io::Result<()> {
    const TABLE_FOLLOWS: &[u8] = b"\n.dbf\n";
    match FILE.extension().and_then(|extension| extension.to_str()) {
        Some("3mf") => std::fs::write(&*FILE, three_mf(input)?),
        // An assembly may have its parts in a second file, which holds the same.
        Some("step") => {
            std::fs::write(&*FILE, input).and(std::fs::write(FILE.with_file_name("part.step"), input))
        }
        Some("shp") => {
            let end = memchr::memmem::find(input, TABLE_FOLLOWS).unwrap_or(input.len());
            std::fs::write(
                FILE.with_extension("dbf"),
                input.get(end + TABLE_FOLLOWS.len()..).unwrap_or_default(),
            )?;
            std::fs::write(&*FILE, &input[..end])
        }
        _ => std::fs::write(&*FILE, input),
    }
}

fn options(settings: &[(&str, &str)]) -> Options {
    let mut options = Options::default();
    for (key, value) in
        [("backend", "cpu"), ("labels.effort", "fast"), ("size", "96x72")].iter().chain(settings)
    {
        options.set(key, value).expect("the settings are valid");
    }
    options
}

static SLICED: LazyLock<Options> = LazyLock::new(|| options(&[("slice", "auto")]));
static POSED: LazyLock<Options> = LazyLock::new(|| options(&[("joints", "*=0.5")]));

/// Gives the input as the names of a few regions.
fn open_as_names() -> Result<(), mixlabel::Error> {
    const VOLUME: &str = "NRRD0004\ntype: int\ndimension: 2\nsizes: 3 2\nencoding: text\n\n0 1 2 3 5 0";
    let mut job = Job::new("image")?;
    job.add_file_in_memory("regions.nrrd", VOLUME.into());
    job.add_input("regions.nrrd");
    job.add_flag("names", Some(FILE.as_os_str()))?;
    job.open(&Interrupt::default()).map(drop)
}

/// Gives the input as the points or the regions of a tetrahedron.
fn open_beside_model(flag: &str) -> Result<(), mixlabel::Error> {
    const MODEL: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4";
    let mut job = Job::new("model")?;
    job.add_file_in_memory("model.obj", MODEL.into());
    job.add_input("model.obj");
    job.add_flag(flag, Some(FILE.as_os_str()))?;
    job.open(&Interrupt::default()).map(drop)
}

/// An error is a right answer. What follows reading takes far longer, so only some inputs go that far.
fn open(input: &[u8]) -> Result<(), mixlabel::Error> {
    if has_extension("names") {
        return open_as_names();
    }
    if has_extension("points") {
        return open_beside_model("points");
    }
    // A GIFTI file may hold a surface or labels.
    if has_extension("labels")
        || has_extension("annot")
        || (has_extension("gii") && input.len().is_multiple_of(2))
    {
        return open_beside_model("regions");
    }
    let is_volume = has_extension("nii") || has_extension("nrrd");
    match input.len() % 32 {
        0 => Pipeline::open([&*FILE], POSED.clone())?.figure().map(drop),
        1 if is_volume => Pipeline::open([&*FILE], SLICED.clone())?.figure().map(drop),
        // A drawing opens alone.
        _ if has_extension("dxf") => Pipeline::open([&*FILE], POSED.clone()).map(drop),
        // A second input that is missing stops the work as soon as the first has been read.
        _ => Pipeline::open([&*FILE, &FILE.with_file_name("missing")], POSED.clone()).map(drop),
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    write(input).expect("the file can be written");
    let _ = open(input);
});
