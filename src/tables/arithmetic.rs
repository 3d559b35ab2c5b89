//! The expressions of `let`, `for` and `{…}`. A comparison gives 1 or 0.

use std::fmt;
use std::ops::Range;

use super::TableFlaw;
use crate::syntax::Name;
use crate::wording::{closest, did_you_mean};

/// Bounds the depth of an expression, and the time that it takes.
const MAX_TOKENS: usize = 200;
const MAX_PARENTHESES: usize = 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scalar {
    Number(i64),
    Symbol(Name),
}

impl Scalar {
    /// `007` is a symbol, since it would be written as `7` otherwise.
    pub fn of(word: &str) -> Scalar {
        let digits = word.strip_prefix('-').unwrap_or(word);
        let is_plain = word == "0" || digits.starts_with(|c| matches!(c, '1'..='9'));
        let number = word.parse().ok().filter(|_| is_plain);
        number.map_or_else(|| Scalar::Symbol(Name::new(word)), Scalar::Number)
    }

    pub fn number(self) -> Option<i64> {
        match self {
            Scalar::Number(number) => Some(number),
            Scalar::Symbol(_) => None,
        }
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Scalar::Number(number) => number.fmt(f),
            Scalar::Symbol(name) => name.fmt(f),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum InfixSign {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Over,
    Modulo,
}

/// From the loosest to the tightest.
const LEVELS: [&[(&str, InfixSign)]; 5] = {
    use InfixSign::*;
    [
        &[("or", Or)],
        &[("and", And)],
        &[
            ("=", Equal),
            ("!=", Unequal),
            ("<", Less),
            ("<=", AtMost),
            (">", Greater),
            (">=", AtLeast),
        ],
        &[("+", Plus), ("-", Minus)],
        &[("*", Times), ("/", Over), ("%", Modulo)],
    ]
};
const COMPARISONS: usize = 2;
const RESERVED: [&str; 5] = ["and", "or", "not", "if", "in"];

#[derive(Debug)]
pub struct Arithmetic {
    pub range: Range<usize>,
    pub form: ArithmeticForm,
}

#[derive(Debug)]
pub enum ArithmeticForm {
    Constant(Scalar),
    /// The parameters have the first slots, and the variables of a `for` those after them.
    Slot(usize),
    Binary(InfixSign, Box<[Arithmetic; 2]>),
}

impl Arithmetic {
    pub fn value(&self, slots: &[Scalar]) -> Result<Scalar, TableFlaw> {
        use InfixSign::*;
        let (sign, [left, right]) = match &self.form {
            ArithmeticForm::Constant(value) => return Ok(*value),
            ArithmeticForm::Slot(slot) => return Ok(slots[*slot]),
            ArithmeticForm::Binary(sign, operands) => (*sign, &**operands),
        };
        let truth = |holds: bool| Ok(Scalar::Number(holds.into()));
        let (a, b) = match sign {
            Or => return truth(left.holds(slots)? || right.holds(slots)?),
            And => return truth(left.holds(slots)? && right.holds(slots)?),
            Equal => return truth(left.value(slots)? == right.value(slots)?),
            Unequal => return truth(left.value(slots)? != right.value(slots)?),
            _ => (left.number(slots)?, right.number(slots)?),
        };
        let result = match sign {
            Less => return truth(a < b),
            AtMost => return truth(a <= b),
            Greater => return truth(a > b),
            AtLeast => return truth(a >= b),
            Plus => a.checked_add(b),
            Minus => a.checked_sub(b),
            Times => a.checked_mul(b),
            _ if b == 0 => return Err(TableFlaw::new(self.range.clone(), "division by zero")),
            Over => a.checked_div(b).map(|_| num_integer::div_floor(a, b)),
            _ => Some(a.checked_rem(b).map_or(0, |_| num_integer::mod_floor(a, b))),
        };
        result.map(Scalar::Number).ok_or_else(|| overflow(self.range.clone()))
    }

    pub fn number(&self, slots: &[Scalar]) -> Result<i64, TableFlaw> {
        let value = self.value(slots)?;
        let flaw =
            || TableFlaw::new(self.range.clone(), format!("`{value}` is not a whole number"));
        value.number().ok_or_else(flaw)
    }

    pub fn holds(&self, slots: &[Scalar]) -> Result<bool, TableFlaw> {
        Ok(self.number(slots)? != 0)
    }

    /// The slots that it reads.
    pub fn slots(&self) -> Vec<usize> {
        match &self.form {
            ArithmeticForm::Constant(_) => Vec::new(),
            ArithmeticForm::Slot(slot) => vec![*slot],
            ArithmeticForm::Binary(_, operands) => operands.iter().flat_map(Self::slots).collect(),
        }
    }

    /// Whether it is plainly a multiple of the slot, plus something else.
    pub fn is_linear_in(&self, slot: usize) -> bool {
        let ArithmeticForm::Binary(sign, operands) = &self.form else { return true };
        let reading = operands.iter().filter(|it| it.reads(slot)).count();
        let most = match sign {
            InfixSign::Plus | InfixSign::Minus => 2,
            InfixSign::Times => 1,
            _ => 0,
        };
        reading <= most && operands.iter().all(|it| it.is_linear_in(slot))
    }

    fn reads(&self, slot: usize) -> bool {
        match &self.form {
            ArithmeticForm::Binary(_, operands) => operands.iter().any(|it| it.reads(slot)),
            form => matches!(form, ArithmeticForm::Slot(own) if *own == slot),
        }
    }

    pub fn size(&self) -> usize {
        match &self.form {
            ArithmeticForm::Binary(_, operands) => 1 + operands[0].size() + operands[1].size(),
            _ => 1,
        }
    }
}

fn overflow(range: Range<usize>) -> TableFlaw {
    TableFlaw::new(range, "overflow: a number must fit in 64 bits")
}

pub fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_') && !RESERVED.contains(&word)
}

/// What a name can stand for.
#[derive(Debug, Clone, Default)]
pub struct TableScope {
    /// By slot, each with whether it is a list of several.
    pub names: Vec<(String, bool)>,
    /// The members of the lists.
    pub symbols: Vec<Name>,
}

impl TableScope {
    pub fn slot(&self, name: &str) -> Option<usize> {
        self.names.iter().rposition(|(known, _)| known == name)
    }

