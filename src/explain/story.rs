//! What a step or an edit changed, in a few sentences: whose moves, and who knows what.
//!
//! Roles of which the same can be said share a sentence. So do roles of which it can be said with
//! their own names in it: each muddy child learns that *it* is muddy.

use rustc_hash::FxHashSet;

use super::brief::{self, only_in};
use super::knowledge::table::{self, Column, Sheet, Status, subject};
use crate::game::{Game, Position, Role, Term};
use crate::syntax::{Expr, Keyword};
use crate::wording::{counted, list};

/// More sentences of one kind would bury the others.
const MOST_SENTENCES: usize = 3;
/// How many moves or facts a sentence names.
const MOST_NAMED: usize = 2;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sentence {
    pub text: String,
    /// A formula whose explanation, at the later position, bears the sentence out.
    pub evidence: Option<Expr>,
    /// Whether it tells of a fault.
    pub is_alarm: bool,
}

impl Sentence {
    pub fn plain(text: impl Into<String>) -> Sentence {
        Sentence { text: text.into(), evidence: None, is_alarm: false }
    }

    fn about(text: String, evidence: Expr) -> Sentence {
        // The name of a role keeps its spelling even at the start.
        let text = text.strip_prefix("all ").map_or(text.clone(), |rest| format!("All {rest}"));
        Sentence { evidence: Some(evidence), ..Sentence::plain(text) }
    }
}

/// A change for one role: a verb with its objects.
#[derive(Clone, PartialEq)]
struct News {
    verb: &'static str,
    objects: Vec<Expr>,
}

/// How the legal moves and the end of the game differ from those at an earlier position, which may
/// be of other rules.
pub fn moves(before: &Position, now: &Position) -> Vec<Sentence> {
    let (game, terminal) = (now.game(), Keyword::Terminal.apply(Vec::new()));
    let is_edit = before.step() == now.step();
    if now.is_terminal() {
        let goals = |at: &Position, role| exprs(at.game(), at.goals(role));
        let is_same = |&role: &Role| {
            counterpart(game, role, before.game())
                .is_some_and(|it| goals(before, it) == goals(now, role))
        };
        if before.is_terminal() && game.knowers().iter().all(is_same) {
            return Vec::new();
        }
        let scores = game.knowers().iter().map(|&role| match now.goals(role) {
            [] => (role, "no goal".to_owned()),
            goals => (role, brief::terms(game, goals)),
        });
        let scores = brief::by_role(scores);
        let scores =
            scores.iter().map(|(roles, goal)| format!("{goal} for {}", brief::roles(game, roles)));
        let opening = if before.is_terminal() { "The goals are now" } else { "The game is over:" };
        return vec![Sentence::about(format!("{opening} {}.", list(scores, "and")), terminal)];
    }
    let mut sentences = Vec::new();
    let legal = |role, chosen| Keyword::Legal.apply(vec![game.role_expr(role), chosen]);
    let earlier = |role| {
        let role = counterpart(game, role, before.game());
        role.map_or(Vec::new(), |role| exprs(before.game(), before.legal(role)))
    };
    let roles = 0..game.roles().len();
    let is_new_end = |&role: &Role| {
        now.legal(role).is_empty() && (before.is_terminal() || !earlier(role).is_empty())
    };
    let stuck: Vec<Role> = roles.clone().filter(is_new_end).collect();
    if let Some(&first) = stuck.first() {
        let text = format!("A new dead end: no legal move for {}.", brief::roles(game, &stuck));
        sentences.push(Sentence {
            is_alarm: true,
            ..Sentence::about(text, legal(first, Expr::variable("move")))
        });
    }
    if before.is_terminal() {
        sentences.push(Sentence::about("The game is no longer over.".into(), terminal));
    }
    let mut news = Vec::new();
    for role in roles.filter(|&role| is_edit || Some(role) != game.random()) {
        let (was, is) = (earlier(role), exprs(game, now.legal(role)));
        let (gained, lost) = (only_in(&is, &was), only_in(&was, &is));
        let mut tell = |verb, objects: Vec<Expr>| {
            news.extend((!objects.is_empty()).then_some((role, News { verb, objects })));
        };
        match (is_edit, is.len(), gained.is_empty()) {
            (true, ..) => {
                tell("can now play", gained);
                tell("can no longer play", lost);
            }
            (false, 1, false) if brief::is_idle(&is[0]) => {}
            (false, 1, false) => tell("must now play", gained),
            (false, _, false) => tell("can now play", gained),
            (false, _, true) => tell("can no longer play", lost),
        }
    }
    sentences.extend(told(game, news, |role, news| legal(role, news.objects[0].clone())));
    sentences
}

