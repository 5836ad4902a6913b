//! The loads along every wall.

use std::io::{self, Write};

use rarefy::{PanelLoad, Simulation};

use super::tables::Table;

/// Each wall's name and panels.
pub struct WallPanels(pub Vec<(String, Vec<PanelLoad>)>);

/// Each load's name, and how to get it from a panel. The numbers before these say where it is.
pub fn quantities() -> impl Iterator<Item = (&'static str, impl Fn(&PanelLoad) -> f64)> {
    let loads = PanelLoad::NAMES.iter().enumerate().skip_while(|(_, name)| **name != "pressure");
    loads.map(|(place, name)| {
        (*name, move |panel: &PanelLoad| panel.numbers().nth(place).unwrap_or(0.0))
    })
}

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
        let mut table = Table::new(file, ["surface", "distance"].iter().chain(PanelLoad::NAMES))?;
        for (name, panels) in &self.0 {
            for (distance, panel) in along(panels) {
                table.text(name)?.numbers([distance])?.numbers(panel.numbers())?.end_row()?;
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
