//! Lagrange shape functions of second order, with their nodes in VTK's order.

use super::rules::{self, Rule};
use crate::{Mat3, Vec3};

/// A kind of quadratic cell or face. Its local coordinates fill the unit simplex, square or cube.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// 10 nodes.
    Tetrahedron,
    /// 27 nodes.
    Hexahedron,
    /// 6 nodes.
    Triangle,
    /// 9 nodes.
    Quadrilateral,
}

/// The shape functions at one place, which is usually a point of a quadrature rule.
#[derive(Clone, Debug)]
pub struct Sample {
    /// The rule's weight. The weights sum to the size of the unit simplex, square or cube.
    pub weight: f64,
    /// The quadratic function of each node.
    pub values: Vec<f64>,
    /// Their derivatives by the local coordinates. On a face the third is zero.
    pub gradients: Vec<Vec3>,
    /// The linear or multilinear function of each corner.
    pub linear: Vec<f64>,
}

impl Sample {
    /// The derivatives of position by the local coordinates, as columns, given where the nodes are.
    pub fn jacobian(&self, nodes: impl IntoIterator<Item = Vec3>) -> Mat3 {
        nodes.into_iter().zip(&self.gradients).map(|(node, slope)| node * slope.transpose()).sum()
    }
}

type Lists = &'static [&'static [usize]];

#[rustfmt::skip]
const HEXAHEDRON: Lists = &[
    &[0], &[1], &[2], &[3], &[4], &[5], &[6], &[7],
    &[0, 1], &[1, 2], &[2, 3], &[3, 0], &[4, 5], &[5, 6], &[6, 7], &[7, 4],
    &[0, 4], &[1, 5], &[2, 6], &[3, 7],
    &[0, 4, 7, 3], &[1, 2, 6, 5], &[0, 1, 5, 4], &[3, 7, 6, 2], &[0, 3, 2, 1], &[4, 5, 6, 7],
    &[0, 1, 2, 3, 4, 5, 6, 7],
];
const TETRAHEDRON: Lists =
    &[&[0], &[1], &[2], &[3], &[0, 1], &[1, 2], &[2, 0], &[0, 3], &[1, 3], &[2, 3]];
const TRIANGLE: Lists = &[&[0], &[1], &[2], &[0, 1], &[1, 2], &[2, 0]];
const QUADRILATERAL: Lists =
    &[&[0], &[1], &[2], &[3], &[0, 1], &[1, 2], &[2, 3], &[3, 0], &[0, 1, 2, 3]];

impl Basis {
    /// What one is called in a message.
    pub fn name(self) -> &'static str {
        ["tetrahedron", "hexahedron", "triangle", "quadrilateral"][self as usize]
    }

    /// The number of corners, which are the first nodes.
    pub fn corners(self) -> usize {
        [4, 8, 3, 4][self as usize]
    }

    /// For each node, the corners that it lies between.
    pub fn nodes(self) -> Lists {
        [TETRAHEDRON, HEXAHEDRON, TRIANGLE, QUADRILATERAL][self as usize]
    }

    /// The corners of each face of a cell. They look outward if the cell is right-handed.
    pub fn faces(self) -> Lists {
        match self {
            Self::Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[0, 3, 2]],
            Self::Hexahedron => &HEXAHEDRON[20..26],
            Self::Triangle | Self::Quadrilateral => &[],
        }
    }

    /// The local coordinates of a node.
    pub fn place(self, node: usize) -> Vec3 {
        let corner = |corner: usize| match corner {
            0 => Vec3::zeros(),
            _ if self.is_simplex() => Vec3::ith(corner - 1, 1.0),
            _ => {
                Vec3::from([matches!(corner % 4, 1 | 2), corner % 4 > 1, corner > 3].map(f64::from))
            }
        };
        let between = self.nodes()[node];
        between.iter().map(|&it| corner(it)).sum::<Vec3>() / between.len() as f64
    }

    /// The functions at some local coordinates, with the weight 1.
    pub fn sample(self, at: Vec3) -> Sample {
        let function = if self.is_simplex() { Self::on_simplex } else { Self::on_cube };
        let (values, gradients) = (0..self.nodes().len()).map(|it| function(self, it, at)).unzip();
        let linear = (0..self.corners()).map(|corner| self.linear(corner, at).0).collect();
        Sample { weight: 1.0, values, gradients, linear }
    }

    /// The functions at the points of a rule with positive weights that is exact to `degree`.
    ///
    /// On a simplex that is the total degree, at most 5; otherwise the degree along each axis, at most 7.
    pub fn rule(self, degree: usize) -> Vec<Sample> {
        let rule: Rule = match self {
            Self::Tetrahedron => rules::tetrahedron(degree),
            Self::Triangle => rules::triangle(degree),
            Self::Hexahedron | Self::Quadrilateral => rules::cube(self.dimension(), degree),
        };
        rule.into_iter().map(|(at, weight)| Sample { weight, ..self.sample(at) }).collect()
    }

    fn is_simplex(self) -> bool {
        matches!(self, Self::Tetrahedron | Self::Triangle)
    }

    fn dimension(self) -> usize {
        [3, 3, 2, 2][self as usize]
    }

    /// A corner's function of first order, and its gradient.
    fn linear(self, corner: usize, at: Vec3) -> (f64, Vec3) {
        if !self.is_simplex() {
            let place = self.place(corner);
            let along = |i: usize| if place[i] == 0.0 { [1.0 - at[i], -1.0] } else { [at[i], 1.0] };
            return self.product(along);
        }
        if corner > 0 {
            return (at[corner - 1], Vec3::ith(corner - 1, 1.0));
        }
        let slope = Vec3::from_fn(|axis, _| -f64::from(axis < self.dimension()));
        (1.0 + slope.dot(&at), slope)
    }

    fn on_simplex(self, node: usize, at: Vec3) -> (f64, Vec3) {
        let between = self.nodes()[node];
        let (a, slope_a) = self.linear(between[0], at);
        match between.get(1).map(|&other| self.linear(other, at)) {
            None => (a * (2.0 * a - 1.0), slope_a * (4.0 * a - 1.0)),
            Some((b, slope_b)) => (4.0 * a * b, (slope_a * b + slope_b * a) * 4.0),
        }
    }

    fn on_cube(self, node: usize, at: Vec3) -> (f64, Vec3) {
        let place = self.place(node);
        self.product(|axis| match (place[axis], at[axis]) {
            (0.0, t) => [(1.0 - t) * (1.0 - 2.0 * t), 4.0 * t - 3.0],
            (1.0, t) => [t * (2.0 * t - 1.0), 4.0 * t - 1.0],
            (_, t) => [4.0 * t * (1.0 - t), 4.0 - 8.0 * t],
        })
    }

    /// The product of one function along each axis, given with its slope, and the product's gradient.
    fn product(self, along: impl Fn(usize) -> [f64; 2]) -> (f64, Vec3) {
        let factor = |axis| if axis < self.dimension() { along(axis) } else { [1.0, 0.0] };
        let [[x, dx], [y, dy], [z, dz]] = [0, 1, 2].map(factor);
        (x * y * z, Vec3::new(dx * y * z, x * dy * z, x * y * dz))
    }
}
