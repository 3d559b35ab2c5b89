//! Solve, verify, simulate and diff.

use super::*;

const GAME: &str = "(role p) (legal p a) (legal p b) (<= (next ?m) (does p ?m))
(<= terminal (true ?m)) (<= (goal p 100) (true a))
(<= (goal p 0) (true a) (true b))";

#[test]
fn a_finding_opens_its_play_or_its_rule() {
    let mut bench = Bench::new(GAME);
    bench
        .shows(Pane::Explore, "v Verify")
        .keys("v")
        .shows(Pane::Explore, "▸ no-goal: p has no goal");
    bench.keys("\n").requests(r#"OpenPlay("(step (p b))\n")"#);
    bench.keys("⇲\n").requests(&format!("Edit({})", GAME.find("(<= (goal p 0)").unwrap()));
    bench.reload(&format!("\n{GAME}"));
    assert_eq!(bench.title(Pane::Explore), "verify (of earlier rules)");
    bench.keys("\n").requests("The rules have changed since");
}

#[test]
fn solve_and_simulate_list_plays_at_any_size() {
    let mut bench = Bench::new(GAME);
    for (key, text) in [("s", "a ⇒ p 100"), ("m", "best for p (100)")] {
        bench.keys(key).shows(Pane::Explore, text).keys("⇲").requests.clear();
        for size in [(0, 0), (1, 1), (3, 2), (12, 1), (100, 20)] {
            bench.size = size;
            bench.screen(Some(Pane::Explore));
        }
        bench.keys("\n").requests("OpenPlay");
    }
    bench.keys("x").shows(Pane::Explore, "10,000 plays");
}

#[test]
fn diff_compares_with_the_opened_game_or_another() {
    Bench::new(GAME)
        .reload(&GAME.replace("100", "90"))
        .keys("D")
        .shows(Pane::Explore, "only the first has 90")
        .ask(Request::Compare(Source::new("other.kif", "(role p)\n(<= (legal p")))
        .shows(Pane::Explore, "other.kif, line 2");
}
