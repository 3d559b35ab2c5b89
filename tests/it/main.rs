//! Tests that run the real binary. They form one program, so it is linked once.

mod manual;
mod support;
