//! Lays out rules and their comments, in the notation they are in or in the other one.
//!
//! The author's paragraphs stay: blank lines, facts that share a line, and whether a rule that fits
//! is on one line or has a line for each literal. [`reflow`] disregards them all.

use super::print::{Binding, Printer};
use super::{Diagnostic, Expr, FileId, Formula, Notation, Parsed, Rule, Span, WIDTH, parse};

const INDENT: usize = 4;
/// A notation is told from the start of a text, so only this many bytes of a result are read again.
const READ_AGAIN: usize = 64 << 10;

/// The text laid out afresh, converted if `to` is the other notation. It fails on syntax errors.
pub fn format(text: &str, to: Option<Notation>) -> Result<String, Vec<Diagnostic>> {
    format_parsed(text, parse(text, FileId::GAME), to)
}

/// The same for a text that has been parsed.
pub fn format_parsed(
    text: &str,
    parsed: Parsed,
    to: Option<Notation>,
) -> Result<String, Vec<Diagnostic>> {
    lay_out(text, parsed, to, true)
}

/// The same without regard to the present layout, so that equal rules give equal text: a line for
/// each fact and for each literal, and a blank line before each comment that starts a paragraph.
pub fn reflow(text: &str, to: Option<Notation>) -> Result<String, Vec<Diagnostic>> {
    lay_out(text, parse(text, FileId::GAME), to, false)
}

fn lay_out(
    text: &str,
    mut parsed: Parsed,
    to: Option<Notation>,
    keeps_lines: bool,
) -> Result<String, Vec<Diagnostic>> {
    parsed.diagnostics.retain(|found| found.code != "comment-sign");
    // Laying out a rule that lost a comma would hide the slip for good.
    if !parsed.diagnostics.is_empty() {
        return Err(parsed.diagnostics);
    }
    let printer = match to.filter(|&to| to != parsed.notation) {
        Some(to) => Printer::new(to),
        None => Printer::like(text, parsed.notation),
    };
    let mut layout = Formatter { keeps_lines, ..Formatter::new(printer, text, &parsed.comments) };
    let mut start = None;
    for rule in &parsed.rules {
        layout.statement(rule);
        start = start.or(Some(layout.out.len()).filter(|&end| end >= READ_AGAIN));
    }
    layout.comments_before(u32::MAX, None);
    if !layout.out.is_empty() {
        layout.out.push('\n');
    }
    // In a text of bare words, where the lines break decides which notation a line seems to be in.
    if let Some(first) = parsed.rules.first().filter(|_| layout.out != text) {
        let again = parse(&layout.out[..start.unwrap_or(layout.out.len())], FileId::GAME);
        if super::notation(&layout.out) != layout.printer.notation || !again.diagnostics.is_empty()
        {
            let message = "laid out afresh, this text would be taken for the other notation";
            return Err(vec![Diagnostic::error("syntax", first.span, message)]);
        }
    }
    Ok(layout.out)
}

/// One rule, laid out as the formatter would, without a final line end.
pub fn show_rule(rule: &Rule, notation: Notation) -> String {
    show_with(Printer::new(notation), rule)
}

/// The same in the notation and with the punctuation of `text`, to be added to it.
pub fn show_rule_like(rule: &Rule, text: &str) -> String {
    let mut printer = Printer::like(text, super::notation(text));
    printer.source = None;
    show_with(printer, rule)
}

fn show_with(printer: Printer, rule: &Rule) -> String {
    let mut layout = Formatter::new(printer, "", &[]);
    layout.printer.name_variables(rule);
    let line = layout.one_line(rule);
    layout.rule(rule, line);
    layout.out
}

struct Formatter<'a> {
    printer: Printer<'a>,
    /// The source; empty when there is none.
    text: &'a str,
    /// Those not yet written.
    comments: &'a [Span],
    out: String,
    /// Where in the source the last statement or comment ended.
    written: u32,
    /// Another statement may follow on the last line.
    is_line_open: bool,
    line_has_comment: bool,
    /// The last thing at top level was a comment on a line of its own.
    line_is_comment: bool,
    /// The line breaks of the source count.
    keeps_lines: bool,
}

