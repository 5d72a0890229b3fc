//! `TriangleFEMForceField` and `TriangularFEMForceFieldOptim`.

use mech_core::{Build, Context, Diagnostic, Result, Vec3};

use super::sheet::Sheet;
use super::triangle::Kinematics;

mech_core::choice! {
    /// The plane in which a [`TriangleFEMForceField`] measures a triangle's strain.
    pub enum TriangleMethod {
        /// Its own, turned with its first edge.
        Large = "large",
        /// The world's xy plane, for a flat sheet that hardly turns.
        Small = "small",
    }
}

thin_body! {
    /// A membrane of triangles: Hooke's law in each one's plane, and no resistance to bending.
    ///
    /// With the displacement `u` in that plane, the volume at rest `V`, and the strain matrix `B` of
    /// the present shape, `f = -V B^T D B u`. A strip at the stretch `s` therefore pulls in proportion
    /// to `(s - 1) / s^2`, which falls again past `s = 2`. The customary tangent is `-V B^T D B`;
    /// Newton's method gets the true one, with the stiffness that the stress gives.
    #[component(
        kind = ForceField,
        aliases = ["TriangularFEMForceField"],
        quiet = ["triangleInfo", "vertexInfo", "hosfordExponant", "criteriaValue", "computePrincipalStress", "fracturable"],
        unsupported = [("rotatedInitialElements", ""), ("initialTransformation", "")],
    )]
    pub struct TriangleFEMForceField {
        /// The plane in which strain is measured.
        method: TriangleMethod,
        /// The thickness of the sheet.
        #[param(default = 1.0, unit = "m", min = 0)]
        thickness: f64,
        /// Whether the thickness is held fixed, rather than free of stress.
        plane_strain: bool,
        /// The rest shape, if not that of the state.
        #[param(unit = "m")]
        initial_points: Vec<Vec3>,
    }
}

impl Build for TriangleFEMForceField {
    fn build(&self, context: &mut Context) -> Result<()> {
        let kinematics = match self.method {
            TriangleMethod::Large => Kinematics::Updated,
            TriangleMethod::Small => Kinematics::Fixed,
        };
        let (elastic, rest) = (self.elastic(), &self.initial_points[..]);
        let (thickness, is_plane_strain) = (self.thickness, self.plane_strain);
        let sheet =
            Sheet { elastic, kinematics, thickness, is_plane_strain, rest, rest_scale: 1.0 };
        if context.type_name() != "TriangularFEMForceField" {
            return sheet.add(context);
        }
        for name in ["thickness", "planeStrain", "initialPoints"] {
            if context.is_set(name) {
                let warning = Diagnostic::new("this has no effect under this name, as in SOFA");
                context.warn(warning.ignored(name).help("use TriangleFEMForceField"));
            }
        }
        Sheet { thickness: 1.0, is_plane_strain: false, rest: &[], ..sheet }.add(context)
    }
}

thin_body! {
    /// A corotational membrane of triangles, of thickness 1 and in plane stress.
    ///
    /// It is a [`TriangleFEMForceField`] with the strain matrix of the rest shape, so a strip pulls in
    /// proportion to its extension however far it is stretched.
    #[component(
        kind = ForceField,
        quiet = ["triangleInfo", "triangleState", "computePrincipalStress", "stressMaxValue"],
    )]
    pub struct TriangularFEMForceFieldOptim {
        /// A factor of the rest shape; below 1, the sheet starts in tension.
        #[param(default = 1.0, above = 0)]
        rest_scale: f64,
        /// Has no effect, as in SOFA: it is always `large`.
        method: TriangleMethod,
        /// Has no effect, as in SOFA; `rayleighStiffness` damps the sheet.
        damping: f64,
    }
}

impl Build for TriangularFEMForceFieldOptim {
    fn build(&self, context: &mut Context) -> Result<()> {
        let given =
            [("method", self.method != TriangleMethod::Large), ("damping", self.damping != 0.0)];
        for (name, _) in given.into_iter().filter(|&(_, is_given)| is_given) {
            context.warn(Diagnostic::new("this has no effect, as in SOFA").ignored(name));
        }
        let sheet = Sheet {
            elastic: self.elastic(),
            kinematics: Kinematics::Corotational,
            thickness: 1.0,
            is_plane_strain: false,
            rest: &[],
            rest_scale: self.rest_scale,
        };
        sheet.add(context)
    }
}
