//! `kept-for-another-role` and `two-values`: a fact that stays although a move should end it.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Check;
use crate::check::counters::{self, Update};
use crate::check::frames;
use crate::check::subject::Subject;
use crate::syntax::unify::{fit, unifies};
use crate::syntax::{Diagnostic, Expr, Formula, Keyword, Rule, Signature};

pub(super) const CHECK: Check = Check::further(&["kept-for-another-role", "two-values"], check);

/// The rules for one fluent are compared in pairs, so more than this are taken to be generated.
const MAX_SETTERS: usize = 50;
/// A game in which so many counters keep their old values means each as "at least".
const HABIT: usize = 3;
/// Fewer rows count up by chance.
const LEAST_STEPS: usize = 4;

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let setting = || subject.rules_for(Keyword::Next).iter().map(|&it| &subject.rules[it]);
    if subject.has_broken_rule {
        return;
    }
    let keeps = |rule: &&Rule| frames::only_keeps(&rule.head.args[0], &rule.body, &|_| Vec::new());
    let read = setting().filter(keeps).flat_map(|rule| &rule.body).map(Expr::signature);
    let helpers: FxHashSet<Signature> = read.collect();
    let helping = subject.rules.iter().filter(|it| helpers.contains(&it.head.signature()));
    if subject.rules_for(Keyword::Role).len() > 1 {
        found.extend(setting().filter(keeps).chain(helping).filter_map(|it| any_role(subject, it)));
    }
    let mut setters: FxHashMap<Signature, Vec<&Rule>> = FxHashMap::default();
    setting().for_each(|rule| setters.entry(rule.head.args[0].signature()).or_default().push(rule));
    let few = setters.values().filter(|rules| rules.len() <= MAX_SETTERS);
    let doubled: Vec<_> = few
        .filter_map(|rules| two_values(subject, rules).or_else(|| fork(subject, rules)))
        .collect();
    if doubled.len() < HABIT {
        found.extend(doubled);
    }
}

/// The argument whose values a condition only lists: it reads a table, and shares no other with its rule.
fn listed_column(subject: &Subject, rule: &Rule, condition: &Expr) -> Option<usize> {
    let others = || rule.parts().filter(|&it| it != condition).flat_map(Expr::variables);
    let is_shared = |arg: &Expr| others().any(|it| arg.variables().contains(&it));
    let column = condition.args.iter().positions(is_shared).exactly_one().ok()?;
    (condition.args[column].is_variable && subject.is_table(condition.signature()))
        .then_some(column)
}

/// A condition that some role did not make a move, where nothing says which role.
fn any_role(subject: &Subject, rule: &Rule) -> Option<Diagnostic> {
    let uses = |variable: &Expr| {
        let telling = rule.parts().filter(|it| listed_column(subject, rule, it).is_none());
        telling.flat_map(Expr::variables).filter(|&it| it == variable).count()
    };
    let lists = |role: &Expr| {
        let own = |it| {
            Some((it, listed_column(subject, rule, it)?)).filter(|(it, at)| it.args[*at] == *role)
        };
        let (table, column) = rule.body.iter().find_map(own)?;
        let rows =
            subject.definitions[&table.signature()].iter().map(|&it| &subject.rules[it].head);
        Some(rows.filter(|row| unifies(row, table)).map(|row| &row.args[column]).unique().count())
    };
    let (condition, role, avoided) = rule.body.iter().find_map(|condition| {
        let (role, avoided) = match condition.formula() {
            Formula::Not(does) if does.is_keyword(Keyword::Does) => {
                lists(&does.args[0]).map(|_| (&does.args[0], &does.args[1]))?
            }
            Formula::Atom(does) if does.is_keyword(Keyword::Does) => {
                let made = Some(&does.args[1]).filter(|it| it.is_variable && uses(it) == 2)?;
                let test = rule
                    .body
                    .iter()
                    .find(|it| it.is_keyword(Keyword::Distinct) && it.args.contains(made))?;
                // To be other than idle is to be the role that moves.
                (&does.args[0], test.args.iter().find(|it| !it.args.is_empty())?)
            }
            _ => return None,
        };
        let is_anyone = role.is_variable && uses(role) == 1 && lists(role) != Some(1);
        is_anyone.then_some((condition, role, avoided))
    })?;
    let message = format!(
        "this holds if any one role does not play {}, so the fact is kept even when another does; \
        name the role {}, or put `not` around a relation that says that someone plays it",
        subject.quote(avoided),
        subject.quote(role)
    );
    Some(Diagnostic::warning("kept-for-another-role", condition.span, message))
}

