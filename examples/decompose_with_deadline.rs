//! Decomposes the cyclic 4-roots, with progress reports and a deadline.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ugen::{Error, Options, System};

fn main() -> Result<(), Error> {
    let system = System::parse("a+b+c+d; a*b+b*c+c*d+d*a; a*b*c+b*c*d+c*d*a+d*a*b; a*b*c*d-1")?;
    let too_late = Arc::new(AtomicBool::new(false));
    let options = Options::default().cancel_on(too_late.clone()).on_progress(|progress| {
        eprintln!("{}: {} of {} paths", progress.task, progress.done, progress.total)
    });
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_secs(10));
        too_late.store(true, Ordering::Relaxed);
    });
    match ugen::decompose(&system, &options) {
        Ok(result) => {
            result.components.iter().for_each(|c| println!("dimension {}, degree {}", c.dimension, c.degree))
        }
        Err(Error::Cancelled) => println!("no answer within ten seconds"),
        Err(other) => return Err(other),
    }
    Ok(())
}
