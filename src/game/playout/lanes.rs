//! Uniformly random plays side by side, one in each lane of a block. The state stays a set of lanes
//! for each fact from the first step to the last.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::{Ending, Playout, PlayoutOptions, draw};
use crate::error::Result;
use crate::eval::{Lanes, Machine, Term};
use crate::game::{Position, by_lane};

pub fn side_by_side<S: Lanes>(
    start: &Position,
    machine: &mut Machine<S>,
    seeds: &[u64],
    options: &PlayoutOptions,
) -> Result<Vec<Playout>> {
    let engine = &start.game().engine;
    let roles = 0..engine.roles.len();
    let blank = Playout {
        steps: 0,
        ending: Ending::Terminal,
        goals: vec![Vec::new(); roles.len()],
        moves: Vec::new(),
    };
    let mut plays = vec![blank; seeds.len()];
    let mut rngs: Vec<Rng> = seeds.iter().map(|&seed| Rng::with_seed(seed)).collect();
    let mut live = S::first(seeds.len());
    let mut state: Vec<_> = start.state().iter().map(|&fact| (fact, live)).collect();
    // Goals can be costly, so the final states wait and are judged together.
    let (mut ended, mut final_state) = (S::EMPTY, FxHashMap::<Term, S>::default());
    for step in 0.. {
        let mut finish = |live: &mut S, lanes: S, ending| {
            lanes.each(|lane| (plays[lane].steps, plays[lane].ending) = (step, ending));
            *live = live.without(&lanes);
        };
        machine.load(live, state, None);
        let terminal = machine.holds(engine.keywords.terminal, 0)?;
        if !terminal.is_empty() {
            for (fact, lanes) in machine.state() {
                final_state.entry(*fact).or_insert(S::EMPTY).unite(&lanes.and(&terminal));
            }
            ended.unite(&terminal);
            finish(&mut live, terminal, Ending::Terminal);
        }
        let mut legal = Vec::new();
        for role in roles.clone() {
            legal.push(if live.is_empty() {
                Vec::new()
            } else {
                engine.sorted(machine, engine.keywords.legal, role)?
            });
            let stuck = legal[role].iter().fold(live, |stuck, (_, lanes)| stuck.without(lanes));
            finish(&mut live, stuck, Ending::DeadEnd(role));
        }
        if step == options.max_steps || live.is_empty() {
            let rest = live;
            finish(&mut live, rest, Ending::Stopped);
            break;
        }
        let mut moves = Vec::new();
        for (&role, legal) in engine.roles.iter().zip(legal) {
            moves.extend(
                choose(legal, &live, &mut rngs).map(|(chosen, lanes)| ([role, chosen], lanes)),
            );
        }
        if options.record {
            live.each(|lane| plays[lane].moves.push(Vec::new()));
            for ([_, chosen], lanes) in &moves {
                lanes.each(|lane| plays[lane].moves[step].push(*chosen));
            }
        }
        machine.load_moves(moves);
        state = machine.values_of(engine.keywords.next, &[])?;
        state.retain_mut(|(_, lanes)| {
            *lanes = lanes.and(&live);
            !lanes.is_empty()
        });
    }
    if !ended.is_empty() {
        machine.load(
            ended,
            final_state.into_iter().filter(|(_, lanes)| !lanes.is_empty()).collect(),
            None,
        );
        for role in roles {
            let goals = by_lane(&engine.sorted(machine, engine.keywords.goal, role)?, &ended);
            let mut ranks = 0..;
            ended.each(|lane| {
                plays[lane].goals[role] = goals.get(ranks.next().unwrap_or(0)).to_vec()
            });
        }
    }
    Ok(plays)
}

/// Narrows each legal move to the lanes that pick it.
fn choose<S: Lanes>(
    mut legal: Vec<(Term, S)>,
    live: &S,
    rngs: &mut [Rng],
) -> impl Iterator<Item = (Term, S)> + use<S> {
    legal.iter_mut().for_each(|(_, lanes)| *lanes = lanes.and(live));
    if legal.len() > 1 {
        let mut countdowns = vec![0u32; rngs.len()];
        legal.iter().for_each(|(_, lanes)| lanes.each(|lane| countdowns[lane] += 1));
        live.each(|lane| {
            countdowns[lane] = draw(&mut rngs[lane], countdowns[lane] as usize) as u32
        });
        let mut undecided = *live;
        for (_, lanes) in &mut legal {
            let mut picked = S::EMPTY;
            lanes.and(&undecided).each(|lane| match countdowns[lane] {
                0 => picked.insert(lane),
                _ => countdowns[lane] -= 1,
            });
            undecided = undecided.without(&picked);
            *lanes = picked;
        }
    }
    legal.into_iter().filter(|(_, lanes)| !lanes.is_empty())
}
