//! The escapes in DXF text.

/// A piece of text in one style.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Run {
    pub text: String,
    /// Of capitals, in the drawing's units.
    pub height: f64,
    pub width: f64,
    /// What stands under `text`, as in a fraction or a pair of tolerances.
    pub under: Option<String>,
    /// Whether it is in a font that has tolerancing symbols in place of small letters.
    pub symbols: bool,
}

/// Resolves the escapes that all text has.
pub(super) fn plain(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let code = |from: usize, length: usize, radix: u32| {
            char::from_u32(u32::from_str_radix(rest.get(from..from + length)?, radix).ok()?)
        };
        let (character, length) = match rest.as_bytes() {
            [b'\\', b'U' | b'u', b'+', ..] if code(3, 4, 16).is_some() => (code(3, 4, 16), 7),
            [b'%', b'%', b'0'..=b'9', ..] if code(2, 3, 10).is_some() => (code(2, 3, 10), 5),
            [b'%', b'%', letter, ..] => match letter.to_ascii_lowercase() {
                b'c' => (Some('Ø'), 3),
                b'd' => (Some('°'), 3),
                b'p' => (Some('±'), 3),
                b'%' => (Some('%'), 3),
                b'u' | b'o' | b'k' => (None, 3),
                _ => (Some('%'), 1),
            },
            [b'^', b' ', ..] => (Some('^'), 2),
            [b'^', b'I', ..] => (Some(' '), 2),
            _ => (Some(first), first.len_utf8()),
        };
        plain.extend(character);
        rest = &rest[length..];
    }
    plain
}

fn symbol(letter: char) -> char {
    let index = (letter as usize).wrapping_sub('a' as usize);
    "∠⊥▱⌓○∥⌭↗≡⊕⌒ⓁⓂØ□Ⓟ℄◎Ⓢ⌰─⌴⌵↧⌲⌳".chars().nth(index).unwrap_or(letter)
}

/// The paragraphs of an MTEXT.
pub(super) fn paragraphs(text: &str, height: f64, width: f64) -> Vec<Vec<Run>> {
    let mut style = Run { text: String::new(), height, width, under: None, symbols: false };
    let (mut done, mut runs, mut outer, mut rest) = (Vec::new(), Vec::new(), Vec::new(), text);
    let flush = |style: &mut Run, runs: &mut Vec<Run>| {
        let text = plain(&std::mem::take(&mut style.text));
        let text = if style.symbols { text.chars().map(symbol).collect() } else { text };
        runs.extend((!text.is_empty()).then(|| Run { text, ..style.clone() }));
    };
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        let escape = rest.chars().next().filter(|&next| first == '\\' || (first == '^' && next == 'J'));
        rest = &rest[escape.map_or(0, char::len_utf8)..];
        match (first, escape) {
            (_, Some('P' | 'N' | 'X' | 'J')) => {
                flush(&mut style, &mut runs);
                done.push(std::mem::take(&mut runs));
            }
            (_, Some('L' | 'l' | 'O' | 'o' | 'K' | 'k')) => {}
            (_, Some('~')) => style.text.push('\u{a0}'),
            (_, Some('U')) => style.text.push_str("\\U"),
            (_, Some(command @ ('A' | 'C' | 'c' | 'F' | 'f' | 'H' | 'Q' | 'S' | 'T' | 'W' | 'p'))) => {
                let argument;
                (argument, rest) = rest.split_once(';').unwrap_or((rest, ""));
                flush(&mut style, &mut runs);
                let scaled = |old: f64| match argument.strip_suffix(['x', 'X']) {
                    Some(factor) => old * factor.parse().unwrap_or(1.0),
                    None => argument.parse().unwrap_or(old),
                };
                match command {
                    'H' => style.height = scaled(style.height),
                    'W' => style.width = scaled(style.width),
                    'F' | 'f' => style.symbols = argument.to_lowercase().contains("gdt"),
                    'S' => runs.push(match argument.split_once('^') {
                        Some((over, under)) => {
                            Run { text: plain(over), under: Some(plain(under.trim_start())), ..style.clone() }
                        }
                        None => Run { text: plain(&argument.replace('#', "/")), ..style.clone() },
                    }),
                    _ => {}
                }
            }
            ('{' | '}', None) => {
                flush(&mut style, &mut runs);
                if first == '{' {
                    outer.push(style.clone());
                } else {
                    style = outer.pop().unwrap_or(style);
                }
            }
            (character, None) | (_, Some(character)) => style.text.push(character),
        }
    }
    flush(&mut style, &mut runs);
    done.push(runs);
    done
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
}
