//! For a flag that a command lacks, the flags that were probably meant.

use clap::Command;
use clap::error::{ContextKind, ContextValue, ErrorKind};

/// Other tools' words, and other commands', with the flags that do the same here. The first that a command has is named.
const CONFUSIONS: [(&[&str], &[&str]); 13] = [
    (&["d", "distance", "max-d", "max-distance", "radius", "within", "dist", "buffer"], &["d", "max-d"]),
    (&["filter", "sql", "query"], &["where"]),
    (&["columns", "select", "attributes", "field"], &["fields"]),
    (&["srs", "s-srs", "a-srs", "epsg", "proj", "projection"], &["crs"]),
    (&["t-srs", "to-crs", "target-crs"], &["out-crs"]),
    (&["out", "outfile", "output-file"], &["output"]),
    (&["jobs", "cores", "j"], &["threads"]),
    (&["op", "relation"], &["predicate"]),
    (&["lon", "lng", "longitude"], &["x-column"]),
    (&["lat", "latitude"], &["y-column"]),
    (&["closest"], &["nearest"]),
    (&["geofence", "zones"], &["fence"]),
    (&["point"], &["at"]),
];

/// Those of the `known` long flags that `typed` may stand for. None has its dashes in front.
pub fn flags_like<'a>(typed: &str, known: &[&'a str]) -> Vec<&'a str> {
    let typed = typed.to_lowercase().replace('_', "-");
    let sided = |name: &str| -> Vec<&'a str> {
        let is_side_of = |flag: &&str| ["left-", "right-"].iter().any(|side| flag.strip_prefix(side) == Some(name));
        match known.iter().find(|&&flag| flag == name) {
            Some(&own) => vec![own],
            None => known.iter().copied().filter(is_side_of).collect(),
        }
    };
    let unsided = typed.strip_prefix("left-").or(typed.strip_prefix("right-")).unwrap_or(&typed);
    let synonyms =
        CONFUSIONS.iter().filter(|(words, _)| words.contains(&&*typed)).flat_map(|(_, flags)| flags.iter().copied());
    if let Some(found) =
        [&*typed].into_iter().chain(synonyms).chain([unsided]).map(sided).find(|found| !found.is_empty())
    {
        return found;
    }
    // A slip of a letter or two, or a flag that was not typed to its end.
    let slips =
        |flag: &str| if typed.len() > 2 && flag.starts_with(&typed) { 1 } else { strsim::osa_distance(&typed, flag) };
    let fewest = known.iter().map(|flag| slips(flag)).min().filter(|&fewest| 3 * fewest <= typed.len() && fewest <= 2);
    known.iter().copied().filter(|flag| Some(slips(flag)) == fewest).collect()
}

/// Puts our tip in the place of clap's, which goes by spelling alone. `words` are the program's arguments.
pub fn improve(mut error: clap::Error, mut program: Command, words: &[String]) -> clap::Error {
    let Some(ContextValue::String(typed)) = error.get(ContextKind::InvalidArg).cloned() else { return error };
    // A word such as -5 may well be a value, and clap says how to pass one.
    let name = typed.trim_start_matches('-');
    if error.kind() != ErrorKind::UnknownArgument || name == typed || !name.starts_with(char::is_alphabetic) {
        return error;
    }
    program.build();
    let mut command = &program;
    for word in words {
        command = command.find_subcommand(word).unwrap_or(command);
    }
    let known: Vec<&str> =
        command.get_arguments().filter(|flag| !flag.is_hide_set()).filter_map(clap::Arg::get_long).collect();
    let meant: Vec<String> = flags_like(name, &known).iter().map(|flag| format!("--{flag}")).collect();
    let tip = match (command.get_name(), name) {
        ("buffer", "k") => Some("for the K nearest, use `lssgis nearest`".to_owned()),
        ("buffer" | "nearest", "predicate" | "how" | "summary" | "pick") => Some(format!("`lssgis join` has --{name}")),
        ("join", "count") => Some("use --summary count".to_owned()),
        ("join", "anti" | "semi" | "inner") => Some(format!("use --how {name}")),
        _ => (!meant.is_empty()).then(|| format!("use {}", meant.join(" or "))),
    };
    error.remove(ContextKind::SuggestedArg);
    error.remove(ContextKind::Suggested);
    if let Some(tip) = tip {
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error.insert(ContextKind::Usage, ContextValue::StyledStr(command.clone().render_usage()));
    error
}
