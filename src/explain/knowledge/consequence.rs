//! By which percept or move a role would have noticed that it was in another history.

use crate::error::Result;
use crate::explain::scene::{Scene, Session};
use crate::explain::{Node, brief, literal};
use crate::game::{JointMove, Position, Role, Term};
use crate::syntax::{Expr, Keyword};

/// A role, and the step that it actually went through.
pub struct Witness<'a> {
    pub scene: &'a Scene,
    pub after: &'a Position,
    pub role: Role,
}

/// What would have gone differently, and the formula that shows it there.
pub struct Consequence {
    text: String,
    evidence: Vec<Expr>,
    does: JointMove,
}

impl Consequence {
    pub fn line(self, there: &Scene, supposing: &str) -> Node {
        let Consequence { text, evidence, does } = self;
        let there = there.at(&there.position, &does);
        let line = there.remark(format!("{supposing}, {text}"));
        if evidence.is_empty() {
            return line;
        }
        // A percept speaks for itself, but a move that was not open calls for its reason.
        let is_percept = !does.is_empty();
        line.above(move |session| {
            let line = |(index, formula)| {
                let account = literal::judge(session, &there, formula)?;
                Ok(account.open(index == 0 && !is_percept).sentence_after("there,"))
            };
            evidence.iter().enumerate().map(line).collect()
        })
    }
}

impl Witness<'_> {
    /// How the role would have noticed another joint move.
    pub fn noticing(
        &self,
        session: &mut Session,
        there: &Scene,
        does: &[Term],
    ) -> Result<Consequence> {
        let (extra, lacking) = self.percepts(session, there, does)?;
        Ok(self.perceived(&extra, &lacking, does.to_vec()))
    }

    /// Why no joint move from a world looks to the role like the one that was made.
    pub fn consequence(&self, session: &mut Session, there: &Scene) -> Result<Consequence> {
        let (position, made) = (&there.position, self.after.moves());
        if position.is_terminal() {
            let (text, evidence) =
                ("the game would have been over".into(), Keyword::Terminal.apply(Vec::new()));
            return Ok(Consequence { text, evidence: vec![evidence], does: Vec::new() });
        }
        let roles = 0..made.len();
        let barred: Vec<Role> =
            roles.clone().filter(|&it| !position.legal(it).contains(&made[it])).collect();
        let stuck = barred.iter().find(|&&it| it == self.role || position.legal(it).is_empty());
        if let Some(&role) = stuck {
            return Ok(self.barred(there, role));
        }
        let instead =
            |role| if barred.contains(&role) { position.legal(role)[0] } else { made[role] };
        let nearest: JointMove = roles.map(instead).collect();
        let (mut extra, mut lacking) = self.percepts(session, there, &nearest)?;
        // A move is to blame only for the percepts that would be the same without its change.
        let (still_extra, still_lacking) = self.percepts(session, there, made)?;
        extra.retain(|it| still_extra.contains(it));
        lacking.retain(|it| still_lacking.contains(it));
        if !extra.is_empty() || !lacking.is_empty() || barred.is_empty() {
            return Ok(self.perceived(&extra, &lacking, nearest));
        }
        for &role in &barred {
            let mut changed = made.to_vec();
            changed[role] = nearest[role];
            if self.percepts(session, there, &changed)?
                != (still_extra.clone(), still_lacking.clone())
            {
                return Ok(self.barred(there, role));
            }
        }
        Ok(self.barred(there, barred[0]))
    }

    fn barred(&self, there: &Scene, role: Role) -> Consequence {
        let (game, name) = (there.game(), there.name(role));
        let legal = |term: Term| Keyword::Legal.apply(vec![there.role(role), game.expr(term)]);
        let made = self.after.moves()[role];
        let shown = brief::term(game, made);
        let (text, evidence) = match *there.position.legal(role) {
            [only] => {
                let text =
                    format!("{name} would have played {}, not {shown}", brief::term(game, only));
                (text, vec![legal(only), legal(made)])
            }
            _ => (format!("{name} could not have played {shown}"), vec![legal(made)]),
        };
        Consequence { text, evidence, does: Vec::new() }
    }

    /// What the role would have seen beyond what it saw, and what it would have missed.
    fn percepts(
        &self,
        session: &mut Session,
        there: &Scene,
        does: &[Term],
    ) -> Result<(Vec<Term>, Vec<Term>)> {
        let sees = Keyword::Sees.apply(vec![there.role(self.role), Expr::variable("percept")]);
        let seen = there.position.probe(does, &session.control).ask(&sees)?.rows.concat();
        let actual = self.after.sees(self.role);
        Ok((brief::only_in(&seen, actual), brief::only_in(actual, &seen)))
    }

    fn perceived(&self, extra: &[Term], lacking: &[Term], does: JointMove) -> Consequence {
        let (game, name) = (self.scene.game(), self.scene.name(self.role));
        let (seen, missed) = (brief::terms(game, extra), brief::terms(game, lacking));
        let text = match (extra.is_empty(), lacking.is_empty()) {
            (true, true) => format!("{name} would have seen the move"),
            (true, false) => format!("{name} would not have seen {missed}"),
            (false, true) => format!("{name} would have seen {seen}"),
            (false, false) => format!("{name} would have seen {seen}, not {missed}"),
        };
        let sees =
            |&it: &Term| Keyword::Sees.apply(vec![self.scene.role(self.role), game.expr(it)]);
        let evidence = extra.first().into_iter().chain(lacking.first()).map(sees).collect();
        Consequence { text, evidence, does }
    }
}
