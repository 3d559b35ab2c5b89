//! Leaves out the joint moves that everyone can tell from the actual one, whatever the state.
//!
//! In Cluedo a player names one of 27 suggestions aloud. Listing all of them in each world, only to
//! find that 26 are ruled out, would be most of the work. So `sees` is asked once for each joint move,
//! in a state in which every fact of the model may or may not hold. That gives the percepts that a
//! role *must* have and those that it *may* have. It can confuse two joint moves only if its own move
//! is the same in both, and what it must see in either it may see in the other.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::model::KripkeModel;
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Modality, Oracle, Term, WorldSet};
use crate::game::JointMove;
use crate::game::block::Gather;
use crate::game::diagram::Bounds;
use crate::game::move_table::{Edge, MoveTable};

/// Asking about one joint move costs about as much as this many edges.
const EDGES_PER_JOINT_MOVE: u64 = 128;
/// More edges are left to the limits on listing them all.
const MOST_KEPT: u64 = 1 << 23;
/// Each is compared with all others.
const MOST_JOINT_MOVES: u64 = 2048;

/// For one knower and joint move, each percept that it may have, with whether it must.
type LoosePercepts = FxHashMap<Term, bool>;

/// By menu, the joint moves that are kept.
type LinkedMenus = FxHashMap<(usize, usize), Vec<u32>>;

/// Leaves every question about knowledge open.
struct Agnostic;

impl Oracle<Bounds> for Agnostic {
    fn known(&self, _: Modality, _: Option<Term>, _: &[Term], _: &Control) -> Result<Bounds> {
        Ok(Bounds::unknown())
    }
}

/// Ascending, and with all that chains of doubts link to the actual one. Nothing if it would not pay
/// to find them, or they are most edges anyway.
pub fn linked_edges(
    model: &Arc<KripkeModel>,
    table: &MoveTable,
    actual: Edge,
    control: &Control,
) -> Result<Option<Vec<Edge>>> {
    let worlds = 0..model.len();
    let edges = worlds.clone().map(|it| table.joint_count(it)).fold(0, u64::saturating_add);
    let most = (edges / EDGES_PER_JOINT_MOVE).min(MOST_JOINT_MOVES);
    if edges < 3 * model.len() as u64 || most < 4 {
        return Ok(None);
    }
    let Some(menus) = linked_menus(model, table, actual, (most, edges / 8), control)? else {
        return Ok(None);
    };
    let kept = |world: usize| &menus[&table.menu(world)];
    if worlds.clone().map(|it| kept(it).len() as u64).sum::<u64>() > (edges / 2).min(MOST_KEPT) {
        return Ok(None);
    }
    let of_world =
        |world| kept(world).iter().map(move |&joint| Edge { world: world as u32, joint });
    Ok(Some(worlds.flat_map(of_world).collect()))
}

/// Nothing if there are more joint moves than `most` that differ, or than `most_listed` on all menus.
fn linked_menus(
    model: &KripkeModel,
    table: &MoveTable,
    actual: Edge,
    (most, most_listed): (u64, u64),
    control: &Control,
) -> Result<Option<LinkedMenus>> {
    // The joint moves by number, the actual one first, and the numbers of those on each menu.
    let mut joints = vec![table.joint_move(actual)];
    let mut numbers = FxHashMap::from_iter([(joints[0].clone(), 0)]);
    let mut menus: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    let mut listed = 0;
    for world in 0..model.len() {
        if menus.contains_key(&table.menu(world)) {
            continue;
        }
        listed += table.joint_count(world).min(most);
        if table.joint_count(world) > most || joints.len() as u64 > most || listed > most_listed {
            return Ok(None);
        }
        let number = |joint| {
            let moves = table.joint_move(Edge { world: world as u32, joint });
            *numbers.entry(moves).or_insert_with_key(|moves| {
                joints.push(moves.clone());
                joints.len() - 1
            })
        };
        menus.insert(table.menu(world), (0..table.joint_count(world) as u32).map(number).collect());
    }
    control.charge(joints.len() as u64 * EDGES_PER_JOINT_MOVE * model.engine.work_per_edge())?;
    let is_linked = match linked(model, &joints, control) {
        // With all facts at once, rules may do what they do in no world.
        Err(error) if error.is_unanswerable() => return Ok(None),
        linked => linked?,
    };
    let kept = |(menu, numbers): (_, Vec<usize>)| {
        (menu, (0..).zip(numbers).filter(|it| is_linked[it.1]).map(|it| it.0).collect())
    };
    Ok(Some(menus.into_iter().map(kept).collect()))
}

