//! Upwind transport of a distribution: CWENO face values, node by node.
//!
//! In a reduced pair `h` takes the weights of `g`. That saves most of its arithmetic, and keeps
//! their ratio, a temperature, from being distorted by two different sets of weights.

use super::cweno;
use crate::physics::{Sign, VelocityGrid};
use crate::simd::{Aligned, Isa, LINE, Vector, prefetch, vectorized};

/// The distributions of the four cells round a face, from low to high.
///
/// A face whose values are already known is that one array four times over: reconstruction leaves
/// a constant unchanged.
pub(crate) type Stencil<'a> = [&'a [f64]; 4];

/// The parts of a distribution, each cut to the same length so that one bounds check serves all.
#[inline(always)]
fn parts<I: Isa, const PARTS: usize>(isa: I, f: &[f64], length: usize) -> [&[I::Chunk]; 2] {
    let (g, h) = isa.chunks(f).split_at(length);
    [g, &h[..(PARTS - 1) * length]]
}

#[inline(always)]
fn parts_mut<I: Isa, const PARTS: usize>(
    isa: I,
    f: &mut [f64],
    length: usize,
) -> [&mut [I::Chunk]; 2] {
    let (g, h) = isa.chunks_mut(f).split_at_mut(length);
    [g, &mut h[..(PARTS - 1) * length]]
}

/// A stencil, ordered so that its first three cells are upwind for the nodes of one quadrant.
struct Upwind<'a, I: Isa>([[&'a [I::Chunk]; 2]; 4]);

impl<'a, I: Isa> Upwind<'a, I> {
    #[inline(always)]
    fn new<const PARTS: usize>(isa: I, stencil: &Stencil<'a>, sign: Sign, length: usize) -> Self {
        let flip = if sign == Sign::Negative { 3 } else { 0 };
        Self([
            parts::<I, PARTS>(isa, stencil[flip], length),
            parts::<I, PARTS>(isa, stencil[flip ^ 1], length),
            parts::<I, PARTS>(isa, stencil[flip ^ 2], length),
            parts::<I, PARTS>(isa, stencil[flip ^ 3], length),
        ])
    }

    /// The three upwind values of chunk `k`. Where its nodes move both ways, they do so at `mixed`.
    #[inline(always)]
    fn pick(&self, isa: I, part: usize, k: usize, mixed: Option<I::Vector>) -> [I::Vector; 3] {
        let [a, b, c, d] = &self.0;
        let (a, b, c) = (isa.load(&a[part][k]), isa.load(&b[part][k]), isa.load(&c[part][k]));
        match mixed {
            None => [a, b, c],
            Some(speeds) => [
                speeds.if_negative(isa.load(&d[part][k]), a),
                speeds.if_negative(c, b),
                speeds.if_negative(b, c),
            ],
        }
    }
}

/// Twice the face value, from three upwind values. `share` is found from those of `g`, and kept
/// for `h`.
#[inline(always)]
fn reconstruct<V: Vector>(cells: [V; 3], share: &mut Option<V>, floor: V) -> V {
    let found = match *share {
        Some(found) => found,
        None => cweno::front_share(cells, cweno::epsilon(cells[1], floor)),
    };
    *share = Some(found);
    cweno::doubled_blend(cells, found)
}

/// Runs `$body` for each chunk `$k` of a quadrant, compiled apart for whether it is `$mixed`.
macro_rules! for_each_chunk {
    ($quadrant:expr, $is_mixed:expr, |$k:ident, $mixed:ident| $body:block) => {
        if $is_mixed {
            for &$k in &$quadrant.chunks {
                let ($k, $mixed) = ($k as usize, true);
                $body
            }
        } else {
            for &$k in &$quadrant.chunks {
                let ($k, $mixed) = ($k as usize, false);
                $body
            }
        }
    };
}