/// Two rules that give a counter different values, of which one fires whenever the other does.
fn two_values(subject: &Subject, setters: &[&Rule]) -> Option<Diagnostic> {
    let counts = |rule: &&Rule| Update::of(rule).is_some_and(|it| is_function(subject, &it));
    let counter = &setters.iter().copied().find(counts)?.head.args[0];
    let starts = subject.rules_for(Keyword::Init).iter().map(|&it| &subject.rules[it].head.args[0]);
    let starts: Vec<_> = starts.filter(|it| it.signature() == counter.signature()).collect();
    let keys: FxHashSet<_> = starts.iter().map(|it| key(it)).collect();
    if starts.is_empty() || keys.len() < starts.len() {
        return None;
    }
    let mut pairs = setters.iter().flat_map(|wide| setters.iter().map(move |it| (*wide, *it)));
    let (wide, narrow) = pairs.find(|&(wide, narrow)| {
        let differ = match (Update::of(wide), is_frame(wide)) {
            (_, true) => {
                is_for_any_value(wide)
                    && !is_frame(narrow)
                    && (counts(&narrow) || !reads_itself(narrow))
            }
            (Some(_), _) => counts(&wide) && is_for_any_value(narrow),
            _ => false,
        };
        differ && fires_with(subject, wide, narrow)
    })?;
    let verb = if is_frame(wide) { "keeps" } else { "moves on" };
    let message = format!(
        "this rule {verb} `{}` even when another gives it a different value, so it comes to hold two",
        counter.name
    );
    let warning = Diagnostic::warning("two-values", wide.head.span, message);
    Some(warning.see(narrow.head.span, "the other value"))
}

/// A row that gives a counter a second successor, in a table whose other rows count up by one.
fn fork(subject: &Subject, setters: &[&Rule]) -> Option<Diagnostic> {
    let follows_freely = |rule: &&Rule| {
        let update =
            Update::of(rule).filter(|it| it.link.args.len() == 2 && rule.body.len() == 2)?;
        let rows = counters::rows(subject.rules, update.link.signature())?;
        let is_step =
            |row: &&Expr| counters::renumbered(row.args[0].name, 1) == Some(row.args[1].name);
        let (steps, odd): (Vec<_>, Vec<_>) = rows.into_iter().partition(is_step);
        let from = usize::from(update.link.args.first() != update.old.args.last());
        let odd = odd.into_iter().exactly_one().ok().filter(|_| steps.len() >= LEAST_STEPS)?;
        let step = steps.into_iter().find(|it| it.args[from] == odd.args[from])?;
        let message = format!(
            "this row gives {} a second successor, so `{}` comes to hold two values",
            subject.quote(&odd.args[from]),
            update.new.name
        );
        Some(Diagnostic::warning("two-values", odd.span, message).see(step.span, "the other value"))
    };
    setters.iter().find_map(follows_freely)
}

fn key(fluent: &Expr) -> &[Expr] {
    fluent.args.split_last().map_or(&[], |(_, key)| key)
}

/// Whether an update gives one new value. One that follows the edges of a graph spreads a set.
fn is_function(subject: &Subject, update: &Update) -> bool {
    let rules = subject.definitions.get(&update.link.signature()).into_iter().flatten();
    let rows = || rules.clone().map(|&it| &subject.rules[it].head);
    let at = update.link.args.iter().position(|it| Some(it) == update.new.args.last());
    let mut given = FxHashMap::default();
    let mut is_settled = |row: &Expr, at: usize| {
        let others = [&row.args[..at], &row.args[at + 1..]].concat();
        *given.entry(others).or_insert_with(|| row.args[at].clone()) == row.args[at]
    };
    key(update.new) == key(update.old)
        && at.is_some_and(|at| rows().filter(|row| row.is_ground()).all(|row| is_settled(row, at)))
}

fn is_frame(rule: &Rule) -> bool {
    rule.body.iter().any(|it| it.fluent() == rule.head.fluent())
}

fn reads_itself(rule: &Rule) -> bool {
    let own = rule.head.args[0].signature();
    rule.literals().filter_map(|it| it.expr.fluent()).any(|it| it.signature() == own)
}

/// Whether a rule keeps or resets a counter wherever it stands, and not just at its table's end.
fn is_for_any_value(rule: &Rule) -> bool {
    let Some(value) = rule.head.args[0].args.last() else { return false };
    let uses = rule.parts().flat_map(Expr::variables).filter(|&it| it == value).count();
    if is_frame(rule) { uses == 2 } else { !reads_itself(rule) }
}

