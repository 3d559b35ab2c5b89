//! The rules that make a task's worlds and events into play, the same for all tasks of one shape.
//!
//! `random` picks a world, and then each action takes two steps: its choice, and `random`'s choice
//! of an event. Where several roles own actions, `random` first says whose turn it is.

use std::collections::BTreeSet;

use super::bodies::rule;
use crate::syntax::RANDOM;

/// What a task has. Rules for what it lacks are left out, since `check` would warn of them.
#[derive(Default)]
pub struct Shape<'a> {
    pub agents: &'a [String],
    /// The roles that own an action.
    pub choosers: BTreeSet<&'a str>,
    pub has_planner: bool,
    pub planner_is_unsure: bool,
    pub has_goal: bool,
    pub has_conditions: bool,
    pub has_objections: bool,
    pub has_atoms: bool,
    pub has_labels: bool,
    pub has_effects: bool,
    pub has_likenesses: bool,
    /// Worlds and events that are not designated.
    pub has_other_worlds: bool,
    pub has_other_events: bool,
}

/// Rules and comments, with blank lines between them.
#[derive(Default)]
struct Page(String);

impl Page {
    fn comment(&mut self, lines: &[&str]) {
        self.0 += &lines.iter().fold("\n".to_owned(), |text, line| format!("{text};{line}\n"));
    }

    /// Empty literals are left out.
    fn rule(&mut self, head: &str, body: &[&str]) {
        if !self.0.lines().next_back().is_some_and(|last| last.starts_with("; ")) {
            self.0 += "\n";
        }
        let body = body.iter().filter(|it| !it.is_empty()).map(|&it| it.to_owned());
        self.0 += &rule(head, &body.collect::<Vec<_>>());
    }
}

fn only_if(is_wanted: bool, literal: &str) -> &str {
    if is_wanted { literal } else { "" }
}

