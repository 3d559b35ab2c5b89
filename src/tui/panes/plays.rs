//! The Plays pane: whether the game's own plays still pass, and their claims still hold.

use crossterm::event::MouseEvent;
use itertools::Itertools;
use ratatui::layout::Position as Cell;
use ratatui::text::{Line, Span};

use super::claims::{CheckedClaim, Recheck};
use super::game_pane::{GamePane, Topic};
use crate::error::Result;
use crate::game::Position;
use crate::strategy;
use crate::syntax::Source;
use crate::tables::Tables;
use crate::timeline::{Fault, Outcome};
use crate::tui::actions::{self, Action, hint};
use crate::tui::commands::{self, Command, FileCommand};
use crate::tui::component::Request;
use crate::tui::dialog::{Repair, Wish};
use crate::tui::draw::{self, Canvas, ListRow, span};
use crate::tui::list::List;
use crate::tui::perspective::{Changed, Lazy, Perspective};
use crate::tui::{Hint, Key, Pane, Theme};

#[derive(Default)]
pub struct PlaysPane {
    sources: Vec<Source>,
    outcomes: Lazy<Vec<Result<Outcome>>>,
    claims: Recheck,
    list: List,
    /// Whether the user has chosen a line since the last check began.
    has_chosen: bool,
    /// The game's parameters when the plays last passed, such as "N = 3", and whether they are others now.
    passed_with: Option<(String, bool)>,
}

/// A play, with what a line says of it.
type PlayLine<'a> = (usize, PlayPart<'a>);

