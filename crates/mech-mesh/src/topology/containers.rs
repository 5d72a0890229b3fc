//! The set containers: topologies of one kind of cell, with its faces and edges.

use mech_core::{Build, Component, Context, Mesh, Param, Result, Value, Vec3};

use crate::second_order::SecondOrderLists;

/// A container's points, from anything that gives a `Vec<Vec3>`.
///
/// In a scene, a single one may lack its last coordinates, as in a scene of one dimension.
#[derive(Clone, Debug, Default)]
pub struct PointList(Vec<Vec3>);

impl<T: Into<Vec<Vec3>>> From<T> for PointList {
    fn from(points: T) -> Self {
        Self(points.into())
    }
}

impl Param for PointList {
    fn assign(&mut self, value: &Value) -> Result<(), String> {
        self.0.assign(value).or_else(|error| {
            let mut numbers = Vec::<f64>::new();
            if numbers.assign(value).is_err() || numbers.len() > 3 {
                return Err(error);
            }
            numbers.resize(3, 0.0);
            self.0 = vec![Vec3::from_column_slice(&numbers)];
            Ok(())
        })
    }

    fn value(&self) -> Option<Value> {
        self.0.value()
    }

    fn type_name(&self) -> String {
        self.0.type_name()
    }
}

macro_rules! containers {
    ($($(#[$help:meta])* $name:ident { $($list:ident: $corners:literal $(or $alias:literal)?),* $(; $further:ident)? })*) => {$(
        $(#[$help])*
        #[derive(Clone, Debug, Component)]
        #[component(
            kind = Topology,
            quiet = ["checkTopology", "checkConnexity", "nbPoints", "createTriangleArray", "createQuadArray"],
        )]
        pub struct $name {
            /// A mesh file to take the points and cells from.
            #[param(aliases = ["fileTopology"])]
            filename: String,
            /// The points.
            #[param(unit = "m", aliases = ["points"])]
            position: PointList,
            $(
                /// The corners of each of these cells.
                $(#[param(aliases = [$alias])])?
                $list: Vec<[u32; $corners]>,
            )*
            $(
                /// The further points of second-order cells.
                #[param(flatten)]
                $further: SecondOrderLists,
            )?
        }

        impl Build for $name {
            fn build(&self, context: &mut Context) -> Result<()> {
                let mut mesh = Mesh::default();
                mesh.quirks.is_in_container = true;
                if let Some(read) = super::read_if_named(context, &self.filename)? {
                    context.overrides("filename", &["position", $(stringify!($list)),*]);
                    mesh.points = read.points;
                    $(mesh.$list = read.$list;)*
                    $(mesh.$further = read.$further;)?
                } else {
                    mesh.points.clone_from(&self.position.0);
                    $(mesh.$list.clone_from(&self.$list);)*
                    $(mesh.$further = self.$further.resolve(context)?;)?
                }
                super::provide(context, mesh)
            }
        }
    )*};
}

containers! {
    /// Holds points with no cells.
    PointSetTopologyContainer {}
    /// Holds points and edges.
    EdgeSetTopologyContainer { edges: 2; second_order }
    /// Holds triangles, and finds their edges.
    TriangleSetTopologyContainer { edges: 2, triangles: 3; second_order }
    /// Holds quads, and finds their edges.
    QuadSetTopologyContainer { edges: 2, quads: 4; second_order }
    /// Holds tetrahedra, and finds their edges and triangles.
    TetrahedronSetTopologyContainer { edges: 2, triangles: 3, tetrahedra: 4 or "tetras"; second_order }
    /// Holds hexahedra, and finds their edges and quads.
    HexahedronSetTopologyContainer { edges: 2, quads: 4, hexahedra: 8 or "hexas"; second_order }
}

/// Stands for the modifiers and algorithms that SOFA needs beside a container. Meshes never change
/// during a run, so they have nothing to do.
#[derive(Clone, Debug, Component)]
#[component(
    kind = Data,
    aliases = [
        "EdgeSetTopologyModifier", "TriangleSetTopologyModifier", "QuadSetTopologyModifier",
        "TetrahedronSetTopologyModifier", "HexahedronSetTopologyModifier",
        "PointSetGeometryAlgorithms", "EdgeSetGeometryAlgorithms", "TriangleSetGeometryAlgorithms",
        "QuadSetGeometryAlgorithms", "TetrahedronSetGeometryAlgorithms", "HexahedronSetGeometryAlgorithms",
        "PointSetTopologyAlgorithms", "EdgeSetTopologyAlgorithms", "TriangleSetTopologyAlgorithms",
        "QuadSetTopologyAlgorithms", "TetrahedronSetTopologyAlgorithms", "HexahedronSetTopologyAlgorithms",
    ],
    quiet = ["*"],
    unsupported = [("recomputeTrianglesOrientation", "0")],
)]
struct PointSetTopologyModifier {}

impl Build for PointSetTopologyModifier {
    fn build(&self, _: &mut Context) -> Result<()> {
        Ok(())
    }
}
