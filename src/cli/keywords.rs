//! A command's flags as the keyword arguments of a function. The flags' own definitions check them, so the two
//! cannot drift apart.

use std::error::Error as _;
use std::ffi::OsString;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, ArgAction, CommandFactory, FromArgMatches};

use super::tips::flags_like;
use super::{Cli, Command, Task};
use crate::error::Error;
use crate::message::Setting;
use crate::url::without_secrets;

/// The value of a keyword argument.
pub enum Value {
    /// For a flag that takes no value.
    Switch(bool),
    /// What would be typed after the flag.
    One(OsString),
    /// For a flag that takes a list, or is repeated. A comma in an item is part of it.
    List(Vec<OsString>),
}

/// Why arguments were refused.
pub enum Refusal {
    /// An unknown or missing keyword, or a value of the wrong kind.
    Type(String),
    /// A value of the right kind that makes no sense.
    Value(String),
}

/// Arguments that have been understood.
pub struct Parsed {
    pub task: Task,
    pub threads: usize,
    pub is_quiet: bool,
}

/// An option as a keyword argument.
pub fn spell(setting: Setting, value: Option<&str>) -> String {
    let keyword = keyword_of(setting.name());
    match value {
        Some(value) => format!("{keyword}=\"{value}\""),
        None => format!("`{keyword}`"),
    }
}

fn keyword_of(flag: &str) -> String {
    // Python reserves the word.
    if flag == "with" { "with_".to_owned() } else { flag.replace('-', "_") }
}

/// `command` is `join`, `buffer`, `nearest` or `convert`, and `layers` are its positional arguments.
pub fn parse(command: &str, layers: Vec<OsString>, keywords: Vec<(String, Value)>) -> Result<Parsed, Refusal> {
    let mut program = Cli::command();
    let own_flags = program.find_subcommand(command).into_iter().flat_map(clap::Command::get_arguments);
    let flags: Vec<Arg> = own_flags.chain(program.get_arguments()).cloned().collect();
    let mut words: Vec<OsString> = vec!["lssgis".into(), command.into()];
    for (keyword, value) in keywords {
        let flag = find_flag(&flags, &keyword)?;
        if matches!(value, Value::List(_)) && flag.get_value_delimiter().is_some() {
            let keep_commas = |own: clap::Command| own.mut_arg(flag.get_id(), |flag| flag.value_delimiter(None));
            program = program.mut_subcommand(command, keep_commas);
        }
        add_words(flag, &keyword, value, &mut words)?;
    }
    if command == "convert" {
        let may_have_no_file = |out: Arg| out.required_unless_present("input");
        program = program.mut_subcommand(command, |convert| convert.mut_arg("out", may_have_no_file));
    }
    words.push("--".into());
    words.extend(layers);

    let matches = program.try_get_matches_from(words).map_err(|error| refusal_of(&error))?;
    let cli = Cli::from_arg_matches(&matches).map_err(|error| refusal_of(&error))?;
    let refuse = |error: Error| Refusal::Value(error.message().spelled(spell));
    let threads = cli.threads().map_err(refuse)?;
    let task = match cli.command {
        Command::Join(args) => args.task().map_err(refuse)?,
        Command::Buffer(args) => args.task(),
        Command::Nearest(args) => args.task(),
        Command::Convert(args) => args.task(),
        _ => return Err(Refusal::Value(format!("{command} cannot be called as a function"))),
    };
    Ok(Parsed { task, threads, is_quiet: cli.quiet })
}

fn find_flag<'a>(flags: &'a [Arg], keyword: &str) -> Result<&'a Arg, Refusal> {
    let keywords = |flag: &Arg| -> Vec<String> {
        flag.get_long_and_visible_aliases().unwrap_or_default().into_iter().map(keyword_of).collect()
    };
    if let Some(flag) = flags.iter().find(|flag| keywords(flag).contains(&keyword_of(keyword))) {
        return Ok(flag);
    }
    let known: Vec<&str> = flags.iter().filter_map(Arg::get_long).collect();
    let alike: Vec<String> = flags_like(keyword, &known).into_iter().map(keyword_of).collect();
    let tip = if alike.is_empty() { String::new() } else { format!("; did you mean `{}`?", alike.join("` or `")) };
    Err(Refusal::Type(format!("there is no keyword argument `{keyword}`{tip}")))
}

fn add_words(flag: &Arg, keyword: &str, value: Value, words: &mut Vec<OsString>) -> Result<(), Refusal> {
    let long = flag.get_long().unwrap_or_default();
    let refuse = |wanted: &str| Err(Refusal::Type(format!("`{keyword}` takes {wanted}")));
    let values = match (flag.get_action(), value) {
        (ArgAction::SetTrue, Value::Switch(is_on)) => {
            words.extend(is_on.then(|| format!("--{long}").into()));
            return Ok(());
        }
        (ArgAction::SetTrue, _) => return refuse("True or False"),
        (_, Value::Switch(_)) => return refuse("a value, and not True or False"),
        (_, Value::One(value)) => vec![value],
        // To leave a list of fields out would ask for its default, which may be all of them.
        (ArgAction::Append, Value::List(values)) if values.is_empty() && long.ends_with("fields") => vec!["".into()],
        (ArgAction::Append, Value::List(values)) => values,
        (_, Value::List(_)) => return refuse("one value, and not a list"),
    };
    for value in values {
        let mut word = OsString::from(format!("--{long}="));
        word.push(value);
        words.push(word);
    }
    Ok(())
}

fn refusal_of(error: &clap::Error) -> Refusal {
    let texts = |kind: ContextKind| match error.get(kind) {
        Some(ContextValue::String(text)) => vec![text.clone()],
        Some(ContextValue::Strings(texts)) => texts.clone(),
        _ => Vec::new(),
    };
    let keywords = |kind: ContextKind| {
        let quoted: Vec<String> = texts(kind).iter().map(|usage| format!("`{}`", keyword_in(usage))).collect();
        quoted.join(" and ")
    };
    let subject = keywords(ContextKind::InvalidArg);
    match error.kind() {
        ErrorKind::MissingRequiredArgument => Refusal::Type(format!("these arguments also need {subject}")),
        ErrorKind::ArgumentConflict => {
            Refusal::Value(format!("{subject} cannot be used with {}", keywords(ContextKind::PriorArg)))
        }
        kind => {
            let choices = texts(ContextKind::ValidValue);
            let cause = match error.source() {
                Some(source) => match source.downcast_ref::<Error>() {
                    Some(own) => own.message().spelled(spell),
                    None => source.to_string(),
                },
                None if choices.is_empty() => kind.to_string(),
                None => format!("the choices are {}", choices.join(", ")),
            };
            let value = without_secrets(&texts(ContextKind::InvalidValue).concat());
            Refusal::Value(format!("{subject} cannot be '{value}': {cause}"))
        }
    }
}

/// From clap's name for an argument, such as `--max-d <DIST>` or `<RIGHT>`.
fn keyword_in(usage: &str) -> String {
    let name = usage.split(' ').next().unwrap_or_default().trim_matches(['-', '<', '>', '[', ']']);
    keyword_of(&name.to_lowercase())
}
