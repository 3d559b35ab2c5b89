//! The edits that would make something hold, or a play pass, as differences to pick from.

use std::sync::Arc;

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use parking_lot::Mutex;
use ratatui::layout::{Position as Cell, Rect};
use ratatui::text::Line;

use super::{centred, frame};
use crate::error::Result;
use crate::game::{Game, Position, brief};
use crate::repair::{self, Hunk, Repairs, Suggestion};
use crate::syntax::{Expr, Keyword, Source};
use crate::timeline::{Entry, Play};
use crate::tui::component::{Component, Request};
use crate::tui::draw::{self, Canvas, span};
use crate::tui::job::Job;
use crate::tui::perspective::Perspective;
use crate::tui::{Desk, Hint, Key, Theme, list};

const OUTDATED: &str = "The editor's text is not the one that runs. Save it, and search again.";

/// What an edit should bring about.
#[derive(Clone)]
pub enum Wish {
    /// That a formula holds at the present position, or that it does not.
    Formula(Expr, bool),
    /// That one of the game's plays passes.
    Play(Source),
}

pub struct Repair {
    game: Game,
    /// Such as "(legal ann go) hold after step 2".
    aim: String,
    job: Option<Job<Repairs>>,
    result: Option<Result<Repairs>>,
    /// The best edits so far, as the search last gave them, and as they are shown.
    latest: Arc<Mutex<Option<Vec<Suggestion>>>>,
    edits: Vec<Suggestion>,
    selected: usize,
    /// The first edit that shows, and where those that show are.
    top: usize,
    areas: Vec<(Rect, usize)>,
}

impl Repair {
    /// Starts the search. Those of the game's `plays` that pass must still do so.
    pub fn start(
        wish: &Wish,
        at: &Position,
        plays: &[Source],
        view: &Perspective,
    ) -> Result<Repair, String> {
        let game = at.game().clone();
        let (play, aim) = match wish {
            Wish::Formula(formula, holds) => {
                let mut play = Play::of(&game, &at.history());
                let (verb, expected) = match holds {
                    true => ("hold", formula.clone()),
                    false => ("fail", Keyword::Not.apply(vec![formula.clone()])),
                };
                play.entries.push(Entry::Expect(expected));
                (play, format!("{} {verb} here", brief::expr(&game, formula)))
            }
            Wish::Play(source) => {
                let unread =
                    |_| format!("{} has errors in its text; mend those first", source.name);
                (Play::parse(source).map_err(unread)?, format!("{} pass", source.name))
            }
        };
        let latest = Arc::new(Mutex::new(None));
        let (rules, plays, found) = (game.clone(), plays.to_vec(), latest.clone());
        let job = view.worker.start("looking for edits", move |control| {
            let others: Vec<Play> = plays.iter().filter_map(|it| Play::parse(it).ok()).collect();
            repair::repair(&rules, &[play], &others, control, &|best| {
                *found.lock() = Some(best.to_vec())
            })
        });
        Ok(Repair {
            game,
            aim,
            job: Some(job),
            result: None,
            latest,
            edits: Vec::new(),
            selected: 0,
            top: 0,
            areas: Vec::new(),
        })
    }

    /// Whether the editor holds the very text on which the edits were replayed.
    fn is_current(&self, desk: &Desk) -> bool {
        let (sources, documents) = (&self.game.analysis().sources, desk.project.rules());
        sources.len() == documents.len()
            && sources
                .iter()
                .zip(documents)
                .all(|(source, it)| it.version().text.to_string() == source.text())
    }

    fn apply(&self, desk: &mut Desk) {
        let Some(edits) = self.edits.get(self.selected).map(|it| it.edits.clone()) else { return };
        desk.request(Request::Close);
        if !self.is_current(desk) {
            return desk.request(Request::Error(OUTDATED.to_owned()));
        }
        let (file, offset) = (usize::from(edits[0].0.file.0), edits[0].0.range().start);
        desk.request(Request::Jump { file, offset });
        desk.request(Request::project(move |it| it.apply(&edits)));
        desk.request(Request::Message(
            "Edited. Ctrl-S saves and runs it; Ctrl-Z takes it back.".into(),
        ));
    }

