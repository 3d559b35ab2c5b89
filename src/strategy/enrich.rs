//! Joins a game and a strategy: as rules that keep their places in both files, or as one text.

use rustc_hash::FxHashSet;

use super::conditions;
use super::transform::{self, Renaming};
use crate::check::{Analysis, Generated};
use crate::game::missing_role;
use crate::syntax::{self, Diagnostic, FileId, Notation, Parsed, Severity, Source, Span};
use crate::tables::{self, Tables};

/// Checks a game, narrowed by a strategy if there is one.
pub fn analyse(game: Source, strategy: Option<Source>) -> Analysis {
    match strategy {
        Some(strategy) => enrich(game, strategy),
        None => Analysis::of(game),
    }
}

/// The game narrowed by the strategy, with the diagnostics of both files.
pub fn enrich(game: Source, strategy: Source) -> Analysis {
    join(game, strategy, true)
}

/// An enriched game in which the strategy binds nobody, so that nobody can count on it. All the
/// game's moves are legal, and `ep_legal` still says which of them the strategy would play.
pub fn loosen(enriched: &Analysis) -> Analysis {
    join(enriched.sources[0].clone(), enriched.sources[1].clone(), false)
}

fn join(game: Source, strategy: Source, is_binding: bool) -> Analysis {
    let alone = Analysis::of(game);
    let Parsed { rules: mut added, notation, mut diagnostics, .. } =
        syntax::parse(strategy.text(), FileId::STRATEGY);
    diagnostics.extend(conditions::remove_bad_heads(&alone.rules, &mut added));
    diagnostics.extend(conditions::reads_of_legal(&added));
    for literal in added.iter_mut().flat_map(|rule| &mut rule.body) {
        // Read as it was meant, so that the one error has no followers.
        transform::rename(literal, &transform::source_name);
    }
    diagnostics.extend(conditions::unguarded(&added, strategy.text(), notation));
    diagnostics.extend(conditions::game_with_knowledge(&alone.rules));

    let Analysis { mut sources, notation, mut rules, diagnostics: of_game, .. } = alone;
    let renaming = Renaming::new(&rules, &added);
    let percepts = transform::perfect_information(&rules, &added);
    for rule in &mut rules {
        for part in std::iter::once(&mut rule.head).chain(&mut rule.body) {
            transform::rename(part, &|atom| renaming.of(atom));
        }
    }
    rules.extend(added);
    let (written, mut titles) = (rules.len(), Vec::new());
    let freedom = (!is_binding).then(transform::freedom);
    for (title, rule) in transform::bridge().into_iter().chain(percepts).chain(freedom) {
        titles.push(title);
        rules.push(rule);
    }
    sources.push(strategy);
    let mut analysis = Analysis::of_rules(sources, notation, rules, diagnostics);
    analysis.diagnostics = merge(of_game, std::mem::take(&mut analysis.diagnostics));
    for (index, title) in (written..).zip(titles) {
        let conditions = analysis.guarded_body(index).iter().map(transform::as_written).collect();
        analysis.generated.insert(index, Generated { title, conditions });
    }
    analysis
}

/// Whether the analysis comes from [`enrich`].
pub fn is_enriched(analysis: &Analysis) -> bool {
    analysis.sources.len() > 1
}

/// Every diagnostic of a game, as [`Analysis::review`] gives them, and of its strategy if it has one.
pub fn review(analysis: &Analysis) -> Vec<Diagnostic> {
    let mut found = analysis.review();
    found.splice(0..0, missing_role(analysis));
    if !is_enriched(analysis) {
        return found;
    }
    let places = |list: &[Diagnostic]| -> FxHashSet<_> { list.iter().map(place).collect() };
    let (in_both, essential) = (places(&found), places(&analysis.diagnostics));
    found.retain(|it| it.span.file == FileId::STRATEGY || essential.contains(&place(it)));
    // The game's own warnings are best told before its relations are renamed.
    let mut of_game = Analysis::of(analysis.sources[0].clone()).review();
    of_game.retain(|it| !essential.contains(&place(it)));
    of_game.retain(|it| it.code != "unused-relation" || in_both.contains(&place(it)));
    found.extend(of_game);
    found.sort_by_key(|it| it.span);
    found
}

