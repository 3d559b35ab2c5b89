//! `never-kept`: a fluent that is read after it has vanished, for want of a frame rule.
//!
//! Many fluents are meant to last one step, so the lack of a frame rule is no slip by itself. It
//! takes one of three further signs:
//!
//! - The [`PlanningGraph`] proves that a rule reads the fluent only at steps when it is gone, or that
//!   the scores do.
//! - It records a move that is made at one step only, such as a deal, and is read well after that,
//!   while no `next` rule passes it on.
//! - It is a board, of which the game needs more instances at once than the moves of one step set.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Check;
use crate::check::dependencies::is_given;
use crate::check::frames;
use crate::check::schedule::PlanningGraph;
use crate::check::subject::{BodyAtom, Subject};
use crate::syntax::Keyword::{Goal, Legal, Next, Sees, Terminal};
use crate::syntax::{Diagnostic, Expr, Keyword, Rule, Signature};

pub(super) const CHECK: Check = Check::further(&["never-kept"], check);

/// Each fluent that lacks a plain frame rule costs a search of the rules.
const MAX_EXAMINED: usize = 200;

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let indices = subject.rules_for(Keyword::Init).iter().chain(subject.rules_for(Next));
    let mut setters: FxHashMap<Signature, Vec<&Rule>> = FxHashMap::default();
    for rule in indices.map(|&index| &subject.rules[index]) {
        if subject.has_broken_rule || rule.head.args[0].is_variable {
            return;
        }
        setters.entry(rule.head.args[0].signature()).or_default().push(rule);
    }
    let mut setters: Vec<_> = setters.into_iter().collect();
    let keeps = |rule: &&Rule| frames::may_keep(&rule.head.args[0], &rule.body, &|_| Vec::new());
    setters.retain(|(_, rules)| !rules.iter().any(keeps));
    setters.sort_by_key(|(_, rules)| rules[0].span);
    setters.truncate(MAX_EXAMINED);
    let schedule = LazyCell::new(|| PlanningGraph::of(subject));
    for (fluent, setters) in setters {
        let is_recorded = setters.iter().all(|rule| needs_move(rule));
        let reads = |it: &&BodyAtom| {
            let read = it.atom.fluent().filter(|_| it.atom.is_keyword(Keyword::True));
            read.is_some_and(|read| {
                if read.is_variable { is_recorded } else { read.signature() == fluent }
            })
        };
        let readers: Vec<_> = subject.literals.iter().filter(reads).collect();
        // What ends the game as soon as it is true need not last.
        let ends_game = |it: &&BodyAtom| {
            let Rule { head, body, .. } = &subject.rules[it.rule];
            let is_any = |read: &Expr| read.args.iter().all(|arg| arg.is_variable);
            head.is_keyword(Terminal)
                && std::slice::from_ref(it.atom) == body
                && is_any(&it.atom.args[0])
        };
        if readers.is_empty() || readers.iter().any(ends_game) {
            continue;
        }
        let late = match follows_from_itself(subject, &setters, &readers) {
            true => None,
            false => schedule
                .as_ref()
                .and_then(|it| late_reader(subject, it, fluent, &readers, is_recorded)),
        };
        let name = fluent.0;
        let warning = if let Some((reader, last)) = late {
            let until = match last {
                0 => "after the first step".to_owned(),
                _ => format!("after step {}", last + 1),
            };
            let message =
                format!("no rule keeps `{name}`, so it is gone {until}, but this reads it later");
            Diagnostic::warning("never-kept", reader.atom.args[0].span, message)
                .see(setters[setters.len() - 1].head.span, "set here, for one step")
        } else if let Some(moved) = board_setter(subject, &setters, &readers) {
            let message = format!(
                "no rule keeps `{name}`, so after each step only what that step set is left of it"
            );
            Diagnostic::warning("never-kept", moved.head.args[0].span, message)
        } else {
            continue;
        };
        let fix = frames::add_frame_rule(subject.sources, subject.rules, fluent);
        found.push(Diagnostic { fix, ..warning });
    }
}

