//! Typed formulas: which names in them are operators, and which of them get no verdict at all.
//!
//! A relation that no rule defines is false, as GDL has it. That is no use for `(=> p q)`, where "no"
//! would pass for an answer to what was meant. Such formulas are refused.

use super::Analysis;
use super::values::Place;
use crate::syntax::{self, Diagnostic, Expr, Formula, Keyword, Operator, Signature};
use crate::wording::{closest, counted, did_you_mean, list};

/// What other logics and tools call the operators and connectives.
const SYNONYMS: &[(&str, &[&str])] = &[
    ("implies", &["=>", "->", "==>", "-->", "⇒", "→", "if", "imply", "when", "forall"]),
    ("always", &["ag", "g", "[]", "□", "globally", "invariant", "henceforth"]),
    ("possibly", &["ef", "reachable", "possible", "can", "may", "sometimes", "exists"]),
    ("eventually", &["af", "f", "<>", "◇", "finally", "inevitably"]),
    ("until", &["u", "au"]),
    ("canForce", &["force", "forces", "can_force", "can-force", "enforce", "canwin"]),
    ("knows", &["k", "know", "knowsthat", "believes"]),
    ("knowsWhether", &["kw", "whether", "knowsif", "knows_whether", "knows-whether"]),
    ("everyone", &["e", "all", "everybody", "everyoneknows", "everybodyknows", "allknow"]),
    ("common", &["c", "ck", "commonknowledge", "commonlyknown"]),
    ("distributed", &["d", "dk", "distributedknowledge"]),
    ("not", &["!", "~", "¬", "neg"]),
    ("and", &["&", "&&", "∧"]),
    ("or", &["|", "||", "∨"]),
];

impl Analysis {
    /// Whether some rule or fact has this relation as its head.
    pub fn defines(&self, relation: Signature) -> bool {
        let heads = || self.rules.iter().map(|rule| &rule.head).filter(|head| !head.is_variable);
        self.defined.get_or_init(|| heads().map(Expr::signature).collect()).contains(&relation)
    }

    /// A typed formula with its operators marked, as every walk over a claim needs it.
    pub fn marked(&self, formula: &Expr) -> Expr {
        formula.with_operators(&|relation| self.defines(relation))
    }

    /// The operator that a part of a typed formula applies, whether or not it is marked.
    pub fn operator(&self, part: &Expr) -> Option<Operator> {
        part.operator_unless(&|relation| self.defines(relation))
    }

    pub fn is_claim(&self, formula: &Expr) -> bool {
        self.marked(formula).is_claim()
    }

    /// Why a typed formula can have no verdict, if so. Its message is in the game's notation.
    pub fn nonsense(&self, formula: &Expr) -> Option<Diagnostic> {
        let formula = self.marked(formula);
        let mut parts = formula.subformulas().map(|part| part.expr);
        parts.find_map(|part| match part.formula() {
            Formula::Knows(role, _) => self.stranger(part, role?),
            _ if part.is_operator => {
                part.terms_and_operands().0.iter().find_map(|role| self.stranger(part, role))
            }
            Formula::Atom(_) => self.misshapen(part).or_else(|| self.unknown_operator(part)),
            _ => None,
        })
    }

    fn quote(&self, expr: &Expr) -> String {
        format!("`{}`", syntax::show(expr, self.notation))
    }

    fn usage(&self, pattern: &Expr) -> String {
        format!("`{}`", syntax::show_pattern(pattern, self.notation))
    }

    /// A variable for a formula, or a connective or operator with the wrong number of arguments.
    fn misshapen(&self, atom: &Expr) -> Option<Diagnostic> {
        let wrong = match (Keyword::of(atom.name), Operator::named(atom.name.key())) {
            _ if atom.is_variable => "is a variable, and cannot stand for a formula".to_owned(),
            (Some(Keyword::Knows), _) if atom.args.len() > 2 => {
                let (roles, formula) = Operator::Everyone.split(&atom.args);
                format!("names several knowers; {}", self.groups(roles, &formula[0]))
            }
            (Some(keyword), _) if !keyword.in_head() && atom.keyword().is_none() => {
                let forms = keyword.forms().iter();
                let parts = forms.clone().map(|form| needs(form.parameters));
                let forms = forms.map(|form| self.usage(&form.pattern()));
                format!("needs {}, as in {}", list(parts, "or"), list(forms, "or"))
            }
            (_, Some(operator)) if !self.knows_name(atom) => {
                let usage = self.usage(&operator.pattern());
                format!("needs {}, as in {usage}", needs(operator.parameters()))
            }
            _ => return None,
        };
        Some(refusal(atom, format!("{} {wrong}", self.quote(atom))))
    }

