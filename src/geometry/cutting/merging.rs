//! Gives each small fragment to a neighbour, so that no sliver shortens the step.
//!
//! A fragment that holds half its cell is a *host*, and becomes that cell. The rest are its *guests*.
//! So a cell has gas if its middle has, and each side of a plate keeps to itself.

use std::collections::BTreeMap;

use glam::DVec2;

use super::fragments::{Across, Fragments};

/// The share of its cell that makes a fragment a host, and how many neighbours away it may take
/// guests before the next is tried. The later ones are for passages narrower than a cell.
const HOSTS: [(f64, usize); 3] = [(0.5, 2), (0.125, usize::MAX), (1e-3, usize::MAX)];
/// Shares this close are equal, whichever way round-off falls, so that symmetry survives.
const TIE: f64 = 1e-9;
/// What a divider counts for against an opening of the same length.
const DIVIDER_SHARE: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Lodging {
    pub host: usize,
    /// What brings the fragment to its host's side of a periodic edge.
    pub shift: DVec2,
}

/// For the fragments that are not their own hosts. One that is shut in with no host has `None`.
pub(super) struct Guests(pub BTreeMap<usize, Option<Lodging>>);

impl Guests {
    /// The fragments of all cells that anything touches must be known.
    pub fn new(fragments: &mut Fragments) -> Self {
        let mut guests = Self(BTreeMap::new());
        let is_small = |number: &usize| fragments.all[*number].share < 1.0 - TIE;
        guests.0.extend((0..fragments.all.len()).filter(is_small).map(|number| (number, None)));
        guests.0.keys().for_each(|&number| fragments.resolve(number));
        for (least, reach) in HOSTS {
            for (_, numbers) in fragments.known() {
                let share = |number: usize| fragments.all[number].share;
                // Of two equal halves, neither has the better claim.
                let margin = if reach < usize::MAX { TIE } else { 0.0 };
                let beats = |number: usize, other: usize| {
                    (share(number), other) >= (share(other) + margin, number) || other == number
                };
                let largest =
                    numbers.clone().find(|&k| numbers.clone().all(|other| beats(k, other)));
                if let Some(largest) = largest.filter(|&k| share(k) >= least - TIE)
                    && guests.of(largest).is_none()
                    && (reach < usize::MAX || fragments.all[largest].is_passage())
                {
                    guests.0.remove(&largest);
                }
            }
            _ = (0..reach).take_while(|_| guests.lodge(fragments)).count();
        }
        guests
    }

    pub fn of(&self, fragment: usize) -> Option<Lodging> {
        let own = Some(Lodging { host: fragment, shift: DVec2::ZERO });
        self.0.get(&fragment).copied().unwrap_or(own)
    }

    /// Lodges each guest that borders on a host or its guests, and returns whether there was any.
    fn lodge(&mut self, fragments: &Fragments) -> bool {
        let homeless = self.0.iter().filter(|(_, lodging)| lodging.is_none());
        let found: Vec<_> = homeless
            .filter_map(|(&guest, _)| Some((guest, Some(self.most_open(fragments, guest)?))))
            .collect();
        self.0.extend(found.iter().copied());
        !found.is_empty()
    }

    /// The host with which a fragment shares the most of its border, in units of its cell's sides.
    fn most_open(&self, fragments: &Fragments, guest: usize) -> Option<Lodging> {
        let (fragment, mut options) = (&fragments.all[guest], Vec::<(Lodging, f64)>::new());
        let [low, high] = fragments.grid.corners_of(fragment.index);
        for rim in &fragment.rims {
            let Across::Gas { fragment, shift, is_divider } = rim.beyond else { continue };
            let Some(lodging) = self.of(fragment) else { continue };
            let lodging = Lodging { shift: lodging.shift - shift, ..lodging };
            // Ties go along x, on both sides of any line of symmetry.
            let opening = (rim.length * rim.normal.perp() / (high - low)).length()
                * (1.0 + 1e3 * TIE * rim.normal.x.abs())
                * if is_divider { DIVIDER_SHARE } else { 1.0 };
            let same = |known: &Lodging| (known.host, known.shift) == (lodging.host, lodging.shift);
            match options.iter_mut().find(|option| same(&option.0)) {
                Some(option) => option.1 += opening,
                None => options.push((lodging, opening)),
            }
        }
        options.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|option| option.0)
    }
}
