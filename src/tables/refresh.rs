//! Brings the rows up to date, for the values in the file or for others, and says when they are not.

use std::ops::Range;
use std::str::FromStr;

use super::expand::Expansion;
use super::{ForGroup, Replacements, Tables, comment, replaced, rows, scan};
use crate::syntax::{self, Diagnostic, FileId, Fix, Notation, Source};

/// How many further typed places a diagnostic shows.
const MOST_RELATED: usize = 8;

/// What becomes of text that was typed between a `for` and its `end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TypedRows {
    /// It is an error.
    Refuse,
    /// It moves below the `end`.
    Keep,
    Drop,
}

/// Another value for a `let`.
#[derive(Debug, Clone)]
pub struct ParameterValue {
    pub name: String,
    pub value: String,
}

impl FromStr for ParameterValue {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<ParameterValue, Self::Err> {
        let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, such as N=5")?;
        let (name, value) = (name.trim().to_owned(), value.trim().to_owned());
        match value.is_empty() || value.contains(|c: char| c == ';' || c.is_control()) {
            true => Err("the value must be a number, an expression or a list of symbols"),
            false => Ok(ParameterValue { name, value }),
        }
    }
}

impl Tables {
    /// Why the rows cannot be written.
    pub fn errors(&self) -> Vec<Diagnostic> {
        match self.expansions() {
            Ok(_) => {
                self.expanded().filter_map(|(group, rows)| self.lost_end(group, rows)).collect()
            }
            Err(flaw) if self.flaws.is_empty() => vec![self.error(flaw)],
            Err(_) => self.flaws.iter().map(|flaw| self.error(flaw)).collect(),
        }
    }

    /// A new `for` gets an `end`. But one that has its rows below it would then have them twice.
    fn lost_end(&self, group: &ForGroup, expected: &Expansion) -> Option<Diagnostic> {
        let (text, new) = (&*self.text, &*expected.text);
        let start = group.end.is_none().then_some(group.body.start)?;
        let mut written = rows::split(text, start..text.len(), self.notation);
        let first = written.next().filter(|row| text[start..row.range.start].trim().is_empty())?;
        if rows::split(new, 0..new.len(), self.notation).next()?.key(new) != first.key(text) {
            return None;
        }
        let (mut solvers, mut end) = (self.solvers(group, true), first.range.end);
        for row in written {
            if !text[end..row.range.start].trim().is_empty()
                || !solvers.iter_mut().any(|solver| solver.gives(text, &row))
            {
                break;
            }
            end = row.range.end;
        }
        let closing = comment(self.notation, "end");
        let is_last = text[end..].split('\n').next()?.trim().is_empty();
        let added = format!("\n{closing}{}", if is_last { "" } else { "\n" });
        let message = format!("this `for` has its rows, but no `{closing}` after them");
        let error = Diagnostic::error("bad-table", self.heading(group), message);
        Some(error.replace("Add the `end`", self.span(end..end), added))
    }

    fn heading(&self, group: &ForGroup) -> syntax::Span {
        self.span(group.lines[group.lines.len() - 1].range.clone())
    }

