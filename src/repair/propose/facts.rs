//! What a fact of the state or of a table may lack: a frame rule, a cause, a row, a start, or room to count.

use itertools::Itertools;

use super::{CONSTANTS, NO_LEAD, Proposer, addition, is_near};
use crate::check::counters::{self, Update};
use crate::check::frames;
use crate::explain::Lead;
use crate::explain::habits::slots;
use crate::game::brief::is_idle;
use crate::repair::edit::{Mutation, Proposal};
use crate::repair::rank::{Evidence, Slip};
use crate::syntax::{Expr, Keyword, Name, Rule, Signature};

/// By how many rows a table may grow at once.
const LONGER: usize = 1000;

impl Proposer<'_> {
    pub(super) fn frames_and_rows(&self) -> Vec<Proposal> {
        let setter = |fluent: Signature| {
            let sets = |it: &Expr| !it.is_variable && it.signature() == fluent;
            self.written().rfind(|(_, it)| it.head.fluent().is_some_and(sets))
        };
        let frame = |(index, setter): (usize, &Rule), distance| {
            let fluent = &setter.head.args[0];
            let message = format!("add a frame rule for {}", fluent.name);
            addition(
                Slip::NoFrame,
                distance,
                index,
                vec![frames::frame_rule(fluent)],
                Some(message),
            )
        };
        let neighbours = self.habits.beside(None);
        let row = |after, head, distance| {
            let row = Rule::generated(head, Vec::new());
            let evidence = Evidence::new(Slip::NoRow, neighbours.oddness(&row), distance);
            Proposal { changes: vec![(after, Mutation::Add(vec![row]))], message: None, evidence }
        };
        let mut found = Vec::new();
        for lead in self.wanted() {
            let atom = &lead.formula;
            if atom.is_keyword(Keyword::Next) {
                let Some(setter) = setter(atom.args[0].signature()) else { continue };
                found.extend(self.effects(setter, lead));
                found.push(frame(setter, lead.distance));
                continue;
            }
            let table = self
                .written()
                .filter(|(_, it)| it.body.is_empty() && it.head.signature() == atom.signature());
            // A move that needs no condition says nothing for a move of another kind.
            let table = table.filter(|(_, it)| atom.keyword().is_none() || is_near(&it.head, atom));
            // After the last of the rows that are most like it.
            let Some((after, _)) = table.rev().min_by_key(|(_, it)| !is_near(&it.head, atom))
            else {
                continue;
            };
            // The later a value for an open argument comes, the less likely it is.
            let heads = self.rows(atom).into_iter().zip((lead.distance..).step_by(8));
            found.extend(heads.map(|(head, distance)| row(after, head, distance)));
        }
        // A list that lacks an item only fails to offer it, so no lead asks for that item.
        let is_item = |it: &Rule| {
            it.body.is_empty() && it.head.args.len() == 1 && it.head.keyword().is_none()
        };
        for (after, last) in
            self.written().rev().filter(|it| is_item(it.1)).unique_by(|it| it.1.head.name)
        {
            let lacking = self.habits.lacking((last.head.signature(), 0)).into_iter();
            let heads = lacking.map(|item| Expr { args: vec![item], ..last.head.without_spans() });
            found.extend(heads.map(|head| row(after, head, NO_LEAD / 2)));
        }
        found.extend(self.fluents.iter().filter_map(|&it| setter(it)).map(|it| frame(it, NO_LEAD)));
        let added = |it: &Proposal| it.added().flat_map(Rule::parts).cloned().collect_vec();
        found.into_iter().unique_by(added).collect()
    }

    /// Rules by which the kind of move that a role made in a lead's step keeps the fluent, or makes
    /// it from its own arguments.
    fn effects(&self, (index, setter): (usize, &Rule), lead: &Lead) -> Vec<Proposal> {
        let (wanted, mut found) = (&lead.formula.args[0], Vec::new());
        let mut propose = |rule: Rule, message| {
            found.push(addition(Slip::NoEffect, lead.distance, index, vec![rule], Some(message)));
        };
        for (&role, &made) in self.game.roles().iter().zip(&lead.does) {
            let (role, made) = (self.game.expr(role), self.game.expr(made));
            let args = (1..=made.args.len()).map(|at| Expr::variable(&format!("arg{at}")));
            let kind = Expr { args: args.collect(), ..made };
            let does = |role: &Expr| Keyword::Does.apply(vec![role.clone(), kind.clone()]);
            let mut frame = frames::frame_rule(&setter.head.args[0]);
            frame.body.push(does(&role));
            propose(frame, format!("keep {} when {}", wanted.name, self.show(&does(&role))));
            let mover = Expr::variable("mover");
            let given = || made.args.iter().zip(&kind.args).chain([(&role, &mover)]);
            let sources = wanted.args.iter().map(|arg| {
                let same: Vec<_> = given().filter(|it| it.0 == arg).map(|it| it.1).collect();
                if same.is_empty() { vec![arg] } else { same }
            });
            let takes_part =
                |args: &Vec<&Expr>| args.is_empty() || args.iter().any(|it| it.is_variable);
            let ways = sources.multi_cartesian_product().filter(takes_part).take(CONSTANTS);
            for args in ways.filter(|_| wanted.is_ground() && !is_idle(&made)) {
                let cause = does(if args.contains(&&mover) { &mover } else { &role });
                let fact =
                    Expr { args: args.into_iter().cloned().collect(), ..*wanted }.without_spans();
                let message = format!("make {} true when {}", self.show(&fact), self.show(&cause));
                propose(Rule::generated(Keyword::Next.apply(vec![fact]), vec![cause]), message);
            }
        }
        found
    }

    /// The facts that would give a wanted atom. One argument may be open.
    fn rows(&self, atom: &Expr) -> Vec<Expr> {
        let open: Vec<_> = slots(atom).into_iter().filter(|(_, it)| it.is_variable).collect();
        let &[((name, argument), variable)] = open.as_slice() else {
            return Vec::from_iter(open.is_empty().then(|| atom.without_spans()));
        };
        // A table of numbers most often lacks the one after, or before, a number that is given.
        let numbers = atom.leaves().into_iter().filter_map(|it| it.name.key().parse::<u32>().ok());
        let beside = numbers.flat_map(|it| [it.checked_add(1), it.checked_sub(1)]).flatten();
        let beside = beside.map(|it| Expr::symbol(&it.to_string()));
        let columns = (0..name.1).flat_map(|other| self.constants((name, other)));
        let values =
            beside.chain(self.constants((name, argument))).chain(columns).unique().collect_vec();
        let row = |value: Expr| {
            atom.substitute(&|it| (it == variable.name).then(|| value.clone())).without_spans()
        };
        values.into_iter().take(CONSTANTS).map(row).collect()
    }

    /// An `init` for each fluent that the start lacks, and that rules only keep or change.
    pub(super) fn starts(&self) -> Vec<Proposal> {
        let failure = &self.complaint.replays[0].end;
        let started: Vec<_> =
            failure.path()[0].state().iter().map(|&it| self.game.expr(it).signature()).collect();
        let mut found = Vec::new();
        for &fluent in self.fluents.iter().filter(|it| !started.contains(it)) {
            let setters = || {
                self.rules
                    .iter()
                    .filter(move |it| it.head.fluent().is_some_and(|it| it.signature() == fluent))
            };
            let Some(after) = counters::place_for_init(self.rules, fluent) else { continue };
            let lead = self
                .wanted()
                .find(|it| it.formula.fluent().is_some_and(|it| it.signature() == fluent));
            // A counter may start anywhere on its table, so count back from the value that is wanted.
            let counted_back = setters().find_map(|rule| {
                let (update, wanted) = (Update::of(rule)?, lead?.formula.fluent()?.args.last()?);
                let values = update.values(self.rules)?;
                let at =
                    values.iter().position(|&it| it == wanted.name)?.checked_sub(failure.step())?;
                update.start(rule, self.rules, values[at]).filter(|_| at > 0)
            });
            let further = if setters().all(frames::needs_namesake) { 0 } else { NO_LEAD / 2 };
            let distance = lead.map_or(NO_LEAD / 2, |it| it.distance) + further;
            let inits =
                [counters::missing_init(self.rules, fluent), counted_back].into_iter().flatten();
            found.extend(inits.zip(distance..).map(|(init, distance)| {
                addition(Slip::NoStart, distance, after, vec![init], None)
            }));
        }
        found
    }

    /// A counter's table made long enough for the failing play, with its limit moved as far.
    pub(super) fn longer_counts(&self) -> Vec<Proposal> {
        let failure = &self.complaint.replays[0];
        let left = (failure.play.steps().count() - failure.played.step()).max(1);
        let updates = self.rules.iter().filter_map(Update::of).unique_by(|it| it.new.signature());
        let mut found = Vec::new();
        for update in updates {
            let Some(values) = update.values(self.rules) else { continue };
            let limits = self.limits(&update);
            let has = |value: Name| {
                let mut state = failure.end.state().iter().map(|&it| self.game.expr(it));
                state.any(|it| {
                    it.signature() == update.new.signature()
                        && it.args[it.args.len() - 1].name == value
                })
            };
            let last = values[values.len() - 1];
            let reached = values
                .iter()
                .position(|&it| has(it) && limits.iter().any(|limit| limit.1.name == it));
            match reached {
                Some(at) if failure.end.is_terminal() => {
                    let own: Vec<_> =
                        limits.iter().copied().filter(|it| it.1.name == values[at]).collect();
                    found.extend(
                        [left, left + 1]
                            .into_iter()
                            .filter_map(|by| self.lengthened(&update, &values, at + by, &own)),
                    );
                }
                _ => {
                    let beyond = |it: &(usize, &Expr)| {
                        usize::try_from(
                            counters::numbered(it.1.name)?.1 - counters::numbered(last)?.1,
                        )
                        .ok()
                    };
                    let is_used_up = self.wanted().any(|it| {
                        it.formula.name == update.link.name
                            && it.formula.args.iter().any(|it| it.name == last)
                    });
                    let more = limits
                        .iter()
                        .filter_map(beyond)
                        .chain(is_used_up.then_some(left + 1))
                        .unique()
                        .collect_vec();
                    let ends =
                        more.into_iter().filter(|&it| it > 1).map(|it| values.len() - 1 + it);
                    found
                        .extend(ends.filter_map(|end| self.lengthened(&update, &values, end, &[])));
                }
            }
        }
        found
    }

    /// The constants that rules compare a counter with, and those of facts such as `(limit 20)`.
    fn limits(&self, update: &Update) -> Vec<(usize, &Expr)> {
        let mut found = Vec::new();
        for (index, rule) in self.written() {
            let read = rule
                .literals()
                .filter_map(|it| it.expr.fluent())
                .filter(|it| it.signature() == update.new.signature());
            let is_setting = rule.body.is_empty()
                && rule.head.args.len() == 1
                && rule.head.keyword().is_none()
                && counters::rows(self.rules, rule.head.signature())
                    .is_some_and(|it| it.len() == 1);
            let values =
                read.chain(is_setting.then_some(&rule.head)).filter_map(|it| it.args.last());
            found.extend(values.filter(|it| !it.is_variable).map(|it| (index, it)));
        }
        found
    }

    /// The table grown to have a value at `end`, and that value for the limits.
    fn lengthened(
        &self,
        update: &Update,
        values: &[Name],
        end: usize,
        limits: &[(usize, &Expr)],
    ) -> Option<Proposal> {
        let (last, more) = (values[values.len() - 1], (end + 1).saturating_sub(values.len()));
        let is_forward = update.link.args.first() == update.old.args.last();
        if more > LONGER || (more > 0 && !is_forward) || (more == 0 && limits.len() < 2) {
            return None;
        }
        let beyond = |by: usize| {
            Some(Expr { name: counters::renumbered(last, by as i64)?, ..Expr::default() })
        };
        let new = values
            .get(end)
            .map(|&name| Expr { name, ..Expr::default() })
            .or_else(|| beyond(more))?;
        let moved = |&(rule, old): &(usize, &Expr)| {
            (rule, Mutation::Argument { old: old.clone(), new: new.clone() })
        };
        let mut changes: Vec<_> = limits.iter().map(moved).collect();
        let mut message = Vec::from_iter(limits.first().map(|it| {
            format!(
                "move the limit of {} from {} to {}",
                update.new.name,
                self.show(it.1),
                self.show(&new)
            )
        }));
        if more > 0 {
            let row = |by| {
                Some(Rule::generated(
                    Expr {
                        args: vec![beyond(by)?, beyond(by + 1)?],
                        ..update.link.without_spans()
                    },
                    Vec::new(),
                ))
            };
            let (after, _) =
                self.written().rfind(|it| it.1.head.signature() == update.link.signature())?;
            changes.push((after, Mutation::Add((0..more).map(row).collect::<Option<_>>()?)));
            message.push(format!("extend {} to {}", update.link.name, self.show(&new)));
        }
        Some(Proposal {
            changes,
            message: Some(message.join(", and ")),
            evidence: Evidence::new(Slip::TooShort, 0., 0),
        })
    }
}
