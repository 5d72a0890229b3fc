//! Tests of whole scenes.

mod engine;
mod testkit;
