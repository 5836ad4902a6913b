//! Seeded random scenes that have a steady state, from free-molecular to dense and up to Mach 10.

use fastrand::Rng;

/// Above these Reynolds numbers a wake sheds vortices, and an enclosed flow may not settle.
const WAKE_REYNOLDS: f64 = 40.0;
const ENCLOSED_REYNOLDS: f64 = 300.0;
/// The most that an obstacle is across, in heights of the domain.
const BODY: f64 = 0.3;

struct Dice(Rng);

impl Dice {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    fn decades(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())].clone()
    }

    fn wall(&mut self, speed: f64) -> String {
        let (temperature, accommodation) =
            (self.decades(0.8, 1.4), self.pick(&[1.0, 1.0, 0.8, 0.3]));
        format!(
            "Diffuse(temperature: {temperature:.3}, velocity: ({speed:.4e}, 0), accommodation: {accommodation})"
        )
    }

    fn wall_or_mirror(&mut self) -> String {
        if self.0.u8(..4) == 0 { "Specular".into() } else { self.wall(0.0) }
    }

    fn obstacle(&mut self, length: f64) -> String {
        let (x, y, r) = (
            length * self.between(0.35, 0.6),
            self.between(0.3, 0.65),
            BODY * self.between(0.3, 0.5),
        );
        let shape = match self.0.u8(..3) {
            0 => format!("Circle(center: ({x:.3}, {y:.3}), radius: {r:.3})"),
            1 => format!(
                "Rectangle(x: ({:.3}, {:.3}), y: ({:.3}, {:.3}))",
                x - r,
                x + r,
                y - r,
                y + r
            ),
            _ => format!(
                "Polygon(points: [({:.3}, {y:.3}), ({x2:.3}, {:.3}), ({x2:.3}, {:.3})])",
                x - 1.5 * r,
                y - r,
                y + r,
                x2 = x + 1.5 * r
            ),
        };
        format!("(shape: {shape}, wall: {})", self.wall_or_mirror())
    }
}

/// What drives the gas, and what bounds it. The gas starts with density and temperature 1.
struct Flow {
    speed: f64,
    /// Of the fastest gas, which the velocities must hold.
    top_speed: f64,
    edges: [String; 4],
    force: (f64, f64),
}

/// The speed that gives this Reynolds number over a unit length.
fn speed_at(reynolds: f64, knudsen: f64) -> f64 {
    reynolds * knudsen / 1.5
}

fn closed_box(dice: &mut Dice, knudsen: f64) -> Flow {
    let lid = dice.pick(&[0.0, 1.0, 1.0])
        * dice.decades(1e-3, 1.0).min(speed_at(ENCLOSED_REYNOLDS, knudsen));
    // Too weak for convection.
    let gravity = dice.pick(&[0.0, 0.0, 1.0]) * (300.0 * knudsen * knudsen).min(0.1);
    let edges =
        [dice.wall_or_mirror(), dice.wall_or_mirror(), dice.wall_or_mirror(), dice.wall(lid)];
    Flow { speed: 0.0, top_speed: lid, edges, force: (0.0, -gravity) }
}

fn stream(dice: &mut Dice, knudsen: f64) -> Flow {
    let supersonic = dice.0.bool();
    let speed = match supersonic {
        true => 1.3 * dice.between(1.5, 10.0),
        false => dice.decades(1e-3, 1.0).min(speed_at(WAKE_REYNOLDS / BODY, knudsen)),
    };
    let [inflow, far] = ["Inflow", "FarField"]
        .map(|name| format!("{name}(density: 1, temperature: 1, velocity: ({speed:.4e}, 0))"));
    let exits = match supersonic {
        true => ["Outflow".into(), "Vacuum".into(), far.clone()],
        false => ["PressureOutlet(pressure: 1)".into(), inflow.clone(), far.clone()],
    };
    let top = dice.pick(&[inflow.clone(), far.clone()]);
    let bottom = dice.pick(&["Specular".into(), top.clone()]);
    Flow {
        speed,
        top_speed: speed,
        edges: [dice.pick(&[inflow, far]), dice.pick(&exits), bottom, top],
        force: (0.0, 0.0),
    }
}

