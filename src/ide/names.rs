//! Definitions, references, renaming and the outline. Two mentions name the same thing if name
//! and arity agree and both are relations, both are terms, or both are variables of one rule.

use super::{Alias, FileOffset, Snapshot, Target};
use crate::syntax::{self, Expr, Keyword, Notation, Rule, Span};
use crate::tables::Tables;

/// Places that name the same thing.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mentions {
    /// As it is written at the place that was asked about.
    pub name: String,
    /// That place.
    pub asked: Span,
    pub targets: Vec<Target>,
}

/// One mention of a name.
#[derive(Debug, Clone, Copy)]
pub(super) struct Mention<'a> {
    pub expr: &'a Expr,
    rule: &'a Rule,
    /// It stands where a literal does, rather than as a term.
    pub is_relation: bool,
    in_head: bool,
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
        let first_literal =
            if is_relation { expr.terms_and_operands().0.len() } else { usize::MAX };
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

impl Snapshot {
    fn mention_at(&self, at: FileOffset) -> Option<Mention<'_>> {
        let rule = self.rules().iter().rfind(|rule| at.touches(rule.span))?;
        mentions(std::slice::from_ref(rule), |mention| at.touches(mention.expr.span)).pop()
    }

    fn name_of(&self, mention: Mention) -> &str {
        let span = mention.expr.name_span;
        &self.text(span.file)[span.range()]
    }

    fn same_as(&self, of: Mention) -> Vec<Mention<'_>> {
        mentions(self.rules(), |mention| mention.names_the_same_as(&of))
    }

    fn listed(&self, asked: Mention, found: &[Mention]) -> Mentions {
        let targets = found.iter().map(|found| self.line_target(found.expr.name_span)).collect();
        Mentions { name: self.name_of(asked).to_owned(), asked: asked.expr.name_span, targets }
    }

    /// The name at an offset, or else the innermost one applied around it.
    pub fn name_at(&self, at: FileOffset) -> Option<&str> {
        Some(self.name_of(self.mention_at(at)?))
    }

    pub fn references(&self, at: FileOffset) -> Option<Mentions> {
        let of = self.mention_at(at)?;
        Some(self.listed(of, &self.same_as(of)))
    }

    /// The heads that define a relation or give rise to a term; for a variable, its first literal.
    pub fn definitions(&self, at: FileOffset) -> Option<Mentions> {
        let of = self.mention_at(at)?;
        let mut found = self.same_as(of);
        found.retain(|mention| mention.in_head != of.expr.is_variable);
        if of.expr.is_variable {
            found.truncate(1);
        }
        Some(self.listed(of, &found))
    }

    /// The replacements that make the name at an offset `new`, or why it cannot be.
    pub fn rename(&self, at: FileOffset, new: &str) -> Result<Vec<(Span, String)>, String> {
        let of = self.mention_at(at).ok_or("there is no name here")?;
        if self.is_overfull() {
            return Err("the game has too many plays to rename in them all".to_owned());
        }
        let is_keyword = |name| !of.expr.is_variable && Keyword::named(name).is_some();
        if of.is_relation && is_keyword(of.expr.name.as_str()) {
            return Err(format!("{} is a keyword", of.expr.name));
        }
        if let Some(operator) = of.expr.operator() {
            return Err(format!("{operator} is an operator of claims"));
        }
        let is_one_name = |expr: &Expr| {
            expr.args.is_empty()
                && expr.is_variable == of.expr.is_variable
                && expr.name_span.range().len() == new.len()
        };
        let parsed = syntax::parse_formula(new, self.notation(at.file));
        let Some(renamed) = parsed.ok().filter(is_one_name) else {
            let kind = if of.expr.is_variable { "variable" } else { "symbol" };
            return Err(format!("“{new}” is not a {kind}"));
        };
        if is_keyword(new) {
            return Err(format!("{new} is a keyword"));
        }
        let signature = (renamed.name, of.expr.args.len());
        // A play that has the new name already is only waiting for it.
        let clashes = |other: &Mention| {
            other.expr.signature() == signature
                && other.shares_names_with(&of)
                && (of.expr.is_variable || !other.rule.head.span.is_generated())
        };
        if renamed.name != of.expr.name && !mentions(self.rules(), clashes).is_empty() {
            return Err(format!("{new} is in use already; renaming would merge the two"));
        }
        // A symbol may need quotes in one notation and not in the other.
        let spans: Vec<_> = self.same_as(of).iter().map(|found| found.expr.name_span).collect();
        let in_file = |spans: &[Span]| {
            let file = spans[0].file;
            let spelt = if file == at.file {
                new.to_owned()
            } else {
                syntax::show(&renamed, self.notation(file))
            };
            let edits: Vec<_> = spans.iter().map(|&span| (span, spelt.clone())).collect();
            Tables::read(self.text(file), file).redirect(&edits).pop().map(|way| way.edits)
        };
        let by_file = spans.chunk_by(|one, other| one.file == other.file).map(in_file);
        let edits = by_file.collect::<Option<Vec<_>>>().map(|edits| edits.concat());
        edits.ok_or(format!("a table computes {}, or has typed rows; edit its `for`", of.expr.name))
    }

    /// What such a renaming means for a play. That of a variable means nothing.
    pub fn alias(&self, at: FileOffset, new: &str) -> Option<Alias> {
        let of = self.mention_at(at).filter(|of| !of.expr.is_variable)?;
        let new = syntax::parse_formula(new, self.notation(at.file)).ok()?.name;
        let (old, arity) = of.expr.signature();
        (old != new).then(|| Alias { is_relation: of.is_relation, arity, names: vec![old, new] })
    }

    /// Each rule by its head, but of a run of facts for one relation only the first.
    pub fn outline(&self, notation: Notation) -> Vec<Target> {
        let one_table = |a: &Rule, b: &Rule| {
            a.body.is_empty() && b.body.is_empty() && a.head.signature() == b.head.signature()
        };
        let target = |run: &[Rule]| {
            let mut label = syntax::show(&run[0].head, notation);
            if run.len() > 1 {
                label += &format!(" and {} more", run.len() - 1);
            }
            Target { span: run[0].span, label }
        };
        self.rules().chunk_by(one_table).map(target).collect()
    }
}
