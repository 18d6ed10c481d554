//! Text with italics, bold, subscripts and superscripts, and the tags that ask for those.

use std::ops::Range;

use super::Emphasis;

/// The size of a subscript or a superscript, as a share of the text's.
const SCRIPT_SCALE: f32 = 0.7;
/// In font sizes: how far they lie above the baseline.
const SUBSCRIPT_RISE: f32 = -0.16;
const SUPERSCRIPT_RISE: f32 = 0.36;
/// The size of a note, as a share of its label's.
const NOTE_SCALE: f32 = 0.82;
/// The most tags that may be open at once.
const MAX_DEPTH: usize = 16;
const TAGS: [&str; 4] = ["i", "b", "sub", "sup"];
const ENTITIES: [(&str, &str); 3] = [("&lt;", "<"), ("&gt;", ">"), ("&amp;", "&")];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Style {
    pub emphasis: Emphasis,
    /// The size of its paragraph, as a share of the font size.
    pub paragraph_scale: f32,
    /// The size of its letters and their height above the baseline, in the size of its paragraph.
    pub scale: f32,
    pub rise: f32,
}

impl Style {
    fn plain(emphasis: Emphasis, paragraph_scale: f32) -> Self {
        Self { emphasis, paragraph_scale, scale: 1.0, rise: 0.0 }
    }

    fn within(mut self, tag: &str) -> Self {
        match tag {
            "i" => self.emphasis.is_italic = true,
            "b" => self.emphasis.is_bold = true,
            _ => {
                self.rise = if tag == "sub" { SUBSCRIPT_RISE } else { SUPERSCRIPT_RISE };
                self.scale = SCRIPT_SCALE;
            }
        }
        self
    }
}

pub(super) struct Span {
    pub range: Range<usize>,
    pub style: Style,
}

/// Text without its tags.
#[derive(Default)]
pub(super) struct StyledText {
    pub text: String,
    /// They cover the text, in order.
    pub spans: Vec<Span>,
}

/// What follows `prefix`, in any letter case.
fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    text.get(..prefix.len())?.eq_ignore_ascii_case(prefix).then(|| &text[prefix.len()..])
}

/// The tag that `text` begins with, and what follows it. `opener` is `<` or `</`.
fn leading_tag<'a>(text: &'a str, opener: &str) -> Option<(&'static str, &'a str)> {
    let rest = text.strip_prefix(opener)?;
    TAGS.iter().find_map(|&tag| Some((tag, after(rest, tag)?.strip_prefix('>')?)))
}

impl StyledText {
    /// A text, and a note under it if that is not empty.
    pub fn new(text: &str, note: &str, emphasis: Emphasis, reads_tags: bool) -> Self {
        let mut styled = Self::default();
        let mut add = |paragraph: &str, style: Style| {
            if reads_tags { styled.push_marked_up(paragraph, style) } else { styled.push(paragraph, style) }
        };
        add(text, Style::plain(emphasis, 1.0));
        if !note.is_empty() {
            add("\n", Style::plain(emphasis, 1.0));
            add(note, Style::plain(Emphasis::default(), NOTE_SCALE));
        }
        styled
    }

    fn push(&mut self, text: &str, style: Style) {
        let start = self.text.len();
        self.text += text;
        match self.spans.last_mut() {
            Some(last) if last.style == style => last.range.end = self.text.len(),
            _ => self.spans.push(Span { range: start..self.text.len(), style }),
        }
    }

    /// A tag that is unknown, never closed or never opened stays as it was typed.
    fn push_marked_up(&mut self, mut rest: &str, outer: Style) {
        let lower = rest.to_ascii_lowercase();
        let last_closings = TAGS.map(|tag| (tag, lower.rfind(&format!("</{tag}>")).unwrap_or(0)));
        let mut open: Vec<&str> = Vec::new();
        while let Some(first) = rest.chars().next() {
            if let Some((tag, inside)) = leading_tag(rest, "<")
                && open.len() < MAX_DEPTH
                && last_closings.iter().any(|&(closed, at)| closed == tag && at > lower.len() - rest.len())
            {
                open.push(tag);
                rest = inside;
            } else if let Some((tag, beyond)) = leading_tag(rest, "</")
                && let Some(position) = open.iter().rposition(|&other| other == tag)
            {
                open.remove(position);
                rest = beyond;
            } else {
                let entity = ENTITIES.iter().find_map(|&(name, sign)| Some((sign, rest.strip_prefix(name)?)));
                let (letter, beyond) = entity.unwrap_or(rest.split_at(first.len_utf8()));
                self.push(letter, open.iter().fold(outer, |style, tag| style.within(tag)));
                rest = beyond;
            }
        }
    }

    pub fn style_at(&self, offset: usize) -> Style {
        let span = self.spans.iter().find(|span| offset < span.range.end).or(self.spans.last());
        span.map_or(Style::plain(Emphasis::default(), 1.0), |span| span.style)
    }
}

/// What a text with markup reads as.
pub(crate) fn without_markup(text: &str) -> String {
    StyledText::new(text, "", Emphasis::default(), true).text
}

pub(crate) fn has_tags(text: &str) -> bool {
    text.contains("</") && without_markup(text) != text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tags_nest_and_anything_else_stays_as_typed() {
        let styled = StyledText::new("<I>E. <b>x</b></i>H<sub>2</sub>", "", Emphasis::default(), true);
        let spans = styled.spans.iter().map(|Span { range, style }| {
            (&styled.text[range.clone()], style.emphasis.is_italic, style.emphasis.is_bold, style.rise < 0.0)
        });
        assert_eq!(
            spans.collect::<Vec<_>>(),
            [
                ("E. ", true, false, false),
                ("x", true, true, false),
                ("H", false, false, false),
                ("2", false, false, true)
            ]
        );
        for typed in ["a < b > c", "<b>open", "closed</i>", "<u>x</u>", "R&D <é", "<"] {
            assert_eq!(without_markup(typed), typed);
        }
        assert_eq!(without_markup("&lt;i&gt;x&lt;/i&gt; &amp;lt;"), "<i>x</i> &lt;");
    }
}