impl<'a> Formatter<'a> {
    fn new(printer: Printer<'a>, text: &'a str, comments: &'a [Span]) -> Formatter<'a> {
        let out = String::new();
        Formatter {
            printer,
            text,
            comments,
            out,
            written: 0,
            is_line_open: false,
            line_has_comment: false,
            line_is_comment: false,
            keeps_lines: true,
        }
    }

    fn is_prefix(&self) -> bool {
        self.printer.notation == Notation::Prefix
    }

    fn line_breaks(&self, start: u32, end: u32) -> usize {
        let text = self.text.get(start as usize..end as usize).filter(|_| self.keeps_lines);
        text.map_or(0, |text| text.matches('\n').count())
    }

    fn column(&self) -> usize {
        self.out.chars().rev().take_while(|&c| c != '\n').count()
    }

    fn fits(&self, text: &str) -> bool {
        self.column() + text.chars().count() <= WIDTH
    }

    fn new_line(&mut self, indent: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(' ', indent));
        (self.is_line_open, self.line_has_comment) = (false, false);
    }

    /// Starts a line at top level, after a blank one if the source has any before `start`.
    fn new_paragraph(&mut self, start: u32) {
        if !self.out.is_empty() {
            for _ in 0..self.line_breaks(self.written, start).clamp(1, 2) {
                self.new_line(0);
            }
        }
    }

    fn statement(&mut self, rule: &Rule) {
        self.comments_before(rule.span.start, None);
        self.printer.name_variables(rule);
        let line = self.one_line(rule);
        // Without periods, a rule that shared its line would look like part of its neighbour.
        let can_share = self.keeps_lines
            && line.is_some()
            && (rule.body.is_empty() || !self.printer.style.period.is_empty());
        if can_share
            && self.is_line_open
            && self.line_breaks(self.written, rule.span.start) == 0
            && self.fits(&format!(" {}", line.as_deref().unwrap_or_default()))
        {
            self.out.push(' ');
        } else {
            self.new_paragraph(rule.span.start);
        }
        self.rule(rule, line);
        (self.is_line_open, self.line_is_comment) = (can_share, false);
        self.comments_before(rule.span.end, Some(0));
        self.written = rule.span.end;
    }

    /// The rule on one line, if that is how it is to be written.
    fn one_line(&self, rule: &Rule) -> Option<String> {
        let (head, style) = (self.printer.head(&rule.head), self.printer.style);
        if rule.body.is_empty() {
            return Some(if self.is_prefix() { head } else { head + style.period });
        }
        let binding = if is_lone_or(&rule.body) { Binding::Alone } else { Binding::Operand };
        let body: Vec<_> =
            rule.body.iter().map(|item| self.printer.formula(item, binding)).collect();
        let line = if self.is_prefix() {
            format!("(<= {head} {})", body.join(" "))
        } else {
            let body = body.join(&format!("{} ", style.and));
            format!("{head} {} {body}{}", style.arrow, style.period)
        };
        let has_comment = self.comments.first().is_some_and(|it| it.start < rule.span.end);
        let is_one_line = match self.keeps_lines {
            true => self.line_breaks(rule.span.start, rule.span.end) == 0,
            false => rule.body.len() == 1 && !has_comment,
        };
        (is_one_line && line.chars().count() <= WIDTH).then_some(line)
    }

    fn rule(&mut self, rule: &Rule, line: Option<String>) {
        if let Some(line) = line {
            return self.out.push_str(&line);
        }
        let (head, style) = (self.printer.head(&rule.head), self.printer.style);
        let (start, separator, end) = if self.is_prefix() {
            (format!("(<= {head}"), "", ")")
        } else {
            (format!("{head} {}", style.arrow), style.and, style.period)
        };
        self.out.push_str(&start);
        self.start_item(&rule.body[0], INDENT);
        self.items(&rule.body, separator);
        self.out.push_str(end);
    }

    fn start_item(&mut self, item: &Expr, indent: usize) {
        self.comments_before(item.span.start, Some(indent));
        self.new_line(indent);
    }

