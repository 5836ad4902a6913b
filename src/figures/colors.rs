//! The colours of fields, regimes and lines.

use super::axis::{Axis, bounds};
use super::frame::CellKind;

pub(super) type Rgb = [u8; 3];

/// In neither colour map, so that a broken value stands out.
pub(super) const NOT_FINITE: Rgb = [255, 0, 200];
pub(super) const WALL: Rgb = [0, 0, 0];
/// Values of the other sign below this share of the largest do not make a quantity signed.
const UNDERSHOOT_SHARE: f64 = 1e-6;

pub(super) fn regime_color(kind: CellKind) -> Rgb {
    match kind {
        CellKind::Fluid => [208, 226, 242],
        CellKind::Kinetic => [232, 126, 36],
        CellKind::Solid => [140, 140, 140],
    }
}

/// The pale shade of a regime behind a line plot.
pub(super) fn band_color(kind: CellKind) -> Rgb {
    regime_color(kind).map(|channel| 255 - (255 - channel) / 4)
}

/// Colours that readers with colour-vision deficiency can tell apart.
pub(super) fn line_color(index: usize) -> Rgb {
    const COLORS: [Rgb; 7] = [
        [0, 114, 178],
        [213, 94, 0],
        [0, 158, 115],
        [204, 121, 167],
        [40, 40, 40],
        [230, 159, 0],
        [86, 180, 233],
    ];
    COLORS[index % COLORS.len()]
}

pub(super) struct ColorScale {
    pub axis: Axis,
    /// Evenly spaced from the low to the high end of `axis`.
    pub colors: Vec<Rgb>,
}

impl ColorScale {
    /// Diverging if `values` take both signs, sequential otherwise.
    pub fn fitting(label: String, values: impl IntoIterator<Item = f64>) -> ColorScale {
        let (low, high) = bounds(values).unwrap_or_default();
        if high.min(-low) >= UNDERSHOOT_SHARE * high.max(-low) {
            return ColorScale::diverging(label, [low, high]);
        }
        ColorScale {
            axis: Axis::spanning(label, [low, high]),
            colors: sampled(colorous::VIRIDIS).collect(),
        }
    }

    /// Blue below zero, white at zero and red above.
    pub fn diverging(label: String, values: impl IntoIterator<Item = f64>) -> ColorScale {
        let (low, high) = bounds(values).unwrap_or_default();
        let axis = Axis::spanning(label, [low, high, -low, -high]);
        ColorScale { axis, colors: sampled(colorous::RED_BLUE).rev().collect() }
    }

    pub fn color(&self, value: f64) -> Rgb {
        let position = self.axis.position(value);
        if position.is_nan() { NOT_FINITE } else { self.color_at(position) }
    }

    pub fn color_at(&self, position: f64) -> Rgb {
        self.colors[(position.clamp(0.0, 1.0) * (self.colors.len() - 1) as f64).round() as usize]
    }
}

fn sampled(gradient: colorous::Gradient) -> impl DoubleEndedIterator<Item = Rgb> {
    // An odd count puts zero in the middle of a colour, so that round-off cannot flip it.
    const COUNT: usize = 255;
    (0..COUNT).map(move |index| gradient.eval_rational(index, COUNT).as_array())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signed_values_get_a_scale_centred_on_zero() {
        let scale = ColorScale::fitting(String::new(), [-1.0, 4.0]);
        assert_eq!((scale.axis.low, scale.axis.high), (-4.0, 4.0));
        assert!(scale.color(0.0).iter().all(|&channel| channel > 230));
        assert!(scale.color(4.0)[0] > scale.color(4.0)[2], "positive is red");
    }

    #[test]
    fn a_round_off_undershoot_keeps_the_sequential_scale() {
        let scale = ColorScale::fitting(String::new(), [-1e-15, 2.0, f64::NAN]);
        assert_eq!(scale.color(0.0), [68, 1, 84]);
        assert_eq!(scale.color(2.0), [253, 231, 37]);
        assert_eq!(scale.color(f64::INFINITY), NOT_FINITE);
    }
}
