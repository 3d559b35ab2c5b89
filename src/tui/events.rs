//! Turns what the terminal sends into events.
//!
//! The start of an escape sequence is also a key: Alt-[ sends just that. Only the silence after it
//! tells the two apart, and crossterm would wait for the rest for ever. So on Unix one thread reads
//! bytes, and another decodes them with an eye on the clock.

use std::io;
use std::time::Instant;

use crossterm::event::Event;

/// An event, and when it arrived.
pub type TimedEvent = (Event, Instant);

/// Tells of each event, from another thread, and at last of why there are no more.
#[cfg(not(unix))]
pub fn forward(tell: impl Fn(io::Result<TimedEvent>) + Send + 'static) -> io::Result<()> {
    let read = move || {
        loop {
            match crossterm::event::read() {
                Ok(event) => tell(Ok((event, Instant::now()))),
                Err(error) => return tell(Err(error)),
            }
        }
    };
    std::thread::Builder::new().spawn(read).map(drop)
}

#[cfg(unix)]
pub use unix::forward;

#[cfg(unix)]
mod unix {
    use std::fs::File;
    use std::io::{IsTerminal, Read};
    use std::os::fd::AsFd;
    use std::sync::mpsc::{RecvTimeoutError, channel};
    use std::time::Duration;

    use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

    use super::*;

    const ESCAPE: u8 = 0x1b;
    const PASTE_START: &[u8] = b"\x1b[200~";
    /// How long the rest of a sequence may take to come. Esc is a common key, and must feel instant.
    const AFTER_ESCAPE: Duration = Duration::from_millis(5);
    const AFTER_INTRODUCER: Duration = Duration::from_millis(50);
    const AFTER_MORE: Duration = Duration::from_millis(500);

    /// Tells of each event, from another thread, and at last of why there are no more.
    pub fn forward(tell: impl Fn(io::Result<TimedEvent>) + Send + 'static) -> io::Result<()> {
        let mut terminal = match io::stdin().is_terminal() {
            true => File::from(io::stdin().as_fd().try_clone_to_owned()?),
            false => File::open("/dev/tty")?,
        };
        let (sender, chunks) = channel();
        std::thread::Builder::new().spawn(move || {
            let mut bytes = [0; 4096];
            loop {
                match terminal.read(&mut bytes) {
                    Ok(length @ 1..) => {
                        drop(sender.send((bytes[..length].to_vec(), Instant::now())))
                    }
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                        std::thread::sleep(AFTER_ESCAPE)
                    }
                    // A terminal that closes need not send a signal.
                    Ok(0) | Err(_) => return,
                }
            }
        })?;
        let decode = move || {
            let (mut decoder, mut arrived) = (Decoder::default(), Instant::now());
            loop {
                match chunks.recv_timeout(decoder.patience()) {
                    Ok((bytes, at)) => {
                        arrived = at;
                        bytes.into_iter().for_each(|byte| decoder.take(byte));
                    }
                    Err(RecvTimeoutError::Timeout) => decoder.end_sequence(),
                    Err(_) => return tell(Err(io::Error::other("it was closed"))),
                }
                decoder.events.drain(..).for_each(|event| tell(Ok((event, arrived))));
            }
        };
        std::thread::Builder::new().spawn(decode).map(drop)
    }

    #[derive(Default)]
    struct Decoder {
        /// The start of a sequence or of a character.
        pending: Vec<u8>,
        events: Vec<Event>,
    }

    impl Decoder {
        fn patience(&self) -> Duration {
            match self.pending[..] {
                [ESCAPE] => AFTER_ESCAPE,
                [ESCAPE, _] => AFTER_INTRODUCER,
                [ESCAPE, ..] if !self.pending.starts_with(PASTE_START) => AFTER_MORE,
                _ => Duration::MAX,
            }
        }

        fn take(&mut self, byte: u8) {
            let is_key_of_its_own = match self.pending[..] {
                [] => false,
                [ESCAPE] => byte == ESCAPE,
                _ if self.pending.starts_with(PASTE_START) => false,
                [ESCAPE, b'[' | b'O'] => !byte.is_ascii_graphic(),
                [ESCAPE, ..] => byte < b' ',
                _ => byte.is_ascii(),
            };
            if is_key_of_its_own {
                self.end_sequence();
            }
            self.pending.push(byte);
            if self.pending == [ESCAPE] {
                return;
            }
            match terminput::Event::parse_from(&self.pending) {
                Ok(None) => return,
                Ok(Some(event)) => self.events.extend(terminput_crossterm::to_crossterm(event)),
                Err(_) => {}
            }
            self.pending.clear();
        }

        /// No more of what is pending will come.
        fn end_sequence(&mut self) {
            self.events.extend(match self.pending[..] {
                [ESCAPE] => Some(Event::Key(KeyCode::Esc.into())),
                [ESCAPE, letter] if letter.is_ascii() => {
                    Some(Event::Key(KeyEvent::new(KeyCode::Char(letter.into()), KeyModifiers::ALT)))
                }
                _ => None,
            });
            self.pending.clear();
        }
    }

    #[cfg(test)]
    mod tests {
        use super::*;
        use crate::tui::Key;

        /// Between the chunks there is silence.
        fn check(chunks: &[&[u8]], expected: &str) {
            let mut decoder = Decoder::default();
            for chunk in chunks {
                chunk.iter().for_each(|&byte| decoder.take(byte));
                if decoder.patience() < Duration::MAX {
                    decoder.end_sequence();
                }
            }
            let name = |event: &Event| match event {
                Event::Key(key) => Key::from(*key).to_string(),
                other => format!("{other:?}"),
            };
            assert_eq!(decoder.events.iter().map(name).collect::<Vec<_>>().join(" "), expected);
        }

        #[test]
        fn the_start_of_a_sequence_swallows_no_key() {
            check(&[b"\x1b[", b"a"], "Alt-[ a");
            check(&[b"\x1bO", b"P"], "Alt-O P");
            check(&[b"\x1b[\x11"], "Alt-[ Ctrl-Q");
            check(&[b"\x1b[1;\x11"], "Ctrl-Q");
            check(&[b"\x1b[\x1b[A"], "Alt-[ ↑");
            check(&[b"\x1b\x1b"], "Esc Esc");
            check(&[b"\xc3", b"x"], "x");
        }

        #[test]
        fn what_belongs_together_stays_together() {
            check(&[b"\x1b[Z\x1bOP\x1b[1;5D\x1bs"], "Shift-Tab F1 Ctrl-← Alt-S");
            check(&[b"\xc3", b"\xa9"], "é");
            check(&[b"\x1b[200~a\x11", b"b\x1b[201~"], r#"Paste("a\u{11}b")"#);
        }
    }
}
