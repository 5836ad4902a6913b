//! The exact solution of the Riemann problem for the Euler equations.

/// Density, velocity and pressure.
pub type Gas = [f64; 3];

/// The density at `speed = x / t`.
pub fn density(gamma: f64, left: Gas, right: Gas, speed: f64) -> f64 {
    let sound = |[density, _, pressure]: Gas| (gamma * pressure / density).sqrt();
    let velocity_drop = |side @ [density, _, own]: Gas, pressure: f64| match pressure > own {
        true => {
            (pressure - own)
                * (2.0 / (density * ((gamma + 1.0) * pressure + (gamma - 1.0) * own))).sqrt()
        }
        false => {
            2.0 * sound(side) / (gamma - 1.0)
                * ((pressure / own).powf((gamma - 1.0) / (2.0 * gamma)) - 1.0)
        }
    };
    let (mut low, mut high) = (1e-30f64, 1e30f64);
    for _ in 0..100 {
        let middle = (low * high).sqrt();
        let excess =
            velocity_drop(left, middle) + velocity_drop(right, middle) + right[1] - left[1];
        *if excess > 0.0 { &mut high } else { &mut low } = middle;
    }
    let (pressure, contact) = (low, left[1] - velocity_drop(left, low));
    // The right wave is the mirror image of a left one.
    let (side, speed) =
        if speed < contact { (left, speed) } else { ([right[0], -right[1], right[2]], -speed) };
    let ([density, velocity, own], sound) = (side, sound(side));
    let ratio = pressure / own;
    if ratio > 1.0 {
        let shock =
            velocity - sound * (((gamma + 1.0) * ratio + gamma - 1.0) / (2.0 * gamma)).sqrt();
        let behind =
            density * ((gamma + 1.0) * ratio + gamma - 1.0) / ((gamma - 1.0) * ratio + gamma + 1.0);
        return if speed < shock { density } else { behind };
    }
    let in_fan = (2.0 + (gamma - 1.0) * (velocity - speed) / sound) / (gamma + 1.0);
    density * in_fan.max(0.0).powf(2.0 / (gamma - 1.0)).clamp(ratio.powf(1.0 / gamma), 1.0)
}

#[test]
fn it_gives_the_known_plateaus_of_sods_problem() {
    let at = |speed| density(1.4, [1.0, 0.0, 1.0], [0.125, 0.0, 0.1], speed);
    for (speed, known) in [(-2.0, 1.0), (0.5, 0.42632), (1.5, 0.26557), (1.8, 0.125)] {
        assert!((at(speed) - known).abs() < 1e-5);
    }
}
