//! One small change to a game, as rules and as text.

use crate::check::{Analysis, frames};
use crate::syntax::{self, Expr, Keyword, Notation, Rule, Source, Span};

/// A change to one rule, or a new one.
#[derive(Clone)]
pub struct Proposal {
    /// The rule that is changed, or after which a new one is written.
    pub rule: usize,
    pub change: Mutation,
}

#[derive(Clone)]
pub enum Mutation {
    /// Another variable or constant for one that is written.
    Argument {
        old: Expr,
        new: Expr,
    },
    /// Another relation or function of the same arity.
    Name {
        old: Expr,
        new: syntax::Name,
    },
    Swap(Expr, Expr),
    /// Adds a `not` to a condition, or removes the one that it has.
    Negate(Expr),
    /// Drops the condition with this index.
    Drop(usize),
    Require(Expr),
    /// Deletes the rule or fact.
    Delete,
    /// The plain frame rule for the fluent that the rule sets.
    Frame,
    /// A new fact, or a frame rule for one move.
    Add(Rule),
}

/// An edit that has been replayed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Suggestion {
    /// Empty for an insertion.
    pub span: Span,
    pub old: String,
    pub new: String,
    /// Such as ``write `?y` for `?x` in `(cell ?x ?x)` ``.
    pub message: String,
}

/// The lines that an edit touches, before and after it.
pub struct Hunk {
    pub first_line: usize,
    pub before: Vec<String>,
    pub after: Vec<String>,
}

impl Proposal {
    /// The rule as it would be, or the new one; `None` for a deletion.
    pub fn result(&self, rules: &[Rule]) -> Option<Rule> {
        let rule = &rules[self.rule];
        let mapped = |change: &dyn Fn(&Expr) -> Expr| Rule {
            head: change(&rule.head),
            body: rule.body.iter().map(change).collect(),
            ..*rule
        };
        let with_body = |body| Rule { body, head: rule.head.clone(), ..*rule };
        Some(match &self.change {
            Mutation::Argument { old, new } => mapped(&|it| it.with(old.span, new)),
            Mutation::Name { old, new } => {
                mapped(&|it| it.with(old.span, &Expr { name: *new, ..old.clone() }))
            }
            Mutation::Swap(left, right) => mapped(&|it| swapped(it, left, right)),
            Mutation::Negate(old) => mapped(&|it| it.with(old.span, &old.negated())),
            Mutation::Drop(at) => with_body([&rule.body[..*at], &rule.body[at + 1..]].concat()),
            Mutation::Require(new) => {
                with_body([&rule.body[..], std::slice::from_ref(new)].concat())
            }
            Mutation::Delete => return None,
            Mutation::Frame => Rule { span: rule.span, ..frames::frame_rule(rule.head.fluent()?) },
            Mutation::Add(new) => Rule { span: rule.span, ..new.clone() },
        })
    }

    pub fn is_new_rule(&self) -> bool {
        matches!(self.change, Mutation::Frame | Mutation::Add(_))
    }

    /// All the rules as they would be.
    pub fn applied(&self, rules: &[Rule]) -> Vec<Rule> {
        let mut changed = rules.to_vec();
        let start = self.rule + usize::from(self.is_new_rule());
        changed.splice(start..self.rule + 1, self.result(rules));
        changed
    }

