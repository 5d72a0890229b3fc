//! What all mappings share: finding their two ends, and starting the output where the input puts it.

use std::sync::Arc;

use mech_core::{
    Context, Error, Handle, Kind, Link, Mapping, Mat3, Mesh, Parameters, Points, Poses,
};
use mech_core::{Result, Template, Vec3};

/// The options of every mapping.
#[derive(Clone, Debug, Parameters)]
pub(crate) struct MappingOptions {
    /// Whether the output's rest shape follows the input's too.
    apply_rest_position: bool,
    /// Whether forces on the output act on the input. Off only where there are none.
    #[param(default = true, aliases = ["isMechanical"])]
    map_forces: bool,
    /// Whether mass on the output acts on the input. Off only where there is none.
    #[param(default = true)]
    map_masses: bool,
}

/// The two ends of a mapping, as the scene gives them.
pub(crate) struct Ends {
    pub(crate) input: Handle,
    pub(crate) from: Arc<Points>,
    pub(crate) to: Arc<Points>,
}

/// A mapping, and the number of points that it gives.
pub(crate) type Made<M> = Result<(M, usize)>;

impl MappingOptions {
    /// Adds the mapping that `make` finds. If the output is only looked at, a failure is a warning.
    pub(crate) fn connect<M: Mapping + 'static>(
        &self,
        context: &mut Context,
        [input, output]: [&Link; 2],
        make: impl FnOnce(&mut Context, &Ends) -> Made<M>,
    ) -> Result<()> {
        let output = find_output(context, output)?;
        let is_display = context.find_beside(output, Kind::Surface).contains(&output);
        match self.try_connect(context, input, output, is_display, make) {
            Err(error) if is_display => {
                let mut warning = error.diagnostics()[0].clone();
                warning.message = format!("the surface will not move: {}", warning.message);
                context.warn(warning);
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn try_connect<M: Mapping + 'static>(
        &self,
        context: &mut Context,
        input: &Link,
        output: Handle,
        is_display: bool,
        make: impl FnOnce(&mut Context, &Ends) -> Made<M>,
    ) -> Result<()> {
        let input = context.state(&input.or("..")).map_err(|error| error.attribute("input"))?;
        let mut points = |end, attribute| {
            let none = || {
                Error::input("it has no points")
                    .attribute(attribute)
                    .help("link to a MechanicalObject")
            };
            context.get::<Points>(end)?.ok_or_else(none)
        };
        let ends = Ends { input, from: points(input, "input")?, to: points(output, "output")? };
        if input == output {
            return Err(Error::input("it is the input too").attribute("output"));
        }
        let (mapping, count) = make(context, &ends)?;
        if !is_display {
            self.refuse_dropped_loads(context, output);
        } else if count < ends.to.len() && context.get::<Mesh>(output)?.is_some() {
            return Err(Error::input(format!(
                "it has {} points, and the mapping gives {count}",
                ends.to.len()
            )));
        }
        context.add_mapping(input, output, self.start(&mapping, count, &ends), mapping);
        Ok(())
    }

    fn refuse_dropped_loads(&self, context: &mut Context, output: Handle) {
        let flags = [
            (self.map_forces, Kind::ForceField, "mapForces"),
            (self.map_masses, Kind::Mass, "mapMasses"),
        ];
        for (_, kind, attribute) in flags.into_iter().filter(|(is_on, ..)| !is_on) {
            mech_core::sofa::forbid_kind_on_state(context, output, kind, attribute);
        }
    }

    /// The output as the input puts it. It keeps its own rest shape if that has the right size.
    fn start(&self, mapping: &impl Mapping, count: usize, Ends { from, to, .. }: &Ends) -> Points {
        let mut points = Points::new(to.template, vec![Vec3::zeros(); count], Vec::new());
        mapping.apply(from.poses(), &mut points.position, &mut points.orientation);
        mapping.jacobian(from.poses(), &mut |row, column, block| {
            points.velocity[row] += block * from.velocity[column];
        });
        if self.apply_rest_position || to.len() != count {
            let rest = Poses::new(&from.rest_position, &from.rest_orientation);
            mapping.apply(rest, &mut points.rest_position, &mut points.rest_orientation);
        } else {
            points.rest_position.clone_from(&to.rest_position);
            points.rest_orientation.clone_from(&to.rest_orientation);
        }
        points
    }
}

/// The linked component; or for a node, its own state or surface before any above it.
fn find_output(context: &Context, link: &Link) -> Result<Handle> {
    let find = |kind| context.find(link, kind).map_err(|error| error.attribute("output"));
    let found = [(find(Kind::State)?, Kind::State), (find(Kind::Surface)?, Kind::Surface)];
    let is_beside = |&(end, kind): &(Option<Handle>, Kind)| {
        end.is_some_and(|end| context.find_beside(context.this(), kind).contains(&end))
    };
    let chosen = found.into_iter().find(is_beside).and_then(|(end, _)| end);
    chosen.or(found[0].0.or(found[1].0).filter(|_| link.is_set())).ok_or_else(|| {
        Error::input("there is nothing to move")
            .attribute("output")
            .help("add a MechanicalObject to this node")
    })
}

impl Ends {
    /// Refuses a pair of templates for which `is_possible(input is rigid, output is rigid)` fails.
    pub(crate) fn require(
        &self,
        is_possible: impl Fn(bool, bool) -> bool,
        help: &str,
    ) -> Result<()> {
        let (from, to) = (self.from.template, self.to.template);
        if is_possible(from.is_rigid(), to.is_rigid()) {
            return Ok(());
        }
        Err(Error::input(format!("it cannot map {} to {}", from.name(), to.name())).help(help))
    }
}

/// The projection onto the coordinates that a point of this template has.
pub(crate) fn projection(template: Template) -> Mat3 {
    Mat3::from_diagonal(&Vec3::from_fn(|axis, _| f64::from(axis < template.dimension())))
}
