//! Real walls, openings and loads, against closed forms and published figures.

use std::f64::consts::{PI, SQRT_2, TAU};

use rarefy::glam::DVec2;
use rarefy::{Regime, Scene, Simulation};

use crate::common::*;
use crate::conservation::imbalance;

/// `k` is the gas's viscosity times its most probable speed, over its pressure and the gap.
fn channel(name: &str, k: f64, collisions: &str) -> Simulation {
    let simulation = run(&built_in(
        name,
        &[("gas.knudsen", &(k / SQRT_2).to_string()), ("collisions", collisions)],
    ));
    assert!(simulation.statistics().steady);
    simulation
}

#[test]
fn couette_shear_matches_the_exact_bgk_solution() {
    // Jiang and Luo (2016), as tabulated in olegrog/latex.
    for (k, exact) in [(0.1, 0.083112), (0.3, 0.186900), (1.0, 0.338925)] {
        let simulation = channel("couette", k, "Bgk");
        let floor = simulation.panel_loads("bottom").unwrap()[0];
        assert_close("shear", floor.shear * SQRT_2 / 0.01, exact, 0.005);
        if k == 1.0 {
            assert_close("slip", floor.slip / 0.01, 0.5 - 0.251861, 0.005);
        }
    }
}

#[test]
fn poiseuille_flow_rates_show_the_knudsen_minimum() {
    // BGK from Sone, Itakura and Handa (1998) and Shakhov from Sharipov (1999), as tabulated in olegrog/latex.
    for (k, collisions, published, tolerance) in [
        (0.1, "Bgk", 2.769, 0.01),
        (1.0, "Bgk", 1.539, 0.01),
        (10.0, "Bgk", 2.033, 0.02),
        (1.0, "Shakhov", 1.549, 0.01),
    ] {
        let rate =
            mean(&channel("poiseuille", k, collisions), |_, cell| cell.velocity.x) * SQRT_2 / 0.001;
        assert_close("flow rate", rate, published, tolerance);
    }
}

#[test]
fn free_molecular_shear_and_heat_flux_match_the_closed_forms() {
    for share in [1.0, 0.5] {
        let text = share.to_string();
        let simulation = run(&built_in(
            "plates",
            &[("boundaries.bottom.accommodation", &text), ("boundaries.top.accommodation", &text)],
        ));
        // Each stream is a mixture of the two walls' half-Maxwellians, with one mass flux in all.
        let (exchange, mass_flux) =
            (share / (2.0 - share), 2.0 / (TAU.sqrt() * (1.0 + 1.0 / 1.5f64.sqrt())));
        let floor = simulation.panel_loads("bottom").unwrap()[0];
        assert_close("shear", floor.shear, exchange * mass_flux * 0.1, 0.005);
        assert_close(
            "heat flux",
            floor.heat_flux,
            exchange * mass_flux * (2.0 * 0.5 + 0.5 * 0.1 * 0.1),
            0.005,
        );
        let lid = &simulation.loads()[1];
        assert_close("work of the lid", lid.energy_flow - lid.heat, -floor.shear * 0.1, 0.005);
    }
}