    /// A `stale-table` for each table that a refresh would change.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let stale = self.stale().filter(|(group, rows)| self.lost_end(group, rows).is_none());
        stale.map(|(group, rows)| self.warning(group, rows, &self.typed(group, rows))).collect()
    }

    fn stale(&self) -> impl Iterator<Item = (&ForGroup, &Expansion)> {
        self.expanded().filter(|(_, rows)| !rows.is_fresh)
    }

    fn warning(&self, group: &ForGroup, rows: &Expansion, typed: &[Range<usize>]) -> Diagnostic {
        let (span, message, title) = match typed.first() {
            Some(first) => (
                self.span(first.clone()),
                "this stands among the rows of a table, but its `for` gives it for no values of \
                the parameters, so it counts as typed by hand",
                "Move it below the `end`, and refresh the rows",
            ),
            None if group.end.is_none() => {
                (self.heading(group), "this table has no rows yet", "Write the rows")
            }
            None => (
                self.heading(group),
                "the rows of this table are out of date, and the game is played as it is written",
                "Refresh the rows",
            ),
        };
        let others = typed.iter().skip(1).take(MOST_RELATED);
        Diagnostic {
            related: others.map(|it| (self.span(it.clone()), "and so does this".into())).collect(),
            fix: Some(Fix { title: title.into(), edits: self.rewrite(group, &rows.text, typed) }),
            ..Diagnostic::warning("stale-table", span, message)
        }
    }

    /// Puts these lines between a `for` and its `end`, and what is `kept` below that.
    fn rewrite(&self, group: &ForGroup, rows: &str, kept: &[Range<usize>]) -> Replacements {
        let body = self.span(group.body.clone());
        let Some(end) = &group.end else {
            let line_break = if self.text[..group.body.start].ends_with('\n') { "" } else { "\n" };
            return vec![(body, format!("{line_break}{rows}{}\n", comment(self.notation, "end")))];
        };
        let moved: String = kept.iter().flat_map(|it| ["\n", &self.text[it.clone()]]).collect();
        let below = (!moved.is_empty()).then(|| (self.span(end.end..end.end), moved));
        [(body, rows.to_owned())].into_iter().chain(below).collect()
    }

    /// The edits that bring all rows up to date. With [`TypedRows::Refuse`], what was typed by hand
    /// gives errors with the code `stale-table`.
    pub fn refresh(&self, typed: TypedRows) -> Result<Replacements, Vec<Diagnostic>> {
        self.rewrite_all(typed, |rows| (!rows.is_fresh).then_some(&rows.text))
    }

    fn rewrite_all(
        &self,
        policy: TypedRows,
        new_rows: impl Fn(&Expansion) -> Option<&str>,
    ) -> Result<Replacements, Vec<Diagnostic>> {
        let (mut errors, mut edits) = (self.errors(), Vec::new());
        if !errors.is_empty() {
            return Err(errors);
        }
        for (group, rows) in self.expanded() {
            let Some(new) = new_rows(rows) else { continue };
            let is_spared = !rows.is_fresh && policy != TypedRows::Drop;
            let typed = if is_spared { self.typed(group, rows) } else { Vec::new() };
            if policy == TypedRows::Refuse && !typed.is_empty() {
                let severity = syntax::Severity::Error;
                errors.push(Diagnostic { severity, ..self.warning(group, rows, &typed) });
            }
            edits.extend(self.rewrite(group, new, &typed));
        }
        if errors.is_empty() { Ok(edits) } else { Err(errors) }
    }

    /// Gives the `let`s of these names their values, and moves no line. Rows that were up to date
    /// become blank lines, so that nobody has to work out later where they came from.
    pub fn set(&self, settings: &[ParameterValue]) -> Replacements {
        let mut edits = Vec::new();
        for parameter in &self.parameters {
            let setting = settings.iter().rfind(|setting| setting.name == parameter.name);
            edits.extend(setting.map(|it| (self.span(parameter.value.clone()), it.value.clone())));
        }
        if !edits.is_empty() {
            let lines = |fold: super::Fold| self.text[fold.span.range()].matches('\n').count();
            edits.extend(self.folds().map(|fold| (fold.span, "\n".repeat(lines(fold)))));
        }
        edits.sort();
        edits
    }

    /// The source with fresh rows and no typed ones. Its other lines keep their numbers.
    pub fn in_memory(&self, source: &Source) -> Result<Source, Vec<Diagnostic>> {
        let edits = self.refresh(TypedRows::Drop)?;
        let (mut numbers, mut next) = (Vec::new(), 1);
        for (span, new) in &edits {
            let (first, after) = (source.line(span.start), source.line(span.end));
            numbers.extend(next..first);
            numbers.extend((first..).take(new.matches('\n').count()).map(|it| it.min(after)));
            next = after;
        }
        numbers.extend(next..=source.line(u32::MAX));
        Ok(Source::new(&source.name, replaced(source.text(), &edits)).numbered(numbers))
    }

    /// Removes the comments and leaves the rows, for a text whose rules are about to be rewritten.
    pub fn freeze(&self) -> Replacements {
        let all = scan::directives(&self.text, self.notation).into_iter();
        let lines = all.filter(|_| !self.groups.is_empty()).map(|it| it.line);
        let whole = |line: Range<usize>| line.start..self.text.len().min(line.end + 1);
        lines.map(|line| (self.span(whole(line)), String::new())).collect()
    }

    /// Writes the sentences of each `for` in another notation.
    fn convert(&self, to: Notation) -> Option<Replacements> {
        let mut edits = Vec::new();
        for line in self.groups.iter().flat_map(|group| &group.lines) {
            for template in &line.templates {
                let converted = template.converted(&self.text, self.notation, to)?;
                edits.push((self.span(template.range.clone()), converted));
            }
            let after = line.templates.last()?.range.end;
            let remark = self.text[after..line.range.end].trim_start_matches([' ', '\t', ';', '%']);
            if !remark.is_empty() {
                let sign = if to == Notation::Prefix { " ; " } else { " % " };
                edits.push((self.span(after..line.range.end - remark.len()), sign.to_owned()));
            }
        }
        Some(edits)
    }
}

