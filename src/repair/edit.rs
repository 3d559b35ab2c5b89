//! Small changes to a game, as rules and as text.

use super::rank::Evidence;
use crate::check::{Analysis, frames};
use crate::syntax::{self, Expr, Keyword, Notation, Rule, Span};

/// Replacements in order of place, which do not overlap. The span of an insertion is empty.
pub type TextEdits = Vec<(Span, String)>;

/// Changes that belong together, before they are tried.
#[derive(Clone)]
pub struct Proposal {
    /// Each with the rule that it changes, or after which it writes new ones.
    pub changes: Vec<(usize, Mutation)>,
    /// What they come to, unless it is one change that speaks for itself.
    pub message: Option<String>,
    pub evidence: Evidence,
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
    Add(Vec<Rule>),
}

impl Proposal {
    pub fn rule(&self) -> usize {
        self.changes[0].0
    }

    pub fn only_adds(&self) -> bool {
        self.changes.iter().all(|it| matches!(it.1, Mutation::Add(_)))
    }

    pub fn added(&self) -> impl Iterator<Item = &Rule> {
        self.changes
            .iter()
            .flat_map(|it| if let Mutation::Add(new) = &it.1 { &new[..] } else { &[] })
    }

    /// The game as it would be, without the detour through its text.
    pub fn analysed(&self, analysis: &Analysis) -> Analysis {
        let Analysis { sources, notation, rules, .. } = analysis;
        Analysis::of_rules(sources.clone(), *notation, self.applied(rules), Vec::new())
    }

    /// All the rules as they would be.
    pub fn applied(&self, rules: &[Rule]) -> Vec<Rule> {
        let mut all = Vec::with_capacity(rules.len() + 1);
        for (index, rule) in rules.iter().enumerate() {
            let own = || self.changes.iter().filter(|it| it.0 == index).map(|it| &it.1);
            all.extend(own().try_fold(rule.clone(), |rule, change| change.result(&rule)));
            for change in own() {
                if let Mutation::Add(new) = change {
                    all.extend(new.iter().map(|new| Rule { span: rule.span, ..new.clone() }));
                }
            }
        }
        all
    }

    /// As edits of the text, which leave the layout and the comments around them; and in words.
    pub fn written(&self, analysis: &Analysis) -> Option<(TextEdits, String)> {
        let parts = self
            .changes
            .iter()
            .map(|(rule, change)| change.written(analysis, &analysis.rules[*rule]));
        let (mut edits, mut messages): (TextEdits, Vec<_>) = parts.collect::<Option<_>>()?;
        edits.sort_by_key(|it| (it.0.file, it.0.start, it.0.end));
        let message = self.message.clone().or(messages.pop())?;
        Some((edits, syntax::printable(&message).into_owned()))
    }
}

impl Mutation {
    /// The rule as it would be; `None` for a deletion.
    pub fn result(&self, rule: &Rule) -> Option<Rule> {
        let mapped = |change: &dyn Fn(&Expr) -> Expr| Rule {
            head: change(&rule.head),
            body: rule.body.iter().map(change).collect(),
            ..*rule
        };
        let with_body = |body| Rule { body, head: rule.head.clone(), ..*rule };
        Some(match self {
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
            Mutation::Add(_) => rule.clone(),
        })
    }

    fn written(&self, analysis: &Analysis, rule: &Rule) -> Option<((Span, String), String)> {
        let text = analysis.sources[usize::from(rule.span.file.0)].text();
        let notation = syntax::notation(text);
        let (quote, show) =
            (|span: Span| &text[span.range()], |it: &Expr| syntax::show(it, notation));
        let within = |part: &Expr| {
            let all = rule.parts().flat_map(Expr::subformulas).map(|it| it.expr);
            show(all.filter(|it| it.span.contains(part.span)).last().unwrap_or(part))
        };
        let (span, new, message) = match self {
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
                    None => (rule.span, syntax::show_rule_like(&self.result(rule)?, text), message),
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
            Mutation::Add(new) => {
                let (first, last) = (new.first()?, new.last()?);
                let what = if last.body.is_empty() { "the fact" } else { "a rule for" };
                let rest = text[rule.span.range().end..].split('\n').next().unwrap_or_default();
                let is_row =
                    rule.body.is_empty() && first.head.signature() == rule.head.signature();
                let (span, added) =
                    if is_row && last.body.is_empty() && (new.len() > 1 || !rest.trim().is_empty())
                    {
                        let rows =
                            new.iter().map(|it| format!(" {}", syntax::show_rule_like(it, text)));
                        (rule.span.after(), rows.collect())
                    } else {
                        frames::insertion(&analysis.sources, &analysis.rules, rule, new)?
                    };
                (span, added, format!("add {what} {}", show(&last.head)))
            }
        };
        Some(((span, new), message))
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
