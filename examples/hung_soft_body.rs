//! A rubber slab hangs from spring-dampers on its left and saturating springs on its right.
//!
//! Halfway through, a closure turns one of the left springs into a rope that hardens and cannot push.

use mech::prelude::*;

const SCENE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/scenes/hung_soft_body.scn");

fn main() -> mech::Result<()> {
    let mut slab = Loader::default().options(Options::default().energy(true)).load(SCENE)?;
    println!("time (s)  left (mm)  right (mm)  dissipated (J)  lost by the integrator (J)");
    for row in 1..=10 {
        slab.run_until(0.2 * f64::from(row))?;
        let (left, right) =
            (slab.sensor("leftStretch")?[0] * 1e3, slab.sensor("rightStretch")?[0] * 1e3);
        let ledger = slab.energy().ledger.unwrap_or_default();
        println!(
            "{:8.1} {left:10.1} {right:11.1} {:15.3} {:27.3}",
            slab.time(),
            ledger.dissipated,
            -ledger.residual
        );
        if row == 5 {
            let rope = SpringFunction::new(|at| {
                let taut = at.delta_l.max(0.0);
                (at.stiffness * taut * (1.0 + 20.0 * taut) + at.damping * at.delta_l_t).max(0.0)
            });
            slab.set("left.springForceUserFunction", rope)?;
        }
    }
    Ok(())
}
