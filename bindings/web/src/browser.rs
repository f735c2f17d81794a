//! The functions that the worker calls, and the two that it provides in page/worker/host.ts.
//!
//! Structures cross as JSON, and so do errors. Offsets cross as `f64`, which is exact up to 8 PiB.

use std::io::{self, Write};
use std::sync::{Arc, LazyLock};

use oldzip::text::Encoding;
use oldzip::walk::Node;
use oldzip::{Monitor, Source};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use crate::failure::{Failure, Result};
use crate::{Listing, Mode, Opening, Partial, with_grades, with_mapfile};

#[wasm_bindgen(raw_module = "../page/worker/host.ts")]
extern "C" {
    #[wasm_bindgen(js_name = readSlice, catch)]
    fn read_slice(
        handle: u32,
        position: f64,
        buffer: &mut [u8],
        bytes_done: f64,
    ) -> std::result::Result<usize, JsValue>;

    #[wasm_bindgen(js_name = writeChunk)]
    fn write_chunk(chunk: &[u8], bytes_done: f64);
}

/// No other thread can watch it, so each read and write passes its count on.
static MONITOR: LazyLock<Monitor> = LazyLock::new(Monitor::new);

/// The bytes that all work so far has dealt with.
#[wasm_bindgen(js_name = bytesDone)]
pub fn bytes_done() -> f64 {
    MONITOR.bytes_done() as f64
}

/// A file that JavaScript holds.
#[derive(Deserialize)]
struct HostFile {
    handle: u32,
    name: String,
    length: u64,
}

impl Source for HostFile {
    fn length(&self) -> u64 {
        self.length
    }

    fn read_at(&self, position: u64, buffer: &mut [u8]) -> io::Result<usize> {
        if position >= self.length {
            return Ok(0);
        }
        read_slice(self.handle, position as f64, buffer, bytes_done()).map_err(|_| {
            io::Error::other(
                "it is a folder, its disk fails, or it has changed since it was chosen",
            )
        })
    }
}

impl From<HostFile> for Node {
    fn from(file: HostFile) -> Self {
        Self::held(file.name.clone(), Arc::new(file))
    }
}

/// A file, and what is known of its bytes.
#[derive(Deserialize)]
struct HostInput {
    file: HostFile,
    partial: Option<Partial>,
    mapfile: Option<HostFile>,
}

impl HostInput {
    fn into_node(self) -> Result<Node> {
        let mut node = Node::from(self.file);
        if let Some(partial) = self.partial {
            node = with_grades(&node, &partial)?;
        }
        if let Some(mapfile) = self.mapfile {
            node = with_mapfile(&node, &mapfile.into())?;
        }
        Ok(node)
    }
}

struct HostOutput;

impl Write for HostOutput {
    fn write(&mut self, chunk: &[u8]) -> io::Result<usize> {
        write_chunk(chunk, bytes_done());
        Ok(chunk.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct HostOpening {
    files: Vec<HostInput>,
    chosen: Option<usize>,
    are_disks: bool,
    mode: Mode,
    encoding: Option<String>,
    passwords: Vec<String>,
    copies: Vec<HostInput>,
}

fn json(value: impl Serialize) -> Result<String> {
    serde_json::to_string(&value).map_err(Failure::other)
}

fn parsed<Value: DeserializeOwned>(json: &str) -> Result<Value> {
    serde_json::from_str(json).map_err(Failure::other)
}

impl From<Failure> for JsValue {
    fn from(failure: Failure) -> Self {
        json(&failure).unwrap_or(failure.message).into()
    }
}

fn encoding(name: Option<String>) -> Result<Option<Encoding>> {
    name.map(|name| name.parse().map_err(Failure::other)).transpose()
}

/// A [`Listing`], whose methods these are. What they write goes to the host.
#[wasm_bindgen]
pub struct Opened(Box<dyn Listing>);

#[wasm_bindgen]
impl Opened {
    #[wasm_bindgen(constructor)]
    pub fn new(opening: &str) -> Result<Self> {
        let given: HostOpening = parsed(opening)?;
        let opening = Opening {
            files: given.files.into_iter().map(HostInput::into_node).collect::<Result<_>>()?,
            chosen: given.chosen,
            are_disks: given.are_disks,
            mode: given.mode,
            encoding: encoding(given.encoding)?,
            passwords: given.passwords,
            copies: given.copies.into_iter().map(HostInput::into_node).collect::<Result<_>>()?,
            monitor: MONITOR.clone(),
        };
        opening.open().map(Self)
    }

    pub fn summary(&self) -> Result<String> {
        json(self.0.summary())
    }

    pub fn rows(&self, start: usize, end: usize) -> Result<String> {
        json((start..end).map_while(|index| self.0.row(index)).collect::<Vec<_>>())
    }

    pub fn check(&self, index: usize) -> Result<String> {
        json(self.0.check(index)?)
    }

    pub fn copy(&self, index: usize) -> Result<()> {
        self.0.copy(index, &mut HostOutput)
    }

    #[wasm_bindgen(js_name = copyAsItLies)]
    pub fn copy_as_it_lies(&self, index: usize) -> Result<()> {
        self.0.copy_as_it_lies(index, &mut HostOutput)
    }

    pub fn repack(&self) -> Result<String> {
        json(self.0.repack(&mut HostOutput)?)
    }

    #[wasm_bindgen(js_name = setEncoding)]
    pub fn set_encoding(&mut self, name: Option<String>) -> Result<()> {
        self.0.set_encoding(encoding(name)?)
    }

    pub fn partial(&self, index: usize) -> Result<String> {
        json(self.0.partial(index))
    }

    #[wasm_bindgen(js_name = filesOf)]
    pub fn files_of(&self, index: usize) -> Vec<usize> {
        self.0.files_of(index)
    }

    pub fn head(&self, index: usize, limit: usize) -> Result<Vec<u8>> {
        self.0.head(index, limit)
    }

    pub fn siblings(&self, index: usize) -> Vec<usize> {
        self.0.siblings(index)
    }
}

/// Whether a `HostFile` is a ddrescue mapfile.
#[wasm_bindgen(js_name = isMapfile)]
pub fn is_mapfile(file: &str) -> Result<bool> {
    Ok(crate::is_mapfile(&parsed::<HostFile>(file)?.into()))
}

/// [`fits`](crate::fits), for two lists of `HostFile`s.
#[wasm_bindgen]
pub fn fits(files: &str, mapfiles: &str) -> Result<String> {
    let nodes = |all: Vec<HostFile>| Vec::from_iter(all.into_iter().map(Node::from));
    json(crate::fits(&nodes(parsed(files)?), &nodes(parsed(mapfiles)?))?)
}

/// The text of `bytes` in the encoding called `name`.
#[wasm_bindgen]
pub fn decode(bytes: &[u8], name: &str) -> Result<String> {
    Ok(name.parse::<Encoding>().map_err(Failure::other)?.decode(bytes).into())
}

/// The name of the encoding to read `bytes` in, unless they are no text.
#[wasm_bindgen(js_name = textEncoding)]
pub fn text_encoding(bytes: &[u8], chosen: Option<String>) -> Result<Option<String>> {
    Ok(oldzip::text::detect(bytes, encoding(chosen)?).map(|found| found.to_string()))
}

/// Whether a file that starts with these bytes can be opened.
#[wasm_bindgen(js_name = isArchive)]
pub fn is_archive(start: Vec<u8>) -> bool {
    crate::is_archive(start)
}
