//! The statements of OBJ and MTL files, which share one syntax.

use std::borrow::Cow;

/// A keyword and what follows it, with continued lines joined.
pub(super) struct Statement<'a> {
    /// The number of its last line, from 1.
    pub line: usize,
    text: Cow<'a, str>,
    keyword_length: usize,
}

impl<'a> Statement<'a> {
    /// The whole of it, if it stood on one line.
    pub fn verbatim(&self) -> Option<&'a str> {
        match self.text {
            Cow::Borrowed(text) => Some(text),
            Cow::Owned(_) => None,
        }
    }

    pub fn keyword(&self) -> &str {
        &self.text[..self.keyword_length]
    }

    /// Whether it has this keyword, in any letter case.
    pub fn is(&self, keyword: &str) -> bool {
        self.text.as_bytes()[..self.keyword_length].eq_ignore_ascii_case(keyword.as_bytes())
    }

    /// All that follows the keyword. A name may hold spaces and `#`.
    pub fn rest(&self) -> &str {
        self.text[self.keyword_length..].trim()
    }

    /// The words after the keyword, up to a comment.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.text[self.keyword_length..].split_ascii_whitespace().take_while(|word| !word.starts_with('#'))
    }
}

/// A place in a file, from which its statements can be read. Comments and blank lines are passed over.
#[derive(Clone, Copy)]
pub(super) struct Statements<'a> {
    rest: &'a str,
    lines_read: usize,
}

impl<'a> Statements<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, lines_read: 0 }
    }

    fn next_line(&mut self) -> &'a str {
        let length = memchr::memchr(b'\n', self.rest.as_bytes()).map_or(self.rest.len(), |at| at + 1);
        let (line, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.lines_read += 1;
        line.trim_ascii()
    }

    /// Joins the lines that follow `first`, for as long as each ends in a backslash.
    fn continued(&mut self, first: &'a str) -> String {
        let mut joined = String::new();
        let mut line = first;
        while let Some(start) = line.strip_suffix('\\') {
            joined.extend([start, " "]);
            line = self.next_line();
        }
        joined.push_str(line);
        joined.trim().to_owned()
    }

    pub fn read(&mut self) -> Option<Statement<'a>> {
        while !self.rest.is_empty() {
            let line = self.next_line();
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            let text =
                if line.ends_with('\\') { Cow::Owned(self.continued(line)) } else { Cow::Borrowed(line) };
            let keyword_length =
                text.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(text.len());
            return Some(Statement { line: self.lines_read, text, keyword_length });
        }
        None
    }

    pub fn iter(mut self) -> impl Iterator<Item = Statement<'a>> {
        std::iter::from_fn(move || self.read())
    }
}
