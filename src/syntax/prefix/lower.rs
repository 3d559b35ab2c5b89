//! Turns a tree of the prefix grammar into rules.

use std::sync::LazyLock;

use tree_sitter::{Tree, TreeCursor};

use crate::syntax::tree::{Lowering, each_child, language};
use crate::syntax::{Diagnostic, Expr, Keyword, Notation, Span};

const ARROW_FIRST: &str = "`<=` comes first in a rule's parentheses: `(<= head body…)`";

/// Node kinds by number, since their names are slow to fetch for every node.
struct Kinds {
    rule: u16,
    list: u16,
    symbol: u16,
    variable: u16,
    comment: u16,
}

static KINDS: LazyLock<Kinds> = LazyLock::new(|| {
    let language = language(Notation::Prefix);
    let id = |kind| language.id_for_node_kind(kind, true);
    Kinds {
        rule: id("rule"),
        list: id("list"),
        symbol: id("symbol"),
        variable: id("variable"),
        comment: id("comment"),
    }
});

pub fn lower(tree: &Tree, out: &mut Lowering) {
    each_child(&mut tree.walk(), |cursor| {
        let node = cursor.node();
        if node.kind_id() == KINDS.rule {
            rule(cursor, out);
        } else if let Some(fact) = term(cursor, out) {
            stray_word(&fact, out);
            let span = fact.span;
            out.push_rule(fact, Vec::new(), span);
        }
    });
}

fn rule(cursor: &mut TreeCursor, out: &mut Lowering) {
    let span = out.span(cursor.node());
    let (head, body) = items(cursor, out);
    let head = head.unwrap_or_else(|| {
        out.fail(Diagnostic::error("syntax", span, "this rule needs a head: `(<= head body…)`"));
        out.symbol("<=", span)
    });
    out.push_rule(head, body, span);
}

/// The first term inside a node, and the others.
fn items(cursor: &mut TreeCursor, out: &mut Lowering) -> (Option<Expr>, Vec<Expr>) {
    let (mut first, mut others) = (None, Vec::new());
    each_child(cursor, |cursor| match term(cursor, out) {
        item if first.is_none() => first = item,
        item => others.extend(item),
    });
    others.shrink_to_fit();
    (first, others)
}

/// The term at the cursor, unless that is on punctuation or a comment.
fn term(cursor: &mut TreeCursor, out: &mut Lowering) -> Option<Expr> {
    let node = cursor.node();
    let (kind, kinds) = (node.kind_id(), &*KINDS);
    if kind == kinds.symbol {
        let span = out.span(node);
        Some(out.symbol(out.text_at(span), span))
    } else if kind == kinds.list {
        Some(list(cursor, out))
    } else if kind == kinds.variable {
        let span = out.span(node);
        let name = &out.text_at(span)[1..];
        if name.is_empty() {
            let message = "a variable needs a name right after its `?`";
            out.fail(Diagnostic::error("syntax", span, message));
        }
        Some(Expr { is_variable: true, ..out.symbol(name, span) })
    } else if kind == kinds.comment {
        out.parsed.comments.push(out.span(node));
        None
    } else if node.is_error() {
        let span = out.span(node);
        out.fail(Diagnostic::error("syntax", span, "this cannot be read as a term"));
        Some(out.symbol("", span))
    } else {
        None
    }
}

fn list(cursor: &mut TreeCursor, out: &mut Lowering) -> Expr {
    let span = out.span(cursor.node());
    let (first, mut args) = items(cursor, out);
    let error = match &first {
        Some(name) if !name.is_variable && name.span == name.name_span => {
            out.refuse_arrow(name);
            return Expr { parenthesised: args.is_empty(), args, span, ..*name };
        }
        Some(variable) if variable.is_variable => {
            let message = format!(
                "a variable cannot name a relation or function; put a name before `{variable}`"
            );
            nameless(variable.span, message, span, args.is_empty(), out)
        }
        Some(_) if args.is_empty() => {
            nameless(span, "these parentheses are doubled; remove one pair", span, true, out)
        }
        Some(_) if args[0].is("<=", 0) => Diagnostic::error("syntax", args[0].span, ARROW_FIRST),
        Some(_) => {
            let message = "a name must follow `(`; to group literals, write `(and …)`";
            let after_paren = Span { end: span.start + 1, ..span }.after();
            Diagnostic::error("syntax", span, message).replace("Add `and`", after_paren, "and ")
        }
        None => Diagnostic::error("syntax", span, "`()` is empty; put a name in it or remove it"),
    };
    out.fail(error);
    args.splice(0..0, first);
    Expr { args, ..out.symbol(Keyword::And.word(), span) }
}

fn nameless(
    at: Span,
    message: impl Into<String>,
    list: Span,
    has_one_item: bool,
    out: &Lowering,
) -> Diagnostic {
    let error = Diagnostic::error("syntax", at, message);
    let inside = out.text_at(list).strip_prefix('(').and_then(|text| text.strip_suffix(')'));
    match inside.filter(|_| has_one_item) {
        Some(inside) => error.replace("Remove the parentheses", list, inside),
        None => error,
    }
}

/// A word outside all parentheses is a fact, but some words cannot have been meant as one.
fn stray_word(fact: &Expr, out: &mut Lowering) {
    if fact.span != fact.name_span {
        return;
    }
    let message = match fact.name.as_str() {
        "..." | "…" => "the listing leaves out facts here; write them in full",
        "<=" => ARROW_FIRST,
        ":-" | "." | "," => "this is infix notation in a file that starts in prefix notation",
        _ => return,
    };
    out.fail(Diagnostic::error("syntax", fact.span, message));
}
