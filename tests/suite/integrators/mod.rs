//! The integrators and Newton's method, on small scenes with known answers.

mod discrete_gradient;
mod error_control;
mod explicit;
mod linearized;
mod memory;
mod newton;
mod orders;
mod statics;

use mech::Simulation;
use mech::core::nalgebra::Quaternion;
use mech::core::{Node, Object, Quat, Stats, Vec3};

/// A component from its type and attributes, as in `"UniformMass totalMass=2"`. Commas part a list.
fn part(text: &str) -> Object {
    let mut words = text.split_whitespace();
    let object = Object::new(words.next().unwrap());
    words.fold(object, |object, word| match word.split_once('=').unwrap() {
        ("name", name) => object.named(name),
        (attribute, value) => object.set(attribute, value.replace(',', " ")),
    })
}

/// A scene of one node with no gravity, from components that semicolons part.
fn scene(dt: f64, parts: &str) -> Node {
    parts.split(';').map(part).fold(Node::new("root").gravity([0.0; 3]).dt(dt), Node::with)
}

fn start(scene: Node) -> Simulation {
    Simulation::new(scene).unwrap()
}

fn position(simulation: &Simulation) -> Vec3 {
    Vec3::from_column_slice(&simulation.state("dofs").unwrap().position[..3])
}

fn velocity(simulation: &Simulation) -> Vec3 {
    Vec3::from_column_slice(&simulation.state("dofs").unwrap().velocity[..3])
}

fn stats(simulation: &mut Simulation) -> Stats {
    simulation.report().unwrap().solvers.remove(0).1
}

/// A point that starts as `state` says, joined to the origin by `connector`.
fn tethered(solvers: &str, dt: f64, state: &str, mass: f64, connector: &str) -> Node {
    let parts = format!(
        "{solvers}; MechanicalObject name=dofs {state}; UniformMass totalMass={mass:e}; \
         Marker name=a; Marker name=b object=@dofs index=0; {connector} name=c markers=@a,@b"
    );
    scene(dt, &parts)
}

/// `x'' + damping x' + stiffness x = 0` from `x = 0.1`, about the position 1.
fn oscillator(solvers: &str, dt: f64, stiffness: f64, damping: f64) -> Node {
    let spring = format!("SpringDamper referenceLength=1 stiffness={stiffness} damping={damping}");
    tethered(solvers, dt, "position=1.1,0,0", 1.0, &spring)
}

/// The position of an [`oscillator`] with light damping.
fn oscillation(time: f64, stiffness: f64, damping: f64) -> f64 {
    let decay = 0.5 * damping;
    let frequency = (stiffness - decay * decay).sqrt();
    let (sin, cos) = (frequency * time).sin_cos();
    1.0 + 0.1 * (-decay * time).exp() * (cos + decay / frequency * sin)
}

/// An elastic pendulum, with its lengths multiplied by `length` and its mass by `mass`.
fn pendulum(solvers: &str, dt: f64, length: f64, mass: f64) -> Node {
    let (stiffness, damping) = (200.0 * mass, 0.5 * mass);
    let spring = format!(
        "SpringDamper referenceLength={length:e} stiffness={stiffness:e} damping={damping:e}"
    );
    let state = format!("position={length:e},0,0 velocity=0,0,{length:e}");
    tethered(solvers, dt, &state, mass, &spring).gravity([0.0, -9.81 * length, 0.0])
}

/// A free symmetric top that spins and precesses.
struct Top;

impl Top {
    fn scene(solvers: &str, dt: f64) -> Node {
        let body = "MechanicalObject name=dofs template=Rigid3 position=0,0,0,0,0,0,1 velocity=0,0,0,2,0,3; \
                    RigidBodyMass mass=1 inertia=2,2,1";
        scene(dt, &format!("{solvers}; {body}"))
    }

    /// The angle between the simulated orientation and the exact one.
    fn error(simulation: &Simulation) -> f64 {
        let (time, momentum) = (simulation.time(), Vec3::new(4.0, 0.0, 3.0));
        let exact = Quat::new(momentum * (time / 2.0)) * Quat::new(Vec3::z() * (1.5 * time));
        2.0 * (orientation(simulation) * exact.inverse()).imag().norm()
    }
}

fn orientation(simulation: &Simulation) -> Quat {
    let pose = simulation.state("dofs").unwrap().position;
    Quat::new_normalize(Quaternion::new(pose[6], pose[3], pose[4], pose[5]))
}
