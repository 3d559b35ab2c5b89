//! Theorem 1: a game and its export have the same legal sequences, and the same truths after each.

use std::collections::{BTreeMap, BTreeSet};

use super::generate::TaskNames;
use super::{exported, holds, joint_moves, read, texts};
use crate::bundled;
use crate::control::Control;
use crate::del::model::DelModel;
use crate::del::relation::Relation;
use crate::del::{Task, TaskLimits, json};
use crate::game::tests::generate::{self, Features};
use crate::game::tests::{ShowOnFailure, seeds};
use crate::game::{Game, Position, Term};

/// The name of a joint move's event.
fn event_name(game: &Game, task: &Task, joint: &[Term]) -> String {
    let moves = game.roles().iter().zip(joint);
    let moves = moves.filter(|(_, it)| !["noop", "wait"].contains(&game.prefix(**it).as_str()));
    let names = moves.map(|(&role, &it)| format!("{}:{}", game.prefix(role), game.prefix(it)));
    names.reduce(|names, name| format!("{names} {name}")).unwrap_or_else(|| {
        let mut names = task.event_models[0].events.iter().map(|event| event.name.clone());
        names.find(|name| name == "wait" || name.ends_with(":noop")).unwrap()
    })
}

/// Calls `check` with `M₀ ⊗ Eⁿ` and the position of each of its worlds, while there are few enough.
fn walk(game: &Game, task: &Task, most: usize, mut check: impl FnMut(&DelModel, &[Position])) {
    let control = Control::default();
    let (mut model, mut positions) = (task.initial.clone(), vec![game.start(&control).unwrap()]);
    while !positions.is_empty() {
        for (world, position) in model.worlds.iter().zip(&positions) {
            let atoms = world.atoms.iter().map(|&atom| task.atoms[atom].clone());
            assert_eq!(texts(game, position.state()), atoms.collect(), "after {}", world.name);
        }
        check(&model, &positions);

        let mut legal = BTreeMap::new();
        for (world, position) in positions.iter().enumerate() {
            legal.extend(
                joint_moves(position)
                    .into_iter()
                    .map(|it| ((world, event_name(game, task, &it)), it)),
            );
        }
        let product = task.product(&model, 0, usize::MAX).unwrap();
        let name = |&(world, event): &(usize, usize)| {
            (world, task.event_models[0].events[event].name.clone())
        };
        let applicable: Vec<_> = product.origins.iter().map(name).collect();
        assert_eq!(applicable.iter().collect::<BTreeSet<_>>(), legal.keys().collect());
        if applicable.len() > most || positions[0].step() == 12 {
            return;
        }
        let next = applicable.iter().map(|it| positions[it.0].play(&legal[it], &control).unwrap());
        (model, positions) = (product.model, next.collect());
    }
}

/// Returns how often a formula was false and how often true.
fn compare(game: &Game, seed: u64, most: usize) -> [usize; 2] {
    // Through JSON, so that what is written is what is tested.
    let mut task = read(&json(&exported(game), seed.is_multiple_of(2)));
    let words = TaskNames { atoms: &task.atoms, agents: &task.agents, has_common: true };
    let probes = words.probes(seed, &mut task.formulas);
    let mut outcomes = [0, 0];
    walk(game, &task, most, |model, positions| {
        let truth = model
            .extensions(&task.formulas, probes.iter().map(|it| it.1).chain(task.goal).collect());
        for (world, position) in positions.iter().enumerate() {
            let after = &model.worlds[world].name;
            let is_goal = task.goal.is_some_and(|goal| truth[&goal].contains(world));
            assert_eq!(position.is_terminal(), is_goal, "the end after {after}");
            for (text, formula) in &probes {
                let expected = truth[formula].contains(world);
                assert_eq!(holds(position, text), expected, "{text} after {after}");
                outcomes[usize::from(expected)] += 1;
            }
        }
    });
    outcomes
}

