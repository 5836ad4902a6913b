//! The distributions that collisions relax to: Maxwellian, anisotropic Gaussian and Shakhov.

use glam::DVec2;

use super::hermite::{Basis, Series, bell};
use super::{Departure, Moments, State, VelocityGrid};
use crate::simd::{Aligned, Isa, Vector, exp, vectorized};

/// Up to these correlations, Mehler's series of 1, 2, 3 and 4 terms is the Gaussian to round-off.
const MEHLER_REACH: [f64; 4] = [1e-15, 3e-8, 1e-5, 3e-4];
/// The cross term comes by recurrence only while its exponent stays below this, since it
/// multiplies the levelled tails of the two factors.
const MOST_CROSS_EXPONENT: f64 = 40.0;

/// Scratch memory for building equilibria, so that doing so allocates nothing.
pub(crate) struct Workspace {
    pub(super) basis: Basis,
    row_factors: Aligned,
}

/// The covariance of the molecular velocity.
#[derive(Clone, Copy, Debug)]
pub(super) struct Covariance {
    pub xx: f64,
    pub xy: f64,
    pub yy: f64,
    pub zz: f64,
}

impl Workspace {
    pub fn new(grid: &VelocityGrid) -> Self {
        Self {
            basis: Basis::new(grid),
            row_factors: Aligned::zeros(grid.axes[0].padded_nodes.len()),
        }
    }

    pub fn maxwellian(&mut self, grid: &VelocityGrid, state: &State, f: &mut [f64]) {
        let theta = state.theta();
        self.gaussian(grid, state, Covariance { xx: theta, xy: 0.0, yy: theta, zz: theta }, f);
    }

    /// What a fluid cell's distribution is taken to be: its Maxwellian or, given the stress and heat
    /// flux of Navier–Stokes, that of Chapman and Enskog.
    pub fn near_equilibrium(
        &mut self,
        grid: &VelocityGrid,
        state: &State,
        departure: Option<Departure>,
        f: &mut [f64],
    ) {
        match departure {
            None => self.maxwellian(grid, state, f),
            Some(departure) => self.perturbed(grid, state, departure.within_reach_of(state), f),
        }
    }

    /// The L1 distance of `f` from [that](Self::near_equilibrium), over the density.
    pub fn distance_from_equilibrium(
        &mut self,
        grid: &VelocityGrid,
        state: &State,
        departure: Option<Departure>,
        f: &[f64],
        scratch: &mut [f64],
    ) -> f64 {
        self.near_equilibrium(grid, state, departure, scratch);
        let (g, equilibrium) = (&f[..grid.part_len()], &*scratch);
        let distance = vectorized!(grid.simd, |isa| {
            let mut sum = isa.splat(0.0);
            for (g, equilibrium) in isa.chunks(g).iter().zip(isa.chunks(equilibrium)) {
                sum += (isa.load(g) - isa.load(equilibrium)).magnitude();
            }
            sum.sum()
        });
        distance / state.density
    }

    pub(super) fn gaussian(
        &mut self,
        grid: &VelocityGrid,
        state: &State,
        covariance: Covariance,
        f: &mut [f64],
    ) {
        let Covariance { xx, xy, yy, zz } = covariance;
        let correlation = if xy == 0.0 { 0.0 } else { xy / (xx * yy).sqrt() };
        let mehler_terms =
            MEHLER_REACH.iter().position(|&reach| correlation.abs() <= reach).map(|k| k + 1);
        self.basis.fit(grid, state.velocity, DVec2::new(xx, yy), mehler_terms.unwrap_or(3));
        let (g, h) = f.split_at_mut(grid.part_len());
        if mehler_terms.is_some() {
            let mut series = Series::default();
            series[0][0] = state.density;
            for n in 1..4 {
                series[n][n] = series[n - 1][n - 1] * correlation * [1.0, 0.5, 1.0 / 3.0][n - 1];
            }
            self.basis.write(grid, &series, g);
        } else {
            let mass =
                vectorized!(grid.simd, |isa| self.sample_correlated(isa, grid, correlation, g));
            scale(grid, state.density / mass, None, g);
            let sampled = Moments::second(grid, g);
            let (mass, has) = (sampled.g[0][0], sampled.about(state.velocity));
            let first = mass * state.velocity - sampled.conserved().momentum;
            let second = [0, 1, 2].map(|k| state.density * [xx, xy, yy][k] - has[k]);
            let defect = self.basis.series_with(state.density - mass, first, second);
            self.basis.add(grid, &defect, g);
        }
        if !h.is_empty() {
            scale(grid, zz, Some(g), h);
        }
    }

