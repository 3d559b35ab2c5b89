//! Lets symbols flow from heads through variables until no slot gains any more.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Domains, Need, Place, each_term};
use crate::check::scope::Scoping;
use crate::check::subject::unsure_names;
use crate::syntax::{Keyword, Rule, Signature};

/// Past this much work, slots that variables fill count as open, which only loses warnings.
const MAX_STEPS: usize = 5_000_000;
/// The same for one rule, whose body is searched once for each variable in its head.
const MAX_HEAD_VARIABLES: usize = 100;

/// A variable in a head: whatever meets its need can stand at its slot.
struct Flow {
    need: Need,
    target: Place,
}

pub fn solve(rules: &[Rule], scoping: &Scoping) -> Domains {
    let mut values = Domains { unsure: unsure_names(rules), ..Domains::default() };
    let flows = read_heads(rules, scoping, &mut values);
    let mut readers: FxHashMap<Place, Vec<(&Flow, bool)>> = FxHashMap::default();
    for flow in &flows {
        flow.need
            .each_slot(&mut |slot, gives| readers.entry(slot).or_default().push((flow, gives)));
    }
    let readers = |slot| readers.get(&slot).into_iter().flatten();

    // Openness spreads first, because it decides which symbols pass.
    let mut doubtful: Vec<_> = flows.iter().collect();
    while let Some(flow) = doubtful.pop() {
        if flow.need.admits(&values, None) && values.open.insert(flow.target) {
            doubtful.extend(readers(flow.target).map(|&(flow, _)| flow));
        }
    }
    let listed = |(&slot, set): (&Place, &FxHashSet<Signature>)| -> Vec<_> {
        set.iter().map(|&value| (slot, value)).collect()
    };
    let mut fresh: Vec<_> = values.sets.iter().flat_map(listed).collect();
    let mut steps = 0;
    while let Some((slot, value)) = fresh.pop() {
        for (flow, _) in readers(slot).filter(|(_, gives)| *gives) {
            steps += 1;
            if !values.lists(flow.target, value) && flow.need.admits(&values, Some(value)) {
                values.sets.entry(flow.target).or_default().insert(value);
                fresh.push((flow.target, value));
            }
        }
        if steps > MAX_STEPS {
            values.open.extend(flows.iter().map(|flow| flow.target));
            break;
        }
    }
    values
}

/// Enters the symbols that heads spell out, and returns their variables.
fn read_heads(rules: &[Rule], scoping: &Scoping, values: &mut Domains) -> Vec<Flow> {
    let mut flows = Vec::new();
    for (index, rule) in rules.iter().enumerate() {
        // What is only declared must not pass for something that the game produces.
        if Keyword::of(rule.head.name).is_some_and(Keyword::is_declaration) {
            continue;
        }
        let first = flows.len();
        each_term(&rule.head, &mut |target, term| {
            values.filled.insert(target);
            if !term.is_variable {
                values.sets.entry(target).or_default().insert(term.signature());
            } else if flows.len() - first == MAX_HEAD_VARIABLES {
                values.open.insert(target);
            } else {
                let need = match Need::of(&rule.body, term.name) {
                    _ if scoping.implicit_roles(index).any(|role| role == term) => {
                        Need::At(Place::roles())
                    }
                    need => need,
                };
                flows.push(Flow { need, target });
            }
            true
        });
    }
    flows
}
