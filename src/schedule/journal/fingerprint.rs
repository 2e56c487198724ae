//! A hash of all that decides the ends of a piece: program, coefficients, policy, start points and
//! parameters. The backend, the threads and the ranks are no part of it.

use std::ops::Range;

use xxhash_rust::xxh3::Xxh3Default;

use super::record::Label;
use crate::endgame::Horizon;
use crate::homotopy::Lowered;
use crate::numeric::{C64, Cdd, Random, widen_all};
use crate::schedule::pieces::{Paths, Request, put_complex};
use crate::slp::{Input, Operand, Program};
use crate::track::Care;

pub(super) struct Fingerprints<'a> {
    request: Request<'a>,
    /// The state after all that the paths share: as it is written, and any other that is as good.
    shared: Vec<Xxh3Default>,
}

impl<'a> Fingerprints<'a> {
    pub fn new(request: Request<'a>) -> Self {
        let shared = match request {
            Request::Paths(paths) => Fingerprints::of_homotopy(paths),
            Request::Leaves(tree, _) | Request::Repairs(tree, _) => {
                let (mut bytes, mut hash) = (b"tree".to_vec(), Xxh3Default::new());
                tree.levels.iter().for_each(|level| put_lowered(&mut bytes, level.compact()));
                hash.update(&bytes);
                vec![hash]
            }
        };
        Fingerprints { request, shared }
    }

    fn of_homotopy(Paths { homotopy, lowered, policy, .. }: Paths) -> Vec<Xxh3Default> {
        let care = match policy.care {
            Care::Swift => 0,
            Care::Careful => 1,
            Care::Meticulous => 2,
            Care::Guarded => 3,
        };
        let care = care + 4 * u8::from(policy.defers) + 8 * u8::from(policy.is_toric);
        let care = care + 16 * u8::from(policy.drops_singular);
        let mut bytes = Vec::new();
        put_groups(&mut bytes, &homotopy.space().groups);
        put_lowered(&mut bytes, lowered);
        // Format 1 marks with a one the paths that were followed further than an ordinary horizon asks.
        let further = [policy.horizon.near, policy.horizon.far, policy.digits].map(u32::to_le_bytes);
        let is_ordinary = policy.horizon == Horizon::ORDINARY && policy.digits == 0;
        let marks =
            if is_ordinary { vec![vec![0], vec![1]] } else { vec![[&[2], further.as_flattened()].concat()] };
        let state = |mark: Vec<u8>| {
            let mut shared = Xxh3Default::new();
            shared.update(&[&[care], &mark[..], &bytes].concat());
            shared
        };
        marks.into_iter().map(state).collect()
    }

    pub fn of(&self, piece: Range<usize>) -> u128 {
        self.after(&self.shared[0], piece)
    }

    pub fn fit(&self, label: &Label) -> bool {
        let piece = label.piece().filter(|piece| piece.end <= self.request.ends());
        piece.is_some_and(|piece| {
            self.shared.iter().any(|shared| self.after(shared, piece.clone()) == label.fingerprint)
        })
    }

    fn after(&self, shared: &Xxh3Default, piece: Range<usize>) -> u128 {
        let (mut hash, mut bytes) = (shared.clone(), Vec::new());
        match self.request {
            Request::Paths(Paths { homotopy, paths, .. }) => {
                for paths in paths[piece].chunks(64) {
                    bytes.clear();
                    for &path in paths {
                        put_complex(&mut bytes, &homotopy.start(path));
                        put_precise(&mut bytes, &homotopy.parameters(path));
                    }
                    hash.update(&bytes);
                }
            }
            Request::Leaves(tree, _) | Request::Repairs(tree, _) => {
                put_count(&mut bytes, piece.start);
                let base = &tree.base[piece.start / tree.span(0)..piece.end.div_ceil(tree.span(0))];
                base.iter().for_each(|point| put_complex(&mut bytes, point));
                hash.update(&bytes);
            }
        }
        hash.digest128()
    }
}

fn put_lowered(bytes: &mut Vec<u8>, lowered: &Lowered) {
    put_program(bytes, &lowered.slp.program);
    put_precise(bytes, &lowered.slp.coefficients);
    // The way from unknowns to coordinates is linear, so one generic point identifies it.
    let generic = widen_all(&Random::fixed().vector(lowered.slp.program.unknowns()));
    put_precise(bytes, &lowered.precise_end(&generic));
}

fn put_count(bytes: &mut Vec<u8>, count: usize) {
    bytes.extend((count as u32).to_le_bytes());
}

fn put_precise(bytes: &mut Vec<u8>, values: &[Cdd]) {
    put_count(bytes, values.len());
    values.iter().for_each(|z| put_complex(bytes, &[C64::new(z.re.hi, z.im.hi), C64::new(z.re.lo, z.im.lo)]));
}

fn put_groups(bytes: &mut Vec<u8>, groups: &[Range<usize>]) {
    put_count(bytes, groups.len());
    groups.iter().for_each(|group| put_count(bytes, group.len()));
}

fn put_operand(bytes: &mut Vec<u8>, operand: Option<Operand>) {
    let (kind, index) = match operand {
        None => (0, 0),
        Some(Operand::Result(index)) => (1, index),
        Some(Operand::Input(Input::One)) => (2, 0),
        Some(Operand::Input(Input::Unknown(index))) => (3, index),
        Some(Operand::Input(Input::Remaining)) => (4, 0),
        Some(Operand::Input(Input::Elapsed)) => (5, 0),
        Some(Operand::Input(Input::Parameter(index))) => (6, index),
        Some(Operand::Input(Input::Constant(index))) => (7, index),
        Some(Operand::Input(Input::Weight(index))) => (8, index),
        Some(Operand::Input(Input::Rate(index))) => (9, index),
    };
    bytes.push(kind);
    bytes.extend(index.to_le_bytes());
}

fn put_program(bytes: &mut Vec<u8>, Program { groups, parameters, instructions, outputs, .. }: &Program) {
    put_groups(bytes, groups);
    put_count(bytes, *parameters);
    put_count(bytes, instructions.len());
    for instruction in instructions {
        put_count(bytes, instruction.products.len());
        instruction.products.iter().flatten().for_each(|&operand| put_operand(bytes, Some(operand)));
        for multiples in [&instruction.complex_multiples, &instruction.real_multiples] {
            put_count(bytes, multiples.len());
            for &(coefficient, operand) in multiples {
                bytes.extend(coefficient.to_le_bytes());
                put_operand(bytes, Some(operand));
            }
        }
    }
    outputs.iter().for_each(|&output| put_operand(bytes, output));
}
