//! The Worlds pane: the worlds around the actual one as a graph.

mod groups;
mod layout;
mod picture;

use std::collections::BTreeSet;

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use num_bigint::BigUint;
use ratatui::layout::{Position as Cell, Rect};
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::game_pane::{GamePane, Topic};
use crate::control::Control;
use crate::error::Result;
use crate::explain::graph::{Graph, Link};
use crate::game::{Game, Observer, Position, Term, brief};
use crate::tui::actions::{Action, hint};
use crate::tui::component::Request;
use crate::tui::draw::{Canvas, span};
use crate::tui::perspective::{Changed, Lazy, Perspective};
use crate::tui::text::wrap_line;
use crate::tui::{Hint, Key};
use crate::wording::{counted, grouped, short_list};
use picture::Picture;

/// A larger model shows only the actual world's neighbourhood.
const MOST_WORLDS: usize = 32;
const NEIGHBOURHOOD: usize = 14;
/// Worlds with longer labels are numbered instead, and a few of them get their facts as captions.
const WIDEST_LABEL: usize = 16;
const MOST_CAPTIONS: usize = 10;
/// A class of this many is drawn as a group.
const LEAST_GROUP: usize = 4;
const MOST_ROWS: usize = 12;
/// Of the words on the selected world, which stand beside the picture if there is room.
const WORDS_WIDTH: usize = 42;
const WIDE: usize = 100;

struct Placed {
    graph: Graph,
    histories: BigUint,
    captions: Vec<String>,
    links: Vec<Link>,
    points: Vec<layout::Coordinates>,
    capacity: usize,
    /// Whether to draw boxes rather than links.
    is_grouped: bool,
}

#[derive(Default)]
pub struct WorldsPane {
    placed: Lazy<Placed>,
    selected: usize,
    /// The cells of each world's label.
    drawn: Vec<Rect>,
}

fn place(at: &Position, control: &Control) -> Result<Placed> {
    let linked = at.possible(Observer::Common, control)?;
    let size = linked.size();
    let limit = if size.exceeds(MOST_WORLDS) { NEIGHBOURHOOD } else { MOST_WORLDS };
    let mut graph = Graph::of(at, limit, control)?;
    let live = graph.vertices.iter().filter(|vertex| !vertex.dropped).count();
    let is_summed = graph.sum_up_the_fallen();
    let has_group = graph.classes.iter().any(|class| class.members.len() >= LEAST_GROUP);
    let (mut captions, is_roomy) = (Vec::new(), graph.vertices.len() <= MOST_CAPTIONS);
    if graph.vertices.iter().any(|vertex| vertex.label.width() > WIDEST_LABEL) {
        for (index, vertex) in graph.vertices.iter_mut().enumerate() {
            vertex.label = format!("w{}", index + 1);
            captions.extend(is_roomy.then(|| caption(&vertex.facts, at.game())));
        }
    }
    let links = layout::essential(graph.links(), graph.vertices.len());
    let labels: Vec<&str> = graph.vertices.iter().map(|vertex| vertex.label.as_str()).collect();
    let (points, capacity) = layout::place(&labels, &links);
    let is_grouped = is_summed || has_group || graph.worlds.exceeds(live);
    Ok(Placed {
        histories: linked.histories(),
        graph,
        captions,
        links,
        points,
        capacity,
        is_grouped,
    })
}

/// The shortest first, since a caption may be cut.
fn caption(facts: &[Term], game: &Game) -> String {
    let mut facts: Vec<_> = facts.iter().map(|&fact| game.show(fact)).collect();
    facts.sort_by_key(|fact| fact.width());
    facts.join(" ")
}

/// Each role's first letter if that tells them apart, and else its number.
fn initials(game: &Game) -> Vec<String> {
    let roles = 0..game.roles().len();
    let letter = |role| game.show_role(role).chars().take(1).collect::<String>();
    let letters: BTreeSet<_> = game.knowers().iter().copied().map(letter).collect();
    match letters.len() == game.knowers().len() {
        true => roles.map(letter).collect(),
        false => roles.map(|role| (role + 1).to_string()).collect(),
    }
}

impl WorldsPane {
    fn placed(&self, view: &Perspective) -> Option<&Result<Placed>> {
        view.demand(&self.placed, "linking worlds", place)
    }

