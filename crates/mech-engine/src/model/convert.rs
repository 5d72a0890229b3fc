//! Positions and velocities that pass through a link from one template to another.

use mech_core::{Kind, Mesh, Param, Points, Template, Value, Vec3};

use super::Model;

impl Model {
    /// `value`, which is the `field` of `source`, as `receiver` lists its points.
    ///
    /// Each point keeps the coordinates that both have. A point that becomes a frame is not turned.
    pub(super) fn convert(
        &self,
        value: Value,
        source: usize,
        field: &str,
        receiver: usize,
    ) -> Value {
        let templates = self.provided_template(source).zip(self.wanted_template(receiver));
        let converted = templates.filter(|(from, to)| from != to).and_then(|(from, to)| {
            let numbers = value.numbers().ok()?;
            match field {
                "position" | "rest_position" | "points" | "vertices" => {
                    let points = Points::new(to, from.read_positions(&numbers).ok()?.0, Vec::new());
                    Some(to.write_positions(points.poses()))
                }
                "velocity" => {
                    let mut slots = from.read_vectors(&numbers).ok()?;
                    let count = numbers.len() / from.freedoms();
                    slots.resize(if to.is_rigid() { 2 * count } else { count }, Vec3::zeros());
                    Some(to.write_vectors(&slots))
                }
                _ => None,
            }
        });
        converted.map_or(value, Value::from)
    }

    fn provided_template(&self, object: usize) -> Option<Template> {
        let of_points = self.product::<Points>(object).map(|points| points.template);
        of_points.or_else(|| self.product::<Mesh>(object).map(|_| Template::Vec3))
    }

    fn wanted_template(&self, object: usize) -> Option<Template> {
        let mut template = Template::Vec3;
        match (self.tree.kind(object)?, self.tree.objects[object].object.attribute("template")) {
            (Kind::State | Kind::Data, Some(given)) => template.assign(&given.value).ok()?,
            (Kind::State | Kind::Topology | Kind::Surface, _) => {}
            _ => return None,
        }
        Some(template)
    }
}
