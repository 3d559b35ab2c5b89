//! What must hold of any bytes, besides that nothing panics. gdlide has this module only when it is
//! built for fuzzing, so that the targets can reach what is not public.

use std::sync::{Arc, LazyLock};

use crate::check::Analysis;
use crate::control::Control;
use crate::game::{Game, Options};
use crate::prove::SearchLimits;
use crate::syntax::{self, Diagnostic, Expr, FileId, Keyword, Notation, Source};
use crate::tables::{Tables, TypedRows, replaced};
use crate::timeline::{Outcome, Play};
use crate::{bundled, del, explain, explore};

static MUDDY: LazyLock<Game> = LazyLock::new(|| {
    let file = bundled::file("muddy-children").unwrap();
    load(Analysis::of(Source::new(file.name, file.text))).unwrap()
});

fn source(bytes: &[u8]) -> Option<Source> {
    let (text, encoding) = syntax::decode(bytes).ok()?;
    assert_eq!(syntax::encode(&text, &encoding).unwrap(), bytes, "the bytes cannot be restored");
    Some(Source::new("input", text))
}

fn load(analysis: Analysis) -> Option<Game> {
    let options =
        Options { max_worlds: 100, max_facts: 5000, max_term_depth: 50, ..Options::default() };
    Game::new(Arc::new(analysis), options, &Control::default()).ok()
}

/// Each names a place in the text, and can be shown on a terminal.
fn show(diagnostics: &[Diagnostic], source: &Source) {
    assert!(diagnostics.iter().all(|found| source.text().get(found.span.range()).is_some()));
    let shown = syntax::render(diagnostics, std::slice::from_ref(source), false);
    assert_eq!(syntax::printable(&shown), shown);
}

/// A game is diagnosed, and loads or is refused.
pub fn game(bytes: &[u8]) {
    let Some(source) = source(bytes) else { return };
    let analysis = Analysis::of(source.clone());
    show(&analysis.review(), &source);
    let tokens = syntax::highlight(source.text(), analysis.notation, 0..source.text().len());
    assert!(tokens.iter().all(|(range, _)| source.text().get(range.clone()).is_some()));
    if !analysis.has_errors() {
        load(analysis).map(|game| game.start(&Control::default()));
    }
}

/// A play is refused, or is replayed and can be written so that it reads the same.
pub fn play(bytes: &[u8]) {
    let Some(source) = source(bytes) else { return };
    match Play::parse(&source) {
        Err(errors) => show(&errors, &source),
        Ok(play) => {
            let written = Play::text(&play.entries);
            let again = Play::parse(&Source::new("again", &*written)).expect(&written);
            assert_eq!(Play::text(&again.entries), written);
            if let Ok(outcome) = Outcome::of(&source, &MUDDY, &Control::default()) {
                show(&outcome.warnings, &source);
            }
        }
    }
}

/// A claim is refused, or gets a verdict that its denial, its explanation and its play agree with.
pub fn claim(bytes: &[u8]) {
    let Some(source) = source(bytes) else { return };
    let Ok(formula) = syntax::parse_formula(source.text(), Notation::Prefix) else { return };
    show(&explain::slips(&MUDDY, [&formula], Notation::Prefix), &source);
    let (limits, control) =
        (SearchLimits { games: Some(0), ..Default::default() }, Control::default());
    let start = MUDDY.start(&control).unwrap();
    let judge = |formula: &Expr| match explore::judge(&start, &[], formula, &limits, &control) {
        Err(error) if !error.is_unanswerable() => panic!("{formula}: {error}"),
        judged => judged.ok().filter(|claim| claim.holds().is_some()),
    };
    let Some(claim) = judge(&formula) else { return };
    if let Some(denial) = judge(&Keyword::Not.apply(vec![formula.clone()])) {
        assert_ne!(denial.holds(), claim.holds(), "{formula}");
    }
    let infix =
        syntax::parse_formula(&syntax::show(&claim.formula, Notation::Infix), Notation::Infix);
    if let Some(again) = infix.ok().and_then(|formula| judge(&formula)) {
        assert_eq!(again.holds(), claim.holds(), "{formula} in infix");
    }
    if let Some(tree) = claim.why(&limits, &control).ok().filter(|_| claim.formula.is_claim()) {
        assert_eq!(tree.node.holds, claim.holds(), "{formula}");
    }
    let play = Play::showing(&claim, &control).map(|play| play.source);
    if let Some(Ok(outcome)) = play.as_ref().map(|play| Outcome::of(play, &MUDDY, &control)) {
        assert!(
            outcome.faults.iter().all(|it| it.1.diagnostic.code != "failed-expect"),
            "{formula}"
        );
    }
}

/// A DEL task is refused, or survives being written, and compiles to a game without errors.
pub fn task(bytes: &[u8]) {
    let limits = del::TaskLimits { events: 100, size: 10_000 };
    let Some(task) = source(bytes).and_then(|it| del::read(it.text(), limits).ok()) else { return };
    let _ = (del::dot(&task), del::text(&task), del::state_text(&task));
    let written = del::json(&task, false);
    del::read(&written, limits).expect(&written);
    if let Ok(rules) = del::compile(task, limits) {
        assert!(!Analysis::of(Source::new("compiled", &*rules)).has_errors(), "{rules}");
    }
}

/// Formatting keeps what a file says, settles at once, and converts without losing a rule.
pub fn fmt(bytes: &[u8]) {
    let Some(source) = source(bytes) else { return };
    let Ok(text) = syntax::format(source.text(), None) else { return };
    // As UTF-8, since `fmt` itself refuses what is in doubt in other encodings.
    if syntax::decode(source.text().as_bytes()).is_ok() && syntax::decode(text.as_bytes()).is_ok() {
        assert!(syntax::says_the_same(source.text().as_bytes(), text.as_bytes()), "{text}");
    }
    assert_eq!(syntax::format(&text, None).expect(&text), text);
    let count = syntax::parse(&text, FileId::GAME).rules.len();
    for notation in [Notation::Prefix, Notation::Infix] {
        let Ok(converted) = syntax::format(&text, Some(notation)) else { continue };
        let parsed = syntax::parse(&converted, FileId::GAME);
        assert!(parsed.diagnostics.is_empty() && parsed.rules.len() == count, "{converted}");
    }
}

/// Tables are refused, or their refresh settles at once and changes nothing outside them.
pub fn tables(bytes: &[u8]) {
    let Some(source) = source(bytes) else { return };
    let (text, read) = (source.text(), |text: &str| Tables::read(text, FileId::GAME));
    let tables = read(text);
    show(&[tables.errors(), tables.warnings()].concat(), &source);
    (0..text.len()).step_by(7).for_each(|offset| _ = tables.hover(offset));
    let Ok(edits) = tables.refresh(TypedRows::Drop) else { return };
    assert!(edits.iter().all(|(span, _)| span.range().is_empty() || tables.holds(*span)));
    let fresh = replaced(text, &edits);
    // Rows can outvote the few other lines on which notation a text is in.
    if fresh.len() > 1 << 16 || syntax::notation(&fresh) != syntax::notation(text) {
        return;
    }
    assert_eq!(read(&fresh).refresh(TypedRows::Refuse).expect(&fresh), [], "{fresh}");
    for to in [None, Some(Notation::Prefix), Some(Notation::Infix)] {
        let _ = crate::tables::format(text, to, &syntax::format, TypedRows::Keep);
    }
    show(&Analysis::of(source.clone()).review(), &source);
}
