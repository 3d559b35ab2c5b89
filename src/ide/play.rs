//! Play files as an editor sees them: their faults as diagnostics, and their lines as mentions of
//! the game's names.

use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain;
use crate::game::Game;
use crate::syntax::{Diagnostic, Expr, Keyword, Rule, Source};
use crate::timeline::Outcome;

/// How many lines of its why-not a fault carries. An editor shows them in a small window.
const MOST_LINES: usize = 30;

/// Replays a play. Each illegal move and failed expectation has its why-not after its message.
pub fn play_problems(play: &Source, game: &Game, control: &Control) -> Result<Vec<Diagnostic>> {
    let Outcome { faults, warnings: mut found, .. } = Outcome::of(play, game, control)?;
    for (at, fault) in faults {
        let mut problem = fault.diagnostic;
        if let Some((at, question)) = at.zip(fault.question) {
            let why = match explain::why(&at, &[], &question, control) {
                Ok(tree) => tree.text(false),
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => format!("no explanation: {error}"),
            };
            let cut = (why.lines().count() > MOST_LINES).then_some("… (`gdlide test` shows all)");
            for line in why.lines().take(MOST_LINES).chain(cut) {
                problem.message.extend(["\n", line]);
            }
            // The slip that makes it fail may have a fix.
            let notation = crate::syntax::notation(play.text());
            let slips = game.analysis().review_formulas([&question], notation);
            let mut own = slips.into_iter().filter(|slip| problem.span.contains(slip.span));
            problem.fix = own.find_map(|slip| slip.fix.filter(|_| !slip.span.is_generated()));
        }
        found.push(problem);
    }
    found.sort_by_key(|problem| problem.span);
    Ok(found)
}

/// A line of a play as a rule without a head: `(step (ann go))` reads `(does ann go)`, and
/// `(expect F)` reads `F`.
pub(super) fn as_conditions(line: Rule) -> Rule {
    let choice = |choice: Expr| match &choice.args[..] {
        [made] => {
            let role = Expr { args: Vec::new(), span: choice.name_span, ..choice };
            Keyword::Does.apply(vec![role, made.clone()])
        }
        _ => choice,
    };
    let body = match line.head.name.key() {
        "step" => line.head.args.into_iter().map(choice).collect(),
        "expect" => line.head.args,
        _ => Vec::new(),
    };
    Rule { head: Expr::default(), body, ..line }
}
