//! Units and parameters in a scene.

use fastrand::Rng;
use rarefy::{Error, Scene};

use crate::common::*;

const WITH_UNITS: &str = r#"Scene(
    parameters: (p: "0.1 mbar", gap: "9 mm", half: "gap/2", warm: "-20 degC", columns: 12),
    grid: (x: ("-40 mm", "2*gap"), y: (0, "1in"), cells: ("columns", "columns/2"), refine: [(y: (0, 0), size: "500 µm")]),
    gas: Custom(gas_constant: 208, viscosity: (value: "21 uPa s", at: "32 degF", exponent: 0.8)),
    velocities: Uniform(max: "1.5 km/s", points: 8),
    initial: [(pressure: "p", temperature: "warm + 10 K"), (region: "x > 5 mm", density: "2 g/m3", temperature: "300")],
    boundaries: (
        left: Inflow(pressure: "760 mTorr", temperature: "25 °C", velocity: ("36 km/h", 0)),
        right: Segments([(name: "5 mm", range: (0, "1 in"), condition: PressureOutlet(pressure: "p*(1 + t/2 ms)"))]),
    ),
    obstacles: [(shape: Circle(center: (0, "gap"), radius: "half"))],
    acceleration: (0, "-9.81 m/s^2"),
    time: (end: "3 us", step: Fixed("100 ns")),
)"#;

const IN_SI: &str = r#"Scene(
    grid: (x: (-0.04, 0.018), y: (0, 0.0254), cells: (12, 6), refine: [(y: (0, 0), size: 5e-4)]),
    gas: Custom(gas_constant: 208, viscosity: (value: 21e-6, at: 273.15, exponent: 0.8)),
    velocities: Uniform(max: 1500, points: 8),
    initial: [(pressure: 10, temperature: 263.15), (region: "x > (0.005)", density: 0.002, temperature: "300")],
    boundaries: (
        left: Inflow(pressure: 101.325, temperature: 298.15, velocity: (10, 0)),
        right: Segments([(name: "5 mm", range: (0, 0.0254), condition: PressureOutlet(pressure: "(10.0)*(1 + t/(0.002))"))]),
    ),
    obstacles: [(shape: Circle(center: (0, 0.009), radius: 0.0045))],
    acceleration: (0, -9.81),
    time: (end: 3e-6, step: Fixed(1e-7)),
)"#;

#[test]
fn a_scene_with_units_and_parameters_is_the_same_scene_in_si() {
    let scene = parse(WITH_UNITS);
    assert_eq!(scene, parse(IN_SI));
    assert_eq!(scene, parse(&scene.to_ron()));
}

#[test]
fn setting_a_parameter_changes_all_that_uses_it() {
    for value in ["0.004", "4 mm", "4mm", r#""0.4 cm""#] {
        let scene = with(parse(WITH_UNITS).set_steady(), &[("parameters.gap", value)]);
        assert_eq!(scene.grid.x.1, 0.008);
        assert_eq!(scene.obstacles[0].shape, rarefy::scene::Shape::circle((0.0, 0.004), 0.002));
    }
    let error = parse(WITH_UNITS).set("parameters.gpa", "1").unwrap_err().to_string();
    assert!(error.contains("no parameter `gpa`") && error.contains("gap"), "{error}");
    // Code has changed this one, so its numbers no longer follow from its text.
    let mut changed = parse(WITH_UNITS);
    changed.time.end *= 2.0;
    assert!(changed.set("parameters.gap", "1").is_err());
}

#[test]
fn a_wrong_unit_or_parameter_is_refused_with_its_place() {
    for (from, to, says, marked) in [
        ("\"-40 mm\"", "\"-40 mbar\"", "is a pressure, but a length belongs here", "40 mbar"),
        ("\"760 mTorr\"", "\"760 mbr\"", "did you mean `mbar`", "mbr"),
        ("\"760 mTorr\"", "\"760 furlongs\"", "a pressure may be in Pa, mbar", "furlongs"),
        ("\"warm + 10 K\"", "\"warm + gap\"", "`gap` is a length", "gap"),
        ("\"warm + 10 K\"", "\"warm + 10 degC\"", "cannot be part of a formula", "10 degC"),
        ("\"warm + 10 K\"", "\"10 K + wram\"", "did you mean `warm`", "wram"),
        ("\"2*gap\"", "\"2*gap + x\"", "cannot depend on x", "\"2*gap + x\""),
        ("\"gap/2\"", "\"gap/0\"", "finite", "\"gap/0\""),
        ("\"columns/2\"", "\"columns/5\"", "whole number", "\"columns/5\""),
        ("exponent: 0.8", "exponent: \"0.8 K\"", "leave the unit out", "0.8 K"),
        ("Fixed(\"100 ns\")", "Cfl(\"100 ns\")", "a plain number belongs here", "100 ns"),
        ("columns: 12", "columns: 12, pi: 3", "`pi` is taken", "3"),
        ("time: (end", "tiem: (end", "did you mean `time`", "tiem"),
        (
            "gas: Custom(gas_constant: 208, viscosity: (value: \"21 uPa s\", at: \"32 degF\", exponent: 0.8))",
            "gas: Dimensionless(knudsen: 1)",
            "has no units",
            "0.1 mbar",
        ),
    ] {
        let message = Scene::parse(&WITH_UNITS.replacen(from, to, 1)).unwrap_err().to_string();
        let lines: Vec<&str> = message.lines().collect();
        let below = lines
            .iter()
            .position(|line| line.trim_end().ends_with('^'))
            .unwrap_or_else(|| panic!("{message}"));
        let above: String = lines[below - 1]
            .chars()
            .zip(lines[below].chars())
            .filter(|pair| pair.1 == '^')
            .map(|pair| pair.0)
            .collect();
        assert!(message.contains(says) && above.ends_with(marked), "{message}");
    }
}

#[test]
fn no_garbled_quantity_panics() {
    let (mut random, mut accepted) = (Rng::with_seed(12), 0);
    let pieces = [
        "1", "2.5e-3", "1e999", ".", " ", "-", "+", "*", "/", "^", "(", ")", "mm", "µ", "°", "℃",
        "C", "m", "s", "²", "gap", "x", "\\\"", "é",
    ];
    for _ in 0..3000 {
        let value: String =
            (0..random.usize(1..6)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let from = ["9 mm", "2*gap", "warm + 10 K", "x > 5 mm"][random.usize(..4)];
        match Scene::parse(&WITH_UNITS.replacen(from, &value, 1)) {
            Ok(_) => accepted += 1,
            Err(error) => {
                assert!(matches!(error, Error::Input(_)) && !error.to_string().is_empty())
            }
        }
    }
    assert_above("accepted", accepted.into(), 50.0);
}
