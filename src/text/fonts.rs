//! The embedded font, the user's, and the system's for scripts that those lack.

use std::path::Path;
use std::sync::Arc;

use fontique::{Blob, Collection, CollectionOptions, FamilyInfo, FontInfoOverride, SourceCache, Synthesis};
use parley::{FontContext, FontData};
use skrifa::attribute::Style;
use skrifa::instance::{LocationRef, NormalizedCoord, Size};
use skrifa::outline::{DrawSettings, OutlinePen};
use skrifa::string::StringId;
use skrifa::{FontRef, MetadataProvider, Tag};
use tiny_skia::PathBuilder;

use super::Emphasis;
use super::han::HanForms;
use crate::error::{Error, Result};
use crate::io::{Reader, is_font_file};

const EMBEDDED: &str = "DejaVu Sans";
/// The embedded font's family where the user's font has the same, so that it cannot take that one's place.
const EMBEDDED_AS_FALLBACK: &str = "DejaVu Sans, embedded";

/// The scripts of East Asia begin here.
const FIRST_HAN: char = '\u{2e80}';
pub(super) const NO_COLOR_FONTS: &str = "colour and bitmap fonts, such as those of emoji, cannot be used";

/// One font of one family, as it is used.
#[derive(Debug)]
pub(crate) struct Face {
    pub data: FontData,
    pub family: String,
    /// What was asked of it.
    pub emphasis: Emphasis,
    /// The value on each axis that is set of a variable font, by its tag.
    pub variations: Vec<([u8; 4], f32)>,
    /// As CSS has them, of the font itself.
    pub weight: f32,
    pub is_italic: bool,
    /// Where the family lacks a style that was asked for: whether strokes are thickened, and how far letters lean.
    pub is_thickened: bool,
    pub lean: f32,
}

impl Face {
    /// Styles that are made up, by slanting or thickening, come from the plain font.
    pub fn is_same_font(&self, other: &Self) -> bool {
        self.data.data.id() == other.data.data.id()
            && self.data.index == other.data.index
            && self.variations == other.variations
    }

    pub(super) fn new(data: &FontData, synthesis: &Synthesis, emphasis: Emphasis) -> Self {
        let font = FontRef::from_index(data.data.as_ref(), data.index).ok();
        let name = |id| font.as_ref()?.localized_strings(id).english_or_first().map(|name| name.to_string());
        let family = name(StringId::TYPOGRAPHIC_FAMILY_NAME)
            .or_else(|| name(StringId::FAMILY_NAME))
            .unwrap_or_default();
        let variations: Vec<_> =
            synthesis.variation_settings().iter().map(|&(tag, value)| (tag.to_be_bytes(), value)).collect();
        let varied =
            |wanted: &[u8; 4]| variations.iter().find(|(tag, _)| tag == wanted).map(|&(_, value)| value);
        let attributes = font.as_ref().map(MetadataProvider::attributes).unwrap_or_default();
        Self {
            data: data.clone(),
            family,
            emphasis,
            weight: varied(b"wght").unwrap_or(attributes.weight.value()),
            is_italic: attributes.style != Style::Normal || varied(b"ital").or(varied(b"slnt")).is_some(),
            is_thickened: synthesis.embolden(),
            lean: synthesis.skew().map_or(0.0, |degrees| degrees.to_radians().tan()),
            variations,
        }
    }

    /// With y down. `coords` place a variable font in its design space.
    pub(super) fn outline(
        &self,
        glyph: u32,
        size: f32,
        coords: &[NormalizedCoord],
    ) -> Option<tiny_skia::Path> {
        let font = FontRef::from_index(self.data.data.as_ref(), self.data.index).ok()?;
        let mut pen = Pen(PathBuilder::new());
        let settings = DrawSettings::unhinted(Size::new(size), LocationRef::new(coords));
        font.outline_glyphs().get(glyph.into())?.draw(settings, &mut pen).ok()?;
        pen.0.finish()
    }
}

