//! A program laid out for the interpreter. Values live in one array, which begins with the matrix,
//! so that outputs are written where the linear solve wants them.
//!
//! Instructions of one shape run side by side. They share the cost of the loops, and one's
//! multiply-adds fill the time in which another waits for its own.

use super::complex::Vector;
use super::schedule::{Schedule, shape};
use crate::numeric::lanes::Lanes;
use crate::slp::{Input, Instruction, Operand, Slp};

/// The sums of this many instructions fit in sixteen registers beside their operands.
pub(super) const WIDEST: usize = 4;

/// Instructions that run side by side: one, two or [`WIDEST`].
#[derive(Clone, Copy)]
pub(super) struct Bundle {
    pub width: u32,
    pub shape: [u32; 3],
    pub targets: [u32; WIDEST],
}

/// Where the inputs are: after the matrix come the unknowns, 1, `s`, `1 - s`, each weight with its
/// rate, and the parameters.
#[derive(Clone, Copy)]
pub(super) struct Places {
    pub matrix_length: usize,
    unknowns: usize,
    pub weights: usize,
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
                Input::Weight(index) => self.unknowns + 3 + 2 * index as usize,
                Input::Rate(index) => self.unknowns + 4 + 2 * index as usize,
                Input::Parameter(index) => self.unknowns + 3 + 2 * self.weights + index as usize,
                Input::Constant(_) => unreachable!("exact programs do not run in lanes"),
            }
    }
}

#[derive(Clone)]
pub(super) struct Tape<L: Lanes> {
    pub places: Places,
    pub memory_length: usize,
    pub bundles: Vec<Bundle>,
    /// The terms of all bundles, each kind in its own stream, with a bundle's instructions taking
    /// turns. Positions are in bytes.
    pub products: Vec<[u32; 2]>,
    pub complex_multiples: Vec<([L::Shared; 2], u32)>,
    pub real_multiples: Vec<(L::Shared, u32)>,
    zeros: Vec<u32>,
}

impl<L: Lanes> Tape<L> {
    /// Does not clear the places that are marked.
    pub fn leaving_alone(mut self, is_marked: &[bool]) -> Self {
        self.zeros.retain(|&place| !is_marked[place as usize]);
        self
    }

    /// With no room for the charts' rows.
    pub fn with_outputs_alone(slp: &Slp) -> Self {
        Self::after_a_matrix_of(slp.program.outputs.len(), slp)
    }

    pub fn after_a_matrix_of(matrix_length: usize, slp: &Slp) -> Self {
        let program = &slp.program;
        let places = Places { matrix_length, unknowns: program.unknowns(), weights: program.weights };
        let Schedule { order, runs, targets, memory_length } = Schedule::new(program, places);
        let place = |operand: Operand| match operand {
            Operand::Input(input) => places.of(input),
            Operand::Result(index) => targets[index as usize],
        };
        let mut tape = Tape {
            places,
            memory_length,
            bundles: Vec::new(),
            products: Vec::new(),
            complex_multiples: Vec::new(),
            real_multiples: Vec::new(),
            zeros: Vec::new(),
        };
        for run in runs {
            let run = order[run].iter().map(|&index| (&program.instructions[index], targets[index]));
            tape.append(&run.collect::<Vec<_>>(), slp, place);
        }
        let mut copies = Vec::new();
        for (entry, output) in program.outputs.iter().enumerate() {
            match *output {
                None => tape.zeros.push(entry as u32),
                Some(operand) if place(operand) == entry => {}
                Some(operand) => copies
                    .push((Instruction { real_multiples: vec![(0, operand)], ..Default::default() }, entry)),
            }
        }
        tape.append(&copies.iter().map(|(copy, entry)| (copy, *entry)).collect::<Vec<_>>(), slp, place);
        tape
    }

