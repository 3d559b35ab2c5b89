//! What a frame rule is: a `next` rule that gives a fluent because that fluent is true already.
//!
//! `(<= (next (cell ?x)) (true (cell ?x)) (not (cleared ?x)))` only keeps its fluent. With
//! `(or (true (cell ?x)) (marked ?x))` for a body it may keep the fluent, but may also set it.

use crate::syntax::{self, Expr, Fix, Formula, Keyword, Notation, Rule, Signature, Source, Span};

/// Through how many helper relations a frame rule is still recognised.
const HELPER_DEPTH: usize = 2;

/// The bodies of the rules that can give an atom, with the atom's arguments filled in.
pub type Helpers<'a> = &'a dyn Fn(&Expr) -> Vec<Vec<Expr>>;

/// Whether some way for `body` to hold has `fluent` in the state.
pub fn may_keep(fluent: &Expr, body: &[Expr], helpers: Helpers) -> bool {
    fn reads(fluent: &Expr, body: &[Expr], helpers: Helpers, depth: usize) -> bool {
        let positive = body.iter().flat_map(Expr::literals).filter(|it| it.is_positive());
        positive.map(|it| it.expr).any(|atom| match atom.is_keyword(Keyword::True) {
            true => atom.args[0] == *fluent,
            false => {
                depth > 0 && helpers(atom).iter().any(|it| reads(fluent, it, helpers, depth - 1))
            }
        })
    }
    reads(fluent, body, helpers, HELPER_DEPTH)
}

/// Whether every way for `body` to hold has `fluent` in the state.
pub fn only_keeps(fluent: &Expr, body: &[Expr], helpers: Helpers) -> bool {
    body.iter().any(|part| needs(part, &|read| read == fluent, helpers, HELPER_DEPTH))
}

/// Whether a rule for a fluent needs one of the same name in the state. Such a rule keeps a fluent
/// or changes it, like a counter, but cannot give the first of its name.
pub fn needs_namesake(rule: &Rule) -> bool {
    let Some(fluent) = rule.head.fluent() else { return false };
    let is_namesake = |read: &Expr| {
        read.is_variable == fluent.is_variable && read.signature() == fluent.signature()
    };
    rule.body.iter().any(|part| needs(part, &is_namesake, &|_| Vec::new(), 0))
}

/// The rule that keeps every instance of a fluent. Its variables are named after those in `like`.
pub fn frame_rule(like: &Expr) -> Rule {
    let mut args: Vec<Expr> = Vec::new();
    for arg in &like.args {
        let short = ["x", "y", "z"].into_iter().map(str::to_owned);
        let spare = short.chain((1..).map(|n| format!("x{n}"))).map(|it| Expr::variable(&it));
        let is_taken = |it: &Expr| {
            like.args.iter().any(|arg| arg.name.as_str().eq_ignore_ascii_case(it.name.key()))
        };
        let own = (arg.is_variable && arg.name.as_str() != "_").then(|| arg.without_spans());
        let mut choices = own.into_iter().chain(spare.filter(|it| !is_taken(it)));
        args.extend(choices.find(|it| !args.contains(it)));
    }
    let fluent = Expr { name: like.name, args, ..Expr::default() };
    let body = vec![Keyword::True.apply(vec![fluent.clone()])];
    Rule::generated(Keyword::Next.apply(vec![fluent]), body)
}

/// The fix that writes a fluent's frame rule, on a line after the last rule that sets it.
pub fn add_frame_rule(sources: &[Source], rules: &[Rule], fluent: Signature) -> Option<Fix> {
    let sets = |rule: &&Rule| {
        let set = rule.head.fluent().filter(|it| !it.is_variable && it.signature() == fluent);
        set.is_some() && !rule.span.is_generated()
    };
    let setter = rules.iter().rfind(sets)?;
    let edit = insertion(sources, rules, setter, &[frame_rule(&setter.head.args[0])])?;
    Some(Fix { title: format!("Add the frame rule for `{}`", fluent.0), edits: vec![edit] })
}

/// The edit that writes new rules on lines of their own, after an old one.
pub fn insertion(
    sources: &[Source],
    rules: &[Rule],
    after: &Rule,
    new: &[Rule],
) -> Option<(Span, String)> {
    let text = sources.get(usize::from(after.span.file.0))?.text();
    let mut at = after.span.range().end;
    // What else starts on that line goes first, and so does a comment at its end.
    let line_end = |at: usize| text[at..].find('\n').map_or(text.len(), |length| at + length);
    for other in rules.iter().filter(|it| it.span.file == after.span.file && it.span > after.span) {
        if other.span.range().start < line_end(at) {
            at = other.span.range().end;
        }
    }
    let is_in_comment =
        syntax::notation(text) == Notation::Infix && text[at..line_end(at)].contains("/*");
    let at = if is_in_comment { at } else { line_end(at) };
    let added = new.iter().map(|rule| format!("\n{}", syntax::show_rule_like(rule, text)));
    Some((Span::new(after.span.file, at..at), added.collect()))
}

/// Whether a formula cannot hold unless a wanted fluent is in the state.
fn needs(
    formula: &Expr,
    is_wanted: &dyn Fn(&Expr) -> bool,
    helpers: Helpers,
    depth: usize,
) -> bool {
    let part_needs = |part: &Expr| needs(part, is_wanted, helpers, depth);
    match formula.formula() {
        Formula::Atom(atom) if atom.is_keyword(Keyword::True) => is_wanted(&atom.args[0]),
        Formula::Atom(atom) if depth > 0 => {
            let body_needs =
                |body: &Vec<Expr>| body.iter().any(|it| needs(it, is_wanted, helpers, depth - 1));
            let bodies = helpers(atom);
            !bodies.is_empty() && bodies.iter().all(body_needs)
        }
        Formula::And(parts) => parts.iter().any(part_needs),
        Formula::Or(branches) => !branches.is_empty() && branches.iter().all(part_needs),
        Formula::Not(inner) => matches!(inner.formula(), Formula::Not(twice) if part_needs(twice)),
        Formula::Atom(_) | Formula::Distinct(..) | Formula::Knows(..) => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{self, FileId};

    /// Whether the first rule may keep its fluent, only keeps it, and needs a namesake.
    #[track_caller]
    fn check(text: &str, expected: [bool; 3]) {
        let rules = syntax::parse(text, FileId::GAME).rules;
        let helpers = |atom: &Expr| {
            rules.iter().filter(|it| it.head == *atom).map(|it| it.body.clone()).collect()
        };
        let (fluent, body) = (&rules[0].head.args[0], &rules[0].body);
        let keeps = [may_keep, only_keeps].map(|test| test(fluent, body, &helpers));
        assert_eq!([keeps[0], keeps[1], needs_namesake(&rules[0])], expected, "{text}");
    }

    #[test]
    fn connectives_hide_no_frame_rule() {
        check("(<= (next a) (true a) p)", [true; 3]);
        check("(<= (next a) (or (and (true a) p) (not (not (true a)))))", [true; 3]);
        check("(<= (next a) (or (true a) p))", [true, false, false]);
        check("(<= (next a) (not (true a)))", [false; 3]);
    }

    #[test]
    fn helpers_are_looked_through() {
        check("(<= (next a) stays) (<= stays (true a))", [true, true, false]);
        check("(<= (next a) stays) (<= stays (true a)) (<= stays p)", [true, false, false]);
    }

    #[test]
    fn a_counter_keeps_nothing_but_needs_a_start() {
        check("(<= (next (n ?y)) (true (n ?x)) (succ ?x ?y))", [false, false, true]);
    }
}
