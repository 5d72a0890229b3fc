//! A set of points or frames: as the scene gives it, and as a stack numbers it.

use std::ops::{Deref, Range};
use std::sync::Arc;

use crate::{Error, Poses, Product, Quat, Result, Value, Vec3};

crate::choice! {
    /// What one point of a state is.
    pub enum Template {
        /// A point in space.
        Vec3 = "Vec3" | "Vec3d" | "Vec3f" | "ExtVec3" | "ExtVec3d" | "ExtVec3f",
        /// A point in the plane z = 0.
        Vec2 = "Vec2" | "Vec2d" | "Vec2f",
        /// A point on the x axis.
        Vec1 = "Vec1" | "Vec1d" | "Vec1f",
        /// A rigid frame: `x y z qx qy qz qw`, with its angular velocity in world axes.
        Rigid3 = "Rigid3" | "Rigid3d" | "Rigid3f" | "Rigid",
    }
}

impl Template {
    /// The dimension of the space that the point moves in.
    pub fn dimension(self) -> usize {
        match self {
            Self::Vec1 => 1,
            Self::Vec2 => 2,
            Self::Vec3 | Self::Rigid3 => 3,
        }
    }

    /// Whether the point has an orientation.
    pub fn is_rigid(self) -> bool {
        self == Self::Rigid3
    }

    /// The count of numbers in one position.
    pub fn coordinates(self) -> usize {
        if self.is_rigid() { 7 } else { self.dimension() }
    }

    /// The count of numbers in one velocity.
    pub fn freedoms(self) -> usize {
        if self.is_rigid() { 6 } else { self.dimension() }
    }

    /// Splits positions as a scene lists them into points in space and, for frames, orientations.
    pub fn read_positions(self, numbers: &[f64]) -> Result<(Vec<Vec3>, Vec<Quat>)> {
        let rows = self.rows(numbers, self.coordinates())?;
        let orientation = |(i, row): (usize, &[f64])| {
            crate::math::rotation_from_xyzw([row[3], row[4], row[5], row[6]]).ok_or_else(|| {
                Error::input(format!("the quaternion of frame {i} is zero"))
                    .help("0 0 0 1 is no rotation")
            })
        };
        let frames = rows.clone().enumerate().filter(|_| self.is_rigid()).map(orientation);
        Ok((
            rows.map(|row| padded(&row[..self.dimension()])).collect(),
            frames.collect::<Result<_>>()?,
        ))
    }

    /// Turns velocities or forces as a scene lists them into slots: translations, then rotations.
    pub fn read_vectors(self, numbers: &[f64]) -> Result<Vec<Vec3>> {
        let rows = self.rows(numbers, self.freedoms())?;
        let turns = rows.clone().filter(|_| self.is_rigid()).map(|row| padded(&row[3..]));
        Ok(rows.map(|row| padded(&row[..self.dimension()])).chain(turns).collect())
    }

    /// The inverse of [`read_positions`](Self::read_positions).
    pub fn write_positions(self, poses: Poses) -> Vec<f64> {
        let mut numbers = Vec::with_capacity(poses.position.len() * self.coordinates());
        for (i, position) in poses.position.iter().enumerate() {
            numbers.extend(&position.as_slice()[..self.dimension()]);
            numbers.extend(poses.orientation.get(i).map_or(&[][..], |turn| turn.coords.as_slice()));
        }
        numbers
    }

    /// The inverse of [`read_vectors`](Self::read_vectors).
    pub fn write_vectors(self, slots: &[Vec3]) -> Vec<f64> {
        let (translations, turns) =
            slots.split_at(if self.is_rigid() { slots.len() / 2 } else { slots.len() });
        let mut numbers = Vec::with_capacity(translations.len() * self.freedoms());
        for (i, translation) in translations.iter().enumerate() {
            numbers.extend(&translation.as_slice()[..self.dimension()]);
            numbers.extend(turns.get(i).map_or(&[][..], Vec3::as_slice));
        }
        numbers
    }

    fn rows(self, numbers: &[f64], width: usize) -> Result<std::slice::ChunksExact<'_, f64>> {
        if numbers.len().is_multiple_of(width) {
            return Ok(numbers.chunks_exact(width));
        }
        let message = format!("{} numbers do not divide into groups of {width}", numbers.len());
        Err(Error::input(message)
            .help(format!("give {width} numbers for each {} point", self.name())))
    }
}