fn box_with_a_body(shape: &str) -> Scene {
    let wall = "Diffuse(temperature: 300, accommodation: 0.7)";
    parse(&format!(
        "(grid: (x: (0, 1e-3), y: (0, 1e-3), cells: (24, 20)), gas: Helium, initial: [(pressure: 100, temperature: 300)], velocities: HalfRange(points: 8),
          boundaries: (left: {wall}, right: {wall}, bottom: {wall}, top: Specular), obstacles: [(name: \"body\", shape: {shape}, wall: {wall})], time: (end: 3e-7))"
    ))
}

#[test]
fn gas_at_the_walls_temperature_stays_at_rest_and_presses_evenly_on_any_shape() {
    let shapes = [
        ("Circle(center: (5e-4, 4.7e-4), radius: 3e-4)", TAU * 3e-4),
        ("Polygon(points: [(2e-4, 2e-4), (2e-4, 8e-4), (8e-4, 2e-4)])", (2.0 + SQRT_2) * 6e-4),
    ];
    for (shape, perimeter) in shapes {
        for mode in MODES {
            let simulation = run(&in_mode(&box_with_a_body(shape), mode));
            let departures = gas(&simulation).into_iter().map(|(_, cell)| {
                cell.velocity.length() / 1000.0 + (cell.temperature / 300.0 - 1.0).abs()
            });
            assert_below("departure from rest", departures.fold(0.0, f64::max), 1e-13);
            let panels = simulation.panel_loads("body").unwrap();
            assert!(panels.iter().all(|panel| (panel.pressure - 100.0).abs()
                + panel.shear.abs()
                + panel.temperature_jump.abs()
                < 1e-10));
            assert_close(
                "true perimeter",
                panels.iter().map(|panel| panel.length).sum(),
                perimeter,
                0.06,
            );
        }
    }
}

#[test]
fn beside_euler_cells_those_at_diffuse_walls_are_kinetic() {
    let scene = box_with_a_body("Circle(center: (5e-4, 5e-4), radius: 1e-4)");
    let fields = run(&with(&scene, &[("fluid", "Euler")])).fields();
    assert_eq!(
        [(0, 9), (1, 9), (9, 0), (9, 19)].map(|cell| fields[cell].regime),
        [Regime::Kinetic, Regime::Fluid, Regime::Kinetic, Regime::Fluid]
    );
}

/// The loads on a body in a collisionless gas at rest, and the mass flux of that gas on any surface.
fn body_in_free_molecular_gas(body: &str) -> (rarefy::SurfaceLoad, f64) {
    let gas = "Inflow(density: 1, temperature: 1)";
    let scene = parse(&format!(
        "(grid: (x: (-1.2, 1.2), y: (-1.2, 1.2), cells: (24, 24)), gas: Dimensionless(knudsen: 1e6), initial: [(density: 1, temperature: 1)], regimes: Kinetic,
          velocities: HalfRange(points: 12), boundaries: (left: {gas}, right: {gas}, bottom: {gas}, top: {gas}), time: (end: 4), obstacles: [({body})])"
    ));
    (run(&scene).loads().remove(4), 1.0 / TAU.sqrt())
}

#[test]
fn a_belt_round_a_block_feels_the_free_molecular_torque() {
    let (load, mass_flux) = body_in_free_molecular_gas(
        r#"shape: Rectangle(x: (-1, 1), y: (-1, 1)), wall: Diffuse(temperature: 1, velocity: ("-0.05*y", "0.05*x"))"#,
    );
    assert_close("torque", load.torque, -8.0 * mass_flux * 0.05, 5e-3);
}

#[test]
fn a_warm_cylinder_loses_the_free_molecular_heat_of_its_true_area() {
    // Stair steps have 4/pi of the true area, but what the extra catches has just left the wall.
    let (load, mass_flux) = body_in_free_molecular_gas(
        "shape: Circle(center: (0, 0), radius: 1), wall: Diffuse(temperature: 1.1)",
    );
    assert_close("heat", load.heat, -TAU * mass_flux * 2.0 * 0.1, 0.06);
}

#[test]
fn a_cavity_matches_dsmc_and_ugks() {
    let simulation =
        run(&built_in("cavity", &[("grid.cells", "(27, 27)"), ("time.steady", "2e-2")]));
    let fields = simulation.fields();
    let along = |share: f64, of: &dyn Fn(usize) -> f64| {
        let place = share * 27.0 - 0.5;
        (of(place as usize) * (1.0 - place.fract()) + of(place as usize + 1) * place.fract())
            / 50.566
    };
    let (u, v) = (
        |y| along(y, &|row| fields[(13, row)].velocity.x),
        |x| along(x, &|column| fields[(column, 13)].velocity.y),
    );
    // DSMC of John, Gu and Emerson (2011), as tabulated in vavrines/KitDev.
    for (ours, dsmc) in [
        (u(0.15614), -0.08606),
        (u(0.46231), -0.13996),
        (u(0.88894), 0.30154),
        (v(0.18365), 0.14645),
        (v(0.82208), -0.14878),
    ] {
        assert_below("from DSMC", ours - dsmc, 0.015);
    }
    // A run of Ruijie Wang's UGKS2D.
    for (ours, ugks) in [
        (u(0.1), -0.06808),
        (u(0.45556), -0.13814),
        (u(0.9), 0.33753),
        (v(0.18889), 0.14715),
        (v(0.81111), -0.14797),
    ] {
        assert_below("from UGKS2D", ours - ugks, 0.005);
    }
}

#[test]
fn a_mach_8_argon_shock_has_the_measured_profile() {
    let cells = gas(&run(&built_in(
        "argon_shock",
        &[
            ("grid.cells", "(80, 1)"),
            ("time.end", "3e-5"),
            ("velocities", "Uniform(max: 6000, points: 40)"),
        ],
    )));
    let scaled: Vec<DVec2> = cells
        .iter()
        .map(|(centre, cell)| {
            DVec2::new(
                centre.x / 1.0935e-3,
                (cell.density - 1.067602e-4) / (4.079196e-4 - 1.067602e-4),
            )
        })
        .collect();
    let cross = |axis: usize, value: f64| {
        let pair = scaled.windows(2).find(|pair| pair[1][axis] > value).unwrap();
        pair[0].lerp(pair[1], (value - pair[0][axis]) / (pair[1][axis] - pair[0][axis]))
    };
    // Alsmeyer (1976), as plotted in the manual of zhulianhua/UGKS.
    for (x, measured) in [(-3.2199, 0.0555), (-1.3704, 0.2163), (0.8388, 0.6873), (2.2109, 0.9031)]
    {
        assert_below("from Alsmeyer", cross(0, cross(1, 0.5).x + x).y - measured, 0.04);
    }
}

#[test]
fn a_driven_channel_balances_its_flows_and_holds_its_pressures() {
    let simulation = run(&built_in("channel", &[("grid.cells", "(24, 4)")]));
    assert!(simulation.statistics().steady);
    let loads = simulation.loads();
    assert_close("outflow", loads[1].mass_flow, -loads[0].mass_flow, 1e-3);
    let fields = simulation.fields();
    let at_edge = |near: usize, next: usize| {
        (0..4)
            .map(|row| 1.5 * fields[(near, row)].pressure - 0.5 * fields[(next, row)].pressure)
            .sum::<f64>()
            / 4.0
    };
    assert_close("inlet pressure", at_edge(0, 1), 1.5e5, 0.01);
    assert_close("outlet pressure", at_edge(23, 22), 1e5, 0.01);
    // Arkilic's first-order slip formula, for half the channel, at a mean k of 0.065.
    let (viscosity, theta, height) = (2.285e-5, 208.13 * 300.0, 1e-6f64);
    let slip = 1.0 + 6.0 * 1.1 * viscosity * (2.0f64 * theta).sqrt() / (1.25e5 * height);
    assert_close(
        "mass flow",
        loads[1].mass_flow,
        0.5 * height.powi(3) * (1.5e5f64.powi(2) - 1e10) / (24.0 * viscosity * theta * 8e-6) * slip,
        0.06,
    );
}

#[test]
fn a_fluid_outlet_holds_its_pressure_and_a_far_field_lets_waves_out() {
    let line = |initial: &str, edges: &str, end: f64| {
        parse(&format!(
            "(grid: (x: (0, 1), y: (0, 1), cells: (50, 1)), gas: Dimensionless(knudsen: 1e-6), initial: [({initial})], boundaries: ({edges}), time: (end: {end}))"
        ))
    };
    for mode in ["fluid", "kinetic"] {
        let stream = "density: 1, velocity: (0.3, 0), pressure: 1";
        let duct = run(&in_mode(
            &line(
                stream,
                &format!("left: FarField({stream}), right: PressureOutlet(pressure: 0.9)"),
                6.0,
            ),
            mode,
        ));
        assert_close("outlet pressure", duct.fields()[(49, 0)].pressure, 0.9, 1e-3);
        let rest = "FarField(density: 1, pressure: 1)";
        let pulse = line(
            r#"temperature: 1, pressure: "1 + 0.01*exp(-100*(x - 0.5)^2)""#,
            &format!("left: {rest}, right: {rest}"),
            0.8,
        );
        let left_behind = gas(&run(&in_mode(&pulse, mode)))
            .into_iter()
            .map(|(_, cell)| (cell.pressure - 1.0).abs());
        assert_below(
            "reflection",
            left_behind.fold(0.0, f64::max) / 0.005,
            if mode == "fluid" { 0.01 } else { 0.1 },
        );
    }
}

#[test]
fn an_orifice_in_an_edge_effuses_at_the_kinetic_rate() {
    let scene = parse(
        r#"(grid: (x: (0, 1), y: (0, 1), cells: (8, 10)), gas: Dimensionless(knudsen: 1e6), initial: [(density: 1, temperature: 1)], time: (end: 1.5),
            velocities: HalfRange(points: 12), regimes: Kinetic,
            boundaries: (left: Inflow(density: 1, temperature: 1), bottom: Specular, top: Specular,
                         right: Segments([(condition: Diffuse(temperature: 1)), (name: "orifice", range: (0.3, 0.7), condition: Vacuum)])))"#,
    );
    let mut simulation = start(&scene);
    assert_below("imbalance", imbalance(&mut simulation).into_iter().sum(), 1e-13);
    let orifice = simulation.loads().into_iter().find(|load| load.name == "orifice").unwrap();
    assert_close("effusion", orifice.mass_flow, 0.4 / (2.0 * PI).sqrt(), 1e-3);
}

#[test]
fn a_slow_transient_is_not_taken_for_a_steady_state() {
    // The shear takes thousands of steps to diffuse across, and barely changes in each.
    let overrides = [
        ("gas.knudsen", "0.002"),
        ("grid.cells", "(1, 12)"),
        ("velocities", "HalfRange(points: 4)"),
        ("time", "(end: 1e4, steady: 1e-2)"),
    ];
    let mut simulation = run(&built_in("couette", &overrides));
    let shear = simulation.loads()[0].force.x;
    assert!(simulation.statistics().steady && simulation.clock().steps() > 1000);
    simulation.advance_to(4.0 * simulation.time()).unwrap();
    assert_close("shear when it stopped", shear, simulation.loads()[0].force.x, 1e-2);
}
