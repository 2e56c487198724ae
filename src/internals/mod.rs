//! What the programs in `benches/` need from inside the crate. None of it is stable.

mod shaders;

pub use shaders::{HardwareShader, hardware_shaders};
