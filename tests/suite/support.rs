use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;
use ugen::{Backend, Complex64, Error, Options, Solutions, System};

pub fn cpu(seed: u64) -> Options {
    Options::default().backend(Backend::Cpu).seed(seed)
}

/// Options for the GPU, or `None` with a visible notice if there is no adapter.
pub fn gpu() -> Option<Options> {
    let options = Options::default().backend(Backend::Gpu);
    match ugen::solve(&System::parse("x").unwrap(), &options) {
        Err(Error::Device(reason)) => {
            assert!(std::env::var_os("UGEN_REQUIRE_GPU").is_none(), "{reason}");
            // The test harness does not capture this, unlike `eprintln!`.
            std::io::stderr().write_all(format!("SKIPPED a GPU test: {reason}\n").as_bytes()).unwrap();
            None
        }
        _ => Some(options),
    }
}

#[track_caller]
pub fn solve_with(text: &str, options: &Options) -> Solutions {
    let result = ugen::solve(&System::parse(text).unwrap(), options).unwrap();
    assert!(result.complete, "{text} with seed {}: {:?}", result.seed, result.reasons);
    assert!(result.solutions.iter().all(|solution| solution.residual < 1e-12), "{text}");
    result
}

#[track_caller]
pub fn solve(text: &str) -> Solutions {
    solve_with(text, &cpu(0))
}

/// Numbers scattered over `[-1, 1]`, with no relation between them.
pub fn scattered(count: usize) -> Vec<f64> {
    (1..=count).map(|k| (1e3 * (k as f64).sqrt()).sin()).collect()
}

pub fn shapes(result: &Solutions) -> Vec<(usize, usize)> {
    result.components.iter().map(|component| (component.dimension, component.degree)).collect()
}

/// Each coordinate to `tolerance` of its own size, and zeros to `tolerance` of the point's.
pub fn is_near(found: &[Complex64], wanted: &[Complex64], tolerance: f64) -> bool {
    let largest = wanted.iter().map(|c| c.norm()).fold(1.0, f64::max);
    found
        .iter()
        .zip(wanted)
        .all(|(a, b)| (a - b).norm() <= tolerance * if b.norm() > 0.0 { b.norm() } else { largest })
}

/// The isolated solutions are exactly these real points, with these multiplicities.
#[track_caller]
pub fn assert_roots<P: AsRef<[f64]>>(result: &Solutions, wanted: &[(P, u32)]) {
    let context = || format!("seed {} of\n{}\n{:?}", result.seed, result.system().unwrap(), result.solutions);
    assert_eq!(result.solutions.len(), wanted.len(), "{}", context());
    for (point, multiplicity) in wanted {
        let point: Vec<Complex64> = point.as_ref().iter().map(Complex64::from).collect();
        let distance = |x: &[Complex64]| {
            x.iter().zip(&point).map(|(a, b)| (a - b).norm() / (b.norm() + 1e-300)).sum::<f64>()
        };
        let near = result.solutions.iter().filter(|solution| is_near(&solution.x, &point, 1e-9));
        let found = near.min_by(|a, b| distance(&a.x).total_cmp(&distance(&b.x)));
        let found = found.unwrap_or_else(|| panic!("{point:?} is missing: {}", context()));
        assert_eq!(
            (found.real, found.singular, found.multiplicity),
            (true, *multiplicity > 1, *multiplicity),
            "{point:?}: {}",
            context()
        );
    }
}

/// Both have the same isolated solutions, in any order.
#[track_caller]
pub fn assert_same_roots(found: &Solutions, wanted: &Solutions) {
    assert_eq!(found.solutions.len(), wanted.solutions.len());
    for root in &wanted.solutions {
        let own = found.solutions.iter().find(|own| is_near(&own.x, &root.x, 1e-8));
        assert_eq!(
            own.map(|own| (own.real, own.multiplicity)),
            Some((root.real, root.multiplicity)),
            "{root:?}"
        );
    }
}

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl From<Ran> for (i32, String, String) {
    fn from(ran: Ran) -> Self {
        (ran.status, ran.out, ran.err)
    }
}

impl Ran {
    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.status, 0, "{}", self.err);
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    pub fn assert_refused(&self, status: i32, cause: &str) {
        assert!(
            self.status == status && self.err.contains(cause) && self.out.is_empty(),
            "{}: {}",
            self.status,
            self.err
        );
    }
}

/// A scratch folder in which the program runs.
pub struct Folder(pub TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder::new();
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    /// The exit status, standard output and standard error.
    pub fn outcome(&self, arguments: &str) -> (i32, String, String) {
        self.ugen(arguments, "").into()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        self.ugen(&format!("{arguments} --json"), "").json()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ugen"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command
    }

    pub fn ugen(&self, arguments: &str, input: &str) -> Ran {
        run(&mut self.command(arguments), input)
    }
}

pub fn run(command: &mut Command, input: &str) -> Ran {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A command that refuses its arguments exits without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

/// The text of a system that `ugen system` prints.
pub fn family(arguments: &str) -> String {
    Folder::new().ugen(&format!("system {arguments}"), "").out
}
