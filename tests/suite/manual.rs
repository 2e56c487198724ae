//! Runs the quick examples of the README and the docs: the blocks marked `console`. Each `$` line
//! must succeed, and print the lines shown after it. Lines with `...` or a time are not compared.

use std::path::Path;
use std::process::Command;

use crate::support::{Folder, run};

fn check_page(page: &Path) -> usize {
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), Folder::new());
    std::os::unix::fs::symlink(root.join("systems"), folder.0.path().join("systems")).unwrap();
    let programs = Path::new(env!("CARGO_BIN_EXE_ugen")).parent().unwrap();
    let search_path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let text = std::fs::read_to_string(page).unwrap();
    let blocks = text.split("```console").skip(1).filter_map(|block| block.split("```").next());
    let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    for example in &examples {
        let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
        let script = format!("exec 2>&1; {command}");
        let ran = run(
            Command::new("bash").args(["-c", &script]).env("PATH", &search_path).current_dir(&folder.0),
            "",
        );
        assert!(
            ran.status == 0 || shown.contains("error:") || shown.contains("incomplete:"),
            "{}: {command}\n{}",
            page.display(),
            ran.out
        );
        let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        for line in shown.lines().filter(|line| !line.contains("...") && !line.contains(" s on the ")) {
            assert!(
                words(&ran.out).contains(&words(line)),
                "{}: {command}\nlacks {line}\n{}",
                page.display(),
                ran.out
            );
        }
    }
    examples.len()
}

#[test]
fn the_examples_in_the_manual_run_as_shown() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    assert!(check_page(&root.join("README.md")) > 0);
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    assert!(
        pages
            .filter(|page| page.extension().is_some_and(|ending| ending == "md"))
            .map(|page| check_page(&page))
            .sum::<usize>()
            > 5
    );
}
