//! Exact means over a stretch of time after a healthy start, by uniformisation.
//!
//! The chain is watched at the ticks of a Poisson clock that is faster than any of its rates. An
//! integral over time is then the expected sum over ticks, divided by the clock's rate.

use super::cluster::Cluster;
use super::general::{Groups, TOO_MANY, nearest_chain};
use super::network::WORK;
use super::phased::Phased;
use super::product::{Means, Product};
use super::{PredictedBin, Prediction};
use crate::model::{Averages, FirstCases, Isolation, Label, Lag, Model, Outbreak, Schedule};
use rayon::prelude::*;

const TOO_LONG: &str = "a shorter horizon, or rates that lie closer together";
/// The most ticks times members whose sums are kept.
const MOST_SUMS: usize = 1_000_000;

/// `plan` is `None` under a list policy. The timeline has `bins` equal parts of the horizon.
pub(crate) fn predict_outbreak(
    model: &Model,
    plan: Option<&[Schedule]>,
    outbreak: &Outbreak,
    bins: usize,
) -> Prediction {
    let lack = match plan.map(|plan| course(model, plan, outbreak, bins)) {
        Some(Ok(prediction)) => return prediction,
        Some(Err(lack)) => Some(lack),
        None => None,
    };
    // Without spread, the illness runs as if no one were tested.
    let untested = || {
        let model = Model {
            illness: model.illness.clone(),
            isolation: Isolation::AS_IN_PAPER,
            ..nearest_chain(model, 1)
        };
        course(
            &model,
            &vec![Schedule::untested(Label::Healthy); model.people.len()],
            outbreak,
            bins,
        )
        .ok()
    };
    let known = model.spread().is_none().then(untested).flatten();
    let mut prediction = known.unwrap_or_else(|| Prediction::unknown(model.people.len()));
    prediction.forget_labels();
    prediction.notes.extend(lack.map(|lack| {
        format!("there are no exact errors, since from a healthy start theory needs {lack}")
    }));
    prediction
}

fn course(
    model: &Model,
    plan: &[Schedule],
    outbreak: &Outbreak,
    bins: usize,
) -> Result<Prediction, &'static str> {
    let phased = Phased::try_from(model)?;
    if plan.iter().any(|schedule| phased.nodes(schedule).is_none()) {
        return Err("an isolation of exponential or gamma length");
    }
    let named: hashbrown::HashSet<u32> =
        outbreak.first_cases.named.iter().flat_map(|named| named.iter().copied()).collect();
    let groups = Groups::new(&phased, plan, |person| named.contains(&person));
    let mut counts = vec![0.0; groups.distinct.len()];
    groups.kinds.iter().try_for_each(|kind| kind.map(|kind| counts[kind] += 1.0))?;
    let work = WORK as usize / groups.distinct.len();
    if groups
        .distinct
        .iter()
        .any(|(members, states)| 1_000 * members.len() * states + 100 * bins > work)
    {
        return Err(TOO_MANY);
    }
    let solve = |(members, _): &(Vec<u32>, usize)| -> Result<_, &'static str> {
        let group =
            Product::new(&phased, &Cluster::new(members, &model.people, plan, model.spread()));
        let chances = start(&group, members, &outbreak.first_cases, plan.len());
        let sums =
            Sums::new(&group, chances, outbreak.warmup + outbreak.horizon, work).ok_or(TOO_LONG)?;
        let edges = |parts: usize| {
            (0..=parts)
                .map(|edge| {
                    sums.integral(outbreak.warmup + outbreak.horizon * edge as f64 / parts as f64)
                })
                .collect::<Vec<_>>()
        };
        let means = |parts: usize| {
            edges(parts)
                .windows(2)
                .map(|pair| between(&pair[0], &pair[1], outbreak.horizon / parts as f64))
                .collect::<Vec<_>>()
        };
        let pooled = |bin: Means| (bin.people.into_iter().sum::<Averages>(), bin.both_infected);
        Ok((
            means(1).remove(0),
            if bins > 0 { means(bins).into_iter().map(pooled).collect() } else { Vec::new() },
        ))
    };
    let solved = groups.distinct.par_iter().map(solve).collect::<Result<Vec<_>, &str>>()?;
    // Without spread the groups are single people, and say nothing of pairs.
    let contacts = model.spread().map_or(f64::NAN, |contacts| contacts.graph.pair_count() as f64);
    let mut prediction = Prediction::of(vec![Averages::UNKNOWN; plan.len()]);
    prediction.timeline = (0..bins)
        .map(|bin| {
            let each = || {
                solved.iter().zip(&counts).map(|((_, timeline), &count)| {
                    (timeline[bin].0 * count, timeline[bin].1 * count)
                })
            };
            PredictedBin {
                mean: each().map(|own| own.0).sum::<Averages>().as_reported(plan.len()),
                both_infected: each().map(|own| own.1).sum::<f64>() / contacts,
            }
        })
        .collect();
    let wholes: Vec<_> = solved.into_iter().map(|(whole, _)| Ok(whole)).collect();
    prediction.both_infected = groups.share_out(&wholes, &mut prediction.people).0 / contacts;
    Ok(prediction)
}

/// The chance of each state at the start. Unnamed first cases are drawn without replacement.
fn start(group: &Product, members: &[u32], cases: &FirstCases, people: usize) -> Vec<f64> {
    let mut chances = vec![0.0; group.states()];
    for subset in 0..1_u32 << members.len() {
        let (mut state, mut stride, mut chance, mut left) = (0, 1, 1.0, cases.count as f64);
        for (place, (life, member)) in group.lives.iter().zip(members).enumerate() {
            let share = cases
                .named
                .as_ref()
                .map_or(left / (people - place) as f64, |named| f64::from(named.contains(member)))
                .clamp(0.0, 1.0);
            let is_case = subset >> place & 1 == 1;
            chance *= if is_case { share } else { 1.0 - share };
            state += if is_case { stride * life.nodes[0].caught } else { 0 };
            (stride, left) = (stride * life.nodes.len(), left - f64::from(is_case));
        }
        chances[state] = chance;
    }
    chances
}

