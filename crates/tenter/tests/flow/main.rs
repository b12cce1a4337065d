//! Flow graphs.

mod command;
mod generated;
