//! The arithmetic that no third-order step can avoid: six CWENO reconstructions per node, in cache.

use std::hint::black_box;

use crate::numerics::cweno;
use crate::simd::{Aligned, Isa, Simd, vectorized};

/// Few enough that all four arrays stay in the first-level cache.
pub const NODES: usize = 512;

pub struct Floor {
    cells: [Aligned; 3],
    face: Aligned,
    simd: Simd,
}

impl Floor {
    pub fn new() -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let cells = [(); 3].map(|()| Aligned::copy_of(&[(); NODES].map(|()| 1.0 + random.f64())));
        Self { cells, face: Aligned::zeros(NODES), simd: Simd::default() }
    }

    /// Two directions in each of three stages, for [`NODES`] nodes.
    pub fn step(&mut self) {
        for _ in 0..6 {
            let ([a, b, c], face) = (black_box(&self.cells), black_box(&mut self.face));
            vectorized!(self.simd, |isa| {
                let cells = isa.chunks(a).iter().zip(isa.chunks(b)).zip(isa.chunks(c));
                for (((a, b), c), face) in cells.zip(isa.chunks_mut(face)) {
                    let centre = isa.load(b);
                    isa.store(
                        cweno::doubled_face(
                            cweno::Slopes::new([isa.load(a), centre, isa.load(c)], None),
                            cweno::epsilon(centre, isa.splat(1e-40)),
                        ),
                        face,
                    );
                }
            });
        }
    }
}
