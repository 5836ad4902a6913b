//! Upwind transport of a distribution: CWENO face values, node by node.

use std::ops::Range;

use super::cweno;
use crate::physics::VelocityGrid;
use crate::simd::{Isa, Vector, vectorized};

/// The distributions of the four cells round a face, from low to high.
///
/// A face whose values are already known is that one array four times over: reconstruction leaves
/// a constant unchanged.
pub(crate) type Stencil<'a> = [&'a [f64]; 4];

#[inline(always)]
fn reconstruct<V: Vector>(behind: V, centre: V, ahead: V, floor: V) -> V {
    cweno::face_value(behind, centre, ahead, cweno::epsilon(centre, floor))
}

/// A stencil cut to one row of nodes.
struct Row<'a, I: Isa>([&'a [I::Chunk]; 4]);

impl<'a, I: Isa> Row<'a, I> {
    #[inline(always)]
    fn new(isa: I, [a, b, c, d]: Stencil<'a>, row: Range<usize>) -> Self {
        let (start, length) = (row.start, row.len());
        Self([
            &isa.chunks(a)[start..][..length],
            &isa.chunks(b)[start..][..length],
            &isa.chunks(c)[start..][..length],
            &isa.chunks(d)[start..][..length],
        ])
    }

    /// The same cells, ordered so that the first three are upwind for nodes of this `speed`.
    #[inline(always)]
    fn upwind(&self, speed: f64) -> Self {
        let [a, b, c, d] = self.0;
        Self(if speed < 0.0 { [d, c, b, a] } else { [a, b, c, d] })
    }

    #[inline(always)]
    fn forward(&self, isa: I, k: usize, floor: I::Vector) -> I::Vector {
        let [a, b, c, _] = self.0;
        reconstruct(isa.load(&a[k]), isa.load(&b[k]), isa.load(&c[k]), floor)
    }

    /// Chunk `k`, whose nodes move at `speeds`; the chunks in `mixed` hold both signs, those
    /// before it only negative speeds.
    #[inline(always)]
    fn signed(
        &self,
        isa: I,
        k: usize,
        mixed: &Range<usize>,
        speeds: I::Vector,
        floor: I::Vector,
    ) -> I::Vector {
        let [a, b, c, d] = self.0;
        let (b, c) = (isa.load(&b[k]), isa.load(&c[k]));
        let (behind, centre, ahead) = if k >= mixed.end {
            (isa.load(&a[k]), b, c)
        } else if k < mixed.start {
            (isa.load(&d[k]), c, b)
        } else {
            let behind = speeds.if_negative(isa.load(&d[k]), isa.load(&a[k]));
            (behind, speeds.if_negative(c, b), speeds.if_negative(b, c))
        };
        reconstruct(behind, centre, ahead, floor)
    }
}

#[inline(always)]
fn mixed_chunks<I: Isa>(_: I, grid: &VelocityGrid) -> Range<usize> {
    let negative = grid.axes[1].negative;
    negative / I::LANES..negative.div_ceil(I::LANES)
}

/// Writes each node's upwind value at a face across `axis`.
pub(crate) fn face_values(grid: &VelocityGrid, axis: usize, stencil: Stencil, face: &mut [f64]) {
    vectorized!(grid.simd, isa => face_kernel(isa, grid, axis, stencil, face));
}

#[inline(always)]
fn face_kernel<I: Isa>(
    isa: I,
    grid: &VelocityGrid,
    axis: usize,
    stencil: Stencil,
    face: &mut [f64],
) {
    let speeds_y = isa.chunks(grid.row_speeds());
    let (width, mixed) = (speeds_y.len(), mixed_chunks(isa, grid));
    let mut start = 0;
    for floor in grid.floors() {
        let floor = isa.splat(*floor);
        for &speed_x in grid.axes[0].nodes() {
            let row = Row::new(isa, stencil, start..start + width);
            let face = &mut isa.chunks_mut(face)[start..][..width];
            if axis == 0 {
                let row = row.upwind(speed_x);
                for (k, face) in face.iter_mut().enumerate() {
                    isa.store(row.forward(isa, k, floor), face);
                }
            } else {
                for (k, face) in face.iter_mut().enumerate() {
                    isa.store(row.signed(isa, k, &mixed, isa.load(&speeds_y[k]), floor), face);
                }
            }
            start += width;
        }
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

/// Writes `-dt v·∇f` of one cell to `change`. An axis without a crossing costs nothing.
pub(crate) fn cell_change(
    grid: &VelocityGrid,
    crossings: [Option<Crossing>; 2],
    change: &mut [f64],
) {
    let idle = || Crossing { stencil: [&[]; 4], face: &mut [], dt_over_dx: 0.0 };
    match crossings {
        [Some(x), Some(y)] => {
            vectorized!(grid.simd, isa => cell_kernel::<_, true, true>(isa, grid, x, y, change))
        }
        [Some(x), None] => {
            vectorized!(grid.simd, isa => cell_kernel::<_, true, false>(isa, grid, x, idle(), change))
        }
        [None, Some(y)] => {
            vectorized!(grid.simd, isa => cell_kernel::<_, false, true>(isa, grid, idle(), y, change))
        }
        [None, None] => change.fill(0.0),
    }
}

#[inline(always)]
fn cell_kernel<I: Isa, const X: bool, const Y: bool>(
    isa: I,
    grid: &VelocityGrid,
    x: Crossing,
    y: Crossing,
    change: &mut [f64],
) {
    let speeds_y = isa.chunks(grid.row_speeds());
    let (width, mixed) = (speeds_y.len(), mixed_chunks(isa, grid));
    let mut start = 0;
    for floor in grid.floors() {
        let floor = isa.splat(*floor);
        for &speed_x in grid.axes[0].nodes() {
            let change = &mut isa.chunks_mut(change)[start..][..width];
            if X {
                let row = Row::new(isa, x.stencil, start..start + width).upwind(speed_x);
                let face = &mut isa.chunks_mut(x.face)[start..][..width];
                let courant = isa.splat(speed_x * x.dt_over_dx);
                for k in 0..width {
                    let high = row.forward(isa, k, floor);
                    isa.store((isa.load(&face[k]) - high) * courant, &mut change[k]);
                    isa.store(high, &mut face[k]);
                }
            }
            if Y {
                let row = Row::new(isa, y.stencil, start..start + width);
                let face = &mut isa.chunks_mut(y.face)[start..][..width];
                for k in 0..width {
                    let speeds = isa.load(&speeds_y[k]);
                    let high = row.signed(isa, k, &mixed, speeds, floor);
                    let along_x = if X { isa.load(&change[k]) } else { isa.splat(0.0) };
                    isa.store(
                        (isa.load(&face[k]) - high).fma(speeds * y.dt_over_dx, along_x),
                        &mut change[k],
                    );
                    isa.store(high, &mut face[k]);
                }
            }
            start += width;
        }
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
