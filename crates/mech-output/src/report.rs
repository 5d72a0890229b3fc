//! The report as JSON.

use mech_core::Stats;
use mech_core::results::{Energy, Report, StateReport};
use serde_json::{Map, Value, json};

/// The report as one line of JSON, as `mech run --json` prints it. Numbers keep full precision.
pub fn report_json(report: &Report) -> String {
    let solver = |(node, stats): &(String, Stats)| {
        let node = ("node", json!(node));
        object([node].into_iter().chain(counts(stats).map(|(name, count)| (name, json!(count)))))
    };
    let sensors = report.sensors.iter().map(|(name, value)| (name.as_str(), json!(value)));
    object([
        ("time", json!(report.time)),
        ("steps", json!(report.steps)),
        ("seconds", json!({"load": report.load_seconds, "stepping": report.stepping_seconds})),
        ("states", report.states.iter().map(state).collect()),
        ("sensors", object(sensors)),
        ("energy", object(energies(&report.energy).map(|(name, value)| (name, json!(value))))),
        ("solvers", report.solvers.iter().map(solver).collect()),
    ])
    .to_string()
}

fn object<'a>(entries: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    entries.into_iter().map(|(name, value)| (name.to_owned(), value)).collect::<Map<_, _>>().into()
}

fn state(state: &StateReport) -> Value {
    let template = state.template;
    object([
        ("path", json!(state.path)),
        ("template", json!(template.name())),
        ("position", state.position.chunks(template.coordinates()).collect()),
        ("velocity", state.velocity.chunks(template.freedoms()).collect()),
    ])
}

/// The energies under the names that every file gives them.
pub(crate) fn energies(energy: &Energy) -> impl Iterator<Item = (&'static str, f64)> + use<> {
    let stored =
        [("kinetic", energy.kinetic), ("potential", energy.potential), ("total", energy.total())];
    let ledger = energy.ledger.map(|it| {
        [("dissipated", it.dissipated), ("supplied", it.supplied), ("residual", it.residual)]
    });
    stored.into_iter().chain(ledger.into_iter().flatten())
}

/// The work counters under the names that every file gives them.
pub(crate) fn counts(stats: &Stats) -> [(&'static str, u64); 6] {
    [
        ("steps", stats.steps),
        ("rejected_steps", stats.rejected_steps),
        ("unconverged_steps", stats.unconverged_steps),
        ("newton_iterations", stats.newton_iterations),
        ("linear_iterations", stats.linear_iterations),
        ("factorizations", stats.factorizations),
    ]
}
