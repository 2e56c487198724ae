//! A family's solutions for generic parameters, as a result and as a file to start sweeps from.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::scaled::ScaledFamily;
use crate::error::{Error, Result};
use crate::formats::{Saved, read_file, read_saved};
use crate::numeric::{C64, Cdd, narrow, widen};
use crate::poly::System;
use crate::solve::books::Books;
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
    /// The system was solved directly.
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
    /// For a system with quotients, roots or angles, that of the polynomial one which stands in for it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) lifted: Option<Box<GenericSolution>>,
}

impl Saved for GenericSolution {
    const KIND: &str = "a saved generic solution";
}

impl GenericSolution {
    pub(super) fn new(
        run: &Run,
        system: &System,
        family: &ScaledFamily,
        values: &[Cdd],
        solutions: Vec<Solution>,
        stopped: Stop,
        books: Books,
    ) -> Self {
        let values = family.units.unscale(values).into_iter().map(narrow);
        let parameters = system.parameters.iter().cloned().zip(values).collect();
        GenericSolution {
            result: family.report(run, system, solutions, books),
            parameters,
            stopped,
            lifted: None,
        }
    }

    /// Writes it as JSON, as `ugen monodromy` does.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        serde_json::to_writer(&mut out, self)?;
        writeln!(out)
    }

    /// Reads one that this or an earlier release wrote.
    pub fn from_json(json: &[u8]) -> Result<GenericSolution> {
        read_saved(json, "<generic solution>")
    }

    /// Reads a file that holds one as JSON.
    pub fn load(path: impl AsRef<std::path::Path>) -> Result<GenericSolution> {
        read_file(path.as_ref(), usize::MAX, read_saved)
    }

    /// The system with the parameter values that the solutions belong to.
    pub fn instance(&self) -> Result<System> {
        self.result.system()?.with_values(self.parameters.iter().map(|(name, &value)| (name, value)))
    }

    /// The parameters in the system's order, if this is the system that was solved.
    pub(crate) fn values_for(&self, system: &System) -> Result<Vec<Cdd>> {
        // Both are printed anew, so that a file outlives a change in how systems are printed.
        let is_same = self.result.system().is_ok_and(|own| own.to_string() == system.to_string());
        let value = |name: &String| self.parameters.get(name).copied().map(widen);
        let values: Option<Vec<_>> = system.parameters.iter().map(value).collect();
        values
            .filter(|_| is_same)
            .ok_or_else(|| Error::Invalid("the generic solution belongs to another system".into()))
    }
}
