//! Which worlds a step ruled out, for anyone or for everyone, and why.

use std::sync::Arc;

use num_bigint::BigUint;

use super::ruled_out::{Consequence, Onlooker, Sifting};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain::Node;
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::story::{Sentence, capitalised};
use crate::game::{JointMove, Observer, Position, Role, Worlds, brief};
use crate::wording::{counted, grouped};

/// How many worlds, and how many roles, an explanation shows at first.
const SHOWN: usize = 3;
/// Two counts above this are too long to compare at a glance.
const LONG_COUNT: usize = 999_999;

/// One observer's histories over a step.
struct WorldCounts {
    before: BigUint,
    now: BigUint,
    dropped: Worlds,
}

impl WorldCounts {
    fn of(at: &Position, observer: Observer, control: &Control) -> Result<WorldCounts> {
        let parent =
            at.parent().ok_or_else(|| Error::Invalid("nothing has been played yet".into()))?;
        Ok(WorldCounts {
            before: parent.possible(observer, control)?.histories(),
            now: at.possible(observer, control)?.histories(),
            dropped: at.dropped(observer, control)?,
        })
    }

    fn has_lost(&self) -> bool {
        self.dropped.size().exceeds(0)
    }

    /// Such as "3 of 7 histories".
    fn loss(&self) -> String {
        format!("{} of {}", grouped(self.dropped.histories()), counted(&self.before, "history"))
    }

    /// What became of the others, so that the numbers add up.
    fn rest(&self) -> String {
        match &self.before - self.dropped.histories() {
            kept if kept == self.now => format!("which leaves {}", grouped(kept)),
            kept if kept == 1u8.into() => {
                format!("and the last branches into {}", grouped(&self.now))
            }
            kept => format!("and the other {} branch into {}", grouped(kept), grouped(&self.now)),
        }
    }

    /// What follows the name of a role.
    fn change(&self, is_plural: bool) -> String {
        let (has, now) = (if is_plural { "have" } else { "has" }, counted(&self.now, "history"));
        match self.has_lost() {
            true => format!("ruled out {}, {}", self.loss(), self.rest()),
            false => format!("now {has} {now}, up from {}", grouped(&self.before)),
        }
    }
}

/// In a sentence or two: how the number of histories changed in the last step, and an example of
/// those that fell. `of_all` has it speak of the histories that matter to everyone, if some of those
/// fell. Otherwise it speaks of each role's own.
pub fn summary(at: &Position, of_all: bool, control: &Control) -> Result<Sentence> {
    let game = at.game();
    let (situation, inquiry) = (Situation::new(at, &[]), &mut Inquiry::new(control));
    let mut example = |tally: &WorldCounts, role: Option<Role>| -> Result<String> {
        let Some(world) = tally.dropped.nearest(control)? else { return Ok(String::new()) };
        let (_, consequence) = consequence(inquiry, &situation, &world.history, role)?;
        let one = match tally.dropped.histories() {
            fallen if &fallen + &tally.now != tally.before => "One that fell",
            fallen if fallen > 1u8.into() => "One",
            _ => "That",
        };
        let name = brief::departure(game, &world.history, &situation.history);
        let of = role.map(|role| format!(" that {} ruled out", game.show_role(role)));
        let one = of.map_or(one.to_owned(), |of| format!("One{of}"));
        Ok(format!(" {one} is {name}, where {}.", consequence.text))
    };
    if of_all {
        let tally = WorldCounts::of(at, Observer::Common, control)?;
        if tally.has_lost() {
            let fall = format!("In all, {} fell, {}.", tally.loss(), tally.rest());
            return Ok(Sentence::plain(fall.clone() + &example(&tally, None)?).or(fall));
        }
    }
    let tally = |&role: &Role| Ok((role, WorldCounts::of(at, Observer::Role(role), control)?));
    let mut tallies = game.knowers().iter().map(tally).collect::<Result<Vec<_>>>()?;
    tallies.retain(|(_, it)| it.has_lost() || it.before != it.now);
    tallies.sort_by_key(|(_, it)| !it.has_lost());
    if tallies.is_empty() {
        return Ok(Sentence::plain("No role ruled out a history."));
    }
    let changes =
        tallies.iter().map(|(role, tally)| (*role, [false, true].map(|it| tally.change(it))));
    let changes = brief::by_role(changes);
    let shown = if tallies.iter().any(|(_, it)| it.now > LONG_COUNT.into()) { 1 } else { SHOWN };
    let more = (changes.len() > shown).then(|| "and so on".to_owned());
    let changes = changes.iter().map(|(roles, [one, many])| {
        let names = brief::roles(game, roles);
        match names.strip_prefix("all ").filter(|it| it.starts_with(char::is_numeric)) {
            Some(all) => format!("Each of the {all} {one}"),
            None if roles.len() == 1 => format!("{names} {one}"),
            None => format!("{names} each {many}"),
        }
    });
    let counts = capitalised(changes.take(shown).chain(more).collect::<Vec<_>>().join("; ")) + ".";
    let lost = tallies.iter().find(|(_, tally)| tally.has_lost());
    let example = lost.map(|(role, tally)| example(tally, Some(*role))).transpose()?;
    Ok(Sentence::plain(counts.clone() + &example.unwrap_or_default()).or(counts))
}