impl Shape<'_> {
    fn has_turns(&self) -> bool {
        self.choosers.len() > 1
    }

    fn has_actions(&self) -> bool {
        !self.choosers.is_empty()
    }

    fn imagines(&self) -> bool {
        self.has_other_worlds || self.has_other_events
    }

    /// The phase in which a position mirrors a DEL state, and the role that moves in it.
    fn rest(&self) -> (&str, &str) {
        match self.choosers.first() {
            _ if self.has_planner => ("(phase choose)", "planner"),
            Some(only) if !self.has_turns() => ("(phase choose)", only),
            _ => ("(phase turn)", RANDOM),
        }
    }

    pub fn at_rest(&self) -> String {
        format!("(true {})", self.rest().0)
    }

    /// An unsure planner confuses exactly the designated worlds; else there is only one.
    fn in_all_designated(&self, literal: &str) -> String {
        if self.planner_is_unsure {
            format!("(knows planner {literal})")
        } else {
            literal.to_owned()
        }
    }

    pub fn heading(&self) -> String {
        let mut text = "\
; A DEL task, compiled by `gdlide del import`.
;
; First random picks a world of the initial model.
; Then each action takes two steps: it is chosen, and
; random picks one of its events.
"
        .to_owned();
        text += only_if(self.has_turns(), "; Before each, random says whose turn it is.\n");
        text += only_if(self.has_goal, "; Where the goal holds, `stop` ends the game.\n");
        text += only_if(
            self.imagines(),
            ";
; A move (imagine X) picks a world or event that is not
; designated. Such plays are there for the agents to
; think about, and never reach the goal.
",
        );
        text +=
            only_if(self.has_planner && self.imagines(), "; gdlide: allow-file no-legal-move\n");
        text += only_if(!self.has_goal, "; gdlide: allow-file missing-terminal missing-goal\n");
        let agents = self.agents.iter().map(String::as_str);
        let roles = agents.chain(self.has_planner.then_some("planner")).chain([RANDOM]);
        let text = roles.fold(text + "\n", |text, role| format!("{text}(role {role})\n"));
        self.agents.iter().fold(text, |text, agent| format!("{text}(agent {agent})\n"))
    }

    /// `notes` are the rules that take note of knowledge, if any.
    pub fn rules(&self, notes: &str) -> String {
        let mut page = Page::default();
        self.start(&mut page);
        if self.has_actions() {
            self.choice(&mut page);
        }
        if !notes.is_empty() {
            page.comment(&[
                "; Knowledge before the action",
                " Agents learn from their own moves, but an event reads",
                " the state before it was chosen. So it reads these notes.",
            ]);
            page.0 += &format!("\n{notes}");
            page.rule("(next (noted ?k))", &["(held ?k)", "(not (true (phase resolve)))"]);
            page.rule("(held ?k)", &["(true (noted ?k))"]);
        }
        self.update(&mut page);
        if self.imagines() {
            self.imagination(&mut page);
        }
        if self.has_goal {
            self.ending(&mut page);
        }
        page.0
    }

    fn start(&self, page: &mut Page) {
        page.comment(&["; The start"]);
        page.0 += "\n(init (phase start))\n(init (control random))\n";
        page.rule("(legal ?r noop)", &["(role ?r)", "(not (true (control ?r)))"]);
        // Moves are listed by name, so this one comes before any `imagine`.
        let pick = if self.has_other_worlds { "(actual ?w)" } else { "?w" };
        page.rule(&format!("(legal random {pick})"), &["(true (phase start))", "(world ?w)"]);
        page.rule("(happens ?w)", &[&format!("(does random {pick})"), "(world ?w)"]);
    }

    fn choice(&self, page: &mut Page) {
        page.comment(&["; Taking an action"]);
        let condition = only_if(self.has_conditions, "(condition ?a)");
        page.rule("(applies ?a)", &["(designates ?a ?e)", "(pre ?e)", condition]);
        if self.has_turns() {
            page.rule(
                "(legal random (turn ?r))",
                &[&self.at_rest(), "(owns ?r ?a)", "(applies ?a)"],
            );
            page.rule("(next (phase choose))", &["(does random (turn ?r))"]);
            page.rule("(next (control ?r))", &["(does random (turn ?r))"]);
        }
        if self.planner_is_unsure {
            page.comment(&[
                " The planner cannot tell the designated worlds apart,",
                " so it knows just what holds in all of them.",
            ]);
        }
        let unless = only_if(self.has_objections, "(not (overruled ?a))");
        let applies = self.in_all_designated("(applies ?a)");
        page.rule(
            "(legal ?r ?a)",
            &["(true (phase choose))", "(true (control ?r))", "(owns ?r ?a)", &applies, unless],
        );
        if self.has_objections {
            page.rule("(overruled ?a)", &[&self.in_all_designated("(objection ?a ?n)")]);
        }
        page.rule("(chooses ?a)", &["(does ?r ?a)", "(owns ?r ?a)"]);
        for head in ["(next (chosen ?a))", "(next (phase resolve))", "(next (control random))"] {
            page.rule(head, &["(chooses ?a)"]);
        }
        if self.has_planner {
            page.rule("(sees ?r (chosen ?a))", &["(role ?r)", "(chooses ?a)"]);
        }
        page.rule("(legal random ?e)", &["(true (chosen ?a))", "(designates ?a ?e)", "(pre ?e)"]);
        page.rule("(happens ?e)", &["(does random ?e)", "(designates ?a ?e)"]);
    }

    fn update(&self, page: &mut Page) {
        page.comment(&["; The product update"]);
        if self.has_likenesses {
            page.rule("(sees ?r (like ?y))", &["(happens ?x)", "(looksLike ?r ?x ?y)"]);
            page.rule("(confuses ?r ?x)", &["(looksLike ?r ?x ?y)"]);
        }
        if !self.agents.is_empty() {
            let is_first = only_if(self.has_likenesses, "(not (confuses ?r ?x))");
            page.rule("(sees ?r (like ?x))", &["(happens ?x)", "(agent ?r)", is_first]);
        }
        if self.has_labels {
            page.rule("(next ?p)", &["(happens ?w)", "(label ?w ?p)"]);
        }
        if self.has_atoms {
            let unchanged = only_if(self.has_effects, "(not (assigned ?p))");
            page.rule("(next ?p)", &["(true ?p)", "(atom ?p)", unchanged]);
        }
        if self.has_effects {
            page.rule("(assigned ?p)", &["(happens ?e)", "(sets ?e ?p)"]);
        }
        let (phase, mover) = self.rest();
        page.rule(&format!("(next {phase})"), &["(happens ?x)"]);
        page.rule(&format!("(next (control {mover}))"), &["(happens ?x)"]);
    }

    fn imagination(&self, page: &mut Page) {
        page.comment(&["; What is not designated"]);
        if self.has_other_worlds {
            page.rule("(legal random (imagine ?w))", &["(true (phase start))", "(otherWorld ?w)"]);
        }
        if self.has_other_events {
            let body = ["(true (chosen ?a))", "(otherEvent ?a ?e)", "(pre ?e)"];
            page.rule("(legal random (imagine ?e))", &body);
        }
        page.rule("(happens ?x)", &["(does random (imagine ?x))"]);
        page.rule("(next imagined)", &["(or (true imagined) (does random (imagine ?x)))"]);
        if self.has_planner {
            page.rule(
                "(sees planner (imagine ?x))",
                &["(happens ?x)", "(or (true imagined) (does random (imagine ?x)))"],
            );
        }
        if self.has_planner && self.has_actions() {
            page.comment(&[
                " Here the planner does whatever it does in the designated",
                " worlds. If no event applies, the play drops out.",
            ]);
            page.rule(
                "(legal planner ?a)",
                &["(true imagined)", &self.at_rest(), "(owns planner ?a)"],
            );
        }
    }

    fn ending(&self, page: &mut Page) {
        page.comment(&["; The end"]);
        let (mover, achieved) = (self.rest().1, self.in_all_designated("achieved"));
        let is_designated = only_if(self.imagines(), "(not (true imagined))");
        page.rule(&format!("(legal {mover} stop)"), &[&self.at_rest(), is_designated, &achieved]);
        let stops = format!("(does {mover} stop)");
        page.rule("(sees ?r stop)", &["(role ?r)", &stops]);
        page.rule("(next (phase over))", &[&stops]);
        page.rule("terminal", &["(true (phase over))"]);
        page.rule("(goal ?r 100)", &["(role ?r)", "(true (phase over))"]);
    }
}