    /// The change as an edit of the text, which leaves the layout and the comments around it.
    pub fn written(&self, analysis: &Analysis) -> Option<Suggestion> {
        let rule = &analysis.rules[self.rule];
        let text = analysis.sources[usize::from(rule.span.file.0)].text();
        let notation = syntax::notation(text);
        let (quote, show) =
            (|span: Span| &text[span.range()], |it: &Expr| syntax::show(it, notation));
        let within = |part: &Expr| {
            let all = rule.parts().flat_map(Expr::subformulas).map(|it| it.expr);
            show(all.filter(|it| it.span.contains(part.span)).last().unwrap_or(part))
        };
        let (span, new, message) = match &self.change {
            Mutation::Argument { old, new } => {
                let (was, new) = (show(old), show(new));
                (old.span, new.clone(), format!("write {new} for {was} in {}", within(old)))
            }
            Mutation::Name { old, new } => {
                let new = show(&Expr { name: *new, ..Expr::default() });
                (
                    old.name_span,
                    new.clone(),
                    format!("write {new} for {} in {}", old.name, within(old)),
                )
            }
            Mutation::Swap(left, right) => {
                let between = &text[left.span.range().end..right.span.range().start];
                let new = [quote(right.span), between, quote(left.span)].concat();
                let message =
                    format!("swap {} and {} in {}", show(left), show(right), within(left));
                (Span { end: right.span.end, ..left.span }, new, message)
            }
            Mutation::Negate(old) => {
                let new = show(&old.negated());
                let verb =
                    if old.is_keyword(Keyword::Not) { "remove the `not` from" } else { "negate" };
                (old.span, new, format!("{verb} {}", show(old)))
            }
            Mutation::Drop(at) => {
                let message = format!("drop the condition {}", show(&rule.body[*at]));
                match without_condition(rule, *at, text, notation) {
                    Some(span) => (span, String::new(), message),
                    None => (
                        rule.span,
                        syntax::show_rule_like(&self.result(&analysis.rules)?, text),
                        message,
                    ),
                }
            }
            Mutation::Require(new) => {
                let message = format!("add the condition {}", show(new));
                let last = rule.body.last()?.span;
                let before = rule.parts().nth(rule.body.len() - 1)?.span;
                let gap = &text[before.range().end..last.range().start];
                let space = gap.rfind('\n').map_or(" ", |at| &gap[at..]);
                let and = match notation {
                    Notation::Prefix => "",
                    Notation::Infix if text.contains('&') => " &",
                    Notation::Infix => ",",
                };
                (last.after(), format!("{and}{space}{}", show(new)), message)
            }
            Mutation::Delete => {
                let what = if rule.body.is_empty() { "the fact" } else { "the rule for" };
                (
                    with_its_lines(rule.span, text),
                    String::new(),
                    format!("delete {what} {}", show(&rule.head)),
                )
            }
            Mutation::Frame => {
                let fluent = rule.head.fluent()?;
                let fix =
                    frames::add_frame_rule(&analysis.sources, &analysis.rules, fluent.signature())?;
                let (span, new) = fix.edits.into_iter().next()?;
                (span, new, format!("add a frame rule for {}", fluent.name))
            }
            Mutation::Add(new) => {
                let message = match new.body.last() {
                    None => format!("add the fact {}", show(&new.head)),
                    Some(last) => format!("keep {} when {}", new.head.fluent()?.name, show(last)),
                };
                let rest = text[rule.span.range().end..].split('\n').next().unwrap_or_default();
                let space = if rest.trim().is_empty() { "\n" } else { " " };
                (
                    rule.span.after(),
                    format!("{space}{}", syntax::show_rule_like(new, text)),
                    message,
                )
            }
        };
        let old = analysis.sources[usize::from(span.file.0)].text()[span.range()].to_owned();
        Some(Suggestion { span, old, new, message: syntax::printable(&message).into_owned() })
    }
}

fn swapped(expr: &Expr, left: &Expr, right: &Expr) -> Expr {
    match expr.span {
        span if span == left.span => right.clone(),
        span if span == right.span => left.clone(),
        _ => Expr { args: expr.args.iter().map(|it| swapped(it, left, right)).collect(), ..*expr },
    }
}

/// What to cut to drop a condition; `None` if the rule has to be written anew.
fn without_condition(rule: &Rule, at: usize, text: &str, notation: Notation) -> Option<Span> {
    let own = rule.body[at].span;
    let is_bare = |from: Span, to: Span| {
        text[from.range().end..to.range().start]
            .chars()
            .all(|c| c.is_whitespace() || ",&".contains(c))
    };
    let before = rule.parts().nth(at)?.span;
    match rule.body.get(at + 1).map(|next| next.span) {
        None if at == 0 => None,
        Some(next) if is_bare(own, next) => Some(Span { end: next.start, ..own }),
        _ if is_bare(before, own) => Some(Span { start: before.end, ..own }),
        _ => (notation == Notation::Prefix).then_some(own),
    }
}

/// A span, with its line break if nothing else stands on its lines.
fn with_its_lines(span: Span, text: &str) -> Span {
    let (before, after) = (&text[..span.range().start], &text[span.range().end..]);
    let is_alone = (before.is_empty() || before.ends_with('\n')) && after.starts_with('\n');
    Span { end: span.end + u32::from(is_alone), ..span }
}

impl Suggestion {
    pub fn applied_to(&self, source: &Source) -> Source {
        let mut text = source.text().to_owned();
        text.replace_range(self.span.range(), &self.new);
        Source::new(source.name.clone(), text)
    }

    pub fn hunk(&self, source: &Source) -> Hunk {
        let (text, range) = (source.text(), self.span.range());
        let start = source.line_start(self.span.start);
        let end = text[range.end..].find('\n').map_or(text.len(), |length| range.end + length);
        let changed = [&text[start..range.start], &self.new, &text[range.end..end]].concat();
        let lines = |text: &str| -> Vec<String> {
            text.split('\n')
                .map(|it| syntax::printable(&it.replace('\t', "    ")).into_owned())
                .collect()
        };
        let (mut before, mut after) = (lines(&text[start..end]), lines(&changed));
        let same = before.iter().zip(&after).take_while(|(before, after)| before == after).count();
        _ = (before.drain(..same), after.drain(..same));
        while !before.is_empty() && before.last() == after.last() {
            _ = (before.pop(), after.pop());
        }
        Hunk { first_line: source.line(self.span.start) + same, before, after }
    }
}
