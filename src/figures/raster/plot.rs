//! Line plots as a picture.

use super::canvas::{Canvas, Rect};
use super::decoration::{
    Legend, PADDING, Side, Swatch, TITLE_HEIGHT, X_AXIS_HEIGHT, draw_border, draw_x_axis,
    draw_y_axis, ticks, titled_canvas, x_axis_overhang, y_axis_width,
};
use crate::figures::axis::Direction;
use crate::figures::chart::Plot;
use crate::figures::colors::{Rgb, band_color};
use crate::figures::frame::CellKind;

const WIDTH: f64 = 1500.0;
const GAP: f64 = 44.0;
const GRID: Rgb = [222, 222, 222];

/// Plots of the given heights above one another, sharing the x axis and the legend of the first.
pub fn plots_png(plots: &[(&Plot, f64)], title: &str, notes: &[String]) -> Vec<u8> {
    let entries = plots.first().map(|(plot, _)| legend_entries(plot)).unwrap_or_default();
    let legend = Legend::new(entries, WIDTH - 2.0 * PADDING);
    let left =
        plots.iter().map(|(plot, height)| y_axis_width(&plot.y, *height)).fold(0.0, f64::max)
            + PADDING;
    let right =
        plots.iter().map(|(plot, _)| x_axis_overhang(&plot.x, WIDTH)).fold(0.0, f64::max) + PADDING;
    let width = WIDTH - left - right;
    let stack: f64 = plots.iter().map(|(_, height)| height + GAP).sum();
    let legend_top = TITLE_HEIGHT + stack - GAP + X_AXIS_HEIGHT;

    let mut canvas = titled_canvas(WIDTH, legend_top + legend.height() + PADDING, title, notes);
    let mut top = TITLE_HEIGHT;
    for (index, &(plot, height)) in plots.iter().enumerate() {
        draw_plot(&mut canvas, Rect { left, top, width, height }, plot, index + 1 == plots.len());
        top += height + GAP;
    }
    legend.draw(&mut canvas, WIDTH / 2.0, legend_top + 8.0);
    canvas.into_png()
}

fn legend_entries(plot: &Plot) -> Vec<(&str, Swatch)> {
    let lines = (plot.lines.iter().filter(|line| !line.name.is_empty()))
        .map(|line| (line.name.as_str(), Swatch::Line(line.color, line.dashes)));
    let bands = [(CellKind::Kinetic, "kinetic cells"), (CellKind::Solid, "solid cells")]
        .into_iter()
        .filter(|(kind, _)| plot.bands.iter().any(|band| band.kind == *kind))
        .map(|(kind, name)| (name, Swatch::Patch(band_color(kind))));
    lines.chain(bands).collect()
}

fn draw_plot(canvas: &mut Canvas, area: Rect, plot: &Plot, label_x: bool) {
    for band in &plot.bands {
        let [left, right] = [band.from, band.to].map(|x| area.at((x, 0.0)).0.round());
        canvas.fill(Rect { left, width: (right - left).max(1.0), ..area }, band_color(band.kind));
    }
    for tick in ticks(&plot.x, Direction::X, area.width) {
        canvas.fill(Rect { left: area.at((tick.position, 0.0)).0 - 0.5, width: 1.0, ..area }, GRID);
    }
    for tick in ticks(&plot.y, Direction::Y, area.height) {
        canvas.fill(Rect { top: area.at((0.0, tick.position)).1 - 0.5, height: 1.0, ..area }, GRID);
    }
    let walls = plot.walls.iter().map(|&x| [area.at((x, 0.0)), area.at((x, 1.0))]);
    canvas.walls(walls);
    for line in &plot.lines {
        for stroke in &line.strokes {
            canvas.line(stroke.iter().map(|&point| area.at(point)), line.color, line.dashes);
        }
        for &point in &line.markers {
            canvas.marker(area.at(point), line.color);
        }
    }
    draw_border(canvas, area);
    draw_x_axis(canvas, area, &plot.x, label_x);
    draw_y_axis(canvas, area, &plot.y, Side::Left, true);
}
