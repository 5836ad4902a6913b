//! The bodies' outline in the form the report's script draws from.

use rarefy::glam::DVec2;
use serde::Serialize;

use crate::figures::frame::Frame;
use crate::figures::outline::polygons::simplified;

/// A map's width and height in the units of the paths, which are far finer than its pixels.
const STEPS: f64 = 10_000.0;
/// Points that move a line by less than this many steps are dropped.
const TOLERANCE: f64 = 1.0;

/// Lines are SVG paths, with y upwards.
#[derive(Serialize)]
pub struct OutlineData {
    steps: f64,
    walls: String,
    patches: Vec<PatchData>,
}

#[derive(Serialize)]
struct PatchData {
    cell: usize,
    /// From 0 to 1.
    centroid: [f32; 2],
    border: String,
}

impl OutlineData {
    pub fn new(frame: &Frame) -> Option<OutlineData> {
        let outline = &frame.outline;
        let patches = outline.patches().map(|(cell, patch)| PatchData {
            cell,
            centroid: frame.position(patch.centroid).to_array().map(|position| position as f32),
            border: path(frame, &outline.borders(patch)),
        });
        (!outline.is_empty()).then(|| OutlineData {
            steps: STEPS,
            walls: path(frame, &outline.wall_lines()),
            patches: patches.collect(),
        })
    }
}

fn path(frame: &Frame, lines: &[Vec<DVec2>]) -> String {
    let text = |line: &Vec<DVec2>| {
        let placed: Vec<DVec2> = line.iter().map(|&point| STEPS * frame.position(point)).collect();
        let points = simplified(&placed, TOLERANCE).into_iter();
        let numbers: Vec<String> = points.map(|at| format!("{:.0} {:.0}", at.x, at.y)).collect();
        format!("M{}", numbers.join(" "))
    };
    lines.iter().map(text).collect()
}
