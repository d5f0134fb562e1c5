//! Who is on the staff, and in which role.

use crate::actions::access::SetRole;
use crate::domain::clients;
use crate::domain::pages::settings::{self, Member};
use crate::values::error::Found;
use crate::values::kinds::Role;
use crate::web::prelude::*;

pub fn routes() -> Vec<Route> {
    routes![list, role_form, set_role]
}

#[derive(Template)]
#[template(path = "admin/settings/staff.html")]
struct StaffPage {
    members: Vec<Member>,
}

#[get("/staff")]
async fn list(admin: May<'_, SetRole>) -> Reply {
    fn page(visit: &mut Visit<'_>) -> Result<Reply> {
        let members = settings::staff(visit.db)?;
        visit.show(StaffPage { members })
    }
    admin.run(page).await
}

#[derive(Template)]
#[template(path = "admin/settings/role.html")]
struct RolePage;

/// For someone who is a client, since a mistyped email could give them every other client's data.
#[derive(Template)]
#[template(path = "admin/settings/confirm_role.html")]
struct ConfirmPage {
    client: clients::Client,
    role: Role,
}

#[derive(FromForm)]
struct Appointment {
    email: Text,
    /// A role, or `none`.
    role: Text,
}

#[get("/staff/role")]
async fn role_form(admin: May<'_, SetRole>) -> Reply {
    admin.run(|visit| visit.show(RolePage)).await
}

#[post("/staff/role", data = "<form>")]
async fn set_role(admin: May<'_, SetRole>, form: Posted<Appointment>) -> Reply {
    fn save(visit: &mut Visit<'_>, Appointment { email, role }: Appointment) -> Result<Reply> {
        let role = Some(&*role).filter(|role| *role != "none").map(str::parse).transpose();
        let role = role.map_err(|_| Error::invalid("role", Refusal::NotInList))?;
        let before =
            settings::staff(visit.db)?.into_iter().find(|member| member.email.eq_ignore_ascii_case(&email));
        if let (Some(role), None) = (role, &before)
            && let Some(client) = clients::find(visit.db, &email).found()?
            && !visit.is_confirmed(client.id)
        {
            return visit.show(ConfirmPage { client, role });
        }
        visit.perform(SetRole { email: email.clone(), role })?;
        match role {
            _ if role == before.map(|member| member.role) => {
                Reply::warning("/admin/staff", visit.ui.say("nothing-changed"))
            }
            Some(role) => Reply::done(
                "/admin/staff",
                format!("{email} has the role {role}, and is being mailed a link to choose a password."),
            ),
            None => Reply::done(
                "/admin/staff",
                format!("{email} is off the staff, and is signed out everywhere."),
            ),
        }
    }
    admin.submit(form, save, |visit| visit.show(RolePage)).await
}
