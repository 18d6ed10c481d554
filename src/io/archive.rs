//! Zip archives, read in memory.

use std::io::{Cursor, Read};

use zip::ZipArchive;

/// The most that is unpacked of one archive.
const MAX_BYTES: u64 = 2 << 30;

pub(crate) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// By their positions.
    names: Vec<String>,
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the archive is truncated, damaged or encrypted: {error}")
}

impl<'a> Archive<'a> {
    /// Refuses one that says that it unpacks past the limit.
    pub fn open(bytes: &'a [u8]) -> Result<Self, String> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let mut names = Vec::new();
        let mut total = 0_u64;
        for index in 0..zip.len() {
            let file = zip.by_index_raw(index).map_err(damaged)?;
            total = total.saturating_add(file.size());
            names.push(file.name().map_err(damaged)?.replace('\\', "/"));
        }
        if total > MAX_BYTES {
            return Err(format!(
                "it unpacks to {} MB, past the limit of {} MB",
                total >> 20,
                MAX_BYTES >> 20
            ));
        }
        Ok(Self { zip, names })
    }

    /// Without the notes that a Mac adds for each file.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str).filter(|name| !name.starts_with("__MACOSX/"))
    }

    /// No more is unpacked than the archive has declared.
    fn unpack_into(&mut self, index: usize, output: &mut impl std::io::Write) -> Result<(), String> {
        let file = self.zip.by_index(index).map_err(damaged)?;
        let declared = file.size();
        let length = std::io::copy(&mut file.take(declared + 1), output).map_err(damaged)?;
        if length == declared {
            Ok(())
        } else {
            Err(damaged("a file in it has not the length that it claims"))
        }
    }

    /// The file of this name, in any letter case.
    pub fn unpack(&mut self, name: &str) -> Result<Option<Vec<u8>>, String> {
        let Some(index) = self.names.iter().position(|own| own.to_lowercase() == name.to_lowercase()) else {
            return Ok(None);
        };
        let mut bytes = Vec::new();
        self.unpack_into(index, &mut bytes)?;
        Ok(Some(bytes))
    }

    /// For an archive that another reader is to unpack, which would not stop at the limit.
    pub fn verify(&mut self) -> Result<(), String> {
        (0..self.names.len()).try_for_each(|index| self.unpack_into(index, &mut std::io::sink()))
    }
}
