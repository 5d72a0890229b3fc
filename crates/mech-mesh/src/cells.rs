//! The edges and faces of cells, in the order in which SOFA numbers them.

use mech_core::{Error, Mesh, Result, Vec3};

pub(crate) const TRIANGLE_EDGES: [[usize; 2]; 3] = [[1, 2], [2, 0], [0, 1]];
pub(crate) const QUAD_EDGES: [[usize; 2]; 4] = [[1, 2], [2, 3], [3, 0], [0, 1]];
pub(crate) const TETRAHEDRON_EDGES: [[usize; 2]; 6] =
    [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];
#[rustfmt::skip]
const HEXAHEDRON_EDGES: [[usize; 2]; 12] = [
    [0, 1], [0, 3], [0, 4], [1, 2], [1, 5], [2, 3], [2, 6], [3, 7], [4, 5], [4, 7], [5, 6], [6, 7],
];
/// The halves of a quad, split from its first corner.
pub(crate) const QUAD_HALVES: [[usize; 3]; 2] = [[0, 1, 2], [0, 2, 3]];
/// Faces that look out of a right-handed cell.
const TETRAHEDRON_FACES: [[usize; 3]; 4] = [[1, 2, 3], [0, 3, 2], [1, 3, 0], [0, 2, 1]];
pub(crate) const HEXAHEDRON_FACES: [[usize; 4]; 6] =
    [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]];

/// The parts that `pattern` picks from each cell, repeats included.
pub(crate) fn parts<const N: usize, const M: usize>(
    cells: &[[u32; N]],
    pattern: &[[usize; M]],
) -> impl Iterator<Item = [u32; M]> {
    cells.iter().flat_map(move |cell| pattern.iter().map(|part| part.map(|corner| cell[corner])))
}

pub(crate) fn sorted<const N: usize>(mut cell: [u32; N]) -> [u32; N] {
    cell.sort_unstable();
    cell
}

/// The same ring, started at its lowest index.
fn lowest_first<const N: usize>(mut ring: [u32; N]) -> [u32; N] {
    let lowest = (0..N).min_by_key(|&i| ring[i]).unwrap_or(0);
    ring.rotate_left(lowest);
    ring
}

/// The faces of each tetrahedron, looking outwards whatever its handedness if the points are known.
pub(crate) fn tetrahedron_faces(
    mesh: &Mesh,
    pattern: [[usize; 3]; 4],
) -> impl Iterator<Item = [u32; 3]> {
    mesh.tetrahedra.iter().flat_map(move |cell| {
        let is_left_handed = !mesh.points.is_empty() && {
            let [a, b, c, d] = cell.map(|corner| mesh.points[corner as usize]);
            (b - a).cross(&(c - a)).dot(&(d - a)) < 0.0
        };
        pattern.map(|[a, b, c]| if is_left_handed { [a, c, b] } else { [a, b, c] }.map(|i| cell[i]))
    })
}

/// For each key, the index of the first one that equals it.
///
/// Keys are dealt into buckets by their first entry, so the time is linear for any real mesh.
pub(crate) fn first_equal<const N: usize>(keys: &[[u32; N]]) -> Vec<u32> {
    let buckets = keys.len() / 8 + 1;
    let span = keys.iter().map(|key| u64::from(key[0])).max().unwrap_or(0) + 1;
    let scale = ((buckets as u64) << 32) / span;
    let bucket = |key: &[u32; N]| ((u64::from(key[0]) * scale) >> 32) as usize;
    let mut ends = vec![0; buckets + 1];
    keys.iter().for_each(|key| ends[bucket(key) + 1] += 1);
    (1..=buckets).for_each(|i| ends[i] += ends[i - 1]);
    let mut dealt = vec![([0; N], 0); keys.len()];
    for (i, key) in keys.iter().enumerate() {
        dealt[ends[bucket(key)]] = (*key, i as u32);
        ends[bucket(key)] += 1;
    }
    let (mut first, mut start) = (vec![0; keys.len()], 0);
    for &end in &ends[..buckets] {
        dealt[start..end].sort_unstable();
        for equal in dealt[start..end].chunk_by(|a, b| a.0 == b.0) {
            equal.iter().for_each(|&(_, i)| first[i as usize] = equal[0].1);
        }
        start = end;
    }
    first
}

