//! Tests of screening.

use mech_core::{Child, Result, Scene, Source};

use super::{Contact, screen};

fn screened(inside: &str, contact: Contact) -> Result<Scene> {
    let mut scene =
        crate::scn::parse(&Source::new("a.scn", format!("<Node>{inside}</Node>")), &[])?;
    screen(&mut scene, contact).map(|()| scene)
}

#[test]
fn only_what_cannot_move_anything_is_inert() {
    let idle =
        "RequiredPlugin DefaultAnimationLoop OglShader visualstyle SpotLight BVHNarrowPhase Point";
    let active =
        "MechanicalObject ReadState PointSetTopologyContainer BilateralLagrangianConstraint";
    for (names, expected) in [(idle, true), (active, false)] {
        for name in names.split(' ') {
            let scene = screened(&format!("<{name}/>"), Contact::Refuse).unwrap();
            assert!(
                matches!(&scene.root.children[0], Child::Object(it) if it.is_inert == expected),
                "{name}"
            );
            assert!(scene.warnings.is_empty());
        }
    }
    assert_eq!(screened("<VTKExporter/>", Contact::Refuse).unwrap().warnings.len(), 1);
    assert!(screened("<MultiStepAnimationLoop/>", Contact::Ignore).is_err());
}

#[test]
fn contact_is_refused_exactly_where_models_could_touch() {
    for (first, second, could_touch) in [
        ("", "", true),
        ("group='1'", "group='2'", true),
        ("group='1 3'", "group='3'", false),
        ("group='1' selfCollision='True'", "group='1'", true),
        ("simulated='0'", "", true),
        ("simulated='0'", "simulated='0'", false),
        ("active='0'", "", false),
    ] {
        let models = format!(
            "<Node><TriangleCollisionModel {first}/><LineCollisionModel {first}/></Node><SphereCollisionModel {second}/>"
        );
        let with_pipeline = format!("<CollisionPipeline/>{models}");
        let error = screened(&with_pipeline, Contact::Refuse).err();
        assert_eq!(
            error.is_some_and(|it| it.to_string().contains("--ignore-contact")),
            could_touch,
            "{models}"
        );
        assert!(screened(&with_pipeline, Contact::Ignore).is_ok());
        assert!(screened(&models, Contact::Refuse).is_ok());
    }
}
