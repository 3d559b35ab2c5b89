//! Narrows one role's moves to those that fit what is typed.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::menu::{self, MenuItem};
use crate::game::{Game, Role, Term, brief};
use crate::syntax::{self, Expr, Keyword, Signature};
use crate::tui::Input;
use crate::tui::panes::game_pane::vocabulary;

pub struct Filter {
    pub input: Input,
    pub role: Role,
    /// The pane keeps its height while the list shrinks.
    pub rows: usize,
    /// Each move with its words.
    moves: Vec<(MenuItem, String)>,
}

impl Filter {
    pub fn new(role: Role, rows: usize) -> Filter {
        Filter { input: Input::default(), role, rows, moves: Vec::new() }
    }

    /// Offers these moves, and those that the rules write out in full.
    pub fn offer(&mut self, game: &Game, mut items: Vec<MenuItem>) {
        let heads = game
            .analysis()
            .rules
            .iter()
            .map(|rule| &rule.head)
            .filter(|it| it.is_keyword(Keyword::Legal));
        let name = game.role_expr(self.role);
        let own = heads.filter(|head| head.args[0].is_variable || head.args[0] == name);
        let written: Vec<_> = own.map(|head| &head.args[1]).collect();
        let terms = written.iter().filter_map(|expr| game.term(expr).ok());
        items.extend(menu::absent(&items, &terms.collect::<Vec<_>>()));
        let moves: Vec<_> =
            items.into_iter().filter_map(|item| Some((item, game.expr(item.as_move()?)))).collect();
        self.input.complete_words(vocabulary(moves.iter().map(|(_, expr)| expr).chain(written)));
        let entry =
            |(item, expr): &(MenuItem, _)| (*item, words(&brief::expr(game, expr)).to_lowercase());
        self.moves = moves.iter().map(entry).collect();
    }

    /// The best first. A move that is typed in full is offered even if the role never has it.
    pub fn matches(&self, game: &Game) -> Vec<MenuItem> {
        let text = self.input.text().trim();
        let typed = words(text).to_lowercase();
        let ranked = self.moves.iter().filter_map(|(item, words)| {
            Some((item.as_legal().is_none(), rank(&typed, words)?, *item))
        });
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_by_key(|&(is_illegal, rank, _)| (rank > 0, is_illegal, rank));
        let mut items: Vec<MenuItem> = ranked.into_iter().map(|(.., item)| item).collect();
        if items.is_empty() && !text.contains('(') {
            let terms =
                self.with_arguments(game, &typed).into_iter().flat_map(|expr| game.term(&expr));
            items.extend(terms.map(|term| self.item(term)));
        }
        if !typed.is_empty() && (items.is_empty() || text.ends_with(')')) {
            let parse = |text: &str| syntax::parse_formula(text, game.analysis().notation).ok();
            let written = parse(text).or_else(|| parse(&format!("({})", words(text))));
            if let Some(term) = written.and_then(|expr| game.term(&expr).ok()) {
                items.retain(|item| item.as_move() != Some(term));
                items.insert(0, self.item(term));
            }
        }
        items
    }

    fn item(&self, term: Term) -> MenuItem {
        let known = self.moves.iter().find(|(item, _)| item.as_move() == Some(term));
        known.map_or(MenuItem::Illegal(term), |(item, _)| *item)
    }

    /// The kinds of move that the words are arguments for: each is one that some move has in its
    /// place, or a number where some move has a number.
    fn with_arguments(&self, game: &Game, typed: &str) -> Vec<Expr> {
        let words: Vec<Expr> = typed.split_whitespace().map(Expr::symbol).collect();
        let is_number = |expr: &Expr| expr.name.as_str().parse::<u64>().is_ok();
        let mut kinds: BTreeMap<Signature, Vec<bool>> = BTreeMap::new();
        let moves = self.moves.iter().filter_map(|(item, _)| Some(game.expr(item.as_move()?)));
        for known in moves.filter(|known| known.args.len() == words.len()) {
            let fits = kinds.entry(known.signature()).or_insert_with(|| vec![false; words.len()]);
            for ((fits, word), argument) in fits.iter_mut().zip(&words).zip(&known.args) {
                *fits |= word == argument || (is_number(word) && is_number(argument));
            }
        }
        kinds.retain(|_, fits| !fits.contains(&false));
        kinds.keys().map(|(name, _)| Expr::apply(name.as_str(), words.clone())).collect()
    }
}

/// With single spaces for all punctuation.
fn words(text: &str) -> String {
    let words = text.split(|letter: char| letter.is_whitespace() || "(),".contains(letter));
    words.filter(|word| !word.is_empty()).join(" ")
}

/// How well typed words fit a move's; 0 is best.
fn rank(typed: &str, words: &str) -> Option<u8> {
    let mut rest = words.split(' ');
    if typed == words {
        Some(0)
    } else if !typed.split(' ').all(|part| rest.any(|word| word.starts_with(part))) {
        words.replace(' ', "").contains(typed).then_some(4)
    } else if words.strip_suffix(typed).is_some_and(|start| start.ends_with(' ')) {
        Some(1)
    } else {
        Some(if words.contains(typed) { 2 } else { 3 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_closer_fits_first() {
        let fit = |typed, text| rank(&words(typed).to_lowercase(), &words(text));
        assert_eq!(fit("MARK(1,2)", "(mark 1 2)"), Some(0));
        assert_eq!(fit("1 2", "(mark 1 2)"), Some(1));
        assert_eq!(fit("1 2", "(mark 1 23)"), Some(2));
        assert_eq!(fit("m 2", "(mark 1 2)"), Some(3));
        assert_eq!(fit("110", "(muddy 1 1 0)"), Some(4));
        assert_eq!(fit("2 1", "(mark 1 2)"), None);
    }
}
