//! From GDL-III to DEL: the composite event model, with one event per joint move.

mod facts;
mod ground;
mod join;
mod phases;
mod strata;
mod unroll;

use std::collections::{BTreeMap, BTreeSet};

use super::formula::{DelFormula, FALSE, FormulaNode, Memo, TRUE};
use super::model::{DelModel, DelWorld};
use super::relation::{DelPartition, Observations, Relation};
use super::task::{ActionModel, Event, EventModel, Owner, Task, TaskLimits};
use crate::control::Control;
use crate::error::Result;
use crate::game::Game;
use crate::syntax::RANDOM;
use ground::{Ground, STEPS_PER_SIZE};
use phases::{Facts, Phase};
use unroll::Rules;

/// An index into each role's moves.
type GroundJointMove = Vec<usize>;

struct Composer<'a> {
    game: &'a Game,
    rules: Rules,
    /// Per role, the move by which it does nothing.
    waits: Vec<Option<usize>>,
    /// The role whose choice it is if all do nothing.
    passer: Option<usize>,
    limits: TaskLimits,
    steps: usize,
}

/// The DEL domain of a game. Its goal is the game's end.
pub fn export(game: &Game, limits: TaskLimits, control: &Control) -> Result<Task> {
    let rules = Ground::of(game, limits, control)?.unroll()?;
    let waits = rules.roles.iter().map(|role| {
        let called = |word| role.moves.iter().position(|it| it.name.eq_ignore_ascii_case(word));
        // Not every idle move: plans store the names of events, so this choice is part of the format.
        called("wait").or_else(|| called("noop"))
    });
    let mut composer =
        Composer { game, waits: waits.collect(), passer: None, rules, limits, steps: 0 };

    let phases = phases::phases(&composer.rules);
    let mut joint_moves: BTreeMap<GroundJointMove, Vec<&Phase>> = BTreeMap::new();
    let mut in_order = Vec::new();
    for phase in &phases {
        for joint in composer.joint_moves(phase)? {
            let phases = joint_moves.entry(joint.clone()).or_default();
            in_order.extend(phases.is_empty().then_some(joint));
            phases.push(phase);
        }
        limits.check_events(in_order.len(), || "the game's joint moves make".to_owned())?;
    }

    let all_wait: Option<GroundJointMove> = composer.waits.iter().copied().collect();
    let phases_of_passing = all_wait.and_then(|joint| joint_moves.get(&joint));
    composer.passer = phases_of_passing.and_then(|phases| phases::sole_chooser(phases));

    let mut events = Vec::new();
    let mut observations = vec![Vec::new(); game.knowers().len()];
    for joint in &in_order {
        control.check()?;
        control.report("events", events.len() as u64, Some(in_order.len() as u64));
        let phases = &joint_moves[joint];
        let mut facts = phases[0].facts.clone();
        phases[1..].iter().for_each(|phase| phases::weaken(&mut facts, &phase.facts));
        let (event, seen) = composer.event(joint, &facts)?;
        events.push(event);
        observations.iter_mut().zip(seen).for_each(|(all, seen)| all.push(seen));
    }
    let relations = game.knowers().iter().zip(observations).map(|(&role, observations)| {
        // A pass is never made at a step at which the role waits, so it is a class of its own.
        let own_part =
            |joint: &GroundJointMove| (joint[role], composer.movers(joint).contains(&role));
        let classes = match game.has_perfect_information() {
            true => DelPartition::by_key(&in_order),
            false => DelPartition::by_key(in_order.iter().map(own_part)),
        };
        Relation::Classes { classes, observations }
    });
    let model = EventModel { name: "moves".to_owned(), events, relations: relations.collect() };
    let actions = composer.libraries(&in_order);
    Ok(composer.finish(model, actions))
}

