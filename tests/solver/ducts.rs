//! Plane ducts, for tests and benchmarks. The gas constant, the temperature and the gap are 1.

use std::f64::consts::SQRT_2;

/// The upper half of a duct between two vessels. The first has a pressure of 1, at which the
/// rarefaction parameter is `delta`; the second has the pressure `outlet`.
pub fn duct(length: f64, delta: f64, outlet: f64, velocities: &str) -> String {
    let (columns, end) = (if length > 20.0 { 50 } else { 20 }, 0.05 * length.min(4.0));
    let right = if outlet > 0.0 {
        format!("Inflow(pressure: {outlet}, temperature: 1)")
    } else {
        "Vacuum".into()
    };
    format!(
        "(grid: (x: (0, {length}), y: (0, 0.5), cells: ({columns}, 8),
                 refine: [(x: (0, 0), size: {end}), (x: ({length}, {length}), size: {end}), (y: (0.5, 0.5), size: 0.02)]),
          gas: Dimensionless(knudsen: {:e}, tau: (density_exponent: 1)), collisions: Bgk, velocities: {velocities},
          boundaries: (left: Inflow(pressure: 1, temperature: 1), right: {right}, bottom: Specular, top: Diffuse(temperature: 1)),
          regimes: Kinetic, solver: Steady)",
        1.0 / (SQRT_2 * delta)
    )
}

/// Molecules that fly far along a long one are slow across it.
pub fn free_molecular(length: f64) -> String {
    let across = if length > 20.0 { 64 } else { 32 };
    duct(
        length,
        1e-9,
        0.0,
        &format!("PerAxis(x: HalfRange(points: 16), y: HalfRange(points: {across}))"),
    )
}

/// A hundred gaps long.
pub fn long(delta: f64, outlet: f64) -> String {
    duct(100.0, delta, outlet, "PerAxis(x: HalfRange(points: 8), y: HalfRange(points: 24))")
}