#[test]
fn generated_games_and_their_exports_agree() {
    let mut outcomes = [0, 0];
    for seed in seeds(36) {
        let text = generate::game(seed, Features::varied(seed));
        let _shown = ShowOnFailure(seed, &text);
        let found = compare(&Game::from_text(&text), seed, 40);
        outcomes = [outcomes[0] + found[0], outcomes[1] + found[1]];
    }
    assert!(outcomes[0] > 0 && outcomes[1] > 0, "{outcomes:?}");
}

#[test]
fn bundled_games_and_their_exports_agree() {
    for name in ["muddy-children", "cheryls-birthday", "monty-hall", "sensing", "tic-tac-toe"] {
        let text = bundled::game(name).unwrap().file.text;
        let _shown = ShowOnFailure(1, name);
        assert!(compare(&Game::from_text(text), 1, 40).iter().sum::<usize>() > 100);
    }
}

#[test]
fn muddy_children_updated_by_del_gives_the_games_k_sets() {
    let game = Game::from_text(bundled::game("muddy-children").unwrap().file.text);
    let mut task = exported(&game);
    let mut members = Vec::new();
    for (agent, knower) in task.agents.iter().enumerate() {
        for child in &task.agents {
            let atom =
                task.atoms.iter().position(|it| *it == format!("(has {child} mud)")).unwrap();
            let is_muddy = task.formulas.atom(atom);
            members.push((
                format!("(knows {knower} (isMuddy {child}))"),
                task.formulas.knows(agent, is_muddy),
            ));
        }
    }
    let mut sizes = Vec::new();
    walk(&game, &task, usize::MAX, |model, positions| {
        for (world, position) in positions.iter().enumerate() {
            let is_known =
                |it: &&(String, _)| model.extension(&task.formulas, it.1).contains(world);
            let by_del: BTreeSet<String> =
                members.iter().filter(is_known).map(|it| it.0.clone()).collect();
            let known = position.knowledge(&Control::default()).unwrap();
            assert_eq!(by_del, known.iter().map(|it| it.formula(&game).to_string()).collect());
            if model.worlds[world].name.contains("(muddy 1 1 0)") {
                sizes.push(by_del.len());
            }
        }
    });
    assert_eq!(sizes, [0, 4, 6, 6]);
}

/// The same event model, with observations written out as the paper's edge conditions.
fn with_edges(task: &Task) -> Task {
    let mut task = task.clone();
    let count = task.event_models[0].events.len();
    for relation in &mut task.event_models[0].relations {
        let pairs = (0..count).flat_map(|from| (0..count).map(move |to| (from, to)));
        let edges = pairs.filter_map(|pair| Some((pair, relation.conditions(pair.0, pair.1)?)));
        *relation = Relation::Edges(edges.collect());
    }
    task
}

#[test]
fn observations_edge_conditions_and_plain_events_update_alike() {
    let mut split = 0;
    for seed in seeds(12) {
        let text = generate::game(seed, Features::GDL_III);
        let _shown = ShowOnFailure(seed, &text);
        let task = exported(&Game::from_text(&text));
        let mut forms = vec![with_edges(&task)];
        for mut plain in [task.clone(), with_edges(&task)] {
            if plain.make_plain(TaskLimits { events: 150, ..TaskLimits::default() }).is_ok() {
                split += usize::from(
                    plain.event_models[0].events.len() > task.event_models[0].events.len(),
                );
                forms.push(plain);
            }
        }
        let twice = |task: &Task| {
            let once = task.product(&task.initial, 0, usize::MAX).unwrap().model;
            let model = task.product(&once, 0, usize::MAX).unwrap().model;
            (model.worlds.into_iter().map(|world| world.atoms).collect::<Vec<_>>(), model.relations)
        };
        forms.iter().for_each(|form| assert_eq!(twice(form), twice(&task)));
    }
    assert!(split > 0);
}
