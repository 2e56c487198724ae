//! Exit statuses, streams and files.

use std::process::Stdio;

use crate::support::{Folder, family, run};

const CIRCLE: &str = "x^2 + y^2 = 25\n(x - y - 1)*(x - 6) = 0\n";

#[test]
fn the_json_result_has_the_documented_fields() {
    let ran = Folder::new().ugen("solve - --json --seed 3", CIRCLE);
    let result = ran.json();
    assert_eq!((ran.err.as_str(), ran.out.lines().count()), ("", 1));
    let fields = [
        "/format",
        "/variables/1",
        "/complete",
        "/reasons",
        "/warnings",
        "/components",
        "/seed",
        "/seconds",
        "/system",
    ];
    let nested = [
        ("/solutions/3", &["x/1/1", "real", "singular", "multiplicity", "residual", "condition"][..]),
        ("/paths", &["tracked", "at_infinity", "retracked", "failed"]),
        ("/stages/1", &["equation", "paths", "seconds"]),
        ("/backend", &["name", "adapter", "software", "device_steps", "host_steps"]),
    ];
    let nested =
        nested.iter().flat_map(|(parent, keys)| keys.iter().map(move |key| format!("{parent}/{key}")));
    for field in nested.chain(fields.map(String::from)) {
        assert!(result.pointer(&field).is_some_and(|value| !value.is_null()), "{field}");
    }
}

#[test]
fn bad_input_and_arguments_exit_with_2() {
    let folder = Folder::new();
    folder.write("bad.txt", "x + y;\nx - * y;\n");
    folder.write("good.txt", CIRCLE);
    let cases = [
        ("solve bad.txt", "bad.txt:2:5"),
        ("solve absent.txt", "absent.txt"),
        ("solve good.txt --threads 0", "--threads"),
        ("solve good.txt --set a=1", "no parameter a"),
        ("solve good.txt --output good.txt", "also an input"),
        ("solve good.txt --max-paths 3", "limit"),
        ("solve good.txt --plot p.png", "must end in .svg"),
        ("certify a.json --output c.csv", "always JSON"),
        ("mle counts.csv --rank 2 --output m.phc", "always JSON"),
        ("sweep good.txt values.csv --save-generic g.csv", "always JSON"),
        ("sweep good.txt values.csv --output o.phc", "only CSV and lines of JSON"),
        ("monodromy good.txt --method regeneration", "--method"),
        ("monodromy good.txt --keep-order", "--keep-order"),
        ("decompose good.txt --merge-groups", "--merge-groups"),
        ("intersect a.json good.txt --method total-degree", "total-degree"),
        ("bench --method regeneration", "--method"),
    ];
    cases.into_iter().for_each(|(arguments, cause)| folder.ugen(arguments, "").assert_refused(2, cause));
    folder.ugen("solve -", "parameter a; x^2 - a").assert_refused(2, "--set a=");
    assert_eq!(folder.read("good.txt"), CIRCLE);
}

#[test]
#[cfg(target_os = "linux")]
fn the_gpu_backend_without_an_adapter_says_what_to_install() {
    let without_driver = |arguments| {
        let folder = Folder::new();
        run(folder.command(arguments).env("VK_ICD_FILENAMES", "none").env("VK_DRIVER_FILES", "none"), CIRCLE)
    };
    without_driver("solve - --backend gpu").assert_refused(1, "mesa-vulkan-drivers");
    assert_eq!(without_driver("solve - --json").json()["backend"]["name"], "cpu");
}

#[test]
fn a_doubt_exits_with_3_and_still_writes_what_was_found() {
    let ran = Folder::new().ugen("solve - --json --effort 0", "(x - 1)*(x - 1 - 1e-60)*(x - 3)");
    let result: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
    assert_eq!(
        (ran.status, &result["complete"], result["solutions"].as_array().unwrap().len()),
        (3, &false.into(), 2)
    );
    assert!(ran.err.contains(result["reasons"][0].as_str().unwrap()));
}

#[test]
fn parameters_take_their_values_from_set() {
    let result = Folder::new().ugen("solve - --json --set a=1/3 --set b=2", "parameter a, b; a*x - b").json();
    assert!((result["solutions"][0]["x"][0][0].as_f64().unwrap() - 6.0).abs() < 1e-14);
}

