//! The tree that every dialect of CRS WKT shares.

use crate::error::{Result, bail};

/// Deeper than any real CRS, and shallow enough for the stack.
const MAX_DEPTH: usize = 24;

/// `KEYWORD["text", 1, CHILD[...]]`, with the keyword in upper case.
#[derive(Debug, Default)]
pub struct WktNode {
    pub keyword: String,
    /// Its texts, numbers and bare words, in order and without quotes.
    pub values: Vec<String>,
    pub children: Vec<WktNode>,
}

/// A name without the case, spaces and punctuation in which dialects differ. CH1903+ is not CH1903.
pub fn key(name: &str) -> String {
    name.chars()
        .filter(|&letter| letter.is_ascii_alphanumeric() || letter == '+')
        .map(|letter| letter.to_ascii_lowercase())
        .collect()
}

impl WktNode {
    /// Reads a whole WKT text.
    pub fn parse(mut text: &str) -> Result<Self> {
        let keyword = word(&mut text);
        if !text.starts_with(['[', '(']) {
            bail!("it is not an EPSG code, WKT, PROJJSON or a PROJ string");
        }
        let node = Self::read(keyword, &mut text, 0)?;
        // ESRI puts a vertical system after a comma.
        if !text.is_empty() && !text.starts_with(',') {
            bail!("there is text after the end of its WKT");
        }
        Ok(node)
    }

    /// Reads from an opening bracket to its partner.
    fn read(keyword: &str, text: &mut &str, depth: usize) -> Result<Self> {
        if depth > MAX_DEPTH {
            bail!("its WKT is nested too deeply");
        }
        let mut node = Self { keyword: keyword.to_ascii_uppercase(), ..Self::default() };
        loop {
            *text = text[1..].trim_start();
            if text.starts_with('"') {
                node.values.push(quoted(text)?);
            } else {
                let word = word(text);
                if text.starts_with(['[', '(']) {
                    node.children.push(Self::read(word, text, depth + 1)?);
                } else {
                    node.values.push(word.to_owned());
                }
            }
            match text.chars().next() {
                Some(',') => {}
                Some(']' | ')') => {
                    *text = text[1..].trim_start();
                    return Ok(node);
                }
                Some(other) => bail!("its WKT has an unexpected {other:?} in {keyword}"),
                None => bail!("its WKT is cut short in {keyword}"),
            }
        }
    }

    /// The first value, which names most nodes.
    pub fn name(&self) -> &str {
        self.value(0)
    }

    /// Empty if there is no such value.
    pub fn value(&self, index: usize) -> &str {
        self.values.get(index).map_or("", String::as_str)
    }

    pub fn number(&self, index: usize) -> Result<f64> {
        match self.value(index).parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(number),
            _ => bail!("its {} {:?} lacks a number", self.keyword, self.name()),
        }
    }

    /// The children with this keyword.
    pub fn all(&self, keyword: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.keyword == keyword)
    }

    /// The first child with any of these keywords, which are the dialects' words for one thing.
    pub fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| keywords.contains(&child.keyword.as_str()))
    }

    /// As [`child`](Self::child), but it is an error if there is none.
    pub fn required(&self, keywords: &[&str]) -> Result<&Self> {
        match self.child(keywords) {
            Some(child) => Ok(child),
            None => bail!("its {} has no {}", self.keyword, keywords[0]),
        }
    }

    /// The EPSG code that the node claims.
    pub fn epsg(&self) -> Option<u32> {
        let mut ids = self.all("AUTHORITY").chain(self.all("ID"));
        let id = ids.find(|id| id.name().eq_ignore_ascii_case("EPSG"))?;
        id.value(1).parse().ok().filter(|&code| code != 0)
    }

    /// The size of the node's unit, or of its first axis's, in metres or radians.
    pub fn unit(&self) -> Result<Option<f64>> {
        const UNITS: &[&str] = &["UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"];
        let unit = self.child(UNITS).or_else(|| self.child(&["AXIS"])?.child(UNITS));
        let Some(unit) = unit else { return Ok(None) };
        let size = unit.number(1)?;
        if size <= 0.0 {
            bail!("its unit {:?} has no size", unit.name());
        }
        Ok(Some(size))
    }

    /// The size of the node's angular unit in degrees, exact for degrees and grads however they were rounded.
    pub fn degrees(&self) -> Result<Option<f64>> {
        let exact = |size: f64| [1.0, 0.9].into_iter().find(|round| (size - round).abs() < 1e-5).unwrap_or(size);
        Ok(self.unit()?.map(|radians| exact(radians.to_degrees())))
    }
}

/// Takes a keyword, a number or a bare word from the start of `text`.
fn word<'a>(text: &mut &'a str) -> &'a str {
    let end = text.find([',', '[', ']', '(', ')', '"']).unwrap_or(text.len());
    let (word, rest) = text.split_at(end);
    *text = rest;
    word.trim()
}

/// Takes a quoted name from the start of `text`. Within it, two quotes stand for one.
fn quoted(text: &mut &str) -> Result<String> {
    let mut pieces = Vec::new();
    while let Some(rest) = text.strip_prefix('"') {
        let Some((piece, rest)) = rest.split_once('"') else { bail!("its WKT is cut short in a name") };
        pieces.push(piece);
        *text = rest;
    }
    *text = text.trim_start();
    Ok(pieces.join("\""))
}
