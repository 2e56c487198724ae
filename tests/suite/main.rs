//! Tests that use only the public library and the program.

mod answers;
mod applied;
mod benchmarks;
mod certify;
#[cfg(unix)]
mod checkpoint;
#[cfg(all(unix, feature = "mpi"))]
mod cluster;
mod command_line;
mod components;
mod count;
mod families;
mod first_release;
mod functions;
mod groups;
mod hard_cases;
mod known_roots;
mod library;
mod likelihood;
mod linear_parts;
#[cfg(unix)]
mod long_runs;
#[cfg(unix)]
mod manual;
mod precision;
mod presolve;
mod scripts;
mod sparse;
mod stored_formats;
mod stream;
mod support;
