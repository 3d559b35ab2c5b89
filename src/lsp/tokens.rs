//! The colours of a text, as semantic tokens.

use lsp_types::{SemanticToken, SemanticTokenType, SemanticTokens};

use super::convert;
use crate::syntax::{self, Source};

/// The start of a highlight's name, and the kind of token that it is sent as.
pub const TOKENS: [(&str, SemanticTokenType); 7] = [
    ("keyword", SemanticTokenType::KEYWORD),
    ("function", SemanticTokenType::FUNCTION),
    ("variable", SemanticTokenType::VARIABLE),
    ("constant", SemanticTokenType::ENUM_MEMBER),
    ("number", SemanticTokenType::NUMBER),
    ("operator", SemanticTokenType::OPERATOR),
    ("comment", SemanticTokenType::COMMENT),
];

/// Each token is placed relative to the one before, and stays within a line.
pub fn tokens(source: &Source, bytes: std::ops::Range<usize>) -> SemanticTokens {
    let text = source.text();
    let (mut data, mut previous) = (Vec::new(), 0);
    for (token, name) in syntax::highlight(text, syntax::notation(text), bytes) {
        let Some(kind) = TOKENS.iter().position(|(start, _)| name.starts_with(start)) else {
            continue;
        };
        let mut start = token.start;
        for line in text[token].split('\n') {
            if !line.is_empty() {
                let gap = &text[previous..start];
                data.push(SemanticToken {
                    delta_line: gap.matches('\n').count() as u32,
                    delta_start: convert::utf16_length(gap.rsplit('\n').next().unwrap_or(gap)),
                    length: convert::utf16_length(line),
                    token_type: kind as u32,
                    token_modifiers_bitset: 0,
                });
                previous = start;
            }
            start += line.len() + 1;
        }
    }
    SemanticTokens { result_id: None, data }
}
