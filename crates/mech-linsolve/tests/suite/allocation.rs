use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use mech_core::Accuracy;

use crate::Run;
use crate::model::Solid;

thread_local!(static ALLOCATIONS: Cell<u64> = const { Cell::new(0) });

struct Counting;

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller upholds the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller upholds the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn warm_solves_and_renewals_allocate_nothing() {
    for (size, method, is_symmetric) in
        crate::cases().flat_map(|(s, m)| [(s, m, true), (s, m, false)])
    {
        let (mut solid, mut run) = (Solid::new(size, 0.01), Run::new(method));
        solid.matrix.hints.is_symmetric = is_symmetric;
        let b = solid.load(1);
        let mut x = run.solve(&solid.matrix, &b, 1e-3);
        for step in 1..6 {
            solid.twist(0.03 * f64::from(step));
            let before = ALLOCATIONS.get();
            run.solver.solve(&solid.matrix, &b, &mut x, Accuracy::Own, &mut run.stats).unwrap();
            assert_eq!(ALLOCATIONS.get(), before, "{size:?} {method:?} {is_symmetric}");
        }
    }
}
