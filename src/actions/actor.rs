//! Who is acting, and what each kind of actor may do.

use crate::values::ids::{ClientId, UserId};
use crate::values::kinds::{ClientRole, Role, Scope};

#[derive(Clone, Debug)]
pub enum Actor {
    Visitor,
    /// A user, in the one client that they have switched to.
    Client {
        id: ClientId,
        user_id: UserId,
        email: String,
        role: ClientRole,
    },
    Staff {
        id: UserId,
        email: String,
        role: Role,
    },
    /// One of the provider's own API keys.
    Key {
        name: String,
        scope: Scope,
    },
    /// A provider's key that acts for one client, under that client's rules.
    Storefront {
        name: String,
        client: ClientId,
    },
    /// A key that a client made for their own account.
    ClientKey {
        name: String,
        client: ClientId,
    },
    /// The key of an agent on a customer's machine.
    Agent {
        name: String,
    },
    /// Whoever runs the command line. They hold the database, so they may do whatever staff may.
    Operator {
        name: String,
    },
}

/// Who may run an action, or read something.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Permission {
    Anyone,
    /// A person, on the pages.
    SignedIn,
    /// A person for their own data, and an admin for anyone's.
    SelfOrAdmin,
    /// Any user of a client, for that client. A storefront that acts for a client counts as its owner.
    ClientUser,
    ClientUserOrStaff,
    Owner,
    OwnerOrSupport,
    OwnerOrAdmin,
    /// A client's owners and billing users.
    Billing,
    BillingOrSupport,
    BillingOrAccounts,
    BillingOrStaff,
    /// A client's owners and technical users, and support.
    RunServices,
    /// Like `RunServices`, and a client's own key.
    Negotiate,
    AnyStaff,
    Support,
    Accounts,
    Admin,
    /// Managing staff and API keys. No key may do it, so that one which has leaked cannot outlive its revocation.
    ManageAccess,
    Operator,
    /// Support, and the platform's `ingest` key.
    Platform,
    /// Support, and a storefront's key.
    AddClients,
    /// Making sign-in links, which is for admins and storefronts.
    SignClientsIn,
    SendEvents,
    Agent,
    ReadEverything,
    /// Like `ReadEverything`, and a client for their own account.
    ReadAccount,
    ReadBalance,
    /// What the platform must deliver to each service that has a service class.
    ReadPromises,
    ReadReports,
    ReadMetrics,
}

impl Actor {
    /// As the audit log shows it.
    pub fn name(&self) -> String {
        match self {
            Self::Visitor => "a visitor".into(),
            Self::Client { email, .. } | Self::Staff { email, .. } => email.clone(),
            Self::Storefront { name, client } => format!("the key {name}, for {}", client.public()),
            Self::Key { name, .. } | Self::ClientKey { name, .. } | Self::Agent { name } => {
                format!("the key {name}")
            }
            Self::Operator { name } => name.clone(),
        }
    }

    /// The one client whose things this actor can reach, and whose rules bind them. None for the provider.
    pub fn own_client(&self) -> Option<ClientId> {
        match self {
            Self::Client { id: client, .. }
            | Self::Storefront { client, .. }
            | Self::ClientKey { client, .. } => Some(*client),
            _ => None,
        }
    }

    /// The person who is signed in.
    pub fn user(&self) -> Option<(UserId, &str)> {
        match self {
            Self::Client { user_id, email, .. } => Some((*user_id, email)),
            Self::Staff { id, email, .. } => Some((*id, email)),
            _ => None,
        }
    }

    pub fn may(&self, permission: Permission) -> bool {
        use Permission::*;
        let has_role = |wanted| matches!(self, Self::Staff { role, .. } if *role == wanted);
        let has_client_role = |wanted| matches!(self, Self::Client { role, .. } if *role == wanted);
        let has_scope = |wanted| matches!(self, Self::Key { scope, .. } if *scope == wanted);
        match permission {
            Anyone => true,
            SignedIn => self.user().is_some(),
            SelfOrAdmin => self.may(SignedIn) || self.may(Admin),
            ClientUser => matches!(self, Self::Client { .. } | Self::Storefront { .. }),
            ClientUserOrStaff => self.may(ClientUser) || self.may(AnyStaff),
            Owner => has_client_role(ClientRole::Owner) || matches!(self, Self::Storefront { .. }),
            OwnerOrSupport => self.may(Owner) || self.may(Support),
            OwnerOrAdmin => self.may(Owner) || self.may(Admin),
            Billing => self.may(Owner) || has_client_role(ClientRole::Billing),
            BillingOrSupport => self.may(Billing) || self.may(Support),
            BillingOrAccounts => self.may(Billing) || self.may(Accounts),
            BillingOrStaff => self.may(Billing) || self.may(AnyStaff),
            RunServices => self.may(OwnerOrSupport) || has_client_role(ClientRole::Technical),
            Negotiate => self.may(RunServices) || matches!(self, Self::ClientKey { .. }),
            AnyStaff => self.may(Support) || self.may(Accounts),
            Support => self.may(Admin) || has_role(Role::Support),
            Accounts => self.may(Admin) || has_role(Role::Accountant),
            Admin => self.may(ManageAccess) || has_scope(Scope::Admin),
            ManageAccess => self.may(Operator) || has_role(Role::Admin),
            Operator => matches!(self, Self::Operator { .. }),
            Platform => self.may(Support) || has_scope(Scope::Ingest),
            AddClients => self.may(Support) || has_scope(Scope::Storefront),
            SignClientsIn => {
                self.may(Admin) || has_scope(Scope::Storefront) || matches!(self, Self::Storefront { .. })
            }
            SendEvents => self.may(Platform) || self.may(Agent),
            Agent => matches!(self, Self::Agent { .. }),
            ReadEverything => self.may(AnyStaff) || has_scope(Scope::Read) || has_scope(Scope::Storefront),
            ReadAccount => self.may(ReadEverything) || self.own_client().is_some(),
            ReadBalance => self.may(ReadAccount) || has_scope(Scope::Ingest),
            ReadPromises => self.may(ReadEverything) || has_scope(Scope::Ingest),
            ReadReports => self.may(Accounts) || has_scope(Scope::Read),
            ReadMetrics => self.may(Admin) || has_scope(Scope::Read) || has_scope(Scope::Metrics),
        }
    }
}
