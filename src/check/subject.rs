//! A description indexed for the checks: who defines what, and every atom in a body.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Scoping;
use super::similar;
use crate::syntax::{self, Diagnostic, Expr, FileId, Formula, Name, Notation, Rule, Signature};
use crate::syntax::{Source, Span};

/// Each suggestion searches all names, so a file with very many slips gets them for the first.
const MAX_SUGGESTIONS: usize = 200;
/// How many characters of a term a message quotes.
const MAX_QUOTED: usize = 60;
/// How many other places a diagnostic lists.
pub const MAX_RELATED: usize = 30;

pub struct Subject<'a> {
    pub sources: &'a [Source],
    pub notation: Notation,
    pub rules: &'a [Rule],
    pub scoping: &'a Scoping,
    /// The rules of each relation, broken ones included.
    pub definitions: FxHashMap<Signature, Vec<usize>>,
    /// In order of place, those of broken rules included.
    pub literals: Vec<Literal<'a>>,
    /// Some rule could not be read, so nothing can be said to be missing.
    pub has_broken_rule: bool,
    suggestions: Cell<usize>,
}

/// An atom in a body, with what it stands under.
#[derive(Debug, Clone, Copy)]
pub struct Literal<'a> {
    pub rule: usize,
    pub atom: &'a Expr,
    /// The innermost `not`, if it is under an odd number of them.
    pub not: Option<&'a Expr>,
    /// The innermost `knows`.
    pub knows: Option<&'a Expr>,
}

impl<'a> Subject<'a> {
    pub fn new(
        sources: &'a [Source],
        notation: Notation,
        rules: &'a [Rule],
        scoping: &'a Scoping,
    ) -> Subject<'a> {
        let mut definitions: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let mut literals = Vec::new();
        for (rule, Rule { head, body, .. }) in rules.iter().enumerate() {
            if !head.is_variable {
                definitions.entry(head.signature()).or_default().push(rule);
            }
            for atom in body {
                collect(Literal { rule, atom, not: None, knows: None }, &mut literals);
            }
        }
        let (has_broken_rule, suggestions) = (rules.iter().any(|rule| rule.broken), Cell::new(0));
        Subject {
            sources,
            notation,
            rules,
            scoping,
            definitions,
            literals,
            has_broken_rule,
            suggestions,
        }
    }

    pub fn rules_for(&self, word: &str, arity: usize) -> &[usize] {
        self.definitions.get(&(Name::new(word), arity)).map_or(&[], Vec::as_slice)
    }

    /// The rules that were read without a repair.
    pub fn sound_rules(&self) -> impl Iterator<Item = &'a Rule> + use<'a> {
        self.rules.iter().filter(|rule| !rule.broken)
    }

    pub fn sound_literals(&self) -> impl Iterator<Item = &Literal<'a>> {
        self.literals.iter().filter(|literal| !self.rules[literal.rule].broken)
    }

    /// Each head and body atom of the sound rules, in order of place.
    pub fn atoms(&self) -> Vec<&'a Expr> {
        let heads = self.sound_rules().map(|rule| &rule.head);
        let mut atoms: Vec<_> = heads.chain(self.sound_literals().map(|it| it.atom)).collect();
        atoms.retain(|atom| !atom.is_variable);
        atoms.sort_by_key(|atom| atom.span);
        atoms
    }

    /// Each constant, function and variable in the sound rules, in order of place.
    pub fn terms(&self) -> Vec<&'a Expr> {
        let mut terms = Vec::new();
        let mut add = |term: &'a Expr| term.walk(&mut |term| terms.push(term));
        for rule in self.sound_rules() {
            if let Formula::Atom(head) = rule.head.formula() {
                head.args.iter().for_each(&mut add);
            }
            each_formula(&rule.body, &mut |expr| match expr.formula() {
                Formula::Atom(_) | Formula::Distinct(..) => expr.args.iter().for_each(&mut add),
                Formula::Knows(Some(role), _) => add(role),
                _ => {}
            });
        }
        terms
    }

    /// Where the percepts in heads are.
    pub fn percepts(&self) -> FxHashSet<Span> {
        let rules = self.rules_for("sees", 2).iter().chain(self.rules_for("percept", 2));
        rules.map(|&rule| self.rules[rule].head.args[1].span).collect()
    }

    /// Where to report what the game as a whole lacks.
    pub fn start(&self) -> Span {
        let first = self.rules_for("role", 1).first().copied().unwrap_or(0);
        match self.rules.get(first) {
            Some(rule) => rule.head.span,
            None => Span::new(FileId::GAME, 0..0),
        }
    }

    pub fn text(&self, span: Span) -> &'a str {
        let source = self.sources.get(usize::from(span.file.0));
        source.and_then(|source| source.text().get(span.range())).unwrap_or_default()
    }

    /// A term or formula in the file's notation.
    pub fn show(&self, expr: &Expr) -> String {
        syntax::show(expr, self.notation)
    }

    /// The same for a message, cut short if it is long.
    pub fn quote(&self, expr: &Expr) -> String {
        let shown = self.show(expr);
        match shown.char_indices().nth(MAX_QUOTED) {
            Some((end, _)) => format!("`{}…`", &shown[..end]),
            None => format!("`{shown}`"),
        }
    }

    /// An example that is given in prefix notation, for a message.
    pub fn example(&self, prefix: &str) -> String {
        match (self.notation, syntax::parse_formula(prefix, Notation::Prefix)) {
            (Notation::Infix, Ok(expr)) => {
                let capital = |name: Name| {
                    let (first, rest) = name.as_str().split_at(1);
                    let name = Name::exact(&(first.to_uppercase() + rest));
                    Some(Expr { name, is_variable: true, ..Expr::default() })
                };
                self.quote(&expr.substitute(&capital))
            }
            _ => format!("`{prefix}`"),
        }
    }

    pub fn symbol(&self, name: Name) -> String {
        self.show(&Expr { name, ..Expr::default() })
    }

    /// The name among `candidates` that `name` is likely a misspelling of.
    pub fn closest(&self, name: Name, candidates: impl IntoIterator<Item = Name>) -> Option<Name> {
        self.may_suggest().then(|| similar::closest(name.key(), candidates, Name::key))?
    }

    pub fn may_suggest(&self) -> bool {
        self.suggestions.replace(self.suggestions.get() + 1) < MAX_SUGGESTIONS
    }

    /// Adds "did you mean" and a fix that renames `expr`.
    pub fn suggest(&self, found: Diagnostic, expr: &Expr, meant: Option<Name>) -> Diagnostic {
        similar::suggest(found, expr.name_span, meant.map(|name| self.symbol(name)))
    }

    /// Adds a fix that puts `expr` inside the relation `word`.
    pub fn wrap(&self, found: Diagnostic, word: &str, expr: &Expr) -> Diagnostic {
        let text = match (self.notation, self.text(expr.span)) {
            (Notation::Prefix, inner) => format!("({word} {inner})"),
            (Notation::Infix, inner) => format!("{word}({inner})"),
        };
        found.replace(format!("Put it inside `{word}`"), expr.span, text)
    }
}

