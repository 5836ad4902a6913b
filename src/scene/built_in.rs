//! The files in `scenes/`, compiled in.

use super::Scene;

macro_rules! scenes {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../scenes/", $name, ".ron")))),*]
    };
}

const SCENES: &[(&str, &str)] = scenes![
    "order",
    "sod",
    "kelvin_helmholtz",
    "shock_bubble",
    "cylinder",
    "rectangle",
    "vortex",
    "couette",
    "poiseuille",
    "plates",
    "cavity",
    "argon_shock",
    "hypersonic_cylinder",
    "channel",
    "slit",
];

impl Scene {
    /// The name and RON text of each built-in scene.
    pub fn built_ins() -> impl Iterator<Item = (&'static str, &'static str)> {
        SCENES.iter().copied()
    }
}
