//! Checkpoints: the whole state in one file, the same for any number of threads or ranks.

mod format;
mod load;
mod save;

pub(super) use load::Stored;