/// Drops each cell past the first `kept` whose key an earlier cell has.
pub(crate) fn drop_repeats<const N: usize>(
    cells: &mut Vec<[u32; N]>,
    kept: usize,
    key: impl Fn([u32; N]) -> [u32; N],
) {
    let first = first_equal(&cells.iter().copied().map(key).collect::<Vec<_>>());
    let mut is_kept = first.iter().enumerate().map(|(i, &first)| i < kept || first as usize == i);
    cells.retain(|_| is_kept.next() == Some(true));
    cells.shrink_to_fit();
}

/// Appends the candidates whose corners no cell has yet.
pub(crate) fn add_missing<const N: usize>(
    cells: &mut Vec<[u32; N]>,
    candidates: impl Iterator<Item = [u32; N]>,
) {
    let kept = cells.len();
    cells.extend(candidates);
    if cells.len() > kept {
        drop_repeats(cells, kept, sorted);
    }
}

/// The most bytes that it takes to list the faces and edges of these cells, or else of a sheet.
/// Measured as the address space that it takes on a grid of 40 x 40 x 40 points, and on its tetrahedra.
pub(crate) fn bytes_to_derive(hexahedra: usize, tetrahedra: usize, points: usize) -> f64 {
    (1100.0 * hexahedra as f64 + 260.0 * tetrahedra as f64).max(250.0 * points as f64)
}

/// Refuses a mesh whose faces and edges do not fit in memory.
pub(crate) fn require_memory(mesh: &Mesh) -> Result<()> {
    let points = mesh.points.len();
    let bytes = bytes_to_derive(mesh.hexahedra.len(), mesh.tetrahedra.len(), points);
    mech_core::memory::require(bytes, || format!("a mesh of {points} points"))
}

/// Counts a cell that is listed twice once. The two sides of a face stay two faces.
pub(crate) fn count_once(mesh: &mut Mesh) {
    drop_repeats(&mut mesh.edges, 0, sorted);
    drop_repeats(&mut mesh.triangles, 0, lowest_first);
    drop_repeats(&mut mesh.quads, 0, lowest_first);
    drop_repeats(&mut mesh.tetrahedra, 0, sorted);
    drop_repeats(&mut mesh.hexahedra, 0, sorted);
}

/// The faces that occur once in `faces`, ordered and turned as in `listed` where it has them.
pub(crate) fn boundary<const N: usize>(
    listed: &[[u32; N]],
    faces: impl Iterator<Item = [u32; N]>,
) -> Vec<[u32; N]> {
    let all: Vec<_> = listed.iter().copied().chain(faces).collect();
    let first = first_equal(&all.iter().copied().map(sorted).collect::<Vec<_>>());
    let mut uses = vec![0_u32; all.len()];
    first[listed.len()..].iter().for_each(|&face| uses[face as usize] += 1);
    all.into_iter().zip(uses).filter(|&(_, uses)| uses == 1).map(|(face, _)| face).collect()
}

pub(crate) fn boundary_triangles(mesh: &Mesh) -> Vec<[u32; 3]> {
    boundary(&mesh.triangles, tetrahedron_faces(mesh, TETRAHEDRON_FACES))
}

pub(crate) fn boundary_quads(mesh: &Mesh) -> Vec<[u32; 4]> {
    boundary(&mesh.quads, parts(&mesh.hexahedra, &HEXAHEDRON_FACES))
}

pub(crate) fn has_volume(mesh: &Mesh) -> bool {
    !mesh.tetrahedra.is_empty() || !mesh.hexahedra.is_empty()
}

