//! A simulation that Python holds. Whoever works on it takes it out of its slot meanwhile.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use mech::{Controller, Loader, Options, Run};
use mech_core::{ErrorKind, Node, Result};
use numpy::IntoPyArray;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;

use crate::errors::{carry, raise};
use crate::history::{Array, Arrays, History};
use crate::scene::Scene;
use crate::values;

#[pyclass(module = "mech._native", frozen)]
pub(crate) struct Settings(Loader);

#[pymethods]
impl Settings {
    #[new]
    #[pyo3(signature = (*, threads = 0, energy = false, strict = false, ignore_contact = false))]
    fn new(threads: usize, energy: bool, strict: bool, ignore_contact: bool) -> Self {
        let options = Options::default().threads(threads).energy(energy).strict(strict);
        Self(Loader::default().options(options).ignore_contact(ignore_contact))
    }
}

#[derive(Default)]
struct Slot(Mutex<Option<mech::Simulation>>);

impl Slot {
    fn lock(&self) -> MutexGuard<'_, Option<mech::Simulation>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets Python have `simulation` during `work`, and leaves `spare` in its place.
    fn lend<T>(
        &self,
        simulation: &mut mech::Simulation,
        spare: &mut Option<mech::Simulation>,
        work: impl FnOnce() -> T,
    ) -> Result<T> {
        let placeholder = spare.take().map_or_else(|| mech::Simulation::new(Node::new("")), Ok)?;
        *self.lock() = Some(std::mem::replace(simulation, placeholder));
        let result = work();
        // Another thread may be reading it just now.
        loop {
            if let Some(returned) = self.lock().take() {
                *spare = Some(std::mem::replace(simulation, returned));
                return Ok(result);
            }
            std::thread::yield_now();
        }
    }
}

/// Calls Python's controllers with `"Begin"` or `"End"`.
struct Callback {
    function: Py<PyAny>,
    slot: Weak<Slot>,
    spare: Option<mech::Simulation>,
}

impl Callback {
    fn call(&mut self, simulation: &mut mech::Simulation, moment: &str) -> Result<()> {
        let Some(slot) = self.slot.upgrade() else { return Ok(()) };
        let call = |py: Python<'_>| {
            self.function
                .call1(py, (moment,))
                .map(drop)
                .map_err(|e| carry(py, ErrorKind::Simulation, e))
        };
        slot.lend(simulation, &mut self.spare, || Python::attach(call))?
    }
}

impl Controller for Callback {
    fn before_step(&mut self, simulation: &mut mech::Simulation) -> Result<()> {
        self.call(simulation, "Begin")
    }

    fn after_step(&mut self, simulation: &mut mech::Simulation) -> Result<()> {
        self.call(simulation, "End")
    }
}

#[pyclass(module = "mech._native", frozen)]
#[derive(Default)]
pub(crate) struct Simulation(Arc<Slot>);

type Triplets = (Vec<usize>, Vec<usize>, Vec<f64>);
type Freedom = (String, usize, bool, [f64; 3]);

impl Simulation {
    /// Shows Python a simulation that the command owns, during `work`.
    pub(crate) fn borrowing<T>(
        simulation: &mut mech::Simulation,
        work: impl FnOnce(Self) -> T,
    ) -> Result<T> {
        let slot = Arc::new(Slot::default());
        slot.lend(simulation, &mut None, || work(Self(Arc::clone(&slot))))
    }

    fn with<T>(&self, work: impl FnOnce(&mut mech::Simulation) -> Result<T>) -> PyResult<T> {
        let busy = || {
            PyRuntimeError::new_err(
                "the simulation is in the middle of a step, or in use on another thread",
            )
        };
        let mut simulation = self.0.lock().take().ok_or_else(busy)?;
        let outcome = work(&mut simulation);
        *self.0.lock() = Some(simulation);
        outcome.map_err(raise)
    }

