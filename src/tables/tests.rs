use super::*;
use crate::syntax::{self, Source};

const CARDS: &str = include_str!("samples/cards.kif");
const SEATS: &str = include_str!("samples/seats.gdl");

fn read(text: &str) -> Tables {
    Tables::read(text, FileId::GAME)
}

#[track_caller]
fn refreshed(text: &str, typed: TypedRows) -> String {
    replaced(text, &read(text).refresh(typed).expect(text))
}

/// Each line is given without `; gdlide: `.
fn comments(lines: &str) -> String {
    lines.lines().map(|line| format!("; gdlide: {}\n", line.trim())).collect()
}

#[track_caller]
fn rows(lines: &str) -> String {
    let text = refreshed(&comments(lines), TypedRows::Refuse);
    text.lines().filter(|line| !line.starts_with(';')).collect::<Vec<_>>().join("\n")
}

/// The first error, as the text that it marks and its message.
#[track_caller]
fn refusal(text: &str) -> String {
    let error = &read(text).refresh(TypedRows::Refuse).expect_err(text)[0];
    format!("{} ← {}", &text[error.span.range()], error.message)
}

fn without(text: &str, is_dropped: impl Fn(&str) -> bool) -> String {
    text.split_inclusive('\n').filter(|line| !is_dropped(line)).collect()
}

fn place(text: &str, part: &str) -> Span {
    let start = text.rfind(part).expect(part);
    Span::new(FileId::GAME, start..start + part.len())
}

#[test]
fn the_samples_come_out_row_for_row() {
    let cards = without(CARDS, |line| line.starts_with('(') || line.contains("end"));
    assert_eq!(refreshed(&cards, TypedRows::Refuse), CARDS);
    assert_eq!(refreshed(cards.trim_end(), TypedRows::Refuse), CARDS);
    let seats = without(SEATS, |line| line.starts_with(['l', 'n', 'o']));
    assert_eq!(refreshed(&seats, TypedRows::Refuse), SEATS);
    assert_eq!(read(&CARDS.replace(") (", ")\n  (")).warnings(), [], "layout is no matter");
}

#[test]
fn expressions_have_their_usual_meaning() {
    assert_eq!(
        rows("for I in 1..1: (p {1+2*3} {(1+2)*3} {7-2-1} {-7/2} {-7%2} {7/-2})"),
        "(p 7 9 4 -4 1 -4)"
    );
    assert_eq!(
        rows("for I in 1..6 if not I < 3 and I != 4 or I = 1: (p {I})"),
        "(p 1) (p 3) (p 5) (p 6)"
    );
    assert_eq!(rows("for I in 0..2 if I != 0 and 2 / I >= 2: (p {I})"), "(p 1)");
    assert_eq!(rows("for I in 1..3, J in I+1..3: (p {I}{J})"), "(p 12) (p 13) (p 23)");
    assert_eq!(rows("for I in 3..1: (p {I})"), "");
    assert_eq!(rows("let A = 2 ; a remark\nlet B = A*A\nfor I in B..B: (p {I})"), "(p 4)");
    assert_eq!(rows("let L = 5 007 x\nlet M = L\nfor I in M if I != x: (p {I})"), "(p 5) (p 007)");
    assert_eq!(rows("let L = one\nfor A in L, B in a b: ({A} {B})"), "(one a) (one b)");
    assert_eq!(rows("for I in 1..2: (<= (p {I}) q) r{I}"), "(<= (p 1) q)\nr1\n(<= (p 2) q)\nr2");
    assert!(rows("for I in 1..99: (p {I})").lines().all(|line| line.len() <= syntax::WIDTH));
}

#[test]
fn a_flaw_is_an_error_at_its_place() {
    for (lines, expected) in [
        ("for I in 0..2: (p {6/I})", "6/I ← division by zero, where I = 0"),
        ("let N = 1%0\nfor I in 1..N: (p {I})", "1%0 ← division by zero"),
        ("let N = 9223372036854775807\nfor I in 1..N+1: (p {I})", "N+1 ← overflow"),
        ("let N = 99999999999999999999\nfor I in 1..N: (p {I})", "99999999999999999999 ← overflow"),
        ("let N = 4 +\nfor I in 1..N: (p {I})", " ← a number or a name is missing"),
        (
            "let N = 4\nfor I in 1..n: (p {I})",
            "n ← no `let` or `in` before this names `n`; did you mean `N`?",
        ),
        ("let N = 4\nlet N = 5\nfor I in 1..N: (p {I})", "N ← `N` has a `let` already"),
        ("let L = a b\nfor I in 1..L: (p {I})", "L ← `L` is a list"),
        ("let L = a b\nfor I in L: (p {I+1})", "I ← `a` is not a whole number, where I = a"),
        ("for I in 1..3 (p {I})", "( ← expected `:`, not `(`"),
        ("for I 1..3: (p {I})", "1 ← expected `in`"),
        ("for I in 1..3 if 1 < I < 3: (p {I})", "< ← join two comparisons"),
        ("for I in 1..3: (p {I)", "{ ← this `{` lacks its `}`"),
        ("for I in 1..3: (p {I}", "( ← this rule lacks a `)`"),
        ("for I in 1..3:", ": ← a sentence must follow"),
        ("for I in 1..3: (p {I})\nlet N = 1\nend", "let N = 1 ← move this `let`"),
    ] {
        let found = refusal(&comments(lines));
        assert!(found.starts_with(expected), "{lines}: {found}");
    }
    assert!(refusal("(<= p\n; gdlide: for I in 1..2: (q {I})\n)").contains("inside a rule"));
}

