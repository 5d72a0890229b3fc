//! A trilinear hexahedron that follows Hooke's law in a turning frame `R`.
//!
//! Its displacements are `u_a = R^T x_a - rest_a`, and the force on a corner is `-R sum(K_ab u_b)`.
//! The customary tangent holds `R` fixed.

use mech_core::schedule::{Blocks, Elements, Forces, Sum, Table};
use mech_core::simd::{Lanes, Matrix, Symmetric, Vector};
use mech_core::{Context, Fault, Mat3, Result, Vec3};

use super::cells::Cells;
use super::corotational::Corotational;
use super::field::Solid;
use super::frames::{Frames, Rule};
use super::hooke::{self, Hooke};
use super::model::{Edges, ExactDerivatives, Model, deformation};
use super::shape::{self, CUBE, HEXAHEDRON};

/// How the stiffness matrix follows from the rest shape.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Integration {
    /// By Gauss's rule on 2 x 2 x 2 points.
    Gauss,
    /// From that of a cube, scaled along the world's axes. It is right for upright cubes only.
    ScaledCube,
}

/// The blocks `K_ab` with `a < b`, in the order of [`pair`].
type Stiffness = [Mat3; 28];

const LAME: usize = 21;
const STIFFNESS: usize = 23;

#[inline(always)]
const fn pair(a: usize, b: usize) -> usize {
    b * (b - 1) / 2 + a
}

/// Adds the force field of corotational hexahedra.
pub(super) fn add(
    context: &mut Context,
    cells: Cells<8>,
    hooke: Hooke,
    rule: Rule,
    integration: Integration,
) -> Result<()> {
    let (frames, lame) = (Frames::new(&cells, rule), hooke.lame(cells.slots.len(), context)?);
    let gradients = shape::gauss_gradients();
    let rest = cells.table(STIFFNESS + 9 * 28, |cell, rest, row| {
        let (local, lame) = (frames.local(&rest), lame(cell));
        let stiffness = match integration {
            Integration::Gauss => integrate(&local, &gradients, lame),
            Integration::ScaledCube => scale_cube(&rest, integrate(&CUBE, &gradients, lame)),
        };
        let numbers = local[1..].iter().flatten().chain(&lame).chain(stiffness.iter().flatten());
        row.iter_mut().zip(numbers).for_each(|(to, from)| *to = *from);
    });
    context.add_force_field(Solid::new(cells, Hexahedron { frames, rest }));
    Ok(())
}

fn integrate(corners: &[Vec3; 8], gradients: &[[Vec3; 8]; 8], lame: [f64; 2]) -> Stiffness {
    let mut stiffness = [Mat3::zeros(); 28];
    for at_point in gradients {
        let jacobian = shape::jacobian(corners, at_point);
        let (pull, volume) = (shape::pull_gradients(&jacobian), jacobian.determinant().abs());
        let g = at_point.map(|gradient| Vector::splat(&(pull * gradient)));
        for b in 1..8 {
            for a in 0..b {
                stiffness[pair(a, b)] +=
                    hooke::stiffness(g[a], g[b], lame.map(|it| it * volume)).lane(0);
            }
        }
    }
    stiffness
}

fn scale_cube(corners: &[Vec3; 8], cube: Stiffness) -> Stiffness {
    let scale = (corners[6] - corners[0]).map(|side| 2.0 / side);
    let volume: f64 = [1, 3, 4].iter().map(|&a| (corners[a] - corners[0]).norm() / 2.0).product();
    cube.map(|block| block.component_mul(&(scale * scale.transpose())) * volume)
}

struct Hexahedron {
    frames: Frames<8>,
    /// The edges from corner 0 in the cell's frame, Lamé's parameters, and the stiffness.
    rest: Table,
}

impl Hexahedron {
    #[inline(always)]
    fn rest<R: Lanes, O>(&self, cells: &Elements<R, 8, O>) -> Edges<R, 8> {
        let mut rest = [Vector::zero(); 8];
        for a in 1..8 {
            rest[a] = cells.read_vector(&self.rest, 3 * (a - 1));
        }
        rest
    }

    #[inline(always)]
    fn displacements<R: Lanes, O>(
        &self,
        cells: &Elements<R, 8, O>,
        frame: Matrix<R>,
        x: &Edges<R, 8>,
    ) -> Edges<R, 8> {
        let mut u = self.rest(cells);
        for a in 1..8 {
            u[a] = frame.transpose() * x[a] - u[a];
        }
        u
    }

