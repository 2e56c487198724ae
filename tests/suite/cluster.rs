//! Real ranks under Open MPI's `mpirun`, on loopback and shared memory only.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::process::{Command, Output};

use crate::long_runs::{Bench, RESUMABLE, UGEN, assert_same, errors, result, signal};
use crate::support::gpu;

/// Starts a rank for each list of words, and has it note its process in `rank-N`. A hang ends in
/// a failure, by the launcher's time limit.
fn mpirun(bench: &Bench, ranks: &[&str]) -> Command {
    let local = "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";
    let mut command =
        bench.command("mpirun", &format!("{local} --oversubscribe --bind-to none --timeout 300"));
    if bench.path("system.txt").metadata().unwrap().uid() == 0 {
        command.arg("--allow-run-as-root");
    }
    for (rank, words) in ranks.iter().enumerate() {
        let script = format!("echo $$ > rank-{rank}; exec \"$0\" {words}");
        command.args((rank > 0).then_some(":")).args(["-n", "1", "sh", "-c", &script, UGEN]);
    }
    command
}

fn job(bench: &Bench, ranks: &[&str]) -> Output {
    mpirun(bench, ranks).output().unwrap()
}

#[test]
fn one_two_and_three_ranks_give_the_same_solutions() {
    for system in ["katsura 11", "cyclic 7"] {
        let bench = Bench::new(system);
        let alone = bench.unbroken();
        for ranks in 1..=3 {
            let run = job(&bench, &vec!["solve system.txt --json --backend cpu --threads 1"; ranks]);
            assert_same(&result(&run), &alone);
        }
    }
}

#[test]
fn ranks_take_subtrees_and_send_only_keys_of_the_roots_that_are_filtered_out() {
    let bench = Bench::new("katsura 15");
    for filter in ["", "--real"] {
        let words = format!("solve system.txt --json --backend cpu --threads 1 {filter}");
        assert_same(&result(&job(&bench, &[words.as_str(); 3])), &result(&bench.run(&words)));
    }
}

#[test]
fn ranks_take_mixed_cells() {
    let (bench, words) =
        (Bench::new("cyclic 7"), "solve system.txt --json --backend cpu --threads 1 --method polyhedral");
    assert_same(&result(&job(&bench, &[words; 3])), &result(&bench.run(words)));
}

#[test]
fn ranks_take_batches_of_a_sweeps_rows() {
    let bench = Bench::new("katsura 2");
    // Some rows are degenerate, one is irrational and one cannot be read.
    let rows = (0..3500).map(|k| match k {
        1500 => "sqrt(3),pi\n".into(),
        2500 => "one,two\n".into(),
        _ => format!("{},{}/7\n", k % 701, k % 13 + 1),
    });
    fs::write(bench.path("values.csv"), format!("a,b\n{}", String::from_iter(rows))).unwrap();
    for family in ["x^8 + sqrt(2)*y = b; y^8 + x*y = 1 + a*x", "x^7 + a/x = b; y^8 + x = sqrt(b)"] {
        fs::write(bench.path("system.txt"), format!("parameter a, b; {family}")).unwrap();
        let words = "sweep system.txt values.csv --format csv --real --backend cpu --threads 1";
        // Workers take nothing from their own arguments but how to use the machine.
        let worker = "solve absent.txt --backend cpu --threads 1";
        let (alone, shared) = (bench.run(words), job(&bench, &[words, worker, worker]));
        assert_eq!((alone.status.code(), shared.status.code()), (Some(2), Some(2)), "{}", errors(&shared));
        assert!(alone.stdout.len() > 100_000 && alone.stdout == shared.stdout, "{family}");
    }
}

#[test]
fn a_worker_reads_nothing_and_tracks_on_its_own_adapter() {
    let Some(_) = gpu() else { return };
    let bench = Bench::new("katsura 10");
    let ranks = ["solve system.txt --json --backend cpu --threads 1", "solve absent.txt --backend gpu"];
    let found = result(&job(&bench, &ranks));
    assert_eq!(found["solutions"].as_array().unwrap().len(), 1024);
    assert!(found["backend"]["device_steps"].as_u64().unwrap() > 0);
}

#[test]
fn an_error_on_any_rank_ends_the_job_with_one_message() {
    let (bench, sound) = (Bench::new("katsura 10"), "solve system.txt");
    let cases = [
        ([sound, sound, "solve system.txt --backend gpu --adapter absent"], 1, "rank 2: no adapter"),
        (["solve absent.txt"; 3], 2, "cannot read absent.txt"),
        (["solve system.txt --seed x"; 3], 2, "invalid value 'x'"),
        (["solve system.txt --max-paths 600"; 3], 2, "--max-paths raises it"),
    ];
    for (ranks, status, message) in cases {
        let run = job(&bench, &ranks);
        assert_eq!(run.status.code(), Some(status), "{}", errors(&run));
        assert_eq!(errors(&run).matches(message).count(), 1, "{}", errors(&run));
        assert!(run.stdout.is_empty());
    }
}

#[test]
fn killing_a_rank_and_resuming_loses_nothing() {
    let (bench, words) = (Bench::new("katsura 14"), format!("{RESUMABLE} --backend cpu --threads 1"));
    for (ranks, victim, name) in [(3, 2, "KILL"), (2, 0, "KILL"), (2, 0, "TERM")] {
        let mut run = mpirun(&bench, &vec![words.as_str(); ranks]).spawn().unwrap();
        bench.wait_for(bench.saved_bytes() + 200_000, &mut run);
        let process = fs::read_to_string(bench.path(&format!("rank-{victim}"))).unwrap();
        signal(name, process.trim().parse().unwrap());
        let killed = run.wait_with_output().unwrap();
        assert!(!killed.status.success() && !errors(&killed).contains("time limit"), "{}", errors(&killed));
    }
    let (resumed, unbroken) = (result(&job(&bench, &[words.as_str(); 2])), bench.unbroken());
    assert_same(&resumed, &unbroken);
    assert_eq!(resumed["backend"]["host_steps"], unbroken["backend"]["host_steps"]);
    let journals = bench.journals();
    assert_same(&result(&bench.run(RESUMABLE)), &unbroken);
    assert_eq!(bench.journals(), journals);
}
