//! Loading the documents that a scene includes, each once, and bounding what they would expand to.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use mech_core::{Diagnostic, Result, Source, files, registry};

use super::xml::{self, DEEPEST, Element};

const DEEPEST_INCLUDE: usize = 32;
/// The most elements and attributes, and bytes of values, that the includes of a file may bring.
const MOST_ITEMS: u64 = 5_000_000;
const MOST_BYTES: u64 = 1 << 30;

#[derive(Clone)]
pub(super) struct Document {
    pub(super) root: Rc<Element>,
    size: Size,
}

/// What an element amounts to with its includes in place.
#[derive(Clone, Copy, Default)]
struct Size {
    items: u64,
    bytes: u64,
    depth: usize,
}

impl Size {
    fn add(&mut self, other: Self) {
        self.items += other.items;
        self.bytes += other.bytes;
        self.depth = self.depth.max(other.depth);
    }
}

pub(super) fn load(
    source: &Arc<Source>,
    search_path: &[PathBuf],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Document> {
    let (documents, shorthands) = Default::default();
    let open = vec![identity(source.path())];
    Library { search_path, warnings, documents, shorthands, open }.document(source)
}

struct Library<'a> {
    search_path: &'a [PathBuf],
    warnings: &'a mut Vec<Diagnostic>,
    documents: HashMap<PathBuf, Document>,
    /// For a file and a type that no component has, the file `Objects/TYPE.xml`.
    shorthands: HashMap<(PathBuf, String), Option<PathBuf>>,
    /// The files that are being loaded, outermost first.
    open: Vec<PathBuf>,
}

impl Library<'_> {
    fn document(&mut self, source: &Arc<Source>) -> Result<Document> {
        let mut root = xml::parse(source, self.warnings)?;
        let size = self.tie(&mut root, &mut Size::default())?;
        Ok(Document { root: Rc::new(root), size })
    }

    /// Ties the includes in and below `element`. `brought` sums those of the whole file.
    fn tie(&mut self, element: &mut Element, brought: &mut Size) -> Result<Size> {
        let values = element.attributes.iter().filter_map(|given| given.value.as_text());
        let bytes = values.map(|value| value.len() as u64).sum();
        let mut size = Size { items: 1 + element.attributes.len() as u64, bytes, depth: 0 };
        if let Some(path) = self.included_file(element)? {
            let document = self.fetch(&path, element)?;
            size.add(document.size);
            brought.add(document.size);
            if brought.items > MOST_ITEMS || brought.bytes > MOST_BYTES {
                return Err(element.error(format!(
                    "the includes expand to more than {MOST_ITEMS} elements and attributes, or {} MiB",
                    MOST_BYTES >> 20
                )));
            }
            element.included = Some(document.root);
        }
        for child in &mut element.children {
            size.add(self.tie(child, brought)?);
        }
        size.depth += 1;
        if size.depth > DEEPEST + 1 {
            return Err(
                element.error(format!("with includes, elements nest more than {DEEPEST} deep"))
            );
        }
        Ok(size)
    }

    /// The file that an `include` names, or that stands for a type which no component has.
    fn included_file(&mut self, element: &Element) -> Result<Option<PathBuf>> {
        if element.is("include") {
            let href = element.text("href").filter(|href| !href.trim().is_empty());
            let href = href.ok_or_else(|| element.error("<include> has no href"))?;
            let found = self.find(href, element);
            return found.map(Some).map_err(|error| error.at(element.location.clone()));
        }
        let name = element.type_name();
        if ["Node", "Attribute", "Data"].iter().any(|tag| element.is(tag))
            || registry::find(name).is_some()
            || crate::screen::knows(name)
        {
            return Ok(None);
        }
        let key = (element.location.source().path().to_owned(), name.to_owned());
        // A scene with this many unknown types is refused whatever the search would find.
        if self.shorthands.len() < 1000 && !self.shorthands.contains_key(&key) {
            let found = self.find(&format!("Objects/{name}.xml"), element).ok();
            self.shorthands.insert(key.clone(), found);
        }
        Ok(self.shorthands.get(&key).cloned().flatten())
    }

    fn find(&self, name: &str, element: &Element) -> Result<PathBuf> {
        let beside = element.location.source().path().parent();
        let folders: Vec<_> =
            beside.into_iter().chain(self.search_path.iter().map(PathBuf::as_path)).collect();
        files::find(name, &folders)
    }

    fn fetch(&mut self, path: &Path, element: &Element) -> Result<Document> {
        let key = identity(path);
        if let Some(document) = self.documents.get(&key) {
            return Ok(document.clone());
        }
        if self.open.contains(&key) {
            return Err(element.error(format!("{} includes itself", path.display())));
        }
        if self.open.len() > DEEPEST_INCLUDE {
            return Err(
                element.error(format!("includes are nested more than {DEEPEST_INCLUDE} deep"))
            );
        }
        let source = crate::source(path).map_err(|error| error.at(element.location.clone()))?;
        self.open.push(key.clone());
        let document = self.document(&source)?;
        self.open.pop();
        self.documents.insert(key, document.clone());
        Ok(document)
    }
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}
