//! From bytes to rules with source spans, and back to text.

mod ast;
mod diagnostic;
mod name;
mod source;

pub use ast::{Expr, Formula, Notation, Rule, Signature};
pub use diagnostic::{Diagnostic, Fix, Severity};
pub use name::Name;
pub use source::{FileId, Source, Span};

/// The rules of one file, with its syntax errors.
#[derive(Debug, Clone, Default)]
pub struct Parsed {
    pub notation: Notation,
    pub rules: Vec<Rule>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Reads a game, strategy or play file in whichever notation it uses.
pub fn parse(text: &str, file: FileId) -> Parsed {
    unimplemented!()
}

/// Reads one typed formula or term, in either notation; `hint` settles what could be both.
pub fn parse_formula(text: &str, hint: Notation) -> Result<Expr, Diagnostic> {
    unimplemented!()
}

/// One term or formula on one line.
pub fn show(expr: &Expr, notation: Notation) -> String {
    expr.to_string()
}

/// One rule, laid out as the formatter would.
pub fn show_rule(rule: &Rule, notation: Notation) -> String {
    unimplemented!()
}

/// Diagnostics with file, line, column and excerpt; `sources` is indexed by [`FileId`].
pub fn render(diagnostics: &[Diagnostic], sources: &[Source], colour: bool) -> String {
    unimplemented!()
}
