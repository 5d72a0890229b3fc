//! What integrators remember, across a checkpoint and across a failure.

use mech::core::{Build, Component, Context, Fault, ForceField, Link, Result, State, Tangent};

use super::*;

#[test]
fn a_checkpoint_gives_the_bits_of_an_unbroken_run() {
    let solvers = [
        "BDFOdeSolver order=5",
        "BDFOdeSolver order=5 relativeTolerance=1e-6",
        "BDFOdeSolver; NewtonRaphsonSolver maxNbIterationsNewton=3",
        "GeneralizedAlphaSolver",
        "DiscreteGradientSolver",
        "EulerImplicitSolver",
        "NewmarkImplicitSolver",
        "RungeKutta4Solver",
    ];
    let hung = |solver| {
        let parts = [
            "Marker name=a localPosition=0,1,0",
            "Marker name=b object=@dofs index=0 localPosition=0.3,0,0.1",
            "SpringDamper markers=@a,@b referenceLength=0.9 stiffness=50 damping=1",
        ];
        parts.map(part).into_iter().fold(Top::scene(solver, 0.02), Node::with)
    };
    for (solver, saved_at) in
        solvers.into_iter().flat_map(|solver| [0, 2, 17].map(|at| (solver, at)))
    {
        for scene in [hung(solver), pendulum(solver, 0.02, 1.0, 1.0)] {
            let (mut unbroken, mut resumed) = (start(scene.clone()), start(scene));
            unbroken.step(saved_at).unwrap();
            resumed.restore(&unbroken.save().unwrap()).unwrap();
            unbroken.step(20).unwrap();
            resumed.step(20).unwrap();
            let [one, other] = [&unbroken, &resumed].map(|it| it.state("dofs").unwrap().velocity);
            assert_eq!(one, other, "{solver}, saved at step {saved_at}");
            assert_eq!(stats(&mut unbroken), stats(&mut resumed), "{solver}");
        }
    }
}

/// Exerts no force, but refuses a step that ends at `at` and is longer than 0.015 s.
#[derive(Component)]
#[component(kind = ForceField)]
struct Pothole {
    /// The time at which it lies.
    at: f64,
}

struct Refusal {
    at: f64,
    last: f64,
}

impl Build for Pothole {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.body(&Link::NEAREST)?;
        context.add_force_field(Refusal { at: self.at, last: 0.0 });
        Ok(())
    }
}

impl ForceField for Refusal {
    fn add_force(&mut self, state: &State, _: &mut [Vec3]) -> Result<(), Fault> {
        let is_hit = (state.time - self.at).abs() < 1e-9 && state.time - self.last > 0.015;
        if is_hit { Err(Fault::new("a pothole", "slow down")) } else { Ok(()) }
    }

    fn add_tangent(&mut self, _: &State, _: &mut Tangent) -> Result<(), Fault> {
        Ok(())
    }

    fn accept(&mut self, state: &State) {
        self.last = state.time;
    }
}

#[test]
fn a_failed_step_leaves_the_history_as_it_was() {
    for solver in ["BDFOdeSolver order=4", "GeneralizedAlphaSolver"] {
        let scene = oscillator(solver, 0.02, 25.0, 1.0);
        let mut failing = start(scene.clone().with(Pothole::default().at(0.2)));
        failing.step(20).unwrap();
        assert_eq!(stats(&mut failing).rejected_steps, 1);

        let mut halved = start(scene);
        for (dt, steps) in [(0.02, 9), (0.01, 2), (0.02, 10)] {
            halved.set_dt(dt).unwrap();
            halved.step(steps).unwrap();
        }
        assert!((position(&failing) - position(&halved)).norm() < 1e-12, "{solver}");
    }
}
