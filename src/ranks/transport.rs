//! What a way of passing messages has to offer.

/// Numbers to swap with one other rank. Both know the lengths beforehand.
#[derive(Default)]
pub(crate) struct Parcel {
    pub peer: usize,
    pub outgoing: Vec<f64>,
    pub incoming: Vec<f64>,
}

pub(super) trait Transport: Send + Sync {
    fn rank(&self) -> usize;
    fn count(&self) -> usize;
    fn on_this_machine(&self) -> usize;
    fn max(&self, values: &mut [f64]);
    /// Everyone's bytes, in the order of their ranks.
    fn all_gather(&self, bytes: &[u8]) -> Vec<u8>;
    fn swap(&self, parcels: &mut [Parcel]);
    fn send(&self, to: usize, bytes: &[u8]);
    fn receive(&self, from: usize) -> Vec<u8>;
}
