//! The options of every command that may solve a system equation by equation.

use clap::ValueEnum;

use super::run_args::RunArgs;
use crate::solve::{ConeStart, Method, Options};

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    /// Equation by equation, with one homotopy for each
    UGeneration,
    /// Equation by equation, with two homotopies for each
    Regeneration,
    /// All equations at once
    TotalDegree,
}

#[derive(Clone, Copy, ValueEnum)]
enum StartName {
    /// From g + γu^d, which takes the fewest steps
    Pencil,
    /// From the paper's γ(u^d - m^d), at t = 0
    Exact,
    /// The same from t = 1e-5 in several variable groups, as in the paper
    Epsilon,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Solving")]
pub(super) struct CascadeArgs {
    /// How start points are made
    #[arg(long, value_enum, default_value = "u-generation")]
    method: MethodName,
    /// Where u-generation starts
    #[arg(long, value_enum, value_name = "START", default_value = "pencil")]
    cone_start: StartName,
    /// Take the non-linear equations in the order given
    #[arg(long)]
    keep_order: bool,
    /// Treat all variable groups as one
    #[arg(long)]
    merge_groups: bool,
    /// Refuse a system that needs more paths than this in one stage
    #[arg(long, value_name = "N", default_value_t = Options::default().max_paths)]
    max_paths: usize,
    #[command(flatten)]
    run: RunArgs,
}

impl CascadeArgs {
    pub fn options(&self) -> Options {
        let method = match self.method {
            MethodName::UGeneration => Method::UGeneration,
            MethodName::Regeneration => Method::Regeneration,
            MethodName::TotalDegree => Method::TotalDegree,
        };
        let cone_start = match self.cone_start {
            StartName::Pencil => ConeStart::Pencil,
            StartName::Exact => ConeStart::Exact,
            StartName::Epsilon => ConeStart::Epsilon,
        };
        (self.run.options())
            .method(method)
            .cone_start(cone_start)
            .keep_order(self.keep_order)
            .merge_groups(self.merge_groups)
            .max_paths(self.max_paths)
    }
}
