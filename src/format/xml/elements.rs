//! Walking down an XML document, an element at a time. No entity is expanded but XML's own five, and nothing is fetched.

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use crate::error::{Error, Result, bail};
use crate::format::MAX_NESTING;
use crate::format::lines::line_at;

/// The start of an element.
pub struct Tag<'a>(BytesStart<'a>);

impl Tag<'_> {
    /// Without its prefix.
    pub fn name(&self) -> &str {
        self.0.name().0.rsplit(':').next().unwrap_or_default()
    }

    /// By its name without a prefix.
    pub fn attribute(&self, name: &str) -> Result<Option<String>> {
        // The check for repeated names takes a time that grows with the square of their number.
        for attribute in self.0.attributes().with_checks(false) {
            let attribute = attribute.map_err(broken)?;
            if attribute.key.0.rsplit(':').next() == Some(name) {
                return Ok(Some(attribute.normalized_value(XmlVersion::Explicit1_0).map_err(broken)?.into_owned()));
            }
        }
        Ok(None)
    }
}

/// A place in a document. Whoever is given a [`Tag`] must read to that element's end before going on.
pub struct Elements<'a> {
    text: &'a [u8],
    reader: quick_xml::Reader<&'a [u8]>,
    /// How many elements are open.
    depth: usize,
}

fn broken(error: impl std::fmt::Display) -> Error {
    Error::data(format_args!("the XML is broken or cut short ({error})"))
}

impl<'a> Elements<'a> {
    /// Gives `read` the content of the document's one element, which must have this name. Errors get their line.
    pub fn read_document<T>(text: &'a [u8], root: &str, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut reader = quick_xml::Reader::from_reader(text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        let mut xml = Self { text, reader, depth: 0 };
        let read_whole = |xml: &mut Self| {
            if xml.next_child()?.is_none_or(|tag| tag.name() != root) {
                bail!("it does not start with the element <{root}>");
            }
            let content = read(xml)?;
            if xml.next_child()?.is_some() {
                bail!("there is more after the end of <{root}>");
            }
            Ok(content)
        };
        read_whole(&mut xml).map_err(|error| {
            let offset = (xml.reader.buffer_position() as usize).min(xml.text.trim_ascii_end().len());
            error.at(line_at(xml.text, offset))
        })
    }

    fn next_event(&mut self) -> Result<Event<'a>> {
        let event = self.reader.read_event().map_err(broken)?;
        match event {
            Event::Start(_) if self.depth == MAX_NESTING => bail!("elements are nested more than {MAX_NESTING} deep"),
            Event::Start(_) => self.depth += 1,
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Eof if self.depth > 0 => bail!("the file is cut short: {} elements are not closed", self.depth),
            _ => {}
        }
        Ok(event)
    }

    /// The next element in the open one. `None` once that has ended.
    pub fn next_child(&mut self) -> Result<Option<Tag<'a>>> {
        loop {
            match self.next_event()? {
                Event::Start(start) => return Ok(Some(Tag(start))),
                Event::End(_) | Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }

    /// Passes the rest of the open element.
    pub fn skip(&mut self) -> Result<()> {
        let depth = self.depth;
        while self.depth >= depth && self.depth > 0 {
            self.next_event()?;
        }
        Ok(())
    }

    /// All the text in the open element, without the blanks around it.
    pub fn text(&mut self) -> Result<String> {
        self.text_or_children(|xml, _, text| xml.text().map(|inner| text.push_str(&inner)))
    }

    /// The open element's own text. `child` must read each element in it, and may add to the text so far.
    pub fn text_or_children(
        &mut self,
        mut child: impl FnMut(&mut Self, Tag<'a>, &mut String) -> Result<()>,
    ) -> Result<String> {
        let mut text = String::new();
        loop {
            match self.next_event()? {
                Event::Text(part) => text.push_str(&part.xml10_content()),
                Event::CData(part) => text.push_str(&part.xml10_content()),
                Event::GeneralRef(reference) => push_reference(&reference, &mut text)?,
                Event::Start(start) => child(self, Tag(start), &mut text)?,
                Event::End(_) | Event::Eof => return Ok(text.trim().to_owned()),
                _ => {}
            }
        }
    }
}

fn push_reference(reference: &BytesRef, text: &mut String) -> Result<()> {
    match (reference.resolve_char_ref().map_err(broken)?, resolve_predefined_entity(reference)) {
        (Some(letter), _) => text.push(letter),
        (None, Some(letters)) => text.push_str(letters),
        // An entity of the document's own could be huge, or be another file. It stays as it is written.
        (None, None) => text.extend(["&", reference, ";"]),
    }
    Ok(())
}
