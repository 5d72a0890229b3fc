//! The frame that turns with a corotational cell.
//!
//! Every method takes three axes `A = sum(x_a w_a^T)` and makes an orthogonal matrix `R` of them.
//! A cell keeps its rest shape in its own frame, so that its displacement is `R^T x - rest`.

use mech_core::schedule::{Elements, Table};
use mech_core::simd::{Lanes, Matrix, Real, Vector};
use mech_core::{Fault, Mat3, Vec3};

use super::cells::Cells;
use super::model::{Edges, weighted};
use super::orthogonal::{self, polar};
use super::shape::{self, ReferenceCell};

const COLLAPSED: Fault = Fault::new(
    "the element has collapsed or left all bounds, so its rotation is unknown",
    "lower dt or the load, or stiffen the material",
);

/// The share of its rest volume below which `Svd` takes a cell for inverted. It is SOFA's threshold.
const INVERTED_BELOW: f64 = 1e-6;

/// Which three axes stand for a cell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Axes {
    /// The edges at a tetrahedron's first corner; the mean edges of a hexahedron.
    Edges,
    /// The columns of the deformation gradient.
    Gradient,
    /// The covariance of the corners with their rest positions.
    Covariance,
}

/// How the frame follows from a cell's corners.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// It does not turn.
    Fixed,
    /// Along the first edge, and in the plane of the first two.
    GramSchmidt,
    /// The nearest orthogonal matrix, which is a mirror image once the cell is inverted.
    Polar(Axes),
    /// The nearest rotation.
    Proper(Axes),
    /// As `Polar(Edges)`, but for an inverted cell SOFA's `R0 proper(A0^-1 A)`.
    Svd,
}

pub(super) struct Frames<const N: usize> {
    shape: &'static ReferenceCell<N>,
    rule: Rule,
    /// The weights of the axes, where they differ between cells; for `Svd`, `R0` and `A0^-1`.
    table: Table,
}

impl<const N: usize> Frames<N> {
    pub(super) fn new(cells: &Cells<N>, rule: Rule) -> Self {
        let mut frames = Self { shape: cells.shape, rule, table: Table::default() };
        if rule == Rule::Svd {
            frames.table = cells.table(18, |_, rest, row| {
                let inverse =
                    shape::pull_gradients(&shape::jacobian(&rest, &cells.shape.centre)).transpose();
                row[..9].copy_from_slice(frames.at_rest(&rest).as_slice());
                row[9..].copy_from_slice(inverse.as_slice());
            });
        } else if frames.axes() != Axes::Edges {
            frames.table = cells.table(3 * (N - 1), |_, rest, row| {
                let weights = frames.weights(&rest);
                row.iter_mut()
                    .zip(weights[1..].iter().flatten())
                    .for_each(|(to, from)| *to = *from);
            });
        }
        frames
    }

    /// A cell's rest shape in its own frame, with corner 0 at the origin.
    pub(super) fn local(&self, rest: &[Vec3; N]) -> [Vec3; N] {
        let to_local = self.at_rest(rest).transpose();
        rest.map(|corner| to_local * (corner - rest[0]))
    }

    /// The frames of cells with the edges `x`.
    #[inline(always)]
    pub(super) fn find<R: Lanes, O>(
        &self,
        cells: &Elements<R, N, O>,
        x: &Edges<R, N>,
    ) -> Result<Matrix<R>, Fault> {
        if self.rule == Rule::Fixed {
            return Ok(Matrix::diagonal(R::splat(1.0)));
        }
        let axes = self.present_axes(cells, x);
        let mut frame = frame_of(self.rule, axes);
        if self.rule == Rule::Svd {
            let relative = cells.read_matrix(&self.table, 9) * axes;
            let is_inverted = relative.determinant().less(R::splat(INVERTED_BELOW));
            if R::any(is_inverted) {
                let mended = cells.read_matrix(&self.table, 0) * polar(relative, R::splat(1.0));
                frame = Matrix::select(is_inverted, mended, frame);
            }
        }
        match cells.find(!frame[1].dot(frame[1]).less(R::splat(2.0))) {
            Some(cell) => Err(COLLAPSED.in_element(self.shape.name, cell)),
            None => Ok(frame),
        }
    }

