//! The one place where bytes become text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text, and the name of its encoding if that had to be guessed.
pub(super) fn decode(bytes: Vec<u8>) -> (String, Option<&'static str>) {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(&bytes));
    let (mut text, guess) = match marked {
        _ if bytes.starts_with(&[0xff, 0xfe, 0, 0]) => (utf32(&bytes[4..], u32::from_le_bytes), None),
        _ if bytes.starts_with(&[0, 0, 0xfe, 0xff]) => (utf32(&bytes[4..], u32::from_be_bytes), None),
        Some(encoding) => (encoding.decode(&bytes).0.into_owned(), None),
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) if is_damaged_utf8(error.as_bytes()) => (
                String::from_utf8_lossy(error.as_bytes()).into_owned(),
                Some("UTF-8 with some bytes replaced"),
            ),
            Err(error) => {
                let encoding = legacy(error.as_bytes());
                (encoding.decode(error.as_bytes()).0.into_owned(), Some(encoding.name()))
            }
        },
    };
    // Old Macs end lines with a lone carriage return, and DOS ends files with Ctrl-Z.
    if !text.contains('\n') {
        text = text.replace('\r', "\n");
    }
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    (text, guess)
}

/// Whether invalid text is UTF-8 but for stray bytes. A code page forms valid sequences only now and then.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let count = |(good, bad): (usize, usize), chunk: std::str::Utf8Chunk| {
        (good + chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count(), bad + chunk.invalid().len())
    };
    let (good, bad) = bytes.utf8_chunks().fold((0, 0), count);
    good >= 4 * bad
}

fn utf32(bytes: &[u8], read: fn([u8; 4]) -> u32) -> String {
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|&unit| char::from_u32(read(unit)).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Mostly Latin UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(512)];
    let zeros = |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0) * 6 / start.len().max(1), zeros(1) * 6 / start.len().max(1)) {
        (0, 1..) => Some(UTF_16LE),
        (1.., 0) => Some(UTF_16BE),
        _ => None,
    }
}

/// The encoding of text that has no mark.
pub(super) fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    if str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { legacy(bytes) }
}

fn legacy(bytes: &[u8]) -> &'static Encoding {
    /// Enough to tell by; a mesh has millions of lines that say nothing.
    const SAMPLE: usize = 1 << 16;
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE).collect();
    // A few accents among Latin letters are too little to tell by, and most often Western.
    let high = sample.iter().filter(|byte| !byte.is_ascii()).count();
    let lone = !sample.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii()));
    let letters = sample
        .iter()
        .all(|&byte| byte.is_ascii() || byte >= 0xc0 || b"\x80\x92\x96\x9c\xa0\xb0\xb5".contains(&byte));
    if high < 12 && lone && letters {
        return WINDOWS_1252;
    }
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(&sample, true);
    detector.guess(None, false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_byte_does_not_spoil_the_rest_of_a_utf8_file() {
        let (text, guess) = decode(["Dîsî-Vaçfôrâ ".as_bytes(), b"\xeb"].concat());
        assert!(text == "Dîsî-Vaçfôrâ \u{fffd}" && guess.is_some());
    }

    #[test]
    fn common_encodings_give_the_same_text() {
        let text = "o Träger é\nv 1 2 3\n";
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
        for bytes in [
            text.as_bytes().to_vec(),
            format!("\u{feff}{text}").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            WINDOWS_1252.encode(text).0.into_owned(),
        ] {
            assert_eq!(decode(bytes).0, text);
        }
        for (encoding, text) in
            [(encoding_rs::WINDOWS_1251, "o Передний бампер"), (encoding_rs::SHIFT_JIS, "o 左のドアミラー")]
        {
            assert_eq!(decode(encoding.encode(text).0.into_owned()), (text.into(), Some(encoding.name())));
        }
    }
}
