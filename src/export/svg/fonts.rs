//! The fonts of an SVG picture, cut down to its letters and embedded.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::markup::data_uri;
use super::text::family_name;
use crate::text::{Block, Face};

struct UsedFace {
    face: Arc<Face>,
    glyphs: BTreeSet<u32>,
    characters: BTreeSet<char>,
}

#[derive(Default)]
pub(super) struct UsedFonts(Vec<UsedFace>);

impl UsedFonts {
    pub fn add(&mut self, block: &Block) {
        for line in &block.lines {
            for glyph in &line.glyphs {
                let index =
                    self.0.iter().position(|used| used.face.is_same_font(&glyph.face)).unwrap_or_else(|| {
                        self.0.push(UsedFace {
                            face: glyph.face.clone(),
                            glyphs: BTreeSet::new(),
                            characters: [' '].into(),
                        });
                        self.0.len() - 1
                    });
                self.0[index].glyphs.insert(glyph.id);
                self.0[index]
                    .characters
                    .extend(line.text.get(glyph.text.clone()).unwrap_or_default().chars());
            }
        }
    }

    /// Each font is limited to its characters, so that others which are typed later do not come out blank.
    pub fn style_sheet(&self) -> String {
        let rules = self.0.iter().filter_map(|UsedFace { face, glyphs, characters }| {
            let codes: Vec<String> =
                characters.iter().map(|&character| format!("U+{:X}", u32::from(character))).collect();
            Some(format!(
                "@font-face{{font-family:{};font-weight:{};font-style:{};unicode-range:{};src:url({})}}\n",
                family_name(&face.family),
                face.weight,
                if face.is_italic { "italic" } else { "normal" },
                codes.join(","),
                data_uri("font/ttf", &face.subset(glyphs, characters)?)
            ))
        });
        format!("<style>\n{}</style>", rules.collect::<String>())
    }
}
