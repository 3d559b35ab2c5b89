//! The panes, driven by keys and read from a buffer.

mod asking;
mod pictures;
mod playing;

use std::sync::mpsc::{Receiver, channel};
use std::time::Instant;

use crossterm::event::KeyCode;

use super::*;
use crate::bundled;
use crate::tui::Depth;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// A stepper with as much of the IDE around it as it needs.
struct Bench {
    stepper: Stepper,
    focus: Pane,
    requests: Vec<String>,
    woken: Receiver<()>,
    theme: Theme,
    size: (u16, u16),
}

fn text_of(name: &str) -> &'static str {
    bundled::file(name).expect("a bundled file").text
}

impl Bench {
    fn with(analysis: Analysis, options: Options) -> Bench {
        assert!(!analysis.has_errors(), "{:?}", analysis.diagnostics);
        let (wake, woken) = channel();
        let mut stepper = Stepper::new(options, Arc::new(move || _ = wake.send(())));
        stepper.load(Arc::new(analysis));
        let theme = Theme::dark(Depth::None);
        Bench { stepper, focus: Pane::Moves, requests: Vec::new(), woken, theme, size: (100, 20) }
    }

    fn new(rules: &str) -> Bench {
        Bench::with(Analysis::of(Source::new("game.kif", rules)), Options::default())
    }

    /// Ann and bob are muddy, and all have said No once.
    fn muddy() -> Bench {
        let mut bench = Bench::new(text_of("muddy-children"));
        bench.keys("/110\n\n").strip("[No No No]");
        bench
    }

    fn reload(&mut self, rules: &str) -> &mut Bench {
        self.stepper.load(Arc::new(Analysis::of(Source::new("game.kif", rules))));
        self
    }

    /// A line break is Enter, `⌫` Backspace, `⎋` Esc and `⇲` End; arrows are themselves.
    fn keys(&mut self, keys: &str) -> &mut Bench {
        for letter in keys.chars() {
            let key = Key::plain(match letter {
                '\n' => KeyCode::Enter,
                '\t' => KeyCode::Tab,
                '⌫' => KeyCode::Backspace,
                '⎋' => KeyCode::Esc,
                '⇲' => KeyCode::End,
                '↑' => KeyCode::Up,
                '↓' => KeyCode::Down,
                '←' => KeyCode::Left,
                '→' => KeyCode::Right,
                _ => KeyCode::Char(letter),
            });
            if !self.stepper.key(self.focus, key)
                && let Some(action) = actions::bound(self.focus, key)
            {
                self.stepper.run(action, self.focus);
            }
            self.poll();
        }
        self
    }

    fn focus(&mut self, pane: Pane) -> &mut Bench {
        self.focus = pane;
        self
    }

    fn poll(&mut self) {
        for request in self.stepper.poll() {
            match request {
                Request::Focus(pane) => self.focus = pane,
                Request::Message(text) | Request::Error(text) => self.requests.push(text),
                Request::Highlight(span) => self.requests.push(format!("{span:?}")),
                Request::SavePlay(text) => self.requests.push(format!("SavePlay({text:?})")),
                _ => {}
            }
        }
    }

    /// A pane, or the strip, with each run of spaces as one.
    fn screen(&mut self, pane: Option<Pane>) -> String {
        let rows = self.rows(pane);
        let rows = rows.iter().map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "));
        rows.collect::<Vec<_>>().join("\n")
    }

    fn rows(&mut self, pane: Option<Pane>) -> Vec<String> {
        let area = Rect::new(0, 0, self.size.0, self.size.1);
        let mut buffer = Buffer::empty(area);
        match pane {
            Some(pane) => {
                _ = self.stepper.draw(pane, area, &mut buffer, pane == self.focus, &self.theme)
            }
            None => self.stepper.draw_strip(area, &mut buffer, &self.theme),
        }
        area.rows().map(|row| row.positions().map(|cell| buffer[cell].symbol()).collect()).collect()
    }

    #[track_caller]
    fn wait(&mut self, wanted: &str, read: impl Fn(&mut Bench) -> String) -> &mut Bench {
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
    fn shows(&mut self, pane: Pane, wanted: &str) -> &mut Bench {
        self.wait(wanted, |bench| bench.screen(Some(pane)))
    }

    #[track_caller]
    fn strip(&mut self, wanted: &str) -> &mut Bench {
        self.wait(wanted, |bench| bench.screen(None))
    }

    #[track_caller]
    fn requests(&mut self, wanted: &str) -> &mut Bench {
        self.wait(wanted, |bench| bench.requests.join("\n"))
    }
}
