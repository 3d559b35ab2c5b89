//! The one table of the words that GDL reserves.

use std::fmt;
use std::sync::LazyLock;

use super::{Expr, Name, Notation, Signature, show_pattern};

/// The role that stands for chance. It is an ordinary constant, not a keyword.
pub const RANDOM: &str = "random";

/// Where a keyword may stand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Usage {
    /// In heads. A body that reads it has a meaning, but is not standard.
    Head,
    /// In bodies; no rule can derive it.
    Body,
    HeadOrBody,
    /// In heads, to describe the game to other programs. Play does not read it.
    Declaration,
}

/// One way to use a keyword.
#[derive(Debug)]
pub struct Form {
    pub keyword: Keyword,
    /// A parameter called `role` takes a role.
    pub parameters: &'static [&'static str],
    pub meaning: &'static str,
}

/// Makes the enum and its look-ups from the rows below, so that a keyword is written once.
macro_rules! keywords {
    ($($variant:ident $word:literal $usage:ident $([$($parameter:ident)*] $meaning:literal)+;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Keyword {
            $($variant),*
        }

        impl Keyword {
            pub const ALL: &[Keyword] = &[$(Keyword::$variant),*];

            /// The keyword that is spelt so, whatever its arguments. See also [`Expr::keyword`].
            pub fn of(name: Name) -> Option<Keyword> {
                match name.key() {
                    $($word => Some(Keyword::$variant),)*
                    _ => None,
                }
            }

            pub const fn word(self) -> &'static str {
                match self {
                    $(Keyword::$variant => $word),*
                }
            }

            /// The usual form first. Only `knows` has two.
            pub const fn forms(self) -> &'static [Form] {
                match self {
                    $(Keyword::$variant => &[$(Form {
                        keyword: Keyword::$variant,
                        parameters: &[$(stringify!($parameter)),*],
                        meaning: $meaning,
                    }),+]),*
                }
            }

            const fn usage(self) -> Usage {
                match self {
                    $(Keyword::$variant => Usage::$usage),*
                }
            }
        }
    };
}

keywords! {
    Role     "role"     HeadOrBody  [role]         "names a player; the role random is chance";
    Init     "init"     Head        [fact]         "the fact holds in the first state";
    True     "true"     Body        [fact]         "the fact holds in the current state";
    Legal    "legal"    HeadOrBody  [role move]    "the role may make this move now";
    Does     "does"     Body        [role move]    "the role makes this move; for next and sees";
    Next     "next"     Head        [fact]         "the fact holds after the move; all others are gone";
    Sees     "sees"     Head        [role percept] "the role perceives this after the move";
    Knows    "knows"    Body        [role formula] "it holds in every history the role cannot rule out"
                                    [formula]      "it is common knowledge";
    Terminal "terminal" HeadOrBody  []             "the game is over";
    Goal     "goal"     HeadOrBody  [role score]   "the role's score at the end, from 0 to 100";
    Not      "not"      Body        [literal]      "the literal cannot be derived";
    Or       "or"       Body        [either other] "at least one of the literals holds";
    And      "and"      Body        [one other]    "all of the literals hold";
    Distinct "distinct" Body        [one other]    "the two terms differ";
    Base     "base"     Declaration [fact]         "declares a fact that a state can hold";
    Input    "input"    Declaration [role move]    "declares a move that the role can have";
    Percept  "percept"  Declaration [role percept] "declares something that the role can perceive";
    SeesXml  "sees_xml" Declaration [viewer term]  "tells a game server what to draw for a viewer";
}

impl Keyword {
    /// The keyword for a word of raw text, in any letter case.
    pub fn named(word: &str) -> Option<Keyword> {
        Keyword::ALL.iter().copied().find(|keyword| keyword.word().eq_ignore_ascii_case(word))
    }

    pub fn name(self) -> Name {
        static NAMES: LazyLock<Vec<Name>> =
            LazyLock::new(|| Keyword::ALL.iter().map(|it| Name::new(it.word())).collect());
        NAMES[self as usize]
    }

    /// The relation of its usual form.
    pub fn signature(self) -> Signature {
        (self.name(), self.forms()[0].parameters.len())
    }

