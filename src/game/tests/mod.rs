//! Holds the evaluator against the paper and against a naive one, on games made from seeds.

mod comparison;
pub mod generate;
mod limits;
pub mod naive;
pub mod paper;
mod rules;
mod scale;
mod subsets;

/// The seeds of a property test: `0..usual`, or the range `FROM..TO` in `GDLIDE_SEEDS`.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("GDLIDE_SEEDS") else { return 0..usual };
    let (from, to) = range.split_once("..").expect("GDLIDE_SEEDS is FROM..TO");
    from.parse().unwrap()..to.parse().unwrap()
}

/// Prints the seed and the game if the test fails while this is alive.
pub struct ShowOnFailure<'a>(pub u64, pub &'a str);

impl Drop for ShowOnFailure<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("; GDLIDE_SEEDS={}..{}\n{}", self.0, self.0 + 1, self.1);
        }
    }
}
