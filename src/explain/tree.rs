//! An explanation as a tree that unfolds on demand.

use crate::control::Control;
use crate::error::Result;
use crate::game::JointMove;
use crate::syntax::Span;

/// One line of an explanation. Cheap to clone, `Send + Sync`.
#[derive(Clone)]
pub struct Node {
    /// In the file's notation, without control characters.
    pub text: String,
    /// `None` for a remark.
    pub holds: Option<bool>,
    /// The literal or rule that the line is about; never generated text.
    pub span: Option<Span>,
    /// The history that the line speaks of, if not the one that was asked about. It may be shorter.
    pub history: Option<Vec<JointMove>>,
}

impl Node {
    pub fn can_unfold(&self) -> bool {
        unimplemented!()
    }

    /// The lines below this one, each unfolded as far as its cause.
    pub fn unfold(&self, control: &Control) -> Result<Vec<Tree>> {
        unimplemented!()
    }
}

/// A line with what has been unfolded below it.
#[derive(Clone)]
pub struct Tree {
    pub node: Node,
    /// Empty for a leaf and for a folded line.
    pub children: Vec<Tree>,
}

impl Tree {
    /// Indented lines, each ending in a line break.
    pub fn text(&self, colour: bool) -> String {
        unimplemented!()
    }
}