/// Whether the conditions of `narrow` bring those of `wide` with them, for the same key.
fn fires_with(subject: &Subject, wide: &Rule, narrow: &Rule) -> bool {
    // The narrow rule's variables stand for values of which nothing else is known.
    let fixed = |expr: &Expr| expr.substitute(&|name| Some(Expr::symbol(&format!("?{name}"))));
    let keyed = |rule: &Rule| Expr::apply("key", key(&rule.head.args[0]).to_vec());
    let Some(values) = fit(&fixed(&keyed(narrow)), &keyed(wide), &wide.body) else { return false };
    let given: Vec<Expr> = narrow.body.iter().map(fixed).collect();
    let update = Update::of(wide);
    let is_own = |condition: &Expr| match &update {
        Some(update) => condition == update.link || condition.fluent() == Some(update.old),
        None => condition.fluent() == wide.head.fluent(),
    };
    let follows = |condition: Expr| match condition.formula() {
        Formula::Not(other) if other.is_keyword(Keyword::Does) => given.iter().any(|it| {
            it.is_keyword(Keyword::Does)
                && it.args[0] == other.args[0]
                && it.args[1].signature() != other.args[1].signature()
                && !it.args[1].name.as_str().starts_with('?')
                && !other.args[1].is_variable
        }),
        _ => given.iter().any(|it| unifies(it, &condition)),
    };
    let lists_key = |it: &Expr| {
        listed_column(subject, wide, it)
            .is_some_and(|at| wide.head.variables().contains(&&it.args[at]))
    };
    let further = wide.body.iter().filter(|it| !is_own(it) && !lists_key(it));
    further.map(|it| values.fill(it)).all(follows)
}

#[cfg(test)]
mod tests {
    use crate::check::tests::check;

    #[test]
    fn a_frame_rule_must_say_which_role_did_not_move() {
        let frame = |rest: &str| format!("(<= (next (coin ?s)) (true (coin ?s)) {rest})");
        let denial = "(not (does ?p (call ?s)))";
        let found = format!("kept-for-another-role: {denial}");
        check(&frame(&format!("(role ?p) {denial}")), &[&found]);
        check(
            &format!("{} (<= (unsaid ?s) (side ?s) (player ?p) {denial})", frame("(unsaid ?s)")),
            &[&found],
        );
        check(
            &frame("(does ?p ?m) (distinct ?m (call ?s))"),
            &["kept-for-another-role: (does ?p ?m)"],
        );
        check(&frame(&format!("(knows ?p (shows ?s)) (role ?p) {denial}")), &[]);
        check(&frame("(not (does ann (call ?s)))"), &[]);
        let teams = "(team ann red) (team bob red) (team bob blue)";
        check(&(frame(&format!("(team ?p red) {denial}")) + teams), &[&found]);
        check(&(frame(&format!("(team ?p blue) {denial}")) + teams), &[]);
        check(&(frame(&format!("(bet ?p ?s) {denial}")) + "(bet ann heads) (bet bob tails)"), &[]);
        check(&format!("(<= (next over) (side ?s) (role ?p) {denial})"), &[]);
    }

    #[test]
    fn a_counter_that_is_kept_or_reset_while_it_counts_is_found() {
        let counter = "(init (n 0)) (succ 0 1) (succ 1 2) (<= terminal (true (n 2)))
            (<= (next (n ?b)) (true (n ?a)) (succ ?a ?b)";
        let calling = format!("{counter} (does ann (call heads)))");
        let kept = |unless: &str| format!("{calling} (<= (next (n ?a)) (true (n ?a)) {unless})");
        check(&kept(""), &["two-values: (next (n ?a))"]);
        check(&kept("(not (does ann wait))"), &["two-values: (next (n ?a))"]);
        check(&kept("(does ann wait)"), &[]);
        check(&(kept("(does ann (call ?s)) (back ?s)") + "(back tails)"), &[]);
        check(&kept("(not (does ann (call heads)))"), &[]);
        check(
            &format!("{counter}) (<= (next (n 0)) (does ann wait))"),
            &["two-values: (next (n ?b))"],
        );
        check(&format!("{counter}) (<= (next (n 0)) (true (n 2)))"), &[]);
        check(&format!("{} (succ 0 2)", kept("")), &[]);
        let longer = format!("{counter}) (succ 2 3) (succ 3 4)");
        check(&format!("{longer} (succ 1 3)"), &["two-values: (succ 1 3)"]);
        check(&format!("{longer} (succ 4 0)"), &[]);
    }
}
