//! The `externalForce` of a state, which SOFA clears once the first step is over.

use crate::{Archive, Context, Diagnostic, Fault, ForceField, Result, State, Tangent, TangentKind};
use crate::{Template, Vec3};

const NAME: &str = "externalForce";

/// Loads the state that is being built with `forces`, for one step after they are set.
pub(crate) fn add(context: &mut Context, template: Template, forces: &[f64]) -> Result<()> {
    if forces.iter().all(|&force| force == 0.0) {
        return Ok(());
    }
    template.read_vectors(forces).map_err(|error| error.attribute(NAME))?;
    let warning = Diagnostic::new("as in SOFA, it acts during the first step only");
    context.warn(warning.attribute(NAME).help("a ConstantForceField lasts"));
    let mut numbers = forces.to_vec();
    context.defer(NAME, move |context| {
        let body = context.body_of(context.this())?;
        numbers.resize(body.len() * template.freedoms(), 0.0);
        let (first_slot, forces) = (body.slots().start, template.read_vectors(&numbers)?);
        context.add_force_field(FirstLoad { first_slot, forces, is_spent: false });
        Ok(())
    });
    Ok(())
}

struct FirstLoad {
    first_slot: usize,
    forces: Vec<Vec3>,
    is_spent: bool,
}

impl ForceField for FirstLoad {
    fn add_force(&mut self, _: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        if !self.is_spent {
            force[self.first_slot..].iter_mut().zip(&self.forces).for_each(|(sum, f)| *sum += f);
        }
        Ok(())
    }

    fn add_tangent(&mut self, _: &State, _: &mut Tangent) -> Result<(), Fault> {
        Ok(())
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        true
    }

    fn accept(&mut self, _: &State) {
        self.is_spent = true;
    }

    fn persist(&mut self, archive: &mut Archive) -> Result<()> {
        archive.item(&mut self.is_spent)
    }
}
