//! The Knowledge pane: a table of facts against roles, or else K.

mod k;
mod table;

use std::cell::Cell as Memo;
use std::collections::BTreeSet;
use std::sync::Arc;

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use itertools::Itertools;
use ratatui::layout::{Position as Cell, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::game_pane::{GamePane, Selected};
use crate::error::{Error, Result};
use crate::explain::story::Sentence;
use crate::explain::table::{self as facts, Status};
use crate::game::{Position, brief};
use crate::syntax::Signature;
use crate::tui::actions::{Action, hint};
use crate::tui::component::Request;
use crate::tui::draw::{self, Canvas, span};
use crate::tui::list::{moved, stride};
use crate::tui::perspective::{Changed, Knowing, Lazy, Perspective};
use crate::tui::text::{clip, scroll_to, wrap_around_terms};
use crate::tui::{Hint, Key, Pane, Theme};
use k::K;
use table::{FactTable, TableCell, TableLine};

/// Labels are cut to no less than this before the columns are.
const LEAST_LABEL: usize = 14;
/// How many lines decide the width of the labels.
const MEASURED: usize = 500;
const NEEDED_ROWS: usize = 7;

#[derive(Default)]
pub struct KnowledgePane {
    /// Without common knowledge, and with it. For a seated role: without the others, and with them.
    tables: [Lazy<FactTable>; 2],
    unfolded: BTreeSet<Signature>,
    line: usize,
    /// An index into the line's verdicts; none for the fact itself.
    verdict: Option<usize>,
    top: usize,
    drawn: Vec<(Rect, usize, Option<usize>)>,
    /// Keeps the layout still while the next result is awaited.
    size: Memo<(usize, usize)>,
    k: K,
    shows_k: bool,
}

impl KnowledgePane {
    /// The fullest that is there.
    fn table<'a>(
        &'a self,
        view: &'a Perspective,
    ) -> Option<std::result::Result<&'a FactTable, &'a Error>> {
        let part = |with_common: bool| {
            let knowing = match view.knowing(with_common)? {
                Ok(knowing) => knowing.clone(),
                Err(error) => return Some(Err(error)),
            };
            let (found, unfolded) = (view.found, self.unfolded.clone());
            let result = &self.tables[usize::from(with_common)];
            let (knower, patience) = (view.knower(), view.patience()?);
            let table = view.demand(result, "laying out knowledge", move |at, control| {
                let Some(role) = knower else {
                    let rows = facts::rows(at, &knowing.now, &knowing.before, control)?;
                    return Ok(table::lay_out(at, &rows, found, &unfolded));
                };
                let [Some(now), Some(before)] =
                    [&knowing.now, &knowing.before].map(|it| it.iter().flatten().next())
                else {
                    return Err(knowing.limit.clone().unwrap_or(Error::NoModel));
                };
                let work = || facts::rows_for(at, role, [now, before], with_common, control);
                let rows = if with_common {
                    patience.with("What the others know", control, work)?
                } else {
                    work()?
                };
                Ok(table::lay_out(at, &rows, knower, &unfolded))
            });
            table.map(Result::as_ref)
        };
        part(true).filter(|whole| whole.is_ok()).or_else(|| part(false))
    }

    fn selected<'a>(
        &'a self,
        view: &'a Perspective,
    ) -> Option<(&'a TableLine, Option<&'a TableCell>)> {
        let lines = &self.table(view)?.ok()?.lines;
        let line = lines.get(self.line).or(lines.last())?;
        Some((
            line,
            self.verdict.and_then(|index| line.verdicts.get(index).or(line.verdicts.last())),
        ))
    }

    /// What stands below the table: the selected cell in words, or why a column is missing.
    fn footnote(&self, at: &Position, view: &Perspective, focused: bool) -> Option<String> {
        let limit = match view.knowing(true).or(view.knowing(false))? {
            Ok(knowing) => knowing.limit.as_ref(),
            Err(error) => Some(error),
        };
        let limit = limit.or(self.tables[1].finished().and_then(|it| it.as_ref().err()));
        let excuse = limit.map(|error| format!("· {}", draw::unavailable(error)));
        let selected = self.selected(view).filter(|_| focused);
        let Some((line, Some(verdict))) = selected else { return excuse };
        let Some(status) = verdict.cell.status else { return excuse };
        let fact = brief::expr(at.game(), facts::subject(&line.atom));
        let who = verdict.role.map(|role| at.game().show_role(role));
        let value = if status == Status::True { "true" } else { "false" };
        let since = if verdict.cell.is_learnt { ", since this step" } else { "" };
        let is_of_another = view.knower().is_some_and(|it| Some(it) != verdict.role);
        let given = if line.holds { "" } else { ", if it is true" };
        Some(match (who, status) {
            (Some(who), Status::Perhaps) => format!("{who} may or may not know {fact}{given}"),
            (Some(who), Status::Open) if is_of_another => {
                format!("{who} does not know {fact}{given}")
            }
            (Some(who), _) if is_of_another => format!("{who} knows {fact}{given}"),
            (Some(who), Status::Open) => format!("{who} does not know whether {fact}"),
            (Some(who), _) => format!("{who} knows that {fact} is {value}{since}"),
            (None, Status::Open) => format!("it is not common knowledge whether {fact}"),
            (None, _) => format!("it is common knowledge that {fact} is {value}{since}"),
        })
    }

    fn draw_table(
        &self,
        canvas: &mut Canvas,
        table: &FactTable,
        top: usize,
    ) -> Vec<(Rect, usize, Option<usize>)> {
        let (theme, mut drawn) = (canvas.theme, Vec::new());
        let (labels, columns) = widths(table, canvas.width());
        let mut x = labels + table.truth_width();
        for y in 0..table.rows(usize::MAX).min(canvas.height()) {
            columns.iter().fold(x, |x, width| {
                canvas.put(x - 1, y, span("│", theme.border).into());
                x + width + 1
            });
        }
        if !table.heads.is_empty() {
            if table.has_truth {
                canvas.put(labels.saturating_sub(1), 0, span("holds", theme.dimmed).into());
            }
            for (head, &width) in table.heads.iter().zip(&columns) {
                // Cut without a sign, a group's name would read as that of its first role.
                let name = match head.is_group {
                    true => clip(&head.name, width),
                    false => head.name.chars().take(width).collect(),
                };
                let style = head.role.map_or(theme.heading, |role| theme.role(role));
                canvas.put(x, 0, span(format!("{name:^width$}"), style).into());
                x += width + 1;
            }
            canvas.take_rows(1);
        }
        let shown = table.lines.iter().enumerate().skip(top).take(canvas.height());
        for (y, (index, line)) in shown.enumerate() {
            let (truth, style) =
                if line.holds { ("yes", theme.text) } else { ("no", theme.dimmed) };
            drawn.push((
                canvas.put(0, y, span(clip(&line.label, labels), style).into()),
                index,
                None,
            ));
            if table.has_truth {
                canvas.put(labels + 1, y, span(truth, style).into());
            }
            x = labels + table.truth_width();
            for (place, verdict) in line.verdicts.iter().enumerate() {
                let mut cell = Line::from(mark(verdict, theme));
                let (indent, width) = match columns.get(place) {
                    Some(&width) => (((width - 1) / 2 + 1).saturating_sub(cell.width()), width + 1),
                    None => {
                        cell.push_span(span(format!(" {}", verdict.name), theme.text));
                        (0, cell.width() + 2)
                    }
                };
                drawn.push((canvas.put(x + indent, y, cell), index, Some(place)));
                x += width;
            }
        }
        let last = canvas.height().saturating_sub(1);
        for (has_more, y, sign) in
            [(top > 0, 0, "↑"), (top + last + 1 < table.lines.len(), last, "↓")]
        {
            if has_more {
                canvas.put(canvas.width().saturating_sub(1), y, span(sign, theme.accent).into());
            }
        }
        drawn
    }
}

