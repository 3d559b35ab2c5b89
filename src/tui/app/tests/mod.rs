//! The whole IDE, driven by keys and read from a buffer. No time limit decides what it shows.

mod claims;
mod long_work;
mod look_alike;
mod plays;
mod screens;
mod seated;
mod shake;
mod tables;
mod worth;

use std::sync::Arc;

use crossterm::event::KeyEvent;
use ratatui::buffer::Buffer as Cells;

use super::*;
use crate::tui::component::Request;
use crate::tui::panes::PlaysPane;
use crate::tui::panes::tests::spelt;
use crate::tui::{Depth, Key};

const SMALL: (u16, u16) = (80, 24);
const MEDIUM: (u16, u16) = (120, 36);
const LARGE: (u16, u16) = (200, 50);

struct Ide(App);

fn text_of(name: &str) -> &'static str {
    bundled::file(name).expect("a bundled file").text
}

fn start(rules: &str, play: &str) -> Start {
    Start {
        documents: vec![Document::unnamed(rules)],
        play: Some(Source::new("a.play", play)),
        seat: None,
        seed: Some(0),
        options: Options::default(),
        patience: Patience::ENDLESS,
        folders: Folders { working: ".".into(), drafts: None },
        themes: Themes { settings: None, depth: Depth::None },
        theme: Theme::dark(Depth::None),
    }
}

impl Ide {
    fn of(start: Start) -> Ide {
        let mut ide = Ide(App::new(start, Arc::new(|| {})));
        ide.cells(MEDIUM);
        ide
    }

    fn new(rules: &str, play: &str) -> Ide {
        Ide::of(start(rules, play))
    }

    fn seated(role: &str, rules: &str, play: &str) -> Ide {
        Ide::of(Start { seat: Some(Expr::symbol(role)), ..start(rules, play) })
    }

    /// A bundled game at the end of its play.
    fn bundled(name: &str) -> Ide {
        Ide::new(text_of(name), text_of(&format!("{name}.play")))
    }

    fn keys(&mut self, keys: &str) -> &mut Ide {
        spelt(keys).fold(self, |ide, code| ide.key(Key::plain(code)))
    }

    fn key(&mut self, key: Key) -> &mut Ide {
        self.0.handle(Event::Key(KeyEvent::new(key.code, key.modifiers)), Instant::now());
        self
    }

    fn reload(&mut self, rules: &str) -> &mut Ide {
        self.cells(MEDIUM);
        let analysis = crate::check::Analysis::of(Source::new("game.kif", rules));
        self.0.desk.request(Request::Load(Arc::new(analysis)));
        self
    }

    /// Once nothing more is to come.
    fn cells(&mut self, (width, height): (u16, u16)) -> Cells {
        let (started, mut last, mut repeats) = (Instant::now(), Cells::default(), 0);
        while repeats < 2 {
            let is_in_time = || started.elapsed() < Duration::from_secs(120);
            assert!(is_in_time(), "it never settles:\n{last:?}");
            let (was_idle, mut cells) =
                (self.is_idle(), Cells::empty(Rect::new(0, 0, width, height)));
            self.0.poll();
            self.0.draw(&mut cells);
            repeats = if was_idle && self.is_idle() && cells == last { repeats + 1 } else { 0 };
            while !self.is_idle() && is_in_time() {
                std::thread::sleep(Duration::from_millis(5));
                self.0.poll();
            }
            last = cells;
        }
        last
    }

    fn is_idle(&self) -> bool {
        let Desk { project, perspective, .. } = &self.0.desk;
        let is_working = self.0.is_busy() || perspective.is_travelling() || project.is_working();
        !is_working
            && self.0.held.is_empty()
            && !perspective.watches.is_searching()
            && !self.0.panes.get::<PlaysPane>().is_deciding()
            && (perspective.here().is_none() && project.running.is_none()
                || perspective.sample().is_some())
    }

    /// Without the editor's text and the hints.
    fn screen(&mut self, size: (u16, u16)) -> String {
        let cells = self.cells(size);
        let editor = self.0.layout.inside(Pane::Editor).unwrap_or_default();
        text(&cells, Rect { height: size.1 - 1, ..cells.area }, editor)
    }

    /// Waits for a text to be anywhere on a screen of medium size.
    #[track_caller]
    fn shows(&mut self, wanted: &str) -> &mut Ide {
        let started = Instant::now();
        loop {
            let cells = self.cells(MEDIUM);
            let found = text(&cells, cells.area, Rect::ZERO);
            if found.split_whitespace().collect::<Vec<_>>().join(" ").contains(wanted) {
                return self;
            }
            assert!(started.elapsed() < Duration::from_secs(10), "no {wanted:?} in\n{found}");
        }
    }
}

fn text(cells: &Cells, area: Rect, blank: Rect) -> String {
    let row = |row: Rect| {
        let symbols =
            row.positions().map(|at| if blank.contains(at) { " " } else { cells[at].symbol() });
        symbols.collect::<String>().trim_end().to_owned() + "\n"
    };
    area.rows().map(row).collect()
}
