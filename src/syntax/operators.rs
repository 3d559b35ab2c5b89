//! The one table of the operators that claims have beyond those of rules.
//!
//! They are no keywords: a game's own relation of the same name and arity comes first. So the parser
//! knows nothing of them, and [`Expr::with_operators`] marks them once the game is known. From then
//! on, the walks and the printer pass through them as through any connective.

use std::fmt;

use super::{Expr, Name, Notation, Signature, show_pattern};

macro_rules! operators {
    ($($variant:ident $word:literal [$($parameter:ident)*] $meaning:literal;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Operator {
            $($variant),*
        }

        impl Operator {
            pub const ALL: &[Operator] = &[$(Operator::$variant),*];

            pub const fn word(self) -> &'static str {
                match self {
                    $(Operator::$variant => $word),*
                }
            }

            /// `role` takes a role, `roles` any number of them, and the others a formula each.
            pub const fn parameters(self) -> &'static [&'static str] {
                match self {
                    $(Operator::$variant => &[$(stringify!($parameter)),*]),*
                }
            }

            pub const fn meaning(self) -> &'static str {
                match self {
                    $(Operator::$variant => $meaning),*
                }
            }
        }
    };
}

operators! {
    Always       "always"       [formula]         "it holds here, and after every way to go on";
    Never        "never"        [formula]         "it holds neither here nor after any way to go on";
    Possibly     "possibly"     [formula]         "it holds here, or after some way to go on";
    Eventually   "eventually"   [formula]         "every play from here meets it";
    Until        "until"        [meanwhile aim]   "every play from here meets the second, and the first holds until then";
    CanForce     "canForce"     [role formula]    "on its own view alone, the role can make every play meet it";
    Implies      "implies"      [premise formula] "the second holds for all values for which the first does";
    KnowsWhether "knowsWhether" [role formula]    "the role knows it, or knows that it does not hold";
    Everyone     "everyone"     [roles formula]   "each of these roles knows it; with none named, every knower";
    Common       "common"       [roles formula]   "it is common knowledge among these roles, or among all";
    Distributed  "distributed"  [roles formula]   "these roles, or all, would know it if they pooled what they saw";
}

impl Operator {
    /// The operator for a word, in any letter case.
    pub fn named(word: &str) -> Option<Operator> {
        Operator::ALL.iter().copied().find(|it| it.word().eq_ignore_ascii_case(word))
    }

    /// Whether it speaks of what some roles know together.
    pub fn is_of_group(self) -> bool {
        self.parameters()[0] == "roles"
    }

    /// Whether it speaks of later positions.
    pub fn is_temporal(self) -> bool {
        use Operator::*;
        matches!(self, Always | Never | Possibly | Eventually | Until | CanForce)
    }

    pub fn takes(self, count: usize) -> bool {
        if self.is_of_group() { count > 0 } else { count == self.parameters().len() }
    }

    /// The arguments, which it must take: the roles, then the formulas.
    pub fn split(self, args: &[Expr]) -> (&[Expr], &[Expr]) {
        let has_roles = self.parameters()[0].starts_with("role");
        args.split_at(if has_roles { args.len() - 1 } else { 0 })
    }

    pub fn apply(self, args: Vec<Expr>) -> Expr {
        Expr { is_operator: true, ..Expr::apply(self.word(), args) }
    }

    /// The operator applied to its parameters, such as `(canForce ?role ?formula)`.
    pub fn pattern(self) -> Expr {
        self.apply(self.parameters().iter().map(|name| Expr::variable(name)).collect())
    }

    /// The pattern and its meaning, on one line.
    pub fn help(self, notation: Notation) -> String {
        format!("{}: {}", show_pattern(&self.pattern(), notation), self.meaning())
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

impl Expr {
    /// The operator that this applies, once it is marked as one.
    pub fn operator(&self) -> Option<Operator> {
        self.is_operator.then(|| Operator::named(self.name.key()))?
    }

    /// Whether this formula has a marked operator anywhere.
    pub fn is_claim(&self) -> bool {
        self.subformulas().any(|part| part.expr.is_operator)
    }

    /// The operator that this would apply where a formula stands, unless the game defines the name.
    pub fn operator_unless(&self, is_defined: &impl Fn(Signature) -> bool) -> Option<Operator> {
        let operator = Operator::named(self.name.key()).filter(|it| it.takes(self.args.len()))?;
        (!self.is_variable && !is_defined(self.signature())).then_some(operator)
    }

    /// A copy of a formula in which just the operators are marked as such.
    pub fn with_operators(&self, is_defined: &impl Fn(Signature) -> bool) -> Expr {
        fn mark(formula: &mut Expr, is_defined: &impl Fn(Signature) -> bool) {
            let operator = formula.operator_unless(is_defined);
            formula.is_operator = operator.is_some();
            formula.name = operator.map_or(formula.name, |it| Name::new(it.word()));
            let terms = formula.terms_and_operands().0.len();
            formula.args[terms..].iter_mut().for_each(|operand| mark(operand, is_defined));
        }
        let mut copy = self.clone();
        mark(&mut copy, is_defined);
        copy
    }
}

#[cfg(test)]
mod tests {
    use crate::syntax::{Expr, Notation, parse_formula, show};

    /// In a game that has a relation `common` with one argument.
    fn read(text: &str) -> Expr {
        let formula = parse_formula(text, Notation::Prefix).unwrap();
        formula.with_operators(&|(name, arity)| name.is("common") && arity == 1)
    }

    #[test]
    fn a_relation_of_the_game_comes_first_and_a_term_is_no_operator() {
        for claim in ["(not (ALWAYS p))", "(common ann p)", "(knows ann (everyone p))"] {
            assert!(read(claim).is_claim(), "{claim}");
        }
        for plain in
            ["(common (always p))", "(true (never p))", "(always p q)", "(knows (never a) p)"]
        {
            assert!(!read(plain).is_claim(), "{plain}");
        }
    }

    #[test]
    fn the_walk_passes_through_operators_and_keeps_the_polarity() {
        let claim = read("(never (implies p (everyone a b (until q (not r)))))");
        let found: Vec<_> =
            claim.literals().map(|it| (it.expr.to_string(), it.not.is_some())).collect();
        assert_eq!(found, [("p".into(), false), ("q".into(), true), ("r".into(), false)]);
    }

    #[test]
    fn a_claim_is_shown_in_infix_and_read_back() {
        let claim = read("(always (implies (and p (not q)) (canforce ann (or r (knows bob s)))))");
        let shown = show(&claim, Notation::Infix);
        assert_eq!(shown, "always(implies((p, not q), canForce(ann, (r ; knows(bob, s)))))");
        assert_eq!(read(&shown), claim);
    }
}
