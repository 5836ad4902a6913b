//! A white image to draw rectangles, lines and text on.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, PxScale, ScaleFont, point};
use tiny_skia::{FillRule, LineJoin, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};

use crate::figures::colors::{Rgb, WALL};

pub const INK: Rgb = [30, 30, 30];
pub const LINE_WIDTH: f32 = 3.5;
const WALL_WIDTH: f32 = 2.5;
const MARKER_RADIUS: f32 = 7.0;
/// The height of the middle of a digit above the baseline, in font sizes.
const MIDLINE: f64 = 0.36;

static FONT: LazyLock<FontRef> = LazyLock::new(|| {
    FontRef::try_from_slice(dejavu::sans::regular()).expect("the bundled font is valid")
});

/// In pixels from the top left.
#[derive(Clone, Copy)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    /// The pixel of a point of the unit square, whose y runs upwards.
    pub fn at(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (self.left + x * self.width, self.bottom() - y * self.height)
    }
}

/// Which point of a text, at the height of its middle, lies at the given position.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// The middle of a text that reads upwards.
    Upwards,
}

pub struct Canvas {
    pixmap: Pixmap,
}

impl Canvas {
    pub fn new(width: f64, height: f64) -> Canvas {
        let side = |length: f64| (length as u32).clamp(1, 1 << 14);
        let mut pixmap = Pixmap::new(side(width), side(height)).expect("the sides are in range");
        pixmap.data_mut().fill(u8::MAX);
        Canvas { pixmap }
    }

    pub fn fill(&mut self, area: Rect, color: Rgb) {
        self.paint(area, |_, _| color);
    }

    /// Colours each pixel of `area` by its column and row within it.
    pub fn paint(&mut self, area: Rect, color: impl Fn(usize, usize) -> Rgb) {
        let (left, top) = (area.left.round() as i64, area.top.round() as i64);
        for row in 0..area.height.round() as usize {
            for column in 0..area.width.round() as usize {
                if let Some(pixel) = self.pixel(left + column as i64, top + row as i64) {
                    pixel.copy_from_slice(&color(column, row));
                }
            }
        }
    }

    /// `dashes` are in line widths.
    pub fn line(
        &mut self,
        points: impl IntoIterator<Item = (f64, f64)>,
        color: Rgb,
        dashes: &[f32],
    ) {
        let dash = StrokeDash::new(dashes.iter().map(|length| length * LINE_WIDTH).collect(), 0.0);
        self.stroke([points], color, Stroke { width: LINE_WIDTH, dash, ..Stroke::default() });
    }

    pub fn walls(&mut self, lines: impl Iterator<Item: IntoIterator<Item = (f64, f64)>>) {
        self.stroke(lines, WALL, Stroke { width: WALL_WIDTH, ..Stroke::default() });
    }

    fn stroke(
        &mut self,
        lines: impl IntoIterator<Item: IntoIterator<Item = (f64, f64)>>,
        color: Rgb,
        stroke: Stroke,
    ) {
        let mut path = PathBuilder::new();
        for (index, (x, y)) in lines.into_iter().flat_map(|line| line.into_iter().enumerate()) {
            if index == 0 {
                path.move_to(x as f32, y as f32)
            } else {
                path.line_to(x as f32, y as f32)
            }
        }
        let Some(path) = path.finish() else { return };
        let stroke = Stroke { line_join: LineJoin::Bevel, ..stroke };
        self.pixmap.stroke_path(&path, &solid(color), &stroke, Transform::identity(), None);
    }

    pub fn marker(&mut self, (x, y): (f64, f64), color: Rgb) {
        if let Some(circle) = PathBuilder::from_circle(x as f32, y as f32, MARKER_RADIUS) {
            self.pixmap.fill_path(
                &circle,
                &solid(color),
                FillRule::Winding,
                Transform::identity(),
                None,
            );
        }
    }

