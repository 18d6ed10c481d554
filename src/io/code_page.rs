//! The encodings that tables from DOS and Windows name by a number.

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;

use super::windows_code_page;

#[derive(Clone, Copy)]
pub(crate) enum CodePage {
    Standard(&'static Encoding),
    Dos(&'static TableType),
}

impl CodePage {
    pub fn numbered(number: u16) -> Option<Self> {
        /// Windows counts the parts of ISO 8859 from here.
        const ISO_8859: u16 = 28590;
        let label = match number {
            10000 => "macintosh".into(),
            10007 => "x-mac-cyrillic".into(),
            20866 => "koi8-r".into(),
            21866 => "koi8-u".into(),
            54936 => "gb18030".into(),
            28591..=28606 => format!("iso-8859-{}", number - ISO_8859),
            _ => String::new(),
        };
        let standard =
            Encoding::for_label(label.as_bytes()).or_else(|| windows_code_page(&number.to_string()));
        standard.map(Self::Standard).or_else(|| DECODING_TABLE_CP_MAP.get(&number).map(Self::Dos))
    }

    /// `UTF-8`, `Big5`, `1252`, `ANSI 1252`, `CP850`, `88591` and the like.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim();
        if let Some(encoding) = Encoding::for_label(name.as_bytes()) {
            return Some(Self::Standard(encoding));
        }
        let digits: String = name.chars().filter(char::is_ascii_digit).collect();
        let label = match digits.strip_prefix("8859") {
            Some(part) => format!("iso-8859-{part}"),
            None => name.replace([' ', '_'], "-"),
        };
        Encoding::for_label(label.as_bytes())
            .map(Self::Standard)
            .or_else(|| Self::numbered(digits.parse().ok()?))
    }

    pub fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Standard(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned(),
            Self::Dos(table) => table.decode_string_lossy(bytes),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_naming_a_code_page_is_known() {
        for (names, bytes, text) in [
            ("UTF-8|utf8|UTF 8|65001", &b"\xc3\xb6"[..], "ö"),
            ("850|CP850|OEM 850|IBM850|437", b"\x94", "ö"),
            ("1250|ANSI 1250|windows-1250|88592|8859_2|ISO 8859-2|28592", b"\xf8", "ř"),
            ("932|CP932|SJIS|Shift_JIS", b"\x93\x8c", "東"),
            ("866|CP866", b"\x8c", "М"),
        ] {
            for name in names.split('|') {
                assert_eq!(CodePage::named(name).unwrap().decode(bytes), text, "{name}");
            }
        }
        assert!(CodePage::named("System").is_none());
    }
}
