//! `RigidMapping`.

use mech_core::sofa::MappingQuirks;
use mech_core::{Build, Component, Context, Diagnostic, Error, Link, Mapping, Mat3, Poses, Quat};
use mech_core::{Result, TangentKind, Vec3};

use crate::ends::MappingOptions;
use crate::ends::{Ends, Made};

mech_core::choice! {
    /// What a linearised integrator sees of the way that lever arms turn with their frame.
    pub enum GeometricStiffness {
        /// Nothing.
        None = "None" | "0" | "false",
        /// All of it.
        Exact = "Exact" | "1" | "true",
        /// The symmetric part, less what would make the frame unstable. It enters only the matrix.
        Stabilized = "Stabilized" | "2",
    }
}

/// Fixes points or frames to rigid frames: `y = x + R p`, with `p` in the frame's own axes.
///
/// A force `f` on a point gives its frame `f` and the torque `R p x f`. An output frame has the
/// orientation `R Q`, where `Q` is its own within the input frame.
#[derive(Clone, Debug, Component)]
#[component(
    kind = Mapping,
    aliases = ["RigidRigidMapping"],
    quiet = ["mapConstraints", "mapMatrices", "axisLength"],
    unsupported = [("filename", ""), ("fileRigidMapping", ""), ("repartition", "")],
)]
pub struct RigidMapping {
    /// The frames to follow; by default the parent node's.
    input: Link,
    /// The state or surface that follows; by default this node's.
    output: Link,
    /// The output's poses in the axes of their frames; by default its starting ones.
    #[param(unit = "m")]
    initial_points: Vec<f64>,
    /// The frame that carries all points.
    index: u32,
    /// Whether `index` counts back from the last frame.
    index_from_end: bool,
    /// The frame of each point, in place of `index`.
    rigid_index_per_point: Vec<u32>,
    /// Whether the output's starting poses are in world axes, and not in their frames'.
    global_to_local_coords: bool,
    /// Whether the output's rest shape gives the poses in the frames' axes.
    use_x0: bool,
    /// What a linearised integrator sees of the turning of lever arms. Newton's method sees it all.
    geometric_stiffness: GeometricStiffness,
    /// The options of every mapping.
    #[param(flatten)]
    options: MappingOptions,
}

impl Build for RigidMapping {
    fn build(&self, context: &mut Context) -> Result<()> {
        self.options.connect(context, [&self.input, &self.output], |context, ends| {
            self.riders(context, ends)
        })
    }
}

impl RigidMapping {
    fn riders(&self, context: &mut Context, ends: &Ends) -> Made<Riders> {
        let Ends { from, to, .. } = ends;
        let is_in_space = to.template.dimension() == 3;
        ends.require(
            |from_frames, _| from_frames && is_in_space,
            "it maps Rigid3 to Vec3 or Rigid3",
        )?;
        let (mut arms, mut turns) = match &self.initial_points[..] {
            [] if self.use_x0 => (to.rest_position.clone(), to.rest_orientation.clone()),
            [] => (to.position.clone(), to.orientation.clone()),
            given => to
                .template
                .read_positions(given)
                .map_err(|error| error.attribute("initialPoints"))?,
        };
        let frames = self.frames(context, ends, arms.len())?;
        if self.global_to_local_coords && self.initial_points.is_empty() && !self.use_x0 {
            for (arm, &frame) in arms.iter_mut().zip(&frames) {
                *arm = from.orientation[frame].inverse() * (*arm - from.position[frame]);
            }
            for (turn, &frame) in turns.iter_mut().zip(&frames) {
                *turn = from.orientation[frame].inverse() * *turn;
            }
        }
        let mut by_frame: Vec<_> = (0..arms.len()).collect();
        by_frame.sort_by_key(|&point| frames[point]);
        let count = arms.len();
        Ok((Riders { frames, arms, turns, by_frame, customary: self.geometric_stiffness }, count))
    }

