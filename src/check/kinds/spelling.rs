//! `case-mismatch`: one name in two spellings.

use rustc_hash::FxHashMap;

use super::Check;
use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Expr, Fix, Name};

pub(super) const CHECK: Check = Check::further(&["case-mismatch"], check);

fn check(subject: &Subject, found: &mut Vec<Diagnostic>) {
    let atoms = subject.atoms();
    let terms = subject.terms();
    report(subject, atoms.iter().copied(), found);
    report(subject, terms.iter().copied().filter(|term| !term.is_variable), found);
    for rule in subject.sound_rules().filter(|rule| !rule.body.is_empty()) {
        report(subject, rule.parts().flat_map(Expr::variables), found);
    }
}

/// Warns once for each spelling other than the most common one.
fn report<'a>(
    subject: &Subject,
    uses: impl Iterator<Item = &'a Expr>,
    found: &mut Vec<Diagnostic>,
) {
    let mut by_name: FxHashMap<Name, Vec<&Expr>> = FxHashMap::default();
    for expr in uses.filter(|expr| !expr.span.is_generated()) {
        by_name.entry(expr.name).or_default().push(expr);
    }
    for mut uses in by_name.into_values() {
        uses.sort_by_key(|expr| expr.name.as_str());
        let mut spellings: Vec<_> =
            uses.chunk_by(|one, other| one.name.as_str() == other.name.as_str()).collect();
        spellings.sort_by_key(|uses| (std::cmp::Reverse(uses.len()), uses[0].span));
        let usual = spellings[0][0];
        for rare in &spellings[1..] {
            let [here, there] = [rare[0], usual].map(|expr| subject.text(expr.name_span));
            let message = format!(
                "`{here}` is spelt `{there}` elsewhere; they are the same here, \
                but not to every reasoner"
            );
            let edits = rare.iter().map(|expr| (expr.name_span, there.to_owned())).collect();
            let fix = Some(Fix { title: format!("Write `{there}` throughout"), edits });
            let warning = Diagnostic::warning("case-mismatch", rare[0].name_span, message);
            found.push(Diagnostic { fix, ..warning.see(usual.name_span, "the other spelling") });
        }
    }
}
