//! A description indexed for the checks: who defines what, and every atom in a body.

use std::cell::{Cell, OnceCell};
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Analysis;
use super::dependencies::Dependencies;
use super::scope::Scoping;
use super::values::Domains;
use crate::syntax::{self, Diagnostic, Expr, FileId, Keyword, Name, Notation, Rule, Signature};
use crate::syntax::{Source, Span, Subformula};
use crate::wording;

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
    /// The rules that findings are about: all of them, or one for each typed formula.
    pub examined: &'a [Rule],
    /// They are formulas that a user typed, in a query or a play.
    pub is_typed: bool,
    /// Of the examined rules, in order of place, those of broken rules included.
    pub literals: Vec<BodyAtom<'a>>,
    /// Some rule could not be read, so nothing can be said to be missing.
    pub has_broken_rule: bool,
    /// What the essential checks found, once they have run.
    pub essential: &'a [Diagnostic],
    suggestions: Cell<usize>,
    values: &'a OnceLock<Domains>,
    dependencies: OnceCell<Option<Dependencies<'a>>>,
    atoms: OnceCell<Vec<&'a Expr>>,
    terms: OnceCell<Vec<&'a Expr>>,
}

/// An atom in a body, with what it stands under.
#[derive(Debug, Clone, Copy)]
pub struct BodyAtom<'a> {
    /// An index into the examined rules.
    pub rule: usize,
    pub atom: &'a Expr,
    /// The innermost `not`, if it is under an odd number of them.
    pub not: Option<&'a Expr>,
    /// The innermost `knows`.
    pub knows: Option<&'a Expr>,
}

impl<'a> Subject<'a> {
    pub fn of(analysis: &'a Analysis) -> Subject<'a> {
        Subject::new(analysis, &analysis.rules)
    }

    /// For rules that hold one typed formula each. Their spans are in no source of the game.
    pub fn typed(analysis: &'a Analysis, formulas: &'a [Rule], notation: Notation) -> Subject<'a> {
        Subject { sources: &[], notation, is_typed: true, ..Subject::new(analysis, formulas) }
    }

