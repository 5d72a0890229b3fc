//! An engine block runs up through the resonances of its four rubber mounts.
//!
//! Near them the mounts pass on more than the shaking force. Well above them they isolate it.

const SCENE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/scenes/engine_mounts.scn");
const MOUNTS: [&str; 4] = ["frontLeft", "frontRight", "rearLeft", "rearRight"];
const WEIGHT: f64 = 160.0 * 9.81;

fn main() -> mech::Result<()> {
    let mut engine = mech::load(SCENE)?;
    println!("up to (Hz)  shaking (N)  into the chassis (N)  ratio");
    for band in 1..=10 {
        let [mut shaking, mut passed] = [0f64; 2];
        while engine.time() < 0.4 * f64::from(band) {
            engine.step(1)?;
            let mut force = WEIGHT;
            for mount in MOUNTS {
                force += engine.sensor(mount)?[0];
            }
            shaking = shaking.max(engine.sensor("shaking")?[0].abs());
            passed = passed.max(force.abs());
        }
        println!("{:10} {shaking:12.0} {passed:21.0} {:6.2}", 4 * band, passed / shaking);
    }
    Ok(())
}
