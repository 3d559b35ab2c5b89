//! Thousands of random keys, clicks, pastes, resizes and outside saves: no panic, no hang and no
//! lost text. `SHAKE_SEEDS=100 cargo test --lib shake` shakes for longer.

use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, channel};

use crossterm::event::{KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use fastrand::Rng;

use super::*;
use crate::files::{Draft, OnDisk, disk};
use crate::tui::commands::{self, FileCommand};

const EVENTS: usize = 1500;
const GAMES: [&str; 5] = ["muddy-children", "sensing", "tic-tac-toe", "monty-hall", "guards"];
const PASTES: [&str; 8] = [
    "(knows ann (true ?x))",
    "(<= (legal ?r wait)\r    (role ?r))\r",
    "p(X) :- q(X), not r.\r\n",
    "世界\te\u{301}\u{a0}👩‍👩‍👧",
    "\u{1b}[31m\u{7}\u{202e}\0",
    "((((",
    "terminal",
    "",
];

struct Shaker {
    app: App,
    rng: Rng,
    size: (u16, u16),
    game: &'static str,
}

impl Shaker {
    fn new(seed: u64, folder: &Path) -> Shaker {
        let game = bundled::file(GAMES[seed as usize % GAMES.len()]).unwrap().text;
        std::fs::write(folder.join("game.kif"), game).unwrap();
        let depth = [Depth::True, Depth::None][seed as usize % 2];
        let start = Start {
            documents: vec![Document::open(folder, "game.kif", "").unwrap()],
            play: None,
            options: Options { max_worlds: 2000, max_facts: 100_000, ..Options::default() },
            seat: None,
            seed: Some(0),
            patience: Patience::ENDLESS,
            folders: Folders { working: folder.to_owned(), drafts: Some(folder.join(".drafts")) },
            themes: Themes { settings: None, depth },
            theme: Theme::dark(depth),
        };
        Shaker {
            app: App::new(start, Arc::new(|| {})),
            rng: Rng::with_seed(seed),
            size: (120, 36),
            game,
        }
    }

    fn key(&mut self) -> Key {
        use KeyCode::*;
        let bound =
            commands::entries().filter(|entry| entry.action != Command::File(FileCommand::Quit));
        let mut bound: Vec<_> = bound.flat_map(|entry| entry.keys).copied().collect();
        bound.extend(
            [Esc, Enter, Enter, Enter, Tab, Up, Down, Down, Left, Right].map(Key::plain).repeat(5),
        );
        match self.rng.u8(..10) {
            0..3 => {
                Key::char(self.rng.choice(Vec::from_iter("aeknorstwy()?;, 01é世".chars())).unwrap())
            }
            3 => Key::plain([Up, Down, Left, End][self.rng.usize(..4)]).with(KeyModifiers::SHIFT),
            _ => self.rng.choice(bound).unwrap(),
        }
    }

    fn input(&mut self) -> Event {
        use MouseEventKind::*;
        let left = MouseButton::Left;
        match self.rng.u8(..100) {
            0..4 => Event::Paste(self.rng.choice(PASTES).unwrap().to_owned()),
            4..18 => Event::Mouse(MouseEvent {
                kind: self
                    .rng
                    .choice([
                        Down(left),
                        Down(left),
                        Drag(left),
                        Up(left),
                        ScrollUp,
                        ScrollDown,
                        ScrollRight,
                    ])
                    .unwrap(),
                column: self.rng.u16(..=self.size.0),
                row: self.rng.u16(..=self.size.1),
                modifiers: KeyModifiers::NONE,
            }),
            _ => {
                let key = self.key();
                // Files are written only inside the test's folder.
                let is_path = self.app.is_prompting();
                let key = if is_path && key == Key::char('/') { Key::char('x') } else { key };
                Event::Key(KeyEvent::new(key.code, key.modifiers))
            }
        }
    }

    fn resize(&mut self) {
        let tiny = (self.rng.u16(1..6), self.rng.u16(1..6));
        let any = (self.rng.u16(1..140), self.rng.u16(1..45));
        self.size =
            self.rng.choice([(1, 1), tiny, any, any, (80, 24), (100, 28), (120, 36)]).unwrap();
    }

    /// Until all input has been handled.
    fn settle(&mut self) {
        while self.app.desk.project.is_waiting() || !self.app.held.is_empty() {
            std::thread::sleep(Duration::from_millis(1));
            self.app.poll();
        }
    }

    /// Edited text stays as it is; other text follows the file.
    fn save_outside(&mut self) {
        self.settle();
        let document = &self.app.desk.project.documents[0];
        let Some(path) = document.path().filter(|_| self.app.dialog.is_none()) else { return };
        let cut = if self.rng.bool() { self.game.len() } else { self.rng.usize(..self.game.len()) };
        let theirs = format!(
            "{}{}",
            &self.game[..self.game.floor_char_boundary(cut)],
            "\n".repeat(self.rng.usize(1..99))
        );
        let is_news = !matches!(&document.on_disk, OnDisk::Text(text) if **text == theirs);
        let is_kept = document.buffer.is_modified() || !is_news;
        let expected = if is_kept { document.buffer.text().to_string() } else { theirs.clone() };
        disk::write(path, theirs.as_bytes()).unwrap();
        self.app.last_key -= Duration::from_secs(1);
        self.app.desk.project.look_again();
        self.app.poll();
        // The watcher's own report of the write, or a command that waits, can put the look off.
        let text = |app: &App| app.desk.project.documents[0].buffer.text().to_string();
        let started = Instant::now();
        let is_due =
            |app: &App| !is_kept && text(app) != expected && started.elapsed().as_secs() < 30;
        while (self.app.desk.project.is_looking() || is_due(&self.app)) && self.app.dialog.is_none()
        {
            std::thread::sleep(Duration::from_millis(1));
            self.app.poll();
        }
        // No file is looked at while a dialog is open.
        if is_kept || self.app.dialog.is_none() {
            assert_eq!(text(&self.app), expected);
        }
    }

    fn frame(&mut self) {
        self.app.poll();
        let mut cells = Cells::empty(Rect::new(0, 0, self.size.0, self.size.1));
        self.app.draw(&mut cells);
        assert!(!cells.content.iter().any(|cell| cell.symbol().contains(char::is_control)));
    }

    /// Whatever is not in its file is in a draft.
    fn crash(self, folder: &Path) {
        let documents = self.app.desk.project.documents.iter();
        let state =
            |d: &Document| (d.origin.address(), d.buffer.text().to_string(), d.is_unsaved());
        let expected: Vec<_> = documents.map(state).collect();
        drop(self);
        for (address, text, _) in expected.into_iter().filter(|(.., is_unsaved)| *is_unsaved) {
            let is_drafted = || {
                let drafts = Draft::abandoned(&folder.join(".drafts"));
                drafts.iter().any(|(_, draft)| draft.file == address && *draft.text == *text)
            };
            // A worker, which a real crash would end, keeps the drafts locked until it is done.
            let started = Instant::now();
            while !is_drafted() {
                assert!(started.elapsed().as_secs() < 30, "no draft has\n{text}");
                std::thread::sleep(Duration::from_millis(5));
            }
        }
    }
}

fn shake(seed: u64) {
    let folder = tempfile::tempdir().unwrap();
    let mut shaker = Shaker::new(seed, folder.path());
    for count in 0..EVENTS {
        match shaker.rng.u8(..100) {
            0..2 => shaker.resize(),
            2..4 => shaker.save_outside(),
            _ => {
                let event = shaker.input();
                // Keys seem to come late enough to answer any question.
                shaker.app.handle(event, Instant::now() + Duration::from_secs(count as u64));
            }
        }
        if shaker.app.has_quit() {
            shaker = Shaker::new(shaker.rng.u32(..).into(), folder.path());
        }
        if shaker.rng.bool() {
            shaker.frame();
        }
        let is_own_bug = |message: &Message| message.text.contains("a bug in gdlide");
        assert!(!shaker.app.message.as_ref().is_some_and(is_own_bug), "a worker panicked");
    }
    shaker.crash(folder.path());
}

#[test]
fn random_input_breaks_nothing_and_loses_nothing() {
    let seeds = std::env::var("SHAKE_SEEDS").map_or(2, |count| count.parse().unwrap());
    let mut failed = Vec::new();
    for seed in 0..seeds {
        let (done, finished) = channel();
        std::thread::spawn(move || {
            shake(seed);
            done.send(()).unwrap();
        });
        match finished.recv_timeout(Duration::from_secs(300)) {
            Ok(()) => {}
            Err(RecvTimeoutError::Timeout) => panic!("seed {seed} hangs"),
            Err(RecvTimeoutError::Disconnected) => failed.push(seed),
        }
    }
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
}
