//! Small valid games, and formulas about them, made from a seed.
//!
//! All share one vocabulary: players `a`, `b` and perhaps `c`, things `x`, `y` and `z`, and the
//! fluents `(on THING)`, `(has ROLE THING)`, `flag` and a clock `(t N)`.

use std::collections::BTreeSet;

use fastrand::Rng;

/// What a game may contain.
#[derive(Debug, Clone, Copy)]
pub struct Features {
    pub knows: bool,
    pub sees: bool,
    pub random: bool,
    /// Positions in which a role has no legal move.
    pub dead_ends: bool,
    /// Unbound variables of the two customary kinds.
    pub loose: bool,
    /// No play is longer.
    pub steps: usize,
}

impl Features {
    pub const GDL_III: Features =
        Features { knows: true, sees: true, random: true, dead_ends: true, loose: true, steps: 3 };
    pub const GDL_II: Features = Features { knows: false, ..Features::GDL_III };
    pub const GDL: Features = Features { sees: false, random: false, ..Features::GDL_II };

    /// Mostly all of GDL-III, now and then a part of it.
    pub fn varied(seed: u64) -> Features {
        match seed % 12 {
            3 => Features::GDL_II,
            5 => Features { random: false, ..Features::GDL_III },
            7 => Features::GDL,
            9 => Features { sees: false, ..Features::GDL_III },
            11 => Features { steps: 4, ..Features::GDL_III },
            _ => Features::GDL_III,
        }
    }
}

/// A game in prefix notation, one rule a line, in no particular order.
pub fn game(seed: u64, features: Features) -> String {
    let mut writer = GameWriter::new(seed, features);
    writer.facts();
    writer.helpers();
    writer.moves();
    writer.ending();
    writer.effects();
    if features.sees {
        writer.percepts();
    }
    writer.rng.shuffle(&mut writer.lines);
    writer.lines.join("\n") + "\n"
}

/// Ground formulas without `does` that can be asked of any generated game.
pub fn formulas(seed: u64, count: usize) -> Vec<String> {
    let mut writer = GameWriter::new(seed, Features::GDL_III);
    let slot = DraftSlot { relations: ALL, ground: true, ..DraftSlot::default() };
    (0..count).map(|at| writer.formula(1 + at % 3, slot).text).collect()
}

/// A rule uses only the relations before its own, so every game is stratified.
/// In these patterns `T` stands for a thing and `R` for a role.
const RELATIONS: [&str; 12] = [
    "(true (on T))",
    "(true (has R T))",
    "(true flag)",
    "(link T T)",
    "(d0 T)",
    "(reach T T)",
    "d1",
    "(odd T)",
    "(d2 R T)",
    "(d3 T)",
    "(legal R (flip T))",
    "terminal",
];
const ALL: usize = RELATIONS.len();
const ACTIONS: [&str; 4] = ["(does R (flip T))", "(does R (tell T))", "(does R idle)", "(moved T)"];
const THINGS: [&str; 3] = ["x", "y", "z"];

/// What may stand at one place in a rule.
#[derive(Clone, Copy, Default)]
struct DraftSlot {
    /// How many of [`RELATIONS`] and of [`ACTIONS`].
    relations: usize,
    actions: usize,
    negations: usize,
    ground: bool,
    under_knows: bool,
    /// Under `knows`, a variable that only one branch of an `or` has would have no meaning.
    no_wildcards: bool,
}

#[derive(Default)]
struct DraftLiteral {
    text: String,
    binds: BTreeSet<&'static str>,
}

struct GameWriter {
    rng: Rng,
    features: Features,
    players: Vec<&'static str>,
    lines: Vec<String>,
    wildcards: usize,
}

impl GameWriter {
    fn new(seed: u64, features: Features) -> GameWriter {
        let rng = Rng::with_seed(seed);
        GameWriter { rng, features, players: vec!["a", "b"], lines: Vec::new(), wildcards: 0 }
    }

    fn one_in(&mut self, n: usize) -> bool {
        self.rng.usize(..n) == 0
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }

    fn fill(&mut self, pattern: &str, slot: DraftSlot) -> DraftLiteral {
        let mut literal = DraftLiteral::default();
        let may_be_wild = self.features.loose && slot.negations == 1 && !slot.no_wildcards;
        for letter in pattern.chars() {
            let variable = !slot.ground && self.rng.bool();
            let word = match letter {
                'T' if variable && may_be_wild && self.one_in(3) => {
                    self.wildcards += 1;
                    literal.text += &format!("?any{}", self.wildcards);
                    continue;
                }
                'T' if variable => self.pick(&["?u", "?v", "?v"]),
                'T' => self.pick(&THINGS),
                'R' if variable => "?r",
                'R' => self.pick(&self.players.clone()),
                _ => {
                    literal.text.push(letter);
                    continue;
                }
            };
            literal.text += word;
            literal.binds.extend(variable.then_some(word));
        }
        literal
    }

