//! Quadrature rules with positive weights. The tests hold each to the integrals of all monomials.

use crate::Vec3;

/// Local coordinates, with their weights.
pub(super) type Rule = Vec<(Vec3, f64)>;

/// 4 points up to degree 2, and 14 up to degree 5.
pub(super) fn tetrahedron(degree: usize) -> Rule {
    assert!(degree <= 5, "no such rule");
    let toward_corners = |a: f64, weight: f64| {
        let b = 1.0 - 3.0 * a;
        [[a, a, a], [b, a, a], [a, b, a], [a, a, b]].map(|at| (Vec3::from(at), weight))
    };
    if degree <= 2 {
        return toward_corners((5.0 - 5f64.sqrt()) / 20.0, 1.0 / 24.0).into();
    }
    let (a, weight) = (0.045_503_704_125_649_65, 0.007_091_003_462_846_911);
    let b = 0.5 - a;
    let toward_edges = [[a, a, b], [a, b, a], [b, a, a], [a, b, b], [b, a, b], [b, b, a]];
    let mut rule: Rule = toward_edges.map(|at| (Vec3::from(at), weight)).into();
    rule.extend(toward_corners(0.310_885_919_263_300_6, 0.018_781_320_953_002_643));
    rule.extend(toward_corners(0.092_735_250_310_891_22, 0.012_248_840_519_393_659));
    rule
}

/// 3 points up to degree 2, and Radon's 7 up to degree 5.
pub(super) fn triangle(degree: usize) -> Rule {
    assert!(degree <= 5, "no such rule");
    let toward_corners = |a: f64, weight: f64| {
        let b = 1.0 - 2.0 * a;
        [[a, a, 0.0], [b, a, 0.0], [a, b, 0.0]].map(|at| (Vec3::from(at), weight))
    };
    if degree <= 2 {
        return toward_corners(1.0 / 6.0, 1.0 / 6.0).into();
    }
    let mut rule = vec![(Vec3::new(1.0, 1.0, 0.0) / 3.0, 9.0 / 80.0)];
    for root in [15f64.sqrt(), -15f64.sqrt()] {
        rule.extend(toward_corners((6.0 + root) / 21.0, (155.0 + root) / 2400.0));
    }
    rule
}

/// The product of Gauss-Legendre rules of 2 to 4 points.
pub(super) fn cube(dimension: usize, degree: usize) -> Rule {
    assert!(degree <= 7, "no such rule");
    let pair = |at: f64, weight: f64| [-at, at].map(|at| (0.5 + 0.5 * at, 0.5 * weight));
    let line: Vec<_> = match degree {
        ..=3 => pair(3f64.sqrt().recip(), 1.0).into(),
        4 | 5 => pair(0.6f64.sqrt(), 5.0 / 9.0).into_iter().chain([(0.5, 4.0 / 9.0)]).collect(),
        _ => [1.0, -1.0]
            .into_iter()
            .flat_map(|sign| {
                let at = ((3.0 + sign * 4.8f64.sqrt()) / 7.0).sqrt();
                pair(at, (18.0 - sign * 30f64.sqrt()) / 36.0)
            })
            .collect(),
    };
    (0..dimension).fold(vec![(Vec3::zeros(), 1.0)], |rule, axis| {
        let spread = |&(at, weight): &(Vec3, f64)| {
            line.iter().map(move |&(t, share)| (at + Vec3::ith(axis, t), weight * share))
        };
        rule.iter().flat_map(spread).collect()
    })
}
