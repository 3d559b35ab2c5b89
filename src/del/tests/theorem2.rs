//! Theorem 2: a task and its import have the same legal sequences, and the same truths after each.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::generate::{self, TaskNames};
use super::{exported, holds, play, read, steps};
use crate::control::Control;
use crate::del::formula::DelFormula;
use crate::del::import::{Names, prepare};
use crate::del::model::DelModel;
use crate::del::{Task, TaskLimits, import, json};
use crate::game::tests::generate::{self as games, Features};
use crate::game::tests::{ShowOnFailure, seeds};
use crate::game::{Game, Position};

/// What can follow a state: the role that chooses, the action, and the event.
type Outcome = (String, usize, usize);

struct RoundTrip {
    task: Task,
    names: Names,
    /// By model and term, the event that a move of `random` is a case of.
    events: BTreeMap<(usize, String), usize>,
    probes: Vec<(String, DelFormula)>,
    rng: Rng,
}

impl RoundTrip {
    fn new(text: &str, seed: u64, has_common: bool) -> RoundTrip {
        let mut task = read(text);
        let split = prepare(task.clone(), TaskLimits::default()).unwrap();
        let names = Names::of(&split);
        let mut events = BTreeMap::new();
        for (index, model) in split.event_models.iter().enumerate() {
            for (event, term) in model.events.iter().zip(&names.events[index]) {
                let original = event.name.split('.').next().unwrap();
                let at = task.event_models[index].events.iter().position(|it| it.name == original);
                events.insert((index, format!("random:{term}")), at.unwrap());
            }
        }
        let words = TaskNames { atoms: &names.atoms, agents: &names.agents, has_common };
        let probes = words.probes(seed, &mut task.formulas);
        RoundTrip { task, names, events, probes, rng: Rng::with_seed(seed) }
    }

    /// Every way in which the game gets to the next state, with the steps it takes.
    fn outcomes(&self, position: &Position) -> BTreeMap<Outcome, Vec<String>> {
        let mut found = BTreeMap::new();
        for (step, _) in steps(position).into_iter().filter(|it| !it.0.ends_with(":stop")) {
            let next = play(position, &[&step]).unwrap();
            let (role, chosen) = step.split_once(':').unwrap();
            let rest: Vec<(Outcome, Vec<String>)> = if chosen.starts_with("(turn ") {
                self.outcomes(&next).into_iter().collect()
            } else {
                let action = self.names.actions.iter().position(|it| it == chosen).unwrap();
                let picks = steps(&next).into_iter().filter(|it| !it.0.contains("(imagine "));
                let event =
                    |pick: &String| self.events[&(self.task.actions[action].model, pick.clone())];
                picks
                    .map(|(pick, _)| ((role.to_owned(), action, event(&pick)), vec![pick]))
                    .collect()
            };
            assert!(!rest.is_empty(), "{step} leads nowhere");
            for (outcome, rest) in rest {
                assert_eq!(found.insert(outcome, [vec![step.clone()], rest].concat()), None);
            }
        }
        found
    }

