//! Definition 2: rewrites a game so that a strategy can take over `legal`.

use rustc_hash::FxHashSet;

use super::{EP_LEGAL, SRC_LEGAL};
use crate::syntax::{Expr, Keyword, Name, Rule};

/// What the game's relations are called in the enriched game.
pub struct Renaming {
    ep_legal: Name,
    src_legal: Name,
}

impl Renaming {
    pub fn new(game: &[Rule], strategy: &[Rule]) -> Renaming {
        let mut taken = FxHashSet::default();
        for expr in game.iter().chain(strategy).flat_map(Rule::parts) {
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
    atom.is_keyword(Keyword::Legal).then(|| Name::new(SRC_LEGAL))
}

/// Renames relations only. A fluent, move or percept of the same name is a term, and stays.
pub fn rename(formula: &mut Expr, new_name: &impl Fn(&Expr) -> Option<Name>) {
    *formula = formula.map_formula(|part| {
        if part.is_atom() {
            part.name = new_name(part).unwrap_or(part.name);
        }
    });
}

/// A generated rule, after the title by which explanations refer to it.
pub type Titled = (&'static str, Rule);

/// The rules that decide between the strategy's moves and the game's.
pub fn bridge() -> [Titled; 3] {
    let [legal, plays, allowed] =
        [Keyword::Legal.word(), EP_LEGAL, SRC_LEGAL].map(|it| move || over(it, &["r", "a"]));
    let speaks = || over(EP_LEGAL, &["r"]);
    let is_silent = Keyword::Not.apply(vec![speaks()]);
    [
        ("the strategy", Rule::generated(legal(), vec![plays()])),
        ("the strategy", Rule::generated(speaks(), vec![plays()])),
        (
            "the fallback for a silent strategy",
            Rule::generated(legal(), vec![allowed(), is_silent]),
        ),
    ]
}

/// The rule that lets every role leave the strategy.
pub fn freedom() -> Titled {
    let [legal, allowed] = [Keyword::Legal.word(), SRC_LEGAL].map(|it| over(it, &["r", "a"]));
    ("the freedom to leave the strategy", Rule::generated(legal, vec![allowed]))
}

/// A generated condition in the words of a strategy file, where `ep_legal` always has a move.
pub fn as_written(condition: &Expr) -> Expr {
    condition.map_formula(|part| {
        if part.is(EP_LEGAL, 1) {
            part.args.push(Expr::variable("any"));
        }
    })
}

/// In plain GDL everyone sees every move. The first `knows` would end that, so a strategy that has
/// one needs a rule that says it.
pub fn perfect_information(game: &[Rule], strategy: &[Rule]) -> Option<Titled> {
    let hides = |rule: &Rule| {
        let head = &rule.head;
        head.is_keyword(Keyword::Sees)
            || (head.is_keyword(Keyword::Role) && head.args[0].is_random())
    };
    let is_plain = !game.iter().any(hides) && first_knows(game).is_none();
    (is_plain && first_knows(strategy).is_some()).then(|| {
        let does = over(Keyword::Does.word(), &["p", "a"]);
        let sees = Keyword::Sees.apply(vec![Expr::variable("r"), does.clone()]);
        (
            "perfect information",
            Rule::generated(sees, vec![over(Keyword::Role.word(), &["r"]), does]),
        )
    })
}

pub fn first_knows(rules: &[Rule]) -> Option<&Expr> {
    let all = rules.iter().flat_map(Rule::subformulas);
    all.map(|part| part.expr).find(|it| it.is_keyword(Keyword::Knows))
}

/// The atoms of a rule, its head first.
pub fn atoms(rule: &Rule) -> impl Iterator<Item = &Expr> {
    rule.parts().flat_map(Expr::literals).map(|literal| literal.expr)
}

fn over(relation: &str, variables: &[&str]) -> Expr {
    Expr::apply(relation, variables.iter().map(|name| Expr::variable(name)).collect())
}
