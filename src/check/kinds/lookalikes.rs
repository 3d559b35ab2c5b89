//! `lookalike-name`: two names that look the same, since Unicode has two ways to write an accent.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

use super::Check;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Expr, Fix, Name, Rule};

pub(super) const CHECK: Check = Check::essential(&["lookalike-name"], check).also_on_formulas();

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let own = accented(subject.examined.iter().flat_map(Rule::parts));
    if own.is_empty() {
        return;
    }
    let game = Spellings::of(subject.rules);
    let mut reported = FxHashSet::default();
    for expr in own.iter().filter(|expr| !expr.name_span.is_generated()) {
        // In a game, the spelling that came first stands.
        let Some(first) = game.first_like(expr).filter(|first| first.name != expr.name) else {
            continue;
        };
        if (subject.is_typed && (expr.is_variable || game.has(expr))) || !reported.insert(expr.name)
        {
            continue;
        }
        let warning =
            Diagnostic::warning("lookalike-name", expr.name_span, cause(expr.name, first.name));
        let mut warning = warning.see(first.name_span, "the other spelling");
        if !subject.is_typed && !first.name_span.is_generated() {
            let same =
                own.iter().filter(|it| it.name == expr.name && it.is_variable == expr.is_variable);
            let spans = same.map(|it| it.name_span).filter(|span| !span.is_generated());
            let edits =
                spans.map(|span| (span, subject.text(first.name_span).to_owned())).collect();
            warning.fix = Some(Fix { title: "Write it the other way throughout".into(), edits });
        }
        found.push(warning);
    }
}

/// Why a name in `typed` is not the one of the rules that it looks like, if that is so.
pub fn lookalike(typed: &Expr, rules: &[Rule]) -> Option<String> {
    let own = Some(accented([typed])).filter(|own| !own.is_empty())?;
    let game = Spellings::of(rules);
    let mut strangers = own.iter().filter(|expr| !expr.is_variable && !game.has(expr));
    strangers.find_map(|expr| Some(cause(expr.name, game.first_like(expr)?.name)))
}

/// The names beyond ASCII in some rules, by how they look.
struct Spellings<'a>(FxHashMap<(bool, String), Vec<&'a Expr>>);

impl<'a> Spellings<'a> {
    fn of(rules: &'a [Rule]) -> Spellings<'a> {
        let mut by_look: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let mut seen = FxHashSet::default();
        for expr in accented(rules.iter().flat_map(Rule::parts)) {
            if seen.insert((expr.is_variable, expr.name)) {
                by_look.entry(look(expr)).or_default().push(expr);
            }
        }
        Spellings(by_look)
    }

    fn first_like(&self, expr: &Expr) -> Option<&'a Expr> {
        self.0.get(&look(expr)).map(|spellings| spellings[0])
    }

    fn has(&self, expr: &Expr) -> bool {
        self.0.get(&look(expr)).is_some_and(|all| all.iter().any(|it| it.name == expr.name))
    }
}

fn look(expr: &Expr) -> (bool, String) {
    (expr.is_variable, expr.name.key().nfc().collect())
}

fn accented<'a>(parts: impl IntoIterator<Item = &'a Expr>) -> Vec<&'a Expr> {
    let mut found = Vec::new();
    for part in parts {
        part.walk(&mut |expr| found.extend((!expr.name.key().is_ascii()).then_some(expr)));
    }
    found
}

fn cause(own: Name, other: Name) -> String {
    let mut letters = own.key().graphemes(true).zip(other.key().graphemes(true));
    let (here, there) =
        letters.find(|(here, there)| here != there).unwrap_or((own.key(), other.key()));
    let codes = |letter: &str| {
        letter.chars().map(|it| format!("U+{:04X}", u32::from(it))).collect::<Vec<_>>().join(" ")
    };
    format!(
        "`{own}` only looks like the game's `{other}`: its `{there}` is written {} here and {} there",
        codes(here),
        codes(there)
    )
}