/// Who is unsure of what, in words: a sentence to a row, unless they must run on to fit.
fn doubts(table: &FactTable, width: usize, height: usize) -> Vec<Line<'static>> {
    let wrap = |text: &str| wrap_around_terms(span(text, Style::new()).into(), width);
    let fitting =
        |it: &Sentence| wrap(if it.text.width() <= width { &it.text } else { it.shortest() });
    match table.doubts.iter().flat_map(fitting).collect::<Vec<_>>() {
        apart if apart.len() <= height => apart,
        _ => wrap(&table.doubts.iter().map(Sentence::shortest).join(" ")),
    }
}

/// `+` marks what this step taught.
fn mark(verdict: &TableCell, theme: &Theme) -> Span<'static> {
    let (sign, style) = match verdict.cell.status {
        Some(Status::True) => ("✓", theme.added),
        Some(Status::False) => ("✗", theme.removed),
        Some(Status::Open) => ("?", theme.warning),
        Some(Status::Perhaps) => ("~", theme.text),
        None => ("·", theme.dimmed),
    };
    if verdict.cell.is_learnt { span(format!("+{sign}"), style.bold()) } else { span(sign, style) }
}

/// Of the labels and of each column, within a width. The widest heads are cut first.
fn widths(table: &FactTable, width: usize) -> (usize, Vec<usize>) {
    let labels =
        table.lines.iter().take(MEASURED).map(|line| line.label.width()).max().unwrap_or(0);
    let mut columns: Vec<usize> = table.heads.iter().map(|head| head.name.width().max(2)).collect();
    if columns.is_empty() {
        let room = width.saturating_sub(table.truth_width() + spelt_width(table));
        return (labels.min(room.max(LEAST_LABEL).max(width / 3)), columns);
    }
    let room = |columns: &[usize]| {
        (width + 1)
            .saturating_sub(table.truth_width() + columns.iter().sum::<usize>() + columns.len())
    };
    for (least_column, least_label) in [(7, labels), (2, labels.min(LEAST_LABEL))] {
        while room(&columns) < least_label
            && let Some(widest) = columns.iter_mut().filter(|it| **it > least_column).max()
        {
            *widest -= 1;
        }
    }
    (labels.min(room(&columns)), columns)
}