#[test]
fn too_much_is_refused_before_it_is_tried() {
    for (lines, limit) in [
        ("for I in 1..2000001: (p {I})", "2,000,000 rows"),
        ("for I in -9223372036854775807..9223372036854775807 if 0: (p {I})", "values to try"),
        ("for I in 1..100000, J in 1..100000 if I < 0: (p {I})", "values to try"),
        ("for I in 1..99999999999, J in 1..0: (p {I})", "values to try"),
        (&format!("for I in 1..{}1: (p {{I}})", "(".repeat(9999)), "20 levels"),
        (&format!("for I in 1..{}1: (p {{I}})", "-".repeat(9999)), "200 tokens"),
        (&format!("for I in 1..1: (p{})", " {I}".repeat(9999)), "100 holes"),
    ] {
        assert!(refusal(&comments(lines)).contains(limit), "{lines}");
    }
}

#[test]
fn a_new_for_swallows_nothing_and_one_that_lost_its_end_is_refused() {
    let new = "; gdlide: for I in 1..2: (p {I})\n(p 7)\n";
    let expected = "; gdlide: for I in 1..2: (p {I})\n(p 1) (p 2)\n; gdlide: end\n(p 7)\n";
    assert_eq!(refreshed(&format!("{new}{CARDS}"), TypedRows::Drop), format!("{expected}{CARDS}"));
    let lost = CARDS.replace("; gdlide: end", "(role ann)");
    assert!(refusal(&lost).ends_with("but no `; gdlide: end` after them"));
    let fix = read(&lost).errors().remove(0).fix.unwrap();
    assert_eq!(replaced(&lost, &fix.edits), format!("{CARDS}(role ann)\n"));
}

#[test]
fn prose_that_starts_alike_is_a_comment() {
    let prose = "for now, this is a draft\nfor use in class: see the notes...\nlet me think\nend\n\
        let x = whatever (you like)\nend of the rules\nfor sets like {a}, see below";
    for text in [
        comments(prose),
        "(p 1) ; gdlide: for I in 1..2: (p {I})\n".to_owned(),
        "p(1).\n/*\n% gdlide: for I in 1..2: p({I}).\n*/\n".to_owned(),
    ] {
        assert_eq!(read(&text).refresh(TypedRows::Refuse), Ok(Vec::new()), "{text}");
    }
}

#[test]
fn rows_of_other_values_go_and_typed_ones_do_not() {
    for (old, new) in [("N = 4", "N = 2"), ("clubs hearts", "spades"), ("N = 4", "N = 40")] {
        let there = refreshed(&CARDS.replacen(old, new, 1), TypedRows::Refuse);
        assert_eq!(refreshed(&there.replacen(new, old, 1), TypedRows::Refuse), CARDS);
    }
    let wider = refreshed(&SEATS.replace("N = 3", "N = 300"), TypedRows::Refuse);
    assert_eq!(refreshed(&wider.replace("N = 300", "N = 3"), TypedRows::Refuse), SEATS);
    let board = comments("let W = 19\nlet H = 12\nfor R in 0..H-1, C in 0..W-1: (cell {R*W+C+1})");
    let board = refreshed(&board, TypedRows::Refuse).replace("W = 19", "W = 1");
    assert!(refreshed(&board, TypedRows::Refuse).ends_with("(cell 12)\n; gdlide: end\n"));
    let typed = ["(succ 7 9)", "(succ 0 1)", "(card clubs r2)", "(role ann)", "; why", "(succ 1"];
    for typed in typed {
        let text = CARDS.replace("; gdlide: end", &format!("{typed}\n; gdlide: end"));
        assert!(refusal(&text).starts_with(&format!("{typed} ← this stands among")), "{typed}");
        assert_eq!(refreshed(&text, TypedRows::Keep), format!("{CARDS}{typed}\n"));
        assert_eq!(refreshed(&text, TypedRows::Drop), CARDS);
    }
    assert!(refusal(&CARDS.replace("(succ 2 3)", "(succ 2 ; why\n3)")).contains("; why"));
}

