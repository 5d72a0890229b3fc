//! `MechanicalObject`.

use crate::math::rotation_from_degrees;
use crate::sofa::{external_force, single_precision};
use crate::{Build, Component, Context, Diagnostic, Error, Kind, Link, Mesh};
use crate::{Points, Quat, Result, Template, Vec3};

/// A position, a velocity and a rest position, and the velocity once more as it is read.
const BYTES_PER_POINT: f64 = 4.0 * size_of::<Vec3>() as f64;

/// A set of points or rigid frames that move.
///
/// Without positions of its own it takes those of the topology in its node. They are then scaled,
/// rotated and translated, and become the rest shape unless one is given. `rotation2` and
/// `translation2` move them away from that rest shape.
#[derive(Clone, Debug, Component)]
#[component(
    kind = State,
    aliases = ["MechanicalState"],
    quiet = ["force", "derivX", "free_position", "free_velocity", "constraint", "mappingJacobian",
             "reset_position", "reset_velocity", "reserve"],
)]
pub struct MechanicalObject {
    /// What one point is.
    template: Template,
    /// The starting positions, point after point.
    #[param(unit = "m")]
    position: Vec<f64>,
    /// The starting velocities; the last one also serves the points that have none.
    #[param(unit = "m/s")]
    velocity: Vec<f64>,
    /// The positions at which nothing is strained; by default the starting ones.
    #[param(name = "rest_position", unit = "m")]
    rest_position: Vec<f64>,
    /// A force on each of the first points, during the first step only.
    #[param(unit = "N")]
    external_force: Vec<f64>,
    /// Scales the rest shape, where that is taken from the starting positions.
    #[param(default = 1.0)]
    rest_scale: f64,
    /// The least number of points; those with no position start at the origin.
    #[param(max = 5_000_000)]
    size: Option<usize>,
    /// The topology that gives the positions; by default the one in this node.
    topology: Link,
    /// Whether to take the positions from a topology when there are none.
    #[param(default = true)]
    use_topology: bool,
    /// Scales the positions along each axis.
    #[param(name = "scale3d", default = [1.0; 3])]
    scale3d: [f64; 3],
    /// Scales the positions along all axes, in place of `scale3d`.
    scale: Option<f64>,
    /// Rotates the positions about x, then y, then z.
    #[param(unit = "degrees")]
    rotation: [f64; 3],
    /// Moves the positions.
    #[param(unit = "m")]
    translation: [f64; 3],
    /// Rotates the positions after the rest shape is taken.
    #[param(unit = "degrees")]
    rotation2: [f64; 3],
    /// Moves the positions after the rest shape is taken.
    #[param(unit = "m")]
    translation2: [f64; 3],
    /// The transforms one number at a time.
    #[param(flatten)]
    by_axis: ByAxis,
}

