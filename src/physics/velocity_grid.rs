//! The discrete velocities, and how a distribution over them lies in memory.

use glam::DVec2;

use super::Axis;
use super::quadrants::Quadrants;
use crate::simd::{Aligned, Arena, FEWEST_LANES, Isa, Simd, Vector, vectorized};

/// The axis that a direction lies along, if it does.
#[inline]
pub(crate) fn axis_of(direction: DVec2) -> Option<usize> {
    (0..2).find(|&axis| direction[1 - axis] == 0.0)
}

/// One discrete velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// The velocity in the plane of the flow.
    pub velocity: DVec2,
    /// The area of velocity space that the node stands for.
    pub weight: f64,
    /// Where a distribution holds the node's mass per volume: `f` times the weight.
    pub index: usize,
    /// In a gas with three velocity dimensions, where it holds that mass times the mean square of
    /// the third component.
    pub hidden_index: Option<usize>,
}

impl Node {
    /// The values of `f` and of `h`, its second moment in the third velocity, in a distribution.
    pub fn values(&self, distribution: &[f64]) -> [f64; 2] {
        [Some(self.index), self.hidden_index]
            .map(|index| index.map_or(0.0, |index| distribution[index] / self.weight))
    }
}

/// The discrete velocities of a simulation.
///
/// A distribution is a slice of [`distribution_len`](Self::distribution_len) numbers. Address it
/// through [`nodes`](Self::nodes); any entries that no node names are padding and stay zero.
#[derive(Clone, Debug)]
pub struct VelocityGrid {
    /// A row of a distribution has one x node and all the y nodes.
    pub(crate) axes: [Axis; 2],
    /// Row length with padding.
    pub(crate) stride: usize,
    /// 1 for `g` alone, 2 for the reduced pair `g`, `h`.
    pub(crate) parts: usize,
    pub(crate) simd: Simd,
    pub(crate) quadrants: Quadrants,
    /// `1, vx, vx², vx³` for each row.
    pub(super) row_powers: Vec<[f64; 4]>,
    /// CWENO's epsilon in the far tails.
    pub(crate) least_epsilon: f64,
    distributions: Arena,
}

impl VelocityGrid {
    /// `density` is a typical value; it only tells which numbers are negligible.
    pub(crate) fn new(axes: [Axis; 2], dimensions: usize, simd: Simd, density: f64) -> Self {
        // Small enough to matter to no result, large enough that CWENO's products stay normal.
        let least_epsilon = (1e-18 * density).powi(2);
        let stride = axes[1].points.next_multiple_of(FEWEST_LANES);
        let simd = simd.fitting(stride);
        let quadrants = Quadrants::new(&axes, stride, simd.lanes());
        let row_powers = axes[0].nodes().iter().map(|&v| [1.0, v, v * v, v * v * v]).collect();
        let parts = dimensions - 1;
        let distributions = Arena::new(parts * axes[0].points * stride);
        Self { axes, stride, parts, simd, quadrants, row_powers, least_epsilon, distributions }
    }

    /// The number of nodes along x and along y.
    pub fn shape(&self) -> (usize, usize) {
        (self.axes[0].points, self.axes[1].points)
    }

    /// The length of a distribution.
    pub fn distribution_len(&self) -> usize {
        self.parts * self.part_len()
    }

