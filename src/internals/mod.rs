//! What the programs in `benches/` need from inside the crate. None of it is stable.

mod kernels;
mod shaders;

pub use kernels::{Kernel, kernels};
pub use shaders::{HardwareShader, hardware_shaders};
