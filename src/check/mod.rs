//! Decides whether rules have a meaning, and finds likely slips.
//!
//! [`Analysis::of`] runs the checks that every command needs, in linear time on tables of facts.
//! [`Analysis::review`] adds the warnings that only an author wants to wait for.

mod claims;
pub mod counters;
mod dependencies;
mod faults;
pub mod frames;
mod heads;
mod kinds;
mod schedule;
pub mod scope;
mod silence;
mod subject;
mod tables;
#[cfg(test)]
mod tests;
mod values;

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::{self, Diagnostic, Expr, FileId, Name, Notation, Parsed, Rule, Source, Span};
use crate::tables::Tables;
pub use faults::PlayFault;
pub use heads::Heads;
use kinds::Stage;
use silence::Silences;
use subject::Subject;
use values::{Domains, Place};

/// Only a generator repeats a mistake more often, and listing all would stall a terminal.
const MAX_PER_CODE: usize = 500;

/// A description with everything known about it before it runs.
#[derive(Debug)]
pub struct Analysis {
    /// Indexed by [`FileId`].
    pub sources: Vec<Source>,
    pub notation: Notation,
    pub rules: Vec<Rule>,
    pub scoping: scope::Scoping,
    /// All errors, and the warnings that explain surprising play. In order of place, silenced
    /// ones left out.
    pub diagnostics: Vec<Diagnostic>,
    /// By their index, the rules that stand in no file.
    pub generated: FxHashMap<usize, Generated>,
    silences: Silences,
    tables: OnceLock<Vec<Tables>>,
    values: OnceLock<Domains>,
    defined: OnceLock<FxHashSet<syntax::Signature>>,
}

/// How to speak of a rule that stands in no file. Whoever generates the rule provides it.
#[derive(Debug)]
pub struct Generated {
    pub title: &'static str,
    /// What [`Analysis::guarded_body`] gives, in words that the author knows.
    pub conditions: Vec<Expr>,
}

impl Analysis {
    /// Parses and checks one file.
    pub fn of(source: Source) -> Analysis {
        let parsed = syntax::parse(source.text(), FileId::GAME);
        Analysis::of_parsed(source, parsed)
    }

    /// Checks one file that has been parsed.
    pub fn of_parsed(source: Source, parsed: Parsed) -> Analysis {
        let mut analysis =
            Analysis::of_rules(vec![source], parsed.notation, parsed.rules, parsed.diagnostics);
        let mut found = std::mem::take(&mut analysis.diagnostics);
        analysis.blame_comments(&mut found);
        found.extend(analysis.stale_tables());
        settle(&mut found, &analysis.silences);
        Analysis { diagnostics: found, ..analysis }
    }

