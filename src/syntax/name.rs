//! Interned names that compare without regard to letter case.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::LazyLock;

use ustr::Ustr;

/// A symbol or a variable's name (without its `?`), as spelt at one place.
#[derive(Clone, Copy)]
pub struct Name {
    spelling: Ustr,
    key: Ustr,
}

impl Name {
    pub fn new(text: &str) -> Name {
        let spelling = Ustr::from(text);
        let is_folded = text.bytes().all(|b| b.is_ascii() && !b.is_ascii_uppercase());
        let key = if is_folded { spelling } else { Ustr::from(&text.to_lowercase()) };
        Name { spelling, key }
    }

    /// A name whose letter case matters, as it does for infix variables.
    pub fn exact(text: &str) -> Name {
        let spelling = Ustr::from(text);
        Name { spelling, key: spelling }
    }

    /// The `number`th `_` of an infix rule, which differs from every other variable there.
    pub fn anonymous(number: usize) -> Name {
        Name { spelling: Ustr::from("_"), key: Ustr::from(&format!("_ {number}")) }
    }

    pub fn as_str(self) -> &'static str {
        self.spelling.as_str()
    }

    /// The text by which names are compared: match keywords against this.
    pub fn key(self) -> &'static str {
        self.key.as_str()
    }

    /// Whether this is the given lower-case word.
    pub fn is(self, word: &str) -> bool {
        self.key() == word
    }
}

impl Default for Name {
    fn default() -> Name {
        static EMPTY: LazyLock<Name> = LazyLock::new(|| Name::new(""));
        *EMPTY
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        self.key == other.key
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.key.precomputed_hash());
    }
}

impl Ord for Name {
    fn cmp(&self, other: &Name) -> std::cmp::Ordering {
        self.key().cmp(other.key())
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Name) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
