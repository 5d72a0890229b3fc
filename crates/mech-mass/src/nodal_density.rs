//! `NodalMassDensity`.

use std::sync::Arc;

use mech_core::{Build, Component, Context, Error, Kind, Link, Product, Result};

/// The density at each point of a mesh, for a `FEMMass`.
#[derive(Clone, Debug, Component)]
#[component(kind = Data)]
pub struct NodalMassDensity {
    /// The density at each point, the last of which serves for any further ones.
    #[param(default = [1.0], unit = "kg/m^3", min = 0)]
    property: Vec<f64>,
}

impl Build for NodalMassDensity {
    fn build(&self, context: &mut Context) -> Result<()> {
        context.provide(Density(self.property.clone()));
        Ok(())
    }
}

pub(crate) struct Density(Vec<f64>);

impl Product for Density {}

impl Density {
    pub(crate) fn at(&self, point: u32) -> f64 {
        self.0.get(point as usize).or(self.0.last()).copied().unwrap_or(1.0)
    }

    /// The linked density, or else the first in the component's node or above it.
    pub(crate) fn find(context: &mut Context, link: &Link) -> Result<Arc<Self>> {
        let mut place = link.clone();
        let mut found = context.find(&place, Kind::Data)?;
        while let Some(first) = found {
            let others =
                if link.is_set() { vec![first] } else { context.find_beside(first, Kind::Data) };
            for other in others {
                if let Some(density) = context.get(other)? {
                    return Ok(density);
                }
            }
            place = format!("../{}", place.path()).into();
            found = context.find(&place, Kind::Data).ok().flatten().filter(|_| !link.is_set());
        }
        Err(Error::input("it finds no density")
            .attribute("nodalMassDensity")
            .help("add a NodalMassDensity to its node"))
    }
}
