//! Reading what users write: text files, formulas, CSV tables and the layout of RON scenes.

mod formula;
mod outline;
mod spelling;
mod table;
mod text;
mod units;

pub use formula::Formula;
pub use outline::{locate, locate_before_fault, locate_nearest, path_at, splice};
pub use spelling::nearest;
pub use table::{NamedAxes, Table};
pub use text::{MAX_SCENE_BYTES, MAX_TABLE_BYTES, read_text};
