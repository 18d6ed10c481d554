//! An XML document as a tree, for the formats of models.
//!
//! Robots' files often use prefixes that they never declare, so prefixes are kept as part of a name and not resolved.

use std::borrow::Cow;
use std::fmt::Display;
use std::str::FromStr;

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

const MAX_DEPTH: usize = 256;
/// Each takes about 100 bytes.
const MAX_ELEMENTS: usize = 30_000_000;
const NO_ENTITIES: &str = "XML entities are not expanded; write their text in their place";

pub(super) struct Element<'a> {
    tag: BytesStart<'a>,
    pub text: Cow<'a, str>,
    pub children: Vec<Self>,
    pub line: u32,
}

/// A number as exporters write it. Some follow the system's decimal comma.
pub(super) fn number<T: FromStr>(word: &str) -> Option<T> {
    // Windows prints what is no number as `-1.#IND00`, `1.#QNAN` or `nan(ind)`.
    let is_undefined = || word.contains(".#") || word.contains("nan(");
    word.parse()
        .ok()
        .or_else(|| if is_undefined() { "NaN".parse().ok() } else { word.replace(',', ".").parse().ok() })
}

fn without_prefix(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

impl<'a> Element<'a> {
    /// With its prefix.
    pub fn full_name(&self) -> &str {
        self.tag.name().0
    }

    pub fn name(&self) -> &str {
        without_prefix(self.full_name())
    }

    /// A cause, with the place of this element.
    pub fn fault(&self, cause: impl Display) -> String {
        format!("line {}: {cause}", self.line)
    }

    /// The names, with their prefixes, and the values. Both were checked when the document was read.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        let mut attributes = self.tag.attributes();
        attributes.with_checks(false);
        attributes
            .flatten()
            .filter_map(|own| Some((own.key.0, own.normalized_value(XmlVersion::Implicit1_0).ok()?)))
    }

    /// Whatever its prefix.
    pub fn attribute(&self, name: &str) -> Option<Cow<'_, str>> {
        self.attributes().find(|(own, _)| without_prefix(own) == name).map(|(_, value)| value)
    }

    pub fn required(&self, name: &str) -> Result<Cow<'_, str>, String> {
        self.attribute(name).ok_or_else(|| self.fault(format_args!("<{}> lacks its '{name}'", self.name())))
    }

    /// The numbers in a text of this element.
    fn numbers_in<T: FromStr>(&self, text: &str) -> Result<Vec<T>, String> {
        let parsed = text.split_whitespace().map(|word| {
            number(word).ok_or_else(|| {
                self.fault(format_args!(
                    "'{word:.20}' in <{}> is not a number that can stand there",
                    self.name()
                ))
            })
        });
        parsed.collect()
    }

    /// The numbers in its text.
    pub fn numbers<T: FromStr>(&self) -> Result<Vec<T>, String> {
        self.numbers_in(&self.text)
    }

    fn exactly<const N: usize>(&self, numbers: Vec<f64>, what: &str) -> Result<[f64; N], String> {
        let array =
            <[f64; N]>::try_from(numbers).ok().filter(|array| array.iter().all(|number| number.is_finite()));
        let wanted = if N == 1 { "a finite number".to_owned() } else { format!("{N} finite numbers") };
        array.ok_or_else(|| self.fault(format_args!("{what} must be {wanted}")))
    }

    /// Its text as `N` finite numbers.
    pub fn vector<const N: usize>(&self) -> Result<[f64; N], String> {
        self.exactly(self.numbers()?, &format!("<{}>", self.name()))
    }

    /// An attribute as `N` finite numbers.
    pub fn vector_in<const N: usize>(&self, name: &str) -> Result<Option<[f64; N]>, String> {
        let Some(text) = self.attribute(name) else { return Ok(None) };
        // A comma is a decimal mark, unless it ends a word or there would be too few numbers.
        let is_separated_by_commas = text.contains(", ") || text.split_whitespace().count() < N;
        let text = if is_separated_by_commas { text.replace(',', " ").into() } else { text };
        self.exactly(self.numbers_in(&text)?, &format!("'{name}' of <{}>", self.name())).map(Some)
    }

    pub fn number_in<T: FromStr>(&self, name: &str) -> Result<Option<T>, String> {
        let Some(text) = self.attribute(name) else { return Ok(None) };
        let parsed = number(text.trim());
        parsed.map(Some).ok_or_else(|| {
            self.fault(format_args!("'{name}' of <{}> is not a number that can stand there", self.name()))
        })
    }

    pub fn required_number<T: FromStr>(&self, name: &str) -> Result<T, String> {
        self.number_in(name)?.ok_or_else(|| self.fault(format_args!("<{}> lacks its '{name}'", self.name())))
    }

    /// The children of this name.
    pub fn all<'s>(&'s self, name: &'s str) -> impl Iterator<Item = &'s Self> + Clone {
        self.children.iter().filter(move |child| child.name() == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name() == name)
    }

    /// The child of a child, and so on.
    pub fn below(&self, names: &[&str]) -> Option<&Self> {
        names.iter().try_fold(self, |element, name| element.child(name))
    }

    /// Itself and all that is in it, in the order of the file.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let element = stack.pop()?;
            stack.extend(element.children.iter().rev());
            Some(element)
        })
    }

    fn add_text(&mut self, text: Cow<'a, str>) {
        if self.text.is_empty() {
            self.text = text;
        } else if self.children.is_empty() || !text.trim().is_empty() {
            self.text.to_mut().push_str(&text);
        }
    }
}

