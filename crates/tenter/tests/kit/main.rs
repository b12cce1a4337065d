//! The language kit and its bundled languages, through the command.

mod checker;
mod commands;
mod dynamix;
mod format_1;
mod format_2;
mod generated;
mod grammars;
mod graphs;
mod harness;
mod integers_and_records;
mod library;
mod limits;
mod lua;
mod mini_scheme;
mod modelled;
mod open_world;
mod prolog;
mod rust;
mod scope_rules;
mod sprig;
mod tiger;
mod tiger_errors;
mod weak_references;
