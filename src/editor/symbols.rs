//! Definitions, references, renaming and the outline, from parsed rules.

use super::Keyword;
use crate::syntax::{self, Expr, FileId, Formula, Notation, Rule, Span};

/// One mention of a name.
#[derive(Debug, Clone, Copy)]
pub struct Mention<'a> {
    pub expr: &'a Expr,
    rule: &'a Rule,
    /// It stands where a literal does, rather than as a term.
    pub(super) is_relation: bool,
    pub(super) in_head: bool,
}

impl Mention<'_> {
    fn names_the_same_as(&self, other: &Mention) -> bool {
        self.expr.signature() == other.expr.signature() && self.shares_names_with(other)
    }

    fn shares_names_with(&self, other: &Mention) -> bool {
        match (self.expr.is_variable, other.expr.is_variable) {
            (true, true) => std::ptr::eq(self.rule, other.rule),
            (false, false) => self.is_relation == other.is_relation,
            _ => false,
        }
    }
}

/// Visits the names of a rule, outermost and leftmost first.
pub(super) fn visit_mentions<'a>(rule: &'a Rule, visit: &mut impl FnMut(Mention<'a>)) {
    let mut pending: Vec<_> = rule.body.iter().rev().map(|expr| (expr, true, false)).collect();
    pending.push((&rule.head, true, true));
    while let Some((expr, is_relation, in_head)) = pending.pop() {
        visit(Mention { expr, rule, is_relation, in_head });
        let first_literal = match expr.formula() {
            _ if !is_relation => usize::MAX,
            Formula::Atom(_) | Formula::Distinct(..) => usize::MAX,
            Formula::Knows(Some(_), _) => 1,
            _ => 0,
        };
        let arguments = expr.args.iter().enumerate().rev();
        pending.extend(arguments.map(|(index, arg)| (arg, index >= first_literal, in_head)));
    }
}

fn mentions<'a>(rules: &'a [Rule], wanted: impl Fn(&Mention) -> bool) -> Vec<Mention<'a>> {
    let mut found = Vec::new();
    for rule in rules {
        visit_mentions(rule, &mut |mention| {
            if !mention.expr.name_span.is_generated() && wanted(&mention) {
                found.push(mention);
            }
        });
    }
    found
}

fn touches(span: Span, file: FileId, offset: usize) -> bool {
    span.file == file && (span.start as usize..=span.end as usize).contains(&offset)
}

/// The name at a place, or else the innermost one applied around it.
pub fn mention_at(rules: &[Rule], file: FileId, offset: usize) -> Option<Mention<'_>> {
    let rule = rules.iter().rfind(|rule| touches(rule.span, file, offset))?;
    mentions(std::slice::from_ref(rule), |mention| touches(mention.expr.span, file, offset)).pop()
}

pub fn references<'a>(rules: &'a [Rule], of: Mention<'a>) -> Vec<Mention<'a>> {
    mentions(rules, |mention| mention.names_the_same_as(&of))
}

/// The heads that define a relation or give rise to a term; for a variable, its first literal.
pub fn definitions<'a>(rules: &'a [Rule], of: Mention<'a>) -> Vec<Mention<'a>> {
    let mut found = references(rules, of);
    found.retain(|mention| mention.in_head != of.expr.is_variable);
    if of.expr.is_variable {
        found.truncate(1);
    }
    found
}

/// The places to change so that a name becomes `new`, or why it cannot.
pub fn rename(
    rules: &[Rule],
    of: Mention,
    new: &str,
    notation: Notation,
) -> Result<Vec<Span>, String> {
    let is_keyword = |name| !of.expr.is_variable && Keyword::named(name).next().is_some();
    if of.is_relation && is_keyword(of.expr.name.as_str()) {
        return Err(format!("{} is a keyword", of.expr.name));
    }
    let is_one_name = |expr: &Expr| {
        expr.args.is_empty()
            && expr.is_variable == of.expr.is_variable
            && expr.name_span.range().len() == new.len()
    };
    let Some(renamed) = syntax::parse_formula(new, notation).ok().filter(is_one_name) else {
        let kind = if of.expr.is_variable { "variable" } else { "symbol" };
        return Err(format!("“{new}” is not a {kind}"));
    };
    if is_keyword(new) {
        return Err(format!("{new} is a keyword"));
    }
    let signature = (renamed.name, of.expr.args.len());
    let clashes =
        |other: &Mention| other.expr.signature() == signature && other.shares_names_with(&of);
    if renamed.name != of.expr.name && !mentions(rules, clashes).is_empty() {
        return Err(format!("{new} is in use already; renaming would merge the two"));
    }
    Ok(references(rules, of).iter().map(|mention| mention.expr.name_span).collect())
}

/// Each rule, but of a run of facts for one relation only the first, with the run's length.
pub fn outline(rules: &[Rule]) -> Vec<(&Rule, usize)> {
    let one_table = |a: &Rule, b: &Rule| {
        a.body.is_empty() && b.body.is_empty() && a.head.signature() == b.head.signature()
    };
    rules.chunk_by(one_table).map(|run| (&run[0], run.len())).collect()
}
