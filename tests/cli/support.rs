//! A scratch folder with a copy of the fixtures, and the program run in it.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub struct Town(TempDir);

pub struct Run {
    pub out: String,
    pub err: String,
    pub code: Option<i32>,
}

/// Splits at spaces, except within single quotes.
fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split('\'')
        .enumerate()
        .flat_map(|(n, part)| if n % 2 == 1 { vec![part] } else { part.split_whitespace().collect() })
}

pub fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else if entry.path().extension().is_none_or(|extension| extension != "lssidx") || from.ends_with("formats") {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

impl Town {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        copy_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures"), folder.path());
        Self(folder)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn file_names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lssgis"));
        command.args(words(line)).current_dir(self.0.path());
        // The tests' own servers are reached directly, whatever proxy the machine has.
        command.env("NO_PROXY", "*").env("no_proxy", "*");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn feed(&self, line: &str, input: &[u8]) -> Run {
        let mut child = self.command(line).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Run { out: text(&output.stdout), err: text(&output.stderr), code: output.status.code() }
    }

    /// Runs a command that must succeed.
    #[track_caller]
    pub fn run(&self, line: &str) -> Run {
        let run = self.feed(line, b"");
        assert_eq!(run.code, Some(0), "{line}: {}", run.err);
        run
    }

    #[track_caller]
    pub fn out(&self, line: &str) -> String {
        self.run(line).out
    }

    /// Runs a command that must end with this code, and say each of these things.
    #[track_caller]
    pub fn fails(&self, line: &str, code: i32, says: &[&str]) {
        let run = self.feed(line, b"");
        assert_eq!(run.code, Some(code), "{line}: {}", run.err);
        assert!(says.iter().all(|words| run.err.contains(words)), "{line}: {}", run.err);
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.out(line)).unwrap()
    }

    #[track_caller]
    pub fn stats(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(self.run(&format!("{line} --stats")).err.lines().last().unwrap()).unwrap()
    }

    /// The rows of a result that is all numbers.
    #[track_caller]
    pub fn numbers(&self, line: &str) -> Vec<Vec<f64>> {
        let cell = |text: &str| if text.is_empty() { f64::NAN } else { text.parse().unwrap() };
        self.out(line).lines().skip(1).map(|row| row.split(',').map(cell).collect()).collect()
    }

    /// A fixture as the `shapefile` crate reads it.
    pub fn geometries(&self, name: &str) -> Vec<geo::Geometry> {
        shapefile::read_shapes(self.path(name)).unwrap().into_iter().map(|shape| shape.try_into().unwrap()).collect()
    }
}
