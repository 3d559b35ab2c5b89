//! What claims mean, on the whole tree of a small game.

use std::collections::{BTreeMap, BTreeSet};

use super::parse;
use crate::game::tests::naive::{At, Naive, NaiveLayer};
use crate::game::{Game, JointMove};
use crate::prove::Ruling;
use crate::syntax::Expr;

const MOST_HISTORIES: usize = 120;

/// A step, and a history of that length.
type HistoryPlace = (usize, usize);

/// Claims by the book. It shares nothing with the engines, and is meant to stay slow and plain.
pub struct WholeTree {
    naive: Naive,
    layers: Vec<NaiveLayer>,
}

impl WholeTree {
    pub fn of(text: &str) -> Option<WholeTree> {
        let naive = Naive::new(text, false);
        let mut layers = vec![naive.start()];
        while layers.last()?.histories.iter().any(|it| !naive.joint_moves(it).is_empty()) {
            layers.push(naive.after(layers.last()?, MOST_HISTORIES)?);
        }
        Some(WholeTree { naive, layers })
    }

    pub fn moves(&self, (step, index): HistoryPlace) -> &[Vec<Expr>] {
        &self.layers[step].histories[index].moves
    }

    pub fn layer(&self, step: usize) -> impl Iterator<Item = HistoryPlace> + use<> {
        (0..self.layers.get(step).map_or(0, |it| it.histories.len())).map(move |it| (step, it))
    }

    fn children(&self, node: HistoryPlace) -> Vec<HistoryPlace> {
        self.layer(node.0 + 1).filter(|&it| self.moves(it).starts_with(self.moves(node))).collect()
    }

    fn alike(&self, role: usize, (step, index): HistoryPlace) -> BTreeSet<HistoryPlace> {
        self.layers[step].alike[role][index].iter().map(|&other| (step, other)).collect()
    }

    fn roles(&self, names: &[Expr]) -> Vec<usize> {
        let is_named = |&role: &usize| names.is_empty() || names.contains(&self.naive.roles[role]);
        self.naive.knowers.iter().copied().filter(is_named).collect()
    }

    /// The claims here bind a variable only by a [`binder`], or inside one atom.
    fn holds(&self, claim: &Expr, node: HistoryPlace, made: Option<&[Expr]>) -> bool {
        let (parts, holds) = (&claim.args[..], |part: &Expr| self.holds(part, node, made));
        let Some((last, names)) = parts.split_last() else { return self.atom(claim, node, made) };
        let binds_through =
            matches!(claim.name.key(), "knows" | "everyone" | "common" | "distributed");
        if let Some(binder) = binder(if binds_through { last } else { claim }) {
            let instances = self.naive.instances(binder, self.layers[0].at(0));
            return instances.iter().map(|it| parse(it)).any(|instance| {
                let place =
                    |name| binder.args.iter().position(|it| it.is_variable && it.name == name);
                holds(&claim.substitute(&|name| Some(instance.args[place(name)?].clone())))
            });
        }
        let throughout =
            |nodes: BTreeSet<HistoryPlace>| nodes.iter().all(|&it| self.holds(last, it, None));
        let classes = || self.roles(names).into_iter().map(|role| self.alike(role, node));
        match claim.name.key() {
            "not" => !holds(last),
            "or" => parts.iter().any(holds),
            "and" => parts.iter().all(holds),
            "distinct" => parts[0] != parts[1],
            "implies" => !holds(&Expr::apply(
                "and",
                vec![parts[0].clone(), Expr::apply("not", vec![last.clone()])],
            )),
            "knows" if names.len() == 1 => classes().next().is_some_and(throughout),
            "everyone" => classes().all(throughout),
            "knowswhether" => {
                let verdicts = classes().flatten().map(|it| self.holds(last, it, None));
                verdicts.collect::<BTreeSet<_>>().len() == 1
            }
            "distributed" => classes().reduce(|a, b| &a & &b).is_some_and(throughout),
            "knows" | "common" => {
                let mut linked = BTreeSet::from([node]);
                loop {
                    let doubts = |&it| {
                        self.roles(names).into_iter().flat_map(move |role| self.alike(role, it))
                    };
                    let wider: BTreeSet<_> = linked.iter().flat_map(doubts).collect();
                    if std::mem::replace(&mut linked, wider).len() == linked.len() {
                        return throughout(linked);
                    }
                }
            }
            "possibly" => self.nearest(last, true, node).is_some(),
            "never" => self.nearest(last, true, node).is_none(),
            "always" => self.nearest(last, false, node).is_none(),
            "eventually" | "until" => self.escape(names.first(), last, node).is_none(),
            "canforce" => {
                self.roles(names).iter().any(|&it| self.forces(it, self.alike(it, node), last))
            }
            _ => self.atom(claim, node, made),
        }
    }

