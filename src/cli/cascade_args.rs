//! The options of solving, in parts, so that each command takes only those that it obeys.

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

/// The methods that give witness sets.
#[derive(Clone, Copy, ValueEnum)]
enum WitnessMethodName {
    /// With one homotopy for each equation
    UGeneration,
    /// With two homotopies for each equation
    Regeneration,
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

// For commands that solve a whole system.
#[derive(clap::Args)]
#[command(next_help_heading = "Solving")]
pub(super) struct CascadeArgs {
    /// How start points are made
    #[arg(long, value_enum, default_value = "u-generation")]
    method: MethodName,
    #[command(flatten)]
    stages: StageArgs,
    #[command(flatten)]
    space: SpaceArgs,
}

impl CascadeArgs {
    pub fn options(&self) -> Options {
        self.stages.apply(self.space.options()).method(match self.method {
            MethodName::UGeneration => Method::UGeneration,
            MethodName::Regeneration => Method::Regeneration,
            MethodName::TotalDegree => Method::TotalDegree,
        })
    }
}

// For commands that need witness sets, which are always in one group.
#[derive(clap::Args)]
#[command(next_help_heading = "Solving")]
pub(super) struct WitnessArgs {
    /// How start points are made
    #[arg(long, value_enum, default_value = "u-generation")]
    method: WitnessMethodName,
    #[command(flatten)]
    stages: StageArgs,
    #[command(flatten)]
    limited: LimitedArgs,
}

impl WitnessArgs {
    pub fn options(&self) -> Options {
        self.stages.apply(self.limited.options()).method(match self.method {
            WitnessMethodName::UGeneration => Method::UGeneration,
            WitnessMethodName::Regeneration => Method::Regeneration,
        })
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Solving")]
pub(super) struct SpaceArgs {
    /// Treat all variable groups as one
    #[arg(long)]
    merge_groups: bool,
    #[command(flatten)]
    limited: LimitedArgs,
}

impl SpaceArgs {
    pub fn options(&self) -> Options {
        self.limited.options().merge_groups(self.merge_groups)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Solving")]
struct LimitedArgs {
    /// Refuse a system that needs more paths than this in one stage
    #[arg(long, value_name = "N", default_value_t = Options::default().max_paths)]
    max_paths: usize,
    /// Do not check the solutions against their number modulo a prime
    #[arg(long)]
    no_exact_count: bool,
    #[command(flatten)]
    run: RunArgs,
}

impl LimitedArgs {
    fn options(&self) -> Options {
        self.run.options().max_paths(self.max_paths).exact_count(!self.no_exact_count)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Solving")]
struct StageArgs {
    #[command(flatten)]
    start: StartArgs,
    /// Take the non-linear equations in the order given
    #[arg(long)]
    keep_order: bool,
}

impl StageArgs {
    fn apply(&self, options: Options) -> Options {
        self.start.apply(options).keep_order(self.keep_order)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Solving")]
pub(super) struct StartArgs {
    /// Where u-generation starts
    #[arg(long, value_enum, value_name = "START", default_value = "pencil")]
    cone_start: StartName,
}

impl StartArgs {
    pub fn apply(&self, options: Options) -> Options {
        options.cone_start(match self.cone_start {
            StartName::Pencil => ConeStart::Pencil,
            StartName::Exact => ConeStart::Exact,
            StartName::Epsilon => ConeStart::Epsilon,
        })
    }
}
