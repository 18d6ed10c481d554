//! OBJ's material libraries. Whatever is wrong with one is a warning.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use glam::DVec3;

use super::statements::{Statement, Statements};
use crate::error::{Error, Warnings, cause_of};
use crate::import::raster::texture::Textures;
use crate::io::{Reader, locate, stem};
use crate::scene::{Material, Texture};

/// Goes before each material's name, since `tobj` refuses an empty one.
const NAME_PREFIX: char = ':';
/// A keyword of our own, which carries the number of a `map_Kd` line through `tobj`.
const TEXTURE_LINE: &str = "texture_line";
/// No exporter writes more words of options before a texture's name.
const MAX_OPTION_WORDS: usize = 24;

#[derive(Debug, Default)]
pub(super) struct Library {
    materials: HashMap<String, Material>,
    /// Whether a library was missing, which explains any missing material.
    is_incomplete: bool,
    files: Vec<PathBuf>,
    textures: Textures,
}

/// `names` is one name with spaces, or several without.
fn locate_libraries(model: &Path, names: &str) -> Result<Vec<PathBuf>, String> {
    let missing = match locate(model, names) {
        Ok(path) => return Ok(vec![path]),
        Err(missing) => missing,
    };
    if let Ok(path) = locate(model, &names.replace("\\ ", " ")) {
        return Ok(vec![path]);
    }
    if let Ok(paths) = names.split_whitespace().map(|name| locate(model, name)).collect() {
        return Ok(paths);
    }
    // A renamed pair of files still names the old library.
    locate(model, &format!("{}.mtl", stem(model))).map(|path| vec![path]).map_err(|_| missing)
}

/// Options such as `-s 1 1 1` may come before the name, which may hold spaces.
fn locate_texture(library: &Path, words: &str) -> Result<PathBuf, String> {
    let mut tails =
        words.match_indices(char::is_whitespace).take(MAX_OPTION_WORDS).map(|(at, _)| &words[at..]);
    locate(library, words).or_else(|missing| tails.find_map(|tail| locate(library, tail).ok()).ok_or(missing))
}

fn names_a_texture(statement: &Statement) -> bool {
    let keyword = statement.keyword().to_ascii_lowercase();
    keyword.starts_with("map") || ["bump", "decal", "disp", "norm", "refl"].contains(&keyword.as_str())
}

fn numbers(statement: &Statement) -> Vec<f32> {
    let before_comment = statement.rest().split('#').next().unwrap_or("");
    let parsed = before_comment.split_whitespace().filter_map(|word| word.replace(',', ".").parse().ok());
    parsed.filter(|number: &f32| number.is_finite()).collect()
}

/// A statement in the form that `tobj` takes: empty if it is of no use, `None` if it is malformed.
fn plain_statement(statement: &Statement) -> Option<String> {
    let rest = statement.rest();
    match (statement.keyword().to_ascii_lowercase().as_str(), &numbers(statement)[..]) {
        ("newmtl", _) => Some(format!("newmtl {NAME_PREFIX}{rest}")),
        ("kd", [red, green, blue, ..]) => Some(format!("Kd {red} {green} {blue}")),
        ("kd", [grey]) => Some(format!("Kd {grey} {grey} {grey}")),
        ("d", [opacity]) => Some(format!("d {opacity}")),
        ("tr", [clearness]) => Some(format!("Tr {clearness}")),
        ("map_kd", _) if !rest.is_empty() => {
            Some(format!("map_Kd {rest}\n{TEXTURE_LINE} {}", statement.line))
        }
        ("kd" | "d" | "tr" | "map_kd", _) => None,
        _ => Some(String::new()),
    }
}

fn plain_library(text: &str, path: &Path, warnings: &mut Warnings) -> String {
    let mut plain = String::new();
    for statement in Statements::new(text).iter() {
        if let Some(line) = plain_statement(&statement) {
            plain.extend([&line, "\n"]);
        } else {
            let quoted = format!("{} {}", statement.keyword(), statement.rest());
            warnings.about(path, format_args!("line {}: '{quoted}' was not understood", statement.line));
        }
    }
    plain
}

fn opacity(parsed: &tobj::Material) -> f32 {
    if let Some(dissolve) = parsed.dissolve {
        return dissolve as f32;
    }
    match parsed.unknown_param.get("Tr").and_then(|text| text.parse::<f32>().ok()) {
        // Some exporters write "Tr 1" for opaque, and nobody means a wholly invisible material.
        Some(clearness) if clearness < 1.0 => 1.0 - clearness,
        _ => 1.0,
    }
}

impl Library {
    /// `names` is the rest of an `mtllib` line.
    pub fn add(&mut self, reader: &mut Reader, model: &Path, names: &str) {
        let outcome = locate_libraries(model, names)
            .and_then(|paths| paths.iter().try_for_each(|path| self.read(reader, path)));
        if let Err(cause) = outcome {
            self.is_incomplete = true;
            reader
                .warnings
                .about(model, format_args!("material library {cause}; its parts get default colours"));
        }
    }

    pub fn material(&self, name: &str, model: &Path, warnings: &mut Warnings) -> Material {
        let found = self.materials.get(&format!("{NAME_PREFIX}{name}"));
        if found.is_none() && !name.is_empty() && !self.is_incomplete {
            warnings
                .about(model, format_args!("material '{name}' is in no library; it gets a default colour"));
        }
        Material { name: Some(name.into()), ..found.cloned().unwrap_or_default() }
    }

    fn read(&mut self, reader: &mut Reader, path: &Path) -> Result<(), String> {
        if self.files.iter().any(|known| known == path) {
            return Ok(());
        }
        let text = reader.text(path).map_err(cause_of)?;
        for statement in Statements::new(&text).iter().filter(names_a_texture) {
            if let Ok(texture) = locate_texture(path, statement.rest()) {
                reader.protect(&texture);
            }
        }
        let plain = plain_library(&text, path, &mut reader.warnings);
        let (materials, _) = tobj::load_mtl_buf(&mut plain.as_bytes())
            .map_err(|error| Error::file(path, error).to_string())?;
        for parsed in materials {
            let material = self.convert(&parsed, reader, path);
            self.materials.insert(parsed.name, material);
        }
        self.files.push(path.to_owned());
        Ok(())
    }

    fn convert(&mut self, parsed: &tobj::Material, reader: &mut Reader, library: &Path) -> Material {
        let color = parsed.diffuse.map(|rgb| DVec3::from_array(rgb).as_vec3());
        let plain = Material { color, opacity: opacity(parsed), ..Material::default() };
        let Some(name) = &parsed.diffuse_texture else { return plain };
        match self.texture(reader, library, name) {
            Ok(texture) => plain.with_texture(texture),
            Err(cause) => {
                let line = &parsed.unknown_param[TEXTURE_LINE];
                reader.warnings.about(library, format_args!("line {line}: texture {cause}; it is left out"));
                plain
            }
        }
    }

    fn texture(&mut self, reader: &mut Reader, library: &Path, name: &str) -> Result<Texture, String> {
        self.textures.read(reader, locate_texture(library, name)?, name)
    }
}
