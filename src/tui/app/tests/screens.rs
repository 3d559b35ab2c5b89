//! Whole screens, pinned as snapshots. The editor's text and the hints are left out of them.

use std::sync::Arc;

use crossterm::event::KeyEvent;
use insta::assert_snapshot;
use ratatui::buffer::Buffer as Cells;

use super::*;
use crate::tui::Depth;
use crate::tui::component::Request;
use crate::tui::panes::tests::spelt;

const SMALL: (u16, u16) = (80, 24);
const MEDIUM: (u16, u16) = (120, 36);
const LARGE: (u16, u16) = (200, 50);

/// Cards are nested terms, and the dealer's second card is hidden.
const CARDS: &str = "(role ann) (role bob) (role random) (init (turn 1)) (succ 1 2) (succ 2 3)
    (suit clubs) (suit diamonds) (rank 4) (rank 9) (rank king)
    (<= (legal random (deal dealer (card ?s ?r))) (suit ?s) (rank ?r) (not (true (held (card ?s ?r)))))
    (legal ann wait) (legal bob wait)
    (<= (next (held ?c)) (does random (deal dealer ?c))) (<= (next (held ?c)) (true (held ?c)))
    (<= (next (turn ?u)) (true (turn ?t)) (succ ?t ?u))
    (<= (sees ?r ?c) (role ?r) (distinct ?r random) (true (turn 1)) (does random (deal dealer ?c)))";

/// Bob does not see where ann puts her mark.
const HIDDEN_MARK: &str = "(role ann) (role bob) (line 1) (line 2) (line 3)
    (<= (init (cell ?x ?y b)) (line ?x) (line ?y))
    (<= (legal ann (mark ?x 1)) (true (cell ?x 1 b))) (legal bob noop)
    (<= (marked ?x ?y) (does ann (mark ?x ?y)))
    (<= (next (cell ?x ?y x)) (marked ?x ?y))
    (<= (next (cell ?x ?y ?v)) (true (cell ?x ?y ?v)) (not (marked ?x ?y)))
    (<= (sees bob click) (marked ?x ?y))";

struct Ide(App);

impl Ide {
    fn new(rules: &str, play: &str) -> Ide {
        let start = Start {
            documents: vec![Document::unnamed(rules)],
            play: Some(Source::new("a.play", play)),
            options: Options::default(),
            patience: Patience::ENDLESS,
            folders: Folders { working: ".".into(), drafts: None },
            themes: Themes { settings: None, depth: Depth::None },
            theme: Theme::dark(Depth::None),
        };
        let mut ide = Ide(App::new(start, Arc::new(|| {})));
        ide.screen(MEDIUM);
        ide
    }

    /// A bundled game at the end of its play.
    fn bundled(name: &str) -> Ide {
        let text = |name: &str| bundled::file(name).expect("a bundled file").text;
        Ide::new(text(name), text(&format!("{name}.play")))
    }

    fn keys(&mut self, keys: &str) -> &mut Ide {
        spelt(keys).for_each(|code| self.0.handle(Event::Key(KeyEvent::from(code))));
        self
    }

    fn reload(&mut self, rules: &str) -> &mut Ide {
        self.screen(MEDIUM);
        let analysis = crate::check::Analysis::of(Source::new("game.kif", rules));
        self.0.desk.request(Request::Load(Arc::new(analysis)));
        self
    }

    /// Once nothing more is to come.
    fn screen(&mut self, size: (u16, u16)) -> String {
        let (started, mut last, mut repeats) = (Instant::now(), String::new(), 0);
        while repeats < 5 {
            assert!(started.elapsed() < Duration::from_secs(120), "it never settles:\n{last}");
            std::thread::sleep(Duration::from_millis(10));
            let screen = self.frame(size);
            let desk = &self.0.desk;
            let is_idle = !self.0.is_busy()
                && desk.perspective.sample().is_some()
                && desk.project.live.is_some();
            repeats = if is_idle && screen == last { repeats + 1 } else { 0 };
            last = screen;
        }
        last
    }

    fn frame(&mut self, (width, height): (u16, u16)) -> String {
        let mut cells = Cells::empty(Rect::new(0, 0, width, height));
        self.0.poll();
        self.0.draw(&mut cells);
        let editor = self.0.layout.inside(Pane::Editor).unwrap_or_default();
        let row = |row: Rect| {
            let symbols = row
                .positions()
                .map(|at| if editor.contains(at) { " " } else { cells[at].symbol() });
            symbols.collect::<String>().trim_end().to_owned() + "\n"
        };
        Rect::new(0, 0, width, height - 1).rows().map(row).collect()
    }
}

#[test]
fn three_children_fit_a_small_terminal_at_every_step() {
    let mut ide = Ide::new(bundled::file("muddy-children").unwrap().text, "");
    let steps = ["/110\n", "\n", "\n", "\n"].map(|keys| ide.keys(keys).screen(SMALL));
    assert_snapshot!(steps.join("\n"));
}

#[test]
fn eight_children_share_rows() {
    let mut ide = Ide::bundled("muddy-children-8");
    assert_snapshot!(ide.keys("[").screen(MEDIUM) + &ide.keys("[").screen(LARGE));
}

#[test]
fn forty_children_fit_and_one_is_found_by_name() {
    let names: String = (1..=40).map(|it| format!("(role c{it}) (child c{it}) ")).collect();
    let rules = format!(
        "{names} (role random) (init fresh) (<= (legal ?c wait) (child ?c))
         (<= (legal random (soil ?c)) (true fresh) (child ?c)) (<= (legal random wait) (not (true fresh)))
         (<= (next (dirty ?c)) (does random (soil ?c))) (<= (next (dirty ?c)) (true (dirty ?c)))
         (<= (sees ?c (mud ?d)) (child ?c) (does random (soil ?d)) (distinct ?c ?d) (distinct ?d c1) (distinct ?d c2))"
    );
    let mut ide = Ide::new(&rules, "(step (random (soil c2)))");
    assert_snapshot!(ide.screen(MEDIUM) + &ide.keys("@c17\n").screen(MEDIUM));
}

#[test]
fn histories_have_their_probabilities() {
    assert_snapshot!(Ide::bundled("monty-hall").keys("[").screen(SMALL));
}

#[test]
fn a_hidden_card_is_named_by_what_differs() {
    let play = "(step (random (deal dealer (card clubs 9)))) (step (random (deal dealer (card diamonds king))))";
    assert_snapshot!(Ide::new(CARDS, play).screen(MEDIUM));
}

#[test]
fn a_role_sees_the_board_as_it_knows_it() {
    let mut ide = Ide::new(HIDDEN_MARK, "(step (ann (mark 2 1)))");
    assert_snapshot!(ide.keys("oo").screen(SMALL));
}

#[test]
fn what_an_edit_changed_shows_at_every_size_and_focus() {
    let rules = bundled::file("muddy-children").unwrap().text;
    let mut ide = Ide::new(rules, "(step (random (muddy 1 1 0))) (step)");
    ide.reload(&format!("{rules} (<= (sees ann mirror) (true (has ann mud)))"));
    assert_snapshot!(ide.keys("e").screen(SMALL));
    for size in [(40, 10), MEDIUM, LARGE] {
        assert!(ide.screen(size).contains("ann can now play (say Yes)"), "{size:?}");
    }
}

#[test]
fn many_worlds_are_drawn_in_groups() {
    let mut ide = Ide::bundled("russian-cards");
    assert_snapshot!(ide.keys("<]g").screen(MEDIUM) + &ide.keys("]").screen(MEDIUM));
}
