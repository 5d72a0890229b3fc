//! Stepping a simulation while its results and checkpoints are written.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use mech_core::{Error, Result};
use mech_engine::Simulation;
use mech_output::{Checkpoint, Recorder, Recording};

use crate::checkpoint::checkpoint;

/// Steps are taken in bursts of about this length, between which the caller is heard.
const BURST: Duration = Duration::from_millis(50);

/// How far to step a simulation, and what to write on the way.
///
/// ```
/// use mech::prelude::*;
///
/// let folder = tempfile::tempdir().unwrap();
/// let (results, checkpoint) = (folder.path().join("results"), folder.path().join("run.ckpt"));
/// let scene = Node::new("root").with(MechanicalObject::default());
/// let mut simulation = Simulation::new(scene.clone())?;
/// Run::steps(20).out(&results).every(5).checkpoint(&checkpoint).execute(&mut simulation)?;
///
/// let mut later = Simulation::new(scene)?;
/// mech::resume(&mut later, &checkpoint)?;
/// Run::until(1.0).out(&results).every(5).execute(&mut later)?;
/// assert_eq!(later.steps(), 100);
/// # Ok::<(), mech::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Run {
    steps: u64,
    until: Option<f64>,
    out: Option<PathBuf>,
    every: u64,
    checkpoint: Option<PathBuf>,
    checkpoint_interval: Duration,
}

impl Run {
    /// A run of `steps` further steps.
    pub fn steps(steps: u64) -> Self {
        let checkpoint_interval = Duration::from_secs(180);
        Self { steps, until: None, out: None, every: 1, checkpoint: None, checkpoint_interval }
    }

    /// A run that ends exactly at `time`. One of more steps than can be counted is refused.
    pub fn until(time: f64) -> Self {
        Self { until: Some(time), ..Self::steps(u64::MAX) }
    }

