//! The force fields, masses and constraints of one stack, with the components that made them.

use std::any::TypeId;
use std::collections::HashMap;

use mech_core::internal::Part;
use mech_core::{Constraint, ForceField, Mass, Rayleigh, Vec3};

pub(crate) struct Field {
    pub(crate) law: Box<dyn ForceField>,
    /// The component of each item, in rising order; one unless the field is a batch.
    pub(crate) owners: Vec<usize>,
    batch_type: Option<TypeId>,
    /// SOFA's `rayleighStiffness` of the component itself.
    pub(super) own_damping: f64,
    pub(crate) has_energy: bool,
    /// Whether `ForceField::prepare` is due.
    pub(super) is_new: bool,
}

pub(crate) struct Inertia {
    pub(crate) mass: Box<dyn Mass>,
    owner: usize,
    pub(super) gravity: Vec3,
    /// SOFA's `rayleighMass` of the component itself.
    pub(super) own_damping: f64,
    pub(super) is_new: bool,
}

#[derive(Default)]
pub(crate) struct Parts {
    pub(crate) fields: Vec<Field>,
    pub(crate) masses: Vec<Inertia>,
    pub(crate) constraints: Vec<(usize, Box<dyn Constraint>)>,
    batches: HashMap<TypeId, usize>,
    /// The last component that added parts. An earlier one can only be adding them again.
    latest: Option<usize>,
}

impl Parts {
    /// Makes `parts` those of `owner`, in place of any that it had.
    pub(crate) fn set(&mut self, owner: usize, parts: Vec<Part>, gravity: Vec3, damping: Rayleigh) {
        if parts.is_empty() {
            return;
        }
        let is_again = self.latest.is_some_and(|latest| owner <= latest);
        self.latest = self.latest.max(Some(owner));
        if is_again {
            self.fields.retain(|field| field.batch_type.is_some() || field.owners != [owner]);
            self.masses.retain(|inertia| inertia.owner != owner);
            self.constraints.retain(|(known, _)| *known != owner);
        }
        for part in parts {
            match part {
                Part::ForceField(law) => {
                    let own_damping = damping.stiffness;
                    self.fields.push(Field {
                        law,
                        owners: vec![owner],
                        batch_type: None,
                        own_damping,
                        has_energy: false,
                        is_new: true,
                    });
                }
                Part::Mass(mass) => {
                    self.masses.push(Inertia {
                        mass,
                        owner,
                        gravity,
                        own_damping: damping.mass,
                        is_new: true,
                    });
                }
                Part::Constraint(constraint) => self.constraints.push((owner, constraint)),
                _ => {}
            }
        }
        if is_again {
            // The order of the scene is the order of the sums.
            self.fields.sort_by_key(|field| field.owners[0]);
            self.masses.sort_by_key(|inertia| inertia.owner);
            self.constraints.sort_by_key(|(owner, _)| *owner);
            let batches = self
                .fields
                .iter()
                .enumerate()
                .filter_map(|(at, field)| Some((field.batch_type?, at)));
            self.batches = batches.collect();
        }
    }

    /// The first constraint that a component added.
    pub(crate) fn constraint_of(&self, owner: usize) -> Option<&dyn Constraint> {
        self.constraints
            .iter()
            .find(|(known, _)| *known == owner)
            .map(|(_, constraint)| &**constraint)
    }

    /// The batch of a type, and the index of `owner`'s item in it.
    pub(crate) fn batch(
        &mut self,
        owner: usize,
        type_id: TypeId,
        create: fn() -> Box<dyn ForceField>,
    ) -> (&mut dyn ForceField, usize) {
        let at = *self.batches.entry(type_id).or_insert_with(|| {
            let batch_type = Some(type_id);
            self.fields.push(Field {
                law: create(),
                owners: Vec::new(),
                batch_type,
                own_damping: 0.0,
                has_energy: false,
                is_new: true,
            });
            self.fields.len() - 1
        });
        let field = &mut self.fields[at];
        field.is_new = true;
        let item = field.item_of(owner).unwrap_or_else(|| {
            field.owners.push(owner);
            field.owners.len() - 1
        });
        (&mut *field.law, item)
    }
}

impl Field {
    pub(crate) fn item_of(&self, owner: usize) -> Option<usize> {
        self.owners.binary_search(&owner).ok()
    }
}