#[test]
fn other_values_in_memory_keep_the_numbers_of_the_lines() {
    let text = format!("{CARDS}(role ann)\n");
    for value in ["N=1", "N=99"] {
        let set = Source::new("", replaced(&text, &read(&text).set(&[value.parse().unwrap()])));
        let fresh = read(set.text()).in_memory(&set).unwrap();
        assert_eq!(fresh.text().contains("(succ 98 99)"), value == "N=99");
        assert_eq!(fresh.line_column(place(fresh.text(), "ann").start), (8, 7));
    }
}

#[test]
fn formatting_converts_the_comments_with_the_rows() {
    let convert =
        |text: &str, to| format(text, to, &syntax::format, TypedRows::Refuse).unwrap().text;
    let infix = convert(&format!("(role ann)\n{CARDS}"), Some(Notation::Infix));
    assert!(infix.contains("% gdlide: for I in 1..N-1: succ({I}, {I+1}).\n"), "{infix}");
    assert!(infix.contains("\nsucc(1, 2). succ(2, 3). succ(3, 4).\n"), "{infix}");
    assert_eq!(convert(&infix, Some(Notation::Prefix)), format!("(role ann)\n{CARDS}"));
    let prefix = convert(SEATS, Some(Notation::Prefix));
    assert!(prefix.contains("(<= (near {I} ?x) (left {I} ?x))\n"), "{prefix}");
    assert!(prefix.contains("(owes Ann d-1 -1)"), "{prefix}");
    assert_eq!(convert(SEATS, None), SEATS);
}

#[test]
fn a_place_in_a_row_has_its_place_in_the_for() {
    let origin =
        |text: &'static str, part| &text[read(text).origin(place(text, part)).unwrap().range()];
    assert_eq!(origin(CARDS, "(succ 2 3)"), "(succ {I} {I+1})");
    assert_eq!(origin(CARDS, "r4"), "r{R}");
    assert_eq!(origin(SEATS, "left(2, X)"), "left({I}, X)");
    let hover = |part| read(CARDS).hover(place(CARDS, part).start as usize).unwrap();
    assert_eq!([hover("N if"), hover("for S")], ["N = 4", "writes 6 rows"]);
    assert!(hover("(succ 3").starts_with("written by line 3: for I in"));
}

#[test]
fn an_edit_of_a_row_becomes_one_of_its_comment() {
    let ways = |span: Span, new: &str| -> Vec<(String, String)> {
        let all = read(CARDS).redirect(&[(span, new.to_owned())]).into_iter();
        let made: Vec<_> = all.map(|way| (way.means, replaced(CARDS, &way.edits))).collect();
        assert!(made.iter().all(|(_, text)| read(text).warnings().is_empty()), "{made:?}");
        made
    };
    let word = Span { end: place(CARDS, "succ 2").start + 4, ..place(CARDS, "succ 2") };
    assert_eq!(ways(word, "after"), [(", in line 3".into(), CARDS.replace("succ", "after"))]);
    assert_eq!(ways(place(CARDS, "clubs"), "spade")[0].1, CARDS.replace("clubs", "spade"));
    assert_eq!(ways(place(CARDS, "r4"), "r5"), []);
    assert_eq!(ways(place(CARDS, "(succ 2 3)"), ""), []);
    let added = |new| ways(place(CARDS, "(succ 3 4)").after(), new);
    let means = |new| added(new).into_iter().map(|way| way.0).collect::<Vec<_>>();
    let raised = [", by raising N from 4 to 9", ", by raising the bound of I from N-1 to N+4"];
    assert_eq!(means(" (succ 4 5) (succ 8 9)"), raised);
    assert_eq!(means("\n(succ 0 1)"), [", by lowering the bound of I from 1 to 0"]);
    assert_eq!(added(" (succ 4 1)")[0].1, format!("{CARDS}(succ 4 1)\n"));
}

/// The `for` of the one pattern in a text, and the rows that it lacks.
fn pattern(text: &str) -> Option<(String, Vec<String>)> {
    let rules = syntax::parse(text, FileId::GAME).rules;
    let found = RowPattern::all(&rules, &read(text)).pop()?;
    let fix = found.as_for(text).unwrap();
    let heads = |text: &str| {
        let rules = syntax::parse(text, FileId::GAME).rules.into_iter();
        rules.map(|rule| rule.head.to_string()).collect::<std::collections::BTreeSet<_>>()
    };
    let missing: Vec<_> = found.missing.iter().map(|it| it.0.to_string()).collect();
    let written = replaced(text, &fix.edits);
    assert_eq!(heads(&written), heads(text).into_iter().chain(missing.clone()).collect());
    assert_eq!(read(&written).folds().count(), 1, "{written}");
    Some((fix.title.split('`').nth(1)?.to_owned(), missing))
}

