//! From counts to an estimate: the closed form, or a generic solution and the paths from it.

use std::time::Instant;

use super::{Estimate, GenericRoute, Model};
use crate::error::Result;
use crate::family::GenericSolution;
use crate::formats::Counts;
use crate::solve::{Method, Options};

type OnGeneric<'a> = dyn FnOnce(&GenericSolution) + Send + 'a;

/// What [`mle`] is to estimate, and how. Start from [`Likelihood::of_rank`].
#[must_use]
pub struct Likelihood<'a> {
    rank: usize,
    route: Option<GenericRoute>,
    trace_test: bool,
    generic: Option<&'a GenericSolution>,
    follow_all: bool,
    on_generic: Option<Box<OnGeneric<'a>>>,
}

impl<'a> Likelihood<'a> {
    /// Among the symmetric probability matrices of at most this rank.
    pub fn of_rank(rank: usize) -> Self {
        Likelihood {
            rank,
            route: None,
            trace_test: false,
            generic: None,
            follow_all: false,
            on_generic: None,
        }
    }

    /// Chooses the route. The default is the cascade up to five categories, and monodromy for more.
    pub fn route(self, route: GenericRoute) -> Self {
        Likelihood { route: Some(route), ..self }
    }

    /// Whether monodromy goes on until the trace test passes. By default it ends on a stall, and the
    /// estimate is then not complete.
    pub fn trace_test(self, trace_test: bool) -> Self {
        Likelihood { trace_test, ..self }
    }

    /// Starts from the generic solution of an earlier estimate of the same size and rank.
    pub fn starting_from(self, generic: &'a GenericSolution) -> Self {
        Likelihood { generic: Some(generic), ..self }
    }

    /// Whether to follow the paths that are far from every probability matrix too.
    pub fn follow_all(self, follow_all: bool) -> Self {
        Likelihood { follow_all, ..self }
    }

    /// Calls `keep` with the generic solution as soon as there is one. A closed form needs none.
    pub fn on_generic(self, keep: impl FnOnce(&GenericSolution) + Send + 'a) -> Self {
        Likelihood { on_generic: Some(Box::new(keep)), ..self }
    }

    /// What identifies the work in a checkpoint.
    fn command(&self, route: GenericRoute) -> String {
        let start = match route {
            _ if self.generic.is_some() => "--generic",
            GenericRoute::Cascade => "--route cascade",
            GenericRoute::Monodromy => "--route monodromy",
            GenericRoute::Curve => "--route curve",
        };
        format!("mle {start}{}", if self.trace_test { " --trace-test" } else { "" })
    }

    fn unused_choice(&self, route: GenericRoute, options: &Options) -> Option<&'static str> {
        let choices = |options: &Options| (options.method, options.cone_start, options.keep_order);
        if (self.generic.is_some() || route == GenericRoute::Monodromy)
            && choices(options) != choices(&Options::default())
        {
            return Some(
                "the method, its start and the order of equations do not apply to monodromy or to a saved generic solution",
            );
        }
        (route == GenericRoute::Curve && options.method == Method::TotalDegree)
            .then_some("total degree cannot start from a curve, so u-generation is used")
    }
}

impl std::fmt::Debug for Likelihood<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Likelihood").field("rank", &self.rank).finish_non_exhaustive()
    }
}

/// Estimates a symmetric probability matrix of bounded rank, from all critical points of its likelihood.
///
/// ```
/// let counts = ugen::Counts::new(&[[9.0, 4.0, 2.0], [4.0, 7.0, 1.0], [2.0, 1.0, 5.0]])?;
/// let estimate = ugen::mle(&counts, ugen::Likelihood::of_rank(2), &ugen::Options::default())?;
/// assert!(estimate.complete && estimate.critical == 6);
/// # Ok::<(), ugen::Error>(())
/// ```
pub fn mle(counts: &Counts, request: Likelihood, options: &Options) -> Result<Estimate> {
    let (started, model) = (Instant::now(), Model::new(counts, request.rank, request.generic)?);
    let Some(family) = model.family()? else { return model.closed_form(options) };
    let route = request.route.unwrap_or(GenericRoute::for_size(model.size()));
    let unused = request.unused_choice(route, options);
    let options = &options.resumed(&request.command(route), &model.instance(&family)?)?;
    let found;
    let generic = match request.generic {
        Some(given) => given,
        None => {
            found = route.solve(&family, request.trace_test, options)?;
            &found
        }
    };
    request.on_generic.into_iter().for_each(|keep| keep(generic));
    let mut estimate =
        model.estimate(&family, generic, request.generic.is_some(), request.follow_all, options)?;
    estimate.warnings.extend(unused.map(String::from));
    Ok(Estimate { seconds: started.elapsed().as_secs_f64(), ..estimate })
}