    fn frames(
        &self,
        context: &mut Context,
        Ends { from, .. }: &Ends,
        count: usize,
    ) -> Result<Vec<usize>> {
        let listed = &self.rigid_index_per_point;
        if listed.len() == count {
            from.check_indices("rigidIndexPerPoint", listed)?;
            context.overrides("rigidIndexPerPoint", &["index", "indexFromEnd"]);
            return Ok(listed.iter().map(|&frame| frame as usize).collect());
        }
        if !listed.is_empty() {
            let message = format!(
                "ignored, as in SOFA, since it has {} entries for {count} points",
                listed.len()
            );
            context.warn(Diagnostic::new(message).ignored("rigidIndexPerPoint"));
        }
        let (index, frames) = (self.index as usize, from.len());
        if index >= frames {
            return Err(Error::input(format!("there is no frame {index}: the input has {frames}"))
                .attribute("index"));
        }
        Ok(vec![if self.index_from_end { frames - 1 - index } else { index }; count])
    }
}

/// Points or frames, each fixed in an input frame.
struct Riders {
    frames: Vec<usize>,
    arms: Vec<Vec3>,
    /// Empty for points.
    turns: Vec<Quat>,
    /// The points, with those of one frame together.
    by_frame: Vec<usize>,
    customary: GeometricStiffness,
}

impl Riders {
    /// From a point's frame to the point, in world axes.
    fn lever(&self, input: Poses, point: usize) -> Vec3 {
        input.orientation[self.frames[point]] * self.arms[point]
    }
}

impl Mapping for Riders {
    fn apply(&self, input: Poses, position: &mut [Vec3], orientation: &mut [Quat]) {
        for (point, position) in position.iter_mut().enumerate() {
            *position = input.position[self.frames[point]] + self.lever(input, point);
        }
        for (point, orientation) in orientation.iter_mut().enumerate() {
            *orientation = input.orientation[self.frames[point]] * self.turns[point];
        }
    }

    fn jacobian(&self, input: Poses, block: &mut dyn FnMut(usize, usize, Mat3)) {
        let (inputs, outputs) = (input.position.len(), self.frames.len());
        for (point, &frame) in self.frames.iter().enumerate() {
            block(point, frame, Mat3::identity());
            block(point, inputs + frame, -self.lever(input, point).cross_matrix());
        }
        for (point, &frame) in self.frames.iter().enumerate().take(self.turns.len()) {
            block(outputs + point, inputs + frame, Mat3::identity());
        }
    }

    fn quirks(&self) -> MappingQuirks {
        MappingQuirks { is_damped: self.customary == GeometricStiffness::Exact }
    }

    fn geometric_stiffness(
        &self,
        input: Poses,
        force: &[Vec3],
        kind: TangentKind,
        block: &mut dyn FnMut(usize, usize, Mat3),
    ) {
        let wanted =
            if kind == TangentKind::Exact { GeometricStiffness::Exact } else { self.customary };
        if wanted == GeometricStiffness::None {
            return;
        }
        for points in self.by_frame.chunk_by(|&a, &b| self.frames[a] == self.frames[b]) {
            // A turn w moves the lever r by w x r, and so the torque by (w x r) x f = [f][r] w.
            let term = |&point: &usize| {
                force[point].cross_matrix() * self.lever(input, point).cross_matrix()
            };
            let sum: Mat3 = points.iter().map(term).sum();
            let slot = input.position.len() + self.frames[points[0]];
            block(
                slot,
                slot,
                if wanted == GeometricStiffness::Exact { sum } else { stable_part(&sum) },
            );
        }
    }
}

/// The nearest symmetric matrix with no positive eigenvalue.
fn stable_part(matrix: &Mat3) -> Mat3 {
    let Some(mut eigen) = matrix.symmetric_part().try_symmetric_eigen(f64::EPSILON, 100) else {
        return Mat3::zeros();
    };
    eigen.eigenvalues.apply(|value| *value = value.min(0.0));
    eigen.recompose()
}
