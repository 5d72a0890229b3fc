//! `index.html`: the player, with all that it shows.
//!
//! The script comes first and each frame is one line after it. So frames stream to the disk, the
//! page opens at any moment, and thinning or continuing it is a matter of dropping lines.

mod encode;
mod plots;
mod surface;
mod view;

use std::path::Path;

use mech_core::Result;
use mech_core::results::Snapshot;
use serde_json::json;

use crate::Recording;
use crate::cells::{Cells, Tensors};
use crate::file::{self, Growing};
use crate::history::History;
use view::View;

pub(crate) const NAME: &str = "index.html";

const SIGNATURE: &str = "<!doctype html><!-- mech results of the scene \"";
const ENDING: &str = "<!-- ends at \"";
const TAIL: &str = "</body></html>\n";
const MARKUP: &str = include_str!("web/page.html");
const STYLE: &str = include_str!("web/page.css");
const SCRIPT: &str = concat!(
    include_str!("web/data.js"),
    include_str!("web/format.js"),
    include_str!("web/camera.js"),
    include_str!("web/shaders.js"),
    include_str!("web/gpu.js"),
    include_str!("web/painter.js"),
    include_str!("web/surfaces.js"),
    include_str!("web/marks.js"),
    include_str!("web/view.js"),
    include_str!("web/plot.js"),
    include_str!("web/modes.js"),
    include_str!("web/player.js"),
);

/// Past either limit, every other frame is dropped. The last frame and the plots add up to 4 MB.
const MOST_BYTES: u64 = 24_000_000;
const MOST_FRAMES: usize = 1200;

pub(crate) struct Page {
    file: Growing,
    view: View,
    /// The step of each frame.
    steps: Vec<u64>,
}

impl Page {
    pub(crate) fn is_ours(start: &[u8]) -> bool {
        start.starts_with(SIGNATURE.as_bytes())
    }

    /// Whether the page in `folder` is of the same scene, or else ended in the motion of `now`, as
    /// it does when a program has changed a parameter between two runs.
    pub(crate) fn leads_to(folder: &Path, recording: &Recording, now: &Snapshot) -> bool {
        let signs = [signature(recording), ending(now)];
        file::lines(&folder.join(NAME)).any(|line| signs.contains(&line))
    }

    /// Starts the page with those of its frames whose step passes `keep`.
    pub(crate) fn open(
        recording: &Recording,
        first: &Snapshot,
        cells: &[Cells],
        keep: &dyn Fn(u64) -> bool,
    ) -> Result<Self> {
        let (view, head) = head(recording, first, cells);
        let (path, mut steps) = (recording.folder.join(NAME), Vec::new());
        let frames = file::lines(&path).filter(|line| {
            step_of(line).filter(|&step| keep(step)).inspect(|&step| steps.push(step)).is_some()
        });
        let file = Growing::new(path, head.into_iter().chain(frames), TAIL)?;
        Ok(Self { file, view, steps })
    }

    /// Adds a frame, unless thinning has spaced the frames more widely.
    pub(crate) fn add(&mut self, snapshot: &Snapshot, tensors: &[Tensors]) -> Result<()> {
        if let [.., first, second, last] = self.steps[..]
            && snapshot.steps.abs_diff(last) < last.abs_diff(second).min(second.abs_diff(first))
        {
            return Ok(());
        }
        self.file.append(&self.frame("data-step", snapshot, tensors))?;
        self.steps.push(snapshot.steps);
        if self.file.length() > MOST_BYTES || self.steps.len() > MOST_FRAMES {
            self.halve()?;
        }
        Ok(())
    }

    fn halve(&mut self) -> Result<()> {
        self.steps = self.steps.iter().copied().step_by(2).collect();
        let path = self.file.path().to_owned();
        let is_kept = |step| self.steps.binary_search(&step).is_ok();
        let lines =
            file::lines(&path).filter(|line| line != TAIL && step_of(line).is_none_or(is_kept));
        self.file = Growing::new(path, lines, TAIL)?;
        Ok(())
    }

    /// Shows the latest step and the plots, until the next frame takes their place.
    pub(crate) fn complete(
        &mut self,
        latest: &Snapshot,
        tensors: &[Tensors],
        history: &History,
    ) -> Result<()> {
        let is_shown = self.steps.last() == Some(&latest.steps);
        let frame = if is_shown { String::new() } else { self.frame("data-last", latest, tensors) };
        let plots = encode::json_line("history", &plots::describe(history));
        self.file.show(&(frame + &plots + &ending(latest)))
    }

    fn frame(&self, role: &str, snapshot: &Snapshot, tensors: &[Tensors]) -> String {
        let (Snapshot { steps, time, .. }, data) = (snapshot, self.view.frame(snapshot, tensors));
        format!(
            "<script type=\"text/plain\" {role}=\"{steps}\" data-time=\"{time:?}\">{data}</script>\n"
        )
    }
}

/// Writes a page on which each mode swings between `rest` and the peak that `peak_of` gives it.
///
/// Modes past the page's limit of size are listed, and not shown.
pub(crate) fn write_modes(
    recording: &Recording,
    rest: &Snapshot,
    cells: &[Cells],
    frequencies: &[f64],
    mut peak_of: impl FnMut(usize) -> Result<Snapshot>,
) -> Result<()> {
    let (view, head) = head(recording, rest, cells);
    let no_stress: Vec<_> = cells.iter().map(|_| Tensors::default()).collect();
    let mut shapes = Vec::new();
    let (rest, mut bytes) = (view.frame(rest, &no_stress), 0);
    while shapes.len() < frequencies.len() && bytes < MOST_BYTES {
        shapes.push(view.frame(&peak_of(shapes.len())?, &no_stress));
        bytes += rest.len() as u64;
    }
    let modes = json!({"frequencies": frequencies, "rest": rest, "peaks": shapes});
    let lines = head.into_iter().chain([encode::json_line("modes", &modes)]);
    Growing::new(recording.folder.join(NAME), lines, TAIL).map(drop)
}

/// The view of a scene, and the lines of the page up to its frames.
fn head(recording: &Recording, first: &Snapshot, cells: &[Cells]) -> (View, [String; 3]) {
    let (view, scene) = View::new(first, cells);
    let markup = MARKUP.replace("/*style*/", STYLE).replace("/*script*/", SCRIPT);
    let markup = markup.replace("<!--title-->", &file::escape(&recording.title));
    (view, [signature(recording), markup, encode::json_line("scene", &scene)])
}

fn step_of(line: &str) -> Option<u64> {
    line.strip_prefix("<script type=\"text/plain\" data-step=\"")?.split_once('"')?.0.parse().ok()
}

fn signature(recording: &Recording) -> String {
    format!("{SIGNATURE}{:016x}\" -->\n", recording.fingerprint)
}

fn ending(snapshot: &Snapshot) -> String {
    let mut motion = crc32fast::Hasher::new();
    for point in snapshot.shapes.iter().flat_map(|shape| &shape.points.position) {
        motion.update(bytemuck::cast_slice(point.as_slice()));
    }
    format!("{ENDING}{} {:08x}\" -->\n", snapshot.steps, motion.finalize())
}
