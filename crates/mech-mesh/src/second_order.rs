//! Keeping the further points of second-order cells true as a mesh is read, copied and split.

use std::collections::HashSet;

use mech_core::{Context, Error, Handle, Kind, Mesh, Parameters, Result, SecondOrder};

use crate::cells::{TETRAHEDRON_EDGES, TRIANGLE_EDGES, drop_repeats, first_equal, parts, sorted};

/// The points that second-order cells have besides their corners.
#[derive(Clone, Debug, Parameters)]
pub(crate) struct SecondOrderLists {
    /// For a second-order mesh, the two ends of each edge and then its middle. It comes along with linked cells.
    edge_middles: Vec<[u32; 3]>,
    /// For a second-order mesh, the four corners of each quad and then its centre.
    face_centres: Vec<[u32; 5]>,
    /// For a second-order mesh, the eight corners of each hexahedron and then its centre.
    cell_centres: Vec<[u32; 9]>,
}

impl SecondOrderLists {
    /// The lists that the scene gives, or else those of the mesh that the cells are linked to.
    pub(crate) fn resolve(&self, context: &mut Context) -> Result<SecondOrder> {
        let mut lists = SecondOrder::default();
        if !context.is_set("edgeMiddles") {
            lists = of_linked_cells(context)?;
        }
        lists.edges.extend(&self.edge_middles);
        lists.faces.extend(&self.face_centres);
        lists.cells.extend(&self.cell_centres);
        Ok(lists)
    }
}

/// Follows the links of this component's cells back to a mesh, through any regions on the way.
pub(crate) fn of_linked_cells(context: &mut Context) -> Result<SecondOrder> {
    let mut visited = vec![context.this()];
    let mut next = source_of_cells(context, context.this());
    while let Some(source) = next.filter(|source| !visited.contains(source)) {
        if let Some(mesh) = context.get::<Mesh>(source)? {
            return Ok(mesh.second_order.clone());
        }
        visited.push(source);
        next =
            source_of_cells(context, source).or_else(|| context.find_near(source, Kind::Topology));
    }
    Ok(SecondOrder::default())
}

fn source_of_cells(context: &Context, component: Handle) -> Option<Handle> {
    ["tetrahedra", "tetras", "hexahedra", "hexas", "triangles", "quads", "edges", "lines", "src"]
        .iter()
        .find_map(|attribute| context.linked_source(component, attribute))
}

/// Lists each point once, though several cells share it. Two points in one role are an error.
pub(crate) fn count_once(lists: &mut SecondOrder) -> Result<()> {
    count_entries_once(&mut lists.edges, "edgeMiddles")?;
    count_entries_once(&mut lists.faces, "faceCentres")?;
    count_entries_once(&mut lists.cells, "cellCentres")
}

fn count_entries_once<const N: usize>(entries: &mut Vec<[u32; N]>, name: &str) -> Result<()> {
    let corners_then = |mut entry: [u32; N], last: u32| {
        entry[..N - 1].sort_unstable();
        entry[N - 1] = last;
        entry
    };
    drop_repeats(entries, 0, |entry| corners_then(entry, entry[N - 1]));
    let corners: Vec<_> = entries.iter().map(|&entry| corners_then(entry, 0)).collect();
    let mut firsts = first_equal(&corners).into_iter().map(|first| first as usize).enumerate();
    let Some((i, first)) = firsts.find(|(i, first)| i != first) else { return Ok(()) };
    let (one, other) = (entries[first][N - 1], entries[i][N - 1]);
    let message = format!(
        "points {one} and {other} are both the middle of points {:?}",
        &corners[i][..N - 1]
    );
    Err(Error::input(message).attribute(name).help("merge the mesh's duplicate points"))
}

/// Where quads or hexahedra have been split, makes their centres the middles of the new diagonals.
pub(crate) fn add_diagonals(mesh: &mut Mesh) {
    let lists = &mut mesh.second_order;
    if lists.faces.is_empty() {
        return;
    }
    let new_edges = parts(&mesh.triangles, &TRIANGLE_EDGES);
    let new_edges = new_edges.chain(parts(&mesh.tetrahedra, &TETRAHEDRON_EDGES));
    let mut lacking: HashSet<_> = new_edges.map(sorted).collect();
    for &[a, b, _] in &lists.edges {
        lacking.remove(&sorted([a, b]));
    }
    // Faces come first, so what is then left between a hexahedron's corners runs through its centre.
    let faces = lists.faces.iter().map(|face| (&face[..4], face[4]));
    for (corners, centre) in faces.chain(lists.cells.iter().map(|cell| (&cell[..8], cell[8]))) {
        for (i, &a) in corners.iter().enumerate() {
            let diagonals = corners[..i].iter().filter(|&&b| lacking.remove(&sorted([a, b])));
            lists.edges.extend(diagonals.map(|&b| [a, b, centre]));
        }
    }
}
