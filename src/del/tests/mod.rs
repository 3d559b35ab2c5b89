//! Holds DEL and both translations against the paper, and the two sides against each other.

mod epddl;
mod export;
mod fuzz;
mod generate;
mod paper;
mod refusals;
mod theorem1;
mod theorem2;

use std::collections::BTreeSet;

use super::model::DelModel;
use super::{Task, TaskLimits};
use crate::control::Control;
use crate::game::{Game, Position, Term};
use crate::syntax::{Notation, parse_formula};

/// Section 2.1's model, with its sensing action in four events and in one.
const SENSING: &str = include_str!("sensing.json");
/// A planning task in EPDDL, written for these tests.
const ENVELOPE: &str = include_str!("envelope.json");

fn read(text: &str) -> Task {
    super::read(text, TaskLimits::default()).unwrap()
}

fn exported(game: &Game) -> Task {
    super::export(game, TaskLimits::default(), &Control::default()).unwrap()
}

fn imported(text: &str) -> Game {
    Game::from_text(&super::import(text).unwrap())
}

fn holds(position: &Position, formula: &str) -> bool {
    let formula = parse_formula(formula, Notation::Prefix).unwrap();
    position.probe(&[], &Control::default()).holds(&formula).unwrap()
}

fn texts(game: &Game, terms: &[Term]) -> BTreeSet<String> {
    terms.iter().map(|&term| game.prefix(term)).collect()
}

fn joint_moves(position: &Position) -> Vec<Vec<Term>> {
    (0..position.game().roles().len()).fold(vec![Vec::new()], |starts, role| {
        let extend = |start: Vec<Term>| {
            position.legal(role).iter().map(move |&last| [&start[..], &[last]].concat())
        };
        starts.into_iter().flat_map(extend).collect()
    })
}

/// The steps of a compiled game, as `ROLE:MOVE`. Checks that just one role moves in each.
fn steps(position: &Position) -> Vec<(String, Vec<Term>)> {
    let game = position.game();
    let name = |joint: Vec<Term>| {
        let moves = game.roles().iter().zip(&joint).filter(|(_, it)| game.prefix(**it) != "noop");
        let moves = moves.map(|(&role, &it)| format!("{}:{}", game.prefix(role), game.prefix(it)));
        let [only] = <[String; 1]>::try_from(moves.collect::<Vec<_>>()).unwrap();
        (only, joint)
    };
    joint_moves(position).into_iter().map(name).collect()
}

/// `None` if some step is not legal.
fn play(from: &Position, names: &[&str]) -> Option<Position> {
    names.iter().try_fold(from.clone(), |position, name| {
        let (_, joint) = steps(&position).into_iter().find(|(step, _)| step == name)?;
        Some(position.play(&joint, &Control::default()).unwrap())
    })
}

/// Each world as `NAME: ATOMS`.
fn worlds(task: &Task, model: &DelModel) -> Vec<String> {
    let worlds = model.worlds.iter().map(|world| {
        let atoms: Vec<&str> = world.atoms.iter().map(|&atom| &*task.atoms[atom]).collect();
        format!("{}: {}", world.name, atoms.join(" "))
    });
    worlds.collect()
}

/// Per agent.
fn classes(model: &DelModel) -> Vec<Vec<Vec<usize>>> {
    model.relations.iter().map(|relation| relation.classes()).collect()
}