/// Whether a `next` rule for the fluent reads it, directly or through relations.
fn follows_from_itself(subject: &Subject, setters: &[&Rule], readers: &[&BodyAtom]) -> bool {
    let reading: FxHashSet<_> =
        readers.iter().map(|it| std::ptr::from_ref(&subject.rules[it.rule])).collect();
    let (mut pending, mut seen) = (setters.to_vec(), FxHashSet::default());
    while let Some(rule) = pending.pop() {
        if reading.contains(&std::ptr::from_ref(rule)) {
            return true;
        }
        let relations = rule.literals().map(|it| it.expr.signature()).filter(|&it| seen.insert(it));
        let rules = relations.filter_map(|it| subject.definitions.get(&it)).flatten();
        pending.extend(rules.map(|&it| &subject.rules[it]).filter(|it| !it.body.is_empty()));
    }
    false
}

/// A literal that reads the fluent after it has gone, and the last step that has it.
fn late_reader<'r, 'a>(
    subject: &Subject,
    schedule: &PlanningGraph,
    fluent: Signature,
    readers: &[&'r BodyAtom<'a>],
    is_recorded: bool,
) -> Option<(&'r BodyAtom<'a>, usize)> {
    let layers = &schedule.layers;
    let last = layers.iter().rposition(|layer| layer.may_have(fluent))?;
    if last >= schedule.repeats_from {
        return None;
    }
    let steps: Vec<_> = (0..=last).filter(|&step| layers[step].may_have(fluent)).collect();
    let live_at = |step, asked, among: &[&'r BodyAtom<'a>]| {
        let live = schedule.live_rules(step, fluent, asked)?;
        among.iter().copied().find(|reader| live.contains(&reader.rule))
    };
    let only_late = |asked| {
        // To test that a flag is down by now is redundant, but no slip.
        let mut late = readers.to_vec();
        late.retain(|reader| reader.not.is_none() || fluent.1 > 0);
        for &step in &steps {
            let live = schedule.live_rules(step, fluent, asked)?;
            late.retain(|reader| !live.contains(&reader.rule));
            late.first()?;
        }
        (last + 1..layers.len()).find_map(|step| live_at(step, asked, &late))
    };
    let is_passed_on = readers.iter().any(|it| subject.rules[it.rule].head.is_keyword(Next));
    let is_dealt = is_recorded && steps.len() == 1;
    // One step later the game may just be ending.
    let well_after = || {
        let step = (last + 2).min(layers.len() - 1);
        let is_due = is_dealt && !is_passed_on && fluent.1 > 0 && !layers[step].is_empty();
        is_due.then(|| live_at(step, &[Legal, Sees, Terminal, Goal], readers))?
    };
    let by_scores = || is_dealt.then(|| only_late(&[Goal]))?;
    let reader =
        only_late(&[Legal, Next, Sees, Terminal, Goal]).or_else(by_scores).or_else(well_after);
    Some((reader?, last))
}

fn needs_move(rule: &Rule) -> bool {
    rule.literals().any(|it| it.is_positive() && it.expr.is_keyword(Keyword::Does))
}

/// If the game starts with more instances than the roles' moves can set again, or a rule needs that
/// many at once, the first rule that sets one.
fn board_setter<'a>(
    subject: &Subject,
    setters: &[&'a Rule],
    readers: &[&BodyAtom],
) -> Option<&'a Rule> {
    let (initial, later): (Vec<&Rule>, Vec<_>) =
        setters.iter().partition(|rule| rule.head.is_keyword(Keyword::Init));
    // Such a rule sets one instance for each move, not one for each row of a table or of the board.
    let sets_one = |rule: &&Rule| {
        let own = &rule.head.args[0];
        let is_other =
            |it: &&Expr| it.fluent().is_none_or(|read| read.signature() != own.signature());
        let given = rule.body.iter().filter(|it| is_given(it) || it.is_keyword(Keyword::Role));
        let given: Vec<_> = given.filter(is_other).flat_map(Expr::variables).collect();
        needs_move(rule) && own.variables().iter().all(|variable| given.contains(variable))
    };
    let most = subject.rules_for(Keyword::Role).len().max(later.len()).max(2);
    let is_grid = |rule: &&Rule| rule.head.variables().len() > 1;
    let needs_many = |reads: &[&BodyAtom]| {
        let body = &subject.rules[reads[0].rule].body;
        reads.iter().filter(|read| body.contains(read.atom)).count() > most
    };
    let is_board = initial.len() > most
        || initial.iter().any(is_grid)
        || readers.chunk_by(|one, other| one.rule == other.rule).any(needs_many);
    later.first().copied().filter(|_| is_board && later.iter().all(sets_one))
}

