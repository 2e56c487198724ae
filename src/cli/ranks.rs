//! The start and end of a job that an MPI launcher runs on several ranks.

use std::ffi::OsString;

use clap::{Args, CommandFactory};

use super::Cli;
use super::run_args::RunArgs;
use crate::error::{Error, Result};

#[cfg(feature = "mpi")]
pub(super) use with_mpi::{Membership, adapt};

const RANK_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"];

/// What is left for this process to do.
pub(super) enum Role {
    /// Run the command. The job's other ranks, if any, are at its service until this is dropped.
    Lead(Option<Membership>),
    /// Nothing: rank 0 speaks for the job.
    #[cfg(feature = "mpi")]
    Finished,
}

fn number(names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| std::env::var(name).ok()?.parse().ok())
}

/// The rank that a launcher has given this process, if it started several.
fn launched_rank() -> Option<usize> {
    let rank = number(&RANK_VARIABLES)?;
    let size = number(&["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"]);
    size.is_none_or(|size| size > 1).then_some(rank)
}

/// This process's options for tracking, unless its command tracks no paths.
fn run_args(arguments: &[OsString]) -> Result<Option<RunArgs>> {
    let invalid = |error: clap::Error| Error::Invalid(error.to_string());
    let matches = Cli::command().try_get_matches_from(arguments).map_err(invalid)?;
    let Some((name, matches)) = matches.subcommand() else { return Ok(None) };
    let tracks = Cli::command().find_subcommand(name).is_some_and(|command| {
        command.get_groups().any(|group| Some(group.get_id()) == RunArgs::group_id().as_ref())
    });
    tracks.then(|| clap::FromArgMatches::from_arg_matches(matches).map_err(invalid)).transpose()
}

/// A worker returns when the job is over. Commands that track no paths run on each rank by itself.
pub(super) fn join(arguments: &[OsString]) -> Result<Role> {
    let Some(rank) = launched_rank() else { return Ok(Role::Lead(None)) };
    match run_args(arguments).transpose() {
        None => Ok(Role::Lead(None)),
        Some(args) => Membership::join(rank, args),
    }
}

#[cfg(not(feature = "mpi"))]
pub(super) enum Membership {}

#[cfg(not(feature = "mpi"))]
impl Membership {
    fn join(rank: usize, args: Result<RunArgs>) -> Result<Role> {
        // Every rank refuses, since a stray variable makes a lone process look like any of them.
        match args {
            Err(_) => Ok(Role::Lead(None)),
            Ok(_) => Err(Error::Device(format!(
                "this ugen was built without MPI, but its environment makes it rank {rank} of a job; \
                 build it with `--features mpi`, or start it without mpirun and with {} unset",
                RANK_VARIABLES.join(", ")
            ))),
        }
    }
}

#[cfg(feature = "mpi")]
mod with_mpi {
    use std::sync::{Arc, OnceLock};

    use super::{Result, Role, RunArgs};
    use crate::schedule::cluster::{Cluster, Place, Post, serve};
    use crate::solve::{Options, Run};

    static PLACE: OnceLock<Place> = OnceLock::new();
    static CLUSTER: OnceLock<Arc<Cluster>> = OnceLock::new();

    pub(in crate::cli) struct Membership {
        _post: Post,
    }

    impl Membership {
        pub(super) fn join(_: usize, args: Result<RunArgs>) -> Result<Role> {
            let mut post = Post::open()?;
            if PLACE.get_or_init(|| post.place).rank > 0 {
                let dismissed = post.dismissed.clone();
                serve(&mut post, || Run::new(&args?.options().cancel_on(dismissed)));
                return Ok(Role::Finished);
            }
            // Bad arguments are reported as in any other run.
            if args.is_ok() {
                let cluster = Cluster::assemble(&mut post)?;
                CLUSTER.get_or_init(|| Arc::new(cluster));
            }
            Ok(Role::Lead(Some(Membership { _post: post })))
        }
    }

    /// Gives a rank its share of the node's cores and adapters, and gives rank 0 its workers.
    pub(in crate::cli) fn adapt(mut options: Options) -> Options {
        let Some(place) = PLACE.get() else { return options };
        if options.threads == 0 {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            options.threads = (cores / place.sharing_cores).max(1);
        }
        options.gpu.rank_on_node = place.rank_on_node;
        options.monitor.cluster = CLUSTER.get().cloned();
        options
    }
}