/// For each joint move, whether a chain of doubts may link it to the first.
fn linked(model: &KripkeModel, joints: &[JointMove], control: &Control) -> Result<Vec<bool>> {
    let engine = &model.engine;
    let mut facts = Gather::new();
    (0..model.len()).flat_map(|it| model.states.get(it)).for_each(|&fact| _ = facts.lanes(fact));
    let state = facts.sets.into_iter().map(|(fact, _)| (fact, Bounds::unknown())).collect();
    let mut machine = engine.loose_machines.lease(control);
    machine.load(Bounds::FULL, state, Some(Box::new(Agnostic)));
    let mut percepts = Vec::new();
    for joint in joints {
        let made = engine.roles.iter().zip(joint);
        machine.load_moves(made.map(|(&role, &made)| ([role, made], Bounds::FULL)).collect());
        let of_knower = |&role: &usize| {
            let seen = machine.values_of(engine.keywords.sees, &[engine.roles[role]])?;
            Ok(seen.into_iter().map(|(it, set)| (it, set.covers(&Bounds::FULL))).collect())
        };
        percepts
            .push(engine.knowers.iter().map(of_knower).collect::<Result<Vec<LoosePercepts>>>()?);
    }
    let allows = |one: &LoosePercepts, other: &LoosePercepts| {
        other.iter().all(|(percept, &must)| !must || one.contains_key(percept))
    };
    let may_confuse = |one: usize, other: usize| {
        let mut knowers = engine.knowers.iter().zip(percepts[one].iter().zip(&percepts[other]));
        knowers.any(|(&role, (a, b))| {
            joints[one][role] == joints[other][role] && allows(a, b) && allows(b, a)
        })
    };
    let (mut is_linked, mut pending) = (vec![false; joints.len()], vec![0]);
    is_linked[0] = true;
    while let Some(one) = pending.pop() {
        for (other, is_linked) in is_linked.iter_mut().enumerate() {
            if !*is_linked && may_confuse(one, other) {
                *is_linked = true;
                pending.push(other);
            }
        }
    }
    Ok(is_linked)
}

#[cfg(test)]
mod tests {
    use super::super::observe;
    use super::super::partition::Partition;
    use super::*;
    use crate::game::Game;
    use crate::game::tests::generate::{self, Features};
    use crate::game::tests::{ShowOnFailure, seeds};

    #[test]
    fn no_edge_is_left_out_that_doubts_link_to_the_actual_one() {
        let (control, mut left_out) = (Control::default(), 0);
        for seed in seeds(24) {
            let text = generate::game(seed, Features::GDL_III);
            let _shown = ShowOnFailure(seed, &text);
            let root = Game::from_text(&text).listed_start(true);
            let model = &root.successors(&control).unwrap().0;
            let table = model.move_table(&control).unwrap();
            let edges = observe::all_edges(model, &table, None).unwrap();
            let before = model.partitions.as_deref().unwrap();
            let classes = observe::partitions(model, before, &edges, &control).unwrap();
            let components = Partition::components(&classes, edges.len(), &control).unwrap();
            for (number, &actual) in edges.iter().enumerate().step_by(1 + edges.len() / 3) {
                let menus = linked_menus(model, &table, actual, (500, u64::MAX), &control);
                let Some(menus) = menus.unwrap() else { continue };
                let is_kept = |it: &Edge| menus[&table.menu(it.world as usize)].contains(&it.joint);
                assert!(components.class_of(number).iter().all(|&it| is_kept(&edges[it as usize])));
                left_out += edges.iter().filter(|it| !is_kept(it)).count();
            }
        }
        assert!(left_out > 0);
    }
}
