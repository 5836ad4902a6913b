//! The `rarefy` command, as a user runs it.

mod files;
mod sandbox;
mod shells;
mod stopping;
