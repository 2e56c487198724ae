//! Seeded random choices that are the same on every platform.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::C64;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "mpi", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Random(ChaCha8Rng::seed_from_u64(seed))
    }

    /// The solver's choices. They owe nothing to a random system that was made from the same seed.
    pub fn for_solver(seed: u64) -> Self {
        Self::on_stream(seed, 1)
    }

    /// Generic constants, which owe nothing to the solver's choices under any seed.
    pub fn fixed() -> Self {
        Self::on_stream(0, 2)
    }

    fn on_stream(seed: u64, stream: u64) -> Self {
        let mut random = Random::new(seed);
        random.0.set_stream(stream);
        random
    }

    /// An independent generator. However much is drawn from it, this one's later draws are the same.
    pub fn fork(&mut self) -> Random {
        Random::new(self.bits())
    }

    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in `[0, 1)`.
    pub fn uniform(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform in `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// Uniform on the unit circle. It avoids `sin` and `cos`, whose last bits differ between platforms.
    pub fn unit(&mut self) -> C64 {
        loop {
            let z = C64::new(2.0 * self.uniform() - 1.0, 2.0 * self.uniform() - 1.0);
            if (0.01..1.0).contains(&z.norm_sqr()) {
                return z / z.norm_sqr().sqrt();
            }
        }
    }

    /// A generic complex number of size near one.
    pub fn complex(&mut self) -> C64 {
        self.unit() * (0.75 + 0.5 * self.uniform())
    }

    pub fn vector(&mut self, length: usize) -> Vec<C64> {
        (0..length).map(|_| self.complex()).collect()
    }
}
