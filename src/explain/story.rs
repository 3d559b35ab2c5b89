//! What a step or an edit changed, in a few sentences: whose moves, and who knows what.
//!
//! Roles of which the same can be said share a sentence. So do roles of which it can be said with
//! their own names in it: each muddy child learns that *it* is muddy.

use rustc_hash::{FxHashMap, FxHashSet};

use super::knowledge::table::{self, Column, FactRow, Sheet, Status, subject};
use crate::game::brief::{self, only_in};
use crate::game::{Game, Position, Role, Term};
use crate::syntax::{Expr, Keyword};
use crate::wording::list;

/// More sentences of one kind would bury the others.
const MOST_SENTENCES: usize = 3;
const UNSURE: &str = "is unsure of";
/// How many moves or facts a sentence names.
const MOST_NAMED: usize = 2;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sentence {
    pub text: String,
    /// For where the text would leave no room for the other sentences.
    pub short: Option<String>,
    /// A formula whose explanation, at the later position, bears the sentence out.
    pub evidence: Option<Expr>,
    /// Whether it tells of a fault.
    pub is_alarm: bool,
}

impl Sentence {
    pub fn plain(text: impl Into<String>) -> Sentence {
        Sentence { text: text.into(), short: None, evidence: None, is_alarm: false }
    }

    fn about(text: String, evidence: Expr) -> Sentence {
        Sentence { evidence: Some(evidence), ..Sentence::plain(capitalised(text)) }
    }

    pub(super) fn or(self, short: String) -> Sentence {
        Sentence { short: Some(capitalised(short)), ..self }
    }

    pub fn shortest(&self) -> &str {
        self.short.as_ref().unwrap_or(&self.text)
    }
}

/// The name of a role keeps its spelling even at the start of a sentence.
pub(super) fn capitalised(text: String) -> String {
    text.strip_prefix("all ").map_or(text.clone(), |rest| format!("All {rest}"))
}

/// Roles, with what they all learnt.
type SharedNews = (Vec<Role>, News);

/// A change for one role: a verb with its objects.
#[derive(Clone, PartialEq)]
struct News {
    verb: &'static str,
    objects: Vec<Expr>,
}

/// How the legal moves and the end of the game differ from those at an earlier position, which may
/// be of other rules. With `only`, the moves of other roles are left out.
pub fn moves(before: &Position, now: &Position, only: Option<Role>) -> Vec<Sentence> {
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
    let roles = only.map_or(0..game.roles().len(), |role| role..role + 1);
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
        Some(Sentence::about(
            format!("{opening} {}.", named(now.game(), &facts, MOST_NAMED)),
            evidence,
        ))
    };
    [("Now true:", only_in(&is, &was)), ("No longer true:", only_in(&was, &is))]
        .into_iter()
        .filter_map(sentence)
        .collect()
}

/// What each role learnt in a step. For one that learnt nothing, what it has come to doubt.
pub fn learning(at: &Position, before: &Sheet, now: &Sheet) -> Vec<Sentence> {
    let (game, mut news) = (at.game(), Vec::new());
    let (earlier, state) = (state_of(at.parent().unwrap_or(at)), state_of(at));
    for ((&role, before), now) in game.knowers().iter().zip(before).zip(now) {
        let (Some(before), Some(now)) = (before, now) else { continue };
        let settled =
            |status| before.with_status(Status::Open).filter(move |it| now.status(it) == status);
        let mut doubted: Vec<Expr> =
            now.with_status(Status::Open).filter(|it| before.status(it) != Status::Open).collect();
        doubted.sort_by_key(|atom| {
            atom.fluent().map(|fact| (!state.contains(fact), earlier.contains(fact)))
        });
        // A fact that has merely ended was not ruled out.
        let was_false = |atom: &Expr| atom.fluent().is_none_or(|fact| !earlier.contains(fact));
        let excluded = settled(Status::False).filter(was_false).filter(|it| !now.has_outlived(it));
        let kinds = [
            ("learnt", settled(Status::True).collect()),
            ("ruled out", excluded.collect()),
            ("became unsure of", doubted),
        ];
        let first = kinds.into_iter().find(|(_, atoms): &(_, Vec<Expr>)| !atoms.is_empty());
        news.extend(first.map(|(verb, objects)| (role, News { verb, objects })));
    }
    news.sort_by_key(|(_, news)| {
        ["learnt", "ruled out"].iter().position(|it| *it == news.verb).unwrap_or(2)
    });
    told(game, news, |role, news| {
        table::knows(game, Some(role), &news.objects[0], news.verb != "ruled out")
    })
}

/// What each role is unsure of, by the rows of the table of knowledge. What has become true in the
/// course of the play is named first, since that is most often the secret.
pub fn doubts(at: &Position, rows: &[FactRow]) -> Vec<Sentence> {
    let game = at.game();
    let initial: FxHashSet<_> = at.past().last().unwrap_or(at).state().iter().collect();
    let mut rows: Vec<&FactRow> = rows.iter().collect();
    rows.sort_by_cached_key(|FactRow { atom, holds, .. }| {
        atom.is_fluent.then(|| (!holds, initial.contains(&atom.subject)))
    });
    let news = game.knowers().iter().enumerate().filter_map(|(index, &role)| {
        let open = rows.iter().filter(|row| row.cells[index].status == Some(Status::Open));
        let objects: Vec<Expr> = open.map(|row| row.atom.expr(game)).collect();
        (!objects.is_empty()).then_some((role, News { verb: UNSURE, objects }))
    });
    told(game, news.collect(), |role, news| table::knows(game, Some(role), &news.objects[0], true))
}

