//! The distributions of a spell, as a scenario names them.

use super::fault::Fault;
use super::keys::bounds::Bounds;
use super::node::Node;
use super::toml_values::{number, table};
use crate::model::{Spell, named};
use toml::de::DeValue;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Distribution {
    Exponential,
    Gamma,
    Weibull,
    LogNormal,
    Fixed,
}
named!(Distribution {
    Exponential => "exponential",
    Gamma => "gamma",
    Weibull => "weibull",
    LogNormal => "lognormal",
    Fixed => "fixed",
});

/// What a distribution needs beside its mean.
#[derive(Clone, Copy)]
pub(super) struct Parameter {
    pub name: &'static str,
    /// Sampling and quadrature are sound within these.
    pub bounds: Bounds,
}

impl Distribution {
    pub fn parameter(self) -> Option<Parameter> {
        let parameter = |name, bounds| Some(Parameter { name, bounds });
        match self {
            Self::Gamma => parameter("shape", Bounds::new(0.05, 1e6, "from 0.05 to 1e6")),
            Self::Weibull => parameter("shape", Bounds::new(0.2, 1000.0, "from 0.2 to 1000")),
            Self::LogNormal => parameter("sigma", Bounds::new(0.0, 3.0, "from 0 to 3")),
            Self::Exponential | Self::Fixed => None,
        }
    }

    /// The help that shows how to type it.
    fn usage(self) -> String {
        let word = self.name();
        match self.parameter() {
            Some(Parameter { name, .. }) => {
                format!("write {{ distribution = \"{word}\", {name} = ... }}")
            }
            None => format!("write {{ distribution = \"{word}\" }}"),
        }
    }
}

/// A spell as it was typed, so that it is written back the same.
#[derive(Clone, Copy)]
pub(super) struct TypedSpell {
    distribution: Distribution,
    /// 0 if the distribution has none.
    parameter: f64,
}

impl TypedSpell {
    /// From a distribution's name, or a table with its parameter.
    pub fn read(name: &str, node: Node) -> Result<Self, Fault> {
        let example = "write, for example, { distribution = \"gamma\", shape = 4 }";
        let [word, shape, sigma] = match node.value {
            DeValue::String(_) => [Some(node), None, None],
            DeValue::Table(_) => {
                let note = "a spell's mean is always one over the person's rate";
                let fields = node.fields(name, ["distribution", "shape", "sigma"]);
                fields.map_err(|fault| fault.note(note))?
            }
            _ => return Err(node.is_not(name, "a distribution").help(example)),
        };
        let Some(word) = word else {
            let fault = Fault::new(format!("`{name}` needs a `distribution`"));
            return Err(fault.at(node.location).help(example));
        };
        let words: Vec<_> = Distribution::ALL.iter().map(|each| each.name()).collect();
        let distribution =
            Distribution::ALL[word.choice(&format!("{name}.distribution"), &words)?];
        let fault = |problem: String, location| {
            let message = format!("the {} distribution {problem}", distribution.name());
            Fault::new(message).at(location).help(distribution.usage())
        };

        let mut parameter = None;
        for (field, given) in [("shape", shape), ("sigma", sigma)] {
            let Some(given) = given else { continue };
            let Some(wanted) = distribution.parameter().filter(|wanted| wanted.name == field)
            else {
                return Err(fault(format!("has no `{field}`"), given.location));
            };
            parameter = Some(given.number(&format!("{name}.{field}"), wanted.bounds)?);
        }
        if parameter.is_none()
            && let Some(wanted) = distribution.parameter()
        {
            return Err(fault(format!("needs a `{}`", wanted.name), node.location));
        }
        Ok(Self { distribution, parameter: parameter.unwrap_or(0.0) })
    }

    pub fn to_spell(self) -> Spell {
        let parameter = self.parameter;
        match self.distribution {
            Distribution::Exponential => Spell::Exponential,
            Distribution::Gamma => Spell::Gamma { shape: parameter },
            Distribution::Weibull => Spell::Weibull { shape: parameter },
            Distribution::LogNormal if parameter > 0.0 => Spell::LogNormal { sigma: parameter },
            Distribution::LogNormal | Distribution::Fixed => Spell::Fixed,
        }
    }

    pub fn to_toml(self) -> toml::Value {
        let mut entries = vec![("distribution", self.distribution.name().into())];
        if let Some(parameter) = self.distribution.parameter() {
            entries.push((parameter.name, number(self.parameter)));
        }
        table(entries)
    }
}
