//! A step that fails is undone whole, even after parts of it were accepted.

use super::*;

/// Fails from a given time on, so that a step across it is cut, partly accepted, and then lost.
#[derive(Clone, Component)]
#[component(kind = ForceField)]
struct FailsAt {
    /// The time.
    time: f64,
}

impl Build for FailsAt {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.add_force_field(self.clone());
        Ok(())
    }
}

impl ForceField for FailsAt {
    fn add_force(&mut self, state: &State, _: &mut [Vec3]) -> Result<(), Fault> {
        if state.time < self.time { Ok(()) } else { Err(Fault::new("its time is up", "none")) }
    }

    fn add_tangent(&mut self, _: &State, _: &mut Tangent) -> Result<(), Fault> {
        Ok(())
    }
}

/// A plastic tetrahedron whose tip is pulled far past its yield.
fn plastic(integrator: &str) -> String {
    format!(
        r#"{integrator}<MechanicalObject name="dofs" position="0 0 0  1 0 0  0 1 0  0 0 1"/>
        <MeshTopology tetrahedra="0 1 2 3"/><UniformMass vertexMass="1e-3"/>
        <TetrahedronFEMForceField youngModulus="1e4" poissonRatio="0.3" plasticYieldThreshold="0.002" plasticMaxThreshold="0.5"/>
        <FixedProjectiveConstraint name="base" indices="0 1 2"/><ConstantForceField indices="3" forces="0 0 100"/>
        <Sensor name="pull" object="@base" output="reaction"/>"#
    )
}

#[test]
fn a_failed_step_leaves_plastic_strain_and_reactions_as_they_were() {
    let controlled = r#"<BDFOdeSolver order="3" relativeTolerance="1e-3"/>"#;
    for steps in [0, 2] {
        let fails = format!(r#"<FailsAt time="{}"/>"#, 0.01 * (steps as f64 + 0.8));
        // The stack fails itself, or finishes its step in several parts while another fails.
        let alone = plastic("<BDFOdeSolver/>") + &fails;
        let beside = format!(
            r#"<Node name="a">{}</Node><Node name="b"><BDFOdeSolver/><MechanicalObject/><UniformMass/>{fails}</Node>"#,
            plastic(controlled)
        );
        for scene in [alone, beside] {
            let mut simulation = build(&scene);
            simulation.step(steps).unwrap();
            let before = simulation.report().unwrap();
            assert!(simulation.step(1).unwrap_err().to_string().contains("its time is up"));
            let after = simulation.report().unwrap();
            assert_eq!(
                (after.time, &after.states, &after.sensors),
                (before.time, &before.states, &before.sensors)
            );
            assert_eq!(after.energy, before.energy);
            let (work, earlier) = (&after.solvers[0].1, &before.solvers[0].1);
            assert!(work.steps == earlier.steps && work.rejected_steps > earlier.rejected_steps);
        }
    }
}
