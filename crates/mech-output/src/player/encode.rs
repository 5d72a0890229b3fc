//! Arrays as the page's script reads them; see `web/data.js`.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use mech_core::Vec3;
use serde_json::Value;

/// Numbers in single precision, as text.
pub(super) fn floats(numbers: impl IntoIterator<Item = f64>) -> String {
    text(numbers.into_iter().flat_map(|number| (number as f32).to_le_bytes()))
}

/// Numbers in double precision, as text.
pub(super) fn doubles(numbers: &[f64]) -> String {
    text(numbers.iter().flat_map(|number| number.to_le_bytes()))
}

pub(super) fn indices(indices: &[u32]) -> String {
    text(indices.iter().flat_map(|index| index.to_le_bytes()))
}

fn text(bytes: impl Iterator<Item = u8>) -> String {
    STANDARD.encode(bytes.collect::<Vec<_>>())
}

/// A line of the page that holds `value`. No name inside it can end the element.
pub(super) fn json_line(id: &str, value: &Value) -> String {
    let json = value.to_string().replace('<', "\\u003c");
    format!("<script type=\"application/json\" id=\"{id}\">{json}</script>\n")
}

/// Lists of numbers, each as its length, its least value, a step, and 16-bit counts of that step.
#[derive(Default)]
pub(super) struct Channels(Vec<u8>);

impl Channels {
    pub(super) fn add(&mut self, numbers: impl ExactSizeIterator<Item = f64> + Clone) {
        let widen = |(low, high): (f64, f64), number: f64| (low.min(number), high.max(number));
        let (low, high) = numbers.clone().fold((f64::MAX, f64::MIN), widen);
        let step = (high - low) / f64::from(u16::MAX);
        self.0.extend((numbers.len() as u32).to_le_bytes());
        self.0.extend([low, step].map(f64::to_le_bytes).as_flattened());
        let scale = step.recip();
        self.0.extend(numbers.flat_map(|it| (((it - low) * scale + 0.5) as u16).to_le_bytes()));
    }

    /// Adds a channel for each axis.
    pub(super) fn add_vectors(&mut self, vectors: &[Vec3]) {
        (0..3).for_each(|axis| self.add(vectors.iter().map(|vector| vector[axis])));
    }

    pub(super) fn text(&self) -> String {
        STANDARD.encode(&self.0)
    }
}
