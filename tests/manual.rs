//! Makes documentation tests of the Rust code in the manual.

#[cfg(doctest)]
mod pages {
    #[doc = include_str!("../docs/first-simulation.md")]
    struct FirstSimulation;
    #[doc = include_str!("../docs/long-runs.md")]
    struct LongRuns;
    #[doc = include_str!("../docs/modes.md")]
    struct Modes;
    #[doc = include_str!("../docs/results.md")]
    struct Results;
    #[doc = include_str!("../docs/writing-a-component.md")]
    struct WritingAComponent;
}
