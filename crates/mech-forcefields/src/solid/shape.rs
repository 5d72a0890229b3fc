//! The shape functions of the linear tetrahedron and the trilinear hexahedron.

use mech_core::{Mat3, Vec3};

/// A kind of cell with `N` corners.
pub(super) struct ReferenceCell<const N: usize> {
    pub(super) name: &'static str,
    pub(super) plural: &'static str,
    /// The gradients of the shape functions at the centre, in the reference cell.
    pub(super) centre: [Vec3; N],
}

pub(super) const TETRAHEDRON: ReferenceCell<4> = ReferenceCell {
    name: "tetrahedron",
    plural: "tetrahedra",
    centre: [
        Vec3::new(-1.0, -1.0, -1.0),
        Vec3::new(1.0, 0.0, 0.0),
        Vec3::new(0.0, 1.0, 0.0),
        Vec3::new(0.0, 0.0, 1.0),
    ],
};

/// The pairs of a tetrahedron's corners.
pub(super) const PAIRS: [(usize, usize); 6] = [(0, 1), (0, 2), (1, 2), (0, 3), (1, 3), (2, 3)];

/// The corners of the reference hexahedron.
pub(super) const CUBE: [Vec3; 8] = [
    Vec3::new(-1.0, -1.0, -1.0),
    Vec3::new(1.0, -1.0, -1.0),
    Vec3::new(1.0, 1.0, -1.0),
    Vec3::new(-1.0, 1.0, -1.0),
    Vec3::new(-1.0, -1.0, 1.0),
    Vec3::new(1.0, -1.0, 1.0),
    Vec3::new(1.0, 1.0, 1.0),
    Vec3::new(-1.0, 1.0, 1.0),
];

/// Its gradients are 8 times too large. They serve only for rotations and ratios of Jacobians, where that cancels.
pub(super) const HEXAHEDRON: ReferenceCell<8> =
    ReferenceCell { name: "hexahedron", plural: "hexahedra", centre: CUBE };

/// The gradients of a hexahedron's shape functions at each of its Gauss points, whose weights are 1.
pub(super) fn gauss_gradients() -> [[Vec3; 8]; 8] {
    CUBE.map(|point| {
        CUBE.map(|corner| {
            let factors = corner.component_mul(&point).map(|it| 1.0 + it / 3f64.sqrt());
            corner.component_div(&factors) * (factors.product() / 8.0)
        })
    })
}

/// `sum(x_a w_a^T)` for weights that add up to zero: the Jacobian, if they are gradients.
pub(super) fn jacobian<const N: usize>(corners: &[Vec3; N], weights: &[Vec3; N]) -> Mat3 {
    (1..N).map(|a| (corners[a] - corners[0]) * weights[a].transpose()).sum()
}

/// The transposed inverse of a Jacobian, which takes gradients from the reference cell to the real one.
pub(super) fn pull_gradients(jacobian: &Mat3) -> Mat3 {
    let [x, y, z] = [0, 1, 2].map(|i| Vec3::from(jacobian.column(i)));
    Mat3::from_columns(&[y.cross(&z), z.cross(&x), x.cross(&y)]) / x.dot(&y.cross(&z))
}

/// The sign of the volume that a Jacobian spans, unless that is zero to rounding.
pub(super) fn handedness(jacobian: &Mat3) -> Option<bool> {
    let unit = jacobian / jacobian.amax();
    Some(unit.determinant()).filter(|volume| volume.abs() > 1e-13).map(|volume| volume > 0.0)
}
