//! Formulas for the positions at which the rules themselves suggest that something may go wrong.

use itertools::Itertools;

use crate::game::Game;
use crate::prove::{Unfolder, contradicts_itself};
use crate::syntax::unify::{all_of, names};
use crate::syntax::{Expr, Keyword, Name, Signature};

/// Of each kind.
const MOST: usize = 48;

pub fn suspects(game: &Game) -> Vec<Expr> {
    let mut unfolder = Unfolder::new(game);
    let mut all = Vec::new();
    for kind in [table_ends(game), double_ends(&mut unfolder), odd_goals(game, &mut unfolder)] {
        let kind =
            kind.iter().filter(|literals| !contradicts_itself(literals)).unique().collect_vec();
        let stride = kind.len().div_ceil(MOST).max(1);
        all.extend(kind.iter().step_by(stride).map(|literals| all_of(literals)));
    }
    all
}

fn not(formula: Expr) -> Expr {
    Keyword::Not.apply(vec![formula])
}

/// A `next` rule looks a new value up in a table, and all is there but the row.
fn table_ends(game: &Game) -> Vec<Vec<Expr>> {
    let analysis = game.analysis();
    let has_rule = analysis.rules.iter().filter(|rule| !rule.body.is_empty());
    let derived: rustc_hash::FxHashSet<Signature> =
        has_rule.map(|rule| rule.head.signature()).collect();
    let is_table = |it: &Expr| it.keyword().is_none() && !derived.contains(&it.signature());
    let mut suspects = Vec::new();
    for rule in analysis.rules.iter().filter(|rule| rule.head.is_keyword(Keyword::Next)) {
        for (place, table) in rule.body.iter().enumerate().filter(|(_, it)| is_table(it)) {
            let mut others = rule.body.clone();
            others.remove(place);
            let given: Vec<Name> = others.iter().flat_map(names).collect();
            let (keys, values): (Vec<Name>, _) =
                names(table).into_iter().partition(|it| given.contains(it));
            if !keys.is_empty() && values.iter().any(|value| names(&rule.head).contains(value)) {
                others.push(not(table.clone()));
                suspects.push(others);
            }
        }
    }
    suspects
}

/// The game ends for two reasons at once, or for one reason twice.
fn double_ends(unfolder: &mut Unfolder) -> Vec<Vec<Expr>> {
    let terminal = Keyword::Terminal.apply(Vec::new());
    let mut reasons: Vec<Expr> =
        unfolder.bodies(&terminal, &[]).into_iter().map(|it| it.1).collect();
    let routes = unfolder.routes(&terminal);
    reasons.truncate(MOST);
    let routes: Vec<Expr> = routes.iter().map(|route| all_of(route)).collect();
    let mut suspects = Vec::new();
    for reasons in [&reasons, &routes] {
        for (place, one) in reasons.iter().enumerate() {
            for other in &reasons[..place] {
                suspects.push(vec![one.clone(), unfolder.renamed(other)]);
            }
            let twin = unfolder.renamed(one);
            if let (Some(own), Some(twins)) = (one.variables().first(), twin.variables().first()) {
                let differ = Keyword::Distinct.apply(vec![(*own).clone(), (*twins).clone()]);
                suspects.push(vec![one.clone(), twin, differ]);
            }
        }
    }
    suspects
}

/// At an end, two goal rules of a player hold with different values, or none holds.
fn odd_goals(game: &Game, unfolder: &mut Unfolder) -> Vec<Vec<Expr>> {
    let (terminal, value) = (Keyword::Terminal.apply(Vec::new()), Expr::variable("value"));
    let mut suspects = Vec::new();
    for role in game.players().take(MOST) {
        let goal = Keyword::Goal.apply(vec![game.role_expr(role), value.clone()]);
        let mut rules = unfolder.bodies(&goal, std::slice::from_ref(&value));
        rules.truncate(MOST);
        let denied = rules.iter().map(|(_, body)| not(body.clone()));
        suspects.push([terminal.clone()].into_iter().chain(denied).collect());
        for (place, (one, body)) in rules.iter().enumerate() {
            for (other, other_body) in rules[..place].iter().filter(|other| other.0 != *one) {
                let differ = Keyword::Distinct.apply(vec![one[0].clone(), other[0].clone()]);
                suspects.push(vec![body.clone(), other_body.clone(), differ, terminal.clone()]);
            }
        }
    }
    suspects
}
