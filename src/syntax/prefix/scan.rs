//! Finds the rules of a prefix text by their parentheses, and the rule at fault when those do not
//! match.
//!
//! Counting alone blames the end of the file for a missing `)`, so the scan also reads the layout
//! and the keywords. While it is inside a list, it remembers a *cut*: the first `(` that starts a
//! line no further right than the list did, and that is not a condition such as `(true …)`. If the
//! list closes, the cut is forgotten. If the text ends or another `(<=` comes first, the list is
//! reported as unclosed and the scan goes on from the cut:
//!
//! ```text
//! (<= (next over)      the damaged statement starts here,
//!     (true (coin ?s)  this `(` gets the blame, since the next line is not indented past it,
//!     (side ?s))       and the statement ends here
//! (init start)         the cut: read as a statement of its own
//! ```
//!
//! A `)` too many shows only after its rule seems to have ended. So the scan also keeps the *run*:
//! the last rule, with all that follows it and could be the rest of its body. A `)` that closes
//! nothing joins the run into one damaged statement.

use super::tokens::{PrefixToken, Tokens};
use crate::syntax::Keyword::{
    And, Distinct, Does, Goal, Init, Knows, Legal, Next, Not, Or, Role, Sees, True,
};
use crate::syntax::statement::{Damage, Scan, unclosed, unmatched, unopened};
use crate::syntax::{Diagnostic, FileId, Keyword, MAX_NESTING, Span};

/// Each unclosed rule may cost a pass over the rest of the text, so their number is bounded.
const MAX_ERRORS: usize = 100;

pub fn scan(text: &str, file: FileId) -> Scan {
    let mut scanner =
        Scanner { file, text, tokens: Tokens::new(text), scan: Scan::default(), run: None };
    while let Some(first) = scanner.tokens.next() {
        if scanner.scan.diagnostics.len() == MAX_ERRORS {
            let span = scanner.span(first);
            let error = Diagnostic::error("syntax", span, "too many errors; the rest is not read");
            scanner.scan.push_unread(first.start..text.len(), error);
            break;
        }
        match first.text {
            "(" => scanner.list(first),
            ")" => scanner.surplus(first),
            _ => match infix_length(text, first) {
                Some(length) => scanner.infix(first, first.start + length),
                None => scanner.word(first),
            },
        }
    }
    scanner.scan
}

struct Scanner<'a> {
    file: FileId,
    text: &'a str,
    tokens: Tokens<'a>,
    scan: Scan,
    /// The last rule or bare word, while all that followed could be the rest of it: its index
    /// among the statements and its first token.
    run: Option<(usize, PrefixToken<'a>)>,
}

impl<'a> Scanner<'a> {
    fn span(&self, token: PrefixToken) -> Span {
        Span::new(self.file, token.start..token.end())
    }

    /// Keeps `run` up to date for a list that is about to be pushed.
    fn note(&mut self, first: PrefixToken<'a>, is_rule: bool, is_fragment: bool) {
        let ends = |(_, start): (usize, PrefixToken)| {
            !is_fragment && start.text != "<=" && starts_rule(first, start)
        };
        if is_rule {
            self.run = Some((self.scan.statements.len(), first));
        } else if self.run.is_some_and(ends) {
            self.run = None;
        }
    }

    /// A bare word is a fact, or a name that has lost its `(`.
    fn word(&mut self, word: PrefixToken<'a>) {
        let next = self.tokens.clone().next();
        let has_arguments = next.is_some_and(|next| !next.starts_line() && next.text != ")");
        let is_apart = self.run.is_none_or(|(_, start)| starts_rule(word, start));
        if word.text == "<=" || (has_arguments && is_apart) {
            self.run = Some((self.scan.statements.len(), word));
        }
        self.scan.push_sound(word.start..word.end());
    }

    fn infix(&mut self, first: PrefixToken<'a>, end: usize) {
        let message = "this rule is in infix notation, but the file is in prefix notation; \
            `gdlide fmt - --to prefix` converts it";
        self.scan
            .push_unread(first.start..end, Diagnostic::error("syntax", self.span(first), message));
        self.tokens.skip_to(end);
        self.run = None;
    }