fn duct(dice: &mut Dice, knudsen: f64) -> Flow {
    // In dense gas, only a small drop keeps the flow past an obstacle steady.
    let may_choke = speed_at(WAKE_REYNOLDS / BODY, knudsen) > 1.0;
    let drop = dice.decades(1e-3, 0.9).min(speed_at(WAKE_REYNOLDS, knudsen).powi(2));
    let (outlet, vessel) = (
        format!("PressureOutlet(pressure: {})", 1.0 - drop),
        format!("Inflow(pressure: {}, temperature: 1)", 1.0 - drop),
    );
    let exit =
        if may_choke && dice.0.bool() { "Vacuum".into() } else { dice.pick(&[outlet, vessel]) };
    let top_speed = if exit == "Vacuum" { 1.5 } else { 1.5 * drop.sqrt() };
    let exit = match dice.0.bool() {
        true => format!(
            "Segments([(condition: {}), (range: (0.2, 0.7), condition: {exit})])",
            dice.wall(0.0)
        ),
        false => exit,
    };
    let entry = format!("{}(pressure: 1, temperature: 1)", dice.pick(&["PressureInlet", "Inflow"]));
    Flow {
        speed: 0.0,
        top_speed,
        edges: [entry, exit, dice.wall_or_mirror(), dice.wall(0.0)],
        force: (0.0, 0.0),
    }
}

fn periodic_channel(dice: &mut Dice, knudsen: f64) -> Flow {
    let speed = dice.decades(1e-3, 1.0).min(speed_at(WAKE_REYNOLDS / BODY, knudsen));
    let pushed = dice.0.bool();
    let force = if pushed { speed * knudsen.min(0.05) } else { 0.0 };
    let edges = [
        "Periodic".into(),
        "Periodic".into(),
        dice.wall_or_mirror(),
        dice.wall(if pushed { 0.0 } else { speed }),
    ];
    Flow { speed: 0.0, top_speed: speed, edges, force: (force, 0.0) }
}

/// The RON text of one.
pub fn scene(seed: u64) -> String {
    scene_within(seed, [1e-4, 1e4])
}

/// The same, with a Knudsen number in this range.
pub fn scene_within(seed: u64, [least, most]: [f64; 2]) -> String {
    let dice = &mut Dice(Rng::with_seed(seed));
    let knudsen = dice.decades(least, most);
    let kind = dice.pick(&[closed_box, stream, stream, duct, periodic_channel]);
    let Flow { speed, top_speed, edges: [left, right, bottom, top], force } = kind(dice, knudsen);
    let length = dice.pick(&[1.0, 1.5, 2.0]);
    let (columns, rows) = ((length * dice.between(12.0, 18.0)) as usize, dice.0.usize(12..24));
    let refine = dice.pick(&[
        "",
        "",
        "(y: (1, 1), size: 0.015)",
        "(x: (0.4, 0.6), size: 0.03), (y: (0, 0), size: 0.02)",
    ]);
    let count = dice.pick(&[0, 1, 1, 2]).max(usize::from(speed > 0.0));
    let obstacles: Vec<String> = (0..count).map(|_| dice.obstacle(length)).collect();
    let velocities = match top_speed > 0.7 {
        true => {
            let max = 1.3 * top_speed + 5.0;
            format!(
                "Uniform(max: {max:.2}, points: {})",
                ((1.5 * max) as usize).next_multiple_of(8)
            )
        }
        false => format!("HalfRange(points: {})", dice.pick(&[8, 16])),
    };
    let (dimensions, collisions) =
        (dice.pick(&[2, 3, 3]), dice.pick(&["EsBgk", "EsBgk", "Bgk", "Shakhov"]));
    let regimes = dice.pick(&["Kinetic", "Adaptive"]);
    format!(
        "Scene(
    grid: (x: (0, {length}), y: (0, 1), cells: ({columns}, {rows}), refine: [{refine}]),
    gas: Dimensionless(knudsen: {knudsen:.3e}, velocity_dimensions: {dimensions}, tau: (density_exponent: 1, temperature_exponent: 0.25)),
    collisions: {collisions},
    velocities: {velocities},
    initial: [(density: 1, temperature: 1, velocity: ({speed:.4e}, 0))],
    boundaries: (
        left: {left},
        right: {right},
        bottom: {bottom},
        top: {top},
    ),
    obstacles: [{}],
    {}regimes: {regimes},
    solver: Steady,
)",
        obstacles.join(", "),
        if force == (0.0, 0.0) { String::new() } else { format!("acceleration: {force:?},\n    ") },
    )
}
