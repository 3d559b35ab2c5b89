//! Tests that run the real binary. They form one program, so it is linked once.

mod check;
mod claims;
mod compatibility;
mod del;
mod examples;
mod explain;
mod explore;
mod faults;
mod games;
mod ide;
mod large;
mod layers;
mod limits;
mod lsp;
mod manual;
mod plays;
mod repair;
mod searches;
mod semantics;
mod strategies;
mod support;
mod tables;
mod terminal;
mod text;
mod value;
