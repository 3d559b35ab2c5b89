//! Drives the pane without a terminal.

use std::sync::mpsc::{Receiver, channel};

use crossterm::event::KeyCode;

use super::*;
use crate::tui::Depth;

const GAME: &str = "(role p) (legal p a) (legal p b) (<= (next ?m) (does p ?m))
(<= terminal (true ?m)) (<= (goal p 100) (true a))
(<= (goal p 0) (true a) (true b))";

fn rules(text: &str) -> Arc<Analysis> {
    Arc::new(Analysis::of(Source::new("game.kif", text)))
}

fn pane(text: &str) -> (Explorers, Receiver<()>) {
    let (wake, woken) = channel();
    let mut pane = Explorers::new(Options::default(), Arc::new(move || _ = wake.send(())));
    pane.load(rules(text));
    (pane, woken)
}

fn screen(pane: &mut Explorers, width: u16, height: u16) -> String {
    let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
    pane.draw(buffer.area, &mut buffer, true, &Theme::dark(Depth::None));
    buffer.content.iter().map(|cell| cell.symbol()).collect()
}

fn answer(pane: &mut Explorers, woken: &Receiver<()>) -> String {
    while pane.busy() {
        woken.recv().unwrap();
        pane.poll();
    }
    screen(pane, 100, 20)
}

fn open(pane: &mut Explorers) -> Request {
    pane.run(Action::Open);
    pane.poll().pop().unwrap()
}

#[test]
fn a_finding_opens_its_play_or_its_rule() {
    let (mut pane, woken) = pane(GAME);
    assert!(screen(&mut pane, 80, 8).contains("v  Verify"));
    pane.run(Action::Verify);
    assert!(answer(&mut pane, &woken).contains("▸ no-goal: p has no goal"));
    let Request::OpenPlay(play) = open(&mut pane) else { panic!("no play") };
    assert_eq!(play.text(), "(step (p b))\n");

    assert!(pane.key(Key::plain(KeyCode::End)));
    let Request::Edit(span) = open(&mut pane) else { panic!("no rule") };
    assert!(GAME[span.range()].starts_with("(<= (goal p 0)"));
    pane.load(rules(&format!("\n{GAME}")));
    assert_eq!(pane.title(), "verify (of earlier rules)");
    assert!(matches!(open(&mut pane), Request::Error(_)));
}

#[test]
fn solve_and_simulate_list_plays_at_any_size() {
    let (mut pane, woken) = pane(GAME);
    for (action, text) in [(Action::Solve, "a  ⇒ p 100"), (Action::Simulate, "best for p (100)")]
    {
        pane.run(action);
        assert!(answer(&mut pane, &woken).contains(text));
        pane.key(Key::plain(KeyCode::End));
        for (width, height) in [(0, 0), (1, 1), (3, 2), (12, 1)] {
            screen(&mut pane, width, height);
        }
        assert!(matches!(open(&mut pane), Request::OpenPlay(_)));
    }
    pane.run(Action::Further);
    assert!(answer(&mut pane, &woken).contains("10,000 plays"));
}

#[test]
fn diff_compares_with_the_opened_game_or_another() {
    let (mut pane, woken) = pane(GAME);
    pane.load(rules(&GAME.replace("100", "90")));
    pane.run(Action::DiffWithOpened);
    assert!(answer(&mut pane, &woken).contains("only the first has 90"));
    pane.diff_with(Source::new("other.kif", "(role p)\n(<= (legal p"));
    assert!(answer(&mut pane, &woken).contains("other.kif, line 2"));
}

#[test]
fn cancelling_stops_the_work() {
    let (mut pane, _woken) = pane(GAME);
    pane.ask(Question::Simulate, MOST_REACH);
    let control = pane.running.as_ref().unwrap().monitor.control.clone();
    pane.cancel();
    assert!(!pane.busy() && control.check().is_err());
    assert!(screen(&mut pane, 80, 2).contains("Cancelled"));
}
