//! Roles, joint moves, histories and the differences between them, each in a few words.

use std::hash::Hash;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

use super::{Game, JointMove, Position, Role, Term};
use crate::syntax::{self, Expr};
use crate::wording::{counted, list, short_list};

/// What stands between the steps of a history.
pub const THEN: &str = " › ";

/// The customary names for doing nothing.
pub const IDLE: [&str; 3] = ["wait", "noop", "idle"];

/// Of more roles than this, each move has the names of those that make it.
const MOST_UNNAMED: usize = 3;
/// More roles than this are not all named.
const MOST_SPELT_OUT: usize = 5;
/// A move up to this long is shown whole where it differs, and a short one with the actual move.
const LONGEST_WHOLE: usize = 32;
const LONGEST_CONTRASTED: usize = 12;
/// For the names of several roles.
const LONGEST_LABEL: usize = 18;

/// An expression in the file's notation, safe to print.
pub fn expr(game: &Game, expr: &Expr) -> String {
    syntax::show(expr, game.analysis().notation)
}

/// Some roles, in their order: `ann and bob`, `all 8 children`, `all but cat` or `c1–c20`.
pub fn roles(game: &Game, group: &[Role]) -> String {
    let names = |group: &[Role]| group.iter().map(|&it| game.show_role(it)).collect::<Vec<_>>();
    let others: Vec<Role> = game.players().filter(|it| !group.contains(it)).collect();
    let has_chance = game.random().is_some_and(|it| group.contains(&it));
    match (group.len(), others.len()) {
        (..=2, _) => list(names(group), "and"),
        (_, 0) if has_chance => "all roles".to_owned(),
        (count, 0) => format!("all {}", counted(count, kind(game, group).unwrap_or("player"))),
        (4.., ..=2) => format!("all but {}", list(names(&others), "and")),
        _ => {
            let runs = group
                .chunk_by(|left, right| {
                    left + 1 == *right
                        && ![*left, *right].iter().any(|&it| Some(it) == game.random())
                })
                .flat_map(|run| match run {
                    [first, _, _, .., last] => {
                        vec![format!("{}–{}", game.show_role(*first), game.show_role(*last))]
                    }
                    _ => names(run),
                });
            match runs.collect::<Vec<_>>() {
                runs if runs.len() <= 4 => list(runs, "and"),
                _ if group.len() <= MOST_SPELT_OUT + 1 => list(names(group), "and"),
                _ => short_list(names(group)),
            }
        }
    }
}

/// The same for a label, which names only the first if the others would make it long.
pub fn few_roles(game: &Game, group: &[Role]) -> String {
    match roles(game, group) {
        all if group.len() <= 2 || all.chars().count() <= LONGEST_LABEL => all,
        _ => format!("{} and {} more", game.show_role(group[0]), group.len() - 1),
    }
}

/// The word that the rules have for just these roles, as in `(child ann) (child bob)`.
fn kind(game: &Game, group: &[Role]) -> Option<&'static str> {
    let members: FxHashSet<Expr> = group.iter().map(|&it| game.role_expr(it)).collect();
    let facts =
        || game.analysis().rules.iter().map(|rule| &rule.head).filter(|it| it.args.len() == 1);
    let first = game.role_expr(group[0]);
    let fits = |fact: &&Expr| {
        let is_word = fact.name.as_str().bytes().all(|it| it.is_ascii_lowercase());
        let named = facts().filter(|it| it.name == fact.name).map(|it| it.args[0].clone());
        fact.keyword().is_none() && is_word && named.collect::<FxHashSet<_>>() == members
    };
    facts().filter(|fact| fact.args[0] == first).find(fits).map(|fact| fact.name.as_str())
}

/// Each value with the roles that have it, in the order of their first.
pub fn by_role<T: PartialEq>(values: impl IntoIterator<Item = (Role, T)>) -> Vec<(Vec<Role>, T)> {
    let mut groups: Vec<(Vec<Role>, T)> = Vec::new();
    for (role, value) in values {
        match groups.iter_mut().find(|(_, shared)| *shared == value) {
            Some((roles, _)) => roles.push(role),
            None => groups.push((vec![role], value)),
        }
    }
    groups
}

/// `1` or `2/3  (66.7%)`.
pub fn probability(probability: &BigRational) -> String {
    let percent = probability.to_f64().filter(|_| !probability.is_integer());
    let percent = percent.map(|it| format!("  ({:.1}%)", 100.0 * it)).unwrap_or_default();
    format!("{probability}{percent}")
}

/// The fraction if it is short, and else about what it comes to: `2/3`, `≈4.2%` or `≈3e-9`.
pub fn odds(probability: &BigRational) -> String {
    match (probability.to_string(), probability.to_f64().unwrap_or_default()) {
        (exact, _) if exact.len() <= 7 => exact,
        (_, value) if value >= 0.001 => format!("≈{:.1}%", 100.0 * value),
        _ => {
            // A float may be too small for it, so the power of ten is taken out first.
            let digits = |number: &BigInt| number.to_string().len();
            let shift = digits(probability.denom()) - digits(probability.numer());
            let scaled = probability * num_traits::pow(BigInt::from(10), shift);
            let rounded = format!("{:.0e}", scaled.to_f64().unwrap_or_default());
            let (digit, power) = rounded.split_once('e').unwrap_or_default();
            format!("≈{digit}e{}", power.parse().unwrap_or(0) - shift as i64)
        }
    }
}

