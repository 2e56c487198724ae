//! A program laid out for the interpreter. Values live in one array, which begins with the matrix,
//! so that outputs are written where the linear solve wants them.

use super::complex::Vector;
use crate::numeric::lanes::{Lanes, Rough};
use crate::slp::{Input, Instruction, Operand, Program, Slp};

/// Consecutive instructions with the same number of products, complex and real multiples.
struct Run {
    shape: [u32; 3],
    count: u32,
}

/// The next terms and the next target. Positions are in bytes from `memory`.
struct Cursor<L: Lanes> {
    memory: *mut Vector<L>,
    targets: *const u32,
    products: *const [u32; 2],
    complex_multiples: *const ([L::Shared; 2], u32),
    real_multiples: *const (L::Shared, u32),
}

impl<L: Lanes> Cursor<L> {
    /// # Safety
    /// The streams must hold `count` more instructions of this shape, with positions inside the memory.
    #[inline(always)]
    unsafe fn run(&mut self, lanes: L, [products, complex_multiples, real_multiples]: [u32; 3], count: u32) {
        #[inline(always)]
        unsafe fn next<T: Copy>(stream: &mut *const T) -> T {
            // SAFETY: the caller vouches for one more item.
            unsafe { *std::mem::replace(stream, stream.add(1)) }
        }
        for _ in 0..count {
            // SAFETY: these are the items and positions that the caller vouches for.
            unsafe {
                let at = |position: u32| self.memory.byte_add(position as usize);
                // Two sums halve the chain of dependent additions.
                let (mut sum, mut other) = (Vector::<L>::zero(), Vector::<L>::zero());
                for _ in 0..products {
                    let [a, b] = next(&mut self.products);
                    (sum, other) = (other, sum.plus_product(lanes, *at(a), *at(b)));
                }
                sum = if products > 1 { sum.plus(lanes, other) } else { other };
                for _ in 0..real_multiples {
                    let (coefficient, a) = next(&mut self.real_multiples);
                    let (coefficient, a) = (lanes.splat(coefficient), *at(a));
                    sum.re = lanes.add_product(sum.re, coefficient, a.re);
                    sum.im = lanes.add_product(sum.im, coefficient, a.im);
                }
                for _ in 0..complex_multiples {
                    let ([re, im], a) = next(&mut self.complex_multiples);
                    sum =
                        sum.plus_product(lanes, Vector { re: lanes.splat(re), im: lanes.splat(im) }, *at(a));
                }
                *at(next(&mut self.targets)) = sum;
            }
        }
    }
}

/// Where the inputs are: after the matrix come the unknowns, 1, `s`, `1 - s` and the parameters.
#[derive(Clone, Copy)]
pub(super) struct Places {
    pub matrix_length: usize,
    unknowns: usize,
}

impl Places {
    #[inline(always)]
    pub fn of(self, input: Input) -> usize {
        self.matrix_length
            + match input {
                Input::Unknown(index) => index as usize,
                Input::One => self.unknowns,
                Input::Remaining => self.unknowns + 1,
                Input::Elapsed => self.unknowns + 2,
                Input::Parameter(index) => self.unknowns + 3 + index as usize,
            }
    }
}

pub(super) struct Tape<L: Lanes> {
    pub places: Places,
    pub memory_length: usize,
    runs: Vec<Run>,
    targets: Vec<u32>,
    /// The terms of all instructions, each kind in its own stream. Positions are in bytes.
    products: Vec<[u32; 2]>,
    complex_multiples: Vec<([L::Shared; 2], u32)>,
    real_multiples: Vec<(L::Shared, u32)>,
    zeros: Vec<u32>,
}

