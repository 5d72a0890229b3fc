//! The curves of the page, thinned so that no peak is lost.

use serde_json::{Value, json};

use super::encode;
use crate::history::History;

/// A longer history is cut into this many stretches, and each keeps its least and greatest value.
const STRETCHES: usize = 1000;
/// The most columns of sensors that are plotted.
const MOST_CURVES: usize = 96;

pub(super) fn describe(history: &History) -> Value {
    let columns = &history.columns;
    let mut width = 0;
    let sensors: Vec<_> = (columns.sensors.iter())
        .take_while(|group| {
            width += group.labels.len();
            width <= MOST_CURVES
        })
        .collect();
    let shown: usize = sensors.iter().map(|group| group.labels.len()).sum();
    let energies = (1 + columns.sensor_width()..).take(columns.energies.len());
    let wanted: Vec<_> = (0..=shown).chain(energies).collect();

    let mut curves = thin(history.read(), history.rows, &wanted).into_iter();
    let mut next = || curves.next().map(|values| encode::doubles(&values));
    let time = next();
    let mut plots = Vec::new();
    for group in &sensors {
        let curves: Vec<_> = group.labels.iter().map(|label| json!([label, next()])).collect();
        plots.push(json!({"title": group.title, "curves": curves}));
    }
    let curves: Vec<_> = columns.energies.iter().map(|name| json!([name, next()])).collect();
    json!({
        "rows": history.rows,
        "time": time,
        "sensors": plots,
        "hiddenSensors": columns.sensors.len() - sensors.len(),
        "energy": {"title": "Energy (J)", "curves": curves},
    })
}

/// The `wanted` columns of `count` rows, with at most two values for each stretch.
fn thin(rows: impl Iterator<Item = Vec<f64>>, count: usize, wanted: &[usize]) -> Vec<Vec<f64>> {
    let length = if count <= 2 * STRETCHES { 1 } else { count.div_ceil(STRETCHES) };
    let mut curves = vec![Vec::new(); wanted.len()];
    // The least and the greatest value of the stretch, in the order in which they came.
    let mut extremes = vec![[0.0; 2]; wanted.len()];
    for (number, row) in rows.enumerate() {
        for ((curve, pair), &column) in curves.iter_mut().zip(&mut extremes).zip(wanted) {
            let value = row.get(column).copied().unwrap_or(f64::NAN);
            let (low, high) = (f64::min(pair[0], pair[1]), f64::max(pair[0], pair[1]));
            *pair = match value {
                _ if number % length == 0 => [value; 2],
                _ if value < low => [high, value],
                _ if value > high => [low, value],
                _ => *pair,
            };
            if (number + 1) % length == 0 || number + 1 == count {
                curve.extend(&pair[..length.min(2)]);
            }
        }
    }
    curves
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_ends_of_time_and_a_lone_peak() {
        let count = 123_457;
        let rows = (0..count).map(|row| vec![row as f64, if row == 77_777 { -5.0 } else { 0.0 }]);
        let curves = thin(rows, count, &[0, 1]);
        assert!(curves[0].len() <= 2 * STRETCHES && curves[0].is_sorted());
        assert_eq!((curves[0][0], curves[0].last()), (0.0, Some(&123_456.0)));
        assert!(curves[1].contains(&-5.0));
    }
}
