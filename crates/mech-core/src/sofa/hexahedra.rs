//! How SOFA cuts a hexahedron into tetrahedra.

use crate::Mesh;

/// The corners of the six tetrahedra.
pub const SIXTHS: [[usize; 4]; 6] =
    [[0, 5, 1, 6], [0, 1, 3, 6], [1, 3, 6, 2], [6, 3, 0, 7], [6, 7, 0, 5], [7, 5, 4, 0]];

/// The [`SIXTHS`] of each hexahedron, each with whether its handedness is reversed.
///
/// With `alternate`, neighbours in a grid are mirror images, so that their faces match.
pub fn split_hexahedra(mesh: &Mesh, alternate: bool) -> impl Iterator<Item = ([u32; 4], bool)> {
    let [nx, ny, _] = mesh.grid.map_or([2, 1, 0], |grid| grid.counts.map(|n| n.max(2) - 1));
    mesh.hexahedra.iter().enumerate().flat_map(move |(number, corners)| {
        let place = [number % nx + 1, number / nx % ny, number / (nx * ny)];
        let [x, y, z] = place.map(|at| usize::from(alternate && at % 2 == 1));
        // A mirror along x, y or z flips these bits of a corner's number.
        let flips = x ^ (3 * y) ^ (4 * z);
        SIXTHS.map(|sixth| (sixth.map(|corner| corners[corner ^ flips]), x ^ y ^ z == 1))
    })
}
