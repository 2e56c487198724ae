//! A program laid out for the interpreter. Values live in one array, which begins with the matrix,
//! so that outputs are written where the linear solve wants them.

use super::complex::Vector;
use crate::numeric::lanes::Lanes;
use crate::slp::{Input, Instruction, Operand, Program, Slp};

#[derive(Clone, Copy)]
struct Header {
    target: u32,
    products: u32,
    complex_multiples: u32,
    real_multiples: u32,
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
    headers: Vec<Header>,
    /// The terms of all instructions, each kind in its own stream. Positions are in bytes.
    products: Vec<[u32; 2]>,
    complex_multiples: Vec<([L::Shared; 2], u32)>,
    real_multiples: Vec<(L::Shared, u32)>,
    zeros: Vec<u32>,
}

impl<L: Lanes> Tape<L> {
    pub fn new(slp: &Slp) -> Self {
        Self::after_a_matrix_of(slp.program.unknowns() * slp.program.width(), slp)
    }

    /// With no room for the charts' rows.
    pub fn with_outputs_alone(slp: &Slp) -> Self {
        Self::after_a_matrix_of(slp.program.outputs.len(), slp)
    }

    fn after_a_matrix_of(matrix_length: usize, slp: &Slp) -> Self {
        let program = &slp.program;
        let places = Places { matrix_length, unknowns: program.unknowns() };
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
            headers: Vec::new(),
            products: Vec::new(),
            complex_multiples: Vec::new(),
            real_multiples: Vec::new(),
            zeros: Vec::new(),
        };
        let mut append = |instruction: &Instruction, target: usize| {
            tape.headers.push(Header {
                target: bytes(target),
                products: instruction.products.len() as u32,
                complex_multiples: instruction.complex_multiples.len() as u32,
                real_multiples: instruction.real_multiples.len() as u32,
            });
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
        let base = memory.as_mut_ptr();
        let mut products = self.products.as_ptr();
        let mut complex_multiples = self.complex_multiples.as_ptr();
        let mut real_multiples = self.real_multiples.as_ptr();
        for header in &self.headers {
            // SAFETY: the constructor checked each byte position against the length asserted above, and
            // pushed as many terms to each stream as the headers count.
            unsafe {
                let mut sum = Vector::<L>::zero();
                for _ in 0..header.products {
                    let [a, b] = *products;
                    products = products.add(1);
                    sum = sum.plus_product(lanes, *base.byte_add(a as usize), *base.byte_add(b as usize));
                }
                for _ in 0..header.complex_multiples {
                    let ([re, im], a) = *complex_multiples;
                    complex_multiples = complex_multiples.add(1);
                    let coefficient = Vector { re: lanes.splat(re), im: lanes.splat(im) };
                    sum = sum.plus_product(lanes, coefficient, *base.byte_add(a as usize));
                }
                for _ in 0..header.real_multiples {
                    let (coefficient, a) = *real_multiples;
                    real_multiples = real_multiples.add(1);
                    let (coefficient, a) = (lanes.splat(coefficient), *base.byte_add(a as usize));
                    sum.re = lanes.add_product(sum.re, coefficient, a.re);
                    sum.im = lanes.add_product(sum.im, coefficient, a.im);
                }
                *base.byte_add(header.target as usize) = sum;
            }
        }
    }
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
        instruction.results_read().for_each(|read| last_reader[read] = index);
    }
    let mut length = places.of(Input::Parameter(program.parameters as u32));
    let mut free = Vec::new();
    for (index, instruction) in program.instructions.iter().enumerate() {
        for read in instruction.results_read() {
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