    /// Every node, y fastest.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + '_ {
        let [x, y] = &self.axes;
        (0..x.points).flat_map(move |i| {
            (0..y.points).map(move |j| {
                let index = i * self.stride + j;
                Node {
                    velocity: DVec2::new(x.padded_nodes[i], y.padded_nodes[j]),
                    weight: x.padded_weights[i] * y.padded_weights[j],
                    index,
                    hidden_index: (self.parts == 2).then_some(index + self.part_len()),
                }
            })
        })
    }

    #[inline(always)]
    pub(crate) fn part_len(&self) -> usize {
        self.axes[0].points * self.stride
    }

    /// The y speeds along a row, padding included.
    #[inline(always)]
    pub(crate) fn row_speeds(&self) -> &[f64] {
        &self.axes[1].padded_nodes[..self.stride]
    }

    /// The most nodes that an acceleration moves a molecule past, per time.
    pub(crate) fn drift_rate(&self, acceleration: DVec2) -> f64 {
        let narrowest = |axis: &Axis| axis.weights().iter().copied().fold(f64::INFINITY, f64::min);
        (acceleration.abs() / DVec2::from(self.axes.each_ref().map(narrowest))).element_sum()
    }

    pub(crate) fn new_distribution(&self) -> Aligned {
        Aligned::zeros_in(&self.distributions)
    }

    /// `value` in the lanes whose `speeds` are `negative`, or are not, and zero in the others.
    #[inline(always)]
    fn on_half<V: Vector>(negative: bool, speeds: V, value: V) -> V {
        let zero = speeds.constant(0.0);
        if negative { speeds.if_negative(value, zero) } else { speeds.if_negative(zero, value) }
    }

    /// Adds `share` of `from` to `to`, on the nodes that move down `axis` if `negative`, else on
    /// the others.
    pub(crate) fn add_half(
        &self,
        axis: usize,
        negative: bool,
        share: f64,
        from: &[f64],
        to: &mut [f64],
    ) {
        vectorized!(self.simd, |isa| {
            let speeds = isa.chunks(&self.quadrants.speeds[axis]);
            let to = isa.chunks_mut(to).chunks_exact_mut(speeds.len());
            for (from, to) in isa.chunks(from).chunks_exact(speeds.len()).zip(to) {
                for chunks in self.quadrants.half(axis, negative) {
                    for k in chunks.iter().map(|&k| k as usize) {
                        let share = Self::on_half(negative, isa.load(&speeds[k]), isa.splat(share));
                        isa.store(isa.load(&from[k]).fma(share, isa.load(&to[k])), &mut to[k]);
                    }
                }
            }
        });
    }

    /// The mass flux, counted positive, of the nodes that move down `axis` if `negative`, else up.
    fn half_mass_flux(&self, axis: usize, negative: bool, f: &[f64]) -> f64 {
        let flux = vectorized!(self.simd, |isa| {
            let (speeds, mut flux) = (isa.chunks(&self.quadrants.speeds[axis]), isa.splat(0.0));
            let f = &isa.chunks(f)[..speeds.len()];
            for chunks in self.quadrants.half(axis, negative) {
                for k in chunks.iter().map(|&k| k as usize) {
                    let speeds = isa.load(&speeds[k]);
                    flux += isa.load(&f[k]) * Self::on_half(negative, speeds, speeds);
                }
            }
            flux.sum()
        });
        if negative { -flux } else { flux }
    }

    /// Each vector of nodes in one part of a distribution: its place, and its speeds along a direction.
    #[inline(always)]
    fn for_each_speed<I: Isa>(
        &self,
        isa: I,
        direction: DVec2,
        mut work: impl FnMut(usize, I::Vector),
    ) {
        let [x, y] = &self.quadrants.speeds;
        for (k, (x, y)) in isa.chunks(x).iter().zip(isa.chunks(y)).enumerate() {
            work(k, isa.load(x) * direction.x + isa.load(y) * direction.y);
        }
    }

    /// As [`add_half`](Self::add_half), on the nodes that move along a unit `normal`.
    pub(crate) fn add_moving(&self, normal: DVec2, share: f64, from: &[f64], to: &mut [f64]) {
        if let Some(axis) = axis_of(normal) {
            return self.add_half(axis, normal[axis] < 0.0, share, from, to);
        }
        vectorized!(self.simd, |isa| {
            let parts =
                from.chunks_exact(self.part_len()).zip(to.chunks_exact_mut(self.part_len()));
            for (from, to) in parts {
                let (from, to) = (isa.chunks(from), isa.chunks_mut(to));
                self.for_each_speed(
                    isa,
                    -normal,
                    #[inline(always)]
                    |k, speeds| {
                        let share = Self::on_half(true, speeds, isa.splat(share));
                        isa.store(isa.load(&from[k]).fma(share, isa.load(&to[k])), &mut to[k]);
                    },
                );
            }
        });
    }

    /// The mass flux of the nodes that move along a unit `normal`.
    pub(crate) fn mass_flux_along(&self, normal: DVec2, f: &[f64]) -> f64 {
        if let Some(axis) = axis_of(normal) {
            return self.half_mass_flux(axis, normal[axis] < 0.0, f);
        }
        vectorized!(self.simd, |isa| {
            let (f, mut flux) = (isa.chunks(f), isa.splat(0.0));
            self.for_each_speed(
                isa,
                normal,
                #[inline(always)]
                |k, speeds| {
                    flux = isa.load(&f[k]).fma(speeds.larger(isa.splat(0.0)), flux);
                },
            );
            flux.sum()
        })
    }

    /// Writes `from` with the velocity along `axis`, which is symmetric, reversed.
    pub(crate) fn mirror(&self, axis: usize, from: &[f64], to: &mut [f64]) {
        if axis == 0 {
            for (from, to) in
                from.chunks_exact(self.part_len()).zip(to.chunks_exact_mut(self.part_len()))
            {
                for (from, to) in
                    from.chunks_exact(self.stride).rev().zip(to.chunks_exact_mut(self.stride))
                {
                    to.copy_from_slice(from);
                }
            }
        } else {
            let points = self.axes[1].points;
            for (from, to) in from.chunks_exact(self.stride).zip(to.chunks_exact_mut(self.stride)) {
                to.iter_mut().zip(from[..points].iter().rev()).for_each(|(to, from)| *to = *from);
            }
        }
    }
}