#[test]
fn a_typed_table_is_known_by_its_pattern() {
    for header in [
        "for I in 1..9: (index {I})",
        "for I in 0..9: (succ n{I} n{I+1})",
        "for I in 1..9: (before {I} {I-1})",
        "for I in 0..95 if I % 5 = 0: (more {I} {I+5})",
        "for I in 1..5, J in 1..5 if I < J: (less {I} {J})",
        "for I in 1..4, J in 1..4 if I >= J: (least {I} {J})",
        "for I in 0..5, J in 0..5 if I+J <= 5: (plus {I} {J} {I+J})",
        "for I in 1 3 5 7 9, J in 2 4: (plus {I} {J} {I+J})",
        "for I in 1..4, J in 1..4: (times {I} {J} {I*J})",
    ] {
        let typed = rows(header);
        assert_eq!(pattern(&typed), Some((header.to_owned(), Vec::new())));
        let fourth = typed.split_inclusive(')').nth(3).unwrap().trim();
        let expected = (!header.contains("index")).then(|| (header.into(), vec![fourth.into()]));
        assert_eq!(pattern(&typed.replace(fourth, "")), expected);
    }
    let mixed = "a. s(1, 2). b. s(2, 3). % two\ns(3, 4). s(4, 5).\ns(5, 6). s(6, 7). s(7, 1). c.";
    assert_eq!(pattern(mixed).unwrap().0, "for I in 1..6: s({I}, {I+1}).");
    assert_eq!(pattern("(beside 1 2) (beside 2 3) (beside 4 5) (beside 5 6)"), None);
    assert_eq!(pattern(CARDS), None);
}

#[test]
fn refreshing_twice_changes_nothing_and_other_text_never_changes() {
    const PROSE: [&str; 5] = ["", "; é", "; gdlide: for now", "(role ann) ; one", "(<= p\n    q)"];
    const LOOPS: [&str; 5] = [
        "I in 1..N: (succ {I} {I+1})",
        "I in M..N, J in I..N if (I+J) % 3 != 1: (p {I*N+J}) (<= (q {J} ?x) (p ?x))",
        "S in L, I in -M..M: ({S} x{I}y{I*I})",
        "I in 0..N-1: (left {I} {(I+1) % N})",
        "I in N..M: (half {I/2})",
    ];
    let mut changed = 0;
    for seed in 0..150 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut text = comments("let N = 1\nlet M = 1\nlet L = a");
        for _ in 0..rng.usize(1..5) {
            for _ in 0..rng.usize(1..3) {
                text += &comments(&format!("for {}", rng.choice(LOOPS).unwrap()));
            }
            text += if rng.bool() { "; gdlide: end\n" } else { "" };
            text += &format!("{}\n(kept {})\n", rng.choice(PROSE).unwrap(), rng.u8(..));
        }
        if rng.bool() {
            let infix = format(&text, Some(Notation::Infix), &syntax::format, TypedRows::Refuse);
            text = infix.unwrap().text;
        }
        let outside = |text: &str| {
            let cut = |group: &ForGroup| {
                let end = group.end.as_ref().map_or(group.body.end, |line| line.end + 1);
                (Span::new(FileId::GAME, group.body.start..end), String::new())
            };
            replaced(text, &read(text).groups.iter().map(cut).collect::<Vec<_>>())
        };
        for _ in 0..3 {
            let list = rng.choice(["a", "a b", "Cc b d"]).unwrap();
            let values =
                [format!("N={}", rng.u8(..7)), format!("M={}", rng.u8(..4)), format!("L={list}")];
            // As if the author had typed them, so that the old rows must be recognised.
            let mut edits = read(&text).set(&values.map(|it| it.parse().unwrap()));
            edits.truncate(3);
            let stale = replaced(&text, &edits);
            text = refreshed(&stale, TypedRows::Refuse);
            changed += usize::from(text != stale);
            assert_eq!(outside(&text), outside(&stale), "seed {seed}");
            assert_eq!(read(&text).refresh(TypedRows::Refuse), Ok(Vec::new()), "seed {seed}");
            assert_eq!(syntax::parse(&text, FileId::GAME).diagnostics, [], "seed {seed}: {text}");
        }
    }
    assert!(changed > 300, "only {changed} refreshes changed anything");
}
