//! Chinese, Japanese and Korean share many characters, and each has its own forms of them.

use std::ops::RangeInclusive;

const KANA: RangeInclusive<char> = '\u{3041}'..='\u{30fa}';
const HANGUL: RangeInclusive<char> = '\u{ac00}'..='\u{d7a3}';
const BOPOMOFO: RangeInclusive<char> = '\u{3105}'..='\u{312f}';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum HanForms {
    Japanese,
    Korean,
    Simplified,
    Traditional,
    HongKong,
}

impl HanForms {
    /// By the first letter that only one language has.
    pub fn of_text(text: &str) -> Option<Self> {
        let scripts = [(KANA, Self::Japanese), (HANGUL, Self::Korean), (BOPOMOFO, Self::Traditional)];
        text.chars().find_map(|letter| {
            scripts.iter().find(|(script, _)| script.contains(&letter)).map(|found| found.1)
        })
    }

    /// `locale` is a tag such as `ja-JP`. Simplified Chinese has the most readers, so it serves any other language.
    pub fn of_locale(locale: &str) -> Self {
        let subtags: Vec<&str> = locale.split(['-', '_']).collect();
        match subtags[..] {
            ["ja", ..] => Self::Japanese,
            ["ko", ..] => Self::Korean,
            ["zh", .., "HK" | "MO"] => Self::HongKong,
            ["zh", "Hant" | "TW", ..] => Self::Traditional,
            _ => Self::Simplified,
        }
    }

    /// Whether a font family has these forms, going by the names of those on Linux, Windows and macOS.
    pub fn are_in(self, family: &str) -> bool {
        let marks: &[&str] = match self {
            Self::Japanese => &[" JP", "Hiragino Kaku", "Yu Gothic", "Meiryo", "MS Gothic", "IPA", "Takao"],
            Self::Korean => &[" KR", "Malgun", "Nanum", "Apple SD Gothic"],
            Self::Simplified => &[" SC", " CN", " GB", "YaHei", "WenQuanYi"],
            Self::Traditional => &[" TC", " TW", "JhengHei"],
            Self::HongKong => &[" HK"],
        };
        marks.iter().any(|mark| family.contains(mark))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_script_and_the_locale_each_lead_to_their_font() {
        let families = ["HK", "JP", "KR", "SC", "TC"].map(|region| format!("Noto Sans CJK {region}"));
        let region =
            |forms: HanForms| families.iter().find(|family| forms.are_in(family)).map(|family| &family[14..]);
        for (locale, wanted) in
            [("ja-JP", "JP"), ("ko", "KR"), ("zh-Hant-HK", "HK"), ("zh-TW", "TC"), ("de-DE", "SC")]
        {
            assert_eq!(region(HanForms::of_locale(locale)), Some(wanted), "{locale}");
        }
        assert_eq!(HanForms::of_text("直腸とひざ").and_then(region), Some("JP"));
        assert_eq!(HanForms::of_text("무릎").and_then(region), Some("KR"));
        assert_eq!(HanForms::of_text("直腸・写真"), None);
    }
}
