//! Sets a line of text along a curve.

use glam::Vec2;
use mixlabel_core::geometry::{Band, Polyline};
use tiny_skia::Transform;

use super::{Block, Glyph};

/// Text must have this many pixels to spare on a straight band before it is spaced out.
const MIN_SPARE: f32 = 0.1;
/// The blocks of Unicode whose letters join or stack.
const JOINED_SCRIPTS: [std::ops::RangeInclusive<u32>; 9] = [
    // From Arabic through the scripts of India to Myanmar.
    0x0600..=0x109f,
    // Khmer and Mongolian.
    0x1780..=0x18af,
    // From Limbu to Lepcha.
    0x1900..=0x1c4f,
    // The joiner and the non-joiner.
    0x200c..=0x200d,
    // From Syloti Nagri to Meetei Mayek.
    0xa800..=0xabff,
    // Arabic presentation forms.
    0xfb50..=0xfdff,
    0xfe70..=0xfefc,
    // Historic scripts of Asia.
    0x1_0ac0..=0x1_1fff,
    // Adlam.
    0x1_e900..=0x1_e95f,
];

/// Whether it belongs to a script whose letters must not be moved apart.
pub(super) fn is_joined(character: char) -> bool {
    JOINED_SCRIPTS.iter().any(|block| block.contains(&character.into()))
}

impl Block {
    /// The glyphs of its first line in groups that move as one: a letter with its marks.
    fn letters(&self) -> impl Iterator<Item = &[Glyph]> {
        let together = |a: &Glyph, b: &Glyph| {
            // A mark has no advance, and comes after its letter in reading order.
            let later = if self.is_right_to_left { a } else { b };
            a.text == b.text || later.advance == 0.0
        };
        self.lines.iter().take(1).flat_map(move |line| line.glyphs.chunk_by(together))
    }

    /// How many gaps between letters may be widened. `None` if it cannot be bent at all.
    pub fn gaps(&self) -> Option<u32> {
        let [line] = &self.lines[..] else { return None };
        Some(if line.text.contains(is_joined) { 0 } else { self.letters().count().saturating_sub(1) as u32 })
    }
}

/// A baseline, and the space that makes the text fill it.
#[derive(Clone, Debug)]
pub(crate) struct Bend {
    pub baseline: Polyline,
    pub spacing: f32,
}

impl Bend {
    /// `None` if the text is simply the band's straight box.
    pub fn new(block: &Block, band: &Band) -> Option<Self> {
        let gaps = block.gaps()?;
        let baseline = Polyline::new(band.line(block.lines[0].baseline / block.size.y));
        let spare = baseline.length() - block.size.x;
        // On the inner side of a curve the baseline is a little short, and letters close up.
        let spacing = if gaps == 0 { 0.0 } else { spare / gaps as f32 };
        (baseline.points.len() > 2 || (gaps > 0 && spare > MIN_SPARE)).then_some(Self { baseline, spacing })
    }

    /// Each letter, with what takes its glyphs into the picture.
    pub fn letters<'a>(&self, block: &'a Block) -> Vec<(&'a [Glyph], Transform)> {
        let width = block.lines[0].width + self.spacing * block.gaps().unwrap_or(0) as f32;
        let mut start = (self.baseline.length() - width) / 2.0;
        let mut pen = 0.0;
        let mut letters = Vec::new();
        for glyphs in block.letters() {
            let half = glyphs.iter().map(|glyph| glyph.advance).sum::<f32>() / 2.0;
            let middle = start + pen + half;
            // A narrow letter takes its direction from a longer stretch, so that it does not wobble.
            let reach = half.max(block.font_size / 3.0);
            let along =
                (self.baseline.at(middle + reach) - self.baseline.at(middle - reach)).normalize_or(Vec2::X);
            let origin = self.baseline.at(middle) - along * (pen + half);
            letters
                .push((glyphs, Transform::from_row(along.x, along.y, -along.y, along.x, origin.x, origin.y)));
            start += self.spacing;
            pen += 2.0 * half;
        }
        letters
    }
}
