//! Answers for one role, which tell it only what it can know.
//!
//! A statement is about the role's whole information set. Where an explanation needs one history,
//! it says which one it supposes. None of this takes the given position for the actual one.

use rustc_hash::FxHashSet;

use super::table::knows;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::explain::query::typed;
use crate::explain::{self, Node, Tree, needs_move};
use crate::game::{Game, Histories, JointMove, Observer, Position, Role, Term, Worlds, brief};
use crate::syntax::Expr;
use crate::wording::{counted, grouped};

/// How many histories show which moves a role has not seen.
const SAMPLED: u8 = 64;

/// Whether a formula holds, or `None` if the role cannot tell.
pub fn verdict(
    at: &Position,
    role: Role,
    formula: &Expr,
    control: &Control,
) -> Result<Option<bool>> {
    let [holds, fails] = split(at, role, formula, control)?.map(|it| it.size().exceeds(0));
    Ok((holds != fails).then_some(holds))
}

fn split(at: &Position, role: Role, formula: &Expr, control: &Control) -> Result<[Worlds; 2]> {
    let (game, formula) = (at.game(), typed(at.game(), formula)?);
    if formula.is_claim() {
        return Err(Error::Invalid("a claim is explained only with all roles in view".into()));
    }
    if needs_move(game, &formula) {
        let shown = brief::expr(game, &formula);
        return Err(Error::Invalid(format!("{shown} depends on moves that are yet to be made")));
    }
    at.possible(Observer::Role(role), control)?.split(&formula, control)
}

/// What the role can tell of a formula, with the reasons in a history of each kind.
pub fn why(at: &Position, role: Role, formula: &Expr, control: &Control) -> Result<Tree> {
    let (game, parts) = (at.game(), split(at, role, formula, control)?);
    let [holding, failing] = parts.each_ref().map(Worlds::histories);
    let (name, shown, all) =
        (game.show_role(role), brief::expr(game, formula), &holding + &failing);
    if all == 1u8.into() {
        return explain::why(at, &[], formula, control);
    }
    let unseen = Unseen::of(&at.histories(role, control)?);
    let holds = (holding == all || failing == all).then_some(holding == all);
    let mut children = Vec::new();
    for (part, outcome) in parts.iter().zip(["holds", "fails"]) {
        let Some(world) = part.nearest(control)? else { continue };
        let there = at.switch_to(&world.history, control)?;
        let text =
            format!("for example, it {outcome} after {}", unseen.moves(game, &world.history));
        children.push(above(text, explain::why(&there, &[], formula, control)?));
    }
    let every = if all == 2u8.into() {
        "both histories".into()
    } else {
        format!("all {}", counted(&all, "history"))
    };
    let text = match holds {
        Some(true) => format!("{name} knows {shown}: it holds in {every}"),
        Some(false) => format!("{name} knows that {shown} fails: it fails in {every}"),
        None => format!(
            "{name} cannot tell whether {shown}: it holds in {} of {}",
            grouped(&holding),
            counted(&all, "history")
        ),
    };
    if let Some(holds) = holds.filter(|_| formula.is_ground()) {
        let known = knows(game, Some(role), formula, holds);
        let how = explain::why(at, &[], &known, control)?.node;
        let text = format!("how {name} came to know, in that history");
        children.push(Node { text, holds: None, ..how }.into());
    }
    Ok(Tree { node: Node { text, holds, ..Node::default() }, children })
}

/// Puts an explanation that speaks of one history below a line that says so.
pub fn supposing(at: &Position, role: Role, tree: Tree, control: &Control) -> Result<Tree> {
    let (game, histories) = (at.game(), at.histories(role, control)?);
    if *histories.count() == 1u8.into() {
        return Ok(tree);
    }
    let moves = Unseen::of(&histories).moves(game, &at.history());
    let (count, name) = (counted(histories.count(), "history"), game.show_role(role));
    Ok(above(format!("suppose {moves}, one of the {count} that {name} cannot rule out"), tree))
}

