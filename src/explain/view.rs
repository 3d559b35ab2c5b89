//! What shows of an explanation before anything is unfolded by hand: the cause, the path to it, and
//! a folded line for everything else.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cause::{self, Blame, CauseSearch, Penalty, Reach};
use super::miss::case;
use super::situation::{Inquiry, Situation};
use super::slip;
use super::tree::{Node, Standing, Tree};
use crate::error::Result;
use crate::syntax::{Expr, Keyword};
use crate::wording::counted;

/// Once a view has this many lines, no more are unfolded unasked.
const FIRST_VIEW: usize = 60;
/// The same, when a depth was asked for.
const DEEP_VIEW: usize = 10_000;
/// How many rules or steps show under one line, before a line that unfolds into the rest.
const ALTERNATIVES: usize = 3;
/// The path goes on below a cause if another lies there that costs at most this much more.
const NEARLY_AS_GOOD: Penalty = 12;

const FOR_A_FAILURE: Reach = Reach { work: 2000, toll: None };
/// What holds needs no cause, but an oddity or a lost fact close by is worth showing.
const FOR_A_PROOF: Reach = Reach { work: 500, toll: Some(10) };

/// The first view of an answer. Its first line names the cause.
pub fn headed(root: Node, inquiry: &mut Inquiry, situation: &Arc<Situation>) -> Result<Tree> {
    let failed = root.formula.as_ref().filter(|_| root.holds == Some(false));
    let is_goal = |it: &&Expr| it.is_keyword(Keyword::Goal);
    let failed = failed.map(|it| {
        it.args.iter().find(is_goal).filter(|_| it.is_keyword(Keyword::And)).unwrap_or(it)
    });
    let uncovered = failed.map(|it| case::uncovered(inquiry, situation, it)).transpose()?.flatten();
    let mut view = FirstView::new(root);
    view.steer(inquiry, 0)?;
    // Some slip or other would turn a case that no rule covers into one that some rule does.
    if uncovered.is_none() {
        view.slip = slip::likeliest(&view.search, situation, &inquiry.control)?;
    }
    view.unfold(inquiry, None)?;
    if let Some(headline) = view.headline(uncovered) {
        view.search.lines[0].node.text = headline;
    }
    Ok(view.tree(0))
}

/// A line unfolded to `depth`, or else along the lines that lead to the cause.
pub fn unfolded(root: Node, inquiry: &mut Inquiry, depth: Option<usize>) -> Result<Tree> {
    let mut view = FirstView::new(root);
    view.unfold(inquiry, depth)?;
    Ok(view.tree(0))
}

struct FirstView {
    search: CauseSearch,
    /// The lines whose children show.
    open: FxHashSet<usize>,
    /// From the root to its cause, and perhaps beyond.
    path: Vec<usize>,
    slip: Option<usize>,
}

impl FirstView {
    fn new(root: Node) -> FirstView {
        let (open, path, slip) = Default::default();
        FirstView { search: CauseSearch::new(root), open, path, slip }
    }

    fn unfold(&mut self, inquiry: &mut Inquiry, depth: Option<usize>) -> Result<()> {
        let most = if depth.is_some() { DEEP_VIEW } else { FIRST_VIEW };
        let (mut waiting, mut shown) = (VecDeque::from([(0, 0)]), 1);
        let mut told = FxHashSet::default();
        while let Some((index, level)) = waiting.pop_front().filter(|_| shown < most) {
            let claim = self.search.lines[index].node.claim();
            if depth == Some(level) || claim.is_some_and(|claim| !told.insert(claim)) {
                continue;
            }
            self.steer(inquiry, index)?;
            self.search.unfold(inquiry, index)?;
            self.open.insert(index);
            for child in self.arrange(index, depth.is_none()) {
                let node = &self.search.lines[child].node;
                if node.can_unfold() && (node.leads_on || depth.is_some()) {
                    waiting.push_back((child, level + 1));
                }
                shown += node.weight();
            }
        }
        Ok(())
    }

