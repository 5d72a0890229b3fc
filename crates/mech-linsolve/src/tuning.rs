//! The constants that steer the solvers. They change the work, and never the accuracy of an answer.
//!
//! Each ends with its origin. A *convention* is a round value with no measurement on record, and a
//! *bound* follows from the reason given. A test that is named holds the work that results.

// The choice of a method

/// The most unknowns that are solved densely. Convention: three rigid frames, or six points.
pub(crate) const MAX_DENSE: usize = 18;
/// Up to this many free slots a factor is so cheap that nothing else is tried. Convention.
pub(crate) const ALWAYS_FACTOR: usize = 300;
/// The same for an unsymmetric matrix, which the iterative methods suit less. Convention.
pub(crate) const ALWAYS_LU: usize = 2000;
/// A factor with more blocks is never chosen for its speed. Bound: 1 GB in `f32`.
pub(crate) const LARGEST_FACTOR: f64 = 3e7;
/// The multilevel iterations per digit that are assumed before any is taken. It is the rate on a
/// slender solid; `the_automatic_choice_follows_the_stiffness` holds it.
pub(crate) const USUAL_RATE: f64 = 3.0;
/// Above this many iterations per digit a factor is considered again. Convention: twice the usual.
pub(crate) const POOR_RATE: f64 = 6.0;
/// After this many failures of the iterative method in a row, the factor takes over. Convention.
pub(crate) const MAX_FAILURES: u32 = 3;
/// Block Jacobi is kept while a solve takes at most this many iterations, and [`JACOBI_RATE`] more
/// for each digit. Conventions; `the_automatic_choice_follows_the_stiffness` holds them.
pub(crate) const JACOBI_START: f64 = 4.0;
/// See [`JACOBI_START`].
pub(crate) const JACOBI_RATE: f64 = 2.5;

// Factors

/// If the first reuse of a factor fails, this many matrices are factorised outright. Convention.
pub(crate) const SKIPPED_REUSES: u32 = 6;
/// The most digits that an iteration with an `f32` factor is expected to gain. Convention: half of
/// those that `f32` has.
pub(crate) const F32_RATE: f64 = 3.5;
/// With fewer digits an iteration the factor moves to `f64`, which costs twice as much. Convention;
/// `a_slender_cantilever_moves_the_factor_to_double_precision` holds it.
pub(crate) const POOR_F32_RATE: f64 = 1.8;
/// A factor with fewer blocks is in `f64`, since its solves are all overhead. Convention.
pub(crate) const MIN_F32_BLOCKS: f64 = 1500.0;
/// Nested dissection is slow, so it is tried only if a factorisation would take more multiply-adds
/// than this for each edge of the graph. Convention.
pub(crate) const DISSECTION_WORK_PER_EDGE: f64 = 4000.0;
/// A factor with fewer blocks is left to one thread. Convention: a solve with it takes about 50
/// microseconds by the cost model, as long as waking a thread.
pub(crate) const MIN_SPLIT_BLOCKS: usize = 30_000;

// Krylov methods

/// The iterations of GMRES between restarts. Convention.
pub(crate) const RESTART: usize = 20;
/// The blocks of one thread's share of a product in conjugate gradients. Convention.
pub(crate) const CG_TASK_BLOCKS: usize = 9000;
/// The sizes, in blocks, at which a sliced copy of the matrix is kept. Convention: the copy helps
/// only while it stays in the cache, and the upper end is 36 MB.
pub(crate) const SLICED_BLOCKS: std::ops::Range<usize> = 500..500_000;

// The rotation warp

/// The neighbours to which a point's rotation is fitted. Convention: twice the three that it needs.
pub(crate) const FIT_NEIGHBOURS: usize = 6;
/// About this many blocks are sampled to tell whether the tangent rotates with the body. Convention.
pub(crate) const WARP_SAMPLES: usize = 8;

// The multilevel method

/// The share of a slot's motion that comes from its neighbours' aggregates. Convention;
/// `multilevel_iterations_stay_flat_under_refinement` holds it and the next three.
pub(crate) const PROLONGATOR_SMOOTHING: f32 = 0.9;
/// The most aggregates that move one slot. More would make the coarse matrix denser. Convention.
pub(crate) const MAX_BLEND: usize = 4;
/// A slot with more neighbours follows its own aggregate alone, for the same reason. Convention.
pub(crate) const MAX_BLEND_DEGREE: usize = 96;
/// A level with no more slots than this is factorised. Convention.
pub(crate) const COARSEST_SLOTS: usize = 400;
/// The digits to which the 16-bit copy stands for the matrix. Bound: 15 bits are 4.5 digits.
pub(crate) const COPY_DIGITS: f64 = 4.0;
/// An answer this many times that of the diagonal alone may be spoilt by the copy's rounding. Bound:
/// a tenth of 2^15.
pub(crate) const MAX_AMPLIFICATION: f64 = 3e3;
/// More iterations than these for each digit of such an answer move the residuals to `f64`.
/// Convention; `multilevel_iterations_stay_few_on_a_stiff_body_that_only_its_mass_holds` holds it.
pub(crate) const ROUNDING_RATE: f64 = 5.0;
/// The solves after a set-up from which the rate of new levels is learnt. Convention.
pub(crate) const FRESH_SOLVES: u32 = 2;
/// The rate varies with the right-hand side. Up to this factor that is not put down to age.
/// Convention.
pub(crate) const RATE_SCATTER: f64 = 1.15;
/// The most iterations of one inner solve. Convention: four for each digit of the copy.
pub(crate) const MAX_GCR: usize = 16;
/// An inner iteration that leaves this share of the residual hands over to GMRES. Convention.
pub(crate) const GCR_STALL: f64 = 0.8;
/// So does a direction whose image has less than this share of its square outside the older ones.
/// Bound: about a thousand roundings of `f32`.
pub(crate) const GCR_BREAKDOWN: f64 = 1e-4;
/// The least stiffness of a smoother's diagonal block in any direction, against its norm. Bound:
/// three times the rounding of the 16-bit blocks beside it.
pub(crate) const MIN_BLOCK_STIFFNESS: f64 = 1e-4;
/// The edges of one thread's share of a sweep. Convention.
pub(crate) const SWEEP_TASK_EDGES: usize = 10_000;
/// Such a share is at least this many layers of a cube thick, so that few rows lie between.
/// Convention.
pub(crate) const SWEEP_TASK_LAYERS: f64 = 6.0;
/// The aggregates of one thread's share of a coarse matrix. Convention.
pub(crate) const GALERKIN_TASK: usize = 32;
/// The most such shares, each of which has a workspace of its own. Convention.
pub(crate) const MAX_GALERKIN_TASKS: usize = 8;
