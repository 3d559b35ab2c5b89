//! Encodes one role's move at one step in new variables.
//!
//! A move that is forced in every history needs none. Otherwise the moves are sorted into *kinds* by
//! their functor, and each kind's arguments into *fields*. A field that draws from a stock has one
//! variable per item, in the item's group. Any other field, and the kind itself, is a number in binary.
//! So `(deal ?rank ?suit)` takes 52 variables, and `(flip ?a ?b ?c)` takes three.

use std::cell::LazyCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::apply::charge;
use super::bdd::{Assignment, Bdd, Variable};
use super::bounds::Bounds;
use super::space::{Space, VariableGroup, VariableLabel};
use super::stock::Stocks;
use crate::control::Control;
use crate::error::Result;
use crate::eval::Terms;
use crate::game::{Role, Term};

/// Fewer items than this are as well off in binary.
const SMALLEST_STOCK: usize = 5;
/// Players may try an item again and again, and groups by item double in width with every hidden try.
/// In the order of the steps, a diagram must only remember a subset of so few items.
const SMALLEST_STOCK_OF_PLAYER: usize = 13;

/// A role's move, as a function of the variables.
#[derive(Default)]
pub struct MoveEncoding {
    /// The histories in which each move is made.
    pub does: Vec<(Term, Bdd)>,
    /// For each of those, the new variables that are true then. Empty if there are none.
    pub codes: Vec<Vec<Variable>>,
    pub variables: Vec<Variable>,
    /// Together they say that exactly one move is made, and that it is legal.
    pub conditions: Vec<Bounds>,
}

/// What is known about a role's moves before they are encoded.
pub struct Chooser<'a> {
    pub space: &'a Space,
    pub stocks: &'a Stocks,
    pub terms: &'a Terms,
    pub step: usize,
    pub role: Role,
    pub is_chance: bool,
    /// Sorted, each with the histories in which it is legal.
    pub legal: &'a [(Term, Bounds)],
    /// Any one history in which the role moves.
    pub sample: &'a Assignment,
    /// Whom or what the choice seems to be about.
    pub subjects: &'a dyn Fn() -> Vec<Term>,
}

/// The moves with one functor and arity. All symbols are of one kind.
struct MoveKind {
    /// Places in the list of legal moves.
    moves: Vec<usize>,
    fields: Vec<Field>,
}

struct Field {
    /// For each move of the kind, the number of its value.
    numbers: Vec<usize>,
    size: usize,
    /// For each value, its group, if the field draws from a stock.
    groups: Option<Vec<VariableGroup>>,
    variables: Vec<Variable>,
}

impl MoveEncoding {
    /// Only the histories with this move are of interest.
    pub fn made(chosen: Term, legal: Bounds) -> MoveEncoding {
        MoveEncoding {
            does: vec![(chosen, Bdd::True)],
            conditions: vec![legal],
            ..MoveEncoding::default()
        }
    }
}

impl Field {
    fn binary(numbers: Vec<usize>, size: usize) -> Field {
        Field { numbers, size, groups: None, variables: Vec::new() }
    }

    fn groups(&self, binary: impl Fn() -> VariableGroup) -> Vec<VariableGroup> {
        let bits = self.size.next_power_of_two().trailing_zeros() as usize;
        self.groups.clone().unwrap_or_else(|| (0..bits).map(|_| binary()).collect())
    }

    /// The literals that tell a value from the others.
    fn literals(&self, number: usize) -> Vec<(Variable, bool)> {
        match self.groups {
            Some(_) => vec![(self.variables[number], true)],
            None => (0..)
                .zip(self.variables.iter().rev())
                .map(|(bit, &it)| (it, number >> bit & 1 == 1))
                .collect(),
        }
    }

    /// Where the variables encode some value.
    fn is_valid(&self, space: &Space) -> Result<Bdd> {
        match self.groups {
            Some(_) => space.exactly_one(&self.variables),
            None => {
                let below = |rest: Bdd, (variable, is_set)| {
                    let is_clear = space.literal((variable, false))?;
                    if is_set { is_clear.or(&rest) } else { is_clear.and(&rest) }
                };
                self.literals(self.size - 1).into_iter().try_fold(Bdd::True, below)
            }
        }
    }
}