#[test]
fn every_format_holds_the_solutions() {
    let folder = Folder::new();
    folder.ugen("solve - --json -o result.json", CIRCLE).json();
    for name in ["roots.csv", "roots.bertini", "roots.phc", "roots.json"] {
        for (filter, count) in [("", 4), (" --real", 2)] {
            assert_eq!(folder.ugen(&format!("solve - -o {name}{filter}"), CIRCLE).status, 0);
            let answers = folder.ugen(&format!("member result.json {name}"), "").out;
            assert_eq!(
                (answers.matches("an isolated solution").count(), answers.lines().count()),
                (count, count),
                "{name}"
            );
        }
    }
    assert!(folder.ugen("solve - --format bertini", CIRCLE).out.starts_with("4\n"));
    // A filtered result is no base for further work.
    assert_eq!(folder.ugen("intersect roots.json -", "x - 6").status, 3);
}

#[test]
fn a_closed_pipe_is_quiet() {
    let folder = Folder::new();
    folder.write("katsura.txt", family("katsura 9"));
    let mut child = folder
        .command("solve katsura.txt --json")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_exits_with_1_and_the_result_is_still_printed() {
    let ran = Folder::new().ugen("solve - --json --output /dev/full", CIRCLE);
    assert!(
        ran.status == 1 && ran.err.contains("/dev/full") && ran.out.contains("\"solutions\""),
        "{}",
        ran.err
    );
}

#[test]
fn every_command_has_examples_and_completions() {
    let folder = Folder::new();
    let (help, script) = (folder.ugen("--help", "").out, folder.ugen("completions bash", "").out);
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert!(commands.contains(&"decompose"));
    for command in commands {
        assert!(
            folder.ugen(&format!("{command} --help"), "").out.contains(&format!("ugen {command} ")),
            "{command}"
        );
        assert!(
            folder.ugen(&format!("{command} --help"), "").out.contains("Example") && script.contains(command),
            "{command}"
        );
    }
}

#[test]
fn outputs_that_collide_are_refused_and_a_dash_is_standard_output() {
    let folder = Folder::with(&[("f.txt", "x^2 - 4"), ("counts.csv", "9,4\n4,7\n")]);
    for (arguments, cause) in [
        ("solve f.txt --output a --plot ./a", "named for two outputs"),
        ("decompose f.txt --plot -", "only --output can be standard output"),
        ("mle counts.csv --rank 1 --save-generic -", "only --output can be standard output"),
        ("member - -", "only one file can come from standard input"),
    ] {
        folder.ugen(arguments, "").assert_refused(2, cause);
    }
    let result = folder.ugen("solve f.txt --output -", "").out;
    assert_eq!(folder.ugen("certify - --output -", &format!("\u{feff}{result}")).json()["real"], 2);
    assert_eq!(folder.ugen("mle counts.csv --rank 1 --output -", "").json()["critical"], 1);
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 2);
    folder.ugen("solve f.txt --adapter no-such-adapter", "").assert_refused(1, "adapter");
}

#[test]
#[cfg(target_os = "linux")]
fn an_output_whose_reader_has_left_is_not_saved() {
    // More than a pipe holds, so that the reader leaves while the writer waits.
    let folder = Folder::with(&[("f.txt", "(x - 1)*(x - 1 - 1e-60)*(x - 3); y^10 = 1; z^10 = 1; w^10 = 1")]);
    for (output, status) in [("/dev/stdout", 1), ("-", 3)] {
        let arguments = &format!("solve f.txt --effort 0 --output {output}");
        let mut child =
            folder.command(arguments).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        std::io::Read::read_exact(&mut child.stdout.take().unwrap(), &mut [0]).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(status), "{arguments}");
    }
}

#[test]
fn member_tells_of_points_that_it_does_not_read() {
    let folder = Folder::new();
    folder.ugen("solve - --json -o result.json", CIRCLE).json();
    folder.ugen("member result.json -", "x,y\n").assert_refused(2, "holds no points");
    let errors = folder.ugen("member result.json -", "Points\nx,y,z,real\n4,3,1,true\n").err;
    assert!(errors.contains("line 1, above the header") && errors.ends_with("ignored: `z`\n"), "{errors}");
}

#[test]
#[cfg(not(feature = "mpi"))]
fn without_mpi_no_rank_ends_in_silence() {
    let folder = Folder::new();
    for rank in ["0", "1"] {
        run(folder.command("solve -").env("PMIX_RANK", rank), CIRCLE).assert_refused(1, "without MPI");
    }
}
