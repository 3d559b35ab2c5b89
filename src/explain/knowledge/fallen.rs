//! Which worlds a step ruled out, for anyone or for everyone, and why.

use std::sync::Arc;

use num_bigint::BigUint;

use super::ruled_out::{Consequence, Onlooker, Sifting};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain::Node;
use crate::explain::situation::{Inquiry, Situation};
use crate::explain::story::Sentence;
use crate::game::{JointMove, Observer, Position, Role, Size, Worlds, brief};
use crate::wording::grouped;

/// How many worlds, and how many roles, an explanation shows at first.
const SHOWN: usize = 3;
/// Two counts above this are too long to compare at a glance.
const LONG_COUNT: usize = 999_999;

/// One observer's worlds over a step.
struct WorldCounts {
    before: Size,
    now: Size,
    dropped: Worlds,
}

impl WorldCounts {
    fn of(at: &Position, observer: Observer, control: &Control) -> Result<WorldCounts> {
        let parent =
            at.parent().ok_or_else(|| Error::Invalid("nothing has been played yet".into()))?;
        Ok(WorldCounts {
            before: parent.possible(observer, control)?.size(),
            now: at.possible(observer, control)?.size(),
            dropped: at.dropped(observer, control)?,
        })
    }

    fn has_lost(&self) -> bool {
        self.dropped.size().exceeds(0)
    }

    /// Such as "7 → 4 worlds".
    fn change(&self) -> String {
        match &self.before {
            before if *before == self.now => format!("still {}", self.now),
            before if before.noun == self.now.noun => {
                format!("{} → {}", grouped(&before.count), self.now)
            }
            before => format!("{before} → {}", self.now),
        }
    }
}

/// In a sentence or two: how the number of worlds changed in the last step, and an example of those
/// that fell. `of_all` has it speak of the worlds that matter to everyone, if some of those fell.
/// Otherwise it speaks of each role's own.
pub fn summary(at: &Position, of_all: bool, control: &Control) -> Result<Sentence> {
    let game = at.game();
    let (situation, inquiry) = (Situation::new(at, &[]), &mut Inquiry::new(control));
    let mut example = |tally: &WorldCounts, role: Option<Role>| -> Result<String> {
        let Some(world) = tally.dropped.nearest(control)? else { return Ok(String::new()) };
        let (_, consequence) = consequence(inquiry, &situation, &world.history, role)?;
        let such = if tally.dropped.size().exceeds(1) { "such as" } else { "namely" };
        let name = brief::departure(game, &world.history, &situation.history);
        Ok(format!("{such} {name}, where {}", consequence.text))
    };
    let mut overall = None;
    if of_all {
        let tally = WorldCounts::of(at, Observer::Common, control)?;
        if tally.has_lost() {
            let count = grouped(tally.dropped.size().count);
            let fall = match tally.now.exceeds(LONG_COUNT) {
                true => format!("{count} of {} fell", tally.before),
                false => format!("{}: {count} fell", tally.change()),
            };
            let text = format!("{fall}, {}.", example(&tally, None)?);
            return Ok(Sentence::plain(text).or(fall + "."));
        }
        overall = (tally.before != tally.now).then(|| tally.change());
    }
    let tally = |&role: &Role| Ok((role, WorldCounts::of(at, Observer::Role(role), control)?));
    let mut tallies = game.knowers().iter().map(tally).collect::<Result<Vec<_>>>()?;
    tallies.retain(|(_, it)| it.has_lost() || it.before.count != it.now.count);
    let changes = brief::by_role(tallies.iter().map(|(role, tally)| (*role, tally.change())));
    // It goes without saying where each role's own worlds are all there are.
    overall.take_if(|overall| changes.iter().any(|(_, change)| change == overall));
    let overall = overall.map(|overall| format!("In all, {overall}."));
    if changes.is_empty() {
        return Ok(Sentence::plain(overall.unwrap_or("No role ruled out a world.".into())));
    }
    let shown = if tallies.iter().any(|(_, it)| it.now.exceeds(LONG_COUNT)) { 2 } else { SHOWN };
    let more = (changes.len() > shown).then(|| "and so on".to_owned());
    let changes = changes.iter().map(|(roles, change)| {
        let each = if roles.len() > 1 { " each" } else { "" };
        format!("{change}{each} for {}", brief::roles(game, roles))
    });
    let counts = changes.take(shown).chain(more).collect::<Vec<_>>().join("; ");
    let mut text = overall.map(|overall| overall + " ").unwrap_or_default() + &counts;
    if let Some((role, tally)) = tallies.iter().find(|(_, tally)| tally.has_lost()) {
        let (name, count) = (game.show_role(*role), grouped(tally.dropped.size().count));
        text += &format!("; {name} ruled out {count}, {}", example(tally, Some(*role))?);
    }
    Ok(Sentence::plain(text + ".").or(counts + "."))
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
