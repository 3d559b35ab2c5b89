//! The Histories pane: for each role, the histories that it cannot tell from the actual one.
//!
//! There may be more than can ever be listed, so a row is worked out only when it is about to show:
//! first its words, and then its probability, which may take longer.

use std::cell::{Cell as Memo, RefCell};
use std::sync::Arc;

use crossterm::event::{KeyCode, MouseEvent};
use num_bigint::BigUint;
use ratatui::buffer::Buffer;
use ratatui::layout::Position as Cell;
use ratatui::text::Line;
use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::game_pane::{GamePane, Topic};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain::as_role::Unseen;
use crate::game::{self, JointMove, Position, Role, brief};
use crate::tui::actions::{self, Action, hint};
use crate::tui::component::Request;
use crate::tui::draw::{Band, Canvas, Delta, Grid, span};
use crate::tui::job::Job;
use crate::tui::perspective::{Changed, Lazy, Perspective};
use crate::tui::text::{clip, clip_around_difference};
use crate::tui::{Hint, Key, Pane, Theme};
use crate::wording::grouped;

/// More rows than anyone can scroll through, and still safe to add to.
const MOST_ROWS: usize = usize::MAX / 4;
/// More differences than fit on a row.
const MOST_DIFFERENCES: usize = 40;
/// A name is not cut shorter than this.
const LEAST_CUT: usize = 8;
/// Two roles' lists are compared, to share a band, if they are no longer than this.
const MOST_COMPARED: usize = 512;
/// A longer list begins right after the actual history, where the others differ least from it.
const MOST_FROM_THE_START: u8 = 64;
/// With more bands than this, the actual history is not repeated in each.
const MOST_WITH_ACTUAL: usize = 2;

/// The histories that some roles cannot rule out.
#[derive(Clone)]
struct SharedClass {
    roles: Vec<Role>,
    histories: game::Histories,
    /// The alternatives, and after them the actual history if it is listed.
    len: usize,
    /// For a seated role, none of whose histories is marked as the actual one.
    unseen: Option<Arc<Unseen>>,
}

/// A band, and a row in it.
type Address = (usize, usize);

struct Alternative {
    /// The longest form first. Empty for the actual history.
    contrast: [String; 3],
    /// How its state differs.
    facts: Vec<(Delta, String)>,
}

#[derive(Default)]
pub struct HistoriesPane {
    classes: Lazy<Vec<SharedClass>>,
    rows: Fetched<Alternative>,
    odds: Fetched<String>,
    grid: Grid,
    /// A role to put the cursor on once the classes are there.
    sought: Option<Role>,
    /// Keeps the layout still while the next result is awaited.
    height: Memo<usize>,
}

/// Values for the rows, each worked out on a worker when it is first missed.
struct Fetched<T> {
    values: FxHashMap<Address, T>,
    job: Option<Job<Vec<(Address, T)>>>,
    failure: Option<Error>,
}

impl<T> Default for Fetched<T> {
    fn default() -> Self {
        Fetched { values: FxHashMap::default(), job: None, failure: None }
    }
}

impl<T: Send + 'static> Fetched<T> {
    fn fetch(
        &mut self,
        addresses: &[Address],
        view: &Perspective,
        work: impl Fn(Address, &Control) -> Result<T> + Send + 'static,
    ) {
        self.take_in(view);
        let missing: Vec<Address> =
            addresses.iter().filter(|it| !self.values.contains_key(it)).copied().collect();
        if self.job.is_none() && self.failure.is_none() && !missing.is_empty() {
            self.job = Some(view.worker.start("listing histories", move |control| {
                let value =
                    |address| control.check().and_then(|()| Ok((address, work(address, control)?)));
                missing.into_iter().map(value).collect()
            }));
            self.take_in(view);
        }
    }

    fn take_in(&mut self, view: &Perspective) {
        match view.worker.take(&mut self.job) {
            Some(Ok(values)) => self.values.extend(values),
            Some(Err(error)) => self.failure = Some(error),
            None => {}
        }
    }
}

impl SharedClass {
    fn is_certain(&self) -> bool {
        *self.histories.count() == 1u8.into()
    }

    /// The place of a row's history in the list.
    fn index(&self, row: usize) -> BigUint {
        let (row, actual) = (BigUint::from(row), self.histories.actual());
        let count = self.histories.count();
        match row {
            _ if self.unseen.is_some() => row,
            _ if *count > MOST_FROM_THE_START.into() => (actual + row + 1u8) % count,
            _ if &row + 1u8 == *count => actual.clone(),
            _ if row < *actual => row,
            _ => row + 1u8,
        }
    }

