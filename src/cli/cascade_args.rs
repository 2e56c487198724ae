//! The options of solving, in parts, so that each command takes only those that it obeys.

use clap::ValueEnum;

use super::run_args::RunArgs;
use crate::solve::{ConeStart, Method, Options};

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    /// Polyhedral if that takes far fewer paths, and otherwise u-generation
    Auto,
    /// Equation by equation, with one homotopy for each
    UGeneration,
    /// Equation by equation, with two homotopies for each
    Regeneration,
    /// All equations at once
    TotalDegree,
    /// From the mixed cells of the equations' monomials
    Polyhedral,
}

/// The methods that give witness sets.
#[derive(Clone, Copy, ValueEnum)]
enum WitnessMethodName {
    /// U-generation, unless a cheaper method shows that all solutions are isolated
    Auto,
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
    #[arg(long, value_enum, default_value = "auto")]
    method: MethodName,
    #[command(flatten)]
    stages: StageArgs,
    #[command(flatten)]
    space: SpaceArgs,
}

impl CascadeArgs {
    pub fn options(&self) -> Options {
        self.stages.apply(self.space.options()).method(match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Polyhedral => Method::Polyhedral,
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
    #[arg(long, value_enum, default_value = "auto")]
    method: WitnessMethodName,
    #[command(flatten)]
    stages: StageArgs,
    #[command(flatten)]
    limited: LimitedArgs,
}

impl WitnessArgs {
    pub fn options(&self) -> Options {
        self.stages.apply(self.limited.options()).method(match self.method {
            WitnessMethodName::Auto => Method::Auto,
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
    /// Keep the variables and equations as they are
    #[arg(long)]
    no_presolve: bool,
    #[command(flatten)]
    run: RunArgs,
}

impl LimitedArgs {
    fn options(&self) -> Options {
        self.run
            .options()
            .max_paths(self.max_paths)
            .exact_count(!self.no_exact_count)
            .presolve(!self.no_presolve)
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
    /// Where u-generation starts [default: pencil]
    #[arg(long, value_enum, value_name = "START")]
    cone_start: Option<StartName>,
}

impl StartArgs {
    pub fn apply(&self, options: Options) -> Options {
        let cone_start = self.cone_start.map(|name| match name {
            StartName::Pencil => ConeStart::Pencil,
            StartName::Exact => ConeStart::Exact,
            StartName::Epsilon => ConeStart::Epsilon,
        });
        Options { cone_start, ..options }
    }
}
