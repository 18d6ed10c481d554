//! The colour, texture and opacity of COLLADA's common shaders.

use std::collections::HashMap;
use std::path::Path;

use glam::{DVec3, DVec4};

use super::{Library, address, name_of};
use crate::import::raster::texture::Textures;
use crate::import::xml::Element;
use crate::io::Reader;
use crate::scene::{Material, Texture};

const SHADERS: [&str; 4] = ["phong", "blinn", "lambert", "constant"];
/// A texture names a sampler, which names a surface, which names an image.
const MAX_LINKS: usize = 2;

pub(super) struct Materials<'a> {
    library: &'a Library<'a>,
    reader: &'a mut Reader,
    path: &'a Path,
    textures: Textures,
    /// By their addresses.
    known: HashMap<usize, Material>,
    /// Many exporters write how clear a surface is, where the standard wants how opaque. They give themselves away
    /// by a surface that would not be seen at all.
    is_inverted: bool,
}

fn shader<'a>(effect: &'a Element<'a>) -> Option<&'a Element<'a>> {
    let technique = effect.below(&["profile_COMMON", "technique"])?;
    technique.children.iter().find(|child| SHADERS.contains(&child.name()))
}

fn color(slot: Option<&Element>) -> Option<DVec4> {
    match slot?.child("color")?.numbers().ok()?[..] {
        [red, green, blue] => Some(DVec4::new(red, green, blue, 1.0)),
        [red, green, blue, alpha] => Some(DVec4::new(red, green, blue, alpha)),
        _ => None,
    }
}

fn transparency(shader: &Element) -> Option<f64> {
    shader.below(&["transparency", "float"])?.vector().ok().map(|[factor]| factor)
}

/// How its `<transparent>` is to be read, if it says so.
fn opaque_mode(shader: &Element) -> Option<String> {
    shader.child("transparent")?.attribute("opaque").map(String::from)
}

impl<'a> Materials<'a> {
    pub fn new(
        root: &'a Element<'a>,
        library: &'a Library<'a>,
        reader: &'a mut Reader,
        path: &'a Path,
    ) -> Self {
        let mut shaders =
            root.all("library_effects").flat_map(|effects| effects.all("effect")).filter_map(shader);
        let is_inverted =
            shaders.any(|shader| opaque_mode(shader).is_none() && transparency(shader) == Some(0.0));
        Self { library, reader, path, textures: Textures::default(), known: HashMap::new(), is_inverted }
    }

    fn opacity(&self, shader: &Element) -> f64 {
        let factor = transparency(shader).unwrap_or(1.0);
        let Some(filter) = color(shader.child("transparent")) else { return 1.0 };
        let brightness = filter.truncate().dot(DVec3::ONE / 3.0);
        let opacity = match opaque_mode(shader).as_deref() {
            Some("RGB_ZERO") => 1.0 - brightness * factor,
            Some("RGB_ONE") => brightness * factor,
            Some("A_ZERO") => 1.0 - filter.w * factor,
            None if self.is_inverted => 1.0 - brightness * factor,
            _ => filter.w * factor,
        };
        // Nobody means a wholly invisible material.
        if opacity > 0.0 { opacity } else { 1.0 }
    }

    /// The name of the file behind a `<texture>`.
    fn image_file(&self, effect: &Element, texture: &Element) -> Option<String> {
        let mut name = texture.attribute("texture")?.into_owned();
        for _ in 0..MAX_LINKS {
            let is_named = |element: &&Element| {
                element.name() == "newparam" && element.attribute("sid").is_some_and(|own| own == name)
            };
            let Some(parameter) = effect.descendants().find(is_named) else { break };
            name = parameter.descendants().find_map(|link| match link.name() {
                "source" | "init_from" => Some(link.text.trim().to_owned()),
                "instance_image" => link.attribute("url").map(String::from),
                _ => None,
            })?;
        }
        let source = self.library.find(&name, &["image"])?.child("init_from")?;
        let file = source.child("ref").unwrap_or(source).text.trim();
        Some(percent_encoding::percent_decode_str(file).decode_utf8_lossy().into_owned())
    }

    fn texture(&mut self, effect: &Element, slot: &Element) -> Option<Texture> {
        let file = self.image_file(effect, slot.child("texture")?)?;
        self.textures.beside(self.reader, self.path, &file)
    }

    fn read(&mut self, element: &Element) -> Result<Material, String> {
        let named = Material { name: name_of(element).map(Into::into), ..Material::default() };
        let Some(instance) = element.child("instance_effect") else { return Ok(named) };
        let Some(effect) = self.library.find(&instance.required("url")?, &["effect"]) else {
            return Ok(named);
        };
        let Some(shader) = shader(effect) else { return Ok(named) };
        let slot = shader.child("diffuse").or(shader.child("emission"));
        let plain = Material {
            color: color(slot).map(|rgba| rgba.truncate().as_vec3()),
            opacity: self.opacity(shader) as f32,
            ..named
        };
        Ok(match slot.and_then(|slot| self.texture(effect, slot)) {
            Some(texture) => plain.with_texture(texture),
            None => plain,
        })
    }

    /// The material that `instance` gives to the faces that have `symbol`.
    pub fn bound(&mut self, instance: &Element, symbol: Option<&str>) -> Result<Material, String> {
        let bindings =
            instance.below(&["bind_material", "technique_common"]).map_or(&[][..], |list| &list.children);
        let binding = match bindings {
            [only] => Some(only),
            _ => bindings.iter().find(|binding| binding.attribute("symbol").as_deref() == symbol),
        };
        let target = binding.and_then(|binding| binding.attribute("target"));
        let Some(element) =
            target.as_deref().or(symbol).and_then(|url| self.library.find(url, &["material"]))
        else {
            return Ok(Material::default());
        };
        if let Some(known) = self.known.get(&address(element)) {
            return Ok(known.clone());
        }
        let material = self.read(element)?;
        self.known.insert(address(element), material.clone());
        Ok(material)
    }
}
