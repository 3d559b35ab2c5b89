//! What could be typed at the cursor: keywords, relations, fitting terms and the rule's variables.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::nesting::{self, Context};
use super::symbols::visit_mentions;
use super::{Buffer, KEYWORDS, show_pattern};
use crate::syntax::{self, Expr, Name, Notation, Rule, Signature};

const MOST_OF_A_KIND: usize = 200;

/// The names of a description, each applied to telling variables.
#[derive(Debug, Default)]
pub struct Vocabulary {
    relations: Vec<Expr>,
    terms: Vec<Expr>,
}

impl Vocabulary {
    pub fn of(rules: &[Rule]) -> Vocabulary {
        let mut uses: FxHashMap<(bool, Signature), (usize, &Expr)> = FxHashMap::default();
        let variables = |expr: &Expr| expr.args.iter().filter(|arg| arg.is_variable).count();
        // A broken rule is most likely the one being typed.
        for rule in rules.iter().filter(|rule| !rule.broken) {
            visit_mentions(rule, &mut |mention| {
                let expr = mention.expr;
                let is_keyword = mention.is_relation && syntax::keyword(expr.name).is_some();
                if !expr.is_variable && !expr.name_span.is_generated() && !is_keyword {
                    let order = uses.len();
                    let best = uses
                        .entry((mention.is_relation, expr.signature()))
                        .or_insert((order, expr));
                    if variables(expr) > variables(best.1) {
                        best.1 = expr;
                    }
                }
            });
        }
        let mut uses: Vec<_> = uses.into_iter().collect();
        uses.sort_by_key(|(_, (order, _))| *order);
        let mut vocabulary = Vocabulary::default();
        for ((is_relation, _), (_, expr)) in uses {
            let list = if is_relation { &mut vocabulary.relations } else { &mut vocabulary.terms };
            list.push(pattern(expr));
        }
        vocabulary
    }

    fn arities(&self, name: Name) -> impl Iterator<Item = usize> {
        let own = self.relations.iter().chain(&self.terms).filter(move |expr| expr.name == name);
        let keywords = syntax::keyword(name).map_or(&[][..], |keyword| keyword.arities);
        own.map(|expr| expr.args.len()).chain(keywords.iter().copied())
    }
}

