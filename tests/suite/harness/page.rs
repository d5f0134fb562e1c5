//! An answer from the server, and assertions about it.

use regex::Regex;
use ureq::http::{HeaderMap, Response};

pub struct Page {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: String,
}

impl Page {
    pub fn from(mut response: Response<ureq::Body>) -> Self {
        let body = super::text(&response.body_mut().read_to_vec().unwrap());
        Self { status: response.status().as_u16(), headers: response.headers().clone(), body }
    }

    #[track_caller]
    pub fn json(&self, status: u16) -> serde_json::Value {
        assert_eq!(self.status, status, "{}", self.body);
        serde_json::from_str(&self.body).unwrap()
    }

    #[track_caller]
    pub fn assert_problem(&self, status: u16, detail: &str) {
        assert!(self.json(status)["detail"].as_str().unwrap().contains(detail), "{}", self.body);
        assert_eq!(self.header("content-type"), "application/problem+json");
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }

    pub fn cookie(&self, name: &str) -> Option<String> {
        let set = self.headers.get_all("set-cookie").iter().map(|header| header.to_str().unwrap());
        let value = set
            .filter_map(|cookie| cookie.split(';').next()?.strip_prefix(name)?.strip_prefix('='))
            .next()?;
        Some(percent_encoding::percent_decode_str(value).decode_utf8().unwrap().into())
    }

    /// Checks what the page that a form leads to will say has happened.
    #[track_caller]
    pub fn assert_outcome(&self, text: &str) {
        assert_eq!(self.status, 303, "{}", self.text());
        let outcome = self.cookie("_flash").unwrap_or_default().replace('\u{a0}', " ");
        assert!(outcome.contains(text), "expected {text:?} in: {outcome}");
    }

    /// What a person reads, on one line.
    pub fn text(&self) -> String {
        let words = Regex::new("<[^>]*>").unwrap().replace_all(&self.body, " ");
        unescaped(&Vec::from_iter(words.split_whitespace()).join(" "))
    }

    pub(super) fn hidden_fields(&self) -> Vec<(&str, String)> {
        let fields = self.body.split(r#"type="hidden" name=""#).skip(1);
        fields
            .map(|field| field.split('"').collect::<Vec<_>>())
            .map(|parts| (parts[0], unescaped(parts[2])))
            .collect()
    }

    pub fn form_token(&self) -> &str {
        self.body.split(r#"name="form_token" value=""#).nth(1).unwrap().split('"').next().unwrap()
    }

    #[track_caller]
    pub fn assert_shows(&self, texts: &[&str]) {
        self.assert_has(200, texts);
    }

    #[track_caller]
    pub fn assert_refuses(&self, texts: &[&str]) {
        self.assert_has(422, texts);
    }

    /// Each text is either in the page's HTML, or in what a person reads of it.
    #[track_caller]
    fn assert_has(&self, status: u16, texts: &[&str]) {
        let read = self.text();
        assert_eq!(self.status, status, "{read}");
        for text in texts {
            assert!(self.body.contains(text) || read.contains(text), "expected {text:?} in: {read}");
        }
    }
}

/// A form that is accepted answers with a redirect.
#[track_caller]
pub fn accepted(page: Page) {
    assert_eq!(page.status, 303, "{}", page.text());
}

fn unescaped(html: &str) -> String {
    let entities = [("&#34;", "\""), ("&#39;", "'"), ("&#60;", "<"), ("&#62;", ">"), ("&#38;", "&")];
    entities.iter().fold(html.into(), |text, (entity, letter)| text.replace(entity, letter))
}
