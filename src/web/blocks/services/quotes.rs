//! Choosing a service's class, and negotiating its price.

use super::{named, named_ref, of_service};
use crate::actions::services::{AskForQuote, ProposePrice};
use crate::db::local_time;
use crate::values::input::AMOUNT_OR_ZERO;
use crate::values::period;
use crate::web::blocks::kit::*;
use crate::workflows::negotiation;

pub const ASK: FormPage = (
    |visit| {
        let service = named(visit)?;
        let own = |all| of_service(all, service.key());
        let (classes, offered) = (
            visit.rows("offered_classes", own)?.pairs("class", "class"),
            own(visit.listing("offered_classes")?),
        );
        let form = Form::new(format!("A service level for {}", service.name), "Ask for a quote");
        let form = form
            .select("service_class", "Class", classes)
            .time("starts_at", "From, if not at once")
            .optional();
        Ok(form.below(visit.table("Classes, before VAT", "None is on offer.", offered)?))
    },
    |visit| {
        let service = named_ref(visit)?;
        let (service_class, starts_at) =
            (visit.parsed("service_class")?, visit.optional_parsed("starts_at")?);
        let offer = visit.perform(AskForQuote { service, service_class, starts_at })?;
        Ok(Reply::Redirect(format!("{}/{}", visit.incoming.path, offer.id)))
    },
);

fn offer_form(visit: &mut Visit<'_>) -> Result<Form> {
    let service = named(visit)?;
    let offer = negotiation::offer(visit.db, service.key(), visit.segment(4), visit.now)?;
    let mut shown = |at| local_time::wall_time(visit.db, at).map(period::time);
    let (starts, expires) = (offer.starts_at.map(&mut shown).transpose()?, shown(offer.expires_at)?);
    let class = visit
        .rows("offered_classes", |all| of_service(all, service.key()).equal("class", &offer.service_class))?;
    let facts = [
        ("Promises", class.text(0, "promises").into()),
        ("Credit if missed", class.text(0, "credit_if_missed").into()),
        ("From", starts.unwrap_or("When it is accepted".into())),
        (
            "The quote",
            if offer.state == "open" { format!("Lasts until {expires}") } else { sentence(offer.state) },
        ),
    ];
    let price = figure(
        "Our offer, a month",
        offer.price,
        &visit.currency()?,
        "Before VAT, on top of the service's other charges",
    );
    let mut form =
        Form::new(format!("{} for {}", sentence(&offer.service_class), service.name), "Agree to this price");
    if visit.incoming.input.contains_key("countered") {
        form = form.above(Block::Warning("We cannot agree to that price. This is our counter-offer.".into()));
    }
    form = form.above(Block::Figures(vec![price])).above(Block::facts(facts));
    let hint = match offer.rounds_left {
        0 => "No round is left, so this offer is final.".into(),
        rounds => {
            format!("Accept ours, or propose less; if we agree, it binds at once. Rounds left: {rounds}.")
        }
    };
    let other_prices = visit.listing("list_prices")?.equal("_list", class.text(0, "other_prices"));
    let other_prices =
        visit.table("Other prices in this class, before VAT", "", other_prices)?.unless_empty();
    let form = form.field("price", "Your price", AMOUNT_OR_ZERO).value(offer.price).hint(&hint).once()?;
    Ok(other_prices.into_iter().fold(form, Form::below))
}

pub const ANSWER: FormPage = (offer_form, |visit| {
    let proposal =
        ProposePrice { service: named_ref(visit)?, id: visit.id(4)?, price: visit.parsed("price")? };
    match visit.perform(proposal)?.state {
        "accepted" => super::back_to(visit, visit.id(2)?),
        _ => Ok(Reply::Redirect(format!("{}?countered", visit.incoming.path))),
    }
});
