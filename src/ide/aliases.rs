//! Keeps a play in step with renamings in its game.
//!
//! A renaming reaches the running rules only at the next save, and may be undone before or after
//! that. So a play is not changed at once. The names that one thing has had are remembered, and
//! whenever rules are loaded, the play takes the one that those rules use.

use super::names::visit_mentions;
use crate::syntax::{Expr, Name, Operator, Rule, Signature};

/// The names that one relation or term has had.
#[derive(Debug, Clone)]
pub struct Alias {
    pub(super) is_relation: bool,
    pub(super) arity: usize,
    pub(super) names: Vec<Name>,
}

impl Alias {
    fn covers(&self, expr: &Expr, is_relation: bool) -> bool {
        (self.is_relation, self.arity) == (is_relation, expr.args.len())
            && !expr.is_variable
            && self.names.contains(&expr.name)
    }
}

#[derive(Debug, Default)]
pub struct Aliases(Vec<Alias>);

pub struct Respelling<'a> {
    /// Each alias with the one of its names that some rules use.
    names: Vec<(&'a Alias, Name)>,
    /// The relations of those rules that come before an operator of claims.
    defined: Vec<Signature>,
}

impl Aliases {
    /// Takes in a renaming, whose first name is the old one.
    pub fn add(&mut self, renaming: Alias) {
        let is_same_kind =
            |it: &&mut Alias| (it.is_relation, it.arity) == (renaming.is_relation, renaming.arity);
        let mut continued = false;
        for earlier in self.0.iter_mut().filter(is_same_kind) {
            // A name that is given to something else no longer stands for what had it before.
            earlier.names.retain(|name| *name != renaming.names[1]);
            if earlier.names.contains(&renaming.names[0]) {
                earlier.names.push(renaming.names[1]);
                continued = true;
            }
        }
        self.0.extend((!continued).then_some(renaming));
    }

    /// Rules that use several of an alias's names mean different things by them, and change nothing.
    pub fn respelling(&self, rules: &[Rule]) -> Respelling<'_> {
        let in_use = |alias: &Alias| {
            let mut used = Vec::new();
            for rule in rules {
                visit_mentions(rule, &mut |it| {
                    if alias.covers(it.expr, it.is_relation) && !used.contains(&it.expr.name) {
                        used.push(it.expr.name);
                    }
                });
            }
            (used.len() == 1).then(|| used[0])
        };
        let names = self.0.iter().filter_map(|alias| Some((alias, in_use(alias)?))).collect();
        let heads = rules.iter().map(|rule| rule.head.signature());
        let defined = heads.filter(|(name, _)| Operator::named(name.key()).is_some()).collect();
        Respelling { names, defined }
    }
}

impl Respelling<'_> {
    /// `expr` is a formula, or else a term.
    pub fn apply(&self, expr: &mut Expr, is_formula: bool) {
        let operator = expr.operator_unless(&|relation| self.defined.contains(&relation));
        let terms = match operator.filter(|_| is_formula) {
            Some(operator) => operator.split(&expr.args).0.len(),
            None if is_formula => expr.terms_and_operands().0.len(),
            None => usize::MAX,
        };
        if let Some((_, name)) = self.names.iter().find(|(alias, _)| alias.covers(expr, is_formula))
        {
            expr.name = *name;
        }
        for (index, arg) in expr.args.iter_mut().enumerate() {
            self.apply(arg, index >= terms);
        }
    }
}
