//! `UniformMass`.

use mech_core::{Body, Build, Component, Context, Diagnostic, Error, Link, Result, Source, text};

use crate::frames::{self, FrameMass, MassList};
use crate::{quadratic, rigid_file};

/// The same mass on each point or frame of a state.
///
/// `totalMass` holds over `vertexMass`. A frame's inertia tensor is its mass times a matrix, the
/// identity by default. As in SOFA, that tensor stays in the world's axes and there is no gyroscopic
/// torque; [`RigidBodyMass`](crate::RigidBodyMass) has both.
///
/// Under a `SolidForceField` on a linear mesh, the points share their mass with the mid-side points between them.
#[derive(Clone, Debug, Component)]
#[component(kind = Mass, quiet = ["topology", "preserveTotalMass", "compute_mapping_inertia", "handleTopologicalChanges"])]
#[component(unsupported = [("separateGravity", "0")])]
pub struct UniformMass {
    /// The mass of all the points together.
    #[param(unit = "kg", min = 0)]
    total_mass: Option<f64>,
    /// The mass of each point. For a frame, its volume and the 9 entries of its inertia over its mass may follow.
    #[param(unit = "kg", aliases = ["mass"])]
    vertex_mass: Option<MassList>,
    /// A `.rigid` file with the mass and inertia of each frame. Its mass holds over `totalMass`.
    filename: String,
    /// The points that have mass; all if none is given.
    indices: Vec<u32>,
    /// The first and last point that have mass, in place of `indices`. As in SOFA, a range that reaches the last point is ignored.
    #[param(default = [-1, -1])]
    local_range: [i32; 2],
}

impl Build for UniformMass {
    fn build(&self, context: &mut Context) -> Result<()> {
        let body = context.body(&Link::NEAREST)?;
        let points = self.points(context, &body)?;
        let each = self.each(context, &body, points.len())?;
        if body.template.is_rigid() {
            frames::add(context, &body, points.iter().map(|&point| (point as usize, each)));
        } else {
            let first = points.iter().min().map_or(0, |&first| first as usize);
            let end = points.iter().max().map_or(0, |&last| last as usize + 1);
            let mut masses = vec![0.0; end - first];
            points.iter().for_each(|&point| masses[point as usize - first] += each.mass);
            quadratic::add_on_points(context, first, masses)?;
        }
        context.publish("vertexMass", each.mass);
        Ok(())
    }
}

impl UniformMass {
    fn points(&self, context: &mut Context, body: &Body) -> Result<Vec<u32>> {
        let [first, last] = self.local_range;
        if first >= 0 && last >= first.max(1) && (last as usize) + 1 < body.len() {
            context.overrides("localRange", &["indices"]);
            return Ok((first as u32..=last as u32).collect());
        }
        if self.local_range != [-1, -1] {
            let warning = Diagnostic::new(
                "it is ignored, as in SOFA, unless it ends between the first point and the last",
            );
            context.warn(warning.ignored("localRange").help("list the points in indices"));
        }
        body.check_indices("indices", &self.indices)?;
        Ok(if self.indices.is_empty() && !context.is_linked("indices") {
            (0..body.len() as u32).collect()
        } else {
            self.indices.clone()
        })
    }

    /// The mass of each of `count` points.
    fn each(&self, context: &mut Context, body: &Body, count: usize) -> Result<FrameMass> {
        let given = crate::first_given(context, &["totalMass", "vertexMass"]);
        let mut each = match &self.vertex_mass {
            Some(list) if body.template.is_rigid() || list.0.len() == 1 => {
                FrameMass::read(&list.0)?
            }
            Some(list) => {
                return Err(Error::input(format!("expected 1 number, found {}", list.0.len()))
                    .attribute("vertexMass")
                    .help("a DiagonalMass takes a mass for each point"));
            }
            None => FrameMass::of(1.0),
        };
        let mut total = self.total_mass;
        if let Some(file) = self.file(context, body).map_err(|error| error.attribute("filename"))? {
            each = FrameMass {
                mass: file.mass.unwrap_or(each.mass),
                spread: file.spread.unwrap_or(each.spread),
            };
            each = each.checked().map_err(|error| error.attribute("filename"))?;
            if let (Some(_), Some(name), None) =
                (file.mass, given, total.and(self.vertex_mass.as_ref()))
            {
                context.warn(
                    Diagnostic::new("it gives way to the mass in the file, as in SOFA")
                        .ignored(name),
                );
                total = None;
            }
        } else if given.is_none() {
            context.warn(
                Diagnostic::new("no mass is given, so the total is 1 kg")
                    .help("give totalMass or vertexMass"),
            );
            total = Some(1.0);
        }
        each.mass = total.map_or(each.mass, |total| total / count.max(1) as f64);
        Ok(each)
    }

    fn file(&self, context: &mut Context, body: &Body) -> Result<Option<rigid_file::RigidFile>> {
        if self.filename.is_empty() || self.filename == "unused" {
            return Ok(None);
        }
        if !body.template.is_rigid() {
            context.warn(
                Diagnostic::new("it is ignored, since the points are not frames")
                    .ignored("filename"),
            );
            return Ok(None);
        }
        let file = context.read_file(&self.filename)?;
        rigid_file::parse(&Source::new(file.path, text::decode(&file.bytes))).map(Some)
    }
}