    /// Whether the game has the name, as this relation or as a term that it could be taken for.
    fn knows_name(&self, atom: &Expr) -> bool {
        self.defines(atom.signature()) || self.values().symbols().contains(&atom.signature())
    }

    fn unknown_operator(&self, atom: &Expr) -> Option<Diagnostic> {
        if atom.keyword().is_some() || atom.args.is_empty() || self.knows_name(atom) {
            return None;
        }
        if let [sign, second] = &atom.args[..]
            && let Some(word) =
                meant(sign).filter(|_| !sign.name.key().contains(char::is_alphanumeric))
        {
            let first = Expr { args: Vec::new(), ..*atom };
            let mended = self.quote(&self.marked(&Expr::apply(word, vec![first, second.clone()])));
            return Some(refusal(
                atom,
                format!("an operator stands before its formulas; write {mended}"),
            ));
        }
        if Keyword::of(atom.name).is_some() {
            return None;
        }
        let meant = meant(atom);
        let is_arrow = meant.is_some() && !atom.name.key().contains(char::is_alphanumeric);
        // A name that is both a relation and a term shows a formula only under a likely operator.
        let is_formula = |arg: &Expr| {
            let is_relation = arg.keyword().is_some()
                || self.defines(arg.signature())
                || self.operator(arg).is_some();
            let is_term = || self.values().symbols().contains(&arg.signature());
            !arg.is_variable && is_relation && (meant.is_some() || !is_term())
        };
        let given = atom.args.iter().find(|arg| is_formula(arg));
        if given.is_none() && !is_arrow {
            return None;
        }
        let message = format!("`{}` is neither an operator nor a relation of the game", atom.name);
        let Some(meant) = meant else {
            let (given, operators) = (self.quote(given?), list(Operator::ALL, "and"));
            let message = format!(
                "{message}, but is given the formula {given}; \
                 the operators are not, and, or, knows, {operators}"
            );
            return Some(refusal(atom, message));
        };
        let mended = Expr::apply(meant, atom.args.clone());
        let (mended, shown) = (self.marked(&mended), Operator::named(meant));
        let shown = match shown.filter(|_| !mended.is_operator) {
            Some(operator) => self.usage(&operator.pattern()),
            None => self.quote(&mended),
        };
        let found = refusal(atom, did_you_mean(message, Some(shown)));
        Some(found.replace(format!("Write `{meant}`"), atom.name_span, meant))
    }

    /// What stands as a role under `whole`, but is none.
    fn stranger(&self, whole: &Expr, role: &Expr) -> Option<Diagnostic> {
        if self.may_be_role(role) {
            return None;
        }
        let message = format!("{} is not a role", self.quote(role));
        let formula = whole.args.last()?;
        let first = Expr { args: Vec::new(), ..*role };
        let members = std::iter::once(first).filter(|it| self.may_be_role(it));
        let members: Vec<_> = members.chain(role.args.iter().cloned()).collect();
        let is_for_all = matches!(role.name.key(), "all" | "everyone" | "everybody");
        if is_for_all || (!role.args.is_empty() && members.iter().all(|it| self.may_be_role(it))) {
            let advice = match whole.operator() {
                Some(Operator::CanForce) => "`canForce` speaks of one role alone".to_owned(),
                Some(group) if group.is_of_group() => {
                    let args = members.into_iter().chain([formula.clone()]).collect();
                    format!("write {}", self.quote(&group.apply(args)))
                }
                _ => self.groups(&members, formula),
            };
            return Some(refusal(role, format!("{message}; {advice}")));
        }
        let roles = self.values().at(Place::roles()).filter(|&(_, arity)| arity == role.args.len());
        let meant = closest(role.name.key(), roles.map(|(name, _)| name), |name| name.key());
        let meant =
            meant.map(|name| syntax::show(&Expr { name, ..Expr::default() }, self.notation));
        Some(refusal(role, message).suggest(role.name_span, meant))
    }

