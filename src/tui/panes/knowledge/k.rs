//! K as the paper writes it: by role and common knowledge, with what this step added and removed.

use std::cell::Cell as Memo;
use std::sync::Arc;

use crossterm::event::MouseEvent;
use parking_lot::Mutex;
use ratatui::layout::Position as Cell;
use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use crate::control::Control;
use crate::error::Result;
use crate::game::{Known, Position, Role, brief};
use crate::syntax::Keyword;
use crate::timeline::NodeId;
use crate::tui::Key;
use crate::tui::draw::{self, Band, Canvas, Delta, Grid};
use crate::tui::panes::game_pane::{Selected, shares_rows};
use crate::tui::perspective::{Changed, Lazy, Perspective};

const MEANING: &str =
    "K is what the rules can ask: the known instances of each relation that stands under knows.";

/// Knowers that know the same, or none for common knowledge, with what is known.
type KnownBy = (Vec<Role>, Vec<(Delta, Known)>);

/// K at the nodes visited, so that stepping back is instant.
type KnownAtNodes = Mutex<FxHashMap<NodeId, Arc<Vec<Known>>>>;
const MOST_REMEMBERED: usize = 256;

#[derive(Default)]
pub struct K {
    remembered: Arc<KnownAtNodes>,
    groups: Lazy<Vec<KnownBy>>,
    grid: Grid,
    /// Keeps the layout still while the next result is awaited.
    height: Memo<usize>,
}

fn recall(
    remembered: &KnownAtNodes,
    node: NodeId,
    at: &Position,
    control: &Control,
) -> Result<Arc<Vec<Known>>> {
    if let Some(known) = remembered.lock().get(&node) {
        return Ok(known.clone());
    }
    let known = Arc::new(at.knowledge(control)?);
    let mut remembered = remembered.lock();
    if remembered.len() == MOST_REMEMBERED {
        remembered.clear();
    }
    remembered.insert(node, known.clone());
    Ok(known)
}

fn bands(groups: &[KnownBy], at: &Position) -> Vec<Band> {
    let band = |(roles, known): &KnownBy| {
        let label = if roles.is_empty() { "common".into() } else { brief::roles(at.game(), roles) };
        let width = |index: usize| brief::expr(at.game(), &known[index].1.atom).width() + 1;
        Band { empty: "nothing", ..Band::new(label, roles.first().copied(), known.len(), width) }
    };
    groups.iter().map(band).collect()
}

fn group(at: &Position, before: &[Known], now: &[Known]) -> Vec<KnownBy> {
    let all = Delta::between(before, now);
    let mut has_common = false;
    for literal in at.game().analysis().rules.iter().flat_map(|rule| &rule.body) {
        literal.walk(&mut |part| {
            has_common |= part.is_keyword(Keyword::Knows) && part.args.len() == 1
        });
    }
    let of = |role| all.iter().filter(|(_, known)| known.role == role).cloned().collect::<Vec<_>>();
    let atoms = |&role: &Role| {
        let atoms: Vec<_> =
            of(Some(role)).into_iter().map(|(delta, known)| (delta, known.atom)).collect();
        (role, (atoms, (!shares_rows(at.game())).then_some(role)))
    };
    let alike = brief::by_role(at.game().knowers().iter().map(atoms)).into_iter();
    let groups = alike.map(|(roles, _)| (roles.clone(), of(Some(roles[0]))));
    groups.chain(has_common.then(|| (Vec::new(), of(None)))).collect()
}

impl K {
    pub fn groups(&self, view: &Perspective) -> Option<&Result<Vec<KnownBy>>> {
        let (remembered, node) = (self.remembered.clone(), view.node());
        let parent = view.timeline().parent(node).unwrap_or(node);
        view.demand(&self.groups, "working out knowledge", move |at, control| {
            let now = recall(&remembered, node, at, control)?;
            let before = recall(&remembered, parent, at.parent().unwrap_or(at), control)?;
            Ok(group(at, &before, &now))
        })
    }

    fn lens(&self, view: &Perspective) -> Vec<usize> {
        self.groups(view).into_iter().flatten().flatten().map(|(_, known)| known.len()).collect()
    }

    pub fn reset(&mut self, change: Changed) {
        if change == Changed::Rules {
            self.remembered = Arc::default();
        }
        self.groups = Lazy::default();
        self.grid.rewind();
    }

    pub fn key(&mut self, key: Key, view: &Perspective) -> bool {
        self.grid.key(key.code, &self.lens(view))
    }

    pub fn mouse(&mut self, event: MouseEvent, view: &Perspective) {
        self.grid.mouse(event, &self.lens(view));
    }

    pub fn subject(&self, at: &Position) -> Option<Selected> {
        let (delta, known) = self.groups.ready()?.get(self.grid.band)?.1.get(self.grid.index)?;
        Some(Selected { formula: known.formula(at.game()), holds: Some(*delta != Delta::Removed) })
    }

    pub fn height(&self, width: usize, at: &Position, view: &Perspective) -> usize {
        match self.groups(view) {
            Some(Ok(groups)) => self.height.set(Grid::height(&bands(groups, at), width)),
            Some(Err(_)) => self.height.set(4),
            None => {}
        }
        self.height.get() + draw::paragraph(MEANING, width).len()
    }

    pub fn draw(&mut self, canvas: &mut Canvas, at: &Position, view: &Perspective) -> Option<Cell> {
        let theme = canvas.theme;
        canvas.paragraph(MEANING, theme.dimmed);
        if !at.game().uses_knowledge() {
            canvas.paragraph("No rule uses knows, so K is empty.", theme.dimmed);
            return None;
        }
        canvas.available(self.groups(view))?;
        let groups = self.groups.ready()?;
        self.grid.draw(canvas, &bands(groups, at), |band, index, _| {
            let (delta, known) = &groups[band].1[index];
            delta.mark(&brief::expr(at.game(), &known.atom), theme)
        });
        None
    }
}
