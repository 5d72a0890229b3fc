//! The outputs of a region, each worked out when a link reads it.

use std::sync::Arc;

use mech_core::{Mesh, Points, Poses, Product, Value, Vec3};

use super::Shape;
use crate::cells;

pub(super) struct Selection {
    pub(super) shape: Box<dyn Shape>,
    pub(super) points: Points,
    /// Each list of cells comes from the first mesh that has any.
    pub(super) meshes: [Arc<Mesh>; 2],
    /// Whether each list is selected from, in the order of [`cells::lists`].
    pub(super) computes: [bool; 5],
    pub(super) is_strict: bool,
}

const SINGULARS: [&str; 5] = ["edge", "triangle", "quad", "tetrahedron", "hexahedron"];

impl Selection {
    fn contains(&self, point: &Vec3) -> bool {
        self.shape.contains(point, self.points.template.dimension())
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

    /// The numbers and corners of a list's cells on one side.
    fn cells(&self, list: usize, is_inside: bool) -> impl Iterator<Item = (usize, &[u32])> {
        let [own, shared] = self.meshes.each_ref().map(|mesh| cells::lists(mesh)[list]);
        let (name, width, indices) = if own.2.is_empty() { shared } else { own };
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
            (is_within && self.shape.admits(name, corners)) == is_inside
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