    pub fn text(&mut self, text: &str, (x, y): (f64, f64), size: f64, anchor: Anchor) {
        let (glyphs, width) = typeset(text, size);
        let start = match anchor {
            Anchor::Start => 0.0,
            Anchor::Middle | Anchor::Upwards => -width / 2.0,
            Anchor::End => -width,
        };
        let (x, y) = (x.round() as i64, y.round() as i64);
        for outline in glyphs.into_iter().filter_map(|glyph| FONT.outline_glyph(glyph)) {
            let corner = outline.px_bounds().min;
            outline.draw(|column, row, coverage| {
                let along = start.round() as i64 + corner.x as i64 + i64::from(column);
                let down = (MIDLINE * size).round() as i64 + corner.y as i64 + i64::from(row);
                let (right, down) =
                    if anchor == Anchor::Upwards { (down, -along) } else { (along, down) };
                for (channel, ink) in self.pixel(x + right, y + down).into_iter().flatten().zip(INK)
                {
                    let paper = f32::from(*channel);
                    *channel = (paper + coverage.min(1.0) * (f32::from(ink) - paper)).round() as u8;
                }
            });
        }
    }

    /// Like `text`, but set smaller, and then cut short, to be at most `room` long.
    pub fn fitted_text(
        &mut self,
        text: &str,
        at: (f64, f64),
        size: f64,
        anchor: Anchor,
        room: f64,
    ) {
        let size = (size * room / text_width(text, size)).min(size).max(0.7 * size);
        self.text(&shortened(text, size, room), at, size, anchor);
    }

    pub fn into_png(self) -> Vec<u8> {
        let mut rgb = Vec::with_capacity(self.pixmap.data().len());
        for pixel in self.pixmap.data().chunks_exact(4) {
            rgb.extend_from_slice(&pixel[..3]);
        }
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.pixmap.width(), self.pixmap.height());
        encoder.set_color(png::ColorType::Rgb);
        (encoder.write_header().and_then(|mut writer| writer.write_image_data(&rgb)))
            .expect("a non-empty image encodes into memory");
        bytes
    }

    fn pixel(&mut self, x: i64, y: i64) -> Option<&mut [u8]> {
        let (width, height) = (i64::from(self.pixmap.width()), i64::from(self.pixmap.height()));
        if x < 0 || x >= width || y < 0 || y >= height {
            return None;
        }
        let start = 4 * (y * width + x) as usize;
        Some(&mut self.pixmap.data_mut()[start..start + 3])
    }
}

pub fn text_width(text: &str, size: f64) -> f64 {
    typeset(text, size).1
}

/// `text`, cut to end in an ellipsis if it is longer than `room`.
pub fn shortened(text: &str, size: f64, room: f64) -> String {
    let (glyphs, width) = typeset(text, size);
    if width <= room + 1.0 {
        return text.to_owned();
    }
    let starts =
        glyphs.iter().take_while(|glyph| f64::from(glyph.position.x) <= room - size).count();
    text.chars().take(starts.saturating_sub(1)).chain(['…']).collect()
}

/// One glyph per character along a baseline at zero, and their total width.
fn typeset(text: &str, size: f64) -> (Vec<Glyph>, f64) {
    let line_height =
        FONT.height_unscaled() / FONT.units_per_em().unwrap_or(FONT.height_unscaled());
    let font = FONT.as_scaled(PxScale::from(size as f32 * line_height));
    let (mut glyphs, mut width) = (Vec::<Glyph>::new(), 0.0);
    for symbol in text.chars() {
        let id =
            font.glyph_id(if symbol.is_whitespace() || symbol.is_control() { ' ' } else { symbol });
        width += glyphs.last().map_or(0.0, |previous| font.kern(previous.id, id));
        glyphs.push(id.with_scale_and_position(font.scale, point(width, 0.0)));
        width += font.h_advance(id);
    }
    (glyphs, f64::from(width))
}

fn solid([red, green, blue]: Rgb) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_text_is_cut_to_its_room() {
        assert_eq!(shortened("density", 20.0, 100.0), "density");
        // A digit is 0.636 font sizes wide and the ellipsis one.
        assert_eq!(shortened("0123456789", 20.0, 100.0), "012345…");
    }
}
