//! From bytes to rules with source spans, and back to text.

mod ast;
mod characters;
mod diagnostic;
mod encoding;
mod faithful;
mod foreign;
mod format;
mod formula;
mod highlight;
mod infix;
mod keywords;
mod lexemes;
mod name;
mod notation;
mod operators;
mod parse;
mod prefix;
mod print;
mod render;
mod source;
mod statement;
#[cfg(test)]
mod tests;
mod tree;
pub mod unify;
mod walk;

pub use ast::{Expr, Formula, Notation, Rule, Signature};
pub use characters::printable;
pub use diagnostic::{Diagnostic, Fix, Severity};
pub use encoding::{Encoding, decode, encode, encode_for_pipe};
pub use faithful::says_the_same;
pub use format::{format, format_parsed, reflow, show_rule, show_rule_like};
pub use formula::parse_formula;
pub use highlight::highlight;
pub use keywords::{Form, Keyword, RANDOM};
pub use lexemes::{Lexeme, ends_in_comment, lexemes};
pub use name::Name;
pub use notation::notation;
pub use operators::Operator;
pub use parse::{Parsed, Reader, parse, parse_as};
pub use print::{show, show_pattern};
pub use render::{render, render_line};
pub use source::{FileId, Source, Span};
pub use walk::Subformula;

/// The size of the largest file that is read.
pub const MAX_FILE_BYTES: usize = 32 << 20;

/// How wide a line of formatted text may be.
pub const WIDTH: usize = 100;

/// How deep terms and formulas may nest in a file.
pub const MAX_NESTING: usize = 256;
