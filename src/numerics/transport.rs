//! Upwind transport of a distribution: CWENO face values, node by node.
//!
//! In a reduced pair `h` takes the weights of `g`. That saves most of its arithmetic, and keeps
//! their ratio, a temperature, from being distorted by two different sets of weights.

use super::cweno;
use crate::physics::VelocityGrid;
use crate::simd::{Isa, MOST_LANES, Vector, vectorized};

/// The distributions of the four cells round a face, from low to high.
///
/// A face whose values are already known is that one array four times over: reconstruction leaves
/// a constant unchanged.
pub(crate) type Stencil<'a> = [&'a [f64]; 4];

/// A stencil cut to a common length, so that one bounds check serves all four arrays.
#[derive(Clone, Copy)]
struct Cells<'a, I: Isa>([&'a [I::Chunk]; 4]);

impl<'a, I: Isa> Cells<'a, I> {
    #[inline(always)]
    fn new(isa: I, [a, b, c, d]: Stencil<'a>, count: usize) -> Self {
        Self([
            &isa.chunks(a)[..count],
            &isa.chunks(b)[..count],
            &isa.chunks(c)[..count],
            &isa.chunks(d)[..count],
        ])
    }

    /// The same cells, ordered so that the first three are upwind.
    #[inline(always)]
    fn upwind(self, negative: bool) -> Self {
        let [a, b, c, d] = self.0;
        Self(if negative { [d, c, b, a] } else { [a, b, c, d] })
    }

    /// The three upwind values of chunk `k`, whose nodes move at `speeds`, which have these `signs`.
    #[inline(always)]
    fn pick(self, isa: I, k: usize, signs: Signs, speeds: I::Vector) -> [I::Vector; 3] {
        let [a, b, c, d] = self.0;
        let (b, c) = (isa.load(&b[k]), isa.load(&c[k]));
        match signs {
            Signs::Positive => [isa.load(&a[k]), b, c],
            Signs::Negative => [isa.load(&d[k]), c, b],
            Signs::Mixed => [
                speeds.if_negative(isa.load(&d[k]), isa.load(&a[k])),
                speeds.if_negative(c, b),
                speeds.if_negative(b, c),
            ],
        }
    }
}

/// The face value from three upwind values. `share` is found from those of `g`, and kept for `h`.
#[inline(always)]
fn reconstruct<V: Vector>(cells: [V; 3], share: &mut Option<V>, floor: V) -> V {
    let found = match *share {
        Some(found) => found,
        None => cweno::front_share(cells, cweno::epsilon(cells[1], floor)),
    };
    *share = Some(found);
    cweno::blend(cells, found)
}

#[derive(Clone, Copy)]
enum Signs {
    Negative,
    Mixed,
    Positive,
}

/// Runs `$body` for each chunk `$column` of a row, compiled apart for each of the `$signs` that
/// its speeds can have. The first `$negative` nodes of the row move backwards.
macro_rules! along_row {
    ($isa:ty, $negative:expr, $width:expr, |$column:ident, $signs:ident| $body:block) => {{
        let (negative, width): (usize, usize) = ($negative, $width);
        let (first_mixed, first_positive) = (negative / <$isa>::LANES, negative.div_ceil(<$isa>::LANES));
        along_row!(@run 0..first_mixed, Signs::Negative, |$column, $signs| $body);
        along_row!(@run first_mixed..first_positive, Signs::Mixed, |$column, $signs| $body);
        along_row!(@run first_positive..width, Signs::Positive, |$column, $signs| $body);
    }};
    (@run $columns:expr, $kind:expr, |$column:ident, $signs:ident| $body:block) => {
        for $column in $columns {
            let $signs = $kind;
            $body
        }
    };
}

/// Writes each node's upwind value at a face across `axis`.
pub(crate) fn face_values(grid: &VelocityGrid, axis: usize, stencil: Stencil, face: &mut [f64]) {
    match grid.parts {
        1 => vectorized!(grid.simd, isa => face_kernel::<_, 1>(isa, grid, axis, stencil, face)),
        _ => vectorized!(grid.simd, isa => face_kernel::<_, 2>(isa, grid, axis, stencil, face)),
    }
}

#[inline(always)]
fn face_kernel<I: Isa, const PARTS: usize>(
    isa: I,
    grid: &VelocityGrid,
    axis: usize,
    stencil: Stencil,
    face: &mut [f64],
) {
    let (speeds_y, face, floor) =
        (isa.chunks(grid.row_speeds()), isa.chunks_mut(face), isa.splat(grid.least_epsilon));
    let (cells, width, part_length) =
        (Cells::new(isa, stencil, face.len()), speeds_y.len(), face.len() / PARTS);
    for (row, &speed_x) in grid.axes[0].nodes().iter().enumerate() {
        let cells = cells.upwind(axis == 0 && speed_x < 0.0);
        along_row!(I, if axis == 0 { 0 } else { grid.axes[1].negative }, width, |column, signs| {
            let mut share = None;
            for part in 0..PARTS {
                let k = part * part_length + row * width + column;
                let upwind = cells.pick(isa, k, signs, isa.load(&speeds_y[column]));
                isa.store(reconstruct(upwind, &mut share, floor), &mut face[k]);
            }
        });
    }
}

/// One cell's share of a pass along one axis.
pub(crate) struct Crossing<'a> {
    /// The stencil of the cell's high face.
    pub stencil: Stencil<'a>,
    /// The low face's values going in and the high face's coming out, for the next cell to use.
    pub face: &'a mut [f64],
    /// The step over the cell size.
    pub dt_over_dx: f64,
}