macro_rules! by_axis {
    ($($whole:literal: $($name:ident)*;)*) => {
        /// The transforms one number at a time.
        #[derive(Clone, Debug, crate::Parameters)]
        pub(crate) struct ByAxis {
            $($(#[doc = $whole] $name: Option<f64>,)*)*
        }
    };
}
by_axis! {
    "One entry of `scale3d`.": sx sy sz;
    "One entry of `rotation`.": rx ry rz;
    "One entry of `translation`.": dx dy dz;
    "One entry of `rotation2`.": rx2 ry2 rz2;
    "One entry of `translation2`.": dx2 dy2 dz2;
}

/// The entries given one by one, if any is, and otherwise `whole`. SOFA rounds the former.
fn either(entries: [Option<f64>; 3], neutral: f64, whole: [f64; 3]) -> [f64; 3] {
    if entries == [None; 3] {
        whole
    } else {
        entries.map(|entry| entry.map_or(neutral, single_precision))
    }
}

/// Notes which of the ways to give a transform yield to which, as [`either`] has it.
fn note_overrides(context: &mut Context) {
    context.overrides("scale", &["scale3d"]);
    for (entries, wholes) in [
        (["sx", "sy", "sz"], &["scale", "scale3d"][..]),
        (["rx", "ry", "rz"], &["rotation"]),
        (["dx", "dy", "dz"], &["translation"]),
        (["rx2", "ry2", "rz2"], &["rotation2"]),
        (["dx2", "dy2", "dz2"], &["translation2"]),
    ] {
        entries.iter().for_each(|entry| context.overrides(entry, wholes));
    }
}

impl Build for MechanicalObject {
    fn build(&self, context: &mut Context) -> Result<()> {
        let template = self.template;
        let read =
            |numbers, name| template.read_positions(numbers).map_err(|e: Error| e.attribute(name));
        let (mut position, mut orientation) = read(&self.position, "position")?;
        let rest = read(&self.rest_position, "rest_position")?;
        template.read_vectors(&self.velocity).map_err(|error| error.attribute("velocity"))?;
        let velocities = self.velocity.len() / template.freedoms();

        if rest.0.len() > position.len().max(1) {
            (position, orientation) = rest.clone();
        }
        let count = position.len().max(velocities).max(self.size.unwrap_or(1));
        crate::memory::require(BYTES_PER_POINT * count as f64, || format!("{count} points"))?;
        match self.topology_points(context, count <= 1)? {
            Some(points) => (position, orientation) = (points, Vec::new()),
            None => position.resize(count, Vec3::zeros()),
        }
        let mut points = Points::new(template, position, orientation);
        points.velocity = self.velocities(points.len())?;

        let ByAxis { sx, sy, sz, rx, ry, rz, dx, dy, dz, rx2, ry2, rz2, dx2, dy2, dz2 } =
            self.by_axis;
        let scale = either([sx, sy, sz], 1.0, either([self.scale; 3], 1.0, self.scale3d));
        points.position.iter_mut().for_each(|point| point.component_mul_assign(&Vec3::from(scale)));
        displace(
            &mut points,
            either([rx, ry, rz], 0.0, self.rotation),
            either([dx, dy, dz], 0.0, self.translation),
        );
        self.take_rest_shape(&mut points, rest, context);
        note_overrides(context);
        let (rotation, translation) = ([rx2, ry2, rz2], [dx2, dy2, dz2]);
        displace(
            &mut points,
            either(rotation, 0.0, self.rotation2),
            either(translation, 0.0, self.translation2),
        );
        context.provide(points);
        external_force::add(context, template, &self.external_force)
    }
}

impl MechanicalObject {
    fn topology_points(&self, context: &mut Context, is_needed: bool) -> Result<Option<Vec<Vec3>>> {
        let topology = if self.topology.is_set() {
            context.find(&self.topology, Kind::Topology)?
        } else {
            context
                .find_beside(context.this(), Kind::Topology)
                .first()
                .copied()
                .filter(|_| self.use_topology)
        };
        let Some(topology) = topology.filter(|_| is_needed) else { return Ok(None) };
        let mesh = context.get::<Mesh>(topology)?.filter(|mesh| !mesh.points.is_empty());
        Ok(mesh.map(|mesh| mesh.points.clone()))
    }

    fn velocities(&self, count: usize) -> Result<Vec<Vec3>> {
        let width = self.template.freedoms();
        let last = self.velocity.rchunks(width).next().unwrap_or(&[0.0; 6][..width]);
        let all: Vec<f64> =
            self.velocity.iter().chain(last.iter().cycle()).take(count * width).copied().collect();
        self.template.read_vectors(&all)
    }

    fn take_rest_shape(
        &self,
        points: &mut Points,
        given: (Vec<Vec3>, Vec<Quat>),
        context: &mut Context,
    ) {
        if given.0.len() == points.len() {
            (points.rest_position, points.rest_orientation) = given;
            context.overrides("rest_position", &["restScale"]);
            return;
        }
        if given.0.len() > 1 {
            let message = format!(
                "ignored, since it has {} points and the state {}",
                given.0.len(),
                points.len()
            );
            context.warn(Diagnostic::new(message).ignored("rest_position"));
        }
        points.rest_position =
            points.position.iter().map(|point| point * self.rest_scale).collect();
        points.rest_orientation.clone_from(&points.orientation);
    }
}

/// Rotates and then translates the points, within the space of their template.
fn displace(points: &mut Points, degrees: [f64; 3], translation: [f64; 3]) {
    let rotation = rotation_from_degrees(degrees);
    let dimension = points.template.dimension();
    for point in &mut points.position {
        point.as_mut_slice()[dimension..].fill(0.0);
        *point = rotation * *point + Vec3::from(translation);
        point.as_mut_slice()[dimension..].fill(0.0);
    }
    points.orientation.iter_mut().for_each(|orientation| *orientation = rotation * *orientation);
}
