//! `SurfacePressureForceField`.

use mech_core::{Body, Build, Component, Context, Couplings, Diagnostic, Error, Fault, ForceField};
use mech_core::{Link, Mat3, Result, State, Tangent, TangentKind, Vec3};

use super::facet::Facet;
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
        let mut field = Pressure {
            is_closed: bounds.is_none() && is_closed(faces.iter()),
            are_triangles_closed: bounds.is_none()
                && is_closed(faces.iter().filter(|it| !it.is_of_quad)),
            faces,
            pressure: self.pressure,
            pulse,
            bounds,
            direction: (direction != Vec3::zeros()).then_some(direction),
            default_volume: None,
            has_tangent: self.use_tangent_stiffness,
        };
        if self.volume_conservation_mode && self.default_volume != 0.0 {
            let start = field.volume(|slot| body.position[slot - body.slot(0)]);
            let volume = if self.default_volume == -1.0 { start } else { self.default_volume };
            if start == 0.0 {
                let error = Error::input("the faces enclose no volume");
                return Err(error.attribute("volumeConservationMode").help("close the surface"));
            }
            field.default_volume = Some((volume, start.signum()));
        }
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
        let face = |[a, b, c, other]: [u32; 4], is_of_quad, is_listed| {
            let (facet, other) = (Facet::in_slots(body, [a, b, c]), body.slot(other as usize));
            Face { facet, other, is_of_quad, is_listed }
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

/// A triangle, or half a quad.
struct Face {
    facet: Facet,
    /// The quad's fourth corner, or one of the triangle's own.
    other: usize,
    is_of_quad: bool,
    /// Whether it is loaded wherever it is.
    is_listed: bool,
}

struct Pressure {
    faces: Vec<Face>,
    pressure: f64,
    pulse: Option<Pulse>,
    bounds: Option<[Vec3; 2]>,
    direction: Option<Vec3>,
    /// With the sign of the starting volume.
    default_volume: Option<(f64, f64)>,
    has_tangent: bool,
    /// Whether the loaded surface has no border.
    is_closed: bool,
    are_triangles_closed: bool,
}

fn is_closed<'a>(faces: impl Iterator<Item = &'a Face>) -> bool {
    let edges = faces.map(|face| face.facet.0).flat_map(|[a, b, c]| [(a, b), (b, c), (c, a)]);
    let (mut forth, mut back): (Vec<_>, Vec<_>) = edges.map(|(a, b)| ((a, b), (b, a))).unzip();
    forth.sort_unstable();
    back.sort_unstable();
    forth == back
}

impl Pressure {
    fn volume(&self, position: impl Fn(usize) -> Vec3) -> f64 {
        let cone = |[a, b, c]: [Vec3; 3]| a.cross(&b).dot(&c) / 6.0;
        self.faces.iter().map(|face| cone(face.facet.0.map(&position))).sum()
    }

    fn pressure(&self, state: &State) -> Result<f64, Fault> {
        let pressure = self.pulse.as_ref().map_or(self.pressure, |pulse| pulse.at(state.time));
        let Some((default_volume, sign)) = self.default_volume else { return Ok(pressure) };
        let volume = self.volume(|slot| state.position[slot]);
        if volume * sign <= 0.0 {
            return Err(Fault::new("the cavity has collapsed", "lower dt, or raise its pressure"));
        }
        Ok(pressure * default_volume / volume)
    }

    fn loaded<'a>(&'a self, state: &'a State) -> impl Iterator<Item = &'a Face> {
        let is_inside = |&slot: &usize| {
            let point = state.position[slot];
            self.bounds.is_none_or(|[low, high]| low <= point && point <= high)
        };
        self.faces.iter().filter(move |face| {
            face.is_listed || (face.facet.0.iter().all(is_inside) && is_inside(&face.other))
        })
    }

    /// The main direction and the face's normal, if the one scales the pressure on the other.
    fn slant(&self, face: &Face, state: &State) -> Option<(Vec3, Vec3)> {
        let direction = self.direction.filter(|_| !face.is_of_quad)?;
        Some((direction, face.facet.share(&state.position).try_normalize(0.0)?))
    }
}

impl ForceField for Pressure {
    fn couplings(&self, couplings: &mut Couplings) {
        self.faces.iter().for_each(|face| couplings.add(face.facet.0));
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        let pressure = self.pressure(state)?;
        for face in self.loaded(state) {
            let scale =
                self.slant(face, state).map_or(1.0, |(main, normal)| main.dot(&normal).abs());
            face.facet.add_force(face.facet.share(&state.position) * (pressure * scale), force);
        }
        Ok(())
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let (pressure, is_exact) = (self.pressure(state)?, tangent.kind == TangentKind::Exact);
        for face in self.loaded(state).filter(|it| is_exact || (self.has_tangent && !it.is_of_quad))
        {
            let slope = match self.slant(face, state).filter(|_| is_exact) {
                Some((main, normal)) => {
                    let cosine = main.dot(&normal);
                    let tilt = normal * (main - normal * cosine).transpose();
                    (Mat3::identity() * cosine + tilt) * cosine.signum()
                }
                None => Mat3::identity(),
            };
            face.facet.add_tangent(&state.position, slope * pressure, tangent);
        }
        Ok(())
    }

    fn has_customary_tangent(&self) -> bool {
        // Quads come last.
        let has_quads = self.faces.last().is_some_and(|face| face.is_of_quad);
        !self.has_tangent || self.direction.is_some() || has_quads
    }

    /// On a closed surface the force is the gradient of pressure times volume.
    fn is_symmetric(&self, kind: TangentKind) -> bool {
        match kind {
            TangentKind::Exact => self.is_closed && self.direction.is_none(),
            _ => self.are_triangles_closed || !self.has_tangent,
        }
    }
}
