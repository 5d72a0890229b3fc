//! Tests of whole scenes.

mod allocation;
mod checkpoints;
mod connectors;
mod constraints;
mod energy;
mod engine;
mod inputs;
mod integrators;
mod masses;
mod netlists;
mod sofa;
mod structures;
mod testkit;
mod work;
