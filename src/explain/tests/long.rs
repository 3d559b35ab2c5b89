//! The work for an explanation grows no faster than the recursion that it follows.

use crate::control::Control;
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::{literal, view};
use crate::game::Game;
use crate::syntax::{Notation, parse_formula};

/// The work for `why`, on a chain of links from `first` to `last`.
fn work(rules: &str, formula: &str, holds: bool, links: usize) -> u64 {
    let chain: String = (0..links).map(|at| format!("(link n{at} n{})", at + 1)).collect();
    let text = format!("(role me) (init lit) (link first n0) {chain} (link n{links} last) {rules}");
    let start = Game::from_text(&text).start(&Control::default()).unwrap();
    let formula = parse_formula(formula, Notation::Prefix).unwrap();
    let (situation, inquiry) =
        (Situation::new(&start, &[]), &mut Inquiry::new(&Control::default()));
    let root = literal::question(inquiry, &situation, &formula.without_spans()).unwrap();
    assert_eq!(view::headed(root, inquiry, &situation).unwrap().node.holds, Some(holds));
    inquiry.work()
}

#[test]
fn ten_times_the_links_take_about_ten_times_the_work() {
    let reach = |light| {
        format!("(<= (reach first) (true {light})) (<= (reach ?y) (reach ?x) (link ?x ?y))")
    };
    let path = "(<= (path ?x ?y) (link ?x ?y)) (<= (path ?x ?z) (link ?x ?y) (path ?y ?z))";
    for (rules, formula, holds) in [
        (&reach("lit")[..], "(reach last)", true),
        (&reach("dark"), "(reach last)", false),
        (path, "(path first last)", true),
        (path, "(path first nowhere)", false),
    ] {
        let [short, long] = [100, 1000].map(|links| work(rules, formula, holds, links));
        assert!(long > short && long < 15 * short, "{formula}, {holds}: {short}, {long}");
    }
}
