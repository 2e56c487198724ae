//! Large systems, whose solutions are written as they are found.

use std::fs;

use serde_json::Value;
use ugen::{Filter, Format, PointList, Solutions, System};

use crate::support::{Folder, cpu, gpu, run};

/// 33,124 roots, which are enough for a stream.
pub const LARGE: &str =
    "x^13 + 2*y*z - w - 1; y^13 - x*w + 3*z - 2; z^14 + x*y*w - 0.7*x + 1.3; w^14 - x*z + y^2 - 0.9";
const SOLVE: &str = "solve system.txt --backend cpu --method u-generation";

fn in_memory(text: &str) -> (System, Solutions) {
    let system = System::parse(text).unwrap();
    let result = ugen::solve(&system, &cpu(0).method(ugen::Method::UGeneration)).unwrap();
    (system, result)
}

#[test]
fn every_format_holds_what_the_library_would_write() {
    let (folder, (system, whole)) = (Folder::with(&[("system.txt", LARGE)]), in_memory(LARGE));
    let path = |name: &str| folder.0.path().join(name);
    assert!(whole.complete && whole.solutions.len() == 33124);
    let filters = [
        ("", Filter::default()),
        ("--real", Filter::default().real()),
        ("--where=x>9", Filter::default().meeting("x>9", &system).unwrap()),
    ];
    for (flag, filter) in filters {
        let mut wanted = whole.clone();
        filter.apply(&mut wanted).unwrap();
        for (name, threads) in [("roots.csv", 1), ("roots.npy", 3)] {
            let mut printed = folder.json(&format!("{SOLVE} {flag} --threads {threads} --output {name}"));
            wanted.save(path("wanted"), Format::of(name)).unwrap();
            assert!(fs::read(path(name)).unwrap() == fs::read(path("wanted")).unwrap(), "{name} {flag}");
            let wanted = serde_json::to_value(&wanted).unwrap();
            for varying in ["seconds", "stages", "backend"] {
                printed[varying] = wanted[varying].clone();
            }
            assert!(printed == wanted, "{flag}");
        }
        let points = PointList::read(path("roots.npy"), &whole.variables).unwrap().points;
        assert!(points.iter().eq(wanted.solutions.iter().map(|solution| &solution.x)));
    }
}

#[test]
fn the_summary_and_the_certificate_are_those_of_the_whole_list() {
    let folder = Folder::with(&[("system.txt", LARGE)]);
    let timeless = |flags: &str| {
        let ran = folder.ugen(&format!("{SOLVE} --certify {flags}"), "");
        assert_eq!(ran.status, 0, "{}", ran.err);
        ran.out.lines().filter(|line| !line.contains(" s on the ")).collect::<Vec<_>>().join("\n")
    };
    // A plot needs all solutions at once.
    let summary = timeless("--output roots.json");
    assert_eq!(summary, timeless("--plot roots.svg"));
    assert!(summary.contains("... and 33114 more") && summary.contains("Proved complete"), "{summary}");
    let saved: Value = serde_json::from_str(&folder.read("roots.json")).unwrap();
    assert!(saved["certificate"] == folder.json("certify roots.json"));
}

#[test]
fn a_system_that_turns_out_not_to_be_generic_is_solved_stage_by_stage() {
    // The origin is a double root, which only the last stage shows.
    let text = "x^13 + 2*y*z - w; y^13 - x*w + 3*z; z^14 + x*y*w - 0.7*x; w^14 - x*z + y^2";
    let folder = Folder::with(&[("system.txt", text)]);
    let printed = folder.json(&format!("{SOLVE} --output roots.csv"));
    let multiplicities =
        printed["solutions"].as_array().unwrap().iter().map(|own| own["multiplicity"].as_u64().unwrap());
    assert_eq!((multiplicities.sum::<u64>(), folder.read("roots.csv").lines().count()), (33124, 1 + 33123));
}

#[test]
#[cfg(unix)]
fn a_killed_run_leaves_no_file_and_resumes_to_the_same_array() {
    use crate::long_runs::{Bench, UGEN, signal};
    let (bench, words) =
        (Bench::new("katsura 15"), "solve system.txt --backend cpu --output roots.npy --checkpoint saved");
    let mut first = bench.command(UGEN, words).spawn().unwrap();
    bench.wait_for(1_000_000, &mut first);
    signal("KILL", first.id());
    assert!(!first.wait().unwrap().success());
    assert_eq!(fs::read_dir(bench.path(".")).unwrap().count(), 2);
    for words in [words, "solve system.txt --backend cpu --output unbroken.npy"] {
        assert!(bench.run(words).status.success());
    }
    assert!(fs::read(bench.path("roots.npy")).unwrap() == fs::read(bench.path("unbroken.npy")).unwrap());
}

#[test]
fn a_gpus_solutions_are_written_as_text_on_several_threads() {
    let (Some(_), folder) = (gpu(), Folder::with(&[("system.txt", LARGE)])) else { return };
    let result = folder.json("solve system.txt --method u-generation --backend gpu --threads 2");
    assert_eq!(result["solutions"].as_array().map(Vec::len), Some(33124));
}

#[test]
#[cfg(target_os = "linux")]
fn vulkans_validation_layers_find_nothing() {
    let (Some(_), folder) = (gpu(), Folder::with(&[("system.txt", LARGE)])) else { return };
    let settings = [
        "debug_action = VK_DBG_LAYER_ACTION_LOG_MSG",
        "report_flags = error,warn,info",
        "log_filename = layer.log",
    ];
    folder
        .write("vk_layer_settings.txt", settings.map(|line| format!("khronos_validation.{line}\n")).concat());
    for layout in ["path", "row"] {
        let mut command = folder
            .command(&format!("solve system.txt --method u-generation --backend gpu --gpu-layout {layout}"));
        command.env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation");
        let ran = run(
            command.env("VK_LAYER_ENABLES", "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT"),
            "",
        );
        let Ok(log) = fs::read_to_string(folder.0.path().join("layer.log")) else {
            return assert!(
                std::env::var_os("UGEN_REQUIRE_VALIDATION").is_none(),
                "the layers did not load: {}",
                ran.err
            );
        };
        assert!(
            ran.status == 0 && ran.out.starts_with("33124 isolated") && !ran.err.contains("tracked again"),
            "{}",
            ran.err
        );
        assert!(!log.contains("Validation Error") && !log.contains("Validation Warning"), "{log}");
    }
}
