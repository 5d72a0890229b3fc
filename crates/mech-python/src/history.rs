//! The sensors and energies of a run, as columns.

use mech_core::Result;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

type Columns<T> = Vec<(String, T)>;
pub(crate) type Array<'py> = Bound<'py, PyArray1<f64>>;
pub(crate) type Arrays<'py> = (Array<'py>, Columns<Array<'py>>, Columns<Array<'py>>);

#[derive(Default)]
pub(crate) struct History {
    time: Vec<f64>,
    sensors: Columns<Vec<f64>>,
    energy: Columns<Vec<f64>>,
}

impl History {
    pub(crate) fn record(&mut self, simulation: &mut mech::Simulation) -> Result<()> {
        append(&mut self.sensors, simulation.sensors()?);
        let energy = simulation.energy();
        let stored = [
            ("kinetic", energy.kinetic),
            ("potential", energy.potential),
            ("total", energy.total()),
        ];
        let ledger = energy.ledger.map(|it| {
            [("dissipated", it.dissipated), ("supplied", it.supplied), ("residual", it.residual)]
        });
        append(
            &mut self.energy,
            stored.into_iter().chain(ledger.into_iter().flatten()).map(|(name, x)| (name, [x])),
        );
        self.time.push(simulation.time());
        Ok(())
    }

    pub(crate) fn into_arrays(self, py: Python<'_>) -> Arrays<'_> {
        let arrays = |columns: Columns<Vec<f64>>| {
            columns.into_iter().map(|(name, x)| (name, x.into_pyarray(py))).collect()
        };
        (self.time.into_pyarray(py), arrays(self.sensors), arrays(self.energy))
    }
}

fn append(
    columns: &mut Columns<Vec<f64>>,
    row: impl IntoIterator<Item = (impl Into<String>, impl IntoIterator<Item = f64>)>,
) {
    for (at, (name, values)) in row.into_iter().enumerate() {
        if at == columns.len() {
            columns.push((name.into(), Vec::new()));
        }
        columns[at].1.extend(values);
    }
}