impl Composer<'_> {
    fn spend(&mut self, steps: usize, cause: impl FnOnce() -> String) -> Result<()> {
        self.steps += steps;
        let size = self.rules.formulas.size().max(self.steps / STEPS_PER_SIZE);
        self.limits.check_size(size, cause)
    }

    /// Those that the facts of a phase do not rule out.
    fn joint_moves(&mut self, phase: &Phase) -> Result<Vec<GroundJointMove>> {
        let mut memo = Memo::default();
        let known = |_, node: &FormulaNode| match node {
            FormulaNode::Atom(atom) => phase.facts[*atom].map(DelFormula::constant),
            _ => None,
        };
        let mut partial = vec![(GroundJointMove::new(), TRUE)];
        for (role, moves) in phase.moves.iter().enumerate() {
            for (start, before) in std::mem::take(&mut partial) {
                for &at in moves {
                    let Rules { formulas, roles, .. } = &mut self.rules;
                    let legal = formulas.rewrite(roles[role].moves[at].legal, &mut memo, &known);
                    let together = formulas.and([before, legal]);
                    if together != FALSE
                        && (together == legal || together == before || formulas.may_hold(together))
                    {
                        partial.push(([&start[..], &[at]].concat(), together));
                    }
                }
                self.limits.check_events(partial.len(), || {
                    let counts = self.rules.roles.iter().zip(&phase.moves);
                    let counts =
                        counts.map(|(role, moves)| format!("{} for {}", moves.len(), role.name));
                    let counts = counts.collect::<Vec<_>>().join(", ");
                    format!("the moves that might be legal at one step ({counts}) make")
                })?;
                self.spend(moves.len(), || "combining the roles' moves".to_owned())?;
            }
        }
        Ok(partial.into_iter().map(|(joint, _)| joint).collect())
    }

    fn move_name(&self, role: usize, at: usize) -> String {
        let role = &self.rules.roles[role];
        format!("{}:{}", role.name, role.moves[at].name)
    }

    /// The roles that do not wait.
    fn movers(&self, joint: &GroundJointMove) -> Vec<usize> {
        let movers = (0..joint.len()).filter(|&role| self.waits[role] != Some(joint[role]));
        let movers: Vec<usize> = movers.collect();
        if movers.is_empty() { self.passer.into_iter().collect() } else { movers }
    }

    /// A joint move's event, and what each knower sees of it. `facts` hold wherever it is legal.
    fn event(
        &mut self,
        joint: &GroundJointMove,
        facts: &Facts,
    ) -> Result<(Event, Vec<Observations>)> {
        let names = self.movers(joint).into_iter().map(|role| self.move_name(role, joint[role]));
        let name = names.reduce(|names, name| names + " " + &name).unwrap_or("wait".to_owned());
        let Rules { formulas, fluents, roles, terminal, .. } = &mut self.rules;
        let made = || roles.iter().zip(joint).map(|(role, &at)| &role.moves[at]);
        let goes_on = formulas.not(*terminal);
        let pre = formulas.and(made().map(|it| it.legal).chain([goes_on]));

        let known = |_, node: &FormulaNode| {
            let FormulaNode::Atom(atom) = node else { return None };
            let is_made = || Some(made().any(|it| it.atom == *atom));
            facts.get(*atom).copied().unwrap_or_else(is_made).map(DelFormula::constant)
        };
        let mut memo = Memo::default();
        let premise = formulas.rewrite(pre, &mut memo, &known);
        let mut assumption = formulas.assuming(premise);
        let values: Vec<DelFormula> = (0..fluents.len()).map(|atom| formulas.atom(atom)).collect();
        let mut settle = |formula| {
            let formula = formulas.rewrite(formula, &mut memo, &known);
            assumption.simplify(formulas, formula)
        };
        let mut effects = BTreeMap::new();
        for (atom, fluent) in fluents.iter().enumerate() {
            let next = settle(fluent.next);
            effects.extend((next != settle(values[atom])).then_some((atom, next)));
        }
        let seen = self.game.knowers().iter().map(|&role| {
            let percepts = roles[role].percepts.iter().map(|(token, when)| (token, settle(*when)));
            let percepts = percepts.filter(|(_, when)| *when != FALSE);
            percepts.map(|(token, when)| (token.clone(), when)).collect()
        });
        let seen: Vec<Observations> = seen.collect();

        let written = effects.len() + seen.iter().map(Observations::len).sum::<usize>();
        let visited: usize = memo.keys().map(|&it| formulas[it].parts().len() + 1).sum();
        let fluents = fluents.len();
        let cause = || format!("writing the effects of each joint move on {fluents} fluents");
        self.spend(visited / 4 + written * STEPS_PER_SIZE, cause)?;
        Ok((Event { name, pre, effects }, seen))
    }

    /// An action per agent and move, and one for `random`, over the joint moves it is part of.
    fn libraries(&self, joint_moves: &[GroundJointMove]) -> Vec<ActionModel> {
        let is_sequential = joint_moves.iter().all(|joint| self.movers(joint).len() == 1);
        let mut libraries: BTreeMap<(usize, Option<usize>), Vec<usize>> = BTreeMap::new();
        for (event, joint) in joint_moves.iter().enumerate() {
            for role in if is_sequential { self.movers(joint) } else { (0..joint.len()).collect() }
            {
                let choice = Some(joint[role]).filter(|_| Some(role) != self.game.random());
                libraries.entry((role, choice)).or_default().push(event);
            }
        }
        let action = |((role, choice), designated): ((usize, Option<usize>), _)| {
            let agent = self.game.knowers().iter().position(|&knower| knower == role);
            ActionModel {
                name: choice.map_or(RANDOM.to_owned(), |at| self.move_name(role, at)),
                owner: agent.map_or(Owner::Random, Owner::Agent),
                model: 0,
                designated,
                condition: TRUE,
                unless: Vec::new(),
            }
        };
        libraries.into_iter().map(action).collect()
    }

    fn finish(self, model: EventModel, actions: Vec<ActionModel>) -> Task {
        let Rules { formulas, labels, fluents, roles, terminal } = self.rules;
        let agents: Vec<_> = self.game.knowers().iter().map(|&it| roles[it].name.clone()).collect();
        let atoms: BTreeSet<_> = (0..fluents.len()).filter(|&at| fluents[at].is_initial).collect();
        Task {
            initial: DelModel {
                worlds: vec![DelWorld { name: "w0".to_owned(), atoms }],
                relations: vec![DelPartition::by_key([()]); agents.len()],
                designated: vec![0],
            },
            agents,
            atoms: fluents.into_iter().map(|fluent| fluent.name).collect(),
            formulas,
            labels,
            event_models: vec![model],
            actions,
            goal: (terminal != FALSE).then_some(terminal),
        }
    }
}