impl<L: Lanes> Tape<L> {
    pub fn new(slp: &Slp) -> Self {
        let program = &slp.program;
        let places =
            Places { matrix_length: program.unknowns() * program.width(), unknowns: program.unknowns() };
        let (targets, memory_length) = allocate(program, places);
        let place = |operand: Operand| match operand {
            Operand::Input(input) => places.of(input),
            Operand::Result(index) => targets[index as usize],
        };
        let bytes = |position: usize| {
            assert!(position < memory_length);
            u32::try_from(position * size_of::<Vector<L>>())
                .expect("the limits on input keep programs smaller")
        };
        let mut tape = Tape {
            places,
            memory_length,
            runs: Vec::new(),
            targets: Vec::new(),
            products: Vec::new(),
            complex_multiples: Vec::new(),
            real_multiples: Vec::new(),
            zeros: Vec::new(),
        };
        let mut append = |instruction: &Instruction, target: usize| {
            let shape = [
                instruction.products.len(),
                instruction.complex_multiples.len(),
                instruction.real_multiples.len(),
            ]
            .map(|count| count as u32);
            match tape.runs.last_mut() {
                Some(run) if run.shape == shape => run.count += 1,
                _ => tape.runs.push(Run { shape, count: 1 }),
            }
            tape.targets.push(bytes(target));
            tape.products
                .extend(instruction.products.iter().map(|pair| pair.map(|operand| bytes(place(operand)))));
            for &(index, operand) in &instruction.complex_multiples {
                let value = slp.coefficients[index as usize];
                tape.complex_multiples
                    .push(([L::share(value.re), L::share(value.im)], bytes(place(operand))));
            }
            for &(index, operand) in &instruction.real_multiples {
                tape.real_multiples
                    .push((L::share(slp.coefficients[index as usize].re), bytes(place(operand))));
            }
        };
        program
            .instructions
            .iter()
            .zip(&targets)
            .for_each(|(instruction, &target)| append(instruction, target));
        for (entry, output) in program.outputs.iter().enumerate() {
            match *output {
                None => tape.zeros.push(entry as u32),
                Some(operand) if place(operand) == entry => {}
                Some(operand) => {
                    append(&Instruction { real_multiples: vec![(0, operand)], ..Default::default() }, entry)
                }
            }
        }
        tape
    }

    /// Fills the equations' rows of the matrix from the inputs.
    #[inline(always)]
    pub fn evaluate(&self, lanes: L, memory: &mut [Vector<L>]) {
        assert_eq!(memory.len(), self.memory_length);
        for &entry in &self.zeros {
            memory[entry as usize] = Vector::zero();
        }
        let mut cursor = Cursor {
            memory: memory.as_mut_ptr(),
            targets: self.targets.as_ptr(),
            products: self.products.as_ptr(),
            complex_multiples: self.complex_multiples.as_ptr(),
            real_multiples: self.real_multiples.as_ptr(),
        };
        // Short instructions get unrolled code of their own. Double-double is too slow to notice loops.
        let unrolls = size_of::<L::Real>() == size_of::<Rough<L>>();
        for &Run { shape, count } in &self.runs {
            macro_rules! dispatch {
                ($([$p:literal $c:literal $r:literal])+) => {
                    match shape {
                        $([$p, $c, $r] if unrolls => cursor.run(lanes, [$p, $c, $r], count),)+
                        _ => cursor.run(lanes, shape, count),
                    }
                };
            }
            // SAFETY: `new` checked each position against the length asserted above, and pushed as
            // many items to each stream as the runs count.
            unsafe {
                dispatch!(
                    [1 0 0] [1 0 1] [1 1 0] [1 1 1] [1 2 0] [2 0 0] [2 0 1] [2 1 0]
                    [0 0 1] [0 0 2] [0 0 3] [0 1 0] [0 1 1] [0 1 2] [0 2 0] [0 2 1] [0 2 2] [0 3 0] [0 3 1] [0 3 2]
                );
            }
        }
    }
}

fn results_read(instruction: &Instruction) -> impl Iterator<Item = usize> {
    let multiples =
        instruction.complex_multiples.iter().chain(&instruction.real_multiples).map(|term| &term.1);
    instruction.products.iter().flatten().chain(multiples).filter_map(|operand| match operand {
        Operand::Result(index) => Some(*index as usize),
        Operand::Input(_) => None,
    })
}

/// Each instruction's position, and the memory's length. Positions are reused to stay in the cache.
fn allocate(program: &Program, places: Places) -> (Vec<usize>, usize) {
    const UNPLACED: usize = usize::MAX;
    let mut targets = vec![UNPLACED; program.instructions.len()];
    for (entry, output) in program.outputs.iter().enumerate() {
        if let Some(Operand::Result(index)) = *output {
            targets[index as usize] = entry;
        }
    }
    let mut last_reader = vec![0; targets.len()];
    for (index, instruction) in program.instructions.iter().enumerate() {
        results_read(instruction).for_each(|read| last_reader[read] = index);
    }
    let mut length = places.of(Input::Parameter(program.parameters as u32));
    let mut free = Vec::new();
    for (index, instruction) in program.instructions.iter().enumerate() {
        for read in results_read(instruction) {
            if last_reader[read] == index && targets[read] >= places.matrix_length {
                last_reader[read] = 0;
                free.push(targets[read]);
            }
        }
        if targets[index] == UNPLACED {
            targets[index] = free.pop().unwrap_or(length);
            length = length.max(targets[index] + 1);
        }
    }
    (targets, length)
}
