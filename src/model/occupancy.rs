//! How many people are there, on average: what each share is a share of, where there are stays.

use super::{Census, Graph, Model, Stay};
use std::ops::Range;

/// The mean numbers that are there over a stretch of time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Present {
    pub people: f64,
    /// The contacts whose two people are both there.
    pub pairs: f64,
}

impl Present {
    /// Where no one is ever away.
    pub fn everyone(model: &Model) -> Self {
        let pairs = model.contacts.as_ref().map_or(0, |contacts| contacts.graph.pair_count());
        Self { people: model.people.len() as f64, pairs: pairs as f64 }
    }
}

#[derive(Debug)]
pub(crate) struct Occupancy {
    pub window: Present,
    /// For each of the equal bins of the window.
    pub bins: Vec<Present>,
    /// By ward, the mean number in it.
    pub wards: Vec<f64>,
    /// By ward, how many different people pass through it.
    pub visitors: Vec<usize>,
    /// By place, the share of the window for which that person is there.
    pub people: Vec<f64>,
}

impl Occupancy {
    pub fn new(model: &Model, census: &Census, bins: usize) -> Self {
        let ward_count = model.wards.as_ref().map_or(0, |wards| wards.len());
        let by_place = Vec::from_iter(Stay::by_person(&census.stays));
        let share_present = |stays: &&[Stay]| {
            stays.iter().map(|stay| census.time_present(stay)).sum::<f64>() / census.length
        };

        let stays = Vec::from_iter(census.stays.iter().map(|stay| stay.from..stay.to));
        let shared = match &model.contacts {
            Some(contacts) => times_together(&contacts.graph, &by_place),
            None => Vec::new(),
        };
        let present_in = |bins: usize| -> Vec<Present> {
            let people = mean_cover(&stays, census.length, bins);
            let pairs = mean_cover(&shared, census.length, bins);
            people.into_iter().zip(pairs).map(|(people, pairs)| Present { people, pairs }).collect()
        };

        Self {
            window: present_in(1)[0],
            bins: present_in(bins),
            wards: census.traffic(ward_count).iter().map(|traffic| traffic.occupancy).collect(),
            visitors: visitors(census, ward_count),
            people: by_place.iter().map(share_present).collect(),
        }
    }
}

/// Each span in which both people of a contact are there.
fn times_together(graph: &Graph, stays_by_place: &[&[Stay]]) -> Vec<Range<f64>> {
    let mut spans = Vec::new();
    for stay in stays_by_place.iter().copied().flatten() {
        let contacts = graph.neighbours(stay.place).iter().map(|&contact| contact as usize);
        for contact in contacts.filter(|&contact| contact > stay.place) {
            let others = stays_by_place[contact].iter();
            let overlaps = others.map(|other| stay.from.max(other.from)..stay.to.min(other.to));
            spans.extend(overlaps.filter(|overlap| !overlap.is_empty()));
        }
    }
    spans
}

/// For each equal bin of the time from 0 to `length`, the mean number of `spans` that cover it.
fn mean_cover(spans: &[Range<f64>], length: f64, bins: usize) -> Vec<f64> {
    let Some(last_bin) = bins.checked_sub(1) else { return Vec::new() };
    let in_bins = |time: f64| (time / length).clamp(0.0, 1.0) * bins as f64;

    // The bins between a span's ends are marked only where they begin and end.
    let mut cover = vec![0.0; bins];
    let mut whole_from = vec![0_i64; bins];
    for span in spans {
        let from = in_bins(span.start);
        let to = in_bins(span.end);
        let first = (from as usize).min(last_bin);
        let last = (to as usize).min(last_bin);
        if first == last {
            cover[first] += to - from;
        } else {
            cover[first] += (first + 1) as f64 - from;
            cover[last] += to - last as f64;
            whole_from[first + 1] += 1;
            whole_from[last] -= 1;
        }
    }

    let mut whole = 0;
    for (cover, change) in cover.iter_mut().zip(whole_from) {
        whole += change;
        *cover += whole as f64;
    }
    cover
}

fn visitors(census: &Census, ward_count: usize) -> Vec<usize> {
    let mut counts = vec![0; ward_count];
    let mut last_visitors = vec![None; ward_count];
    for stay in &census.stays {
        let last_visitor = last_visitors[stay.group].replace(stay.place);
        counts[stay.group] += usize::from(last_visitor != Some(stay.place));
    }
    counts
}