/// The facts that came and went. The earlier position may be of other rules.
pub fn facts(before: &Position, now: &Position) -> Vec<Sentence> {
    let (was, is) = (exprs(before.game(), before.state()), exprs(now.game(), now.state()));
    let sentence = |(opening, facts): (&str, Vec<Expr>)| {
        let evidence = Keyword::True.apply(vec![facts.first()?.clone()]);
        Some(Sentence::about(format!("{opening} {}.", named(now.game(), &facts)), evidence))
    };
    [("Now true:", only_in(&is, &was)), ("No longer true:", only_in(&was, &is))]
        .into_iter()
        .filter_map(sentence)
        .collect()
}

/// What each role learnt in a step. For one that learnt nothing, what it has come to doubt.
pub fn learning(at: &Position, before: &Sheet, now: &Sheet) -> Vec<Sentence> {
    let (game, mut news) = (at.game(), Vec::new());
    let [earlier, state]: [FxHashSet<Expr>; 2] =
        [at.parent().unwrap_or(at), at].map(|it| exprs(game, it.state()).into_iter().collect());
    for ((&role, before), now) in game.knowers().iter().zip(before).zip(now) {
        let (Some(before), Some(now)) = (before, now) else { continue };
        let settled =
            |status| before.with_status(Status::Open).filter(move |it| now.status(it) == status);
        let mut doubted: Vec<&Expr> =
            now.with_status(Status::Open).filter(|it| before.status(it) != Status::Open).collect();
        doubted.sort_by_key(|atom| atom.fluent().is_some_and(|fact| !state.contains(fact)));
        // A fact that has merely ended was not ruled out.
        let was_false = |atom: &&Expr| atom.fluent().is_none_or(|fact| !earlier.contains(fact));
        let excluded = settled(Status::False).filter(was_false).filter(|it| !now.has_outlived(it));
        let kinds = [
            ("learnt", settled(Status::True).collect()),
            ("ruled out", excluded.collect()),
            ("became unsure of", doubted),
        ];
        let first = kinds.into_iter().find(|(_, atoms): &(_, Vec<&Expr>)| !atoms.is_empty());
        news.extend(first.map(|(verb, atoms)| {
            (role, News { verb, objects: atoms.into_iter().cloned().collect() })
        }));
    }
    news.sort_by_key(|(_, news)| {
        ["learnt", "ruled out"].iter().position(|it| *it == news.verb).unwrap_or(2)
    });
    told(game, news, |role, news| {
        table::knows(game, Some(role), &news.objects[0], news.verb != "ruled out")
    })
}

/// The knowledge that an edit gave or took, beyond the facts that it changed.
pub fn edited_knowledge(
    (before, earlier): (&Position, &Sheet),
    (now, later): (&Position, &Sheet),
) -> Vec<Sentence> {
    let (game, mut news) = (now.game(), Vec::new());
    let (was, is) = (exprs(before.game(), before.state()), exprs(game, now.state()));
    let changed: FxHashSet<Expr> =
        only_in(&was, &is).into_iter().chain(only_in(&is, &was)).collect();
    for (&role, new) in game.knowers().iter().zip(later) {
        let same = counterpart(game, role, before.game());
        let index = before.game().knowers().iter().position(|&it| Some(it) == same);
        let (Some(Some(old)), Some(new)) = (index.map(|index| &earlier[index]), new) else {
            continue;
        };
        let moved = |from: &Column, to: &Column, status, other: &[Status]| -> Vec<Expr> {
            let atoms = to.with_status(status).filter(|atom| other.contains(&from.status(atom)));
            atoms
                .filter(|atom| atom.fluent().is_none_or(|it| !changed.contains(it)))
                .cloned()
                .collect()
        };
        let unknown = [Status::Open, Status::False];
        let kinds = [
            ("can now tell", moved(old, new, Status::True, &unknown)),
            ("can no longer tell", moved(new, old, Status::True, &unknown)),
            ("can now rule out", moved(new, old, Status::Open, &[Status::False])),
            ("can no longer rule out", moved(old, new, Status::Open, &[Status::False])),
        ];
        let kinds = kinds.into_iter().filter(|(_, objects)| !objects.is_empty());
        news.extend(kinds.map(|(verb, objects)| (role, News { verb, objects })));
    }
    told(game, news, |role, news| {
        table::knows(game, Some(role), &news.objects[0], !news.verb.ends_with("rule out"))
    })
}

