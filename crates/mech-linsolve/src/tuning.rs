//! The constants that steer the solvers.
//!
//! Each ends with its origin. A *convention* is a round value with no measurement on record, and a
//! *bound* follows from the reason given. A test that is named holds the work that results.
//! "The pad" is `benches/scenes/rubber_pad.scn` on 8 by 8 by 5 corners, and "the cube" is
//! `rubber_cube.scn` on 7 by 7 by 7, both with `method="multilevel"`.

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
/// Ordering is slow, so before the multilevel method is tried a factor is costed only up to this many
/// slots, or on a sheet or rod. Convention.
pub(crate) const SMALL_SOLID: usize = 1500;
/// The same for the inertia, which a factor tells better than a probe. Convention.
pub(crate) const MEDIUM_SOLID: usize = 5000;
/// A graph with at most this many blocks a row is taken for a sheet or rod. Bound: triangles give 7,
/// quadrilaterals 9 and tetrahedra about 15.
pub(crate) const SHEET_DEGREE: usize = 11;
/// The iterations per digit that are assumed of a kept factor. Convention.
pub(crate) const FACTOR_RATE: f64 = 1.2;
/// The digits that a factor or a hierarchy is assumed to gain in its life. Convention.
pub(crate) const DIGITS_PER_SET_UP: f64 = 30.0;
/// From this many solves with one matrix on, a factor is costed for it alone. Convention: more than
/// Newton's method takes with one tangent.
pub(crate) const REPEATED_SOLVES: f64 = 12.0;
/// The iterations that each is then assumed to take. Bound: eleven digits at [`F32_RATE`].
pub(crate) const F32_SOLVE_ITERATIONS: f64 = 4.0;
/// A saddle point is factorised if that takes fewer multiply-adds than this for each block of the
/// matrix. On `rubber_pad.scn`, with 19,000, the two methods took the same time for one static step.
/// A kept factor gains in later steps.
pub(crate) const SADDLE_WORK_PER_EDGE: f64 = 30_000.0;
/// The least memory for each block of a factor: 36 bytes in `f32`, and its fronts. On
/// `rubber_pad.scn` the factor took 57 bytes a block more than the multilevel method did.
pub(crate) const BYTES_PER_BLOCK: f64 = 60.0;
/// The memory of the levels and their GMRES: the address space that they took on a sheet of 253 x 253 points.
pub(crate) const LEVEL_BYTES_PER_SLOT: f64 = 3000.0;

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
/// The blocks from which a factor forks into two branches, and a branch again at each further depth.
/// Conventions: by the cost model a solve with the first takes 50 microseconds, as long as waking a
/// thread. The others are large because each branch has a workspace of its own.
pub(crate) const MIN_SPLIT_BLOCKS: [usize; 5] = [30_000, 500_000, 1_000_000, 2_000_000, 4_000_000];
/// The multiply-adds of one thread's share of the update of a large front. Convention: 50
/// microseconds by the cost model.
pub(crate) const FRONT_TASK: usize = 2_000_000;
/// The extra iterations that may make up for transient blocks, before a factor takes those in.
/// Convention: about what ordering and factorising anew cost on a small solid.
pub(crate) const TRANSIENT_ITERATIONS: usize = 100;
/// A scaled matrix whose mirrored entries differ by less is factorised as symmetric. Bound: the
/// rounding of a sum of some tens of terms.
pub(crate) const ROUNDING_ASYMMETRY: f64 = 1e-14;
/// An iteration that reads more is taken to cost twice as much for each byte. It is the last-level
/// cache of the EPYC on which the matrix product ran at 53 GB/s within it and 25 beyond.
pub(crate) const CACHE_BYTES: f64 = 32e6;
/// From this many iterations on, an old factor is given up if at its rate it would miss its limit.
/// Convention.
pub(crate) const GIVE_UP_AFTER: usize = 5;

// Pivots, of a matrix that is scaled to a unit diagonal

