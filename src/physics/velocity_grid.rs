//! The discrete velocities, and how a distribution over them lies in memory.

use std::sync::Arc;

use glam::DVec2;

use super::quadrants::Quadrants;
use super::quadrature;
use crate::simd::{Aligned, Arena, FEWEST_LANES, Isa, MOST_LANES, Simd, Vector, vectorized};

/// The nodes of one velocity component, in ascending order.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    /// Padded with zeros to whole vectors, as are the weights.
    pub padded_nodes: Aligned,
    pub padded_weights: Aligned,
    pub points: usize,
    /// How many nodes are below zero.
    pub negative: usize,
    /// The distance between nodes, if it is constant.
    pub spacing: Option<f64>,
}

/// How a Maxwellian fails to fit an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Misfit {
    Outgrown,
    TooCold,
}

impl Misfit {
    pub const ALL: [Self; 2] = [Self::Outgrown, Self::TooCold];

    /// What a warning about it is filed under.
    pub fn topic(self) -> &'static str {
        match self {
            Self::Outgrown => "velocity range",
            Self::TooCold => "velocity spacing",
        }
    }
}

impl Axis {
    /// Nodes at the midpoints of `points` equal parts of `[min, max]`.
    pub fn uniform(min: f64, max: f64, points: usize) -> Self {
        let spacing = (max - min) / points as f64;
        let rule = (0..points).map(|k| (k as f64 + 0.5 - 0.5 * points as f64, 1.0)).collect();
        Self { spacing: Some(spacing), ..Self::scaled(rule, 0.5 * (min + max), spacing) }
    }

    /// Exact for polynomials times a Maxwellian of variance `theta` about `centre`.
    pub fn gauss_hermite(centre: f64, theta: f64, points: usize) -> Self {
        Self::scaled(quadrature::gauss_hermite(points), centre, theta.sqrt())
    }

    /// Exact for such functions on each side of zero apart. `points` is even.
    pub fn half_range(theta: f64, points: usize) -> Self {
        Self::scaled(quadrature::half_range(points), 0.0, theta.sqrt())
    }

    fn scaled(rule: Vec<(f64, f64)>, centre: f64, scale: f64) -> Self {
        let mut padded_nodes = Aligned::zeros(rule.len().next_multiple_of(MOST_LANES));
        let mut padded_weights = padded_nodes.clone();
        for (k, (node, weight)) in rule.iter().enumerate() {
            padded_nodes[k] = centre + scale * node;
            padded_weights[k] = scale * weight;
        }
        let negative = padded_nodes.iter().filter(|&&node| node < 0.0).count();
        Self { padded_nodes, padded_weights, points: rule.len(), negative, spacing: None }
    }

    #[inline(always)]
    pub fn nodes(&self) -> &[f64] {
        &self.padded_nodes[..self.points]
    }

    pub fn weights(&self) -> &[f64] {
        &self.padded_weights[..self.points]
    }

    /// The ends of the range that the nodes stand for.
    pub fn range(&self) -> (f64, f64) {
        let (nodes, weights, last) = (self.nodes(), self.weights(), self.points - 1);
        (nodes[0] - 0.5 * weights[0], nodes[last] + 0.5 * weights[last])
    }

    pub fn fastest(&self) -> f64 {
        self.nodes()[0].abs().max(self.nodes()[self.points - 1].abs())
    }

    /// Whether each node's opposite is a node too.
    pub fn is_symmetric(&self) -> bool {
        self.nodes().iter().zip(self.nodes().iter().rev()).all(|(a, b)| *a == -b)
    }

    /// The mean distance between the four nodes round `speed`.
    #[inline]
    pub fn spacing_near(&self, speed: f64) -> f64 {
        self.spacing.unwrap_or_else(|| {
            let nodes = self.nodes();
            let above = nodes.partition_point(|&node| node < speed).clamp(2, self.points - 2);
            (nodes[above + 1] - nodes[above - 2]) / 3.0
        })
    }

    /// The relative error in the mass and energy of a Maxwellian sampled on this axis, and its
    /// likelier cause. Moment matching hides this error from the totals, but not from the shape.
    pub fn misfit(&self, speed: f64, theta: f64) -> (f64, Misfit) {
        let sigma = theta.sqrt();
        let (mut mass, mut variance) = (0.0, 0.0);
        for (node, weight) in self.nodes().iter().zip(self.weights()) {
            let square = (node - speed).powi(2) / theta;
            let share = weight * (-0.5 * square).exp() / (sigma * std::f64::consts::TAU.sqrt());
            mass += share;
            variance += share * square;
        }
        let (min, max) = self.range();
        let outgrown = (speed - min).min(max - speed) < 3.6 * sigma;
        let error = f64::max((mass - 1.0).abs(), (variance - 1.0).abs());
        (error, if outgrown { Misfit::Outgrown } else { Misfit::TooCold })
    }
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
    distributions: Arc<Arena>,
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

    pub(crate) fn new_distribution(&self) -> Aligned {
        self.distributions.zeros()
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
    pub(crate) fn half_mass_flux(&self, axis: usize, negative: bool, f: &[f64]) -> f64 {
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
