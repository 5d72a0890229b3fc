//! A simulation that Python holds.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use mech::{Loader, Options, Run};
use mech_core::{Diagnostic, Result};
use numpy::IntoPyArray;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;

use crate::controller::Callback;
use crate::errors::raise;
use crate::history::{Array, Arrays, History};
use crate::interrupt::Interrupt;
use crate::scene::Scene;
use crate::slot::Slot;
use crate::values;

#[pyclass(module = "mech._native", frozen)]
pub(crate) struct Settings {
    options: Options,
    ignore_contact: bool,
    warn: Option<Py<PyAny>>,
}

#[pymethods]
impl Settings {
    #[new]
    #[pyo3(signature = (*, threads = 0, energy = false, strict = false, ignore_contact = false, warn = None))]
    fn new(
        threads: usize,
        energy: bool,
        strict: bool,
        ignore_contact: bool,
        warn: Option<Py<PyAny>>,
    ) -> Self {
        let options = Options::default().threads(threads).energy(energy).strict(strict);
        Self { options, ignore_contact, warn }
    }
}

#[pyclass(module = "mech._native", frozen)]
#[derive(Default)]
pub(crate) struct Simulation {
    slot: Arc<Slot>,
    interrupt: Interrupt,
    /// Gets the text of each warning, once. The command has none, since it shows them itself.
    warn: Option<Py<PyAny>>,
    has_warned_of_caps: AtomicBool,
}

type Triplets = (Vec<usize>, Vec<usize>, Vec<f64>);
type Freedom = (String, usize, bool, [f64; 3]);
type Shapes<'py> = (String, usize, Array<'py>);

impl Simulation {
    /// Shows Python a simulation that the command owns, during `work`.
    pub(crate) fn borrowing<T>(
        simulation: &mut mech::Simulation,
        work: impl FnOnce(Self) -> T,
    ) -> Result<T> {
        let slot = Arc::new(Slot::default());
        slot.lend(simulation, &mut None, || work(Self { slot: slot.clone(), ..Self::default() }))
    }

    fn with<T>(&self, work: impl FnOnce(&mut mech::Simulation) -> Result<T>) -> PyResult<T> {
        let busy = "the simulation is in the middle of a step, or in use on another thread";
        self.slot.with(work).ok_or_else(|| PyRuntimeError::new_err(busy))?.map_err(raise)
    }

    /// Does long `work` without the GIL, and passes its warnings on even if it fails.
    fn work<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut mech::Simulation) -> Result<T> + Send,
    ) -> PyResult<T> {
        let outcome = py.detach(|| self.with(work));
        let warnings = self.slot.with(|simulation| self.untold(simulation));
        let told = self.tell(py, warnings.unwrap_or_default());
        outcome.and_then(|value| told.map(|()| value))
    }

    fn untold(&self, simulation: &mech::Simulation) -> Vec<Diagnostic> {
        self.warn.as_ref().map_or_else(Vec::new, |_| simulation.new_warnings())
    }

    fn tell(&self, py: Python<'_>, warnings: Vec<Diagnostic>) -> PyResult<()> {
        let Some(warn) = &self.warn else { return Ok(()) };
        warnings.iter().try_for_each(|warning| warn.call1(py, (warning.to_string(),)).map(drop))
    }

    /// Runs without the GIL. Between bursts of steps it passes warnings on, and looks for Ctrl-C and at `stop`.
    fn execute(
        &self,
        py: Python<'_>,
        run: &Run,
        stop: Option<&Py<PyAny>>,
        history: Option<&mut History>,
    ) -> PyResult<()> {
        let stopped = || PyKeyboardInterrupt::new_err("stopped");
        let look = |py: Python<'_>| match stop {
            Some(stop) if stop.call0(py)?.is_truthy(py)? => Err(stopped()),
            _ => py.check_signals().map(|()| self.interrupt.forget_presses()),
        };
        let (mut reason, mut capped) = (Ok(()), Vec::new());
        let watch = |now: &mech::Simulation| {
            reason = Python::attach(|py| self.tell(py, self.untold(now)).and_then(|()| look(py)));
            if reason.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let steps = |simulation: &mut mech::Simulation| {
            let ending = match history {
                Some(history) => run.execute_recording(simulation, |it| history.record(it), watch),
                None => run.execute_with(simulation, watch),
            };
            if !self.has_warned_of_caps.load(Ordering::Relaxed) {
                capped = simulation.unconverged_warnings();
            }
            ending
        };
        let ending = self.interrupt.during(|| look(py).and_then(|()| self.work(py, steps)));
        self.has_warned_of_caps.fetch_or(!capped.is_empty(), Ordering::Relaxed);
        let told = self.tell(py, capped);
        match ending? {
            ControlFlow::Continue(()) => told,
            ControlFlow::Break(()) => reason.and_then(|()| look(py)).and(Err(stopped())),
        }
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
        let warn = settings.warn.as_ref().map(|warn| warn.clone_ref(py));
        let mut this = Self { warn, ..Self::default() };
        let options = settings.options.clone().interrupt(this.interrupt.flag.clone());
        let mut loader = Loader::default().options(options).ignore_contact(settings.ignore_contact);
        for (key, value) in overrides {
            loader = loader.set(key, values::from_python(&value)?);
        }
        let built = py.detach(|| loader.build(scene.0.clone())).map_err(raise)?;
        this.tell(py, this.untold(&built))?;
        this.slot = Arc::new(Slot::holding(built));
        Ok(this)
    }

    fn press_ctrl_c(&self, times: u32) {
        self.interrupt.press(times);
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
            simulation.add_controller(Callback::new(function, Arc::downgrade(&self.slot)));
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
        self.work(py, |simulation| simulation.set(key, value))
    }

    fn sensor<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Array<'py>> {
        Ok(self.with(|simulation| simulation.sensor(name))?.into_pyarray(py))
    }

    fn report(&self) -> PyResult<String> {
        self.with(|simulation| Ok(mech::output::report_json(&simulation.report()?)))
    }

    fn matrices(&self, py: Python<'_>) -> PyResult<(Vec<Freedom>, [Triplets; 3])> {
        let all = self.work(py, mech::Simulation::matrices)?;
        let freedoms = all
            .freedoms
            .into_iter()
            .map(|it| (it.state, it.point, it.is_rotation, it.direction.into()));
        Ok((
            freedoms.collect(),
            [all.mass, all.damping, all.stiffness].map(|entries| entries.into_iter().collect()),
        ))
    }

    /// The frequencies, and for each state its path, the width of a point, and its motion in mode after mode.
    fn modes<'py>(
        &self,
        py: Python<'py>,
        count: usize,
        out: Option<PathBuf>,
    ) -> PyResult<(Array<'py>, Vec<Shapes<'py>>)> {
        let (modes, report) = self.work(py, |simulation| {
            let modes = simulation.modes(count)?;
            out.iter().try_for_each(|folder| mech::write_modes(simulation, &modes, folder))?;
            Ok((modes, simulation.report()?))
        })?;
        let shapes = report.states.into_iter().enumerate().map(|(at, state)| {
            let numbers: Vec<_> = modes.shapes.iter().flat_map(|mode| &mode[at]).copied().collect();
            (state.path, state.template.freedoms(), numbers.into_pyarray(py))
        });
        let shapes = shapes.collect();
        Ok((modes.frequencies.into_pyarray(py), shapes))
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
