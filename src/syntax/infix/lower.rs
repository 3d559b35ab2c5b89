//! Turns a tree of the infix grammar into rules. Operators become `not`, `or`, `and` and `distinct`.

use tree_sitter::{Node, Tree, TreeCursor};

use crate::syntax::characters::is_space;
use crate::syntax::statement::too_deep;
use crate::syntax::tree::{Lowering, each_child};
use crate::syntax::{Diagnostic, Expr, Keyword, MAX_NESTING, Name, Span, printable};

/// A tree with an error must hold just one statement.
pub fn lower(tree: &Tree, out: &mut Lowering) {
    let mut reader = RuleReader { out, anonymous: 0 };
    if tree.root_node().has_error() {
        return reader.salvage(tree);
    }
    each_child(&mut tree.walk(), |cursor| match cursor.node().kind() {
        "rule" => reader.rule(cursor),
        _ => drop(reader.expr(cursor, 0)),
    });
}

struct RuleReader<'a, 'b> {
    out: &'a mut Lowering<'b>,
    /// How many `_` the rule has had so far.
    anonymous: usize,
}

impl RuleReader<'_, '_> {
    fn rule(&mut self, cursor: &mut TreeCursor) {
        self.anonymous = 0;
        let span = self.out.span(cursor.node());
        let mut parts = Vec::new();
        each_child(cursor, |cursor| match cursor.node().kind() {
            "conjunction" => parts.extend(self.operands(cursor, 0).0),
            _ => parts.extend(self.expr(cursor, 0)),
        });
        let head = parts.remove(0);
        self.out.push_rule(head, parts, span);
    }

    /// The expressions inside a node, and where the first mark among them is.
    fn operands(&mut self, cursor: &mut TreeCursor, depth: usize) -> (Vec<Expr>, Span) {
        let (mut operands, mut mark) = (Vec::new(), None);
        each_child(cursor, |cursor| {
            if cursor.node().is_named() {
                operands.extend(self.expr(cursor, depth + 1));
            } else {
                mark.get_or_insert_with(|| self.out.span(cursor.node()));
            }
        });
        (operands, mark.unwrap_or_default())
    }

    /// The expression at the cursor, unless that is on punctuation or a comment.
    fn expr(&mut self, cursor: &mut TreeCursor, depth: usize) -> Option<Expr> {
        let node = cursor.node();
        let span = self.out.span(node);
        let text = self.out.text_at(span);
        let kind = node.kind();
        match kind {
            "symbol" | "number" => return Some(self.out.symbol(text, span)),
            "quoted" => return Some(self.quoted(text, span)),
            "variable" => return Some(self.variable(text, span)),
            "comment" => {
                self.out.parsed.comments.push(span);
                return None;
            }
            _ if !node.is_named() => return None,
            _ if depth > MAX_NESTING => {
                self.out.fail(too_deep(span));
                return Some(self.out.symbol("", span));
            }
            _ => {}
        }
        // A group adds no level to the expression, and the scan has bounded the groups.
        let (mut args, mark) =
            self.operands(cursor, depth - usize::from(kind == "group" && depth > 0));
        let apply = |word: Keyword, args| Expr { span, name_span: mark, ..word.apply(args) };
        Some(match kind {
            "negation" => apply(Keyword::Not, args),
            "conjunction" => apply(Keyword::And, args),
            "disjunction" => apply(Keyword::Or, args),
            "comparison" if matches!(self.out.text_at(mark), "=" | "==") => {
                apply(Keyword::Not, vec![apply(Keyword::Distinct, args)])
            }
            "comparison" => apply(Keyword::Distinct, args),
            "group" => Expr { span, ..args.pop()? },
            _ => {
                let mut name = args.remove(0);
                self.out.refuse_arrow(&name);
                if name.is_variable {
                    self.variable_as_name(name.span);
                    name.name = Name::new(name.name.as_str());
                }
                Expr { is_variable: false, parenthesised: args.is_empty(), args, span, ..name }
            }
        })
    }

