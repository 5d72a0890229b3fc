//! `SurfacePressureForceField`.

use mech_core::{Build, Component, Context, Diagnostic, Error, Link, Result, Vec3};

use super::faces::Support;
use super::input;
use super::pressure_field::Pressure;
use super::pulse::Pulse;
use super::surface::Surface;
use super::volume::{Facing, Polygon};

/// A pressure that follows a surface, such as the wall of a cavity.
///
/// Each corner of a triangle gets `pressure n A / 3`, where `n` points to the side from which the
/// corners run anticlockwise. A quad of a surface is two triangles, and has no customary tangent.
///
/// On a volume mesh only boundary faces are loaded, through the shape functions of their cells,
/// linear or quadratic. They look outward, so that a negative pressure presses on the body, unless a
/// file lists them all looking inward.
///
/// The customary tangent leaves out `mainDirection`. Neither tangent has the change of pressure with
/// volume, which would couple every point with every other.
#[derive(Component)]
#[component(kind = ForceField)]
pub struct SurfacePressureForceField {
    /// The pressure; in pulse mode, its peak.
    #[param(unit = "Pa")]
    pressure: f64,
    /// The corners of the faces that are loaded, in place of the faces' numbers.
    indices: Vec<u32>,
    /// The triangles that are loaded. With no list of any kind, all faces in the box are.
    triangle_indices: Vec<u32>,
    /// The quads that are loaded.
    quad_indices: Vec<u32>,
    /// The low corner of the box that a face must be in at the time. With no corners there is no box.
    #[param(default = vec![0.0; 3], unit = "m")]
    min: Vec<f64>,
    /// The high corner of the box.
    #[param(default = vec![0.0; 3], unit = "m")]
    max: Vec<f64>,
    /// Whether the pressure rises from 0 to `pressure`, and then swings between that and the lower bound.
    pulse_mode: bool,
    /// The other end of the swing.
    #[param(unit = "Pa")]
    pressure_lower_bound: f64,
    /// The rate of the swing; 0 for the whole of `pressure` in a second.
    #[param(unit = "Pa/s", min = 0)]
    pressure_speed: f64,
    /// Whether the pressure is scaled by `defaultVolume / volume`, as that of a trapped gas is.
    volume_conservation_mode: bool,
    /// The volume at which that scale is 1; -1 for the starting volume, and 0 for no scaling.
    #[param(default = -1.0, unit = "m^3")]
    default_volume: f64,
    /// Unless it is zero, the pressure on a triangle is scaled by `|n . mainDirection|`.
    #[param(default = vec![0.0; 3])]
    main_direction: Vec<f64>,
    /// Whether linearised integrators get a tangent. Newton's method always does.
    #[param(default = true)]
    use_tangent_stiffness: bool,
    /// The mesh.
    topology: Link,
    /// The state.
    mstate: Link,
}

impl Build for SurfacePressureForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let support = Support::find(context, &self.mstate, &self.topology)?;
        let body = &support.body;
        let corners =
            [input::vector(body, "min", &self.min)?, input::vector(body, "max", &self.max)?];
        let direction = input::vector(body, "mainDirection", &self.main_direction)?;
        let speed =
            if self.pressure_speed > 0.0 { self.pressure_speed } else { self.pressure.abs() };
        let pulse = || Pulse::new(self.pressure, self.pressure_lower_bound, speed, context.dt());
        let pulse = (self.pulse_mode && speed > 0.0).then(pulse);
        let (faces, is_listed) = self.faces(context, &support)?;
        let has_faces = !faces.is_empty();
        let bounds = (!is_listed && corners != [Vec3::zeros(); 2]).then_some(corners);
        let surface = Surface::new(context, &support, faces, bounds)?;
        let start = surface.volume(&support.starting_positions(context)?);
        let default_volume = if self.default_volume == -1.0 { start } else { self.default_volume };
        let keeps_volume = self.volume_conservation_mode && self.default_volume != 0.0 && has_faces;
        if keeps_volume && start == 0.0 {
            let error = Error::input("the faces enclose no volume");
            return Err(error.attribute("volumeConservationMode").help("close the surface"));
        }
        let field = Pressure {
            surface,
            pressure: self.pressure,
            pulse,
            direction: (direction != Vec3::zeros()).then_some(direction),
            default_volume: keeps_volume.then_some((default_volume, start.signum())),
            has_tangent: self.use_tangent_stiffness,
        };
        context.add_force_field(field);
        Ok(())
    }
}

impl SurfacePressureForceField {
    /// The faces that may be loaded, and whether the scene has listed them.
    fn faces(&self, context: &mut Context, support: &Support) -> Result<(Vec<Polygon>, bool)> {
        let mesh = &support.mesh;
        let numbered = [
            support.numbered(
                context,
                ("triangleIndices", &self.triangle_indices),
                &mesh.triangles,
            )?,
            support.numbered(context, ("quadIndices", &self.quad_indices), &mesh.quads)?,
        ];
        let by_numbers = numbered.iter().any(Option::is_some);
        let by_corners = !self.indices.is_empty() || context.is_linked("indices");
        let mut faces = match (by_numbers, by_corners) {
            (true, true) => {
                let error = Error::input("the faces are also given by their numbers");
                return Err(error
                    .attribute("indices")
                    .help("remove this, or triangleIndices and quadIndices"));
            }
            (true, false) => numbered.into_iter().flatten().flatten().collect(),
            (false, true) => support.with_corners(&self.indices)?,
            (false, false) => support.all()?,
        };
        let is_typed = by_numbers
            && !context.is_linked("triangleIndices")
            && !context.is_linked("quadIndices");
        if let Some(face) =
            faces.iter().find(|face| is_typed && support.facing(face) == Facing::Between)
        {
            let message = format!(
                "the face on the points {face:?} is inside the body, so it carries no load"
            );
            context.warn(Diagnostic::new(message).help("list only faces of the boundary"));
        }
        support.keep_outer(context, &mut faces, by_numbers || by_corners);
        let has_loose = |corners| {
            faces.iter().any(|it| it.len() == corners && support.facing(it) == Facing::Apart)
        };
        if faces.is_empty() {
            let warning =
                Diagnostic::new("no outer face is loaded, so this component does nothing");
            context.warn(warning.help("give it a topology with faces, and select whole ones"));
        } else if mesh.grid.is_some() && has_loose(3) && has_loose(4) {
            let warning =
                Diagnostic::new("the grid's triangles and its quads are both loaded, as in SOFA");
            context.warn(warning.help("give the grid computeTriangleList=\"false\""));
        } else if !by_numbers && !by_corners {
            support.warn_of_bare_boundary(context, &faces);
        }
        Ok((faces, by_numbers || by_corners))
    }
}