    fn lines(
        &self,
        (index, edit): (usize, &Suggestion),
        width: usize,
        theme: &Theme,
    ) -> Vec<Line<'static>> {
        let (sources, mut lines) = (&self.game.analysis().sources, Vec::new());
        for Hunk { source, first_line, before, after } in edit.hunks(sources) {
            let place =
                if sources.len() > 1 { format!("{}:", source.name) } else { "line ".into() };
            let mark = if index == self.selected && lines.is_empty() { '▸' } else { ' ' };
            let message = if lines.is_empty() { &edit.message } else { "" };
            let heading = [
                span(format!("{mark} {place}{first_line}  "), theme.accent),
                span(message, theme.text),
            ];
            lines.push(Line::from_iter(heading));
            lines.extend(before.iter().map(|it| span(format!("    - {it}"), theme.removed).into()));
            lines.extend(after.iter().map(|it| span(format!("    + {it}"), theme.added).into()));
        }
        let style = if edit.is_doubtful { theme.warning } else { theme.dimmed };
        for note in edit.notes() {
            let rows = draw::paragraph(&note, width.saturating_sub(6)).into_iter().enumerate();
            lines.extend(rows.map(|(at, row)| {
                span(format!("    {} {row}", if at == 0 { '·' } else { ' ' }), style).into()
            }));
        }
        lines
    }

    fn heading(&self, desk: &Desk) -> String {
        match (&self.result, &self.job) {
            (Some(Ok(repairs)), _) if self.is_current(desk) => repairs.summary(&self.aim),
            (Some(Ok(repairs)), _) => format!("{}. {OUTDATED}", repairs.summary(&self.aim)),
            (Some(Err(error)), _) => draw::unavailable(error),
            (None, job) => {
                let progress =
                    job.as_ref().map(|job| job.control().to_string()).unwrap_or_default();
                format!("Looking for edits that make {}… {progress}", self.aim)
            }
        }
    }
}

impl Component for Repair {
    fn key(&mut self, key: Key, desk: &mut Desk) -> bool {
        match (key.code, list::stride(key.code, 3)) {
            (KeyCode::Esc, _) => desk.request(Request::Close),
            (KeyCode::Enter, _) => self.apply(desk),
            (_, Some(by)) => self.selected = list::moved(self.selected, by, self.edits.len()),
            _ => {}
        }
        true
    }

    fn mouse(&mut self, event: MouseEvent, desk: &mut Desk) {
        let hit =
            self.areas.iter().find(|(area, _)| area.contains((event.column, event.row).into()));
        let count = self.edits.len();
        match (event.kind, hit) {
            (MouseEventKind::Down(_), Some(&(_, index))) if index == self.selected => {
                self.apply(desk)
            }
            (MouseEventKind::Down(_), Some(&(_, index))) => self.selected = index,
            (MouseEventKind::ScrollDown, _) => self.selected = list::moved(self.selected, 1, count),
            (MouseEventKind::ScrollUp, _) => self.selected = list::moved(self.selected, -1, count),
            _ => {}
        }
    }

    fn poll(&mut self, desk: &mut Desk) {
        self.result = self.result.take().or(desk.perspective.worker.take(&mut self.job));
        if let Some(edits) = self.latest.lock().take() {
            // Once the user has picked an edit, better ones that are found do not take its place.
            let picked = self.edits.get(self.selected).filter(|_| self.selected > 0);
            self.selected = picked
                .and_then(|old| edits.iter().position(|it| it.edits == old.edits))
                .unwrap_or(0);
            self.edits = edits;
        }
    }

    fn hints(&self, _: &Desk) -> Vec<Hint> {
        match self.edits.len() {
            0 => Vec::new(),
            _ => vec![Hint::new("↑↓", "edit"), Hint::new("Enter", "apply")],
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, desk: &Desk) -> Option<Cell> {
        const WIDTH: u16 = 110;
        let (theme, heading) = (canvas.theme, self.heading(desk));
        let width = usize::from(centred(canvas.area, WIDTH, 0).width.saturating_sub(4));
        let blocks: Vec<_> =
            self.edits.iter().enumerate().map(|edit| self.lines(edit, width, theme)).collect();
        let rows = |blocks: &[Vec<Line>]| blocks.iter().map(|it| it.len() + 1).sum::<usize>();
        let height = 2 + draw::paragraph(&heading, width).len() + rows(&blocks);
        let area = centred(canvas.area, WIDTH, height.min(1000) as u16);
        let inside = frame("Repair", area, canvas.buffer, theme);
        let mut canvas = canvas.part(inside);
        canvas.focused = true;
        canvas.paragraph(&heading, theme.heading);
        self.top = self.top.min(self.selected);
        while self.top < self.selected && rows(&blocks[self.top..=self.selected]) > canvas.height()
        {
            self.top += 1;
        }
        self.areas.clear();
        for (index, lines) in blocks.into_iter().enumerate().skip(self.top) {
            canvas.take_rows(1);
            let area = canvas.take_rows(lines.len());
            let mut block = canvas.part(area);
            lines.into_iter().for_each(|line| block.line(line));
            if index == self.selected {
                canvas.select(Rect { height: area.height.min(1), ..area });
            }
            self.areas.push((area, index));
        }
        None
    }
}