    pub fn apply(self, args: Vec<Expr>) -> Expr {
        Expr { name: self.name(), args, ..Expr::default() }
    }

    /// The numbers of arguments it takes, ascending; none for `or` and `and`, which take any.
    pub fn arities(self) -> impl Iterator<Item = usize> {
        let forms = if self.is_variadic() { &[] } else { self.forms() };
        forms.iter().rev().map(|form| form.parameters.len())
    }

    pub fn takes(self, count: usize) -> bool {
        self.is_variadic() || self.arities().any(|arity| arity == count)
    }

    fn is_variadic(self) -> bool {
        matches!(self, Keyword::Or | Keyword::And)
    }

    /// Whether a rule can derive it.
    pub fn in_head(self) -> bool {
        self.usage() != Usage::Body
    }

    /// Whether standard GDL lets a body read it.
    pub fn in_body(self) -> bool {
        matches!(self.usage(), Usage::Body | Usage::HeadOrBody)
    }

    /// Whether it only describes the game to other programs, so that play does not read it.
    pub fn is_declaration(self) -> bool {
        self.usage() == Usage::Declaration
    }

    /// Whether the first argument of its usual form is a role.
    pub fn has_role(self) -> bool {
        self.forms()[0].parameters.first() == Some(&"role")
    }
}

impl fmt::Display for Keyword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

impl Form {
    /// The keyword applied to its parameters, such as `(legal ?role ?move)`.
    pub fn pattern(&self) -> Expr {
        self.keyword.apply(self.parameters.iter().map(|name| Expr::variable(name)).collect())
    }

    /// The pattern and its meaning, on one line.
    pub fn help(&self, notation: Notation) -> String {
        format!("{}: {}", show_pattern(&self.pattern(), notation), self.meaning)
    }
}

impl Expr {
    /// The keyword that this applies, if it has the right number of arguments.
    pub fn keyword(&self) -> Option<Keyword> {
        Keyword::of(self.name).filter(|it| !self.is_variable && it.takes(self.args.len()))
    }

    pub fn is_keyword(&self, keyword: Keyword) -> bool {
        self.name.is(keyword.word()) && !self.is_variable && keyword.takes(self.args.len())
    }

    /// The argument of a keyword that must be a role.
    pub fn role_argument(&self) -> Option<&Expr> {
        let keyword = self.keyword().filter(|keyword| keyword.has_role())?;
        (self.args.len() == keyword.forms()[0].parameters.len()).then(|| &self.args[0])
    }

    /// The argument of `true`, `init` or `next`.
    pub fn fluent(&self) -> Option<&Expr> {
        let is_of_state =
            matches!(self.keyword(), Some(Keyword::True | Keyword::Init | Keyword::Next));
        is_of_state.then(|| &self.args[0])
    }

    pub fn is_random(&self) -> bool {
        self.is(RANDOM, 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Notation, parse_formula};

    fn read(text: &str) -> Expr {
        parse_formula(text, Notation::Prefix).unwrap()
    }

    #[test]
    fn a_keyword_needs_its_arguments_but_not_its_letter_case() {
        assert_eq!(read("(LEGAL ann go)").keyword(), Some(Keyword::Legal));
        assert_eq!(read("(or a b c)").keyword(), Some(Keyword::Or));
        assert_eq!(read("(legal ann)").keyword(), None);
        assert_eq!(read("?terminal").keyword(), None);
        assert_eq!(Keyword::Knows.arities().collect::<Vec<_>>(), [1, 2]);
    }

    #[test]
    fn only_some_first_arguments_are_roles() {
        let role = |text| read(text).role_argument().map(Expr::to_string);
        assert_eq!(role("(knows ann p)").as_deref(), Some("ann"));
        assert_eq!(role("(input ?r go)").as_deref(), Some("?r"));
        assert_eq!(role("(knows p)"), None);
        assert_eq!(role("(sees_xml random x)"), None);
    }

    #[test]
    fn a_body_may_read_what_a_position_settles() {
        let both = Keyword::ALL.iter().filter(|it| it.in_head() && it.in_body());
        assert_eq!(
            both.map(|it| it.word()).collect::<Vec<_>>(),
            ["role", "legal", "terminal", "goal"]
        );
    }
}
