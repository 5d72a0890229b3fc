//! Natural frequencies and their shapes.

use std::f64::consts::TAU;

use mech_core::matrix::TransientBlock;
use mech_core::results::Modes;
use mech_core::{Diagnostic, Error, ErrorKind, Fault, Result, memory};

use super::Simulation;
use crate::layout::Role;
use crate::model::{Builder, STILL};
use crate::modes::{Eigenpair, Pencil, blocks, lowest_eigenpairs, memory_needed};

/// The share by which the skew part of the stiffness may move an eigenvalue unremarked: 1% of a frequency.
const MOST_SKEW: f64 = 0.02;

/// An eigenpair of some stacks, whose slots follow each other in its vector.
type Mode<'a> = (&'a [usize], Eigenpair);

impl Simulation {
    /// The lowest `count` natural frequencies about the present positions, and their shapes.
    ///
    /// They are undamped, and include the stiffness of any stress. A rigid mode has the frequency 0.
    /// Fewer come back if the scene has no more, and a scene with no mass that can move is an error.
    /// Later steps are not changed.
    pub fn modes(&mut self, count: usize) -> Result<Modes> {
        self.modes_and_solves(count).map(|(modes, _)| modes)
    }

    /// Like [`modes`](Self::modes), with the number of linear solves that they took.
    #[doc(hidden)]
    pub fn modes_and_solves(&mut self, count: usize) -> Result<(Modes, u64)> {
        self.with_threads(|this, _| this.find_modes(count))
    }

    fn find_modes(&mut self, count: usize) -> Result<(Modes, u64)> {
        self.warn_of_approximate_tangents()?;
        self.copy_held_states(false);
        let groups = self.coupled_stacks();
        let (mut lowest, mut solves, mut has_mass) = (Vec::<Mode>::new(), 0, false);
        for group in &groups {
            let pencil = self.pencil(group)?;
            let most = pencil.massive_coordinates();
            has_mass |= most > 0;
            if count.min(most) > 0 {
                let pairs = self.eigenpairs(group[0], &pencil, count.min(most), &mut solves)?;
                lowest.extend(pairs.into_iter().map(|pair| (&group[..], pair)));
                lowest.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
                lowest.truncate(count);
            }
        }
        if !has_mass {
            let error = Error::input("the scene has no mass that is free to move, and so no modes");
            return Err(
                error.help("add a mass and an integrator, and leave some points unconstrained")
            );
        }
        let mut modes = Modes::default();
        for (group, Eigenpair { value, shape }) in lowest {
            modes.frequencies.push(value.abs().sqrt().copysign(value) / TAU);
            modes.shapes.push(self.shape_of_states(group, shape));
        }
        Ok((modes, solves))
    }

    /// The stacks in groups that swing together. Only a force with no integrator above it joins two.
    fn coupled_stacks(&self) -> Vec<Vec<usize>> {
        let mut is_pushed = vec![false; self.stacks.len()];
        for member in &self.stacks[STILL].layout.members {
            if let Role::Held { owner, .. } = member.role {
                is_pushed[owner] = true;
            }
        }
        let (pushed, others): (Vec<_>, Vec<_>) =
            (1..self.stacks.len()).partition(|&it| is_pushed[it]);
        let alone = others.into_iter().map(|stack| vec![stack]);
        alone.chain((!pushed.is_empty()).then_some(pushed)).collect()
    }

    fn pencil(&mut self, group: &[usize]) -> Result<Pencil> {
        let (mut parts, mut firsts, mut slots) = (Vec::new(), Vec::new(), 0);
        for &number in group {
            let stack = &mut self.stacks[number];
            let projectors = stack.dynamics.projection.projectors().collect();
            firsts.push((number, slots));
            slots += stack.state.slots();
            let matrices = stack.dynamics.stiffness_and_mass(&stack.state);
            parts.push(Pencil::new(matrices.map_err(|it| self.failure(number, &it))?, projectors));
        }
        let links = self.outside_stiffness(&firsts).map_err(|it| self.failure(STILL, &it))?;
        Ok(Pencil::join(parts, &links))
    }

    /// The stiffness that forces with no integrator above them give to some stacks, each listed with its first slot.
    fn outside_stiffness(
        &mut self,
        firsts: &[(usize, usize)],
    ) -> Result<Vec<TransientBlock>, Fault> {
        let mut rows = vec![Vec::new(); self.stacks[STILL].layout.slots()];
        for member in &self.stacks[STILL].layout.members {
            if let Role::Held { owner, source } = &member.role
                && let Some(&(_, first)) = firsts.iter().find(|it| it.0 == *owner)
            {
                for (held, slot) in member.body.slots().zip(source.slots()) {
                    rows[held] = self.stacks[*owner].dynamics.jacobian_row(slot);
                    rows[held].iter_mut().for_each(|(slot, _)| *slot += first);
                }
            }
        }
        let (still, mut links) = (&mut self.stacks[STILL], Vec::new());
        if rows.iter().any(|row| !row.is_empty())
            && let Some(stiffness) = still.dynamics.whole_stiffness(&still.state)?
        {
            for ([row, column], block) in blocks(&stiffness) {
                for (i, left) in &rows[row as usize] {
                    let link = |&(j, right): &(usize, _)| {
                        ([*i as u32, j as u32], left.tr_mul(&block) * right)
                    };
                    links.extend(rows[column as usize].iter().map(link));
                }
            }
        }
        Ok(links)
    }

    /// Errors and warnings name the integrator of `stack`.
    fn eigenpairs(
        &mut self,
        stack: usize,
        pencil: &Pencil,
        count: usize,
        solves: &mut u64,
    ) -> Result<Vec<Eigenpair>> {
        memory::require(memory_needed(pencil, count), || format!("a search for {count} modes"))?;
        let integrator = self.stacks[stack].integrator_object.unwrap_or_default();
        let solver =
            Builder::new(&mut self.model, &mut self.stacks).spare_linear_solver(integrator)?;
        let mut solver = solver.ok_or_else(|| {
            Error::input("modes need a linear solver, and none is linked in")
                .help("link mech-linsolve")
        })?;
        let outcome =
            lowest_eigenpairs(pencil, count, &mut *solver, self.options.interrupt.as_deref());
        let (pairs, taken) = outcome.map_err(|mut fault| {
            fault.slot = fault.slot.filter(|&slot| slot < self.stacks[stack].state.slots());
            self.failure(stack, &fault)
        })?;
        *solves += taken;
        let modes: Vec<_> = pairs.iter().map(|pair| (pair.value, &pair.shape[..])).collect();
        if pencil.is_skewed(&modes, MOST_SKEW) {
            let warning = Diagnostic::new(
                "the stiffness is unsymmetric, and the frequencies are those of its symmetric part",
            );
            let help = "find a balance first; under a follower load, step in time to see whether it flutters";
            let warning = self.model.tree.blame(integrator, warning.help(help));
            if self.options.strict {
                return Err(warning.into());
            }
            if !self.model.warnings.iter().any(|known| known.message == warning.message) {
                self.model.warnings.push(warning);
            }
        }
        Ok(pairs)
    }

    fn failure(&self, stack: usize, fault: &Fault) -> Error {
        self.explain(stack, fault, ErrorKind::Simulation, "finding the modes")
    }
}
