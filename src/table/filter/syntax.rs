//! From text to the parser's tree. Only the tokens that a filter can have reach the parser.

use sqlparser::ast::Expr;
use sqlparser::dialect::Dialect;
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Location, Token, TokenWithSpan, Tokenizer};

use super::{Fault, MAX_DEPTH};

/// Any other word is a field's name, even one that SQL reserves, such as `order` or `date`.
const KEYWORDS: [Keyword; 12] = [
    Keyword::AND,
    Keyword::OR,
    Keyword::NOT,
    Keyword::IN,
    Keyword::BETWEEN,
    Keyword::LIKE,
    Keyword::ILIKE,
    Keyword::ESCAPE,
    Keyword::IS,
    Keyword::NULL,
    Keyword::TRUE,
    Keyword::FALSE,
];

/// Standard SQL, with names in any script.
#[derive(Debug)]
struct FilterDialect;

impl Dialect for FilterDialect {
    fn is_identifier_start(&self, letter: char) -> bool {
        letter.is_alphabetic() || letter == '_'
    }

    fn is_identifier_part(&self, letter: char) -> bool {
        letter.is_alphanumeric() || matches!(letter, '_' | '.')
    }

    /// The parser would otherwise try each failed `NOT (` again as a function, which doubles the work at each level.
    fn is_reserved_for_identifier(&self, _: Keyword) -> bool {
        true
    }
}

pub fn parse(text: &str) -> Result<Expr, Fault> {
    let mut parser =
        Parser::new(&FilterDialect).with_recursion_limit(MAX_DEPTH).with_tokens_with_locations(tokens(text)?);
    let tree = parser.parse_expr().map_err(|error| match error {
        ParserError::RecursionLimitExceeded => too_deep(parser.peek_token_ref().span.start),
        ParserError::ParserError(message) | ParserError::TokenizerError(message) => fault_of(&message),
    })?;
    match parser.peek_token_ref() {
        TokenWithSpan { token: Token::EOF, .. } => Ok(tree),
        TokenWithSpan { token: Token::RParen, span } => Err(Fault::at(span.start, "this `)` has no `(`")),
        TokenWithSpan { span, .. } => Err(Fault::at(span.start, "expected an operator, or the end")),
    }
}

pub fn too_deep(place: Location) -> Fault {
    Fault::at(place, format_args!("it is nested more than {MAX_DEPTH} deep"))
}

fn tokens(text: &str) -> Result<Vec<TokenWithSpan>, Fault> {
    let tokenized = Tokenizer::new(&FilterDialect, text).tokenize_with_location();
    let mut tokens = tokenized.map_err(|error| Fault::at(error.location, in_lower_case(&error.message)))?;
    tokens.retain(|token| !matches!(token.token, Token::Whitespace(_)));
    // Where the token before starts, if it is a name.
    let mut name_before = None;
    for TokenWithSpan { token, span } in &mut tokens {
        if let Some(name) = name_before.take() {
            match token {
                Token::LParen => return Err(Fault::at(name, "there are no functions")),
                Token::SingleQuotedString(_) => return Err(Fault::at(span.start, "expected an operator")),
                _ => {}
            }
        }
        match token {
            Token::Word(word) if !KEYWORDS.contains(&word.keyword) => {
                word.keyword = Keyword::NoKeyword;
                name_before = Some(span.start);
            }
            Token::Word(_) | Token::Number(_, false) | Token::SingleQuotedString(_) => {}
            Token::Eq | Token::DoubleEq | Token::Neq | Token::Lt | Token::LtEq | Token::Gt | Token::GtEq => {}
            Token::Plus | Token::Minus | Token::Mul | Token::Div | Token::LParen | Token::RParen | Token::Comma => {}
            _ => return Err(Fault::at(span.start, format_args!("`{token}` is not understood"))),
        }
    }
    Ok(tokens)
}

/// The parser gives a place only as the last words of its message.
fn fault_of(message: &str) -> Fault {
    let located = || {
        let (cause, place) = message.rsplit_once(" at Line: ")?;
        let (line, column) = place.split_once(", Column: ")?;
        Some((cause, Location::new(line.parse().ok()?, column.parse().ok()?)))
    };
    let (cause, place) = located().unwrap_or((message, Location::empty()));
    // What was found shows in the place.
    let cause = cause.split_once(", found: ").map_or(cause, |(expected, _)| expected);
    Fault::at(place, in_lower_case(&cause.replacen("Expected:", "Expected", 1)))
}

/// A sentence without its capital.
fn in_lower_case(sentence: &str) -> String {
    let mut letters = sentence.chars();
    letters.next().map(|first| first.to_ascii_lowercase()).into_iter().chain(letters).collect()
}
