//! What the page draws in space: once its surfaces, and for each frame how they have moved.

use mech_core::results::{Shape, Snapshot};
use mech_core::{Template, Vec3};
use serde_json::{Value, json};

use super::encode::{self, Channels};
use super::surface::Surface;
use crate::cells::{Cells, Tensors};

/// The most that is drawn: points on surfaces, and of springs, frames and fixed points each.
const MOST_POINTS: usize = 50_000;
const MOST_MARKS: usize = 20_000;
/// No surface is made coarser than this, unless the scene has too many for that.
const LEAST_POINTS: usize = 64;

/// The points of one shape that are drawn.
struct Drawn {
    shape: usize,
    points: Vec<u32>,
    /// For a solid, the cells at each of them: pairs of an index into `points` and a cell.
    cells: Vec<(u32, u32)>,
}

pub(super) struct View {
    drawn: Vec<Drawn>,
    /// Coordinates are taken from here, so that single precision is enough for them.
    origin: Vec3,
}

impl View {
    /// The view, and its description for the page.
    pub(super) fn new(first: &Snapshot, cells: &[Cells]) -> (Self, Value) {
        let shapes = &first.shapes;
        let mut surfaces: Vec<_> = cells.iter().map(Surface::of).collect();
        let is_coarse = fit(&mut surfaces, shapes);
        let origin = shapes.iter().find_map(|shape| shape.points.rest_position.first());
        let mut view = Self { drawn: Vec::new(), origin: origin.copied().unwrap_or_default() };
        let parts: Vec<_> = (surfaces.into_iter().enumerate())
            .map(|(number, surface)| view.add(shapes, number, surface, &cells[number]))
            .collect();
        let rest =
            view.each_point(first, |shape, point| shape.points.rest_position[point] - view.origin);
        let frames: usize = shapes.iter().map(|shape| shape.points.orientation.len()).sum();
        let styles: Vec<_> = some_of(&first.lines).map(|it| json!([it.width, it.color])).collect();
        let description = json!({
            "isSpatial": shapes.iter().any(|shape| shape.points.template != Template::Vec1),
            "isCoarse": is_coarse || first.lines.len().max(frames) > MOST_MARKS,
            "gravity": first.gravity.as_slice(),
            "origin": view.origin.as_slice(),
            "rest": encode::floats(rest.iter().flatten().copied()),
            "parts": parts.into_iter().flatten().collect::<Value>(),
            "lineStyles": styles,
        });
        (view, description)
    }

    fn add(
        &mut self,
        shapes: &[Shape],
        number: usize,
        mut surface: Surface,
        cells: &Cells,
    ) -> Option<Value> {
        let (shape, points) = (&shapes[number], surface.points());
        if points.is_empty() {
            return None;
        }
        let mut place = vec![None; shape.points.len()];
        (0..).zip(&points).for_each(|(at, &point)| place[point as usize] = Some(at));
        surface.renumber(|point| place[point as usize].unwrap_or_default());
        let mut touching = Vec::new();
        for (cell, (kind, corners)) in (0..).zip(cells.iter()).filter(|_| !shape.solids.is_empty())
        {
            touching.extend(
                cells
                    .points(kind, corners)
                    .iter()
                    .filter_map(|&it| Some((place[it as usize]?, cell))),
            );
        }
        let description = json!({
            "name": shape.path,
            "count": points.len(),
            "isSolid": !shape.solids.is_empty(),
            "isMapped": shape.follows.is_some(),
            "isRigid": shape.points.template.is_rigid(),
            "coversSolid": shape.follows.is_some_and(|leader| !shapes[leader].solids.is_empty()),
            "triangles": encode::indices(surface.triangles.as_flattened()),
            "edges": encode::indices(surface.edges.as_flattened()),
        });
        self.drawn.push(Drawn { shape: number, points, cells: touching });
        Some(description)
    }

    fn each_point(&self, snapshot: &Snapshot, read: impl Fn(&Shape, usize) -> Vec3) -> Vec<Vec3> {
        let mut vectors = Vec::new();
        for Drawn { shape, points, .. } in &self.drawn {
            vectors.extend(points.iter().map(|&it| read(&snapshot.shapes[*shape], it as usize)));
        }
        vectors
    }

    /// Displacements, stresses, the ends of springs, fixed points, and the frames' places and turns.
    pub(super) fn frame(&self, snapshot: &Snapshot, tensors: &[Tensors]) -> String {
        let mut channels = Channels::default();
        channels.add_vectors(&self.each_point(snapshot, |Shape { points, .. }, point| {
            points.position[point] - points.rest_position[point]
        }));
        let stress: Vec<_> =
            self.drawn.iter().flat_map(|it| it.stress(&tensors[it.shape])).collect();
        channels.add(stress.into_iter());

        let (mut fixed, mut frames) = (Vec::new(), Vec::new());
        for Shape { points, constrained, .. } in &snapshot.shapes {
            fixed.extend(constrained.iter().map(|&point| &points.position[point as usize]));
            frames.extend(points.position.iter().zip(&points.orientation));
        }
        let mut add_places = |places: &mut dyn Iterator<Item = &Vec3>| {
            channels.add_vectors(&places.map(|place| place - self.origin).collect::<Vec<_>>());
        };
        add_places(&mut some_of(&snapshot.lines).flat_map(|line| &line.ends));
        add_places(&mut some_of(&fixed).copied());
        add_places(&mut some_of(&frames).map(|&(place, _)| place));
        (0..4).for_each(|at| channels.add(some_of(&frames).map(|(_, turn)| turn.coords[at])));
        channels.text()
    }
}

impl Drawn {
    /// The mean von Mises stress of the cells at each point.
    fn stress(&self, tensors: &Tensors) -> impl Iterator<Item = f64> + use<> {
        let mut sums = vec![(0.0, 0_u32); self.points.len()];
        for &(point, cell) in &self.cells {
            let (sum, count) = &mut sums[point as usize];
            *sum += f64::from(tensors.von_mises.get(cell as usize).copied().unwrap_or(0.0));
            *count += 1;
        }
        sums.into_iter().map(|(sum, count)| sum / f64::from(count.max(1)))
    }
}

/// Coarsens the surfaces until together they fit a page, and tells whether that was needed.
fn fit(surfaces: &mut [Surface], shapes: &[Shape]) -> bool {
    let total: usize = surfaces.iter().map(Surface::size).sum();
    if total <= MOST_POINTS {
        return false;
    }
    let mut room = 3 * MOST_POINTS / 2;
    for (surface, shape) in surfaces.iter_mut().zip(shapes) {
        let share = (surface.size() as f64 / total as f64 * MOST_POINTS as f64) as usize;
        surface.coarsen(&shape.points.rest_position, share.max(LEAST_POINTS));
        match room.checked_sub(surface.size().max(LEAST_POINTS / 8)) {
            Some(left) => room = left,
            None => *surface = Surface::default(),
        }
    }
    true
}

/// All of the items, or evenly spaced ones if they are too many to draw.
fn some_of<T>(items: &[T]) -> impl ExactSizeIterator<Item = &T> + Clone {
    items.iter().step_by(items.len().div_ceil(MOST_MARKS).max(1))
}