    fn list(&mut self, open: PrefixToken<'a>) {
        let name = self.tokens.peek();
        let is_rule = name == "<=";
        let (mut depth, mut deepest, mut has_variable) = (1, 1, false);
        // Where the next statement starts, should this one turn out to be unclosed.
        let mut cut = None;
        let mut previous = open;
        while let Some(token) = self.tokens.next() {
            match token.text.as_bytes()[0] {
                b'(' => {
                    depth += 1;
                    deepest = deepest.max(depth);
                    if is_rule && is_condition(self.tokens.peek()) {
                        cut = None;
                    } else if starts_rule(token, open) {
                        cut = cut.or(Some(token));
                        let has_argument = previous.text != name;
                        if has_argument && is_setup(name) && is_setup(self.tokens.peek()) {
                            break;
                        }
                    }
                }
                b')' => depth -= 1,
                b'?' => {
                    has_variable = true;
                    cut = cut.filter(|_| !is_rule);
                }
                b'<' if token.text == "<="
                    && previous.text == "("
                    && depth > 1
                    && !is_operand(self.tokens.peek()) =>
                {
                    cut = cut.or(Some(previous));
                    break;
                }
                _ => {}
            }
            if depth == 0 {
                let range = open.start..token.end();
                if deepest > MAX_NESTING {
                    self.run = None;
                    return self.scan.push_too_deep(range, self.file);
                }
                self.note(open, is_rule, has_variable || is_condition(name));
                return self.scan.push_sound(range);
            }
            previous = token;
        }
        if let Some(cut) = cut {
            self.tokens = self.tokens.from(cut);
        }
        self.unclosed(open, cut.map_or(usize::MAX, |cut| cut.start));
    }

    /// Reports the statement from `open` to `end`, guessing from its layout where the `)` belongs.
    fn unclosed(&mut self, open: PrefixToken<'a>, end: usize) {
        let mut tokens = self.tokens.from(open);
        let mut stack: Vec<(PrefixToken, &str)> = Vec::new();
        let (mut guess, mut doubled, mut previous, mut deepest) = (None, None, open, 0);
        while let Some(token) = tokens.next().filter(|token| token.start < end) {
            let name = if token.text == "(" { tokens.peek() } else { "" };
            doubled = doubled.or((name == "(").then_some(token));
            if let [_, .., (inner, inner_name)] = stack[..]
                && token.text != ")"
            {
                let is_outdented = token.starts_line() && token.column <= inner.indent;
                let is_misplaced = is_literal(name) && !holds_literals(inner_name);
                if is_outdented || is_misplaced {
                    guess = guess.or(Some((inner, previous)));
                }
            }
            match token.text {
                "(" => stack.push((token, name)),
                ")" => drop(stack.pop()),
                _ => {}
            }
            deepest = deepest.max(stack.len());
            previous = token;
        }
        let range = open.start..previous.end();
        self.run = None;
        if deepest > MAX_NESTING {
            return self.scan.push_too_deep(range, self.file);
        }
        let missing = stack.len();
        let (inner, last) = guess.filter(|_| missing == 1).unwrap_or((open, previous));
        let error = match doubled.filter(|_| missing == 1).map(|paren| self.span(paren)) {
            Some(paren) => {
                Diagnostic::error("unclosed-paren", self.span(open), "this rule has a `(` too many")
                    .see(paren, "no name follows this one")
                    .replace("Remove the `(`", paren, "")
            }
            None => {
                let mut error =
                    unclosed(missing, self.span(open), self.span(inner), self.span(last).after());
                if let Some(fix) = &mut error.fix {
                    fix.edits.extend(self.outdent(last, inner, open));
                }
                error
            }
        };
        self.scan.push_damaged(range, Damage { missing, ..Damage::default() }, error);
    }

    /// An editor indents what follows an unclosed `(` as if it stood inside. These edits move the
    /// lines after `last` back under `closed`, which is `rule` or a list in it.
    fn outdent(
        &self,
        last: PrefixToken<'a>,
        closed: PrefixToken,
        rule: PrefixToken,
    ) -> Vec<(Span, String)> {
        let next = self.tokens.from(last).nth(1).filter(|next| next.starts_line());
        let is_rule = closed.start == rule.start;
        let column = if is_rule { closed.indent } else { closed.column };
        let Some(next) = next.filter(|next| next.column > column) else { return Vec::new() };
        let mut start = last.end() + self.text[last.end()..].find('\n').map_or(0, |at| at + 1);
        let mut edits = Vec::new();
        for line in self.text[start..].split_inclusive('\n') {
            let indent = line.len() - line.trim_start_matches([' ', '\t']).len();
            if indent >= next.column {
                edits.push((
                    Span::new(self.file, start..start + next.column - column),
                    String::new(),
                ));
            } else if !line.trim().is_empty() && start > next.start {
                break;
            }
            start += line.len();
        }
        edits
    }

