//! `lssgis completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use crate::error::Result;
use crate::storage::Destination;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lssgis completions bash")]
pub struct Args {
    /// The shell to complete in
    shell: Shell,
}

pub fn script(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "lssgis", &mut script);
    script
}

impl Args {
    pub fn run(self) -> Result<()> {
        Destination::open(None, &[])?.put_all(&script(self.shell))
    }
}
