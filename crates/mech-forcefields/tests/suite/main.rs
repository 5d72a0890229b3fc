//! Tests of the force fields through the engine and the test kit.

mod solid;