    /// Appends independent instructions of one shape, each with its target.
    fn append(&mut self, mut run: &[(&Instruction, usize)], slp: &Slp, place: impl Fn(Operand) -> usize) {
        let memory_length = self.memory_length;
        let bytes = |position: usize| {
            assert!(position < memory_length);
            u32::try_from(position * size_of::<Vector<L>>())
                .expect("the limits on input keep programs smaller")
        };
        let coefficient = |index: u32| slp.coefficients[index as usize];
        while !run.is_empty() {
            let width = if Self::BUNDLES { 1 << run.len().min(WIDEST).ilog2() } else { 1 };
            let members;
            (members, run) = run.split_at(width);
            let mut bundle = Bundle { width: width as u32, shape: shape(members[0].0), targets: [0; WIDEST] };
            bundle.targets.iter_mut().zip(members).for_each(|(target, member)| *target = bytes(member.1));
            let turns = |count: u32| {
                (0..count as usize).flat_map(move |term| members.iter().map(move |member| (member.0, term)))
            };
            for (instruction, term) in turns(bundle.shape[0]) {
                self.products.push(instruction.products[term].map(|operand| bytes(place(operand))));
            }
            for (instruction, term) in turns(bundle.shape[1]) {
                let (index, operand) = instruction.complex_multiples[term];
                let parts = [coefficient(index).re, coefficient(index).im].map(L::share);
                self.complex_multiples.push((parts, bytes(place(operand))));
            }
            for (instruction, term) in turns(bundle.shape[2]) {
                let (index, operand) = instruction.real_multiples[term];
                self.real_multiples.push((L::share(coefficient(index).re), bytes(place(operand))));
            }
            self.bundles.push(bundle);
        }
    }

    /// A double-double instruction keeps the processor busy by itself.
    const BUNDLES: bool = size_of::<L::Shared>() <= size_of::<f64>();

    /// Fills the equations' rows of the matrix from the inputs.
    #[inline(always)]
    pub fn evaluate(&self, lanes: L, memory: &mut [Vector<L>]) {
        assert_eq!(memory.len(), self.memory_length);
        for &entry in &self.zeros {
            memory[entry as usize] = Vector::zero();
        }
        let mut head = Head {
            memory: memory.as_mut_ptr(),
            products: self.products.as_ptr(),
            complex_multiples: self.complex_multiples.as_ptr(),
            real_multiples: self.real_multiples.as_ptr(),
        };
        for bundle in &self.bundles {
            // SAFETY: `append` checked each byte position against the length asserted above, and pushed
            // as many terms to each stream as the bundles count.
            unsafe {
                match bundle.width as usize {
                    WIDEST if Self::BUNDLES => head.run::<WIDEST>(lanes, bundle),
                    2 if Self::BUNDLES => head.run::<2>(lanes, bundle),
                    _ => head.run::<1>(lanes, bundle),
                }
            }
        }
    }
}

/// The memory, and the next term of each stream.
struct Head<L: Lanes> {
    memory: *mut Vector<L>,
    products: *const [u32; 2],
    complex_multiples: *const ([L::Shared; 2], u32),
    real_multiples: *const (L::Shared, u32),
}

impl<L: Lanes> Head<L> {
    /// # Safety
    /// The streams must hold `WIDTH` times the bundle's terms, and all positions must be in the memory.
    #[inline(always)]
    unsafe fn run<const WIDTH: usize>(&mut self, lanes: L, bundle: &Bundle) {
        let (memory, mut sums) = (self.memory, [Vector::<L>::zero(); WIDTH]);
        // SAFETY: the caller vouches for these terms and positions.
        unsafe {
            for _ in 0..bundle.shape[0] {
                for sum in &mut sums {
                    let [a, b] = *self.products;
                    self.products = self.products.add(1);
                    *sum =
                        sum.plus_product(lanes, *memory.byte_add(a as usize), *memory.byte_add(b as usize));
                }
            }
            for _ in 0..bundle.shape[1] {
                for sum in &mut sums {
                    let ([re, im], a) = *self.complex_multiples;
                    self.complex_multiples = self.complex_multiples.add(1);
                    let coefficient = Vector { re: lanes.splat(re), im: lanes.splat(im) };
                    *sum = sum.plus_product(lanes, coefficient, *memory.byte_add(a as usize));
                }
            }
            for _ in 0..bundle.shape[2] {
                for sum in &mut sums {
                    let (coefficient, a) = *self.real_multiples;
                    self.real_multiples = self.real_multiples.add(1);
                    let (coefficient, a) = (lanes.splat(coefficient), *memory.byte_add(a as usize));
                    sum.re = lanes.add_product(sum.re, coefficient, a.re);
                    sum.im = lanes.add_product(sum.im, coefficient, a.im);
                }
            }
            for (&sum, &target) in sums.iter().zip(&bundle.targets) {
                *memory.byte_add(target as usize) = sum;
            }
        }
    }
}
