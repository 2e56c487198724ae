//! Families with quotients, roots, angles or functions of parameters. The polynomial family that stands in
//! for one is tracked whole, since a solution can change its branch on the way.

use super::rows::{Row, RowSolutions, RowStatus};
use super::{GenericSolution, sweep};
use crate::error::{Error, Result};
use crate::numeric::C64;
use crate::poly::{Checked, Constant, Lifted};
use crate::solve::{Options, PathCounts};

impl Lifted {
    /// With the values of the further parameters too.
    pub(super) fn row(&self, row: &Row) -> Checked<Row> {
        self.parameters(row.exact()).map(Row::rounding)
    }

    pub(super) fn values(&self, given: &[C64]) -> Result<Vec<C64>> {
        let row = Row::of(crate::numeric::widen_all(given));
        let all = self
            .parameters(row.exact())
            .map_err(|cause| Error::Invalid(format!("with the given values, {cause}")))?;
        Ok(all.iter().map(Constant::to_c64).collect())
    }

    /// Says why a family that has solutions can seem to have none.
    pub(super) fn explain(&self, error: Error) -> Error {
        match error {
            Error::Invalid(cause)
                if self.has_further_parameters()
                    && self.written.equations.len() > self.written.variables.len() =>
            {
                Error::Invalid(format!(
                    "{cause}. Each function of the parameters counts as a parameter of its own, so leave out any equation that follows from the others"
                ))
            }
            other => other,
        }
    }

    /// The generic solution as the user sees it, which keeps the polynomial family's for sweeps.
    pub(super) fn generic(&self, whole: GenericSolution, options: &Options) -> Result<GenericSolution> {
        let (mut result, mut parameters) = (whole.result.clone(), whole.parameters.clone());
        parameters.retain(|name, _| self.written.parameters.contains(name));
        if self.has_further_parameters() {
            result.solutions.clear();
        }
        let result = self.result(result, options.digits);
        let mut generic =
            GenericSolution { result, parameters, stopped: whole.stopped, lifted: Some(Box::new(whole)) };
        if self.has_further_parameters() {
            // Those had values of their own, and not the ones that their formulas give.
            let values: Vec<_> =
                self.written.parameters.iter().map(|name| generic.parameters[name]).collect();
            let rows: Vec<_> =
                sweep(&self.written, [values], options).starting_from(&generic).collect::<Result<_>>()?;
            for row in rows {
                if row.status == RowStatus::Incomplete {
                    (generic.result.complete, generic.result.basis, generic.result.reasons) =
                        (false, None, row.reasons);
                }
                generic.result.solutions = row.solutions;
            }
        }
        Ok(generic)
    }
}

impl GenericSolution {
    /// That of the polynomial family, if this belongs to the written one.
    pub(super) fn lifted_for(&self, lifted: &Lifted) -> Result<&GenericSolution> {
        self.values_for(&lifted.written)?;
        let damaged =
            || Error::Invalid("the generic solution is damaged: it lacks its field `lifted`".into());
        self.lifted.as_deref().ok_or_else(damaged)
    }
}

impl RowSolutions {
    /// For values at which a function of the parameters has none.
    pub(super) fn undefined(cause: &str) -> RowSolutions {
        let (reasons, paths) = (vec![format!("with these values, {cause}")], PathCounts::default());
        RowSolutions { status: RowStatus::Incomplete, complete: false, reasons, solutions: Vec::new(), paths }
    }
}
