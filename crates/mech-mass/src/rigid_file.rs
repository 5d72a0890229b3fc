//! SOFA's `.rigid` files: a line of heading, then keywords with their numbers.

use std::sync::Arc;

use mech_core::{Error, Location, Mat3, Result, Source, text};

/// Each keyword with its count of numbers. Only the mass and the inertia bear on the motion.
const KEYWORDS: [(&str, usize); 12] = [
    ("vertexMass", 1),
    ("mass", 1),
    ("inrt", 9),
    ("volm", 1),
    ("cntr", 3),
    ("center", 3),
    ("frme", 4),
    ("grav", 3),
    ("visc", 1),
    ("stck", 1),
    ("step", 1),
    ("prec", 1),
];

#[derive(Debug, Default, PartialEq)]
pub(crate) struct RigidFile {
    pub(crate) mass: Option<f64>,
    /// The inertia tensor over the mass.
    pub(crate) spread: Option<Mat3>,
}

pub(crate) fn parse(source: &Arc<Source>) -> Result<RigidFile> {
    let lines = source
        .text()
        .lines()
        .zip(1..)
        .map(|(line, number)| (line.split('#').next().unwrap_or_default().trim(), number));
    let mut lines = lines.filter(|(line, _)| !line.is_empty()).peekable();
    lines.next_if(|(line, _)| line.split_whitespace().next().and_then(keyword).is_none());
    let mut words =
        lines.flat_map(|(line, number)| line.split_whitespace().map(move |word| (word, number)));
    let mut file = RigidFile::default();
    while let Some((word, line)) = words.next() {
        let error = |why: String| Error::input(why).at(Location::new(source, line));
        let (name, count) = keyword(word).ok_or_else(|| {
            error(format!("{} is no keyword of a .rigid file", text::quoted(word))).help(
                "vertexMass gives the mass, and inrt the 9 entries of the inertia over the mass",
            )
        })?;
        let numbers: Result<Vec<_>, _> =
            words.by_ref().take(count).map(|(word, _)| text::number(word)).collect();
        match (name, &*numbers.map_err(error)?) {
            (_, numbers) if numbers.len() < count => {
                return Err(error(format!("the file ends within {name}")));
            }
            ("vertexMass" | "mass", &[mass]) if mass < 0.0 => {
                return Err(error("the mass is negative".into()));
            }
            ("vertexMass" | "mass", &[mass]) => file.mass = Some(mass),
            ("inrt", rows) => file.spread = Some(Mat3::from_row_slice(rows)),
            _ => {}
        }
    }
    if file == RigidFile::default() {
        return Err(
            Error::input("the file gives neither vertexMass nor inrt").at(Location::new(source, 0))
        );
    }
    Ok(file)
}

fn keyword(word: &str) -> Option<(&'static str, usize)> {
    KEYWORDS.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str =
        "Xsp 3.0\n# a brick\nvertexMass 5\nvolm 2\ninrt 1 0 0\n0 2 0 0 0 3\ncenter 0 0 0\n";

    #[test]
    fn a_file_gives_mass_and_inertia_or_the_line_at_fault() {
        let read = |text: &str| parse(&Source::new("brick.rigid", text));
        let file = read(SAMPLE).unwrap();
        assert_eq!(
            (file.mass, file.spread.unwrap().diagonal()),
            (Some(5.0), [1.0, 2.0, 3.0].into())
        );
        assert_eq!(read(&SAMPLE.replace("Xsp 3.0", "")).unwrap(), file);
        for (from, to, line) in [("5", "0,5", 3), ("volm", "volume", 4), ("center 0", "center", 7)]
        {
            let error = read(&SAMPLE.replace(from, to)).unwrap_err().to_string();
            assert!(error.starts_with(&format!("brick.rigid:{line}:")), "{error}");
        }
    }

    #[test]
    fn fuzz_rigid_files() {
        mech_core::fuzz::run(
            &[SAMPLE],
            &["inrt", "mass ", "#", "\n", "-1", "1e999"],
            5000,
            |bytes| {
                if let Ok(file) = parse(&Source::new("mutant.rigid", text::decode(bytes))) {
                    assert!(file.mass.is_none_or(|mass| mass.is_finite() && mass >= 0.0));
                }
            },
        );
    }
}
