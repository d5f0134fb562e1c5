//! Intake from RabbitMQ. A message is acknowledged only once it is committed, or safe on the dead-letter queue.

mod feeds;

use std::sync::Arc;
use std::time::Duration;

use diesel::PgConnection;
use lapin::message::Delivery;
use lapin::options::{BasicAckOptions, BasicPublishOptions, QueueDeclareOptions};
use lapin::types::{AMQPValue, FieldTable};
use lapin::uri::AMQPUri;
use lapin::{Channel, Confirmation, Connection};
use rocket::futures::StreamExt;
use rocket::tokio::runtime::{Builder, Runtime};
use rocket::tokio::time::timeout;

use crate::db::{self, Address};
use crate::runtime::workers::{Stop, Workers};
use crate::values::clock::Clock;
use crate::values::error::{During, Error, Result};
use feeds::Feed;

const NOVA_KEY: &str = "versioned_notifications.info";
const BATCH_MESSAGES: u16 = 200;
const PERSISTENT: u8 = 2;
const HEARTBEAT_SECONDS: u16 = 20;
const CONNECT_TIME: Duration = Duration::from_secs(10);
const RETRY_WAIT: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub struct Broker {
    pub address: AMQPUri,
    /// Starts the name of each queue.
    pub prefix: String,
    pub nova_exchange: Option<String>,
}

struct Consumer {
    broker: Broker,
    feed: Feed,
    queue: String,
    database: Address,
    clock: Clock,
    runtime: Arc<Runtime>,
}

impl From<lapin::Error> for Error {
    fn from(cause: lapin::Error) -> Self {
        Self::Unavailable(format!("the broker: {cause}"))
    }
}

impl Broker {
    /// Starts a consumer for each queue. When one ends, the broker sends again what it held.
    pub fn start(mut self, workers: &mut Workers, database: &Address, clock: Clock) -> Result<()> {
        self.address.query.heartbeat.get_or_insert(HEARTBEAT_SECONDS);
        let runtime = Arc::new(
            Builder::new_multi_thread()
                .worker_threads(1)
                .enable_all()
                .build()
                .during("cannot start a thread")?,
        );
        let nova = self.nova_exchange.is_some().then_some((Feed::Nova, "nova"));
        for (feed, name) in [(Feed::Events, "events")].into_iter().chain(nova) {
            let (broker, queue) = (self.clone(), format!("{}.{name}", self.prefix));
            let consumer =
                Consumer { broker, feed, queue, database: database.clone(), clock, runtime: runtime.clone() };
            workers.start(move |stop| consumer.run(stop));
        }
        Ok(())
    }
}

impl Consumer {
    fn run(&self, stop: &Stop) {
        let mut last_logged = String::new();
        while !stop.is_asked() {
            if let Err(error) = self.runtime.block_on(self.consume(&mut last_logged, stop)) {
                self.log_once(&error, &mut last_logged);
            }
            stop.sleep(RETRY_WAIT);
        }
    }

    fn log_once(&self, error: &Error, last_logged: &mut String) {
        if *last_logged != error.to_string() {
            *last_logged = error.to_string();
            tracing::error!(queue = self.queue, %error, "the consumer will try again");
        }
    }

    /// Blocking on PostgreSQL is harmless here: this thread is not one of the runtime's.
    async fn consume(&self, last_logged: &mut String, stop: &Stop) -> Result<()> {
        let mut database = db::connect(&self.database)?;
        let connecting =
            timeout(CONNECT_TIME, Connection::connect_uri(self.broker.address.clone(), Default::default()));
        let connection =
            connecting.await.map_err(|_| Error::Unavailable("the broker does not answer".into()))??;
        let outcome = self.consume_on(&connection, &mut database, last_logged, stop).await;
        // Closing gives back what was not acknowledged. If it fails, the connection is gone anyway.
        let _ = timeout(CONNECT_TIME, connection.close(200, "done".into())).await;
        outcome
    }

