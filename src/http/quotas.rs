//! Strangers, clients and staff each have a quota of the server, so that none of them can crowd out another.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, PoisonError};

use super::limiter::{Limiter, Permit};
use crate::domain::access::sign_ins::User;
use crate::values::error::{Error, Result};
use crate::values::ids::ClientId;

/// How many requests of each kind run at once. `hashing` is for those that hash a password.
pub struct Quota {
    pub quick: Limiter,
    pub slow: Limiter,
    pub hashing: Limiter,
    uploads: Limiter,
}

pub struct Quotas {
    strangers: Quota,
    clients: Quota,
    staff: Quota,
    uploading_clients: Arc<Mutex<HashSet<ClientId>>>,
}

/// The right to hold one file in memory. It ends when it is dropped.
pub struct UploadPermit {
    _permit: Permit,
    _client: Option<UploadingClient>,
}

struct UploadingClient {
    id: ClientId,
    among: Arc<Mutex<HashSet<ClientId>>>,
}

impl Drop for UploadingClient {
    fn drop(&mut self) {
        self.among.lock().unwrap_or_else(PoisonError::into_inner).remove(&self.id);
    }
}

impl Quotas {
    pub fn new() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let half_the_cores = (cores / 2).clamp(1, 3) as u32;
        let signed_in = |quick, slow| Quota {
            quick: Limiter::new(quick),
            slow: Limiter::new(slow),
            hashing: Limiter::new(1),
            uploads: Limiter::new(2),
        };
        Self {
            strangers: Quota {
                quick: Limiter::new(2),
                slow: Limiter::new(half_the_cores),
                hashing: Limiter::new(half_the_cores),
                uploads: Limiter::new(0),
            },
            clients: signed_in(6, 2),
            staff: signed_in(4, 3),
            uploading_clients: Arc::default(),
        }
    }

    pub fn of(&self, user: Option<&User>) -> &Quota {
        match user {
            None => &self.strangers,
            Some(User { role: None, .. }) => &self.clients,
            Some(_) => &self.staff,
        }
    }

    /// A client sends one file at a time, so that one who stalls leaves room for the others.
    pub async fn upload_permit(&self, user: &User) -> Result<UploadPermit> {
        let client = user.account.as_ref().filter(|_| user.role.is_none());
        let client = client.map(|account| self.begin_upload(account.id)).transpose()?;
        Ok(UploadPermit { _permit: self.of(Some(user)).uploads.take().await?, _client: client })
    }

    fn begin_upload(&self, client_id: ClientId) -> Result<UploadingClient> {
        if !self.uploading_clients.lock().unwrap_or_else(PoisonError::into_inner).insert(client_id) {
            return Err(Error::Busy);
        }
        Ok(UploadingClient { id: client_id, among: self.uploading_clients.clone() })
    }
}
