//! Prefix notation reads almost anything as a fact. This finds what such a fact was meant to be.

use crate::check::subject::Subject;
use crate::syntax::{Diagnostic, Fix, Notation, Rule, Span};

/// No comment is longer, in bytes.
const MAX_LINE: usize = 300;

/// The finding about a rule, retold if that rule was not meant as a fact.
pub fn explain(subject: &Subject, index: usize, found: Diagnostic) -> Diagnostic {
    let fact = &subject.rules[index];
    if subject.notation != Notation::Prefix
        || fact.span != fact.head.span
        || fact.span.is_generated()
    {
        return found;
    }
    let retold = |message: &str| Diagnostic { message: message.to_owned(), ..found.clone() };
    let name = fact.head.name_span;
    if let Some(line) = line_of_words(subject, fact) {
        let message = "each of these words is read as a fact; a comment starts with `;`";
        let words = subject.text(line).trim_start_matches(['/', '#', '%']).trim_start();
        let sign = Span { end: line.end - words.len() as u32, ..line };
        Diagnostic { span: line, ..retold(message) }.replace("Start it with `;`", sign, "; ")
    } else if let Some(head) =
        subject.text(name).strip_prefix("<=").filter(|rest| rest.starts_with(char::is_alphabetic))
    {
        retold("this is read as a fact; put a space after `<=`").replace(
            "Add the space",
            name,
            format!("<= {head}"),
        )
    } else if matches!(subject.text(name), "=>" | "=<" | "<-" | ":-" | "⇐" | "←" | "≤") {
        retold("this is read as a fact; a rule starts with `<=`").replace("Write `<=`", name, "<=")
    } else if let Some((_, fix)) = index.checked_sub(1).and_then(|it| cut_off_body(subject, it)) {
        let found = retold("this is outside the rule before it, whose `)` comes too early");
        let paren = fix.edits[0].0;
        Diagnostic { fix: Some(fix), ..found }.see(paren, "the rule ends here")
    } else {
        found
    }
}

/// The fact's line, if that has several words and nothing else.
fn line_of_words(subject: &Subject, fact: &Rule) -> Option<Span> {
    let text = subject.sources.get(usize::from(fact.span.file.0))?.text();
    let at = fact.span.range().start;
    let (before, after) = (text.as_bytes()[..at].iter().rev(), text.as_bytes()[at..].iter());
    let start = at - before.chain(b"\n").take(MAX_LINE).position(|&byte| byte == b'\n')?;
    let end = at + after.chain(b"\n").take(MAX_LINE).position(|byte| b"\n;".contains(byte))?;
    let line = &text[start..end];
    let words = end - line.trim_start().len()..start + line.trim_end().len();
    (!line.contains(['(', ')']) && line.split_whitespace().count() > 1)
        .then(|| Span::new(fact.span.file, words))
}

/// If facts after a rule are laid out as part of it: the first, and the fix that takes them all in.
pub fn cut_off_body(subject: &Subject, index: usize) -> Option<(Span, Fix)> {
    let rule = &subject.rules[index];
    let paren = Span { start: rule.span.end.checked_sub(1)?, ..rule.span };
    let indent = |text: &str| text.bytes().rev().take_while(|byte| b" \t".contains(byte)).count();
    let margin = indent(subject.text(Span { start: 0, ..rule.span.before() }));
    let is_part = |pair: &&[Rule]| {
        let (before, fact) = (pair[0].span, &pair[1]);
        let gap = subject.text(Span { end: fact.span.start, ..before.after() });
        let is_placed = match gap.matches('\n').count() {
            0 => before != rule.span,
            breaks => breaks == 1 && indent(gap) > margin,
        };
        is_placed
            && fact.span == fact.head.span
            && fact.span.file == before.file
            && fact.span > before
    };
    let parts: Vec<_> =
        subject.rules[index..].windows(2).take_while(is_part).map(|it| it[1].span).collect();
    let edits = vec![(paren, String::new()), (parts.last()?.after(), ")".to_owned())];
    let fix = Fix { title: "Move the `)`".into(), edits };
    (!rule.broken && rule.span != rule.head.span).then_some((parts[0], fix))
}

#[cfg(test)]
mod tests {
    use crate::check::tests::check_fix;

    #[test]
    fn what_reads_as_a_fact_or_a_symbol_by_accident() {
        check_fix("// the end", "unused-relation: // the end", "; the end");
        check_fix(
            "(init over)\nwin or lose",
            "error keyword-misplaced: win or lose",
            "(init over)\n; win or lose",
        );
        check_fix(
            "(=> (next over) (true start))",
            "unused-relation: (=> (next over) (true start))",
            "(<= (next over) (true start))",
        );
        check_fix(
            "(<=terminal (true over))",
            "unused-relation: (<=terminal (true over))",
            "(<= terminal (true over))",
        );
        check_fix("(init (pair 1, 2))", "misspelt-symbol: 1,", "(init (pair 1 2))");
        check_fix(
            "(<= (next (pair 1?s)) (side ?s))",
            "misspelt-symbol: 1?s",
            "(<= (next (pair 1 ?s)) (side ?s))",
        );
    }
}
