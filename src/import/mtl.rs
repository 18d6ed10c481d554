//! OBJ's material libraries. Whatever is wrong with one is a warning.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use glam::Vec3;

use super::files::locate;
use super::obj::statements;
use super::{Reader, texture};
use crate::scene::{Material, Texture};

#[derive(Debug, Default)]
pub(super) struct Library {
    pub materials: HashMap<String, Material>,
    /// Whether a library was missing, which explains any missing material.
    pub incomplete: bool,
    read: Vec<PathBuf>,
    textures: HashMap<PathBuf, Texture>,
}

impl Library {
    /// `names` is the rest of an `mtllib` line: one name with spaces, or several without.
    pub fn add(&mut self, reader: &mut Reader, model: &Path, names: &str) {
        let several =
            || names.split_whitespace().map(|name| locate(model, name)).collect::<Result<Vec<_>, _>>();
        // A renamed pair of files still names the old library.
        let sibling = || locate(model, &format!("{}.mtl", super::stem(model))).map(|path| vec![path]);
        let paths = locate(model, names).map(|path| vec![path]).or_else(|missing| {
            let unescaped = locate(model, &names.replace("\\ ", " ")).map(|path| vec![path]);
            unescaped.or_else(|_| several()).or_else(|_| sibling()).map_err(|_| missing)
        });
        let outcome = paths.and_then(|paths| {
            paths.into_iter().try_for_each(|path| {
                if !self.read.contains(&path) {
                    let text = reader.text(&path).map_err(|error| error.to_string())?;
                    self.parse(reader, &path, &text);
                    self.read.push(path);
                }
                Ok(())
            })
        });
        if let Err(cause) = outcome {
            self.incomplete = true;
            reader
                .warnings
                .about(model, format_args!("material library {cause}; its parts get default colours"));
        }
    }

    fn parse(&mut self, reader: &mut Reader, path: &Path, text: &str) {
        let mut parsed: Vec<(String, Material)> = Vec::new();
        let mut has_d = false;
        statements(text, |line, keyword, rest| {
            let keyword = keyword.to_ascii_lowercase();
            if keyword == "newmtl" {
                parsed.push((rest.to_owned(), Material::default()));
                has_d = false;
            }
            let Some((_, material)) = parsed.last_mut() else { return Ok(()) };
            let words = rest.split('#').next().unwrap_or("").split_whitespace();
            let numbers: Vec<f32> = words
                .filter_map(|word| word.replace(',', ".").parse().ok())
                .filter(|n: &f32| n.is_finite())
                .collect();
            match (keyword.as_str(), &numbers[..]) {
                ("kd", &[red, green, blue, ..]) => material.color = Some(Vec3::new(red, green, blue)),
                ("kd", &[grey]) => material.color = Some(Vec3::splat(grey)),
                ("d", &[opacity]) => (material.opacity, has_d) = (opacity, true),
                // Some exporters write "Tr 1" for opaque, and nobody means a wholly invisible material.
                ("tr", &[clearness]) if !has_d && clearness < 1.0 => material.opacity = 1.0 - clearness,
                ("tr", &[_]) => {}
                ("kd" | "d" | "tr", _) => reader
                    .warnings
                    .about(path, format_args!("line {line}: '{keyword} {rest}' was not understood")),
                ("map_kd", _) => match self.texture(reader, path, rest) {
                    Ok(texture) => material.texture = Some(texture),
                    Err(cause) => reader
                        .warnings
                        .about(path, format_args!("line {line}: texture {cause}; it is left out")),
                },
                _ => {}
            }
            Ok::<(), ()>(())
        })
        .unwrap_or(());
        for (name, mut material) in parsed {
            if let Some(texture) = &material.texture {
                // Exporters write any colour, often black or grey, beside a texture that replaces it.
                material.color = None;
                material.cutoff = if texture::has_alpha(texture) { 0.5 } else { 0.0 };
            }
            self.materials.insert(name, material);
        }
    }

    /// Options such as `-s 1 1 1` may come before the name, which may hold spaces.
    fn texture(&mut self, reader: &mut Reader, library: &Path, rest: &str) -> Result<Texture, String> {
        let mut tails = rest.match_indices(char::is_whitespace).take(24).map(|(at, _)| &rest[at..]);
        let path = locate(library, rest)
            .or_else(|missing| tails.find_map(|tail| locate(library, tail).ok()).ok_or(missing))?;
        if let Some(texture) = self.textures.get(&path) {
            return Ok(texture.clone());
        }
        let bytes = reader.bytes(&path).map_err(|error| error.to_string())?;
        let texture = texture::decode_texture(&bytes).map_err(|cause| format!("'{rest}' is {cause}"))?;
        self.textures.insert(path, texture.clone());
        Ok(texture)
    }
}