/// Of the verdicts of a line, where each names its roles.
fn spelt_width(table: &FactTable) -> usize {
    let width =
        |verdict: &TableCell| verdict.name.width() + 4 + usize::from(verdict.cell.is_learnt);
    table
        .lines
        .iter()
        .take(MEASURED)
        .map(|line| line.verdicts.iter().map(width).sum())
        .max()
        .unwrap_or(0)
}

fn full_width(table: &FactTable) -> usize {
    let (labels, columns) = widths(table, u16::MAX.into());
    let verdicts = match columns.is_empty() {
        true => spelt_width(table),
        false => columns.iter().sum::<usize>() + columns.len(),
    };
    labels + table.truth_width() + verdicts
}

impl GamePane for KnowledgePane {
    fn act(&mut self, action: Action, _: Pane, _: &Position, view: &mut Perspective) -> bool {
        match action {
            Action::ToggleK => self.shows_k = !self.shows_k,
            Action::Unfold => match self.selected(view).and_then(|(line, _)| line.fold) {
                Some(signature) => {
                    if !self.unfolded.remove(&signature) {
                        self.unfolded.insert(signature);
                    }
                    self.tables = Default::default();
                }
                None => view.say("this line stands for one fact"),
            },
            _ => return false,
        }
        true
    }

    fn hear(&mut self, request: &Request, _: &mut Perspective) {
        if let Request::FindRole(_) = request {
            self.tables = Default::default();
        }
    }

    fn has_content(&self, at: &Position) -> bool {
        at.game().uses_knowledge() || !at.game().has_perfect_information()
    }

    fn reset(&mut self, change: Changed, _: &Position, view: &mut Perspective) {
        self.tables = Default::default();
        self.shows_k &= !view.is_seated();
        if change == Changed::Rules && self.drawn.is_empty() {
            self.verdict = Some(0);
        }
        self.k.reset(change);
    }

    fn key(&mut self, key: Key, _: &Position, view: &mut Perspective) -> bool {
        if self.shows_k {
            return self.k.key(key, view);
        }
        let lines = self.table(view).and_then(|it| it.ok()).map_or(0, |table| table.lines.len());
        let verdicts = self.selected(view).map_or(0, |(line, _)| line.verdicts.len());
        let place = self.verdict.map_or(0, |index| (index + 1).min(verdicts));
        match key.code {
            KeyCode::Left => self.verdict = place.checked_sub(2),
            KeyCode::Right => self.verdict = Some(place.min(verdicts.saturating_sub(1))),
            code => match stride(code, 8) {
                Some(by) => self.line = moved(self.line, by, lines),
                None => return false,
            },
        }
        true
    }

    fn mouse(&mut self, event: MouseEvent, at: &Position, view: &mut Perspective) {
        let hit = self.drawn.iter().find(|hit| hit.0.contains(Cell::new(event.column, event.row)));
        match (event.kind, hit.copied()) {
            _ if self.shows_k => self.k.mouse(event, view),
            (MouseEventKind::ScrollUp, _) => _ = self.key(Key::plain(KeyCode::Up), at, view),
            (MouseEventKind::ScrollDown, _) => _ = self.key(Key::plain(KeyCode::Down), at, view),
            (MouseEventKind::Down(_), Some((_, line, verdict))) => {
                (self.line, self.verdict) = (line, verdict)
            }
            _ => {}
        }
    }

    fn awaits_line(&self, _: Option<Action>, view: &Perspective) -> bool {
        if self.shows_k { self.k.groups(view).is_none() } else { self.table(view).is_none() }
    }

    fn subject(&self, at: &Position, view: &Perspective) -> Option<Selected> {
        if self.shows_k {
            return self.k.subject(at);
        }
        Some(match self.selected(view)? {
            (line, cell) if view.is_seated() => {
                let other = cell.and_then(|it| it.role).filter(|&it| Some(it) != view.seat());
                let known = other.map(|_| facts::knows(at.game(), other, &line.atom, true));
                Selected { formula: known.unwrap_or(line.atom.clone()), holds: None }
            }
            (line, None) => Selected { formula: line.atom.clone(), holds: Some(line.holds) },
            (line, Some(verdict)) => Selected {
                formula: facts::knows(at.game(), verdict.role, &line.atom, line.holds),
                holds: verdict.cell.status.map(|status| status != Status::Open),
            },
        })
    }

