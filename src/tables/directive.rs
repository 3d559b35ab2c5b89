//! Reads one `let` or `for`.

use std::fmt;
use std::ops::Range;

use super::TableFlaw;
use super::arithmetic::{Arithmetic, CommentReader, Scalar, TableScope, is_in_name, is_name};
use super::template::RowTemplate;
use crate::syntax::Notation;

const MAX_VARIABLES: usize = 32;

#[derive(Debug)]
pub struct Parameter {
    pub name: String,
    /// From `let` to the end of the line.
    pub range: Range<usize>,
    /// Where the value is written.
    pub value: Range<usize>,
    /// Unless it is a list.
    pub expression: Option<Arithmetic>,
    /// A number is a list of one.
    pub members: Vec<ListMember>,
}

/// A value in a list, and where it is written.
pub type ListMember = (Scalar, Range<usize>);

#[derive(Debug)]
pub struct ForLine {
    /// From `for` to the end of the line.
    pub range: Range<usize>,
    /// The slot of its first variable, and so the number of parameters before it.
    pub first_slot: usize,
    pub variables: Vec<LoopVariable>,
    pub templates: Vec<RowTemplate>,
}

#[derive(Debug)]
pub struct LoopVariable {
    pub name: String,
    pub domain: LoopDomain,
    pub condition: Option<Arithmetic>,
}

#[derive(Debug)]
pub enum LoopDomain {
    Between(Arithmetic, Arithmetic),
    Parameter(usize),
    Listed(Vec<ListMember>),
}

impl LoopDomain {
    /// Empty for a range.
    pub fn members<'a>(&'a self, parameters: &'a [Parameter]) -> &'a [ListMember] {
        match self {
            LoopDomain::Between(..) => &[],
            LoopDomain::Parameter(slot) => &parameters[*slot].members,
            LoopDomain::Listed(members) => members,
        }
    }
}

/// The slots of these parameters. That of a list is never read.
pub fn slots_of(parameters: &[Parameter]) -> Vec<Scalar> {
    parameters.iter().map(|parameter| parameter.members[0].0).collect()
}

impl Parameter {
    /// Reads `let NAME = …`. A flaw comes with a stand-in, so that the name's uses add no others.
    pub fn read(
        text: &str,
        range: Range<usize>,
        earlier: &[Parameter],
        scope: &mut TableScope,
    ) -> (Parameter, Option<TableFlaw>) {
        let mut reader = CommentReader::new(text, range.clone());
        let [_, (name, name_range), _] = [(); 3].map(|()| reader.take());
        let start = reader.peek().1.start;
        let before_remark = text[start..range.end].split(';').next().unwrap_or_default();
        let value = start..start + before_remark.trim_end().len();
        let read = match scope.slot(name) {
            Some(_) => Err(TableFlaw::new(name_range, format!("`{name}` has a `let` already"))),
            None => read_value(text, value.clone(), earlier, scope),
        };
        let flaw = read.as_ref().err().cloned();
        let (expression, members) =
            read.unwrap_or_else(|_| (None, vec![(Scalar::Number(1), value.clone())]));
        scope.names.push((name.to_owned(), members.len() > 1));
        note_symbols(&members, scope);
        (Parameter { name: name.to_owned(), range, value, expression, members }, flaw)
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} =", self.name)?;
        self.members.iter().try_for_each(|(value, _)| write!(f, " {value}"))
    }
}

fn note_symbols(members: &[ListMember], scope: &mut TableScope) {
    scope.symbols.extend(members.iter().filter_map(|member| match member.0 {
        Scalar::Symbol(name) => Some(name),
        Scalar::Number(_) => None,
    }));
}

fn read_value(
    text: &str,
    range: Range<usize>,
    earlier: &[Parameter],
    scope: &TableScope,
) -> Result<(Option<Arithmetic>, Vec<ListMember>), TableFlaw> {
    if let Some(slot) = scope.slot(&text[range.clone()]).filter(|&it| scope.names[it].1) {
        return Ok((None, earlier[slot].members.clone()));
    }
    match CommentReader::new(text, range.clone()).last_expression(scope) {
        Ok(expression) => {
            let value = expression.value(&slots_of(earlier))?;
            Ok((Some(expression), vec![(value, range)]))
        }
        Err(flaw) => Ok((None, list(text, range, scope).ok_or(flaw)?)),
    }
}

