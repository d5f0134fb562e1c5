//! What the API sends back.

use std::fs::File;
use std::io::{Cursor, Seek};
use std::sync::Arc;

use rocket::http::Status;
use rocket::response::{self, Responder};
use rocket::{Request, Response};
use serde::Serialize;

use crate::http::request_log;
use crate::http::streaming::Stream;
use crate::values::error::{During, Result};

#[derive(Clone)]
pub struct Answer {
    pub status: Status,
    pub body: Vec<u8>,
    /// Either of these is sent in place of `body`.
    file: Option<Arc<File>>,
    stream: Option<Stream>,
    headers: Vec<(&'static str, String)>,
    /// The cause of a failure on our side. It is logged, and never sent.
    pub fault: Option<String>,
}

impl Answer {
    pub fn new(status: Status, media_type: &str, body: impl Into<Vec<u8>>) -> Self {
        Self {
            status,
            body: body.into(),
            headers: vec![("Content-Type", media_type.into())],
            file: None,
            stream: None,
            fault: None,
        }
    }

    pub fn empty() -> Self {
        Self { headers: Vec::new(), ..Self::new(Status::NoContent, "", []) }
    }

    pub fn json(value: &impl Serialize) -> Result<Self> {
        Ok(Self::new(Status::Ok, "application/json", serde_json::to_vec(value).during("cannot write JSON")?))
    }

    pub fn file(media_type: &str, mut file: File) -> Result<Self> {
        file.rewind().during("cannot read the answer")?;
        Ok(Self { file: Some(file.into()), ..Self::new(Status::Ok, media_type, []) })
    }

    pub fn stream(media_type: &str, stream: Stream) -> Self {
        Self { stream: Some(stream), ..Self::new(Status::Ok, media_type, []) }
    }

    pub fn with_status(self, status: Status) -> Self {
        Self { status, ..self }
    }

    pub fn with_header(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.headers.push((name, value.into()));
        self
    }
}

impl<'r> Responder<'r, 'static> for Answer {
    fn respond_to(self, request: &'r Request<'_>) -> response::Result<'static> {
        if let Some(fault) = self.fault {
            request_log::note_fault(request, fault);
        }
        let mut response = Response::build();
        for (name, value) in self.headers {
            response.raw_header(name, value);
        }
        if let Some(file) = self.file.and_then(Arc::into_inner) {
            response.sized_body(None, rocket::tokio::fs::File::from_std(file));
        } else if let Some(stream) = self.stream {
            response.streamed_body(stream.start(request)?);
        } else if self.status != Status::NoContent {
            response.sized_body(self.body.len(), Cursor::new(self.body));
        }
        response.status(self.status).ok()
    }
}
