//! The system matrices as Matrix Market files.

use std::fs;
use std::path::Path;

use mech_core::Result;
use mech_core::results::Matrices;
use sprs::TriMat;

use crate::{file, history};

const FREEDOMS: &str = "dofs.csv";
const HEADER: &str = "row,state,point,motion,x,y,z\n";

/// Writes `mass.mtx`, `damping.mtx` and `stiffness.mtx`, and `dofs.csv` with what each row is.
pub fn write_matrices(folder: impl AsRef<Path>, matrices: &Matrices) -> Result<()> {
    let folder = folder.as_ref();
    let files = [
        (folder.join("mass.mtx"), &matrices.mass),
        (folder.join("damping.mtx"), &matrices.damping),
        (folder.join("stiffness.mtx"), &matrices.stiffness),
    ];
    fs::create_dir_all(folder).map_err(file::unwritable(folder)).map_err(file::refusal)?;
    file::claim(&folder.join(FREEDOMS), |start| start.starts_with(HEADER.as_bytes()))?;
    for (path, _) in &files {
        file::claim(path, |start| file::contains(start, "% written by sprs"))?;
    }
    write_freedoms(&folder.join(FREEDOMS), matrices).map_err(file::refusal)?;
    let size = matrices.freedoms.len();
    files.iter().try_for_each(|(path, entries)| {
        let mut matrix = TriMat::with_capacity((size, size), entries.len());
        entries.iter().for_each(|&(row, column, value)| matrix.add_triplet(row, column, value));
        file::replace(path, |out| sprs::io::write_matrix_market_to_bufwrite(out, &matrix))
    })
}

fn write_freedoms(path: &Path, matrices: &Matrices) -> Result<()> {
    let rows = matrices.freedoms.iter().enumerate().map(|(row, freedom)| {
        let (state, point) = (history::text_cell(&freedom.state), freedom.point);
        let motion = if freedom.is_rotation { "rotation" } else { "translation" };
        let [x, y, z] = freedom.direction.into();
        format!("{row},{state},{point},{motion},{x},{y},{z}\n")
    });
    file::Growing::new(path.into(), [HEADER.into()].into_iter().chain(rows), "").map(drop)
}
