//! Definition 3: what a strategy must not do. Safety and stratification are left to `check`.

use rustc_hash::FxHashMap;

use super::guard::{Prover, guard};
use super::transform::{atoms, first_knows};
use super::{EP_LEGAL, SRC_LEGAL};
use crate::syntax::{self, Diagnostic, Expr, Keyword, Notation, Rule, Signature, Span};

/// Removes the rules whose heads would change the game, with an error for each.
pub fn remove_bad_heads(game: &[Rule], strategy: &mut Vec<Rule>) -> Vec<Diagnostic> {
    // A relation that the game reads without defining it counts too: a rule for it changes play.
    let mut relations: FxHashMap<Signature, Span> = FxHashMap::default();
    for atom in game.iter().map(|rule| &rule.head).chain(game.iter().flat_map(atoms)) {
        relations.entry(atom.signature()).or_insert(atom.name_span);
    }
    let mut errors = Vec::new();
    strategy.retain(|rule| {
        let error = bad_head(&rule.head, &relations);
        let is_sound = error.is_none();
        errors.extend(error.filter(|_| !rule.broken));
        is_sound
    });
    errors
}

fn bad_head(head: &Expr, relations: &FxHashMap<Signature, Span>) -> Option<Diagnostic> {
    let (name, place) = (head.name, head.name_span);
    let keyword = |message: &str| Diagnostic::error("strategy-keyword-head", place, message);
    match name.key() {
        _ if head.is_variable => None,
        EP_LEGAL if head.args.len() == 2 => None,
        EP_LEGAL => Some(keyword("a rule for `ep_legal` takes two arguments: a role and a move")),
        word if word == SRC_LEGAL || word == Keyword::Legal.word() => {
            let message =
                format!("a strategy cannot define `{name}`; it picks moves by `ep_legal`");
            Some(keyword(&message).replace("Write `ep_legal`", place, EP_LEGAL))
        }
        _ if Keyword::of(name).is_some() => Some(keyword(&format!(
            "a strategy cannot define the keyword `{name}`; move this rule to the game"
        ))),
        _ => relations.get(&head.signature()).map(|&in_game| {
            let message = format!("`{name}` belongs to the game; give this relation another name");
            Diagnostic::error("strategy-redefines", place, message).see(in_game, "the game's")
        }),
    }
}

/// `legal` is the outcome of the strategy, so reading it would be a cycle through negation.
pub fn reads_of_legal(strategy: &[Rule]) -> impl Iterator<Item = Diagnostic> {
    strategy.iter().flat_map(atoms).filter(|atom| atom.is_keyword(Keyword::Legal)).map(|atom| {
        let message = "`legal` depends on the strategy; `src_legal` is what the game allows";
        let error = Diagnostic::error("strategy-reads-legal", atom.name_span, message);
        error.replace("Write `src_legal`", atom.name_span, SRC_LEGAL)
    })
}

/// The `ep_legal` rules that could give a move which the game does not allow.
pub fn unguarded(strategy: &[Rule], text: &str, notation: Notation) -> Vec<Diagnostic> {
    let mut prover = Prover::new(strategy);
    let picks = strategy.iter().filter(|rule| rule.head.is(EP_LEGAL, 2) && !rule.broken);
    let faulty = picks.filter(|rule| !prover.is_guarded(rule));
    let errors = faulty.map(|rule| {
        let needed = syntax::show(&guard(rule), notation);
        let message = format!("this rule may pick a move that the game forbids; add `{needed}`");
        let (place, replacement) = with_guard(rule, text, notation);
        let error = Diagnostic::error("strategy-unguarded", rule.head.span, message);
        error.replace(format!("Add `{needed}`"), place, replacement)
    });
    errors.collect()
}

/// The edit that puts the guard first in a rule's body.
fn with_guard(rule: &Rule, text: &str, notation: Notation) -> (Span, String) {
    let between = |first: &Expr| text.get(rule.head.span.end as usize..first.span.start as usize);
    match rule.body.first().and_then(between) {
        // Only an insertion keeps the comments inside the rule.
        Some(gap) if notation == Notation::Prefix => {
            let space = gap.rfind('\n').map_or(" ", |at| &gap[at..]);
            (rule.head.span.after(), format!("{space}{}", guard(rule)))
        }
        _ => {
            let mut mended = rule.clone();
            mended.body.insert(0, guard(rule));
            (rule.span, syntax::show_rule(&mended, notation))
        }
    }
}

/// Definition 3 starts from a game without `knows`.
pub fn game_with_knowledge(game: &[Rule]) -> Option<Diagnostic> {
    first_knows(game).map(|knows| {
        let message = "a strategy changes what the roles know, so where the game's own rules read \
                       `knows`, plays with the strategy need not be plays of the game";
        Diagnostic::warning("strategy-changes-knowledge", knows.name_span, message)
    })
}
