//! Between the bytes people save and text with `\n` line ends, in both directions without loss.
//!
//! A file that is not valid UTF-8 has *stray* bytes, which are read as Windows-1252. What is valid
//! UTF-8 in it is still read as that, so one stray byte does not garble the rest. To write the
//! file back, the encoding remembers which characters were single bytes. If a character came both
//! ways, its stray bytes are read as private characters instead.

use encoding_rs::WINDOWS_1252;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;

use super::Source;
use crate::error::{Error, Result};

const BYTE_ORDER_MARK: char = '\u{feff}';
/// The first of the private characters that may stand for stray bytes.
const PRIVATE_BYTES: u32 = 0x10_fe00;

/// How a file was saved. The default is UTF-8 with line feeds.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Encoding {
    charset: Charset,
    /// The characters that stand for one byte, beyond ASCII.
    strays: FxHashMap<char, u8>,
    has_mark: bool,
    usual_end: LineEnd,
    /// If the line ends are mixed, each ended line's hash and end.
    mixed: Vec<(u64, LineEnd)>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Charset {
    #[default]
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1252,
    /// UTF-8 with stray bytes.
    Mixed,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum LineEnd {
    #[default]
    Lf,
    CrLf,
    Cr,
}

impl LineEnd {
    fn as_str(self) -> &'static str {
        match self {
            LineEnd::Lf => "\n",
            LineEnd::CrLf => "\r\n",
            LineEnd::Cr => "\r",
        }
    }
}

impl Encoding {
    /// What a new line ends in.
    pub fn line_end(&self) -> &'static str {
        self.usual_end.as_str()
    }

    pub fn has_mixed_ends(&self) -> bool {
        !self.mixed.is_empty()
    }

    /// The first line that ends in a carriage return alone, counted from 1.
    pub fn first_lone_return(&self) -> Option<usize> {
        let mut ends = self.mixed.iter().map(|line| line.1).chain([self.usual_end]);
        Some(ends.position(|end| end == LineEnd::Cr)? + 1)
    }

    /// The same line ends in UTF-8, which can hold any text.
    pub fn as_utf8(&self) -> Encoding {
        Encoding { charset: Charset::Utf8, strays: FxHashMap::default(), ..self.clone() }
    }

    /// If it is not, the file's true encoding is a guess.
    pub fn is_unicode(&self) -> bool {
        !matches!(self.charset, Charset::Windows1252 | Charset::Mixed)
    }
}

/// Such as `UTF-16 CRLF`, for a status line.
impl std::fmt::Display for Encoding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self.charset {
            Charset::Utf8 if self.has_mark => "UTF-8 BOM",
            Charset::Utf8 => "UTF-8",
            Charset::Utf16Le | Charset::Utf16Be => "UTF-16",
            Charset::Windows1252 => "Windows-1252",
            Charset::Mixed => "UTF-8 with stray bytes",
        })?;
        f.write_str(match self.usual_end {
            _ if self.has_mixed_ends() => " mixed line ends",
            LineEnd::Lf => "",
            LineEnd::CrLf => " CRLF",
            LineEnd::Cr => " CR",
        })
    }
}

/// The text of a file, and how to write it back. The error says why the bytes are not text.
pub fn decode(bytes: &[u8]) -> Result<(String, Encoding)> {
    if let Some(kind) = known_format(bytes) {
        return Err(Error::Invalid(format!("this is {kind}; save the rules as plain UTF-8 text")));
    }
    let (charset, has_mark, bytes) = match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => (Charset::Utf8, true, rest),
        [0xff, 0xfe, rest @ ..] => (Charset::Utf16Le, true, rest),
        [0xfe, 0xff, rest @ ..] => (Charset::Utf16Be, true, rest),
        _ => (unmarked_charset(bytes), false, bytes),
    };
    let mut encoding = Encoding { charset, has_mark, ..Encoding::default() };
    let text = match charset {
        Charset::Utf16Le => utf16(bytes, u16::from_le_bytes)?,
        Charset::Utf16Be => utf16(bytes, u16::from_be_bytes)?,
        _ => std::str::from_utf8(bytes)
            .map_or_else(|_| decode_with_strays(bytes, &mut encoding), str::to_owned),
    };
    if is_binary(&text) {
        return Err(Error::Invalid("this is a binary file, not text".into()));
    }
    let text = if text.contains('\r') { unify_line_ends(&text, &mut encoding) } else { text };
    if let Some(at) = text.find('\0') {
        let (line, column) = Source::new("", text).line_column(at as u32);
        let cause =
            format!("line {line} has a NUL character (U+0000) in column {column}; remove it");
        return Err(Error::Invalid(cause));
    }
    Ok((text, encoding))
}

