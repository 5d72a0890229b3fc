//! `SurfacePressureForceField`.

use mech_core::{Body, Build, Component, Context, Diagnostic, Error, Link, Result, Vec3};

use super::pressure_field::{Face, Pressure, Surface, volume};
use super::pulse::Pulse;

/// A pressure that follows a surface, such as the wall of a cavity.
///
/// Each corner of a triangle gets `pressure n A / 3`, where `n` points to the side from which the
/// corners run anticlockwise. A quad is two triangles. The customary tangent is that of the
/// triangles alone, without `mainDirection`. Neither tangent has the change of pressure with
/// volume, which would couple every point with every other.
#[derive(Component)]
#[component(kind = ForceField)]
pub struct SurfacePressureForceField {
    /// The pressure; in pulse mode, its peak.
    #[param(unit = "Pa")]
    pressure: f64,
    /// The triangles that are loaded; by default all that are in the box.
    triangle_indices: Vec<u32>,
    /// The quads that are loaded; by default all that are in the box.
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
        let body = context.body(&self.mstate)?;
        let corners =
            [super::vector(&body, "min", &self.min)?, super::vector(&body, "max", &self.max)?];
        let direction = super::vector(&body, "mainDirection", &self.main_direction)?;
        let speed =
            if self.pressure_speed > 0.0 { self.pressure_speed } else { self.pressure.abs() };
        let pulse = || Pulse::new(self.pressure, self.pressure_lower_bound, speed, context.dt());
        let pulse = (self.pulse_mode && speed > 0.0).then(pulse);
        let bounds = (corners != [Vec3::zeros(); 2]).then_some(corners);
        let faces = self.faces(context, &body)?;
        let start = volume(&faces, &body.position);
        let default_volume = if self.default_volume == -1.0 { start } else { self.default_volume };
        let keeps_volume = self.volume_conservation_mode && self.default_volume != 0.0;
        if keeps_volume && start == 0.0 {
            let error = Error::input("the faces enclose no volume");
            return Err(error.attribute("volumeConservationMode").help("close the surface"));
        }
        let field = Pressure {
            surface: Surface::new(&body, faces, bounds),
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
    fn faces(&self, context: &mut Context, body: &Body) -> Result<Vec<Face>> {
        let mesh = context.mesh(&self.topology)?.unwrap_or_default();
        let triangles = chosen(&mesh.triangles, "triangleIndices", &self.triangle_indices, body)?;
        let quads = chosen(&mesh.quads, "quadIndices", &self.quad_indices, body)?;
        if triangles.is_empty() && quads.is_empty() {
            let warning =
                Diagnostic::new("the topology has no faces, so this component does nothing");
            context.warn(warning.help("give it triangles or quads"));
        } else if !triangles.is_empty() && !quads.is_empty() && mesh.grid.is_some() {
            let warning =
                Diagnostic::new("the grid's triangles and its quads are both loaded, as in SOFA");
            context.warn(warning.help("give the grid computeTriangleList=\"false\""));
        }
        let face = |[a, b, c, other]: [u32; 4], is_of_quad, is_listed| Face {
            points: [a, b, c],
            other,
            is_of_quad,
            is_listed,
        };
        let listed = [&self.triangle_indices, &self.quad_indices].map(|list| !list.is_empty());
        let halves = quads.iter().flat_map(|&[a, b, c, d]| [[a, b, c, d], [a, c, d, b]]);
        let triangles = triangles.iter().map(|&[a, b, c]| face([a, b, c, a], false, listed[0]));
        Ok(triangles.chain(halves.map(|half| face(half, true, listed[1]))).collect())
    }
}

fn chosen<const N: usize>(
    all: &[[u32; N]],
    attribute: &str,
    numbers: &[u32],
    body: &Body,
) -> Result<Vec<[u32; N]>> {
    let faces = if numbers.is_empty() {
        all.to_vec()
    } else {
        crate::selection::cells(all, attribute, numbers)?
    };
    body.check_indices("topology", faces.as_flattened())?;
    Ok(faces)
}
