//! Runs of one scene in different modes.

use super::frame::{Frame, Layer};
use super::numbers::significant;

pub struct ModeRun {
    /// "hybrid", "kinetic" or "fluid".
    pub mode: String,
    pub seconds: f64,
    pub kinetic_fraction_mean: f64,
    /// The relative L1 distance of the density from that of the kinetic run.
    pub distance: f64,
    pub frame: Frame,
}

impl ModeRun {
    pub(super) fn caption(&self) -> String {
        format!("{}, ran in {} s", self.mode, significant(self.seconds, 3))
    }
}

/// `frame` with only the named layer, which has no values if the frame lacks it.
pub(super) fn single_layer(frame: &Frame, name: &str) -> Frame {
    let missing = || Layer { name: name.to_owned(), unit: String::new(), values: Vec::new() };
    frame.with_layer(frame.layer(name).cloned().unwrap_or_else(missing))
}

/// The difference of two single-layer frames; it has no values if their grids differ.
pub(super) fn difference(frame: &Frame, reference: &Frame) -> Frame {
    let (layer, subtracted) = (&frame.layers[0], &reference.layers[0]);
    let cells = if frame.edges == reference.edges { frame.cell_count() } else { 0 };
    let values = (0..cells).map(|cell| layer.value(cell) - subtracted.value(cell)).collect();
    frame.with_layer(Layer { name: "difference".to_owned(), unit: layer.unit.clone(), values })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figures::samples::frame;

    #[test]
    fn the_reference_is_subtracted() {
        let difference = difference(&frame((2, 1), |i, _| i as f64), &frame((2, 1), |_, _| 3.0));
        assert_eq!(difference.layers[0].values, [-3.0, -2.0]);
    }
}
