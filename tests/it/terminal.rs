//! Drives the real binary in a pseudo-terminal. Tests wait for text, never for a fixed time.
#![cfg(unix)]

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(30);
/// The IDE brackets each frame with these, so that no half of one shows.
const FRAME_START: &[u8] = b"\x1b[?2026h";
const FRAME_END: &[u8] = b"\x1b[?2026l";

pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    input: Box<dyn Write + Send>,
    chunks: Receiver<Vec<u8>>,
    emulator: vt100::Parser,
    /// All that the program has written.
    pub output: Vec<u8>,
}

/// A command that runs in `folder`, and keeps its settings and drafts there too.
pub fn command(program: &str, folder: &Path, args: &[&str]) -> CommandBuilder {
    let mut command = CommandBuilder::new(program);
    command.args(args);
    command.cwd(folder);
    command.env("HOME", folder.join(".home"));
    command.env("TERM", "xterm-256color");
    command.env("COLORTERM", "truecolor");
    for name in ["NO_COLOR", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"] {
        command.env_remove(name);
    }
    command
}

impl Terminal {
    /// Runs gdlide at 120×36 until its first frame.
    pub fn start(folder: &Path, args: &[&str]) -> Terminal {
        Terminal::spawn(command(env!("CARGO_BIN_EXE_gdlide"), folder, args), (120, 36))
    }

    pub fn spawn(command: CommandBuilder, (columns, rows): (u16, u16)) -> Terminal {
        let size = PtySize { rows, cols: columns, ..PtySize::default() };
        let pair = native_pty_system().openpty(size).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let mut reader = pair.master.try_clone_reader().unwrap();
        let (sender, chunks) = channel();
        std::thread::spawn(move || {
            let mut chunk = vec![0; 1 << 16];
            while let Ok(length @ 1..) = reader.read(&mut chunk) {
                let _ = sender.send(chunk[..length].to_vec());
            }
        });
        let emulator = vt100::Parser::new(cells(rows), cells(columns), 0);
        let input = pair.master.take_writer().unwrap();
        let mut terminal =
            Terminal { child, master: pair.master, input, chunks, emulator, output: Vec::new() };
        terminal.wait_until("a first frame", |terminal| terminal.output.ends_with(FRAME_END));
        terminal
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.emulator.screen()
    }

    pub fn text(&self) -> String {
        self.screen().rows(0, self.screen().size().1.get()).collect::<Vec<_>>().join("\n")
    }

    /// The column and row at which a text starts on the screen.
    pub fn find(&mut self, text: &str) -> (u16, u16) {
        let screen = self.wait_for(text).text();
        let (row, line) = screen.lines().enumerate().find(|(_, line)| line.contains(text)).unwrap();
        (line[..line.find(text).unwrap()].chars().count() as u16, row as u16)
    }

    pub fn type_text(&mut self, text: &str) -> &mut Terminal {
        self.input.write_all(text.as_bytes()).unwrap();
        self.input.flush().unwrap();
        self
    }

    /// Presses keys that are named as in `docs/keys.md` and set apart by spaces.
    pub fn press(&mut self, keys: &str) -> &mut Terminal {
        self.type_text(&keys.split(' ').map(encode).collect::<String>())
    }

    /// Presses a key as someone does who has read the question. A quicker one may be ignored.
    pub fn answer(&mut self, key: &str) -> &mut Terminal {
        std::thread::sleep(Duration::from_millis(750));
        self.press(key)
    }

    pub fn paste(&mut self, text: &str) -> &mut Terminal {
        self.type_text(&format!("\x1b[200~{text}\x1b[201~"))
    }

    /// `button` is 0 for the left one, 32 to drag it, and 64 and 65 for the wheel.
    pub fn mouse(&mut self, button: u8, (column, row): (u16, u16)) -> &mut Terminal {
        self.type_text(&format!("\x1b[<{button};{};{}M", column + 1, row + 1))
    }