    fn may_be_role(&self, term: &Expr) -> bool {
        let is_declared = |head: &Expr| head.is_keyword(Keyword::Role) && head.args[0] == *term;
        self.rules.iter().any(|rule| is_declared(&rule.head))
            || !self.values().excludes(Place::roles(), term)
    }

    fn groups(&self, roles: &[Expr], formula: &Expr) -> String {
        let args: Vec<_> = roles.iter().chain([formula]).cloned().collect();
        let each = self.quote(&Operator::Everyone.apply(args));
        format!("if each of them knows it, write {each}, or else `common` or `distributed`")
    }
}

fn refusal(at: &Expr, message: String) -> Diagnostic {
    Diagnostic::error("bad-formula", at.span, message)
}

fn needs(parameters: &[&str]) -> String {
    match parameters {
        ["literal" | "formula"] | ["roles", _] => "one formula".to_owned(),
        _ => counted(parameters.len(), "argument"),
    }
}

/// The operator or connective that an unknown name likely stands for.
fn meant(atom: &Expr) -> Option<&'static str> {
    let typed = atom.name.key();
    let by_synonym = SYNONYMS.iter().find(|(_, others)| others.contains(&typed));
    let words = Operator::ALL.iter().map(|it| it.word()).chain(["knows", "not", "and"]);
    by_synonym.map(|&(word, _)| word).or_else(|| closest(typed, words, |word| word))
}

#[cfg(test)]
mod tests {
    use crate::check::tests::{CLEAN, analyse};
    use crate::syntax::{Notation, parse_formula};

    fn refusal(text: &str) -> Option<String> {
        let formula = parse_formula(text, Notation::Prefix).unwrap();
        analyse(CLEAN).nonsense(&formula).map(|found| found.message)
    }

    #[test]
    fn nonsense_is_refused_with_what_was_meant() {
        for (typed, meant) in [
            ("(=> p q)", "did you mean `(implies p q)`?"),
            ("(not (-> terminal (shows ?s)))", "did you mean `(implies terminal (shows ?s))`?"),
            ("(terminal => (shows heads))", "write `(implies terminal (shows heads))`"),
            ("(alwys terminal)", "did you mean `(always terminal)`?"),
            ("(always (AF (true over)))", "did you mean `(eventually (true over))`?"),
            ("(force terminal)", "did you mean `(canForce ?role ?formula)`?"),
            ("(unless terminal (shows heads))", "is given the formula `terminal`"),
            ("(knows (ann bob) terminal)", "write `(everyone ann bob terminal)`"),
            ("(knows (and ann bob) terminal)", "write `(everyone ann bob terminal)`"),
            ("(knows ann bob terminal)", "write `(everyone ann bob terminal)`"),
            ("(knows all terminal)", "write `(everyone terminal)`"),
            ("(common (ann bob) terminal)", "write `(common ann bob terminal)`"),
            ("(canForce (ann bob) terminal)", "one role alone"),
            ("(never (knowsWhether anne terminal))", "did you mean `ann`?"),
            ("(everyone terminal terminal)", "`terminal` is not a role"),
            ("(until terminal)", "needs 2 arguments, as in `(until ?meanwhile ?aim)`"),
            ("(possibly ?x)", "is a variable"),
        ] {
            let message = refusal(typed).unwrap_or_else(|| panic!("{typed} is accepted"));
            assert!(message.contains(meant), "{typed}: {message}");
        }
    }

    #[test]
    fn what_is_merely_false_keeps_its_verdict() {
        for text in ["(shws heads)", "(coin heads)", "unheard", "(knows ?r (side ?s))", "(f a)"] {
            assert_eq!(refusal(text), None, "{text}");
        }
    }
}
