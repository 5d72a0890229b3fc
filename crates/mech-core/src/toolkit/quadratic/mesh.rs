//! The nodes of a state's quadratic cells: its own points, and the inner ones that it lacks.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::Basis;
use crate::seam::{InnerPoint, InnerPoints};
use crate::{Mesh, Points, Product, Result, Vec3};

/// Up to eight corners, whatever their order.
type Key = [u32; 8];

fn key(corners: impl IntoIterator<Item = u32>) -> Key {
    let mut key = [u32::MAX; 8];
    key.iter_mut().zip(corners).for_each(|(place, corner)| *place = corner);
    key.sort_unstable();
    key
}

fn pick<'a>(corners: &'a [u32], which: &'a [usize]) -> impl Iterator<Item = u32> + 'a {
    which.iter().map(|&corner| corners[corner])
}

/// The tetrahedra and hexahedra of one state, with all their nodes.
#[derive(Debug, Default)]
pub struct QuadraticMesh {
    /// The meshes whose cells these are.
    pub meshes: Vec<Arc<Mesh>>,
    /// Where each node is when nothing is strained.
    pub rest_position: Vec<Vec3>,
    /// The corners of each face that only one cell has. They look outward.
    pub boundary: Vec<Vec<u32>>,
    /// The nodes that are no points of the state.
    pub inner_points: InnerPoints,
    /// The node between each set of corners.
    middles: HashMap<Key, u32>,
}

impl Product for QuadraticMesh {}

impl QuadraticMesh {
    /// The cells of all `meshes`, on `points`. A cell that several have counts once.
    pub fn new(points: &Points, meshes: Vec<Arc<Mesh>>) -> Result<Self> {
        let mut this = Self { rest_position: points.rest_position.clone(), ..Self::default() };
        let (mut cells, mut seen) = (Vec::new(), HashSet::new());
        for mesh in &meshes {
            let given = &mesh.second_order;
            let edges = given.edges.iter().map(|it| &it[..]);
            let faces = given.faces.iter().map(|it| &it[..]);
            for list in edges.chain(faces).chain(given.cells.iter().map(|it| &it[..])) {
                points.check_indices("topology", list)?;
                let (corners, middle) = list.split_at(list.len() - 1);
                this.middles.insert(key(corners.iter().copied()), middle[0]);
            }
            let hexahedra = mesh.hexahedra.iter().map(|it| (Basis::Hexahedron, &it[..]));
            let tetrahedra = mesh.tetrahedra.iter().map(|it| (Basis::Tetrahedron, &it[..]));
            for (basis, corners) in hexahedra.chain(tetrahedra) {
                points.check_indices("topology", corners)?;
                if seen.insert(key(corners.iter().copied())) {
                    cells.push((basis, corners));
                }
            }
        }
        cells.iter().for_each(|&(basis, corners)| this.add_missing_nodes(basis, corners));
        this.find_boundary(&cells);
        this.find_supports(&cells);
        Ok(Self { meshes, ..this })
    }

    /// The number of the state's own points, which is that of the first inner one.
    pub fn own_points(&self) -> usize {
        self.rest_position.len() - self.inner_points.len()
    }

    /// The node in the middle of an edge, a quadrilateral or a hexahedron, given by its corners.
    pub fn middle(&self, corners: impl IntoIterator<Item = u32>) -> Option<u32> {
        match key(corners) {
            [corner, u32::MAX, ..] => Some(corner),
            key => self.middles.get(&key).copied(),
        }
    }

    /// The nodes of the cell or face with these corners, if the mesh has them all.
    ///
    /// Half of a hexahedron's face is no triangle of the mesh.
    pub fn nodes(&self, basis: Basis, corners: &[u32]) -> Option<Vec<u32>> {
        basis.nodes().iter().map(|between| self.middle(pick(corners, between))).collect()
    }

    /// A missing node goes where the cell's edges put it, so that a hexahedron of 20 points keeps its shape.
    fn add_missing_nodes(&mut self, basis: Basis, corners: &[u32]) {
        for between in basis.nodes() {
            if self.middle(pick(corners, between)).is_some() {
                continue;
            }
            // These are the values of the serendipity functions in the middle of a face or a cell.
            let (on_corner, on_edge) = match between.len() {
                2 => (0.5, 0.0),
                4 => (-0.25, 0.5),
                _ => (-0.25, 0.25),
            };
            let mut parents: Vec<_> = pick(corners, between).map(|it| (it, on_corner)).collect();
            let is_its_edge =
                |it: &&&[usize]| it.len() == 2 && it.iter().all(|end| between.contains(end));
            let edges = basis.nodes().iter().filter(is_its_edge);
            for middle in edges.filter_map(|edge| self.middle(pick(corners, edge))) {
                let Some(inner) = (middle as usize).checked_sub(self.own_points()) else {
                    parents.push((middle, on_edge));
                    continue;
                };
                for (end, share) in &self.inner_points[inner].parents {
                    let known = parents.iter_mut().filter(|(parent, _)| parent == end);
                    known.take(1).for_each(|(_, weight)| *weight += share * on_edge);
                }
            }
            let weighted =
                |&(parent, weight): &(u32, f64)| self.rest_position[parent as usize] * weight;
            let rest_position = parents.iter().map(weighted).sum();
            self.middles.insert(key(pick(corners, between)), self.rest_position.len() as u32);
            self.rest_position.push(rest_position);
            self.inner_points.push(InnerPoint { rest_position, parents, supports: Vec::new() });
        }
    }

    fn find_boundary(&mut self, cells: &[(Basis, &[u32])]) {
        let mut uses: HashMap<Key, u32> = HashMap::new();
        for (basis, corners) in cells {
            for face in basis.faces() {
                *uses.entry(key(pick(corners, face))).or_default() += 1;
            }
        }
        for &(basis, corners) in cells {
            for face in basis.faces().iter().filter(|it| uses[&key(pick(corners, it))] == 1) {
                let mut face: Vec<_> = pick(corners, face).collect();
                if self.is_left_handed(basis, corners) {
                    face[1..].reverse();
                }
                self.boundary.push(face);
            }
        }
    }

    fn is_left_handed(&self, basis: Basis, corners: &[u32]) -> bool {
        let neighbours = if basis == Basis::Tetrahedron { [1, 2, 3] } else { [1, 3, 4] };
        let place = |corner: usize| self.rest_position[corners[corner] as usize];
        let [a, b, c] = neighbours.map(|corner| place(corner) - place(0));
        a.cross(&b).dot(&c) < 0.0
    }

    /// A point on the boundary is held with the corners that it lies between, and any other with a
    /// whole cell. An edge through the inside may well join two held points and yet be free.
    fn find_supports(&mut self, cells: &[(Basis, &[u32])]) {
        let (first, mut points) = (self.own_points(), std::mem::take(&mut self.inner_points));
        let inner = |corners: &[u32], between| {
            (self.middle(pick(corners, between))? as usize).checked_sub(first)
        };
        let mut is_on_boundary = vec![false; points.len()];
        for face in &self.boundary {
            let basis = if face.len() == 3 { Basis::Triangle } else { Basis::Quadrilateral };
            for between in basis.nodes() {
                if let Some(point) = inner(face, between) {
                    points[point].supports = vec![pick(face, between).collect()];
                    is_on_boundary[point] = true;
                }
            }
        }
        for &(basis, corners) in cells {
            let inside = basis.nodes().iter().filter_map(|between| inner(corners, between));
            for point in inside.filter(|&point| !is_on_boundary[point]) {
                points[point].supports.push(corners.to_vec());
            }
        }
        self.inner_points = points;
    }
}