/// Symbols between blanks or commas, unless they look like an expression with a slip.
fn list(text: &str, range: Range<usize>, scope: &TableScope) -> Option<Vec<ListMember>> {
    let words = text[range.clone()].split(|c: char| c.is_whitespace() || c == ',');
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let is_symbol = |word: &&str| {
        let unsigned = word.strip_prefix('-').unwrap_or(word);
        let is_number = unsigned.bytes().all(|it| it.is_ascii_digit());
        let mut parts = unsigned.split('-');
        parts.all(|it| !it.is_empty() && it.chars().all(is_in_name) && scope.slot(it).is_none())
            && (!is_number || word.parse::<i64>().is_ok())
    };
    let mut at = range.start;
    let member = |word: &&str| {
        let start = at + text[at..].find(word).unwrap_or(0);
        at = start + word.len();
        (Scalar::of(word), start..at)
    };
    (!words.is_empty() && words.iter().all(is_symbol)).then(|| words.iter().map(member).collect())
}

impl ForLine {
    /// Reads `for … : …`. With `adds_period`, an infix sentence that has none gets one.
    pub fn read(
        text: &str,
        range: Range<usize>,
        scope: &TableScope,
        notation: Notation,
        adds_period: bool,
    ) -> Result<ForLine, TableFlaw> {
        let (first_slot, mut scope) = (scope.names.len(), scope.clone());
        let (mut reader, mut variables) = (CommentReader::new(text, range.clone()), Vec::new());
        reader.take();
        while variables.is_empty() || reader.skip(",") {
            let (name, place) = reader.peek();
            if !is_name(name) {
                return Err(reader.lacks("the name of a variable"));
            }
            if scope.slot(name).is_some_and(|slot| slot >= first_slot) {
                return Err(TableFlaw::new(
                    place,
                    format!("this `for` has an `{name} in` already"),
                ));
            }
            if variables.len() == MAX_VARIABLES {
                let message = format!("the `for` is over the limit of {MAX_VARIABLES} variables");
                return Err(TableFlaw::limit(place, message));
            }
            reader.take();
            reader.expect("in", "`in`")?;
            let domain = read_domain(&text[..range.end], &mut reader, first_slot, &mut scope)?;
            scope.names.push((name.to_owned(), false));
            let condition = reader.skip("if").then(|| reader.expression(&scope)).transpose()?;
            variables.push(LoopVariable { name: name.to_owned(), domain, condition });
        }
        reader.expect(":", "`:`")?;
        let sentences = reader.at..range.end;
        let templates = RowTemplate::read_all(text, sentences, &scope, notation, adds_period)?;
        Ok(ForLine { range, first_slot, variables, templates })
    }
}

fn read_domain(
    text: &str,
    reader: &mut CommentReader,
    first_slot: usize,
    scope: &mut TableScope,
) -> Result<LoopDomain, TableFlaw> {
    let (first, place) = reader.peek();
    let mut ahead = CommentReader::new(text, reader.at..text.len());
    while !["", ",", ":", "if", ".."].contains(&ahead.peek().0) {
        ahead.take();
    }
    if ahead.peek().0 != ".." && ahead.at >= place.end {
        let is_one_word = ahead.at == place.end;
        let parameter = scope.slot(first).filter(|&slot| is_one_word && slot < first_slot);
        let listed = list(text, place.start..ahead.at, scope).filter(|it| it.len() > 1);
        if let Some(domain) =
            parameter.map(LoopDomain::Parameter).or(listed.map(LoopDomain::Listed))
        {
            note_symbols(if let LoopDomain::Listed(it) = &domain { it } else { &[] }, scope);
            reader.at = ahead.at;
            return Ok(domain);
        }
    }
    let first = reader.expression(scope)?;
    reader.expect("..", "`..`")?;
    Ok(LoopDomain::Between(first, reader.expression(scope)?))
}
