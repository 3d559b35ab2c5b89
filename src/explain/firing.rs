//! Which rules fire at a position.

use crate::control::Control;
use crate::error::Result;
use crate::game::{Position, Term};
use crate::syntax::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Firing {
    pub rule: Span,
    pub fires: bool,
}

pub fn firing(position: &Position, does: &[Term], control: &Control) -> Result<Vec<Firing>> {
    unimplemented!()
}