    /// `-K u`. A row of `K` adds up to zero, so its diagonal is not stored.
    #[inline(always)]
    fn restoring<R: Lanes, O>(&self, cells: &Elements<R, 8, O>, u: &Edges<R, 8>) -> [Vector<R>; 8] {
        let mut forces = [Vector::zero(); 8];
        for b in 1..8 {
            for a in 0..b {
                let (block, gap) = (self.block(cells, a, b), u[b] - u[a]);
                forces[a] = forces[a] - block * gap;
                forces[b] = forces[b] + block.transpose() * gap;
            }
        }
        forces
    }

    #[inline(always)]
    fn block<R: Lanes, O>(&self, cells: &Elements<R, 8, O>, a: usize, b: usize) -> Matrix<R> {
        cells.read_matrix(&self.rest, STIFFNESS + 9 * pair(a, b))
    }
}

impl Model<8> for Hexahedron {
    #[inline(always)]
    fn forces<R: Lanes>(
        &self,
        cells: &Elements<R, 8, Forces>,
        x: &Edges<R, 8>,
        weight: f64,
        dx: Option<&Edges<R, 8>>,
    ) -> Result<[Vector<R>; 8], Fault> {
        let frame = self.frames.find(cells, x)?;
        let mut u = self.displacements(cells, frame, x);
        for a in 1..8 {
            let change = if let Some(dx) = dx { frame.transpose() * dx[a] } else { Vector::zero() };
            u[a] = u[a].mul_add(R::splat(weight), change);
        }
        let mut forces = self.restoring(cells, &u);
        for a in 1..8 {
            forces[a] = frame * forces[a];
        }
        Ok(forces)
    }

    #[inline(always)]
    fn add_blocks<R: Lanes>(
        &self,
        cells: &mut Elements<R, 8, Blocks>,
        x: &Edges<R, 8>,
        weight: f64,
    ) -> Result<(), Fault> {
        let frame = self.frames.find(cells, x)?;
        let back = frame.transpose() * R::splat(-weight);
        for b in 1..8 {
            for a in 0..b {
                cells.add_block(a, b, frame * self.block(cells, a, b) * back);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn energy<R: Lanes>(&self, cells: &Elements<R, 8, Sum>, x: &Edges<R, 8>) -> Result<R, Fault> {
        let u = self.displacements(cells, self.frames.find(cells, x)?, x);
        let (forces, mut work) = (self.restoring(cells, &u), R::splat(0.0));
        for a in 1..8 {
            work = work + forces[a].dot(u[a]);
        }
        Ok(work * -0.5)
    }

    #[inline(always)]
    fn stress<R: Lanes, O>(
        &self,
        cells: &Elements<R, 8, O>,
        x: &Edges<R, 8>,
    ) -> Result<Matrix<R>, Fault> {
        let frame = self.frames.find(cells, x)?;
        let stretch = deformation(x, &self.rest(cells), &HEXAHEDRON.centre) * frame.transpose();
        let strain = Symmetric::part_of(stretch).plus_diagonal(R::splat(-1.0));
        let lame = [cells.read(&self.rest, LAME), cells.read(&self.rest, LAME + 1)];
        Ok(hooke::stress(strain, lame).matrix())
    }

    fn exact(&self) -> Option<&dyn ExactDerivatives<8>> {
        self.frames.turn().then_some(self)
    }
}

impl Corotational<8> for Hexahedron {
    fn frames(&self) -> &Frames<8> {
        &self.frames
    }

    #[inline(always)]
    fn local_forces<R: Lanes, O>(
        &self,
        cells: &Elements<R, 8, O>,
        local: &Edges<R, 8>,
    ) -> [Vector<R>; 8] {
        let mut u = self.rest(cells);
        for a in 1..8 {
            u[a] = local[a] - u[a];
        }
        self.restoring(cells, &u)
    }

    #[inline(always)]
    fn local_slopes<R: Lanes, O>(
        &self,
        cells: &Elements<R, 8, O>,
        _: &Edges<R, 8>,
        change: &Edges<R, 8>,
    ) -> [Vector<R>; 8] {
        self.restoring(cells, change)
    }
}
