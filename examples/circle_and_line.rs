//! Builds a system in code, and prints its real solutions.

use ugen::{Options, Polynomial, System};

fn main() -> Result<(), ugen::Error> {
    let [x, y] = ["x", "y"].map(Polynomial::named);
    let circle = x.pow(2) + y.pow(2) - 25.0;
    let line = Polynomial::fraction(1, 3) * x - y + 3.0;
    let result = ugen::solve(&System::new(&["x", "y"], &[], [circle, line])?, &Options::default())?;
    for solution in result.solutions.iter().filter(|solution| solution.real) {
        println!("x = {:.6}, y = {:.6}", solution.x[0].re, solution.x[1].re);
    }
    result.reasons.iter().for_each(|reason| eprintln!("solutions may be missing: {reason}"));
    Ok(())
}
