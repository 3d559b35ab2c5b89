//! Tree-sitter grammars for GDL.