    fn formula(&mut self, depth: usize, slot: DraftSlot) -> DraftLiteral {
        let kinds = if self.features.knows { 12 } else { 7 };
        match if depth == 0 { 0 } else { self.rng.usize(..kinds) } {
            0 | 1 => {
                let pattern = match self.rng.usize(..3) {
                    0 if slot.actions > 0 => self.pick(&ACTIONS[..slot.actions]),
                    1 => RELATIONS[0],
                    _ => self.pick(&RELATIONS[..slot.relations]),
                };
                self.fill(pattern, slot)
            }
            2 if self.one_in(2) => {
                let pattern = self.pick(&["(distinct T T)", "(distinct R R)"]);
                let text = self.fill(pattern, DraftSlot { negations: 0, ..slot }).text;
                DraftLiteral { text, ..DraftLiteral::default() }
            }
            2..=4 => {
                let negations = slot.negations + 1;
                let inner = self.formula(depth - 1, DraftSlot { negations, ..slot });
                DraftLiteral { text: format!("(not {})", inner.text), ..DraftLiteral::default() }
            }
            5 | 6 => {
                let slot = DraftSlot { no_wildcards: slot.under_knows, ..slot };
                let (left, right) = (self.formula(depth - 1, slot), self.formula(depth - 1, slot));
                let (word, binds) = match self.one_in(3) {
                    true => ("and", &left.binds | &right.binds),
                    false => ("or", &left.binds & &right.binds),
                };
                DraftLiteral { text: format!("({word} {} {})", left.text, right.text), binds }
            }
            kind => {
                let knower = self.fill(if kind == 7 { "" } else { "R " }, slot);
                let inner =
                    self.formula(depth - 1, DraftSlot { actions: 0, under_knows: true, ..slot });
                let text = format!("(knows {}{})", knower.text, inner.text);
                DraftLiteral { text, binds: &knower.binds | &inner.binds }
            }
        }
    }

    /// A rule with the `given` literals, `extra` random ones, and what it takes to be safe.
    fn rule(&mut self, head: &str, given: &[&str], extra: usize, slot: DraftSlot) {
        let head = self.fill(head, DraftSlot::default()).text;
        let mut body: Vec<String> = Vec::new();
        let mut bound = BTreeSet::new();
        for pattern in given {
            let text = self.fill(pattern, DraftSlot::default()).text;
            if !text.starts_with("(not") && !text.starts_with("(distinct") {
                bound.extend(["?u", "?v", "?w", "?r"].into_iter().filter(|v| text.contains(v)));
            }
            body.push(text);
        }
        for _ in 0..extra {
            let depth = self.rng.usize(..4);
            let literal = self.formula(depth, slot);
            bound.extend(literal.binds);
            body.push(literal.text);
        }
        let text = format!("{head} {}", body.join(" "));
        let role_may_be_loose =
            self.features.loose && head.starts_with("(sees ?r") && text.matches("?r").count() == 1;
        for variable in ["?u", "?v", "?w", "?r"] {
            if text.contains(variable) && !bound.contains(variable) {
                match variable {
                    "?r" if role_may_be_loose => {}
                    "?r" => body.push(self.pick(&["(role ?r)", "(player ?r)"]).to_owned()),
                    _ => body.push(format!("(thing {variable})")),
                }
            }
        }
        self.rng.shuffle(&mut body);
        self.lines.push(if body.is_empty() {
            head
        } else {
            format!("(<= {head} {})", body.join(" "))
        });
    }

    fn some_rules(&mut self, head: &str, slot: DraftSlot) {
        for _ in 0..self.rng.usize(1..3) {
            let extra = self.rng.usize(1..3);
            self.rule(head, &[], extra, slot);
        }
    }

    fn facts(&mut self) {
        if self.one_in(5) {
            self.players.push("c");
        }
        let mut facts = vec!["(init (t 0))".to_owned()];
        for player in &self.players {
            facts.extend([format!("(role {player})"), format!("(player {player})")]);
        }
        facts.extend(self.features.random.then(|| "(role random)".to_owned()));
        facts.extend(THINGS.map(|thing| format!("(thing {thing})")));
        facts.extend((0..self.features.steps).map(|n| format!("(succ {n} {})", n + 1)));
        for pattern in ["(link T T)", "(link T T)", "(link x y)", "(link y z)", "(init (has R T))"]
        {
            facts.push(self.fill(pattern, DraftSlot { ground: true, ..DraftSlot::default() }).text);
        }
        self.lines = facts;
        if self.one_in(3) {
            self.rule("(init (on ?v))", &["(link ?v z)"], 0, DraftSlot::default());
        }
    }

