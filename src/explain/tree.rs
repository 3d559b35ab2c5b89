//! An explanation as a tree that unfolds on demand.

use std::collections::VecDeque;
use std::fmt::Write;
use std::sync::Arc;

use anstyle::{AnsiColor, Style};
use rustc_hash::FxHashSet;

use super::situation::Inquiry;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{JointMove, Role};
use crate::syntax::{Expr, Span};

/// Once a view has this many lines, no more are unfolded unasked.
const FIRST_VIEW: usize = 60;
/// The same, when a depth was asked for.
const DEEP_VIEW: usize = 10_000;

type Below = Arc<dyn Fn(&mut Inquiry) -> Result<Vec<Node>> + Send + Sync>;

/// One line of an explanation. Cheap to clone, `Send + Sync`.
#[derive(Clone, Default)]
pub struct Node {
    /// In the file's notation, without control characters.
    pub text: String,
    /// `None` for a remark.
    pub holds: Option<bool>,
    /// What `holds` speaks of, where that is one formula.
    pub formula: Option<Expr>,
    /// The literal or rule that the line is about; never generated text.
    pub span: Option<Span>,
    /// The rule that gives the formula, or that fails for want of it.
    pub rule: Option<Span>,
    /// The history that the line speaks of, if not the one that was asked about. It may be shorter.
    pub history: Option<Vec<JointMove>>,
    /// The joint move that `does` reads on this line; empty if there is none.
    pub does: JointMove,
    /// The role that cannot rule out `history`.
    pub doubter: Option<Role>,
    pub(super) below: Option<Below>,
    /// Whether the line leads to the cause, and so unfolds together with its parent.
    pub(super) leads_on: bool,
}

impl Node {
    pub fn can_unfold(&self) -> bool {
        self.below.is_some()
    }

    /// The lines below this one, each unfolded as far as its cause.
    pub fn unfold(&self, control: &Control) -> Result<Vec<Tree>> {
        Ok(self.clone().grow(&mut Inquiry::new(control), None)?.children)
    }

    /// This line with everything down to `depth` levels below it.
    pub fn to_depth(&self, depth: usize, control: &Control) -> Result<Tree> {
        self.clone().grow(&mut Inquiry::new(control), Some(depth))
    }

    /// Gives the line something to unfold into.
    pub(super) fn above(
        self,
        below: impl Fn(&mut Inquiry) -> Result<Vec<Node>> + Send + Sync + 'static,
    ) -> Node {
        Node { below: Some(Arc::new(below)), ..self }
    }

    pub(super) fn open(self, leads_on: bool) -> Node {
        Node { leads_on, ..self }
    }

    pub(super) fn lines_below(&self, inquiry: &mut Inquiry) -> Result<Vec<Node>> {
        inquiry.control.check()?;
        match self.below.as_ref().map_or(Ok(Vec::new()), |below| below(inquiry)) {
            // What is above still stands, so say where the explanation has to end.
            Err(error @ (Error::Invalid(_) | Error::Limit { .. })) => {
                let text = format!("no further explanation is available: {error}");
                Ok(vec![Node { text, history: self.history.clone(), ..Node::default() }])
            }
            lines => lines,
        }
    }

    /// Unfolds level by level: to `depth`, or else along the lines that lead to the cause.
    pub(super) fn grow(self, inquiry: &mut Inquiry, depth: Option<usize>) -> Result<Tree> {
        let most = if depth.is_some() { DEEP_VIEW } else { FIRST_VIEW };
        let mut lines = vec![(Tree::from(self), 0)];
        let mut waiting = VecDeque::from([(0, 0)]);
        let mut told = FxHashSet::default();
        while let Some((index, level)) = waiting.pop_front().filter(|_| lines.len() < most) {
            let node = &lines[index].0.node;
            let claim =
                node.formula.clone().map(|it| (it, node.history.clone(), node.does.clone()));
            if depth == Some(level) || claim.is_some_and(|claim| !told.insert(claim)) {
                continue;
            }
            for child in node.lines_below(inquiry)? {
                if child.can_unfold() && (child.leads_on || depth.is_some()) {
                    waiting.push_back((lines.len(), level + 1));
                }
                lines.push((Tree::from(child), index));
            }
        }
        loop {
            let (mut tree, parent) = lines.pop().expect("the root is the last to go");
            tree.children.reverse();
            match lines.get_mut(parent) {
                Some((above, _)) => above.children.push(tree),
                None => return Ok(tree),
            }
        }
    }
}

/// A line with what has been unfolded below it.
#[derive(Clone)]
pub struct Tree {
    pub node: Node,
    /// Empty for a leaf and for a folded line.
    pub children: Vec<Tree>,
}

impl From<Node> for Tree {
    fn from(node: Node) -> Tree {
        Tree { node, children: Vec::new() }
    }
}

impl Tree {
    pub fn is_folded(&self) -> bool {
        self.children.is_empty() && self.node.can_unfold()
    }

    /// Indented lines, each ending in a line break. A folded line ends in `▸`.
    pub fn text(&self, colour: bool) -> String {
        let mut text = String::new();
        self.write(&mut text, 0, colour);
        text
    }

    fn write(&self, text: &mut String, indent: usize, colour: bool) {
        let (mark, style) = match self.node.holds {
            Some(true) => ('✓', AnsiColor::Green.on_default()),
            Some(false) => ('✗', AnsiColor::Red.on_default()),
            None => ('·', Style::new()),
        };
        let style = if colour { style } else { Style::new() };
        let (line, more) = (&self.node.text, if self.is_folded() { " ▸" } else { "" });
        let _ = writeln!(text, "{:indent$}{style}{mark}{style:#} {line}{more}", "");
        for child in &self.children {
            child.write(text, indent + 2, colour);
        }
    }
}
