//! Gives everything in a task a GDL term of its own, as close to its name as GDL allows.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use crate::del::relation::Relation;
use crate::del::task::Task;
use crate::syntax::{self, Expr, Keyword, Notation};

/// The symbols that the compiled rules use for themselves.
const RESERVED: [&str; 15] = [
    "actual", "random", "planner", "noop", "stop", "turn", "imagine", "imagined", "event", "like",
    "token", "phase", "control", "chosen", "noted",
];
/// Longer names are flattened to symbols, which keeps terms shallow.
const LONGEST_TERM: usize = 100;

/// Terms that differ even without regard to letter case.
#[derive(Default)]
pub struct Namespace(FxHashSet<String>);

fn is_safe(letter: char) -> bool {
    letter.is_alphanumeric() || "_-+".contains(letter)
}

fn is_special(symbol: &str) -> bool {
    let folded = symbol.to_lowercase();
    RESERVED.contains(&folded.as_str()) || Keyword::named(&folded).is_some()
}

/// Whether the name is a compound term as it stands, like the fluents of an exported game.
fn is_term(name: &str) -> bool {
    let is_tame = |term: Expr| {
        let mut is_tame = term.to_string() == name;
        term.walk(&mut |part| is_tame &= !is_special(part.name.as_str()));
        is_tame
    };
    name.starts_with('(')
        && name.len() <= LONGEST_TERM
        && name.chars().all(|letter| is_safe(letter) || "( )".contains(letter))
        && syntax::parse_formula(name, Notation::Prefix).is_ok_and(is_tame)
}

pub fn symbol(name: &str) -> String {
    let words: Vec<&str> = name.split(|it| !is_safe(it)).filter(|it| !it.is_empty()).collect();
    match words.join("_") {
        symbol if symbol.is_empty() => "unnamed".to_owned(),
        symbol if is_special(&symbol) => symbol + "_",
        symbol => symbol,
    }
}

impl Namespace {
    pub fn term(&mut self, name: &str) -> String {
        let (mut term, mut number) =
            (if is_term(name) { name.to_owned() } else { symbol(name) }, 1);
        while !self.0.insert(term.to_lowercase()) {
            number += 1;
            term = format!("{}_{number}", symbol(name));
        }
        term
    }
}

fn terms<'a>(space: &mut Namespace, names: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    names.into_iter().map(|name| space.term(name)).collect()
}

/// The term for each thing, indexed as in the task.
pub struct Names {
    pub agents: Vec<String>,
    pub atoms: Vec<String>,
    pub worlds: Vec<String>,
    pub actions: Vec<String>,
    /// Per event model.
    pub events: Vec<Vec<String>>,
    pub tokens: BTreeMap<String, String>,
}

impl Names {
    pub fn of(task: &Task) -> Names {
        // Worlds and events are all moves of `random`, as are the actions that it owns.
        let mut moves = Namespace::default();
        let actions = terms(&mut moves, task.actions.iter().map(|action| &action.name));
        let worlds = terms(&mut moves, task.initial.worlds.iter().map(|world| &world.name));
        let mut models = Namespace::default();
        let events = task.event_models.iter().map(|model| {
            let plain = terms(&mut Namespace::default(), model.events.iter().map(|it| &it.name));
            let is_free = |term: &String| !moves.0.contains(&term.to_lowercase());
            let prefix = match task.event_models.len() {
                1 if plain.iter().all(is_free) => return plain,
                1 => String::new(),
                _ => models.term(&model.name) + " ",
            };
            plain.iter().map(|event| format!("(event {prefix}{event})")).collect()
        });
        let events = events.collect();

        let mut tokens = BTreeSet::new();
        for relation in task.event_models.iter().flat_map(|model| &model.relations) {
            if let Relation::Classes { observations, .. } = relation {
                tokens.extend(observations.iter().flat_map(|seen| seen.keys().cloned()));
            }
        }
        let token_terms = terms(&mut Namespace::default(), &tokens);
        Names {
            agents: terms(&mut Namespace::default(), &task.agents),
            atoms: terms(&mut Namespace::default(), &task.atoms),
            worlds,
            actions,
            events,
            tokens: tokens.into_iter().zip(token_terms).collect(),
        }
    }
}
