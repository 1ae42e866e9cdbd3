//! What the long help and the man pages say beyond the flags: each command's output, and the exit codes.

use clap::Command;

const EXIT_CODES: &str = "\
Exit codes:
  0  It succeeded, perhaps with no rows, or the reader of its output has gone.
  1  An input is corrupt or cannot be used, or a file could not be read or written.
  2  The arguments make no sense.";

const PAIR_EXTRAS: &str = "\
  left_F, right_F     the fields that --left-fields and --right-fields name
  left_x, left_y, right_x, right_y, bearing, overlap, left_share, right_share, along
                      as --with asks";

/// `path` is the command's words after `lssgis`.
fn columns_of(path: &str) -> Option<String> {
    let columns = match path {
        "buffer" => &format!(
            "\
  left_id, right_id   the two features' positions from 0, or the fields that --left-id and --right-id name
  distance            with --with distance; in metres if a CRS is known
  {PAIR_EXTRAS}
  left_id, count      in place of those, with --emit counts; --emit matched and unmatched give left_id alone"
        ),
        "nearest" => &format!(
            "\
  left_id, right_id   the two features' positions from 0, or the fields that --left-id and --right-id name
  rank                1 for the nearest, 2 for the next, and so on
  distance            in metres if a CRS is known
  {PAIR_EXTRAS}"
        ),
        "join" => {
            "\
  The left layer's fields, and then the right layer's. A right field whose name is taken gets _right.
  distance            with --nearest or --with distance
  count, F_sum, F_mean, ...
                      with --summary, in place of the right fields"
        }
        "range" => {
            "\
  window              with --windows: the window's position from 0
  id                  the feature's position from 0, or the field that --id names
  The fields that --fields names follow, under their own names."
        }
        "convert" => "The layer's fields under their own names. In CSV and TSV, the geometry is a last column, wkt.",
        "watch" => {
            "\
  time, event, left_id, right_id
                      an event, which is enter or leave
  left_id, right_id, start, end, duration, least_distance
                      with --emit episodes; the duration is in seconds"
        }
        "store range" => "id                  the object's id",
        "store near" | "store nearest" => "id, distance        the nearest first; in metres if the store has a CRS",
        _ => return None,
    };
    Some(format!("Output columns:\n  {columns}\n\n"))
}

/// Adds those sections to a command and to all under it. `path` is empty for the program itself.
pub fn with_reference(command: Command, path: &str) -> Command {
    let examples = command.get_after_help().map(|examples| format!("{examples}\n\n")).unwrap_or_default();
    let columns = columns_of(path).unwrap_or_default();
    command.after_long_help(format!("{examples}{columns}{EXIT_CODES}")).mut_subcommands(|below| {
        let path = format!("{path} {}", below.get_name());
        with_reference(below, path.trim_start())
    })
}
