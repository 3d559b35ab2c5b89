//! `gdlide del`.

use super::{Failure, Output};

#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(args: Args, out: &mut Output) -> Result<(), Failure> {
    unimplemented!()
}