    fn title(&self, _: &Position, view: &Perspective) -> String {
        match view.knower() {
            _ if self.shows_k => "K",
            Some(_) => "✓ knows ? doesn't ~ may",
            None => "✓ true ✗ false ? open",
        }
        .into()
    }

    fn height(&self, width: usize, at: &Position, view: &Perspective) -> usize {
        if self.shows_k {
            return self.k.height(width, at, view);
        }
        let notes = usize::from(self.footnote(at, view, false).is_some());
        match self.table(view) {
            Some(Ok(table)) if table.lines.is_empty() => self.size.set((0, 2 + notes)),
            Some(Ok(table)) => {
                let words =
                    if table.is_folded { doubts(table, width, usize::MAX).len() } else { 0 };
                self.size.set((full_width(table), table.rows(usize::MAX) + words + notes))
            }
            Some(Err(_)) => self.size.set((0, 3)),
            None => {}
        }
        self.size.get().1
    }

    fn least_height(&self) -> usize {
        NEEDED_ROWS
    }

    fn width(&self, at: &Position, view: &Perspective) -> usize {
        self.height(u16::MAX.into(), at, view);
        if self.shows_k { 0 } else { self.size.get().0 }
    }

    fn hints(&self, at: &Position, view: &Perspective) -> Vec<Hint> {
        let mut hints = vec![
            hint(Action::Why, "why"),
            hint(Action::ToggleK, if self.shows_k { "table" } else { "K" }),
        ];
        let fold = self.selected(view).and_then(|(line, _)| line.fold).filter(|_| !self.shows_k);
        hints.extend(fold.map(|it| {
            hint(Action::Unfold, if self.unfolded.contains(&it) { "fold" } else { "unfold" })
        }));
        hints.extend([
            hint(Action::Watch, "watch"),
            hint(Action::Expect, "expect"),
            hint(Action::Ask, "query"),
        ]);
        hints.extend((!at.is_terminal()).then(|| hint(Action::Play, "play")));
        hints.push(hint(Action::Back, "back"));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, view: &Perspective) -> Option<Cell> {
        if self.shows_k {
            return self.k.draw(canvas, at, view);
        }
        let theme = canvas.theme;
        let table = canvas.readable(self.table(view))?;
        // Words stand in for a table that has no room at all, and fill what a folded one leaves.
        let words = match canvas.height().saturating_sub(table.rows(usize::MAX)) {
            _ if canvas.focused => Vec::new(),
            _ if canvas.height() < table.rows(2) => doubts(table, canvas.width(), canvas.height()),
            spare if table.is_folded => {
                doubts(table, canvas.width(), spare).into_iter().take(spare).collect()
            }
            _ => Vec::new(),
        };
        let room = canvas.height().saturating_sub(words.len());
        let footnote = self.footnote(at, view, canvas.focused);
        let footnote = footnote.filter(|_| room > 2 || (room > 0 && !words.is_empty()));
        let room = room - usize::from(footnote.is_some());
        let has_table = words.is_empty() || room >= table.rows(2);
        let most = if words.is_empty() { room } else { room.min(table.rows(usize::MAX)) };
        let area = canvas.take_rows(if has_table { most } else { 0 });
        words.into_iter().for_each(|line| canvas.line(line.patch_style(theme.text)));
        canvas.line(span(footnote.unwrap_or_default(), theme.dimmed).into());
        let canvas = &mut canvas.part(area);
        if table.lines.is_empty() {
            let is_whole =
                |it: &Result<_>| it.as_ref().is_ok_and(|it: &Arc<Knowing>| it.limit.is_none());
            let text = match (
                view.knowing(true).is_some_and(is_whole),
                view.knowing(false).is_some_and(is_whole),
            ) {
                (true, _) if view.knower().is_some() => "Nothing in the state is a secret.",
                (true, _) => "The whole state is common knowledge.",
                (_, true) => "Every role knows the whole state.",
                _ => "",
            };
            canvas.paragraph(text, theme.dimmed);
            return None;
        }
        if !has_table {
            self.drawn.clear();
            return None;
        }
        let (line, rows) = (
            self.line.min(table.lines.len() - 1),
            canvas.height().saturating_sub(table.heads.len().min(1)),
        );
        let top = scroll_to(self.top.min(table.lines.len().saturating_sub(rows)), line, rows, 0);
        let verdict = self.verdict.map(|index| index.min(table.lines[line].verdicts.len() - 1));
        let drawn = self.draw_table(canvas, table, top);
        drawn
            .iter()
            .filter(|hit| (hit.1, hit.2) == (line, verdict))
            .for_each(|hit| canvas.select(hit.0));
        (self.top, self.drawn) = (top, drawn);
        None
    }
}
