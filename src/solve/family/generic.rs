//! A family's solutions for generic parameters, as a result and as a file to start sweeps from.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::scaled::Family;
use crate::error::{Error, Result};
use crate::numeric::{C64, Cdd, narrow, widen};
use crate::poly::System;
use crate::solve::result::FORMAT;
use crate::solve::run::Run;
use crate::solve::{Solution, Solutions};

/// Why the search for generic solutions ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    /// The caller's target count was reached.
    Target,
    /// The trace test showed that loops can lead to no other solution.
    TraceTest,
    /// Many loops in a row found nothing new. This proves nothing.
    Stall,
    /// The system was solved outright, without monodromy.
    Solved,
}

/// The solutions of a family for one generic choice of complex parameters.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GenericSolution {
    /// The solutions, and whether they are known to be all.
    #[serde(flatten)]
    pub result: Solutions,
    /// The value of each parameter.
    pub parameters: BTreeMap<String, C64>,
    /// Why the search ended.
    pub stopped: Stop,
}

impl GenericSolution {
    pub(super) fn new(
        run: &mut Run,
        system: &System,
        family: &Family,
        values: &[Cdd],
        solutions: Vec<Solution>,
        stopped: Stop,
    ) -> Self {
        let values = family.units.unscale(values).into_iter().map(narrow);
        let parameters = system.parameters.iter().cloned().zip(values).collect();
        GenericSolution { result: family.report(run, system, solutions), parameters, stopped }
    }

    /// Reads a saved one. `name` is the file's name in messages.
    pub(crate) fn read(bytes: &[u8], name: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let refuse = |error: serde_json::Error| {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            let cause = format!("this is not a saved generic solution: {cause}");
            Error::Input {
                file: name.into(),
                line: error.line().max(1),
                column: error.column().max(1),
                cause,
            }
        };
        let text = crate::formats::decode(bytes);
        let Version { format } = serde_json::from_str(&text).map_err(refuse)?;
        if format > FORMAT {
            return Err(Error::Invalid(format!("{name} has format {format}, which needs a newer ugen")));
        }
        serde_json::from_str(&text).map_err(refuse)
    }

    /// The parameters in the system's order, if this is the system that was solved.
    pub(in crate::solve) fn values_for(&self, system: &System) -> Result<Vec<Cdd>> {
        // Both are printed anew, so that a file outlives a change in how systems are printed.
        let is_same = self.result.system().is_ok_and(|own| own.to_string() == system.to_string());
        let value = |name: &String| self.parameters.get(name).copied().map(widen);
        let values: Option<Vec<_>> = system.parameters.iter().map(value).collect();
        values
            .filter(|_| is_same)
            .ok_or_else(|| Error::Invalid("the generic solution belongs to another system".into()))
    }
}