    /// The nearest world in a direction, those straight ahead first.
    fn towards(&self, (dx, dy): (i32, i32)) -> Option<usize> {
        let centre = |area: &Rect| (i32::from(area.x + area.width / 2), 3 * i32::from(area.y));
        let from = centre(self.drawn.get(self.selected)?);
        let cost = |(index, area): (usize, &Rect)| {
            let (x, y) = (centre(area).0 - from.0, centre(area).1 - from.1);
            let (ahead, aside) = (x * dx + y * dy, (x * dy + y * dx).abs());
            (ahead > 0 && !area.is_empty()).then_some((ahead + 2 * aside, index))
        };
        self.drawn.iter().enumerate().filter_map(cost).min().map(|(_, index)| index)
    }

    /// The selected world in words, with the legend of the links.
    fn describe(&self, canvas: &mut Canvas, placed: &Placed, at: &Position, initials: &[String]) {
        let (game, graph, theme) = (at.game(), &placed.graph, canvas.theme);
        let Some(vertex) = graph.vertices.get(self.selected) else { return };
        let standing = match vertex.dropped {
            true => "dropped out at this step".into(),
            false if self.selected == 0 => "the actual world".into(),
            false => format!("{} from the actual world", counted(vertex.distance, "link")),
        };
        let name = span(format!("{}  ", vertex.label), theme.heading);
        canvas.line(Line::from(vec![name, span(standing, theme.dimmed)]));
        let is_whole =
            !graph.worlds.exceeds(graph.vertices.iter().filter(|it| !it.dropped).count());
        let mut doubts = Vec::new();
        for (&role, class_size) in game.knowers().iter().zip(&graph.class_sizes) {
            let class = graph.classes.iter().find(|class| {
                class.role == role
                    && class.dropped == vertex.dropped
                    && class.members.contains(&self.selected)
            });
            let others =
                class.iter().flat_map(|class| &class.members).filter(|&&it| it != self.selected);
            let others: Vec<_> = others.map(|&other| graph.vertices[other].label.clone()).collect();
            let (verb, object) = match others.len() {
                shown if self.selected == 0 && class_size.exceeds(shown + 1) => {
                    let noun = format!("other {}", class_size.noun);
                    ("cannot rule out", counted(&class_size.count - 1u8, &noun))
                }
                0 if vertex.dropped || !(is_whole || self.selected == 0) => ("", String::new()),
                0 => ("can rule out", "all others".to_owned()),
                _ if vertex.dropped => ("could not rule out", short_list(others)),
                _ if is_whole || self.selected == 0 => ("cannot rule out", short_list(others)),
                _ => ("cannot rule out at least", short_list(others)),
            };
            doubts.extend((!verb.is_empty()).then_some((role, (verb, object))));
        }
        for (roles, (verb, object)) in
            brief::by_role(doubts).into_iter().take(canvas.height().saturating_sub(2).max(3))
        {
            let marks: String = roles.iter().take(3).map(|&role| initials[role].as_str()).collect();
            let mark = if placed.is_grouped { String::new() } else { format!("─{marks}─ ") };
            let mut line =
                Line::from(span(mark + &brief::roles(game, &roles), theme.role(roles[0])));
            line.extend([span(format!(" {verb} "), theme.dimmed), span(object, theme.text)]);
            wrap_line(line, canvas.width(), 4).into_iter().for_each(|line| canvas.line(line));
        }
        canvas.take_rows(usize::from(canvas.height() > 4));
        let [contrast, ..] = brief::contrast(game, &vertex.history, &at.history());
        let actual = || brief::history_beside(game, &vertex.history, &at.history());
        canvas.paragraph(&if contrast.is_empty() { actual() } else { contrast }, theme.text);
        if vertex.histories > 1u8.into() {
            canvas.paragraph(
                &format!("one of {} histories", grouped(&vertex.histories)),
                theme.dimmed,
            );
        }
        let facts: Vec<_> = vertex.facts.iter().take(50).map(|&fact| game.show(fact)).collect();
        canvas.paragraph(&facts.join(" "), theme.dimmed);
    }
}

impl GamePane for WorldsPane {
    const IS_ALL_SEEING: bool = true;

    fn has_content(&self, at: &Position) -> bool {
        !at.game().has_perfect_information()
    }

    fn reset(&mut self, _: Changed, _: &Position, _: &mut Perspective) {
        *self = WorldsPane::default();
    }

    fn key(&mut self, key: Key, _: &Position, _: &mut Perspective) -> bool {
        let direction = match key.code {
            KeyCode::Left => (-1, 0),
            KeyCode::Right => (1, 0),
            KeyCode::Up => (0, -1),
            KeyCode::Down => (0, 1),
            _ => return false,
        };
        self.selected = self.towards(direction).unwrap_or(self.selected);
        true
    }

