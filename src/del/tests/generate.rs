//! Formulas and small tasks, made from a seed.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::del::formula::{DelFormula, Formulas};

/// A formula as drawn, which both sides get unsimplified.
pub enum Drawn {
    Atom(usize),
    Not(Box<Drawn>),
    And(Box<[Drawn; 2]>),
    Or(Box<[Drawn; 2]>),
    Knows(usize, Box<Drawn>),
    Common(Box<Drawn>),
}

#[derive(Clone, Copy)]
pub struct TaskNames<'a> {
    pub atoms: &'a [String],
    pub agents: &'a [String],
    pub has_common: bool,
}

impl TaskNames<'_> {
    pub fn draw(self, rng: &mut Rng, depth: usize) -> Drawn {
        let kind = if depth == 0 { 0 } else { rng.usize(1..9) };
        let agent = rng.usize(..self.agents.len());
        let mut part = || self.draw(rng, depth - 1);
        match kind {
            0 => Drawn::Atom(rng.usize(..self.atoms.len())),
            1 | 2 => Drawn::Not(Box::new(part())),
            3 => Drawn::And(Box::new([part(), part()])),
            4 | 5 => Drawn::Or(Box::new([part(), part()])),
            6 if self.has_common => Drawn::Common(Box::new(part())),
            _ => Drawn::Knows(agent, Box::new(part())),
        }
    }

    pub fn gdl(self, formula: &Drawn) -> String {
        match formula {
            Drawn::Atom(atom) => format!("(true {})", self.atoms[*atom]),
            Drawn::Not(inner) => format!("(not {})", self.gdl(inner)),
            Drawn::And(two) => format!("(and {} {})", self.gdl(&two[0]), self.gdl(&two[1])),
            Drawn::Or(two) => format!("(or {} {})", self.gdl(&two[0]), self.gdl(&two[1])),
            Drawn::Knows(agent, it) => format!("(knows {} {})", self.agents[*agent], self.gdl(it)),
            Drawn::Common(inner) => format!("(knows {})", self.gdl(inner)),
        }
    }

    fn json(self, formula: &Drawn) -> Value {
        match formula {
            Drawn::Atom(atom) => json!(self.atoms[*atom]),
            Drawn::Not(inner) => json!(["not", self.json(inner)]),
            Drawn::And(two) => json!(["and", self.json(&two[0]), self.json(&two[1])]),
            Drawn::Or(two) => json!(["or", self.json(&two[0]), self.json(&two[1])]),
            Drawn::Knows(agent, inner) => json!(["knows", self.agents[*agent], self.json(inner)]),
            Drawn::Common(inner) => json!(["common", self.json(inner)]),
        }
    }

    /// Formulas nested two to five deep, in GDL and in DEL.
    pub fn probes(self, seed: u64, formulas: &mut Formulas) -> Vec<(String, DelFormula)> {
        let mut rng = Rng::with_seed(seed);
        let drawn = (0..12).map(|at| self.draw(&mut rng, 2 + at % 4));
        drawn.map(|formula| (self.gdl(&formula), formula.build(formulas))).collect()
    }
}

impl Drawn {
    fn build(&self, formulas: &mut Formulas) -> DelFormula {
        let parts: Vec<DelFormula> = match self {
            Drawn::Atom(atom) => return formulas.atom(*atom),
            Drawn::And(two) | Drawn::Or(two) => two.iter().map(|it| it.build(formulas)).collect(),
            Drawn::Not(it) | Drawn::Knows(_, it) | Drawn::Common(it) => vec![it.build(formulas)],
        };
        match self {
            Drawn::And(_) => formulas.and(parts),
            Drawn::Or(_) => formulas.or(parts),
            Drawn::Knows(agent, _) => formulas.knows(*agent, parts[0]),
            Drawn::Common(_) => formulas.common(parts[0]),
            _ => formulas.not(parts[0]),
        }
    }
}

struct TaskGenerator<'a> {
    rng: Rng,
    words: TaskNames<'a>,
}

fn numbered(letter: char, count: usize) -> Vec<String> {
    (0..count).map(|at| format!("{letter}{at}")).collect()
}

