//! Places the edges of cells that are small in some ranges and grow smoothly away from them.
//!
//! The size wanted at `x` is the least of a largest size and, for each range, `size + slope *
//! distance`. Every cell takes the same share, at most 1, of the integral of `dx / size(x)`. So no
//! cell is larger than wanted, and neighbours differ by a factor of at most `exp(slope)`.

/// A range of one axis that needs small cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FineRange {
    pub from: f64,
    pub to: f64,
    pub size: f64,
    /// The most that a cell outside may be larger than its neighbour, as a factor above 1.
    pub growth: f64,
}

impl FineRange {
    /// Where the size is constant. It reaches a cell past each end, for the cells astride them.
    fn plateau(&self) -> [f64; 2] {
        [self.from - self.size, self.to + self.size]
    }

    /// The straight piece of its wanted size that holds round `x`.
    fn ramp_at(&self, x: f64) -> Ramp {
        let [from, to] = self.plateau();
        let start = Knot { x: x.clamp(from, to), size: self.size };
        Ramp {
            start,
            slope: if x == start.x { 0.0 } else { self.growth.ln().copysign(x - start.x) },
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Knot {
    x: f64,
    size: f64,
}

#[derive(Clone, Copy, Debug)]
struct Ramp {
    start: Knot,
    slope: f64,
}

impl Ramp {
    fn size_at(&self, x: f64) -> f64 {
        self.start.size + self.slope * (x - self.start.x)
    }

    /// The integral of `dx / size` from its start to `x`.
    fn cells_to(&self, x: f64) -> f64 {
        let at_first_size = (x - self.start.x) / self.start.size;
        if self.slope == 0.0 {
            at_first_size
        } else {
            (self.slope * at_first_size).ln_1p() / self.slope
        }
    }

    /// The inverse of [`cells_to`](Self::cells_to).
    fn x_after(&self, cells: f64) -> f64 {
        let at_first_size =
            if self.slope == 0.0 { cells } else { (self.slope * cells).exp_m1() / self.slope };
        self.start.x + self.start.size * at_first_size
    }
}

/// The size wanted along one axis, which is straight between knots.
pub(crate) struct Grading(Vec<Knot>);

impl Grading {
    pub fn new(
        (low, high): (f64, f64),
        largest: f64,
        ranges: &[FineRange],
        periodic: bool,
    ) -> Self {
        let shifts = if periodic { &[low - high, 0.0, high - low][..] } else { &[0.0] };
        let images = shifts.iter().flat_map(|shift| {
            ranges.iter().map(move |&range| FineRange {
                from: range.from + shift,
                to: range.to + shift,
                ..range
            })
        });
        let everywhere = FineRange { from: low, to: high, size: largest, growth: 1.0 };
        let ranges: Vec<FineRange> = images.chain([everywhere]).collect();
        let mut bends: Vec<f64> =
            ranges.iter().flat_map(FineRange::plateau).map(|x| x.clamp(low, high)).collect();
        bends.sort_by(f64::total_cmp);
        bends.dedup();

        let ramps_at = |x: f64| ranges.iter().map(|range| range.ramp_at(x)).collect::<Vec<_>>();
        let mut knots = vec![Knot { x: low, size: lowest(&ramps_at(low), low).size_at(low) }];
        for pair in bends.windows(2) {
            follow_lowest(&ramps_at(0.5 * (pair[0] + pair[1])), pair[0], pair[1], &mut knots);
        }
        Self(knots)
    }

    /// Each straight piece, and how many cells of the wanted size fit in it.
    fn pieces(&self) -> impl Iterator<Item = (Ramp, f64)> {
        self.0.windows(2).map(|pair| {
            let (start, end) = (pair[0], pair[1]);
            let ramp = Ramp { start, slope: (end.size - start.size) / (end.x - start.x) };
            (ramp, ramp.cells_to(end.x))
        })
    }

    fn integral(&self) -> f64 {
        self.pieces().map(|(_, cells)| cells).sum()
    }

    /// How many cells it takes. Round-off adds none to a range that they fit exactly.
    pub fn cells(&self) -> usize {
        (self.integral() * (1.0 - 1e-12)).ceil() as usize
    }

    pub fn edges(&self) -> Vec<f64> {
        let cells = self.cells();
        let share = self.integral() / cells as f64;
        let (mut edges, mut before) = (Vec::with_capacity(cells + 1), 0.0);
        for (ramp, in_piece) in self.pieces() {
            while edges.len() < cells && edges.len() as f64 * share < before + in_piece {
                edges.push(ramp.x_after(edges.len() as f64 * share - before));
            }
            before += in_piece;
        }
        edges.extend(self.0.last().map(|end| end.x));
        edges
    }
}

fn lowest(ramps: &[Ramp], x: f64) -> Ramp {
    let lower = |a: &&Ramp, b: &&Ramp| a.size_at(x).total_cmp(&b.size_at(x));
    *ramps.iter().min_by(lower).expect("the largest size holds everywhere")
}

/// Adds the knots of the least of some lines, after `from` and up to `to`.
fn follow_lowest(ramps: &[Ramp], from: f64, to: f64, knots: &mut Vec<Knot>) {
    let (first, last) = (lowest(ramps, from), lowest(ramps, to));
    // From a point that depends on the pair alone, so that round-off cannot find a second crossing.
    let anchor = first.start.x;
    let crossing = anchor + (last.size_at(anchor) - first.start.size) / (first.slope - last.slope);
    if from < crossing && crossing < to {
        follow_lowest(ramps, from, crossing, knots);
        follow_lowest(ramps, crossing, to, knots);
    } else {
        knots.push(Knot { x: to, size: last.size_at(to) });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_small_enough_grow_smoothly_and_mirror_their_ranges() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..500 {
            let (largest, periodic) = (2.0 / random.usize(2..40) as f64, random.bool());
            let mut ranges = Vec::new();
            for _ in 0..random.usize(1..4) {
                let from = (2.4 * random.f64() - 1.2).clamp(-1.0, 1.0);
                let to = if random.bool() { from } else { (from + 0.3 * random.f64()).min(1.0) };
                let (size, growth) =
                    (largest * 0.01f64.powf(random.f64()), 1.2 - 0.1 * random.f64());
                ranges.push(FineRange { from, to, size, growth });
            }
            let edges_of = |ranges| Grading::new((-1.0, 1.0), largest, ranges, periodic).edges();
            let edges = edges_of(&ranges);
            assert_eq!((edges[0], edges[edges.len() - 1]), (-1.0, 1.0));
            let widths: Vec<f64> = edges.windows(2).map(|pair| pair[1] - pair[0]).collect();
            for (cell, &width) in widths.iter().enumerate() {
                let touched = ranges
                    .iter()
                    .filter(|range| range.from <= edges[cell + 1] && edges[cell] <= range.to);
                let most = touched.map(|range| range.size).fold(largest, f64::min);
                assert!(width > 0.0 && width <= most * (1.0 + 1e-9), "{ranges:?}");
                if periodic || cell + 1 < widths.len() {
                    let ratio = width / widths[(cell + 1) % widths.len()];
                    assert!(ratio.max(1.0 / ratio) <= 1.2, "{ranges:?}");
                }
            }
            let mirrored: Vec<FineRange> = ranges
                .iter()
                .map(|&range| FineRange { from: -range.to, to: -range.from, ..range })
                .collect();
            let images = edges_of(&mirrored);
            assert_eq!(images.len(), edges.len());
            assert!(edges.iter().zip(images.iter().rev()).all(|(a, b)| (a + b).abs() < 1e-12));
        }
    }
}
