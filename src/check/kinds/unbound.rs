//! `unbound-variable`, `implicit-role`, `implicit-any` and `too-many-branches`.

use rustc_hash::FxHashSet;

use super::Check;
use super::{keywords, misread};
use crate::check::scope::{Loose, Reading, binds, role_guard};
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Expr, Fix, Formula, Name, Notation, Rule, Severity, Span};
use crate::syntax::{Keyword, show_rule_like};
use crate::wording;

pub(super) const CHECK: Check =
    Check::essential(&["unbound-variable", "implicit-role", "implicit-any"], check);

/// Each report searches its rule.
const MAX_PER_RULE: usize = 50;

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let Some(dependencies) = subject.dependencies() else { return };
    let is_used = dependencies.used_in_play();
    let mut last_fact = None;
    let by_rule = subject.scoping.loose.chunk_by(|one, other| one.rule == other.rule);
    for Loose { rule: index, variable, reading } in by_rule.flat_map(worst) {
        let rule = &subject.rules[*index];
        let is_literal = rule.head == *variable || rule.literals().any(|it| it.expr == variable);
        if rule.broken || is_literal || keywords::is_at_fault(subject, *index) {
            continue;
        }
        // A role that ranges over the roles would define itself.
        let is_circular = rule.head.is_keyword(Keyword::Role)
            && !rule.head.is_ground()
            && *reading == Reading::Role;
        let reading = if is_circular { &Reading::Unbound } else { reading };
        let is_fact = rule.body.is_empty() && *reading == Reading::Unbound;
        if is_fact && last_fact.replace(index) == Some(index) {
            continue;
        }
        let mut diagnostic = match reading {
            Reading::Role => implicit_role(subject, rule, variable),
            // In infix notation, `_` is how one says "no value".
            Reading::Any if is_blank(subject, variable) => continue,
            Reading::Any => implicit_any(subject, rule, variable),
            Reading::Unbound if is_fact => in_fact(subject, *index, variable),
            Reading::Unbound => unbound(subject, rule, variable),
            Reading::TooManyBranches => {
                let message = "the `or`s of this rule bind its variables in too many \
                    combinations; give some of them relations of their own";
                Diagnostic::error("too-many-branches", variable.span, message)
            }
        };
        if *reading == Reading::Unbound && !is_used(*index) {
            diagnostic.severity = Severity::Warning;
            diagnostic.message += " (play never uses this rule)";
        }
        found.push(diagnostic);
    }
}

/// One rule's variables or, if it has very many, the first of those that stop the game.
fn worst(loose: &[Loose]) -> Vec<&Loose> {
    let mut loose: Vec<_> = loose.iter().collect();
    loose.sort_by_key(|it| matches!(it.reading, Reading::Role | Reading::Any));
    loose.truncate(MAX_PER_RULE);
    loose
}

fn is_blank(subject: &Subject, variable: &Expr) -> bool {
    subject.notation == Notation::Infix && variable.name.as_str().starts_with('_')
}

fn implicit_role(subject: &Subject, rule: &Rule, variable: &Expr) -> Diagnostic {
    let literal = role_guard(variable);
    let (name, shown) = (subject.quote(variable), subject.show(&literal));
    let message = format!("nothing binds {name}, so it ranges over the roles; add `{shown}`");
    let warning = Diagnostic::warning("implicit-role", variable.span, message);
    if variable.name.as_str() == "_" && subject.notation == Notation::Infix {
        let message = "nothing binds this `_`, so it ranges over the roles; \
            name it, and bind it with `role`";
        return Diagnostic { message: message.to_owned(), ..warning };
    }
    let (span, text) = with_first_literal(subject, rule, &shown);
    warning.replace(format!("Add `{shown}`"), span, text)
}

