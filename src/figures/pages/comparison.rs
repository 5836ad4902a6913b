//! The page that compares the modes.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::html::{escape, page};
use crate::figures::comparison::ModeRun;
use crate::figures::numbers::significant;
use crate::figures::raster::comparison_png;

/// A self-contained page with a table of times, speed-ups and distances and the comparison figure
/// of each named layer.
pub fn comparison_html(runs: &[ModeRun], reference: usize, layers: &[&str], title: &str) -> String {
    let ModeRun { mode: reference_mode, seconds: reference_seconds, .. } = &runs[reference];
    let figure = |layer: &&str| {
        let png = BASE64_STANDARD.encode(comparison_png(runs, reference, layer, title));
        let name = escape(&layer.replace('_', " "));
        format!(
            "<h2>{name}</h2>\n<img alt=\"{name} in each mode\" src=\"data:image/png;base64,{png}\">\n"
        )
    };
    let body = format!(
        include_str!("comparison.html"),
        reference = escape(reference_mode),
        rows = runs.iter().map(|run| table_row(run, *reference_seconds)).collect::<String>(),
        figures = layers.iter().map(figure).collect::<String>(),
    );
    page(title, &body, include_str!("comparison.js"))
}

fn table_row(run: &ModeRun, reference_seconds: f64) -> String {
    let [seconds, speed_up, percent, distance] = [
        run.seconds,
        reference_seconds / run.seconds,
        100.0 * run.kinetic_fraction_mean,
        run.distance,
    ]
    .map(|number| significant(number, 3));
    let mode = escape(&run.mode);
    format!(
        "<tr><th>{mode}</th><td>{seconds}</td><td>{speed_up}</td><td>{percent} %</td><td>{distance}</td></tr>"
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figures::samples::{HOSTILE, frame, run};

    #[test]
    fn the_table_gives_the_speed_up_over_the_reference() {
        let runs = [("hybrid", 2.0), ("kinetic", 9.0)]
            .map(|(mode, seconds)| run(mode, seconds, frame((1, 1), |_, _| 1.0)));
        let row = "<tr><th>hybrid</th><td>2</td><td>4.5</td><td>12.5 %</td><td>2.5×10⁻⁴</td></tr>";
        assert!(comparison_html(&runs, 1, &[], "").contains(row));
    }

    #[test]
    fn text_stays_text() {
        let html = comparison_html(
            &[run(HOSTILE, 0.0, frame((1, 1), |_, _| 1.0))],
            0,
            &[HOSTILE],
            HOSTILE,
        );
        assert_eq!(
            ["<img", "</script>", "<!--"].map(|markup| html.matches(markup).count()),
            [1, 1, 0]
        );
    }
}