/// Such as "In step 9, ann ruled out 4 of 24 histories.", if she ruled any out in the last step.
pub fn loss_of(at: &Position, role: Role, control: &Control) -> Result<Option<Sentence>> {
    let (tally, name) =
        (WorldCounts::of(at, Observer::Role(role), control)?, at.game().show_role(role));
    let text = || format!("In step {}, {name} ruled out {}.", at.step(), tally.loss());
    Ok(tally.has_lost().then(text).map(Sentence::plain))
}

/// The line for the last step, above the worlds that fell and what each role ruled out.
pub fn step(inquiry: &mut Inquiry, situation: &Arc<Situation>) -> Result<Node> {
    let (at, game) = (&situation.position, situation.game());
    if at.step() == 0 || game.has_perfect_information() {
        return Ok(situation.remark("nobody has been in doubt, so no world could fall".into()));
    }
    let summary = summary(at, game.uses_knowledge(), &inquiry.control)?;
    let text = format!("{}: {}", brief::step(at), summary.text);
    let situation = situation.clone();
    Ok(situation.remark(text).above(move |inquiry| {
        let (at, mut lines) = (&situation.position, Vec::new());
        if at.game().uses_knowledge() {
            let (dropped, here) =
                (at.dropped(Observer::Common, &inquiry.control)?, situation.clone());
            lines =
                situation.pages(inquiry, dropped.size().count, SHOWN, move |inquiry, index| {
                    let history = dropped.get(index, &inquiry.control)?.history;
                    Ok(world(inquiry, &here, &history)?.open(*index == BigUint::ZERO))
                })?;
        }
        let (here, leads) = (situation.clone(), lines.is_empty());
        let knowers = at.game().knowers().to_vec();
        lines.extend(situation.list(inquiry, knowers, SHOWN, move |inquiry, &role, _| {
            let sifting = Sifting::new(inquiry, &here, &here.position, role, None)?;
            Ok(sifting.line(&format!("{} went through ", here.name(role))).open(leads))
        })?);
        Ok(lines)
    }))
}

/// Why a world of the step before, given by one of its histories, fell in the last step.
pub fn world(inquiry: &mut Inquiry, situation: &Situation, history: &[JointMove]) -> Result<Node> {
    if history.len() + 1 != situation.history.len() {
        return Err(Error::Invalid("only a world of the step before can have dropped out".into()));
    }
    let (there, consequence) = consequence(inquiry, situation, history, None)?;
    Ok(consequence.line(&there, &format!("after {}", situation.brief(history))))
}

/// What would have gone otherwise in a fallen world, as a role that held it possible noticed.
fn consequence(
    inquiry: &mut Inquiry,
    situation: &Situation,
    history: &[JointMove],
    role: Option<Role>,
) -> Result<(Arc<Situation>, Consequence)> {
    let after = &situation.position;
    let step = situation.leading_to(after);
    let there = step.after(history, &inquiry.control)?;
    let held_it_possible = |&role: &Role| step.position.looks_like(&there.position, role);
    let onlooker = |role| Onlooker { situation: &step, after, role };
    let doubter = role.or_else(|| step.game().knowers().iter().copied().find(held_it_possible));
    let is_barred = |&role: &Role| !there.position.legal(role).contains(&after.moves()[role]);
    let consequence = match doubter.or_else(|| (0..after.moves().len()).find(is_barred)) {
        Some(role) => onlooker(role).consequence(inquiry, &there)?,
        None => Consequence::bare("the doubts that led there have ended"),
    };
    Ok((there, consequence))
}
