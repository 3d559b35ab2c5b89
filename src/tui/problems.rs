//! The list of errors and warnings.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span as Text};
use ratatui::widgets::Widget;

use super::list::{moved, stride};
use super::project::Project;
use super::text::{clip, scroll_to, wrap};
use super::{Key, Theme};
use crate::syntax::{Diagnostic, Span};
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
    counts.into_iter().filter(|(count, ..)| *count > 0).map(words).collect::<Vec<_>>().join(", ")
}

#[derive(Debug, Default)]
pub struct Problems {
    top: usize,
    /// The problem on each row that was last drawn.
    rows: Vec<(u16, usize)>,
}

impl Problems {
    /// Returns whether the key moved the choice.
    pub fn key(&mut self, key: Key, project: &mut Project) -> bool {
        let (count, chosen) = (project.diagnostics().len(), &mut project.chosen_problem);
        stride(key.code, PAGE).map(|by| *chosen = moved(*chosen, by, count)).is_some()
    }

    /// The problem that was drawn in a row of the screen.
    pub fn at(&self, y: u16) -> Option<usize> {
        self.rows.iter().find(|row| row.0 == y).map(|row| row.1)
    }

    pub fn draw(
        &mut self,
        area: Rect,
        buffer: &mut Buffer,
        project: &Project,
        focused: bool,
        theme: &Theme,
    ) {
        let listed = project.diagnostics();
        self.rows.clear();
        let Some(chosen) = listed.get(project.chosen_problem) else {
            let text = if project.live.is_some() { " No problems." } else { " Checking…" };
            return Line::styled(text, theme.dimmed).render(area, buffer);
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
