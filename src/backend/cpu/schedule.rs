//! Orders a program's instructions for the interpreter, and gives each result its place.

use std::ops::Range;

use super::tape::Places;
use crate::slp::{Input, Instruction, Operand, Program};

/// Instructions are reordered only among neighbours with this many results that are not outputs,
/// so that those stay in the cache.
const WINDOW: usize = 128;

/// The numbers of products, complex multiples and real multiples.
pub(super) fn shape(instruction: &Instruction) -> [u32; 3] {
    let Instruction { products, complex_multiples, real_multiples } = instruction;
    [products.len(), complex_multiples.len(), real_multiples.len()].map(|count| count as u32)
}

pub(super) struct Schedule {
    /// The instructions' numbers, in the order in which they run.
    pub order: Vec<usize>,
    /// The parts of `order` whose instructions have one shape, and do not read each other.
    pub runs: Vec<Range<usize>>,
    /// The place of each instruction's result. Places are reused.
    pub targets: Vec<usize>,
    pub memory_length: usize,
}

const UNPLACED: usize = usize::MAX;

impl Schedule {
    pub fn new(program: &Program, places: Places) -> Schedule {
        let instructions = &program.instructions;
        let mut targets = vec![UNPLACED; instructions.len()];
        for (entry, output) in program.outputs.iter().enumerate() {
            if let Some(Operand::Result(index)) = *output {
                targets[index as usize] = entry;
            }
        }
        // An instruction's level is above those of its operands, and of all earlier windows.
        let (mut keys, mut lowest, mut highest, mut temporaries) = (Vec::<(u32, [u32; 3])>::new(), 0, 0, 0);
        for (instruction, &target) in instructions.iter().zip(&targets) {
            let level = instruction.results_read().map(|read| keys[read].0 + 1).fold(lowest, u32::max);
            keys.push((level, shape(instruction)));
            (highest, temporaries) = (highest.max(level), temporaries + usize::from(target == UNPLACED));
            if temporaries == WINDOW {
                (lowest, temporaries) = (highest + 1, 0);
            }
        }
        let mut order: Vec<_> = (0..instructions.len()).collect();
        order.sort_by_key(|&index| keys[index]);
        let mut end = 0;
        let runs = order.chunk_by(|&a, &b| keys[a] == keys[b]).map(|run| {
            end += run.len();
            end - run.len()..end
        });
        let mut schedule = Schedule { runs: runs.collect(), order, targets, memory_length: 0 };
        schedule.place_temporaries(program, places);
        schedule
    }

    fn place_temporaries(&mut self, program: &Program, places: Places) {
        let (mut last_reader, targets) = (vec![UNPLACED; self.order.len()], &mut self.targets);
        for &index in &self.order {
            program.instructions[index].results_read().for_each(|read| last_reader[read] = index);
        }
        let (mut length, mut free) = (places.of(Input::Parameter(program.parameters as u32)), Vec::new());
        for &index in &self.order {
            for read in program.instructions[index].results_read() {
                if last_reader[read] == index && targets[read] >= places.matrix_length {
                    last_reader[read] = UNPLACED;
                    free.push(targets[read]);
                }
            }
            if targets[index] == UNPLACED {
                targets[index] = free.pop().unwrap_or(length);
                length = length.max(targets[index] + 1);
            }
        }
        self.memory_length = length;
    }
}
