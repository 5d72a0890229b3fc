//! Positions that pass through a link from one template to another.

use mech_core::{Kind, Mesh, Param, Points, Template, Value};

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
        let is_positions = matches!(field, "position" | "rest_position" | "points" | "vertices");
        let templates = self.provided_template(source).zip(self.wanted_template(receiver));
        let Some((from, to)) = templates.filter(|(from, to)| is_positions && from != to) else {
            return value;
        };
        match value.numbers().ok().and_then(|numbers| from.read_positions(&numbers).ok()) {
            Some((position, _)) => {
                to.write_positions(Points::new(to, position, Vec::new()).poses()).into()
            }
            None => value,
        }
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