#[cfg(test)]
mod tests {
    use crate::check::tests::{check, check_fix};

    const ROUNDS: &str = "(init (round 0)) (succ 0 1) (succ 1 2) (succ 2 3)
        (<= (next (round ?n)) (true (round ?m)) (succ ?m ?n))
        (<= (next (hat ?side)) (does random (toss ?side)))\n";

    #[test]
    fn a_fluent_that_is_read_after_it_has_gone_gets_its_frame_rule() {
        let reader = "(<= (legal ann (doff ?s)) (true (round 2)) (true (hat ?s)))";
        check_fix(
            &format!("{ROUNDS}{reader}"),
            "never-kept: (hat ?s)",
            &format!("{ROUNDS}(<= (next (hat ?side)) (true (hat ?side)))\n{reader}"),
        );
        check_fix(
            "init(hat(heads)). % worn\nlegal(ann, doff) :- true(over), true(hat(heads)).",
            "never-kept: hat(heads)",
            "init(hat(heads)). % worn\nnext(hat(X)) :- true(hat(X)).\n\
            legal(ann, doff) :- true(over), true(hat(heads)).",
        );
    }

    #[test]
    fn a_late_reader_is_found_through_relations_moves_and_the_end_of_the_game() {
        for reader in [
            "(<= (legal ann doff) (true (round 2)) worn) (<= worn (true (hat heads)))",
            "(<= (legal ann doff) (true (round 2))) (<= (next over) (does ann doff) (true (hat heads)))",
            "(<= (legal ann doff) (true (round 3)) (not (knows ann (true (hat heads)))))",
            "(<= (goal ann 0) (true (hat heads)))",
        ] {
            check(&format!("{ROUNDS}{reader}"), &["never-kept: (hat heads)"]);
        }
    }

    #[test]
    fn a_fluent_that_is_meant_for_one_step_raises_no_alarm() {
        check(&format!("{ROUNDS}(<= (legal ann doff) (true (round 1)) (true (hat heads)))"), &[]);
        check(&format!("{ROUNDS}(<= (next (coin ?s)) (true (hat ?s)))"), &[]);
        check(&format!("{ROUNDS}(<= (legal ann doff) (true (round 2)) (not (true start)))"), &[]);
        check(&format!("{ROUNDS}(<= terminal (true (hat ?s)))"), &[]);
    }

    #[test]
    fn what_is_dealt_once_and_matters_throughout_is_found() {
        let game = format!("{ROUNDS}(<= (legal ann (doff ?s)) (true (hat ?s)))");
        check(&game, &["never-kept: (hat ?s)"]);
        check(&format!("{game} (<= (next (hat ?s)) (true (hat ?s)))"), &[]);
        let scored = "(<= (next lucky) (does random (toss heads))) (<= happy (true lucky))
            (<= (legal ann cheer) happy) (<= (goal ann 0) happy)";
        check(scored, &["never-kept: lucky"]);
    }

    #[test]
    fn a_board_that_only_moves_set_is_found() {
        let board = "(init (box a 0)) (init (box b 0)) (init (box c 0)) (init (box d 0))
            (<= (legal ann (fill ?b)) (true (box ?b 0)))
            (<= (next (box ?b 1)) (does ann (fill ?b)))";
        check(board, &["never-kept: (box ?b 1)"]);
        let marks = "(<= (next (mark ?s)) (does ann (call ?s))) (<= (next (mark up)) (does ann wait))
            (<= terminal (true (mark up)) (true (mark heads)) (true (mark tails)) (true (mark ?any)))";
        check(marks, &["never-kept: (mark ?s)"]);
        check(&format!("{board} (<= (next (box ?b 1)) (true (box ?b 1)))"), &[]);
    }
}