fn above(text: String, tree: Tree) -> Tree {
    Tree { node: Node { text, ..Node::default() }, children: vec![tree] }
}

/// What tells the histories of an information set apart. Of a large set, a sample decides that.
pub struct Unseen {
    /// For each step and role, the move that was sampled most often, and how often.
    usual: Vec<Vec<(Term, usize)>>,
    sampled: usize,
    shared_facts: FxHashSet<Term>,
}

impl Unseen {
    pub fn of(histories: &Histories) -> Unseen {
        let (count, mut random) = (histories.count(), fastrand::Rng::with_seed(0));
        let sampled = u8::try_from(count).map_or(SAMPLED, |count| count.min(SAMPLED));
        let index = |part| count * part / sampled + random.u128(..) % (count / sampled);
        let sample: Vec<_> = (0..sampled).map(index).map(|it| histories.get(&it)).collect();
        let usual = |step: usize, role: Role| {
            let made = brief::by_role(sample.iter().map(|it| it.moves[step][role]).enumerate());
            let counted = made.into_iter().map(|(histories, made)| (made, histories.len()));
            counted.max_by_key(|it| it.1).expect("an information set is not empty")
        };
        let steps = sample[0].moves.iter().enumerate();
        let mut shared_facts = FxHashSet::from_iter(sample[0].state.iter().copied());
        for other in &sample {
            shared_facts =
                other.state.iter().copied().filter(|it| shared_facts.contains(it)).collect();
        }
        Unseen {
            usual: steps
                .map(|(step, moves)| (0..moves.len()).map(|role| usual(step, role)).collect())
                .collect(),
            sampled: sample.len(),
            shared_facts,
        }
    }

    /// A history by its unseen moves: `step 1: (deal ann bob); 4: ann pass, bob fail`.
    pub fn moves(&self, game: &Game, history: &[JointMove]) -> String {
        self.words(game, history, false)
    }

    /// The same without what most histories have: `step 1: ann bob; 4: bob fail`.
    pub fn few_moves(&self, game: &Game, history: &[JointMove]) -> String {
        self.words(game, history, true)
    }

    fn words(&self, game: &Game, history: &[JointMove], is_short: bool) -> String {
        let step = |(step, moves): (usize, &JointMove)| {
            let is_unseen = |&role: &Role| self.usual[step][role] != (moves[role], self.sampled);
            let is_dull = |&role: &Role| {
                let (usual, count) = self.usual[step][role];
                brief::is_idle(&game.expr(moves[role]))
                    || is_short && usual == moves[role] && 2 * count > self.sampled
            };
            let (dull, telling): (Vec<Role>, Vec<Role>) =
                (0..moves.len()).filter(is_unseen).partition(is_dull);
            let made = |&role: &Role| match game.expr(moves[role]) {
                // Of two players, the unseen one needs no name.
                _ if game.random() != Some(role) && is_short && game.players().count() == 2 => {
                    game.show(moves[role])
                }
                _ if game.random() != Some(role) => {
                    format!("{} {}", game.show_role(role), game.show(moves[role]))
                }
                chance if is_short && !chance.args.is_empty() => brief::words(game, &chance),
                chance => brief::expr(game, &chance),
            };
            let made: Vec<_> =
                if telling.is_empty() { &dull } else { &telling }.iter().map(made).collect();
            (!made.is_empty()).then(|| format!("{}: {}", step + 1, made.join(", ")))
        };
        format!(
            "step {}",
            history.iter().enumerate().filter_map(step).collect::<Vec<_>>().join("; ")
        )
    }

    /// Those of a state that not all histories have.
    pub fn facts(&self, state: &[Term]) -> Vec<Term> {
        state.iter().copied().filter(|fact| !self.shared_facts.contains(fact)).collect()
    }
}
