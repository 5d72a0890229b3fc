//! The penalty force of an obstacle that stands still.

use std::ops::Range;

use mech_core::sofa::FieldQuirks;
use mech_core::{Body, Context, Diagnostic, Error, Fault, ForceField, Link, Mat3};
use mech_core::{Power, Result, State, Tangent, TangentKind, Vec3};

/// The form of an obstacle, as a signed distance that is negative inside it.
pub(super) trait SignedDistance: Send + Sync + 'static {
    fn distance(&self, point: &Vec3) -> f64;

    fn gradient(&self, point: &Vec3) -> Vec3;

    fn hessian(&self, point: &Vec3) -> Mat3;
}

/// Declares an obstacle, whose `penalty()` gives the parameters that all of them share.
macro_rules! obstacle {
    ($(#[$meta:meta])* pub struct $name:ident { $($fields:tt)* }) => {
        #[derive(mech_core::Component)]
        $(#[$meta])*
        pub struct $name {
            $($fields)*
            /// The force for a unit of depth.
            #[param(default = 500.0, unit = "N/m", min = 0)]
            stiffness: f64,
            /// The drag for a unit of depth and of speed.
            #[param(default = 5.0, unit = "N s/m^2", min = 0)]
            damping: f64,
            /// Whether points outside are pulled to the surface too.
            bilateral: bool,
            /// The first and the last point that are affected; -1 is no bound.
            #[param(default = [-1; 2], min = -1)]
            local_range: [i32; 2],
            /// The state.
            mstate: mech_core::Link,
        }

        impl $name {
            fn penalty(&self) -> super::obstacle::Penalty<'_> {
                let Self { stiffness, damping, bilateral, local_range, ref mstate, .. } = *self;
                super::obstacle::Penalty { stiffness, damping, bilateral, local_range, mstate }
            }
        }
    };
}
pub(super) use obstacle;

pub(super) struct Penalty<'a> {
    pub(super) stiffness: f64,
    pub(super) damping: f64,
    pub(super) bilateral: bool,
    pub(super) local_range: [i32; 2],
    pub(super) mstate: &'a Link,
}

impl Penalty<'_> {
    /// Adds the obstacle that `shape` makes for the body. A `max_force` of 0 is no limit.
    pub(super) fn add<S: SignedDistance>(
        &self,
        context: &mut Context,
        max_force: f64,
        shape: impl FnOnce(&Body) -> Result<S>,
    ) -> Result<()> {
        let body = context.body(self.mstate)?;
        let [first, last] = self.local_range.map(|bound| usize::try_from(bound).ok());
        if last.is_some() && first > last {
            let error = Error::input("the range ends before it starts");
            return Err(error.attribute("localRange").help("give the first point, then the last"));
        }
        if self.bilateral && self.damping > 0.0 {
            let warning =
                Diagnostic::new("outside the surface the damping feeds energy in, as in SOFA");
            context.warn(warning.attribute("bilateral").help("set damping=\"0\""));
        }
        let end = last.map_or(body.len(), |last| body.len().min(last + 1));
        let is_whole = first.unwrap_or(0) == 0 && end == body.len();
        let inner_slots =
            if is_whole { context.inner_point_slots(context.state(self.mstate)?) } else { 0..0 };
        context.add_force_field(Obstacle {
            shape: shape(&body)?,
            slots: body.slot(first.unwrap_or(0))..body.slot(end),
            inner_slots,
            stiffness: self.stiffness,
            damping: self.damping,
            max_force: if max_force > 0.0 { max_force } else { f64::INFINITY },
            reach: if self.bilateral { f64::INFINITY } else { 0.0 },
        });
        Ok(())
    }
}

struct Obstacle<S> {
    shape: S,
    slots: Range<usize>,
    /// The points that a quadratic element adds, which would otherwise sink through.
    inner_slots: Range<usize>,
    stiffness: f64,
    damping: f64,
    max_force: f64,
    /// Points at a smaller distance than this are affected.
    reach: f64,
}

struct Contact {
    slot: usize,
    distance: f64,
    normal: Vec3,
    /// The force before its limit.
    push: Vec3,
}

impl<S: SignedDistance> Obstacle<S> {
    fn contacts<'a>(&'a self, state: &'a State) -> impl Iterator<Item = Contact> {
        self.slots.clone().chain(self.inner_slots.clone()).filter_map(|slot| {
            let distance = self.shape.distance(&state.position[slot]);
            (distance < self.reach).then(|| {
                let normal = self.shape.gradient(&state.position[slot]);
                let push =
                    (state.velocity[slot] * self.damping - normal * self.stiffness) * distance;
                Contact { slot, distance, normal, push }
            })
        })
    }

    /// The share of a force that the limit lets through.
    fn share(&self, force: &Vec3) -> f64 {
        (self.max_force / force.norm()).min(1.0)
    }

    /// The force on a point that stands still.
    fn elastic(&self, contact: &Contact) -> Vec3 {
        contact.normal * (-self.stiffness * contact.distance)
    }
}

impl<S: SignedDistance> ForceField for Obstacle<S> {
    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.contacts(state).for_each(|it| force[it.slot] += it.push * self.share(&it.push));
        Ok(())
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        for Contact { slot, distance, normal, push } in self.contacts(state) {
            let bend = self.shape.hessian(&state.position[slot]) * distance;
            let mut block =
                (normal * normal.transpose() + bend) * (-self.stiffness * tangent.by_position);
            if tangent.kind == TangentKind::Exact {
                block += state.velocity[slot]
                    * normal.transpose()
                    * (self.damping * tangent.by_position);
                block += Mat3::identity() * (self.damping * distance * tangent.by_velocity);
                let share = self.share(&push);
                if share < 1.0 {
                    block =
                        (block - push * (push.transpose() * block) / push.norm_squared()) * share;
                }
            }
            tangent.add(slot, slot, block);
        }
        Ok(())
    }

    fn quirks(&self) -> FieldQuirks {
        FieldQuirks { repeats_damping: self.has_customary_tangent() }
    }

    fn has_customary_tangent(&self) -> bool {
        self.damping > 0.0 || self.max_force.is_finite()
    }

    fn is_symmetric(&self, kind: TangentKind) -> bool {
        kind == TangentKind::Customary || self.damping == 0.0
    }

    fn energy(&self, state: &State) -> Option<f64> {
        let stored = |contact: Contact| {
            let share = self.share(&self.elastic(&contact));
            self.stiffness * contact.distance.powi(2) * share * (1.0 - 0.5 * share)
        };
        Some(self.contacts(state).map(stored).sum())
    }

    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        let lost = |contact: Contact| {
            let [elastic, whole] =
                [self.elastic(&contact), contact.push].map(|it| it * self.share(&it));
            (elastic - whole).dot(&state.velocity[contact.slot])
        };
        Ok(Power::new(self.contacts(state).map(lost).sum(), 0.0))
    }
}
