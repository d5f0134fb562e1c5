//! The commands grouped by job, with an example of each. `--help` and the man pages are made from this.

use clap::Command;

pub struct Job {
    pub title: &'static str,
    /// Without the program's name. Their first words are the job's commands, and the first example stands for the job.
    examples: &'static [&'static str],
}

pub const JOBS: &[Job] = &[
    Job {
        title: "Get started",
        examples: &[
            "init",
            "serve --port 8000",
            "demo",
            "checklist show",
            "checklist test-mail you@example.com",
            "branding --name 'Example Cloud' --colour '#0f6b63'",
            "sample-invoice > sample.pdf",
        ],
    },
    Job {
        title: "Set prices",
        examples: &[
            "catalog apply catalog.yaml --dry-run",
            "catalog export > catalog.yaml",
            "backtest draft.yaml --from 2026-01-01 --until 2026-04-01",
            "estimate workload.yaml --city Porto",
            r#"policy eval vm.policy --name Reserved --record '{"cpu": 2}' --prices '{"cpu": 0.01}'"#,
            "spot-price spot2 Porto 0.06",
        ],
    },
    Job {
        title: "Load data and move in",
        examples: &[
            "import clients clients.csv --dry-run",
            "import payments statement.xml",
            "rehearsal start",
            "next-number 1043",
        ],
    },
    Job {
        title: "Manage clients",
        examples: &[
            "client add ana@example.com --name 'Ana Reis' --country PT",
            "client invite ana@example.com",
            "user invite ana@example.com books@example.com --role billing",
            "project add ana@example.com Shop --monthly-budget 200",
        ],
    },
    Job {
        title: "Manage services",
        examples: &[
            "order web --client ana@example.com --city Porto --plan small --os linux",
            "resize web --plan large",
            "addon web backup on",
            "cancel web --at-term-end",
            "start web",
            "stop web",
            "bid batch --max-bid 0.07",
            "quote ask web assured",
        ],
    },
    Job {
        title: "Connect your platform",
        examples: &[
            "keys create hypervisor --scope ingest",
            "webhooks add https://panel.example.com/tarifa",
            "activate web",
            "fail web --reason 'No capacity'",
            "outage power-1 --city Porto --starts-at '2026-03-03 09:00' --ends-at '2026-03-03 10:30'",
            "agent --config /etc/tarifa/agent.yaml",
        ],
    },
    Job {
        title: "Send invoices",
        examples: &[
            "close --until 2026-04-01 --dry-run",
            "bill ana@example.com",
            "approve ana@example.com",
            "charge ana@example.com --amount 80 --description 'Migration work'",
            "invoice INV-2026-000017 --format pdf > invoice.pdf",
            "send INV-2026-000017",
            "evidence INV-2026-000017 > bill.json",
            "verify bill.json --key key.txt",
        ],
    },
    Job {
        title: "Get paid",
        examples: &[
            "payment record ana@example.com --reference B-1041 --received-on 2026-04-08 --amount 20",
            "payment match B-1042 INV-2026-000017",
            "debit mandate ana@example.com --iban PT50000201231234567890154",
            "debit create",
            "grant ana@example.com --amount 10 --reason Referral",
            "write-off INV-2026-000017 --reason Insolvent",
        ],
    },
    Job {
        title: "Correct mistakes",
        examples: &[
            "credit INV-2026-000017 --line 2 --reason 'Charged in error'",
            "reissue INV-2026-000017 --reason 'Wrong company name'",
            "amend cancellation web --at 2026-03-20 --reason 'They wrote on the 20th'",
            "void session web '2026-03-02 09:00' --reason 'Our own test'",
            "answer INV-2026-000017 2 --answer 'The server ran for the whole month'",
        ],
    },
    Job {
        title: "Keep the books",
        examples: &[
            "books review 2026-03",
            "books vat 2026-Q1",
            "books lock --until 2026-04-01",
            "report invoices --format xlsx > invoices.xlsx",
            "export month 2026-03 > march.zip",
            "sql 'SELECT client, sum(total) FROM invoices GROUP BY client'",
            "accountant add auditor",
        ],
    },
    Job {
        title: "Run the server",
        examples: &[
            "backup tarifa.sql.gz",
            "restore tarifa.sql.gz",
            "confirm-restore",
            "check",
            "jobs retry",
            "settings",
            "staff add you@example.com --role admin",
            "password set you@example.com",
            "database",
            "distribute",
            "completions bash > /etc/bash_completion.d/tarifa",
            "man-pages /usr/local/share/man/man1",
        ],
    },
];