/// A task in gdlide's JSON form: a planning task if `has_planner`, else a domain with libraries.
/// Now and then it is one that must be refused.
pub fn task(seed: u64, has_planner: bool) -> String {
    let mut rng = Rng::with_seed(seed);
    let (atoms, agents) = (numbered('p', 3), numbered('i', rng.usize(2..4)));
    let has_common = !has_planner || rng.usize(..3) == 0;
    let mut writer =
        TaskGenerator { rng, words: TaskNames { atoms: &atoms, agents: &agents, has_common } };

    let worlds = numbered('w', writer.rng.usize(2..5));
    let labels: Map<_, _> =
        worlds.iter().map(|it| (it.clone(), json!(writer.some(&atoms)))).collect();
    let relations = agents.iter().map(|agent| (agent.clone(), json!(writer.classes(&worlds))));
    let mut initial = json!({"worlds": labels, "relations": relations.collect::<Map<_, _>>()});
    if has_planner || writer.rng.bool() {
        initial["designated"] = json!(writer.some(&worlds));
    }
    let (mut models, mut actions) = (Map::new(), Map::new());
    for name in numbered('m', writer.rng.usize(1..4)) {
        let events = numbered('e', writer.rng.usize(1..4));
        let classes: Vec<_> = agents.iter().map(|_| writer.classes(&events)).collect();
        for mut action in writer.actions(&events, &classes, has_planner) {
            action["model"] = json!(name);
            actions.insert(format!("a{}", actions.len()), action);
        }
        models.insert(name, writer.event_model(&events, &classes));
    }
    let goal = writer.formula(2);
    let task = json!({
        "gdlide-del": 1, "agents": agents, "atoms": atoms, "initial": initial,
        "event-models": models, "actions": actions, "goal": goal,
    });
    task.to_string()
}

impl TaskGenerator<'_> {
    fn formula(&mut self, deepest: usize) -> Value {
        let depth = self.rng.usize(..=deepest);
        self.words.json(&self.words.draw(&mut self.rng, depth))
    }

    /// At least one.
    fn some(&mut self, names: &[String]) -> Vec<String> {
        let sure = self.rng.usize(..names.len());
        let chosen =
            names.iter().enumerate().filter(|(at, _)| *at == sure || self.rng.usize(..3) == 0);
        chosen.map(|(_, name)| name.clone()).collect()
    }

    fn classes(&mut self, names: &[String]) -> Vec<Vec<String>> {
        let mut classes = vec![Vec::new(); self.rng.usize(1..4)];
        for name in names {
            let at = self.rng.usize(..classes.len());
            classes[at].push(name.clone());
        }
        classes.retain(|class| !class.is_empty());
        classes
    }

    fn actions(
        &mut self,
        events: &[String],
        classes: &[Vec<Vec<String>>],
        has_planner: bool,
    ) -> Vec<Value> {
        if has_planner {
            let condition = if self.rng.usize(..4) == 0 { self.formula(2) } else { json!(true) };
            return vec![json!({"designated": self.some(events), "condition": condition})];
        }
        let mut actions = Vec::new();
        for _ in 0..self.rng.usize(1..3) {
            let owner = self.rng.usize(..=classes.len());
            let parts = classes.get(owner).cloned().unwrap_or_else(|| self.classes(events));
            let owner = self.words.agents.get(owner).map_or("random", String::as_str);
            actions.extend(parts.iter().map(|part| json!({"owner": owner, "designated": part})));
        }
        if actions.len() > 1 && self.rng.usize(..4) == 0 {
            actions.remove(self.rng.usize(..actions.len()));
        }
        actions
    }

    fn event_model(&mut self, names: &[String], classes: &[Vec<Vec<String>>]) -> Value {
        let (mut events, mut relations) = (json!({}), json!({}));
        for name in names {
            let pre = if self.rng.usize(..3) == 0 { json!(true) } else { self.formula(3) };
            events[name] = json!({ "pre": pre });
            for atom in self.words.atoms {
                if self.rng.usize(..4) == 0 {
                    events[name]["effects"][atom] = self.formula(3);
                }
            }
        }
        for (agent, classes) in self.words.agents.iter().zip(classes) {
            relations[agent] = json!(classes);
            let style = self.rng.usize(..5);
            let tokens: Map<_, _> = names.iter().map(|it| (it.clone(), self.formula(2))).collect();
            if style == 0 {
                names
                    .iter()
                    .for_each(|it| events[it]["observations"][agent]["t"] = tokens[it].clone());
            } else if style == 1 {
                let edge = |from: &String, to: &String| json!({"from": from, "to": to, "conditions": [[tokens[from], tokens[to]]]});
                let mut edges = Vec::new();
                for class in classes {
                    class
                        .iter()
                        .for_each(|from| edges.extend(class.iter().map(|to| edge(from, to))));
                }
                relations[agent] = json!({ "edges": edges });
            }
        }
        json!({"events": events, "relations": relations})
    }
}