#[derive(Clone, Copy)]
enum PlayPart<'a> {
    Whole,
    Fault(&'a (Option<Position>, Fault)),
    Claim(&'a CheckedClaim),
}

impl PlaysPane {
    pub fn is_deciding(&self) -> bool {
        self.claims.is_running()
    }

    fn verdict(&self, is_typing: bool, theme: &Theme) -> Option<Span<'static>> {
        let outcomes = self.outcomes.ready().filter(|outcomes| !outcomes.is_empty())?;
        let failed = outcomes.iter().flatten().filter(|outcome| !outcome.passed()).count();
        let typing_pane = if is_typing { Pane::Editor } else { Pane::Moves };
        let key = commands::key_of(Command::Step(Action::Show(Pane::Plays)), typing_pane)?;
        if let Some((parameters, true)) = &self.passed_with {
            return Some(span(format!("the plays are for {parameters} ({key})"), theme.dimmed));
        }
        let all = outcomes.len();
        let (plays, are_fine) = match all - outcomes.iter().flatten().count() {
            _ if failed > 0 && all == 1 => ("1 play fails".to_owned(), false),
            _ if failed > 0 => (format!("{failed} of {all} plays failed"), false),
            0 if all == 1 => ("1 play passes".to_owned(), true),
            0 => (format!("{all} plays pass"), true),
            open => (format!("{open} of {all} plays not checked"), false),
        };
        // A play has passed only once its claims hold.
        let plays = Some(plays).filter(|_| !are_fine || self.claims.all_hold());
        let text = plays.into_iter().chain(self.claims.summary()).join(", ");
        Some(if failed > 0 || self.claims.broken().next().is_some() {
            span(format!("✗ {text} ({key})"), theme.error)
        } else if are_fine && self.claims.all_hold() {
            span(format!("✓ {text}"), theme.added)
        } else {
            span(format!("{text} ({key})"), theme.warning)
        })
    }

    /// Every repair starts here, since it must not break the game's plays.
    fn repair(&self, wish: &Wish, view: &mut Perspective) {
        let Some(at) = view.here() else { return };
        // What a play expects here is best repaired with the whole of that play.
        let is_wished = |(there, fault): &(Option<Position>, Fault)| {
            matches!(wish, Wish::Formula(formula, _) if fault.question.as_ref() == Some(formula))
                && there.as_ref().is_some_and(|there| there.history() == at.history())
        };
        let failing = self
            .items()
            .into_iter()
            .find(|(_, part)| matches!(part, PlayPart::Fault(it) if is_wished(it)));
        let whole = failing.map(|(play, _)| Wish::Play(self.sources[play].clone()));
        let dialog = Repair::start(whole.as_ref().unwrap_or(wish), at, &self.sources, view);
        view.request(dialog.map_or_else(Request::Error, Request::open));
    }

    /// Goes to the selected fault, claim or counterexample, or else to the play's end. False without a play.
    fn load(&self, view: &mut Perspective) -> bool {
        let Some(&(play, _)) = self.items().get(self.list.selected) else { return false };
        if let Some(counterexample) = self.claim().and_then(CheckedClaim::counterexample) {
            view.open_play(&counterexample.play, None);
            return true;
        }
        let stop = self.fault().and_then(|(at, _)| at.as_ref()).or(self.claim().map(|it| &it.at));
        view.open_play(&self.sources[play], stop.map(Position::step));
        true
    }

    fn outcome(&self, play: usize) -> Option<&Result<Outcome>> {
        self.outcomes.ready()?.get(play)
    }

    fn items(&self) -> Vec<PlayLine<'_>> {
        let of_play = |play| {
            let faults = self.outcome(play).into_iter().flatten().flat_map(|it| &it.faults);
            let claims = self.claims.of_play(play).map(PlayPart::Claim);
            let parts =
                [PlayPart::Whole].into_iter().chain(faults.map(PlayPart::Fault)).chain(claims);
            parts.map(move |part| (play, part))
        };
        (0..self.sources.len()).flat_map(of_play).collect()
    }

    /// The selected fault, or the first of the selected play.
    fn fault(&self) -> Option<&(Option<Position>, Fault)> {
        match *self.items().get(self.list.selected)? {
            (play, PlayPart::Whole) => self.outcome(play)?.as_ref().ok()?.faults.first(),
            (_, PlayPart::Fault(fault)) => Some(fault),
            (_, PlayPart::Claim(_)) => None,
        }
    }

    /// The selected claim, or a broken one of a selected play that has no other fault.
    fn claim(&self) -> Option<&CheckedClaim> {
        match *self.items().get(self.list.selected)? {
            (_, PlayPart::Claim(claim)) => Some(claim),
            (play, _) => self.claims.broken().find(|it| it.play == play && self.fault().is_none()),
        }
    }

    /// Until the user chooses, the selection is on what broke, so that Enter loads its counterexample.
    fn select_broken_claim(&mut self) {
        let Some(broken) = self.claims.broken().next().filter(|_| !self.has_chosen) else { return };
        let is_it =
            |(_, part): &PlayLine| matches!(part, PlayPart::Claim(it) if std::ptr::eq(*it, broken));
        self.list.selected = self.items().iter().position(is_it).unwrap_or(0);
    }

    fn check_again(&mut self, has_new_rules: bool) {
        (self.outcomes, self.has_chosen) = Default::default();
        self.claims.reset(has_new_rules);
    }

    fn row(&self, (play, part): PlayLine, theme: &Theme) -> ListRow {
        let source = &self.sources[play];
        let line = match (part, self.outcome(play)) {
            (PlayPart::Claim(claim), _) => claim.spans(source, theme),
            (PlayPart::Fault((_, Fault { diagnostic, .. })), _) => vec![
                span(format!("    line {}: ", source.line(diagnostic.span.start)), theme.dimmed),
                span(&diagnostic.message, theme.text),
            ],
            (PlayPart::Whole, outcome) => {
                let (passed, summary) = match outcome {
                    Some(Ok(outcome)) => {
                        let claims = self.claims.of_play(play).map(|claim| claim.state.holds());
                        let all: Vec<_> = claims.chain([Some(outcome.passed())]).collect();
                        let fails = all.contains(&Some(false));
                        ((fails || !all.contains(&None)).then_some(!fails), outcome.summary())
                    }
                    Some(Err(error)) => (None, draw::unavailable(error)),
                    None => (None, "checking…".into()),
                };
                let name = span(format!(" {}  ", source.name), theme.text);
                vec![draw::truth(passed, theme), name, span(summary, theme.dimmed)]
            }
        };
        ListRow { line: Line::from(line), indent: 6 }
    }
}

impl GamePane for PlaysPane {
    const IS_ALL_SEEING: bool = true;

    fn act(&mut self, action: Action, focus: Pane, _: &Position, view: &mut Perspective) -> bool {
        if (action, focus) != (Action::ToRule, Pane::Plays) {
            return false;
        }
        let place =
            self.fault().map(|it| it.1.diagnostic.span).or(self.claim().map(|it| it.formula.span));
        let offset = place.map_or(0, |place| place.range().start);
        view.request(match self.items().get(self.list.selected) {
            Some(&(play, _)) => {
                let name = self.sources[play].name.clone();
                Request::project(move |project| project.edit_play(&name, offset))
            }
            None => Request::Run(Command::File(FileCommand::EditPlay)),
        });
        true
    }

    fn hear(&mut self, request: &Request, view: &mut Perspective) {
        match request {
            Request::Repair(wish) => return self.repair(wish, view),
            Request::SetPlays(sources) => self.sources = sources.clone(),
            Request::Retry => {}
            _ => return,
        }
        self.check_again(false);
    }

