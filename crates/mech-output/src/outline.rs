//! Saying how a scene differs from the one that a checkpoint was saved from.

use std::collections::HashMap;

/// Each component or file of a scene, with the names and values of its attributes.
pub(crate) type Outline = Vec<(String, Attributes)>;
type Attributes = Vec<(String, String)>;

/// A clause for each difference between the scene as it was saved and as it is now.
pub(crate) fn differences(saved: &Outline, now: &Outline) -> Vec<String> {
    let [was, is] = [saved, now]
        .map(|outline| outline.iter().map(|(label, it)| (label, it)).collect::<HashMap<_, _>>());
    let gone = saved.iter().filter(|(label, _)| !is.contains_key(label));
    let mut found: Vec<_> = gone.map(|(label, _)| format!("{label} is gone")).collect();
    for (label, attributes) in now {
        let Some(old) = was.get(label) else {
            found.push(format!("{label} is new"));
            continue;
        };
        let dropped = old.iter().filter(|(name, _)| value(attributes, name).is_none());
        for (name, _) in attributes.iter().chain(dropped) {
            let [before, after] =
                [old, attributes].map(|it| value(it, name).unwrap_or("not given"));
            if before != after {
                found.push(format!("in {label}, {name} was {before} and is now {after}"));
            }
        }
    }
    if found.is_empty() {
        let moved = saved.iter().zip(now).find(|(before, after)| before.0 != after.0);
        found.extend(moved.map(|(was, is)| format!("{} now comes before {}", is.0, was.0)));
    }
    found
}

fn value<'a>(attributes: &'a Attributes, name: &str) -> Option<&'a str> {
    let found = attributes.iter().rfind(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|(_, value)| value.as_str())
}
