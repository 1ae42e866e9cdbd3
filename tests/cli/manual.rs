//! The manual is held to the program. `docs/architecture.md` says which lines are run.

mod pages;
mod shell;

use std::fs;
use std::path::Path;

use rayon::prelude::*;

use self::pages::{Page, ROOT};
use crate::support::Town;

/// Distances on the ellipsoid may differ between platforms in their last digits.
fn starts_as_shown(output: &str, shown: &str) -> bool {
    let same = |(a, b): (&str, &str)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) => (a - b).abs() < 1e-6,
        _ => a == b,
    };
    let cells = |line: &str| line.split(',').count();
    let same_row = |(a, b): (&str, &str)| cells(a) == cells(b) && a.split(',').zip(b.split(',')).all(same);
    output.lines().count() >= shown.lines().count() && output.lines().zip(shown.lines()).all(same_row)
}

/// Runs a page's commands in order, and counts those that ran.
fn follow(page: &Page) -> usize {
    let town = Town::new();
    let (mut ran, mut output) = (0, None);
    for (language, block) in page.blocks() {
        if language == "sh" {
            for line in block.replace("\\\n", " ").lines() {
                output = shell::run(&town, line, &page.name);
                ran += usize::from(output.is_some());
            }
        } else if let ("csv", Some(output)) = (language, &output) {
            assert!(starts_as_shown(output, block), "{} shows\n{block}but the output is\n{output}", page.name);
        }
    }
    ran
}

#[test]
fn every_command_in_the_manual_runs() {
    // That page's commands need layers that are not in the repository.
    let pages = Page::all().into_par_iter().filter(|page| page.name != "docs/performance.md");
    let ran: usize = pages.map(|page| follow(&page)).sum();
    assert!(ran >= 40, "only {ran} commands were found");
}

/// The indented lines under a heading of a help text.
fn section<'a>(help: &'a str, heading: &'a str) -> impl Iterator<Item = &'a str> {
    help.lines().skip_while(move |line| !line.starts_with(heading)).skip(1).map_while(|line| line.strip_prefix("  "))
}

/// Runs the examples of a command and of those under it, each command's in a fresh town, and counts the commands.
fn follow_help(command: &str) -> usize {
    let (town, place) = (Town::new(), format!("{command} --help"));
    let help = town.out(&place);
    let examples: Vec<&str> = section(&help, "Example").collect();
    assert!(!examples.is_empty(), "{place} has no example");
    for line in examples {
        assert!(shell::run(&town, line, &place).is_some() || cfg!(not(unix)), "{place}: `{line}` was not run");
    }
    let names = section(&help, "Commands:").filter_map(|line| line.split(' ').next());
    let names: Vec<&str> = names.filter(|name| !["", "help"].contains(name)).collect();
    1 + names.par_iter().map(|name| follow_help(&format!("{command} {name}"))).sum::<usize>()
}

#[test]
fn every_example_in_the_help_runs() {
    let man_pages = fs::read_dir(Path::new(ROOT).join("man")).unwrap().count();
    assert_eq!(follow_help(""), man_pages);
}

#[test]
fn every_relative_link_resolves() {
    let mut broken = Vec::new();
    for page in Page::all() {
        for link in page.links().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').map_or((link, None), |(file, anchor)| (file, Some(anchor)));
            let here = Path::new(&page.name);
            let target = if file.is_empty() { here.to_owned() } else { here.parent().unwrap().join(file) };
            let has_anchor = |anchor| Page::read(target.to_str().unwrap()).anchors().any(|known| known == anchor);
            if !(Path::new(ROOT).join(&target).exists() && anchor.is_none_or(has_anchor)) {
                broken.push(format!("{}: {link}", page.name));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_readme_lists_every_page() {
    let readme = Page::read("README.md");
    for page in Page::all().iter().filter(|page| page.name.starts_with("docs/")) {
        assert!(readme.links().any(|link| link == page.name), "{} is not listed", page.name);
    }
}

/// The text of a Rust file, or of all under a folder.
fn source(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|extension| extension == "rs") => fs::read_to_string(path).unwrap(),
        Err(_) => String::new(),
    }
}

#[test]
fn modules_depend_one_way_as_the_architecture_page_says() {
    let page = Page::read("docs/architecture.md");
    let rows = page.text.lines().skip_while(|line| !line.starts_with("| Module |")).skip(2);
    let mut above = vec!["testing"];
    for row in rows.map_while(|row| row.split('|').nth(1)) {
        let modules: Vec<&str> = row.split('`').skip(1).step_by(2).collect();
        for module in &modules {
            let path = Path::new(ROOT).join("src").join(module);
            let code = source(&if path.is_dir() { path } else { path.with_extension("rs") });
            for rest in code.split("crate::").skip(1) {
                let used = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
                assert!(used == *module || above.contains(&used), "`{module}` uses `{used}`, which is not above it");
            }
        }
        above.extend(modules);
    }
    assert!(above.contains(&"cli"), "the table was not read to its end");
}
