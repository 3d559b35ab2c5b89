//! Remembers how the file first spells each relation and each symbol.

use rustc_hash::FxHashSet;

use super::Terms;
use crate::syntax::{Expr, Formula, Name};

/// The relations' spellings; those of symbols are in [`Terms`].
#[derive(Default)]
pub struct Spelling(FxHashSet<Name>);

/// How many of a literal's first arguments are terms; the rest are formulas.
fn term_count(literal: &Expr) -> usize {
    match literal.formula() {
        Formula::Atom(_) | Formula::Distinct(..) => literal.args.len(),
        Formula::Knows(Some(_), _) => 1,
        _ => 0,
    }
}

impl Spelling {
    pub fn note_relation(&mut self, name: Name) {
        self.0.insert(name);
    }

    pub fn note(&mut self, literal: &Expr, terms: &Terms) {
        self.note_relation(literal.name);
        let (own, formulas) = literal.args.split_at(term_count(literal));
        for term in own {
            term.walk(&mut |part| {
                if !part.is_variable {
                    terms.symbol(part.name);
                }
            });
        }
        formulas.iter().for_each(|formula| self.note(formula, terms));
    }

    pub fn respell(&self, literal: &Expr, terms: &Terms) -> Expr {
        if literal.is_variable {
            return literal.clone();
        }
        let (own, formulas) = literal.args.split_at(term_count(literal));
        let own = own.iter().map(|term| respell_term(term, terms));
        let args = own.chain(formulas.iter().map(|formula| self.respell(formula, terms))).collect();
        Expr { name: self.0.get(&literal.name).copied().unwrap_or(literal.name), args, ..*literal }
    }
}

fn respell_term(term: &Expr, terms: &Terms) -> Expr {
    let name = if term.is_variable { term.name } else { terms.spelling(term.name) };
    Expr { name, args: term.args.iter().map(|arg| respell_term(arg, terms)).collect(), ..*term }
}