/// The news in as few sentences as it takes.
fn told(
    game: &Game,
    news: Vec<(Role, News)>,
    evidence: impl Fn(Role, &News) -> Expr,
) -> Vec<Sentence> {
    let (alone, together): (Vec<_>, Vec<_>) =
        brief::by_role(news.iter().cloned()).into_iter().partition(|(roles, _)| roles.len() == 1);
    let impersonal = |(index, (roles, news)): (usize, &(Vec<Role>, News))| {
        let objects =
            news.objects.iter().map(|it| without(it, &game.role_expr(roles[0]))).collect();
        (index, News { objects, ..*news })
    };
    let likewise =
        brief::by_role(alone.iter().enumerate().map(impersonal)).into_iter().map(|(indices, _)| {
            let others: Vec<Role> = indices[1..].iter().map(|&it| alone[it].0[0]).collect();
            (&alone[indices[0]], others)
        });
    let mut groups: Vec<_> = together.iter().map(|it| (it, Vec::new())).chain(likewise).collect();
    groups.sort_by_key(|((roles, own), _)| {
        news.iter().position(|(role, it)| *role == roles[0] && it == own)
    });
    let sentence = |((roles, own), others): (&(Vec<Role>, News), Vec<Role>)| {
        let others =
            (!others.is_empty()).then(|| format!(", and likewise {}", brief::roles(game, &others)));
        let text = format!(
            "{} {}{}.",
            brief::roles(game, roles),
            clause(game, own),
            others.unwrap_or_default()
        );
        Sentence::about(text, evidence(roles[0], own))
    };
    let sentences: Vec<_> = groups.into_iter().map(sentence).collect();
    if sentences.len() <= MOST_SENTENCES {
        return sentences;
    }
    by_object(game, &news, evidence)
}

/// Where each role has news of its own, a few objects with all whom they concern.
fn by_object(
    game: &Game,
    news: &[(Role, News)],
    evidence: impl Fn(Role, &News) -> Expr,
) -> Vec<Sentence> {
    let mut seen = FxHashSet::default();
    let all = news.iter().flat_map(|(_, news)| news.objects.iter().map(|it| (news.verb, it)));
    let mut distinct: Vec<_> = all.filter(|it| seen.insert(*it)).collect();
    // Each kind of change gets its turn before any gets a second.
    let mut verbs = FxHashSet::default();
    distinct.sort_by_cached_key(|(verb, _)| !verbs.insert(*verb));
    let sentence = |&(verb, object): &(&'static str, &Expr)| {
        let concerns = |(_, it): &&(Role, News)| it.verb == verb && it.objects.contains(object);
        let roles: Vec<Role> = news.iter().filter(concerns).map(|(role, _)| *role).collect();
        let single = News { verb, objects: vec![object.clone()] };
        let text = format!("{} {}.", brief::roles(game, &roles), clause(game, &single));
        Sentence::about(text, evidence(roles[0], &single))
    };
    let mut sentences: Vec<_> = distinct.iter().take(MOST_NAMED).map(sentence).collect();
    let rest = distinct.len() - sentences.len();
    sentences.extend(
        (rest > 0).then(|| Sentence::plain(format!("And {}.", counted(rest, "more such change")))),
    );
    sentences
}

fn clause(game: &Game, news: &News) -> String {
    format!("{} {}", news.verb, named(game, &news.objects))
}

fn named(game: &Game, objects: &[Expr]) -> String {
    let shown = if objects.len() > MOST_NAMED + 1 { MOST_NAMED } else { objects.len() };
    let rest = (shown < objects.len()).then(|| format!("{} more", objects.len() - shown));
    list(objects[..shown].iter().map(|it| brief::expr(game, subject(it))).chain(rest), "and")
}

/// The expression with a blank wherever it names a role.
fn without(expr: &Expr, role: &Expr) -> Expr {
    match expr == role {
        true => Expr::variable("role"),
        false => {
            Expr { args: expr.args.iter().map(|it| without(it, role)).collect(), ..expr.clone() }
        }
    }
}

/// The role of the same name in another version of the game.
fn counterpart(game: &Game, role: Role, other: &Game) -> Option<Role> {
    other.role_of(other.term(&game.role_expr(role)).ok()?)
}

fn exprs(game: &Game, terms: &[Term]) -> Vec<Expr> {
    terms.iter().map(|&term| game.expr(term)).collect()
}
