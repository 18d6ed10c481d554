//! The escapes in DXF text.

/// What the small letters stand for in a tolerancing font, from `a` on.
const TOLERANCING_SYMBOLS: &str = "∠⊥▱⌓○∥⌭↗≡⊕⌒ⓁⓂØ□Ⓟ℄◎Ⓢ⌰─⌴⌵↧⌲⌳";

/// A piece of text in one style.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Run {
    pub text: String,
    /// The height of capitals, in the drawing's units.
    pub height: f64,
    pub width_factor: f64,
    /// What stands under `text`, as in a fraction or a pair of tolerances.
    pub under: Option<String>,
    /// Whether it is in a font that has tolerancing symbols in place of small letters.
    pub is_symbols: bool,
}

impl Run {
    pub fn empty(height: f64, width_factor: f64) -> Self {
        Self { text: String::new(), height, width_factor, under: None, is_symbols: false }
    }
}

/// The character whose number `text` begins with, and what follows the number.
fn numbered_character(text: &str, digits: usize, radix: u32) -> Option<(char, &str)> {
    let (number, rest) = text.split_at_checked(digits)?;
    Some((char::from_u32(u32::from_str_radix(number, radix).ok()?)?, rest))
}

/// A character of an East Asian code page, as older files escape it: a digit for the page, and two bytes in
/// hexadecimal. Also gives what follows it.
fn multibyte_character(text: &str) -> Option<(char, &str)> {
    let (code, rest) = text.split_at_checked("5CBAE".len())?;
    let encoding = match code.as_bytes()[0] {
        b'1' => encoding_rs::SHIFT_JIS,
        b'2' => encoding_rs::BIG5,
        b'3' => encoding_rs::EUC_KR,
        b'5' => encoding_rs::GBK,
        _ => return None,
    };
    let bytes = u16::from_str_radix(&code[1..], 16).ok()?.to_be_bytes();
    let character = encoding.decode_without_bom_handling_and_without_replacement(&bytes)?.chars().last()?;
    Some((character, rest))
}

/// If `text` begins with an escape: the character that it stands for, if any, and what follows it.
fn escape(text: &str) -> Option<(Option<char>, &str)> {
    match text.as_bytes() {
        [b'\\', b'U' | b'u', b'+', ..] => {
            numbered_character(&text[3..], 4, 16).map(|(character, rest)| (Some(character), rest))
        }
        [b'\\', b'M' | b'm', b'+', ..] => {
            multibyte_character(&text[3..]).map(|(character, rest)| (Some(character), rest))
        }
        [b'%', b'%', b'0'..=b'9', ..] => {
            numbered_character(&text[2..], 3, 10).map(|(character, rest)| (Some(character), rest))
        }
        [b'%', b'%', letter, ..] => {
            let character = match letter.to_ascii_lowercase() {
                b'c' => Some('Ø'),
                b'd' => Some('°'),
                b'p' => Some('±'),
                b'%' => Some('%'),
                // These turn lines under, over and through the text on and off.
                b'u' | b'o' | b'k' => None,
                _ => return None,
            };
            Some((character, &text[3..]))
        }
        [b'^', b' ', ..] => Some((Some('^'), &text[2..])),
        [b'^', b'I', ..] => Some((Some(' '), &text[2..])),
        _ => None,
    }
}

/// Resolves the escapes that all text has.
pub(super) fn plain(text: &str) -> String {
    let mut plain = String::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (character, after) = escape(rest).unwrap_or((Some(first), &rest[first.len_utf8()..]));
        plain.extend(character);
        rest = after;
    }
    plain
}

fn symbol(letter: char) -> char {
    let index = (letter as usize).wrapping_sub('a' as usize);
    TOLERANCING_SYMBOLS.chars().nth(index).unwrap_or(letter)
}

/// A size is either given outright, or as a factor on the old one, like `2x`.
fn resized(old: f64, argument: &str) -> f64 {
    match argument.strip_suffix(['x', 'X']) {
        Some(factor) => old * factor.parse().unwrap_or(1.0),
        None => argument.parse().unwrap_or(old),
    }
}

struct MtextParser {
    /// The style in force, with the text that was read in it so far.
    current: Run,
    /// The styles outside each open brace.
    outer_styles: Vec<Run>,
    runs: Vec<Run>,
    paragraphs: Vec<Vec<Run>>,
}

