//! Plays side by side, one in each lane of a block. The state stays a set of lanes
//! for each fact from the first step to the last.

use rustc_hash::FxHashMap;

use super::{Ending, Playout, PlayoutOptions, Steering};
use crate::error::Result;
use crate::eval::{Lanes, Machine, Term};
use crate::game::by_lane;
use crate::game::engine::Engine;
use crate::game::jagged::Lists;

/// The plays are in the first lanes, and start from this state.
pub fn side_by_side<S: Lanes>(
    engine: &Engine,
    machine: &mut Machine<S>,
    (mut live, mut state): (S, Vec<(Term, S)>),
    steering: &mut impl Steering,
    options: &PlayoutOptions,
) -> Result<Vec<Playout>> {
    let roles = 0..engine.roles.len();
    let blank = Playout {
        steps: 0,
        ending: Ending::Terminal,
        goals: vec![Vec::new(); roles.len()],
        moves: Vec::new(),
        holds: vec![false; options.formulas.len()],
    };
    let mut plays = vec![blank; live.len()];
    let queries = options.formulas.iter().map(|it| engine.query(it)).collect::<Result<Vec<_>>>()?;
    // Goals can be costly, so the final states wait and are judged together.
    let (mut ended, mut final_state) = (S::EMPTY, FxHashMap::<Term, S>::default());
    for step in 0.. {
        let mut finish = |live: &mut S, lanes: S, ending| {
            lanes.each(|lane| (plays[lane].steps, plays[lane].ending) = (step, ending));
            *live = live.without(&lanes);
        };
        let before = live;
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
        if step == options.max_steps {
            let rest = live;
            finish(&mut live, rest, Ending::Stopped);
        }
        for (number, query) in queries.iter().enumerate().filter(|_| live != before) {
            let holds = machine.holds(query.relation, query.variables.len())?;
            holds.and(&before.without(&live)).each(|lane| plays[lane].holds[number] = true);
        }
        if live.is_empty() {
            break;
        }
        let mut moves = Vec::new();
        for (role, legal) in legal.into_iter().enumerate() {
            let chosen =
                choose(legal, &live, plays.len(), |lane, count| steering.pick(lane, role, count));
            moves.extend(chosen.map(|(chosen, lanes)| ([engine.roles[role], chosen], lanes)));
        }
        let mut watched = S::EMPTY;
        live.each(|lane| {
            if roles.clone().any(|role| steering.watches(lane, role)) {
                watched.insert(lane);
            }
        });
        let made = (!watched.is_empty()).then(|| {
            by_lane(
                &moves.iter().map(|([_, chosen], lanes)| (*chosen, *lanes)).collect::<Vec<_>>(),
                &watched,
            )
        });
        if options.record {
            live.each(|lane| plays[lane].moves.push(Vec::new()));
            for ([_, chosen], lanes) in &moves {
                lanes.each(|lane| plays[lane].moves[step].push(*chosen));
            }
        }
        machine.load_moves(moves);
        if let Some(made) = made {
            show_step(engine, machine, &watched, &made, steering)?;
        }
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

/// Tells a steering what the roles observe in some lanes, of which `made` has the joint moves.
fn show_step<S: Lanes>(
    engine: &Engine,
    machine: &mut Machine<S>,
    lanes: &S,
    made: &Lists<Term>,
    steering: &mut impl Steering,
) -> Result<()> {
    for role in (0..engine.roles.len()).filter(|&role| Some(role) != engine.random) {
        let seen = by_lane(&machine.values_of(engine.keywords.sees, &[engine.roles[role]])?, lanes);
        let mut rank = 0;
        lanes.each(|lane| {
            if steering.watches(lane, role) {
                steering.observe(
                    lane,
                    role,
                    (engine.moves_seen(made.get(rank), role), seen.get(rank)),
                );
            }
            rank += 1;
        });
    }
    Ok(())
}

/// Narrows each legal move to the lanes that pick it.
fn choose<S: Lanes, P: FnMut(usize, usize) -> usize>(
    mut legal: Vec<(Term, S)>,
    live: &S,
    plays: usize,
    mut pick: P,
) -> impl Iterator<Item = (Term, S)> + use<S, P> {
    legal.iter_mut().for_each(|(_, lanes)| *lanes = lanes.and(live));
    if legal.len() > 1 {
        let mut countdowns = vec![0u32; plays];
        legal.iter().for_each(|(_, lanes)| lanes.each(|lane| countdowns[lane] += 1));
        live.each(|lane| countdowns[lane] = pick(lane, countdowns[lane] as usize) as u32);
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
