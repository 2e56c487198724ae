//! `--checkpoint`, as a user meets it: kills, signals, damage, a full disk and the wrong directory.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};

use crate::long_runs::{Bench, RESUMABLE, UGEN, assert_same, errors, result, signal};
use crate::support::gpu;

fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
}

fn change(path: &Path, edit: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(path).unwrap();
    edit(&mut bytes);
    fs::write(path, bytes).unwrap();
}

/// Kills a command each time that its checkpoint has grown by a share of `whole` bytes.
fn kill_repeatedly(bench: &Bench, words: &str, whole: u64) {
    let mut kills = 0;
    for (round, percent) in [0, 1, 5, 14, 30, 45, 60].into_iter().enumerate() {
        let words = format!("{words} --backend cpu --threads {}", 1 + round % 3);
        let mut run = bench.command(UGEN, &words).stdout(std::process::Stdio::null()).spawn().unwrap();
        bench.wait_for(whole * percent / 100, &mut run);
        run.kill().unwrap();
        kills += usize::from(run.wait().unwrap().signal().is_some());
    }
    assert!(kills >= 3 && bench.saved_bytes() >= whole * 6 / 10);
}

#[test]
fn a_run_that_is_killed_again_and_again_ends_like_an_unbroken_one() {
    let bench = Bench::new("katsura 13");
    let unbroken = bench.unbroken();
    result(&bench.run(RESUMABLE));
    let whole = bench.saved_bytes();
    fs::remove_dir_all(bench.path("saved")).unwrap();

    kill_repeatedly(&bench, RESUMABLE, whole);
    let resumed = result(&bench.run(RESUMABLE));
    assert_same(&resumed, &unbroken);
    assert_eq!(resumed["solutions"].as_array().unwrap().len(), 1 << 13);
    assert_eq!(resumed["backend"]["host_steps"], unbroken["backend"]["host_steps"]);

    let before = contents(&bench.path("saved"));
    assert_same(&result(&bench.run(RESUMABLE)), &unbroken);
    assert!(contents(&bench.path("saved")) == before, "a finished run tracked paths again");
}

#[test]
fn a_resumed_sweep_has_each_row_exactly_once() {
    const ROWS: usize = 40_000;
    let bench = Bench::new("katsura 2");
    fs::write(bench.path("system.txt"), "parameter a, b; x^2 + y^2 - a; x*y - b").unwrap();
    let rows = (0..ROWS).map(|row| format!("{},{}\n", 1001 + row / 200, 1 + row % 200));
    fs::write(bench.path("values.csv"), format!("a,b\n{}", rows.collect::<String>())).unwrap();
    let sweep = "sweep system.txt values.csv --checkpoint saved --output rows.csv";
    let finish = || {
        let run = bench.run(sweep);
        assert!(run.status.success() && !errors(&run).contains("kept but not used"), "{}", errors(&run));
        fs::read_to_string(bench.path("rows.csv")).unwrap()
    };
    let (unbroken, whole) = (finish(), bench.saved_bytes());
    assert_eq!(unbroken.lines().count(), 1 + 4 * ROWS);
    fs::remove_dir_all(bench.path("saved")).unwrap();
    fs::remove_file(bench.path("rows.csv")).unwrap();

    kill_repeatedly(&bench, sweep, whole);
    assert!(fs::read_to_string(bench.path("rows.csv")).ok().is_none_or(|rows| rows == unbroken));
    assert!(finish() == unbroken);
}

#[test]
fn decompose_and_monodromy_are_replayed() {
    let bench = Bench::new("cyclic 4");
    fs::write(bench.path("family.txt"), "parameter a, b; x^3 + y^2 - a; x*y - b").unwrap();
    for command in ["decompose system.txt", "monodromy family.txt"] {
        let unbroken = result(&bench.run(&format!("{command} --json")));
        for threads in [1, 2] {
            let run = bench.run(&format!("{command} --json --checkpoint saved --threads {threads}"));
            assert_same(&result(&run), &unbroken);
            assert_eq!(bench.journals().len(), 1);
        }
        fs::remove_dir_all(bench.path("saved")).unwrap();
    }
}

