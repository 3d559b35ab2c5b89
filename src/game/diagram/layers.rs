//! Counts and numbers the members of a diagram, exactly, on a plain copy of it.
//!
//! The copy has one layer per variable, and each node knows how many ways lead from it to the end.
//! Member number `n` is found by going down: if `n` is below the count behind a node's false edge it
//! lies that way, and otherwise behind the true edge, less that count.

use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::bdd::{Assignment, Bdd, DEAD, Variable, assign};

static NONE: BigUint = BigUint::ZERO;

pub struct Layers {
    variables: Arc<[Variable]>,
    nodes: Vec<Vec<[u32; 2]>>,
    /// For each node, the ways from it to the end. The last layer is the end itself.
    below: Vec<Vec<BigUint>>,
    /// For each node, the ways from the root to it.
    above: OnceLock<Vec<Vec<BigUint>>>,
}

impl Layers {
    pub fn of(set: &Bdd, variables: &Arc<[Variable]>) -> Layers {
        let nodes = set.layers(variables);
        let mut below = vec![Vec::from_iter((*set != Bdd::False).then(|| BigUint::from(1u8)))];
        for layer in nodes.iter().rev() {
            let next = |edge: u32| below[below.len() - 1].get(edge as usize).unwrap_or(&NONE);
            below.push(layer.iter().map(|&[low, high]| next(low) + next(high)).collect());
        }
        below.reverse();
        Layers { variables: variables.clone(), nodes, below, above: OnceLock::new() }
    }

    pub fn count(&self) -> &BigUint {
        self.ways(0, 0)
    }

    fn ways(&self, layer: usize, node: u32) -> &BigUint {
        self.below[layer].get(node as usize).unwrap_or(&NONE)
    }

    /// Goes down from the root. `turn` is given each layer's number and the edges of the node there.
    fn descend(
        &self,
        base: &Assignment,
        mut turn: impl FnMut(usize, [u32; 2]) -> bool,
    ) -> Assignment {
        let (mut point, mut node) = (base.clone(), 0);
        for (layer, &variable) in self.variables.iter().enumerate() {
            let edges = self.nodes[layer][node as usize];
            let value = turn(layer, edges);
            assign(&mut point, (variable, value));
            node = edges[usize::from(value)];
        }
        point
    }

    /// The member of this number, which is below the count. `base` supplies the other variables.
    pub fn get(&self, index: &BigUint, base: &Assignment) -> Assignment {
        let mut index = index.clone();
        self.descend(base, |layer, [low, _]| {
            let skipped = self.ways(layer + 1, low);
            let value = index >= *skipped;
            if value {
                index -= skipped;
            }
            value
        })
    }

    /// The number of a member.
    pub fn index_of(&self, member: &Assignment) -> BigUint {
        let mut index = BigUint::ZERO;
        self.descend(member, |layer, [low, _]| {
            let value = member.contains(&self.variables[layer]);
            if value {
                index += self.ways(layer + 1, low);
            }
            value
        });
        index
    }

    /// A member that differs from a point in the fewest variables, and in late ones if it can.
    pub fn nearest(&self, to: &Assignment) -> Option<Assignment> {
        let own = |layer: usize| usize::from(to.contains(&self.variables[layer]));
        let through = |distances: &[u32], layer: usize, edges: [u32; 2], value: usize| {
            let rest = distances.get(edges[value] as usize).copied().unwrap_or(u32::MAX);
            rest.saturating_add(u32::from(value != own(layer)))
        };
        let mut distances = vec![vec![0]; self.nodes.len() + 1];
        for (layer, nodes) in self.nodes.iter().enumerate().rev() {
            let best = |&edges| [0, 1].map(|it| through(&distances[layer + 1], layer, edges, it));
            distances[layer] = nodes.iter().map(best).map(|[low, high]| low.min(high)).collect();
        }
        (*self.count() > NONE).then(|| {
            self.descend(to, |layer, edges| {
                let cost = |value| through(&distances[layer + 1], layer, edges, value);
                (own(layer) == 1) == (cost(own(layer)) <= cost(1 - own(layer)))
            })
        })
    }

    /// How many members lie in another set. Only the layers on which that depends are visited.
    pub fn count_within(&self, other: &Bdd) -> BigUint {
        let others = other.layers(&self.variables);
        let matters = |layer: &Vec<[u32; 2]>| layer.iter().any(|[low, high]| low != high);
        let (Some(first), Some(last)) =
            (others.iter().position(matters), others.iter().rposition(matters))
        else {
            return if *other == Bdd::False { BigUint::ZERO } else { self.count().clone() };
        };
        let above = self.above.get_or_init(|| self.ways_from_root());
        let mut pairs: FxHashMap<(u32, u32), BigUint> =
            (0..).zip(&above[first]).map(|(node, ways)| ((node, 0), ways.clone())).collect();
        let mut count = BigUint::ZERO;
        for (layer, others) in others.iter().enumerate().take(last + 1).skip(first) {
            for ((own, other), ways) in std::mem::take(&mut pairs) {
                let edges = self.nodes[layer][own as usize].into_iter().zip(others[other as usize]);
                for pair in edges.filter(|&(own, other)| own != DEAD && other != DEAD) {
                    match layer == last {
                        true => count += &ways * self.ways(layer + 1, pair.0),
                        false => *pairs.entry(pair).or_default() += &ways,
                    }
                }
            }
        }
        count
    }

    fn ways_from_root(&self) -> Vec<Vec<BigUint>> {
        let mut above = vec![vec![BigUint::from(1u8); self.below[0].len()]];
        for (layer, nodes) in self.nodes.iter().enumerate() {
            let mut next = vec![BigUint::ZERO; self.below[layer + 1].len()];
            for (edges, ways) in nodes.iter().zip(&above[layer]) {
                edges.iter().filter(|&&it| it != DEAD).for_each(|&it| next[it as usize] += ways);
            }
            above.push(next);
        }
        above
    }
}
