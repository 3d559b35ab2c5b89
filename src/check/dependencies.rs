//! Which rules depend on which: a literal depends on the rules whose heads unify with it.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use petgraph::Direction::Incoming;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, EdgeRef};
use rustc_hash::FxHashMap;

use super::heads::Heads;
use super::subject::BodyAtom;
use crate::syntax::{Expr, Keyword, Name, Rule};

/// The most pairs of a literal and a head that unify, equal literals counting once.
pub const MAX_DEPENDENCIES: usize = 5_000_000;

/// A graph that alternates between rules and calls. Equal atoms share one call, which keeps it
/// linear where many rules read a relation that has many rules. Ground facts are left out.
pub struct Dependencies<'a> {
    rules: &'a [Rule],
    literals: Vec<BodyAtom<'a>>,
    heads: Heads<'a>,
    /// An edge from a rule to a call carries the index of its literal.
    graph: DiGraph<(), Option<usize>>,
    rule_nodes: FxHashMap<usize, NodeIndex>,
    /// For each literal of a sound rule.
    calls: Vec<Option<NodeIndex>>,
    /// For each node, its strongly connected component.
    components: Vec<usize>,
}

/// For each node that leads to a target: the next node, and the literal on that edge.
pub struct Routes(FxHashMap<NodeIndex, (Option<NodeIndex>, Option<usize>)>);

