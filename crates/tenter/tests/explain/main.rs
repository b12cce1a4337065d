//! `tenter explain` and `--perf-map`, as a user runs them.
#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

mod endings;
mod harness;
mod lua;
mod page;
mod perf_map;
mod report;
mod rules;
mod transparency;
