//! Reading states, energies and the report.

use mech_core::results::{Energy, Ledger, Report, StateReport};
use mech_core::{Error, Kind, Points, Result, System, Vec3};

use super::Simulation;

impl Simulation {
    /// The points of a state or surface as they are now, with their rest shape.
    pub(super) fn points_now(&self, object: usize) -> Points {
        let mut chain = vec![object];
        while let Some((input, _)) = self.model.data[chain[chain.len() - 1]].follows {
            chain.push(input);
        }
        let mut now = Points::default();
        for &object in chain.iter().rev() {
            let mut points = self
                .model
                .product::<Points>(object)
                .map(|points| (*points).clone())
                .unwrap_or_default();
            let stack = &self.stacks[self.model.owner(object)];
            if let Some((_, mapping)) = &self.model.data[object].follows {
                mapping.apply(now.poses(), &mut points.position, &mut points.orientation);
                points.velocity.fill(Vec3::zeros());
                mapping.jacobian(now.poses(), &mut |to, from, block| {
                    points.velocity[to] += block * now.velocity[from]
                });
            } else if let Some(member) = stack.layout.member(object) {
                points.position.copy_from_slice(&stack.state.position[member.body.translations()]);
                points
                    .orientation
                    .copy_from_slice(&stack.state.orientation[member.body.orientation_indices()]);
                points.velocity.copy_from_slice(&stack.state.velocity[member.body.slots()]);
            }
            now = points;
        }
        now
    }

    pub(super) fn state_report(&self, object: usize) -> StateReport {
        let points = self.points_now(object);
        let mut report = StateReport::default();
        report.path = self.model.tree.path(object);
        report.template = points.template;
        report.position = points.template.write_positions(points.poses());
        report.velocity = points.template.write_vectors(&points.velocity);
        report
    }

    /// The one component that `target` names, among those that pass `is_wanted`.
    pub(super) fn find_one(
        &self,
        target: &str,
        noun: &str,
        is_wanted: impl Fn(Option<Kind>) -> bool,
    ) -> Result<usize> {
        let tree = &self.model.tree;
        let mut found = tree.matching(target).filter(|&object| is_wanted(tree.kind(object)));
        match (found.next(), found.next()) {
            (Some(object), None) => Ok(object),
            (None, _) => Err(Error::input(format!("the scene has no {noun} {target}"))),
            (Some(first), Some(_)) => {
                Err(Error::input(format!("more than one {noun} matches {target}"))
                    .help(format!("give its path, such as {}", tree.path(first))))
            }
        }
    }

    /// The positions and velocities of the state with this name or path.
    pub fn state(&self, target: &str) -> Result<StateReport> {
        let object = self
            .find_one(target, "state", |kind| matches!(kind, Some(Kind::State | Kind::Surface)))?;
        Ok(self.state_report(object))
    }

    /// The energies of the scene, with the ledger if [`Options::energy`](crate::Options::energy) is on.
    pub fn energy(&mut self) -> Energy {
        let (mut energy, mut ledger) = (Energy::default(), Ledger::default());
        for stack in &mut self.stacks {
            if stack.integrator.is_some() {
                energy.kinetic += stack.dynamics.kinetic_energy(&stack.state);
                energy.potential += stack.dynamics.potential_energy(&stack.state);
            } else {
                let (whole, parts) = stack.dynamics.whole(&stack.state);
                energy.potential += parts.stored_energy(whole);
            }
            ledger.dissipated += stack.sums.dissipated;
            ledger.supplied += stack.sums.supplied;
        }
        ledger.residual =
            energy.total() - self.opening_energy + ledger.dissipated - ledger.supplied;
        energy.ledger = self.options.energy.then_some(ledger);
        energy
    }

    /// Sets the time of loading that the report gives, for a caller who also read the scene's file.
    #[doc(hidden)]
    pub fn set_load_time(&mut self, time: std::time::Duration) {
        self.load_seconds = time.as_secs_f64();
    }

    /// All states, sensors, energies and work counters.
    pub fn report(&mut self) -> Result<Report> {
        let mut report = Report::default();
        (report.time, report.steps) = (self.time(), self.steps());
        (report.load_seconds, report.stepping_seconds) = (self.load_seconds, self.stepping_seconds);
        report.states =
            self.model.tree.all(Kind::State).map(|object| self.state_report(object)).collect();
        report.solvers =
            self.stacks[1..].iter().map(|stack| (stack.path.clone(), stack.all_stats())).collect();
        report.sensors = self.sensors()?;
        report.energy = self.energy();
        Ok(report)
    }
}
