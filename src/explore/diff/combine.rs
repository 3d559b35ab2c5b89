//! Builds one game that plays two descriptions side by side and ends as soon as they differ.
//!
//! Both share the roles and the moves made, and each keeps its own relations and fluents. Legal
//! moves and percepts are those of the first. That is also right for the second's `knows`, since
//! both tell the same histories apart up to the first step at which they differ.

use crate::check::Analysis;
use crate::game::Game;
use crate::syntax::{self, Expr, FileId, Keyword, Name, Notation, Rule, Source};

const SIDES: [&str; 2] = ["first", "second"];

/// Holds in the combined game exactly where the sides differ.
pub const DIFFER: &str = "differ";

/// Joins the sides. A relation of a side is its own name after the side's and a colon, which no
/// other name here has.
const GLUE: &str = "
(<= (init (first ?f)) (first:init ?f))
(<= (init (second ?f)) (second:init ?f))
(<= (next (first ?f)) (first:next ?f))
(<= (next (second ?f)) (second:next ?f))
(<= (legal ?r ?m) (first:legal ?r ?m))
(<= (sees ?r ?p) (first:sees ?r ?p))
(<= (next seen-differently) (role ?r) (first:sees ?r ?p) (not (second:sees ?r ?p)))
(<= (next seen-differently) (role ?r) (second:sees ?r ?p) (not (first:sees ?r ?p)))
(<= differ (true seen-differently))
(<= differ first:terminal (not second:terminal))
(<= differ second:terminal (not first:terminal))
(<= differ (not first:terminal) (role ?r) (first:legal ?r ?m) (not (second:legal ?r ?m)))
(<= differ (not first:terminal) (role ?r) (second:legal ?r ?m) (not (first:legal ?r ?m)))
(<= differ first:terminal (role ?r) (first:goal ?r ?v) (not (second:goal ?r ?v)))
(<= differ first:terminal (role ?r) (second:goal ?r ?v) (not (first:goal ?r ?v)))
(<= terminal (or first:terminal differ))
";

/// The games must have the same roles; the result has them in the first one's order.
pub fn combine(games: [&Game; 2]) -> Analysis {
    let roles = games[0].roles().iter().map(|&role| Keyword::Role.apply(vec![games[0].expr(role)]));
    let mut rules: Vec<Rule> = roles.map(|head| Rule::generated(head, Vec::new())).collect();
    for (side, game) in games.into_iter().enumerate() {
        let analysis = game.analysis();
        for (index, original) in analysis.rules.iter().enumerate() {
            let body = analysis.guarded_body(index);
            let body = body.iter().map(|literal| on_side(side, literal)).collect();
            rules.push(Rule::generated(on_side(side, &original.head), body));
        }
    }
    rules.extend(syntax::parse(GLUE, FileId::GAME).rules);
    Analysis::of_rules(vec![Source::new("both games", GLUE)], Notation::Prefix, rules, Vec::new())
}

/// A formula of one game as the combined game has it.
pub fn on_side(side: usize, literal: &Expr) -> Expr {
    let side = SIDES[side];
    literal.without_spans().map_formula(|part| {
        if part.is_keyword(Keyword::True) {
            part.args = vec![Expr::apply(side, std::mem::take(&mut part.args))];
        } else if part.is_atom() && !part.is_keyword(Keyword::Does) {
            part.name = Name::new(&format!("{side}:{}", part.name));
        }
    })
}
