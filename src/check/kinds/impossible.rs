//! `never-true`, `never-legal` and `impossible-value`: literals that ask for what no rule gives.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Check;
use crate::check::heads::Heads;
use crate::check::subject::Subject;
use crate::check::values::{Domains, Place};
use crate::syntax::{Diagnostic, Expr, Keyword, Rule, Signature};
use crate::wording::{self, counted_or_no};

pub(super) const CHECK: Check =
    Check::further(&["never-true", "never-legal", "impossible-value", "arity-mismatch"], check)
        .also_on_formulas();

/// How many of the values that would fit a message lists.
const MAX_LISTED: usize = 6;
/// How many comparisons of one rule are checked, since each searches the whole body.
const MAX_COMPARISONS: usize = 200;

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let values = subject.values();
    let legal = Heads::new(subject.rules, subject.rules_for(Keyword::Legal).iter().copied());
    let mut has_giver = FxHashMap::default();
    let mut reported = FxHashSet::default();
    for literal in subject.sound_literals() {
        let (rule, atom) = (&subject.examined[literal.rule], literal.atom);
        // A relation that lacks a definition or a role has its own warning.
        let is_known = Keyword::of(atom.name).is_some_and(|word| !word.is_declaration())
            || (Keyword::of(atom.name).is_none()
                && subject.definitions.contains_key(&atom.signature()));
        if !is_known
            || atom.role_argument().is_some_and(|role| values.excludes(Place::roles(), role))
        {
            continue;
        }
        if let Some((slot, term)) = values.misfits(atom).next() {
            reported.insert(rule.span);
            let warning = misfit(subject, values, rule, atom, slot, term);
            // To ask about a move or a value that never comes up is fair, unless it is misspelt.
            let is_fair =
                warning.fix.is_none() && matches!(warning.code, "impossible-value" | "never-legal");
            found.extend((!(subject.is_typed && is_fair)).then_some(warning));
        } else if !subject.is_typed
            && atom.is_keyword(Keyword::Does)
            && !subject.rules_for(Keyword::Legal).is_empty()
        {
            let gives = |&rule: &usize| values.can_derive(&subject.rules[rule], atom);
            let asked = || Expr { name: Keyword::Legal.name(), ..atom.clone() };
            let is_legal = || legal.matching(&asked()).iter().any(gives);
            if !subject.has_broken_rule && !*has_giver.entry(atom).or_insert_with(is_legal) {
                reported.insert(rule.span);
                let [role, choice] = [0, 1].map(|at| subject.quote(&atom.args[at]));
                let message = format!("no `legal` rule gives {role} the move {choice}");
                found.push(Diagnostic::warning("never-legal", atom.args[1].span, message));
            }
        }
    }
    if subject.is_typed {
        return;
    }
    let produced = values.symbols();
    for rule in subject.sound_rules().filter(|rule| !rule.body.is_empty()) {
        comparisons(subject, values, &produced, rule, found);
        if !reported.contains(&rule.span) {
            joins(subject, values, rule, found);
        }
    }
}

/// `term`, within `atom`, cannot stand at `slot`.
fn misfit(
    subject: &Subject,
    values: &Domains,
    rule: &Rule,
    atom: &Expr,
    slot: Place,
    term: &Expr,
) -> Diagnostic {
    let (name, owner) = (term.name, slot.owner.0);
    let (code, verb) = match atom.keyword() {
        Some(Keyword::True) => ("never-true", "no `init` or `next` rule sets"),
        Some(Keyword::Does) => ("never-legal", "no `legal` rule gives"),
        _ => ("impossible-value", "no rule or fact gives"),
    };
    let is_whole = slot.is_relation && Keyword::of(atom.name).is_some();
    let message = match is_whole {
        true if code == "impossible-value" => format!("no `{owner}` rule gives `{name}`"),
        true => format!("{verb} `{name}`"),
        false => format!("{verb} `{owner}` with `{name}` as argument {}", slot.argument + 1),
    };
    let warning = Diagnostic::warning(code, term.span, message);
    if is_whole && code == "never-true" && subject.definitions.contains_key(&term.signature()) {
        let message = format!("`{name}` is a relation, not a fluent; ask for it without `true`");
        let fixed = subject.written(term);
        return Diagnostic { message, ..warning }.replace("Remove `true`", atom.span, fixed);
    }
    with_suggestion(subject, warning, rule, term, values.at(slot))
}