    pub fn unknown(&self, name: &str, range: Range<usize>) -> TableFlaw {
        let names = || self.names.iter().map(|it| &*it.0);
        let meant = names().find(|it| it.eq_ignore_ascii_case(name));
        let meant = meant.or_else(|| closest(name, names(), |it| it)).map(|it| format!("`{it}`"));
        TableFlaw::new(
            range,
            did_you_mean(format!("no `let` or `in` before this names `{name}`"), meant),
        )
    }
}

/// Reads a part of a comment, token by token.
pub struct CommentReader<'a> {
    /// The file, up to the end of the part.
    text: &'a str,
    pub at: usize,
    /// In the present expression.
    tokens: usize,
    open: usize,
}

impl<'a> CommentReader<'a> {
    pub fn new(text: &'a str, part: Range<usize>) -> CommentReader<'a> {
        CommentReader { text: &text[..part.end], at: part.start, tokens: 0, open: 0 }
    }

    /// Empty at the end.
    pub fn peek(&self) -> (&'a str, Range<usize>) {
        let rest = self.text[self.at..].trim_start();
        let length = match rest.len() - rest.trim_start_matches(is_in_name).len() {
            0 if ["..", "!=", "<=", ">="].iter().any(|sign| rest.starts_with(sign)) => 2,
            0 => rest.chars().next().map_or(0, char::len_utf8),
            length => length,
        };
        let start = self.text.len() - rest.len();
        (&rest[..length], start..start + length)
    }

    pub fn take(&mut self) -> (&'a str, Range<usize>) {
        let token = self.peek();
        (self.at, self.tokens) = (token.1.end, self.tokens + 1);
        token
    }

    pub fn skip(&mut self, token: &str) -> bool {
        self.peek().0 == token && self.take().0 == token
    }

    pub fn expect(&mut self, token: &str, wanted: &str) -> Result<(), TableFlaw> {
        if self.skip(token) { Ok(()) } else { Err(self.lacks(wanted)) }
    }

    pub fn lacks(&self, wanted: &str) -> TableFlaw {
        match self.peek() {
            ("", range) => TableFlaw::new(range, format!("{wanted} is missing here")),
            (token, range) => TableFlaw::new(range, format!("expected {wanted}, not `{token}`")),
        }
    }

    /// An expression that takes up all the rest.
    pub fn last_expression(&mut self, scope: &TableScope) -> Result<Arithmetic, TableFlaw> {
        let expression = self.expression(scope)?;
        self.expect("", "an operator").map(|()| expression)
    }

    pub fn expression(&mut self, scope: &TableScope) -> Result<Arithmetic, TableFlaw> {
        self.tokens = 0;
        let expression = self.level(0, scope)?;
        check_symbols(&expression, false, scope).map(|()| expression)
    }

    fn level(&mut self, level: usize, scope: &TableScope) -> Result<Arithmetic, TableFlaw> {
        let (token, range) = self.peek();
        if self.tokens > MAX_TOKENS {
            let message = format!("the expression is over the limit of {MAX_TOKENS} tokens");
            return Err(TableFlaw::limit(range, message));
        }
        let unary = match (token, level) {
            ("not", COMPARISONS) => Some(InfixSign::Equal),
            ("-", _) if level == LEVELS.len() => Some(InfixSign::Minus),
            _ => None,
        };
        if let Some(sign) = unary {
            self.take();
            let zero = Arithmetic { range, form: ArithmeticForm::Constant(Scalar::Number(0)) };
            let operand = self.level(level, scope)?;
            check_symbols(&operand, false, scope)?;
            return Ok(binary(sign, zero, operand));
        }
        let Some(signs) = LEVELS.get(level) else { return self.operand(scope) };
        let mut left = self.level(level + 1, scope)?;
        let next = |reader: &Self| signs.iter().find(|it| it.0 == reader.peek().0);
        while let Some(&(_, sign)) = next(self) {
            self.take();
            left = binary(sign, left, self.level(level + 1, scope)?);
            if level == COMPARISONS && next(self).is_some() {
                return Err(TableFlaw::new(self.peek().1, "join two comparisons with `and`"));
            }
        }
        Ok(left)
    }

    fn operand(&mut self, scope: &TableScope) -> Result<Arithmetic, TableFlaw> {
        let (token, range) = self.peek();
        if self.skip("(") {
            self.open += 1;
            if self.open > MAX_PARENTHESES {
                let message = format!("this is over the nesting limit of {MAX_PARENTHESES} levels");
                return Err(TableFlaw::limit(range, message));
            }
            let inner = self.level(0, scope)?;
            self.open -= 1;
            self.expect(")", "`)`")?;
            return Ok(Arithmetic { range: range.start..self.at, ..inner });
        }
        let form = match scope.slot(token) {
            Some(slot) if scope.names[slot].1 => {
                let message = format!("`{token}` is a list; go through it with `for X in {token}`");
                return Err(TableFlaw::new(range, message));
            }
            Some(slot) => ArithmeticForm::Slot(slot),
            None if is_name(token) => ArithmeticForm::Constant(Scalar::Symbol(Name::new(token))),
            None if !token.is_empty() && token.bytes().all(|it| it.is_ascii_digit()) => {
                let number = token.parse().map_err(|_| overflow(range.clone()))?;
                ArithmeticForm::Constant(Scalar::Number(number))
            }
            None => return Err(self.lacks("a number or a name")),
        };
        self.take();
        Ok(Arithmetic { range, form })
    }
}

fn binary(sign: InfixSign, left: Arithmetic, right: Arithmetic) -> Arithmetic {
    let range = left.range.start..right.range.end;
    Arithmetic { range, form: ArithmeticForm::Binary(sign, Box::new([left, right])) }
}

/// A name without a value is a symbol where it is compared, as in `S != clubs`, and else a slip.
fn check_symbols(
    part: &Arithmetic,
    is_compared: bool,
    scope: &TableScope,
) -> Result<(), TableFlaw> {
    match &part.form {
        ArithmeticForm::Constant(Scalar::Symbol(name)) => {
            let word = name.as_str();
            let is_miscased = scope.names.iter().any(|it| it.0.eq_ignore_ascii_case(word));
            let is_symbol = scope.symbols.contains(name)
                || (word.starts_with(char::is_lowercase) && !is_miscased);
            if is_compared && is_symbol {
                Ok(())
            } else {
                Err(scope.unknown(word, part.range.clone()))
            }
        }
        ArithmeticForm::Binary(sign, operands) => {
            let compares = matches!(sign, InfixSign::Equal | InfixSign::Unequal);
            operands.iter().try_for_each(|operand| check_symbols(operand, compares, scope))
        }
        _ => Ok(()),
    }
}
