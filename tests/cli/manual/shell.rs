//! Running one line of the manual as a reader would type it.

use std::process::{Command, Stdio};

use crate::support::Town;

/// Programs that the manual chains with, and that `cargo test` can do without.
const TOOLS: [&str; 2] = ["ogr2ogr", "jq"];

/// Not every `sh` has `pipefail`, so each stage leaves a mark when it fails.
const PRELUDE: &str = r#"
lssgis() { "$LSSGIS" "$@" || : > stage-failed; }
ogr2ogr() { command ogr2ogr "$@" || : > stage-failed; }
jq() { command jq "$@" || : > stage-failed; }
"#;

fn is_installed(tool: &str) -> bool {
    let found = Command::new(tool).arg("--version").output().is_ok();
    assert!(found || std::env::var_os("LSSGIS_REQUIRE_TOOLS").is_none(), "{tool} is not installed");
    found
}

/// Gives the output of a line, which must succeed; or `None` if it is not one to run here.
pub fn run(town: &Town, line: &str, place: &str) -> Option<String> {
    let programs: Vec<&str> = line.split('|').filter_map(|stage| stage.split_whitespace().next()).collect();
    if !programs.contains(&"lssgis") && !TOOLS.iter().any(|tool| programs.contains(tool)) {
        return None;
    }
    if cfg!(not(unix)) {
        let arguments = line.strip_prefix("lssgis ").filter(|_| !line.contains(['|', '<', '>', '#']));
        return arguments.map(|arguments| town.out(arguments));
    }
    if let Some(tool) = TOOLS.iter().find(|tool| programs.contains(tool) && !is_installed(tool)) {
        eprintln!("{place}: skipped a line that needs {tool}");
        return None;
    }
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(format!("{PRELUDE}{line}")).env("LSSGIS", env!("CARGO_BIN_EXE_lssgis"));
    let output = shell.current_dir(town.path("")).stdin(Stdio::null()).output().unwrap();
    let succeeded = output.status.success() && !town.path("stage-failed").exists();
    assert!(succeeded, "{place}: `{line}` failed: {}", String::from_utf8_lossy(&output.stderr));
    Some(String::from_utf8_lossy(&output.stdout).into_owned())
}

#[test]
#[cfg(unix)]
#[should_panic(expected = "absent.shp")]
fn a_failure_early_in_a_pipeline_is_seen() {
    run(&Town::new(), "lssgis info absent.shp | cat", "here");
}
