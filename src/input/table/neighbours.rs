//! Nearest-neighbour search. A k-d tree stays fast on the clustered points of a refined mesh.

const LEAF_POINTS: usize = 8;

/// The lowest and highest coordinate along each axis.
type Extent = [(f64, f64); 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub position: [f64; 2],
    pub value: f64,
}

#[derive(Clone, Copy)]
pub struct Neighbour {
    pub squared_distance: f64,
    pub value: f64,
}

/// Node `n` holds a run of `points`, and nodes `2n + 1` and `2n + 2` hold its halves.
#[derive(Clone, Debug, PartialEq)]
pub struct Neighbours {
    points: Vec<Point>,
    extents: Vec<Extent>,
}

impl Neighbours {
    pub fn new(mut points: Vec<Point>) -> Neighbours {
        let leaves = points.len().div_ceil(LEAF_POINTS).next_power_of_two();
        let mut extents = vec![Extent::default(); 2 * leaves - 1];
        build(&mut points, 0, &mut extents);
        Neighbours { points, extents }
    }

    pub fn extent(&self) -> Extent {
        self.extents[0]
    }

    /// The `N` nearest points, closest first; any that are lacking are infinitely far.
    pub fn nearest<const N: usize>(&self, position: [f64; 2]) -> [Neighbour; N] {
        let value = self.points[0].value;
        let mut found = [Neighbour { squared_distance: f64::INFINITY, value }; N];
        self.search(&self.points, 0, position, &mut found);
        found
    }

    fn search(&self, points: &[Point], node: usize, position: [f64; 2], found: &mut [Neighbour]) {
        let last = found.len() - 1;
        if points.len() <= LEAF_POINTS {
            for point in points {
                let squared_distance = squared_distance(point.position.map(|c| (c, c)), position);
                let rank = found.partition_point(|it| it.squared_distance <= squared_distance);
                if rank <= last {
                    found.copy_within(rank..last, rank + 1);
                    found[rank] = Neighbour { squared_distance, value: point.value };
                }
            }
            return;
        }
        let (low, high) = points.split_at(points.len() / 2);
        let mut halves = [(low, 2 * node + 1), (high, 2 * node + 2)]
            .map(|(half, node)| (squared_distance(self.extents[node], position), half, node));
        if halves[1].0 < halves[0].0 {
            halves.swap(0, 1);
        }
        for (gap, half, node) in halves {
            if gap < found[last].squared_distance {
                self.search(half, node, position, found);
            }
        }
    }
}

fn build(points: &mut [Point], node: usize, extents: &mut [Extent]) {
    let [x, y] = [0, 1].map(|axis| {
        points.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), point| {
            (low.min(point.position[axis]), high.max(point.position[axis]))
        })
    });
    extents[node] = [x, y];
    if points.len() > LEAF_POINTS {
        let (widest, middle) = (usize::from(y.1 - y.0 > x.1 - x.0), points.len() / 2);
        // With ties broken, the halves do not depend on the standard library's algorithm.
        points.select_nth_unstable_by(middle, |a, b| {
            let along = |axis: usize| a.position[axis].total_cmp(&b.position[axis]);
            along(widest).then_with(|| along(1 - widest))
        });
        let (low, high) = points.split_at_mut(middle);
        build(low, 2 * node + 1, extents);
        build(high, 2 * node + 2, extents);
    } else {
        points.sort_by(|a, b| {
            a.position[0].total_cmp(&b.position[0]).then(a.position[1].total_cmp(&b.position[1]))
        });
    }
}

fn squared_distance(extent: Extent, position: [f64; 2]) -> f64 {
    let gap = |axis: usize| {
        (extent[axis].0 - position[axis]).max(position[axis] - extent[axis].1).max(0.0)
    };
    gap(0).powi(2) + gap(1).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_agrees_with_sorting_all_points() {
        let mut rng = fastrand::Rng::with_seed(5);
        for count in (3..70).chain([1000]) {
            let point =
                |index| Point { position: [rng.f64().powi(4), rng.f64()], value: f64::from(index) };
            let mut points: Vec<Point> = (0..count).map(point).collect();
            let tree = Neighbours::new(points.clone());
            for _ in 0..10 {
                let [x, y] = [2.0 * rng.f64() - 0.5, 2.0 * rng.f64() - 0.5];
                let distance = |point: &Point| (point.position[0] - x).hypot(point.position[1] - y);
                points.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
                let expected = [0, 1, 2].map(|rank| points[rank].value);
                assert_eq!(tree.nearest::<3>([x, y]).map(|found| found.value), expected);
            }
        }
    }
}
