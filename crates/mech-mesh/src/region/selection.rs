//! The outputs of a region, each worked out when a link reads it.

use std::collections::HashMap;
use std::sync::Arc;

use mech_core::{Mesh, Points, Poses, Product, Value, Vec3};

use crate::cells;

/// A part of space.
pub(super) trait Zone: Send + Sync + 'static {
    /// Whether it holds a point of which the first `dimension` coordinates count.
    fn contains(&self, point: &Vec3, dimension: usize) -> bool;

    /// A further test of a cell that is inside, given the name of its list and its corners.
    fn admits(&self, list: &str, corners: &[Vec3]) -> bool {
        let _ = (list, corners);
        true
    }
}

#[derive(Clone)]
pub(super) struct Selection {
    pub(super) zone: Arc<dyn Zone>,
    pub(super) points: Arc<Points>,
    /// The cells that the region lists itself, and those of its topology.
    pub(super) meshes: [Arc<Mesh>; 2],
    /// Whether each list of cells comes from the first of those.
    pub(super) is_own: [bool; 5],
    /// Whether each list is selected from, in the order of [`cells::lists`].
    pub(super) computes: [bool; 5],
    pub(super) is_strict: bool,
}

const SINGULARS: [&str; 5] = ["edge", "triangle", "quad", "tetrahedron", "hexahedron"];

impl Selection {
    fn contains(&self, point: &Vec3) -> bool {
        self.zone.contains(point, self.points.template.dimension())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.point_indices(true).next().is_none()
            && (self.is_strict || (0..5).all(|list| self.cells(list, true).next().is_none()))
    }

    /// Where the points are, for a user who has missed them.
    pub(super) fn extent(&self) -> String {
        cells::extent(&self.points.position).map_or("there are no points".into(), |(low, high)| {
            let [low, high] = [low, high].map(|corner| Value::from_points(&[corner]));
            format!("the points lie between {low} and {high}")
        })
    }

    fn point_indices(&self, is_inside: bool) -> impl Iterator<Item = usize> {
        (0..self.points.len())
            .filter(move |&i| self.contains(&self.points.position[i]) == is_inside)
    }

    fn positions(&self, is_inside: bool) -> Value {
        let points = &self.points;
        let position: Vec<_> = self.point_indices(is_inside).map(|i| points.position[i]).collect();
        let orientation: Vec<_> = self
            .point_indices(is_inside)
            .filter_map(|i| points.orientation.get(i).copied())
            .collect();
        points.template.write_positions(Poses::new(&position, &orientation)).into()
    }

    fn list(&self, list: usize) -> (&'static str, usize, &[u32]) {
        cells::lists(&self.meshes[usize::from(!self.is_own[list])])[list]
    }

    /// See [`Renumbering`](mech_core::seam::Renumbering).
    ///
    /// Cells that the region lists itself are looked up by their corners. Otherwise it selects anew,
    /// since two topologies of one body need not cut its faces along the same diagonals.
    pub(super) fn renumber(&self, output: &str, mesh: &Mesh, points: &Points) -> Option<Vec<u32>> {
        let (list, is_inside) =
            (0..5).find_map(|list| match output.strip_prefix(SINGULARS[list])? {
                "Indices" => Some((list, true)),
                "OutIndices" => Some((list, false)),
                _ => None,
            })?;
        let (_, width, theirs) = cells::lists(mesh)[list];
        if theirs == self.list(list).2 || cells::check_corners(mesh, points.len()).is_err() {
            return None;
        }
        if self.is_own[list] {
            let sorted = |cell: &[u32]| {
                cells::sorted::<8>(std::array::from_fn(|i| {
                    cell.get(i).copied().unwrap_or(u32::MAX)
                }))
            };
            let numbers: HashMap<_, _> = theirs.chunks_exact(width).map(sorted).zip(0..).collect();
            let found: Option<_> = self
                .cells(list, is_inside)
                .map(|(_, cell)| numbers.get(&sorted(cell)).copied())
                .collect();
            if found.is_some() {
                return found;
            }
        }
        let mut anew = self.clone();
        (anew.meshes[1], anew.is_own[list]) = (Arc::new(mesh.clone()), false);
        if points.len() != self.points.len() {
            let rest = points.rest_position.clone();
            anew.points =
                Arc::new(Points::new(points.template, rest, points.rest_orientation.clone()));
        }
        Some(anew.cells(list, is_inside).map(|(number, _)| number as u32).collect())
    }

    /// The numbers and corners of a list's cells on one side.
    fn cells(&self, list: usize, is_inside: bool) -> impl Iterator<Item = (usize, &[u32])> {
        let (name, width, indices) = self.list(list);
        let indices = if self.computes[list] { indices } else { &[] };
        indices.chunks_exact(width).enumerate().filter(move |(_, cell)| {
            let corners: [Vec3; 8] =
                std::array::from_fn(|i| self.points.position[cell[i % width] as usize]);
            let corners = &corners[..width];
            let is_within = if self.is_strict {
                corners.iter().all(|corner| self.contains(corner))
            } else {
                self.contains(&(corners.iter().sum::<Vec3>() / width as f64))
            };
            (is_within && self.zone.admits(name, corners)) == is_inside
        })
    }

    fn cell_field(&self, list: usize, name: &str) -> Option<Value> {
        let numbers = |is_inside| self.cells(list, is_inside).map(|(i, _)| i as f64).collect();
        let corners = |is_inside| {
            self.cells(list, is_inside).flat_map(|(_, cell)| cell).map(|&i| f64::from(i)).collect()
        };
        let plural = cells::lists(&self.meshes[0])[list].0;
        match (name.strip_prefix(SINGULARS[list]), name.strip_prefix(plural)) {
            (Some("Indices"), _) => Some(numbers(true)),
            (Some("OutIndices"), _) => Some(numbers(false)),
            (Some("InROI"), _) | (_, Some("InROI")) => Some(corners(true)),
            (_, Some("OutROI")) => Some(corners(false)),
            _ => None,
        }
    }
}

impl Product for Selection {
    fn field(&self, name: &str) -> Option<Value> {
        let indices = |is_inside| self.point_indices(is_inside).map(|i| i as f64).collect();
        match name {
            "indices" | "pointIndices" => Some(indices(true)),
            "indicesOut" => Some(indices(false)),
            "nbIndices" => Some((self.point_indices(true).count() as f64).into()),
            "pointsInROI" => Some(self.positions(true)),
            "pointsOutROI" => Some(self.positions(false)),
            _ => (0..5).find_map(|list| self.cell_field(list, name)),
        }
    }
}
