//! Remembers how the file first spells each relation and each symbol.

use rustc_hash::FxHashSet;

use super::Terms;
use crate::syntax::{Expr, Name};

/// The relations' spellings; those of symbols are in [`Terms`].
#[derive(Default)]
pub struct Spelling(FxHashSet<Name>);

impl Spelling {
    pub fn note_relation(&mut self, name: Name) {
        self.0.insert(name);
    }

    pub fn note(&mut self, literal: &Expr, terms: &Terms) {
        for part in literal.subformulas() {
            self.note_relation(part.expr.name);
            for term in part.expr.terms_and_operands().0 {
                term.walk(&mut |inner| {
                    if !inner.is_variable {
                        terms.symbol(inner.name);
                    }
                });
            }
        }
    }

    pub fn respell(&self, formula: &Expr, terms: &Terms) -> Expr {
        formula.map_formula(|part| {
            if !part.is_variable {
                let own = part.terms_and_operands().0.len();
                part.args[..own].iter_mut().for_each(|term| *term = respell_term(term, terms));
                part.name = self.0.get(&part.name).copied().unwrap_or(part.name);
            }
        })
    }
}

fn respell_term(term: &Expr, terms: &Terms) -> Expr {
    let name = if term.is_variable { term.name } else { terms.spelling(term.name) };
    Expr { name, args: term.args.iter().map(|arg| respell_term(arg, terms)).collect(), ..*term }
}
