//! What the tests of checkpoints and of clusters share: a folder to work in, and ways to stop a run.

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use serde_json::Value;

pub const UGEN: &str = env!("CARGO_BIN_EXE_ugen");
/// Solves the bench's system, with the checkpoint that the helpers here look at.
pub const RESUMABLE: &str = "solve system.txt --json --checkpoint saved";

pub struct Bench(tempfile::TempDir);

impl Bench {
    /// A folder whose `system.txt` is what `ugen system` prints for these words.
    pub fn new(system: &str) -> Bench {
        let bench = Bench(tempfile::tempdir().unwrap());
        fs::write(bench.path("system.txt"), bench.run(&format!("system {system}")).stdout).unwrap();
        bench
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, program: &str, words: &str) -> Command {
        let mut command = Command::new(program);
        command.args(words.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, words: &str) -> Output {
        self.command(UGEN, words).output().unwrap()
    }

    pub fn unbroken(&self) -> Value {
        result(&self.run("solve system.txt --json --backend cpu"))
    }

    /// The journals of the checkpoint, oldest first.
    pub fn journals(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path("saved")).into_iter().flatten().flatten();
        let is_journal = |entry: &fs::DirEntry| entry.file_name().to_string_lossy().contains("journal");
        let mut journals: Vec<_> = entries.filter(is_journal).map(|entry| entry.path()).collect();
        journals.sort();
        journals
    }

    pub fn saved_bytes(&self) -> u64 {
        self.journals().iter().map(|path| path.metadata().unwrap().len()).sum()
    }

    /// Waits until the checkpoint has grown to this size, or the run is over.
    pub fn wait_for(&self, bytes: u64, run: &mut Child) {
        while self.saved_bytes() < bytes && run.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

pub fn signal(name: &str, process: u32) {
    let script = format!("kill -s {name} {process}");
    assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
}

pub fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// The JSON of a run that finished with every path accounted for.
pub fn result(output: &Output) -> Value {
    assert_eq!(output.status.code(), Some(0), "{}", errors(output));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// To the last bit and in the same order.
pub fn assert_same(found: &Value, expected: &Value) {
    for field in ["solutions", "components", "paths", "complete"] {
        assert!(found[field] == expected[field], "the {field} differ");
    }
}
