//! `unbound-variable`, `implicit-role`, `implicit-any` and `too-many-branches`.

use crate::check::dependencies::Dependencies;
use crate::check::scope::{Loose, Reading};
use crate::check::similar;
use crate::check::subject::{Subject, each_formula};
use crate::syntax::{Diagnostic, Expr, Fix, Formula, Name, Notation, Rule, Severity, Span};
use crate::syntax::{keyword, show_rule};

pub fn check(subject: &Subject, dependencies: &Dependencies, found: &mut Vec<Diagnostic>) {
    let is_used = dependencies.used_in_play();
    for Loose { rule: index, variable, reading } in &subject.scoping.loose {
        let rule = &subject.rules[*index];
        let is_literal = |it: &&Expr| it.span == variable.span && it.is_variable;
        let mut atoms = vec![&rule.head];
        each_formula(&rule.body, &mut |expr| atoms.push(expr));
        if rule.broken || atoms.iter().any(is_literal) || is_misplaced(rule) {
            continue;
        }
        let mut diagnostic = match reading {
            Reading::Role => implicit_role(subject, rule, variable),
            // In infix notation, `_` is how one says "no value".
            Reading::Any if is_blank(subject, variable) => continue,
            Reading::Any => implicit_any(subject, rule, variable),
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

/// A keyword with the wrong arguments has its own error, which may be the cause.
fn is_misplaced(rule: &Rule) -> bool {
    keyword(rule.head.name)
        .is_some_and(|word| !word.is_declaration && !word.arities.contains(&rule.head.args.len()))
}

fn is_blank(subject: &Subject, variable: &Expr) -> bool {
    subject.notation == Notation::Infix && variable.name.as_str().starts_with('_')
}

fn implicit_role(subject: &Subject, rule: &Rule, variable: &Expr) -> Diagnostic {
    let literal = Expr::apply("role", vec![variable.clone()]);
    let (name, shown) = (subject.quote(variable), subject.show(&literal));
    let message = format!("nothing binds {name}, so it ranges over the roles; add `{shown}`");
    let warning = Diagnostic::warning("implicit-role", variable.span, message);
    if variable.name.as_str() == "_" && subject.notation == Notation::Infix {
        let message = "nothing binds this `_`, so it ranges over the roles; \
            name it, and bind it with `role`";
        return Diagnostic { message: message.to_owned(), ..warning };
    }
    let head = subject.text(rule.head.span);
    let (span, text) = match (rule.body.first(), subject.notation) {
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
    };
    warning.replace(format!("Add `{shown}`"), span, text)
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

/// Moves the negated atom into a rule of its own, whose head has its other variables.
fn helper(subject: &Subject, rule: &Rule, variable: &Expr) -> Option<Fix> {
    let holder = rule.body.iter().find(|literal| literal.span.contains(variable.span))?;
    let Formula::Not(inner) = holder.formula() else { return None };
    let Formula::Atom(atom) = inner.formula() else { return None };
    let is_any = |name: Name| {
        let is_own = |it: &&Loose| std::ptr::eq(&subject.rules[it.rule], rule);
        let mut own = subject.scoping.loose.iter().filter(is_own);
        own.any(|it| it.reading == Reading::Any && it.variable.name == name)
    };
    let mut kept: Vec<Expr> = Vec::new();
    for other in atom.variables() {
        if !is_any(other.name) && !kept.contains(other) {
            kept.push(other.clone());
        }
    }
    let about = atom.args.last().filter(|it| keyword(atom.name).is_some() && !it.is_variable);
    let stem = format!("some_{}", about.unwrap_or(atom).name);
    let is_free = |name: &String| {
        let name = Name::new(name);
        subject.definitions.keys().all(|&(other, _)| other != name)
            && subject.literals.iter().all(|literal| literal.atom.name != name)
    };
    let mut names = std::iter::once(stem.clone()).chain((2..).map(|n| format!("{stem}{n}")));
    let head = Expr::apply(&names.find(is_free)?, kept);
    let call = subject.show(&head);
    let added = Rule { head, body: vec![atom.clone()], span: Span::default(), broken: false };
    // The new rule goes before this one, which leaves a comment at its end in place.
    let before = Span { end: rule.span.start, ..rule.span };
    let title = format!("Add the helper `{}`", added.head.name);
    let added = show_rule(&added, subject.notation) + "\n";
    let is_grouped =
        subject.text(inner.span).starts_with('(') && subject.notation == Notation::Infix;
    let call = if is_grouped { format!("({call})") } else { call };
    Some(Fix { title, edits: vec![(before, added), (inner.span, call)] })
}

fn unbound(subject: &Subject, rule: &Rule, variable: &Expr) -> Diagnostic {
    let name = subject.quote(variable);
    let error = |message| Diagnostic::error("unbound-variable", variable.span, message);
    if rule.body.is_empty() {
        return error(format!(
            "a fact cannot hold the variable {name}; write a constant, or a rule that binds it"
        ));
    }
    let mentions = |expr: &Expr| expr.variables().contains(&variable);
    let mut lacking = None;
    each_formula(&rule.body, &mut |expr| {
        if let Formula::Or(branches) = expr.formula()
            && branches.iter().any(|it| mentions(it) && matches!(it.formula(), Formula::Atom(_)))
        {
            lacking = lacking.or(branches.iter().find(|branch| !mentions(branch)));
        }
    });
    if let Some(branch) = lacking {
        return error(format!(
            "{name} gets a value in only some branches of the `or`; bind it in all"
        ))
        .see(branch.span, format!("this branch does not bind {name}"));
    }
    let others: Vec<_> = rule.body.iter().flat_map(Expr::variables).collect();
    let others = || others.iter().copied().filter(|other| *other != variable);
    match similar::closest(variable.name.key(), others(), |other| other.name.key()) {
        Some(meant) => {
            let meant = Some(subject.show(meant));
            similar::suggest(error(format!("nothing binds {name}")), variable.span, meant)
        }
        None => error(format!(
            "nothing binds {name}; it must occur in a literal of the body \
            that is not under `not` or `distinct`"
        )),
    }
}
