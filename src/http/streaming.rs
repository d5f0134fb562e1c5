//! A download that is sent while it is being made, so that no proxy gives up waiting for its first byte.

use std::io::{self, BufWriter, Write};
use std::os::fd::OwnedFd;
use std::sync::Arc;

use diesel::PgConnection;
use rocket::Request;
use rocket::http::Status;
use rocket::tokio::fs::File;
use rocket::tokio::task::{spawn, spawn_blocking};

use super::App;
use crate::values::error::Result;
use crate::workflows::Setup;

type Writer = dyn Fn(&mut PgConnection, &Setup, &mut (dyn Write + Send)) -> Result<()> + Send + Sync;

#[derive(Clone)]
pub struct Stream(pub Arc<Writer>);

impl Stream {
    /// Starts the writer, and gives the other end of its pipe. An error can then only cut the download short.
    pub fn start(self, request: &Request<'_>) -> Result<File, Status> {
        let app = request.rocket().state::<App>().ok_or(Status::InternalServerError)?;
        let (reader, writer) = io::pipe().map_err(|_| Status::ServiceUnavailable)?;
        let (pool, limiter, setup) = (app.pool.clone(), app.connection_limiter.clone(), app.setup.clone());
        spawn(async move {
            let permit = limiter.take().await;
            spawn_blocking(move || {
                let write = |db: &mut PgConnection| self.0(db, &setup, &mut BufWriter::new(writer));
                if let Err(error) = permit.and_then(|_permit| pool.run(write)) {
                    tracing::warn!("a download was cut short: {error}");
                }
            });
        });
        Ok(File::from_std(OwnedFd::from(reader).into()))
    }
}
