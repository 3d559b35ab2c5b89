//! The panes, driven by keys and read from a buffer.

mod asking;
mod exploring;
mod pictures;
mod playing;
mod telling;

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::check::Analysis;
use crate::files::{Document, Folders};
use crate::game::Options;
use crate::syntax::Source;
use crate::tui::commands::{self, Command};
use crate::tui::component::Request;
use crate::tui::draw::Canvas;
use crate::tui::job::Wake;
use crate::tui::perspective::{Patience, Perspective};
use crate::tui::project::Project;
use crate::tui::router::Router;
use crate::tui::{Depth, Desk, Key, Pane, Theme, strip};
use crate::{bundled, explain, strategy};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// The panes, with as much of the IDE around them as they need.
pub struct Rig {
    pub panes: Router,
    pub desk: Desk,
    requests: Vec<String>,
    woken: Receiver<()>,
    theme: Theme,
    size: (u16, u16),
}

fn text_of(name: &str) -> &'static str {
    bundled::file(name).expect("a bundled file").text
}

/// A line break is Enter, `⌫` Backspace, `⎋` Esc and `⇲` End; arrows are themselves.
pub fn spelt(keys: &str) -> impl Iterator<Item = KeyCode> {
    use KeyCode::*;
    let named = "\n\t⌫⎋⇲↑↓←→".chars().zip([Enter, Tab, Backspace, Esc, End, Up, Down, Left, Right]);
    keys.chars().map(move |key| named.clone().find(|it| it.0 == key).map_or(Char(key), |it| it.1))
}

impl Rig {
    fn with(analysis: Analysis, options: Options) -> Rig {
        assert!(!analysis.has_errors(), "{:?}", analysis.diagnostics);
        let (wake, woken) = channel();
        let wake: Wake = Arc::new(move || _ = wake.send(()));
        let folders = Folders { working: ".".into(), drafts: None };
        let project = Project::new(vec![Document::unnamed("")], folders, wake.clone());
        let desk = Desk::new(project, Perspective::new(options, Patience::ENDLESS, wake));
        let (panes, theme) = (Router::default(), Theme::dark(Depth::None));
        let mut rig = Rig { panes, desk, requests: Vec::new(), woken, theme, size: (100, 20) };
        rig.focus(Pane::Moves).ask(Request::Load(Arc::new(analysis)));
        rig
    }

    fn ask(&mut self, request: Request) -> &mut Rig {
        self.desk.request(request);
        self.poll();
        self
    }

    fn title(&self, pane: Pane) -> String {
        self.panes[pane].title(&self.desk)
    }

    pub fn new(rules: &str) -> Rig {
        Rig::with(Analysis::of(Source::new("game.kif", rules)), Options::default())
    }

    /// Ann and bob are muddy, and all have said No once.
    fn muddy() -> Rig {
        let mut rig = Rig::new(text_of("muddy-children"));
        rig.keys("/110\n\n").strip("[No No No]");
        rig
    }

    fn reload(&mut self, rules: &str) -> &mut Rig {
        self.ask(Request::Load(Arc::new(Analysis::of(Source::new("game.kif", rules)))))
    }

    fn keys(&mut self, keys: &str) -> &mut Rig {
        for key in spelt(keys).map(Key::plain) {
            if !self.panes.key(self.desk.focus, key, &mut self.desk)
                && let Some(command @ (Command::Step(_) | Command::Explore(_))) =
                    commands::bound(key, self.desk.focus)
            {
                self.panes.run(command, self.desk.focus, &mut self.desk);
            }
            self.wait("false", |rig| rig.panes.holds_question().to_string());
        }
        self
    }

    fn focus(&mut self, pane: Pane) -> &mut Rig {
        self.desk.focus = pane;
        self
    }

    fn poll(&mut self) {
        self.desk.perspective.worker.end_frame();
        for request in self.panes.poll(&mut self.desk) {
            match request {
                Request::Focus(pane) => self.desk.focus = pane,
                Request::Message(text) | Request::Error(text) => self.requests.push(text),
                Request::Highlight(span) => self.requests.push(format!("{span:?}")),
                Request::SavePlay(text) => self.requests.push(format!("SavePlay({text:?})")),
                Request::OpenPlay(play) => {
                    self.requests.push(format!("OpenPlay({:?})", play.text()))
                }
                Request::Edit(span) => self.requests.push(format!("Edit({})", span.start)),
                _ => {}
            }
        }
    }

    /// A pane, or the strip, with each run of spaces as one. The rules of a table count as spaces.
    fn screen(&mut self, pane: Option<Pane>) -> String {
        let mut rows = self.rows(pane);
        if pane == Some(Pane::Knowledge) {
            rows.iter_mut().for_each(|row| *row = row.replace('│', " "));
        }
        let rows = rows.iter().map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "));
        rows.collect::<Vec<_>>().join("\n")
    }

    fn rows(&mut self, pane: Option<Pane>) -> Vec<String> {
        let area = Rect::new(0, 0, self.size.0, self.size.1);
        let mut buffer = Buffer::empty(area);
        let focused = pane == Some(self.desk.focus);
        let canvas = &mut Canvas { area, buffer: &mut buffer, theme: &self.theme, focused };
        match pane {
            _ if area.is_empty() => {}
            Some(pane) => _ = self.panes[pane].draw(canvas, &self.desk),
            None => strip::draw(canvas, &self.panes, &self.desk),
        }
        area.rows().map(|row| row.positions().map(|cell| buffer[cell].symbol()).collect()).collect()
    }

    #[track_caller]
    fn wait(&mut self, wanted: &str, read: impl Fn(&mut Rig) -> String) -> &mut Rig {
        let started = Instant::now();
        loop {
            self.poll();
            let found = read(self);
            if found.contains(wanted) {
                return self;
            }
            assert!(started.elapsed() < PATIENCE, "waited for\n{wanted}\nbut found\n{found}");
            let _ = self.woken.recv_timeout(Duration::from_millis(50));
        }
    }

    #[track_caller]
    pub fn shows(&mut self, pane: Pane, wanted: &str) -> &mut Rig {
        self.wait(wanted, |rig| rig.screen(Some(pane)))
    }

    #[track_caller]
    fn strip(&mut self, wanted: &str) -> &mut Rig {
        self.wait(wanted, |rig| rig.screen(None))
    }

    #[track_caller]
    fn requests(&mut self, wanted: &str) -> &mut Rig {
        self.wait(wanted, |rig| rig.requests.join("\n"))
    }
}
