//! The one place where bytes become text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

const UTF_32LE_MARK: [u8; 4] = [0xff, 0xfe, 0, 0];
const UTF_32BE_MARK: [u8; 4] = [0, 0, 0xfe, 0xff];
/// DOS ends a text file with Ctrl-Z.
const DOS_END_OF_FILE: char = '\u{1a}';
/// From this byte up, UTF-8 begins a sequence and Windows-1252 has accented letters.
const FIRST_LEAD_BYTE: u8 = 0xc0;
/// The other signs that are usual in Windows-1252: €, ’, –, œ, a hard space, ° and µ.
const WESTERN_SIGNS: &[u8] = b"\x80\x92\x96\x9c\xa0\xb0\xb5";
/// Fewer bytes beyond ASCII than this are too few for the detector to tell by.
const MIN_BYTES_TO_DETECT: usize = 12;

#[derive(Debug, PartialEq)]
pub(crate) struct Decoded {
    pub text: String,
    /// The name of the encoding, if that had to be guessed.
    pub guess: Option<&'static str>,
}

pub(crate) fn decode(bytes: Vec<u8>) -> Decoded {
    let Decoded { mut text, guess } = match decode_marked(&bytes) {
        Some(text) => Decoded { text, guess: None },
        None => decode_unmarked(bytes),
    };
    // Old Macs end lines with a lone carriage return.
    if !text.contains('\n') {
        text = text.replace('\r', "\n");
    }
    text.truncate(text.trim_end_matches([DOS_END_OF_FILE, '\0']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Decoded { text, guess }
}

/// Text whose first bytes give its encoding away.
fn decode_marked(bytes: &[u8]) -> Option<String> {
    if let Some(rest) = bytes.strip_prefix(&UTF_32LE_MARK) {
        return Some(utf32(rest, u32::from_le_bytes));
    }
    if let Some(rest) = bytes.strip_prefix(&UTF_32BE_MARK) {
        return Some(utf32(rest, u32::from_be_bytes));
    }
    let encoding =
        Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(bytes))?;
    let (text, ..) = encoding.decode(bytes);
    Some(text.into_owned())
}

fn decode_unmarked(bytes: Vec<u8>) -> Decoded {
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Decoded { text, guess: None },
        Err(error) => error.into_bytes(),
    };
    if is_damaged_utf8(&bytes) {
        let text = String::from_utf8_lossy(&bytes).into_owned();
        return Decoded { text, guess: Some("UTF-8 with some bytes replaced") };
    }
    let encoding = legacy(&bytes);
    let (text, ..) = encoding.decode(&bytes);
    Decoded { text: text.into_owned(), guess: Some(encoding.name()) }
}

/// Whether invalid text is UTF-8 but for stray bytes. A code page forms valid sequences only now and then.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    const SEQUENCES_FOR_EACH_STRAY: usize = 4;
    let mut sequences = 0;
    let mut strays = 0;
    for chunk in bytes.utf8_chunks() {
        sequences += chunk.valid().bytes().filter(|&byte| byte >= FIRST_LEAD_BYTE).count();
        strays += chunk.invalid().len();
    }
    sequences >= SEQUENCES_FOR_EACH_STRAY * strays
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
    const SAMPLE: usize = 512;
    let start = &bytes[..bytes.len().min(SAMPLE)];
    // A third of the code units is a sixth of the bytes.
    let [in_even_bytes, in_odd_bytes] = [0, 1].map(|parity| {
        let zeros = start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        zeros * 6 >= start.len().max(1)
    });
    match (in_even_bytes, in_odd_bytes) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

/// The encoding of text that has no mark.
pub(crate) fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    if str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { legacy(bytes) }
}

/// The encoding that Windows knows by a number, such as `1252`.
pub(crate) fn windows_code_page(number: &str) -> Option<&'static Encoding> {
    match number {
        "65001" => Some(encoding_rs::UTF_8),
        "874" => Some(encoding_rs::WINDOWS_874),
        "932" => Some(encoding_rs::SHIFT_JIS),
        "936" => Some(encoding_rs::GBK),
        "949" => Some(encoding_rs::EUC_KR),
        "950" => Some(encoding_rs::BIG5),
        _ => Encoding::for_label(format!("cp{number}").as_bytes()),
    }
}

fn legacy(bytes: &[u8]) -> &'static Encoding {
    /// Enough to tell by; a mesh has millions of lines that say nothing.
    const SAMPLE: usize = 1 << 16;
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE).collect();
    // A few accents among Latin letters are too little to tell by, and most often Western.
    let are_few = sample.iter().filter(|byte| !byte.is_ascii()).count() < MIN_BYTES_TO_DETECT;
    let stand_alone = !sample.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii()));
    let look_western = sample
        .iter()
        .all(|&byte| byte.is_ascii() || byte >= FIRST_LEAD_BYTE || WESTERN_SIGNS.contains(&byte));
    if are_few && stand_alone && look_western {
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
        let Decoded { text, guess } = decode(["Dîsî-Vaçfôrâ ".as_bytes(), b"\xeb"].concat());
        assert_eq!(text, "Dîsî-Vaçfôrâ \u{fffd}");
        assert!(guess.is_some());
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
            assert_eq!(decode(bytes).text, text);
        }
        for (encoding, text) in
            [(encoding_rs::WINDOWS_1251, "o Передний бампер"), (encoding_rs::SHIFT_JIS, "o 左のドアミラー")]
        {
            assert_eq!(
                decode(encoding.encode(text).0.into_owned()),
                Decoded { text: text.into(), guess: Some(encoding.name()) }
            );
        }
    }
}
