//! A game's rules as the grounder takes them, and the order in which it does.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::Analysis;
use crate::check::scope::Goal;
use crate::syntax::{Expr, Keyword, Name, Signature};

const PLAYED: [Keyword; 5] =
    [Keyword::Init, Keyword::Legal, Keyword::Next, Keyword::Sees, Keyword::Terminal];
/// Where the fluents and the moves come from.
pub const SOURCES: [(Keyword, Keyword); 3] = [
    (Keyword::True, Keyword::Init),
    (Keyword::True, Keyword::Next),
    (Keyword::Does, Keyword::Legal),
];

/// A rule in the form that settles what its variables range over.
pub struct Scoped<'r> {
    pub index: usize,
    pub head: &'r Expr,
    pub alternatives: &'r [Vec<Goal>],
    /// The atoms in its body, and whether each stands under `not` or `knows`.
    pub reads: Vec<(&'r Expr, bool)>,
    /// Those that stand under any connective.
    pub nested: Vec<&'r Expr>,
}

fn atoms<'r>(goals: &'r [Goal], is_guarded: bool, found: &mut Vec<(&'r Expr, bool)>) {
    for goal in goals {
        match goal {
            Goal::Atom(atom) => found.push((atom, is_guarded)),
            Goal::Not { goals, .. } | Goal::Knows { goals, .. } => atoms(goals, true, found),
            Goal::Or { branches, .. } => {
                branches.iter().for_each(|it| atoms(it, is_guarded, found))
            }
            Goal::Compare { .. } => {}
        }
    }
}

pub fn scoped(analysis: &Analysis) -> Vec<Scoped<'_>> {
    static FACT: [Vec<Goal>; 1] = [Vec::new()];
    let bodies: FxHashMap<_, _> = analysis.scoping.bodies.iter().map(|it| (it.0, &it.1)).collect();
    let rules = analysis.rules.iter().enumerate().map(|(index, rule)| {
        let alternatives = bodies.get(&index).map_or(&FACT[..], |body| &body.alternatives);
        let mut reads = Vec::new();
        alternatives.iter().for_each(|goals| atoms(goals, false, &mut reads));
        let mut nested = Vec::new();
        for goal in alternatives.iter().flatten().filter(|goal| !matches!(goal, Goal::Atom(_))) {
            atoms(std::slice::from_ref(goal), false, &mut nested);
        }
        let nested = nested.into_iter().map(|(atom, _)| atom).collect();
        Scoped { index, head: &rule.head, alternatives, reads, nested }
    });
    rules.collect()
}

/// The relations that play depends on, in mutually recursive groups, each after those it reads.
pub fn strata(rules: &[Scoped]) -> Vec<Vec<Signature>> {
    let top = (Name::default(), 0);
    let mut edges: Vec<_> = PLAYED.map(|keyword| (top, keyword.signature())).into();
    edges.extend(SOURCES.map(|(to, from)| (to.signature(), from.signature())));
    for rule in rules {
        edges.extend(rule.reads.iter().map(|(atom, _)| (rule.head.signature(), atom.signature())));
    }
    let mut graph = DiGraph::<Signature, ()>::new();
    let mut nodes = FxHashMap::default();
    for edge in edges {
        let [from, to] =
            [edge.0, edge.1].map(|it| *nodes.entry(it).or_insert_with(|| graph.add_node(it)));
        graph.add_edge(from, to, ());
    }
    let needed: FxHashSet<NodeIndex> = Dfs::new(&graph, nodes[&top]).iter(&graph).collect();
    let groups = kosaraju_scc(&graph).into_iter().filter(|group| needed.contains(&group[0]));
    groups.map(|group| group.into_iter().map(|node| graph[node]).collect()).collect()
}
