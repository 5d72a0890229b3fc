//! The force fields, masses and constraints of one stack, with the components that made them.

use std::any::TypeId;
use std::collections::HashMap;

use mech_core::internal::Part;
use mech_core::seam::FieldProperties;
use mech_core::{Archive, Constraint, ForceField, Mass, Rayleigh, Result, State, Vec3};

/// The `persist` of one part.
pub(crate) type History<'a> = &'a mut dyn FnMut(&mut Archive) -> Result<()>;

pub(crate) struct Field {
    pub(crate) law: Box<dyn ForceField>,
    /// The component of each item, in rising order; one unless the field is a batch.
    pub(crate) owners: Vec<usize>,
    batch_type: Option<TypeId>,
    /// SOFA's `rayleighStiffness` of the component itself.
    pub(super) own_damping: f64,
    pub(crate) properties: FieldProperties,
    pub(crate) has_energy: bool,
    /// Whether `ForceField::prepare` is due.
    pub(super) is_new: bool,
}

pub(crate) struct OwnedMass {
    pub(crate) mass: Box<dyn Mass>,
    pub(crate) owner: usize,
    pub(super) gravity: Vec3,
    /// SOFA's `rayleighMass` of the component itself.
    pub(super) own_damping: f64,
    pub(super) is_new: bool,
}

#[derive(Default)]
pub(crate) struct Parts {
    pub(crate) fields: Vec<Field>,
    pub(crate) masses: Vec<OwnedMass>,
    pub(crate) constraints: Vec<(usize, Box<dyn Constraint>)>,
    /// What the weight and the loads are multiplied by, unless that is 1.
    pub(super) load_factor: Option<f64>,
    /// Room to sum the loads apart.
    pub(super) loads: Vec<Vec3>,
    batches: HashMap<TypeId, usize>,
}

impl Parts {
    /// Adds what the component `owner` has made.
    pub(crate) fn add(&mut self, owner: usize, parts: Vec<Part>, gravity: Vec3, damping: Rayleigh) {
        for part in parts {
            match part {
                Part::ForceField(law) => {
                    let field = Field::new(law, vec![owner], None);
                    self.fields.push(Field { own_damping: damping.stiffness, ..field });
                }
                Part::Mass(mass) => {
                    let own_damping = damping.mass;
                    self.masses.push(OwnedMass { mass, owner, gravity, own_damping, is_new: true });
                }
                Part::Constraint(constraint) => self.constraints.push((owner, constraint)),
                _ => {}
            }
        }
    }

    /// Like [`add`](Self::add), in place of what the component made before.
    pub(crate) fn replace(
        &mut self,
        owner: usize,
        parts: Vec<Part>,
        gravity: Vec3,
        damping: Rayleigh,
    ) {
        let count = self.fields.len();
        self.fields.retain(|field| field.batch_type.is_some() || field.owners != [owner]);
        self.masses.retain(|inertia| inertia.owner != owner);
        self.constraints.retain(|(known, _)| *known != owner);
        if parts.is_empty() && self.fields.len() == count {
            return;
        }
        self.add(owner, parts, gravity, damping);
        // The order of the scene is the order of the sums.
        self.fields.sort_by_key(|field| field.owners[0]);
        self.masses.sort_by_key(|inertia| inertia.owner);
        self.constraints.sort_by_key(|(owner, _)| *owner);
        let fields = self.fields.iter().enumerate();
        self.batches = fields.filter_map(|(at, field)| Some((field.batch_type?, at))).collect();
    }

    /// Shows `visit` each field and constraint, with its first component.
    pub(crate) fn visit_histories(
        &mut self,
        mut visit: impl FnMut(usize, History) -> Result<()>,
    ) -> Result<()> {
        for field in &mut self.fields {
            visit(field.owners[0], &mut |archive| field.law.persist(archive))?;
        }
        let mut constraints = self.constraints.iter_mut();
        constraints.try_for_each(|(owner, it)| visit(*owner, &mut |archive| it.persist(archive)))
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
            self.fields.push(Field::new(create(), Vec::new(), Some(type_id)));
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

impl OwnedMass {
    /// The slots of `state` that it gives mass to.
    pub(crate) fn slots_with_mass(&self, state: &State) -> Vec<usize> {
        let mut sums = vec![Vec3::zeros(); state.slots()];
        self.mass.add_product(state, 1.0, &vec![Vec3::repeat(1.0); state.slots()], &mut sums);
        (0..sums.len()).filter(|&slot| sums[slot] != Vec3::zeros()).collect()
    }
}

impl Field {
    fn new(law: Box<dyn ForceField>, owners: Vec<usize>, batch_type: Option<TypeId>) -> Self {
        let properties = FieldProperties::default();
        Self {
            law,
            owners,
            batch_type,
            own_damping: 0.0,
            properties,
            has_energy: false,
            is_new: true,
        }
    }

    pub(crate) fn item_of(&self, owner: usize) -> Option<usize> {
        self.owners.binary_search(&owner).ok()
    }
}
