//! Reads and writes play files.

use super::Step;
use crate::control::Control;
use crate::explore::Judgement;
use crate::game::{Game, JointMove};
use crate::syntax::{self, Diagnostic, Expr, FileId, Keyword, Rule, Source, Span};

/// The lines of a play file. Its spans are places in its own source.
#[derive(Debug, Clone)]
pub struct Play {
    pub source: Source,
    pub entries: Vec<Entry>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Entry {
    Step(Step),
    /// A formula or claim about the position reached so far.
    Expect(Expr),
}

impl Play {
    /// Fails with every error in the text, in order of place.
    pub fn parse(source: &Source) -> Result<Play, Vec<Diagnostic>> {
        let parsed = syntax::parse(source.text(), FileId::GAME);
        let mut errors = parsed.diagnostics;
        errors.retain(Diagnostic::is_error);
        let mut entries = Vec::new();
        for rule in parsed.rules.iter().filter(|rule| !rule.broken) {
            match entry(rule) {
                Ok(entry) => entries.push(entry),
                Err(error) => {
                    let is_game = !rule.body.is_empty() || rule.head.is_keyword(Keyword::Role);
                    if is_game {
                        let message = "this is part of a game, not of a play: \
                                       a play holds only (step ...) and (expect ...)";
                        return Err(vec![*bad_play(rule.head.span, message)]);
                    }
                    errors.push(*error);
                }
            }
        }
        errors.sort_by_key(|error| error.span);
        if errors.is_empty() { Ok(Play { source: source.clone(), entries }) } else { Err(errors) }
    }

    /// The play of these joint moves, with every role's move named.
    pub fn of(game: &Game, moves: &[JointMove]) -> Play {
        Play::written(moves.iter().map(|joint| Entry::Step(Step::of(game, joint))).collect())
    }

    /// The same as people write it, without the moves that were forced. From a step on that cannot
    /// be evaluated, every move is named.
    pub fn in_short(game: &Game, moves: &[JointMove], control: &Control) -> Play {
        let mut at = game.start(control).ok();
        let step = |joint: &JointMove| {
            let step =
                at.as_ref().map_or_else(|| Step::of(game, joint), |at| Step::chosen(at, joint));
            at = at.take().and_then(|at| at.play(joint, control).ok());
            Entry::Step(step)
        };
        Play::written(moves.iter().map(step).collect())
    }

    /// The play that shows the verdict on a claim, if one does. It expects what it comes to, so that
    /// it fails once the rules no longer allow that.
    pub fn showing(claim: &Judgement, control: &Control) -> Option<Play> {
        let witness = claim.witness()?;
        let mut entries = Play::in_short(claim.at.game(), &witness.moves, control).entries;
        entries.extend((!witness.reads_moves).then(|| Entry::Expect(witness.formula.clone())));
        let text = format!("; {}\n{}", claim.evidence()?, Play::text(&entries));
        Some(Play { source: Source::new("counterexample", text), entries })
    }

    fn written(entries: Vec<Entry>) -> Play {
        Play { source: Source::new("play", Play::text(&entries)), entries }
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Step(step) => Some(step),
            Entry::Expect(_) => None,
        })
    }

    /// The text of a play file, one entry a line.
    pub fn text(entries: &[Entry]) -> String {
        let line = |entry: &Entry| match entry {
            Entry::Step(step) => format!("{step}\n"),
            Entry::Expect(formula) => format!("(expect {formula})\n"),
        };
        entries.iter().map(line).collect()
    }
}

/// Whether `file` is one of the plays of the game file beside it: `GAME.play` or `GAME.*.play`.
pub fn is_play_of(game_file: &str, file: &str) -> bool {
    let stem = game_file.rsplit_once('.').map_or(game_file, |(stem, _)| stem);
    file.strip_prefix(stem).is_some_and(|rest| rest.starts_with('.') && rest.ends_with(".play"))
}

fn bad_play(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Diagnostic::error("bad-play", span, message).into()
}

fn entry(rule: &Rule) -> Result<Entry, Box<Diagnostic>> {
    let head = &rule.head;
    let is_fact = rule.body.is_empty() && !head.is_variable;
    match (head.name.key(), head.args.as_slice()) {
        ("step", choices) if is_fact => step(choices, head.span).map(Entry::Step),
        ("expect", [formula]) if is_fact => Ok(Entry::Expect(formula.clone())),
        ("expect", _) => {
            Err(bad_play(head.span, "`expect` takes one formula; join several with `and`"))
        }
        _ => Err(bad_play(
            head.span,
            format!("expected (step (ROLE MOVE) ...) or (expect FORMULA), found `{}`", head.name),
        )),
    }
}

fn step(written: &[Expr], span: Span) -> Result<Step, Box<Diagnostic>> {
    let mut choices: Vec<(Expr, Expr)> = Vec::new();
    for choice in written {
        if let Some(variable) = choice.variables().first() {
            return Err(bad_play(variable.span, "a step names its moves in full: no variables"));
        }
        let (role, chosen) = match choice.args.as_slice() {
            [chosen] => {
                (Expr { name: choice.name, span: choice.name_span, ..Expr::default() }, chosen)
            }
            [role, chosen] if choice.is_keyword(Keyword::Does) => (role.clone(), chosen),
            _ => {
                let message = "write a role and its move as (ROLE MOVE), such as (ann (say No))";
                return Err(bad_play(choice.span, message));
            }
        };
        if let Some((first, _)) = choices.iter().find(|(other, _)| *other == role) {
            let mut error = bad_play(role.span, format!("{role} has two moves in this step"));
            error.related.push((first.span, "the first".into()));
            return Err(error);
        }
        choices.push((role, chosen.clone()));
    }
    Ok(Step { choices, span })
}