pub fn is_idle(action: &Expr) -> bool {
    IDLE.iter().any(|word| action.is(word, 0))
}

/// The moves that do something, with their roles unless it is clear who moved:
/// `(muddy 1 1 0)`, `No No Yes` or `bob: peek`.
pub fn joint_move(game: &Game, moves: &[Term]) -> String {
    let all = moves.iter().map(|&term| game.expr(term)).enumerate();
    let (idle, active): (Vec<_>, Vec<_>) = all.partition(|(_, action)| is_idle(action));
    let Some((_, first)) = active.first() else {
        return idle.first().map_or_else(String::new, |(_, action)| expr(game, action));
    };
    if active.len() > MOST_UNNAMED {
        let mut groups = by_role(active.iter().map(|(role, action)| (*role, action)));
        groups.sort_by_key(|(group, _)| group.len());
        let are_all = idle.iter().all(|(role, _)| Some(*role) == game.random());
        if let [(_, action)] = groups[..]
            && are_all
        {
            return format!("all: {}", expr(game, action));
        }
        if groups.len() <= 3 || active.len() <= MOST_SPELT_OUT {
            let said = |(index, (group, action)): (usize, &(Vec<Role>, &Expr))| {
                let are_others = are_all && index + 1 == groups.len() && group.len() > 2;
                let names = if are_others { "others".into() } else { few_roles(game, group) };
                format!("{names}: {}", expr(game, action))
            };
            return groups.iter().enumerate().map(said).collect::<Vec<_>>().join(", ");
        }
    }
    let moving = active.iter().filter(|(role, _)| Some(*role) != game.random()).count();
    if moving != 0 && moving != game.players().count() {
        let named = active
            .iter()
            .map(|(role, action)| format!("{}: {}", game.show_role(*role), expr(game, action)));
        return named.collect::<Vec<_>>().join(", ");
    }
    let in_chorus = active.len() > 1
        && active.iter().all(|(_, action)| action.name == first.name && action.args.len() == 1);
    let words = active.iter().map(|(_, it)| expr(game, if in_chorus { &it.args[0] } else { it }));
    words.collect::<Vec<_>>().join(" ")
}

/// Every step: `(muddy 1 1 0) › No No No`.
pub fn history(game: &Game, moves: &[JointMove]) -> String {
    if moves.is_empty() {
        return "the start".to_owned();
    }
    moves.iter().map(|step| joint_move(game, step)).collect::<Vec<_>>().join(THEN)
}

/// Like [`history`], but a long one has `…` for each run of steps that it shares with `actual`.
pub fn history_beside(game: &Game, moves: &[JointMove], actual: &[JointMove]) -> String {
    if moves.len() <= 3 {
        return history(game, moves);
    }
    let steps: Vec<(bool, &JointMove)> =
        moves.iter().enumerate().map(|(at, step)| (actual.get(at) == Some(step), step)).collect();
    let runs = steps.chunk_by(|left, right| left.0 && right.0).map(|run| match run {
        [(_, step)] => joint_move(game, step),
        _ if run.len() == moves.len() => {
            format!("…{THEN}{}", joint_move(game, run[run.len() - 1].1))
        }
        _ => "…".to_owned(),
    });
    runs.collect::<Vec<_>>().join(THEN)
}

/// The steps in which a history differs from the actual one: `step 2: clubs 4, not diamonds king`.
/// It comes in three lengths, down to `step 2: clubs 4; 5: 1 1`.
pub fn contrast(game: &Game, moves: &[JointMove], actual: &[JointMove]) -> [String; 3] {
    let steps: Vec<Departure> = differences(game, moves, actual).collect();
    let forms: [fn(&Departure) -> String; 3] = [
        |it| {
            let instead = it.instead.as_ref().map(|instead| format!(", not {instead}"));
            format!("{}: {}{}", it.step, it.with_mover(), instead.unwrap_or_default())
        },
        |it| format!("{}: {}", it.step, it.part),
        |it| format!("{}: {}", it.step, it.arguments.as_ref().unwrap_or(&it.part)),
    ];
    if steps.is_empty() {
        return Default::default();
    }
    let texts = |form: usize| steps.iter().map(forms[form]).collect::<Vec<_>>();
    [texts(0).join("; step "), texts(1).join("; "), texts(2).join("; ")]
        .map(|it| format!("step {it}"))
}