    fn alternative(&self, row: usize, at: &Position) -> Alternative {
        let (game, history, actual) =
            (at.game(), self.histories.get(&self.index(row)), at.history());
        if let Some(unseen) = &self.unseen {
            let facts = unseen.facts(&history.state).into_iter().take(MOST_DIFFERENCES);
            return Alternative {
                contrast: [Unseen::moves, Unseen::few_moves, Unseen::few_moves]
                    .map(|form| form(unseen, game, &history.moves)),
                facts: facts.map(|fact| (Delta::Kept, game.show(fact))).collect(),
            };
        }
        let facts = Delta::between(at.state(), &history.state).into_iter();
        let facts = facts.take_while(|it| it.0 != Delta::Kept).take(MOST_DIFFERENCES);
        Alternative {
            contrast: brief::contrast(game, &history.moves, &actual),
            facts: facts.map(|(delta, fact)| (delta, game.show(fact))).collect(),
        }
    }
}

/// Roles with the same histories share a class. Those that are in no doubt come last.
fn classes(at: &Position, knower: Option<Role>, control: &Control) -> Result<Vec<SharedClass>> {
    let knowers = if knower.is_some() { knower.as_slice() } else { at.game().knowers() };
    let lists =
        knowers.iter().map(|&role| at.histories(role, control)).collect::<Result<Vec<_>>>()?;
    let members = |(index, list): (usize, &game::Histories)| {
        let has_twin = lists.iter().filter(|it| it.count() == list.count()).count() > 1;
        let count =
            usize::try_from(list.count()).ok().filter(|&it| has_twin && it <= MOST_COMPARED);
        let all = count.map(|count| (0..count).map(|it| list.get(&it.into()).moves).collect());
        (index, all.ok_or(index))
    };
    type Compared = std::result::Result<rustc_hash::FxHashSet<Vec<JointMove>>, usize>;
    let groups: Vec<(Vec<usize>, Compared)> = brief::by_role(lists.iter().enumerate().map(members));
    let class = |(indices, _): &(Vec<usize>, _)| {
        let histories = lists[indices[0]].clone();
        let count = usize::try_from(histories.count()).map_or(MOST_ROWS, |it| it.min(MOST_ROWS));
        let len = if groups.len() <= MOST_WITH_ACTUAL { count } else { (count - 1).max(1) };
        SharedClass {
            roles: indices.iter().map(|&it| knowers[it]).collect(),
            unseen: knower.map(|_| Arc::new(Unseen::of(&histories))),
            histories,
            len,
        }
    };
    let mut classes: Vec<SharedClass> = groups.iter().map(class).collect();
    classes.sort_by_key(SharedClass::is_certain);
    Ok(classes)
}

impl HistoriesPane {
    fn classes(&self, view: &Perspective) -> Option<&Result<Vec<SharedClass>>> {
        let knower = view.knower();
        view.demand_at_rest(&self.classes, "counting histories", move |at, it| {
            classes(at, knower, it)
        })
    }

    fn lens(&self, view: &Perspective) -> Vec<usize> {
        self.classes(view).into_iter().flatten().flatten().map(|class| class.len).collect()
    }

    fn selected(&self, view: &Perspective) -> Option<(Role, Vec<JointMove>)> {
        let class =
            self.classes.ready()?.get(self.grid.band).filter(|it| self.grid.index < it.len)?;
        let role = view.found.filter(|it| class.roles.contains(it)).unwrap_or(class.roles[0]);
        Some((role, class.histories.get(&class.index(self.grid.index)).moves))
    }