/// Writes `factor` times each node's upwind value at a face across `axis`.
pub(crate) fn face_values(
    grid: &VelocityGrid,
    (axis, stencil): (usize, &Stencil),
    factor: f64,
    face: &mut [f64],
) {
    let across = (axis, stencil, 0.5 * factor);
    match grid.parts {
        1 => vectorized!(grid.simd, |isa| face_kernel::<_, 1>(isa, grid, across, face)),
        _ => vectorized!(grid.simd, |isa| face_kernel::<_, 2>(isa, grid, across, face)),
    }
}

#[inline(always)]
fn face_kernel<I: Isa, const PARTS: usize>(
    isa: I,
    grid: &VelocityGrid,
    (axis, stencil, factor): (usize, &Stencil, f64),
    face: &mut [f64],
) {
    let (speeds, floor) = (isa.chunks(&grid.quadrants.speeds[axis]), isa.splat(grid.least_epsilon));
    let mut face = parts_mut::<I, PARTS>(isa, face, speeds.len());
    for quadrant in &grid.quadrants.groups {
        let cells = Upwind::new::<PARTS>(isa, stencil, quadrant.signs[axis], speeds.len());
        for_each_chunk!(quadrant, quadrant.signs[axis] == Sign::Mixed, |k, mixed| {
            let (mixed, mut share) = (mixed.then_some(isa.load(&speeds[k])), None);
            for (part, face) in face[..PARTS].iter_mut().enumerate() {
                let upwind = cells.pick(isa, part, k, mixed);
                isa.store(reconstruct(upwind, &mut share, floor) * factor, &mut face[k]);
            }
        });
    }
}

/// The faces that pass from cell to cell hold this many times their values, as CWENO gives them.
pub(crate) const KEPT_FACTOR: f64 = 2.0;

/// How many cells each node crosses per time along each axis, over [`KEPT_FACTOR`].
pub(crate) struct CrossingRates([Aligned; 2]);

impl CrossingRates {
    pub fn new(grid: &VelocityGrid, spacing: [f64; 2]) -> Self {
        let mut rates = grid.quadrants.speeds.clone();
        for (rates, spacing) in rates.iter_mut().zip(spacing) {
            rates.iter_mut().for_each(|rate| *rate /= KEPT_FACTOR * spacing);
        }
        Self(rates)
    }
}

/// One cell's share of a pass along one axis.
pub(crate) struct Crossing<'a> {
    /// The stencil of the cell's high face.
    pub stencil: &'a Stencil<'a>,
    /// The low face going in, and the high face coming out for the next cell to use.
    pub face: &'a mut [f64],
}

/// Writes one cell's `rate` of change by transport, `-v·∇f`. An axis without a crossing costs
/// nothing. Reconstruction is all arithmetic, so the `upcoming` arrays load meanwhile for free.
pub(crate) fn transport_cell(
    grids: (&VelocityGrid, &CrossingRates),
    crossings: [Option<Crossing>; 2],
    upcoming: &[&[f64]; 4],
    rate: &mut [f64],
) {
    let to = (upcoming, &mut *rate);
    macro_rules! run {
        ($X:literal, $Y:literal, $x:expr, $y:expr) => {
            match (grids.0.parts, grids.0.simd) {
                (1, simd) => {
                    vectorized!(simd, |isa| cell_kernel::<_, 1, $X, $Y>(isa, grids, $x, $y, to))
                }
                (_, simd) => {
                    vectorized!(simd, |isa| cell_kernel::<_, 2, $X, $Y>(isa, grids, $x, $y, to))
                }
            }
        };
    }
    let idle = || Crossing { stencil: &[&[]; 4], face: &mut [] };
    match crossings {
        [Some(x), Some(y)] => run!(true, true, x, y),
        [Some(x), None] => run!(true, false, x, idle()),
        [None, Some(y)] => run!(false, true, idle(), y),
        [None, None] => rate.fill(0.0),
    }
}

