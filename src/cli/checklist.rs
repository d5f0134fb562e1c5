//! `tarifa checklist`.

use clap::Subcommand;

use super::context::Context;
use crate::actions::operations::{PassedTest, SkipStep, TestCardGateway, TestMail};
use crate::values::error::Result;
use crate::workflows::checklist::{self, Item};

#[derive(Subcommand)]
pub enum Checklist {
    /// List the steps, and what each still needs
    Show,
    TestMail(TestMail),
    TestGateway(TestCardGateway),
    Skip(SkipStep),
}

impl Checklist {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Show => show(context),
            Self::TestMail(test) => context.perform(test).map(print_passed),
            Self::TestGateway(test) => context.perform(test).map(print_passed),
            Self::Skip(skip) => context.record(skip),
        }
    }
}

fn show(context: &Context) -> Result<()> {
    let setup = context.setup()?;
    for Item { step, state, detail } in
        context.with_database(|connection| checklist::items(connection, &setup))?
    {
        println!("{state:9}{step:9}{detail}");
    }
    Ok(())
}

fn print_passed(PassedTest { result, warning }: PassedTest) {
    println!("{result}");
    if let Some(warning) = warning {
        eprintln!("warning: {warning}");
    }
}