    fn new(analysis: &'a Analysis, examined: &'a [Rule]) -> Subject<'a> {
        let Analysis { sources, notation, rules, scoping, values, .. } = analysis;
        let mut definitions: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| !rule.head.is_variable) {
            definitions.entry(rule.head.signature()).or_default().push(index);
        }
        let literals = examined.iter().enumerate().flat_map(|(rule, own)| {
            own.literals().map(move |Subformula { expr, not, knows }| BodyAtom {
                rule,
                atom: expr,
                not,
                knows,
            })
        });
        Subject {
            sources,
            notation: *notation,
            rules,
            scoping,
            definitions,
            examined,
            is_typed: false,
            literals: literals.collect(),
            has_broken_rule: rules.iter().any(|rule| rule.broken),
            essential: &analysis.diagnostics,
            suggestions: Cell::new(0),
            values,
            dependencies: OnceCell::new(),
            atoms: OnceCell::new(),
            terms: OnceCell::new(),
        }
    }

    /// What can stand in each argument. It takes long enough for essential checks to do without.
    pub fn values(&self) -> &'a Domains {
        self.values.get_or_init(|| Domains::of(self.rules, self.scoping))
    }

    /// `None` if the game is too large to have them, which is an error of its own.
    pub fn dependencies(&self) -> Option<&Dependencies<'a>> {
        self.dependencies.get_or_init(|| Dependencies::of(self.rules, &self.literals)).as_ref()
    }

    /// The rules whose head is this keyword, with the right number of arguments.
    pub fn rules_for(&self, keyword: Keyword) -> &[usize] {
        self.definitions.get(&keyword.signature()).map_or(&[], Vec::as_slice)
    }

    /// Whether a relation has ground facts and no other rules.
    pub fn is_table(&self, relation: Signature) -> bool {
        let is_row =
            |&rule: &usize| self.rules[rule].body.is_empty() && self.rules[rule].head.is_ground();
        self.definitions.get(&relation).is_some_and(|rules| rules.iter().all(is_row))
    }

    /// The examined rules that were read without a repair.
    pub fn sound_rules(&self) -> impl Iterator<Item = &'a Rule> + use<'a> {
        self.examined.iter().filter(|rule| !rule.broken)
    }

    pub fn sound_literals(&self) -> impl Iterator<Item = &BodyAtom<'a>> {
        self.literals.iter().filter(|literal| !self.examined[literal.rule].broken)
    }

    /// Each head and body atom of the sound rules, in order of place.
    pub fn atoms(&self) -> &[&'a Expr] {
        self.atoms.get_or_init(|| {
            let heads = self.sound_rules().map(|rule| &rule.head);
            let mut atoms: Vec<_> = heads.chain(self.sound_literals().map(|it| it.atom)).collect();
            atoms.retain(|atom| !atom.is_variable);
            atoms.sort_by_key(|atom| atom.span);
            atoms
        })
    }

    /// Each constant, function and variable in the sound rules, in order of place.
    pub fn terms(&self) -> &[&'a Expr] {
        self.terms.get_or_init(|| {
            let mut terms = Vec::new();
            for rule in self.sound_rules() {
                let head = Some(&rule.head).filter(|head| head.is_atom());
                for formula in head.into_iter().chain(rule.subformulas().map(|it| it.expr)) {
                    let (outermost, _) = formula.terms_and_operands();
                    outermost.iter().for_each(|term| term.walk(&mut |term| terms.push(term)));
                }
            }
            terms
        })
    }

    /// Where the percepts in heads are.
    pub fn percepts(&self) -> FxHashSet<Span> {
        let rules = self.rules_for(Keyword::Sees).iter().chain(self.rules_for(Keyword::Percept));
        rules.map(|&rule| self.rules[rule].head.args[1].span).collect()
    }

    /// Where to report what the game as a whole lacks.
    pub fn start(&self) -> Span {
        let first = self.rules_for(Keyword::Role).first().copied().unwrap_or(0);
        match self.rules.get(first) {
            Some(rule) => rule.head.span,
            None => Span::new(FileId::GAME, 0..0),
        }
    }

    pub fn text(&self, span: Span) -> &'a str {
        let source = self.sources.get(usize::from(span.file.0));
        source.and_then(|source| source.text().get(span.range())).unwrap_or_default()
    }

    /// An expression as its author wrote it, for a fix that moves it.
    pub fn written(&self, expr: &Expr) -> String {
        if self.is_typed { self.show(expr) } else { self.text(expr.span).to_owned() }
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
        let pattern = syntax::parse_formula(prefix, Notation::Prefix).expect("examples are sound");
        format!("`{}`", syntax::show_pattern(&pattern, self.notation))
    }

    pub fn symbol(&self, name: Name) -> String {
        self.show(&Expr { name, ..Expr::default() })
    }

    /// The name among `candidates` that `name` is likely a misspelling of.
    pub fn closest(&self, name: Name, candidates: impl IntoIterator<Item = Name>) -> Option<Name> {
        self.may_suggest().then(|| wording::closest(name.key(), candidates, Name::key))?
    }

    pub fn may_suggest(&self) -> bool {
        self.suggestions.replace(self.suggestions.get() + 1) < MAX_SUGGESTIONS
    }

    /// Adds "did you mean" and a fix that renames `expr`.
    pub fn suggest(&self, found: Diagnostic, expr: &Expr, meant: Option<Name>) -> Diagnostic {
        found.suggest(expr.name_span, meant.map(|name| self.symbol(name)))
    }

    /// Adds a fix that puts `expr` inside a keyword.
    pub fn wrap(&self, found: Diagnostic, word: Keyword, expr: &Expr) -> Diagnostic {
        let text = match (self.notation, self.written(expr)) {
            (Notation::Prefix, inner) => format!("({word} {inner})"),
            (Notation::Infix, inner) => format!("{word}({inner})"),
        };
        found.replace(format!("Put it inside `{word}`"), expr.span, text)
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