#[test]
fn diverging_paths_and_each_method_are_replayed() {
    for (system, method) in [
        ("cyclic 6", "u-generation"),
        ("cyclic 6", "polyhedral"),
        ("cyclic 6", "total-degree"),
        ("cyclic 5", "regeneration"),
    ] {
        let bench = Bench::new(system);
        let unbroken = result(&bench.run(&format!("solve system.txt --json --method {method}")));
        for threads in [1, 3] {
            let run = bench.run(&format!("{RESUMABLE} --method {method} --threads {threads}"));
            assert_same(&result(&run), &unbroken);
            assert_eq!((errors(&run).as_str(), bench.journals().len()), ("", 1));
        }
    }
}

#[test]
fn either_backend_resumes_the_other() {
    let Some(_) = gpu() else { return };
    let bench = Bench::new("katsura 5");
    result(&bench.run(&format!("{RESUMABLE} --backend cpu")));
    change(&bench.journals()[0], |bytes| bytes.truncate(bytes.len() / 2));
    let on_gpu = result(&bench.run(&format!("{RESUMABLE} --backend gpu")));
    assert_eq!(on_gpu["solutions"].as_array().unwrap().len(), 32);
    assert!(on_gpu["backend"]["device_steps"].as_u64().unwrap() > 0);
    let on_cpu = result(&bench.run(&format!("{RESUMABLE} --backend cpu")));
    assert_same(&on_cpu, &on_gpu);
    assert_eq!(on_cpu["backend"]["device_steps"], on_gpu["backend"]["device_steps"]);
    assert_eq!(bench.journals().len(), 2);
}

#[test]
fn a_foreign_checkpoint_is_refused_and_left_untouched() {
    let bench = Bench::new("katsura 4");
    result(&bench.run(RESUMABLE));
    let before = contents(&bench.path("saved"));
    fs::write(bench.path("other.txt"), "x^2 - 2").unwrap();
    for (words, cause) in [
        ("system.txt --seed 7", "--seed is 0, not 7"),
        ("system.txt --method regeneration", "--method is auto, not regeneration"),
        ("system.txt --no-presolve", "--no-presolve is off, not on"),
        ("system.txt --keep-order", "--keep-order is off, not on"),
        ("other.txt", "another system"),
    ] {
        let run = bench.run(&format!("solve {words} --checkpoint saved"));
        assert_eq!(run.status.code(), Some(2));
        assert!(errors(&run).contains(cause) && run.stdout.is_empty(), "{}", errors(&run));
    }
    change(&bench.path("system.txt"), |text| text.extend(b"\n# A comment changes nothing.\n"));
    assert_eq!(errors(&bench.run(RESUMABLE)), "");
    assert!(contents(&bench.path("saved")) == before);

    let on_a_file = bench.run("solve system.txt --checkpoint other.txt");
    assert!(on_a_file.status.code() == Some(2) && errors(&on_a_file).contains("not a directory"));
}

#[test]
fn records_of_other_random_choices_are_kept_but_not_used() {
    let bench = Bench::new("katsura 6");
    result(&bench.run(&format!("{RESUMABLE} --seed 1")));
    result(&bench.run("solve system.txt --json --checkpoint fresh"));
    fs::copy(bench.path("fresh/ugen-checkpoint"), bench.path("saved/ugen-checkpoint")).unwrap();
    let old = fs::read(&bench.journals()[0]).unwrap();
    for _ in 0..2 {
        let run = bench.run(RESUMABLE);
        assert_same(&result(&run), &bench.unbroken());
        assert_eq!(errors(&run).matches("kept but not used").count(), 1);
        assert_eq!(bench.journals().len(), 2);
    }
    assert!(fs::read(&bench.journals()[0]).unwrap() == old);
}