    /// Samples a correlated Gaussian on the basis's envelopes, and returns its sum.
    #[inline(always)]
    fn sample_correlated<I: Isa>(
        &mut self,
        isa: I,
        grid: &VelocityGrid,
        correlation: f64,
        g: &mut [f64],
    ) -> f64 {
        let ([x, y], [envelope_x, envelope_y]) = (&grid.axes, self.basis.envelopes);
        let square = -0.5 / (1.0 - correlation * correlation);
        let cross = -2.0 * square * correlation;
        let offset_x = |speed: f64| (speed - envelope_x.centre) * envelope_x.inverse_width;
        let reach_x = (x.fastest() + envelope_x.centre.abs()) * envelope_x.inverse_width;
        let reach_y = (y.fastest() + envelope_y.centre.abs()) * envelope_y.inverse_width;
        let recurrence =
            x.spacing.filter(|_| cross.abs() * reach_x * reach_y < MOST_CROSS_EXPONENT);
        if recurrence.is_some() {
            let rule = isa.chunks(&x.padded_nodes).iter().zip(isa.chunks(&x.padded_weights));
            for (factor, (speeds, weights)) in
                isa.chunks_mut(&mut self.row_factors).iter_mut().zip(rule)
            {
                let offset = envelope_x.offset(isa.load(speeds));
                isa.store(bell(offset * offset * square) * isa.load(weights), factor);
            }
        }
        let (g, width) = (isa.chunks_mut(g), grid.stride / I::LANES);
        let mut total = isa.splat(0.0);
        for column in 0..width {
            let offset_y = envelope_y.offset(isa.load(&isa.chunks(&y.padded_nodes)[column]));
            let weights_y = isa.load(&isa.chunks(&y.padded_weights)[column]);
            let (own, slope) = (offset_y * offset_y * square, offset_y * cross);
            let chunks = g[column..].iter_mut().step_by(width);
            if let Some(spacing) = recurrence {
                let ratio = exp(slope * (spacing * envelope_x.inverse_width));
                let mut running = bell(own) * exp(slope * offset_x(x.nodes()[0])) * weights_y;
                for (chunk, &factor) in chunks.zip(self.row_factors.iter()) {
                    let value = running * factor;
                    isa.store(value, chunk);
                    (total, running) = (total + value, running * ratio);
                }
            } else {
                for (chunk, (&speed, &weight)) in chunks.zip(x.nodes().iter().zip(x.weights())) {
                    let offset = offset_x(speed);
                    let exponent = slope.fma(isa.splat(offset), own + square * offset * offset);
                    let value = bell(exponent) * weights_y * weight;
                    isa.store(value, chunk);
                    total = total + value;
                }
            }
        }
        total.sum()
    }

    /// The Maxwellian times the polynomial that gives it this stress and heat flux (Grad, Comm. Pure
    /// Appl. Math. 2, 1949). With no stress, that is Shakhov's target.
    pub(super) fn perturbed(
        &mut self,
        grid: &VelocityGrid,
        state: &State,
        Departure { stress: [xx, xy, yy], heat_flux }: Departure,
        f: &mut [f64],
    ) {
        let theta = state.theta();
        self.basis.fit(grid, state.velocity, DVec2::splat(theta), 4);
        let dimensions = (grid.parts + 1) as f64;
        let skew = heat_flux / ((dimensions + 2.0) * theta * self.basis.sigma.x);
        let mut series = Series::default();
        series[0][0] = state.density;
        (series[2][0], series[1][1], series[0][2]) =
            (0.5 * xx / theta, xy / theta, 0.5 * yy / theta);
        (series[3][0], series[1][2]) = (skew.x, skew.x);
        (series[0][3], series[2][1]) = (skew.y, skew.y);
        let (g, h) = f.split_at_mut(grid.part_len());
        self.basis.write(grid, &series, g);
        if !h.is_empty() {
            series[0][0] -= (xx + yy) / theta;
            (series[1][0], series[0][1]) = (2.0 * skew.x, 2.0 * skew.y);
            self.basis.write(grid, &series.map(|row| row.map(|term| theta * term)), h);
        }
    }
}

