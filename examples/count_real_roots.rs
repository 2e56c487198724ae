//! Sweeps a cubic's parameter, and counts the real roots for each value.

use ugen::{Options, System};

fn main() -> Result<(), ugen::Error> {
    let system = System::parse("parameter c; x^3 - 3*x + c")?;
    let values: Vec<f64> = (-6..=6).map(|step| f64::from(step) / 2.0).collect();
    for (c, row) in values.iter().zip(ugen::sweep(&system, values.iter().map(|&c| [c]), &Options::default()))
    {
        let row = row?;
        let real = row.solutions.iter().filter(|solution| solution.real).count();
        println!("c = {c:4}: {real} real, {:?}", row.status);
    }
    Ok(())
}
