//! Connectors in numbers that fill the lanes and the threads.

use mech::core::simd::Level;
use mech::prelude::*;
use mech_testkit::ForceFieldCheck;

use crate::connectors::scene;

/// `count` connectors of several laws, between a row of points, a row of frames and the ground.
fn crowd(count: usize) -> Scene {
    let bodies = count / 8;
    let row = |y: f64, turn: &str| -> String {
        (0..bodies)
            .map(|i| format!("{} {y} {:.3} {turn} ", 0.5 * i as f64, 0.2 * (i as f64).sin()))
            .collect()
    };
    let mut parts = format!(
        r#"<GeneralizedAlphaSolver/>
        <Node name="p"><MechanicalObject name="dofs" position="{}" velocity="0 1 0"/><UniformMass vertexMass="1"/></Node>
        <Node name="f"><MechanicalObject name="dofs" template="Rigid3" position="{}"/><RigidBodyMass/></Node>"#,
        row(0.0, ""),
        row(1.0, ".1 .7 -.3 .6"),
    );
    for i in 0..bodies {
        parts += &format!(
            r#"<Marker name="p{i}" object="@p/dofs" index="{i}"/><Marker name="g{i}" localPosition="{i} 2 1"/>
            <Marker name="f{i}" object="@f/dofs" index="{i}" localPosition=".1 -.2 .1"/>"#
        );
    }
    let laws = [
        r#"SpringDamper stiffness="90" damping="30" velocityOffset=".2" force="3" referenceLength=".4""#,
        r#"SpringDamper stiffness="20" preload=".1""#,
        r#"SpringDamper springForceUserFunction="9*atan(deltaL + deltaL_t)""#,
        r#"SpringDamper stiffness="70" activeConnector="0""#,
        r#"Felt L="100" F="1e4" A="1""#,
    ];
    for i in 0..count {
        let (from, to) =
            [("p", "p"), ("p", "p"), ("p", "p"), ("g", "p"), ("f", "g"), ("p", "f"), ("f", "f")]
                [i % 7];
        let (here, next) = (i / 8 % (bodies - 1), i / 8 % (bodies - 1) + 1);
        parts += &format!(r#"<{} markers="@{from}{here} @{to}{next}"/>"#, laws[i % laws.len()]);
    }
    scene(0.002, &parts)
}

/// The fixture holds the lanes' forces to the energies and powers that are taken one by one.
#[test]
fn a_crowd_passes_the_fixture_on_every_instruction_set() {
    for level in Level::available() {
        level
            .force(|| ForceFieldCheck::new(crowd(112)).run())
            .unwrap_or_else(|failure| panic!("{level:?}: {failure}"));
    }
}

#[test]
fn a_crowd_moves_by_the_same_bits_on_any_number_of_threads() {
    // A group of over 1024 like connectors is cut between threads, and 9 in 35 are alike here.
    let scene = crowd(6000);
    let [one, two, four] = [1, 2, 4].map(|threads| {
        let mut simulation =
            Simulation::with_options(scene.clone(), Options::default().forced_threads(threads))
                .unwrap();
        simulation.step(3).unwrap();
        assert_eq!(simulation.has_used_threads(), threads > 1);
        simulation.report().unwrap().states
    });
    assert!(one == two && one == four);
}