    /// Writes formulas one below the other, the first at the current column.
    fn items(&mut self, items: &[Expr], separator: &str) {
        let column = self.column();
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.out.push_str(separator);
                self.start_item(item, column);
            }
            self.formula(item);
        }
    }

    fn formula(&mut self, expr: &Expr) {
        let line = self.printer.formula(expr, Binding::Operand);
        let has_comment =
            !self.keeps_lines && self.comments.first().is_some_and(|it| it.start < expr.span.end);
        let was_one_line = self.line_breaks(expr.span.start, expr.span.end) == 0 && !has_comment;
        if (was_one_line && self.fits(&line)) || !can_break(expr) {
            return self.out.push_str(&line);
        }
        let (inner, role) = match expr.formula() {
            Formula::Knows(role, inner) => (std::slice::from_ref(inner), role),
            _ => (&expr.args[..], None),
        };
        let role = role.map(|role| self.printer.head(role));
        let style = self.printer.style;
        let (start, separator, end) = match expr.formula() {
            _ if self.is_prefix() => {
                let role = role.map_or(String::new(), |role| role + " ");
                (format!("({} {role}", expr.name), String::new(), ")")
            }
            Formula::Not(_) => (self.printer.negation(expr).to_owned(), String::new(), ""),
            Formula::Or(_) => ("(".to_owned(), format!(" {}", style.or), ")"),
            Formula::And(_) => ("(".to_owned(), style.and.to_owned(), ")"),
            _ => (
                format!("knows({}", role.map_or(String::new(), |role| role + ", ")),
                String::new(),
                ")",
            ),
        };
        self.out.push_str(&start);
        self.items(inner, &separator);
        self.out.push_str(end);
    }

    /// Writes the comments that start before `end`: those that follow code at the end of the last
    /// line, the others on lines of their own, at `indent` within a rule.
    fn comments_before(&mut self, end: u32, indent: Option<usize>) {
        while let [comment, later @ ..] = self.comments
            && comment.start < end
        {
            self.comments = later;
            let before = &self.text[..comment.start as usize];
            let line = before.trim_end_matches(|c| c != '\n' && super::characters::is_space(c));
            let follows_code = !line.is_empty() && !line.ends_with('\n');
            match indent {
                _ if follows_code && !self.line_has_comment => self.out.push_str("  "),
                Some(indent) => self.new_line(indent),
                None => {
                    let is_after_code = !self.out.is_empty() && !self.line_is_comment;
                    self.out.extend((!self.keeps_lines && is_after_code).then_some('\n'));
                    self.new_paragraph(comment.start);
                    self.line_is_comment = true;
                }
            }
            self.comment(&self.text[comment.range()], indent.unwrap_or(0));
            self.written = comment.end;
        }
    }

    fn comment(&mut self, text: &str, indent: usize) {
        let (from, to) = if self.is_prefix() { ('%', ";") } else { (';', "%") };
        match text.strip_prefix("/*").and_then(|text| text.strip_suffix("*/")) {
            Some(block) if self.is_prefix() => {
                for (index, line) in block.trim_ascii().split('\n').enumerate() {
                    if index > 0 {
                        self.new_line(indent);
                    }
                    self.out.push_str(format!("; {}", line.trim_ascii()).trim_ascii_end());
                }
            }
            _ => {
                let words = text.trim_start_matches(from);
                self.out.extend([&to.repeat(text.len() - words.len()), words.trim_ascii_end()]);
            }
        }
        (self.is_line_open, self.line_has_comment) = (false, true);
    }
}

fn is_lone_or(body: &[Expr]) -> bool {
    matches!(body, [only] if matches!(only.formula(), Formula::Or(_)))
}

/// Whether a formula holds a series of formulas that can go on separate lines.
fn can_break(expr: &Expr) -> bool {
    match expr.formula() {
        Formula::Or(items) | Formula::And(items) => items.len() > 1,
        Formula::Not(inner) | Formula::Knows(_, inner) => can_break(inner),
        Formula::Atom(_) | Formula::Distinct(..) => false,
    }
}