fn pattern(expr: &Expr) -> Expr {
    let parameter = |(index, arg): (usize, &Expr)| match arg.is_variable {
        true => Expr::variable(arg.name.as_str()),
        false => Expr::variable(&format!("x{}", index + 1)),
    };
    Expr::apply(expr.name.as_str(), expr.args.iter().enumerate().map(parameter).collect())
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Candidate {
    name: String,
    /// The name with its parameters, in the file's notation.
    pub text: String,
    pub note: &'static str,
}

/// The candidates for the word before the cursor, best first. `values` gives what can stand in
/// an argument of a relation or function.
pub fn candidates(
    buffer: &Buffer,
    notation: Notation,
    vocabulary: &Vocabulary,
    values: &dyn Fn(Signature, usize) -> Vec<Expr>,
) -> Vec<Candidate> {
    let (text, word) = (buffer.text(), buffer.word_at(buffer.cursor()));
    if nesting::context(text, buffer.cursor(), notation).in_comment {
        return Vec::new();
    }
    let typed = &text[word.start..buffer.cursor()];
    let mut context = nesting::context(text, word.start, notation);
    let is_name =
        notation == Notation::Prefix && context.open.pop_if(|list| list.name.is_none()).is_some();
    let is_begun =
        |name: &str| name.get(..typed.len()).is_some_and(|s| s.eq_ignore_ascii_case(typed));
    let offer = |patterns: &mut dyn Iterator<Item = &Expr>, note| -> Vec<_> {
        let begun = patterns.filter(|expr| is_begun(expr.name.as_str())).take(MOST_OF_A_KIND);
        let candidate = |expr: &Expr| Candidate {
            name: expr.name.to_string(),
            text: show_pattern(expr, notation),
            note,
        };
        begun.map(candidate).collect()
    };
    let mut found = Vec::new();
    match place(&context, notation) {
        Place::Literal { is_head } => {
            for keyword in KEYWORDS.iter().filter(|k| if is_head { k.in_head } else { k.in_body }) {
                found.extend(offer(&mut [keyword.pattern()].iter(), keyword.meaning));
            }
            found.extend(offer(&mut vocabulary.relations.iter(), "relation"));
        }
        Place::Term(name, argument) => {
            let arities = vocabulary.arities(name).filter(|&arity| argument < arity);
            let fitting = arities.flat_map(|arity| values((name, arity), argument));
            let fitting: FxHashSet<_> = fitting.map(|value| value.signature()).collect();
            let fits = |term: &&Expr| fitting.contains(&term.signature());
            let terms = vocabulary.terms.iter().filter(|term| !is_name || !term.args.is_empty());
            found.extend(offer(&mut terms.clone().filter(fits), "fits here"));
            if !is_name {
                let variables = variables(&context, &text[word.clone()], notation);
                found.extend(variables.into_iter().filter(|variable| is_begun(&variable.name)));
            }
            if fitting.is_empty() || !typed.is_empty() {
                found.extend(offer(&mut terms.filter(|term| !fits(term)), "used elsewhere"));
            }
        }
    }
    found.retain(|candidate| candidate.text != text[word.clone()]);
    found
}

enum Place {
    Literal {
        is_head: bool,
    },
    /// The argument with this index.
    Term(Name, usize),
}

fn place(context: &Context, notation: Notation) -> Place {
    let mut place = Place::Literal { is_head: notation == Notation::Prefix || !context.in_body };
    for list in &context.open {
        let name = Name::new(list.name.unwrap_or("and"));
        place = match (place, name.key(), list.argument) {
            (Place::Literal { .. }, "<=", argument) => Place::Literal { is_head: argument == 0 },
            (Place::Literal { .. }, "not" | "or" | "and", _)
            | (Place::Literal { .. }, "knows", 1) => Place::Literal { is_head: false },
            (_, _, argument) => Place::Term(name, argument),
        };
    }
    place
}

/// The rule's variables. The word being typed counts only if it also stands elsewhere.
fn variables(context: &Context, own: &str, notation: Notation) -> Vec<Candidate> {
    let is_variable = |word: &&str| {
        word.starts_with('?')
            || (notation == Notation::Infix && word.starts_with(char::is_uppercase))
    };
    let mut seen = FxHashSet::from_iter([own]);
    let words = context.words.iter().copied().filter(is_variable).filter(|word| seen.insert(word));
    words.map(|word| Candidate { name: word.into(), text: word.into(), note: "variable" }).collect()
}

impl Buffer {
    /// Puts a candidate in the place of the word at the cursor. Returns the places to fill in
    /// next: its parameters, and then its end.
    pub fn complete(&mut self, candidate: &Candidate, notation: Notation) -> Vec<Range<usize>> {
        let mut range = self.word_at(self.cursor());
        let (before, after) = (&self.text()[..range.start], &self.text()[range.end..]);
        let is_opened = notation == Notation::Prefix && before.ends_with('(');
        let has_arguments = match notation {
            Notation::Prefix => {
                is_opened && !after.trim_start_matches(' ').starts_with([')', '\n'])
            }
            Notation::Infix => after.starts_with('('),
        };
        if has_arguments && !after.is_empty() {
            self.replace(range, &candidate.name, None);
            return Vec::new();
        }
        if is_opened {
            let is_closed = !nesting::context(self.text(), range.start, notation).is_unclosed;
            range = range.start - 1..range.end + usize::from(is_closed && after.starts_with(')'));
        }
        let text = &candidate.text;
        self.replace(range.clone(), text, None);
        let Some(inside) = text.find('(').filter(|_| text.ends_with(')')) else {
            return Vec::new();
        };
        let mut places = Vec::new();
        let mut start = range.start + inside + 1;
        for part in text[inside + 1..].split([' ', ',', ')']) {
            places.extend((!part.is_empty()).then_some(start..start + part.len()));
            start += part.len() + 1;
        }
        places.drain(..usize::from(notation == Notation::Prefix));
        places.push(self.cursor()..self.cursor());
        places
    }
}
