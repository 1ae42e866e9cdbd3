//! What a joined table is asked to hold.

use std::str::FromStr;

use crate::error::Error;

/// Asks a join for the left layer, whole, with fields or totals from the right one. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Table {
    /// Which left features are kept.
    pub how: How,
    /// Which of a feature's matches are used.
    pub pick: Pick,
    /// If there is any, each left feature has one row, with these in place of the right fields.
    pub summary: Vec<Summary>,
}

/// Which left features a joined table keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum How {
    /// All of them. One with no match has null right fields.
    #[default]
    Left,
    /// Those with a match.
    Inner,
    /// Those with a match, once each and with no right fields.
    Semi,
    /// Those with no match, with no right fields.
    Anti,
}

impl How {
    #[inline]
    pub(super) fn keeps(self, has_match: bool) -> bool {
        match self {
            Self::Left => true,
            Self::Inner | Self::Semi => has_match,
            Self::Anti => !has_match,
        }
    }
}

/// Which of a left feature's matches a joined table uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pick {
    /// Every one.
    #[default]
    All,
    /// The one that is earliest in the right layer.
    First,
    /// The one with the greatest overlap, and of those the earliest.
    Largest,
}

/// One column of totals. It is parsed from text such as `count` or `sum(sales)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub(super) function: Function,
    /// A right field, or else `distance` or `overlap`. Only a bare `count` has none.
    pub(super) field: Option<String>,
}

/// What a summary makes of a feature's values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Function {
    Count,
    Sum,
    Mean,
    Min,
    Max,
    Median,
    Distinct,
    List,
    Share,
}

impl Function {
    const ALL: [Self; 9] = [
        Self::Count,
        Self::Sum,
        Self::Mean,
        Self::Min,
        Self::Max,
        Self::Median,
        Self::Distinct,
        Self::List,
        Self::Share,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Count => "count",
            Self::Sum => "sum",
            Self::Mean => "mean",
            Self::Min => "min",
            Self::Max => "max",
            Self::Median => "median",
            Self::Distinct => "distinct",
            Self::List => "list",
            Self::Share => "share",
        }
    }
}

impl Summary {
    /// Parses a list such as `count,sum(sales)`. A field's name may hold commas, and may be in double quotes.
    ///
    /// # Errors
    ///
    /// If an item is not a function's name with a field in brackets, or a bare `count`.
    pub fn parse_list(text: &str) -> Result<Vec<Self>, Error> {
        let mut depth: usize = 0;
        let mut is_quoted = false;
        let ends_item = |letter: char| {
            match letter {
                '"' => is_quoted = !is_quoted,
                '(' if !is_quoted => depth += 1,
                ')' if !is_quoted => depth = depth.saturating_sub(1),
                _ => {}
            }
            letter == ',' && depth == 0 && !is_quoted
        };
        text.split(ends_item).map(str::parse).collect()
    }
}

impl FromStr for Summary {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        let (name, argument) = match text.split_once('(') {
            Some((name, rest)) => {
                let unclosed = || Error::usage(format_args!("`{text}` does not end with a closing bracket"));
                (name.trim(), rest.strip_suffix(')').ok_or_else(unclosed)?.trim())
            }
            None => (text, ""),
        };
        let Some(function) = Function::ALL.into_iter().find(|function| function.name().eq_ignore_ascii_case(name))
        else {
            let names = Function::ALL.map(Function::name).join(", ");
            return Err(Error::usage(format_args!("`{name}` is no summary; those are: {names}")));
        };
        let field = match argument.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(quoted) => Some(quoted.replace("\"\"", "\"")),
            None if argument.is_empty() || argument == "*" => None,
            None => Some(argument.to_owned()),
        };
        if field.is_none() && function != Function::Count {
            return Err(Error::usage(format_args!("`{name}` needs a field, as in {name}(sales)")));
        }
        Ok(Self { function, field })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_is_split_only_between_its_items() {
        let list = Summary::parse_list("count(*), SUM(area (m2, net)),list(\"a) \"\"b\")").unwrap();
        let items: Vec<_> = list.iter().map(|item| (item.function, item.field.as_deref())).collect();
        let expected =
            [(Function::Count, None), (Function::Sum, Some("area (m2, net)")), (Function::List, Some("a) \"b"))];
        assert_eq!(items, expected);
        for bad in ["", "count,", "sum", "sum()", "sum(a", "total(a)"] {
            assert!(Summary::parse_list(bad).is_err(), "{bad}");
        }
    }
}