/// Where a cell's change by transport, `-dt v·∇f`, goes.
pub(crate) struct Destination<'a> {
    pub change: &'a mut [f64],
    /// This running sum also gains `weight` times the change. In a step's first pass it is still
    /// empty, and begins at `start`.
    pub sum: &'a mut [f64],
    pub start: Option<&'a [f64]>,
    pub weight: f64,
    /// Arrays that are needed next. Reconstruction is all arithmetic, so they load for free.
    pub upcoming: [&'a [f64]; 4],
}

/// Transports one cell. An axis without a crossing costs nothing.
pub(crate) fn transport_cell(
    grid: &VelocityGrid,
    crossings: [Option<Crossing>; 2],
    to: Destination,
) {
    macro_rules! run {
        ($along_x:literal, $along_y:literal, $x:expr, $y:expr) => {
            match grid.parts {
                1 => vectorized!(grid.simd, isa => cell_kernel::<_, 1, $along_x, $along_y>(isa, grid, $x, $y, to)),
                _ => vectorized!(grid.simd, isa => cell_kernel::<_, 2, $along_x, $along_y>(isa, grid, $x, $y, to)),
            }
        };
    }
    let idle = || Crossing { stencil: [&[]; 4], face: &mut [], dt_over_dx: 0.0 };
    match crossings {
        [Some(x), Some(y)] => run!(true, true, x, y),
        [Some(x), None] => run!(true, false, x, idle()),
        [None, Some(y)] => run!(false, true, idle(), y),
        [None, None] => {
            to.change.fill(0.0);
            to.start.iter().for_each(|start| to.sum.copy_from_slice(start));
        }
    }
}

#[inline(always)]
fn cell_kernel<I: Isa, const PARTS: usize, const X: bool, const Y: bool>(
    isa: I,
    grid: &VelocityGrid,
    x: Crossing,
    y: Crossing,
    to: Destination,
) {
    let (speeds_y, change) = (isa.chunks(grid.row_speeds()), isa.chunks_mut(to.change));
    let (count, width) = (change.len(), speeds_y.len());
    let [count_x, count_y] = [if X { count } else { 0 }, if Y { count } else { 0 }];
    let (cells_x, face_x) =
        (Cells::new(isa, x.stencil, count_x), &mut isa.chunks_mut(x.face)[..count_x]);
    let (cells_y, face_y) =
        (Cells::new(isa, y.stencil, count_y), &mut isa.chunks_mut(y.face)[..count_y]);
    let (sum, start) =
        (&mut isa.chunks_mut(to.sum)[..count], to.start.map(|start| &isa.chunks(start)[..count]));
    let (weight, dt_over_dy) = (isa.splat(to.weight), isa.splat(y.dt_over_dx));
    let (floor, part_length) = (isa.splat(grid.least_epsilon), count / PARTS);
    let lines_per_chunk = to.upcoming.len() * I::LANES / MOST_LANES;
    for (row, &speed_x) in grid.axes[0].nodes().iter().enumerate() {
        let (cells_x, courant_x) =
            (cells_x.upwind(speed_x < 0.0), isa.splat(speed_x * x.dt_over_dx));
        along_row!(I, if Y { grid.axes[1].negative } else { 0 }, width, |column, signs| {
            let (speeds, mut share_x, mut share_y) = (isa.load(&speeds_y[column]), None, None);
            for part in 0..PARTS {
                let (k, mut moved) = (part * part_length + row * width + column, isa.splat(0.0));
                // A few lines at a time: a burst would fill the queue and stall.
                for line in 0..lines_per_chunk {
                    isa.prefetch(
                        to.upcoming[(k * lines_per_chunk + line) % to.upcoming.len()],
                        k * I::LANES,
                    );
                }
                if X {
                    let high = reconstruct(
                        cells_x.pick(isa, k, Signs::Positive, speeds),
                        &mut share_x,
                        floor,
                    );
                    moved = (isa.load(&face_x[k]) - high) * courant_x;
                    isa.store(high, &mut face_x[k]);
                }
                if Y {
                    let high =
                        reconstruct(cells_y.pick(isa, k, signs, speeds), &mut share_y, floor);
                    moved = (isa.load(&face_y[k]) - high).fma(speeds * dt_over_dy, moved);
                    isa.store(high, &mut face_y[k]);
                }
                isa.store(moved, &mut change[k]);
                let so_far = isa.load(start.map_or(&sum[k], |start| &start[k]));
                isa.store(moved.fma(weight, so_far), &mut sum[k]);
            }
        });
    }
}

/// Extends the line through two cells to the far face of the second, but never by more than that
/// cell's own value, which keeps the sign.
pub(crate) fn extrapolate(grid: &VelocityGrid, behind: &[f64], centre: &[f64], face: &mut [f64]) {
    vectorized!(grid.simd, isa => {
        for ((behind, centre), face) in isa.chunks(behind).iter().zip(isa.chunks(centre)).zip(isa.chunks_mut(face)) {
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
    vectorized!(grid.simd, isa => {
        for ((centre, face), ghost) in isa.chunks(centre).iter().zip(isa.chunks(face)).zip(isa.chunks_mut(ghost)) {
            isa.store(isa.load(face) * 2.0 - isa.load(centre), ghost);
        }
    });
}
