//! One corner of a car crosses a speed hump, with dampers from worn to firm.
//!
//! A soft damper lets the suspension run into its bump stop; a firm one passes the hump on itself.

use mech::prelude::*;

const SCENE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/scenes/quarter_car.scn");

fn main() -> mech::Result<()> {
    println!("damping (N s/m)  travel (mm)  bump stop (kN)  body (g)  airborne (ms)");
    for damping in [500.0, 1500.0, 3000.0, 6000.0] {
        let mut car = Loader::default().set("strut.damping", damping).load(SCENE)?;
        let ride_height = car.sensor("strutLength")?[0];
        let [mut travel, mut stop, mut jolt, mut airborne] = [0f64; 4];
        while car.time() < 1.5 {
            car.step(1)?;
            let (strut, bump_stop) =
                (car.sensor("strutForce")?[0], car.sensor("bumpStopForce")?[0]);
            travel = travel.max(ride_height - car.sensor("strutLength")?[0]);
            stop = stop.max(bump_stop.abs());
            jolt = jolt.max(-(strut + bump_stop) / (300.0 * 9.81) - 1.0);
            if car.sensor("tyreForce")?[0] == 0.0 {
                airborne += car.dt();
            }
        }
        let [travel, stop, airborne] = [travel * 1e3, stop * 1e-3, airborne * 1e3];
        println!("{damping:15} {travel:12.1} {stop:15.2} {jolt:9.2} {airborne:14.0}");
    }
    Ok(())
}
