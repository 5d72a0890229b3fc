//! The threads that a simulation steps on.

use mech_core::parallel::Pool;

use crate::options::Options;
use crate::stack::Stack;

/// The size, in blocks of the tangent, of the least stacks that repay handing them to a thread.
const BLOCKS_PER_TASK: usize = 1000;
/// The same for a share of the loops within a stack, whose data must then pass between cores.
/// Below about twice this, two threads took a quarter longer than one.
const BLOCKS_PER_SHARE: usize = 8000;

pub(crate) struct Threads {
    pub(crate) pool: Pool,
    pub(crate) stacks_per_task: usize,
}

impl Threads {
    /// Takes no more threads than the options allow, or than have work.
    pub(crate) fn new(stacks: &[Stack], options: &Options) -> Self {
        if options.forces_threads {
            return Self { pool: Pool::new(options.threads), stacks_per_task: 1 };
        }
        let blocks: usize = stacks.iter().map(|stack| stack.dynamics.blocks()).sum();
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let useful = (blocks / BLOCKS_PER_TASK).min(stacks.len()).max(blocks / BLOCKS_PER_SHARE);
        let count = useful.min(if options.threads == 0 { cores() } else { options.threads });
        let stacks_per_task = (BLOCKS_PER_TASK * stacks.len()).div_ceil(blocks.max(1)).max(1);
        Self { pool: Pool::new(count), stacks_per_task }
    }
}
