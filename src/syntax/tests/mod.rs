//! Reading, highlighting, formatting and decoding.

mod encoding;
mod format;
mod read;
