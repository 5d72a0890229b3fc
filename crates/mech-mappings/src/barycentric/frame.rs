//! A frame that turns with the material around it.
//!
//! With the gradients `g_a` of the weights where it starts, the deformation gradient is
//! `F = sum of x_a g_a^T`. The frame turns by the rotation `R` of the polar decomposition `F = V R`.
//! Its angular velocity is `G^-1 sum of r_a x v_a`, with `r_a = R g_a` and `G = tr(V) I - V`. So a
//! torque `t` reaches the points as the forces `(G^-1 t) x r_a`, which form a couple of that torque.
//!
//! `R` is found as in B. K. P. Horn, "Closed-form solution of absolute orientation using unit
//! quaternions", Journal of the Optical Society of America A 4, 1987. That also serves on a face,
//! where `F` has rank two.

use mech_core::nalgebra::{Matrix4, Quaternion};
use mech_core::{Mat3, Quat, Vec3};

pub(super) struct EmbeddedFrame {
    start: Quat,
    /// Each point with its `g_a`.
    gradients: Vec<(usize, Vec3)>,
}

/// `R`, `V` and `G^-1`.
struct Polar {
    rotation: Quat,
    stretch: Mat3,
    compliance: Mat3,
}

impl EmbeddedFrame {
    pub(super) fn new(start: Quat) -> Self {
        Self { start, gradients: Vec::new() }
    }

    pub(super) fn attach(&mut self, gradients: impl Iterator<Item = (u32, Vec3)>) {
        let acting = gradients.filter(|(_, gradient)| *gradient != Vec3::zeros());
        self.gradients = acting.map(|(point, gradient)| (point as usize, gradient)).collect();
    }

    pub(super) fn orientation(&self, points: &[Vec3]) -> Quat {
        self.polar(points).rotation * self.start
    }

    /// Gives the derivative of the frame's turn by each point.
    pub(super) fn jacobian(&self, points: &[Vec3], mut block: impl FnMut(usize, Mat3)) {
        let polar = self.polar(points);
        self.levers(&polar)
            .for_each(|(a, lever)| block(a, polar.compliance * lever.cross_matrix()));
    }

    /// Gives the derivatives of the couple's forces, with the `torque` held.
    pub(super) fn geometric_stiffness(
        &self,
        points: &[Vec3],
        torque: &Vec3,
        block: &mut dyn FnMut(usize, usize, Mat3),
    ) {
        let polar = self.polar(points);
        let m = polar.compliance * torque;
        for (b, r_b) in self.levers(&polar) {
            // Moving point b by dx turns the frame by `turn dx`, and changes V by `dx r_b^T - V [turn dx]`.
            let turn = polar.compliance * r_b.cross_matrix();
            let of_stretch =
                Mat3::identity() * r_b.dot(&m) + polar.stretch * m.cross_matrix() * turn;
            let of_m = polar.compliance * (of_stretch - m * r_b.transpose());
            for (a, r_a) in self.levers(&polar) {
                let r_a = r_a.cross_matrix();
                block(a, b, -(r_a * of_m + m.cross_matrix() * r_a * turn));
            }
        }
    }

    /// Each point with its `r_a`.
    fn levers(&self, polar: &Polar) -> impl Iterator<Item = (usize, Vec3)> {
        self.gradients.iter().map(|(point, gradient)| (*point, polar.rotation * gradient))
    }

    fn polar(&self, points: &[Vec3]) -> Polar {
        // The gradients sum to zero, so any origin serves. One in the cell keeps the digits.
        let origin = self.gradients.first().map_or(Vec3::zeros(), |&(point, _)| points[point]);
        let terms = self.gradients.iter().map(|(a, g)| (points[*a] - origin) * g.transpose());
        let gradient: Mat3 = terms.sum();
        let rotation = nearest_rotation(&gradient);
        let stretch = (gradient * rotation.inverse().to_rotation_matrix()).symmetric_part();
        // A cell that is crushed to a line carries no torque.
        let compliance = (Mat3::identity() * stretch.trace() - stretch).try_inverse();
        Polar { rotation, stretch, compliance: compliance.unwrap_or_else(Mat3::zeros) }
    }
}

/// The rotation `R` with the greatest `tr(R^T f)`.
fn nearest_rotation(f: &Mat3) -> Quat {
    let axial = Vec3::new(f.m32 - f.m23, f.m13 - f.m31, f.m21 - f.m12);
    let mut form = Matrix4::from_element(f.trace());
    form.fixed_view_mut::<3, 3>(0, 0)
        .copy_from(&(f + f.transpose() - Mat3::identity() * f.trace()));
    form.fixed_view_mut::<3, 1>(0, 3).copy_from(&axial);
    form.fixed_view_mut::<1, 3>(3, 0).copy_from(&axial.transpose());
    let Some(eigen) = form.try_symmetric_eigen(f64::EPSILON, 100) else { return Quat::identity() };
    let greatest = eigen.eigenvectors.column(eigen.eigenvalues.imax());
    Quat::new_normalize(Quaternion::from(greatest * greatest[3].signum()))
}
