//! The one walk over a formula, and the one map. Both pass through connectives and stop at terms,
//! so a fluent or a move that is named like a relation is never taken for one.

use smallvec::SmallVec;

use super::{Expr, Formula, Keyword, Operator, Rule, Span};

/// A part of a formula, with what it stands under.
#[derive(Debug, Clone, Copy)]
pub struct Subformula<'a> {
    pub expr: &'a Expr,
    /// Its polarity: the innermost `not`, if it is under an odd number of them. A `never` counts as
    /// one, and so does an `implies` for its premise.
    pub not: Option<&'a Expr>,
    /// The innermost `knows` around it, or operator that speaks of what roles know.
    pub knows: Option<&'a Expr>,
}

impl Subformula<'_> {
    /// Whether a proof of the whole can rest on it: it is neither negated nor under `knows`.
    pub fn is_positive(&self) -> bool {
        self.not.is_none() && self.knows.is_none()
    }
}

impl Expr {
    /// Whether this is no connective, no operator and no `distinct`.
    pub fn is_atom(&self) -> bool {
        !self.is_operator && matches!(self.formula(), Formula::Atom(_))
    }

    /// The arguments of a formula: those that are terms, then those that are formulas.
    pub fn terms_and_operands(&self) -> (&[Expr], &[Expr]) {
        if let Some(operator) = self.operator() {
            return operator.split(&self.args);
        }
        self.args.split_at(match self.formula() {
            Formula::Atom(_) | Formula::Distinct(..) => self.args.len(),
            Formula::Knows(role, _) => usize::from(role.is_some()),
            Formula::Not(_) | Formula::Or(_) | Formula::And(_) => 0,
        })
    }

    /// This formula and those inside it, as they are written: outermost first, left to right.
    pub fn subformulas(&self) -> impl Iterator<Item = Subformula<'_>> {
        let whole = Subformula { expr: self, not: None, knows: None };
        let mut pending: SmallVec<[_; 4]> = smallvec::smallvec![whole];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            let negated = Subformula { not: part.not.xor(Some(part.expr)), ..part };
            let known = Subformula { knows: Some(part.expr), ..part };
            let inside = match part.expr.formula() {
                _ if part.expr.is_operator => match part.expr.operator()? {
                    Operator::Implies => {
                        let (premise, formula) = (&part.expr.args[0], &part.expr.args[1]);
                        pending.push(Subformula { expr: formula, ..part });
                        pending.push(Subformula { expr: premise, ..negated });
                        return Some(part);
                    }
                    Operator::Never => negated,
                    other if other.is_temporal() => part,
                    _ => known,
                },
                Formula::Atom(_) | Formula::Distinct(..) => return Some(part),
                Formula::Not(_) => negated,
                Formula::Knows(..) => known,
                Formula::Or(_) | Formula::And(_) => part,
            };
            let (_, operands) = part.expr.terms_and_operands();
            pending.extend(operands.iter().rev().map(|expr| Subformula { expr, ..inside }));
            Some(part)
        })
    }

    /// The subformulas that are atoms.
    pub fn literals(&self) -> impl Iterator<Item = Subformula<'_>> {
        self.subformulas().filter(|part| part.expr.is_atom())
    }

    /// A copy in which `change` has seen each subformula once, innermost first.
    pub fn map_formula(&self, mut change: impl FnMut(&mut Expr)) -> Expr {
        fn visit(formula: &mut Expr, change: &mut impl FnMut(&mut Expr)) {
            let terms = formula.terms_and_operands().0.len();
            formula.args[terms..].iter_mut().for_each(|operand| visit(operand, change));
            change(formula);
        }
        let mut copy = self.clone();
        visit(&mut copy, &mut change);
        copy
    }

    /// The variables and constants that stand as arguments in this formula, left to right.
    pub fn leaves(&self) -> Vec<&Expr> {
        let mut found = Vec::new();
        for term in self.subformulas().flat_map(|part| part.expr.terms_and_operands().0) {
            term.walk(&mut |part| found.extend(part.args.is_empty().then_some(part)));
        }
        found
    }

    /// A copy in which `new` stands for what is written at `span`, and keeps that place.
    pub fn with(&self, span: Span, new: &Expr) -> Expr {
        if self.span == span {
            return Expr { span, name_span: self.name_span, ..new.clone() };
        }
        Expr { args: self.args.iter().map(|arg| arg.with(span, new)).collect(), ..*self }
    }

    /// The formula under a `not`, or without the one that it has.
    pub fn negated(&self) -> Expr {
        match self.formula() {
            Formula::Not(inner) => inner.clone(),
            _ => Expr { span: self.span, ..Keyword::Not.apply(vec![self.clone()]) },
        }
    }

    /// A copy without spans, for use away from the text that it was read from.
    pub fn without_spans(&self) -> Expr {
        let args = self.args.iter().map(Expr::without_spans).collect();
        let (span, name_span, parenthesised) = Default::default();
        Expr { args, span, name_span, parenthesised, ..*self }
    }
}

impl Rule {
    /// [`Expr::subformulas`] of the body.
    pub fn subformulas(&self) -> impl Iterator<Item = Subformula<'_>> {
        self.body.iter().flat_map(Expr::subformulas)
    }

    /// [`Expr::literals`] of the body.
    pub fn literals(&self) -> impl Iterator<Item = Subformula<'_>> {
        self.body.iter().flat_map(Expr::literals)
    }
}

#[cfg(test)]
mod tests {
    use crate::syntax::{Name, Notation, parse_formula};

    const FORMULA: &str = "(or (not (knows p (not (p p)))) (distinct p q) (not (true (not p))) q)";

    #[test]
    fn literals_come_in_order_with_their_polarity() {
        let formula = parse_formula(FORMULA, Notation::Prefix).unwrap();
        let found: Vec<_> = (formula.literals())
            .map(|it| (it.expr.to_string(), it.not.is_some(), it.knows.is_some()))
            .collect();
        let expected =
            [("(p p)", false, true), ("(true (not p))", true, false), ("q", false, false)];
        assert_eq!(found, expected.map(|(text, not, knows)| (text.to_owned(), not, knows)));
    }

    #[test]
    fn the_map_leaves_terms_alone() {
        let renamed = parse_formula(FORMULA, Notation::Prefix).unwrap().map_formula(|part| {
            if part.name.is("p") {
                part.name = Name::new("r");
            }
        });
        assert_eq!(renamed.to_string(), FORMULA.replace("(p p)", "(r p)"));
    }
}
