//! `rarefy converge`: a Richardson study, which needs no exact solution.
//!
//! Each run is twice as fine as the last. If the error falls as the p-th power, so does the
//! difference between one run and the next.

use std::ops::ControlFlow;

use rarefy::scene::{Regimes, Step};
use rarefy::{CellValues, Fields, Ranks, Regime, Scene};

use super::arguments::{Job, Refine, Study};
use super::console::Progress;
use super::{Console, Fault, signals};
use crate::output::{Convergence, Level};

pub fn converge(
    job: &Job,
    scene: &Scene,
    study: &Study,
    ranks: &Ranks,
    console: &Console,
) -> Result<(), Fault> {
    signals::stop_requested();
    let derived = ranks.agree(job.builder(scene, ranks).check())?;
    let in_time = study.refine == Refine::Time;
    let levels = study.levels.unwrap_or(if in_time { 5 } else { 4 });
    let scenes: Vec<Scene> =
        (0..levels).map(|level| refined(scene, study.refine, derived.step, 1 << level)).collect();
    scenes.iter().try_for_each(|scene| ranks.agree(job.builder(scene, ranks).check()).map(drop))?;
    let folder = job.folder("_converge");
    let opened = ranks
        .is_root()
        .then(|| Convergence::open(&folder, if in_time { "dt" } else { "dx" }, job.title(scene)))
        .transpose();
    let mut record = Fault::share(ranks, opened)?;

    console.tell(&format!(
        "{}: {levels} runs, refined in {}; the scheme has order {} in time",
        job.title(scene),
        if in_time { "time" } else { "space" },
        derived.order
    ));
    if in_time && matches!(scene.regimes, Regimes::Adaptive { .. }) {
        console.complain("note", "adaptive regimes switch at other times in each run, which can hide the order; `Random` ones do not");
    }
    record.iter().flat_map(|record| &record.note).for_each(|note| console.complain("note", note));
    let mut previous: Option<(Fields, (usize, usize), f64, u64)> = None;
    for scene in &scenes {
        let mut simulation = job.builder(scene, ranks).build()?;
        let mut progress = Progress::new(console, &simulation, None);
        let outcome = simulation.run_with(|simulation| {
            progress.update(simulation);
            if ranks.any(signals::stop_requested()) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        drop(progress);
        if outcome.is_break() {
            return Err(Fault::interrupted(format!("the rows so far are in {}", folder.display())));
        }
        let (fields, shape, steps) =
            (simulation.fields(), simulation.grid().shape(), simulation.clock().steps());
        if let (Some((coarse, coarse_shape, size, steps)), Some(record)) = (&previous, &mut record)
        {
            let level = Level {
                size: *size,
                cells: *coarse_shape,
                steps: *steps,
                differences: differences((coarse, *coarse_shape), (&fields, shape)),
            };
            console.answer(&record.add(level));
        }
        Fault::share(ranks, record.as_ref().map_or(Ok(()), Convergence::write))?;
        let spacing = simulation.grid().spacing();
        let size = if in_time {
            scene.time.end / steps as f64
        } else {
            spacing[usize::from(shape.0 == 1)]
        };
        previous = Some((fields, shape, size, steps));
    }
    console.tell(&format!(
        "each row is the RMS difference from the next finer run; table and figure in {}",
        folder.display()
    ));
    Ok(())
}

fn refined(base: &Scene, refine: Refine, step: f64, factor: usize) -> Scene {
    let mut scene = base.clone();
    // All runs must reach the same time by even steps.
    (scene.output, scene.time.steady) = (Default::default(), None);
    let even_step = Step::Fixed(
        scene.time.end / ((scene.time.end / step - 1e-6).ceil().max(1.0) * factor as f64),
    );
    if refine == Refine::Time || matches!(scene.time.step, Step::Fixed(_)) {
        scene.time.step = even_step;
    }
    if refine == Refine::Space {
        let finer = |cells: usize| if cells == 1 { 1 } else { cells * factor };
        scene.grid.cells = (finer(base.grid.cells.0), finer(base.grid.cells.1));
    }
    scene
}

/// The RMS differences in density, velocity and temperature at the coarse cells' centres.
fn differences(
    (coarse, coarse_shape): (&Fields, (usize, usize)),
    (fine, fine_shape): (&Fields, (usize, usize)),
) -> [f64; 3] {
    let numbers =
        |cell: &CellValues| [cell.density, cell.velocity.x, cell.velocity.y, cell.temperature];
    let (mut squares, mut count) = ([0.0; 4], 0);
    for ((column, row), cell) in coarse.iter().filter(|(_, cell)| cell.regime != Regime::Solid) {
        let (along_x, along_y) = (
            weights(column, coarse_shape.0, fine_shape.0),
            weights(row, coarse_shape.1, fine_shape.1),
        );
        let stencil = || {
            along_y
                .iter()
                .flat_map(|&(j, wy)| along_x.iter().map(move |&(i, wx)| (&fine[(i, j)], wx * wy)))
        };
        if stencil().all(|(cell, _)| cell.regime != Regime::Solid) {
            for (k, square) in squares.iter_mut().enumerate() {
                *square += (stencil().map(|(cell, weight)| weight * numbers(cell)[k]).sum::<f64>()
                    - numbers(cell)[k])
                    .powi(2);
            }
            count += 1;
        }
    }
    [squares[0], squares[1] + squares[2], squares[3]].map(|sum| (sum / f64::from(count)).sqrt())
}

/// The fine cells and Lagrange weights that give the value at a coarse cell's centre. Six points
/// keep the interpolation's own error well below the scheme's.
fn weights(index: usize, coarse: usize, fine: usize) -> Vec<(usize, f64)> {
    if fine == coarse {
        return vec![(index, 1.0)];
    }
    let (centre, width) = (2.0 * index as f64 + 0.5, fine.min(6));
    let first = (2 * index + 1).saturating_sub(width / 2).min(fine - width);
    let weight = |k: usize| {
        (first..first + width)
            .filter(|&other| other != k)
            .map(|other| (centre - other as f64) / (k as f64 - other as f64))
            .product()
    };
    (first..first + width).map(|k| (k, weight(k))).collect()
}
