//! The Problems pane: the list of errors and warnings.

use crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
use itertools::Itertools;
use ratatui::layout::Position as Cell;
use ratatui::style::Style;
use ratatui::text::{Line, Span as Text};
use ratatui::widgets::Widget;

use crate::syntax::{Diagnostic, Span};
use crate::tui::commands::{self, Code, Command};
use crate::tui::component::{Component, Request};
use crate::tui::draw::Canvas;
use crate::tui::list::{moved, stride};
use crate::tui::project::Project;
use crate::tui::text::{clip, scroll_to, wrap};
use crate::tui::{Desk, Hint, Key, Pane, Theme};
use crate::wording::counted;

const INDENT: &str = "    ";
const PAGE: isize = 8;

pub fn sign(diagnostic: &Diagnostic, theme: &Theme) -> (&'static str, Style) {
    if diagnostic.is_error() { ("✗", theme.error) } else { ("!", theme.warning) }
}

/// Such as "2 errors, 1 warning"; empty if there are none. The errors must come first.
pub fn summary(diagnostics: &[Diagnostic]) -> String {
    let errors = diagnostics.partition_point(Diagnostic::is_error);
    let counts = [(errors, "error"), (diagnostics.len() - errors, "warning")];
    let words = |(count, noun)| counted(count, noun);
    counts.into_iter().filter(|(count, ..)| *count > 0).map(words).join(", ")
}

#[derive(Debug, Default)]
pub struct ProblemsPane {
    top: usize,
    /// The problem on each row that was last drawn.
    rows: Vec<(u16, usize)>,
}

fn step(by: isize, project: &mut Project) {
    project.chosen_problem = moved(project.chosen_problem, by, project.diagnostics().len());
}

impl Component for ProblemsPane {
    fn key(&mut self, key: Key, desk: &mut Desk) -> bool {
        if key == Key::plain(KeyCode::Enter) {
            desk.project.edit_chosen_problem();
            return true;
        }
        let Some(by) = stride(key.code, PAGE) else { return false };
        step(by, &mut desk.project);
        desk.project.show_chosen_problem();
        true
    }

    fn mouse(&mut self, event: MouseEvent, desk: &mut Desk) {
        let project = &mut desk.project;
        match event.kind {
            MouseEventKind::ScrollUp => step(-1, project),
            MouseEventKind::ScrollDown => step(1, project),
            MouseEventKind::Down(MouseButton::Left) => {
                let hit = self.rows.iter().find(|(y, _)| *y == event.row);
                project.chosen_problem = hit.map_or(project.chosen_problem, |&(_, index)| index);
                project.edit_chosen_problem();
            }
            _ => {}
        }
    }

    fn hear(&mut self, request: &Request, desk: &mut Desk) {
        if let Request::Focus(Pane::Problems) = request {
            desk.project.show_chosen_problem();
        }
    }

    fn badge(&self, desk: &Desk, theme: &Theme) -> Option<Text<'static>> {
        let diagnostics = desk.project.diagnostics();
        let (sign, style) = sign(diagnostics.first()?, theme);
        let count = match diagnostics.partition_point(Diagnostic::is_error) {
            0 => diagnostics.len(),
            errors => errors,
        };
        Some(Text::styled(format!("{sign}{count}"), style))
    }

    fn title(&self, desk: &Desk) -> String {
        summary(desk.project.diagnostics())
    }

    fn height(&self, _: usize, desk: &Desk) -> usize {
        desk.project.diagnostics().len().min(100) + 3
    }

    fn hints(&self, _: &Desk) -> Vec<Hint> {
        let fix = commands::key_of(Command::Code(Code::Fix), Pane::Problems);
        [Hint::new("Enter", "go there")]
            .into_iter()
            .chain(fix.map(|key| Hint::new(key, "fix")))
            .collect()
    }

    fn draw(&mut self, canvas: &mut Canvas, desk: &Desk) -> Option<Cell> {
        let Canvas { area, theme, focused, .. } = *canvas;
        let (buffer, project) = (&mut *canvas.buffer, &desk.project);
        let listed = project.diagnostics();
        self.rows.clear();
        let Some(chosen) = listed.get(project.chosen_problem) else {
            let text = if project.live.is_some() { " No problems." } else { " Checking…" };
            Line::styled(text, theme.dimmed).render(area, buffer);
            return None;
        };
        let width = usize::from(area.width);
        let unfolded = lines(chosen, project, width, theme);
        let room = (usize::from(area.height) + 1).saturating_sub(unfolded.len()).max(1);
        self.top = scroll_to(
            self.top.min(listed.len().saturating_sub(room)),
            project.chosen_problem,
            room,
            0,
        );
        let all = listed.iter().enumerate().skip(self.top).flat_map(|(index, diagnostic)| {
            let shown = if index == project.chosen_problem {
                unfolded.clone()
            } else {
                vec![headline(diagnostic, project, width, theme, |text, room| {
                    clip(&wrap(text, usize::MAX).join(" "), room)
                })]
            };
            shown.into_iter().enumerate().map(move |(row, line)| (index, row, line))
        });
        for (area, (index, row, line)) in area.rows().zip(all) {
            line.render(area, buffer);
            if focused && (index, row) == (project.chosen_problem, 0) {
                buffer.set_style(area, theme.selection);
            }
            self.rows.push((area.y, index));
        }
        None
    }
}

fn place(span: Span, project: &Project) -> String {
    project.locate(span).map_or(String::new(), |(file, range)| project.describe(file, range.start))
}

/// `fit` gives the part of the message that goes on this line.
fn headline(
    diagnostic: &Diagnostic,
    project: &Project,
    width: usize,
    theme: &Theme,
    fit: impl FnOnce(&str, usize) -> String,
) -> Line<'static> {
    let (sign, style) = sign(diagnostic, theme);
    let start = format!(" {sign} {}  ", place(diagnostic.span, project));
    let mut line = Line::from(Text::styled(start, style));
    line.push_span(fit(&diagnostic.message, width.saturating_sub(line.width())));
    if line.width() + diagnostic.code.len() + 4 <= width {
        line.push_span(Text::styled(format!("  [{}]", diagnostic.code), theme.dimmed));
    }
    line
}

/// The whole message, the fix and the related places.
fn lines(
    diagnostic: &Diagnostic,
    project: &Project,
    width: usize,
    theme: &Theme,
) -> Vec<Line<'static>> {
    let mut rest = Vec::new();
    let first = headline(diagnostic, project, width, theme, |text, room| {
        rest = wrap(text, room.max(10));
        if rest.is_empty() { String::new() } else { rest.remove(0) }
    });
    let mut lines = vec![first];
    let mut add = |text: &str, style| {
        let wrapped = wrap(text, width.saturating_sub(INDENT.len()).max(10));
        lines
            .extend(wrapped.into_iter().map(|line| Line::styled(format!("{INDENT}{line}"), style)));
    };
    add(&rest.join(" "), theme.text);
    if let Some(fix) = &diagnostic.fix {
        add(&format!("Ctrl-K: {}", fix.title), theme.accent);
    }
    for (span, label) in &diagnostic.related {
        add(&format!("{}: {label}", place(*span, project)), theme.dimmed);
    }
    lines
}