fn check_attributes(tag: &BytesStart) -> Result<(), String> {
    // Looking for repeated names would take the square of their number.
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| format!("the XML is malformed: {error}"))?;
        if attribute.normalized_value(XmlVersion::Implicit1_0).is_err() {
            return Err(format!("'{}' has a bare & or an entity, and {NO_ENTITIES}", attribute.key.0));
        }
    }
    Ok(())
}

fn resolved(reference: &BytesRef) -> Result<String, String> {
    let character = reference.resolve_char_ref().ok().flatten().map(String::from);
    character.or_else(|| resolve_xml_entity(reference).map(str::to_owned)).ok_or_else(|| NO_ENTITIES.into())
}

#[derive(Default)]
struct TreeBuilder<'a> {
    /// From the root down.
    open: Vec<Element<'a>>,
    root: Option<Element<'a>>,
    count: usize,
}

impl<'a> TreeBuilder<'a> {
    fn begin(&mut self, tag: BytesStart<'a>, line: u32) -> Result<(), String> {
        check_attributes(&tag)?;
        self.count += 1;
        if self.open.len() == MAX_DEPTH {
            return Err(format!("elements are nested more than {MAX_DEPTH} deep, the limit"));
        }
        if self.count > MAX_ELEMENTS {
            return Err(format!("it has more than {} million elements, the limit", MAX_ELEMENTS / 1_000_000));
        }
        self.open.push(Element { tag, text: Cow::Borrowed(""), children: Vec::new(), line });
        Ok(())
    }

    fn end(&mut self) {
        let element = self.open.pop();
        match self.open.last_mut() {
            Some(parent) => parent.children.extend(element),
            None => self.root = element,
        }
    }

    fn take(&mut self, event: Event<'a>, line: u32) -> Result<(), String> {
        let text = match event {
            Event::Start(tag) => return self.begin(tag, line),
            Event::Empty(tag) => return self.begin(tag, line).map(|()| self.end()),
            Event::End(_) => {
                self.end();
                return Ok(());
            }
            Event::Eof => {
                return Err(match self.open.last() {
                    Some(element) => format!("the file is truncated: <{}> is never closed", element.name()),
                    None => "this is not XML".into(),
                });
            }
            Event::Text(text) => text.into_inner(),
            Event::CData(text) => text.into_inner(),
            Event::GeneralRef(reference) => resolved(&reference)?.into(),
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_) => return Ok(()),
        };
        if let Some(element) = self.open.last_mut() {
            element.add_text(text);
        }
        Ok(())
    }
}

/// The root element.
pub(super) fn parse(text: &str) -> Result<Element<'_>, String> {
    let mut reader = quick_xml::Reader::from_str(text);
    let mut builder = TreeBuilder::default();
    let mut line = 1_u32;
    let mut counted = 0;
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += memchr::memchr_iter(b'\n', &text.as_bytes()[counted..position]).count() as u32;
        counted = position;
        let event =
            reader.read_event().map_err(|error| format!("the XML is truncated or malformed: {error}"));
        event.and_then(|event| builder.take(event, line)).map_err(|cause| format!("line {line}: {cause}"))?;
        if let Some(root) = builder.root {
            return Ok(root);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_lenient_programs_write_is_read() {
        let root = parse("\n<?xml version='1.0'?><!-- a -- b -->\n<a x='1,5 2'><gazebo:b>x &amp; <![CDATA[<y>]]></gazebo:b></a>").unwrap();
        assert_eq!(root.vector_in("x"), Ok(Some([1.5, 2.0])));
        assert_eq!(root.child("b").unwrap().text, "x & <y>");
        assert_eq!(root.fault("wrong"), "line 3: wrong");
    }

    #[test]
    fn entities_depth_and_truncation_are_refused() {
        let declared = "<!DOCTYPE a [<!ENTITY e SYSTEM 'other.txt'>]>";
        for (text, cause) in [
            (format!("{declared}<a>&e;</a>"), "not expanded"),
            (format!("{declared}<a b='&e;'/>"), "not expanded"),
            ("<a>".repeat(100_000), "nested more than 256 deep"),
            ("<a>\n<b/>".into(), "<a> is never closed"),
            ("<a><b></a>".into(), "malformed"),
            ("solid a".into(), "not XML"),
        ] {
            let message = parse(&text).err().unwrap();
            assert!(message.contains(cause), "{message}");
        }
    }
}