#[test]
fn damage_costs_only_what_it_touches_and_is_reported() {
    type Damage = fn(&mut Vec<u8>);
    let flip: Damage = |bytes| *bytes.iter_mut().nth_back(20).unwrap() ^= 1;
    let cases: [(&str, Damage, &str); 6] = [
        ("ugen-journal-000001", |bytes| bytes[100] ^= 1, "one record is not used"),
        ("ugen-journal-000001", flip, "one record is not used"),
        ("ugen-journal-000001", |bytes| bytes.truncate(bytes.len() - 9), "cut short"),
        ("ugen-journal-000001", |bytes| bytes.extend([0; 4096]), "from there on"),
        ("ugen-checkpoint", flip, "is damaged"),
        ("ugen-checkpoint", Vec::clear, "is damaged"),
    ];
    for (file, damage, notice) in cases {
        let bench = Bench::new("katsura 8");
        let unbroken = result(&bench.run(&format!("{RESUMABLE} --threads 1")));
        let whole = bench.saved_bytes();
        change(&bench.path("saved").join(file), damage);
        let (damaged, before) = (fs::read(bench.path("saved").join(file)).unwrap(), bench.saved_bytes());
        let run = bench.run(RESUMABLE);
        assert_same(&result(&run), &unbroken);
        assert!(errors(&run).contains(notice), "{}", errors(&run));
        assert!(bench.saved_bytes() - before < whole * 2 / 3, "too much was tracked again");
        assert!(contents(&bench.path("saved")).values().any(|kept| *kept == damaged));
    }
}

/// A limit on the size of files makes a write fail halfway, as a full disk does.
#[test]
fn a_full_disk_stops_the_run_and_keeps_what_was_saved() {
    let bench = Bench::new("katsura 12");
    let mut limited = bench.command("sh", "-c");
    let run = limited.arg(format!("ulimit -f 40; exec \"$0\" {RESUMABLE}")).arg(UGEN).output().unwrap();
    assert_eq!(run.status.code(), Some(1), "{}", errors(&run));
    assert!(errors(&run).contains("ugen-journal-000001: cannot save progress") && run.stdout.is_empty());
    assert!(bench.saved_bytes() > 0);
    let resumed = bench.run(RESUMABLE);
    assert_same(&result(&resumed), &bench.unbroken());
    assert_eq!(errors(&resumed), "");
}

#[test]
fn signals_save_and_stop_and_two_runs_cannot_share_a_directory() {
    let bench = Bench::new("katsura 14");
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        let mut run = bench.command(UGEN, &format!("{RESUMABLE} --threads 1")).spawn().unwrap();
        bench.wait_for(bench.saved_bytes() + 100_000, &mut run);
        signal("STOP", run.id());
        let second = bench.run(RESUMABLE);
        signal(name, run.id());
        signal("CONT", run.id());
        assert!(second.status.code() == Some(1) && errors(&second).contains("another run is using"));
        let stopped = run.wait_with_output().unwrap();
        assert_eq!(stopped.status.signal(), Some(number));
        assert!(errors(&stopped).contains("progress is saved in saved") && stopped.stdout.is_empty());
    }
    let resumed = bench.run(RESUMABLE);
    assert_same(&result(&resumed), &bench.unbroken());
    assert_eq!(errors(&resumed), "");

    let unsaved = bench.command(UGEN, "solve system.txt --threads 1").spawn().unwrap();
    signal("TERM", unsaved.id());
    assert_eq!(unsaved.wait_with_output().unwrap().status.signal(), Some(15));
}

/// Whether the stored paths still fit depends on this release's homotopies. Opening it must not.
#[test]
fn a_checkpoint_of_format_1_opens() {
    let (bench, sample) = (Bench::new("katsura 2"), Path::new("tests/samples/checkpoint-format-1"));
    fs::write(bench.path("system.txt"), "x^2 - 4; x*y - 1").unwrap();
    fs::create_dir(bench.path("saved")).unwrap();
    for (path, bytes) in contents(sample) {
        fs::write(bench.path("saved").join(path.file_name().unwrap()), bytes).unwrap();
    }
    let run = bench.run(RESUMABLE);
    assert_eq!(result(&run)["solutions"].as_array().unwrap().len(), 2);
    assert!(errors(&run).lines().all(|line| line.contains("kept but not used")), "{}", errors(&run));
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_says_so_under_a_launcher() {
    let bench = Bench::new("katsura 2");
    let as_rank = |rank: &str, size: &str| {
        let launcher = [("OMPI_COMM_WORLD_RANK", rank), ("OMPI_COMM_WORLD_SIZE", size)];
        bench.command(UGEN, RESUMABLE).envs(launcher).output().unwrap()
    };
    for rank in [as_rank("0", "2"), as_rank("1", "2")] {
        assert!(rank.status.code() == Some(1) && errors(&rank).contains("built without MPI"));
        assert!(rank.stdout.is_empty() && !bench.path("saved").exists());
    }
    assert_same(&result(&as_rank("0", "1")), &bench.unbroken());
}