impl<'a> Dependencies<'a> {
    /// `None` if there are more than [`MAX_DEPENDENCIES`].
    pub fn of(rules: &'a [Rule], literals: &[BodyAtom<'a>]) -> Option<Self> {
        let is_node = |rule: &Rule| !(rule.broken || rule.body.is_empty() && rule.head.is_ground());
        let chosen: Vec<_> = (0..rules.len()).filter(|&rule| is_node(&rules[rule])).collect();
        let heads = Heads::new(rules, chosen.iter().copied());
        let mut graph = DiGraph::new();
        let rule_nodes: FxHashMap<_, _> =
            chosen.into_iter().map(|rule| (rule, graph.add_node(()))).collect();

        let mut shared = FxHashMap::default();
        let mut calls = Vec::with_capacity(literals.len());
        for (index, BodyAtom { rule, atom, .. }) in literals.iter().enumerate() {
            calls.push(rule_nodes.get(rule).map(|&from| {
                let call = *shared.entry(shape(atom)).or_insert_with(|| {
                    let call = graph.add_node(());
                    // A head with `true` or `does` is an error, and should cause no others.
                    for rule in heads.matching(atom).iter().filter(|_| !is_given(atom)) {
                        graph.add_edge(call, rule_nodes[rule], None);
                    }
                    call
                });
                graph.add_edge(from, call, Some(index));
                call
            }));
            if graph.edge_count() > MAX_DEPENDENCIES + literals.len() {
                return None;
            }
        }
        let mut components = vec![0; graph.node_count()];
        for (number, nodes) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            nodes.into_iter().for_each(|node| components[node.index()] = number);
        }
        Some(Dependencies {
            rules,
            literals: literals.to_vec(),
            heads,
            graph,
            rule_nodes,
            calls,
            components,
        })
    }

    /// If the literal leads back to its own rule, a number that it shares with that whole tangle.
    pub fn cycle_of(&self, literal: usize) -> Option<usize> {
        let component = self.components[self.calls[literal]?.index()];
        let rule = self.rule_nodes[&self.literals[literal].rule];
        (self.components[rule.index()] == component).then_some(component)
    }

    /// The literals on a shortest way from this one back to its rule, without itself.
    pub fn cycle(&self, literal: usize) -> impl Iterator<Item = &BodyAtom<'a>> {
        let rule = self.rule_nodes[&self.literals[literal].rule];
        let is_inside =
            |node: NodeIndex| self.components[node.index()] == self.components[rule.index()];
        let routes = self.search([rule], is_inside);
        self.route(&routes, literal).into_iter().flatten().collect::<Vec<_>>().into_iter()
    }

    /// The shortest ways to the rules that hold a chosen literal, and on to that literal.
    pub fn routes_to(&self, is_target: impl Fn(&BodyAtom) -> bool) -> Routes {
        let literals = self.literals.iter().enumerate();
        let ends: FxHashMap<_, _> = literals
            .rev()
            .filter(|(_, literal)| is_target(literal))
            .filter_map(|(index, literal)| Some((*self.rule_nodes.get(&literal.rule)?, index)))
            .collect();
        let mut routes = self.search(ends.keys().copied(), |_| true);
        routes.0.extend(ends.into_iter().map(|(rule, literal)| (rule, (None, Some(literal)))));
        routes
    }

    /// The literals after this one on its way to a target, if it has one.
    pub fn route(
        &self,
        routes: &Routes,
        literal: usize,
    ) -> Option<impl Iterator<Item = &BodyAtom<'a>>> {
        let first = routes.0.get(&self.calls[literal]?)?;
        let steps = std::iter::successors(Some(first), |(next, _)| routes.0.get(&(*next)?));
        Some(steps.filter_map(|&(_, literal)| Some(&self.literals[literal?])))
    }

    fn search(
        &self,
        targets: impl IntoIterator<Item = NodeIndex>,
        is_allowed: impl Fn(NodeIndex) -> bool,
    ) -> Routes {
        let mut queue: VecDeque<_> = targets.into_iter().collect();
        let mut routes: FxHashMap<_, _> = queue.iter().map(|&node| (node, (None, None))).collect();
        while let Some(node) = queue.pop_front() {
            for edge in self.graph.edges_directed(node, Incoming) {
                if is_allowed(edge.source())
                    && let Entry::Vacant(entry) = routes.entry(edge.source())
                {
                    entry.insert((Some(node), *edge.weight()));
                    queue.push_back(edge.source());
                }
            }
        }
        Routes(routes)
    }

    /// Tells whether play can ever ask for a rule.
    pub fn used_in_play(&self) -> impl Fn(usize) -> bool {
        let Dependencies { rules, literals, .. } = self;
        let is_root =
            |head: &Expr| Keyword::of(head.name).is_some_and(|word| !word.is_declaration());
        let mut roots: Vec<_> =
            self.rule_nodes.keys().copied().filter(|&rule| is_root(&rules[rule].head)).collect();
        // K shows every instance of a relation that stands directly under `knows`.
        let is_shown = |it: &&BodyAtom| it.knows.is_some_and(|k| k.args.last() == Some(it.atom));
        let mut shown: Vec<_> = literals.iter().filter(is_shown).map(|it| it.atom).collect();
        shown.sort_by_key(|atom| atom.signature());
        shown.dedup_by_key(|atom| atom.signature());
        for atom in shown {
            roots.extend(self.heads.matching(&Expr::most_general(atom.signature())));
        }
        let mut search = Dfs::empty(&self.graph);
        search.stack.extend(roots.iter().map(|rule| self.rule_nodes[rule]));
        while search.next(&self.graph).is_some() {}
        move |rule| self.rule_nodes.get(&rule).is_some_and(|node| search.discovered[node.index()])
    }
}

/// The state and the moves are given, not derived.
pub fn is_given(atom: &Expr) -> bool {
    atom.is_keyword(Keyword::True) || atom.is_keyword(Keyword::Does)
}

/// The same for atoms that differ only in the names of their variables.
fn shape(atom: &Expr) -> Vec<(Option<Name>, usize)> {
    let mut numbers = FxHashMap::default();
    let mut shape = Vec::new();
    atom.walk(&mut |term| {
        let next = numbers.len();
        shape.push(match term.is_variable {
            true => (None, *numbers.entry(term.name).or_insert(next)),
            false => (Some(term.name), term.args.len()),
        });
    });
    shape
}
