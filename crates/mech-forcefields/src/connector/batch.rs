//! All the connectors of one stack, as one force field.

use std::sync::atomic::AtomicU64;

use mech_core::matrix::Pattern;
use mech_core::results::Picture;
use mech_core::schedule::{Derivatives, Forces, Kernel};
use mech_core::simd::Vector;
use mech_core::{Batch, Couplings, Fault, ForceField, Power, State, Tangent, TangentKind, Vec3};

use super::discrete::DiscreteTangent;
use super::element::Connector;
use super::group::{ConnectorGroup, GroupKernel, StepLimit};
use super::law::Formulas;
use super::style::Style;
use super::view::View;
use crate::kernel::Request;

const OUTPUTS: &[&str] = &[
    "Distance",
    "Displacement",
    "Velocity",
    "Force",
    "ForceLocal",
    "Elongation",
    "ElongationRate",
    "energy",
];

#[derive(Default)]
pub(super) struct Connectors {
    all: Vec<Connector>,
    styles: Vec<Option<Style>>,
    groups: Vec<ConnectorGroup>,
    /// The groups whose elongation is limited.
    limited: Vec<usize>,
    is_symmetric: bool,
    has_arm: bool,
}

impl Connectors {
    #[inline]
    fn add_forces<'a, J: Copy>(&'a self, job: J, force: &mut [Vec3]) -> Result<(), Fault>
    where
        GroupKernel<'a, J>: Kernel<4, Forces>,
    {
        self.groups.iter().try_for_each(|group| {
            group.schedule.add_forces(&GroupKernel { group, all: &self.all, job }, force)
        })
    }

    #[inline]
    fn add_tangents<'a, J: Copy>(&'a self, job: J, tangent: &mut Tangent) -> Result<(), Fault>
    where
        GroupKernel<'a, J>: Kernel<4, Derivatives>,
    {
        self.groups.iter().try_for_each(|group| {
            group.schedule.add_tangent(&GroupKernel { group, all: &self.all, job }, tangent)
        })
    }
}

impl Batch for Connectors {
    type Item = (Connector, Option<Style>);

    fn put(&mut self, index: usize, (connector, style): Self::Item) {
        let connector = Connector { item: index, ..connector };
        if index == self.all.len() {
            self.all.push(connector);
            self.styles.push(style);
        } else {
            (self.all[index], self.styles[index]) = (connector, style);
        }
    }
}

impl ForceField for Connectors {
    fn couplings(&self, couplings: &mut Couplings) {
        for connector in &self.all {
            couplings.add(connector.corners().into_iter().flatten().map(|slot| slot as usize));
        }
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.groups = ConnectorGroup::all(&self.all, pattern);
        let is_limited = |&i: &usize| self.all[self.groups[i].items[0]].laws().limit().is_some();
        self.limited = (0..self.groups.len()).filter(is_limited).collect();
        self.is_symmetric = self.all.iter().all(Connector::is_symmetric);
        self.has_arm = self.all.iter().any(Connector::has_arm);
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        self.add_forces(state, force)
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        self.add_tangents((state, Request::of(tangent)), tangent)
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        self.is_symmetric
    }

    fn energy(&self, state: &State) -> Option<f64> {
        Some(self.all.iter().map(|connector| connector.energy(state)).sum())
    }

    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        let mut sum = Power::default();
        for connector in &self.all {
            sum += connector.power(state)?;
        }
        Ok(sum)
    }

    fn max_step(&self, state: &State, direction: &[Vec3]) -> f64 {
        let least = AtomicU64::new(1f64.to_bits());
        for group in self.limited.iter().map(|&i| &self.groups[i]) {
            let job = StepLimit { state, direction, least: &least };
            // This kernel cannot fail, and its result is in `least`.
            let _ = group.schedule.sum(&GroupKernel { group, all: &self.all, job });
        }
        f64::from_bits(least.into_inner())
    }

    fn add_discrete_force(&mut self, step: [&State; 3], force: &mut [Vec3]) -> Result<bool, Fault> {
        if !self.has_arm {
            self.add_forces(step, force)?;
        }
        Ok(!self.has_arm)
    }

    fn add_discrete_tangent(
        &mut self,
        step: [&State; 3],
        tangent: &mut Tangent,
    ) -> Result<(), Fault> {
        if self.has_arm {
            return self.add_tangent(step[1], tangent);
        }
        // The mean force acts along the mean line but follows the length at the end, so it is not symmetric.
        if self.groups.iter().any(|group| !group.key.is_signed) {
            tangent.break_symmetry();
        }
        self.add_tangents(DiscreteTangent { step, request: Request::of(tangent) }, tangent)
    }

    fn outputs(&self, _: usize) -> &'static [&'static str] {
        OUTPUTS
    }

    fn output(&self, item: usize, name: &str, state: &State) -> Result<Vec<f64>, Fault> {
        let connector = &self.all[item];
        let kinematics = connector.kinematics(state);
        let tension = || connector.tension::<false>(&kinematics.axial).map(|[f, ..]| f);
        let list = |Vector(entries): Vector<f64>| entries.to_vec();
        Ok(match name {
            "Distance" => vec![kinematics.d.norm()],
            "Displacement" => list(kinematics.d),
            "Velocity" => list(kinematics.w),
            "Force" => list(kinematics.axis.n * tension()?),
            "ForceLocal" => vec![tension()?],
            "Elongation" => vec![kinematics.axial.q],
            "ElongationRate" => vec![kinematics.axial.rate],
            _ => vec![connector.energy(state)],
        })
    }

    fn depict(&self, state: &State, picture: &mut Picture) {
        for (connector, style) in self.all.iter().zip(&self.styles) {
            let ends =
                [0, 1].map(|end| connector.end(end, state, &state.velocity).position.lane(0));
            picture.lines.extend(style.map(|style| style.line(ends)));
        }
    }
}