/// The same as a name for the history: `(muddy 1 0 0)` or `clubs 4 in step 2`.
pub fn departure(game: &Game, moves: &[JointMove], actual: &[JointMove]) -> String {
    // A move needs no step if it opened the play, and no such move was made since.
    let is_opening = || {
        let kind = |chosen: Term| game.expr(chosen).signature();
        let mut differing = (0..moves[0].len()).filter(|&it| moves[0][it] != actual[0][it]);
        let is_repeated =
            |role: Role| actual[1..].iter().any(|later| kind(later[role]) == kind(moves[0][role]));
        !differing.any(is_repeated)
    };
    match &differences(game, moves, actual).collect::<Vec<_>>()[..] {
        [only] if only.step == 1 && only.part.contains('(') && is_opening() => only.with_mover(),
        steps => {
            short_list(steps.iter().map(|it| format!("{} in step {}", it.with_mover(), it.step)))
        }
    }
}

/// One step of a history that is not as in the actual one.
struct Departure {
    step: usize,
    /// Whose move differs, unless that is chance or several.
    mover: Option<String>,
    part: String,
    instead: Option<String>,
    /// Less than the part: the move without a name that the actual one has too, or just the moves that differ.
    arguments: Option<String>,
}

impl Departure {
    fn with_mover(&self) -> String {
        self.mover.as_ref().map_or(self.part.clone(), |mover| format!("{mover} {}", self.part))
    }
}

fn differences(
    game: &Game,
    moves: &[JointMove],
    actual: &[JointMove],
) -> impl Iterator<Item = Departure> {
    (1..).zip(moves.iter().zip(actual)).filter_map(|(step, (own, actual))| {
        let mut differing = (0..own.len()).filter(|&it| own[it] != actual[it]);
        let (mover, None) = (differing.next()?, differing.next()) else {
            let differing = (0..own.len()).filter(|&it| own[it] != actual[it]);
            let made = differing.map(|it| format!("{} {}", game.show_role(it), game.show(own[it])));
            let (part, made) = (joint_move(game, own), made.collect::<Vec<_>>().join(", "));
            let arguments = Some(made).filter(|it| it.len() < part.len());
            return Some(Departure { step, mover: None, part, instead: None, arguments });
        };
        let [own, actual] = [own, actual].map(|it| game.expr(it[mover]));
        let (part, instead) = differing_parts(game, &own, &actual);
        let arguments = (own.signature() == actual.signature()).then(|| words(game, &own));
        let arguments = arguments.filter(|it| it.len() < part.len());
        let mover = (game.random() != Some(mover)).then(|| game.show_role(mover));
        Some(Departure { step, mover, part, instead, arguments })
    })
}

/// The arguments of a term, without its name.
pub fn words(game: &Game, term: &Expr) -> String {
    term.args.iter().map(|arg| expr(game, arg)).collect::<Vec<_>>().join(" ")
}

/// What tells two moves apart, without the beginning that they share.
fn differing_parts(game: &Game, own: &Expr, actual: &Expr) -> (String, Option<String>) {
    let (mut own, mut actual, mut is_inner) = (own, actual, false);
    while own.signature() == actual.signature() {
        let pairs = own.args.iter().zip(&actual.args).zip(1..);
        let differing: Vec<_> = pairs.filter(|((left, right), _)| left != right).collect();
        match differing[..] {
            [((left, right), _)] if left.signature() == right.signature() => {
                (own, actual, is_inner) = (left, right, true)
            }
            _ if expr(game, own).len() > LONGEST_WHOLE => {
                let part = |&((left, _), place): &((&Expr, _), usize)| match left.args.is_empty() {
                    true => format!("{} in place {place}", expr(game, left)),
                    false => expr(game, left),
                };
                let parts = differing.iter().map(part).collect::<Vec<_>>();
                return (format!("{} with {}", own.name, list(parts, "and")), None);
            }
            _ if is_inner => return (words(game, own), Some(words(game, actual))),
            _ => break,
        }
    }
    (expr(game, own), Some(expr(game, actual)).filter(|it| it.len() <= LONGEST_CONTRASTED))
}

/// The terms that only `left` has, in its order.
pub fn only_in<T: Clone + Eq + Hash>(left: &[T], right: &[T]) -> Vec<T> {
    let right: FxHashSet<&T> = right.iter().collect();
    left.iter().filter(|term| !right.contains(term)).cloned().collect()
}

pub fn terms(game: &Game, terms: &[Term]) -> String {
    short_list(terms.iter().map(|&it| game.show(it)))
}

/// The step that led to a position: `step 3 [No No No]`.
pub fn step(position: &Position) -> String {
    format!("step {} [{}]", position.step(), joint_move(position.game(), position.moves()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odds_keep_their_size_however_small() {
        let of = |numer: u32, power| {
            odds(&BigRational::new(numer.into(), num_traits::pow(BigInt::from(10), power)))
        };
        let shown = [of(1, 1), of(4213, 5), of(3, 9), of(97, 9), of(7, 400), of(123, 5000)];
        assert_eq!(shown, ["1/10", "≈4.2%", "≈3e-9", "≈1e-7", "≈7e-400", "≈1e-4998"]);
    }
}
