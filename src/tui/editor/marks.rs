//! What is drawn over the text and beside it: rules that fire, matches and the selection.

use std::ops::Range;

use ratatui::style::Style;

use crate::editor::search;
use crate::tui::draw::Canvas;
use crate::tui::panes::problems;
use crate::tui::project::Project;
use crate::tui::{Desk, Pane, Theme};

#[derive(Default)]
pub struct Marks {
    /// Later ones are patched over earlier ones.
    pub ranges: Vec<(Range<usize>, Style)>,
    /// Left of the line numbers, by line; the last for a line wins.
    pub problems: Vec<(usize, &'static str, Style)>,
    /// Right of the line numbers.
    pub rules: Vec<(usize, &'static str, Style)>,
}

/// The marks in the `shown` bytes of the document in front, which has these generated `rows`.
pub fn collect(
    shown: &[Range<usize>],
    rows: &[(Range<usize>, String)],
    needle: Option<&str>,
    canvas: &Canvas,
    desk: &Desk,
) -> Marks {
    let (project, theme, mut marks) = (&desk.project, canvas.theme, Marks::default());
    let buffer = project.buffer();
    marks.ranges.extend(rows.iter().map(|(range, _)| (range.clone(), theme.dimmed)));
    for part in shown {
        marks.add_firing(part.clone(), desk, theme);
        marks.add_problems(part.clone(), project, theme);
    }
    let pointed = match desk.focus {
        Pane::Problems => project.locate_chosen_problem(),
        _ => desk.highlight.and_then(|span| project.locate_running(span)),
    };
    let pointed = pointed.filter(|(file, _)| *file == project.active);
    marks.ranges.extend(pointed.map(|(_, range)| (range, theme.highlight)));
    for (shown, needle) in shown.iter().filter_map(|part| Some((part, needle?))) {
        let hits = search::occurrences(&buffer.slice(shown.clone()), needle).into_iter();
        let mark =
            |hit: Range<_>| (shown.start + hit.start..shown.start + hit.end, theme.highlight);
        marks.ranges.extend(hits.map(mark));
    }
    if canvas.focused {
        let pair = buffer.excerpt().matching_parentheses().into_iter().flatten();
        marks.ranges.extend(pair.map(|at| (at..at + 1, theme.key.underlined())));
    }
    marks.ranges.push((buffer.selection(), theme.selection));
    marks
}

impl Marks {
    fn add_firing(&mut self, shown: Range<usize>, desk: &Desk, theme: &Theme) {
        let (project, buffer) = (&desk.project, desk.project.buffer());
        let Some(running) = &project.running else { return };
        let Some(within) = running.place(project.active, shown, &project.documents) else { return };
        for &(span, fires) in
            desk.perspective.fired().iter().filter(|(span, _)| within.touches(*span))
        {
            let Some((_, range)) = running.locate(span, &project.documents) else { continue };
            // Nothing is known about a rule that has been edited since.
            if running.text_at(span) == Some(&buffer.slice(range.clone())) {
                let (sign, style) =
                    if fires { ("●", theme.added) } else { ("○", theme.line_number) };
                self.rules.push((buffer.line_of(range.start), sign, style));
            }
        }
        // Of several rules in one line, one that fires shows.
        self.rules.sort_by_key(|(_, sign, _)| *sign == "●");
    }

    fn add_problems(&mut self, shown: Range<usize>, project: &Project, theme: &Theme) {
        let buffer = project.buffer();
        let mut found: Vec<_> = project.problems_in(project.active, shown).collect();
        found.sort_by_key(|(problem, _)| problem.is_error());
        for (problem, range) in found {
            let (sign, style) = problems::sign(problem, theme);
            let line = buffer.line_of(range.start);
            self.problems.push((line, sign, style));
            // Underlining all of a long rule would only hide it.
            let end = range.end.min(buffer.line_range(line).end).max(range.start + 1);
            self.ranges.push((range.start..end, style.underlined()));
        }
    }
}