fn collect<'a>(at: Literal<'a>, literals: &mut Vec<Literal<'a>>) {
    match at.atom.formula() {
        Formula::Atom(_) => literals.push(at),
        Formula::Distinct(..) => {}
        Formula::Not(atom) => {
            collect(Literal { atom, not: at.not.xor(Some(at.atom)), ..at }, literals);
        }
        Formula::Knows(_, atom) => collect(Literal { atom, knows: Some(at.atom), ..at }, literals),
        Formula::Or(parts) | Formula::And(parts) => {
            parts.iter().for_each(|atom| collect(Literal { atom, ..at }, literals));
        }
    }
}

/// Visits the formulas of a body, outermost first, but not the terms in them.
pub fn each_formula<'a>(body: &'a [Expr], visit: &mut impl FnMut(&'a Expr)) {
    for expr in body {
        visit(expr);
        match expr.formula() {
            Formula::Not(inner) | Formula::Knows(_, inner) => {
                each_formula(std::slice::from_ref(inner), visit);
            }
            Formula::Or(parts) | Formula::And(parts) => each_formula(parts, visit),
            Formula::Atom(_) | Formula::Distinct(..) => {}
        }
    }
}

/// The names in broken rules, which may have been meant anywhere and with any arguments.
pub fn unsure_names(rules: &[Rule]) -> FxHashSet<Name> {
    let mut names = FxHashSet::default();
    for part in rules.iter().filter(|rule| rule.broken).flat_map(Rule::parts) {
        part.walk(&mut |expr| names.extend((!expr.is_variable).then_some(expr.name)));
    }
    names
}

/// Such as "no arguments" or "1 argument".
pub fn arguments(count: usize) -> String {
    match count {
        0 => "no arguments".to_owned(),
        1 => "1 argument".to_owned(),
        _ => format!("{count} arguments"),
    }
}
