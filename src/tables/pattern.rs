//! Finds the `for` that would write a table that was typed, and so the rows that the table lacks.

use rustc_hash::{FxHashMap, FxHashSet};

use super::template::{stand_in, with_holes};
use super::{Replacements, Tables, TypedRows, comment, replaced};
use crate::syntax::{self, Expr, Fix, Name, Rule, Signature, Span};

/// Fewer rows are as quickly typed, and may follow a law by chance.
const FEWEST_ROWS: usize = 3;
/// A gap in fewer rows than this may be meant.
const FEWEST_AROUND_A_GAP: usize = 6;
/// One gap is taken for a slip, and one more for so many rows.
const ROWS_PER_GAP: usize = 40;

/// A name that ends in a number, taken apart: `n12` is `("n", 12)`.
pub fn numbered(name: Name) -> Option<(&'static str, i64)> {
    let stem = name.as_str().trim_end_matches(|c: char| c.is_ascii_digit());
    Some((stem, name.as_str()[stem.len()..].parse::<u32>().ok()?.into()))
}

/// What the numbers of each row have in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum RowLaw {
    /// There is one column.
    Counts,
    /// The second is so much more than the first.
    Steps(i64),
    /// The first is below, or above, the second by at least so much, which is 0 or 1.
    Below(i64),
    Above(i64),
    Adds,
    Subtracts,
    Multiplies,
}

impl RowLaw {
    /// The laws that a table of numbers obeys in every row. Many tables ascend by chance, so an
    /// order counts only if most of its pairs are there.
    pub fn all_of(rows: &[&Expr]) -> Vec<RowLaw> {
        let numbers = |row: &&Expr| row.args.iter().map(|it| Some(numbered(it.name)?.1)).collect();
        let Some(rows) = rows.iter().map(numbers).collect::<Option<Vec<Vec<_>>>>() else {
            return Vec::new();
        };
        let mut laws = RowLaw::likely(&rows);
        let all: FxHashSet<&[i64]> = rows.iter().map(|row| &row[..]).collect();
        laws.retain(|law| {
            let is_full =
                || law.completion(&all).is_some_and(|it| it.rows.len() * 3 < all.len() * 4);
            all.iter().all(|row| law.holds(row))
                && (!matches!(law, RowLaw::Below(_) | RowLaw::Above(_)) || is_full())
        });
        laws
    }

    /// The stricter ones first.
    fn likely(rows: &[Vec<i64>]) -> Vec<RowLaw> {
        use RowLaw::*;
        match rows.get(rows.len() / 2).map_or(&[][..], |row| row) {
            [_] => vec![Counts],
            [a, b] => vec![Steps(b - a), Below(1), Above(1), Below(0), Above(0)],
            [_, _, _] => vec![Adds, Subtracts, Multiplies],
            _ => Vec::new(),
        }
    }

    fn holds(self, row: &[i64]) -> bool {
        match (self, row) {
            (RowLaw::Below(by), [a, b]) => a + by <= *b,
            (RowLaw::Above(by), [a, b]) => *a >= b + by,
            (RowLaw::Steps(step), [a, b]) => a + step == *b,
            (_, [a, b, c]) => self.result(*a, *b) == *c,
            _ => self == RowLaw::Counts,
        }
    }

    fn result(self, a: i64, b: i64) -> i64 {
        match self {
            RowLaw::Adds => a + b,
            RowLaw::Subtracts => a - b,
            _ => a.saturating_mul(b),
        }
    }