/// The characters of the bytes from 0x80 on in Windows-1252.
fn upper_half() -> Vec<char> {
    WINDOWS_1252.decode_without_bom_handling(&Vec::from_iter(0x80..=0xff)).0.chars().collect()
}

fn decode_with_strays(bytes: &[u8], encoding: &mut Encoding) -> String {
    let valid = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    let taken: FxHashSet<char> = valid.filter(|letter| !letter.is_ascii()).collect();
    let mut letters = upper_half();
    let mut private = (PRIVATE_BYTES..).map_while(char::from_u32).filter(|it| !taken.contains(it));
    for letter in letters.iter_mut().filter(|letter| taken.contains(letter)) {
        *letter = private.next().unwrap_or(*letter);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        for &byte in chunk.invalid() {
            let letter = letters[usize::from(byte - 0x80)];
            encoding.strays.insert(letter, byte);
            text.push(letter);
        }
    }
    encoding.charset = Charset::Mixed;
    if taken.is_empty() && !encoding.has_mark {
        encoding.charset = Charset::Windows1252;
        encoding.strays = letters.into_iter().zip(0x80..=0xff).collect();
    }
    text
}

fn encode_with_strays(text: &str, strays: &FxHashMap<char, u8>) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for letter in text.chars() {
        match strays.get(&letter).filter(|_| !letter.is_ascii()) {
            Some(&byte) => bytes.push(byte),
            None => bytes.extend(letter.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    bytes
}

/// The bytes to save. It fails only on a character that Windows-1252 lacks: see [`Encoding::as_utf8`].
pub fn encode(text: &str, encoding: &Encoding) -> Result<Vec<u8>> {
    let text = restore_line_ends(text, encoding);
    let mark = String::from_iter(encoding.has_mark.then_some(BYTE_ORDER_MARK));
    let units = mark.encode_utf16().chain(text.encode_utf16());
    let is_lacking = |letter: &char| !letter.is_ascii() && !encoding.strays.contains_key(letter);
    if encoding.charset == Charset::Windows1252
        && let Some(code) = text.chars().find(is_lacking).map(u32::from)
    {
        return Err(Error::Invalid(format!("Windows-1252 has no character U+{code:04X}")));
    }
    Ok(match encoding.charset {
        Charset::Utf8 => [mark.as_bytes(), text.as_bytes()].concat(),
        Charset::Utf16Le => units.flat_map(u16::to_le_bytes).collect(),
        Charset::Utf16Be => units.flat_map(u16::to_be_bytes).collect(),
        Charset::Windows1252 | Charset::Mixed => {
            encode_with_strays(&(mark + &text), &encoding.strays)
        }
    })
}

/// Whether a text that was read as Windows-1252 looks like it. In Shift-JIS or a Cyrillic code
/// page, bytes beyond ASCII come in long runs, or stand for signs that hardly anyone uses.
fn is_western(text: &str) -> bool {
    let is_rare = |letter: char| letter.is_control() || "‚ƒ†‡ˆ‰˜".contains(letter);
    let is_short = |run: &str| run.chars().count() < 3 || run.trim().is_empty();
    text.split(|letter: char| letter.is_ascii()).all(|run| is_short(run) && !run.contains(is_rare))
}

/// The bytes to print of a text that was made from these files: UTF-8 with line feeds. Stray bytes
/// whose meaning is in doubt stay as they were, unless another file has their character.
pub fn encode_for_pipe(text: &str, files: &[(&str, &Encoding)]) -> Vec<u8> {
    let in_doubt =
        files.iter().filter(|(text, it)| it.charset == Charset::Mixed || !is_western(text));
    let mut strays: FxHashMap<char, u8> = in_doubt.flat_map(|(_, it)| it.strays.clone()).collect();
    for (text, encoding) in files {
        strays.retain(|letter, _| encoding.strays.contains_key(letter) || !text.contains(*letter));
    }
    encode_with_strays(text, &strays)
}

fn known_format(bytes: &[u8]) -> Option<&'static str> {
    const SIGNATURES: &[(&[u8], &str)] = &[
        (b"%PDF-", "a PDF document"),
        (b"{\\rtf", "an RTF document"),
        (b"PK\x03\x04", "a binary file (a ZIP archive or an office document)"),
        (b"\x1f\x8b", "a binary file (compressed with gzip)"),
        (b"\xff\xfe\0\0", "UTF-32"),
        (b"\0\0\xfe\xff", "UTF-32"),
    ];
    SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)).map(|&(_, kind)| kind)
}

