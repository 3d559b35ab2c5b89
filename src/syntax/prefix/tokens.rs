//! Just enough lexing of prefix notation to count its parentheses.

use crate::syntax::characters::is_space;

#[derive(Debug, Clone, Copy)]
pub struct PrefixToken<'a> {
    pub text: &'a str,
    pub start: usize,
    /// Bytes since the start of the line.
    pub column: usize,
    /// The column of the first token on its line.
    pub indent: usize,
}

impl PrefixToken<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn starts_line(&self) -> bool {
        self.column == self.indent
    }
}

/// Parentheses and words; comments are passed over.
#[derive(Debug, Clone)]
pub struct Tokens<'a> {
    text: &'a str,
    at: usize,
    line_start: usize,
    indent: Option<usize>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Tokens<'a> {
        Tokens { text, at: 0, line_start: 0, indent: None }
    }

    /// The tokens of the same text from `token` on.
    pub fn from(&self, token: PrefixToken<'a>) -> Tokens<'a> {
        let line_start = token.start - token.column;
        Tokens { text: self.text, at: token.start, line_start, indent: Some(token.indent) }
    }

    /// Goes on at `offset`, which is the end of a line.
    pub fn skip_to(&mut self, offset: usize) {
        self.at = offset;
    }

    pub fn peek(&self) -> &'a str {
        self.clone().next().map_or("", |token| token.text)
    }

    fn char_here(&self) -> Option<char> {
        match *self.text.as_bytes().get(self.at)? {
            byte if byte.is_ascii() => Some(byte as char),
            _ => self.text[self.at..].chars().next(),
        }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = PrefixToken<'a>;

    fn next(&mut self) -> Option<PrefixToken<'a>> {
        let first = loop {
            match self.char_here()? {
                '\n' => {
                    self.at += 1;
                    (self.line_start, self.indent) = (self.at, None);
                }
                ';' => self.at += self.text[self.at..].find('\n')?,
                c if is_space(c) => self.at += c.len_utf8(),
                c => break c,
            }
        };
        let start = self.at;
        self.at += first.len_utf8();
        if !matches!(first, '(' | ')') {
            let is_word = |&c: &char| !matches!(c, '(' | ')' | ';') && !is_space(c);
            while let Some(c) = self.char_here().filter(is_word) {
                self.at += c.len_utf8();
            }
        }
        let column = start - self.line_start;
        let indent = *self.indent.get_or_insert(column);
        Some(PrefixToken { text: &self.text[start..self.at], start, column, indent })
    }
}