    /// Compares along one random sequence, and returns how many actions it had.
    fn follow(&mut self, mut model: DelModel, mut world: usize, mut position: Position) -> usize {
        for length in 0..3 {
            let (task, after) = (&self.task, format!("after {}", model.worlds[world].name));
            for (text, formula) in &self.probes {
                let expected = model.extension(&task.formulas, *formula).contains(world);
                assert_eq!(holds(&position, text), expected, "{text} {after}");
            }
            if !task.has_planner() {
                model.designated = vec![world];
            }
            let is_reached = task.goal.is_some_and(|goal| {
                model
                    .designated
                    .iter()
                    .all(|&it| model.extension(&task.formulas, goal).contains(it))
            });
            let may_stop = steps(&position).iter().any(|it| it.0.ends_with(":stop"));
            assert_eq!(may_stop, is_reached, "the goal {after}");

            let mut expected = BTreeMap::new();
            for (index, action) in task.actions.iter().enumerate() {
                let Some(product) = task.after(&model, action, usize::MAX).unwrap() else {
                    continue;
                };
                let role = task.owner_name(action.owner).unwrap_or("planner");
                for &next in
                    product.model.designated.iter().filter(|&&it| product.origins[it].0 == world)
                {
                    expected.insert((role.to_owned(), index, product.origins[next].1), next);
                }
            }
            let found = self.outcomes(&position);
            assert_eq!(
                found.keys().collect::<Vec<_>>(),
                expected.keys().collect::<Vec<_>>(),
                "{after}"
            );
            let Some((outcome, next)) = self.rng.choice(expected).filter(|_| length < 2) else {
                return length;
            };
            let names: Vec<&str> = found[&outcome].iter().map(String::as_str).collect();
            position = play(&position, &names).unwrap();
            (model, world) = (
                task.after(&model, &task.actions[outcome.1], usize::MAX).unwrap().unwrap().model,
                next,
            );
        }
        unreachable!("the last round returns")
    }
}

/// Returns how many actions were followed, or `None` for a refusal.
fn compare(text: &str, seed: u64) -> Option<usize> {
    let _task = ShowOnFailure(seed, text);
    let rules = import(text).ok()?;
    let _game = ShowOnFailure(seed, &rules);
    let start = Game::from_text(&rules).start(&Control::default()).unwrap();
    assert_eq!(start.game().analysis().review(), []);
    // Common knowledge in the game includes a planner that is unsure.
    let mut comparison = RoundTrip::new(text, seed, !rules.contains("(knows planner"));
    let initial = comparison.task.initial.clone();
    let picks = comparison.names.worlds.iter().enumerate().map(|(at, name)| {
        match initial.designated.contains(&at) {
            true if initial.designated.len() < initial.worlds.len() => {
                format!("random:(actual {name})")
            }
            true => format!("random:{name}"),
            false => format!("random:(imagine {name})"),
        }
    });
    let picks: Vec<String> = picks.collect();
    let legal: BTreeSet<String> = steps(&start).into_iter().map(|it| it.0).collect();
    assert_eq!(legal, picks.iter().cloned().collect());
    let follow = |&world: &usize| {
        comparison.follow(initial.clone(), world, play(&start, &[&picks[world]]).unwrap())
    };
    Some(initial.designated.iter().map(follow).sum())
}

fn compare_all(usual: u64, task: impl Fn(u64) -> String) {
    let followed: Vec<usize> = seeds(usual).filter_map(|seed| compare(&task(seed), seed)).collect();
    let enough = seeds(usual).count() / 2;
    assert!(followed.len() >= enough && followed.iter().sum::<usize>() >= enough, "{followed:?}");
}

#[test]
fn generated_domains_and_their_imports_agree() {
    compare_all(40, |seed| generate::task(seed, false));
}

#[test]
fn generated_planning_tasks_and_their_imports_agree() {
    compare_all(60, |seed| generate::task(seed, true));
}

#[test]
fn exported_games_can_be_imported() {
    for seed in seeds(6) {
        let task = exported(&Game::from_text(&games::game(seed, Features::varied(seed))));
        assert!(compare(&json(&task, true), seed).is_some());
    }
}

#[test]
fn writing_and_reading_keeps_a_task() {
    for seed in seeds(60) {
        let task = read(&generate::task(seed, seed % 2 == 0));
        let again = read(&json(&task, false));
        assert_eq!(task.initial, again.initial);
        for (action, same) in task.actions.iter().zip(&again.actions) {
            let after = |task: &Task, action| {
                task.after(&task.initial, action, 999).unwrap().map(|it| it.model)
            };
            assert_eq!(
                (action.owner, after(&task, action)),
                (same.owner, after(&again, same)),
                "{seed}"
            );
        }
    }
}
