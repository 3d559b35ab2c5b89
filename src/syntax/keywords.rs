//! The words that GDL reserves.

use super::Name;

#[derive(Debug)]
pub struct Keyword {
    pub word: &'static str,
    /// The numbers of arguments it takes; empty for any number.
    pub arities: &'static [usize],
    /// A typical use, in prefix notation.
    pub usage: &'static str,
    /// It describes the game to other programs, and play does not read it.
    pub is_declaration: bool,
}

const fn rule(word: &'static str, arities: &'static [usize], usage: &'static str) -> Keyword {
    Keyword { word, arities, usage, is_declaration: false }
}

const fn declaration(
    word: &'static str,
    arities: &'static [usize],
    usage: &'static str,
) -> Keyword {
    Keyword { word, arities, usage, is_declaration: true }
}

const KEYWORDS: &[Keyword] = &[
    rule("role", &[1], "(role ?role)"),
    rule("init", &[1], "(init ?fluent)"),
    rule("true", &[1], "(true ?fluent)"),
    rule("next", &[1], "(next ?fluent)"),
    rule("legal", &[2], "(legal ?role ?move)"),
    rule("does", &[2], "(does ?role ?move)"),
    rule("sees", &[2], "(sees ?role ?percept)"),
    rule("goal", &[2], "(goal ?role ?value)"),
    rule("terminal", &[0], "terminal"),
    rule("knows", &[1, 2], "(knows ?role ?formula)"),
    rule("distinct", &[2], "(distinct ?one ?other)"),
    rule("not", &[1], "(not ?formula)"),
    rule("or", &[], "(or ?one ?other)"),
    rule("and", &[], "(and ?one ?other)"),
    declaration("base", &[1], "(base ?fluent)"),
    declaration("input", &[2], "(input ?role ?move)"),
    declaration("percept", &[2], "(percept ?role ?percept)"),
    declaration("sees_xml", &[2], "(sees_xml ?role ?term)"),
];

pub fn keyword(name: Name) -> Option<&'static Keyword> {
    let key = name.key();
    KEYWORDS.iter().find(|keyword| keyword.word == key)
}

pub fn keywords() -> &'static [Keyword] {
    KEYWORDS
}
