//! Breaks the text of a label into lines of even length.

use parley::Layout;

/// In font sizes: a text that is wider than this always wraps, unless the user sets another width.
const WIDEST: f32 = 23.0;
/// In font sizes: a narrower shape is offered for one line from this width on, and for several lines from this.
const WRAP_FROM: f32 = 4.5;
const WRAP_AGAIN_FROM: f32 = 10.0;
/// A narrower shape is offered only if it is at most this share as wide as the one before.
const GAIN: f32 = 0.8;
const GAIN_IN_CELL: f32 = 0.95;
/// The widths that are tried for it. The first is this share under that of lines which are exactly even.
const TRIES: u8 = 8;
const UNEVENNESS: f32 = 0.02;
/// The steps of a search for a width.
const BISECTIONS: u8 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Wrapping {
    /// Only where the text has a line break.
    Never,
    /// One line may become two.
    InTwo,
    /// To as many lines as it needs.
    Free { max_letters: Option<u32> },
    /// The same, and on until it is as narrow as the cell of a table may be.
    InCell,
}

/// A text that is being broken into lines.
pub(super) struct LineBreaker<'a> {
    pub layout: Layout<()>,
    pub text: &'a str,
    pub font_size: f32,
    pub wrapping: Wrapping,
}

/// The widths on either side of the one at which `is_wide` begins to hold.
fn bisect(mut narrow: f32, mut wide: f32, mut is_wide: impl FnMut(f32) -> bool) -> [f32; 2] {
    for _ in 0..BISECTIONS {
        let middle = narrow.midpoint(wide);
        if is_wide(middle) { wide = middle } else { narrow = middle }
    }
    [narrow, wide]
}

impl LineBreaker<'_> {
    /// Breaks the text at a width, and says whether its lines then have few enough letters.
    fn break_at(&mut self, width: f32) -> bool {
        self.layout.break_all_lines(Some(width));
        let Wrapping::Free { max_letters: Some(limit) } = self.wrapping else { return true };
        self.layout.lines().all(|line| {
            let letters = self.text.get(line.text_range()).unwrap_or_default().trim_end().chars().count();
            let is_one_long_word = line.metrics().advance - line.metrics().hanging_advance > width;
            letters <= limit as usize || is_one_long_word
        })
    }

    /// Makes the preferred shape, from the text with only its own line breaks.
    pub fn break_first(&mut self) {
        let max_letters = match self.wrapping {
            Wrapping::Free { max_letters } => max_letters,
            Wrapping::InCell => None,
            Wrapping::Never | Wrapping::InTwo => return,
        };
        let whole = self.layout.width() + 1.0;
        let paragraphs = self.layout.len();
        let widest = match max_letters {
            None => WIDEST * self.font_size,
            Some(_) if self.break_at(whole) => whole,
            Some(_) => bisect(0.0, whole, |width| !self.break_at(width))[0],
        };
        self.break_at(widest);
        let lines = self.layout.len();
        if lines > paragraphs {
            let [_, even] = bisect(0.0, widest, |width| self.break_at(width) && self.layout.len() <= lines);
            self.break_at(even);
        }
    }

    /// Makes a narrower shape with more lines than the last one, and says whether that worked.
    pub fn break_narrower(&mut self) -> bool {
        let lines = self.layout.len();
        let width = self.layout.width();
        let least_width = match self.wrapping {
            Wrapping::InTwo | Wrapping::Free { .. } if lines == 1 => WRAP_FROM,
            Wrapping::InCell => WRAP_FROM,
            Wrapping::Free { .. } => WRAP_AGAIN_FROM,
            Wrapping::Never | Wrapping::InTwo => return false,
        };
        let gain = if self.wrapping == Wrapping::InCell { GAIN_IN_CELL } else { GAIN };
        let most_lines = lines + lines.div_ceil(2);
        let narrowest = lines as f32 / most_lines as f32 - UNEVENNESS;
        width > least_width * self.font_size
            && (0..TRIES).any(|step| {
                let share = narrowest + (gain - narrowest) * f32::from(step) / f32::from(TRIES - 1);
                self.break_at(width * share)
                    && self.layout.len() <= most_lines
                    && self.layout.width() <= width * share
            })
    }
}
