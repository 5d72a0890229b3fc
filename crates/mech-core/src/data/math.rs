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

/// How fast `turn` changes while `exp_rotation(turn)` spins at `angular_velocity`, in world axes.
///
/// Formulas of order 3 and up keep their order on rotations only if they integrate this rate.
#[inline]
pub fn turn_rate(turn: &Vec3, angular_velocity: &Vec3) -> Vec3 {
    let square = turn.norm_squared();
    let bend = if square < 1e-2 {
        1.0 / 12.0 + square * (1.0 / 720.0 + square * (1.0 / 30240.0 + square / 1209600.0))
    } else {
        let half = 0.5 * square.sqrt();
        (1.0 - half / half.tan()) / square
    };
    let across = turn.cross(angular_velocity);
    angular_velocity - across * 0.5 + turn.cross(&across) * bend
}
