//! What a counter is: a fluent whose next value a rule looks up from its present one.
//!
//! In `(<= (next (score ?p ?n)) (true (score ?p ?m)) (succ ?m ?n))` the last argument of `score`
//! counts along the [`Chain`] `succ`. The arguments before it are its *key*.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::role_guard;
use crate::syntax::{Expr, Keyword, Name, Rule, Signature};
pub use crate::tables::numbered;

/// A rule that moves a counter on.
pub struct Update<'a> {
    /// The fluent as the rule sets it, and as it reads it.
    pub new: &'a Expr,
    pub old: &'a Expr,
    /// The condition that leads from the old value to the new one.
    pub link: &'a Expr,
}

impl<'a> Update<'a> {
    pub fn of(rule: &'a Rule) -> Option<Update<'a>> {
        let new = rule.head.fluent().filter(|_| rule.head.is_keyword(Keyword::Next))?;
        let to = new.args.last().filter(|it| it.is_variable)?;
        let reads = rule.body.iter().filter(|it| it.is_keyword(Keyword::True));
        reads.map(|it| &it.args[0]).filter(|it| it.signature() == new.signature()).find_map(|old| {
            let from = old.args.last().filter(|it| it.is_variable && *it != to)?;
            let links = |it: &&Expr| {
                it.keyword().is_none() && it.args.contains(from) && it.args.contains(to)
            };
            Some(Update { new, old, link: rule.body.iter().find(links)? })
        })
    }

    /// The values in the order in which this rule runs through them, if a table gives them.
    pub fn values(&self, rules: &[Rule]) -> Option<Vec<Name>> {
        let mut values = Chain::of(rules, self.link.signature())?.values;
        if self.link.args.first() != self.old.args.last() {
            values.reverse();
        }
        Some(values)
    }

    /// The `init` that starts the counter at a value, for each key that the rule provides for.
    pub fn start(&self, rule: &Rule, rules: &[Rule], value: Name) -> Option<Rule> {
        let mut fluent = self.old.without_spans();
        *fluent.args.last_mut()? = Expr { name: value, ..Expr::default() };
        let domain = |key: &Expr| {
            let mut own = rule.body.iter().filter(|it| it.args == std::slice::from_ref(key));
            let listed = own.find(|it| rows(rules, it.signature()).is_some());
            let is_role = rule.literals().any(|it| it.expr.role_argument() == Some(key));
            listed.map(Expr::without_spans).or_else(|| is_role.then(|| role_guard(key)))
        };
        let body = fluent.variables().into_iter().map(domain).collect::<Option<_>>()?;
        Some(Rule::generated(Keyword::Init.apply(vec![fluent]), body))
    }
}

/// The likeliest `init` for a fluent that rules only keep or change: a counter starts where its
/// table does, and anything else as the first rule expects to find it.
pub fn missing_init(rules: &[Rule], fluent: Signature) -> Option<Rule> {
    let sets = |rule: &&Rule| rule.head.fluent().is_some_and(|it| it.signature() == fluent);
    let counted = rules.iter().filter(sets).find_map(|rule| {
        let update = Update::of(rule)?;
        update.start(rule, rules, *update.values(rules)?.first()?)
    });
    counted.or_else(|| {
        let reads = rules.iter().filter(sets).flat_map(|rule| &rule.body).filter_map(Expr::fluent);
        let read = reads.into_iter().find(|it| it.signature() == fluent)?;
        let head = Keyword::Init.apply(vec![read.without_spans()]);
        read.is_ground().then(|| Rule::generated(head, Vec::new()))
    })
}

/// The rule after which a new `init` belongs: the last there is, or else one that sets the fluent.
pub fn place_for_init(rules: &[Rule], fluent: Signature) -> Option<usize> {
    let last = |is_wanted: &dyn Fn(&Expr) -> bool| {
        rules.iter().rposition(|rule| !rule.span.is_generated() && is_wanted(&rule.head))
    };
    last(&|head| head.is_keyword(Keyword::Init))
        .or_else(|| last(&|head| head.fluent().is_some_and(|it| it.signature() == fluent)))
}

/// The facts of a relation that has no other rules.
pub fn rows(rules: &[Rule], relation: Signature) -> Option<Vec<&Expr>> {
    let own = rules.iter().filter(|rule| rule.head.signature() == relation);
    let rows =
        own.map(|rule| (rule.body.is_empty() && rule.head.is_ground()).then_some(&rule.head));
    rows.collect::<Option<Vec<_>>>().filter(|rows| !rows.is_empty())
}

/// A table of pairs that lines its values up, as `succ` does. The last may lead back to the first.
pub struct Chain {
    pub values: Vec<Name>,
}

impl Chain {
    pub fn of(rules: &[Rule], relation: Signature) -> Option<Chain> {
        Chain::of_rows(&rows(rules, Some(relation).filter(|it| it.1 == 2)?)?)
    }

    pub fn of_rows(rows: &[&Expr]) -> Option<Chain> {
        let pair = |row: &&Expr| match &row.args[..] {
            [from, to] if from.args.is_empty() && to.args.is_empty() => Some((from.name, to.name)),
            _ => None,
        };
        let pairs: Vec<(Name, Name)> = rows.iter().map(pair).collect::<Option<_>>()?;
        let mut after = FxHashMap::default();
        // A last row such as `(succ 9 9)` only makes a counter stay at its end.
        for &(from, to) in pairs.iter().filter(|(from, to)| from != to) {
            if after.insert(from, to).is_some_and(|other| other != to) {
                return None;
            }
        }
        let later: FxHashSet<Name> = after.values().copied().collect();
        let first = pairs.iter().find(|it| !later.contains(&it.0)).or(pairs.first())?.0;
        let is_forked = later.len() < after.len();
        let onward = |value: &Name| after.remove(value).filter(|&it| it != first);
        let values = std::iter::successors(Some(first), onward).collect();
        (!is_forked && after.is_empty()).then_some(Chain { values })
    }
}

/// The name whose number is so much higher.
pub fn renumbered(name: Name, by: i64) -> Option<Name> {
    let (stem, number) = numbered(name)?;
    (number + by >= 0).then(|| Name::new(&format!("{stem}{}", number + by)))
}
