//! The pane "This step": what the last step changed or, after a reload, what the edit did.

use std::cell::Cell as Memo;

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use itertools::Itertools;
use ratatui::layout::Position as Cell;
use ratatui::text::Line;

use super::game_pane::{GamePane, Topic};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain;
use crate::explain::story::{self, Sentence};
use crate::game::{Position, brief};
use crate::tui::actions::{self, Action, hint};
use crate::tui::component::Request;
use crate::tui::draw::{self, Canvas, span};
use crate::tui::list::moved;
use crate::tui::perspective::{Changed, Columns, Lazy, Perspective};
use crate::tui::text::wrap_around_terms;
use crate::tui::{Hint, Key, Pane, Theme};
use crate::wording::counted;

/// It keeps this many rows however little there is to say, so that the panes above stay put.
const LEAST_ROWS: usize = 2;

#[derive(Default)]
pub struct StoryPane {
    /// Each part shows as soon as it is there.
    all_worlds: Lazy<Vec<Sentence>>,
    /// Stands in for those where the rules do not ask about knowledge, or they cannot be had.
    own_worlds: Lazy<Vec<Sentence>>,
    knowledge: Lazy<Vec<Sentence>>,
    moves: Lazy<Vec<Sentence>>,
    /// What a seated role has done and seen since its last choice.
    seen: Vec<Sentence>,
    selected: usize,
    /// Keeps the layout still while the sentences are awaited.
    height: Memo<usize>,
}

/// The sentences so far, and whether they are all.
struct Told {
    sentences: Vec<Sentence>,
    is_whole: bool,
    /// How many of the last sentences say only what another pane shows.
    spare: usize,
}

impl StoryPane {
    fn told(&self, at: &Position, view: &Perspective) -> Told {
        let parts = match (view.before_edit(), view.step()) {
            (Some(before), _) => self.of_edit(before, at, view),
            (None, 1..) if view.is_seated() => self.of_turn(view),
            (None, 1..) => self.of_step(at, view),
            (None, 0) => {
                return Told { sentences: vec![opening(at, view)], is_whole: true, spare: 0 };
            }
        };
        let is_whole = parts.iter().all(Option::is_some);
        let spare = parts.last().and_then(|moves| moves.as_ref()?.ok()).map_or(0, Vec::len);
        let mut sentences = Vec::new();
        for part in parts.into_iter().flatten() {
            match part {
                Ok(part) => sentences.extend_from_slice(part),
                Err(error) => {
                    let excuse = Sentence::plain(
                        draw::unavailable(error).trim_end_matches('.').to_owned() + ".",
                    );
                    sentences.extend((!sentences.contains(&excuse)).then_some(excuse));
                }
            }
        }
        if is_whole && sentences.is_empty() {
            sentences.push(Sentence::plain(match view.before_edit() {
                Some(_) => "The edit changes no move, fact or knowledge at this position.",
                None => "No fact or move has changed.",
            }));
        }
        Told { sentences, is_whole, spare }
    }

    fn of_step<'a>(&'a self, at: &Position, view: &'a Perspective) -> Vec<Passage<'a>> {
        let is_open = at.game().has_perfect_information();
        let moves = view.demand(&self.moves, "comparing moves", move |at, _| {
            let before = at.parent().unwrap_or(at);
            let facts = if is_open { story::facts(before, at) } else { Vec::new() };
            Ok([facts, story::moves(before, at, None)].concat())
        });
        if is_open {
            return vec![read(moves)];
        }
        vec![self.worlds(at, view), self.learning(view), read(moves)]
    }

    /// The steps since the seated role's last choice.
    fn of_turn<'a>(&'a self, view: &'a Perspective) -> Vec<Passage<'a>> {
        let Some(role) = view.knower() else { return vec![Some(Ok(&self.seen))] };
        let since = view.since();
        let left =
            view.demand_at_rest(&self.own_worlds, "counting histories", move |at, control| {
                let losses = at
                    .path()
                    .into_iter()
                    .skip(since + 1)
                    .rev()
                    .map(|it| explain::loss_of(it, role, control));
                let latest = losses.flatten_ok().next().transpose()?;
                let count = at.histories(role, control)?.count().clone();
                let left = Sentence::plain(match count == 1u8.into() {
                    true => "Only one history is possible.".to_owned(),
                    false => format!("{} are still possible.", counted(count, "history")),
                });
                Ok(latest.into_iter().chain([left]).collect())
            });
        vec![Some(Ok(&self.seen)), self.learning(view), read(left)]
    }

    fn learning<'a>(&'a self, view: &'a Perspective) -> Passage<'a> {
        let knowing = match view.knowing(false)? {
            Ok(knowing) => knowing.clone(),
            Err(error) => return Some(Err(error)),
        };
        read(view.demand(&self.knowledge, "comparing knowledge", move |at, _| {
            Ok(story::learning(at, &knowing.before, &knowing.now))
        }))
    }

