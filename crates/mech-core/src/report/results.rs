//! What a simulation tells about itself, as plain data.

use std::sync::Arc;

use crate::{Mat3, Mesh, Points, Stats, Template, Vec3};

/// The state of a simulation and the work that it has done.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The simulated time in seconds.
    pub time: f64,
    /// The number of steps of `dt` that were taken.
    pub steps: u64,
    /// The wall time of loading, in seconds.
    pub load_seconds: f64,
    /// The wall time of all steps, in seconds.
    pub stepping_seconds: f64,
    /// Every state, mapped ones too, in the order of the scene.
    pub states: Vec<StateReport>,
    /// Every sensor's name and value, in the order of the scene.
    pub sensors: Vec<(String, Vec<f64>)>,
    /// The energies of the whole scene.
    pub energy: Energy,
    /// The path of each solver node, and its work.
    pub solvers: Vec<(String, Stats)>,
}

/// The points of one state, listed as a scene lists them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StateReport {
    /// The path of the component.
    pub path: String,
    /// What one point is.
    pub template: Template,
    /// [`Template::coordinates`] numbers for each point.
    pub position: Vec<f64>,
    /// [`Template::freedoms`] numbers for each point.
    pub velocity: Vec<f64>,
}

/// Energies in joules.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Energy {
    /// The energy of motion.
    pub kinetic: f64,
    /// The energy that force fields and gravity store.
    pub potential: f64,
    /// Where energy has gone, if the run keeps a ledger.
    pub ledger: Option<Ledger>,
}

impl Energy {
    /// Kinetic plus potential energy.
    pub fn total(&self) -> f64 {
        self.kinetic + self.potential
    }
}

/// Sums of work since the ledger was opened, in joules.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Ledger {
    /// What dampers and Rayleigh terms took out.
    pub dissipated: f64,
    /// What loads, sources, prescribed motion and user laws put in.
    pub supplied: f64,
    /// What the integrator itself gained: the change of the total, plus dissipated, less supplied.
    pub residual: f64,
}

/// What force fields show a viewer; see [`ForceField::depict`](crate::ForceField::depict).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Picture {
    /// Springs and connectors.
    pub lines: Vec<Line>,
    /// The solid cells of each field.
    pub solids: Vec<Solid>,
}

/// A spring or connector as it is drawn.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Line {
    /// Where its ends are.
    pub ends: [Vec3; 2],
    /// Its diameter, unless the viewer is to choose.
    pub width: Option<f64>,
    /// Its red, green, blue and opacity from 0 to 1, unless the viewer is to choose.
    pub color: Option<[f64; 4]>,
}

impl Line {
    /// A line in the viewer's own style.
    pub fn new(from: Vec3, to: Vec3) -> Self {
        Self { ends: [from, to], width: None, color: None }
    }
}

/// The cells of one finite-element field, with their stress and strain.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solid {
    /// The corners of one cell: 4 for tetrahedra, 8 for hexahedra.
    pub corners: usize,
    /// The slots of the corners, cell after cell.
    pub slots: Vec<u32>,
    /// Each cell's Cauchy stress in Pa and its Green strain, as `xx yy zz xy yz xz`.
    pub tensors: Vec<[[f64; 6]; 2]>,
}

impl Solid {
    /// The Cauchy stress of each cell, in Pa.
    pub fn cauchy_stress(&self) -> impl ExactSizeIterator<Item = Mat3> {
        self.tensors.iter().map(|&[stress, _]| symmetric(stress))
    }

    /// The Green strain of each cell.
    pub fn green_strain(&self) -> impl ExactSizeIterator<Item = Mat3> {
        self.tensors.iter().map(|&[_, strain]| symmetric(strain))
    }
}

fn symmetric([xx, yy, zz, xy, yz, xz]: [f64; 6]) -> Mat3 {
    Mat3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz)
}

/// All that result files show of one moment.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Snapshot {
    /// The simulated time in seconds.
    pub time: f64,
    /// The number of steps of `dt` that were taken.
    pub steps: u64,
    /// Every sensor's name and value, in the order of the scene.
    pub sensors: Vec<(String, Vec<f64>)>,
    /// The energies of the whole scene.
    pub energy: Energy,
    /// The gravity of the root node, which tells a viewer where up is.
    pub gravity: Vec3,
    /// The work of all solver stacks together.
    pub work: Stats,
    /// Every state and every visual mesh, in the order of the scene.
    pub shapes: Vec<Shape>,
    /// Springs and connectors.
    pub lines: Vec<Line>,
}

/// One state or visual mesh of a [`Snapshot`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Shape {
    /// The path of the component.
    pub path: String,
    /// Whether it is only looked at, and so is no state.
    pub is_visual: bool,
    /// If it is mapped, which of the shapes is the independent state that moves it.
    pub follows: Option<usize>,
    /// Its points as they are now, with their rest shape.
    pub points: Points,
    /// The cells of its topology.
    pub mesh: Arc<Mesh>,
    /// The points that a constraint acts on, in rising order.
    pub constrained: Vec<u32>,
    /// The force of the constraints on each point and then, for frames, each torque.
    pub reaction: Vec<Vec3>,
    /// Its finite elements. Their slots count from this shape's first point.
    pub solids: Vec<Solid>,
}

/// The linearised equations `M a + C v + K u = f`, in the directions that constraints leave free.
///
/// Each matrix is a list of rows, columns and values, without zeros and with no place twice.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Matrices {
    /// What each row, and each column, stands for.
    pub freedoms: Vec<Freedom>,
    /// `M`.
    pub mass: Vec<(usize, usize, f64)>,
    /// `C = -dF/dv`, with the integrator's Rayleigh damping.
    pub damping: Vec<(usize, usize, f64)>,
    /// `K = -dF/dq`.
    pub stiffness: Vec<(usize, usize, f64)>,
}

/// One unknown of [`Matrices`]: the motion of a point along a direction, or of a frame about it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Freedom {
    /// The path of the state.
    pub state: String,
    /// The number of the point or frame.
    pub point: usize,
    /// Whether it is a rotation.
    pub is_rotation: bool,
    /// A unit vector in world axes.
    pub direction: Vec3,
}

/// The lowest natural frequencies of a scene, and the shapes in which it swings at them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Modes {
    /// In Hz, ascending. A negative one is of an unstable mode, which grows as `exp(2 pi |f| t)`.
    pub frequencies: Vec<f64>,
    /// For each mode, the motion of each of [`Report::states`], listed like its `velocity`.
    ///
    /// A mode `u` is scaled so that `u^T M u = 1`.
    pub shapes: Vec<Vec<Vec<f64>>>,
}
