//! `scene.pvd`, and a `.vtu` file for each state at each saved step.

mod grid;

use std::fmt::Write as _;
use std::fs;
use std::io::Write as _;
use std::path::{Path, PathBuf};

use mech_core::Result;
use mech_core::results::{Modes, Snapshot};

use crate::cells::{Cells, Tensors};
use crate::file::{self, Growing};
use grid::{Grid, SIGNATURE, Topology};

/// The folder of the `.vtu` files, beside `scene.pvd`.
const FOLDER: &str = "vtu";
const HEAD: &str = "<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n";
const TAIL: &str = "</Collection>\n</VTKFile>\n";

/// What the files of one state have in common.
struct StateFiles {
    /// Which shape of a snapshot it is.
    shape: usize,
    /// The start of its files' names.
    stem: String,
    topology: Topology,
}

pub(crate) struct Collection {
    folder: PathBuf,
    index: Growing,
    parts: Vec<StateFiles>,
    grid: Grid,
}

impl Collection {
    pub(crate) const NAME: &str = "scene.pvd";

    pub(crate) fn is_ours(start: &[u8]) -> bool {
        start.starts_with(SIGNATURE.as_bytes())
    }

    /// Starts with those of the folder's steps that pass `keep`, and removes the others' files.
    pub(crate) fn open(
        folder: &Path,
        first: &Snapshot,
        cells: &[Cells],
        keep: &dyn Fn(u64) -> bool,
    ) -> Result<Self> {
        let (path, folder) = (folder.join(Self::NAME), folder.join(FOLDER));
        fs::create_dir_all(&folder).map_err(file::unwritable(&folder))?;
        let kept = file::lines(&path).filter(|entry| {
            let Some((name, step)) = listed_file(entry) else { return false };
            if !keep(step) && file::claim(&folder.join(name), Self::is_ours).is_ok() {
                let _ = fs::remove_file(folder.join(name));
            }
            keep(step)
        });
        let index = Growing::new(path, [[SIGNATURE, HEAD].concat()].into_iter().chain(kept), TAIL)?;
        Ok(Self { folder, index, parts: state_files(first, cells), grid: Grid::default() })
    }

    /// Lists a step only once all its files are whole.
    pub(crate) fn add(&mut self, snapshot: &Snapshot, tensors: &[Tensors]) -> Result<()> {
        let mut entries = String::new();
        for (number, part) in self.parts.iter().enumerate() {
            let shape = &snapshot.shapes[part.shape];
            let name = format!("{}-{:06}.vtu", part.stem, snapshot.steps);
            let pieces = self.grid.encode(shape, &part.topology, &tensors[part.shape]);
            write(&self.folder.join(&name), pieces)?;
            let _ = writeln!(
                entries,
                "<DataSet timestep=\"{:?}\" part=\"{number}\" name=\"{}\" file=\"{FOLDER}/{name}\"/>",
                snapshot.time,
                file::escape(&shape.path),
            );
        }
        self.index.append(&entries)
    }
}

/// Writes `modes.pvd`, and for each state one file with its motion in every mode.
pub(crate) fn write_modes(
    folder: &Path,
    rest: &Snapshot,
    cells: &[Cells],
    modes: &Modes,
) -> Result<()> {
    let (index, folder) = (folder.join("modes.pvd"), folder.join(FOLDER));
    file::claim(&index, Collection::is_ours)?;
    fs::create_dir_all(&folder).map_err(file::unwritable(&folder))?;
    let (mut grid, mut entries) = (Grid::default(), [SIGNATURE, HEAD].concat());
    for (number, part) in state_files(rest, cells).iter().enumerate() {
        let shape = &rest.shapes[part.shape];
        let state = rest.shapes[..part.shape].iter().filter(|it| !it.is_visual).count();
        let read = |mode: &Vec<Vec<f64>>| shape.points.template.read_vectors(&mode[state]);
        let motions = modes.shapes.iter().map(read).collect::<Result<Vec<_>>>()?;
        let name = format!("{}-modes.vtu", part.stem);
        write(
            &folder.join(&name),
            grid.encode_modes(shape, &part.topology, &modes.frequencies, &motions),
        )?;
        let path = file::escape(&shape.path);
        let _ = writeln!(
            entries,
            "<DataSet part=\"{number}\" name=\"{path}\" file=\"{FOLDER}/{name}\"/>"
        );
    }
    write(&index, [entries.as_bytes(), TAIL.as_bytes()])
}

fn state_files(snapshot: &Snapshot, cells: &[Cells]) -> Vec<StateFiles> {
    let shapes = snapshot.shapes.iter().enumerate();
    let states = shapes.filter(|(_, shape)| !shape.is_visual && !shape.points.is_empty());
    let files = states.enumerate().map(|(number, (shape, state))| StateFiles {
        shape,
        stem: format!("{number}-{}", plain_name(&state.path)),
        topology: Topology::new(&cells[shape]),
    });
    files.collect()
}

fn write(path: &Path, pieces: [&[u8]; 2]) -> Result<()> {
    file::claim(path, Collection::is_ours)?;
    file::replace(path, |out| pieces.iter().try_for_each(|bytes| out.write_all(bytes)))
}

/// The file that a line of the index lists, and its step, if mech could have given it that name.
fn listed_file(entry: &str) -> Option<(&str, u64)> {
    let name = file::quoted_after(entry, " file=\"")?.strip_prefix(FOLDER)?.strip_prefix('/')?;
    let (stem, step) = name.strip_suffix(".vtu")?.rsplit_once('-')?;
    stem.chars().all(is_plain).then_some((name, step.parse().ok()?))
}

fn is_plain(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || matches!(letter, '-' | '_')
}

/// As much of a component's path as is safe in a file name on any system.
fn plain_name(path: &str) -> String {
    let letters = path.trim_start_matches('/').chars().take(60);
    letters.map(|letter| if is_plain(letter) { letter } else { '_' }).collect()
}