    fn atom(&self, atom: &Expr, (step, index): HistoryPlace, made: Option<&[Expr]>) -> bool {
        let at = self.layers[step].at(index);
        let moved = made.map(|moves| self.naive.consequences(at, moves));
        self.naive.holds(atom, At { moved: moved.as_ref(), ..at })
    }

    /// Whether the play to `node` shows the formula to have this truth, at its end or under its last move.
    fn shows(&self, formula: &Expr, truth: bool, node: HistoryPlace) -> bool {
        if !reads_moves(formula) {
            return self.holds(formula, node, None) == truth;
        }
        let parent = self.find(&self.moves(node)[..node.0 - 1]);
        self.holds(formula, parent, self.moves(node).last().map(|it| &it[..])) == truth
    }

    /// The steps of the shortest play through `node` that does.
    fn nearest(&self, formula: &Expr, truth: bool, node: HistoryPlace) -> Option<usize> {
        let later = (node.0 + usize::from(reads_moves(formula))..self.layers.len())
            .flat_map(|it| self.layer(it));
        let mut later = later.filter(|&it| self.moves(it).starts_with(self.moves(node)));
        later.find(|&it| self.shows(formula, truth, it)).map(|it| it.0)
    }

    /// The steps of the shortest play that refutes an `until`.
    fn escape(&self, meanwhile: Option<&Expr>, aim: &Expr, node: HistoryPlace) -> Option<usize> {
        let children = self.children(node);
        match meanwhile.is_none_or(|it| self.holds(it, node, None)) && !children.is_empty() {
            _ if self.holds(aim, node, None) => None,
            true => children.into_iter().filter_map(|it| self.escape(meanwhile, aim, it)).min(),
            false => Some(node.0),
        }
    }

    fn forces(&self, role: usize, mut waiting: BTreeSet<HistoryPlace>, aim: &Expr) -> bool {
        waiting.retain(|&node| !self.holds(aim, node, None));
        let Some(&first) = waiting.first() else { return true };
        self.children(first)
            .into_iter()
            .any(|it| self.forces_by(role, &waiting, &self.moves(it)[first.0][role], aim))
    }

    fn forces_by(
        &self,
        role: usize,
        waiting: &BTreeSet<HistoryPlace>,
        made: &Expr,
        aim: &Expr,
    ) -> bool {
        let mut after: BTreeMap<_, BTreeSet<HistoryPlace>> = BTreeMap::new();
        for &node in waiting.iter().filter(|&&node| !self.holds(aim, node, None)) {
            let mut children = self.children(node);
            children.retain(|&it| self.moves(it)[node.0][role] == *made);
            if children.is_empty() {
                return false;
            }
            children
                .into_iter()
                .for_each(|it| _ = after.entry(self.alike(role, it)).or_default().insert(it));
        }
        after.into_values().all(|part| self.forces(role, part, aim))
    }

    fn find(&self, moves: &[Vec<Expr>]) -> HistoryPlace {
        self.layer(moves.len()).find(|&it| self.moves(it) == moves).expect("the play is legal")
    }

    /// The answer, and that its play or move shows it and is a shortest one.
    pub fn check(&self, game: &Game, claim: &Expr, node: HistoryPlace, ruling: &Ruling) -> bool {
        let holds = self.holds(claim, node, None);
        assert_eq!(ruling.holds, Some(holds), "{claim} after {:?}", self.moves(node));
        let spelt = |joint: &JointMove| joint.iter().map(|&it| game.expr(it)).collect();
        let end = ruling
            .witness
            .as_ref()
            .map(|it| self.find(&it.moves.iter().map(spelt).collect::<Vec<_>>()));
        let Some((last, others)) = claim.args.split_last() else { return holds };
        let steps = match claim.name.key() {
            word @ ("possibly" | "never" | "always") => {
                assert!(end.is_none_or(|end| self.shows(last, word != "always", end)), "{claim}");
                self.nearest(last, word != "always", node)
            }
            "eventually" | "until" => {
                assert!(end.is_none_or(|end| !self.holds(last, end, None)), "{claim}");
                self.escape(others.first(), last, node)
            }
            _ => {
                if let Some((role, made)) = ruling.first_move {
                    assert!(
                        self.forces_by(role, &self.alike(role, node), &game.expr(made), last),
                        "{claim}"
                    );
                }
                return holds;
            }
        };
        assert_eq!(end.map(|end| end.0), steps, "{claim}");
        assert!(ruling.witness.iter().all(|it| it.is_shortest), "{claim}");
        holds
    }
}

/// The first part of a conjunction, if it gives variables their values.
fn binder(formula: &Expr) -> Option<&Expr> {
    let first = formula.args.first().filter(|_| formula.name.is("and"))?;
    (matches!(first.name.key(), "link" | "role") && !first.is_ground()).then_some(first)
}

/// Outside any operator about time.
fn reads_moves(formula: &Expr) -> bool {
    match formula.name.key() {
        "and" | "or" | "not" | "implies" => formula.args.iter().any(reads_moves),
        word => word == "does",
    }
}