    /// Checks rules that were parsed, combined or generated elsewhere.
    pub fn of_rules(
        sources: Vec<Source>,
        notation: Notation,
        rules: Vec<Rule>,
        mut found: Vec<Diagnostic>,
    ) -> Analysis {
        let scoping = scope::Scoping::of(&rules);
        let silences = Silences::of(&sources, &rules);
        let (diagnostics, generated, values, defined) = Default::default();
        let analysis = Analysis {
            sources,
            notation,
            rules,
            scoping,
            diagnostics,
            generated,
            silences,
            tables: OnceLock::new(),
            values,
            defined,
        };
        kinds::run(Stage::Essential, &Subject::of(&analysis), &mut found);
        settle(&mut found, &analysis.silences);
        Analysis { diagnostics: found, ..analysis }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// A rule's body, led by `(role ?v)` for each variable that ranges over the roles implicitly.
    /// It keeps its meaning away from its head.
    pub fn guarded_body(&self, rule: usize) -> Vec<Expr> {
        let guards = self.scoping.implicit_roles(rule).map(scope::role_guard);
        guards.chain(self.rules[rule].body.iter().cloned()).collect()
    }

    /// [`Analysis::diagnostics`] together with every further warning.
    pub fn review(&self) -> Vec<Diagnostic> {
        let mut further = self.silences.faults.clone();
        kinds::run(Stage::Further, &Subject::of(self), &mut further);
        self.blame_comments(&mut further);
        let of_strategy = self.stale_tables().filter(|it| it.span.file != FileId::GAME);
        further.splice(0..0, of_strategy.chain(self.table_faults()));
        // One slip gets one diagnostic: that of the first check to find it.
        let mut starts: FxHashSet<_> = self.diagnostics.iter().map(place).collect();
        further.retain(|found| !found.span.is_generated() && starts.insert(place(found)));
        further.extend(self.diagnostics.iter().cloned());
        settle(&mut further, &self.silences);
        further
    }

    /// Warnings about formulas that were typed in `notation`, in a query or a play: the parts that
    /// can never hold through a likely slip, so that their negation checks nothing.
    pub fn review_formulas<'a>(
        &self,
        formulas: impl IntoIterator<Item = &'a Expr>,
        notation: Notation,
    ) -> Vec<Diagnostic> {
        let as_rule = |formula: &Expr| {
            let body = vec![self.marked(formula)];
            Rule { head: Expr::default(), body, span: formula.span, broken: false }
        };
        let rules: Vec<_> = formulas.into_iter().map(as_rule).collect();
        if rules.is_empty() {
            return Vec::new();
        }
        let mut found = kinds::run_on_formulas(&Subject::typed(self, &rules, notation));
        let mut places = FxHashSet::default();
        found.retain(|found| places.insert(found.span));
        settle(&mut found, &Silences::default());
        found
    }

    /// A message about what was typed, with the cause if a name in that only looks like the game's.
    pub fn with_lookalike(&self, message: String, typed: &Expr) -> String {
        match kinds::lookalike(typed, &self.rules) {
            Some(cause) => format!("{message}; {cause}"),
            None => message,
        }
    }

    /// What can stand in one argument of a relation or function, counted from 0, in order of
    /// name. A function has blanks as arguments.
    pub fn values_at(&self, name: Name, arity: usize, argument: usize) -> Vec<Expr> {
        let signature = (name, arity);
        let places = [Place::relation(signature, argument), Place::function(signature, argument)];
        let mut found: Vec<_> = places.iter().flat_map(|&place| self.values().at(place)).collect();
        found.sort_unstable();
        found.dedup();
        let blanks = |arity| vec![Expr::variable("_"); arity];
        let term = |(name, arity)| Expr { name, args: blanks(arity), ..Expr::default() };
        found.into_iter().map(term).collect()
    }

    /// Whether a comment silences `code` for the whole game file.
    pub fn silences(&self, code: &str) -> bool {
        self.silences.cover_file(code, FileId::GAME)
    }

    /// Whether a comment silences `code` for the rule at `span`, or for its file.
    pub fn silences_at(&self, code: &str, span: Span) -> bool {
        self.silences.cover(code, span)
    }

    fn values(&self) -> &Domains {
        self.values.get_or_init(|| Domains::of(&self.rules, &self.scoping))
    }
}

/// What is missing has no place of its own, so those findings never stand for each other.
fn place(found: &Diagnostic) -> (Span, Option<&'static str>) {
    (found.span, Some(found.code).filter(|code| code.starts_with("missing-")))
}

fn settle(diagnostics: &mut Vec<Diagnostic>, silences: &Silences) {
    diagnostics.retain(|found| found.is_error() || !silences.cover(found.code, found.span));
    diagnostics.sort_by_key(|found| (found.span.file, found.span.start, found.severity));
    diagnostics.dedup_by(|one, other| (one.span, &one.message) == (other.span, &other.message));
    let mut counts: FxHashMap<_, usize> = FxHashMap::default();
    diagnostics.retain_mut(|found| {
        let count = counts.entry((found.code, found.is_error())).or_default();
        *count += 1;
        if *count == MAX_PER_CODE {
            found.message += " (no more of this kind are listed)";
        }
        *count <= MAX_PER_CODE
    });
}
