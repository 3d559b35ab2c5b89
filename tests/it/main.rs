//! Tests that run the real binary. They form one program, so it is linked once.

#[cfg(unix)]
mod del;
mod explore;
mod ide;
mod manual;
mod support;
#[cfg(unix)]
mod terminal;
