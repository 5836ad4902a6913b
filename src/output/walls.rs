//! The loads along every wall.

use std::io::{self, Write};

use rarefy::{PanelLoad, Simulation};

use super::tables::Table;

/// Each wall's name and panels.
pub struct WallPanels(pub Vec<(String, Vec<PanelLoad>)>);

type Quantity = (&'static str, fn(&PanelLoad) -> f64);

pub const QUANTITIES: [Quantity; 6] = [
    ("pressure", |panel| panel.pressure),
    ("shear", |panel| panel.shear),
    ("heat_flux", |panel| panel.heat_flux),
    ("slip", |panel| panel.slip),
    ("temperature_jump", |panel| panel.temperature_jump),
    ("mass_flux", |panel| panel.mass_flux),
];

impl WallPanels {
    /// Every rank must call it.
    pub fn of(simulation: &Simulation) -> Self {
        let walls = simulation.loads().into_iter().filter(|load| load.kind.is_solid());
        Self(
            walls
                .filter_map(|wall| {
                    Some((wall.name.clone(), simulation.panel_loads(&wall.name).ok()?))
                })
                .collect(),
        )
    }

    pub fn write_table(&self, file: &mut dyn Write) -> io::Result<()> {
        let place = ["surface", "distance", "x", "y", "normal_x", "normal_y", "length"];
        let mut table =
            Table::new(file, place.into_iter().chain(QUANTITIES.map(|(name, _)| name)))?;
        for (name, panels) in &self.0 {
            for (distance, panel) in along(panels) {
                table.text(name)?.numbers([
                    distance,
                    panel.position.x,
                    panel.position.y,
                    panel.normal.x,
                    panel.normal.y,
                    panel.length,
                ])?;
                table.numbers(QUANTITIES.map(|(_, of)| of(panel)))?.end_row()?;
            }
        }
        table.flush().map(drop)
    }
}

/// Each panel, with the length of wetted surface before its middle.
pub fn along(panels: &[PanelLoad]) -> impl Iterator<Item = (f64, &PanelLoad)> {
    panels.iter().scan(0.0, |before, panel| {
        *before += panel.length;
        Some((*before - 0.5 * panel.length, panel))
    })
}
