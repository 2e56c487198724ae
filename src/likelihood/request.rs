//! From counts to an estimate: the closed form, or a generic solution and the paths from it.

use std::time::Instant;

use super::{Estimate, GenericRoute, Model};
use crate::error::Result;
use crate::family::GenericSolution;
use crate::formats::Counts;
use crate::poly::System;
use crate::solve::{Method, Options};

pub(crate) struct Request {
    pub rank: usize,
    /// Absent if the size is to choose it.
    pub route: Option<GenericRoute>,
    pub trace_test: bool,
    /// One that was saved for this size and rank.
    pub generic: Option<GenericSolution>,
    pub follow_all: bool,
}

/// The caller's part in a long computation.
pub(crate) trait Observer {
    /// Called before any path is tracked, with what identifies the work. There is no route from a saved
    /// generic solution. Returns the options to go on with.
    fn begin(&mut self, options: Options, route: Option<GenericRoute>, instance: &System) -> Result<Options>;

    fn found_generic(&mut self, generic: &GenericSolution);

    fn warn(&mut self, warning: &str);
}

impl Request {
    pub fn estimate(
        self,
        counts: &Counts,
        options: Options,
        observer: &mut impl Observer,
    ) -> Result<Estimate> {
        let (started, model) = (Instant::now(), Model::new(counts, self.rank, self.generic.as_ref())?);
        let Some(family) = model.family()? else { return model.closed_form(&options) };
        let (is_saved, route) =
            (self.generic.is_some(), self.route.unwrap_or(GenericRoute::for_size(model.size())));
        let options = observer.begin(options, (!is_saved).then_some(route), &model.instance(&family)?)?;
        let choices = |options: &Options| (options.method, options.cone_start, options.keep_order);
        if (is_saved || route == GenericRoute::Monodromy) && choices(&options) != choices(&Options::default())
        {
            observer.warn("the method, its start and the order of equations do not apply to monodromy or to a saved generic solution");
        } else if route == GenericRoute::Curve && options.method == Method::TotalDegree {
            observer.warn("total degree cannot start from a curve, so u-generation is used");
        }
        let generic = self.generic.map_or_else(|| route.solve(&family, self.trace_test, &options), Ok)?;
        observer.found_generic(&generic);
        let estimate = model.estimate(&family, &generic, is_saved, self.follow_all, &options)?;
        Ok(Estimate { seconds: started.elapsed().as_secs_f64(), ..estimate })
    }
}
