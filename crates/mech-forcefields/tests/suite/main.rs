//! Tests of the force fields through the engine and the test kit.

mod load;
mod parity;
mod sheet;
mod solid;
mod spring;
mod structure;
