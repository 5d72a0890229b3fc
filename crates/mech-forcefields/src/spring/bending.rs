//! Springs across the edges of a surface, which resist its folding. The four differ in their pairs.

use std::collections::HashSet;

use mech_core::{Body, Build, Component, Context, Link, Mesh, Result, Vec3};

use super::law::SpringLaw;
use super::{field, mesh};

/// Declares a component of bending springs, with its default stiffness and damping.
macro_rules! bending_springs {
    ($(#[$meta:meta])* $name:ident($stiffness:literal, $damping:literal) from $shape:ident, $pairs:expr) => {
        $(#[$meta])*
        pub struct $name {
            /// The stiffness of each spring.
            #[param(default = $stiffness, unit = "N/m", min = 0)]
            stiffness: f64,
            /// The damping of each spring.
            #[param(default = $damping, unit = "N s/m", min = 0)]
            damping: f64,
            /// The mesh.
            topology: Link,
            /// The state.
            #[param(aliases = ["object1", "object2"])]
            mstate: Link,
        }

        impl Build for $name {
            fn build(&self, context: &mut Context) -> Result<()> {
                let body = context.body(&self.mstate)?;
                let mesh = context.mesh(&self.topology)?.unwrap_or_default();
                add(context, &body, &body.$shape, &$pairs(&mesh), [self.stiffness, self.damping])
            }
        }
    };
}

bending_springs! {
    /// A spring between the far corners of every two triangles that alone share an edge.
    ///
    /// Its tension is `T = stiffness (l - l0) + damping dl/dt`, with `l0` from the rest shape.
    #[derive(Component)]
    #[component(kind = ForceField, quiet = ["edgeInfo"])]
    TriangularBendingSprings(1e5, 1.0) from rest_position, across_two_triangles
}

bending_springs! {
    /// A spring between the far corners of triangles that share an edge, with quads cut in two.
    ///
    /// Its tension is `T = stiffness (l - l0) + damping dl/dt`, with `l0` from the starting shape.
    #[derive(Component)]
    #[component(kind = ForceField)]
    TriangleBendingSprings(100.0, 5.0) from position, across_all_triangles
}

bending_springs! {
    /// Two springs between the far sides of every two quads that alone share an edge.
    ///
    /// Their tension is `T = stiffness (l - l0) + damping dl/dt`, with `l0` from the rest shape.
    #[derive(Component)]
    #[component(kind = ForceField, quiet = ["edgeInfo"])]
    QuadularBendingSprings(1e5, 1.0) from rest_position, across_two_quads
}

bending_springs! {
    /// Springs between the far sides of quads that share an edge, each pair of points joined once.
    ///
    /// Their tension is `T = stiffness (l - l0) + damping dl/dt`, with `l0` from the starting shape.
    #[derive(Component)]
    #[component(kind = ForceField, unsupported = [("localRange", "-1 -1")])]
    QuadBendingSprings(100.0, 5.0) from position, across_all_quads
}

fn add(
    context: &mut Context,
    body: &Body,
    shape: &[Vec3],
    pairs: &[[u32; 2]],
    [stiffness, damping]: [f64; 2],
) -> Result<()> {
    body.check_indices("topology", pairs.as_flattened())?;
    let spring = |&ends| (ends, SpringLaw::new(stiffness, damping, mesh::distance(shape, ends)));
    let springs = pairs.iter().map(spring).collect();
    field::add_from_mesh(context, body, springs, "a surface whose faces share edges");
    Ok(())
}

/// One face's view of one of its edges.
struct Side {
    /// The edge, its lower point first.
    edge: [u32; 2],
    /// The corner before the edge, and the one after it, in the order of the face's ring.
    beyond: [u32; 2],
    /// Whether the ring meets the higher point first.
    is_reversed: bool,
}

impl Side {
    /// The corners beyond the edge's lower point and beyond its higher one.
    fn far_side(&self) -> [u32; 2] {
        let [before, after] = self.beyond;
        if self.is_reversed { [after, before] } else { [before, after] }
    }
}

/// What `join` finds in each set of sides that share an edge, which keep the faces' order.
fn around_edges<const N: usize, T>(
    faces: impl Iterator<Item = [u32; N]>,
    mut join: impl FnMut(&[Side], &mut Vec<T>),
) -> Vec<T> {
    let side = |face: [u32; N], i: usize| {
        let [before, a, b, after] = [N - 1, 0, 1, 2].map(|step| face[(i + step) % N]);
        Side { edge: [a.min(b), a.max(b)], beyond: [before, after], is_reversed: a > b }
    };
    let mut sides: Vec<_> = faces.flat_map(|face| (0..N).map(move |i| side(face, i))).collect();
    sides.sort_by_key(|side| side.edge);
    let mut pairs = Vec::new();
    sides.chunk_by(|a, b| a.edge == b.edge).for_each(|sides| join(sides, &mut pairs));
    pairs
}

/// For each edge of just two triangles: their far corners, then the edge.
pub(super) fn hinges(mesh: &Mesh) -> Vec<[u32; 4]> {
    around_edges(mesh.triangles.iter().copied(), |sides, hinges| {
        if let [first, second] = sides {
            hinges.push([first.beyond[0], second.beyond[0], first.edge[0], first.edge[1]]);
        }
    })
}

fn across_two_triangles(mesh: &Mesh) -> Vec<[u32; 2]> {
    hinges(mesh).into_iter().map(|[a, b, ..]| [a, b]).collect()
}

fn across_all_triangles(mesh: &Mesh) -> Vec<[u32; 2]> {
    let halves = mesh.quads.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]);
    around_edges(mesh.triangles.iter().copied().chain(halves), |sides, pairs| {
        pairs.extend(sides[1..].iter().map(|side| [sides[0].beyond[0], side.beyond[0]]));
    })
}

/// Where two quads are wound in opposite senses, their springs cross.
fn across_two_quads(mesh: &Mesh) -> Vec<[u32; 2]> {
    around_edges(mesh.quads.iter().copied(), |sides, pairs| {
        if let [first, second] = sides {
            pairs.extend([0, 1].map(|i| [first.beyond[i], second.beyond[1 - i]]));
        }
    })
}

fn across_all_quads(mesh: &Mesh) -> Vec<[u32; 2]> {
    let mut joined = HashSet::new();
    around_edges(mesh.quads.iter().copied(), |sides, pairs| {
        for side in &sides[1..] {
            let ends = sides[0].far_side().into_iter().zip(side.far_side());
            pairs.extend(ends.map(|(a, b)| [a.min(b), a.max(b)]).filter(|&it| joined.insert(it)));
        }
    })
}
