//! `FEMMass`.

use mech_core::{Build, Component, Context, Error, Link, Result, Vec3};

use crate::cells::{CellKind, Cells, refuse_frames};
use crate::nodal_density::Density;
use crate::quadratic::QuadraticCells;
use crate::sparse;

/// The mass matrix of finite elements, from a density at their points.
///
/// `M_ab` is the integral of `rho N_a N_b` over the rest shape, by SOFA's rules of quadrature: 8
/// points in a hexahedron, 3 in a quad, and the centre alone in a tetrahedron, a triangle or an edge.
/// The `template`, such as `Vec3,Hexahedron`, names the elements; by default they are the first of
/// those kinds that the mesh has. The quadratic cells of a `SolidForceField` get their own functions
/// and a full rule, with a density that is linear between their corners.
#[derive(Clone, Debug, Component)]
#[component(kind = Mass, unsupported = [("separateGravity", "0")])]
pub struct FEMMass {
    /// The `NodalMassDensity`; by default the nearest.
    nodal_mass_density: Link,
    /// The topology that holds the elements; by default the nearest.
    topology: Link,
}

impl Build for FEMMass {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        refuse_frames(&body)?;
        let shape = named_shape(context.template())?;
        if let Some(cells) = QuadraticCells::find(context, &self.topology, shape)? {
            let density = Density::find(context, &self.nodal_mass_density)?;
            cells.with_corner_densities(|corner| density.at(corner)).add_consistent(context);
            return Ok(());
        }
        let cells = Cells::find(context, &body, [&self.topology, &Link::NEAREST], shape)?;
        let density = Density::find(context, &self.nodal_mass_density)?;
        let rule = rule(cells.shape);
        let mass_at = |cell: &[u32], sample: &Sample| {
            let rho: f64 =
                cell.iter().zip(&sample.values).map(|(&point, n)| density.at(point) * n).sum();
            rho * sample.size(
                cells.shape,
                cell.iter().map(|&point| cells.points.rest_position[point as usize]),
            )
        };
        let masses: Vec<_> =
            cells.iter().flat_map(|cell| rule.iter().map(|sample| mass_at(cell, sample))).collect();
        sparse::add(context, &body, &cells, |cell, a, b| {
            let samples = rule.iter().zip(&masses[cell * rule.len()..]);
            samples.map(|(sample, mass)| mass * (sample.values[a] * sample.values[b])).sum()
        });
        Ok(())
    }
}

fn named_shape(template: &str) -> Result<Option<CellKind>> {
    let Some((_, name)) = template.split_once(',') else { return Ok(None) };
    let found = CellKind::ALL
        .into_iter()
        .find(|shape| format!("{shape:?}").eq_ignore_ascii_case(name.trim()));
    found.map(Some).ok_or_else(|| {
        Error::input(format!("mech has no element {name}"))
            .attribute("template")
            .help("it has Hexahedron, Tetrahedron, Quad, Triangle and Edge")
    })
}

/// A point of quadrature: its weight, and each corner's shape function and gradient there.
struct Sample {
    weight: f64,
    values: Vec<f64>,
    gradients: Vec<Vec3>,
}

impl Sample {
    fn centre_of_simplex(dimension: usize) -> Self {
        let axes = (0..dimension).map(|axis| Vec3::ith(axis, 1.0));
        Self {
            weight: [1.0, 0.5, 1.0 / 6.0][dimension - 1],
            values: vec![1.0 / (dimension + 1) as f64; dimension + 1],
            gradients: std::iter::once(-axes.clone().sum::<Vec3>()).chain(axes).collect(),
        }
    }

    /// At `place` in the square or cube from -1 to 1.
    fn in_box(shape: CellKind, place: Vec3, weight: f64) -> Self {
        let count = shape.corners() as f64;
        let corner = |i| {
            let sign = box_corner(i);
            let f = sign.component_mul(&place).add_scalar(1.0);
            (
                f.product() / count,
                Vec3::new(f.y * f.z, f.x * f.z, f.x * f.y).component_mul(&sign) / count,
            )
        };
        let (values, gradients) = (0..shape.corners()).map(corner).unzip();
        Self { weight, values, gradients }
    }

    /// The volume, area or length that it stands for in the cell with these corners.
    fn size(&self, shape: CellKind, corners: impl Iterator<Item = Vec3>) -> f64 {
        let jacobian: mech_core::Mat3 =
            corners.zip(&self.gradients).map(|(x, gradient)| x * gradient.transpose()).sum();
        self.weight
            * match shape.dimension() {
                1 => jacobian.column(0).norm(),
                2 => jacobian.column(0).cross(&jacobian.column(1)).norm(),
                _ => jacobian.determinant().abs(),
            }
    }
}

fn box_corner(corner: usize) -> Vec3 {
    let side = |is_far: bool| if is_far { 1.0 } else { -1.0 };
    Vec3::new(side(matches!(corner % 4, 1 | 2)), side(corner % 4 >= 2), side(corner >= 4))
}

fn rule(shape: CellKind) -> Vec<Sample> {
    let third_of_turn = |i| {
        let (sin, cos) = (f64::from(i) * std::f64::consts::TAU / 3.0).sin_cos();
        Vec3::new(cos, sin, 0.0) * (2.0f64 / 3.0).sqrt()
    };
    match shape {
        CellKind::Hexahedron => {
            (0..8).map(|i| Sample::in_box(shape, box_corner(i) / 3f64.sqrt(), 1.0)).collect()
        }
        CellKind::Quad => {
            (0..3).map(|i| Sample::in_box(shape, third_of_turn(i), 4.0 / 3.0)).collect()
        }
        _ => vec![Sample::centre_of_simplex(shape.dimension())],
    }
}
