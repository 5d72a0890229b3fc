//! Loads on the faces of quadratic cells, which have six or nine nodes and may be curved.
//!
//! A node `a` gets the integral of `N_a t dA`. Where the traction `t dA` is a matrix times the present
//! `n dA = (dx/du x dx/dv) du dv`, the load follows the face. See K. Schweizerhof and E. Ramm,
//! "Displacement dependent pressure loads in nonlinear finite element analyses", Computers &
//! Structures, 1984.

use std::collections::HashMap;

use mech_core::quadratic::{Basis, QuadraticBody, Sample};
use mech_core::{Couplings, Mat3, Tangent, Vec3};

use super::volume::{Polygon, halves, key, normal};

/// `N_a n dA` has degree 4 on a triangle, and 5 along each axis of a quad, so this rule is exact.
const DEGREE: usize = 5;
const MOST_NODES: usize = 9;

pub(super) struct CurvedFace {
    /// Those of its corners come first.
    slots: Vec<usize>,
    rest: Vec<Vec3>,
    /// The share of the load that it takes: 1/2 where only half of a quad is listed.
    share: f64,
}

impl CurvedFace {
    fn is_quad(&self) -> bool {
        self.slots.len() == MOST_NODES
    }

    /// The slots of its corners.
    pub(super) fn corners(&self) -> &[usize] {
        &self.slots[..3 + usize::from(self.is_quad())]
    }
}

#[derive(Default)]
pub(super) struct CurvedFaces {
    faces: Vec<CurvedFace>,
    /// The quadrature rules of triangles and of quads.
    rules: [Vec<Sample>; 2],
}

impl CurvedFaces {
    /// Faces of the body's own cells.
    pub(super) fn new(body: &QuadraticBody, faces: &[Polygon]) -> Self {
        Self::take(body, &mut faces.to_vec())
    }

    /// Takes from `faces` those that lie on the body's cells, and keeps the way that each looks.
    ///
    /// The faces may be those of another topology of the body: halves of its quads, or pairs of its triangles.
    pub(super) fn take(body: &QuadraticBody, faces: &mut Vec<Polygon>) -> Self {
        let rules = [Basis::Triangle, Basis::Quadrilateral].map(|basis| basis.rule(DEGREE));
        let mut this = Self { faces: Vec::new(), rules };
        let wholes: HashMap<_, _> = body
            .boundary
            .iter()
            .flat_map(|quad| halves(quad).map(move |half| (key(&half), quad)))
            .collect();
        let curved = |corners: &[u32], share: f64| {
            let basis = if corners.len() == 3 { Basis::Triangle } else { Basis::Quadrilateral };
            let nodes = body.nodes(basis, corners)?;
            let rest = nodes.iter().map(|&node| body.rest_position[node as usize]).collect();
            Some(CurvedFace {
                slots: nodes.iter().map(|&node| body.slot(node)).collect(),
                rest,
                share,
            })
        };
        faces.retain(|face| {
            let as_half = || {
                let mut whole = wholes.get(&key(face))?.to_vec();
                if normal(&whole, &body.rest_position).dot(&normal(face, &body.rest_position)) < 0.0
                {
                    whole.reverse();
                }
                curved(&whole, 0.5)
            };
            let before = this.faces.len();
            match curved(face, 1.0).or_else(as_half) {
                Some(found) => this.faces.push(found),
                None => this.faces.extend(halves(face).filter_map(|half| curved(&half, 1.0))),
            }
            this.faces.len() == before
        });
        this
    }

    pub(super) fn couple(&self, couplings: &mut Couplings) {
        self.faces.iter().for_each(|face| couplings.add(face.slots.iter().copied()));
    }

    /// The slot of each node of each face, with its share of the area at rest.
    pub(super) fn areas(&self) -> Vec<(usize, f64)> {
        let mut areas = Vec::new();
        for face in &self.faces {
            let first = areas.len();
            areas.extend(face.slots.iter().map(|&slot| (slot, 0.0)));
            for (sample, [u, v]) in self.points(face, |node| face.rest[node]) {
                let area = u.cross(&v).norm() * sample.weight * face.share;
                areas[first..].iter_mut().zip(&sample.values).for_each(|(it, n)| it.1 += n * area);
            }
        }
        areas
    }

    /// The signed volume of the cones from the origin to the faces.
    pub(super) fn volume(&self, position: &[Vec3]) -> f64 {
        let mut volume = 0.0;
        for face in &self.faces {
            for (sample, [u, v]) in self.points(face, |node| position[face.slots[node]]) {
                let nodes = face.slots.iter().zip(&sample.values);
                let place: Vec3 = nodes.map(|(&slot, &value)| position[slot] * value).sum();
                volume += place.dot(&u.cross(&v)) * sample.weight * face.share / 3.0;
            }
        }
        volume
    }

    /// Adds the load whose derivative by `n dA` is `slope(face, n dA)`, and which is in proportion to `dA`.
    pub(super) fn add_forces(
        &self,
        position: &[Vec3],
        slope: impl Fn(&CurvedFace, Vec3) -> Mat3,
        force: &mut [Vec3],
    ) {
        for face in &self.faces {
            for (sample, [u, v]) in self.points(face, |node| position[face.slots[node]]) {
                let area = u.cross(&v) * (sample.weight * face.share);
                let load = slope(face, area) * area;
                face.slots
                    .iter()
                    .zip(&sample.values)
                    .for_each(|(&slot, &n)| force[slot] += load * n);
            }
        }
    }

    /// Adds the derivatives of that load. `slope` carries the tangent's weight.
    pub(super) fn add_tangent(
        &self,
        position: &[Vec3],
        slope: impl Fn(&CurvedFace, Vec3) -> Mat3,
        tangent: &mut Tangent,
    ) {
        for face in &self.faces {
            let mut columns = [[Mat3::zeros(); MOST_NODES]; MOST_NODES];
            for (sample, [u, v]) in self.points(face, |node| position[face.slots[node]]) {
                let slope = slope(face, u.cross(&v)) * (sample.weight * face.share);
                for (column, gradient) in columns.iter_mut().zip(&sample.gradients) {
                    let change = slope * (u * gradient.y - v * gradient.x).cross_matrix();
                    column
                        .iter_mut()
                        .zip(&sample.values)
                        .for_each(|(block, &n)| *block += change * n);
                }
            }
            for (&column, blocks) in face.slots.iter().zip(&columns) {
                face.slots
                    .iter()
                    .zip(blocks)
                    .for_each(|(&row, &block)| tangent.add(row, column, block));
            }
        }
    }

    /// The points of a face's rule, each with `dx/du` and `dx/dv` there, given where the nodes are.
    fn points(
        &self,
        face: &CurvedFace,
        place: impl Fn(usize) -> Vec3,
    ) -> impl Iterator<Item = (&Sample, [Vec3; 2])> {
        // Measured from a corner, the nodes keep their digits far from the origin.
        let last = face.slots.len() - 1;
        let nodes: [Vec3; MOST_NODES] =
            std::array::from_fn(|node| place(node.min(last)) - place(0));
        self.rules[usize::from(face.is_quad())].iter().map(move |sample| {
            let jacobian = sample.jacobian(nodes);
            (sample, [jacobian.column(0).into(), jacobian.column(1).into()])
        })
    }
}