    /// A game's plays need not follow a strategy, so their failing under one is no alarm.
    fn remark(&self, at: &Position, is_typing: bool, theme: &Theme) -> Option<Span<'static>> {
        self.verdict(is_typing, theme).filter(|_| !strategy::is_enriched(at.game().analysis()))
    }

    fn reset(&mut self, change: Changed, _: &Position, _: &mut Perspective) {
        if change == Changed::Rules {
            self.check_again(true);
        }
    }

    fn poll(&mut self, at: &Position, view: &mut Perspective) {
        if self.sources.is_empty() || view.is_travelling() {
            return;
        }
        let is_news = self.outcomes.finished().is_none();
        self.outcomes.get(&view.worker, || {
            let (sources, game) = (self.sources.clone(), at.game().clone());
            view.worker.start("checking plays", move |control| {
                let outcomes =
                    sources.iter().map(|it| Outcome::replayed(it, &game, control)).collect();
                control.charge(0).map(|()| outcomes)
            })
        });
        if let Some(outcomes) = self.outcomes.ready() {
            if is_news {
                let tables = at.game().analysis().tables().iter();
                let now = tables
                    .flat_map(Tables::parameters)
                    .map(|(name, value)| format!("{name} = {value}"))
                    .join(", ");
                match &mut self.passed_with {
                    _ if outcomes.iter().flatten().all(Outcome::passed) => {
                        self.passed_with = Some((now, false)).filter(|it| !it.0.is_empty())
                    }
                    Some((then, are_others)) => *are_others = *then != now,
                    None => {}
                }
            }
            self.claims.poll(&self.sources, outcomes, view);
            self.select_broken_claim();
        }
    }

    fn key(&mut self, key: Key, _: &Position, _: &mut Perspective) -> bool {
        let has_moved = self.list.key(key.code, self.items().len());
        self.has_chosen |= has_moved;
        has_moved
    }

    fn mouse(&mut self, event: MouseEvent, at: &Position, view: &mut Perspective) {
        self.has_chosen = true;
        if self.list.mouse(event, self.items().len()) {
            self.enter(at, view);
        }
    }

    fn awaits_line(&self, action: Option<Action>, _: &Perspective) -> bool {
        let asks_what_broke = matches!(action, Some(Action::Why | Action::Repair));
        let may_yet_break = self.is_deciding() && self.fault().is_none() && self.claim().is_none();
        !self.sources.is_empty() && self.outcomes.finished().is_none()
            || asks_what_broke && may_yet_break
    }

    fn enter(&mut self, _: &Position, view: &mut Perspective) {
        if self.load(view) {
            view.request(Request::Focus(Pane::Moves));
        }
    }

    fn locate(&self, view: &mut Perspective) {
        if self.fault().is_some_and(|(at, _)| at.is_some()) || self.claim().is_some() {
            self.load(view);
        }
    }

    fn topic(&self, _: &Position, _: &Perspective) -> Option<Topic> {
        let Some(claim) = self.claim() else {
            return self.fault()?.1.question.clone().map(Topic::Formula);
        };
        Some(
            claim
                .counterexample()
                .map_or_else(|| Topic::Formula(claim.formula.clone()), |it| it.topic.clone()),
        )
    }

    fn wish(&self, _: &Position, _: &Perspective) -> Option<Wish> {
        Some(Wish::Play(self.sources[self.items().get(self.list.selected)?.0].clone()))
    }

    fn title(&self, at: &Position, _: &Perspective) -> String {
        if strategy::is_enriched(at.game().analysis()) { "under the strategy" } else { "" }.into()
    }

    fn height(&self, _: usize, _: &Position, _: &Perspective) -> usize {
        self.items().len()
    }

    fn hints(&self, _: &Position, _: &Perspective) -> Vec<Hint> {
        let claim = self.claim();
        let load = if claim.is_some_and(|it| it.counterexample().is_some()) {
            "load the counterexample"
        } else {
            "load"
        };
        let fails =
            self.fault().is_some() || claim.is_some_and(|it| it.state.holds() == Some(false));
        let mut hints =
            Vec::from_iter((!self.sources.is_empty()).then(|| hint(Action::Enter, load)));
        hints.extend(
            (fails || claim.is_some())
                .then(|| hint(Action::Why, if fails { "why not" } else { "why" })),
        );
        hints.extend(fails.then(|| hint(Action::Repair, "repair")));
        hints.push(hint(Action::ToRule, "edit the play"));
        hints.push(hint(Action::SavePlay, "save this play"));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, _: &Position, _: &Perspective) -> Option<Cell> {
        let theme = canvas.theme;
        if self.sources.is_empty() {
            let text = format!(
                "This game has no plays yet. {} expects the selected fact at this step, and {} saves \
                 the play. Saved as GAME.play or GAME.name.play, it is checked after every reload.",
                actions::key(Action::Expect),
                actions::key(Action::SavePlay),
            );
            canvas.paragraph(&text, theme.dimmed);
        }
        let mut list = std::mem::take(&mut self.list);
        let items = self.items();
        list.draw(canvas, items.len(), |index| self.row(items[index], theme));
        self.list = list;
        None
    }
}