impl Chooser<'_> {
    pub fn encode(&self, law: &Bdd, control: &Control) -> Result<MoveEncoding> {
        if let Some(forced) = self.forced(law)? {
            return Ok(forced);
        }
        let mut kinds = self.kinds();
        let mut selector = Field::binary((0..kinds.len()).collect(), kinds.len());
        let fields = kinds.iter_mut().flat_map(|kind| &mut kind.fields);
        let variables = self.allot(std::iter::once(&mut selector).chain(fields).collect());
        let mut choice = MoveEncoding { variables, ..MoveEncoding::default() };
        choice.conditions.push(selector.is_valid(self.space)?.into());
        // Moves that are legal in the same histories share a condition.
        let (mut alike, mut places) = (Vec::<(&Bounds, Vec<Bdd>)>::new(), FxHashMap::default());
        for (number, kind) in kinds.iter().enumerate() {
            let (selected, first) = (selector.literals(number), choice.does.len());
            let (has_values, is_product) = (kind.has_values(self.space)?, kind.is_product());
            for (index, &place) in kind.moves.iter().enumerate() {
                charge(control)?;
                let own = kind.fields.iter().flat_map(|it| it.literals(it.numbers[index]));
                let mut literals: Vec<_> = own.collect();
                let code = literals.iter().chain(&selected).filter(|it| it.1).map(|it| it.0);
                choice.codes.push(code.collect());
                // An item's variable already says which kind it is, and so the move stays in its group.
                if kind.fields.iter().all(|field| field.groups.is_none()) {
                    literals.extend(&selected);
                }
                let ((chosen, legal), does) = (&self.legal[place], self.space.cube(literals)?);
                // Else a union of many such moves would spell out what is no move at all.
                let does = if is_product { does } else { does.and(&has_values)? };
                if legal.lower != Bdd::True {
                    let group = *places.entry(legal).or_insert(alike.len());
                    alike.extend((group == alike.len()).then(|| (legal, Vec::new())));
                    alike[group].1.push(does.clone());
                }
                choice.does.push((*chosen, does));
            }
            let moves = || Bdd::union(choice.does[first..].iter().map(|it| it.1.clone()).collect());
            let valid = if is_product { has_values } else { moves()? };
            let unused = kind.fields.iter().flat_map(|it| &it.variables).map(|&it| (it, false));
            let condition = self.space.cube(selected)?.choose(&valid, &self.space.cube(unused)?)?;
            choice.conditions.push(condition.into());
        }
        for (legal, moves) in alike {
            let does = Bdd::union(moves)?;
            choice.conditions.push(legal.map(|legal| does.implies(legal))?);
        }
        Ok(choice)
    }

    fn is_offered(&self, place: usize) -> bool {
        self.legal[place].1.upper().holds_at(self.sample)
    }

    /// If no history has two legal moves, each is made wherever it is legal.
    fn forced(&self, law: &Bdd) -> Result<Option<MoveEncoding>> {
        let mut offered = (0..self.legal.len()).filter(|&place| self.is_offered(place));
        if offered.nth(1).is_some() || self.legal.iter().any(|(_, legal)| !legal.is_exact()) {
            return Ok(None);
        }
        let mut any = Bdd::False;
        for (_, legal) in self.legal {
            if law.meets(&any.and(&legal.lower)?) {
                return Ok(None);
            }
            any = any.or(&legal.lower)?;
        }
        let does = self.legal.iter().map(|(chosen, legal)| (*chosen, legal.lower.clone()));
        Ok(Some(MoveEncoding {
            does: does.collect(),
            conditions: vec![any.into()],
            ..MoveEncoding::default()
        }))
    }

    fn kinds(&self) -> Vec<MoveKind> {
        let (mut kinds, mut places) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
        for (place, (chosen, _)) in self.legal.iter().enumerate() {
            let (functor, args) = self.terms.parts(*chosen);
            let key = (!args.is_empty()).then_some((functor, args.len()));
            let number = *places.entry(key).or_insert(kinds.len());
            kinds.resize(kinds.len().max(number + 1), Vec::new());
            kinds[number].push(place);
        }
        kinds.into_iter().map(|moves| MoveKind { fields: self.fields(&moves), moves }).collect()
    }

    fn fields(&self, moves: &[usize]) -> Vec<Field> {
        let example = self.terms.expr(self.legal[moves[0]].0);
        let (arity, items) = (example.args.len(), self.stocks.items(example.signature()));
        if arity == 0 || (items.is_empty() && self.stocks.draws_moves) {
            let whole = self.field(moves, self.stocks.draws_moves, |chosen| vec![chosen]);
            if arity == 0 || whole.groups.is_some() {
                return vec![whole];
            }
        }
        let field = |places: &[usize], is_drawn| {
            let value = |it| places.iter().map(|&place| self.terms.parts(it).1[place]).collect();
            self.field(moves, is_drawn, value)
        };
        let mut fields = Vec::new();
        let mut left: Vec<usize> = (0..arity).collect();
        for item in items {
            let mut drawn = field(item, true);
            // What is the same in all moves, such as who gets the card, is no part of the item.
            let varying: Vec<_> =
                item.iter().copied().filter(|&it| field(&[it], false).size > 1).collect();
            let is_new = drawn.groups.iter().flatten().all(|group| !self.space.has_group(group));
            if is_new && varying.len() < item.len() {
                drawn = field(&varying, true);
            }
            if drawn.groups.is_some() {
                left.retain(|place| !item.contains(place));
                fields.push(drawn);
            }
        }
        fields.extend(left.into_iter().map(|place| field(&[place], false)));
        fields
    }

    fn field(&self, moves: &[usize], is_drawn: bool, value: impl Fn(Term) -> Vec<Term>) -> Field {
        let (mut values, mut known) = (Vec::new(), FxHashMap::default());
        let number = |&place: &usize| {
            *known.entry(value(self.legal[place].0)).or_insert_with_key(|value| {
                values.push(VariableGroup::Item(value.clone()));
                values.len() - 1
            })
        };
        let field = Field::binary(moves.iter().map(number).collect(), values.len());
        if !is_drawn || field.size < 2 {
            return field;
        }
        // A stock offers most of its items at once. Where a hidden pawn stands is no stock.
        let offered = moves.iter().zip(&field.numbers).filter(|it| self.is_offered(*it.0));
        let offered: FxHashSet<_> = offered.map(|(_, number)| number).collect();
        let smallest = if self.is_chance { SMALLEST_STOCK } else { SMALLEST_STOCK_OF_PLAYER };
        let is_stock = field.size >= smallest && 2 * offered.len() >= field.size;
        let by_item = is_stock || values.iter().any(|group| self.space.has_group(group));
        Field { groups: by_item.then_some(values), ..field }
    }

    /// Gives each field its variables, all at once, since making room for them is costly.
    fn allot(&self, mut fields: Vec<&mut Field>) -> Vec<Variable> {
        let (step, role) = (self.step, self.role);
        let binary = LazyCell::new(|| self.space.group_of_choice(step, role, &(self.subjects)()));
        let (mut wanted, mut starts) = (Vec::new(), vec![0]);
        for (number, field) in fields.iter().enumerate() {
            for (place, group) in field.groups(|| binary.clone()).into_iter().enumerate() {
                let bit = if field.groups.is_some() { 0 } else { place };
                wanted.push((group, VariableLabel::Choice { step, role, field: number, bit }));
            }
            starts.push(wanted.len());
        }
        let variables = self.space.variables(&wanted);
        for (field, range) in fields.iter_mut().zip(starts.windows(2)) {
            field.variables = variables[range[0]..range[1]].to_vec();
        }
        variables
    }
}

impl MoveKind {
    /// Where every field has a value.
    fn has_values(&self, space: &Space) -> Result<Bdd> {
        self.fields.iter().rev().try_fold(Bdd::True, |rest, it| it.is_valid(space)?.and(&rest))
    }

    /// Whether every combination of the fields' values is a move.
    fn is_product(&self) -> bool {
        self.fields.iter().fold(1, |all, it| it.size.saturating_mul(all)) == self.moves.len()
    }
}