    /// The least regular table that has these rows, unless it has far more.
    fn completion(self, rows: &FxHashSet<&[i64]>) -> Option<Completed> {
        let column = |columns: &[usize]| {
            let mut values: Vec<_> =
                rows.iter().flat_map(|it| columns.iter().map(|&at| it[at])).collect();
            values.sort_unstable();
            values.dedup();
            values
        };
        let is_near = |count: usize| count <= 4 * rows.len() + 16;
        let pairs = |left: &[i64], right: &[i64]| {
            let all = left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b)));
            is_near(left.len() * right.len()).then(|| all.collect::<Vec<_>>())
        };
        let (header, holes, rows) = match self {
            RowLaw::Counts | RowLaw::Steps(_) => {
                let (values, step) =
                    (column(&[0]), if let RowLaw::Steps(it) = self { it } else { 1 });
                let (first, last) = (values[0], values[values.len() - 1]);
                let strides = step != 0 && values.iter().all(|it| (it - first) % step == 0);
                let stride = if strides { step.abs() } else { 1 };
                let filter = (stride > 1).then(|| format!(" if I % {stride} = {}", first % stride));
                let all = is_near(((last - first) / stride) as usize).then_some(first..=last)?;
                let width = if self == RowLaw::Counts { 1 } else { 2 };
                let rows = all.step_by(stride as usize).map(|it| [it, it + step][..width].to_vec());
                let second = if step == 0 { "I".to_owned() } else { format!("I{step:+}") };
                let header = format!("I in {first}..{last}{}", filter.unwrap_or_default());
                (header, ["I".to_owned(), second][..width].to_vec(), rows.collect())
            }
            RowLaw::Below(by) | RowLaw::Above(by) => {
                let values = column(&[0, 1]);
                let sign = if self == RowLaw::Below(by) { ["<=", "<"] } else { [">=", ">"] };
                let (domain, sign) = (domain(&values), sign[by as usize]);
                let rows = pairs(&values, &values)?.into_iter().map(|(a, b)| vec![a, b]);
                let header = format!("I in {domain}, J in {domain} if I {sign} J");
                (header, vec!["I".into(), "J".into()], rows.filter(|it| self.holds(it)).collect())
            }
            _ => {
                let (left, right, results) = (column(&[0]), column(&[1]), column(&[2]));
                let (least, most) = (results[0], results[results.len() - 1]);
                let all = pairs(&left, &right)?.into_iter();
                let mut rows: Vec<_> = all.map(|(a, b)| vec![a, b, self.result(a, b)]).collect();
                let result = match self {
                    RowLaw::Adds => "I+J",
                    RowLaw::Subtracts => "I-J",
                    _ => "I*J",
                };
                let cuts = [
                    rows.iter().any(|it| it[2] < least).then(|| format!("{result} >= {least}")),
                    rows.iter().any(|it| it[2] > most).then(|| format!("{result} <= {most}")),
                ];
                rows.retain(|row| (least..=most).contains(&row[2]));
                let cuts = [" if ", " and "].iter().zip(cuts.iter().flatten());
                let cuts: String = cuts.flat_map(|(word, cut)| [word, &**cut]).collect();
                let header = format!("I in {}, J in {}{cuts}", domain(&left), domain(&right));
                (header, vec!["I".into(), "J".into(), result.into()], rows)
            }
        };
        Some(Completed { header, holes, rows })
    }
}

fn domain(values: &[i64]) -> String {
    let (first, last) = (values[0], values[values.len() - 1]);
    match (last - first) as usize + 1 == values.len() {
        true => format!("{first}..{last}"),
        false => values.iter().map(i64::to_string).collect::<Vec<_>>().join(" "),
    }
}

/// A `for`, in parts, and the numbers of its rows.
struct Completed {
    header: String,
    holes: Vec<String>,
    rows: Vec<Vec<i64>>,
}

/// A typed table that a `for` could write.
pub struct RowPattern<'a> {
    /// In order of place. One further row may be an exception, as `(succ 9 0)` is.
    pub rows: Vec<&'a Rule>,
    /// The rows that the `for` would add, each with the row before it.
    pub missing: Vec<(Expr, &'a Rule)>,
    header: String,
    holes: Vec<String>,
    stems: Vec<&'static str>,
}