    pub fn resize(&mut self, columns: u16, rows: u16) -> &mut Terminal {
        self.emulator.set_size(cells(rows), cells(columns));
        self.master.resize(PtySize { rows, cols: columns, ..PtySize::default() }).unwrap();
        self
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Terminal {
        self.wait_until(&format!("“{text}”"), |terminal| terminal.text().contains(text))
    }

    #[track_caller]
    pub fn wait_for_no(&mut self, text: &str) -> &mut Terminal {
        self.wait_until(&format!("no “{text}”"), |terminal| !terminal.text().contains(text))
    }

    /// The condition is asked between frames, and now and then if there are none.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, holds: impl Fn(&Terminal) -> bool) -> &mut Terminal {
        let started = Instant::now();
        while self.is_drawing() || !holds(self) {
            assert!(
                started.elapsed() < PATIENCE,
                "waited for {what}, but the screen is\n{}",
                self.text()
            );
            match self.chunks.recv_timeout(Duration::from_millis(20)) {
                Ok(chunk) => self.receive(&chunk),
                Err(std::sync::mpsc::RecvTimeoutError::Timeout) => {}
                Err(_) => panic!("the program ended before {what}:\n{}", self.text()),
            }
        }
        self
    }

    /// Takes in what has been written so far.
    #[allow(dead_code, reason = "the benchmark uses it")]
    pub fn catch_up(&mut self) {
        while let Ok(chunk) = self.chunks.try_recv() {
            self.receive(&chunk);
        }
    }

    fn receive(&mut self, chunk: &[u8]) {
        self.emulator.process(chunk);
        self.output.extend(chunk);
    }

    fn is_drawing(&self) -> bool {
        let mut backwards = self.output.windows(FRAME_END.len()).rev();
        backwards.find(|&bytes| bytes == FRAME_START || bytes == FRAME_END) == Some(FRAME_START)
    }

    pub fn process_id(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    /// Waits for the program to end, and gives its exit status.
    #[track_caller]
    pub fn finish(&mut self) -> u32 {
        loop {
            match self.chunks.recv_timeout(PATIENCE) {
                Ok(chunk) => self.receive(&chunk),
                Err(std::sync::mpsc::RecvTimeoutError::Timeout) => {
                    panic!("it runs on:\n{}", self.text())
                }
                Err(_) => return self.child.wait().unwrap().exit_code(),
            }
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}

fn cells(count: u16) -> NonZeroU16 {
    NonZeroU16::new(count).unwrap()
}

fn encode(key: &str) -> String {
    let (modifier, name) = key.split_once('-').filter(|_| key.len() > 1).unwrap_or(("", key));
    let number = ["", "Shift", "Alt", "", "Ctrl"].iter().position(|&m| m == modifier).unwrap() + 1;
    let letter = |end: char| format!("\x1b[1;{number}{end}");
    let tilde = |code: u8| format!("\x1b[{code};{number}~");
    match (modifier, name) {
        // A bare escape byte would join the next key.
        ("", "Esc") => "\x1b[27u".into(),
        ("", "Enter") => "\r".into(),
        ("", "Tab") => "\t".into(),
        ("", "Space") => " ".into(),
        ("", "Backspace") => "\x7f".into(),
        ("Shift", "Tab") => "\x1b[Z".into(),
        ("Ctrl", "Space") => "\0".into(),
        ("Ctrl", "/") => "\x1f".into(),
        (_, "↑") => letter('A'),
        (_, "↓") => letter('B'),
        (_, "→") => letter('C'),
        (_, "←") => letter('D'),
        (_, "Home") => letter('H'),
        (_, "End") => letter('F'),
        (_, "Delete") => tilde(3),
        (_, "PageUp") => tilde(5),
        (_, "PageDown") => tilde(6),
        _ if name.len() > 1 => {
            let function: usize = name.strip_prefix('F').and_then(|n| n.parse().ok()).expect(key);
            tilde([11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24][function - 1])
        }
        ("Ctrl", _) => char::from(name.as_bytes()[0] & 0x1f).into(),
        ("Alt", _) => format!("\x1b{}", name.to_lowercase()),
        _ => name.into(),
    }
}
