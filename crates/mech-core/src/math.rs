//! Small vectors, matrices and rotations.

/// A vector in space: one slot of a position, velocity or force.
pub type Vec3 = nalgebra::Vector3<f64>;
/// A 3x3 matrix, stored by columns: one block of a tangent.
pub type Mat3 = nalgebra::Matrix3<f64>;
/// A rotation from a body's axes to the world's.
pub type Quat = nalgebra::UnitQuaternion<f64>;

/// The rotation by `|turn|` radians about `turn`, accurate for tiny angles too.
#[inline]
pub fn exp_rotation(turn: &Vec3) -> Quat {
    let half = 0.5 * turn.norm();
    let (sin, cos) = half.sin_cos();
    let sinc = if half < 1e-8 { 1.0 } else { sin / half };
    Quat::new_unchecked(nalgebra::Quaternion::from_parts(cos, turn * (0.5 * sinc)))
}

/// The inverse of [`exp_rotation`], with an angle of at most pi.
#[inline]
pub fn log_rotation(rotation: &Quat) -> Vec3 {
    let (axis, cos) = (rotation.imag(), rotation.w);
    let sin = axis.norm();
    let half_angle_per_sin = if sin < 1e-8 { 1.0 } else { sin.atan2(cos.abs()) / sin };
    axis * (2.0 * half_angle_per_sin).copysign(cos)
}

/// The rotation about x, then y, then z of the world, in degrees, as scenes give it.
pub fn rotation_from_degrees(angles: [f64; 3]) -> Quat {
    let [x, y, z] = angles.map(f64::to_radians);
    Quat::from_euler_angles(x, y, z)
}

/// The rotation of the quaternion `x y z w`, or `None` if that is zero.
pub fn rotation_from_xyzw([x, y, z, w]: [f64; 4]) -> Option<Quat> {
    Quat::try_new(nalgebra::Quaternion::new(w, x, y, z), 0.0)
}
