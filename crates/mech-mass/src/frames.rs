//! SOFA's mass of a rigid frame, whose inertia stays in the world's axes.

use mech_core::{
    Body, Context, Diagnostic, Error, Mass, Mat3, Param, Result, State, Tangent, Value, Vec3,
};

/// The numbers of `vertexMass`, from one `f64`, an array or a `Vec`.
///
/// In a scene, SOFA parts the rows of a tensor with a bare comma: `[1 0 0,0 1 0,0 0 1]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MassList(pub(crate) Vec<f64>);

impl From<f64> for MassList {
    fn from(mass: f64) -> Self {
        Self(vec![mass])
    }
}

impl From<Vec<f64>> for MassList {
    fn from(numbers: Vec<f64>) -> Self {
        Self(numbers)
    }
}

impl<const N: usize> From<[f64; N]> for MassList {
    fn from(numbers: [f64; N]) -> Self {
        Self(numbers.into())
    }
}

impl Param for MassList {
    fn assign(&mut self, value: &Value) -> Result<(), String> {
        match value.as_text().and_then(|text| text.split_once('[')) {
            Some((head, rest)) => {
                self.0.assign(&format!("{head} {}", rest.replace(',', " ")).into())?
            }
            None => self.0.assign(value)?,
        }
        if self.0.is_empty() { Err("expected a number".into()) } else { Ok(()) }
    }

    fn value(&self) -> Option<Value> {
        self.0.value().filter(|_| !self.0.is_empty())
    }

    fn type_name(&self) -> String {
        self.0.type_name()
    }
}

impl MassList {
    /// The masses of points.
    pub(crate) fn scalars(&self) -> Result<&[f64]> {
        self.0.iter().try_for_each(|&mass| not_negative(mass))?;
        Ok(&self.0)
    }
}

fn not_negative(mass: f64) -> Result<()> {
    if mass >= 0.0 {
        return Ok(());
    }
    Err(Error::input(format!("a mass must be at least 0, not {mass}")).attribute("vertexMass"))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FrameMass {
    pub(crate) mass: f64,
    /// The inertia tensor over the mass, in m².
    pub(crate) spread: Mat3,
}

impl FrameMass {
    /// The count of numbers for one frame: its mass, its volume and its spread.
    pub(crate) const NUMBERS: usize = 11;

    pub(crate) fn of(mass: f64) -> Self {
        Self { mass, spread: Mat3::identity() }
    }

    /// From the mass alone, from that and the volume, or from all [`NUMBERS`](Self::NUMBERS).
    pub(crate) fn read(numbers: &[f64]) -> Result<Self> {
        let this = match *numbers {
            [mass] | [mass, _] => Self::of(mass),
            [mass, _, ref rows @ ..] if rows.len() == 9 => {
                Self { mass, spread: Mat3::from_row_slice(rows) }
            }
            _ => {
                return Err(Error::input(format!("{} numbers are no mass of a frame", numbers.len()))
                    .attribute("vertexMass")
                    .help("give its mass, or its mass, its volume and the 9 entries of its inertia over its mass"));
            }
        };
        not_negative(this.mass)?;
        this.checked().map_err(|error| error.attribute("vertexMass"))
    }

    pub(crate) fn checked(self) -> Result<Self> {
        let spread = self.spread.symmetric_part();
        if (self.spread - spread).amax() > 1e-6 * spread.amax() || spread.cholesky().is_none() {
            return Err(Error::input("the inertia tensor is not symmetric and positive definite"));
        }
        Ok(Self { spread, ..self })
    }
}

/// The slots of each frame's translation and rotation, its mass and its inertia tensor.
struct Frames(Vec<(usize, usize, f64, Mat3)>);

/// Gives frames of `body` their masses.
pub(crate) fn add(
    context: &mut Context,
    body: &Body,
    masses: impl Iterator<Item = (usize, FrameMass)>,
) {
    let entry = |(i, it): (usize, FrameMass)| {
        (body.slot(i), body.rotation_slot(i), it.mass, it.spread * it.mass)
    };
    let frames: Vec<_> = masses.map(entry).collect();
    let is_round = |tensor: &Mat3| {
        (tensor - Mat3::from_diagonal_element(tensor.m11)).amax() <= 1e-6 * tensor.m11
    };
    if !frames.iter().all(|frame| is_round(&frame.3)) {
        let warning = Diagnostic::new("as in SOFA, its inertia does not turn with the frame");
        context.warn(warning.help("that of a RigidBodyMass does"));
    }
    context.publish("totalMass", frames.iter().map(|frame| frame.2).sum::<f64>());
    context.add_mass(Frames(frames));
}

impl Mass for Frames {
    fn add_matrix(&self, _: &State, scale: f64, tangent: &mut Tangent) {
        for &(slot, turn, mass, tensor) in &self.0 {
            tangent.add(slot, slot, Mat3::from_diagonal_element(scale * mass));
            tangent.add(turn, turn, tensor * scale);
        }
    }

    fn add_product(&self, _: &State, scale: f64, vector: &[Vec3], out: &mut [Vec3]) {
        for (slot, turn, mass, tensor) in &self.0 {
            out[*slot] += vector[*slot] * (scale * mass);
            out[*turn] += tensor * vector[*turn] * scale;
        }
    }
}
