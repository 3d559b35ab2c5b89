//! What becomes of a player who cannot move, or has nothing left: it passes, or the game ends.
//!
//! Each needs a helper relation, such as `canMove`, which is made from the game's own rules.

use itertools::Itertools;

use super::{Proposer, addition, replaced};
use crate::check::counters::numbered;
use crate::check::frames;
use crate::check::scope::{binds_through, role_guard};
use crate::explain::habits::Slot;
use crate::game::Position;
use crate::game::brief::is_idle;
use crate::repair::edit::Proposal;
use crate::repair::failure::Replay;
use crate::repair::rank::Slip;
use crate::syntax::{Expr, Keyword, Rule};

/// A player's plight: the conditions that put `player` in it, and the rules that they need.
struct Plight {
    /// Completes "when a player …".
    words: String,
    player: Expr,
    conditions: Vec<Expr>,
    helpers: Vec<Rule>,
}

fn is_pass(choice: &Expr) -> bool {
    is_idle(choice) || choice.is("pass", 0)
}

/// A condition of a rule for `legal`, said of `player`.
fn for_player(rule: &Rule, condition: &Expr, player: &Expr) -> Expr {
    replaced(condition, &|it| (*it == rule.head.args[0]).then(|| player.clone()))
}

impl Proposer<'_> {
    pub(super) fn ways_out(&self) -> Vec<Proposal> {
        let mut found = Vec::new();
        let Some(failure) = self.complaint.failures().find(|it| !it.end.is_terminal()) else {
            return found;
        };
        let is_stuck = self.game.players().any(|it| failure.end.legal(it).is_empty());
        let wants_end = self.wanted().any(|it| {
            it.formula.is_keyword(Keyword::Terminal) || it.formula.is_keyword(Keyword::Goal)
        });
        for (pass, distance) in
            self.passes(failure).into_iter().zip((0..).step_by(4)).filter(|_| is_stuck)
        {
            let plights = self.immobile(Some(&pass)).into_iter().chain(self.out_of_turn());
            for Plight { words, player, conditions, mut helpers } in plights {
                let message = format!("allow {} when a player {words}", self.show(&pass));
                helpers.push(Rule::generated(
                    Keyword::Legal.apply(vec![player, pass.clone()]),
                    conditions,
                ));
                let after = self.place_for(Keyword::Legal);
                found.push(addition(Slip::NoPass, distance, after, helpers, Some(message)));
            }
        }
        if is_stuck || wants_end {
            let immobile = self.immobile(None);
            let slip = if is_stuck { Slip::NoEndingWhenStuck } else { Slip::NoEnding };
            found.extend(immobile.as_ref().map(|it| self.standstill(it, slip)));
            let plights =
                self.wiped_out(&failure.end).into_iter().zip(0..).chain(immobile.zip(Some(4)));
            found.extend(plights.flat_map(|(plight, far)| self.endings(&plight, slip, far)));
        }
        found
    }

    /// The move that the play wants, or else the game's own words for doing nothing.
    fn passes(&self, failure: &Replay) -> Vec<Expr> {
        let asked =
            failure.question().filter(|it| it.is_keyword(Keyword::Legal)).map(|it| &it.args[1]);
        if let Some(wanted) = asked.filter(|it| !it.is_variable) {
            let mut read = self.rules.iter().flat_map(Rule::literals).map(|it| it.expr);
            let has_effect = read.any(|it| it.is_keyword(Keyword::Does) && it.args[1] == *wanted);
            let is_pass = is_pass(wanted) || (wanted.args.is_empty() && !has_effect);
            return Vec::from_iter(is_pass.then(|| wanted.without_spans()));
        }
        let own = self.moves.iter().map(|&it| Expr::most_general(it));
        let own = own.filter(is_pass).unique().collect_vec();
        if own.is_empty() { vec![Expr::symbol("pass")] } else { own }
    }

    /// A relation's name that the game does not have yet.
    fn fresh(&self, stem: &str, args: &[&Expr]) -> Expr {
        let names = [stem.to_owned()].into_iter().chain((2..).map(|n| format!("{stem}{n}")));
        let mut atoms =
            names.map(|it| Expr::apply(&it, args.iter().map(|&it| it.clone()).collect()));
        atoms
            .find(|new| self.relations.iter().all(|it| it.0 != new.name))
            .expect("there are numbers enough")
    }

    /// The players' rules for `legal`, but for those that give some moves.
    fn legal_rules(&self, is_left_out: impl Fn(&Expr) -> bool) -> Vec<&Rule> {
        let legal = self.written().map(|it| it.1).filter(|it| it.head.is_keyword(Keyword::Legal));
        legal.filter(|it| !it.head.args[0].is_random() && !is_left_out(&it.head.args[1])).collect()
    }

    /// The condition on `player` that all its real moves share.
    fn turn(&self, player: &Expr) -> Option<Expr> {
        let real = self.legal_rules(is_pass);
        let conditions =
            |rule: &Rule| rule.body.iter().map(|it| for_player(rule, it, player)).collect_vec();
        conditions(real.first()?).into_iter().find(|condition| {
            condition.variables().into_iter().unique().eq([player])
                && !self.game.is_static(condition)
                && real.iter().all(|rule| conditions(rule).contains(condition))
        })
    }

    fn out_of_turn(&self) -> Option<Plight> {
        let player = Expr::variable("p");
        let conditions = vec![role_guard(&player), self.turn(&player)?.negated()];
        Some(Plight { words: "is not on turn".to_owned(), player, conditions, helpers: Vec::new() })
    }

    /// A player whose turn it is, and who has no move but perhaps `pass`.
    fn immobile(&self, pass: Option<&Expr>) -> Option<Plight> {
        let player = Expr::variable("p");
        self.legal_rules(is_pass).first()?;
        let turn = self.turn(&player);
        let can_move = self.fresh("canMove", &[&player]);
        let helper = |rule: &&Rule| {
            let (role, body) = (rule.head.args[0].without_spans(), rule.body.iter());
            let mut body: Vec<_> = body
                .filter(|it| Some(for_player(rule, it, &player)) != turn)
                .map(Expr::without_spans)
                .collect();
            if role.is_variable && !binds_through(&body, &|_| true).contains(&role.name) {
                body.insert(0, role_guard(&role));
            }
            Rule::generated(Expr { args: vec![role], ..can_move.clone() }, body)
        };
        // Where no condition says whose turn it is, to wait out of turn counts as a move.
        let moves = self.legal_rules(|it| Some(it) == pass || (turn.is_some() && is_pass(it)));
        let mut helpers: Vec<Rule> = moves.iter().map(helper).collect();
        helpers.dedup_by(|one, other| one.parts().eq(other.parts()));
        let guard = turn
            .clone()
            .filter(|it| binds_through(std::slice::from_ref(it), &|_| true).contains(&player.name));
        let guard = guard.map_or_else(
            || [role_guard(&player)].into_iter().chain(turn.clone()).collect(),
            |it| vec![it],
        );
        let conditions = [guard, vec![can_move.negated()]].concat();
        Some(Plight { words: "cannot move".to_owned(), player, conditions, helpers })
    }

    /// For each kind of fact of which some player had some, and has none now.
    fn wiped_out(&self, at: &Position) -> Vec<Plight> {
        let facts =
            |at: &Position| at.state().iter().map(|&it| self.game.expr(it)).collect::<Vec<_>>();
        let owned = |facts: &[Expr]| -> Vec<_> {
            let places = facts.iter().flat_map(|it| {
                it.args.iter().enumerate().map(|(at, owner)| ((it.signature(), at), owner.clone()))
            });
            places.collect()
        };
        let (had, has) = (owned(&facts(at.path()[0])), owned(&facts(at)));
        let is_gone = |own: &&(Slot, Expr)| own.0.0.1 > 1 && !has.contains(own);
        let mut found = Vec::new();
        for ((fluent, place), owner) in had.iter().filter(is_gone).cloned().unique() {
            let is_role = self.holds_roles((fluent, place));
            let players = || self.game.players().map(|it| self.game.role_expr(it));
            // Pieces may go by another name than their owner, who then is the one that cannot move.
            let stuck = self
                .game
                .players()
                .find(|&it| at.legal(it).is_empty())
                .map(|it| self.game.role_expr(it));
            let player = match is_role {
                true if players().any(|it| it == owner) => Expr::variable("p"),
                false if place + 1 == fluent.1 && numbered(owner.name).is_none() => {
                    let Some(stuck) = stuck else { continue };
                    stuck
                }
                _ => continue,
            };
            let mut fact = frames::frame_rule(&Expr {
                args: vec![Expr::symbol("_"); fluent.1],
                ..Expr::most_general(fluent)
            })
            .head
            .args
            .remove(0);
            fact.args[place] = if is_role { player.clone() } else { owner.clone() };
            let has_some = self.fresh("hasAny", &[&player]);
            let conditions =
                is_role.then(|| role_guard(&player)).into_iter().chain([has_some.negated()]);
            let mut conditions: Vec<_> = conditions.collect();
            if is_role && let Some(random) = self.game.random() {
                conditions.push(
                    Keyword::Distinct.apply(vec![player.clone(), self.game.role_expr(random)]),
                );
            }
            let words = format!("has no {} left", if is_role { fluent.0 } else { owner.name });
            let helpers = vec![Rule::generated(has_some, vec![Keyword::True.apply(vec![fact])])];
            found.push(Plight { words, player, conditions, helpers });
        }
        found
    }

    /// The game ends when no player at all could move.
    fn standstill(&self, immobile: &Plight, slip: Slip) -> Proposal {
        let anyone = self.fresh("anyoneCanMove", &[]);
        let can_move = immobile.conditions[immobile.conditions.len() - 1].negated();
        let end = Rule::generated(Keyword::Terminal.apply(Vec::new()), vec![anyone.negated()]);
        let rules =
            [immobile.helpers.clone(), vec![Rule::generated(anyone, vec![can_move]), end]].concat();
        let message = "end the game when nobody can move".to_owned();
        addition(slip, 0, self.place_for(Keyword::Terminal), rules, Some(message))
    }

    /// The game ends for a player's plight: with the scores as they stand, or as a win for the others.
    fn endings(&self, plight: &Plight, slip: Slip, distance: i32) -> Vec<Proposal> {
        let Plight { words, player, conditions, helpers } = plight;
        let (winner, beaten) = (Expr::variable("q"), self.fresh("beaten", &[player]));
        let goal =
            |role: &Expr, score| Keyword::Goal.apply(vec![role.clone(), Expr::symbol(score)]);
        let victory = |head: Expr, role: &Expr| {
            let other = Keyword::Distinct.apply(vec![role.clone(), player.clone()]);
            let guard = role.is_variable.then(|| role_guard(role));
            Rule::generated(
                head,
                [beaten.clone()].into_iter().chain(guard).chain([other]).collect(),
            )
        };
        let end = Rule::generated(Keyword::Terminal.apply(Vec::new()), vec![beaten.clone()]);
        let win = victory(goal(&winner, "100"), &winner);
        let loss = Rule::generated(goal(player, "0"), vec![beaten.clone()]);
        let mut ways = vec![(2, vec![end.clone(), win.clone(), loss]), (3, vec![end.clone(), win])];
        // A game that has words for winning may get its end and all its scores from those.
        let word = |(_, rule): (usize, &Rule)| {
            let [role, score] = &rule.head.args[..] else { return None };
            let is_word = |it: &&Expr| {
                it.keyword().is_none()
                    && !self.game.is_static(it)
                    && it.variables().iter().all(|&it| it == role)
            };
            let is_win = rule.head.is_keyword(Keyword::Goal) && score.is("100", 0);
            let word = rule.body.iter().find(is_word).filter(|_| is_win)?;
            let own = if role.is_variable { winner.clone() } else { role.without_spans() };
            Some((replaced(word, &|it| (it == role).then(|| own.clone())), own))
        };
        let wins =
            self.written().filter_map(word).unique().map(|it| victory(it.0, &it.1)).collect_vec();
        if !wins.is_empty() {
            ways.extend([(0, wins.clone()), (1, [wins, vec![end.clone()]].concat())]);
        }
        let after = self.place_for(Keyword::Terminal);
        let propose = |further, rules: Vec<Rule>, message| {
            addition(
                slip,
                distance + further,
                after,
                [helpers.clone(), rules].concat(),
                Some(message),
            )
        };
        let lose = |(further, rules): (i32, Vec<Rule>)| {
            let rules = [vec![Rule::generated(beaten.clone(), conditions.clone())], rules].concat();
            propose(further + 2, rules, format!("let a player lose when it {words}"))
        };
        let stop = vec![Rule::generated(end.head.clone(), conditions.clone())];
        let stop = propose(3, stop, format!("end the game when a player {words}"));
        ways.into_iter().map(lose).chain([stop]).collect()
    }
}
