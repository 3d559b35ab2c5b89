//! Whole rules that may be missing: a score for a case that none covers, and a percept.

use itertools::Itertools;

use super::{CONSTANTS, Proposer, addition};
use crate::check::frames;
use crate::check::scope::role_guard;
use crate::control::Control;
use crate::error::Result;
use crate::explain;
use crate::explain::habits::Slot;
use crate::game::brief::is_idle;
use crate::repair::edit::Proposal;
use crate::repair::rank::Slip;
use crate::repair::trial::tolerating;
use crate::syntax::{Expr, Formula, Keyword, Rule};
use crate::wording::list;

/// The score of a role of which the play says nothing.
const DRAW: &str = "50";
/// For how many things that a role does not know a percept is sought.
const DOUBTS: usize = 4;

impl Proposer<'_> {
    /// Rules that give a goal to each player that has none where a play fails. Their conditions are
    /// taken from its other goal rules: those that hold, or the opposites of those that do not.
    pub(super) fn goal_cases(&self, control: &Control) -> Result<Vec<Proposal>> {
        let mut found = Vec::new();
        for failure in self.complaint.failures().filter(|it| it.end.is_terminal()) {
            let mut ways = [Vec::new(), Vec::new(), Vec::new()];
            let unscored: Vec<_> =
                self.game.players().filter(|&it| failure.end.goals(it).is_empty()).collect();
            for role in unscored.iter().map(|&it| self.game.role_expr(it)) {
                let goal = |score| Keyword::Goal.apply(vec![role.clone(), score]);
                let case = explain::case(&failure.end, &goal(Expr::variable("?")), control);
                let Some(case) = tolerating(case.map(Some))? else { continue };
                let stated = failure
                    .expected()
                    .flat_map(Expr::literals)
                    .filter(|it| it.is_positive())
                    .map(|it| it.expr);
                let stated =
                    stated.filter(|it| it.is_keyword(Keyword::Goal) && it.args[1].is_ground());
                let stated =
                    stated.filter(|it| it.args[0] == role || it.args[0].is_variable).last();
                let head = goal(stated.map_or(Expr::symbol(DRAW), |it| it.args[1].without_spans()));
                let denied: Vec<_> =
                    case.failed.iter().filter(|it| it.is_ground()).map(Expr::negated).collect();
                let both = case.held.iter().chain(&denied).cloned().unique().collect_vec();
                for (rules, body) in ways.iter_mut().zip([case.held, denied, both]) {
                    rules.extend((!body.is_empty()).then(|| Rule::generated(head.clone(), body)));
                }
            }
            let parts =
                |rules: &[Rule]| rules.iter().flat_map(Rule::parts).cloned().collect::<Vec<_>>();
            let mut ways = Vec::from(ways);
            ways.retain(|it| !it.is_empty());
            ways.dedup_by_key(|it| parts(it));
            for (rules, distance) in ways.into_iter().zip((0..).step_by(4)) {
                let heads = list(rules.iter().map(|it| self.show(&it.head)), "and");
                let message = format!("add {heads} for the case that no rule covers");
                found.push(addition(
                    Slip::NoCase,
                    distance,
                    self.place_for(Keyword::Goal),
                    rules,
                    Some(message),
                ));
            }
        }
        Ok(found)
    }

    /// Rules that show a kind of move or of fact. What players do is most often for all to see, and
    /// what chance does or the state holds for the one whom it concerns.
    pub(super) fn percepts(&self) -> Vec<Proposal> {
        let named = |who: Option<&Expr>| who.filter(|it| it.is_ground()).map(Expr::without_spans);
        let doubters = self.doubts().map(|(who, _)| named(who)).unique().collect_vec();
        if doubters.is_empty() || self.game.has_perfect_information() {
            return Vec::new();
        }
        let (seer, mover) = (Expr::variable("seer"), Expr::variable("mover"));
        let mut found = Vec::new();
        let mut show = |slip, distance, to: &Expr, percept: &Expr, source: &Expr, what: &str| {
            let guard = (*to == seer).then(|| role_guard(to));
            let whom = match to.is_variable {
                true if guard.is_some() => "every role".to_owned(),
                true => format!("the role {}", self.show(to)),
                false => self.show(to),
            };
            let head = Keyword::Sees.apply(vec![to.clone(), percept.clone()]);
            let rule = Rule::generated(head, guard.into_iter().chain([source.clone()]).collect());
            let message = format!("let {whom} see {what}");
            found.push(addition(
                slip,
                distance,
                self.place_for(Keyword::Sees),
                vec![rule],
                Some(message),
            ));
        };
        let did = |made: &Expr| Expr::apply("did", vec![mover.clone(), made.clone()]);
        let does = |role: &Expr, made: &Expr| Keyword::Does.apply(vec![role.clone(), made.clone()]);
        let any = Expr::variable("move");
        show(Slip::NoPublicMoves, 10, &seer, &did(&any), &does(&mover, &any), "every move");
        let mut named = Vec::new();
        let heads =
            self.written().map(|it| &it.1.head).filter_map(|head| match head.keyword()? {
                Keyword::Legal => Some((&head.args[1], Some(&head.args[0]))),
                _ => Some((head.fluent()?, None)),
            });
        for (like, role) in heads.filter(|it| !it.0.is_variable && !is_idle(it.0)) {
            if named.contains(&like.signature()) || named.len() > CONSTANTS {
                continue;
            }
            named.push(like.signature());
            let term = frames::frame_rule(like).head.args.remove(0);
            let (percept, source, public, private) = match role {
                Some(role) if role.is_random() => {
                    (term.clone(), does(&role.without_spans(), &term), 24, 18)
                }
                Some(_) => (did(&term), does(&mover, &term), 0, 6),
                None => (term.clone(), Keyword::True.apply(vec![term.clone()]), 30, 24),
            };
            let what = format!(
                "{} {}",
                if role.is_some() { "the move" } else { "the fact" },
                self.show(&term)
            );
            show(Slip::NoPercept, public, &seer, &percept, &source, &what);
            for doubter in doubters.iter().flatten() {
                show(Slip::NoPercept, private, doubter, &percept, &source, &what);
                for (at, part) in term.args.iter().enumerate().filter(|_| term.args.len() > 1) {
                    let percept =
                        Expr::apply(&format!("{}{}", term.name, at + 1), vec![part.clone()]);
                    show(
                        Slip::NoPercept,
                        private - 2,
                        doubter,
                        &percept,
                        &source,
                        &format!("{} in {what}", self.show(part)),
                    );
                }
            }
            for at in (0..term.args.len()).filter(|&at| self.holds_roles((term.signature(), at))) {
                show(Slip::NoPercept, private - 4, &term.args[at], &percept, &source, &what);
            }
        }
        found
    }

    /// Rules by which a move of the failing play, such as a peek, shows a role what it does not know.
    pub(super) fn answers(&self) -> Vec<Proposal> {
        if self.game.has_perfect_information() {
            return Vec::new();
        }
        let steps = self.complaint.failures().flat_map(|it| it.end.history().into_iter().rev());
        let made = steps.flat_map(|moves| moves.into_iter().enumerate());
        let made = made.map(|(role, it)| [self.game.role_expr(role), self.game.expr(it)]);
        let made = made.filter(|[_, it]| !is_idle(it)).unique().take(CONSTANTS).collect_vec();
        let doubts = self
            .doubts()
            .filter_map(|(who, known)| Some((who.filter(|it| it.is_ground())?, known)));
        let mut found = Vec::new();
        for (seer, known) in doubts.unique().take(DOUBTS) {
            let atoms = known.literals().map(|it| it.expr);
            for atom in atoms.filter(|it| it.fluent().is_some() || it.keyword().is_none()) {
                found.extend(
                    (0..).zip(&made).flat_map(|(age, it)| self.showing(seer, atom, it, age)),
                );
            }
        }
        found
    }

    /// The rules by which a move shows every fact of an atom's kind, or just that one. `age` counts
    /// the moves that came after it.
    fn showing(
        &self,
        seer: &Expr,
        atom: &Expr,
        [mover, made]: &[Expr; 2],
        age: i32,
    ) -> [Proposal; 2] {
        [(true, 0), (false, 2)].map(|(is_whole_kind, further)| {
            let (fact, kind) = generalised(atom.fluent().unwrap_or(atom), made, is_whole_kind);
            let (percept, condition) = match atom.fluent() {
                Some(_) => (fact.clone(), Keyword::True.apply(vec![fact])),
                None => (Expr::apply(&format!("{}Shown", fact.name), fact.args.clone()), fact),
            };
            let does = Keyword::Does.apply(vec![mover.clone(), kind]);
            let [who, what, when] = [seer, &condition, &does].map(|it| self.show(it));
            let message = Some(format!("let {who} see {what} when {when}"));
            let head = Keyword::Sees.apply(vec![seer.without_spans(), percept]);
            let rules = vec![Rule::generated(head, vec![does, condition])];
            let distance = further + age + if mover == seer { 8 } else { 26 };
            addition(Slip::NoPercept, distance, self.place_for(Keyword::Sees), rules, message)
        })
    }

    /// What the failures need to be known, each with its knower unless it is common knowledge.
    fn doubts(&self) -> impl Iterator<Item = (Option<&Expr>, &Expr)> {
        self.leads.iter().filter(|it| !it.holds).filter_map(|it| match it.formula.formula() {
            Formula::Knows(who, known) => Some((who, known)),
            _ => None,
        })
    }

    /// Whether the players' names stand in a slot.
    pub(super) fn holds_roles(&self, ((name, arity), at): Slot) -> bool {
        let values = self.game.analysis().values_at(name, arity, at);
        self.game.players().all(|role| values.contains(&self.game.role_expr(role)))
    }
}

/// A fact and a move, with a variable for each argument that they share, and for the move's others.
fn generalised(fact: &Expr, made: &Expr, is_whole_kind: bool) -> (Expr, Expr) {
    let variable = |stem: &str, at: usize| Expr::variable(&format!("{stem}{}", at + 1));
    let of_fact = |(at, arg): (usize, &Expr)| match is_whole_kind || made.args.contains(arg) {
        true => variable("x", at),
        false => arg.without_spans(),
    };
    let of_move = |(at, arg): (usize, &Expr)| match fact.args.iter().position(|it| it == arg) {
        Some(shared) => variable("x", shared),
        None => variable("_arg", at),
    };
    let fact_args = fact.args.iter().enumerate().map(of_fact).collect();
    let move_args = made.args.iter().enumerate().map(of_move).collect();
    (Expr { args: fact_args, ..fact.without_spans() }, Expr { args: move_args, ..made.clone() })
}
