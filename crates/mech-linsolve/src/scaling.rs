//! The symmetric diagonal scaling `S A S` under which pivots are near 1 whatever the units.

use mech_core::{Mat3, Vec3};

use crate::layout::Layout;
use crate::tuning;

/// The scale that makes a diagonal entry 1. A zero takes that of the `largest` entry.
#[inline]
pub(crate) fn unit_scale(entry: f64, largest: f64) -> f64 {
    let size = if entry == 0.0 { largest } else { entry.abs() };
    if size == 0.0 { 1.0 } else { size.sqrt().recip() }
}

/// Sets `S`, by node.
///
/// Motion gets a unit diagonal. An algebraic unknown of `[A B^T; B -C]` gets a unit diagonal in the
/// approximate Schur complement `C + B diag(A)^-1 B^T`, or a scale of zero if its row is empty.
pub(crate) fn equilibrate(layout: &Layout, blocks: &[Mat3], scale: &mut [Vec3]) {
    let (nodes, mut largest) = (0..layout.graph.len(), 0.0f64);
    for node in nodes.clone() {
        scale[node] = blocks[layout.diagonal_of(node as u32) as usize].diagonal();
        if !layout.is_algebraic(node) {
            largest = largest.max(scale[node].amax());
        }
    }
    for node in nodes.filter(|&node| !layout.is_algebraic(node)) {
        scale[node] = scale[node].map(|entry| unit_scale(entry, largest));
    }
    for node in layout.algebraic_nodes() {
        let mut schur = scale[node].abs();
        for (other, block) in layout.row(node).filter(|&(other, _)| !layout.is_algebraic(other)) {
            schur += blocks[block].map(|b| b * b) * scale[other].map(|s| s * s);
        }
        scale[node] = schur.map(|entry| if entry == 0.0 { 0.0 } else { entry.sqrt().recip() });
    }
}

/// Whether `S A S` is symmetric to rounding.
pub(crate) fn is_symmetric(layout: &Layout, blocks: &[Mat3], scale: &[Vec3]) -> bool {
    (0..layout.graph.len()).all(|node| {
        layout.row(node).take_while(|&(other, _)| other <= node).all(|(other, block)| {
            let mirror = &blocks[layout.blocks[layout.graph.edge(other, node as u32)] as usize];
            let skew = (blocks[block] - mirror.transpose())
                .component_mul(&(scale[node] * scale[other].transpose()));
            skew.amax() <= tuning::ROUNDING_ASYMMETRY
        })
    })
}