    fn helpers(&mut self) {
        let before = |relations| DraftSlot { relations, ..DraftSlot::default() };
        self.some_rules("(d0 ?v)", before(4));
        self.rule("(reach ?u ?v)", &["(link ?u ?v)"], 1, before(5));
        let step: &[&str] = match self.rng.usize(..4) {
            0 => &["(reach ?u ?w)", "(link ?w ?v)"],
            1 => &["(link ?u ?w)", "(reach ?w ?v)"],
            2 => &["(reach ?u ?w)", "(reach ?w ?v)"],
            _ => &["(or (reach ?v ?u) (reach ?u ?v) (and (true (on ?u)) (d0 ?v)))"],
        };
        let extra = self.rng.usize(..2);
        self.rule("(reach ?u ?v)", step, extra, before(5));
        self.some_rules("d1", before(6));
        self.rule("(odd ?v)", &["(even ?u)", "(link ?u ?v)"], 0, before(7));
        self.rule("(even ?v)", &["(odd ?u)", "(link ?u ?v)"], extra, before(7));
        self.rule("(even T)", &[], 1, before(7));
        self.some_rules("(d2 ?r T)", before(8));
        self.some_rules("(d3 T)", before(9));
    }

    fn moves(&mut self) {
        let slot = DraftSlot { relations: 10, ..DraftSlot::default() };
        if self.features.random {
            let deal = self.pick(&["(set ?u ?v)", "(set ?v ?v)", "(set x ?v)"]);
            let given: &[&str] = if deal.contains("?u") { &["(link ?u ?v)"] } else { &[] };
            self.rule(
                &format!("(legal random {deal})"),
                &[given, &["(true (t 0))"]].concat(),
                0,
                slot,
            );
            self.rule("(legal random idle)", &["(not (true (t 0)))"], 0, slot);
            self.rule("(legal random (flip z))", &["(true (t 1))"], 1, slot);
        }
        for player in self.players.clone() {
            for action in ["(flip T)", "(tell T)"] {
                let first = usize::from(self.features.random);
                let turn =
                    format!("(true (t {}))", self.rng.usize(first..self.features.steps.max(2)));
                self.rule(&format!("(legal {player} {action})"), &[&turn], 1, slot);
            }
            let idle = format!("(legal {player} idle)");
            if self.features.dead_ends && self.one_in(3) {
                self.rule(&idle, &["(true (t 0))"], 0, slot);
                self.some_rules(&idle, slot);
                self.rule(&idle, &["(not (true (on T)))"], 0, slot);
            } else {
                self.lines.push(idle);
            }
        }
    }

    fn ending(&mut self) {
        self.lines.push(format!("(<= terminal (true (t {})))", self.features.steps));
        let early = ["(not (true (t 0)))", "(true (on z))"];
        self.rule("terminal", &early, 2, DraftSlot { relations: ALL - 1, ..DraftSlot::default() });
        self.some_rules("(goal ?r 100)", DraftSlot { relations: ALL, ..DraftSlot::default() });
        self.lines.push("(<= (goal ?r 0) (role ?r) (not (goal ?r 100)))".to_owned());
    }

    fn effects(&mut self) {
        let slot = DraftSlot { relations: ALL, actions: ACTIONS.len(), ..DraftSlot::default() };
        self.lines.push("(<= (next (t ?n)) (true (t ?m)) (succ ?m ?n))".to_owned());
        let extra = usize::from(self.one_in(3));
        self.rule("(moved ?v)", &["(does ?r (flip ?v))"], extra, DraftSlot { actions: 3, ..slot });
        if self.features.random {
            let dealt = "(or (does random (set ?v ?u)) (does random (set ?u ?v)))";
            self.rule("(next (on ?v))", &[dealt], 0, slot);
        }
        self.rule("(next (on ?v))", &["(moved ?v)", "(not (true (on ?v)))"], extra, slot);
        self.rule("(next (on ?v))", &["(true (on ?v))", "(not (moved ?v))"], 0, slot);
        self.rule("(next (has ?r T))", &[], 2, slot);
        self.some_rules("(next flag)", slot);
        if self.one_in(2) {
            self.rule("(next (has ?r ?v))", &["(true (has ?r ?v))"], extra, slot);
        }
    }

    fn percepts(&mut self) {
        let slot = DraftSlot { relations: ALL, actions: ACTIONS.len(), ..DraftSlot::default() };
        let mut percepts: Vec<(&str, &[&str], usize)> = vec![
            ("(sees a glimpse)", &["(next (on x))"], 0),
            ("(sees b glimpse)", &["(next (on z))"], 0),
            ("(sees R (heard T))", &["(does R (tell T))"], 0),
            ("(sees ?r (does b ?m))", &["(does b ?m)"], 0),
            ("(sees R (shown ?v))", &["(true (on ?v))", "(true (t 1))"], 1),
            ("(sees R hint)", &[], 1),
            ("(sees R (hint T))", &[], 2),
        ];
        self.rng.shuffle(&mut percepts);
        for (head, given, extra) in percepts.into_iter().take(self.rng.usize(2..6)) {
            self.rule(head, given, extra, slot);
        }
    }
}