/// Writes `factor * from` to `to`, or scales `to` in place.
fn scale(grid: &VelocityGrid, factor: f64, from: Option<&[f64]>, to: &mut [f64]) {
    vectorized!(grid.simd, |isa| {
        for (k, to) in isa.chunks_mut(to).iter_mut().enumerate() {
            let value = isa.load(from.map_or(&*to, |from| &isa.chunks(from)[k]));
            isa.store(value * factor, to);
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::Axis;
    use crate::simd::Simd;

    fn grids(simd: Simd) -> Vec<VelocityGrid> {
        [
            [Axis::uniform(-9.0, 9.0, 48), Axis::uniform(-9.0, 9.0, 48)],
            [Axis::gauss_hermite(0.0, 1.0, 41), Axis::half_range(1.0, 60)],
            [Axis::uniform(-3.0, 8.0, 7), Axis::uniform(-4.0, 4.0, 6)],
            [Axis::half_range(1.0, 8), Axis::gauss_hermite(0.3, 1.0, 4)],
        ]
        .map(|axes| VelocityGrid::new(axes, 3, simd, 1.0))
        .into()
    }

    #[test]
    fn gaussians_have_exact_moments_however_badly_they_fit_the_grid() {
        let mut random = fastrand::Rng::with_seed(3);
        for grid in Simd::available().into_iter().flat_map(grids) {
            let (mut workspace, mut f) = (Workspace::new(&grid), grid.new_distribution());
            for _ in 0..200 {
                let [xx, yy, zz] = [0; 3].map(|_| 10f64.powf(2.5 * random.f64() - 2.0));
                let xy = 0.95 * (xx * yy).sqrt() * (2.0 * random.f64() - 1.0).powi(9);
                let state =
                    State::new(2.0, DVec2::new(4.0 * random.f64() - 2.0, random.f64()), 1.0);
                workspace.gaussian(&grid, &state, Covariance { xx, xy, yy, zz }, &mut f);
                let moments = Moments::second(&grid, &f);
                let [has_xx, has_xy, has_yy] = moments.about(state.velocity);
                let has = [
                    moments.g[0][0],
                    moments.g[1][0],
                    moments.g[0][1],
                    has_xx,
                    has_xy,
                    has_yy,
                    moments.h[0][0],
                ];
                for (has, wanted) in
                    has.iter().zip([1.0, state.velocity.x, state.velocity.y, xx, xy, yy, zz])
                {
                    assert!(
                        (has - 2.0 * wanted).abs() < 1e-12,
                        "{has} for {wanted} on {:?}",
                        grid.shape()
                    );
                }
            }
        }
    }

    #[test]
    fn resolved_gaussians_equal_the_formula_at_every_node() {
        for grid in &grids(Simd::default())[..2] {
            let (mut workspace, mut f) = (Workspace::new(grid), grid.new_distribution());
            for xy in [0.0, 1e-8, 5e-6, 2e-4, -0.01, 0.2, -0.5] {
                let (xx, yy, state) = (0.8, 1.1, State::new(3.0, DVec2::new(0.4, -0.2), 1.0));
                workspace.gaussian(grid, &state, Covariance { xx, xy, yy, zz: 1.0 }, &mut f);
                let determinant = xx * yy - xy * xy;
                for node in grid.nodes() {
                    let c = node.velocity - state.velocity;
                    let form =
                        (yy * c.x * c.x - 2.0 * xy * c.x * c.y + xx * c.y * c.y) / determinant;
                    let exact =
                        3.0 * (-0.5 * form).exp() / (std::f64::consts::TAU * determinant.sqrt());
                    assert!((f[node.index] / node.weight - exact).abs() < 1e-11, "xy = {xy}");
                }
            }
        }
    }

    #[test]
    fn a_perturbed_maxwellian_has_its_gas_stress_and_heat_flux_on_any_grid() {
        let state = State::new(2.0, DVec2::new(0.5, 0.1), 1.6);
        let departure = Departure { stress: [0.1, -0.2, 0.05], heat_flux: DVec2::new(0.1, -0.3) };
        for grid in grids(Simd::default()) {
            let mut f = grid.new_distribution();
            Workspace::new(&grid).perturbed(&grid, &state, departure, &mut f);
            let moments = Moments::third(&grid, &f);
            let [xx, xy, yy] = moments.about(state.velocity);
            let errors =
                [xx - 1.7, xy + 0.2, yy - 1.65, moments.h[0][0] - 1.45, moments.g[0][0] - 2.0];
            assert!(errors.iter().all(|error| error.abs() < 1e-13), "{errors:?}");
            assert!(moments.heat_flux(state.velocity).abs_diff_eq(departure.heat_flux, 1e-13));
        }
    }

    #[test]
    fn the_shakhov_target_equals_the_formula_and_carries_its_heat_flux() {
        let grid = &grids(Simd::default())[0];
        let (state, q) = (State::new(2.0, DVec2::new(0.5, 0.1), 1.6), DVec2::new(0.1, -0.2));
        let (mut workspace, mut f, mut maxwellian) =
            (Workspace::new(grid), grid.new_distribution(), grid.new_distribution());
        workspace.perturbed(grid, &state, Departure { heat_flux: q, ..Default::default() }, &mut f);
        workspace.maxwellian(grid, &state, &mut maxwellian);
        assert!(Moments::third(grid, &f).heat_flux(state.velocity).abs_diff_eq(q, 1e-13));
        for node in grid.nodes() {
            let c = node.velocity - state.velocity;
            for (index, offset) in [(node.index, 4.0), (node.hidden_index.unwrap(), 2.0)] {
                let skew = c.dot(q) * (c.length_squared() / 0.8 - offset) / (5.0 * 1.6 * 0.8);
                assert!((f[index] - maxwellian[index] * (1.0 + skew)).abs() < 1e-13);
            }
        }
    }
}
