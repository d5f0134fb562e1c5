//! A running `tarifa serve`, and visitors who keep their cookie.

use std::fs::read_to_string;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::NamedTempFile;
use ureq::Agent;

use super::{Page, Tarifa};

pub struct Site {
    pub address: String,
    server: Child,
    log: NamedTempFile,
}

pub struct Visitor<'a> {
    site: &'a Site,
    agent: Agent,
    pub cookie: String,
}

impl Tarifa {
    /// The server keeps the settings and the clock that it starts with.
    pub fn serve(&self) -> Site {
        Site::start(self.command("serve"))
    }
}

impl Site {
    pub fn start(mut command: Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let command = command.args(["--port", "0"]).stdout(Stdio::piped()).stderr(log.reopen().unwrap());
        let mut server = command.spawn().unwrap();
        let mut announcement = String::new();
        BufReader::new(server.stdout.as_mut().unwrap()).read_line(&mut announcement).unwrap();
        let Some(address) = announcement.trim().strip_prefix("Tarifa is at ") else {
            panic!("{:?}: {}", server.wait(), read_to_string(&log).unwrap());
        };
        Self { address: address.into(), server, log }
    }

    pub fn ask_to_stop(&self) {
        kill(Pid::from_raw(self.server.id().cast_signed()), Signal::SIGTERM).unwrap();
    }

    pub fn log(&self) -> String {
        read_to_string(&self.log).unwrap()
    }

    /// Stops the server gracefully, and gives its log's lines.
    pub fn stop(mut self) -> Vec<serde_json::Value> {
        self.ask_to_stop();
        assert!(self.server.wait().unwrap().success(), "{}", self.log());
        self.log().lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }

    pub fn stranger(&self) -> Visitor<'_> {
        let agent =
            Agent::config_builder().http_status_as_error(false).max_redirects(0).proxy(None).build().into();
        Visitor { site: self, agent, cookie: "tarifa_browser=test".into() }
    }

    #[track_caller]
    pub fn signed_in(&self, email: &str, password: &str) -> Visitor<'_> {
        let mut visitor = self.stranger();
        let page = visitor.submit("/login", &[("email", email), ("password", password)]);
        assert_eq!(page.status, 303, "{}", page.body);
        visitor.cookie = format!("tarifa_sign_in={}", page.cookie("tarifa_sign_in").unwrap());
        visitor
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        let _ = self.server.kill().and(self.server.wait());
    }
}

impl Visitor<'_> {
    pub fn get(&self, path: &str) -> Page {
        self.get_with(path, &[])
    }

    pub fn get_with(&self, path: &str, headers: &[(&str, &str)]) -> Page {
        let request = self.agent.get(format!("{}{path}", self.site.address)).header("cookie", &self.cookie);
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        Page::from(request.call().unwrap())
    }

    /// Posts just these fields, without opening the page first.
    pub fn submit(&self, path: &str, fields: &[(&str, &str)]) -> Page {
        let encode = |text| percent_encoding::utf8_percent_encode(text, percent_encoding::NON_ALPHANUMERIC);
        let pairs: Vec<_> = fields.iter().map(|(name, value)| format!("{name}={}", encode(value))).collect();
        self.post(path, &[], pairs.join("&"))
    }

    /// Sends a form as a browser would, with the hidden fields of the page that showed it.
    pub fn send(&self, path: &str, shown: &Page, typed: &[(&str, &str)]) -> Page {
        let hidden = shown.hidden_fields();
        let untouched = hidden.iter().filter(|(name, _)| typed.iter().all(|(other, _)| other != name));
        self.submit(
            path,
            &Vec::from_iter(untouched.map(|(name, value)| (*name, &**value)).chain(typed.iter().copied())),
        )
    }

    /// Fills in a form that must then ask whether to go on, and agrees.
    #[track_caller]
    pub fn confirm(&self, path: &str, typed: &[(&str, &str)]) -> Page {
        let question = self.fill_in(path, typed);
        question.assert_shows(&["name=\"confirmed\""]);
        self.send(path, &question, &[])
    }

    /// Opens the page, and sends its form.
    pub fn fill_in(&self, path: &str, typed: &[(&str, &str)]) -> Page {
        self.send(path, &self.get(path), typed)
    }

    /// Fills in a form that also takes a file.
    pub fn upload(&self, path: &str, typed: &[(&str, &str)], file: impl AsRef<[u8]>) -> Page {
        let part =
            |name: &str, rest: &str| format!("--x\r\nContent-Disposition: form-data; name=\"{name}\"{rest}");
        let shown = self.get(path);
        let fields: String = [&[("form_token", shown.form_token())], typed]
            .concat()
            .iter()
            .map(|(name, value)| part(name, &format!("\r\n\r\n{value}\r\n")))
            .collect();
        let opening = fields + &part("file", "; filename=\"a.csv\"\r\nContent-Type: text/csv\r\n\r\n");
        let body = [opening.as_bytes(), file.as_ref(), b"\r\n--x--\r\n"].concat();
        self.post(path, &[("content-type", "multipart/form-data; boundary=x")], body)
    }

    /// Sends a form's body, unless `headers` give another content type.
    pub fn post(&self, path: &str, headers: &[(&str, &str)], body: impl AsRef<[u8]>) -> Page {
        let mut request =
            self.agent.post(format!("{}{path}", self.site.address)).header("cookie", &self.cookie);
        if headers.iter().all(|(name, _)| *name != "content-type") {
            request = request.content_type("application/x-www-form-urlencoded");
        }
        Page::from(
            headers
                .iter()
                .fold(request, |request, (name, value)| request.header(*name, *value))
                .send(body.as_ref())
                .unwrap(),
        )
    }
}
