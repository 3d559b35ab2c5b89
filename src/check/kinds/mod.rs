//! The checks, one file for each kind of mistake.
//!
//! A file gives a [`Check`]: the function that searches a [`Subject`], and the codes of its
//! warnings. Its tests stand beside it, and its line in [`CHECKS`] makes it run.

mod arities;
mod bodyless;
mod capitals;
mod cycles;
mod declarations;
mod forms;
mod goals;
mod impossible;
mod keywords;
mod line_ends;
mod lookalikes;
mod misread;
mod missing;
mod overkept;
mod phases;
mod recursion;
mod repeats;
mod roles;
mod singletons;
mod slips;
mod spelling;
mod terms;
mod unbound;
mod undefined;
mod unfounded;
mod unkept;
mod unused;

pub use lookalikes::lookalike;

use super::dependencies::MAX_DEPENDENCIES;
use super::subject::Subject;
use crate::syntax::{Diagnostic, Severity};

/// Where two checks find something at one place, the earlier one names the cause.
const CHECKS: &[Check] = &[
    missing::ROLE,
    lookalikes::CHECK,
    keywords::IN_HEADS,
    keywords::IN_BODIES,
    cycles::CHECK,
    phases::CHECK,
    unbound::CHECK,
    recursion::CHECK,
    roles::RANDOM_KNOWER,
    undefined::CHECK,
    missing::KEYWORDS,
    roles::DUPLICATE,
    bodyless::CHECK,
    capitals::CHECK,
    roles::UNKNOWN,
    goals::CHECK,
    terms::KEYWORDS,
    arities::CHECK,
    impossible::CHECK,
    unfounded::CHECK,
    slips::CHECK,
    unkept::CHECK,
    overkept::CHECK,
    repeats::CHECK,
    singletons::CHECK,
    unused::CHECK,
    terms::RELATIONS,
    spelling::CHECK,
    phases::DECLARATIONS,
    declarations::CHECK,
    keywords::NONSTANDARD,
    forms::CHECK,
    line_ends::CHECK,
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Every error, and the warnings that change how a game plays or whether it can be computed.
    /// All commands wait for these.
    Essential,
    /// The other warnings.
    Further,
}

type Finder = fn(&Subject, &mut Vec<Diagnostic>);

struct Check {
    stage: Stage,
    /// The codes of its warnings, which comments can then silence.
    warnings: &'static [&'static str],
    search: Finder,
    reads_formulas: bool,
}

impl Check {
    const fn essential(warnings: &'static [&'static str], search: Finder) -> Check {
        Check { stage: Stage::Essential, warnings, search, reads_formulas: false }
    }

    const fn further(warnings: &'static [&'static str], search: Finder) -> Check {
        Check { stage: Stage::Further, ..Check::essential(warnings, search) }
    }

    /// It also runs on the formulas of queries and plays.
    const fn also_on_formulas(self) -> Check {
        Check { reads_formulas: true, ..self }
    }
}

pub fn warnings() -> impl Iterator<Item = &'static str> {
    CHECKS.iter().flat_map(|check| check.warnings).copied()
}

pub fn run(stage: Stage, subject: &Subject, found: &mut Vec<Diagnostic>) {
    match stage {
        Stage::Essential if !missing::is_game(subject) => missing::no_game(subject, found),
        Stage::Essential if subject.dependencies().is_none() => {
            let message = format!(
                "the rules are over the limit of {MAX_DEPENDENCIES} pairs of a literal and a head that unify"
            );
            found.push(Diagnostic::error("too-large", subject.start(), message));
        }
        Stage::Further if !missing::is_game(subject) => {}
        _ => {
            let checks = CHECKS.iter().filter(|check| check.stage == stage);
            checks.for_each(|check| (check.search)(subject, found));
        }
    }
}

/// A formula keeps no game from running, so all findings are warnings. They lose their related
/// places, which are in another text.
pub fn run_on_formulas(subject: &Subject) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    let checks = CHECKS.iter().filter(|check| check.reads_formulas);
    checks.for_each(|check| (check.search)(subject, &mut found));
    let warning = |found| Diagnostic { severity: Severity::Warning, related: Vec::new(), ..found };
    found.into_iter().map(warning).collect()
}