/// The edit that starts a rule's body with the literal `shown`.
fn with_first_literal(subject: &Subject, rule: &Rule, shown: &str) -> (Span, String) {
    let head = subject.text(rule.head.span);
    match (rule.body.first(), subject.notation) {
        (None, Notation::Prefix) => (rule.span, format!("(<= {head} {shown})")),
        (None, Notation::Infix) => (rule.head.span.after(), format!(" :- {shown}")),
        (Some(first), notation) => {
            let before = subject.text(Span { end: first.span.start, ..rule.span });
            let gap = before.rfind('\n').map_or(" ", |at| &before[at..]);
            let gap = if gap.trim().is_empty() { gap } else { " " };
            let own = subject.text(first.span);
            let is_open_or = matches!(first.formula(), Formula::Or(_)) && rule.body.len() == 1;
            let text = match notation {
                Notation::Prefix => format!("{shown}{gap}{own}"),
                Notation::Infix if is_open_or => format!("{shown},{gap}({own})"),
                Notation::Infix => format!("{shown},{gap}{own}"),
            };
            (first.span, text)
        }
    }
}

fn implicit_any(subject: &Subject, rule: &Rule, variable: &Expr) -> Diagnostic {
    let message = format!(
        "{} occurs only under `not`, so this reads \"for no value\"; \
        standard GDL needs a helper relation for that",
        subject.quote(variable)
    );
    let warning = Diagnostic::warning("implicit-any", variable.span, message);
    Diagnostic {
        fix: subject.may_suggest().then(|| helper(subject, rule, variable)).flatten(),
        ..warning
    }
}

/// Moves the negated formula into a rule of its own, whose head has its other variables.
fn helper(subject: &Subject, rule: &Rule, variable: &Expr) -> Option<Fix> {
    let parts = rule.subformulas().map(|part| part.expr);
    let negated: Vec<_> = (parts.filter(|it| it.is_keyword(Keyword::Not)))
        .map(|not| &not.args[0])
        .filter(|inner| inner.span.contains(variable.span))
        .collect();
    let (&inner, around) = negated.split_last()?;
    let shared: Vec<_> = around.iter().flat_map(|outer| binds(outer)).collect();
    let is_own = |it: &&Loose| {
        it.reading == Reading::Any
            && std::ptr::eq(&subject.rules[it.rule], rule)
            && !shared.contains(&it.variable.name)
    };
    let loose = subject.scoping.loose.iter().filter(is_own);
    let mut seen: FxHashSet<_> = loose.map(|it| it.variable.name).collect();
    let kept: Vec<_> =
        inner.variables().into_iter().filter(|it| seen.insert(it.name)).cloned().collect();
    let bound = binds(inner);
    if shared.contains(&variable.name) || !kept.iter().all(|it| bound.contains(&it.name)) {
        return None;
    }
    let atom = inner.literals().map(|it| it.expr).find(|it| it.variables().contains(&variable))?;
    let about = atom.args.last().filter(|it| atom.keyword().is_some() && !it.is_variable);
    let start = if inner.is_keyword(Keyword::Knows) { "knows_which" } else { "some" };
    let stem = format!("{start}_{}", about.unwrap_or(atom).name);
    let is_free = |name: &String| {
        let name = Name::new(name);
        subject.definitions.keys().all(|&(other, _)| other != name)
            && subject.literals.iter().all(|literal| literal.atom.name != name)
    };
    let mut names = std::iter::once(stem.clone()).chain((2..).map(|n| format!("{stem}{n}")));
    let head = Expr::apply(&names.find(is_free)?, kept);
    let call = subject.show(&head);
    let body =
        if inner.is_keyword(Keyword::And) { inner.args.clone() } else { vec![inner.clone()] };
    let added = Rule::generated(head, body);
    // The new rule goes before this one, which leaves a comment at its end in place.
    let before = rule.span.before();
    let title = format!("Add the helper `{}`", added.head.name);
    let added =
        show_rule_like(&added, subject.sources[usize::from(rule.span.file.0)].text()) + "\n";
    let is_grouped =
        subject.text(inner.span).starts_with('(') && subject.notation == Notation::Infix;
    let call = if is_grouped { format!("({call})") } else { call };
    Some(Fix { title, edits: vec![(before, added), (inner.span, call)] })
}