    /// The moves get the room first, and the facts what is left. All rows of a band that are `shown`
    /// write their moves in one form.
    fn line(
        &self,
        address: Address,
        shown: &[Address],
        width: usize,
        theme: &Theme,
    ) -> Line<'static> {
        let Some(row) = self.rows.values.get(&address) else {
            return span("…", theme.dimmed).into();
        };
        let odds = self.odds.values.get(&address).map_or(String::new(), |odds| format!("{odds}  "));
        let room = width.saturating_sub(odds.width());
        let mut line = Line::from(span(odds, theme.dimmed));
        if row.contrast[0].is_empty() {
            line.push_span(span("● the actual history", theme.accent));
            return line;
        }
        let same =
            row.facts.is_empty() && self.classes.ready().is_some_and(|it| it[0].unseen.is_none());
        let same = same.then(|| Line::from(span("same state", theme.dimmed)));
        let facts: Vec<_> =
            row.facts.iter().map(|(delta, fact)| delta.mark(fact, theme)).chain(same).collect();
        let first = facts.first().map_or(0, |fact| fact.width() + 4);
        let band = || {
            shown.iter().filter(|it| it.0 == address.0).filter_map(|it| self.rows.values.get(it))
        };
        let fitting = |room: usize| {
            let fits = |row: &Alternative, form: usize| row.contrast[form].width() <= room;
            let shared = (0..2).find(|&form| band().all(|it| fits(it, form))).unwrap_or(2);
            fits(row, shared).then(|| row.contrast[shared].clone())
        };
        let moves =
            fitting(room.saturating_sub(first)).or_else(|| fitting(room)).unwrap_or_else(|| {
                let beside = [address.1.wrapping_sub(1), address.1 + 1]
                    .map(|it| self.rows.values.get(&(address.0, it)));
                let beside =
                    beside.iter().flatten().map(|it| &*it.contrast[2]).find(|it| !it.is_empty());
                clip_around_difference(&row.contrast[2], beside.unwrap_or_default(), room)
            });
        let mut room = room.saturating_sub(moves.width() + 1);
        line.extend([span(moves, theme.text)].into_iter().chain((room > 0).then(|| " ".into())));
        // Half a fact would say nothing.
        let last = facts.len().saturating_sub(1);
        for (index, fact) in facts.into_iter().enumerate() {
            let has_room = fact.width() + 1 + if index < last { 2 } else { 0 } <= room;
            if !has_room {
                line.extend((room >= 2).then(|| span(" …", theme.dimmed)));
                break;
            }
            room -= fact.width() + 1;
            line.extend([" ".into()].into_iter().chain(fact));
        }
        line
    }
}

impl GamePane for HistoriesPane {
    fn has_content(&self, at: &Position) -> bool {
        !at.game().has_perfect_information()
    }

    fn hear(&mut self, request: &Request, _: &mut Perspective) {
        if let Request::FindRole(role) = request {
            self.sought = Some(*role);
        }
    }

    fn reset(&mut self, _: Changed, _: &Position, view: &mut Perspective) {
        (self.classes, self.rows, self.odds) = Default::default();
        self.sought = view.found;
        self.grid.rewind();
    }

    fn poll(&mut self, _: &Position, view: &mut Perspective) {
        self.rows.take_in(view);
        self.odds.take_in(view);
        if view.is_travelling() {
            self.classes.abandon();
            self.odds.job = None;
        }
    }

    fn key(&mut self, key: Key, _: &Position, view: &mut Perspective) -> bool {
        let lens = self.lens(view);
        match key.code {
            KeyCode::Left | KeyCode::Right => {
                self.grid.change_band(key.code == KeyCode::Right, &lens);
                true
            }
            code => self.grid.key(code, &lens),
        }
    }

    fn mouse(&mut self, event: MouseEvent, at: &Position, view: &mut Perspective) {
        if self.grid.mouse(event, &self.lens(view)) == Some(true) {
            self.enter(at, view);
        }
    }

    fn awaits_line(&self, _: Option<Action>, view: &Perspective) -> bool {
        self.classes(view).is_none()
    }

    fn enter(&mut self, at: &Position, view: &mut Perspective) {
        match self.selected(view) {
            _ if view.refuses() => {}
            Some((_, moves)) if moves == at.history() => {
                view.say("this is the actual history already")
            }
            Some((_, moves)) => view.visit(moves),
            None => {}
        }
    }

    fn topic(&self, _: &Position, view: &Perspective) -> Option<Topic> {
        self.selected(view).map(|(role, moves)| Topic::History(role, moves))
    }

    fn title(&self, _: &Position, _: &Perspective) -> String {
        match self.odds.failure {
            None => "not ruled out, with odds under random play".into(),
            Some(Error::Limit { .. }) => "not ruled out; the odds are not available".into(),
            Some(_) => format!("not ruled out; {} works out the odds", actions::key(Action::Retry)),
        }
    }

    fn height(&self, _: usize, _: &Position, view: &Perspective) -> usize {
        match self.classes(view) {
            Some(Ok(classes)) => self.height.set(classes.iter().map(|it| it.len.min(100)).sum()),
            Some(Err(_)) => self.height.set(2),
            None => {}
        }
        self.height.get()
    }

