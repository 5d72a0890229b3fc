//! `BeamFEMForceField`.

use mech_core::{Body, Build, Context, Diagnostic, Error, Result};

use super::beam::{Beam, Section};
use super::beam_field::Beams;

thin_body! {
    /// Round Euler-Bernoulli beams along the edges of a mesh of rigid frames.
    ///
    /// Each beam lies along the x axis of its first frame, which has the rotation `R`. With the shift
    /// and the turn `u` of the second frame as the first sees them, and the linear stiffness `K` of the
    /// beam, the forces and torques are `-R K u`. The customary tangent is `-R K R^T`.
    #[component(kind = ForceField, quiet = ["beamsData", "useSymmetricAssembly"])]
    pub struct BeamFEMForceField {
        /// The outer radius of the section.
        #[param(default = 0.1, unit = "m", above = 0)]
        radius: f64,
        /// The inner radius, for a tube.
        #[param(unit = "m", min = 0)]
        radius_inner: f64,
        /// The edges that are beams; all by default.
        list_segment: Vec<u32>,
    }
}

impl Build for BeamFEMForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(self.elastic().mstate)?;
        if !body.template.is_rigid() {
            let error =
                Error::input(format!("beams cannot join points of type {}", body.template.name()));
            return Err(error.help("give the MechanicalObject template=\"Rigid3\""));
        }
        if self.radius_inner >= self.radius {
            let error = Error::input("the tube has no wall").attribute("radiusInner");
            return Err(error.help("make it smaller than `radius`"));
        }
        crate::plausibility::warn_of_no_stiffness(context, &self.young_modulus);
        let mut beams = Vec::new();
        for (number, ends) in self.edges(context, &body)? {
            body.check_indices("topology", &ends)?;
            let (young, poisson) = self.elastic().constants(number);
            let section = Section::of_tube(young, poisson, [self.radius_inner, self.radius]);
            beams.push(Beam::new(&body, ends, section).ok_or_else(|| {
                Error::input(format!("edge {number}, on the frames {ends:?}, has no length"))
                    .help("mend the mesh, or the rest positions")
            })?);
        }
        if let Some(beam) = beams.iter().find(|beam| !beam.is_aligned()) {
            let message = format!(
                "the beam on the frames {:?} is not along the x axis of the first, so its forces are \
                 out of balance, as in SOFA",
                beam.frames
            );
            context
                .warn(Diagnostic::new(message).help("turn each frame's x axis to the next frame"));
        }
        context.add_force_field(Beams::new(body, beams));
        Ok(())
    }
}

impl BeamFEMForceField {
    /// The number and the frames of each beam.
    fn edges(&self, context: &mut Context, body: &Body) -> Result<Vec<(usize, [u32; 2])>> {
        let mesh = context.mesh(self.elastic().topology)?.unwrap_or_default();
        if mesh.edges.is_empty() {
            return Err(Error::input("the topology has no edges").help("list them in its `edges`"));
        }
        let listed = ("listSegment", &self.list_segment[..]);
        let listed = crate::selection::cells(context, listed, (&mesh, &mesh.edges), body)?;
        Ok(listed.unwrap_or_else(|| mesh.edges.iter().copied().enumerate().collect()))
    }
}
