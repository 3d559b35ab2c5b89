//! Joins explanations of different positions into one, as that of a claim needs.

use std::sync::Arc;

use super::{Node, Tree};
use crate::game::JointMove;
use crate::syntax::Expr;

impl Tree {
    /// A line above finished explanations. Without a formula it is a remark.
    pub fn stating(text: String, about: Option<(Expr, bool)>, children: Vec<Tree>) -> Tree {
        let (formula, holds) = about.unzip();
        let node = Node { text, formula, holds, ..Node::default() };
        if children.is_empty() {
            return node.into();
        }
        let lines: Vec<Node> = children.iter().map(|it| it.node.clone().open(true)).collect();
        Tree { node: node.above(move |_| Ok(lines.clone())), children }
    }

    /// An explanation of the end of `history`, for use below a question about another position.
    pub fn speaking_of(self, history: &[JointMove]) -> Tree {
        let children = self.children.into_iter().map(|child| child.speaking_of(history));
        Tree { children: children.collect(), node: self.node.speaking_of(&history.into()) }
    }
}

impl Node {
    fn speaking_of(mut self, history: &Arc<[JointMove]>) -> Node {
        self.history.get_or_insert_with(|| history.to_vec());
        let (Some(below), history) = (self.below.take(), history.clone()) else { return self };
        self.above(move |inquiry| {
            Ok(below(inquiry)?.into_iter().map(|line| line.speaking_of(&history)).collect())
        })
    }
}
