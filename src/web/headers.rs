//! Headers on every response.

use rocket::fairing::AdHoc;
use rocket::http::Status;

const CONTENT_POLICY: &str = "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; \
    font-src 'self'; img-src 'self' data:; form-action 'self' https:; base-uri 'none'; frame-ancestors 'none'";

pub fn protective() -> AdHoc {
    AdHoc::on_response("protective headers", |_, response| {
        response.set_raw_header("Content-Security-Policy", CONTENT_POLICY);
        response.set_raw_header("Referrer-Policy", "same-origin");
        if !response.headers().contains("Cache-Control") {
            response.set_raw_header("Cache-Control", "no-store");
        }
        if response.status() == Status::ServiceUnavailable {
            response.set_raw_header("Retry-After", "1");
        }
        Box::pin(async {})
    })
}