pub const ENVIRONMENT: [(&str, &str); 3] = [
    ("DATABASE_URL", "A PostgreSQL database to use. Without it, Tarifa runs a private one."),
    ("TARIFA_DATA_DIR", "Where the private database lives. Default: `tarifa` in your data folder."),
    ("TARIFA_CONFIG", "The settings file. `tarifa settings` names the one in use."),
];
pub const EXIT_STATUS: &str = "0 when done, 1 when refused or failed, and 2 for wrong usage.";

/// The length of the longest command's name, so that all the jobs' lists line up.
const NAME_WIDTH: usize = 15;

fn command_of(example: &str) -> &str {
    example.split(' ').next().unwrap_or_default()
}

impl Job {
    pub fn example(&self) -> String {
        format!("tarifa {}", self.examples[0])
    }

    pub fn commands<'a>(&self, program: &'a Command) -> Vec<&'a Command> {
        let mut names = Vec::from_iter(self.examples.iter().map(|example| command_of(example)));
        names.dedup();
        names.into_iter().filter_map(|name| program.find_subcommand(name)).collect()
    }
}

/// The first sentence of a command's help, which fits on a line.
pub fn summary(command: &Command) -> String {
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    about.split(". ").next().unwrap_or_default().into()
}

/// Ends the help of each command with its examples.
pub fn with_examples(program: Command) -> Command {
    program.mut_subcommands(|command| {
        let all = JOBS.iter().flat_map(|job| job.examples);
        let own = all.filter(|example| command_of(example) == command.get_name());
        let lines = String::from_iter(own.map(|example| format!("\n  tarifa {example}")));
        command.after_help(format!("Examples:{lines}"))
    })
}

/// Lists the commands by job, where clap would give one list.
pub fn grouped(program: Command) -> Command {
    let (heading, literal) = (*program.get_styles().get_header(), *program.get_styles().get_literal());
    let mut text = String::from("{about}\n\n{usage-heading} {usage}\n");
    for job in JOBS {
        text += &format!("\n{heading}{}:{heading:#}\n", job.title);
        for command in job.commands(&program) {
            text +=
                &format!("  {literal}{:NAME_WIDTH$}{literal:#}  {}\n", command.get_name(), summary(command));
        }
        text += &format!("  Example: {}\n", job.example());
    }
    text += &format!("\n{heading}Options:{heading:#}\n{{options}}\n\n{heading}Environment:{heading:#}\n");
    for (variable, meaning) in ENVIRONMENT {
        text += &format!("  {literal}{variable:NAME_WIDTH$}{literal:#}  {meaning}\n");
    }
    text += &format!(
        "\n`tarifa help COMMAND` gives a command's options and examples.\nThe exit status is {EXIT_STATUS}"
    );
    program.help_template(text)
}

#[cfg(test)]
mod tests {
    use clap::{CommandFactory, Parser};

    use super::JOBS;
    use crate::cli::Arguments;

    #[test]
    fn every_command_belongs_to_one_job() {
        let program = Arguments::command();
        let visible = program.get_subcommands().filter(|command| !command.is_hide_set());
        let mut names = Vec::from_iter(visible.map(|command| command.get_name()));
        let mut grouped = Vec::from_iter(
            JOBS.iter().flat_map(|job| job.commands(&program)).map(|command| command.get_name()),
        );
        names.sort();
        grouped.sort();
        assert_eq!(grouped, names);
    }

    #[test]
    fn every_example_is_a_valid_command_line() {
        for example in JOBS.iter().flat_map(|job| job.examples) {
            let words = shlex::split(&format!("tarifa {}", example.split(" > ").next().unwrap())).unwrap();
            assert_eq!(
                Arguments::try_parse_from(words).err().map(|error| error.to_string()),
                None,
                "{example}"
            );
        }
    }
}
