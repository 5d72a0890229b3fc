//! A piano hammer strikes a string, from soft to loud, as a netlist at 48 kHz.
//!
//! Felt hardens as it is crushed, so the peak force grows faster than the speed. The last column is
//! the energy that the integrator gained or lost, which is rounding.

use mech::prelude::*;

const NETLIST: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/scenes/felt_hammer.net");

fn main() -> mech::Result<()> {
    println!("speed (m/s)  peak (N)  contact (ms)  rebound (m/s)  dissipated (J)  residual (J)");
    for speed in [0.5, 1.0, 2.0, 4.0] {
        let loader = Loader::default().options(Options::default().energy(true));
        let mut piano = loader.set("hammer.velocity", speed).load(NETLIST)?;
        let [mut peak, mut contact] = [0f64; 2];
        while piano.time() < 0.01 {
            piano.step(1)?;
            peak = peak.max(piano.sensor("felt.force")?[0]);
            if piano.sensor("felt.elongation")?[0] > 0.0 {
                contact += piano.dt() * 1e3;
            }
        }
        let rebound = -piano.sensor("hammer.velocity")?[0];
        let ledger = piano.energy().ledger.unwrap_or_default();
        let (dissipated, residual) = (ledger.dissipated, ledger.residual);
        println!(
            "{speed:11} {peak:9.1} {contact:13.2} {rebound:14.2} {dissipated:15.2e} {residual:13.0e}"
        );
    }
    Ok(())
}
