//! A point's assays: that of `[tests]`, and then each `[assays.NAME]`.

use super::document::PointSettings;
use super::fault::{Fault, Location};
use super::keys::{Key, Section};
use super::named_table::NamedTable;
use super::stages::find_stage;
use super::value::{TypedPool, Value};
use crate::fit::Fit;
use crate::model::{Assay, AssayId, Illness, Pooling, Stage};
use crate::text::{quoted, show, suggest};

/// The keys that describe one assay.
struct AssayKeys {
    false_positive: Key,
    false_negative: Key,
    delay: Key,
    cost: Key,
    pool: Key,
}

const OF_TESTS: AssayKeys = AssayKeys {
    false_positive: Key::FalsePositive,
    false_negative: Key::FalseNegative,
    delay: Key::Delay,
    cost: Key::TestCost,
    pool: Key::Pool,
};

const OF_NAMED: AssayKeys = AssayKeys {
    false_positive: Key::AssayFalsePositive,
    false_negative: Key::AssayFalseNegative,
    delay: Key::AssayDelay,
    cost: Key::AssayCost,
    pool: Key::AssayPool,
};

impl PointSettings<'_> {
    /// The default one comes first.
    pub fn assays(&self, illness: &Illness, fit: Option<&Fit>) -> Result<Vec<Assay>, Fault> {
        let mut assays = vec![assay(self.tests_table(), &OF_TESTS, illness, fit)?];
        for table in self.tables(Section::Assays) {
            assays.push(assay(table, &OF_NAMED, illness, None)?);
        }
        Ok(assays)
    }

    /// In the same order.
    pub fn assay_names(&self) -> Vec<&str> {
        let others = self.tables(Section::Assays).into_iter().map(|table| table.name);
        [Assay::DEFAULT_NAME].into_iter().chain(others).collect()
    }

    /// Whether any assay pools its samples.
    pub fn has_pools(&self) -> bool {
        let mut others = self.tables(Section::Assays).into_iter();
        self.pool_size() > 1 || others.any(|table| pool_size(table.value(Key::AssayPool)) > 1)
    }

    /// The samples that `[tests]` pools together.
    pub fn pool_size(&self) -> usize {
        pool_size(self.value(Key::Pool))
    }
}

/// `names` are those of all the assays, in order.
pub(super) fn find_assay(name: &str, names: &[&str]) -> Result<AssayId, Fault> {
    AssayId::all(names.len()).find(|id| names[id.index()] == name).ok_or_else(|| {
        let fix = if names.len() == 1 {
            "add an [assays.NAME] section for it, or write \"tests\" for the assay of [tests]"
                .into()
        } else {
            suggest(name, names.iter().copied())
        };
        Fault::new(format!("there is no assay {}", quoted(name))).help(fix)
    })
}

fn pool_size(pool: Option<&Value>) -> usize {
    match pool {
        Some(&Value::Count(size)) => size as usize,
        Some(Value::Pool(pool)) => pool.size as usize,
        _ => 1,
    }
}

fn assay(
    table: NamedTable,
    keys: &AssayKeys,
    illness: &Illness,
    fit: Option<&Fit>,
) -> Result<Assay, Fault> {
    let fitted = |key: Key| Some(fit?.find(key.quantity()?, None)?.value);
    let untyped = |stage: &Stage| {
        let key = if stage.infected { keys.false_negative } else { keys.false_positive };
        fitted(key).unwrap_or(0.0)
    };
    let own = TypedErrors {
        false_positive: table.value(keys.false_positive),
        false_negative: table.value(keys.false_negative),
    };
    // The errors of `[tests]` are checked with its other keys, before any fit.
    if keys.false_negative.is_in_named_table() {
        own.check_sum().map_err(|fault| {
            fault.at(table.location(keys.false_negative)).at(table.location(keys.false_positive))
        })?;
    }
    let errors = own.laid_over(illness.stages.iter().map(untyped).collect(), illness)?;

    let mut pooling = Pooling { size: pool_size(table.value(keys.pool)), errors: [].into() };
    pooling.errors = match table.value(keys.pool) {
        Some(Value::Pool(pool)) => {
            let location = table.location(keys.pool);
            own.in_pool(pool).check_sum().map_err(|fault| fault.at(location))?;
            TypedErrors::of(pool).laid_over(errors.clone(), illness)?.into()
        }
        _ => errors.as_slice().into(),
    };

    Ok(Assay {
        name: table.name.into(),
        errors: errors.into(),
        delay: table.number(keys.delay).unwrap_or(0.0),
        cost: table.number(keys.cost).unwrap_or(0.0),
        pooling: (pooling.size > 1).then_some(pooling),
    })
}

/// The two chances of a wrong result, as far as they are given.
#[derive(Clone, Copy)]
struct TypedErrors<'a> {
    false_positive: Option<&'a Value>,
    false_negative: Option<&'a Value>,
}

impl<'a> TypedErrors<'a> {
    fn of(pool: &'a TypedPool) -> Self {
        Self {
            false_positive: pool.false_positive.as_ref(),
            false_negative: pool.false_negative.as_ref(),
        }
    }

    /// The pool's own, and these where it has none.
    fn in_pool(self, pool: &'a TypedPool) -> Self {
        Self {
            false_positive: pool.false_positive.as_ref().or(self.false_positive),
            false_negative: pool.false_negative.as_ref().or(self.false_negative),
        }
    }

    fn check_sum(self) -> Result<(), Fault> {
        let plain = |value: Option<&Value>| value.and_then(Value::as_number).unwrap_or(0.0);
        check_error_sum(plain(self.false_positive), plain(self.false_negative))
    }

    /// The chance of a wrong result in each stage. Where none is given, that of `errors` stays.
    fn laid_over(self, mut errors: Vec<f64>, illness: &Illness) -> Result<Vec<f64>, Fault> {
        let names: Vec<_> = illness.stages.iter().map(|stage| stage.name.as_str()).collect();
        for (infected, typed) in [(false, self.false_positive), (true, self.false_negative)] {
            let (usual, by_stage) = match typed {
                Some(Value::ByStage(by_stage)) => (by_stage.default, &by_stage.given[..]),
                _ => (typed.and_then(Value::as_number), &[][..]),
            };
            for (error, stage) in errors.iter_mut().zip(illness.stages.iter()) {
                if stage.infected == infected {
                    *error = usual.unwrap_or(*error);
                }
            }
            for given in by_stage {
                let position = find_stage(&given.name, Some(given.location), &names)?;
                let stage = &illness.stages[position];
                if stage.infected != infected {
                    return Err(wrong_kind_of_error(stage, given.location));
                }
                errors[position] = given.number;
            }
        }
        Ok(errors)
    }
}

/// Refuses a test that is no better than tossing a coin.
pub(super) fn check_error_sum(false_positive: f64, false_negative: f64) -> Result<(), Fault> {
    if false_positive + false_negative < 1.0 {
        return Ok(());
    }
    let message = format!(
        "false_positive + false_negative is {} + {}, but must be below 1",
        show(false_positive),
        show(false_negative)
    );
    Err(Fault::new(message).help("these are error rates: 1 - specificity and 1 - sensitivity"))
}

/// For a false positive in an infected stage, or a false negative in any other.
fn wrong_kind_of_error(stage: &Stage, location: Location) -> Fault {
    let (problem, right) = if stage.infected {
        ("is infected, so it has no `false_positive`", "false_negative")
    } else {
        ("is not infected, so it has no `false_negative`", "false_positive")
    };
    Fault::new(format!("the stage {} {problem}", quoted(&stage.name)))
        .at(location)
        .help(format!("move it to `{right}`"))
}
