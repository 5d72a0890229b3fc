//! Tests of whole scenes.

mod engine;
mod integrators;
mod structures;
mod testkit;
