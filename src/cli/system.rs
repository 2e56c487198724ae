//! `ugen system`: prints a member of a benchmark family.

use super::{Outcome, files};
use crate::error::Result;
use crate::systems;

const EXAMPLES: &str = "\
Examples:
  ugen system katsura 8 | ugen solve -
  ugen system banded 12 5 --seed 1 > banded.txt";

/// Print a benchmark system that `solve` reads
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(subcommand)]
    family: Family,
}

#[derive(clap::Subcommand)]
enum Family {
    /// Katsura's system: N + 1 unknowns and 2^N roots
    Katsura {
        /// The number of quadrics
        n: usize,
    },
    /// The cyclic N-roots problem
    Cyclic {
        /// The number of unknowns
        n: usize,
    },
    /// Random banded quadrics: 2^(N-1) points in projective N-space
    Banded {
        /// The dimension of the space
        n: usize,
        /// The number of variables in each quadric
        k: usize,
        /// Chooses the coefficients
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
    /// The likelihood equations of symmetric matrices of bounded rank, for generic data
    Mle {
        /// The size of the matrix
        n: usize,
        /// Its rank
        r: usize,
        /// Chooses the data
        #[arg(long, default_value_t = 0)]
        seed: u64,
        /// Leave the data as parameters u_i_j
        #[arg(long, conflicts_with = "seed")]
        parameters: bool,
    },
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let system = match args.family {
        Family::Katsura { n } => systems::katsura(n),
        Family::Cyclic { n } => systems::cyclic(n),
        Family::Banded { n, k, seed } => systems::banded(n, k, seed),
        Family::Mle { n, r, seed, parameters } => systems::mle(n, r, (!parameters).then_some(seed)),
    }?;
    files::print(|out| write!(out, "{system}"))?;
    Ok(Outcome::Complete)
}
