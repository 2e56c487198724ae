//! Times the CPU's evaluation, linear solve and whole step, for one path on one thread.
//!
//!     cargo bench --features internals

use std::time::Instant;

use ugen::internals::kernels;

/// The best of many short timings, since other load only ever adds time.
fn seconds_a_call(run: &mut dyn FnMut()) -> f64 {
    const CALLS: u32 = 20;
    let timing = |_| {
        let started = Instant::now();
        (0..CALLS).for_each(|_| run());
        started.elapsed().as_secs_f64() / f64::from(CALLS)
    };
    (0..100).map(timing).fold(f64::INFINITY, f64::min)
}

fn main() -> Result<(), ugen::Error> {
    println!("{:<44} {:>10} {:>9} {:>9}", "kernel", "ns a path", "GFLOP/s", "% of peak");
    let mut peak = f64::NAN;
    for mut kernel in kernels()? {
        let nanoseconds = 1e9 * seconds_a_call(&mut kernel.run) / kernel.paths as f64;
        let Some(rate) = kernel.operations.map(|operations| operations / nanoseconds) else {
            println!("{:<44} {nanoseconds:>10.1}", kernel.name);
            continue;
        };
        if kernel.is_peak {
            peak = rate;
        }
        println!("{:<44} {nanoseconds:>10.1} {rate:>9.1} {:>9.0}", kernel.name, 100.0 * rate / peak);
    }
    Ok(())
}
