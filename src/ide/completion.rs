//! What could be typed at the cursor: keywords, operators, relations, fitting terms and the rule's variables.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::excerpt::{Nesting, word_at};
use super::names::visit_mentions;
use super::{Excerpt, FileKind, TextEdit};
use crate::syntax::{Expr, Keyword, Name, Notation, Operator, Rule, Signature, show_pattern};

const MOST_OF_A_KIND: usize = 200;

/// The names of a description, each applied to telling variables.
#[derive(Debug, Default)]
pub(super) struct Lexicon {
    relations: Vec<Expr>,
    terms: Vec<Expr>,
}

impl Lexicon {
    pub fn of(rules: &[Rule]) -> Lexicon {
        let mut uses: FxHashMap<(bool, Signature), (usize, &Expr)> = FxHashMap::default();
        let variables = |expr: &Expr| expr.args.iter().filter(|arg| arg.is_variable).count();
        // A broken rule is most likely the one being typed.
        for rule in rules.iter().filter(|rule| !rule.broken) {
            visit_mentions(rule, &mut |mention| {
                let expr = mention.expr;
                let is_keyword = mention.is_relation && Keyword::of(expr.name).is_some();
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
        let mut vocabulary = Lexicon::default();
        for ((is_relation, _), (_, expr)) in uses {
            let list = if is_relation { &mut vocabulary.relations } else { &mut vocabulary.terms };
            list.push(pattern(expr));
        }
        vocabulary
    }

    fn arities(&self, name: Name) -> impl Iterator<Item = usize> {
        let own = self.relations.iter().chain(&self.terms).filter(move |expr| expr.name == name);
        own.map(|expr| expr.args.len())
            .chain(Keyword::of(name).into_iter().flat_map(Keyword::arities))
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
    pub name: String,
    /// The name with its parameters, in the file's notation.
    pub text: String,
    pub note: &'static str,
}

/// The candidates for the word before the cursor, best first. `values` gives what can stand in
/// an argument of a relation or function.
pub(super) fn candidates(
    kind: FileKind,
    excerpt: &Excerpt,
    vocabulary: &Lexicon,
    values: &dyn Fn(Signature, usize) -> Vec<Expr>,
) -> Vec<Candidate> {
    let (text, cursor, notation) = (&*excerpt.text, excerpt.cursor, excerpt.notation);
    if excerpt.nesting(cursor).in_comment {
        return Vec::new();
    }
    let word = word_at(text, cursor);
    let typed = &text[word.start..cursor];
    let mut nesting = excerpt.nesting(word.start);
    let is_name =
        notation == Notation::Prefix && nesting.open.pop_if(|list| list.name.is_none()).is_some();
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
    let expected = expected(kind, &nesting, notation, vocabulary);
    if let Expected::MemberOrFormula = expected {
        let roles = values(Keyword::Role.signature(), 0);
        let fits = |role: &&Expr| !role.is_random() && (!is_name || !role.args.is_empty());
        found.extend(offer(&mut roles.iter().filter(fits), "role"));
    }
    match expected {
        Expected::PlayLine => {
            let line = |word, parameter| [Expr::apply(word, vec![Expr::variable(parameter)])];
            found.extend(offer(
                &mut line("step", "moves").iter(),
                "a joint move, as (role move) pairs",
            ));
            found.extend(offer(&mut line("expect", "formula").iter(), "must hold at this point"));
        }
        Expected::Choice => {
            let roles = values(Keyword::Role.signature(), 0).into_iter();
            let choice = |role: Expr| Expr { args: vec![Expr::variable("move")], ..role };
            let choices: Vec<_> = roles.filter(|role| role.args.is_empty()).map(choice).collect();
            found.extend(offer(&mut choices.iter(), "role"));
        }
        Expected::Literal { .. } | Expected::MemberOrFormula => {
            let is_head = matches!(expected, Expected::Literal { is_head: true });
            let fits = |it: &&Keyword| if is_head { it.in_head() } else { it.in_body() };
            for form in Keyword::ALL.iter().filter(fits).flat_map(|keyword| keyword.forms()) {
                found.extend(offer(&mut [form.pattern()].iter(), form.meaning));
            }
            found.extend(offer(&mut vocabulary.relations.iter(), "relation"));
            for &operator in Operator::ALL.iter().filter(|_| kind == FileKind::Play) {
                found.extend(offer(&mut [operator.pattern()].iter(), operator.meaning()));
            }
        }
        Expected::Term(name, argument) => {
            let arities = vocabulary.arities(name).filter(|&arity| argument < arity);
            let fitting = arities.flat_map(|arity| values((name, arity), argument));
            let fitting: FxHashSet<_> = fitting.map(|value| value.signature()).collect();
            let fits = |term: &&Expr| fitting.contains(&term.signature());
            let terms = vocabulary.terms.iter().filter(|term| !is_name || !term.args.is_empty());
            found.extend(offer(&mut terms.clone().filter(fits), "fits here"));
            if !is_name {
                let variables = variables(&nesting, &text[word.clone()], notation);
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

/// What kind of thing stands at the cursor.
#[derive(Clone, Copy)]
enum Expected {
    Literal {
        is_head: bool,
    },
    /// An argument of `everyone`, `common` or `distributed`.
    MemberOrFormula,
    /// The argument with this index.
    Term(Name, usize),
    /// A `step` or an `expect`.
    PlayLine,
    /// A role with its move, in a `step`.
    Choice,
}

fn expected(
    kind: FileKind,
    nesting: &Nesting,
    notation: Notation,
    vocabulary: &Lexicon,
) -> Expected {
    let mut expected = match kind {
        FileKind::Play => Expected::PlayLine,
        _ => Expected::Literal { is_head: notation == Notation::Prefix || !nesting.in_body },
    };
    for list in &nesting.open {
        // In infix notation, parentheses without a name group literals.
        let name = list.name.map_or(Keyword::And.name(), Name::new);
        let is_own = || vocabulary.relations.iter().any(|relation| relation.name == name);
        let operator = Operator::named(name.key()).filter(|_| kind == FileKind::Play && !is_own());
        if let Expected::MemberOrFormula = expected {
            expected = Expected::Literal { is_head: false };
        }
        expected = match (expected, Keyword::of(name), list.argument) {
            (Expected::Literal { .. }, _, argument) if let Some(operator) = operator => {
                match operator.parameters().get(argument) {
                    _ if operator.is_of_group() => Expected::MemberOrFormula,
                    Some(&"role") => Expected::Term(Keyword::Legal.name(), 0),
                    _ => Expected::Literal { is_head: false },
                }
            }
            (Expected::PlayLine, ..) if name.is("step") => Expected::Choice,
            (Expected::PlayLine, ..) => Expected::Literal { is_head: false },
            (Expected::Choice, None, _) => Expected::Term(Keyword::Legal.name(), 1),
            (Expected::Literal { .. }, _, argument) if name.is("<=") => {
                Expected::Literal { is_head: argument == 0 }
            }
            (Expected::Literal { .. }, Some(Keyword::Not | Keyword::Or | Keyword::And), _)
            | (Expected::Literal { .. }, Some(Keyword::Knows), 1) => {
                Expected::Literal { is_head: false }
            }
            (_, _, argument) => Expected::Term(name, argument),
        };
    }
    expected
}

/// The rule's variables. The word being typed counts only if it also stands elsewhere.
fn variables(nesting: &Nesting, own: &str, notation: Notation) -> Vec<Candidate> {
    let is_variable = |word: &&str| {
        word.starts_with('?')
            || (notation == Notation::Infix && word.starts_with(char::is_uppercase))
    };
    let mut seen = FxHashSet::from_iter([own]);
    let words = nesting.words.iter().copied().filter(is_variable).filter(|word| seen.insert(word));
    words.map(|word| Candidate { name: word.into(), text: word.into(), note: "variable" }).collect()
}

impl Candidate {
    /// The edit that puts it in the place of the word at the cursor, and the ranges to fill in
    /// after that: its parameters, and then its end.
    pub fn insertion(&self, excerpt: &Excerpt) -> (TextEdit, Vec<Range<usize>>) {
        let (text, notation) = (&*excerpt.text, excerpt.notation);
        let mut range = word_at(text, excerpt.cursor);
        let (before, after) = (&text[..range.start], &text[range.end..]);
        let in_file = |range: Range<usize>| excerpt.start + range.start..excerpt.start + range.end;
        let is_opened = notation == Notation::Prefix && before.ends_with('(');
        let has_arguments = match notation {
            Notation::Prefix => {
                is_opened && !after.trim_start_matches(' ').starts_with([')', '\n'])
            }
            Notation::Infix => after.starts_with('('),
        };
        if has_arguments && !after.is_empty() {
            return (TextEdit::new(in_file(range), &self.name), Vec::new());
        }
        if is_opened {
            let is_closed = !excerpt.nesting(range.start).is_unclosed;
            range = range.start - 1..range.end + usize::from(is_closed && after.starts_with(')'));
        }
        let edit = TextEdit::new(in_file(range), &self.text);
        let stops = stops(&edit, notation);
        (edit, stops)
    }
}

fn stops(TextEdit { range, text }: &TextEdit, notation: Notation) -> Vec<Range<usize>> {
    let Some(inside) = text.find('(').filter(|_| text.ends_with(')')) else { return Vec::new() };
    let mut stops = Vec::new();
    let mut start = range.start + inside + 1;
    for part in text[inside + 1..].split([' ', ',', ')']) {
        stops.extend((!part.is_empty()).then_some(start..start + part.len()));
        start += part.len() + 1;
    }
    stops.drain(..usize::from(notation == Notation::Prefix));
    let end = range.start + text.len();
    stops.push(end..end);
    stops
}
