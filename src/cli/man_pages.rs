//! `tarifa man-pages`: a page for each command, and one that lists them by job.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::help::{self, ENVIRONMENT, EXIT_STATUS, JOBS};

const FILES: [(&str, &str); 3] = [
    ("/etc/tarifa/tarifa.yaml", "The settings."),
    ("/var/lib/tarifa", "The private database of an installation from the Debian package."),
    ("/usr/share/doc/tarifa/README.md", "The first page of the manual."),
];

pub fn write(program: Command, folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    clap_mangen::generate_to(help::with_examples(program.clone()), folder)?;

    // This replaces the overview that was just written, which has all commands in one list.
    let (overview, file) = (Man::new(program.clone()), &mut File::create(folder.join("tarifa.1"))?);
    overview.render_title(file)?;
    overview.render_name_section(file)?;
    overview.render_synopsis_section(file)?;
    overview.render_options_section(file)?;
    own_sections(&program).to_writer(file)
}

fn own_sections(program: &Command) -> Roff {
    let mut roff = Roff::new();
    roff.control("SH", ["COMMANDS"]);
    for job in JOBS {
        roff.control("SS", [job.title]);
        for command in job.commands(program) {
            entry(&mut roff, &format!("tarifa-{}(1)", command.get_name()), &help::summary(command));
        }
        roff.control("PP", []).text([roman("Example: "), bold(job.example())]);
    }
    for (title, entries) in [("ENVIRONMENT", ENVIRONMENT), ("FILES", FILES)] {
        roff.control("SH", [title]);
        entries.into_iter().for_each(|(name, meaning)| entry(&mut roff, name, meaning));
    }
    roff.control("SH", ["EXIT STATUS"]).text([roman(EXIT_STATUS)]);
    roff
}

fn entry(roff: &mut Roff, name: &str, meaning: &str) {
    roff.control("TP", []).text([bold(name)]).text([roman(meaning)]);
}
