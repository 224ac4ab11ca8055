//! The elements of an XML file, one after the other.

use std::borrow::Cow;
use std::io::BufRead;

use anyhow::{anyhow, bail, Context, Error, Result};
use quick_xml::events::attributes::AttrError::{self, *};
use quick_xml::events::{BytesStart, Event};
use quick_xml::Reader;

use crate::text::LONGEST;

pub struct Element<'a> {
    /// Without its namespace.
    pub name: &'a str,
    /// How many elements are around it.
    pub depth: usize,
    /// Where its tag begins.
    pub offset: usize,
    tag: &'a BytesStart<'a>,
}

impl Element<'_> {
    /// The values of the attributes called `keys`.
    pub fn values<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<Cow<'_, str>>; N]> {
        let mut values = [const { None }; N];
        for attribute in self.tag.attributes().with_checks(false) {
            let attribute = attribute.context("not valid XML")?;
            if let Some(index) = keys.iter().position(|k| k.as_bytes() == attribute.key.0) {
                values[index] = Some(attribute.unescape_value().context("not valid XML")?);
            }
        }
        Ok(values)
    }
}

/// Shows `visit` each element. A refusal comes with its offset.
pub fn walk(
    source: impl BufRead,
    mut visit: impl FnMut(&Element) -> Result<()>,
) -> Result<(), (usize, Error)> {
    let mut reader = Reader::from_reader(source.take(LONGEST));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut depth) = (Vec::new(), 0);
    loop {
        buffer.clear();
        reader.get_mut().set_limit(LONGEST);
        let offset = reader.buffer_position() as usize;
        let event = reader.read_event_into(&mut buffer);
        let step = || {
            match event {
                _ if reader.get_ref().limit() == 0 => {
                    bail!("a tag or text is over the limit of {} MiB", LONGEST >> 20)
                }
                Ok(Event::Start(ref tag)) => {
                    let name = std::str::from_utf8(tag.local_name().into_inner())?;
                    visit(&Element {
                        name,
                        depth,
                        offset,
                        tag,
                    })?;
                    depth += 1;
                }
                Ok(Event::End(_)) => depth -= 1,
                Ok(Event::Eof) if depth > 0 => bail!("not valid XML: the file is cut short"),
                Ok(Event::Eof) => return Ok(false),
                Ok(Event::DocType(kind)) if kind.decode()?.contains("<!ENTITY") => {
                    bail!("it declares entities; write them out, as xmllint --noent --dropdtd does")
                }
                Ok(_) => {}
                Err(quick_xml::Error::Io(error)) => return Err(anyhow!("{error}")),
                Err(error) => bail!("it is not valid XML: {error}"),
            }
            Ok(true)
        };
        if !step().map_err(|why| (offset + within_tag(&why), why))? {
            return Ok(());
        }
    }
}

fn within_tag(error: &Error) -> usize {
    match error.downcast_ref::<AttrError>() {
        Some(ExpectedEq(at) | ExpectedValue(at) | UnquotedValue(at)) => at + 1,
        _ => 0,
    }
}

/// The text of the element that `xml` begins with.
pub fn text_of(xml: &str) -> Result<String> {
    let (mut reader, mut text) = (Reader::from_str(xml), String::new());
    while let Ok(event) = reader.read_event() {
        match event {
            Event::Text(part) => text += &part.decode()?,
            Event::CData(part) => text += &part.decode()?,
            Event::GeneralRef(name) => text.push(name.resolve_char_ref()?.unwrap_or('&')),
            Event::End(_) | Event::Empty(_) | Event::Eof => break,
            _ => {}
        }
    }
    Ok(text)
}
