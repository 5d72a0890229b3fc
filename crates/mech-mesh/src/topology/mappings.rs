//! Topological mappings: each fills a container with cells made from those of another topology.

use mech_core::{Build, Component, Context, Diagnostic, Error, Kind, Link, Mesh, Result};

use crate::cells::{self, parts};
use crate::{polygon, second_order};

/// Replaces the output's cells by those that `fill` makes from the input's `needed` cells.
fn map(
    context: &mut Context,
    [input, output]: [&Link; 2],
    needed: &str,
    fill: impl FnOnce(&Mesh, &mut Mesh),
) -> Result<()> {
    let mut find = |link: &Link, attribute| {
        let missing =
            || Error::input("it names no topology").attribute(attribute).help("link to a topology");
        let found =
            context.find(link, Kind::Topology).map_err(|error| error.attribute(attribute))?;
        let topology = found.ok_or_else(missing)?;
        Ok::<_, Error>((topology, context.get::<Mesh>(topology)?.ok_or_else(missing)?))
    };
    let ((source, from), (target, old)) =
        (find(&input.or(".."), "input")?, find(output, "output")?);
    if source == target {
        return Err(Error::input("it is the input too")
            .attribute("output")
            .help("link to a container of its own"));
    }
    if cells::lists(&from).iter().any(|&(name, _, corners)| name == needed && corners.is_empty()) {
        context.warn(
            Diagnostic::new(format!("{} has no {needed}", context.path(source))).attribute("input"),
        );
    }
    let mut mesh = Mesh::default();
    mesh.quirks.is_in_container = old.quirks.is_in_container;
    mesh.points.clone_from(if old.points.is_empty() { &from.points } else { &old.points });
    fill(&from, &mut mesh);
    mesh.second_order.clone_from(&from.second_order);
    second_order::add_diagonals(&mut mesh);
    if !mesh.points.is_empty() {
        cells::check_corners(&mesh, mesh.points.len())?;
    }
    cells::require_memory(&mesh)?;
    cells::derive(&mut mesh);
    context.replace(target, mesh);
    Ok(())
}

/// The cells in a row and the rows in a layer, which alternating patterns follow.
fn cells_along(mesh: &Mesh) -> [usize; 2] {
    mesh.grid.map_or([2, 1], |grid| [grid.counts[0] - 1, grid.counts[1] - 1])
}

/// Splits each hexahedron into six tetrahedra.
#[derive(Clone, Debug, Component)]
#[component(kind = TopologyMapping)]
pub struct Hexa2TetraTopologicalMapping {
    /// The topology of hexahedra; by default the parent node's.
    input: Link,
    /// The container to fill; by default this node's.
    output: Link,
    /// Whether to mirror the split from cell to cell of a grid, so that it favours no direction.
    swapping: bool,
}

impl Build for Hexa2TetraTopologicalMapping {
    fn build(&self, context: &mut Context) -> Result<()> {
        map(context, [&self.input, &self.output], "hexahedra", |from, to| {
            let right_handed = |([a, b, c, d], is_reversed): ([u32; 4], bool)| {
                if is_reversed { [a, b, d, c] } else { [a, b, c, d] }
            };
            to.tetrahedra =
                mech_core::sofa::split_hexahedra(from, self.swapping).map(right_handed).collect();
        })
    }
}

/// Takes the quads that bound a mesh of hexahedra.
///
/// They face as in the input. A grid's quads do not all face outwards.
#[derive(Clone, Debug, Component)]
#[component(kind = TopologyMapping)]
pub struct Hexa2QuadTopologicalMapping {
    /// The topology of hexahedra; by default the parent node's.
    input: Link,
    /// The container to fill; by default this node's.
    output: Link,
    /// Whether to turn the quads over.
    flip_normals: bool,
}

impl Build for Hexa2QuadTopologicalMapping {
    fn build(&self, context: &mut Context) -> Result<()> {
        map(context, [&self.input, &self.output], "hexahedra", |from, to| {
            to.quads = cells::boundary_quads(from);
            to.quads.iter_mut().filter(|_| self.flip_normals).for_each(|quad| quad.reverse());
        })
    }
}

/// Takes the triangles that bound a mesh of tetrahedra.
#[derive(Clone, Debug, Component)]
#[component(kind = TopologyMapping, quiet = ["noNewTriangles", "modifier"])]
pub struct Tetra2TriangleTopologicalMapping {
    /// The topology of tetrahedra; by default the parent node's.
    input: Link,
    /// The container to fill; by default this node's.
    output: Link,
    /// Whether to turn the triangles over.
    flip_normals: bool,
    /// Whether to leave the container empty.
    no_initial_triangles: bool,
}

impl Build for Tetra2TriangleTopologicalMapping {
    fn build(&self, context: &mut Context) -> Result<()> {
        map(context, [&self.input, &self.output], "tetrahedra", |from, to| {
            if !self.no_initial_triangles {
                to.triangles = cells::boundary_triangles(from);
            }
            to.triangles.iter_mut().filter(|_| self.flip_normals).for_each(|face| face.swap(1, 2));
        })
    }
}

/// Splits each quad into two triangles.
#[derive(Clone, Debug, Component)]
#[component(kind = TopologyMapping)]
pub struct Quad2TriangleTopologicalMapping {
    /// The topology of quads; by default the parent node's.
    input: Link,
    /// The container to fill; by default this node's.
    output: Link,
    /// Whether the diagonals alternate from quad to quad.
    #[param(default = true)]
    swapping: bool,
}

impl Build for Quad2TriangleTopologicalMapping {
    fn build(&self, context: &mut Context) -> Result<()> {
        map(context, [&self.input, &self.output], "quads", |from, to| {
            let row = cells_along(from).into_iter().find(|&cells| cells > 0).unwrap_or(1);
            for (i, &[a, b, c, d]) in from.quads.iter().enumerate() {
                // Only one diagonal of a concave quad lies in it.
                let is_swapped = if self.swapping && (i % row + i / row) % 2 == 1 {
                    !polygon::needs_other_diagonal(&from.points, [b, c, d, a])
                } else {
                    polygon::needs_other_diagonal(&from.points, [a, b, c, d])
                };
                to.triangles.extend(if is_swapped {
                    [[a, b, d], [c, d, b]]
                } else {
                    [[b, c, a], [d, a, c]]
                });
            }
        })
    }
}

/// Takes the edges that bound a mesh of triangles.
#[derive(Clone, Debug, Component)]
#[component(kind = TopologyMapping)]
pub struct Triangle2EdgeTopologicalMapping {
    /// The topology of triangles; by default the parent node's.
    input: Link,
    /// The container to fill; by default this node's.
    output: Link,
}

impl Build for Triangle2EdgeTopologicalMapping {
    fn build(&self, context: &mut Context) -> Result<()> {
        map(context, [&self.input, &self.output], "triangles", |from, to| {
            to.edges = cells::boundary(&from.edges, parts(&from.triangles, &cells::TRIANGLE_EDGES));
        })
    }
}
