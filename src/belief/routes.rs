//! The routes by which people infect each other, laid out once for the filters of all replications.

use super::links::Links;
use super::mixing::{MixingLayer, PairedLayer};
use super::pairing::Pairing;
use crate::model::{Model, Person, Stay};

/// Keeps its products with rates within the range of `f32`.
const GREATEST_SUSCEPTIBILITY: f64 = 1e6;

pub(crate) struct Routes {
    /// Contacts, and those who mix in a linked pool.
    pub(super) links: Links,
    pub(super) layers: Vec<PairedLayer>,
    /// By place.
    pub(super) susceptibilities: Vec<f32>,
    /// The size above which a pool is a crowd. `None` if none is.
    pub crowd_threshold: Option<usize>,
}

impl Routes {
    /// `None` if there are no contacts and no mixing. With no `stays`, everyone is always present,
    /// in their own group.
    pub fn new(model: &Model, stays: Option<&[Stay]>) -> Option<Self> {
        let places = model.people.len();
        let layers = MixingLayer::all_of(model);
        let Pairing { layers, pairs, crowd_threshold } = if layers.is_empty() {
            model.network()?;
            Pairing::default()
        } else if let Some(stays) = stays {
            Pairing::new(&layers, stays, places)
        } else {
            let stays = (0..places).map(|place| Stay::permanent(place, model.group_of(place)));
            Pairing::new(&layers, &Vec::from_iter(stays), places)
        };
        Some(Self {
            links: Links::new(places, model.network(), pairs),
            layers,
            susceptibilities: model.people.iter().map(susceptibility).collect(),
            crowd_threshold,
        })
    }
}

pub(super) fn susceptibility(person: &Person) -> f32 {
    person.susceptibility.min(GREATEST_SUSCEPTIBILITY) as f32
}
