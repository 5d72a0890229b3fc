//! A strip of fibrous tissue is stretched and held, and the force on its grips falls to about half.

const SCENE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/scenes/tissue_sample.scn");

fn main() -> mech::Result<()> {
    let mut strip = mech::load(SCENE)?;
    println!("time (s)  force (N)  stress in the middle (kPa)");
    for time in [0.2, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0] {
        strip.run_until(time)?;
        // The model has a quarter of the strip's cross-section.
        let (force, stress) = (4.0 * strip.sensor("force")?[0], strip.sensor("stress")?[0]);
        println!("{time:8.1} {force:10.4} {:27.2}", stress / 1000.0);
    }
    Ok(())
}