    /// Runs without the GIL, and looks for Ctrl-C and at `stop` between bursts of steps.
    fn execute(
        &self,
        py: Python<'_>,
        run: &Run,
        stop: Option<&Py<PyAny>>,
        mut history: Option<&mut History>,
    ) -> PyResult<()> {
        let mut interruption = Ok(());
        let watch = |_: &mech::Simulation| {
            interruption = Python::attach(|py| match stop {
                Some(stop) if stop.call0(py)?.is_truthy(py)? => {
                    Err(PyKeyboardInterrupt::new_err("stopped"))
                }
                _ => py.check_signals(),
            });
            if interruption.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let outcome = py.detach(|| {
            self.with(|simulation| match &mut history {
                Some(history) => {
                    run.execute_recording(simulation, |now| history.record(now), watch)
                }
                None => run.execute_with(simulation, watch),
            })
        });
        outcome.and(interruption)
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(
        py: Python<'_>,
        scene: &Scene,
        settings: &Settings,
        overrides: Vec<(String, Bound<'_, PyAny>)>,
    ) -> PyResult<Self> {
        let mut loader = settings.0.clone();
        for (key, value) in overrides {
            loader = loader.set(key, values::from_python(&value)?);
        }
        let built = py.detach(|| loader.build(scene.0.clone()));
        Ok(Self(Arc::new(Slot(Mutex::new(Some(built.map_err(raise)?))))))
    }

    #[getter]
    fn time(&self) -> PyResult<f64> {
        self.with(|simulation| Ok(simulation.time()))
    }

    #[getter]
    fn dt(&self) -> PyResult<f64> {
        self.with(|simulation| Ok(simulation.dt()))
    }

    #[setter]
    fn set_dt(&self, dt: f64) -> PyResult<()> {
        self.with(|simulation| simulation.set_dt(dt))
    }

    fn control(&self, function: Py<PyAny>) -> PyResult<()> {
        self.with(|simulation| {
            simulation.add_controller(Callback {
                function,
                slot: Arc::downgrade(&self.0),
                spare: None,
            });
            Ok(())
        })
    }

    fn advance(&self, py: Python<'_>, steps: u64) -> PyResult<()> {
        self.execute(py, &Run::steps(steps), None, None)
    }

    #[pyo3(signature = (steps, time, every, out, stop = None))]
    fn record<'py>(
        &self,
        py: Python<'py>,
        steps: u64,
        time: Option<f64>,
        every: u64,
        out: Option<PathBuf>,
        stop: Option<Py<PyAny>>,
    ) -> PyResult<Arrays<'py>> {
        let run = time.map_or(Run::steps(steps), Run::until).every(every);
        let mut history = History::default();
        self.execute(py, &out.into_iter().fold(run, Run::out), stop.as_ref(), Some(&mut history))?;
        Ok(history.into_arrays(py))
    }

    fn get<'py>(&self, py: Python<'py>, key: &str) -> PyResult<Bound<'py, PyAny>> {
        values::to_python(py, self.with(|simulation| simulation.get(key))?.as_ref())
    }

    fn set(&self, py: Python<'_>, key: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let value = values::from_python(value)?;
        py.detach(|| self.with(|simulation| simulation.set(key, value)))
    }

    fn sensor<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Array<'py>> {
        Ok(self.with(|simulation| simulation.sensor(name))?.into_pyarray(py))
    }

    fn report(&self) -> PyResult<String> {
        self.with(|simulation| Ok(mech::output::report_json(&simulation.report()?)))
    }

    fn matrices(&self, py: Python<'_>) -> PyResult<(Vec<Freedom>, [Triplets; 3])> {
        let all = py.detach(|| self.with(mech::Simulation::matrices))?;
        let freedoms = all
            .freedoms
            .into_iter()
            .map(|it| (it.state, it.point, it.is_rotation, it.direction.into()));
        Ok((
            freedoms.collect(),
            [all.mass, all.damping, all.stiffness].map(|entries| entries.into_iter().collect()),
        ))
    }

    fn scene(&self) -> PyResult<Scene> {
        self.with(|simulation| Ok(Scene(simulation.scene().clone())))
    }

    fn warnings(&self) -> PyResult<Vec<String>> {
        self.with(|simulation| Ok(simulation.warnings().iter().map(ToString::to_string).collect()))
    }

    fn files(&self) -> PyResult<Vec<(String, PathBuf)>> {
        self.with(|simulation| {
            Ok(simulation.files().map(|(name, path)| (name.into(), path.into())).collect())
        })
    }
}
