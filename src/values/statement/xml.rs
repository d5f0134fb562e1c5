//! XML as a stream of elements, within limits. It has no entities of its own and refers to nothing outside.

use std::io::BufRead;

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use crate::values::error::{Error, Result, refusal, refuse};

const MAX_DEPTH: usize = 40;
/// The limit for one tag, or one element's text.
const MAX_PIECE_BYTES: u64 = 64 << 10;
/// The limit for all elements in memory, which are never more than those of one payment and its statement.
const MAX_HELD_BYTES: usize = 16 << 20;

#[derive(Default)]
pub struct Element {
    /// Without its prefix.
    pub name: String,
    text: String,
    pub currency: Option<String>,
    children: Vec<Element>,
    /// What it and its children take in memory, roughly.
    size: usize,
}

impl Element {
    /// The elements at a path of names below this one, such as `RmtInf/Ustrd`.
    pub fn all(&self, path: &str) -> Vec<&Self> {
        path.split('/').fold(vec![self], |found, name| {
            found.iter().flat_map(|element| &element.children).filter(|child| child.name == name).collect()
        })
    }

    /// At the first of these paths that has one.
    pub fn first(&self, paths: &[&str]) -> Option<&Self> {
        paths.iter().flat_map(|path| self.all(path)).find(|element| !element.text().is_empty())
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    pub fn text_at(&self, paths: &[&str]) -> Option<&str> {
        self.first(paths).map(Self::text)
    }
}

pub trait Handler {
    /// Gets the root's tag, with its namespaces.
    fn begin(&mut self, tag: &str);

    /// Gets each element as it ends. One that is given back stays in its parent.
    fn end(&mut self, element: Element) -> Result<Option<Element>>;
}

fn malformed(position: u64, cause: impl std::fmt::Display) -> Error {
    refusal!(BadFile, "the XML is damaged at byte {position}: {:.200}", cause.to_string())
}

fn opened(tag: &BytesStart<'_>) -> quick_xml::Result<Element> {
    let currency = tag.try_get_attribute("Ccy")?.map(|attribute| attribute.value.trim().to_owned());
    let size = size_of::<Element>() + tag.len();
    Ok(Element { name: tag.local_name().into_inner().into(), currency, size, ..Element::default() })
}

pub fn read(source: impl BufRead, handler: &mut impl Handler) -> Result<()> {
    let mut reader = Reader::from_reader(source.take(0));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut open) = (Vec::new(), Vec::<Element>::new());
    loop {
        buffer.clear();
        reader.get_mut().set_limit(MAX_PIECE_BYTES);
        let position = reader.buffer_position();
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            return Err(malformed(position, "a tag or a text is over the limit of 64 KiB"));
        }
        let text = match event.map_err(|cause| malformed(position, cause))? {
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(malformed(position, format!("elements are nested over {MAX_DEPTH} deep")));
            }
            Event::Start(tag) => {
                if tag.local_name().into_inner() == "Document" {
                    handler.begin(&tag);
                }
                open.push(opened(&tag).map_err(|cause| malformed(position, cause))?);
                continue;
            }
            Event::End(_) => {
                let kept = open.pop().map(|element| handler.end(element)).transpose()?.flatten();
                if let (Some(element), Some(parent)) = (kept, open.last_mut()) {
                    parent.size += element.size;
                    parent.children.push(element);
                }
                String::new()
            }
            Event::Text(text) => text.xml10_content().into_owned(),
            Event::CData(text) => text.xml10_content().into_owned(),
            Event::GeneralRef(name) => match name.resolve_char_ref() {
                Ok(Some(letter)) => letter.to_string(),
                _ => resolve_xml_entity(&name)
                    .ok_or_else(|| {
                        malformed(position, format!("&{}; is not one of XML's own entities", &*name))
                    })?
                    .to_owned(),
            },
            Event::DocType(_) => refuse!(BadFile, "the XML has a DOCTYPE, which no bank statement needs"),
            Event::Eof if open.is_empty() => return Ok(()),
            Event::Eof => refuse!(BadFile, "the XML ends too early; was the file cut off?"),
            _ => continue,
        };
        if let Some(element) = open.last_mut() {
            // Between children there is only indentation.
            if element.children.is_empty() && !(element.text.is_empty() && text.trim().is_empty()) {
                element.size += text.len();
                element.text.push_str(&text);
            }
            if open.iter().map(|element| element.size).sum::<usize>() > MAX_HELD_BYTES {
                return Err(malformed(position, "one element is over the limit of 16 MiB"));
            }
        }
    }
}