fn in_fact(subject: &Subject, index: usize, variable: &Expr) -> Diagnostic {
    let (rule, name) = (&subject.rules[index], subject.quote(variable));
    let error = |message| Diagnostic::error("unbound-variable", variable.span, message);
    let has_arrow = subject.notation == Notation::Prefix && rule.span != rule.head.span;
    let is_literal =
        |arg: &Expr| arg.keyword().is_some() || subject.definitions.contains_key(&arg.signature());
    if has_arrow && rule.head.args.iter().any(|arg| !arg.is_variable && is_literal(arg)) {
        return error(format!(
            "this rule has no body to bind {name}; does its head's `)` come too late?"
        ));
    }
    if let Some((first, fix)) = misread::cut_off_body(subject, index) {
        let error =
            error(format!("this rule's `)` comes before its body, so nothing binds {name}"));
        return Diagnostic { fix: Some(fix), ..error.see(first, "read as a fact") };
    }
    let start = match has_arrow {
        true => format!("this rule has no body to bind {name}"),
        false => format!("a fact cannot hold the variable {name}"),
    };
    let error = match subject.may_suggest().then(|| domain(subject, &rule.head, variable)).flatten()
    {
        Some(literal) => {
            let shown = subject.show(&literal);
            let (span, text) = with_first_literal(subject, rule, &shown);
            error(format!("{start}; bind it with a condition such as `{shown}`")).replace(
                format!("Add `{shown}`"),
                span,
                text,
            )
        }
        None if has_arrow => {
            error(format!("{start}; bind it with a condition that lists its values"))
        }
        None => error(format!("{start}; write a constant, or a rule")),
    };
    misread::explain(subject, index, error)
}

/// A condition that lists the values of a head's variable: the one that a reader of the head puts
/// on the same argument.
fn domain(subject: &Subject, head: &Expr, variable: &Expr) -> Option<Expr> {
    let readers = subject.literals.iter().filter(|it| it.atom.signature() == head.signature());
    let listing = readers.into_iter().find_map(|reader| {
        let given = reader.atom.args.iter().zip(&head.args).filter(|(_, own)| *own == variable);
        let given: Vec<_> = given.map(|(given, _)| given).collect();
        subject.rules[reader.rule].body.iter().find(|literal| {
            matches!(&literal.args[..], [only] if only.is_variable && given.contains(&only))
                && subject.is_table(literal.signature())
        })
    })?;
    Some(Expr { name: listing.name, args: vec![variable.clone()], ..Expr::default() })
}

fn unbound(subject: &Subject, rule: &Rule, variable: &Expr) -> Diagnostic {
    let name = subject.quote(variable);
    let error = |message| Diagnostic::error("unbound-variable", variable.span, message);
    let mentions = |expr: &Expr| expr.variables().contains(&variable);
    let lacking = rule.subformulas().find_map(|part| match part.expr.formula() {
        Formula::Or(branches) if branches.iter().any(|it| mentions(it) && it.is_atom()) => {
            branches.iter().find(|branch| !mentions(branch))
        }
        _ => None,
    });
    if let Some(branch) = lacking {
        return error(format!(
            "{name} gets a value in only some branches of the `or`; bind it in all"
        ))
        .see(branch.span, format!("this branch does not bind {name}"));
    }
    let others: Vec<_> = rule.body.iter().flat_map(Expr::variables).collect();
    let others = || others.iter().copied().filter(|other| *other != variable);
    match wording::closest(variable.name.key(), others(), |other| other.name.key()) {
        Some(meant) => {
            let meant = Some(subject.show(meant));
            error(format!("nothing binds {name}")).suggest(variable.span, meant)
        }
        None => error(format!(
            "nothing binds {name}; it must occur in a literal of the body \
            that is neither negated nor a comparison"
        )),
    }
}