    fn worlds<'a>(&'a self, at: &Position, view: &Perspective) -> Passage<'a> {
        const LABEL: &str = "counting worlds";
        if at.game().uses_knowledge() {
            let patience = view.patience()?;
            let all = view.demand_at_rest(&self.all_worlds, LABEL, move |at, control| {
                let work = || explain::fallen_worlds(at, true, control);
                Ok(vec![patience.with("Counting all worlds", control, work)?])
            })?;
            if matches!(all, Ok(_) | Err(Error::Cancelled)) {
                return read(Some(all));
            }
        }
        read(view.demand_at_rest(&self.own_worlds, LABEL, |at, control| {
            Ok(vec![explain::fallen_worlds(at, false, control)?])
        }))
    }

    fn of_edit<'a>(
        &'a self,
        before: &Position,
        at: &Position,
        view: &Perspective,
    ) -> Vec<Passage<'a>> {
        let reached = before.step();
        let before = before.past().find(|it| it.step() <= at.step()).unwrap_or(before).clone();
        let (earlier, knower) = (before.clone(), view.knower());
        let moves = view.demand(&self.moves, "comparing moves", move |at, _| {
            let text = format!("The play now stops at step {}, not {reached}.", at.step());
            let short =
                (at.step() < reached).then(|| Sentence { is_alarm: true, ..Sentence::plain(text) });
            let facts = if knower.is_some() { Vec::new() } else { story::facts(&earlier, at) };
            Ok([Vec::from_iter(short), story::moves(&earlier, at, knower), facts].concat())
        });
        if at.game().has_perfect_information() && before.game().has_perfect_information() {
            return vec![read(moves)];
        }
        let (columns, node) = (view.columns.clone(), view.node());
        let compare = move |at: &Position, control: &Control| {
            let (later, limit) = columns.sheet(at, node, false, control)?;
            let (earlier, earlier_limit) =
                Columns::of(knower).sheet(&before, node, false, control)?;
            limit.or(earlier_limit).map_or(Ok(()), Err)?;
            Ok(story::edited_knowledge((&before, &earlier), (at, &later), knower.is_none()))
        };
        vec![
            read(moves),
            read(view.demand_at_rest(&self.knowledge, "comparing knowledge", compare)),
        ]
    }

    /// For the worlds and what was learnt. If nothing was, the worlds are all the news, and stay whole.
    fn rows_needed(&self, told: &Told, width: usize) -> usize {
        match &told.sentences[..told.sentences.len() - told.spare] {
            [] | [_] => 0,
            news => self.lines(&Told { sentences: news.to_vec(), ..*told }, width, None).len(),
        }
    }

    fn lines(
        &self,
        told: &Told,
        width: usize,
        theme: Option<(&Theme, bool)>,
    ) -> Vec<Line<'static>> {
        let mut line = Line::default();
        for (index, sentence) in told.sentences.iter().enumerate() {
            let style = theme.map_or_else(Default::default, |(theme, focused)| {
                let style = if sentence.is_alarm { theme.error } else { theme.text };
                if focused && index == self.selected { style.patch(theme.selection) } else { style }
            });
            line.extend([span(&sentence.text, style), " ".into()]);
        }
        line.extend((!told.is_whole).then(|| "…".into()));
        wrap_around_terms(line, width.saturating_sub(1))
    }
}

type Passage<'a> = Option<std::result::Result<&'a Vec<Sentence>, &'a Error>>;

fn read(result: Option<&Result<Vec<Sentence>>>) -> Passage<'_> {
    result.map(Result::as_ref)
}

/// A sentence for each step in which the seated role did or saw something.
fn seen_since(at: &Position, view: &Perspective) -> Vec<Sentence> {
    let (game, Some(role)) = (at.game(), view.seat()) else { return Vec::new() };
    let steps = view.moments().iter().enumerate().take(view.step() + 1).skip(view.since() + 1);
    let told = steps.filter_map(|(step, seen)| {
        if game.has_perfect_information() {
            return Some(format!("Step {step}: {}.", brief::joint_move(game, &seen.moves)));
        }
        let own = seen.moves.iter().filter(|&&it| !brief::is_idle(&game.expr(it)));
        let percepts = seen.percepts.iter().map(|&it| game.show(it)).join(" ");
        let saw = (!percepts.is_empty()).then(|| format!("saw {percepts}"));
        let deeds: Vec<_> = own.map(|&it| format!("played {}", game.show(it))).chain(saw).collect();
        (!deeds.is_empty())
            .then(|| format!("In step {step}, {} {}.", game.show_role(role), deeds.join(" and ")))
    });
    let told: Vec<_> = told.map(Sentence::plain).collect();
    if told.is_empty() {
        vec![Sentence::plain(format!("{} saw nothing.", game.show_role(role)))]
    } else {
        told
    }
}