    /// Searches below a line that no search has weighed, and lets the path to the cause lead on.
    fn steer(&mut self, inquiry: &mut Inquiry, start: usize) -> Result<()> {
        let line = &self.search.lines[start];
        let fails = line.node.holds == Some(false);
        let is_weighed = line.children.is_some() || line.is(Blame::Knowledge);
        if is_weighed || !(fails || (start == 0 && line.node.holds.is_some())) {
            return Ok(());
        }
        let first = self.search.lines.len();
        self.search.run(inquiry, start, if fails { FOR_A_FAILURE } else { FOR_A_PROOF })?;
        let path = if fails { self.path_to_cause(start) } else { self.path_to_oddity() };
        if fails {
            let weighed = self.search.lines[first..].iter_mut().filter(|line| line.toll.is_some());
            weighed.for_each(|line| line.node.leads_on = false);
        }
        for &index in &path {
            let line = &mut self.search.lines[index];
            line.node.leads_on = Some(&index) != path.last()
                || line.is(Blame::Knowledge)
                || line.node.opens_as_cause;
        }
        if start == 0 {
            self.path = path;
        }
        Ok(())
    }

    fn path_to_cause(&self, start: usize) -> Vec<usize> {
        let onward = |&index: &usize| {
            let child = self.search.best_child(index)?;
            let own = self.search.lines[index].own().filter(|_| index != start);
            let best = self.search.lines[child].best?;
            own.is_none_or(|own| best <= own + NEARLY_AS_GOOD).then_some(child)
        };
        std::iter::successors(Some(start), onward).collect()
    }

    fn path_to_oddity(&self) -> Vec<usize> {
        let lines = &self.search.lines;
        let odd = (1..lines.len()).filter(|&it| lines[it].is(Blame::Oddity));
        let near = odd.filter(|&it| lines[it].own().is_some_and(|own| own < cause::STATE));
        // A `not` that stands straight over a fact tells of its loss itself.
        let is_untold = |it: usize| {
            let above = lines[lines[it].parent].node.formula.as_ref();
            lines[it].node.is_loss && above.is_none_or(|it| !it.is_keyword(Keyword::Not))
        };
        let losses = (1..lines.len()).filter(|&it| is_untold(it) && lines[it].toll.is_some());
        let end = near.min_by_key(|&it| lines[it].own());
        let end = end.or_else(|| losses.min_by_key(|&it| lines[it].toll));
        let mut path: Vec<_> =
            std::iter::successors(end, |&it| (it > 0).then(|| lines[it].parent)).collect();
        path.reverse();
        path
    }

    /// Settles the children that show under a line.
    fn arrange(&mut self, parent: usize, folds: bool) -> Vec<usize> {
        let slip = self.slip.filter(|_| parent == 0);
        let (lines, mut children) = (&self.search.lines, Vec::new());
        children.extend(
            lines[parent].children.iter().flatten().filter(|&&it| !lines[it].node.is_slip()),
        );
        let mut children = self.order(parent, children, folds);
        let at = if self.search.lines[0].node.holds == Some(true) { children.len() } else { 0 };
        children.splice(at..at, slip);
        self.search.lines[parent].children = Some(children.clone());
        children
    }

    /// Orders the children of a line as they are shown, and folds those that matter least.
    fn order(&mut self, parent: usize, mut children: Vec<usize>, folds: bool) -> Vec<usize> {
        let lines = &self.search.lines;
        if lines[parent].toll.is_none() {
            return children;
        }
        if lines[parent].node.holds == Some(true) && lines[0].node.holds == Some(true) {
            // A proof reads best in the author's order.
            return children;
        }
        let slots: Vec<_> =
            (0..children.len()).filter(|&at| lines[children[at]].toll.is_some()).collect();
        let mut weighed: Vec<_> = slots.iter().map(|&at| children[at]).collect();
        weighed.sort_by_key(|&it| (lines[it].best.is_none(), lines[it].best, lines[it].toll));
        slots.into_iter().zip(weighed).for_each(|(at, child)| children[at] = child);

        let (mut kept, mut rest, mut rules) = (Vec::new(), Vec::new(), FxHashSet::default());
        let (mut alternatives, mut end) = (0, 0);
        for child in children {
            let node = &lines[child].node;
            if folds && matches!(node.part, Standing::Alternative | Standing::NearMiss) {
                let is_new = node.demand.as_ref().is_none_or(|it| rules.insert(it.rule));
                if !is_new || alternatives == ALTERNATIVES {
                    rest.push((is_new, node.clone().open(false)));
                    continue;
                }
                (alternatives, end) = (alternatives + 1, kept.len() + 1);
            }
            kept.push(child);
        }
        if let Some(line) = folded(&lines[parent].node, rest) {
            kept.insert(end, self.search.add(line, parent));
        }
        kept
    }

