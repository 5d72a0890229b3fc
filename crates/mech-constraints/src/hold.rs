//! Directions that do not change with time, which all the fixed and sliding constraints take away.

use mech_core::{Body, Context, Diagnostic, Error, Restrictions, Result, State, Vec3};

use crate::timing::{self, Prescription};

pub(crate) const AXES: [Vec3; 3] =
    [Vec3::new(1.0, 0.0, 0.0), Vec3::new(0.0, 1.0, 0.0), Vec3::new(0.0, 0.0, 1.0)];

/// One direction of one slot. Those of a slot are orthonormal.
struct Held {
    slot: usize,
    direction: Vec3,
    /// The coordinate along it to which the point is moved.
    place: Option<f64>,
}

#[derive(Default)]
pub(crate) struct Hold {
    held: Vec<Held>,
    /// Whether the velocity along those directions becomes zero. If not, it stays what it was.
    stops: bool,
}

impl Hold {
    /// Holds the marked freedoms of `points`: their axes and then, for frames, their rotations.
    pub(crate) fn axes(body: &Body, points: &[u32], is_held: &[bool], stops: bool) -> Self {
        let directions = points.iter().flat_map(|&point| freedoms(body, point, is_held));
        Self {
            held: directions
                .map(|(slot, direction)| Held { slot, direction, place: None })
                .collect(),
            stops,
        }
    }

    /// Takes `direction` from the translation of `points`, and leaves them where they are.
    pub(crate) fn along(body: &Body, points: &[u32], direction: Vec3) -> Self {
        let held = |&point: &u32| Held { slot: body.slot(point as usize), direction, place: None };
        Self { held: points.iter().map(held).collect(), stops: false }
    }

    /// Moves each point along `directions` until it is level with its `anchor`, and stops it there.
    pub(crate) fn level(
        body: &Body,
        points: &[u32],
        directions: &[Vec3],
        anchor: impl Fn(usize) -> Vec3,
    ) -> Result<Self> {
        if body.template.is_rigid() {
            return Err(Error::input("its state is of frames")
                .help("use a PartialFixedProjectiveConstraint"));
        }
        let pairs =
            points.iter().flat_map(|&point| directions.iter().map(move |it| (point as usize, *it)));
        let held = |(point, direction): (usize, Vec3)| Held {
            slot: body.slot(point),
            direction,
            place: Some(anchor(point).dot(&direction)),
        };
        Ok(Self { held: pairs.map(held).collect(), stops: true })
    }

    /// Adds the constraint. `remedy` is for a point that would drift along a held direction.
    pub(crate) fn add(self, context: &mut Context, body: &Body, end_time: f64, remedy: &str) {
        let drifts = |it: &&Held| {
            let velocity = body.velocity[it.slot - body.slot(0)];
            !self.stops && velocity.dot(&it.direction).abs() > 1e-9 * velocity.norm()
        };
        if let Some(it) = self.held.iter().find(drifts) {
            let point = (it.slot - body.slot(0)) % body.len();
            let message = format!(
                "point {point} starts with a velocity in a held direction, and keeps it as in SOFA"
            );
            context.warn(Diagnostic::new(message).help(remedy));
        }
        context.log().line(format_args!("holds {} directions", self.held.len()));
        timing::add(context, end_time, self);
    }
}

impl Prescription for Hold {
    fn restrict(&self, _: f64, restrictions: &mut Restrictions) {
        self.held.iter().for_each(|it| restrictions.remove(it.slot, it.direction));
    }

    fn project(&self, _: f64, state: &mut State) {
        if !self.stops {
            return;
        }
        let set = |vector: &mut Vec3, n: &Vec3, along: f64| {
            *vector = *vector - n * n.dot(vector) + n * along
        };
        for Held { slot, direction, place } in &self.held {
            set(&mut state.velocity[*slot], direction, 0.0);
            place.iter().for_each(|&place| set(&mut state.position[*slot], direction, place));
        }
    }
}

/// The slot and axis of each marked freedom of a point.
pub(crate) fn freedoms(
    body: &Body,
    point: u32,
    is_marked: &[bool],
) -> impl Iterator<Item = (usize, Vec3)> {
    let slots = [body.slot(point as usize), body.rotation_slot(point as usize)];
    (0..body.template.freedoms())
        .filter(|&i| is_marked[i])
        .map(move |i| (slots[i / 3], AXES[i % 3]))
}

/// `indices`, or with `all` every point.
pub(crate) fn points(body: &Body, indices: &[u32], all: bool) -> Result<Vec<u32>> {
    if all {
        return Ok((0..body.len() as u32).collect());
    }
    body.check_indices("indices", indices)?;
    Ok(indices.to_vec())
}

/// One flag for each freedom of a point; all set if the scene gives none.
pub(crate) fn flags(
    context: &mut Context,
    body: &Body,
    name: &str,
    given: &[bool],
) -> Result<[bool; 6]> {
    let wanted = body.template.freedoms();
    let message =
        || format!("a {} point has {wanted} directions, not {}", body.template.name(), given.len());
    if (1..wanted).contains(&given.len()) {
        return Err(Error::input(message()).attribute(name));
    }
    if given.len() > wanted {
        context.warn(Diagnostic::new(message() + ": the rest are ignored").attribute(name));
    }
    Ok(std::array::from_fn(|i| i >= wanted || given.get(i) != Some(&false)))
}

/// A point or direction in the space of the state; zero if the scene gives none.
///
/// Three numbers always serve, and so does a whole pose.
pub(crate) fn vector(body: &Body, name: &str, numbers: &[f64]) -> Result<Vec3> {
    let dimension = body.template.dimension();
    if ![0, 3, dimension, body.template.coordinates()].contains(&numbers.len()) {
        return Err(Error::input(format!("expected {dimension} numbers, found {}", numbers.len()))
            .attribute(name));
    }
    Ok(Vec3::from_fn(|axis, _| {
        numbers.get(axis).filter(|_| axis < dimension).copied().unwrap_or(0.0)
    }))
}

/// Like [`vector`], of length 1.
pub(crate) fn unit(body: &Body, name: &str, numbers: &[f64]) -> Result<Vec3> {
    let vector = vector(body, name, numbers)?;
    let scaled = (vector != Vec3::zeros()).then(|| (vector / vector.amax()).normalize());
    scaled.ok_or_else(|| Error::input("it is zero, which is no direction").attribute(name))
}

/// Two unit vectors across a unit `direction`.
pub(crate) fn across(direction: &Vec3) -> [Vec3; 2] {
    let first = direction.cross(&AXES[direction.iamin()]).normalize();
    [first, direction.cross(&first)]
}