    fn mouse(&mut self, event: MouseEvent, at: &Position, view: &mut Perspective) {
        let hit =
            self.drawn.iter().position(|area| area.contains(Cell::new(event.column, event.row)));
        if let Some(hit) = hit.filter(|_| matches!(event.kind, MouseEventKind::Down(_)))
            && std::mem::replace(&mut self.selected, hit) == hit
        {
            self.enter(at, view);
        }
    }

    fn awaits_line(&self, _: Option<Action>, view: &Perspective) -> bool {
        self.placed(view).is_none()
    }

    fn enter(&mut self, _: &Position, view: &mut Perspective) {
        match self.placed.ready().and_then(|placed| placed.graph.vertices.get(self.selected)) {
            Some(_) if self.selected == 0 => view.request(Request::PlayOn),
            Some(vertex) => view.visit(vertex.history.clone()),
            None => {}
        }
    }

    fn topic(&self, _: &Position, _: &Perspective) -> Option<Topic> {
        let graph = &self.placed.ready()?.graph;
        if let Some(vertex) = graph.vertices.get(self.selected).filter(|vertex| vertex.dropped) {
            return Some(Topic::Fallen(Some(vertex.history.clone())));
        }
        let links_both =
            |members: &[usize]| members.contains(&0) && members.contains(&self.selected);
        let class = graph.classes.iter().find(|it| !it.dropped && links_both(&it.members))?;
        Some(Topic::History(class.role, graph.vertices[self.selected].history.clone()))
    }

    fn title(&self, _: &Position, view: &Perspective) -> String {
        let Some(Ok(Placed { graph, histories, .. })) = self.placed(view) else {
            return String::new();
        };
        let mut title = graph.worlds.to_string();
        if *histories != graph.worlds.count {
            title = format!("{} in {title}", counted(histories, "history"));
        }
        let shown = graph.vertices.iter().filter(|vertex| !vertex.dropped).count();
        if graph.worlds.exceeds(shown) {
            title += &format!(", the nearest {shown} shown");
        }
        if graph.dropped.exceeds(0) {
            title += &format!(
                ", {} dropped out",
                if *histories == graph.worlds.count {
                    grouped(&graph.dropped.count)
                } else {
                    graph.dropped.to_string()
                }
            );
        }
        title
    }

    fn height(&self, width: usize, at: &Position, view: &Perspective) -> usize {
        let Some(Ok(placed)) = self.placed(view) else { return MOST_ROWS };
        let words = 4 + at.game().knowers().len().min(4);
        let picture = match placed.is_grouped {
            true => MOST_ROWS,
            false => (1 + 2 * placed.capacity).min(MOST_ROWS),
        };
        if width >= WIDE { picture.max(words) } else { picture + words }
    }

    fn hints(&self, at: &Position, _: &Perspective) -> Vec<Hint> {
        let mut hints = vec![Hint::new("←↑↓→", "select")];
        hints.extend((self.selected > 0).then(|| hint(Action::Enter, "make it actual")));
        hints.push(hint(Action::Why, "why"));
        if !at.is_terminal() {
            hints.extend((self.selected == 0).then(|| hint(Action::Enter, "play on")));
            hints.push(hint(Action::PlayRandom, "random step"));
        }
        hints.push(hint(Action::Back, "back"));
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, view: &Perspective) -> Option<Cell> {
        canvas.available(self.placed(view))?;
        let (placed, initials) = (self.placed.ready()?, initials(at.game()));
        let area = match canvas.width() >= WIDE {
            true => canvas.take_columns(canvas.width() - WORDS_WIDTH),
            false => canvas.take_rows(canvas.height() - (canvas.height() / 3).min(6)),
        };
        let picture = Picture {
            vertices: &placed.graph.vertices,
            captions: &placed.captions,
            points: &placed.points,
            capacity: placed.capacity,
            links: &placed.links,
            initials: &initials,
            selected: self.selected,
        };
        let part = &mut canvas.part(Rect { width: area.width.saturating_sub(2), ..area });
        let linked = if placed.is_grouped { None } else { picture.draw(part) };
        self.drawn = linked.unwrap_or_else(|| {
            groups::draw(part, &placed.graph, &placed.captions, at.game(), self.selected)
        });
        self.describe(canvas, placed, at, &initials);
        None
    }
}
