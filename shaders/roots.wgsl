// The records of ends that are refined: residuals in f64, and solves with the factors in f32. A card does
// f64 up to 64 times as slowly, so this costs far less than a step in f64.

// A record has the marks of its kernels and the size of the probe's solution, then the size of each
// round's correction, and then the root.
@group(0) @binding(5) var<storage, read_write> roots: array<Complex>;

const ROOT = 1u + ROUNDS;

fn record_of(thread: u32) -> u32 {
    return live.each[min(thread, live.count - 1u)].plan * (ROOT + UNKNOWNS);
}
