//! Opens an adapter for a test.

use std::io::Write;

use super::{Gpu, GpuSettings, adapters};

/// `None`, with a notice, on a machine without an adapter. With `UGEN_REQUIRE_GPU=1` that fails.
pub(crate) fn open_or_skip(settings: &GpuSettings) -> Option<Gpu> {
    if adapters().is_empty() {
        let required = std::env::var_os("UGEN_REQUIRE_GPU").is_some_and(|value| value == "1");
        assert!(!required, "UGEN_REQUIRE_GPU=1, but there is no GPU adapter");
        let thread = std::thread::current();
        // Unlike `eprintln!`, this is not captured by the test harness.
        writeln!(std::io::stderr(), "SKIPPED {}: no GPU adapter", thread.name().unwrap_or("a GPU test")).ok();
        return None;
    }
    Some(Gpu::open(settings).unwrap())
}