struct Pen(PathBuilder);

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, -y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, -y);
    }

    fn quad_to(&mut self, cx: f32, cy: f32, x: f32, y: f32) {
        self.0.quad_to(cx, -cy, x, -y);
    }

    fn curve_to(&mut self, ax: f32, ay: f32, bx: f32, by: f32, x: f32, y: f32) {
        self.0.cubic_to(ax, -ay, bx, -by, x, -y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}

/// The fonts to try, in order.
pub(super) struct Fonts {
    pub context: FontContext,
    pub families: Vec<String>,
    /// How many of them the user has chosen or are embedded. The rest are the system's.
    own_families: usize,
    /// The forms that the figure's texts call for, if they tell.
    han_forms: Option<HanForms>,
    /// The system's fonts are listed only when needed: that is slow, and differs between machines.
    system: Option<Collection>,
    /// Characters that a system font was already sought for.
    sought: std::collections::HashSet<char>,
    /// Bold and italic fonts that are added when they are first needed: those of an installed family, and
    /// the embedded ones under this name.
    installed_family: Option<String>,
    embedded_family: Option<&'static str>,
}

fn collection(system_fonts: bool) -> Collection {
    Collection::new(CollectionOptions { shared: false, system_fonts })
}

/// Whether a font has an outline for this character. A colour font has an empty one, or none.
fn draws(font: &FontRef, character: char) -> bool {
    let mut pen = Pen(PathBuilder::new());
    let outline = font.charmap().map(character).and_then(|glyph| font.outline_glyphs().get(glyph));
    outline.is_some_and(|outline| outline.draw(Size::unscaled(), &mut pen).is_ok()) && !pen.0.is_empty()
}

/// Whether a font's glyphs are bitmaps or layers of colour. It would leave a blank for each character that it has.
fn has_only_pictures(data: &Blob<u8>) -> bool {
    let Ok(font) = FontRef::from_index(data.as_ref(), 0) else { return false };
    let has_pictures = [b"CBDT", b"EBDT", b"sbix", b"COLR", b"SVG "]
        .iter()
        .any(|tag| font.table_data(Tag::new(tag)).is_some());
    let characters = font.charmap().mappings().filter_map(|(code, _)| char::from_u32(code));
    has_pictures && !characters.into_iter().any(|character| draws(&font, character))
}

impl Fonts {
    /// `wanted` is a font file or the name of an installed family.
    pub fn new(wanted: Option<&str>, reader: &mut Reader) -> Result<Self> {
        let context = FontContext { collection: collection(false), source_cache: SourceCache::default() };
        let mut fonts = Self {
            context,
            families: Vec::new(),
            own_families: 0,
            han_forms: None,
            system: None,
            sought: std::collections::HashSet::new(),
            installed_family: None,
            embedded_family: None,
        };
        match wanted.filter(|name| !name.eq_ignore_ascii_case(EMBEDDED)) {
            Some(name) if is_font_file(name) => {
                let path = Path::new(name);
                let data = Blob::from(reader.bytes(path)?);
                if has_only_pictures(&data) {
                    reader.warnings.about(path, format_args!("{NO_COLOR_FONTS}, so this font is left out"));
                } else if !fonts.add(data) {
                    return Err(Error::file(path, "this is not a TrueType or OpenType font"));
                }
            }
            Some(name) => {
                let data = fonts.system_family(name).ok_or_else(|| {
                    Error::Invalid(format!("no font called '{name}' is installed; give the name of a family, or a .ttf or .otf file"))
                })?;
                if has_only_pictures(&data) {
                    reader.warnings.add(format_args!("{NO_COLOR_FONTS}, so '{name}' is left out"));
                } else {
                    fonts.add(data);
                    // A collection file holds several families.
                    fonts.families.insert(0, name.to_owned());
                    fonts.installed_family = Some(name.to_owned());
                }
            }
            None => {}
        }
        let family_name = fonts.families.iter().any(|name| name == EMBEDDED).then_some(EMBEDDED_AS_FALLBACK);
        let renamed = FontInfoOverride { family_name, ..FontInfoOverride::default() };
        fonts.add_as(Blob::new(Arc::new(dejavu::sans::regular())), Some(renamed));
        fonts.embedded_family = Some(family_name.unwrap_or(EMBEDDED));
        fonts.own_families = fonts.families.len();
        Ok(fonts)
    }

    /// Adds the bold and italic fonts of the families, once.
    pub fn add_styles(&mut self) {
        if let Some(name) = self.installed_family.take() {
            let family = self.system.as_mut().and_then(|system| system.family_by_name(&name));
            for data in family.iter().flat_map(FamilyInfo::fonts).filter_map(|font| font.load(None)) {
                self.context.collection.register_fonts(data, None);
            }
        }
        if let Some(name) = self.embedded_family.take() {
            for data in [dejavu::sans::bold(), dejavu::sans::oblique(), dejavu::sans::bold_oblique()] {
                let renamed = FontInfoOverride { family_name: Some(name), ..FontInfoOverride::default() };
                self.context.collection.register_fonts(Blob::new(Arc::new(data)), Some(renamed));
            }
        }
    }

    /// Adds the families of a font file, and says whether it had any.
    fn add(&mut self, data: Blob<u8>) -> bool {
        self.add_as(data, None)
    }

    fn add_as(&mut self, data: Blob<u8>, info: Option<FontInfoOverride>) -> bool {
        let collection = &mut self.context.collection;
        let added = collection.register_fonts(data, info);
        let mut names: Vec<String> = added
            .iter()
            .filter_map(|(family, _)| collection.family_name(*family).map(str::to_owned))
            .collect();
        names.sort();
        self.families.extend(names);
        !added.is_empty()
    }

    fn system_family(&mut self, name: &str) -> Option<Blob<u8>> {
        self.system.get_or_insert_with(|| collection(true)).family_by_name(name)?.default_font()?.load(None)
    }

    /// Adds a system font that can draw `missing`, and says whether there was one.
    pub fn seek(&mut self, missing: char) -> bool {
        if !self.sought.insert(missing) {
            return false;
        }
        let mut names: Vec<String> =
            self.system.get_or_insert_with(|| collection(true)).family_names().map(str::to_owned).collect();
        names.retain(|name| !self.families.contains(name));
        // Plain sans faces go best with the embedded one.
        let forms = self.han_forms();
        let is_han = missing >= FIRST_HAN;
        names.sort_by_key(|name| {
            (is_han && !forms.are_in(name), !name.contains("Sans"), name.contains("Mono"), name.clone())
        });
        let has_it =
            |data: &Blob<u8>| FontRef::from_index(data.as_ref(), 0).is_ok_and(|font| draws(&font, missing));
        let is_found = names
            .iter()
            .find_map(|name| self.system_family(name).filter(has_it))
            .is_some_and(|data| self.add(data));
        self.sort_by_forms();
        is_found
    }

    fn han_forms(&self) -> HanForms {
        self.han_forms.unwrap_or_else(|| HanForms::of_locale(&sys_locale::get_locale().unwrap_or_default()))
    }

    /// One file may hold a family for each language.
    fn sort_by_forms(&mut self) {
        let forms = self.han_forms();
        self.families[self.own_families..].sort_by_key(|name| (name.contains("Mono"), !forms.are_in(name)));
    }

    /// Says whether that is a change.
    pub fn set_han_forms(&mut self, forms: Option<HanForms>) -> bool {
        let has_changed = std::mem::replace(&mut self.han_forms, forms) != forms;
        if has_changed {
            self.sort_by_forms();
        }
        has_changed
    }
}
