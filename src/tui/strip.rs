//! The lines below the panes: the play so far, what is being evaluated, and the watches.

use ratatui::text::{Line, Span};

use super::panes::step_label;
use super::perspective::{Activity, Perspective};
use crate::game::brief;
use crate::timeline::NodeId;
use crate::tui::draw::{self, Canvas, span};
use crate::tui::router::Router;
use crate::tui::text::clip_line;
use crate::tui::{Desk, Pane, Theme};
use crate::wording::grouped;

/// The timeline pane has them all.
const MOST_WATCHES: usize = 3;
const WIDEST_STEP: usize = 40;

pub fn height(view: &Perspective) -> u16 {
    1 + view.watches.formulas().len().min(MOST_WATCHES) as u16
}

pub fn draw(canvas: &mut Canvas, panes: &Router, desk: &Desk) {
    let (theme, view) = (canvas.theme, &desk.perspective);
    let is_typing = desk.focus == Pane::Editor || panes[desk.focus].is_typing();
    let remark = panes.iter().find_map(|pane| pane.remark(desk, is_typing, theme));
    let is_stale = view.stale || !(view.is_up_to_date() || view.is_travelling());
    let status = match view.noticeable_work() {
        Some(activity) => progress(&activity, is_typing, view.is_seated(), theme),
        None if is_stale && view.here().is_some() => span("stale", theme.warning).into(),
        None => remark.map(Line::from).unwrap_or_default(),
    };
    let room = canvas.width().saturating_sub(status.width() + 1);
    canvas.put(room, 0, status);
    let Some(at) = view.here() else { return };
    let (line, now) = (view.timeline().line(), view.step());
    let step = |index: usize| crumb(view, line[index], theme);
    let separator = span(brief::THEN, theme.dimmed);
    canvas.put(1, 0, around(now, line.len(), room.saturating_sub(3), &separator, step));

    let watches = view.watches.formulas();
    let watches = &watches[watches.len().saturating_sub(MOST_WATCHES)..];
    let name = |formula| Line::from(span(brief::expr(at.game(), formula), theme.text));
    let widest = watches.iter().map(|formula| name(formula).width()).max().unwrap_or(0);
    let widest = widest.min(canvas.width() / 2);
    for (row, formula) in watches.iter().enumerate() {
        let verdict = |index: usize| {
            let mark = draw::verdict(view.watches.verdict(line[index], formula), theme);
            match index == now {
                true => Line::from(vec![span("[", theme.accent), mark, span("]", theme.accent)]),
                false => mark.into(),
            }
        };
        canvas.put(1, row + 1, clip_line(name(formula), widest));
        let room = canvas.width().saturating_sub(widest + 4);
        let verdicts = match view.watches.verdict(line[now], formula) {
            Some(Err(error)) => span(draw::unavailable(error), theme.warning).into(),
            _ => around(now, line.len(), room, &span(" ", theme.dimmed), verdict),
        };
        canvas.put(widest + 3, row + 1, verdicts);
    }
}

fn progress(activity: &Activity, is_typing: bool, is_seated: bool, theme: &Theme) -> Line<'static> {
    const SPINNER: [char; 8] = ['⠋', '⠙', '⠹', '⠼', '⠴', '⠦', '⠧', '⠏'];
    let (elapsed, progress) = (activity.started.elapsed(), activity.control.progress());
    let (done, unit) = (grouped(progress.done), progress.unit);
    let count = match progress.total {
        // How much another role has to think through would tell what it has seen.
        _ if unit.is_empty() || is_seated => String::new(),
        Some(total) => format!(" {done} of {} {unit},", grouped(total)),
        None => format!(" {done} {unit},"),
    };
    let spinner = SPINNER[(elapsed.as_millis() / 100) as usize % SPINNER.len()];
    let text = format!("{spinner} {}:{count} {:.1} s  ", activity.label, elapsed.as_secs_f64());
    let cancel = [span("Esc", theme.key), span(" cancel", theme.text)];
    [span(text, theme.accent)]
        .into_iter()
        .chain(cancel.into_iter().filter(|_| !is_typing))
        .collect()
}

/// One step of the line of play. `{1/2}` follows one that has alternatives.
fn crumb(view: &Perspective, node: NodeId, theme: &Theme) -> Line<'static> {
    let timeline = view.timeline();
    let text = clip_line(Line::from(step_label(view, node)), WIDEST_STEP).to_string();
    let is_blocked = timeline.position(node).is_none()
        && timeline.parent(node).is_some_and(|parent| view.obstacle(parent).is_some());
    let mut line = Line::from(match node {
        _ if node == timeline.current() => span(format!("[{text}]"), theme.key),
        _ if is_blocked => span(format!("✗ {text}"), theme.removed),
        _ if timeline.path(node).len() <= view.step() => span(text, theme.text),
        _ => span(text, theme.dimmed),
    });
    let branches = timeline.siblings(node);
    if let Some(index) = branches.iter().position(|&it| it == node).filter(|_| branches.len() > 1) {
        line.push_span(span(format!(" {{{}/{}}}", index + 1, branches.len()), theme.dimmed));
    }
    line
}

/// As many items as fit on both sides of the one at `centre`.
fn around(
    centre: usize,
    len: usize,
    width: usize,
    separator: &Span<'static>,
    item: impl Fn(usize) -> Line<'static>,
) -> Line<'static> {
    let mut items = std::collections::VecDeque::from([item(centre)]);
    let (mut first, mut last) = (centre, centre);
    let mut room = width.saturating_sub(items[0].width() + 2 * (separator.width() + 1));
    let mut fitting = |index: usize| {
        let line = item(index);
        room = room.checked_sub(line.width() + separator.width())?;
        Some(line)
    };
    loop {
        let before = first.checked_sub(1).and_then(&mut fitting);
        let after = Some(last + 1).filter(|&next| next < len).and_then(&mut fitting);
        if before.is_none() && after.is_none() {
            break;
        }
        (first, last) =
            (first - usize::from(before.is_some()), last + usize::from(after.is_some()));
        before.into_iter().for_each(|line| items.push_front(line));
        items.extend(after);
    }
    let more = || Line::from(span("…", separator.style));
    if first > 0 {
        items.push_front(more());
    }
    items.extend((last + 1 < len).then(more));
    let spans =
        items.into_iter().flat_map(|line| [separator.clone()].into_iter().chain(line.spans));
    clip_line(spans.skip(1).collect(), width)
}
