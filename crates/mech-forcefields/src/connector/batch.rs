//! All the connectors of one stack, as one force field.

use mech_core::matrix::Pattern;
use mech_core::results::Picture;
use mech_core::{Batch, Couplings, Fault, ForceField, Power, State, Tangent, TangentKind, Vec3};

use super::crowd::{Crowd, Orientations};
use super::element::Connector;
use super::placement::Style;

/// Fewer connectors of one shape than this are evaluated one by one.
const CROWD: usize = 16;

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
    /// Each connector is in one of these three.
    pairs: Crowd<2>,
    others: Crowd<4>,
    singles: Vec<usize>,
    orientations: Orientations,
    /// The connectors whose elongation is limited.
    limited: Vec<usize>,
    is_symmetric: bool,
    has_arm: bool,
}

impl Connectors {
    /// Calls `work` on each of `items`, and blames that one for a fault.
    #[inline(always)]
    fn on(
        &self,
        items: impl IntoIterator<Item = usize>,
        mut work: impl FnMut(&Connector) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        for item in items {
            work(&self.all[item]).map_err(|fault| fault.in_item(item))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn each(&self, work: impl FnMut(&Connector) -> Result<(), Fault>) -> Result<(), Fault> {
        self.on(0..self.all.len(), work)
    }

    fn form_crowds(&mut self, pattern: &Pattern) {
        let [mut pairs, mut others, mut singles] = [(); 3].map(|()| Vec::new());
        for (item, connector) in self.all.iter().enumerate() {
            match connector {
                _ if connector.is_signed || connector.slots().next().is_none() => {
                    singles.push(item)
                }
                _ if connector.is_plain_pair() => pairs.push(item),
                _ => others.push(item),
            }
        }
        for few in [&mut pairs, &mut others].into_iter().filter(|crowd| crowd.len() < CROWD) {
            singles.append(few);
        }
        self.singles = singles;
        self.others = Crowd::new(&self.all, others, pattern.slots());
        self.pairs = Crowd::new(&self.all, pairs, pattern.slots());
        self.pairs.prepare(pattern);
    }
}

impl Batch for Connectors {
    type Item = (Connector, Option<Style>);

    fn put(&mut self, index: usize, (connector, style): Self::Item) {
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
        self.all.iter().for_each(|connector| couplings.add(connector.slots()));
    }

    fn prepare(&mut self, pattern: &Pattern) {
        self.form_crowds(pattern);
        self.limited =
            (0..self.all.len()).filter(|&i| self.all[i].law.limit().is_finite()).collect();
        self.is_symmetric = self.all.iter().all(Connector::is_symmetric);
        self.has_arm = self.all.iter().any(Connector::has_arm);
    }

    fn add_force(&mut self, state: &State, force: &mut [Vec3]) -> Result<(), Fault> {
        if !self.pairs.members.is_empty() {
            self.pairs.add_force((&self.all, state), &self.orientations, force)?;
        }
        if !self.others.members.is_empty() {
            self.others.add_force((&self.all, state), self.orientations.update(state), force)?;
        }
        self.on(self.singles.iter().copied(), |connector| connector.add_force(state, force))
    }

    fn add_tangent(&mut self, state: &State, tangent: &mut Tangent) -> Result<(), Fault> {
        let weights = [tangent.by_position, tangent.by_velocity];
        let Some(matrix) = tangent.matrix().filter(|_| !self.pairs.members.is_empty()) else {
            return self.each(|connector| connector.add_tangent(state, tangent));
        };
        self.pairs.add_blocks((&self.all, state), weights, matrix)?;
        let rest = self.others.members.iter().chain(&self.singles).copied();
        self.on(rest, |connector| connector.add_tangent(state, tangent))
    }

    fn is_symmetric(&self, _: TangentKind) -> bool {
        self.is_symmetric
    }

    fn energy(&self, state: &State) -> Option<f64> {
        Some(self.all.iter().map(|connector| connector.energy(state)).sum())
    }

    fn power(&mut self, state: &State) -> Result<Power, Fault> {
        let mut sum = Power::default();
        self.each(|connector| connector.power(state).map(|power| sum += power))?;
        Ok(sum)
    }

    fn max_step(&self, state: &State, direction: &[Vec3]) -> f64 {
        self.limited.iter().map(|&i| self.all[i].max_step(state, direction)).fold(1.0, f64::min)
    }

    fn add_discrete_force(&mut self, step: [&State; 3], force: &mut [Vec3]) -> Result<bool, Fault> {
        if !self.has_arm {
            self.each(|connector| connector.add_discrete_force(step, force))?;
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
        self.each(|connector| connector.add_discrete_tangent(step, self.is_symmetric, tangent))
    }

    fn outputs(&self, _: usize) -> &'static [&'static str] {
        OUTPUTS
    }

    fn output(&self, item: usize, name: &str, state: &State) -> Result<Vec<f64>, Fault> {
        let connector = &self.all[item];
        let span = connector.span(state);
        let tension = || connector.law.tension(&span.stroke).map_err(|fault| fault.in_item(item));
        Ok(match name {
            "Distance" => vec![span.d.norm()],
            "Displacement" => span.d.as_slice().into(),
            "Velocity" => span.w.as_slice().into(),
            "Force" => (span.n * tension()?).as_slice().into(),
            "ForceLocal" => vec![tension()?],
            "Elongation" => vec![span.stroke.q],
            "ElongationRate" => vec![span.stroke.rate],
            _ => vec![connector.energy(state)],
        })
    }

    fn depict(&self, state: &State, picture: &mut Picture) {
        for (connector, style) in self.all.iter().zip(&self.styles) {
            let ends = connector.anchors.map(|anchor| anchor.at(state).position);
            picture.lines.extend(style.map(|style| style.line(ends)));
        }
    }
}
