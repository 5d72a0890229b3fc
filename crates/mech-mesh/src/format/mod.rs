//! Mesh files: bytes to a [`Mesh`].

mod cell_type;
pub(crate) mod gmsh;
pub(crate) mod obj;
pub(crate) mod off;
mod reader;
pub(crate) mod sph;
pub(crate) mod stl;
pub(crate) mod vtk;

use mech_core::{Error, File, Location, Mesh, Result, Source};

use crate::{cells, polygon, second_order};

/// Every format that [`read_mesh`] knows.
static MESH_FORMATS: [&MeshFormat; 6] =
    [&gmsh::GMSH, &obj::OBJ, &off::OFF, &sph::SPH, &stl::STL, &vtk::VTK];

/// A kind of mesh file.
#[derive(Debug)]
pub(crate) struct MeshFormat {
    extensions: &'static [&'static str],
    parse: fn(&File) -> Result<Mesh>,
}

impl MeshFormat {
    /// The format of files with these extensions, given in lower case and without the dot.
    pub(crate) const fn new(
        extensions: &'static [&'static str],
        parse: fn(&File) -> Result<Mesh>,
    ) -> Self {
        Self { extensions, parse }
    }

    /// Reads a file in this format, whatever its name. A cell that is listed twice counts once.
    pub(crate) fn read(&self, file: &File) -> Result<Mesh> {
        tidy(file, (self.parse)(file)?)
    }
}

/// Reads a mesh in the format that its extension names, in any letter case.
pub fn read_mesh(file: &File) -> Result<Mesh> {
    let extension = file.path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match MESH_FORMATS.iter().find(|it| it.extensions.contains(&extension.as_str())) {
        Some(format) => format.read(file),
        None => {
            let mut known: Vec<_> =
                MESH_FORMATS.iter().flat_map(|it| it.extensions).copied().collect();
            known.sort_unstable();
            Err(error(file, "the extension names no mesh format")
                .help(format!("convert it to one of {}", known.join(", "))))
        }
    }
}

/// What every parser's result goes through.
pub(crate) fn tidy(file: &File, mut mesh: Mesh) -> Result<Mesh> {
    if mesh.points.is_empty() {
        return Err(
            error(file, "the file holds no points").help("check its format, and save it again")
        );
    }
    cells::check_corners(&mesh, mesh.points.len())
        .and_then(|()| second_order::count_once(&mut mesh.second_order))
        .map_err(|cause| error(file, cause.diagnostics()[0].message.clone()))?;
    cells::count_once(&mut mesh);
    polygon::restart_concave_quads(&mut mesh);
    Ok(mesh)
}

/// An error in the file as a whole.
fn error(file: &File, message: impl Into<String>) -> Error {
    Error::input(message).at(Location::new(&Source::new(&file.path, ""), 0))
}

/// Adds a face as a quad if it is one, and otherwise as triangles.
fn add_polygon(mesh: &mut Mesh, corners: &[u32]) {
    match *corners {
        [a, b, c, d] => mesh.quads.push([a, b, c, d]),
        _ => polygon::triangulate(&mesh.points, corners, &mut mesh.triangles),
    }
}

/// The remedy for an element type that mech lacks.
const KNOWN_CELLS_ONLY: &str =
    "mesh with lines, triangles, quadrangles, tetrahedra and hexahedra of first or second order";
