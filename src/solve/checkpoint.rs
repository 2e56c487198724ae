//! Ties a computation to its checkpoint.

use std::sync::Arc;

use super::{ConeStart, Method, Options};
use crate::error::Result;
use crate::poly::System;
use crate::schedule::{Journal, Subject};
use crate::track::locked;

const REVISION: &str = "revision";
const NO_PRESOLVE: &str = "--no-presolve";

/// Which paths a large run asks for. A checkpoint keeps the revision that it began with, so that its paths are used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Revision {
    /// Cascades go stage by stage, and monodromy treats large sets like small ones.
    First = 1,
    /// Loops and sweeps follow every path to its end, and the trace test looks at every variable.
    Second,
    Third,
}

impl Options {
    /// With the checkpoint open, if one is asked for. The computations that `command` is made of then share
    /// it, and it closes when the last of them is dropped.
    pub(crate) fn resumed(&self, command: &str, system: &System) -> Result<Options> {
        let mut options = self.clone();
        let Some(folder) = &options.checkpoint.take() else { return Ok(options) };
        let stored = Subject::stored(folder);
        match stored.as_ref().map(|stored| stored.settings.get(REVISION).map(String::as_str)) {
            Some(None | Some("1")) => options.revision = Revision::First,
            Some(Some("2")) => options.revision = Revision::Second,
            _ => {}
        }
        // A checkpoint that does not know the presolve holds the paths of a run without it, or `auto`.
        if stored.is_some_and(|stored| !stored.settings.contains_key(NO_PRESOLVE)) {
            options.presolve = false;
            options.method =
                if options.method == Method::Auto { Method::UGeneration } else { options.method };
        }
        let method = match options.chosen_method() {
            Method::Auto => "auto",
            Method::Polyhedral => "polyhedral",
            Method::UGeneration => "u-generation",
            Method::Regeneration => "regeneration",
            Method::TotalDegree => "total-degree",
        };
        let start = match options.cone_start.unwrap_or_default() {
            ConeStart::Pencil => "pencil",
            ConeStart::Exact => "exact",
            ConeStart::Epsilon => "epsilon",
        };
        let switch = |is_on| if is_on { "on" } else { "off" };
        let settings = [
            ("command", command),
            ("--seed", &options.seed.to_string()),
            ("--method", method),
            ("--cone-start", start),
            ("--keep-order", switch(options.keep_order)),
            ("--merge-groups", switch(options.merge_groups)),
            ("--isolated", switch(options.isolated)),
            (REVISION, &(options.revision as u8).to_string()),
            (NO_PRESOLVE, switch(!options.presolve)),
        ];
        let settings = settings.into_iter().map(|(name, value)| (name.into(), value.into())).collect();
        let subject = Subject { settings, system: system.to_string() };
        let (tell, kept) = (options.tell_at_once, options.monitor.notices.insert(Arc::default()).clone());
        let notify = move |notice: &str| match tell {
            Some(tell) => tell(notice),
            None => locked(&kept).push(notice.into()),
        };
        let journal = Journal::open(folder, &subject, Box::new(notify))?;
        options.monitor.journal = Some(Arc::new(journal.cut_short_by(options.monitor.cancelled.clone())));
        Ok(options)
    }
}
