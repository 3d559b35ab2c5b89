//! Finds from the rules which arguments of a move name an item drawn from a stock, such as a card.
//!
//! In `(<= (legal random (deal ?r ?s)) (true (deck ?r ?s)))` both arguments come from one fact of the
//! state, so together they name an item. So does an argument of a move that decides what such a stock
//! holds, as when three cards are set aside before the deal. This only guides the order of the
//! variables: a wrong guess costs time and changes no answer.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{Expr, Keyword, Name, Rule, Signature};

/// An argument of a relation, a fluent or a move.
type Argument = (Signature, usize);

#[derive(Default)]
pub struct Stocks {
    /// For each kind of move, the sets of arguments that name an item.
    items: FxHashMap<Signature, Vec<Vec<usize>>>,
    /// Whether a rule draws whole moves.
    pub draws_moves: bool,
}

/// The fluent or move in a literal, or else the literal.
fn subject(literal: &Expr) -> &Expr {
    let wraps = [Keyword::True, Keyword::Next, Keyword::Does, Keyword::Legal];
    let inner = literal.args.last().filter(|_| wraps.iter().any(|&it| literal.is_keyword(it)));
    inner.unwrap_or(literal)
}

/// The variables in a literal's subject, each with the argument that it stands in.
fn arguments(literal: &Expr) -> impl Iterator<Item = (Name, Argument)> {
    let subject = subject(literal);
    subject.args.iter().enumerate().flat_map(move |(place, arg)| {
        arg.variables().into_iter().map(move |it| (it.name, (subject.signature(), place)))
    })
}

/// Adds arguments until `more` finds no new one in any rule.
fn close(
    rules: &[&Rule],
    mut found: FxHashSet<Argument>,
    more: impl Fn(&Rule, &FxHashSet<Argument>) -> Vec<Argument>,
) -> FxHashSet<Argument> {
    loop {
        let before = found.len();
        for rule in rules.iter().chain(rules.iter().rev()) {
            found.extend(more(rule, &found));
        }
        if found.len() == before {
            return found;
        }
    }
}

/// For each literal of a rule, the variables whose values it takes from the state.
fn read_together(rule: &Rule, from_state: &FxHashSet<Argument>) -> Vec<Vec<Name>> {
    let read = |literal: &Expr| match literal.is_keyword(Keyword::True) {
        true => literal.variables().iter().map(|variable| variable.name).collect(),
        false if literal.is_keyword(Keyword::Does) => Vec::new(),
        false => {
            arguments(literal).filter(|it| from_state.contains(&it.1)).map(|it| it.0).collect()
        }
    };
    rule.literals().map(|literal| read(literal.expr)).collect()
}

impl Stocks {
    pub fn of(rules: &[Rule]) -> Stocks {
        let rules: Vec<&Rule> = rules.iter().filter(|rule| !rule.body.is_empty()).collect();
        let from_state = close(&rules, FxHashSet::default(), |rule, found| {
            let read = read_together(rule, found).concat();
            arguments(&rule.head).filter(|it| read.contains(&it.0)).map(|it| it.1).collect()
        });
        let mut stocks = Stocks::default();
        for rule in rules.iter().filter(|rule| rule.head.is_keyword(Keyword::Legal)) {
            let chosen = subject(&rule.head);
            for read in read_together(rule, &from_state) {
                stocks.draws_moves |= chosen.is_variable && read.contains(&chosen.name);
                let places = arguments(&rule.head).filter(|it| read.contains(&it.0));
                stocks.add(chosen.signature(), places.map(|(_, (_, place))| place).collect());
            }
        }
        let single = stocks.items.iter().flat_map(|(&kind, items)| {
            items.iter().filter(|item| item.len() == 1).map(move |item| (kind, item[0]))
        });
        let feeding = close(&rules, single.collect(), |rule, found| {
            let fed: Vec<_> = arguments(&rule.head).filter(|it| found.contains(&it.1)).collect();
            let body = rule.literals().flat_map(|literal| arguments(literal.expr));
            body.filter(|it| fed.iter().any(|head| head.0 == it.0)).map(|it| it.1).collect()
        });
        feeding.into_iter().for_each(|(kind, place)| stocks.add(kind, vec![place]));
        stocks
    }

    /// Sets that overlap become one.
    fn add(&mut self, kind: Signature, mut places: Vec<usize>) {
        if places.is_empty() {
            return;
        }
        let items = self.items.entry(kind).or_default();
        let joined: Vec<_> =
            items.extract_if(.., |it| it.iter().any(|p| places.contains(p))).collect();
        places.extend(joined.concat());
        places.sort_unstable();
        places.dedup();
        items.push(places);
        items.sort();
    }

    pub fn items(&self, kind: Signature) -> &[Vec<usize>] {
        self.items.get(&kind).map_or(&[], Vec::as_slice)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::Analysis;
    use crate::syntax::Source;

    fn items(rules: &str, kind: &str, arity: usize) -> Vec<Vec<usize>> {
        let analysis = Analysis::of(Source::new("game.kif", rules));
        Stocks::of(&analysis.rules).items((Name::new(kind), arity)).to_vec()
    }

    #[test]
    fn arguments_from_one_fact_name_one_item_also_through_a_helper() {
        let rules = "(<= (left ?r ?s) (true (deck ?r ?s ?n)))
            (<= (legal random (deal ?p ?r ?s)) (player ?p) (left ?r ?s))";
        assert_eq!(items(rules, "deal", 3), [[1, 2]]);
    }

    #[test]
    fn a_move_that_decides_the_stock_names_its_items() {
        let rules = "(<= (legal random (hide ?a ?b)) (card ?a) (colour ?b))
            (<= (next (deck ?x)) (card ?x) (not (does random (hide ?x red))))
            (<= (legal random (deal ?x)) (true (deck ?x)))";
        assert_eq!(items(rules, "hide", 2), [[0]]);
    }

    #[test]
    fn a_step_to_a_neighbour_draws_nothing() {
        let rules = "(<= (legal thief (go ?to)) (true (at ?from)) (road ?from ?to))";
        assert_eq!(items(rules, "go", 1), Vec::<Vec<usize>>::new());
    }
}
