//! Keeps `man/` and `completions/` equal to what the argument definitions generate.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, completions};

fn files_in(root: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let entries =
        ["man", "completions"].into_iter().flat_map(|folder| fs::read_dir(root.join(folder)).into_iter().flatten());
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.map(|path| (path.strip_prefix(root).unwrap().to_owned(), fs::read(&path).unwrap())).collect()
}

fn generate(root: &Path) {
    for folder in ["man", "completions"].map(|folder| root.join(folder)) {
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir(folder).unwrap();
    }
    clap_mangen::generate_to(Cli::documented(), root.join("man")).unwrap();
    for (shell, name) in [(Shell::Bash, "lssgis.bash"), (Shell::Zsh, "_lssgis"), (Shell::Fish, "lssgis.fish")] {
        fs::write(root.join("completions").join(name), completions::script(shell)).unwrap();
    }
}

#[test]
fn man_pages_and_completions_are_current() {
    let (project, fresh) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    if std::env::var_os("LSSGIS_UPDATE").is_some() {
        generate(project);
    }
    generate(fresh.path());
    assert!(files_in(project) == files_in(fresh.path()), "out of date: run `LSSGIS_UPDATE=1 cargo test --lib manuals`");
}

#[test]
fn every_command_shows_an_example() {
    let mut commands = vec![Cli::command()];
    while let Some(command) = commands.pop() {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        assert!(help.contains("\n  lssgis "), "{}", command.get_name());
        commands.extend(command.get_subcommands().cloned());
    }
}

#[test]
fn every_setting_is_a_flag() {
    let mut flags = Vec::new();
    let mut commands = vec![Cli::command()];
    while let Some(command) = commands.pop() {
        flags.extend(command.get_arguments().filter_map(|argument| Some(format!("--{}", argument.get_long()?))));
        commands.extend(command.get_subcommands().cloned());
    }
    for &setting in crate::message::Setting::ALL {
        assert!(flags.contains(&super::console::flag(setting, None)), "{setting:?}");
    }
}