    /// Whether the frames turn with their cells.
    pub(super) fn turn(&self) -> bool {
        self.rule != Rule::Fixed
    }

    /// Whether a frame is the rotation in the polar decomposition of the deformation gradient.
    pub(super) fn follow_gradient(&self) -> bool {
        self.axes() == Axes::Gradient
    }

    /// For each corner but 0, how a move of its edge turns the `frame` that was found for `x`.
    #[inline(always)]
    pub(super) fn spins<R: Lanes, O>(
        &self,
        cells: &Elements<R, N, O>,
        x: &Edges<R, N>,
        frame: Matrix<R>,
    ) -> [Matrix<R>; N] {
        let axes = self.present_axes(cells, x);
        let mut by_axis = match self.rule {
            Rule::GramSchmidt => orthogonal::gram_schmidt_spins(axes, frame),
            _ => orthogonal::polar_spins(axes, frame),
        };
        if self.rule == Rule::Svd {
            let (at_rest, inverse) =
                (cells.read_matrix(&self.table, 0), cells.read_matrix(&self.table, 9));
            let is_inverted = (inverse * axes).determinant().less(R::splat(INVERTED_BELOW));
            let relative = orthogonal::polar_spins(inverse * axes, at_rest.transpose() * frame);
            for k in 0..3 {
                // A mirror image reverses the sense of a turn.
                let mended = at_rest * relative[k] * inverse * at_rest.determinant();
                by_axis[k] = Matrix::select(is_inverted, mended, by_axis[k]);
            }
        }
        let mut spins = [Matrix::diagonal(R::splat(0.0)); N];
        for a in 1..N {
            let w = match self.axes() {
                Axes::Edges => Vector::splat(&self.shape.centre[a]),
                _ => cells.read_vector(&self.table, 3 * (a - 1)),
            };
            spins[a] = by_axis[0].mul_add(w[0], by_axis[1].mul_add(w[1], by_axis[2] * w[2]));
        }
        spins
    }

    /// The matrix `A` of cells with the edges `x`.
    #[inline(always)]
    fn present_axes<R: Lanes, O>(&self, cells: &Elements<R, N, O>, x: &Edges<R, N>) -> Matrix<R> {
        if self.axes() == Axes::Edges {
            // The weights of a tetrahedron's edges are those of the identity.
            return if N == 4 {
                Matrix([x[1], x[2], x[3]])
            } else {
                weighted(x, &self.shape.centre)
            };
        }
        let mut axes = Matrix::diagonal(R::splat(0.0));
        for a in 1..N {
            axes = axes.plus_outer(x[a], cells.read_vector(&self.table, 3 * (a - 1)));
        }
        axes
    }

    #[inline(always)]
    fn axes(&self) -> Axes {
        if let Rule::Polar(axes) | Rule::Proper(axes) = self.rule { axes } else { Axes::Edges }
    }

    fn weights(&self, rest: &[Vec3; N]) -> [Vec3; N] {
        let centre = &self.shape.centre;
        match self.axes() {
            Axes::Edges => *centre,
            Axes::Gradient => {
                let pull = shape::pull_gradients(&shape::jacobian(rest, centre));
                centre.map(|gradient| pull * gradient)
            }
            Axes::Covariance => {
                let mean = rest.iter().sum::<Vec3>() / N as f64;
                rest.map(|corner| corner - mean)
            }
        }
    }

    fn at_rest(&self, rest: &[Vec3; N]) -> Mat3 {
        frame_of::<f64>(self.rule, Matrix::splat(&shape::jacobian(rest, &self.weights(rest))))
            .lane(0)
    }
}

#[inline(always)]
fn frame_of<R: Real>(rule: Rule, axes: Matrix<R>) -> Matrix<R> {
    let one = R::splat(1.0);
    match rule {
        Rule::Fixed => Matrix::diagonal(one),
        Rule::GramSchmidt => orthogonal::gram_schmidt(axes),
        Rule::Polar(_) | Rule::Proper(_) | Rule::Svd => {
            let may_mirror = !matches!(rule, Rule::Proper(_));
            let mirrored = if may_mirror { -one } else { one };
            polar(axes, R::select(axes.determinant().less(R::splat(0.0)), mirrored, one))
        }
    }
}
