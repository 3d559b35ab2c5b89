//! Decides whether rules have a meaning, and finds likely slips.

pub mod scope;

use crate::syntax::{self, Diagnostic, FileId, Notation, Rule, Source};

/// A description with everything known about it before it runs.
#[derive(Debug)]
pub struct Analysis {
    /// Indexed by [`FileId`].
    pub sources: Vec<Source>,
    pub notation: Notation,
    pub rules: Vec<Rule>,
    pub scoping: scope::Scoping,
    /// In order of place, silenced ones left out.
    pub diagnostics: Vec<Diagnostic>,
}

impl Analysis {
    /// Parses and checks one file.
    pub fn of(source: Source) -> Analysis {
        let parsed = syntax::parse(source.text(), FileId::GAME);
        Analysis::of_rules(vec![source], parsed.notation, parsed.rules, parsed.diagnostics)
    }

    /// Checks rules that were parsed, combined or generated elsewhere.
    pub fn of_rules(
        sources: Vec<Source>,
        notation: Notation,
        rules: Vec<Rule>,
        diagnostics: Vec<Diagnostic>,
    ) -> Analysis {
        let scoping = scope::Scoping::of(&rules);
        Analysis { sources, notation, rules, scoping, diagnostics }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Whether a comment silences `code` for the whole game file.
    pub fn silences(&self, code: &str) -> bool {
        false
    }
}
