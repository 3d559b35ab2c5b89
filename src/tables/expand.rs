//! Writes the rows. The loops are counted first, so that a table that is too large costs no wait.

use super::arithmetic::{Arithmetic, Scalar};
use super::directive::{ForLine, LoopDomain, Parameter, slots_of};
use super::{ForGroup, TableFlaw, Tables, rows};
use crate::syntax::{MAX_FILE_BYTES, WIDTH};
use crate::wording::{grouped, list};

/// In all the tables of a file.
const MAX_ROWS: u64 = 2_000_000;
/// How many values all its loops may try, also those that give no row.
const MAX_TRIES: u64 = 10_000_000;
/// A try counts once more for so many operators and operands in the header of its `for`.
const SIZE_PER_TRY: usize = 32;

#[derive(Debug)]
pub struct Expansion {
    /// Whole lines.
    pub text: String,
    /// How many rows each `for` gives.
    pub counts: Vec<usize>,
    /// The file has these rows and an `end`, and nothing else between.
    pub is_fresh: bool,
}

/// How much of the limits has been used.
#[derive(Default)]
struct Spending {
    tries: u64,
    rows: u64,
    bytes: usize,
}

impl Spending {
    fn check(&self, line: &ForLine) -> Result<(), TableFlaw> {
        let limit = if self.rows > MAX_ROWS {
            format!("{} rows", grouped(MAX_ROWS))
        } else if self.tries > MAX_TRIES {
            format!("{} values to try", grouped(MAX_TRIES))
        } else if self.bytes > MAX_FILE_BYTES {
            format!("{} MiB for a file", MAX_FILE_BYTES >> 20)
        } else {
            return Ok(());
        };
        Err(TableFlaw::limit(
            line.range.clone(),
            format!("the tables are over the limit of {limit}"),
        ))
    }
}

impl Tables {
    pub(super) fn expansions(&self) -> Result<&[Expansion], &TableFlaw> {
        if let Some(flaw) = self.flaws.first() {
            return Err(flaw);
        }
        let expand = || {
            let mut counted = Spending::default();
            for line in self.groups.iter().flat_map(|group| &group.lines) {
                self.count(line, &mut counted)?;
            }
            let written: usize = self.groups.iter().map(|group| group.body.len()).sum();
            let mut spent = Spending { bytes: self.text.len() - written, ..Spending::default() };
            self.groups.iter().map(|group| self.expand(group, &mut spent)).collect()
        };
        self.expansions.get_or_init(expand).as_deref()
    }

    /// Adds up the lengths of the loops, without going through the innermost.
    fn count(&self, line: &ForLine, spent: &mut Spending) -> Result<(), TableFlaw> {
        let size = line.variables.iter().map(|variable| match &variable.domain {
            LoopDomain::Between(first, last) => first.size() + last.size(),
            _ => 0,
        });
        let tests = line.variables.iter().flat_map(|it| &it.condition).map(Arithmetic::size);
        let weight = 1 + (size.chain(tests).sum::<usize>() / SIZE_PER_TRY) as u64;
        let innermost = line.variables.len() - 1;
        let is_certain = line.variables[innermost].condition.is_none();
        let mut enter = |depth: usize, length: u64| {
            spent.tries = spent.tries.saturating_add(length.saturating_mul(weight));
            if depth == innermost && is_certain {
                let rows = length.saturating_mul(line.templates.len() as u64);
                spent.rows = spent.rows.saturating_add(rows);
            }
            spent.check(line).map(|()| depth < innermost)
        };
        Loops::run(line, &self.parameters, &mut enter, &mut |_| Ok(()))
    }

    fn expand(&self, group: &ForGroup, spent: &mut Spending) -> Result<Expansion, TableFlaw> {
        let (mut text, mut counts, mut row) = (String::new(), Vec::new(), String::new());
        for line in &group.lines {
            // `None` if the last line takes no further row.
            let (before, mut column) = (spent.rows, None);
            let mut write = |slots: &[Scalar]| {
                for template in &line.templates {
                    row.clear();
                    template.write(slots, &mut row)?;
                    let width = row.chars().count();
                    let beside = column.map(|column| column + 1 + width);
                    let beside = beside.filter(|&end| template.can_share_line && end <= WIDTH);
                    if beside.is_some() {
                        text.pop();
                        text.push(' ');
                    }
                    text.extend([&row, "\n"]);
                    column = template.can_share_line.then(|| beside.unwrap_or(width));
                    (spent.rows, spent.bytes) = (spent.rows + 1, spent.bytes + row.len() + 1);
                }
                spent.check(line)
            };
            Loops::run(line, &self.parameters, &mut |_, _| Ok(true), &mut write)?;
            counts.push((spent.rows - before) as usize);
        }
        let written = &self.text[group.body.clone()];
        let is_fresh = group.end.is_some() && rows::are_alike(written, &text, self.notation);
        Ok(Expansion { text, counts, is_fresh })
    }
}

/// The nested loops of one `for`.
struct Loops<'a> {
    line: &'a ForLine,
    parameters: &'a [Parameter],
    slots: Vec<Scalar>,
    /// Is told the depth and length of a loop, and says whether to go through it.
    enter: &'a mut dyn FnMut(usize, u64) -> Result<bool, TableFlaw>,
    visit: &'a mut dyn FnMut(&[Scalar]) -> Result<(), TableFlaw>,
}

impl<'a> Loops<'a> {
    fn run(
        line: &'a ForLine,
        parameters: &'a [Parameter],
        enter: &'a mut dyn FnMut(usize, u64) -> Result<bool, TableFlaw>,
        visit: &'a mut dyn FnMut(&[Scalar]) -> Result<(), TableFlaw>,
    ) -> Result<(), TableFlaw> {
        let slots = slots_of(&parameters[..line.first_slot]);
        let mut loops = Loops { line, parameters, slots, enter, visit };
        loops.from(0).map_err(|mut flaw| {
            // A flaw leaves the values as they were when it was met.
            let values = line.variables.iter().zip(&loops.slots[line.first_slot..]);
            let values = list(values.map(|(it, value)| format!("{} = {value}", it.name)), "and");
            if !flaw.is_limit && !values.is_empty() {
                flaw.message += &format!(", where {values}");
            }
            flaw
        })
    }

    fn from(&mut self, depth: usize) -> Result<(), TableFlaw> {
        let Some(variable) = self.line.variables.get(depth) else {
            return (self.visit)(&self.slots);
        };
        let members = variable.domain.members(self.parameters);
        let (first, last) = match &variable.domain {
            LoopDomain::Between(first, last) => {
                (first.number(&self.slots)?, last.number(&self.slots)?)
            }
            _ => (0, members.len() as i64 - 1),
        };
        if last < first || !(self.enter)(depth, last.abs_diff(first).saturating_add(1))? {
            return Ok(());
        }
        for at in first..=last {
            let value =
                if members.is_empty() { Scalar::Number(at) } else { members[at as usize].0 };
            self.slots.push(value);
            if variable.condition.as_ref().map_or(Ok(true), |it| it.holds(&self.slots))? {
                self.from(depth + 1)?;
            }
            self.slots.pop();
        }
        Ok(())
    }
}
