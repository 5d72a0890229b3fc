//! A quadratic mesh with its place in a stack.

use std::ops::Deref;
use std::sync::Arc;

use super::QuadraticMesh;
use crate::{Context, Handle, Mesh, Points, Result};

/// A [`QuadraticMesh`] with the slots of its nodes.
#[derive(Clone, Debug)]
pub struct QuadraticBody {
    mesh: Arc<QuadraticMesh>,
    first_slot: usize,
    first_inner_slot: usize,
}

impl QuadraticBody {
    /// The slot of a node.
    #[inline]
    pub fn slot(&self, node: u32) -> usize {
        match (node as usize).checked_sub(self.own_points()) {
            None => self.first_slot + node as usize,
            Some(inner) => self.first_inner_slot + inner,
        }
    }
}

impl Deref for QuadraticBody {
    type Target = QuadraticMesh;

    #[inline]
    fn deref(&self) -> &QuadraticMesh {
        &self.mesh
    }
}

#[doc(hidden)]
impl Context<'_> {
    /// Makes the cells of `mesh` quadratic, beside any that `state` has. For [`Build::declare`](crate::Build::declare).
    pub fn declare_quadratic_cells(&mut self, state: Handle, mesh: Arc<Mesh>) -> Result<()> {
        let points = self.get::<Points>(state)?.unwrap_or_default();
        let known = self.get::<QuadraticMesh>(state)?;
        let meshes = known.iter().flat_map(|known| known.meshes.clone()).chain([mesh]).collect();
        let quadratic = QuadraticMesh::new(&points, meshes)?;
        self.declare_inner_points(state, quadratic.inner_points.clone());
        self.replace(state, quadratic);
        Ok(())
    }

    /// The quadratic cells of a state, if an element of this component's stack has declared any.
    pub fn quadratic_body(&mut self, state: Handle) -> Result<Option<QuadraticBody>> {
        let inner = self.inner_point_slots(state);
        let mesh = self.get::<QuadraticMesh>(state)?;
        let Some(mesh) = mesh.filter(|mesh| mesh.inner_points.len() == inner.len()) else {
            return Ok(None);
        };
        let first_slot = self.body_of(state)?.slot(0);
        Ok(Some(QuadraticBody { mesh, first_slot, first_inner_slot: inner.start }))
    }
}