#[inline(always)]
fn cell_kernel<I: Isa, const PARTS: usize, const X: bool, const Y: bool>(
    isa: I,
    (grid, CrossingRates([rates_x, rates_y])): (&VelocityGrid, &CrossingRates),
    x: Crossing,
    y: Crossing,
    (upcoming, rate): (&[&[f64]; 4], &mut [f64]),
) {
    let rates_x = isa.chunks(rates_x);
    let (length, rates_y) = (rates_x.len(), &isa.chunks(rates_y)[..rates_x.len()]);
    let [length_x, length_y] = [if X { length } else { 0 }, if Y { length } else { 0 }];
    let face_x = parts_mut::<I, PARTS>(isa, x.face, length_x);
    let face_y = parts_mut::<I, PARTS>(isa, y.face, length_y);
    let (rate, floor) = (parts_mut::<I, PARTS>(isa, rate, length), isa.splat(grid.least_epsilon));
    let (bytes_per_turn, mut turn) = (PARTS * size_of::<I::Chunk>(), 0);
    for quadrant in &grid.quadrants.groups {
        let cells_x = Upwind::new::<PARTS>(isa, x.stencil, quadrant.signs[0], length_x);
        let cells_y = Upwind::new::<PARTS>(isa, y.stencil, quadrant.signs[1], length_y);
        for_each_chunk!(quadrant, Y && quadrant.signs[1] == Sign::Mixed, |k, mixed| {
            // A few lines at a time, each array in turn: a burst would fill the queue and stall.
            for line in 0..4 * bytes_per_turn / LINE {
                prefetch(upcoming[turn % 4], turn / 4 * 4 * bytes_per_turn + line * LINE);
            }
            turn += 1;
            let (rate_x, rate_y) = (isa.load(&rates_x[k]), isa.load(&rates_y[k]));
            // Loads cannot be moved past stores, so all come first and their work overlaps.
            let (mut share_x, mut share_y, mut found) = (None, None, [[isa.splat(0.0); 3]; PARTS]);
            for (part, [high_x, high_y, gain]) in found.iter_mut().enumerate() {
                if X {
                    *high_x = reconstruct(cells_x.pick(isa, part, k, None), &mut share_x, floor);
                    *gain = (isa.load(&face_x[part][k]) - *high_x) * rate_x;
                }
                if Y {
                    let upwind = cells_y.pick(isa, part, k, mixed.then_some(rate_y));
                    *high_y = reconstruct(upwind, &mut share_y, floor);
                    *gain = (isa.load(&face_y[part][k]) - *high_y).fma(rate_y, *gain);
                }
            }
            for (part, &[high_x, high_y, gain]) in found.iter().enumerate() {
                if X {
                    isa.store(high_x, &mut face_x[part][k]);
                }
                if Y {
                    isa.store(high_y, &mut face_y[part][k]);
                }
                isa.store(gain, &mut rate[part][k]);
            }
        });
    }
}

/// Extends the line through two cells to the far face of the second, but never by more than that
/// cell's own value, which keeps the sign.
pub(crate) fn extrapolate(grid: &VelocityGrid, behind: &[f64], centre: &[f64], face: &mut [f64]) {
    vectorized!(grid.simd, |isa| {
        for ((behind, centre), face) in
            isa.chunks(behind).iter().zip(isa.chunks(centre)).zip(isa.chunks_mut(face))
        {
            let centre = isa.load(centre);
            let (change, most) = ((centre - isa.load(behind)) * 0.5, centre.magnitude());
            isa.store(centre - (-change.larger(-most)).larger(-most), face);
        }
    });
}

/// Extends the line from a cell through its face, to the middle of the ghost cell beyond.
pub(crate) fn continue_through(
    grid: &VelocityGrid,
    centre: &[f64],
    face: &[f64],
    ghost: &mut [f64],
) {
    vectorized!(grid.simd, |isa| {
        for ((centre, face), ghost) in
            isa.chunks(centre).iter().zip(isa.chunks(face)).zip(isa.chunks_mut(ghost))
        {
            isa.store(isa.load(face) * 2.0 - isa.load(centre), ghost);
        }
    });
}
