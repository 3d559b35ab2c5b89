//! Draws worlds as groups: a box for each set of worlds that some roles cannot tell apart.
//!
//! Within a class every world is linked to every other, which lines would show as a tangle or
//! misstate as a chain. A world stands in one box for each of its classes.

use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Widget};

use super::picture::{WIDEST_CAPTION, label};
use crate::explain::graph::Graph;
use crate::game::{Game, brief};
use crate::tui::draw::{Canvas, span};
use crate::tui::text::{clip, clip_line};

struct WorldBox {
    title: Line<'static>,
    members: Vec<usize>,
}

/// Returns the cells of each world's first label; none for one that found no room.
pub fn draw(
    canvas: &mut Canvas,
    graph: &Graph,
    captions: &[String],
    game: &Game,
    selected: usize,
) -> Vec<Rect> {
    let theme = canvas.theme;
    let mut labels: Vec<Line> =
        graph.vertices.iter().enumerate().map(|(index, it)| label(index, it, theme)).collect();
    for (label, caption) in labels.iter_mut().zip(captions) {
        label.push_span(span(clip(caption, WIDEST_CAPTION) + " ", theme.dimmed));
    }
    let step = labels.iter().map(Line::width).max().unwrap_or(1);
    let (groups, mut drawn) = (groups(graph, game, canvas), vec![Rect::ZERO; labels.len()]);
    let (mut x, mut y, mut shelf) = (0, 0, 0);
    for (count, group) in groups.iter().enumerate() {
        let columns = (canvas.width().saturating_sub(2) / step).clamp(1, group.members.len());
        let width = ((columns * step).max(group.title.width()) + 2).min(canvas.width());
        let height = group.members.len().div_ceil(columns) + 2;
        if x + width > canvas.width() {
            (x, y, shelf) = (0, y + shelf, 0);
        }
        if y + height > canvas.height() && count > 0 {
            let more = format!("and {} more; z shows them", groups.len() - count);
            canvas.put(
                0,
                (y + shelf).min(canvas.height().saturating_sub(1)),
                span(more, theme.dimmed).into(),
            );
            break;
        }
        let corner = (canvas.area.x + x as u16, canvas.area.y + y as u16);
        let area =
            Rect::new(corner.0, corner.1, width as u16, height as u16).intersection(canvas.area);
        Block::bordered()
            .border_type(BorderType::Rounded)
            .border_style(theme.border)
            .render(area, canvas.buffer);
        canvas.put(x + 1, y, clip_line(group.title.clone(), width.saturating_sub(2)));
        for (place, &member) in group.members.iter().enumerate() {
            let area = canvas.put(
                x + 1 + place % columns * step,
                y + 1 + place / columns,
                labels[member].clone(),
            );
            if member == selected {
                canvas.select(area);
            }
            if drawn[member].is_empty() {
                drawn[member] = area;
            }
        }
        (x, shelf) = (x + width + 1, shelf.max(height));
    }
    drawn
}

/// The classes of the actual world first, then what dropped out, and then the other classes.
fn groups(graph: &Graph, game: &Game, canvas: &Canvas) -> Vec<WorldBox> {
    let theme = canvas.theme;
    let live = graph.classes.iter().filter(|class| !class.dropped);
    let mut classes = brief::by_role(live.map(|class| (class.role, &class.members)));
    classes.sort_by_key(|(_, members)| members[0]);
    let group = |(roles, members): &(Vec<usize>, &Vec<usize>)| {
        let index = game.knowers().iter().position(|&it| it == roles[0]);
        let size = index
            .map(|it| &graph.class_sizes[it])
            .filter(|it| members[0] == 0 && it.exceeds(members.len()));
        let part = size.map(|size| format!("{} of {size} ", members.len())).unwrap_or_default();
        let name = span(format!(" {} ", brief::roles(game, roles)), theme.role(roles[0]));
        WorldBox { title: vec![name, span(part, theme.dimmed)].into(), members: members.to_vec() }
    };
    let mut groups: Vec<WorldBox> = classes.iter().map(group).collect();
    let own = groups.iter().take_while(|group| group.members[0] == 0).count();
    let is_placed = |index: &usize| classes.iter().any(|(_, members)| members.contains(index));
    let (dropped, alone): (Vec<_>, Vec<_>) = (0..graph.vertices.len())
        .filter(|it| !is_placed(it))
        .partition(|&it| graph.vertices[it].dropped);
    let whole = if graph.dropped.exceeds(dropped.len()) {
        format!("{} dropped out, such as", graph.dropped)
    } else {
        "dropped out".into()
    };
    for (title, members) in [(whole, dropped), ("in no doubt".into(), alone)] {
        if !members.is_empty() {
            groups.insert(
                own,
                WorldBox { title: span(format!(" {title} "), theme.dimmed).into(), members },
            );
        }
    }
    groups
}