fn padded(numbers: &[f64]) -> Vec3 {
    Vec3::from_fn(|axis, _| numbers.get(axis).copied().unwrap_or(0.0))
}

/// The points of a state as the scene gives them, before the first step.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Points {
    /// What one point is.
    pub template: Template,
    /// Where each point starts.
    pub position: Vec<Vec3>,
    /// How each frame starts turned; empty unless the points are frames.
    pub orientation: Vec<Quat>,
    /// The starting velocity of each point and then, for frames, each angular velocity.
    pub velocity: Vec<Vec3>,
    /// Where each point is when nothing is strained.
    pub rest_position: Vec<Vec3>,
    /// How each frame is turned when nothing is strained.
    pub rest_orientation: Vec<Quat>,
}

impl Points {
    /// Points at rest in their rest shape. Frames that `orientation` leaves out are not turned.
    pub fn new(template: Template, position: Vec<Vec3>, mut orientation: Vec<Quat>) -> Self {
        orientation.resize(if template.is_rigid() { position.len() } else { 0 }, Quat::identity());
        Self {
            template,
            velocity: vec![Vec3::zeros(); position.len() + orientation.len()],
            rest_position: position.clone(),
            rest_orientation: orientation.clone(),
            position,
            orientation,
        }
    }

    /// The number of points.
    #[inline]
    pub fn len(&self) -> usize {
        self.position.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.position.is_empty()
    }

    /// The starting positions and orientations.
    pub fn poses(&self) -> Poses<'_> {
        Poses::new(&self.position, &self.orientation)
    }

    /// Refuses an index that names no point, blaming `attribute`.
    pub fn check_indices<'a>(
        &self,
        attribute: &str,
        indices: impl IntoIterator<Item = &'a u32>,
    ) -> Result<()> {
        let Some(bad) = indices.into_iter().find(|&&index| index as usize >= self.len()) else {
            return Ok(());
        };
        let message = format!("there is no point {bad}: the state has {} points", self.len());
        Err(Error::input(message).attribute(attribute).help("points are numbered from 0"))
    }
}

impl Product for Points {
    fn field(&self, name: &str) -> Option<Value> {
        let template = self.template;
        Some(match name {
            "position" => template.write_positions(self.poses()).into(),
            "rest_position" => template
                .write_positions(Poses::new(&self.rest_position, &self.rest_orientation))
                .into(),
            "velocity" => template.write_vectors(&self.velocity).into(),
            _ => return None,
        })
    }
}

/// [`Points`] with their place in a stack's [`State`](crate::State).
///
/// The slots of the translations come first, in the order of the points, and then those of the
/// rotations. It makes no difference to a component whether the body is free, mapped or held.
#[derive(Clone, Debug)]
pub struct Body {
    pub(crate) points: Arc<Points>,
    pub(crate) first_slot: usize,
    pub(crate) first_orientation: usize,
}

impl Body {
    /// The slot of a point's translation.
    #[inline]
    pub fn slot(&self, point: usize) -> usize {
        self.first_slot + point
    }

    /// The slot of a frame's rotation.
    #[inline]
    pub fn rotation_slot(&self, frame: usize) -> usize {
        self.first_slot + self.len() + frame
    }

    /// Where [`State::orientation`](crate::State::orientation) holds a frame's orientation.
    #[inline]
    pub fn orientation_index(&self, frame: usize) -> usize {
        self.first_orientation + frame
    }

    /// The slots of all translations.
    #[inline]
    pub fn translations(&self) -> Range<usize> {
        self.first_slot..self.first_slot + self.len()
    }

    /// All slots: translations, then rotations.
    #[inline]
    pub fn slots(&self) -> Range<usize> {
        self.first_slot..self.first_slot + self.len() + self.orientation.len()
    }

    /// Where [`State::orientation`](crate::State::orientation) holds all orientations.
    #[inline]
    pub fn orientation_indices(&self) -> Range<usize> {
        self.first_orientation..self.first_orientation + self.orientation.len()
    }

    /// The body's positions and orientations in `state`.
    #[inline]
    pub fn poses_in<'a>(&self, state: &'a crate::State) -> Poses<'a> {
        Poses::new(
            &state.position[self.translations()],
            &state.orientation[self.orientation_indices()],
        )
    }
}

impl Deref for Body {
    type Target = Points;

    #[inline]
    fn deref(&self) -> &Points {
        &self.points
    }
}
