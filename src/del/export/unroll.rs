//! Unrolls a ground game's definitions into formulas over its fluents and moves alone.

use std::collections::BTreeMap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::facts::Id;
use super::ground::{Ground, describe};
use super::join::{as_atom, as_id};
use crate::del::formula::{Atom, DelFormula, FALSE, FormulaNode, Formulas, Memo};
use crate::error::Result;
use crate::game::Term;
use crate::syntax::Keyword;

/// A propositional game. Its fluents are the atoms from 0 on; only `next` and `sees` mention moves.
pub struct Rules {
    pub formulas: Formulas,
    pub labels: Memo<String>,
    pub fluents: Vec<UnrolledFluent>,
    pub roles: Vec<UnrolledRole>,
    pub terminal: DelFormula,
}

pub struct UnrolledFluent {
    pub name: String,
    pub is_initial: bool,
    pub next: DelFormula,
}

pub struct UnrolledRole {
    pub name: String,
    pub moves: Vec<Move>,
    pub percepts: Vec<(String, DelFormula)>,
}

pub struct Move {
    pub name: String,
    pub legal: DelFormula,
    /// Stands for `does` in the formulas.
    pub atom: Atom,
}

impl Ground<'_> {
    pub fn unroll(mut self) -> Result<Rules> {
        let mut fluents = self.atoms_of(Keyword::Init);
        fluents.extend(self.atoms_of(Keyword::Next));
        let fluents = self.sorted(fluents.iter().map(|&atom| self.terms[atom].args[0]))?;
        let mut values = FxHashMap::default();
        for (atom, (fluent, _)) in fluents.iter().enumerate() {
            values.insert(self.keyword(Keyword::True, &[*fluent]), self.formulas.atom(atom));
        }
        let mut memo = Memo::default();
        for group in self.groups() {
            self.unroll_group(&group, &mut values, &mut memo)?;
        }

        let value = |atom: Id| values.get(&atom).copied().unwrap_or(FALSE);
        let fluents = fluents.into_iter().map(|(fluent, name)| UnrolledFluent {
            name,
            is_initial: value(self.keyword(Keyword::Init, &[fluent])) != FALSE,
            next: value(self.keyword(Keyword::Next, &[fluent])),
        });
        let fluents = fluents.collect();
        let roles = self.game.roles().iter().map(|&role| self.role(role, &value));
        let roles = roles.collect::<Result<_>>()?;
        let terminal = value(self.keyword(Keyword::Terminal, &[]));

        let mut labels = Memo::default();
        for &atom in self.definitions.keys() {
            if !self.formulas[value(atom)].parts().is_empty() {
                let name = || self.game.respell(&self.terms.expr(atom)).to_string();
                labels.entry(value(atom)).or_insert_with(name);
            }
        }
        Ok(Rules { formulas: self.formulas, labels, fluents, roles, terminal })
    }

    fn keyword(&mut self, word: Keyword, args: &[Id]) -> Id {
        self.terms.apply(word.name(), args.to_vec())
    }

    /// In the game's order and spelling, without repeats.
    fn sorted(&self, ids: impl Iterator<Item = Id>) -> Result<Vec<(Id, String)>> {
        let term = |id| Ok((id, self.game.term(&self.terms.expr(id))?));
        let mut terms: Vec<(Id, Term)> = ids.map(term).collect::<Result<_>>()?;
        terms.sort_by(|left, right| self.game.compare(left.1, right.1));
        terms.dedup();
        Ok(terms.into_iter().map(|(id, term)| (id, self.game.prefix(term))).collect())
    }

    fn role(&mut self, role: Term, value: &impl Fn(Id) -> DelFormula) -> Result<UnrolledRole> {
        let id = self.terms.build(&self.game.expr(role), &Vec::new()).expect("a role is ground");
        let own = |keyword| {
            let args = self.atoms_of(keyword).into_iter().map(|atom| &self.terms[atom].args);
            self.sorted(args.filter(|args| args[0] == id).map(|args| args[1]))
        };
        let (moves, percepts) = (own(Keyword::Legal)?, own(Keyword::Sees)?);
        let moves = moves.into_iter().map(|(term, name)| Move {
            name,
            legal: value(self.keyword(Keyword::Legal, &[id, term])),
            atom: as_atom(self.keyword(Keyword::Does, &[id, term])),
        });
        let moves = moves.collect();
        let percept = |(term, name)| (name, value(self.keyword(Keyword::Sees, &[id, term])));
        let percepts = percepts.into_iter().map(percept).collect();
        Ok(UnrolledRole { name: self.game.prefix(role), moves, percepts })
    }

    /// The defined atoms in mutually recursive groups, each after those it reads.
    fn groups(&self) -> Vec<Vec<Id>> {
        let mut graph = DiGraph::<Id, ()>::new();
        let nodes: BTreeMap<_, _> =
            self.definitions.keys().map(|&it| (it, graph.add_node(it))).collect();
        for (atom, definition) in &self.definitions {
            let read = definition.bodies.iter().flat_map(|&body| self.formulas.atoms_in(body));
            for &to in read.filter_map(|read| nodes.get(&as_id(read)?)) {
                graph.add_edge(nodes[atom], to, ());
            }
        }
        let groups = kosaraju_scc(&graph).into_iter();
        groups.map(|group| group.into_iter().map(|node| graph[node]).collect()).collect()
    }

    /// Recursion is positive, so each round adds an atom in every world or has reached the least
    /// fixed point there: as many rounds as atoms are enough.
    fn unroll_group(
        &mut self,
        group: &[Id],
        values: &mut FxHashMap<Id, DelFormula>,
        lasting: &mut Memo<DelFormula>,
    ) -> Result<()> {
        self.control.check()?;
        let bodies =
            group.iter().map(|atom| self.formulas.or(self.definitions[atom].bodies.clone()));
        let bodies: Vec<DelFormula> = bodies.collect();
        let is_recursive =
            group.len() > 1 || self.formulas.atoms_in(bodies[0]).contains(&as_atom(group[0]));
        values.extend(group.iter().map(|&atom| (atom, FALSE)));
        for _ in group {
            let memo = if is_recursive { &mut Memo::default() } else { &mut *lasting };
            let replace = |_, node: &FormulaNode| match node {
                FormulaNode::Atom(atom) => values.get(&as_id(*atom)?).copied(),
                _ => None,
            };
            let round = bodies.iter().map(|&body| self.formulas.rewrite(body, memo, &replace));
            let round: Vec<(Id, DelFormula)> = group.iter().copied().zip(round).collect();
            self.limits.check_size(self.formulas.size(), || {
                format!("unrolling {}", describe(self.game, self.definitions[&group[0]].rule))
            })?;
            if round.iter().all(|(atom, value)| values[atom] == *value) {
                break;
            }
            values.extend(round);
        }
        Ok(())
    }
}