/// The knowledge that an edit gave or took. If `facts_are_told`, those that it changed are left out.
pub fn edited_knowledge(
    (before, earlier): (&Position, &Sheet),
    (now, later): (&Position, &Sheet),
    facts_are_told: bool,
) -> Vec<Sentence> {
    let (game, mut news) = (now.game(), Vec::new());
    let (was, is) = (exprs(before.game(), before.state()), exprs(game, now.state()));
    let changed: FxHashSet<Expr> = only_in(&was, &is)
        .into_iter()
        .chain(only_in(&is, &was))
        .filter(|_| facts_are_told)
        .collect();
    for (&role, new) in game.knowers().iter().zip(later) {
        let same = counterpart(game, role, before.game());
        let index = before.game().knowers().iter().position(|&it| Some(it) == same);
        let (Some(Some(old)), Some(new)) = (index.map(|index| &earlier[index]), new) else {
            continue;
        };
        let moved = |from: &Column, to: &Column, status, other: &[Status]| -> Vec<Expr> {
            let atoms = to.with_status(status).filter(|atom| other.contains(&from.status(atom)));
            atoms.filter(|atom| atom.fluent().is_none_or(|it| !changed.contains(it))).collect()
        };
        let unknown = [Status::Open, Status::False];
        let kinds = [
            ("now knows", moved(old, new, Status::True, &unknown)),
            ("no longer knows", moved(new, old, Status::True, &unknown)),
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
            let others: Vec<_> = indices[1..].iter().map(|&it| &alone[it]).collect();
            (&alone[indices[0]], others)
        });
    let mut groups: Vec<_> = together.iter().map(|it| (it, Vec::new())).chain(likewise).collect();
    groups.sort_by_key(|((roles, own), _)| {
        news.iter().position(|(role, it)| *role == roles[0] && it == own)
    });
    let sentence = |((roles, own), others): (&SharedNews, Vec<&SharedNews>)| {
        let rest = |most| match others[..] {
            [] => String::new(),
            [(roles, news)] => format!(", and {}", clause(game, roles, news, most)),
            _ => {
                let others: Vec<Role> = others.iter().map(|(roles, _)| roles[0]).collect();
                format!(", and the same goes for {}", the_others(game, &others))
            }
        };
        let text = |most| format!("{}{}.", clause(game, roles, own, most), rest(most));
        Sentence::about(text(MOST_NAMED), evidence(roles[0], own)).or(text(1))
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
    let (mut audiences, mut distinct) = (FxHashMap::<_, Vec<Role>>::default(), Vec::new());
    for (role, news) in news {
        for object in &news.objects {
            let audience = audiences.entry((news.verb, object)).or_default();
            distinct.extend(audience.is_empty().then_some((news.verb, object)));
            audience.push(*role);
        }
    }
    // What all but the role that it names come to know is said once for all such roles.
    let left_out = |change: &(&'static str, &Expr)| {
        let mut absent = game.knowers().iter().filter(|it| !audiences[change].contains(it));
        let (&role, None) = (absent.next()?, absent.next()) else { return None };
        let blank = without(change.1, &game.role_expr(role));
        (blank != *change.1).then_some((role, (change.0, blank)))
    };
    let (mut groups, mut places) = (Vec::<Vec<_>>::new(), FxHashMap::default());
    for change in distinct {
        let (role, likeness) = left_out(&change).unzip();
        let place = likeness.map_or(groups.len(), |it| *places.entry(it).or_insert(groups.len()));
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push((role, change));
    }
    groups.iter_mut().for_each(|group| group.sort_by_key(|(role, _)| *role));
    // Each kind of change gets its turn before any gets a second.
    let mut verbs = FxHashSet::default();
    groups.sort_by_cached_key(|group| !verbs.insert(group[0].1.0));
    let sentence = |group: &Vec<(Option<Role>, (&'static str, &Expr))>| {
        let (roles, (verb, object)) = (&audiences[&group[0].1], group[0].1);
        let single = News { verb, objects: vec![object.clone()] };
        let others: Vec<Role> = group[1..].iter().filter_map(|(role, _)| *role).collect();
        let others = match group[1..] {
            [] => String::new(),
            [(_, change @ (verb, object))] => {
                let second = News { verb, objects: vec![object.clone()] };
                format!(", and {}", clause(game, &audiences[&change], &second, 1))
            }
            _ => format!(". The same goes for that fact about {}", the_others(game, &others)),
        };
        let text = format!("{}{others}.", clause(game, roles, &single, 1));
        Sentence::about(text, evidence(roles[0], &single))
    };
    let mut sentences: Vec<_> = groups.iter().take(MOST_NAMED).map(sentence).collect();
    let rest: usize = groups.iter().skip(MOST_NAMED).map(Vec::len).sum();
    sentences.extend((rest > 0).then(|| Sentence::plain(format!("And {rest} more."))));
    sentences
}

/// The roles beside the one that a sentence names.
fn the_others(game: &Game, others: &[Role]) -> String {
    match others.len() {
        count if count > 2 && count + 1 == game.knowers().len() => "each of the others".into(),
        _ => brief::roles(game, others),
    }
}

fn clause(game: &Game, roles: &[Role], news: &News, most: usize) -> String {
    let verb = match news.verb {
        UNSURE if roles.len() > 1 => "are unsure of",
        verb if roles.len() > 1 && verb.ends_with("knows") => verb.trim_end_matches('s'),
        verb => verb,
    };
    format!("{} {verb} {}", brief::roles(game, roles), named(game, &news.objects, most))
}

fn named(game: &Game, objects: &[Expr], most: usize) -> String {
    let shown = if objects.len() > most + 1 { most } else { objects.len() };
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

fn state_of(at: &Position) -> FxHashSet<Expr> {
    exprs(at.game(), at.state()).into_iter().collect()
}