/// For each tick, the sums over the ticks before it of each member's averages, and of the contacts
/// with both people infected. Beyond the last, each tick adds what the last one did.
struct Sums {
    rate: f64,
    members: usize,
    people: Vec<Averages>,
    both_infected: Vec<f64>,
    last: Means,
}

impl Sums {
    /// `None` if reaching `end` would take more than `work`.
    fn new(group: &Product, chances: Vec<f64>, end: f64, work: usize) -> Option<Self> {
        let (states, members) = (group.states(), group.lives.len());
        let leaving: Vec<f64> = (0..states)
            .map(|state| group.edges(state).iter().map(|edge| edge.rate).sum())
            .collect();
        let rate = 1.05 * leaving.iter().fold(end.recip(), |a, &b| a.max(b));
        let most_ticks =
            (work / (states * (members + 1) * (3 * members + 4))).min(MOST_SUMS / members);
        let last = Means { people: vec![Averages::default(); members], both_infected: 0.0 };
        let mut sums =
            Self { rate, members, people: last.people.clone(), both_infected: vec![0.0], last };
        // Each state's chance, and after it each member's expected age of a wrong label while in it.
        let mut now: Vec<f64> = chances
            .iter()
            .flat_map(|&chance| [chance].into_iter().chain(std::iter::repeat_n(0.0, members)))
            .collect();
        let (mut next, mut chances) = (now.clone(), chances);
        for tick in 0..=window(rate * end).1 {
            if tick > most_ticks {
                return None;
            }
            sums.last.people.fill(Averages::default());
            next.fill(0.0);
            for (state, own) in now.chunks(members + 1).enumerate() {
                chances[state] = own[0];
                let mut pass = |to: usize, share: f64, ending: usize| {
                    let sums = next[to * (members + 1)..].iter_mut().zip(own).enumerate();
                    sums.filter(|&(k, _)| k != ending)
                        .for_each(|(_, (sum, value))| *sum += share * value);
                };
                pass(state, 1.0 - leaving[state] / rate, usize::MAX);
                for edge in group.edges(state) {
                    pass(
                        edge.to as usize,
                        edge.rate / rate,
                        if edge.ends_episode { 1 + usize::from(edge.member) } else { usize::MAX },
                    );
                }
                for (member, averages) in sums.last.people.iter_mut().enumerate() {
                    let Some(lag) = group.lag(state, member) else { continue };
                    *(if lag == Lag::Missed {
                        &mut averages.missed_age
                    } else {
                        &mut averages.stale_age
                    }) += own[1 + member];
                    next[state * (members + 1) + 1 + member] += own[0] / rate;
                }
            }
            sums.last.both_infected = group.measure(&chances, &mut sums.last.people);
            sums.both_infected.push(sums.both_infected[tick] + sums.last.both_infected);
            (0..members).for_each(|member| {
                sums.people.push(sums.people[tick * members + member] + sums.last.people[member])
            });
            // Once only rounding moves it, more ticks would add nothing, unless there are very many.
            if rate * end < 1e9
                && now.iter().zip(&next).all(|(a, b)| (a - b).abs() <= 1e-15 * a + 1e-40)
            {
                break;
            }
            std::mem::swap(&mut now, &mut next);
        }
        Some(sums)
    }

    /// From the start until `time`.
    fn integral(&self, time: f64) -> Means {
        let (mean, known) = (self.rate * time, self.both_infected.len() - 1);
        let mut total =
            Means { people: vec![Averages::default(); self.members], both_infected: 0.0 };
        let mut add = |ticks: f64, weight: f64| {
            let (tick, beyond) = ((ticks as usize).min(known), (ticks - known as f64).max(0.0));
            total.both_infected +=
                weight * (self.both_infected[tick] + beyond * self.last.both_infected);
            for (member, sum) in total.people.iter_mut().enumerate() {
                *sum += (self.people[tick * self.members + member]
                    + self.last.people[member] * beyond)
                    * weight;
            }
        };
        let (low, high) = window(mean);
        if low >= known || mean == 0.0 {
            add(mean, self.rate.recip());
        } else {
            let weights = (low..=high).scan(1e-100, |weight, ticks| {
                Some(std::mem::replace(weight, *weight * mean / (ticks + 1) as f64))
            });
            let weights: Vec<f64> = weights.collect();
            let scale = (self.rate * weights.iter().sum::<f64>()).recip();
            (low..).zip(weights).for_each(|(ticks, weight)| add(ticks as f64, weight * scale));
        }
        total
    }
}

/// The numbers of ticks outside which a Poisson count of this mean has no chance to speak of.
fn window(mean: f64) -> (usize, usize) {
    let reach = 9.0 * mean.sqrt() + 15.0;
    ((mean - reach) as usize, (mean + reach) as usize)
}

/// The means over a stretch of time, from the integrals until its two ends.
fn between(from: &Means, to: &Means, length: f64) -> Means {
    let mean = |from: f64, to: f64| (to - from).max(0.0) / length;
    let people = from.people.iter().zip(&to.people).map(|(from, &to)| from.zip(to, mean));
    Means { people: people.collect(), both_infected: mean(from.both_infected, to.both_infected) }
}
