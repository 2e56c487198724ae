//! Divides the evaluation of a matrix among several kernels, when one would run out of registers.
//!
//! Rows share values, which stay alive from the first row that needs them to the last. A kernel for
//! a few of the rows keeps fewer, at the price of computing some of them again.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluation::{missing, operands};
use crate::slp::{Operand, Program};

const MOST_PARTS: usize = 8;

/// The fewest runs of rows that each keep at most `budget` values alive. Where that cannot be had
/// for twice the work, it is the nearest that can.
pub(in super::super) fn split_rows(program: &Program, budget: usize) -> Vec<Range<usize>> {
    let (equations, mut chosen, mut least_work) = (program.equations(), Vec::new(), None);
    for count in 1..=MOST_PARTS.min(equations).max(1) {
        let mut parts: Vec<_> =
            (0..count).map(|part| part * equations / count..(part + 1) * equations / count).collect();
        let costs: Vec<_> = parts.iter().map(|rows| Cost::of(program, rows)).collect();
        let work: usize = costs.iter().map(|cost| cost.work).sum();
        if work > 2 * *least_work.get_or_insert(work) {
            break;
        }
        // The last part takes the charts too.
        parts[count - 1].end = program.unknowns();
        chosen = parts;
        if costs.iter().all(|cost| cost.most_alive <= budget) {
            break;
        }
    }
    chosen
}

struct Cost {
    work: usize,
    most_alive: usize,
}

impl Cost {
    /// Follows the order in which `Evaluation` writes these rows.
    fn of(program: &Program, rows: &Range<usize>) -> Cost {
        let (mut known, mut order, mut last_uses, mut work) =
            (FxHashSet::default(), Vec::new(), FxHashMap::default(), 0);
        for &output in
            program.outputs[rows.start * program.width()..rows.end * program.width()].iter().flatten()
        {
            for value in missing(program, output, &mut known) {
                if let Operand::Result(index) = value {
                    for operand in operands(&program.instructions[index as usize]) {
                        last_uses.insert(operand, order.len());
                        work += 1;
                    }
                }
                order.push(value);
            }
            last_uses.insert(output, order.len() - 1);
        }
        let mut deaths = vec![0; order.len()];
        last_uses.values().for_each(|&moment| deaths[moment] += 1);
        let (mut alive, mut most_alive) = (0, 0);
        for dying in deaths {
            most_alive = most_alive.max(alive + 1);
            alive = alive + 1 - dying;
        }
        Cost { work, most_alive }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::slp::testing::random_slp;

    #[test]
    fn parts_cover_the_rows_and_meet_a_budget_that_can_be_met() {
        let program = random_slp(&[20, 12], 2, 1).program;
        let whole = Cost::of(&program, &(0..30)).most_alive;
        assert_eq!(split_rows(&program, whole).len(), 1);
        for budget in [whole - 1, whole * 2 / 3, 0] {
            let parts = split_rows(&program, budget);
            assert!(parts.len() > 1 && parts.iter().cloned().flatten().eq(0..32));
            let fits = |rows: &Range<usize>| {
                Cost::of(&program, &(rows.start..rows.end.min(30))).most_alive <= budget
            };
            assert!(budget == 0 || parts.iter().all(fits));
        }
    }
}