/// Says what was meant: the rule's variable of that name, a similar value, or one of those that fit.
pub fn with_suggestion(
    subject: &Subject,
    mut warning: Diagnostic,
    rule: &Rule,
    term: &Expr,
    fitting: impl Iterator<Item = Signature>,
) -> Diagnostic {
    if !subject.may_suggest() {
        return warning;
    }
    if let Some(variable) = namesake(rule, term) {
        return warning.suggest(term.span, Some(subject.show(variable)));
    }
    let mut fitting: Vec<_> = fitting.collect();
    let alike = fitting.iter().filter(|(_, arity)| *arity == term.args.len());
    let meant = wording::closest(term.name.key(), alike.map(|&(name, _)| name), |it| it.key());
    if let Some((_, arity)) = fitting.iter().filter(|(name, _)| *name == term.name).min() {
        let (here, there) = (term.args.len(), counted_or_no(*arity, "argument"));
        warning.code = "arity-mismatch";
        warning.message =
            format!("`{}` is given {there}, not {here}, so this never holds", term.name);
    } else if meant.is_none() && fitting.len() <= MAX_LISTED {
        fitting.sort_unstable();
        let names: Vec<_> = fitting.iter().map(|(name, _)| format!("`{name}`")).collect();
        warning.message += &format!("; what can stand here is {}", names.join(", "));
    }
    subject.suggest(warning, term, meant.filter(|&name| name != term.name))
}

/// The variable that a constant would be with a `?`, or with a capital.
fn namesake<'a>(rule: &'a Rule, term: &Expr) -> Option<&'a Expr> {
    let is_namesake = |it: &&Expr| it.name.as_str().eq_ignore_ascii_case(term.name.as_str());
    rule.parts().flat_map(Expr::variables).find(is_namesake).filter(|_| term.args.is_empty())
}

/// A variable that is compared with a constant that it can never be. Authors often exclude a real
/// value to be safe, so only a constant that no head has, or that a variable is named after, counts.
fn comparisons(
    subject: &Subject,
    values: &Domains,
    produced: &FxHashSet<Signature>,
    rule: &Rule,
    found: &mut Vec<Diagnostic>,
) {
    let comparisons = rule.subformulas().filter(|part| part.expr.is_keyword(Keyword::Distinct));
    for comparison in comparisons.take(MAX_COMPARISONS) {
        let (left, right) = (&comparison.expr.args[0], &comparison.expr.args[1]);
        let (variable, term) = if left.is_variable { (left, right) } else { (right, left) };
        if !variable.is_variable || term.is_variable || values.can_be(rule, variable.name, term) {
            continue;
        }
        if produced.contains(&term.signature()) && namesake(rule, term).is_none() {
            continue;
        }
        let all = values.of_variable(rule, variable.name).unwrap_or_default();
        if !all.is_empty() {
            let [variable, shown] = [variable, term].map(|it| subject.quote(it));
            let message = format!("{variable} is never {shown}, so this test is idle");
            let warning = Diagnostic::warning("impossible-value", term.span, message);
            found.push(with_suggestion(subject, warning, rule, term, all.into_iter()));
        }
    }
}

/// A variable in two places that have no value in common, as when arguments are swapped.
fn joins(subject: &Subject, values: &Domains, rule: &Rule, found: &mut Vec<Diagnostic>) {
    let mut first: FxHashMap<_, Vec<(Place, &Expr)>> = FxHashMap::default();
    let mut reported = FxHashSet::default();
    for atom in rule.body.iter().filter(|it| it.is_atom()) {
        for (slot, variable) in values.closed_variables(atom) {
            let earlier = first.entry(variable.name).or_default();
            let apart = earlier.iter().find(|(other, _)| values.are_disjoint(slot, *other));
            if let Some((_, other)) = apart.filter(|_| reported.insert(variable.name)) {
                let message = format!(
                    "no value of {} fits both of its places, so this rule never fires; \
                    are the arguments in the right order?",
                    subject.quote(variable)
                );
                let warning = Diagnostic::warning("impossible-value", variable.span, message);
                found.push(warning.see(other.span, "its other place"));
            }
            if earlier.iter().all(|(other, _)| *other != slot) {
                earlier.push((slot, variable));
            }
        }
    }
}
