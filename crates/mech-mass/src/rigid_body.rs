//! `RigidBodyMass`.

use mech_core::{Build, Component, Context, Diagnostic, Error, Fault, Link, Mass, Mat3, Result};
use mech_core::{State, Tangent, Vec3};

/// The mass and inertia tensor of each rigid frame of a state, with the gyroscopic torque.
///
/// The frame's origin is its centre of mass. With `R` its rotation, `J` the tensor in its own axes,
/// and `w` its angular velocity in world axes,
///
/// ```text
/// I = R J R'        I dw/dt = torque - w x I w
/// ```
#[derive(Clone, Debug, Component)]
#[component(kind = Mass)]
pub struct RigidBodyMass {
    /// The mass of each frame.
    #[param(default = 1.0, unit = "kg", above = 0)]
    mass: f64,
    /// The 3 principal moments, or the tensor's 9 entries, in the frame's axes and about its origin.
    #[param(default = [1.0; 3], unit = "kg m^2")]
    inertia: Vec<f64>,
}

impl Build for RigidBodyMass {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        if !body.template.is_rigid() {
            let error = Error::input(format!("its state is of {} points", body.template.name()));
            return Err(error.help("give the state template=\"Rigid3\", or use a UniformMass"));
        }
        let tensor = self.tensor().map_err(|error| error.attribute("inertia"))?;
        if 2.0 * tensor.symmetric_eigenvalues().max() > tensor.trace() * (1.0 + 1e-3) {
            let warning = Diagnostic::new(
                "one principal moment exceeds the sum of the others, as in no real body",
            );
            context.warn(warning.attribute("inertia"));
        }
        let (first_slot, first_orientation) = (body.slot(0), body.orientation_index(0));
        context.add_mass(Frames {
            mass: self.mass,
            tensor,
            first_slot,
            first_orientation,
            count: body.len(),
        });
        Ok(())
    }
}

impl RigidBodyMass {
    fn tensor(&self) -> Result<Mat3> {
        let tensor = match self.inertia.len() {
            3 => Mat3::from_diagonal(&Vec3::from_column_slice(&self.inertia)),
            9 => Mat3::from_column_slice(&self.inertia),
            count => return Err(Error::input(format!("expected 3 or 9 numbers, found {count}"))),
        };
        if (tensor - tensor.transpose()).amax() > 1e-9 * tensor.amax() {
            return Err(Error::input("the tensor is not symmetric")
                .help("give each product of inertia twice"));
        }
        if tensor.cholesky().is_none() {
            return Err(
                Error::input("a principal moment is not positive").help("give the body some width")
            );
        }
        Ok(tensor.symmetric_part())
    }
}

/// All the frames of one state. It holds no pointer, so that thousands of them lie close together.
struct Frames {
    mass: f64,
    tensor: Mat3,
    first_slot: usize,
    first_orientation: usize,
    count: usize,
}

impl Frames {
    /// For each frame, the slots of its translation and rotation, and `R`.
    #[inline]
    fn each(&self, state: &State, mut work: impl FnMut(usize, usize, Mat3)) {
        for (i, rotation) in
            state.orientation[self.first_orientation..][..self.count].iter().enumerate()
        {
            let slot = self.first_slot + i;
            work(slot, slot + self.count, rotation.to_rotation_matrix().into_inner());
        }
    }

    /// `I`.
    #[inline]
    fn turned(&self, rotation: &Mat3) -> Mat3 {
        rotation * self.tensor * rotation.transpose()
    }

    /// `I vector`.
    #[inline]
    fn times(&self, rotation: &Mat3, vector: &Vec3) -> Vec3 {
        rotation * (self.tensor * (rotation.transpose() * vector))
    }
}

impl Mass for Frames {
    fn add_matrix(&self, state: &State, scale: f64, tangent: &mut Tangent) {
        self.each(state, |slot, turn, rotation| {
            tangent.add(slot, slot, Mat3::from_diagonal_element(scale * self.mass));
            tangent.add(turn, turn, self.turned(&rotation) * scale);
        });
    }

    fn add_product(&self, state: &State, scale: f64, vector: &[Vec3], out: &mut [Vec3]) {
        self.each(state, |slot, turn, rotation| {
            out[slot] += vector[slot] * (scale * self.mass);
            out[turn] += self.times(&rotation, &vector[turn]) * scale;
        });
    }

    fn turns(&self) -> bool {
        true
    }

    fn add_gyroscopic_force(&self, state: &State, force: &mut [Vec3]) {
        self.each(state, |_, turn, rotation| {
            let spin = &state.velocity[turn];
            force[turn] -= spin.cross(&self.times(&rotation, spin));
        });
    }

    fn add_gyroscopic_tangent(
        &self,
        state: &State,
        acceleration: Option<&[Vec3]>,
        tangent: &mut Tangent,
    ) -> Result<(), Fault> {
        self.each(state, |_, turn, rotation| {
            let (inertia, spin) = (self.turned(&rotation), state.velocity[turn]);
            // How `I u` changes as the frame turns.
            let turning = |u: Vec3| inertia * u.cross_matrix() - (inertia * u).cross_matrix();
            let by_velocity = (inertia * spin).cross_matrix() - spin.cross_matrix() * inertia;
            let by_position = -spin.cross_matrix() * turning(spin)
                - acceleration.map_or_else(Mat3::zeros, |acceleration| turning(acceleration[turn]));
            tangent.add(
                turn,
                turn,
                by_position * tangent.by_position + by_velocity * tangent.by_velocity,
            );
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use mech_core::{Quat, TangentKind};

    use super::*;

    #[test]
    fn the_tangent_is_that_of_eulers_equations() {
        let tensor = Mat3::new(2.0, 0.3, -0.1, 0.3, 3.0, 0.2, -0.1, 0.2, 4.0);
        let body = Frames { mass: 2.0, tensor, first_slot: 0, first_orientation: 0, count: 1 };
        let mut state = State::new(2, &[1]);
        state.orientation[0] = Quat::from_euler_angles(0.4, -1.1, 2.0);
        state.velocity[1] = Vec3::new(1.0, -2.0, 3.0);
        let [acceleration, direction] =
            [[0.5, 4.0, -1.0], [0.3, 0.7, -0.2]].map(|turn| [Vec3::zeros(), turn.into()]);
        let weights = [0.7, -1.3];
        let unbalanced = |h: f64| {
            let (mut moved, mut force) = (state.clone(), [Vec3::zeros(); 2]);
            moved.retract(&state, h * weights[0], &direction);
            moved.velocity[1] += direction[1] * (h * weights[1]);
            body.add_gyroscopic_force(&moved, &mut force);
            body.add_product(&moved, -1.0, &acceleration, &mut force);
            force[1]
        };
        let mut product = [Vec3::zeros(); 2];
        let mut tangent =
            Tangent::into_product(TangentKind::Exact, weights, &direction, &mut product);
        body.add_gyroscopic_tangent(&state, Some(&acceleration), &mut tangent).unwrap();
        assert!(product[1].norm() > 1.0);
        assert!((product[1] - (unbalanced(1e-6) - unbalanced(-1e-6)) / 2e-6).norm() < 1e-7);
    }

    #[test]
    fn a_tensor_that_no_body_has_is_refused() {
        let why = |inertia: &[f64]| {
            RigidBodyMass::default().inertia(inertia).tensor().unwrap_err().to_string()
        };
        assert!(why(&[1.0, 2.0]).contains("3 or 9"));
        assert!(why(&[1.0, 0.0, 1.0]).contains("not positive"));
        assert!(why(&[1.0, 0.5, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]).contains("not symmetric"));
    }
}
