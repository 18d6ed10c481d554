//! STEP and IGES. Open CASCADE turns them into glTF.
//!
//! It reads one file, and makes one mesh of each product. So the parts in other files, and the named bodies of a
//! product, are first written into the STEP text as products of their own.

mod bodies;
mod converter;
mod entities;
mod external;
mod products;

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use memchr::memmem;

use self::converter::{Conversion, first_fault, undrawn_parts};
use self::products::Structure;
use super::gltf;
use crate::analysis::ModelBuilder;
use crate::error::{Error, Result};
use crate::io::{Finished, Reader};
use crate::options::{ModelOptions, Up};

/// The marks of a format are looked for in this many bytes at each end.
const END_BYTES: usize = 1 << 16;
/// An IGES line tells its section by the letter in this column, counted from 0.
const SECTION_COLUMN: usize = 72;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Step,
    Iges,
}

impl Format {
    fn name(self) -> &'static str {
        if self == Self::Step { "STEP" } else { "IGES" }
    }

    /// Open CASCADE reads what it can of a file that is cut short, and says nothing.
    fn check_ends(self, bytes: &[u8]) -> Result<(), String> {
        let start = bytes[..bytes.len().min(END_BYTES)].to_ascii_uppercase();
        let end = bytes[bytes.len().saturating_sub(END_BYTES)..].to_ascii_uppercase();
        let has_section = |text: &[u8], letter: u8| {
            text.split(|&byte| byte == b'\n' || byte == b'\r')
                .any(|line| line.get(SECTION_COLUMN) == Some(&letter))
        };
        let [has_start, has_end] = match self {
            Self::Step => [memmem::find(&start, b"ISO-10303-21"), memmem::find(&end, b"END-ISO-10303-21")]
                .map(|at| at.is_some()),
            Self::Iges => [has_section(&start, b'S') || has_section(&start, b'G'), has_section(&end, b'T')],
        };
        if !has_start {
            return Err(format!("this is not {}: it does not begin as such a file does", self.name()));
        }
        if !has_end {
            return Err("the file is truncated: its last line is missing".into());
        }
        Ok(())
    }
}

/// The text for Open CASCADE to convert.
fn step_text(
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<String> {
    let text = external::with_parts_from_other_files(reader, path)?;
    if options.keeps_old_rules() {
        return Ok(text);
    }
    let structure = Structure::of(&text);
    builder.authorship.products.extend(structure.products_of_numbered_instances());
    Ok(bodies::with_bodies_as_products(&structure).unwrap_or(text))
}

fn read(
    format: Format,
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    let mut assemblies = HashSet::new();
    let input = match format {
        Format::Step => {
            let text = step_text(reader, path, options, builder)?;
            assemblies = Structure::of(&text).assembly_names();
            text.into_bytes()
        }
        Format::Iges => {
            let bytes = reader.bytes(path)?;
            format.check_ends(&bytes).map_err(|cause| Error::file(path, cause))?;
            bytes
        }
    };
    let conversion = Conversion {
        format,
        input: Arc::from(input),
        seconds: options.time_limit,
        tolerance: options.mesh_tolerance,
        activity: format!("Converting {}", path.file_name().unwrap_or_default().display()),
        watcher: reader.watcher.as_deref(),
        host: reader.surroundings.python.as_deref(),
    };
    let Finished { output, messages, .. } = conversion.run().map_err(|cause| Error::file(path, cause))?;
    let first_part = builder.part_count();
    if !output.is_empty() {
        let claims = builder.axes.len();
        gltf::read_bytes(reader, path, &output, options, builder)?;
        builder.axes.truncate(claims);
        builder.up = Up::Z;
    }
    let mut undrawn = undrawn_parts(&messages);
    // The empty shape that an assembly has beside its parts is reported too.
    undrawn.retain(|name| !name.is_empty() && !assemblies.contains(*name));
    let undrawn = undrawn.join("', '");
    let cause = match (first_fault(&messages), builder.part_count() > first_part) {
        (Some(fault), false) => format!("the file is damaged. Open CASCADE says: {fault}"),
        (None, false) if undrawn.is_empty() => "Open CASCADE finds no solid or surface in it".into(),
        (None, false) => format!(
            "it has no shapes for its parts '{undrawn}'; if they lie in other files, put those beside it"
        ),
        (fault, true) => {
            if let Some(fault) = fault {
                reader.warnings.about(
                    path,
                    format_args!("it has errors, so faces may be missing. Open CASCADE says: {fault}"),
                );
            }
            if !undrawn.is_empty() {
                reader
                    .warnings
                    .about(path, format_args!("these parts have no surface, and are not drawn: '{undrawn}'"));
            }
            return Ok(());
        }
    };
    Err(Error::file(path, cause))
}

pub(crate) fn read_step(
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    read(Format::Step, reader, path, options, builder)
}

pub(crate) fn read_iges(
    reader: &mut Reader,
    path: &Path,
    options: &ModelOptions,
    builder: &mut ModelBuilder,
) -> Result<()> {
    read(Format::Iges, reader, path, options, builder)
}
