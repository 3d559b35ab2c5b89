//! Games with something hidden: unfolds the histories into the sequence form, and reads the solution
//! at a position.

use rustc_hash::FxHashMap;

use super::graph::{Branch, Flaw, GameGraph, Vertex};
use super::regret::{self, Solution};
use super::sequence_form::{Decision, Profile, SequenceForm};
use super::{Outlook, ValueOptions, move_worths};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{InfoSet, InfoSets, Role};

/// For each unit of effort: the numbers that all iterations may read, and bounds on how many they are.
const SOLVING_WORK: u64 = 20_000_000_000;
const ITERATIONS: [u64; 2] = [500, 200_000];

pub struct Equilibrium {
    pub graph: GameGraph,
    pub gains: Vec<f64>,
    form: SequenceForm,
    views: PlayerViews,
    behaviours: Profile,
}

/// The information sets at which play goes on.
#[derive(Default)]
struct PlayerViews {
    keys: InfoSets,
    /// The first vertex of each, and its decision if it offers a choice.
    first: FxHashMap<InfoSet, (Vertex, Option<Decision>)>,
}

/// Where one player stands after a history.
#[derive(Clone, Copy)]
struct PlayerPlace {
    key: InfoSet,
    sequence: u32,
    decision: Option<Decision>,
}

impl Equilibrium {
    pub fn of(
        graph: GameGraph,
        options: &ValueOptions,
        control: &Control,
    ) -> Result<Result<Equilibrium, Flaw>> {
        let (mut form, views) = match unfold(&graph, control) {
            Ok(unfolded) => unfolded,
            Err(stop) => return stop.map(Err),
        };
        form.finish()?;
        let iterations =
            (SOLVING_WORK / form.size().max(1) as u64).clamp(ITERATIONS[0], ITERATIONS[1]);
        let Solution { behaviours, gains } =
            regret::solve(&form, options.within, options.scaled(iterations), control)?;
        Ok(Ok(Equilibrium { graph, gains, form, views, behaviours }))
    }

    /// Found by the player's observations alone.
    fn decision(&self, path: &[Branch], player: usize) -> Option<Decision> {
        let follow =
            |key, &branch| self.views.keys.find(key, self.graph.observation(branch, player));
        let key = path.iter().try_fold(InfoSet::initial(self.graph.players[player]), follow)?;
        self.views.first.get(&key)?.1.filter(|_| !self.graph.is_terminal(self.graph.end_of(path)))
    }

    /// Of the role's legal moves, if it has a choice.
    pub fn shares(&self, path: &[Branch], role: Role) -> Vec<f64> {
        let player = self.graph.player(role);
        let own = self.decision(path, player).map(|it| it.sequences());
        self.behaviours[player][own.unwrap_or_default()].to_vec()
    }

    pub fn outlook(&self, path: &[Branch], role: Role, control: &Control) -> Result<Outlook> {
        let (graph, leaves) = (&self.graph, &self.form.leaves);
        let (player, count) = (graph.player(role), graph.players.len());
        let (end, plans) = (graph.end_of(path), regret::trembling(&self.form, &self.behaviours));
        // The leaves come in the order of this walk. Those count whose first steps look like the path.
        let (mut leaf, mut alike_steps, mut mass, mut total) = (0, 0, 0.0, 0.0);
        graph.each_history(|other, vertex| {
            if let Some(step) = other.len().checked_sub(1).filter(|&step| step < path.len()) {
                let is_alike = graph.observation(other[step], player)
                    == graph.observation(path[step], player)
                    && graph.is_terminal(vertex) == graph.is_terminal(graph.target(path[step]));
                alike_steps = alike_steps.min(step) + usize::from(alike_steps >= step && is_alike);
            }
            if graph.targets(vertex).is_empty() {
                if alike_steps == path.len() {
                    let reaches = plans.iter().zip(&leaves.sequences[leaf * count..]);
                    let reach: f64 = reaches.map(|(plan, &own)| plan[own as usize]).product();
                    mass += leaves.chances[leaf] * reach;
                    total += leaves.chances[leaf] * reach * leaves.goals[leaf * count + player];
                }
                leaf += 1;
            }
            control.check().map(|()| true)
        })?;
        let moves = self.decision(path, player).map(|decision| {
            let mut worths = self.form.earnings(player, &plans);
            self.form.players[player].respond(&mut worths);
            let (own, others_reach) =
                (decision.sequences(), mass / plans[player][decision.parent as usize]);
            let (shares, worths) = (&self.behaviours[player][own.clone()], &worths[own]);
            move_worths(graph.legal(end, role), |it| (shares[it], worths[it] / others_reach))
        });
        Ok(Outlook { role, value: total / mass, moves: moves.unwrap_or_default(), plays: 0 })
    }
}

/// Stops at a flaw, or else with an error.
fn unfold(
    graph: &GameGraph,
    control: &Control,
) -> Result<(SequenceForm, PlayerViews), Result<Flaw, Error>> {
    let (count, random) = (graph.players.len(), graph.game().random());
    let (mut form, mut views) = (SequenceForm::new(count), PlayerViews::default());
    // Both by depth along the path, and the standings by player too.
    let start = |&role| PlayerPlace { key: InfoSet::initial(role), sequence: 0, decision: None };
    let mut standings: Vec<PlayerPlace> = graph.players.iter().map(start).collect();
    let (mut chances, mut visited) = (vec![1.0], 0u64);
    graph.each_history(|path, vertex| {
        visited += 1;
        if visited.is_multiple_of(1 << 14) {
            control.report("histories", visited, Some(graph.size.histories));
            control.check().map_err(Err)?;
        }
        let (depth, is_end) = (path.len(), graph.targets(vertex).is_empty());
        if let Some(&last) = path.last() {
            let outcomes = random.map_or(1, |random| graph.legal(last.from, random).len());
            chances.truncate(depth);
            chances.push(chances[depth - 1] / outcomes as f64);
            standings.truncate(depth * count);
            for (player, &role) in graph.players.iter().enumerate() {
                let PlayerPlace { mut key, sequence, decision } =
                    standings[(depth - 1) * count + player];
                let chosen = decision.map(|it| it.sequences().start + graph.choice(last, role));
                if !is_end {
                    key = views.keys.follow(key, graph.observation(last, player));
                }
                standings.push(PlayerPlace {
                    key,
                    sequence: chosen.map_or(sequence, |it| it as u32),
                    decision: None,
                });
            }
        }
        let here = &mut standings[depth * count..];
        if is_end {
            let ends = here.iter().zip(graph.goals(vertex));
            form.add_leaf(chances[depth], ends.map(|(it, &goal)| (it.sequence, goal.into())));
            return Ok(false);
        }
        for (player, (standing, &role)) in here.iter_mut().zip(&graph.players).enumerate() {
            let legal = graph.legal(vertex, role);
            let (first, decision) = *views.first.entry(standing.key).or_insert_with(|| {
                let add = || form.players[player].add_decision(standing.sequence, legal.len());
                (vertex, (legal.len() > 1).then(add))
            });
            if graph.legal(first, role) != legal {
                return Err(Ok(graph.uncertain_moves(path, player)));
            }
            standing.decision = decision;
        }
        Ok(true)
    })?;
    Ok((form, views))
}
