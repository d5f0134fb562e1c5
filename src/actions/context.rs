//! What an action has at hand while it runs.

use std::fmt::Display;
use std::net::IpAddr;

use diesel::PgConnection;

use super::{Actor, Permission};
use crate::db::local_time;
use crate::domain::access::audit;
use crate::domain::clients::{self, standing};
use crate::domain::services::{self, ServiceKey};
use crate::domain::{invoices, ledger, orders, personal_data};
use crate::values::clock::Instant;
use crate::values::error::{Error, Found, Result, refusal, refuse};
use crate::values::ids::{ClientId, UserId};
use crate::values::input::{ClientRef, InvoiceNumber, ServiceRef};
use crate::values::kinds::OrderState;
use crate::values::moment::Moment;
use crate::values::refusal::Refusal;
use crate::workflows::Setup;

pub struct Context<'a> {
    pub db: &'a mut PgConnection,
    pub now: Instant,
    pub actor: &'a Actor,
    /// The IP address of the request, where there is one.
    pub sender: Option<IpAddr>,
    /// Nothing of this run will be kept.
    pub is_preview: bool,
    pub(super) setup: Result<&'a Setup, Refusal>,
    /// The action's line in the audit log. Under `Commits::InSteps` it is already written, and changes to it are lost.
    pub(super) line: audit::Line,
}

impl Actor {
    /// To a client, another client's things are as unknown as those that do not exist.
    pub fn reach<T>(&self, found: Result<T>, client_of: impl Fn(&T) -> ClientId) -> Result<T> {
        let Some(own) = self.own_client() else { return found };
        found.found()?.filter(|found| client_of(found) == own).ok_or(refusal!(NotFound))
    }
}

impl<'a> Context<'a> {
    pub fn setup(&self) -> Result<&'a Setup> {
        self.setup.clone().map_err(Error::Refused)
    }

    /// For a field that needs a higher permission than its action does.
    pub fn require(&self, permission: Permission) -> Result<()> {
        if self.actor.may(permission) { Ok(()) } else { Err(refusal!(NotAllowed)) }
    }

    /// Whether the client's own rules apply. The provider may act for a client who could not.
    pub fn is_client(&self) -> bool {
        self.actor.own_client().is_some()
    }

    /// It binds only a client, and passes when the provider acts.
    pub fn require_good_standing(&mut self, client_id: ClientId) -> Result<()> {
        match standing::obstacle(self.db, client_id)? {
            Some(obstacle) if self.is_client() => Err(obstacle.into()),
            _ => Ok(()),
        }
    }

    pub fn require_not_erased(&mut self, client_id: ClientId) -> Result<()> {
        if personal_data::is_erased(self.db, client_id)? {
            refuse!(ClientErased);
        }
        Ok(())
    }

    pub fn user(&self) -> Result<(UserId, &'a str)> {
        let Some(user) = self.actor.user() else { refuse!(NotAllowed) };
        Ok(user)
    }

    pub fn own_client(&self) -> Result<ClientId> {
        self.actor.own_client().ok_or(refusal!(NotAllowed))
    }

    pub fn client(&mut self, client: &ClientRef) -> Result<ClientId> {
        let client = self.actor.reach(clients::find(self.db, client), |client| client.id)?;
        Ok(self.about(client.id))
    }

    /// Finds and locks a client whose details or users are to change, and refuses one who is erased.
    pub fn client_to_change(&mut self, client: &ClientRef) -> Result<ClientId> {
        let client_id = self.client(client)?;
        ledger::lock(self.db, client_id)?;
        self.require_not_erased(client_id)?;
        Ok(client_id)
    }

    pub fn service(&mut self, service: &ServiceRef) -> Result<ServiceKey> {
        if self.is_pending_order(service)? {
            refuse!(OrderPending { service: service.to_string() });
        }
        let service = self.actor.reach(services::find(self.db, service), |service| service.client_id)?;
        Ok(self.about_service(service))
    }

    pub fn about_service(&mut self, service: ServiceKey) -> ServiceKey {
        self.line.service_id = Some(service.service_id);
        self.about(service.client_id);
        service
    }

    pub fn is_pending_order(&mut self, name: &ServiceRef) -> Result<bool> {
        let order = self.actor.reach(orders::find(self.db, name), |order| order.owner_id).found()?;
        let is_pending = order.is_some_and(|order| order.state(self.now) == OrderState::Pending);
        Ok(is_pending && services::find(self.db, name).found()?.is_none())
    }

    pub fn invoice_owner(&mut self, number: &InvoiceNumber) -> Result<ClientId> {
        let client_id = self.actor.reach(invoices::owner(self.db, number), |client_id| *client_id)?;
        self.line.invoice = Some(number.to_string());
        Ok(self.about(client_id))
    }

    /// Notes whom the audit line is about, so that an erasure finds it.
    pub fn about(&mut self, client_id: ClientId) -> ClientId {
        self.line.owner_id = Some(client_id);
        client_id
    }

    /// Keeps a value that is being replaced in the audit line.
    pub fn note_earlier<T: Display + PartialEq>(&mut self, field: &str, before: Option<T>, after: Option<T>) {
        if before != after {
            let before = before.map_or("not set".into(), |value| format!("“{value}”"));
            let note = format!("{} was {before}", field.replace(['_', '.'], " ").replace("vat ", "VAT "));
            self.line.earlier = Some(match self.line.earlier.take() {
                Some(others) => format!("{others}; {note}"),
                None => note,
            });
        }
    }

    pub fn instant(&mut self, field: &str, moment: Moment) -> Result<Instant> {
        local_time::resolve(self.db, moment).map_err(|error| error.at_field(field))
    }

    pub fn optional_instant(&mut self, field: &str, moment: Option<Moment>) -> Result<Option<Instant>> {
        moment.map(|moment| self.instant(field, moment)).transpose()
    }

    /// Only the provider chooses when something takes effect. A client acts now.
    pub fn effective_time(&mut self, field: &str, moment: Option<Moment>) -> Result<Instant> {
        if moment.is_some() && self.is_client() {
            return Err(Error::invalid(field, Refusal::OnlyForProvider));
        }
        Ok(self.optional_instant(field, moment)?.unwrap_or(self.now))
    }
}
