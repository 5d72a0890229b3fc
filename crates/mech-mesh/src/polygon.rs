//! Cutting polygons into triangles that cover them once.
//!
//! A concave one is cut by clipping ears: G. H. Meisters, "Polygons have ears", American
//! Mathematical Monthly 82, 1975.

use mech_core::{Mesh, Vec3};

/// The triangles of a polygon, turned as it is. They fan out from its first corner wherever that works.
pub(crate) fn triangulate(points: &[Vec3], ring: &[u32], triangles: &mut Vec<[u32; 3]>) {
    if ring.len() <= 3 {
        return triangles.extend(fan(ring));
    }
    let normal = fan(ring).map(|triangle| normal(points, triangle)).sum();
    let plane = Projection { points, normal };
    let mut ring = ring.to_vec();
    if !fan(&ring).all(|triangle| plane.turn(triangle) > 0.0) {
        plane.clip_ears(&mut ring, triangles);
    }
    triangles.extend(fan(&ring));
}

fn fan(ring: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    (2..ring.len()).map(|i| [ring[0], ring[i - 1], ring[i]])
}

/// Twice a triangle's area, along its normal.
fn normal(points: &[Vec3], triangle: [u32; 3]) -> Vec3 {
    let [a, b, c] = triangle.map(|corner| points[corner as usize]);
    (b - a).cross(&(c - a))
}

/// A polygon seen along its mean normal.
struct Projection<'a> {
    points: &'a [Vec3],
    normal: Vec3,
}

impl Projection<'_> {
    /// Positive if the triangle turns as the polygon does, and zero if it is straight to rounding.
    fn turn(&self, triangle: [u32; 3]) -> f64 {
        let turn = normal(self.points, triangle).dot(&self.normal);
        if turn.abs() > 1e-12 * self.normal.norm_squared() { turn } else { 0.0 }
    }

    /// Cuts off ears until a triangle is left. A ring that crosses itself may run out of them sooner.
    fn clip_ears(&self, ring: &mut Vec<u32>, triangles: &mut Vec<[u32; 3]>) {
        let (mut tip, mut failures) = (0, 0);
        while ring.len() > 3 && failures < ring.len() {
            let ear = [ring.len() - 1, 0, 1].map(|step| ring[(tip + step) % ring.len()]);
            if self.turn(ear) > 0.0 && !ring.iter().any(|&corner| self.covers(ear, corner)) {
                triangles.push(ear);
                ring.remove(tip);
                failures = 0;
            } else {
                failures += 1;
            }
            tip = (tip + 1) % ring.len();
        }
    }

    /// Whether a point is in or on a triangle. Its corners do not count, since a ring that goes
    /// round a hole passes some places twice.
    fn covers(&self, [a, b, c]: [u32; 3], point: u32) -> bool {
        let place = |corner: u32| self.points[corner as usize];
        [[c, a], [a, b], [b, c]].iter().all(|&[from, to]| self.turn([from, to, point]) >= 0.0)
            && ![a, b, c].map(place).contains(&place(point))
    }
}

/// Whether a quad is concave at its second or fourth corner, so that only the diagonal between those lies in it.
pub(crate) fn needs_other_diagonal(points: &[Vec3], [a, b, c, d]: [u32; 4]) -> bool {
    let agreement = |one, other| normal(points, one).dot(&normal(points, other));
    !points.is_empty()
        && agreement([a, b, c], [a, c, d]) < 0.0
        && agreement([b, c, d], [b, d, a]) > 0.0
}

/// Starts each concave quad at a corner whose diagonal lies in it, since quads are split from their first.
pub(crate) fn restart_concave_quads(mesh: &mut Mesh) {
    for quad in mesh.quads.iter_mut().filter(|quad| needs_other_diagonal(&mesh.points, **quad)) {
        quad.rotate_left(1);
    }
}
