//! Play files as an editor sees them: their faults as diagnostics, and their lines as mentions of
//! the game's names.

use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain;
use crate::game::Game;
use crate::prove::SearchLimits;
use crate::syntax::{Diagnostic, Expr, Keyword, Rule, Signature, Source};
use crate::timeline::{Outcome, Play};

/// How many lines of its why-not a fault carries. An editor shows them in a small window.
const MOST_LINES: usize = 30;

/// Replays a play. Each illegal move and failed expectation has its why-not after its message,
/// and a broken claim its counterexample.
///
/// Claims may take long, so `meanwhile` hears of what is wrong apart from them, if anything is.
pub fn play_problems(
    play: &Source,
    game: &Game,
    control: &Control,
    meanwhile: impl FnOnce(Vec<Diagnostic>),
) -> Result<Vec<Diagnostic>> {
    let (limits, outcome) = (&SearchLimits::default(), Outcome::replayed(play, game, control)?);
    let faults = outcome.faults.iter().map(|(_, fault)| &fault.diagnostic);
    let early: Vec<_> = faults.chain(&outcome.warnings).cloned().collect();
    if !outcome.claims.is_empty() && !early.is_empty() {
        meanwhile(early);
    }
    let Outcome { faults, warnings: mut found, undecided, .. } =
        outcome.with_claims(limits, control)?;
    found.extend(undecided);
    for (at, fault) in faults {
        let mut problem = fault.diagnostic.clone();
        if let Some(why) = at.and_then(|at| fault.why(&at, limits, control)) {
            let mut why = match why {
                Ok(tree) => tree.text(false),
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => format!("no explanation: {error}"),
            };
            let shown = fault.claim.and_then(|claim| Play::showing(&claim, control));
            why.extend(shown.iter().flat_map(|play| ["\n", play.source.text()]));
            let cut = (why.lines().count() > MOST_LINES).then_some("… (`gdlide test` shows all)");
            for line in why.lines().take(MOST_LINES).chain(cut) {
                problem.message.extend(["\n", line]);
            }
            // The slip that makes it fail may have a fix.
            let notation = crate::syntax::notation(play.text());
            let slips = explain::slips(game, &fault.question, notation);
            let mut own = slips.into_iter().filter(|slip| problem.span.contains(slip.span));
            problem.fix = own.find_map(|slip| slip.fix.filter(|_| !slip.span.is_generated()));
        }
        found.push(problem);
    }
    found.sort_by_key(|problem| problem.span);
    Ok(found)
}

/// A line of a play as a rule without a head: `(step (ann go))` reads `(does ann go)`, and
/// `(expect F)` reads `F`, with its operators marked.
pub(super) fn as_conditions(line: Rule, is_defined: &impl Fn(Signature) -> bool) -> Rule {
    let choice = |choice: Expr| match &choice.args[..] {
        [made] => {
            let role = Expr { args: Vec::new(), span: choice.name_span, ..choice };
            Keyword::Does.apply(vec![role, made.clone()])
        }
        _ => choice,
    };
    let body = match line.head.name.key() {
        "step" => line.head.args.into_iter().map(choice).collect(),
        "expect" => line.head.args.iter().map(|it| it.with_operators(is_defined)).collect(),
        _ => Vec::new(),
    };
    Rule { head: Expr::default(), body, ..line }
}
