//! Tree-sitter grammars for the Game Description Language, in prefix and infix notation.
//!
//! ```
//! let mut parser = tree_sitter::Parser::new();
//! parser.set_language(&tree_sitter_gdl::PREFIX.into()).unwrap();
//! let tree = parser.parse("(<= terminal (true over))", None).unwrap();
//! assert_eq!(tree.root_node().child(0).unwrap().kind(), "rule");
//! ```

use tree_sitter_language::LanguageFn;

unsafe extern "C" {
    fn tree_sitter_gdl() -> *const ();
    fn tree_sitter_gdl_infix() -> *const ();
}

/// Prefix (KIF) notation: `(<= (legal ?r noop) (role ?r))`.
// SAFETY: the tree-sitter CLI generated this function.
pub const PREFIX: LanguageFn = unsafe { LanguageFn::from_raw(tree_sitter_gdl) };

/// Infix notation: `legal(R, noop) :- role(R).`
// SAFETY: the tree-sitter CLI generated this function.
pub const INFIX: LanguageFn = unsafe { LanguageFn::from_raw(tree_sitter_gdl_infix) };

/// The highlight query for [`PREFIX`].
pub const PREFIX_HIGHLIGHTS: &str = include_str!("../../prefix/queries/highlights.scm");

/// The highlight query for [`INFIX`].
pub const INFIX_HIGHLIGHTS: &str = include_str!("../../infix/queries/highlights.scm");
