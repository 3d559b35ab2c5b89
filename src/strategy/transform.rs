//! Definition 2: rewrites a game so that a strategy can take over `legal`.

use rustc_hash::FxHashSet;

use super::{EP_LEGAL, SRC_LEGAL};
use crate::syntax::{Expr, Formula, Name, Rule};

/// What the game's relations are called in the enriched game.
pub struct Renaming {
    ep_legal: Name,
    src_legal: Name,
}

impl Renaming {
    pub fn new(game: &[Rule], strategy: &[Rule]) -> Renaming {
        let mut taken = FxHashSet::default();
        for expr in game.iter().chain(strategy).flat_map(parts) {
            expr.walk(&mut |inner| _ = taken.insert(inner.name));
        }
        let fresh = |word: &str| {
            let mut name = format!("game_{word}");
            while taken.contains(&Name::new(&name)) {
                name.push('_');
            }
            Name::new(&name)
        };
        Renaming { ep_legal: fresh(EP_LEGAL), src_legal: fresh(SRC_LEGAL) }
    }

    /// The new name of one of the game's atoms, if it gets one.
    pub fn of(&self, atom: &Expr) -> Option<Name> {
        match atom.name.key() {
            _ if atom.is_variable => None,
            EP_LEGAL => Some(self.ep_legal),
            SRC_LEGAL => Some(self.src_legal),
            _ => source_name(atom),
        }
    }
}

/// `src_legal` for an atom of `legal`.
pub fn source_name(atom: &Expr) -> Option<Name> {
    atom.is("legal", 2).then(|| Name::new(SRC_LEGAL))
}

/// Renames relations only. A fluent, move or percept of the same name is a term, and stays.
pub fn rename(formula: &mut Expr, new_name: &impl Fn(&Expr) -> Option<Name>) {
    let inner = match formula.formula() {
        Formula::Atom(atom) => return formula.name = new_name(atom).unwrap_or(atom.name),
        Formula::Distinct(..) => return,
        Formula::Knows(Some(_), _) => &mut formula.args[1..],
        _ => &mut formula.args[..],
    };
    inner.iter_mut().for_each(|part| rename(part, new_name));
}

/// The rules that decide between the strategy's moves and the game's.
pub fn bridge() -> Vec<Rule> {
    let plays = || over(EP_LEGAL, &["r", "a"]);
    let is_silent = Expr::apply("not", vec![over(EP_LEGAL, &["r"])]);
    vec![
        generated(over("legal", &["r", "a"]), vec![plays()]),
        generated(over(EP_LEGAL, &["r"]), vec![plays()]),
        generated(over("legal", &["r", "a"]), vec![over(SRC_LEGAL, &["r", "a"]), is_silent]),
    ]
}

/// In plain GDL everyone sees every move. The first `knows` would end that, so a strategy that has
/// one needs a rule that says it.
pub fn perfect_information(game: &[Rule], strategy: &[Rule]) -> Option<Rule> {
    let hides = |rule: &Rule| {
        let head = &rule.head;
        head.is("sees", 2) || (head.is("role", 1) && head.args[0].is("random", 0))
    };
    let is_plain = !game.iter().any(hides) && first_knows(game).is_none();
    (is_plain && first_knows(strategy).is_some()).then(|| {
        let does = over("does", &["p", "a"]);
        let sees = Expr::apply("sees", vec![Expr::variable("r"), does.clone()]);
        generated(sees, vec![over("role", &["r"]), does])
    })
}

pub fn first_knows(rules: &[Rule]) -> Option<&Expr> {
    let mut all = rules.iter().flat_map(|rule| &rule.body).flat_map(subformulas);
    all.find(|it| matches!(it.formula(), Formula::Knows(..)))
}

/// The atoms of a rule, its head first.
pub fn atoms(rule: &Rule) -> impl Iterator<Item = &Expr> {
    parts(rule).flat_map(subformulas).filter(|it| matches!(it.formula(), Formula::Atom(_)))
}

fn parts(rule: &Rule) -> impl Iterator<Item = &Expr> {
    std::iter::once(&rule.head).chain(&rule.body)
}

fn subformulas(formula: &Expr) -> Vec<&Expr> {
    let inner = match formula.formula() {
        Formula::Atom(_) | Formula::Distinct(..) => &[],
        Formula::Not(inner) | Formula::Knows(_, inner) => std::slice::from_ref(inner),
        Formula::Or(parts) | Formula::And(parts) => parts,
    };
    std::iter::once(formula).chain(inner.iter().flat_map(subformulas)).collect()
}

fn over(relation: &str, variables: &[&str]) -> Expr {
    Expr::apply(relation, variables.iter().map(|name| Expr::variable(name)).collect())
}

fn generated(head: Expr, body: Vec<Expr>) -> Rule {
    Rule { head, body, span: Default::default(), broken: false }
}