/// Rules are mostly ASCII, so in UTF-16 every other byte is zero.
fn unmarked_charset(bytes: &[u8]) -> Charset {
    let pairs = &bytes[..bytes.len().min(1024)].as_chunks::<2>().0;
    let mostly_zero = |side: usize| {
        pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() * 2 > pairs.len()
    };
    if mostly_zero(1) {
        Charset::Utf16Le
    } else if mostly_zero(0) {
        Charset::Utf16Be
    } else {
        Charset::Utf8
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    let damaged = || Error::Invalid("this file starts as UTF-16, but is binary or damaged".into());
    text.ok().filter(|_| odd.is_empty()).ok_or_else(damaged)
}

fn is_binary(text: &str) -> bool {
    let start = &text.as_bytes()[..text.len().min(4096)];
    let controls = start.iter().filter(|&&b| matches!(b, 0..=8 | 14..=26 | 28..=31)).count();
    controls > 8 + start.len() / 20 || (start.contains(&0) && controls * 4 > start.len())
}

fn unify_line_ends(text: &str, encoding: &mut Encoding) -> String {
    let mut unified = String::with_capacity(text.len());
    let mut lines = Vec::new();
    let mut rest = text;
    while let Some(at) = rest.find(['\r', '\n']) {
        let end = match rest.as_bytes()[at..] {
            [b'\r', b'\n', ..] => LineEnd::CrLf,
            [b'\r', ..] => LineEnd::Cr,
            _ => LineEnd::Lf,
        };
        lines.push((FxBuildHasher.hash_one(&rest[..at]), end));
        unified.push_str(&rest[..at]);
        unified.push('\n');
        rest = &rest[at + end.as_str().len()..];
    }
    let count = |end: LineEnd| lines.iter().filter(|line| line.1 == end).count();
    let ends = [LineEnd::Cr, LineEnd::CrLf, LineEnd::Lf];
    encoding.usual_end = ends.into_iter().max_by_key(|&end| count(end)).unwrap_or_default();
    if count(encoding.usual_end) < lines.len() {
        encoding.mixed = lines;
    }
    unified + rest
}

/// With mixed ends, lines that are still there or were edited in place keep theirs, and new ones get
/// the usual one.
fn restore_line_ends(text: &str, encoding: &Encoding) -> String {
    let old = &encoding.mixed;
    if old.is_empty() {
        return text.replace('\n', encoding.usual_end.as_str());
    }
    let mut lines: Vec<&str> = text.split('\n').collect();
    let unended = lines.pop().unwrap_or_default();
    let new: Vec<u64> = lines.iter().map(|line| FxBuildHasher.hash_one(line)).collect();
    let same = |(new, old): &(&u64, &(u64, LineEnd))| **new == old.0;
    let leading = new.iter().zip(old).take_while(same).count();
    let trailing = new.iter().rev().zip(old.iter().rev()).take_while(same).count();
    let by_hash: FxHashMap<u64, LineEnd> = old.iter().copied().collect();

    let mut restored = String::with_capacity(text.len() + lines.len());
    for (index, line) in lines.iter().enumerate() {
        let from_end = lines.len() - index;
        let end = if index < leading {
            old[index].1
        } else if from_end <= trailing {
            old[old.len() - from_end].1
        } else {
            let in_place = (new.len() == old.len()).then(|| old[index]);
            let unmoved = in_place.filter(|&(hash, _)| hash == new[index]).map(|line| line.1);
            let known = unmoved.or(by_hash.get(&new[index]).copied());
            known.or(in_place.map(|line| line.1)).unwrap_or(encoding.usual_end)
        };
        restored.push_str(line);
        // A lone LF right after a CR would read back as one line end, not two.
        if end == LineEnd::Lf && restored.ends_with('\r') {
            restored.push('\r');
        }
        restored.push_str(end.as_str());
    }
    restored + unended
}
