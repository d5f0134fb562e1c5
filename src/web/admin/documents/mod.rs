//! Documents that staff issue by hand, and what they do with an issued one.

mod disputes;
mod issuing;
pub mod sample;
mod settling;

use rocket::Route;

pub fn routes() -> Vec<Route> {
    [disputes::routes(), issuing::routes(), settling::routes()].concat()
}
