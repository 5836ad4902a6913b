//! What surrounds the data: title, axes, colour bar and legend.

use super::canvas::{Anchor, Canvas, INK, Rect, shortened, text_width};
use crate::figures::axis::{Axis, Direction, Tick};
use crate::figures::colors::{ColorScale, Rgb};

pub const FONT_SIZE: f64 = 26.0;
pub const PADDING: f64 = 30.0;
pub const TITLE_HEIGHT: f64 = 100.0;
/// The room below a plot for its tick labels and axis label.
pub const X_AXIS_HEIGHT: f64 = 92.0;
/// The room below a map for a horizontal colour bar.
pub const COLOR_BAR_HEIGHT: f64 = PADDING / 2.0 + BAR_THICKNESS + X_AXIS_HEIGHT;
const LABEL_SIZE: f64 = 29.0;
const LABEL_ROOM: f64 = 50.0;
const TICK_LENGTH: f64 = 9.0;
const TICK_ROOM: f64 = TICK_LENGTH + 7.0;
const RULE: f64 = 2.0;
const BAR_THICKNESS: f64 = 32.0;
const LEGEND_ROW: f64 = 42.0;
const SWATCH_WIDTH: f64 = 48.0;
const SWATCH_GAP: f64 = 12.0;
const ENTRY_GAP: f64 = 40.0;

/// A canvas with `title` and `notes` in one line across its top.
pub fn titled_canvas(width: f64, height: f64, title: &str, notes: &[String]) -> Canvas {
    let parts = std::iter::once(title).chain(notes.iter().map(String::as_str));
    let line = parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ");
    let mut canvas = Canvas::new(width, height);
    canvas.fitted_text(&line, (width / 2.0, 48.0), 36.0, Anchor::Middle, width - 2.0 * PADDING);
    canvas
}

pub fn ticks(axis: &Axis, direction: Direction, length: f64) -> Vec<Tick> {
    axis.ticks(direction, length / FONT_SIZE)
}

fn widest_label(ticks: &[Tick]) -> f64 {
    ticks.iter().map(|tick| text_width(&tick.label, FONT_SIZE)).fold(0.0, f64::max)
}

/// The room beside a plot for the tick labels and label of a vertical axis of at most `length`.
pub fn y_axis_width(axis: &Axis, length: f64) -> f64 {
    (TICK_ROOM + widest_label(&ticks(axis, Direction::Y, length)) + LABEL_ROOM).ceil()
}

/// How far the last tick label of a horizontal axis can reach beyond its end.
pub fn x_axis_overhang(axis: &Axis, length: f64) -> f64 {
    (widest_label(&ticks(axis, Direction::X, length)) / 2.0).ceil()
}

pub fn draw_border(canvas: &mut Canvas, area: Rect) {
    let across =
        Rect { left: area.left - RULE, width: area.width + 2.0 * RULE, height: RULE, ..area };
    canvas.fill(Rect { top: area.top - RULE, ..across }, INK);
    canvas.fill(Rect { top: area.bottom(), ..across }, INK);
    canvas.fill(Rect { left: area.left - RULE, width: RULE, ..area }, INK);
    canvas.fill(Rect { left: area.right(), width: RULE, ..area }, INK);
}

#[derive(Clone, Copy)]
pub enum Side {
    Left,
    Right,
}

/// Draws ticks below `area`; panels that share an axis leave all but one unlabelled.
pub fn draw_x_axis(canvas: &mut Canvas, area: Rect, axis: &Axis, labelled: bool) {
    for tick in ticks(axis, Direction::X, area.width) {
        let (x, top) = area.at((tick.position, 0.0));
        canvas.fill(Rect { left: x - RULE / 2.0, top, width: RULE, height: TICK_LENGTH }, INK);
        if labelled {
            canvas.text(
                &tick.label,
                (x, top + TICK_ROOM + FONT_SIZE / 2.0),
                FONT_SIZE,
                Anchor::Middle,
            );
        }
    }
    if labelled {
        let at = (area.left + area.width / 2.0, area.bottom() + X_AXIS_HEIGHT - 22.0);
        canvas.fitted_text(&axis.label, at, LABEL_SIZE, Anchor::Middle, area.width + 4.0 * PADDING);
    }
}

