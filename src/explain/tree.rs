//! An explanation as a tree that unfolds on demand.

use std::fmt::Write;
use std::sync::Arc;

use anstyle::{AnsiColor, Style};

use super::cause::{Blame, Cause, Penalty};
use super::situation::Inquiry;
use super::view;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{JointMove, Role};
use crate::syntax::{Expr, Rule, Span};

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
    /// Whether the line unfolds even where the path ends at it.
    pub(super) opens_as_cause: bool,
    /// Whether it speaks of a fact that was in the state and is gone.
    pub(super) is_loss: bool,
    /// For a slip: a rule's index, and the rule as it may have been meant.
    pub(super) variant: Option<Arc<(usize, Rule)>>,
    pub(super) part: Standing,
    /// The step that the line speaks of, if it is an earlier one; 0 for the start.
    pub(super) step: Option<usize>,
    /// Whether the line speaks of a history that did not happen, without naming it.
    pub(super) is_elsewhere: bool,
    /// What the search for the cause pays to come here; `None` keeps it out.
    pub(super) toll: Option<Penalty>,
    pub(super) cause: Option<Cause>,
    /// The pieces that a first line is put together from: the formula as it is shown, what a rule
    /// needs, and which history a role cannot rule out.
    pub(super) subject: Option<String>,
    pub(super) demand: Option<Requirement>,
    pub(super) doubt: Option<String>,
}

/// What a line is to the one above it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Standing {
    #[default]
    Reason,
    /// One of several rules, values or steps, of which only the likeliest show at first.
    Alternative,
    /// A rule that does not give the formula above, but nearly.
    NearMiss,
    /// Worth knowing, but the line above stands without it.
    Aside,
}

/// `line 7 needs F`.
#[derive(Clone)]
pub(super) struct Requirement {
    pub rule: usize,
    pub text: String,
    /// Those of the rule's conditions that hold.
    pub held: Arc<[Expr]>,
}

/// A formula, and the history and joint move at which a line speaks of it.
pub(super) type Assertion = (Expr, Option<Vec<JointMove>>, JointMove);

impl Node {
    pub fn can_unfold(&self) -> bool {
        self.below.is_some()
    }

    /// The lines below this one, each unfolded as far as its cause.
    pub fn unfold(&self, control: &Control) -> Result<Vec<Tree>> {
        Ok(view::unfolded(self.clone(), &mut Inquiry::new(control), None)?.children)
    }

    /// This line with everything down to `depth` levels below it.
    pub fn to_depth(&self, depth: usize, control: &Control) -> Result<Tree> {
        view::unfolded(self.clone(), &mut Inquiry::new(control), Some(depth))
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

    pub(super) fn aside(self) -> Node {
        Node { part: Standing::Aside, ..self }
    }

    /// Lets an explanation end at this line.
    pub(super) fn because(self, kind: Blame, cost: Penalty, text: impl Into<String>) -> Node {
        Node { cause: Some(Cause { kind, cost, text: text.into() }), ..self }
    }

    pub(super) fn is_slip(&self) -> bool {
        self.cause.as_ref().is_some_and(|cause| cause.kind == Blame::Slip)
    }

    /// For how many lines it counts against a budget. Huge terms make a line as costly as many.
    pub(super) fn weight(&self) -> usize {
        1 + self.text.len().saturating_sub(1000) / 100
    }

    pub(super) fn claim(&self) -> Option<Assertion> {
        Some((self.formula.clone()?, self.history.clone(), self.does.clone()))
    }

    pub(super) fn lines_below(&self, inquiry: &mut Inquiry) -> Result<Vec<Node>> {
        inquiry.control.check()?;
        match self.below.as_ref().map_or(Ok(Vec::new()), |below| below(inquiry)) {
            // What is above still stands, so say where the explanation has to end.
            Err(error) if error != Error::Cancelled => {
                let text = format!("no further explanation is available: {error}");
                Ok(vec![Node { text, history: self.history.clone(), ..Node::default() }])
            }
            lines => Ok(lines?.into_iter().map(Node::saying_where).collect()),
        }
    }

    fn saying_where(mut self) -> Node {
        if std::mem::take(&mut self.is_elsewhere) && !self.text.starts_with("there") {
            self.text.insert_str(0, "there, ");
        }
        self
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
