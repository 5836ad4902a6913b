//! How far the cells are from boundaries, and how wide the gaps are that they lie in.

use super::{BoundaryFace, Grid, Side, Site};

impl Grid {
    /// The cells in a line from a boundary face, and the face at their other end.
    pub(crate) fn run_from(&self, face: &BoundaryFace) -> (Vec<Site>, &BoundaryFace) {
        let (mut sites, mut site) = (Vec::new(), face.site);
        loop {
            if let Some(opposite) = self.face_of_ghost(site) {
                return (sites, &self.faces[opposite]);
            }
            sites.push(site);
            site = self.next(site, face.side.opposite());
        }
    }

    /// Per site, the shorter of the ways through its cell from boundary to boundary, along x or y.
    /// Each counts by the `factor` for its two ends.
    pub(crate) fn clearances(&self, factor: impl Fn([&BoundaryFace; 2]) -> f64) -> Vec<f64> {
        let mut clearances = vec![f64::INFINITY; self.site_count()];
        for face in self.faces.iter().filter(|face| !face.side.high) {
            let (sites, opposite) = self.run_from(face);
            let length: f64 =
                sites.iter().map(|&site| self.size(&self.cell(site))[face.side.axis]).sum();
            let length = length * factor([face, opposite]);
            sites.into_iter().for_each(|site| clearances[site] = clearances[site].min(length));
        }
        clearances
    }

    /// Per site, how far a cell's far side is from the nearest of some `faces`, by the shortest way
    /// along rows and columns. A cell at such a face counts as deep as the one behind it.
    pub(crate) fn depths_from<'a>(
        &self,
        faces: impl Iterator<Item = &'a BoundaryFace> + Clone,
    ) -> Vec<f64> {
        let (mut depths, mut has_changed) = (vec![f64::INFINITY; self.site_count()], false);
        for face in faces.clone() {
            depths[face.site] = depths[face.site].min(self.size_at(face)[face.side.axis]);
            has_changed = true;
        }
        while std::mem::take(&mut has_changed) {
            for site in self.sites().chain(self.sites().rev()).filter(|&site| self.is_gas(site)) {
                let size = self.size(&self.cell(site));
                for (side, beyond) in Side::ALL.into_iter().zip(self.around(site)) {
                    let through = depths[beyond] + size[side.axis];
                    has_changed |= through < depths[site];
                    depths[site] = depths[site].min(through);
                }
            }
        }
        faces.clone().for_each(|face| depths[face.site] = f64::INFINITY);
        for face in faces {
            let two_cells = 2.0 * self.gaps(&self.cell(face.site))[face.side.opposite().index()];
            depths[face.site] = depths[face.site].min(two_cells);
        }
        depths
    }
}
