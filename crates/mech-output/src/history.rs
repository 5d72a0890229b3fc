//! `history.csv`: a row for each saved step.

use std::collections::HashSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use mech_core::results::Snapshot;
use mech_core::{Error, Result};

use crate::file::{self, Growing};
use crate::report::{counts, energies};

/// The columns that belong together, such as the components of one sensor.
pub(crate) struct Group {
    pub(crate) title: String,
    pub(crate) labels: Vec<String>,
}

/// What the columns are: the time, each sensor, the energies, the step's number and the counters.
pub(crate) struct Columns {
    pub(crate) sensors: Vec<Group>,
    pub(crate) energies: Vec<&'static str>,
    header: String,
}

impl Columns {
    pub(crate) fn new(snapshot: &Snapshot) -> Self {
        let sensor = |(name, value): &(String, Vec<f64>)| {
            let label = |index: usize| match value.len() {
                1 => String::new(),
                2 | 3 => ["x", "y", "z"][index].into(),
                _ => index.to_string(),
            };
            Group { title: name.clone(), labels: (0..value.len()).map(label).collect() }
        };
        let sensors: Vec<_> = snapshot.sensors.iter().map(sensor).collect();
        let energies: Vec<_> = energies(&snapshot.energy).map(|(name, _)| name).collect();
        let last = [&energies[..], &counts(&snapshot.work).map(|(name, _)| name)].concat();

        let mut taken: HashSet<_> = last.iter().chain(&["time"]).map(|it| it.to_string()).collect();
        let mut header = String::from("time,");
        for Group { title, labels } in &sensors {
            for label in labels {
                let mut name =
                    if label.is_empty() { title.clone() } else { format!("{title}.{label}") };
                while !taken.insert(name.clone()) {
                    name.insert_str(0, "sensor.");
                }
                header += &(text_cell(&name) + ",");
            }
        }
        Self { sensors, energies, header: header + &last.join(",") + "\n" }
    }

    /// The number of columns that the sensors take.
    pub(crate) fn sensor_width(&self) -> usize {
        self.sensors.iter().map(|group| group.labels.len()).sum()
    }
}

/// A name as a cell on one line, which no spreadsheet takes for a formula.
pub(crate) fn text_cell(name: &str) -> String {
    let mut cell = name.replace(char::is_control, " ");
    if cell.trim_start().starts_with(['=', '+', '-', '@']) {
        cell.insert(0, '\'');
    }
    if cell.contains([',', ';', '"']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}

pub(crate) struct History {
    file: Growing,
    pub(crate) columns: Columns,
    pub(crate) rows: usize,
}

impl History {
    pub(crate) const NAME: &str = "history.csv";

    pub(crate) fn is_ours(start: &[u8]) -> bool {
        start.starts_with(b"time,") && file::contains(start, ",linear_iterations,factorizations\n")
    }

    /// Refuses to go on with a file that has other columns.
    pub(crate) fn check_columns(path: &Path, columns: &Columns) -> Result<()> {
        if file::lines(path).next().is_none_or(|header| header == columns.header) {
            return Ok(());
        }
        let message = format!("cannot continue {}, which has other columns", path.display());
        Err(Error::input(message).help("use --energy as before, or choose another folder"))
    }

    /// Starts the file with those of its rows whose step passes `keep`.
    pub(crate) fn open(
        path: PathBuf,
        columns: Columns,
        keep: &dyn Fn(u64) -> bool,
    ) -> Result<Self> {
        let step_column = 1 + columns.sensor_width() + columns.energies.len();
        let step_of = |row: &str| row.split(',').nth(step_column)?.parse().ok();
        let mut rows = 0;
        let kept = file::lines(&path).skip(1).take_while(|row| step_of(row).is_some_and(keep));
        let records = [columns.header.clone()].into_iter().chain(kept.inspect(|_| rows += 1));
        let file = Growing::new(path, records, "")?;
        Ok(Self { file, columns, rows })
    }

    pub(crate) fn add(&mut self, snapshot: &Snapshot) -> Result<()> {
        let mut row = format!("{:?}", snapshot.time);
        for (group, (_, value)) in self.columns.sensors.iter().zip(&snapshot.sensors) {
            for index in 0..group.labels.len() {
                let _ = write!(row, ",{:?}", value.get(index).unwrap_or(&f64::NAN));
            }
        }
        for (_, energy) in energies(&snapshot.energy) {
            let _ = write!(row, ",{energy:?}");
        }
        // The stacks count the parts of a step, and this column is to tell which step a row is.
        let mut work = snapshot.work.clone();
        work.steps = snapshot.steps;
        for (_, count) in counts(&work) {
            let _ = write!(row, ",{count}");
        }
        self.file.append(&(row + "\n"))?;
        self.rows += 1;
        Ok(())
    }

    /// The rows, read back one at a time.
    pub(crate) fn read(&self) -> impl Iterator<Item = Vec<f64>> + use<> {
        let number = |cell: &str| cell.trim_end().parse().unwrap_or(f64::NAN);
        file::lines(self.file.path()).skip(1).map(move |row| row.split(',').map(number).collect())
    }
}
