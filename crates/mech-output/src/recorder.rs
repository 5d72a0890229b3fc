//! Writing results on a thread of their own, while the simulation goes on.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};

use mech_core::results::{Report, Snapshot};
use mech_core::{Diagnostic, Error, ErrorKind, Result};

use crate::folder::Folder;
use crate::{file, player};

/// Snapshots that may wait for the disk, as a count of their points; and at most this many.
const WAITING_POINTS: usize = 20_000;
const MOST_WAITING: usize = 256;

/// Where results go, and what they are of.
#[derive(Clone, Debug)]
pub struct Recording {
    pub(crate) folder: PathBuf,
    pub(crate) title: String,
    pub(crate) fingerprint: u64,
    pub(crate) every: u64,
}

impl Recording {
    /// Results of the scene with this fingerprint, for `folder`.
    pub fn new(folder: impl Into<PathBuf>, fingerprint: u64) -> Self {
        Self { folder: folder.into(), title: "mech".into(), fingerprint, every: 1 }
    }

    /// Sets the heading of the player.
    #[must_use]
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Says that the steps saved are the multiples of `every`, and the last.
    #[must_use]
    pub fn every(self, every: u64) -> Self {
        Self { every: every.max(1), ..self }
    }

    /// The player's file in a folder of results.
    pub fn page_in(folder: &Path) -> PathBuf {
        folder.join(player::NAME)
    }

    /// Writes `first`, or refuses the folder if it cannot be written or another's file is in the way.
    ///
    /// If the folder holds earlier steps of the same run, the files go on from those. Otherwise
    /// the results that it holds are replaced.
    pub fn start(&self, first: Snapshot) -> Result<Recorder> {
        let points: usize = first.shapes.iter().map(|shape| shape.points.len()).sum();
        let waiting = (WAITING_POINTS / (points + first.lines.len()).max(1)).clamp(1, MOST_WAITING);
        let folder = Folder::open(self, first).map_err(file::refusal)?;
        let (orders, received) = mpsc::sync_channel(waiting);
        let (finished, completions) = mpsc::sync_channel(1);
        let writer = thread::Builder::new()
            .name("mech-output".into())
            .spawn(move || serve(folder, &received, &finished))
            .map_err(file::unwritable(&self.folder))?;
        Ok(Recorder { orders: Some(orders), completions, writer: Some(writer) })
    }
}

enum Order {
    Add(Snapshot),
    Complete(Report),
}

fn serve(mut folder: Folder, orders: &Receiver<Order>, finished: &SyncSender<()>) -> Result<()> {
    orders.iter().try_for_each(|order| match order {
        Order::Add(snapshot) => folder.add(snapshot),
        Order::Complete(report) => {
            folder.complete(&report).map(|()| finished.send(()).unwrap_or(()))
        }
    })
}

/// Streams snapshots into the files of a [`Recording`]. Its memory does not grow with their number.
#[derive(Debug)]
pub struct Recorder {
    orders: Option<SyncSender<Order>>,
    completions: Receiver<()>,
    writer: Option<JoinHandle<Result<()>>>,
}

impl Recorder {
    /// Hands over a step to be written, unless it just was. An error may be that of an earlier one.
    pub fn record(&mut self, snapshot: Snapshot) -> Result<()> {
        self.send(Order::Add(snapshot))
    }

    /// Waits until all steps are written, the player has its plots, and the report is beside them.
    ///
    /// More steps may follow.
    pub fn flush(&mut self, report: Report) -> Result<()> {
        self.send(Order::Complete(report))?;
        self.completions.recv().map_err(|_| self.failure())
    }

    fn send(&mut self, order: Order) -> Result<()> {
        let is_sent = self.orders.as_ref().is_some_and(|orders| orders.send(order).is_ok());
        if is_sent { Ok(()) } else { Err(self.failure()) }
    }

    /// Why the writer has stopped.
    fn failure(&mut self) -> Error {
        self.stop().unwrap_or_else(|| {
            Error::new(ErrorKind::Output, Diagnostic::new("the results can no longer be written"))
        })
    }

    fn stop(&mut self) -> Option<Error> {
        self.orders = None;
        self.writer.take()?.join().ok()?.err()
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        self.stop();
    }
}
