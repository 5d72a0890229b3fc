//! Tests of whole scenes.

mod allocation;
mod changes;
mod checkpoints;
mod connectors;
mod constraints;
mod crowds;
mod energy;
mod engine;
mod inputs;
mod integrators;
mod invariance;
mod loads;
mod masses;
mod modes;
mod netlists;
mod promises;
#[path = "../../crates/mech-python/src/slot.rs"]
mod python_slot;
mod seam;
mod sofa;
mod solids;
mod statics;
mod structures;
mod testkit;
mod warnings;
mod work;
