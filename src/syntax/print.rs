//! Writes terms and formulas on one line, in either notation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::infix::Style;
use super::{Expr, Formula, Keyword, Name, Notation, Operator, Rule};

/// One term or formula on one line.
pub fn show(expr: &Expr, notation: Notation) -> String {
    match notation {
        Notation::Prefix => expr.to_string(),
        Notation::Infix => Printer::new(notation).formula(expr, Binding::Alone),
    }
}

/// The same for an example whose variables have lower-case names, which infix writes with a capital.
pub fn show_pattern(pattern: &Expr, notation: Notation) -> String {
    let capitalised = |name: Name| {
        let mut letters = name.as_str().chars();
        let name: String = letters.next()?.to_uppercase().chain(letters).collect();
        let variable = Expr { name: Name::exact(&name), is_variable: true, ..Expr::default() };
        (notation == Notation::Infix).then_some(variable)
    };
    show(&pattern.substitute(&capitalised), notation)
}

/// How tightly its surroundings bind a formula, which decides whether infix needs parentheses around it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    Alone,
    Branch,
    Operand,
}

pub struct Printer<'a> {
    pub notation: Notation,
    pub style: Style,
    /// The text that is being formatted, if its own choice of operators is to be kept.
    pub source: Option<&'a str>,
    /// The current rule's variables that need another name in this notation.
    renamed: FxHashMap<Name, String>,
}

impl<'a> Printer<'a> {
    pub fn new(notation: Notation) -> Printer<'a> {
        Printer { notation, style: Style::default(), source: None, renamed: FxHashMap::default() }
    }

    /// A printer that keeps the variant of the notation that `source` uses.
    pub fn like(source: &'a str, notation: Notation) -> Printer<'a> {
        let style = if notation == Notation::Infix { Style::of(source) } else { Style::default() };
        Printer { style, source: Some(source), ..Printer::new(notation) }
    }

    /// Gives a rule's variables names that are valid in this notation and stay distinct there.
    pub fn name_variables(&mut self, rule: &Rule) {
        self.renamed.clear();
        if self.source.is_some() {
            return;
        }
        let mut taken = FxHashSet::default();
        for variable in rule.parts().flat_map(Expr::variables) {
            self.renamed.entry(variable.name).or_insert_with(|| {
                let stem = match self.notation {
                    Notation::Prefix => prefix_variable(variable.name),
                    Notation::Infix => infix_variable(variable.name),
                };
                let mut name = stem.clone();
                for number in 2.. {
                    if name == "_" || taken.insert(name.to_lowercase()) {
                        break;
                    }
                    name = format!("{stem}{number}");
                }
                name
            });
        }
    }

    pub fn formula(&self, expr: &Expr, binding: Binding) -> String {
        let mut out = String::new();
        match self.notation {
            Notation::Prefix => self.prefix(expr, &mut out),
            Notation::Infix => self.infix_formula(expr, binding, &mut out),
        }
        out
    }

    /// A rule's head, which is never written with operators.
    pub fn head(&self, expr: &Expr) -> String {
        let mut out = String::new();
        match self.notation {
            Notation::Prefix => self.prefix(expr, &mut out),
            Notation::Infix => self.infix_term(expr, true, &mut out),
        }
        out
    }

    /// How the source spells this expression's name or operator.
    pub fn written(&self, expr: &Expr) -> Option<&'a str> {
        self.source.map(|text| &text[expr.name_span.range()])
    }

    /// What goes before a negated infix formula.
    pub fn negation(&self, expr: &Expr) -> &'static str {
        match self.written(expr) {
            Some("~") => "~",
            Some("\\+") => "\\+ ",
            _ => "not ",
        }
    }

    fn variable(&self, expr: &Expr, out: &mut String) {
        if let Some(name) = self.written(expr).or(self.renamed.get(&expr.name).map(String::as_str))
        {
            return out.push_str(name);
        }
        let is_bare = expr.name.key().starts_with(|c: char| c.is_uppercase() || c == '_');
        if self.notation == Notation::Prefix || !is_bare {
            out.push('?');
        }
        out.push_str(expr.name.as_str());
    }

    fn prefix(&self, expr: &Expr, out: &mut String) {
        if expr.is_variable {
            return self.variable(expr, out);
        }
        if expr.args.is_empty() && !(expr.parenthesised && self.source.is_some()) {
            return out.push_str(expr.name.as_str());
        }
        out.push('(');
        out.push_str(expr.name.as_str());
        for arg in &expr.args {
            out.push(' ');
            self.prefix(arg, out);
        }
        out.push(')');
    }

    fn infix_formula(&self, expr: &Expr, binding: Binding, out: &mut String) {
        let operator = self.written(expr).filter(|written| written.ends_with('='));
        match (expr.formula(), operator) {
            (Formula::Not(inner), Some(_)) => self.infix_formula(inner, binding, out),
            (Formula::Not(inner), None) => {
                out.push_str(self.negation(expr));
                self.infix_formula(inner, Binding::Operand, out);
            }
            (Formula::Distinct(left, right), Some(operator)) => {
                self.infix_term(left, false, out);
                out.extend([" ", operator, " "]);
                self.infix_term(right, false, out);
            }
            (Formula::Or(branches @ [_, _, ..]), _) => {
                let separator = format!(" {} ", self.style.or);
                self.series(branches, &separator, Binding::Branch, binding != Binding::Alone, out);
            }
            (Formula::And(parts @ [_, _, ..]), _) => {
                let separator = format!("{} ", self.style.and);
                self.series(parts, &separator, Binding::Operand, binding == Binding::Operand, out);
            }
            (formula, _) if expr.is_operator || matches!(formula, Formula::Knows(..)) => {
                let (roles, operands) = expr.terms_and_operands();
                out.extend([expr.operator().map_or("knows", Operator::word), "("]);
                for role in roles {
                    self.infix_term(role, false, out);
                    out.push_str(", ");
                }
                self.series(operands, ", ", Binding::Operand, false, out);
                out.push(')');
            }
            _ => self.infix_term(expr, true, out),
        }
    }

    fn series(
        &self,
        items: &[Expr],
        separator: &str,
        binding: Binding,
        group: bool,
        out: &mut String,
    ) {
        out.extend(group.then_some('('));
        for (index, item) in items.iter().enumerate() {
            out.extend((index > 0).then_some(separator));
            self.infix_formula(item, binding, out);
        }
        out.extend(group.then_some(')'));
    }

    fn infix_term(&self, expr: &Expr, is_relation: bool, out: &mut String) {
        if expr.is_variable {
            return self.variable(expr, out);
        }
        let is_keyword = is_relation && Keyword::of(expr.name).is_some();
        let name = if is_keyword { expr.name.key() } else { expr.name.as_str() };
        if is_plain(name) {
            out.push_str(name);
        } else {
            out.extend(["'", &name.replace('\\', "\\\\").replace('\'', "\\'"), "'"]);
        }
        for (index, arg) in expr.args.iter().enumerate() {
            out.push_str(if index == 0 { "(" } else { ", " });
            self.infix_term(arg, false, out);
        }
        out.extend((!expr.args.is_empty()).then_some(')'));
    }
}

