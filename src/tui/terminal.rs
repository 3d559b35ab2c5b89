//! Takes over the terminal, runs the event loop, and gives the terminal back on every way out.

use std::io::{self, BufWriter};
use std::mem::ManuallyDrop;
use std::num::NonZeroU16;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{self, Event};
use crossterm::terminal::{self, BeginSynchronizedUpdate, EndSynchronizedUpdate};
use crossterm::{cursor, execute, queue};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::{Buffer, CellDiffOption};
use unicode_width::UnicodeWidthStr;

use super::app::{App, Start};
use super::events::{self, TimedEvent};
use crate::control;

/// Events that come faster than frames are handled together, but for no longer than this.
const LONGEST_BATCH: Duration = Duration::from_millis(30);

enum Signal {
    Input(TimedEvent),
    Wake,
    /// A signal with this number asks the program to end.
    End(i32),
    /// The program is asked to stop for now, as a job of the shell.
    #[cfg(unix)]
    Suspend,
    /// It goes on after a stop, during which the shell may have changed the terminal's modes.
    #[cfg(unix)]
    Resume,
    Lost(io::Error),
}

/// Runs the IDE until the user quits. Gives the number of the signal that ended it, if one did.
pub fn run(start: Start) -> io::Result<Option<i32>> {
    control::hold_little_memory();
    let (sender, messages) = channel();
    #[cfg(unix)]
    forward_signals(sender.clone())?;
    let _screen = Screen::enter()?;
    forward_input(sender.clone())?;
    let mut app = App::new(start, Arc::new(move || drop(sender.send(Signal::Wake))));
    event_loop(&mut app, &messages)
}

fn event_loop(app: &mut App, messages: &Receiver<Signal>) -> io::Result<Option<i32>> {
    let backend = CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout()));
    // Its destructor prints to standard error, which panics once the terminal is closed.
    let mut terminal = ManuallyDrop::new(Terminal::new(backend)?);
    loop {
        app.poll();
        if app.has_quit() {
            return Ok(None);
        }
        if let Some(text) = app.take_copied() {
            queue!(terminal.backend_mut(), CopyToClipboard::to_clipboard_from(text))?;
        }
        queue!(terminal.backend_mut(), BeginSynchronizedUpdate)?;
        terminal.draw(|frame| {
            if let Some(cursor) = app.draw(frame.buffer_mut()) {
                frame.set_cursor_position(cursor);
            }
            correct_widths(frame.buffer_mut());
        })?;
        execute!(terminal.backend_mut(), EndSynchronizedUpdate)?;

        let first = match app.deadline() {
            Some(due) => messages.recv_timeout(due.saturating_duration_since(Instant::now())).ok(),
            None => messages.recv().ok(),
        };
        let started = Instant::now();
        for message in first.into_iter().chain(messages.try_iter()) {
            match message {
                Signal::Input((event, arrived)) => app.handle(event, arrived),
                Signal::Wake => {}
                Signal::End(number) => return Ok(Some(number)),
                #[cfg(unix)]
                Signal::Suspend | Signal::Resume => {
                    give_terminal_back();
                    if matches!(message, Signal::Suspend) {
                        signal_hook::low_level::raise(signal_hook::consts::SIGSTOP)?;
                    }
                    take_over()?;
                    // This makes the next frame a whole one.
                    let screen = terminal.size()?.into();
                    terminal.resize(screen)?;
                }
                Signal::Lost(error) => return Err(error),
            }
            if started.elapsed() > LONGEST_BATCH {
                break;
            }
        }
    }
}

/// ratatui adds a cell for the voicing mark of half-width katakana, which Unicode's widths include
/// already. It would then skip the letter that follows.
fn correct_widths(screen: &mut Buffer) {
    for cell in screen.content.iter_mut().filter(|cell| cell.symbol().len() > 1) {
        if cell.symbol().contains(['\u{ff9e}', '\u{ff9f}'])
            && let Some(width) = NonZeroU16::new(cell.symbol().width() as u16)
        {
            cell.set_diff_option(CellDiffOption::ForcedWidth(width));
        }
    }
}

fn forward_input(sender: Sender<Signal>) -> io::Result<()> {
    events::forward(move |arrival| match arrival {
        Ok((Event::Mouse(mouse), _)) if mouse.kind == event::MouseEventKind::Moved => {}
        arrival => drop(sender.send(arrival.map_or_else(Signal::Lost, Signal::Input))),
    })
}

#[cfg(unix)]
fn forward_signals(sender: Sender<Signal>) -> io::Result<()> {
    use signal_hook::consts::{
        SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH, SIGXFSZ,
    };
    let caught = [SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH, SIGXFSZ];
    let mut signals = signal_hook::iterator::Signals::new(caught)?;
    std::thread::spawn(move || {
        for number in signals.forever() {
            let _ = sender.send(match number {
                // Once it is caught, a file size limit fails the save instead of ending the program.
                SIGXFSZ => continue,
                // Each frame asks for the size.
                SIGWINCH => Signal::Wake,
                SIGTSTP => Signal::Suspend,
                SIGCONT => Signal::Resume,
                _ => Signal::End(number),
            });
        }
    });
    Ok(())
}

/// The terminal in the IDE's modes, for as long as this lives.
struct Screen;

/// What other threads said as they panicked, to be printed once the screen is back.
static PANICS: parking_lot::Mutex<Vec<String>> = parking_lot::Mutex::new(Vec::new());

impl Screen {
    fn enter() -> io::Result<Screen> {
        let screen = Screen;
        let (report, drawing) = (std::panic::take_hook(), std::thread::current().id());
        std::panic::set_hook(Box::new(move |panic| {
            control::give_up_if_refused(panic);
            if std::thread::current().id() == drawing {
                give_terminal_back();
                report(panic);
            } else {
                PANICS.lock().push(panic.to_string());
            }
        }));
        take_over()?;
        Ok(screen)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        give_terminal_back();
        for panic in PANICS.lock().drain(..) {
            let _ = io::Write::write_all(&mut io::stderr(), format!("{panic}\n").as_bytes());
        }
    }
}

fn take_over() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    execute!(io::stdout(), terminal::EnterAlternateScreen, event::EnableMouseCapture)?;
    // Old Windows consoles have neither, and the IDE works without.
    let _ = execute!(io::stdout(), event::EnableBracketedPaste, event::EnableFocusChange);
    Ok(())
}

/// Errors are ignored: the terminal may be gone.
pub fn give_terminal_back() {
    if terminal::is_raw_mode_enabled().unwrap_or(true) {
        let _ = execute!(io::stdout(), event::DisableBracketedPaste, event::DisableFocusChange);
        let _ = execute!(
            io::stdout(),
            EndSynchronizedUpdate,
            event::DisableMouseCapture,
            terminal::LeaveAlternateScreen,
            cursor::Show
        );
        let _ = terminal::disable_raw_mode();
    }
}
