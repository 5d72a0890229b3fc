use std::sync::Arc;

use super::{Basis, QuadraticMesh};
use crate::{Mesh, Points, Template, Vec3};

const ALL: [Basis; 4] =
    [Basis::Tetrahedron, Basis::Hexahedron, Basis::Triangle, Basis::Quadrilateral];

#[test]
fn the_functions_reproduce_a_quadratic_and_its_gradient() {
    for basis in ALL {
        let depth = f64::from(!basis.faces().is_empty());
        let field = |p: Vec3| 1.0 + p.x - 2.0 * p.y * p.y + 3.0 * p.x * p.y + p.z * (p.z - p.x);
        let at = Vec3::new(0.2, 0.3, 0.15 * depth);
        let slope = Vec3::new(1.0 + 3.0 * at.y - at.z, 3.0 * at.x - 4.0 * at.y, 0.1 * depth);
        let (sample, nodes) = (basis.sample(at), 0..basis.nodes().len());
        let value: f64 = nodes.clone().map(|i| sample.values[i] * field(basis.place(i))).sum();
        let gradient: Vec3 = nodes.map(|i| sample.gradients[i] * field(basis.place(i))).sum();
        let place: Vec3 = (0..basis.corners()).map(|i| basis.place(i) * sample.linear[i]).sum();
        let errors = [value - field(at), (gradient - slope).norm(), (place - at).norm()];
        assert!(errors.iter().all(|error| error.abs() < 1e-14), "{basis:?}: {errors:?}");
    }
}

#[test]
fn each_rule_integrates_the_monomials_of_its_degree() {
    let factorial = |n: usize| (1..=n).product::<usize>() as f64;
    for basis in ALL {
        let dimension = if basis.faces().is_empty() { 2 } else { 3 };
        let is_simplex = basis.corners() == dimension + 1;
        for degree in 1..=if is_simplex { 5 } else { 7 } {
            let rule = basis.rule(degree);
            for powers in (0..8usize.pow(dimension as u32)).map(|n| [n % 8, n / 8 % 8, n / 64]) {
                let total = powers.iter().sum::<usize>();
                if powers.iter().any(|&it| it > degree) || is_simplex && total > degree {
                    continue;
                }
                let exact = if is_simplex {
                    powers.map(factorial).iter().product::<f64>() / factorial(total + dimension)
                } else {
                    powers.iter().map(|&power| 1.0 / (power + 1) as f64).product()
                };
                let terms = rule.iter().map(|it| {
                    let at: Vec3 =
                        (0..basis.corners()).map(|i| basis.place(i) * it.linear[i]).sum();
                    it.weight * (0..3).map(|i| at[i].powi(powers[i] as i32)).product::<f64>()
                });
                let found: f64 = terms.sum();
                assert!((found - exact).abs() < 1e-14, "{basis:?} {degree} {powers:?}: {found}");
            }
        }
    }
}

#[test]
fn a_hexahedron_of_twenty_points_gets_seven_on_its_curved_sides() {
    let basis = Basis::Hexahedron;
    let bend = |p: Vec3| p + Vec3::new(p.y * p.y, p.z * p.z, p.x * p.y) * 0.2;
    let place = |node: usize| bend(basis.place(node));
    let points = Points::new(Template::Vec3, (0..20).map(place).collect(), Vec::new());
    let mut mesh = Mesh { hexahedra: vec![[0, 1, 2, 3, 4, 5, 6, 7]], ..Mesh::default() };
    let edge = |node: usize| [basis.nodes()[node][0], basis.nodes()[node][1], node];
    mesh.second_order.edges = (8..20).map(|node| edge(node).map(|it| it as u32)).collect();
    let corners = mesh.hexahedra[0];
    let quadratic = QuadraticMesh::new(&points, vec![Arc::new(mesh)]).unwrap();
    assert_eq!((quadratic.inner_points.len(), quadratic.boundary.len()), (7, 6));
    for (i, node) in quadratic.nodes(basis, &corners).unwrap().into_iter().enumerate() {
        assert!((quadratic.rest_position[node as usize] - place(i)).norm() < 1e-15, "{i}");
    }
    assert_eq!(quadratic.nodes(Basis::Triangle, &[0, 1, 2]), None);
}
