//! Which rank holds which cells: consecutive runs of sites, cut for equal cost.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use bevy_ecs::prelude::Resource;

use crate::geometry::{Grid, Site};
use crate::ranks::Ranks;

/// The cells that two ranks show each other.
pub(crate) struct Border {
    pub peer: usize,
    /// This rank's cells that the peer's stencils reach, and the other way round. Both ascending.
    pub shown: Vec<Site>,
    pub seen: Vec<Site>,
}

#[derive(Resource)]
pub(crate) struct Partition {
    /// Rank `r` holds the sites from `cuts[r]` up to `cuts[r + 1]`.
    pub cuts: Vec<Site>,
    pub own: Range<Site>,
    pub borders: Vec<Border>,
}

impl Partition {
    pub fn new(grid: &Grid, cuts: Vec<Site>, rank: usize) -> Self {
        let own = cuts[rank]..cuts[rank + 1];
        let mut borders = BTreeMap::<usize, [BTreeSet<Site>; 2]>::new();
        for site in grid.gas_sites(own.clone()).filter(|_| cuts.len() > 2) {
            for remote in grid.within_reach(site).filter(|other| !own.contains(other)) {
                let [shown, seen] =
                    borders.entry(cuts.partition_point(|&cut| cut <= remote) - 1).or_default();
                shown.insert(site);
                seen.insert(remote);
            }
        }
        let border = |(peer, sites): (usize, [BTreeSet<Site>; 2])| {
            let [shown, seen] = sites.map(Vec::from_iter);
            Border { peer, shown, seen }
        };
        Self { cuts, own, borders: borders.into_iter().map(border).collect() }
    }

    #[inline]
    pub fn owns(&self, site: Site) -> bool {
        self.own.contains(&site)
    }

    /// The other ranks' cells that this rank's stencils reach.
    pub fn halo(&self) -> impl Iterator<Item = Site> {
        self.borders.iter().flat_map(|border| border.seen.iter().copied())
    }

    /// Cuts that give each rank the same cost. Each rank brings the `costs` of some gas cells, in
    /// order, the lower ranks the earlier ones.
    pub fn even_cuts(
        grid: &Grid,
        ranks: &Ranks,
        costs: impl Iterator<Item = (Site, u64)> + Clone,
    ) -> Vec<Site> {
        let mut inner = Vec::new();
        if ranks.count() > 1 {
            let totals = ranks.all_gather(&[costs.clone().map(|(_, cost)| cost).sum::<u64>()]);
            let (mut so_far, total) =
                (totals[..ranks.rank()].iter().sum::<u64>(), totals.iter().sum::<u64>());
            let shares_done =
                |cost: u64| (u128::from(cost) * ranks.count() as u128 / u128::from(total)) as usize;
            for (site, cost) in costs {
                inner.extend((shares_done(so_far)..shares_done(so_far + cost)).map(|_| site + 1));
                so_far += cost;
            }
            inner = ranks.all_gather(&inner);
            inner.pop();
        }
        [&[grid.sites().start], &inner[..], &[grid.sites().end]].concat()
    }
}
