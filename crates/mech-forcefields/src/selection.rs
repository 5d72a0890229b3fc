//! Choosing the points and cells that a force field acts on.

use mech_core::quadratic::QuadraticBody;
use mech_core::{Context, Error, Link, Mesh, Points, Result};

/// The checked `indices` of an attribute or, if it is left blank, those of all points.
pub(crate) fn points_or_all(
    context: &Context,
    points: &Points,
    attribute: &str,
    indices: &[u32],
) -> Result<Vec<u32>> {
    points.check_indices(attribute, indices)?;
    let is_blank = indices.is_empty() && !context.is_linked(attribute);
    Ok(if is_blank { (0..points.len() as u32).collect() } else { indices.to_vec() })
}

/// Cells of one kind, each with its number.
pub(crate) type Numbered<const N: usize> = Vec<(usize, [u32; N])>;

/// Those of `cells`, a list of `mesh`, that an attribute gives by their numbers; `None` if it is blank.
pub(crate) fn cells<const N: usize>(
    context: &mut Context,
    (attribute, given): (&str, &[u32]),
    (mesh, cells): (&Mesh, &[[u32; N]]),
    points: &Points,
) -> Result<Option<Numbered<N>>> {
    let Some(numbers) = context.cell_numbers(attribute, given, mesh, points)? else {
        return Ok(None);
    };
    let cell = |number: u32| {
        let corners = cells.get(number as usize).ok_or_else(|| {
            let count = cells.len();
            Error::input(format!(
                "there is no cell {number}: the topology has {count} of this kind"
            ))
            .attribute(attribute)
            .help("cells are numbered from 0")
        })?;
        points.check_indices("topology", corners).map(|()| (number as usize, *corners))
    };
    numbers.into_iter().map(cell).collect::<Result<_>>().map(Some)
}

/// Which of `count` points are among `listed`, whose indices have been checked.
pub(crate) fn membership(count: usize, listed: &[u32]) -> impl Fn(&u32) -> bool + use<> {
    let mut is_listed = vec![false; count];
    listed.iter().for_each(|&point| is_listed[point as usize] = true);
    move |&point| is_listed.get(point as usize) == Some(&true)
}

/// If a state has quadratic cells, those and the corners of their outer faces that `points` cover.
///
/// It is `None` if they cover no face.
pub(crate) fn covered_faces(
    context: &mut Context,
    state: &Link,
    points: &[u32],
) -> Result<Option<(QuadraticBody, Vec<Vec<u32>>)>> {
    let Some(body) = context.quadratic_body(context.state(state)?)? else { return Ok(None) };
    let is_listed = membership(body.own_points(), points);
    let faces: Vec<_> =
        body.boundary.iter().filter(|it| it.iter().all(&is_listed)).cloned().collect();
    Ok((!faces.is_empty()).then_some((body, faces)))
}
