//! Warnings about constants that are no material, or that linear elements cannot cope with.

use mech_core::material::{Law, Strain};
use mech_core::simd::Matrix;
use mech_core::{Context, Diagnostic, Mat3, Vec3};

/// From this Poisson ratio on, linear elements are said to lock. It is a convention: the error grows
/// steadily with the ratio of the bulk to the shear modulus, which is 16 here and 500 at 0.499.
const LOCKS_FROM: f64 = 0.47;

/// A hyperelastic law is tried at these stretches, at constant volume.
const STRETCHES: [f64; 2] = [0.9, 1.1];

/// The most that its energy there may exceed that of Hooke's law with the same shear modulus. It is a
/// bound that no fit comes near: Ogden's law reaches it at an exponent of about 200.
const MOST_STIFFENING: f64 = 1e6;

/// Warns if linear elements lock at this Poisson ratio, which `attribute` gives or implies.
pub(crate) fn warn_of_locking(context: &mut Context, attribute: &str, poisson: f64) {
    if poisson >= LOCKS_FROM {
        let poisson = (poisson * 1e5).floor() / 1e5;
        let message = format!(
            "linear elements lock at a Poisson ratio of {poisson}, and come out far too stiff"
        );
        let remedy = "use SolidForceField, which does not lock, or a ratio of at most 0.45";
        context.warn(Diagnostic::new(message).attribute(attribute).help(remedy));
    }
}

/// Warns if no element has any stiffness.
pub(crate) fn warn_of_no_stiffness(context: &mut Context, young: &[f64]) {
    if !young.is_empty() && young.iter().all(|&modulus| modulus == 0.0) {
        let warning = Diagnostic::new("it is zero, which is no material: nothing resists a strain");
        context.warn(warning.attribute("youngModulus").help("give a modulus above 0"));
    }
}

/// Warns if a hyperelastic law is no material, or else if it locks. `order` names its parameters.
pub(crate) fn warn_of_law(context: &mut Context, attribute: &str, law: &Law, order: &str) {
    let strain =
        |stretches: Vec3| Strain::<f64>::new(Matrix::splat(&Mat3::from_diagonal(&stretches)));
    let at_rest = strain(Vec3::repeat(1.0));
    let (_, elasticity) = law.tangent(&at_rest);
    let bulk = elasticity.times([1.0, 1.0, 1.0, 0.0, 0.0, 0.0]).trace() / 9.0;
    let shears = [3, 4, 5].map(|i| elasticity.times(std::array::from_fn(|j| f64::from(i == j)))[i]);
    let shear = shears.into_iter().fold(f64::INFINITY, f64::min);
    let poisson = (3.0 * bulk - 2.0 * shear) / (6.0 * bulk + 2.0 * shear);
    let stiffening = STRETCHES.map(|stretch| {
        let across = stretch.sqrt().recip();
        let energy = law.energy(&strain(Vec3::new(stretch, across, across))) - law.energy(&at_rest);
        energy / (1.5 * shear * stretch.ln().powi(2))
    });
    let moduli = format!("a shear modulus of {shear:.3e} and a bulk modulus of {bulk:.3e}");
    let fault = if !(shear > 0.0 && bulk > 0.0) {
        format!("with {moduli}, it is not stable at rest")
    } else if !stiffening.iter().all(|&factor| factor < MOST_STIFFENING) {
        "it stiffens more than a millionfold within a strain of 10%".into()
    } else if stiffening.iter().any(|&factor| factor <= 0.0) {
        "a strain of 10% releases energy, so it is unstable".into()
    } else if poisson < -1e-9 {
        format!("with {moduli}, it grows thicker when it is pulled")
    } else {
        return warn_of_locking(context, attribute, poisson);
    };
    let warning = Diagnostic::new(format!("these constants are no ordinary material: {fault}"));
    context.warn(
        warning
            .attribute(attribute)
            .help(format!("check their units and their order, which is {order}")),
    );
}

/// Warns if any of `constants`, each a stiffness or a damping as `what` says, is negative.
pub(crate) fn warn_of_negative(
    context: &mut Context,
    what: &str,
    constants: impl IntoIterator<Item = f64>,
) {
    if constants.into_iter().any(|constant| constant < 0.0) {
        let message = format!(
            "a {what} is negative, which is no material: it drives the motion that it should resist"
        );
        context.warn(Diagnostic::new(message).help("check its sign"));
    }
}
