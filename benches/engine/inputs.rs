//! The games that are measured, written out at any size.

use std::collections::BTreeSet;

fn lines<T>(items: impl IntoIterator<Item = T>, line: impl Fn(T) -> String) -> String {
    items.into_iter().map(|item| line(item) + "\n").collect()
}

/// Chance draws a `(case ?a ?b)` and tells each of two logicians one half. They then make three
/// remarks, each legal only if true, so the plays that end are the puzzle's solutions.
fn dialogue(cases: &BTreeSet<(usize, usize)>) -> String {
    let rules = "\
(role first) (role second) (role random)
(init (round 0)) (after 0 1) (after 1 2) (after 2 3) (after 3 4)
(<= (legal random (draw ?a ?b)) (true (round 0)) (case ?a ?b))
(<= (legal random noop) (not (true (round 0))))
(<= (sees first ?a) (does random (draw ?a ?b)))
(<= (sees second ?b) (does random (draw ?a ?b)))
(<= (next (drawn ?a ?b)) (or (does random (draw ?a ?b)) (true (drawn ?a ?b))))
(<= (next (round ?next)) (true (round ?now)) (after ?now ?next))
(<= (certain ?r) (knows ?r (true (drawn ?a ?b))))
(<= (legal first remark) (true (round 1)) (not (certain first)) (knows first (not (certain second))))
(<= (legal second remark) (true (round 2)) (certain second))
(<= (legal first remark) (true (round 3)) (certain first))
(<= (legal first noop) (or (true (round 0)) (true (round 2))))
(<= (legal second noop) (not (true (round 2))))
(<= terminal (true (round 4)))
(<= (goal ?r 100) (role ?r))
";
    format!("{rules}{}", lines(cases, |(a, b)| format!("(case {a} {b})")))
}

/// Cheryl's Birthday, with random dates over 0.15 times as many months and days.
pub fn cheryl(dates: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut cases, values) = (BTreeSet::new(), dates * 15 / 100);
    while cases.len() < dates {
        cases.insert((rng.usize(..values), rng.usize(..values)));
    }
    dialogue(&cases)
}

/// The sums and products of the pairs 1 < x < y with x + y <= 100.
pub fn sum_and_product() -> String {
    dialogue(&(2..50).flat_map(|x| (x + 1..=100 - x).map(move |y| (x + y, x * y))).collect())
}

/// Muddy Children, and the play in which all are muddy.
pub fn muddy(children: usize) -> (String, String) {
    let each =
        |part: &dyn Fn(usize) -> String| (1..=children).map(part).collect::<Vec<_>>().join(" ");
    let marks = each(&|child| format!("?m{child}"));
    let (roles, all_marks, some_mud) = (
        each(&|child| format!("(role kid{child}) (kid kid{child})")),
        each(&|child| format!("(mark ?m{child})")),
        each(&|child| format!("(distinct ?m{child} clean)")),
    );
    let faces = lines(1..=children, |child| {
        format!(
            "(<= (next (face kid{child} mud)) (does random (splash {marks})) (distinct ?m{child} clean))"
        )
    });
    let game = format!(
        "{roles} (role random) (mark clean) (mark mud) (init fresh)
(<= (legal random (splash {marks})) (true fresh) {all_marks} (or {some_mud}))
(<= (legal random noop) (not (true fresh)))
{faces}(<= (next (face ?k mud)) (true (face ?k mud)))
(<= (dirty ?k) (true (face ?k mud)))
(<= (legal ?k forward) (kid ?k) (knows ?k (dirty ?k)))
(<= (legal ?k noop) (kid ?k) (not (knows ?k (dirty ?k))))
(<= (sees ?k (dirty ?other)) (kid ?k) (dirty ?other) (distinct ?k ?other))
(<= (sees ?k (forward ?other)) (kid ?k) (does ?other forward))
(<= (next over) (does ?k forward))
(<= terminal (true over))
(<= (goal ?r 100) (role ?r))
"
    );
    let (splash, rounds) = (each(&|_| "mud".into()), "(step)\n".repeat(children - 1));
    let play = format!(
        "(step (random (splash {splash})))\n{rounds}(expect (not (knows kid1 (dirty kid1))))
(step)\n(expect (knows kid1 (dirty kid1)))\n(step)\n(expect terminal)\n"
    );
    (game, play)
}

/// Deals the six cards of `hanabi-5`, which gives 60,480 histories, and gives one hint.
pub fn hanabi_play() -> String {
    let cards = ["red 1", "green 2", "blue 1", "red 2", "green 1", "blue 3"];
    let deal = lines(cards, |card| format!("(step (random (deal {card} 1)))"));
    format!("{deal}(step (ann (hint bob 1)))\n(expect (knows bob (playable bob 2)))\n")
}