fn opening(at: &Position, view: &Perspective) -> Sentence {
    if let Some(name) = view.seat().map(|role| at.game().show_role(role)) {
        return Sentence::plain(format!(
            "Choose {name}'s move. The others answer, and this tells what {name} saw."
        ));
    }
    let what = match at.game().has_perfect_information() {
        true => "which facts and moves changed",
        false => "which histories fell, who learnt what and whose moves changed",
    };
    let why = actions::key(Action::Why);
    Sentence::plain(format!(
        "After each step, this says {what}. In a pane, {why} explains any move, fact or cell."
    ))
}

impl GamePane for StoryPane {
    fn act(&mut self, action: Action, _: Pane, at: &Position, view: &mut Perspective) -> bool {
        if action != Action::WhyStep {
            return false;
        }
        match self.topic(at, view) {
            Some(topic) => view.request(Request::Explain(topic)),
            None => view.say("nothing has been played yet"),
        }
        true
    }

    fn hear(&mut self, request: &Request, view: &mut Perspective) {
        if let (Request::MarkStale, Some(at)) = (request, view.here().cloned()) {
            self.reset(Changed::Position, &at, view);
        }
    }

    fn reset(&mut self, _: Changed, at: &Position, view: &mut Perspective) {
        *self = StoryPane {
            seen: seen_since(at, view),
            height: self.height.clone(),
            ..StoryPane::default()
        };
    }

    /// A step under way has the processor to itself.
    fn poll(&mut self, _: &Position, view: &mut Perspective) {
        if view.is_travelling() {
            self.all_worlds.abandon();
            self.own_worlds.abandon();
            self.knowledge.abandon();
        }
    }

    fn key(&mut self, key: Key, at: &Position, view: &mut Perspective) -> bool {
        let by = match key.code {
            KeyCode::Left | KeyCode::Up => -1,
            KeyCode::Right | KeyCode::Down => 1,
            _ => return false,
        };
        self.selected = moved(self.selected, by, self.told(at, view).sentences.len());
        true
    }

    fn mouse(&mut self, event: MouseEvent, at: &Position, view: &mut Perspective) {
        match event.kind {
            MouseEventKind::ScrollUp => self.key(Key::plain(KeyCode::Left), at, view),
            MouseEventKind::ScrollDown => self.key(Key::plain(KeyCode::Right), at, view),
            _ => false,
        };
    }

    fn topic(&self, at: &Position, view: &Perspective) -> Option<Topic> {
        let told = self.told(at, view);
        // The first sentence is about the worlds, even while it has not arrived.
        let is_awaited = self.selected == 0 && !told.is_whole && view.before_edit().is_none();
        let evidence = told.sentences.get(self.selected).and_then(|it| it.evidence.clone());
        let evidence = evidence.filter(|_| !is_awaited || at.game().has_perfect_information());
        evidence.map(Topic::Formula).or((at.step() > 0).then_some(Topic::Fallen(None)))
    }

    fn title(&self, at: &Position, view: &Perspective) -> String {
        match view.before_edit() {
            Some(_) => "what the edit changed here".into(),
            None if view.is_seated() && view.since() + 1 < view.step() => {
                format!("steps {} to {}", view.since() + 1, view.step())
            }
            None if view.is_seated() => String::new(),
            None => brief::joint_move(at.game(), at.moves()),
        }
    }

    fn height(&self, width: usize, at: &Position, view: &Perspective) -> usize {
        let told = self.told(at, view);
        let rows = self.lines(&told, width, None).len().max(LEAST_ROWS);
        self.height.set(if told.is_whole { rows } else { rows.max(self.height.get()) });
        self.height.get()
    }

    fn hints(&self, at: &Position, _: &Perspective) -> Vec<Hint> {
        let mut hints = vec![Hint::new("←→", "sentence"), hint(Action::Why, "why")];
        hints.extend((!at.is_terminal()).then(|| hint(Action::Play, "play")));
        hints.push(hint(Action::Back, "back"));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, view: &Perspective) -> Option<Cell> {
        let (theme, mut told) = (canvas.theme, self.told(at, view));
        if !canvas.focused && self.rows_needed(&told, canvas.width()) > canvas.height() {
            for sentence in &mut told.sentences {
                sentence.text = sentence.shortest().to_owned();
            }
        }
        let lines = self.lines(&told, canvas.width(), Some((theme, canvas.focused)));
        // It scrolls to the end of the selected sentence.
        told.sentences.truncate(self.selected + 1);
        let end = self.lines(&told, canvas.width(), None).len();
        let top = if self.selected == 0 { 0 } else { end.saturating_sub(canvas.height()) };
        let (has_more, last) =
            (lines.len() > top + canvas.height(), canvas.height().saturating_sub(1));
        for (row, line) in lines.into_iter().skip(top).enumerate() {
            canvas.put(0, row, line);
        }
        if has_more {
            canvas.put(canvas.width().saturating_sub(1), last, span("↓", theme.dimmed).into());
        }
        None
    }
}
