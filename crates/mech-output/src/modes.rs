//! The files of a scene's natural modes.

use std::fs;

use mech_core::math::exp_rotation;
use mech_core::results::{Modes, Snapshot};
use mech_core::{Error, Result, Vec3};

use crate::cells::Cells;
use crate::player::{self, Page};
use crate::{Recording, file, vtk};

/// At its peak a mode moves a point by this share of the scene's size, or turns a frame by this many
/// radians, whichever comes first. Both were chosen by eye.
const PEAK_MOTION: f64 = 0.1;
const PEAK_TURN: f64 = 0.35;
/// The share of the peak at which the scene is sampled. It is small, since a mode is linear.
const SAMPLE: f64 = 1e-4;

/// Writes the player and the VTK files of the `modes` about the state `rest`.
///
/// `in_mode(shape, amplitude)` gives the scene moved by a multiple of a shape, with that as its velocity.
pub fn write_modes(
    recording: &Recording,
    rest: &Snapshot,
    modes: &Modes,
    mut in_mode: impl FnMut(&[Vec<f64>], f64) -> Result<Snapshot>,
) -> Result<()> {
    let sizes = rest.shapes.iter().filter(|it| !it.is_visual).map(|it| &it.points);
    let sizes: Vec<_> = sizes.map(|points| points.len() * points.template.freedoms()).collect();
    let fits = |mode: &Vec<Vec<f64>>| mode.iter().map(Vec::len).eq(sizes.iter().copied());
    if modes.frequencies.len() != modes.shapes.len() || !modes.shapes.iter().all(fits) {
        return Err(Error::input("the modes are those of another scene").help("find them anew"));
    }
    let folder = &recording.folder;
    fs::create_dir_all(folder).map_err(file::unwritable(folder)).map_err(file::refusal)?;
    file::claim(&folder.join(player::NAME), Page::is_ours)?;
    let (cells, size): (Vec<_>, _) = (rest.shapes.iter().map(Cells::of).collect(), size(rest));
    vtk::write_modes(folder, rest, &cells, modes)?;
    player::write_modes(recording, rest, &cells, &modes.frequencies, |mode| {
        let amplitude = amplitude(&in_mode(&modes.shapes[mode], 0.0)?, size);
        Ok(peak(rest, &in_mode(&modes.shapes[mode], SAMPLE * amplitude)?, amplitude))
    })
}

/// The diagonal of the box around all points and lines, or 1 if they are all in one place.
fn size(rest: &Snapshot) -> f64 {
    let points = rest.shapes.iter().flat_map(|shape| &shape.points.position);
    let places = points.chain(rest.lines.iter().flat_map(|line| &line.ends));
    let nothing = (Vec3::repeat(f64::INFINITY), Vec3::repeat(f64::NEG_INFINITY));
    let (low, high) = places.fold(nothing, |(low, high), it| (low.inf(it), high.sup(it)));
    Some((high - low).norm()).filter(|size| size.is_normal()).unwrap_or(1.0)
}

/// The multiple of the velocities of `moving` that is the peak.
fn amplitude(moving: &Snapshot, size: f64) -> f64 {
    let shares = moving.shapes.iter().flat_map(|shape| {
        let peak = |slot| if slot < shape.points.len() { PEAK_MOTION * size } else { PEAK_TURN };
        shape.points.velocity.iter().enumerate().map(move |(slot, it)| it.norm() / peak(slot))
    });
    Some(shares.fold(0.0, f64::max).recip()).filter(|it| it.is_finite()).unwrap_or(0.0)
}

/// The scene at the peak, continued along straight lines from `rest` through `sample`.
fn peak(rest: &Snapshot, sample: &Snapshot, amplitude: f64) -> Snapshot {
    let mut peak = rest.clone();
    for (shape, moving) in peak.shapes.iter_mut().zip(&sample.shapes) {
        let points = &mut shape.points;
        let (motions, turns) = moving.points.velocity.split_at(points.len());
        points.position.iter_mut().zip(motions).for_each(|(at, motion)| *at += motion * amplitude);
        for (orientation, turn) in points.orientation.iter_mut().zip(turns) {
            *orientation = exp_rotation(&(turn * amplitude)) * *orientation;
        }
    }
    for (line, moved) in peak.lines.iter_mut().zip(&sample.lines) {
        line.ends = [0, 1].map(|end| line.ends[end].lerp(&moved.ends[end], SAMPLE.recip()));
    }
    peak
}
