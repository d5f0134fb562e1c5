//! `tarifa project`.

use clap::Subcommand;

use super::context::Context;
use crate::actions::services::{AddProject, ChangeProject, MoveService, RemoveProject};
use crate::values::error::Result;

#[derive(Subcommand)]
pub enum Project {
    Add(AddProject),
    Edit(ChangeProject),
    Remove(RemoveProject),
    Move(MoveService),
}

impl Project {
    pub fn run(self, context: &Context) -> Result<()> {
        match self {
            Self::Add(add) => context.record(add),
            Self::Edit(change) => context.record(change),
            Self::Remove(remove) => context.record(remove),
            Self::Move(service) => context.record(service),
        }
    }
}
