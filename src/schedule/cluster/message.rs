//! What ranks say to each other. A letter is a short head, and after it any points as plain numbers.

use std::ops::Range;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::endgame::Policy;
use crate::family::Blueprint;
use crate::homotopy::{Lowered, SentGeneric, Space, Tree};
use crate::numeric::{C64, Cdd, Dd};
use crate::schedule::pieces::{Appetite, Request, put_complex};
use crate::schedule::walk::Repairs;
use crate::solve::Mesh;

/// Letters are never stored, so they may change freely, but all ranks must be of one release.
pub(super) const PROTOCOL: &str = env!("CARGO_PKG_VERSION");
pub(super) const GARBLED: &str = "a message made no sense; all ranks must run the same version of ugen";

/// All that the paths of a request share.
#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    pub space: Space,
    pub compact: Lowered,
    pub explicit: Lowered,
    pub uniform: Option<Lowered>,
    pub ending: Option<Lowered>,
    pub policy: Policy,
    /// About how many paths a worker will get, which decides whether its GPU pays.
    pub paths_each: usize,
}

/// Rank 0 writes references to what a worker reads as its own.
#[derive(Serialize, Deserialize)]
pub(super) enum Instruction<L = (Tree, Option<Box<Mesh>>), R = (Tree, Repairs)> {
    /// Each piece has its paths' start points and parameters.
    BeginPaths(Box<Job>),
    /// Each piece has its mixed cells.
    BeginCells(Box<Job>, Box<SentGeneric>),
    /// A piece of leaves or repairs needs only its numbers. Each worker gets about so many.
    BeginLeaves(L, usize),
    BeginRepairs(R),
    /// Each piece has a batch of rows.
    BeginSweep(Box<Blueprint>),
    Track {
        request: u64,
        piece: Range<usize>,
    },
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    Ready { protocol: String, appetite: Appetite, has_gpu: bool },
    Failed(String),
    Done(Receipt),
}

/// The keys of the sifted roots follow, and then the encoded ends. In a sweep, the steps and the rows' results do.
#[derive(Serialize, Deserialize)]
pub(super) struct Receipt {
    pub request: u64,
    pub sifted: usize,
    pub time: Duration,
    pub appetite: Appetite,
    pub has_gpu: bool,
    pub warnings: Vec<String>,
}

pub(super) fn seal(head: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(head).expect("heads hold only lists of known length")
}

/// The head, and the bytes after it.
pub(super) fn open<T: DeserializeOwned>(letter: &[u8]) -> Option<(T, &[u8])> {
    postcard::take_from_bytes(letter).ok()
}

pub(super) fn seal_piece(number: u64, request: Request, piece: Range<usize>) -> Vec<u8> {
    let mut letter = seal(&Instruction::<(), ()>::Track { request: number, piece: piece.clone() });
    let Request::Paths(own) = request else { return letter };
    let (homotopy, paths) = (own.homotopy, &own.paths[piece]);
    if let Some(polyhedral) = homotopy.by_cells() {
        return [letter, seal(&polyhedral.cells_of(paths))].concat();
    }
    letter.reserve(16 * (homotopy.space().coordinates() + 1) * paths.len());
    for &path in paths {
        put_complex(&mut letter, &homotopy.start(path));
        for z in homotopy.parameters(path) {
            put_complex(&mut letter, &[C64::new(z.re.hi, z.re.lo), C64::new(z.im.hi, z.im.lo)]);
        }
    }
    letter
}

/// The start points and parameters of a piece, read in place.
pub(super) struct Starts<'a> {
    numbers: &'a [[u8; 8]],
    each_path: usize,
    each_point: usize,
}

impl<'a> Starts<'a> {
    pub fn new(bytes: &'a [u8], paths: usize, parameters: usize) -> Option<Self> {
        let each_path = bytes.len().checked_div(8 * paths).filter(|each| 8 * each * paths == bytes.len())?;
        Some(Starts {
            numbers: bytes.as_chunks().0,
            each_path,
            each_point: each_path.checked_sub(4 * parameters)?,
        })
    }

    fn of(&self, path: usize) -> (&[[u8; 8]], &[[u8; 8]]) {
        self.numbers[path * self.each_path..][..self.each_path].split_at(self.each_point)
    }

    pub fn point(&self, path: usize) -> Vec<C64> {
        let complex = |[re, im]: [f64; 2]| C64::new(re, im);
        self.of(path).0.as_chunks().0.iter().map(|parts| complex(parts.map(f64::from_le_bytes))).collect()
    }

    pub fn parameters(&self, path: usize) -> Vec<Cdd> {
        let complex = |[a, b, c, d]: [f64; 4]| Cdd::new(Dd { hi: a, lo: b }, Dd { hi: c, lo: d });
        self.of(path).1.as_chunks().0.iter().map(|parts| complex(parts.map(f64::from_le_bytes))).collect()
    }
}