    fn hints(&self, _: &Position, view: &Perspective) -> Vec<Hint> {
        if view.is_seated() {
            return vec![Hint::new("↑↓", "history"), hint(Action::Why, "why")];
        }
        let mut hints = vec![Hint::new("↑↓", "history"), Hint::new("←→", "role")];
        let row = self.rows.values.get(&(self.grid.band, self.grid.index));
        let is_other = row.is_some_and(|row| !row.contrast[0].is_empty());
        hints.extend(is_other.then(|| hint(Action::Enter, "make it actual")));
        hints.extend([hint(Action::Why, "why"), hint(Action::Show(Pane::Worlds), "graph")]);
        hints.extend(
            view.timeline().across(false).map(|_| hint(Action::PreviousBranch, "other branch")),
        );
        hints
    }

    fn draw(&mut self, canvas: &mut Canvas, at: &Position, view: &Perspective) -> Option<Cell> {
        let (game, theme) = (at.game(), canvas.theme);
        if game.has_perfect_information() {
            let text = "Every role sees every move, so there is only the actual history.";
            canvas.paragraph(text, theme.dimmed);
            return None;
        }
        let classes = canvas.available(self.classes(view))?.clone();
        if let Some(role) = self.sought.take() {
            self.grid.band = classes.iter().position(|it| it.roles.contains(&role)).unwrap_or(0);
        }
        let name = |class: &SharedClass| match class.roles.len() {
            _ if class.is_certain() => String::new(),
            count if count > 1 && count == game.knowers().len() => "each".into(),
            _ => brief::few_roles(game, &class.roles),
        };
        let count = |class: &SharedClass| {
            let count = grouped(class.histories.count());
            if class.is_certain() { String::new() } else { format!("({count})") }
        };
        let (names, counts): (Vec<_>, Vec<_>) =
            classes.iter().map(|it| (name(it), count(it))).unzip();
        let widest = |texts: &[String]| texts.iter().map(|text| text.width()).max().unwrap_or(0);
        let (margin, count_width) = (canvas.width() / 3, widest(&counts));
        let name_width = widest(&names).min(margin.saturating_sub(count_width + 1));
        // A count is never cut short: one that is too long for the margin gets a line.
        let fits = name_width >= widest(&names).min(LEAST_CUT);
        if let Some((name, count)) = names.iter().zip(&counts).nth(self.grid.band).filter(|_| !fits)
        {
            canvas.paragraph(&format!("{name} {count}"), theme.heading);
        }
        let band = |((class, name), count): ((&SharedClass, &String), &String)| {
            let label = if fits && !class.is_certain() {
                format!("{:name_width$} {count:>count_width$}", clip(name, name_width))
            } else {
                name.clone()
            };
            Band::new(label, Some(class.roles[0]), class.len, |_| usize::MAX)
        };
        let bands: Vec<_> = classes.iter().zip(&names).zip(&counts).map(band).collect();

        let (addresses, mut scratch) = (RefCell::new(Vec::new()), Buffer::empty(canvas.area));
        let area = canvas.area;
        self.grid.clone().draw(
            &mut Canvas { buffer: &mut scratch, ..canvas.part(area) },
            &bands,
            |band, row, _| {
                addresses.borrow_mut().extend((!classes[band].is_certain()).then_some((band, row)));
                Line::default()
            },
        );
        let mut addresses = addresses.into_inner();
        addresses.sort_unstable();
        addresses.dedup();
        let (listed, here) = (classes.clone(), at.clone());
        self.rows.fetch(&addresses, view, move |(band, row), _| {
            Ok::<_, Error>(listed[band].alternative(row, &here))
        });
        if let Some(patience) = view.patience().filter(|_| !view.is_travelling()) {
            let listed = classes.clone();
            self.odds.fetch(&addresses, view, move |(band, row), control| {
                let work = || listed[band].histories.probability(&listed[band].index(row), control);
                Ok(brief::odds(&patience.with("Weighing", control, work)?))
            });
        }
        let mut grid = std::mem::take(&mut self.grid);
        grid.draw(canvas, &bands, |band, row, width| match &classes[band] {
            class if class.is_certain() => {
                span(format!("● no doubt for {}", brief::roles(game, &class.roles)), theme.dimmed)
                    .into()
            }
            _ => self.line((band, row), &addresses, width, theme),
        });
        self.grid = grid;
        None
    }
}
