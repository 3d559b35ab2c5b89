//! How likely histories are, if every role picks uniformly among its legal moves.
//!
//! A history's probability is one over the product of its numbers of legal moves. So a set is divided
//! into *bands*, within which that product is the same, and each band is counted. A deal from a deck
//! offers equally many cards in every history, and so has one band.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_integer::Integer;

use super::apply::charge;
use super::bdd::{Assignment, Bdd};
use super::layers::Layers;
use super::structure::Structure;
use crate::control::Control;
use crate::error::Result;
use crate::game::model::InScope;

pub struct WeightBands {
    /// Each with the weight of one of its histories.
    bands: Vec<(Bdd, Layers, BigUint)>,
}

impl WeightBands {
    /// `actual` is any history of the structure.
    pub fn of(
        set: &Bdd,
        within: &Structure,
        actual: &Assignment,
        control: &Control,
    ) -> InScope<WeightBands> {
        let fixed = within.space().cube(within.transitions().flat_map(|it| &it.fixed).copied())?;
        let mut bands = BTreeMap::from([(BigUint::from(1u8), set.clone())]);
        for offer in within.transitions().flat_map(|step| &step.offers) {
            let (mut sure, mut open) = (0, Vec::new());
            for legal in offer {
                match legal.map(|bound| bound.given(&fixed))?.exact_within(set)? {
                    None => return Ok(None),
                    Some(legal) if legal.is_constant() => sure += usize::from(legal == Bdd::True),
                    Some(legal) => open.push(legal),
                }
            }
            if !open.is_empty() {
                bands = divide(bands, sure, &open, actual, control)?;
            }
        }
        let whole = bands.keys().fold(BigUint::from(1u8), |whole, product| whole.lcm(product));
        let count = |(product, band): (BigUint, Bdd)| {
            charge(control)?;
            Ok((band.clone(), Layers::of(&band, &within.free), &whole / product))
        };
        Ok(Some(WeightBands { bands: bands.into_iter().map(count).collect::<Result<_>>()? }))
    }

    /// The weight of the members that lie in another set.
    pub fn within(&self, other: &Bdd) -> BigUint {
        self.bands.iter().map(|(_, layers, weight)| layers.count_within(other) * weight).sum()
    }

    pub fn at(&self, member: &Assignment) -> BigUint {
        let own = self.bands.iter().filter(|(band, ..)| band.holds_at(member));
        own.map(|(.., weight)| weight).sum()
    }
}

/// Divides each band by how many moves are legal: `sure` ones, and those of `open` that hold.
fn divide(
    bands: BTreeMap<BigUint, Bdd>,
    sure: usize,
    open: &[Bdd],
    actual: &Assignment,
    control: &Control,
) -> Result<BTreeMap<BigUint, Bdd>> {
    let exactly = tally(open, control)?;
    let mut divided = BTreeMap::new();
    for (product, mut rest) in bands {
        while let Some(member) = rest.member_near(actual) {
            charge(control)?;
            let count = open.iter().filter(|legal| legal.holds_at(&member)).count();
            let band = divided.entry(&product * (sure + count)).or_insert(Bdd::False);
            if rest.is_within(&exactly[count]) {
                *band = band.or(&rest)?;
                break;
            }
            *band = band.or(&rest.and(&exactly[count])?)?;
            rest = rest.without(&exactly[count])?;
        }
    }
    Ok(divided)
}

/// For each number, where exactly that many of the sets hold.
fn tally(sets: &[Bdd], control: &Control) -> Result<Vec<Bdd>> {
    let mut exactly = vec![Bdd::True];
    for set in sets.iter().rev() {
        charge(control)?;
        exactly.push(Bdd::False);
        for count in (0..exactly.len()).rev() {
            let fewer = count.checked_sub(1).map_or(&Bdd::False, |fewer| &exactly[fewer]);
            exactly[count] = set.choose(fewer, &exactly[count])?;
        }
    }
    Ok(exactly)
}
