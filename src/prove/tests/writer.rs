//! Nested claims about the generated games, made from a seed.

use fastrand::Rng;

use super::parse;
use crate::game::tests::generate;
use crate::syntax::Expr;

const THINGS: [&str; 3] = ["x", "y", "z"];

struct ClaimWriter {
    rng: Rng,
    ground: Vec<String>,
    things: Vec<String>,
    players: Vec<String>,
    variables: usize,
}

impl ClaimWriter {
    /// The latest variable is the likeliest.
    fn pick(rng: &mut Rng, all: &[String]) -> String {
        all[rng.usize(..2 * all.len()).min(all.len() - 1)].clone()
    }

    fn atom(&mut self) -> String {
        let thing = Self::pick(&mut self.rng, &self.things);
        let player = Self::pick(&mut self.rng, &self.players);
        self.variables += 1;
        match self.rng.u32(..9) {
            0 | 1 => format!("(true (on {thing}))"),
            2 => format!("(true (has {player} {thing}))"),
            3 => format!("(legal {player} (flip {thing}))"),
            4 => "terminal".to_owned(),
            5 => format!("(not (and (true (has {player} ?v{})) (distinct x y)))", self.variables),
            6 => format!("(distinct {thing} x)"),
            _ => self.rng.choice(&self.ground).unwrap().clone(),
        }
    }

    fn claim(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.atom();
        }
        let [one, other] = [(); 2].map(|()| Self::pick(&mut self.rng, &self.players));
        let (kind, lower) = (self.rng.u32(..19), self.rng.u32(..depth));
        let word = ["possibly", "never", "always"][self.rng.usize(..3)];
        self.variables += 1;
        let variable = format!("?v{}", self.variables);
        let binder = match kind {
            0 => Some((format!("(link {variable} {variable}b)"), &mut self.things)),
            1 => {
                Some((format!("(role {variable}) (distinct {variable} random)"), &mut self.players))
            }
            _ => None,
        };
        if let Some((binder, values)) = binder {
            values.push(variable.clone());
            let inner = self.claim(depth - 1);
            self.things.pop_if(|it| *it == variable);
            self.players.pop_if(|it| *it == variable);
            let around = ["or", "or", "knows a", "everyone", "common a b", "distributed"];
            let bound = format!("({} (and {binder} {inner}))", around[self.rng.usize(..6)]);
            // Twice denied, its variables stay inside.
            return format!("(not (and (not {bound}) (distinct x y)))");
        }
        let (first, second) = (self.claim(depth - 1), self.claim(lower));
        let group = ["", "a b", &format!("{one} {other}"), &one][self.rng.usize(..4)].to_owned();
        let made = format!("(does {one} (flip {}))", Self::pick(&mut self.rng, &self.things));
        match kind {
            2 => format!("(not {first})"),
            3 => format!("(or {first} {second})"),
            4 => format!("(and (or {first}) {second})"),
            5 => format!("(implies (or {first}) {second})"),
            6 => format!("(knows {one} {first})"),
            7 => format!("(knowsWhether {one} {first})"),
            8 => format!("(everyone {group} {first})"),
            9 => format!("(common {group} {first})"),
            10 => format!("(distributed {group} {first})"),
            11 => format!("(eventually {first})"),
            12 => format!("(until {second} {first})"),
            13 | 14 => format!("(canForce {one} {first})"),
            15 => format!(
                "({word} ({} {made} {first}))",
                ["and", "or", "implies"][self.rng.usize(..3)]
            ),
            _ => format!("({word} {first})"),
        }
    }
}

pub fn claims(seed: u64, count: u32) -> Vec<Expr> {
    let mut ground = generate::formulas(seed, 9);
    ground.retain(|formula| !formula.contains('?'));
    ground.push("(true flag)".to_owned());
    let (things, players) = (THINGS.map(String::from).into(), ["a", "b"].map(String::from).into());
    let mut writer =
        ClaimWriter { rng: Rng::with_seed(seed), ground, things, players, variables: 0 };
    (0..count).map(|at| parse(&writer.claim(1 + at % 3))).collect()
}
