//! The threads that a simulation steps on.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use mech_core::parallel;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::stack::Stack;

/// The size, in blocks of the tangent, of the least stacks that repay handing them to a thread.
const BLOCKS_PER_TASK: usize = 1000;
/// The same for a share of the loops within a stack, whose data must then pass between cores.
const BLOCKS_PER_SHARE: usize = 8000;

pub(crate) struct Threads {
    /// `None` if the calling thread does it all.
    pool: Option<ThreadPool>,
    pub(crate) stacks_per_task: usize,
}

impl Threads {
    /// Takes no more threads than `most`, or than there are cores if that is 0, or than have work.
    pub(crate) fn new(stacks: &[Stack], most: usize) -> Self {
        let blocks: usize = stacks.iter().map(|stack| stack.dynamics.blocks()).sum();
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let useful = (blocks / BLOCKS_PER_TASK).min(stacks.len()).max(blocks / BLOCKS_PER_SHARE);
        let count = useful.min(if most == 0 { cores() } else { most });
        // If the system refuses the threads, the calling one gives the same result.
        let pool = (count > 1).then(|| ThreadPoolBuilder::new().num_threads(count).build().ok());
        let stacks_per_task = (BLOCKS_PER_TASK * stacks.len()).div_ceil(blocks.max(1)).max(1);
        Self { pool: pool.flatten(), stacks_per_task }
    }

    /// Does `work` on one thread of the pool, while the others stay awake to share its loops.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        let Some(pool) = &self.pool else { return work() };
        let (work, is_working) = (Mutex::new(Some(work)), AtomicBool::new(true));
        let results = pool.broadcast(|thread| {
            if thread.index() > 0 {
                parallel::stay_awake_while(&is_working);
                return None;
            }
            let result = work.lock().ok()?.take()?();
            is_working.store(false, Ordering::Relaxed);
            Some(result)
        });
        results.into_iter().flatten().next().expect("the first thread does the work")
    }
}