    /// Writes the player, the history, the VTK files and the report to `folder`.
    ///
    /// If it holds earlier steps of the same run, the files go on from those.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: Some(folder.into()), ..self }
    }

    /// Saves the steps whose number is a multiple of `steps`, and the last. By default, all.
    pub fn every(self, steps: u64) -> Self {
        Self { every: steps, ..self }
    }

    /// Saves a checkpoint at intervals, and when the run ends or is stopped.
    ///
    /// A run that fails leaves the last one as it was.
    pub fn checkpoint(self, file: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(file.into()), ..self }
    }

    /// Sets the wall time between checkpoints, three minutes by default.
    pub fn checkpoint_interval(self, checkpoint_interval: Duration) -> Self {
        Self { checkpoint_interval, ..self }
    }

    /// Takes the steps. If one fails, the files end with the last good state.
    pub fn execute(&self, simulation: &mut Simulation) -> Result<()> {
        self.execute_with(simulation, |_| ControlFlow::Continue(())).map(drop)
    }

    /// Like [`execute`](Self::execute), and calls `watch` between steps, about every 50 ms.
    ///
    /// If that breaks, the run ends in good order and returns the break.
    pub fn execute_with(
        &self,
        simulation: &mut Simulation,
        watch: impl FnMut(&Simulation) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        self.drive(simulation, None, watch)
    }

    /// Like [`execute_with`](Self::execute_with), and calls `record` at the start and at each step
    /// that is saved, with or without files.
    #[doc(hidden)]
    pub fn execute_recording(
        &self,
        simulation: &mut Simulation,
        mut record: impl FnMut(&mut Simulation) -> Result<()>,
        watch: impl FnMut(&Simulation) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        self.drive(simulation, Some(&mut record), watch)
    }

    fn drive(
        &self,
        simulation: &mut Simulation,
        record: Option<Record>,
        watch: impl FnMut(&Simulation) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        if self.every == 0 {
            return Err(Error::input("every must be at least 1"));
        }
        self.until.iter().try_for_each(|&end| simulation.check_end(end))?;
        // An end that has passed is refused before any file is touched.
        simulation.step_until(0, self.end())?;
        let mut files = Files::open(self, simulation, record)?;
        let mut outcome = self.take_steps(simulation, &mut files, watch);
        let mut is_saved = simulation.steps().is_multiple_of(self.every);
        // An interrupted step is undone, and then the run ends as if `watch` had stopped it.
        if simulation.take_interrupt() && outcome.is_err() {
            (outcome, is_saved) = (Ok(ControlFlow::Break(())), false);
        }
        let recorded = if is_saved { Ok(()) } else { files.record(simulation) };
        let flushed = files.flush(simulation);
        let ending = outcome?;
        recorded.and(flushed)?;
        files.save(simulation)?;
        Ok(ending)
    }

    fn end(&self) -> f64 {
        self.until.unwrap_or(f64::INFINITY)
    }

    fn take_steps(
        &self,
        simulation: &mut Simulation,
        files: &mut Files,
        mut watch: impl FnMut(&Simulation) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let (mut left, mut burst) = (self.steps, 1);
        let (mut watched, mut saved) = (Instant::now(), Instant::now());
        while left > 0 {
            let to_record = self.every - simulation.steps() % self.every;
            let asked = left.min(burst).min(if files.records() { to_record } else { u64::MAX });
            let started = Instant::now();
            let taken = simulation.step_until(asked, self.end())?;
            burst =
                if started.elapsed() < BURST { burst.max(2 * asked) } else { asked.div_ceil(2) };
            if taken == to_record {
                files.record(simulation)?;
            }
            left = if taken < asked { 0 } else { left - taken };
            if left > 0 && watched.elapsed() >= BURST {
                watched = Instant::now();
                if watch(simulation).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            if left > 0 && saved.elapsed() >= self.checkpoint_interval {
                files.flush(simulation)?;
                files.save(simulation)?;
                saved = Instant::now();
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

/// What a run writes to.
#[derive(Default)]
struct Files<'a> {
    recorder: Option<Recorder>,
    checkpoint: Option<Checkpoint>,
    record: Option<Record<'a>>,
    /// The step at which `record` was called last.
    recorded: Option<u64>,
}

type Record<'a> = &'a mut dyn FnMut(&mut Simulation) -> Result<()>;

impl<'a> Files<'a> {
    fn open(run: &Run, simulation: &mut Simulation, record: Option<Record<'a>>) -> Result<Self> {
        let mut this = Self { record, ..Self::default() };
        if run.out.is_some() || run.checkpoint.is_some() {
            let fingerprint = simulation.fingerprint()?;
            this.checkpoint =
                run.checkpoint.as_ref().map(|file| checkpoint(simulation, file)).transpose()?;
            this.checkpoint.iter().try_for_each(Checkpoint::check_writable)?;
            let start = |folder| {
                let recording = Recording::new(folder, fingerprint).title(title(simulation));
                recording.every(run.every).start(simulation.snapshot()?)
            };
            this.recorder = run.out.as_ref().map(start).transpose()?;
        }
        this.tell_caller(simulation)?;
        Ok(this)
    }

    fn records(&self) -> bool {
        self.recorder.is_some() || self.record.is_some()
    }

    fn record(&mut self, simulation: &mut Simulation) -> Result<()> {
        self.recorder
            .iter_mut()
            .try_for_each(|recorder| recorder.record(simulation.snapshot()?))?;
        self.tell_caller(simulation)
    }

    fn tell_caller(&mut self, simulation: &mut Simulation) -> Result<()> {
        let is_new = self.recorded.replace(simulation.steps()) != Some(simulation.steps());
        self.record.iter_mut().filter(|_| is_new).try_for_each(|record| record(simulation))
    }

    fn flush(&mut self, simulation: &mut Simulation) -> Result<()> {
        self.recorder.iter_mut().try_for_each(|recorder| recorder.flush(simulation.report()?))
    }

    fn save(&self, simulation: &mut Simulation) -> Result<()> {
        self.checkpoint.iter().try_for_each(|checkpoint| checkpoint.write(&simulation.save()?))
    }
}

/// The name of the scene's file, or else of its root.
pub(crate) fn title(simulation: &Simulation) -> String {
    let root = &simulation.scene().root;
    let stem = root.location.as_ref().and_then(|location| location.source().path().file_stem());
    stem.map_or_else(|| root.name.clone(), |stem| stem.to_string_lossy().into())
}
