//! The mail that Tarifa writes to its data folder while it has no mail server.

use super::{Site, Tarifa, eventually};

impl Tarifa {
    /// The mail written so far, in order.
    pub fn mail(&self) -> Vec<String> {
        let files = std::fs::read_dir(self.data_dir.path().join("mail"))
            .into_iter()
            .flatten()
            .map(|file| file.unwrap().path());
        let mut files: Vec<_> =
            files.filter(|file| file.extension().is_some_and(|ending| ending == "eml")).collect();
        files.sort_by_key(|file| {
            file.file_stem().unwrap().to_str().unwrap().rsplit('-').next().unwrap().parse::<u64>().unwrap()
        });
        files.iter().map(|file| readable(&std::fs::read_to_string(file).unwrap())).collect()
    }

    /// Waits for the mail with this index, and gives the path of its link to the site.
    pub fn mailed_link(&self, site: &Site, index: usize) -> String {
        eventually(|| self.mail().len() > index);
        let mail = &self.mail()[index];
        mail.split_whitespace().find_map(|word| word.strip_prefix(&site.address)).unwrap().into()
    }

    /// Runs the jobs, and gives the subjects of the mail that this sends.
    #[track_caller]
    pub fn new_subjects(&self) -> Vec<String> {
        let earlier = self.mail();
        self.run("jobs run");
        let subject =
            |mail: &String| mail.lines().find_map(|line| line.strip_prefix("Subject: ")).unwrap().to_owned();
        self.mail().iter().filter(|mail| !earlier.contains(mail)).map(subject).collect()
    }
}

/// A mail's subject, text and HTML as its reader gets them, and then the whole of it as it was sent.
fn readable(sent: &str) -> String {
    let mail = mail_parser::MessageParser::new().parse(sent).unwrap();
    let (text, html) = (mail.body_text(0).unwrap(), mail.body_html(0).unwrap());
    format!("Subject: {}\n{text}\n{html}\n{sent}", mail.subject().unwrap())
}