    /// Joins a `)` that closes nothing to the statement it belongs to.
    fn surplus(&mut self, paren: PrefixToken<'a>) {
        let mut error = unmatched(self.span(paren));
        let Some(last) = self.scan.statements.len().checked_sub(1) else {
            let damage = Damage { surplus: vec![paren.start], ..Damage::default() };
            return self.scan.push_damaged(paren.start..paren.end(), damage, error);
        };
        let first = self.run.map_or(last, |(index, _)| index);
        self.scan.statements.truncate(first + 1);
        let is_reported = self.scan.statements[first].damage.is_some();
        let start = self.run.map(|(_, start)| start).filter(|_| !is_reported);
        let bare = start.and_then(|start| self.bare_name(start, paren)).map(|it| self.span(it));
        let statement = &mut self.scan.statements[first];
        let mut ignored = paren.start;
        if let Some(name) = bare {
            error = unopened(error.span, name, name.before());
        } else if first < last && start.is_some() {
            let early = Span::new(self.file, statement.range.end - 1..statement.range.end);
            error = Diagnostic::error(error.code, early, "this `)` ends the rule too early")
                .see(error.span, "so this one closes nothing")
                .replace("Remove the `)`", early, "");
            ignored = early.range().start;
        }
        statement.damage.get_or_insert_default().surplus.push(ignored);
        statement.range.end = paren.end();
        if !is_reported {
            self.scan.diagnostics.push(error);
        }
    }

    /// The first word from `start` to `end` that cannot stand without a `(` before it.
    fn bare_name(&self, start: PrefixToken<'a>, end: PrefixToken) -> Option<PrefixToken<'a>> {
        if start.text != "(" {
            return Some(start);
        }
        let tokens = self.tokens.from(start).take_while(|token| token.start < end.start);
        let needs_paren = |name| is_literal(name) || is_one_of(name, &[Next, Legal, Sees, Goal]);
        let mut pairs = tokens.clone().zip(tokens.skip(1));
        pairs.find(|(before, word)| before.text != "(" && needs_paren(word.text)).map(|pair| pair.1)
    }
}

/// If an infix rule starts a line at `first`, its length.
fn infix_length(text: &str, first: PrefixToken) -> Option<usize> {
    let mut lines = first.starts_line().then(|| text[first.start..].split_inclusive('\n'))?;
    let mut line = lines.next()?;
    let code = line.split(';').next()?.trim_end();
    if !(code.contains(":-") || code.ends_with(")."))
        || !first.text.starts_with(char::is_alphabetic)
    {
        return None;
    }
    let mut length = line.len();
    while line.trim_end().ends_with([',', '&', '-'])
        && let Some(next) = lines.next()
    {
        (line, length) = (next, length + next.len());
    }
    Some(length - (line.len() - line.trim_end_matches('\n').len()))
}

/// Whether `token` is laid out as the start of a statement after the one that starts at `open`.
fn starts_rule(token: PrefixToken, open: PrefixToken) -> bool {
    token.starts_line() && token.column <= open.indent
}

fn is_one_of(name: &str, keywords: &[Keyword]) -> bool {
    keywords.iter().any(|keyword| keyword.word().eq_ignore_ascii_case(name))
}

/// These take one argument, so a second one that starts a line is the next fact.
fn is_setup(name: &str) -> bool {
    is_one_of(name, &[Role, Init])
}

fn is_literal(name: &str) -> bool {
    is_condition(name) || is_one_of(name, &[Role])
}

/// These never start a statement.
fn is_condition(name: &str) -> bool {
    is_one_of(name, &[True, Does, Not, Or, Distinct, Knows])
}

fn holds_literals(name: &str) -> bool {
    is_one_of(name, &[Not, Or, And, Knows])
}

/// No head starts so: after `(<=`, this is a comparison as other languages have it.
fn is_operand(word: &str) -> bool {
    word.starts_with('?') || word.parse::<i64>().is_ok()
}
