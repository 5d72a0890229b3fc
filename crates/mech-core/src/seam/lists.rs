//! Lists of points and cells that a component takes from another through a link.

use crate::{Context, Kind, Link, Mesh, Points, Product, Result};

type Renumber = dyn Fn(&str, &Mesh, &Points) -> Option<Vec<u32>> + Send + Sync;

/// What a region provides so that its cells can be found in a mesh other than its own.
///
/// Given the name of an output such as `triangleIndices`, and a mesh with its points, it returns that
/// output in the mesh's numbering; or `None` if the output needs no change.
pub struct Renumbering(pub Box<Renumber>);

impl Product for Renumbering {}

#[doc(hidden)]
impl Context<'_> {
    /// Whether a parameter takes its value through a link, as in `@box.indices`.
    ///
    /// A list that is left blank may stand for all. One that comes empty through a link means none.
    pub fn is_linked(&self, parameter: &str) -> bool {
        self.source_of(parameter).is_some()
    }

    /// The numbers in `mesh` of the cells that a parameter lists as `given`; `None` if it is blank.
    ///
    /// They differ from `given` where a region has numbered the cells of another topology.
    pub fn cell_numbers(
        &mut self,
        parameter: &str,
        given: &[u32],
        mesh: &Mesh,
        points: &Points,
    ) -> Result<Option<Vec<u32>>> {
        let Some((link, output)) = self.source_of(parameter) else {
            return Ok((!given.is_empty()).then(|| given.to_vec()));
        };
        let source = self.find(&link, Kind::Data)?;
        let region = source.map(|source| self.get::<Renumbering>(source)).transpose()?.flatten();
        let renumbered = region.and_then(|region| region.0(&output, mesh, points));
        Ok(Some(renumbered.unwrap_or_else(|| given.to_vec())))
    }

    /// The component that a parameter links to, and the name of the data that it reads there.
    fn source_of(&self, parameter: &str) -> Option<(Link, String)> {
        let declared = self.host.spec(self.this())?.parameters();
        let spec = &declared.iter().find(|info| info.spec.name == parameter)?.spec;
        let mut attributes = self.host.object(self.this()).attributes.iter();
        let given =
            attributes.rfind(|it| spec.names().any(|name| name.eq_ignore_ascii_case(&it.name)))?;
        let link = given.value.as_text()?.trim().strip_prefix('@')?;
        let split =
            link.rsplit_once('.').filter(|(_, data)| !data.is_empty() && !data.contains('/'));
        let (path, data) = split.unwrap_or((link, &given.name));
        Some((path.into(), data.into()))
    }
}