/// Fills each empty list from the cells above it. A container also completes its edges.
pub(crate) fn derive(mesh: &mut Mesh) {
    if mesh.edges.is_empty() || mesh.quirks.is_in_container {
        if has_volume(mesh) {
            let of_tetrahedra = parts(&mesh.tetrahedra, &TETRAHEDRON_EDGES);
            let edges = of_tetrahedra.chain(parts(&mesh.hexahedra, &HEXAHEDRON_EDGES));
            add_missing(&mut mesh.edges, edges.map(sorted));
        } else {
            let of_quads = parts(&mesh.quads, &QUAD_EDGES).map(sorted);
            add_missing(&mut mesh.edges, parts(&mesh.triangles, &TRIANGLE_EDGES).chain(of_quads));
        }
    }
    if mesh.triangles.is_empty() {
        let mut triangles = Vec::new();
        add_missing(&mut triangles, tetrahedron_faces(mesh, TETRAHEDRON_FACES).map(lowest_first));
        mesh.triangles = triangles;
    }
    if mesh.quads.is_empty() {
        add_missing(&mut mesh.quads, parts(&mesh.hexahedra, &HEXAHEDRON_FACES).map(lowest_first));
    }
}

/// Each list of cells by its name, with its number of corners and its indices end to end.
pub(crate) fn lists(mesh: &Mesh) -> [(&'static str, usize, &[u32]); 5] {
    [
        ("edges", 2, mesh.edges.as_flattened()),
        ("triangles", 3, mesh.triangles.as_flattened()),
        ("quads", 4, mesh.quads.as_flattened()),
        ("tetrahedra", 4, mesh.tetrahedra.as_flattened()),
        ("hexahedra", 8, mesh.hexahedra.as_flattened()),
    ]
}

/// Every index of every cell, second-order points included.
pub(crate) fn corners_mut(mesh: &mut Mesh) -> impl Iterator<Item = &mut u32> {
    let lists = [
        mesh.edges.as_flattened_mut(),
        mesh.triangles.as_flattened_mut(),
        mesh.quads.as_flattened_mut(),
        mesh.tetrahedra.as_flattened_mut(),
        mesh.hexahedra.as_flattened_mut(),
        mesh.second_order.edges.as_flattened_mut(),
        mesh.second_order.faces.as_flattened_mut(),
        mesh.second_order.cells.as_flattened_mut(),
    ];
    lists.into_iter().flatten()
}

/// The lowest and the highest corner of the box around some points.
pub(crate) fn extent(points: &[Vec3]) -> Option<(Vec3, Vec3)> {
    let first = *points.first()?;
    Some(points.iter().fold((first, first), |(low, high), point| (low.inf(point), high.sup(point))))
}

/// Drops the points that are not kept, which no cell may name, and renumbers the rest.
pub(crate) fn retain_points(mesh: &mut Mesh, is_kept: &[bool]) {
    let count_before = |count: &mut u32, &is_kept: &bool| {
        Some(std::mem::replace(count, *count + u32::from(is_kept)))
    };
    let renumbered: Vec<u32> = is_kept.iter().scan(0, count_before).collect();
    corners_mut(mesh).for_each(|corner| *corner = renumbered[*corner as usize]);
    let mut is_kept = is_kept.iter();
    mesh.points.retain(|_| is_kept.next() == Some(&true));
}

/// Refuses a cell with a point past the last of `count` points.
pub(crate) fn check_corners(mesh: &Mesh, count: usize) -> Result<()> {
    let further = [
        ("edgeMiddles", 3, mesh.second_order.edges.as_flattened()),
        ("faceCentres", 5, mesh.second_order.faces.as_flattened()),
        ("cellCentres", 9, mesh.second_order.cells.as_flattened()),
    ];
    for (name, width, corners) in lists(mesh).into_iter().chain(further) {
        if let Some(i) = corners.iter().position(|&corner| corner as usize >= count) {
            let (cell, point) = (i / width, corners[i]);
            let message = format!("cell {cell} names point {point}, but there are {count} points");
            return Err(Error::input(message).attribute(name).help("points are numbered from 0"));
        }
    }
    Ok(())
}