/// Whether infix notation reads this as a symbol without quotes.
fn is_plain(name: &str) -> bool {
    let unsigned = name.strip_prefix('-').unwrap_or(name);
    let starts_well = name.starts_with(|c: char| is_letter(c) && c.is_lowercase())
        || unsigned.starts_with(|c: char| c.is_ascii_digit());
    starts_well && unsigned.chars().all(is_word_char) && name != "not"
}

/// The Latin, Greek and Cyrillic letters, on whose case all Unicode versions agree.
fn is_letter(c: char) -> bool {
    c.is_alphabetic()
        && matches!(c, 'A'..='z' | '\u{c0}'..='\u{17f}' | '\u{391}'..='\u{3c9}' | '\u{400}'..='\u{45f}')
}

fn is_word_char(c: char) -> bool {
    is_letter(c) || c.is_ascii_digit() || c == '_'
}

/// `Door` becomes `?door`; a name that was already a prefix variable's stays.
fn prefix_variable(name: Name) -> String {
    let mut chars = name.as_str().chars();
    match chars.next() {
        Some(first) if name.key() == name.as_str() => {
            format!("?{}{}", first.to_lowercase(), chars.as_str())
        }
        _ => format!("?{name}"),
    }
}

/// `?door` becomes `Door`, and `?x++` becomes `X__`.
fn infix_variable(name: Name) -> String {
    let is_anonymous = name.as_str() == "_" && name.key() != "_";
    let word: String =
        name.as_str().chars().map(|c| if is_word_char(c) { c } else { '_' }).collect();
    match word.chars().next() {
        Some(first) if first.is_ascii_alphabetic() => {
            format!("{}{}", first.to_ascii_uppercase(), &word[1..])
        }
        Some(first) if first.is_uppercase() || (first == '_' && (is_anonymous || word != "_")) => {
            word
        }
        _ => format!("V{word}"),
    }
}