pub fn draw_y_axis(canvas: &mut Canvas, area: Rect, axis: &Axis, side: Side, labelled: bool) {
    let (edge, outwards, tick_left, anchor) = match side {
        Side::Left => (area.left, -1.0, area.left - TICK_LENGTH, Anchor::End),
        Side::Right => (area.right(), 1.0, area.right(), Anchor::Start),
    };
    for tick in ticks(axis, Direction::Y, area.height) {
        let y = area.at((0.0, tick.position)).1;
        canvas.fill(
            Rect { left: tick_left, top: y - RULE / 2.0, width: TICK_LENGTH, height: RULE },
            INK,
        );
        if labelled {
            canvas.text(&tick.label, (edge + outwards * TICK_ROOM, y), FONT_SIZE, anchor);
        }
    }
    if labelled {
        let x = edge + outwards * (y_axis_width(axis, area.height) - LABEL_SIZE / 2.0);
        let at = (x, area.top + area.height / 2.0);
        canvas.fitted_text(
            &axis.label,
            at,
            LABEL_SIZE,
            Anchor::Upwards,
            area.height + 2.0 * PADDING,
        );
    }
}

/// The room that `draw_color_bar_beside` takes next to a map of at most `height`.
pub fn color_bar_width(scale: &ColorScale, height: f64) -> f64 {
    PADDING + BAR_THICKNESS + y_axis_width(&scale.axis, height)
}

pub fn draw_color_bar_beside(canvas: &mut Canvas, map: Rect, scale: &ColorScale) {
    let bar = Rect { left: map.right() + PADDING, width: BAR_THICKNESS, ..map };
    canvas.paint(bar, |_, row| scale.color_at(1.0 - (row as f64 + 0.5) / bar.height));
    draw_border(canvas, bar);
    draw_y_axis(canvas, bar, &scale.axis, Side::Right, true);
}

/// Draws a horizontal colour bar below the x axis of `map`.
pub fn draw_color_bar_below(canvas: &mut Canvas, map: Rect, scale: &ColorScale) {
    let inset = (0.1 * map.width).round();
    let top = map.bottom() + X_AXIS_HEIGHT + PADDING / 2.0;
    let bar =
        Rect { left: map.left + inset, top, width: map.width - 2.0 * inset, height: BAR_THICKNESS };
    canvas.paint(bar, |column, _| scale.color_at((column as f64 + 0.5) / bar.width));
    draw_border(canvas, bar);
    draw_x_axis(canvas, bar, &scale.axis, true);
}

pub enum Swatch {
    Patch(Rgb),
    Line(Rgb, &'static [f32]),
}

/// Named swatches in centred rows.
pub struct Legend {
    rows: Vec<Vec<(String, Swatch)>>,
}

impl Legend {
    pub fn new<'a>(entries: impl IntoIterator<Item = (&'a str, Swatch)>, width: f64) -> Legend {
        let mut rows: Vec<Vec<(String, Swatch)>> = Vec::new();
        for (name, swatch) in entries {
            let name = shortened(name, FONT_SIZE, width / 2.0);
            match rows.last_mut() {
                Some(row) if row_width(row) + entry_width(&name) <= width => {
                    row.push((name, swatch))
                }
                _ => rows.push(vec![(name, swatch)]),
            }
        }
        Legend { rows }
    }

    pub fn height(&self) -> f64 {
        LEGEND_ROW * self.rows.len() as f64
    }

    pub fn draw(&self, canvas: &mut Canvas, center: f64, top: f64) {
        for (index, row) in self.rows.iter().enumerate() {
            let y = top + LEGEND_ROW * (index as f64 + 0.5);
            let mut left = (center - row_width(row) / 2.0).round();
            for (name, swatch) in row {
                match *swatch {
                    Swatch::Patch(color) => {
                        let patch = Rect { left, top: y - 11.0, width: SWATCH_WIDTH, height: 22.0 };
                        canvas.fill(patch, color);
                        draw_border(canvas, patch);
                    }
                    Swatch::Line(color, dashes) => {
                        canvas.line([(left, y), (left + SWATCH_WIDTH, y)], color, dashes)
                    }
                }
                canvas.text(name, (left + SWATCH_WIDTH + SWATCH_GAP, y), FONT_SIZE, Anchor::Start);
                left += entry_width(name);
            }
        }
    }
}

fn entry_width(name: &str) -> f64 {
    SWATCH_WIDTH + SWATCH_GAP + text_width(name, FONT_SIZE).ceil() + ENTRY_GAP
}

fn row_width(row: &[(String, Swatch)]) -> f64 {
    row.iter().map(|(name, _)| entry_width(name)).sum::<f64>() - ENTRY_GAP
}
