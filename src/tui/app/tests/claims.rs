//! Claims in the Plays pane, in queries and as watches.

use super::*;

const SAFE: &str = "(role ann) (init shut) (legal ann wait) (<= (legal ann push) (true shut))
    (<= (next shut) (true shut) (does ann wait)) (<= (next ajar) (does ann push))
    (<= terminal (not (true shut))) (goal ann 100) (<= (next open) (true ajar) (does ann push))";
const CLAIMS: &str =
    "(expect (possibly terminal))\n(expect (never (true open)))\n(expect (eventually terminal))";

fn with_claims(claims: &str) -> Ide {
    let mut ide = Ide::new(SAFE, "");
    ide.0.desk.request(Request::SetPlays(vec![Source::new("door.play", claims)]));
    ide
}

#[test]
fn a_claim_that_broke_with_a_save_stands_out_and_enter_loads_its_counterexample() {
    let mut ide = with_claims(CLAIMS);
    ide.shows("✗ 1 claim is broken, 2 hold").keys("p").shows("✓ line 2: (never (true open))");
    ide.shows("back at the start after 1 step").keys("2");
    let flimsy = SAFE.replace("(true ajar) ", "");
    ide.reload(&flimsy).shows("✗ 1 claim just broke, 1 is broken, 1 holds");
    ide.keys("p").shows("✗ broke with this save line 2").shows("load the counterexample");
    ide.keys("\n").shows("Moves · step 1").shows("start › [push]");
    ide.keys("pw").shows("Why · step 1").shows("✓ (true open)");
    ide.reload(&flimsy).shows("✗ 2 claims are broken, 1 holds");
}

#[test]
fn a_claim_without_meaning_gets_no_verdict() {
    let mut ide =
        with_claims("(expect (eventually (does ann push)))\n(expect (possibly terminal))");
    ide.shows("1 claim holds, 1 open").keys("p").shows("? no verdict line 1");
}

#[test]
fn a_claim_is_asked_explained_and_watched() {
    let mut ide = Ide::new(SAFE, "(step (ann push))");
    ide.keys(":(possibly (true shut))\n").shows("does not hold").keys("+");
    ide.shows("watching (possibly (true shut))")
        .keys("⌫")
        .shows("holds: the start already shows it");
    ide.keys("w").shows("at the start, (true shut)");
    let view = &ide.0.desk.perspective;
    let watched = |node| view.watches.holds(node, &view.watches.formulas()[0]);
    assert_eq!(
        Vec::from_iter(view.timeline().line().into_iter().map(watched)),
        [Some(true), Some(false)]
    );
}

#[test]
fn a_broken_claim_leads_to_its_play_and_is_expected_as_typed() {
    let mut ide = Ide::new(SAFE, "");
    ide.keys(":(always (true shut))\n").shows("the play: push").shows("F repair");
    ide.keys("!").shows("step 0 expects (always (true shut)), which fails for now");
    ide.keys("\n").shows("start › [push]");
    ide.keys("<w").shows("Why · step 0").keys("↓\n").shows("Why · asked at step 0 ─");
}
