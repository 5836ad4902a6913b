//! The cells of a frame as a picture.

use std::ops::Range;

use super::canvas::{Canvas, Rect};
use super::decoration::{Side, Swatch, draw_border, draw_x_axis, draw_y_axis};
use crate::figures::axis::Direction;
use crate::figures::colors::{ColorScale, NOT_FINITE, Rgb, regime_color};
use crate::figures::frame::{CellKind, Frame, Layer};

/// A frame with a colour for each cell.
pub struct Map<'a> {
    frame: &'a Frame,
    colors: Vec<Rgb>,
}

impl<'a> Map<'a> {
    pub fn of_field(frame: &'a Frame, layer: &Layer, scale: &ColorScale) -> Map<'a> {
        let color = |value: Option<f64>| {
            value.map_or(regime_color(CellKind::Solid), |value| scale.color(value))
        };
        Map { frame, colors: frame.values(layer).map(color).collect() }
    }

    pub fn of_regimes(frame: &'a Frame) -> Map<'a> {
        Map {
            frame,
            colors: (0..frame.cell_count()).map(|cell| regime_color(frame.kind(cell))).collect(),
        }
    }

    /// `labelled` says whether the x and the y axis get their labels.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect, labelled: (bool, bool)) {
        if !self.colors.is_empty() {
            let columns = cells_per_pixel(&self.frame.edge_positions(Direction::X), area.width);
            let rows = cells_per_pixel(&self.frame.edge_positions(Direction::Y), area.height);
            canvas.paint(area, |column, row| {
                self.mean_color(&columns[column], &rows[rows.len() - 1 - row])
            });
        }
        draw_border(canvas, area);
        draw_x_axis(canvas, area, &self.frame.axis(Direction::X), labelled.0);
        draw_y_axis(canvas, area, &self.frame.axis(Direction::Y), Side::Left, labelled.1);
    }

    fn mean_color(&self, columns: &Range<usize>, rows: &Range<usize>) -> Rgb {
        let mut sum = [0; 3];
        for row in rows.clone() {
            for color in &self.colors[row * self.frame.cells().0..][columns.clone()] {
                sum = [0, 1, 2].map(|channel| sum[channel] + usize::from(color[channel]));
            }
        }
        let count = columns.len() * rows.len();
        sum.map(|channel| (channel / count) as u8)
    }
}

/// The cells that each pixel shows: those centred in it, or else the one it is centred in.
fn cells_per_pixel(edges: &[f64], length: f64) -> Vec<Range<usize>> {
    let pixels = length.round();
    let centers: Vec<f64> = edges.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
    let first_from =
        |pixel: usize| centers.partition_point(|&center| center < pixel as f64 / pixels);
    (0..pixels as usize)
        .map(|pixel| {
            let centred = first_from(pixel)..first_from(pixel + 1);
            let under = edges.partition_point(|&edge| edge <= (pixel as f64 + 0.5) / pixels) - 1;
            if centred.is_empty() { under..under + 1 } else { centred }
        })
        .collect()
}

/// The largest width and height in whole pixels that have the frame's aspect and fit the room.
pub fn map_size(frame: &Frame, most_width: f64, most_height: f64) -> (f64, f64) {
    let ratio = frame.aspect().ratio;
    let width = most_width.min(most_height * ratio);
    (width.round().max(1.0), (width / ratio).round().max(1.0))
}

/// What the title of a map adds.
pub fn map_notes(frame: &Frame) -> Vec<String> {
    let stretched = (!frame.aspect().to_scale).then(|| "not to scale".to_owned());
    [frame.time_label()].into_iter().chain(stretched).collect()
}

pub fn regime_swatches(frame: &Frame) -> Vec<(&'static str, Swatch)> {
    (CellKind::ALL.into_iter())
        .filter(|kind| *kind != CellKind::Solid || frame.kinds.contains(kind))
        .map(|kind| (kind.name(), Swatch::Patch(regime_color(kind))))
        .collect()
}

pub fn not_finite_swatch() -> (&'static str, Swatch) {
    ("not finite", Swatch::Patch(NOT_FINITE))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figures::equal_edges;

    #[test]
    fn every_cell_reaches_a_pixel() {
        assert_eq!(cells_per_pixel(&equal_edges((0.0, 1.0), 2), 4.0), [0..1, 0..1, 1..2, 1..2]);
        assert_eq!(cells_per_pixel(&equal_edges((0.0, 1.0), 7), 3.0), [0..2, 2..5, 5..7]);
        assert_eq!(cells_per_pixel(&[0.0, 0.1, 0.2, 0.45, 1.0], 4.0), [0..2, 2..3, 3..4, 3..4]);
    }
}