/// With no pivot below this, a solve in `f64` is not checked. Bound: elimination then loses about
/// four digits.
pub(crate) const SAFE_PIVOT: f64 = 1e-4;
/// A smaller pivot moves the factor to `f64`. Bound: a hundred roundings of `f32`.
pub(crate) const F32_MIN_PIVOT: f64 = 1e-5;
/// The same for an algebraic unknown. Bound: an undetermined pressure leaves a pivot of up to one
/// rounding for each of ten thousand pressures.
pub(crate) const F32_MIN_ALGEBRAIC_PIVOT: f64 = 1e-3;
/// The same for a dense system, which then goes to the sparse factor. Bound: a thousand times that
/// error on [`MAX_DENSE`] unknowns.
pub(crate) const MIN_DENSE_PIVOT: f64 = 1e-11;
/// The random loads from which that error is estimated. Bound: the estimate is then sixteen times too
/// low about once in ten thousand.
pub(crate) const NOISE_PROBES: usize = 8;
/// A pivot is zero if it is under this many times its rounding error. Convention;
/// `a_free_body_has_six_null_pivots_and_none_negative` holds it.
pub(crate) const NULL_PIVOT: f64 = 8.0;
/// One under this many times is used, with a warning. Two falling masses on a stiff spring were 0.06% off
/// at about 180 times, and 0.7% at 90.
pub(crate) const DOUBTFUL_PIVOT: f64 = 300.0;
/// The matrix resists a held direction if it takes this share of a load from the spring there.
/// Convention: midway, in digits, between [`SMALL_PIVOT`] and 1.
pub(crate) const BREAKDOWN: f64 = 1e-3;
/// The relative residual that passes, whatever was asked, after a breakdown. Convention: half the
/// digits of `f64`.
pub(crate) const ATTAINABLE_RESIDUAL: f64 = 1e-8;
/// A residual of this share of `|A| |x| + |b|` is rounding. Bound: some hundreds of roundings.
pub(crate) const BACKWARD_ERROR: f64 = 1e-13;
/// What the diagonal gains, so that a singular matrix has a factor with row exchanges. The same
/// bound.
pub(crate) const PIVOTING_SHIFT: f64 = 1e-13;
/// After a breakdown, the inertia of up to this many unknowns is found densely. Bound: 72 MB.
pub(crate) const MAX_DENSE_INERTIA: usize = 3000;
/// A smaller pivot in `f64` is compared with its rounding error. At 1e-8 two of the six null pivots
/// of a free bar of 150 by 3 by 3 points were missed.
pub(crate) const SMALL_PIVOT: f64 = 1e-6;
/// The most times that a matrix is factorised again, with pivots that stand above that error.
/// Convention.
pub(crate) const MAX_RELEASES: usize = 4;
/// What the diagonal of algebraic unknowns loses for the dense inertia. Convention: half the digits
/// of `f64`.
pub(crate) const REDUNDANCY_SHIFT: f64 = 1e-8;
/// A factor has the inertia of a matrix if refinement with it leaves this share of a random error.
/// Bound: a mode of the other sign would keep its share, which is seldom so small.
pub(crate) const REFINEMENT_DECAY: f64 = 1e-4;
/// The steps of refinement that a new factor gets, for that or for a solve. Convention: a digit each.
pub(crate) const MIN_REFINEMENTS: usize = 4;
/// A factor that must be definite drops an unknown whose pivot is more negative than this.
/// Convention.
pub(crate) const DROPPED_PIVOT: f64 = 0.1;

// Krylov methods

/// The iterations of GMRES between restarts. Convention.
pub(crate) const RESTART: usize = 20;
/// The blocks of one thread's share of a product in conjugate gradients. Convention.
pub(crate) const CG_TASK_BLOCKS: usize = 9000;
/// The sizes, in blocks, at which a sliced copy of the matrix is kept. Convention: the copy helps
/// only while it stays in the cache, and the upper end is 36 MB.
pub(crate) const SLICED_BLOCKS: std::ops::Range<usize> = 500..500_000;
/// The same for the multilevel method with pressures, whose solves are longer. Convention.
pub(crate) const SADDLE_RESTART: usize = 40;
/// A named solver warns if its threshold leaves this share of both the load and the solution.
/// Convention.
pub(crate) const CUT_OFF_SHARE: f64 = 0.1;
/// It does not if the step left out is under this share of the coordinates. Bound: ten times the
/// rounding of a mesh that was stored in `f32`.
pub(crate) const NEGLIGIBLE_STEP: f64 = 1e-6;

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

// The probe for negative curvature

/// The residual at which a matrix passes for definite. Bound: it is about the chance that a random
/// load has less along an unstable mode.
pub(crate) const PROBE_RESIDUAL: f64 = 0.01;
/// The earlier directions that a new one is made conjugate to. On the cube, 2, 8 and 20 took 38, 33
/// and 35 iterations.
pub(crate) const PROBE_WINDOW: usize = 4;
/// After this many the probe leaves the answer to a factor. Convention.
pub(crate) const MAX_PROBE_ITERATIONS: usize = 200;
/// The ratios of bulk to shear modulus of a first probe with pressures, and of one that confirms an
/// instability. On the cube, 3, 10 and 1000 took 23, 33 and 146 iterations.
pub(crate) const PROBE_PENALTIES: [f64; 2] = [10.0, 1000.0];
/// The relative error of the penalty's pressures. Bound: that of the probe's own residual on a
/// million unknowns.
pub(crate) const PENALTY_TOLERANCE: f64 = 1e-5;

// Saddle points

/// The Schur complement's diagonal against that of `B diag(A)^-1 B^T`. On the pad, 1, 2, 4 and 8 took
/// 62, 55, 65 and 78 iterations for ten digits.
pub(crate) const SCHUR_SCALE: f64 = 2.0;
/// The weight of the mass matrix's entries off its diagonal. On the cube, 0, 0.7, 0.9 and 1 took 76,
/// 51, 56 and 73 iterations for ten digits, and on the pad 50, 53, 55 and 58.
pub(crate) const MASS_OFF_DIAGONAL: f64 = 0.7;
/// The relative residual of a solve for the pressures. On the cube, 0.01, 0.1 and 0.4 took 54, 56 and
/// 60 outer iterations.
pub(crate) const PRESSURE_TOLERANCE: f64 = 0.1;
/// The most iterations of such a solve. Convention.
pub(crate) const MAX_PRESSURE_ITERATIONS: usize = 50;
/// The Laplacian is left out if it would add less than this share on the longest wave. Convention.
pub(crate) const MIN_LAPLACIAN_SHARE: f64 = 0.3;
/// The share that the Laplacian's diagonal gains. Bound: below its least eigenvalue up to a thousand
/// cells in length.
pub(crate) const LAPLACIAN_SHIFT: f64 = 1e-6;
/// With more iterations than these for each digit, and once more, a solve has failed. Convention.
pub(crate) const MAX_SADDLE_RATE: f64 = 100.0;
/// An iteration with pressures against a cycle without. Convention: it adds a product in `f64`, and a
/// longer orthogonalisation.
pub(crate) const SADDLE_ITERATION_COST: f64 = 2.5;
