//! Solving and decomposing, through the library and the command line.

mod benchmarks;
mod command_line;
mod components;
mod hard_cases;
mod known_roots;
mod manual;
mod support;
