//! The one way out to standard output and standard error.
//!
//! Names, comments, file names and flags may hold escape sequences, which a terminal would obey.
//! So whatever is written here has its control characters shown as pictures, such as `␛`. Colour
//! has to be asked for, and only a [document](Output::document) in a pipe or file stays exact.

use std::borrow::Cow;
use std::io::{self, BufWriter, IsTerminal, Write};

use anstream::stream::{AsLockedWrite, RawStream};
use anstream::{AutoStream, ColorChoice};
use anstyle::Style;

use crate::syntax::printable;

pub struct Output {
    stream: BufWriter<Box<dyn Write>>,
    is_terminal: bool,
    /// On a terminal, unless `NO_COLOR` is set.
    is_coloured: bool,
}

impl Output {
    pub fn stdout() -> Output {
        Output::new(io::stdout().is_terminal(), io::stdout())
    }

    /// It is flushed when it is dropped.
    pub fn stderr() -> Output {
        Output::new(io::stderr().is_terminal(), io::stderr())
    }

    fn new(is_terminal: bool, raw: impl RawStream + AsLockedWrite + 'static) -> Output {
        let is_coloured = AutoStream::choice(&raw) != ColorChoice::Never;
        // Old Windows consoles need the colours translated.
        let stream: Box<dyn Write> = if is_coloured && is_terminal {
            Box::new(AutoStream::auto(raw))
        } else {
            Box::new(raw)
        };
        Output { stream: BufWriter::new(stream), is_terminal, is_coloured }
    }

    pub fn styled(&mut self, style: Style, text: &str) -> io::Result<()> {
        let style = if self.is_coloured { style } else { Style::new() };
        write!(self.stream, "{style}")?;
        self.write_all(text.as_bytes())?;
        write!(self.stream, "{style:#}")
    }

    /// Text that a renderer has coloured. Of all escape sequences, only those of styles pass.
    pub fn rendered(&mut self, mut text: &str) -> io::Result<()> {
        while let Some((plain, rest)) = text.split_once("\x1b[") {
            self.write_all(plain.as_bytes())?;
            let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
            match after.strip_prefix('m') {
                Some(after) if self.is_coloured => {
                    self.stream
                        .write_all(&text.as_bytes()[plain.len()..text.len() - after.len()])?;
                    text = after;
                }
                Some(after) => text = after,
                None => {
                    self.write_all(b"\x1b[")?;
                    text = rest;
                }
            }
        }
        self.write_all(text.as_bytes())
    }

    /// The text of a file, such as a game. A pipe or a file gets its exact `bytes`.
    pub fn document(&mut self, text: &str, bytes: &[u8]) -> io::Result<()> {
        if self.is_terminal {
            self.write_all(text.as_bytes())
        } else {
            self.stream.write_all(bytes)
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(bytes);
        // JSON escapes the control characters of ASCII itself, and a pipe must get the others.
        let is_escape = |byte: &u8| *byte < b' ' && !b"\n\t".contains(byte);
        let is_exact = !self.is_terminal && !bytes.iter().any(is_escape);
        let shown = if is_exact { Cow::from(&*text) } else { printable(&text) };
        self.stream.write_all(shown.as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}
