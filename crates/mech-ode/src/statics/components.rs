//! Which slots of a matrix act on each other, directly or not.

use mech_core::matrix::BlockMatrix;

/// Numbers the connected components of a matrix's graph, by union-find, and returns their count.
pub(super) fn number_components(matrix: &BlockMatrix, component: &mut Vec<usize>) -> usize {
    // Until the last loop each entry is a lower slot of the same component, or the slot itself.
    component.clear();
    component.extend(0..matrix.slots());
    let fixed =
        (0..matrix.slots()).flat_map(|row| matrix.row(row).map(move |(column, _)| [row, column]));
    let transient = matrix.transient().iter().map(|(place, _)| place.map(|slot| slot as usize));
    for pair in fixed.chain(transient) {
        let [a, b] = pair.map(|mut slot| {
            while component[slot] != slot {
                component[slot] = component[component[slot]];
                slot = component[slot];
            }
            slot
        });
        component[a.max(b)] = a.min(b);
    }
    let mut count = 0;
    for slot in 0..component.len() {
        let is_root = component[slot] == slot;
        component[slot] = if is_root { count } else { component[component[slot]] };
        count += usize::from(is_root);
    }
    count
}