fn place(found: &Diagnostic) -> (&'static str, Span) {
    (found.code, found.span)
}

/// The game's findings in its own words, and those that the strategy adds.
fn merge(mut of_game: Vec<Diagnostic>, of_both: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let game_is_sound = !of_game.iter().any(Diagnostic::is_error);
    let is_new = |found: &Diagnostic| {
        found.span.file == FileId::STRATEGY
            || found.code.starts_with("strategy-")
            || (found.is_error() && game_is_sound)
    };
    of_game.extend(of_both.into_iter().map(blame_strategy).filter(is_new));
    of_game.sort_by_key(|found| found.span);
    // Both rules for `legal` lead to the same fault.
    of_game.dedup_by_key(|found| place(found));
    of_game
}

/// Moves an error that passes through the strategy there, and holds the strategy to safety.
fn blame_strategy(mut found: Diagnostic) -> Diagnostic {
    found.related.retain(|(span, _)| !span.is_generated());
    if found.is_error()
        && found.span.file != FileId::STRATEGY
        && let Some(at) = found.related.iter().position(|(span, _)| span.file == FileId::STRATEGY)
    {
        found.span = found.related.remove(at).0;
    }
    if found.span.file == FileId::STRATEGY && matches!(found.code, "implicit-role" | "implicit-any")
    {
        found.severity = Severity::Error;
    }
    found
}

/// The game that [`enrich`] gives, as one file in the game's notation with the comments of both.
pub fn enriched_text(game: &Source, strategy: &Source) -> Result<String, Vec<Diagnostic>> {
    // Going by way of prefix notation also reconciles two dialects of infix.
    let notation = syntax::notation(game.text());
    let mut text = in_prefix(game, FileId::GAME)?;
    let strategy = in_prefix(strategy, FileId::STRATEGY)?;
    let rules = syntax::parse(&text, FileId::GAME).rules;
    let added = syntax::parse(&strategy, FileId::STRATEGY).rules;

    let renaming = Renaming::new(&rules, &added);
    let atoms: Vec<_> = rules.iter().flat_map(transform::atoms).collect();
    for atom in atoms.into_iter().rev() {
        if let Some(name) = renaming.of(atom) {
            text.replace_range(atom.name_span.range(), name.as_str());
        }
    }
    text += BRIDGE_COMMENT;
    for (_, rule) in transform::bridge() {
        // Definition 2 gives `ep_legal` two arities.
        let shown = syntax::show_rule(&rule, Notation::Prefix);
        text += &format!("{shown} ; gdlide: allow arity-mismatch\n");
    }
    if let Some((_, rule)) = transform::perfect_information(&rules, &added) {
        text += "\n; The game has perfect information. Beside `knows`, that takes a rule.\n";
        text += &format!("{}\n", syntax::show_rule(&rule, Notation::Prefix));
    }
    text += &format!("\n;; The strategy\n\n{strategy}");
    syntax::format(&text, Some(notation))
}

fn in_prefix(source: &Source, file: FileId) -> Result<String, Vec<Diagnostic>> {
    let text = source.text();
    // Rows are renamed like other rules, which a refresh would undo.
    let frozen = tables::replaced(text, &Tables::read(text, file).freeze());
    syntax::format(&frozen, Some(Notation::Prefix))
        .map_err(|_| syntax::parse(text, file).diagnostics)
}

const BRIDGE_COMMENT: &str = "
;; Between the game and the strategy
; Above, `src_legal` is what the game allows. Below,
; `ep_legal` is what the strategy plays. Where it is
; silent, a role has all of the game's moves.

";
