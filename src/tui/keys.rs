//! Keys, and the entries from which bindings, palette, help and manual all come.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::Pane;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Key {
    pub code: KeyCode,
    pub modifiers: KeyModifiers,
}

impl Key {
    pub const fn plain(code: KeyCode) -> Key {
        Key { code, modifiers: KeyModifiers::NONE }
    }

    pub const fn char(letter: char) -> Key {
        Key::plain(KeyCode::Char(letter))
    }

    pub const fn ctrl(letter: char) -> Key {
        Key::char(letter).with(KeyModifiers::CONTROL)
    }

    pub const fn alt(letter: char) -> Key {
        Key::char(letter).with(KeyModifiers::ALT)
    }

    pub const fn f(number: u8) -> Key {
        Key::plain(KeyCode::F(number))
    }

    pub const fn with(self, modifiers: KeyModifiers) -> Key {
        Key { code: self.code, modifiers: self.modifiers.union(modifiers) }
    }

    /// The character that this key types, if it types one.
    pub fn typed(self) -> Option<char> {
        let KeyCode::Char(letter) = self.code else { return None };
        // Windows reports AltGr as Ctrl with Alt.
        let is_alt_gr =
            cfg!(windows) && self.modifiers == KeyModifiers::CONTROL | KeyModifiers::ALT;
        ((self.modifiers.is_empty() || is_alt_gr) && !letter.is_control()).then_some(letter)
    }
}

impl From<KeyEvent> for Key {
    /// Drops Shift where the code already tells, since terminals differ on reporting it.
    fn from(event: KeyEvent) -> Key {
        let mut modifiers = event.modifiers;
        if matches!(event.code, KeyCode::Char(_) | KeyCode::BackTab) {
            modifiers.remove(KeyModifiers::SHIFT);
        }
        match (event.code, modifiers) {
            // The bytes that terminals send for Ctrl-/ and, some of them, for Backspace.
            (KeyCode::Char('7' | '_'), KeyModifiers::CONTROL) => Key::ctrl('/'),
            (KeyCode::Char('h'), KeyModifiers::CONTROL) => Key::plain(KeyCode::Backspace),
            // A line feed, from a paste that is not bracketed.
            (KeyCode::Char('j'), KeyModifiers::CONTROL) => Key::plain(KeyCode::Enter),
            (code, _) => Key { code, modifiers },
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (modifier, name) in [
            (KeyModifiers::CONTROL, "Ctrl-"),
            (KeyModifiers::ALT, "Alt-"),
            (KeyModifiers::SHIFT, "Shift-"),
        ] {
            if self.modifiers.contains(modifier) {
                f.write_str(name)?;
            }
        }
        match self.code {
            KeyCode::Char(' ') => f.write_str("Space"),
            KeyCode::Char(letter) if self.modifiers.is_empty() => write!(f, "{letter}"),
            KeyCode::Char(letter) => write!(f, "{}", letter.to_ascii_uppercase()),
            KeyCode::BackTab => f.write_str("Shift-Tab"),
            KeyCode::Left => f.write_str("←"),
            KeyCode::Right => f.write_str("→"),
            KeyCode::Up => f.write_str("↑"),
            KeyCode::Down => f.write_str("↓"),
            KeyCode::F(number) => write!(f, "F{number}"),
            code => write!(f, "{code:?}"),
        }
    }
}

/// Where an entry's keys work. The palette runs any entry from anywhere.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum KeyScope {
    Everywhere,
    /// Every pane but the editor.
    Panes,
    /// These panes; such an entry wins over a wider one with the same key.
    In(&'static [Pane]),
}

impl KeyScope {
    pub fn covers(self, pane: Pane) -> bool {
        match self {
            KeyScope::Everywhere => true,
            KeyScope::Panes => pane != Pane::Editor,
            KeyScope::In(panes) => panes.contains(&pane),
        }
    }
}

/// One command of the IDE. Each module lists its own, with its own type of action.
#[derive(Debug, Clone, Copy)]
pub struct KeyBinding<A> {
    pub action: A,
    /// An imperative phrase for palette, help and manual, such as "Step back".
    pub title: &'static str,
    /// The first is the one to show. With none, the command is only in the palette.
    pub keys: &'static [Key],
    pub scope: KeyScope,
}

impl<A> KeyBinding<A> {
    pub const fn new(
        action: A,
        scope: KeyScope,
        keys: &'static [Key],
        title: &'static str,
    ) -> Self {
        KeyBinding { action, title, keys, scope }
    }
}

/// What to press next, for the bottom line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hint {
    pub key: String,
    /// A word or two, such as "play".
    pub label: &'static str,
}

impl Hint {
    pub fn new(key: impl ToString, label: &'static str) -> Hint {
        Hint { key: key.to_string(), label }
    }

    /// Shows the first key that `entries` give to `action`.
    pub fn of<A: PartialEq + 'static>(
        entries: impl IntoIterator<Item = &'static KeyBinding<A>>,
        action: A,
        label: &'static str,
    ) -> Hint {
        let keys = entries.into_iter().filter(|entry| entry.action == action).flat_map(|e| e.keys);
        Hint::new(keys.copied().next().unwrap_or(Key::ctrl('p')), label)
    }
}