    fn variable(&mut self, text: &str, span: Span) -> Expr {
        let name = match text.strip_prefix('?') {
            Some(name) => Name::new(name),
            None if text == "_" => {
                self.anonymous += 1;
                Name::anonymous(self.anonymous)
            }
            None => Name::exact(text),
        };
        Expr { name, is_variable: true, span, name_span: span, ..Expr::default() }
    }

    fn variable_as_name(&mut self, span: Span) {
        let text = self.out.text_at(span);
        let message = format!(
            "`{text}` is a variable, so it cannot take arguments; a name starts in lower case"
        );
        let mut error = Diagnostic::error("syntax", span, message);
        if let Some(first) = text.chars().next().filter(|c| c.is_uppercase()) {
            let lowered = format!("{}{}", first.to_lowercase(), &text[first.len_utf8()..]);
            error = error.replace(format!("Write `{lowered}`"), span, lowered);
        }
        self.out.fail(error);
    }

    fn quoted(&mut self, text: &str, span: Span) -> Expr {
        let mut name = String::new();
        let mut chars = text[1..text.len() - 1].chars();
        while let Some(c) = chars.next() {
            let is_escape = c == '\\' || (c == '\'' && text.starts_with(c));
            name.extend(if is_escape { chars.next() } else { Some(c) });
        }
        // Plays and JSON are in prefix notation, so every symbol must be one there too.
        let has_separator = name.contains(|c| is_space(c) || matches!(c, '(' | ')' | ';'));
        if has_separator || name.is_empty() || name.starts_with('?') {
            let message = "a symbol cannot be empty, start with `?`, \
                or hold white space, parentheses or `;`";
            self.out.fail(Diagnostic::error("syntax", span, message));
        }
        self.out.symbol(&name, span)
    }

    /// Reports the first error, and keeps the terms that can be read as one broken rule.
    fn salvage(&mut self, tree: &Tree) {
        let error = self.first_error(tree.root_node());
        self.out.fail(error);
        let mut terms = Vec::new();
        let mut cursor = tree.walk();
        'walk: loop {
            let node = cursor.node();
            let is_term = matches!(node.kind(), "compound" | "symbol" | "quoted" | "variable");
            if is_term && !node.has_error() {
                terms.extend(self.expr(&mut cursor, 0));
            } else if cursor.goto_first_child() {
                continue;
            }
            while !cursor.goto_next_sibling() {
                if !cursor.goto_parent() {
                    break 'walk;
                }
            }
        }
        if !terms.is_empty() {
            let head = terms.remove(0);
            self.out.push_rule(head, terms, self.out.place);
        }
    }

    fn first_error(&self, root: Node) -> Diagnostic {
        let mut node = root;
        while let Some(child) = node.children(&mut node.walk()).find(Node::has_error) {
            node = child;
        }
        // Recovery may have given up on much that came before the token at fault, which is the last.
        let culprit = node.children(&mut node.walk()).filter(|child| !child.is_extra()).last();
        let span = self.out.span(culprit.unwrap_or(node));
        let text = self.out.text_at(span);
        let word: String = text.chars().take_while(|&c| !is_space(c)).take(20).collect();
        let rest = self.out.text_at(Span { start: span.end, ..self.out.place });
        let message = match word.as_str() {
            "" => "a term is missing here".to_owned(),
            ":-" | "<=" | "," | "&" | ";" | "|" | "not" | "~" | "\\+"
                if matches!(rest.trim_matches(is_space), "" | ".") =>
            {
                format!("a literal must follow `{word}`")
            }
            ":-" | "<=" => {
                format!("`{word}` must follow one head; does the rule before lack its `.`?")
            }

            "-" | "+" | "*" | "/" => {
                format!("a name that holds `{word}` needs quotes, as in `'a{word}b'`")
            }
            _ if word.starts_with(char::is_alphanumeric) => {
                format!("a `,` is missing before `{}`", printable(&word))
            }
            _ => format!(
                "`{}` is out of place; a rule reads `head(X) :- one(X), not other(X).`",
                printable(&word)
            ),
        };
        Diagnostic::error("syntax", span, message)
    }
}