impl MtextParser {
    fn end_run(&mut self) {
        let mut text = plain(&std::mem::take(&mut self.current.text));
        if self.current.is_symbols {
            text = text.chars().map(symbol).collect();
        }
        if !text.is_empty() {
            self.runs.push(Run { text, ..self.current.clone() });
        }
    }

    fn end_paragraph(&mut self) {
        self.end_run();
        self.paragraphs.push(std::mem::take(&mut self.runs));
    }

    /// Two texts, one over the other, or a fraction, which is set in line.
    fn stack(&mut self, argument: &str) {
        let style = self.current.clone();
        self.runs.push(match argument.split_once('^') {
            Some((over, under)) => Run { text: plain(over), under: Some(plain(under.trim_start())), ..style },
            None => Run { text: plain(&argument.replace('#', "/")), ..style },
        });
    }

    fn command(&mut self, letter: char, argument: &str) {
        self.end_run();
        match letter {
            'H' => self.current.height = resized(self.current.height, argument),
            'W' => self.current.width_factor = resized(self.current.width_factor, argument),
            'F' | 'f' => self.current.is_symbols = argument.to_lowercase().contains("gdt"),
            'S' => self.stack(argument),
            _ => {}
        }
    }

    /// Reads what follows a backslash, and gives the rest.
    fn after_backslash<'a>(&mut self, text: &'a str) -> &'a str {
        let mut characters = text.chars();
        match characters.next().unwrap_or('\\') {
            'P' | 'N' | 'X' | 'J' => self.end_paragraph(),
            // Lines under, over and through the text are not drawn.
            'L' | 'l' | 'O' | 'o' | 'K' | 'k' => {}
            '~' => self.current.text.push('\u{a0}'),
            // These are resolved with the escapes that all text has.
            letter @ ('U' | 'M' | 'm') if characters.as_str().starts_with('+') => {
                self.current.text.extend(['\\', letter]);
            }
            letter @ ('A' | 'C' | 'c' | 'F' | 'f' | 'H' | 'Q' | 'S' | 'T' | 'W' | 'p') => {
                let (argument, rest) =
                    characters.as_str().split_once(';').unwrap_or((characters.as_str(), ""));
                self.command(letter, argument);
                return rest;
            }
            literal => self.current.text.push(literal),
        }
        characters.as_str()
    }

    fn read(&mut self, text: &str) {
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            rest = &rest[first.len_utf8()..];
            match first {
                '\\' => rest = self.after_backslash(rest),
                '^' if rest.starts_with('J') => {
                    rest = &rest[1..];
                    self.end_paragraph();
                }
                '{' => {
                    self.end_run();
                    self.outer_styles.push(self.current.clone());
                }
                '}' => {
                    self.end_run();
                    if let Some(outer) = self.outer_styles.pop() {
                        self.current = outer;
                    }
                }
                literal => self.current.text.push(literal),
            }
        }
        self.end_paragraph();
    }
}

/// The paragraphs of an MTEXT.
pub(super) fn paragraphs(text: &str, height: f64, width_factor: f64) -> Vec<Vec<Run>> {
    let current = Run::empty(height, width_factor);
    let mut parser =
        MtextParser { current, outer_styles: Vec::new(), runs: Vec::new(), paragraphs: Vec::new() };
    parser.read(text);
    parser.paragraphs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formatting_is_taken_out_and_sizes_end_with_their_braces() {
        assert_eq!(plain("%%c5%%p0.1 \\U+00E9%%u 5%%% x^ 2 é%"), "Ø5±0.1 é 5% x^2 é%");
        let lines = paragraphs("\\A1;a{\\H2x;\\fArial|b0;b\\{}c\\P\\S+1^ -2;{\\Fgdt;n}", 3.0, 1.0);
        let summary: Vec<Vec<_>> =
            lines.iter().map(|runs| runs.iter().map(|run| (&*run.text, run.height)).collect()).collect();
        assert_eq!(summary, [vec![("a", 3.0), ("b{", 6.0), ("c", 3.0)], vec![("+1", 3.0), ("Ø", 3.0)]]);
        assert_eq!(lines[1][0].under.as_deref(), Some("-2"));
    }

    #[test]
    fn east_asian_escapes_are_decoded_in_both_kinds_of_text() {
        let escaped = r"\M+5B1C3 \M+18E52 \M+2A4F4 \M+3B9B0 1";
        assert_eq!(plain(escaped), "泵 山 水 물 1");
        assert_eq!(paragraphs(escaped, 1.0, 1.0)[0][0].text, "泵 山 水 물 1");
    }
}
