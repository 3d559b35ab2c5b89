//! What each keyword of the language means.

use crate::syntax::{self, Expr, Name, Notation};

pub struct Keyword {
    pub name: &'static str,
    pub parameters: &'static [&'static str],
    pub meaning: &'static str,
    pub in_head: bool,
    pub in_body: bool,
}

const fn head(
    name: &'static str,
    parameters: &'static [&'static str],
    meaning: &'static str,
) -> Keyword {
    Keyword { name, parameters, meaning, in_head: true, in_body: false }
}

const fn body(
    name: &'static str,
    parameters: &'static [&'static str],
    meaning: &'static str,
) -> Keyword {
    Keyword { name, parameters, meaning, in_head: false, in_body: true }
}

pub const KEYWORDS: [Keyword; 18] = [
    Keyword {
        in_body: true,
        ..head("role", &["role"], "names a player; the role random is chance")
    },
    head("init", &["fact"], "the fact holds in the first state"),
    body("true", &["fact"], "the fact holds in the current state"),
    head("legal", &["role", "move"], "the role may make this move now"),
    body("does", &["role", "move"], "the role makes this move; for next and sees"),
    head("next", &["fact"], "the fact holds after the move; all others are gone"),
    head("sees", &["role", "percept"], "the role perceives this after the move"),
    body("knows", &["role", "formula"], "it holds in every history the role cannot rule out"),
    body("knows", &["formula"], "it is common knowledge"),
    Keyword { in_body: true, ..head("terminal", &[], "the game is over") },
    head("goal", &["role", "score"], "the role's score at the end, from 0 to 100"),
    body("not", &["literal"], "the literal cannot be derived"),
    body("or", &["either", "other"], "at least one of the literals holds"),
    body("and", &["one", "other"], "all of the literals hold"),
    body("distinct", &["one", "other"], "the two terms differ"),
    head("base", &["fact"], "declares a fact that a state can hold"),
    head("input", &["role", "move"], "declares a move that the role can have"),
    head("percept", &["role", "percept"], "declares something that the role can perceive"),
];

/// A name applied to variables, which infix notation writes with a capital.
pub fn show_pattern(pattern: &Expr, notation: Notation) -> String {
    let capitalised = |name: Name| {
        let mut letters = name.as_str().chars();
        let name: String = letters.next()?.to_uppercase().chain(letters).collect();
        let variable = Expr { name: Name::exact(&name), is_variable: true, ..Expr::default() };
        (notation == Notation::Infix).then_some(variable)
    };
    syntax::show(&pattern.substitute(&capitalised), notation)
}

impl Keyword {
    pub fn named(word: &str) -> impl Iterator<Item = &'static Keyword> {
        KEYWORDS.iter().filter(move |keyword| keyword.name.eq_ignore_ascii_case(word))
    }

    /// The keyword applied to its parameters.
    pub fn pattern(&self) -> Expr {
        Expr::apply(self.name, self.parameters.iter().map(|name| Expr::variable(name)).collect())
    }

    pub fn help(&self, notation: Notation) -> String {
        format!("{}: {}", show_pattern(&self.pattern(), notation), self.meaning)
    }
}
