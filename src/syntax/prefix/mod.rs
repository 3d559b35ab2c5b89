//! Reads prefix (KIF) notation.

mod lower;
mod scan;
mod tokens;

pub use lower::lower;
pub use scan::scan;
pub use tokens::Tokens;