#[cfg(test)]
mod tests {
    use crate::check::tests::{check, check_fix, message, related};

    #[test]
    fn not_knowing_which_gets_its_helper() {
        check_fix(
            "(<= (legal ?p ask) (player ?p) (not (knows ?p (shows ?s))))",
            "implicit-any: ?s",
            "(<= (knows_which_shows ?p) (knows ?p (shows ?s)))\n\
            (<= (legal ?p ask) (player ?p) (not (knows_which_shows ?p)))",
        );
        check_fix(
            "terminal :- true(over) ; knows(bob, not knows(ann, true(coin(S)))).",
            "implicit-any: S",
            "knows_which_coin :- knows(ann, true(coin(S))).\n\
            terminal :- true(over) ; knows(bob, not knows_which_coin).",
        );
    }

    #[test]
    fn a_parenthesis_is_blamed_only_if_the_head_holds_a_literal() {
        let reader = "(<= terminal (side ?t) (alike ?t heads))";
        check_fix(
            &format!("(<= (alike ?s ?s)) {reader}"),
            "error unbound-variable: ?s",
            &format!("(<= (alike ?s ?s) (side ?s)) {reader}"),
        );
        assert!(message("(<= (init (pair ?s ?s)))").ends_with("lists its values"));
        assert!(message("(<= (shows ?s (side ?s)))").contains("come too late?"));
    }

    #[test]
    fn variables_must_be_bound_where_play_needs_them() {
        check("(<= (next (coin ?t)) (true start))", &["error unbound-variable: ?t"]);
        check("(<= terminal (side ?s) (distinct ?s ?t))", &["error unbound-variable: ?t"]);
        check("(role ?r)", &["error unbound-variable: ?r"]);
        check("(init (pair ?x ?y))", &["error unbound-variable: ?x"]);
        let branch = "(<= (next (coin ?s)) (or (true (coin ?s)) (true start)))";
        assert_eq!(related(branch), ["(true start)"]);
        check("(same ?x ?x)", &["unused-relation: (same ?x ?x)", "unbound-variable: ?x"]);
        check("(<= terminal (p a b)) (p a b) (<= (p b ?x) (true over))", &["unbound-variable: ?x"]);
        // K holds every instance of `shows`.
        check("(<= (shows (odd ?x)) (true over))", &["error unbound-variable: ?x"]);
        check_fix(
            "(<= (next (coin ?sied)) (side ?side))",
            "error unbound-variable: ?sied",
            "(<= (next (coin ?side)) (side ?side))",
        );
    }

    #[test]
    fn loose_variables_run_with_a_fix() {
        check_fix("(legal ?r nap)", "implicit-role: ?r", "(<= (legal ?r nap) (role ?r))");
        check_fix(
            "(<= (legal ?r nap)\n  (true over))",
            "implicit-role: ?r",
            "(<= (legal ?r nap)\n  (role ?r)\n  (true over))",
        );
        check_fix("legal(R, nap).", "implicit-role: R", "legal(R, nap) :- role(R).");
        check_fix(
            "legal(R, nap) :- true(over) ; true(start).",
            "implicit-role: R",
            "legal(R, nap) :- role(R), (true(over) ; true(start)).",
        );
        check_fix(
            "(<= (next over) (player ?p) (not (does ?p (call ?s))))",
            "implicit-any: ?s",
            "(<= (some_call ?p) (does ?p (call ?s)))\n(<= (next over) (player ?p) (not (some_call ?p)))",
        );
        check_fix(
            "terminal :- not(true(coin(S))).",
            "implicit-any: S",
            "some_coin :- true(coin(S)).\nterminal :- not(some_coin).",
        );
        check("terminal :- not true(coin(_)).", &[]);
    }
}