impl<'a> RowPattern<'a> {
    /// Among the relations that have only facts, all typed in the file of these tables.
    pub fn all(rules: &'a [Rule], tables: &Tables) -> Vec<RowPattern<'a>> {
        let mut relations: FxHashMap<Signature, Vec<&Rule>> = FxHashMap::default();
        for rule in rules.iter().filter(|it| it.head.keyword().is_none()) {
            relations.entry(rule.head.signature()).or_default().push(rule);
        }
        let is_typed_fact = |rule: &&Rule| {
            let (span, is_plain) = (rule.span, |it: &Expr| it.args.is_empty() && !it.is_variable);
            (span.file == tables.file && !span.is_generated() && !tables.holds(span))
                && (rule.body.is_empty() && !rule.broken && rule.head.args.iter().all(is_plain))
        };
        let typed = relations.into_values().filter(|rows| rows.iter().all(is_typed_fact));
        let mut found: Vec<_> = typed.filter_map(|rows| RowPattern::of(&rows)).collect();
        found.sort_by_key(|pattern| pattern.rows[0].span);
        found
    }

    fn of(facts: &[&'a Rule]) -> Option<RowPattern<'a>> {
        let like = &facts[facts.len() / 2].head;
        let stems = like.args.iter().map(|it| Some(numbered(it.name)?.0));
        let stems: Vec<_> = stems.collect::<Option<_>>()?;
        let symbol = |(stem, number): (&&str, &i64)| Expr::symbol(&format!("{stem}{number}"));
        let row = |numbers: &[i64]| Expr {
            args: stems.iter().zip(numbers).map(symbol).collect(),
            name: like.name,
            ..Expr::default()
        };
        let read = |&fact: &&'a Rule| {
            let numbers = fact.head.args.iter().map(|it| Some(numbered(it.name)?.1));
            numbers.collect::<Option<Vec<_>>>().filter(|it| row(it) == fact.head).zip(Some(fact))
        };
        let (numbers, rules): (Vec<_>, Vec<_>) = facts.iter().filter_map(read).unzip();
        RowLaw::likely(&numbers).into_iter().find_map(|law| {
            let lawful = || numbers.iter().zip(&rules).filter(|(it, _)| law.holds(it));
            let by_numbers: FxHashMap<&[i64], &Rule> =
                lawful().map(|(numbers, rule)| (&numbers[..], *rule)).collect();
            let (count, rows) = (by_numbers.len(), Vec::from_iter(lawful().map(|it| *it.1)));
            let exceptions = usize::from(count >= FEWEST_AROUND_A_GAP);
            if count < FEWEST_ROWS || rows.len() + exceptions < facts.len() {
                return None;
            }
            let Completed { header, holes, rows: all } =
                law.completion(&by_numbers.keys().copied().collect())?;
            // A list may have any members.
            let may_lack = count >= FEWEST_AROUND_A_GAP && law != RowLaw::Counts;
            if all.len() - count > if may_lack { 1 + count / ROWS_PER_GAP } else { 0 } {
                return None;
            }
            let (mut before, mut missing) = (rows[0], Vec::new());
            for numbers in &all {
                match by_numbers.get(&numbers[..]) {
                    Some(rule) => before = rule,
                    None => missing.push((row(numbers), before)),
                }
            }
            Some(RowPattern { rows, missing, header, holes, stems: stems.clone() })
        })
    }

    /// Puts the `for` and its rows where the first typed row was, and removes the others.
    pub fn as_for(&self, text: &str) -> Option<Fix> {
        let (notation, first) = (syntax::notation(text), self.rows[0]);
        let hole = |(at, stem): (usize, &&str)| Expr::symbol(&format!("{stem}{}", stand_in(at)));
        let args = self.stems.iter().enumerate().map(hole).collect();
        let fact = Rule::generated(Expr { args, name: first.head.name, ..Expr::default() }, vec![]);
        let holes: Vec<&str> = self.holes.iter().map(|it| &**it).collect();
        let sentence = with_holes(syntax::show_rule_like(&fact, text), &holes);
        let words = format!("for {}: {sentence}", self.header);
        let line = comment(notation, &words);
        let rows = Tables::read(&line, first.span.file).refresh(TypedRows::Refuse).ok()?;
        let mut table = Some(replaced(&line, &rows));
        let adjoin = |one: &&Rule, next: &&Rule| {
            text[one.span.range().end..next.span.range().start].trim().is_empty()
        };
        let replace = |run: &[&Rule]| {
            let (start, end) = (run[0].span.range().start, run[run.len() - 1].span.range().end);
            let before = text[..start].trim_end_matches([' ', '\t']);
            let after = text[end..].trim_start_matches([' ', '\t']);
            let starts_line = before.is_empty() || before.ends_with('\n');
            let rest = text.len() - after.len();
            let next_line = rest + usize::from(after.starts_with('\n'));
            let (range, new) = match table.take() {
                Some(table) if starts_line => (before.len()..next_line, table),
                Some(table) => (before.len()..next_line, format!("\n{table}")),
                None if starts_line => (start..next_line, String::new()),
                None => (before.len()..end, String::new()),
            };
            (Span::new(first.span.file, range), new)
        };
        let edits: Replacements = self.rows.chunk_by(adjoin).map(replace).collect();
        Some(Fix { title: format!("Write the table as `{words}`"), edits })
    }
}