#[derive(Debug)]
pub struct Formatted {
    pub text: String,
    /// The text without its rows, before and after it was laid out.
    pub outside: [String; 2],
}

/// How [`syntax::format`] and [`syntax::reflow`] are called.
type LayOut<'a> = &'a dyn Fn(&str, Option<Notation>) -> Result<String, Vec<Diagnostic>>;

/// Formats a text and refreshes its rows. These are taken out meanwhile, so they are never parsed.
pub fn format(
    text: &str,
    to: Option<Notation>,
    lay_out: LayOut,
    typed: TypedRows,
) -> Result<Formatted, Vec<Diagnostic>> {
    let read = |text: &str| Tables::read(text, FileId::GAME);
    let tables = read(text);
    let Some(first) = tables.groups.first() else {
        let laid_out = lay_out(text, to)?;
        return Ok(Formatted { text: laid_out.clone(), outside: [text.to_owned(), laid_out] });
    };
    // Places in the texts on the way are none of the user's.
    let in_the_original = |_| {
        lay_out(text, to).err().unwrap_or_else(|| {
            let message = "the rows of the tables cannot be told from the rules around them";
            let end = first.body.start - 1;
            vec![Diagnostic::error("bad-table", tables.span(end..end), message)]
        })
    };
    let emptied = tables.rewrite_all(typed, |_| Some(""));
    let mut bare = replaced(text, &emptied.map_err(|it| syntax_first(it, text, lay_out))?);
    if let Some(to) = to.filter(|&to| to != tables.notation) {
        let converted = read(&bare).convert(to).ok_or_else(Vec::new).map_err(in_the_original)?;
        bare = replaced(&bare, &converted);
    }
    let laid_out = lay_out(&bare, to).map_err(in_the_original)?;
    let rows = read(&laid_out).refresh(TypedRows::Refuse).map_err(in_the_original)?;
    Ok(Formatted { text: replaced(&laid_out, &rows), outside: [bare, laid_out] })
}

/// After a missing `)`, every later table would seem to be inside a rule.
fn syntax_first(errors: Vec<Diagnostic>, text: &str, lay_out: LayOut) -> Vec<Diagnostic> {
    let is_misplaced = errors.iter().any(|it| it.message == scan::INSIDE_A_RULE);
    is_misplaced.then(|| lay_out(text, None).err()).flatten().unwrap_or(errors)
}
