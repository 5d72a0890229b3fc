//! Tests of whole scenes.

mod checkpoints;
mod constraints;
mod engine;
mod integrators;
mod masses;
mod structures;
mod testkit;