    /// `F: line 7 needs G, but the state has H`.
    fn headline(&self, uncovered: Option<String>) -> Option<String> {
        let lines = &self.search.lines;
        let root = &lines[0].node;
        let subject = root.subject.as_ref().filter(|_| root.holds == Some(false))?;
        let own = |at: usize| lines[self.path.get(at).copied().unwrap_or(0)].own();
        let is_odd = |at: usize| {
            [Blame::Oddity, Blame::NearMiss].iter().any(|&it| lines[self.path[at]].is(it))
        };
        let mut causes = (0..self.path.len().max(1)).filter(|&at| own(at).is_some());
        // A circumstance gives way only to something odd, not to the circumstances that led to it.
        let first = causes.next()?;
        let at = causes.filter(|&at| is_odd(at)).chain([first]).min_by_key(|&at| (own(at), at))?;
        if at == 0 {
            return uncovered.map(|case| format!("{subject}: {case}"));
        }
        let end = &lines[self.path[at]];
        let cause = end.node.cause.as_ref()?;
        if let Some(case) =
            uncovered.filter(|_| cause.kind != Blame::Oddity && cause.cost != cause::UNDEFINED)
        {
            return Some(format!("{subject}: {case}"));
        }
        let when = |node: &Node| match node.step {
            None => String::new(),
            Some(0) => "at the start, ".to_owned(),
            Some(step) => format!("in step {step}, "),
        };
        if cause.kind == Blame::NearMiss {
            // Most rules give some other value for a variable, so a slip is the better guess.
            if let Some(slip) = self.slip.filter(|_| cause.cost > cause::NEAR_HEAD) {
                return Some(format!("{subject}: {}", lines[slip].node.text));
            }
            return Some(format!("{subject}: {}{}", when(&end.node), cause.text));
        }
        let below = end.children.iter().flatten().map(|&it| &lines[it].node);
        let doubt = below.filter_map(|node| node.doubt.as_ref()).next_back();
        let text = doubt.filter(|_| cause.kind == Blame::Knowledge).unwrap_or(&cause.text);
        let above = self.path[..=at].iter().rev().map(|&it| &lines[it].node);
        let mut demands = above.take_while(|node| node.step == end.node.step);
        Some(match demands.find_map(|node| node.demand.as_ref()) {
            Some(demand) => format!("{subject}: {}{}, but {text}", when(&end.node), demand.text),
            // No line has named what "that" is.
            None => match text.strip_prefix("that ").zip(end.node.subject.as_ref()) {
                Some((rest, what)) => format!("{subject}: {}{what} {rest}", when(&end.node)),
                None => format!("{subject}: {}{text}", when(&end.node)),
            },
        })
    }

    fn tree(&self, index: usize) -> Tree {
        let line = &self.search.lines[index];
        let children = line.children.iter().flatten().filter(|_| self.open.contains(&index));
        Tree { node: line.node.clone(), children: children.map(|&it| self.tree(it)).collect() }
    }
}

/// One line for further rules or steps, and for further values of the rules that show.
fn folded(parent: &Node, mut rest: Vec<(bool, Node)>) -> Option<Node> {
    let others = rest.iter().filter(|(is_new, _)| *is_new).count();
    let text = match others {
        _ if rest.is_empty() => return None,
        1 if rest.len() == 1 => return rest.pop().map(|(_, only)| only),
        0 => format!("the same fails for {}", counted(rest.len(), "other value")),
        _ => format!("{} more", rest.len()),
    };
    let lines: Vec<Node> = rest.into_iter().map(|(_, node)| node).collect();
    let line = Node { text, history: parent.history.clone(), ..Node::default() };
    Some(line.above(move |_| Ok(lines.clone())))
}
