//! Runs tree-sitter, and holds what both notations need to turn its trees into rules.

use std::cell::RefCell;
use std::ops::Range;

use tree_sitter::{Language, Node, Parser, Tree, TreeCursor};

use super::characters::is_control;
use super::{Diagnostic, Expr, FileId, Name, Notation, Parsed, Rule, Span, printable};

pub fn language(notation: Notation) -> Language {
    match notation {
        Notation::Prefix => tree_sitter_gdl::PREFIX.into(),
        Notation::Infix => tree_sitter_gdl::INFIX.into(),
    }
}

pub fn parse_tree(text: &str, notation: Notation) -> Tree {
    thread_local!(static PARSER: RefCell<Parser> = RefCell::new(Parser::new()));
    PARSER.with_borrow_mut(|parser| {
        parser.set_language(&language(notation)).expect("the grammars fit this tree-sitter");
        parser.parse(text, None).expect("nothing cancels parsing")
    })
}

/// Calls `visit` with the cursor on each child of its node, and brings the cursor back.
pub fn each_child<'t>(cursor: &mut TreeCursor<'t>, mut visit: impl FnMut(&mut TreeCursor<'t>)) {
    if cursor.goto_first_child() {
        visit(cursor);
        while cursor.goto_next_sibling() {
            visit(cursor);
        }
        cursor.goto_parent();
    }
}

/// The state of turning one stretch of a file into rules.
pub struct Lowering<'a> {
    /// What tree-sitter parsed: the stretch, perhaps repaired.
    pub text: &'a str,
    /// Where the stretch is in its file.
    pub place: Span,
    pub parsed: Parsed,
    /// The rule being read has an error.
    pub is_broken: bool,
}

impl<'a> Lowering<'a> {
    pub fn new(text: &'a str, file: FileId, range: Range<usize>) -> Lowering<'a> {
        Lowering {
            text,
            place: Span::new(file, range),
            parsed: Parsed::default(),
            is_broken: false,
        }
    }

    pub fn span(&self, node: Node) -> Span {
        // Parentheses added in a repair lie past the end of the stretch.
        let place = |offset: usize| self.place.end.min(self.place.start + offset as u32);
        Span { file: self.place.file, start: place(node.start_byte()), end: place(node.end_byte()) }
    }

    pub fn text_at(&self, span: Span) -> &'a str {
        &self.text[(span.start - self.place.start) as usize..(span.end - self.place.start) as usize]
    }

    /// Reports a rule's first error; any others would be guesses.
    pub fn fail(&mut self, error: Diagnostic) {
        if !std::mem::replace(&mut self.is_broken, true) {
            self.parsed.diagnostics.push(error);
        }
    }

    /// A symbol spelt `text`. No name holds a control character, so any output may show names.
    pub fn symbol(&mut self, text: &str, span: Span) -> Expr {
        let name = match text.chars().find(|&c| is_control(c)) {
            None => Name::new(text),
            Some(c) => {
                let message = format!("remove the control character U+{:04X} here", c as u32);
                let cleaned = self.text_at(span).replace(is_control, "");
                let error = Diagnostic::error("control-character", span, message);
                self.fail(error.replace("Remove it", span, cleaned));
                Name::new(&printable(text))
            }
        };
        Expr { name, span, name_span: span, ..Expr::default() }
    }

    /// `<=` may be a constant, but in prefix notation it could not be told from a rule as a name.
    pub fn refuse_arrow(&mut self, name: &Expr) {
        if name.name.is("<=") && !name.is_variable {
            let message = "`<=` only opens a rule; rules do not nest, and GDL compares numbers through facts such as `succ`";
            self.fail(Diagnostic::error("syntax", name.name_span, message));
        }
    }

    pub fn push_rule(&mut self, head: Expr, body: Vec<Expr>, span: Span) {
        std::iter::once(&head).chain(&body).for_each(|part| self.refuse_arrow(part));
        let broken = std::mem::take(&mut self.is_broken);
        self.parsed.rules.push(Rule { head, body, span, broken });
    }
}