    async fn consume_on(
        &self,
        connection: &Connection,
        database: &mut PgConnection,
        last_logged: &mut String,
        stop: &Stop,
    ) -> Result<()> {
        let channel = connection.create_channel().await?;
        for queue in [self.queue.clone(), self.dead_letter_queue()] {
            declare(connection, &queue).await?;
        }
        channel.confirm_select(Default::default()).await?;
        channel.basic_qos(2 * BATCH_MESSAGES, Default::default()).await?;
        let consumer = channel.basic_consume(
            self.queue.as_str().into(),
            "".into(),
            Default::default(),
            FieldTable::default(),
        );
        let mut batches = consumer.await?.ready_chunks(BATCH_MESSAGES.into());
        let mut unbound = self.broker.nova_exchange.as_deref().filter(|_| self.feed == Feed::Nova);
        while !stop.is_asked() {
            // The exchange is Nova's to declare. Until it has, what is already queued must still be read.
            if let Some(exchange) = unbound {
                match self.bind(connection, exchange).await {
                    Ok(()) => unbound = None,
                    Err(error) => self.log_once(&error, last_logged),
                }
            }
            let Ok(batch) = timeout(RETRY_WAIT, batches.next()).await else { continue };
            let batch = batch.ok_or_else(|| Error::Unavailable("the broker stopped delivering".into()))?;
            let deliveries = batch.into_iter().collect::<Result<Vec<_>, _>>()?;
            for (delivery, cause) in self.feed.store(database, &deliveries, self.clock.now())? {
                self.dead_letter(&channel, delivery, &cause).await?;
            }
            if let Some(last) = deliveries.last() {
                last.ack(BasicAckOptions { multiple: true }).await?;
            }
            if unbound.is_none() {
                last_logged.clear();
            }
        }
        Ok(())
    }

    /// It uses a channel of its own, since a failure closes the channel.
    async fn bind(&self, connection: &Connection, exchange: &str) -> Result<()> {
        let (channel, queue) = (connection.create_channel().await?, self.queue.as_str().into());
        Ok(channel
            .queue_bind(queue, exchange.into(), NOVA_KEY.into(), Default::default(), FieldTable::default())
            .await?)
    }

    fn dead_letter_queue(&self) -> String {
        format!("{}.dead", self.queue)
    }

    async fn dead_letter(&self, channel: &Channel, delivery: &Delivery, cause: &str) -> Result<()> {
        let mut headers = delivery.properties.headers().clone().unwrap_or_default();
        headers.insert(
            "tarifa-error".into(),
            AMQPValue::LongString(cause.chars().take(1000).collect::<String>().into()),
        );
        let mut properties =
            lapin::BasicProperties::default().with_headers(headers).with_delivery_mode(PERSISTENT);
        if let Some(media_type) = delivery.properties.content_type() {
            properties = properties.with_content_type(media_type.clone());
        }
        let queue = self.dead_letter_queue();
        let options = BasicPublishOptions { mandatory: true, immediate: false };
        let confirmation = channel
            .basic_publish("".into(), queue.as_str().into(), options, &delivery.data, properties)
            .await?;
        if !matches!(confirmation.await?, Confirmation::Ack(None)) {
            return Err(Error::Unavailable(format!("the broker did not take a message for {queue}")));
        }
        tracing::warn!(queue, cause, "a message was set aside");
        Ok(())
    }
}

/// A queue that the operator has declared, such as a quorum queue, is used as it is.
async fn declare(connection: &Connection, queue: &str) -> Result<()> {
    let attempt = async |passive| {
        let options = QueueDeclareOptions { passive, durable: true, ..Default::default() };
        connection.create_channel().await?.queue_declare(queue.into(), options, FieldTable::default()).await
    };
    if attempt(true).await.is_err() {
        attempt(false).await?;
    }
    Ok(())
}
