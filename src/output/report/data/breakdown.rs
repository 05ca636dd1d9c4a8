//! One point's results person by person, or group by group.

use super::datum::{from_schedules, objective};
use crate::numeric::thinned;
use crate::output::report::chart::{DataPoint, Datum, by_category};
use crate::scenario::FigureQuantity;
use crate::study::{GroupResult, PointResult};
use indexmap::{IndexMap, IndexSet};

/// More people than this are shown as a distribution.
const MAX_PEOPLE: usize = 30;
/// The most percentiles that are drawn of a distribution.
const MAX_PERCENTILES: usize = 101;
/// More groups than this are shown person by person.
const MAX_GROUPS: usize = 20;

/// What the usual figures draw of each person or group.
pub(super) const USUAL_BY_MEMBER: &[FigureQuantity] =
    &[FigureQuantity::Objective, FigureQuantity::ScreenRate, FigureQuantity::RetestRate];

/// Who stands along the x axis.
#[derive(Clone, Copy)]
pub(crate) enum Members {
    People,
    Groups,
}

impl Members {
    pub fn singular(self) -> &'static str {
        match self {
            Self::People => "person",
            Self::Groups => "group",
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum PeopleShown {
    ByName,
    /// Sorted by their values, and placed by percentile.
    AsDistribution,
}

impl PeopleShown {
    pub fn for_population(people: usize) -> Self {
        if people > MAX_PEOPLE { Self::AsDistribution } else { Self::ByName }
    }
}

pub(crate) struct Breakdown {
    /// Empty for people shown as a distribution, and if there are no groups or too many.
    pub names: Vec<String>,
    pub columns: IndexMap<FigureQuantity, MemberValues>,
}

/// One quantity over the members.
pub(crate) struct MemberValues {
    /// At each member's number, or else at percentiles.
    pub data: Vec<DataPoint>,
    /// The sum over everybody, for showing shares. NaN if it is not known.
    pub total: f64,
}

impl Breakdown {
    pub(super) fn by_person(
        result: &PointResult,
        quantities: &IndexSet<FigureQuantity>,
        shown: PeopleShown,
    ) -> Self {
        let point = &result.planned.point;
        let names = match shown {
            PeopleShown::ByName => {
                (0..point.truth.people.len()).map(|person| point.public_name(person)).collect()
            }
            PeopleShown::AsDistribution => Vec::new(),
        };
        let columns =
            quantities.iter().map(|&quantity| (quantity, person_values(result, quantity, shown)));
        Self { names, columns: columns.collect() }
    }

    pub(super) fn by_group(result: &PointResult) -> Self {
        let mut groups = result.groups();
        if groups.len() > MAX_GROUPS {
            groups.clear();
        }

        let mut columns = IndexMap::new();
        for &quantity in USUAL_BY_MEMBER {
            let data = by_category(groups.iter().map(|group| group_datum(result, group, quantity)));
            columns.insert(quantity, MemberValues { data, total: f64::NAN });
        }
        Self { names: groups.iter().map(|group| group.name.to_owned()).collect(), columns }
    }
}

/// A person's exact value, or else their simulated one.
struct PersonValue {
    person: usize,
    value: f64,
}

fn person_values(
    result: &PointResult,
    quantity: FigureQuantity,
    shown: PeopleShown,
) -> MemberValues {
    let people = result.planned.point.truth.people.len();
    let datum_of = |person: usize| person_datum(result, person, quantity);

    let mut known = Vec::new();
    for person in 0..people {
        let datum = datum_of(person);
        if let Some(value) = datum.exact.or(datum.simulated) {
            known.push(PersonValue { person, value });
        }
    }
    // Shares of a total that leaves someone out would be wrong.
    let total =
        if known.len() == people { known.iter().map(|each| each.value).sum() } else { f64::NAN };

    let data = match shown {
        PeopleShown::ByName => by_category((0..people).map(datum_of)),
        PeopleShown::AsDistribution => percentiles(known, datum_of),
    };
    MemberValues { data, total }
}

fn percentiles(mut values: Vec<PersonValue>, datum_of: impl Fn(usize) -> Datum) -> Vec<DataPoint> {
    values.sort_unstable_by(|a, b| a.value.total_cmp(&b.value).then(a.person.cmp(&b.person)));

    let mut data = Vec::new();
    for rank in thinned((0..values.len()).collect(), MAX_PERCENTILES) {
        let PersonValue { person, value } = values[rank];
        // Only the value that people are sorted by is drawn, as the other would not be in order.
        let is_exact = datum_of(person).exact.is_some();
        data.push(DataPoint {
            x_range: None,
            x: 100.0 * (rank as f64 + 0.5) / values.len() as f64,
            y: if is_exact { Datum::exact(value) } else { Datum::simulated(value) },
        });
    }
    data
}

fn person_datum(result: &PointResult, person: usize, quantity: FigureQuantity) -> Datum {
    let point = &result.planned.point;
    let schedules = result.schedules();
    match quantity {
        FigureQuantity::Metric(metric) => result.person(person, metric).into(),
        FigureQuantity::Objective => result.person(person, objective(result)).into(),
        FigureQuantity::InfectionRate => Datum::exact(point.stated_infection_rate(person)),
        FigureQuantity::RecoveryRate => Datum::exact(point.truth.people[person].recovery_rate),
        FigureQuantity::ScreenRate => from_schedules(result, schedules[person].screen_rate),
        FigureQuantity::RetestRate => from_schedules(result, schedules[person].retest_rate),
        // Only a whole plan has the others, and the scenario refuses them by person.
        _ => Datum::default(),
    }
}

/// `quantity` is one of [`USUAL_BY_MEMBER`].
fn group_datum(result: &PointResult, group: &GroupResult, quantity: FigureQuantity) -> Datum {
    match quantity {
        FigureQuantity::Objective => group.estimates[objective(result) as usize].into(),
        FigureQuantity::ScreenRate => from_schedules(result, group.rates.screen),
        FigureQuantity::RetestRate => from_schedules(result, group.rates.retest),
        _ => Datum::default(),
    }
}
