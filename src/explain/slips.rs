//! Likely slips in a typed formula: relations, roles and fluents that the game does not have.

use rustc_hash::FxHashSet;

use super::brief;
use super::unify::fit;
use crate::check::{closest, role_in};
use crate::game::Game;
use crate::syntax::{Diagnostic, Expr, Formula, Name, Signature};

/// What a game can speak of, from one pass over its heads. Nothing is evaluated.
pub struct Vocabulary<'a> {
    game: &'a Game,
    relations: FxHashSet<Signature>,
    roles: Vec<Expr>,
    /// What `init` and `next` give, other than by keeping what was there.
    fluents: Vec<&'a Expr>,
}

impl<'a> Vocabulary<'a> {
    pub fn of(game: &'a Game) -> Vocabulary<'a> {
        let built_in = [("true", 1), ("does", 2)].map(|(word, arity)| (Name::new(word), arity));
        let (mut relations, mut fluents) = (FxHashSet::from_iter(built_in), Vec::new());
        let setters = ["init", "next"].map(|word| (Name::new(word), 1));
        for rule in &game.analysis().rules {
            relations.insert(rule.head.signature());
            if setters.contains(&rule.head.signature())
                && !rule.body.iter().any(|it| it.is("true", 1) && it.args == rule.head.args)
            {
                fluents.push(&rule.head.args[0]);
            }
        }
        let roles = game.roles().iter().map(|&role| game.expr(role)).collect();
        Vocabulary { game, relations, roles, fluents }
    }

    /// A warning for each part of the formula that can never hold, so that its negation checks nothing.
    pub fn slips(&self, formula: &Expr) -> Vec<Diagnostic> {
        let within = |parts: &[Expr]| parts.iter().flat_map(|part| self.slips(part)).collect();
        match formula.formula() {
            Formula::Not(inner) => self.slips(inner),
            Formula::And(parts) | Formula::Or(parts) => within(parts),
            Formula::Distinct(..) => Vec::new(),
            Formula::Knows(role, inner) => {
                role.and_then(|it| self.role(it)).into_iter().chain(self.slips(inner)).collect()
            }
            Formula::Atom(atom) => self.atom(atom).into_iter().collect(),
        }
    }

    fn atom(&self, atom: &Expr) -> Option<Diagnostic> {
        if !self.relations.contains(&atom.signature()) {
            Some(self.undefined(atom))
        } else if ["true", "init", "next"].iter().any(|word| atom.is(word, 1)) {
            self.fluent(&atom.args[0])
        } else {
            // Asking whether something is a role is no slip.
            self.role(role_in(atom).filter(|_| !atom.is("role", 1))?)
        }
    }

    fn undefined(&self, atom: &Expr) -> Diagnostic {
        let meant = if self.fluents.iter().any(|it| it.signature() == atom.signature()) {
            Some(Expr::apply("true", vec![atom.clone()]))
        } else {
            respelt(atom, self.relations.iter().copied())
        };
        let message =
            format!("no rule defines {}/{}, so it never holds", atom.name, atom.args.len());
        self.warning("undefined-relation", atom, message, meant)
    }

    fn role(&self, role: &Expr) -> Option<Diagnostic> {
        if fits(role, &self.roles) {
            return None;
        }
        let message = format!("{} is not a role", brief::expr(self.game, role));
        let meant = mended(role, &self.roles.iter().collect::<Vec<_>>());
        Some(self.warning("unknown-role", role, message, meant))
    }

    fn fluent(&self, fluent: &Expr) -> Option<Diagnostic> {
        if fits(fluent, self.fluents.iter().copied()) {
            return None;
        }
        let shown = brief::expr(self.game, fluent);
        let message = format!("no `init` or `next` rule can set {shown}");
        Some(self.warning("never-true", fluent, message, mended(fluent, &self.fluents)))
    }

    fn warning(
        &self,
        code: &'static str,
        at: &Expr,
        mut message: String,
        meant: Option<Expr>,
    ) -> Diagnostic {
        if let Some(meant) = meant {
            message += &format!("; did you mean {}?", brief::expr(self.game, &meant));
        }
        Diagnostic::warning(code, at.span, message)
    }
}

fn fits<'a>(term: &Expr, known: impl IntoIterator<Item = &'a Expr>) -> bool {
    known.into_iter().any(|it| fit(term, it, &[]).is_some())
}

/// The expression under the one known name that its own is a misspelling of.
fn respelt(expr: &Expr, known: impl Iterator<Item = Signature>) -> Option<Expr> {
    let names = known.filter(|it| it.1 == expr.args.len()).map(|it| it.0);
    Some(Expr { name: closest(expr.name.key(), names, Name::key)?, ..expr.clone() })
}

/// The term with its misspelt names corrected, if that makes it fit a known one.
fn mended(term: &Expr, known: &[&Expr]) -> Option<Expr> {
    if fits(term, known.iter().copied()) {
        return Some(term.clone());
    }
    let mut meant = respelt(term, known.iter().map(|it| it.signature())).unwrap_or(term.clone());
    let alike: Vec<_> = known.iter().filter(|it| it.signature() == meant.signature()).collect();
    for (index, argument) in meant.args.iter_mut().enumerate() {
        *argument = mended(argument, &alike.iter().map(|it| &it.args[index]).collect::<Vec<_>>())?;
    }
    fits(&meant, known.iter().copied()).then_some(meant)
}
