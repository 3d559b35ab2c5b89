//! What a fact of the state or of a table may lack: a frame rule, a row, a start, or room to count.

use rustc_hash::FxHashSet;

use super::{CONSTANTS, NO_LEAD, Proposer, addition, differences, distinct};
use crate::check::counters::{self, Update};
use crate::check::frames;
use crate::explain::Lead;
use crate::explain::habits::slots;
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
            let name = |rule: &Rule| rule.head.fluent().map(Expr::signature);
            let is_rival = |it: &&Rule| it.head.is_keyword(Keyword::Init) && name(it) == name(&row);
            let is_second = row.head.is_keyword(Keyword::Init)
                && self.rules.iter().filter(is_rival).count() == 1;
            let slip = if is_second { Slip::NoSecondStart } else { Slip::NoRow };
            let evidence = Evidence::new(slip, neighbours.oddness(&row), distance);
            Proposal { changes: vec![(after, Mutation::Add(vec![row]))], message: None, evidence }
        };
        let mut found = Vec::new();
        for lead in self.wanted() {
            let atom = &lead.formula;
            if atom.is_keyword(Keyword::Next) {
                let Some(setter) = setter(atom.args[0].signature()) else { continue };
                found.extend(self.frames_for_moves(setter, lead));
                found.push(frame(setter, lead.distance));
                continue;
            }
            let table = self
                .written()
                .filter(|(_, it)| it.body.is_empty() && it.head.signature() == atom.signature());
            // After the last of the rows that are most like it.
            let Some((after, _)) =
                table.rev().min_by_key(|(_, it)| differences(&it.head, atom).min(2))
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
        let mut listed = FxHashSet::default();
        for (after, last) in
            self.written().rev().filter(|(_, it)| is_item(it) && listed.insert(it.head.name))
        {
            let lacking = self.habits.lacking((last.head.signature(), 0)).into_iter();
            let heads = lacking.map(|item| Expr { args: vec![item], ..last.head.without_spans() });
            found.extend(heads.map(|head| row(after, head, NO_LEAD / 2)));
        }
        found.extend(self.fluents.iter().filter_map(|&it| setter(it)).map(|it| frame(it, NO_LEAD)));
        let mut seen = FxHashSet::default();
        found.retain(|it| match &it.changes[0].1 {
            Mutation::Add(new) => seen.insert(new[0].parts().cloned().collect::<Vec<_>>()),
            _ => true,
        });
        found
    }

    /// Frame rules that keep a fluent only over the kind of move that a role made in a lead's step.
    fn frames_for_moves(&self, (index, setter): (usize, &Rule), lead: &Lead) -> Vec<Proposal> {
        let fluent = &setter.head.args[0];
        let for_move = |(&role, &made)| {
            let mut made = self.game.expr(made);
            for (at, arg) in made.args.iter_mut().enumerate() {
                *arg = Expr::variable(&format!("Arg{}", at + 1));
            }
            let (mut rule, does) =
                (frames::frame_rule(fluent), Keyword::Does.apply(vec![self.game.expr(role), made]));
            let message = format!("keep {} when {}", fluent.name, self.show(&does));
            rule.body.push(does);
            addition(Slip::NoFrameForMove, lead.distance, index, vec![rule], Some(message))
        };
        self.game.roles().iter().zip(&lead.does).map(for_move).collect()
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
        let values = distinct(beside.chain(self.constants((name, argument))).chain(columns));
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
        let mut seen = FxHashSet::default();
        let updates =
            self.rules.iter().filter_map(Update::of).filter(|it| seen.insert(it.new.signature()));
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
                    let more = distinct(
                        limits.iter().filter_map(beyond).chain(is_used_up.then_some(left + 1)),
                    );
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
