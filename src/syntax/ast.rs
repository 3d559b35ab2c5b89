//! Rules as the author wrote them, the same for both notations.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::{Keyword, Name, Span};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Prefix,
    Infix,
}

/// A term, atom or formula. Connectives are the symbols `not`, `or`, `and`,
/// `distinct` and `knows`. Equality ignores places and needless parentheses.
#[derive(Clone, Default)]
pub struct Expr {
    pub name: Name,
    pub is_variable: bool,
    pub args: Vec<Expr>,
    pub span: Span,
    pub name_span: Span,
    /// Written `(p)` rather than `p`.
    pub parenthesised: bool,
    /// It applies an operator of claims. No part of a rule does.
    pub is_operator: bool,
}

/// A fact is a rule with an empty body.
#[derive(Debug, Clone)]
pub struct Rule {
    pub head: Expr,
    pub body: Vec<Expr>,
    pub span: Span,
    /// Read only after a repair, so findings about it would be guesses.
    pub broken: bool,
}

impl Rule {
    /// A rule that stands in no file.
    pub fn generated(head: Expr, body: Vec<Expr>) -> Rule {
        Rule { head, body, span: Span::default(), broken: false }
    }

    /// The head, then the literals of the body.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        std::iter::once(&self.head).chain(&self.body)
    }
}

/// A relation's or function's name with its number of arguments.
pub type Signature = (Name, usize);

impl Expr {
    pub fn symbol(name: &str) -> Expr {
        Expr::apply(name, Vec::new())
    }

    pub fn apply(name: &str, args: Vec<Expr>) -> Expr {
        Expr { name: Name::new(name), args, ..Expr::default() }
    }

    pub fn variable(name: &str) -> Expr {
        Expr { name: Name::new(name), is_variable: true, ..Expr::default() }
    }

    /// The atom or term of which all others with this signature are instances.
    pub fn most_general((name, arity): Signature) -> Expr {
        let args = (0..arity).map(|at| Expr::variable(&at.to_string())).collect();
        Expr { name, args, ..Expr::default() }
    }

    pub fn signature(&self) -> Signature {
        (self.name, self.args.len())
    }

    /// Whether this is the lower-case `word` with `arity` arguments.
    pub fn is(&self, word: &str, arity: usize) -> bool {
        !self.is_variable && self.args.len() == arity && self.name.is(word)
    }

    pub fn is_ground(&self) -> bool {
        !self.is_variable && self.args.iter().all(Expr::is_ground)
    }

    /// Visits this expression and all inside it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        for arg in &self.args {
            arg.walk(visit);
        }
    }

    /// Every occurrence of a variable, left to right.
    pub fn variables(&self) -> Vec<&Expr> {
        let mut found = Vec::new();
        self.walk(&mut |expr| {
            if expr.is_variable {
                found.push(expr);
            }
        });
        found
    }

    /// A copy in which variables that have a value are replaced, keeping their places.
    pub fn substitute(&self, value: &impl Fn(Name) -> Option<Expr>) -> Expr {
        if self.is_variable
            && let Some(replacement) = value(self.name)
        {
            return Expr { span: self.span, name_span: self.name_span, ..replacement };
        }
        let args = self.args.iter().map(|arg| arg.substitute(value)).collect();
        Expr { args, ..*self }
    }

    /// What this expression means where a literal is expected.
    pub fn formula(&self) -> Formula<'_> {
        if self.is_variable {
            return Formula::Atom(self);
        }
        match (Keyword::of(self.name), self.args.as_slice()) {
            (Some(Keyword::Not), [inner]) => Formula::Not(inner),
            (Some(Keyword::Or), branches) => Formula::Or(branches),
            (Some(Keyword::And), parts) => Formula::And(parts),
            (Some(Keyword::Distinct), [left, right]) => Formula::Distinct(left, right),
            (Some(Keyword::Knows), [inner]) => Formula::Knows(None, inner),
            (Some(Keyword::Knows), [role, inner]) => Formula::Knows(Some(role), inner),
            _ => Formula::Atom(self),
        }
    }
}

/// The outermost connective of a literal.
#[derive(Debug, Clone, Copy)]
pub enum Formula<'a> {
    /// Also `(true f)` and `(does r m)`. In a claim, ask [`Expr::operator`] first.
    Atom(&'a Expr),
    Not(&'a Expr),
    Or(&'a [Expr]),
    And(&'a [Expr]),
    Distinct(&'a Expr, &'a Expr),
    /// Without a role, common knowledge.
    Knows(Option<&'a Expr>, &'a Expr),
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        self.name == other.name && self.is_variable == other.is_variable && self.args == other.args
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.name, self.is_variable, &self.args).hash(state);
    }
}

/// Prefix notation with single spaces.
impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_variable {
            return write!(f, "?{}", self.name);
        }
        if self.args.is_empty() {
            return write!(f, "{}", self.name);
        }
        write!(f, "({}", self.name)?;
        for arg in &self.args {
            write!(f, " {arg}")?;
        }
        write!(f, ")")
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
