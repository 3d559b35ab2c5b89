//! Explanations as data. Their wording is pinned by the snapshots of the `why` command.

mod audit;
mod ide;
mod long;
