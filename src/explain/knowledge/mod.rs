//! Why something is known or not: the histories that a role cannot rule out, and those it could.
//!
//! The histories that a role cannot tell from the actual one are its *information set*. It knows
//! what holds in all of them. So one history of the set in which a formula fails explains why it is
//! not known ([`unknown`]), and the steps that took such histories out explain why it is ([`known`]).

pub mod as_role;
pub mod fallen;
pub mod graph;
pub mod history;
pub mod known;
pub mod role_view;
mod ruled_out;
pub mod table;
pub mod unknown;
