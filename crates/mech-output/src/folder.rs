//! The files of one run, and how they carry on from an earlier one.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use mech_core::results::{Report, Snapshot};
use mech_core::{Error, Result};

use crate::cells::{Cells, Tensors};
use crate::history::{Columns, History};
use crate::player::{self, Page};
use crate::vtk::Collection;
use crate::{Recording, file, report_json};

const REPORT: &str = "report.json";

pub(crate) struct Folder {
    path: PathBuf,
    history: History,
    collection: Collection,
    page: Page,
    /// The number of points of each shape, which no snapshot may change.
    sizes: Vec<usize>,
    last_written: Option<u64>,
    latest: Snapshot,
    /// The stress and strain in each of its shapes.
    tensors: Vec<Tensors>,
}

impl Folder {
    /// Starts the files with `first`, after what the same run wrote before that step.
    pub(crate) fn open(recording: &Recording, first: Snapshot) -> Result<Self> {
        let path = &recording.folder;
        fs::create_dir_all(path).map_err(file::unwritable(path))?;
        claim_files(path)?;
        let columns = Columns::new(&first);
        let is_continued = first.steps > 0 && Page::leads_to(path, recording, &first);
        if is_continued {
            History::check_columns(&path.join(History::NAME), &columns)?;
        }
        let keep = |step| is_continued && step < first.steps;
        let cells: Vec<_> = first.shapes.iter().map(Cells::of).collect();
        let mut this = Self {
            path: path.clone(),
            history: History::open(path.join(History::NAME), columns, &keep)?,
            collection: Collection::open(path, &first, &cells, &keep)?,
            page: Page::open(recording, &first, &cells, &keep)?,
            sizes: sizes(&first).collect(),
            last_written: None,
            latest: Snapshot::default(),
            tensors: cells.iter().map(|_| Tensors::default()).collect(),
        };
        // It tells of the run that was here before.
        let _ = fs::remove_file(path.join(REPORT));
        // An unbroken run would not have saved a step that only ended the earlier one.
        if !is_continued || first.steps.is_multiple_of(recording.every) {
            this.add(first)?;
        } else {
            this.hold(first);
        }
        Ok(this)
    }

    pub(crate) fn add(&mut self, snapshot: Snapshot) -> Result<()> {
        if !sizes(&snapshot).eq(self.sizes.iter().copied()) {
            return Err(Error::input(
                "the number of points has changed since the first saved step",
            )
            .help("write the changed scene to a folder of its own"));
        }
        if self.last_written.replace(snapshot.steps) == Some(snapshot.steps) {
            return Ok(());
        }
        self.hold(snapshot);
        self.collection.add(&self.latest, &self.tensors)?;
        self.history.add(&self.latest)?;
        self.page.add(&self.latest, &self.tensors)
    }

    fn hold(&mut self, snapshot: Snapshot) {
        self.tensors.iter_mut().zip(&snapshot.shapes).for_each(|(it, shape)| it.update(shape));
        self.latest = snapshot;
    }

    /// Brings the page's plots and last frame up to date, and writes the report.
    pub(crate) fn complete(&mut self, report: &Report) -> Result<()> {
        self.page.complete(&self.latest, &self.tensors, &self.history)?;
        file::replace(&self.path.join(REPORT), |out| writeln!(out, "{}", report_json(report)))
    }
}

fn sizes(snapshot: &Snapshot) -> impl Iterator<Item = usize> {
    snapshot.shapes.iter().map(|shape| shape.points.len())
}

fn claim_files(folder: &Path) -> Result<()> {
    file::claim(&folder.join(player::NAME), Page::is_ours)?;
    file::claim(&folder.join(History::NAME), History::is_ours)?;
    file::claim(&folder.join(Collection::NAME), Collection::is_ours)?;
    file::claim(&folder.join(REPORT), |start| {
        start.starts_with(b"{\"time\":") && file::contains(start, ",\"seconds\":{\"load\":")
    })
}
