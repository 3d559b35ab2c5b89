//! Classifies the tokens of a text with the grammars' highlight queries.

use std::ops::Range;
use std::sync::LazyLock;

use tree_sitter::{Query, QueryCursor, StreamingIterator};

use super::statement::{Scan, Statement};
use super::tree::{language, parse_tree};
use super::{FileId, Notation};

fn query(notation: Notation) -> &'static Query {
    fn compile(notation: Notation, source: &str) -> Query {
        Query::new(&language(notation), source).expect("the queries fit their grammars")
    }
    static PREFIX: LazyLock<Query> =
        LazyLock::new(|| compile(Notation::Prefix, tree_sitter_gdl::PREFIX_HIGHLIGHTS));
    static INFIX: LazyLock<Query> =
        LazyLock::new(|| compile(Notation::Infix, tree_sitter_gdl::INFIX_HIGHLIGHTS));
    match notation {
        Notation::Prefix => &PREFIX,
        Notation::Infix => &INFIX,
    }
}

/// The tokens that overlap `range`, in order, each with its capture name. Only the rules there are
/// parsed, one by one, so a fault in one leaves the others as they are.
pub fn highlight(
    text: &str,
    notation: Notation,
    range: Range<usize>,
) -> Vec<(Range<usize>, &'static str)> {
    let mut pieces = Vec::new();
    let mut end = 0;
    let Scan { statements, comments, .. } = Scan::of(text, notation, FileId::GAME);
    for statement in statements {
        pieces.push(Statement { range: end..statement.range.start, damage: None });
        end = statement.range.end;
        pieces.push(statement);
    }
    pieces.push(Statement { range: end..text.len(), damage: None });

    let overlaps = |other: &Range<usize>| other.start < range.end && range.start < other.end;
    let query = query(notation);
    let mut cursor = QueryCursor::new();
    let comments = comments.iter().map(|it| it.range()).filter(overlaps);
    let mut found: Vec<_> = comments.map(|comment| (comment, 0, "comment")).collect();
    for piece in pieces.iter().filter(|piece| overlaps(&piece.range)) {
        let own = piece.repaired(text);
        if own.trim_ascii().is_empty() {
            continue;
        }
        let tree = parse_tree(&own, notation);
        // The queries name keywords in lower case, and letter case does not tell symbols apart.
        let folded = own.to_ascii_lowercase();
        // Outside a claim, the name of an operator is that of one of the game's relations.
        let is_claim = folded
            .trim_start_matches(|c: char| c == '(' || c.is_whitespace())
            .starts_with("expect");
        let mut matches = cursor.matches(query, tree.root_node(), folded.as_bytes());
        while let Some(one) = matches.next() {
            for capture in one.captures() {
                let Range { start, end } = capture.node.byte_range();
                let token = piece.range.start + start..piece.range.start + end;
                if !token.is_empty() && token.end <= piece.range.end && overlaps(&token) {
                    let name = query.capture_names()[capture.index as usize];
                    if is_claim || name != "keyword.modifier" {
                        found.push((token, one.pattern_index, name));
                    }
                }
            }
        }
    }
    found.sort_by_key(|(token, pattern, _)| (token.start, std::cmp::Reverse(*pattern)));
    found.dedup_by_key(|(token, ..)| token.start);
    found.into_iter().map(|(token, _, name)| (token, name)).collect()
}
