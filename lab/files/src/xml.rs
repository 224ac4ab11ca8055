//! The elements of an XML file, one after the other.

use std::borrow::Cow;
use std::io::BufRead;

use anyhow::{anyhow, bail, Context, Error, Result};
use quick_xml::escape::{resolve_xml_entity, unescape_with};
use quick_xml::events::attributes::AttrError::{self, *};
use quick_xml::events::{BytesStart, Event};
use quick_xml::Reader;
use rustc_hash::FxHashMap;

use crate::text::LONGEST;

/// The most bytes that an entity may stand for, since entities of entities grow without bound.
const LONGEST_ENTITY: usize = 1000;

/// The texts that a DOCTYPE gives names to. quick-xml hands that over unread.
#[derive(Default)]
struct Entities(FxHashMap<String, String>);

impl Entities {
    fn get(&self, name: &str) -> Option<&str> {
        resolve_xml_entity(name).or(self.0.get(name).map(String::as_str))
    }

    fn declare(&mut self, doctype: &str) -> Result<()> {
        for declaration in doctype.split("<!ENTITY").skip(1) {
            let quote = declaration.matches(['"', '\'']).next().unwrap_or("\"");
            let mut parts = declaration.split(quote);
            let (name, text) = (parts.next().unwrap_or_default().trim(), parts.next());
            let text = text.filter(|text| !text.contains('<'));
            let text = text.and_then(|text| unescape_with(text, |name| self.get(name)).ok());
            let Some(text) = text.filter(|text| text.len() <= LONGEST_ENTITY) else {
                bail!("the entity '{name}' is not plain text of up to {LONGEST_ENTITY} bytes; write it out, as xmllint --noent --dropdtd does");
            };
            self.0.entry(name.to_owned()).or_insert(text.into_owned());
        }
        Ok(())
    }
}

pub struct Element<'a> {
    /// Without its namespace.
    pub name: &'a str,
    /// How many elements are around it.
    pub depth: usize,
    /// Where its tag begins.
    pub offset: usize,
    tag: &'a BytesStart<'a>,
    entities: &'a Entities,
}

impl Element<'_> {
    /// The values of the attributes called `keys`.
    pub fn values<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<Cow<'_, str>>; N]> {
        let mut values = [const { None }; N];
        for attribute in self.tag.attributes().with_checks(false) {
            let attribute = attribute.context("not valid XML")?;
            if let Some(index) = keys.iter().position(|k| k.as_bytes() == attribute.key.0) {
                let value = attribute.unescape_value_with(|name| self.entities.get(name));
                values[index] = Some(value.context("not valid XML")?);
            }
        }
        Ok(values)
    }

    /// The text of this element of `document`.
    pub fn text(&self, document: &str) -> Result<String> {
        let (mut reader, mut text) = (Reader::from_str(&document[self.offset..]), String::new());
        while let Ok(event) = reader.read_event() {
            match event {
                Event::Text(part) => text += &part.decode()?,
                Event::CData(part) => text += &part.decode()?,
                Event::GeneralRef(name) => {
                    let reference = format!("&{};", name.decode()?);
                    text += &unescape_with(&reference, |name| self.entities.get(name))?;
                }
                Event::End(_) | Event::Empty(_) | Event::Eof => break,
                _ => {}
            }
        }
        Ok(text)
    }
}

/// Shows `visit` each element. A refusal comes with its offset.
pub fn walk(
    source: impl BufRead,
    mut visit: impl FnMut(&Element) -> Result<()>,
) -> Result<(), (usize, Error)> {
    let mut reader = Reader::from_reader(source.take(LONGEST));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut depth, mut entities) = (Vec::new(), 0, Entities::default());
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
                        entities: &entities,
                    })?;
                    depth += 1;
                }
                Ok(Event::End(_)) => depth -= 1,
                Ok(Event::Eof) if depth > 0 => bail!("not valid XML: the file is cut short"),
                Ok(Event::Eof) => return Ok(false),
                Ok(Event::DocType(doctype)) => entities.declare(&doctype.decode()?)?,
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
