//! The lines of an explanation that show, and those that are folded away.

use ratatui::text::Line;

use crate::explain::{Node, Tree};
use crate::syntax::Span;
use crate::tui::Theme;
use crate::tui::draw::{self, ListRow, span};

/// Deeper lines are indented no further.
const DEEPEST: usize = 16;

pub struct OutlineLine {
    pub node: Node,
    depth: usize,
    /// The lines below it while it is folded; empty until they are evaluated.
    folded: Option<Vec<OutlineLine>>,
}

#[derive(Default)]
pub struct Outline {
    pub items: Vec<OutlineLine>,
}

impl Outline {
    /// Puts trees below a line, or at the top.
    pub fn graft(&mut self, parent: Option<usize>, trees: Vec<Tree>) {
        let mut items = Vec::new();
        flatten(trees, parent.map_or(0, |index| self.items[index].depth + 1), &mut items);
        match parent {
            Some(index) => self.open(index, items),
            None => self.items = items,
        }
    }

    /// Folds or unfolds a line. Returns its node if what is below must be evaluated first.
    pub fn toggle(&mut self, index: usize) -> Option<Node> {
        let depth = self.items.get(index)?.depth;
        let below = self.items[index + 1..].iter().take_while(|item| item.depth > depth).count();
        match self.items[index].folded.as_mut().map(std::mem::take) {
            Some(kept) if kept.is_empty() => return Some(self.items[index].node.clone()),
            Some(kept) => self.open(index, kept),
            None if below == 0 => {}
            None => {
                self.items[index].folded =
                    Some(self.items.drain(index + 1..=index + below).collect())
            }
        }
        None
    }

    pub fn is_folded(&self, index: usize) -> bool {
        self.items.get(index).is_some_and(|item| item.folded.is_some())
    }

    pub fn is_open(&self, index: usize) -> bool {
        self.items.get(index + 1).is_some_and(|next| next.depth > self.items[index].depth)
    }

    pub fn parent(&self, index: usize) -> Option<usize> {
        let depth = self.items.get(index)?.depth;
        self.items[..index].iter().rposition(|item| item.depth < depth)
    }

    /// The place of a line, or else of the nearest line that it stands under, or else the first.
    pub fn place(&self, index: usize) -> Option<Span> {
        let lineage = std::iter::successors(Some(index), |&it| self.parent(it));
        lineage.chain(index..self.items.len()).find_map(|index| self.items.get(index)?.node.span)
    }

    pub fn height(&self, width: usize) -> usize {
        let rows = |item: &OutlineLine| {
            let room = width.saturating_sub(2 * item.depth.min(DEEPEST) + 5).max(1);
            item.node.text.chars().count().div_ceil(room)
        };
        self.items.iter().take(100).map(rows).sum()
    }

    pub fn row(&self, index: usize, theme: &Theme) -> ListRow {
        let OutlineLine { node, depth, .. } = &self.items[index];
        let indent = 2 * DEEPEST.min(*depth);
        let fold = if self.is_folded(index) { '▸' } else { ' ' };
        let mut line = Line::from(span(format!("{:indent$}{fold} ", ""), theme.accent));
        line.extend([draw::truth(node.holds, theme), span(" ", theme.text)]);
        line.push_span(span(&node.text, if *depth == 0 { theme.heading } else { theme.text }));
        ListRow { line, indent: indent + 4 }
    }

    fn open(&mut self, index: usize, below: Vec<OutlineLine>) {
        self.items[index].folded = None;
        self.items.splice(index + 1..index + 1, below);
    }
}

fn flatten(trees: Vec<Tree>, depth: usize, items: &mut Vec<OutlineLine>) {
    for Tree { node, children } in trees {
        let folded = (children.is_empty() && node.can_unfold()).then(Vec::new);
        items.push(OutlineLine { node, depth, folded });
        flatten(children, depth + 1, items);
    }
}
