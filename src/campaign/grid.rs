//! A method's parameters: those that are fixed, and the product of those that are swept.

use std::collections::HashSet;
use std::sync::Arc;

use super::axis::Axis;
use super::document::{Field, Table};
use crate::error::{Error, Result};
use crate::search::{Parameter, Settings, Value};

pub(crate) struct Grid {
    pub(super) fixed: Settings,
    swept: Vec<Sweep>,
    len: usize,
}

/// A swept parameter. Its value changes every `stride` configs; zipped ones share a stride.
pub(crate) struct Sweep {
    pub name: Arc<str>,
    pub axis: Axis,
    /// Swept parameters of the same dimension are zipped.
    pub dimension: usize,
    stride: usize,
}

impl Sweep {
    /// The first config with each value.
    pub(super) fn first_configs(&self) -> impl Iterator<Item = usize> {
        (0..self.axis.len()).map(|place| place * self.stride)
    }

    /// The place on the axis of a config's value.
    pub(crate) fn place(&self, config: usize) -> usize {
        config / self.stride % self.axis.len()
    }
}

impl Grid {
    /// Reads `params` and `zip`. `declared` is `None` for a program, which takes any parameter.
    pub(super) fn read(method: Table, kind: &str, declared: Option<&[Parameter]>) -> Result<Self> {
        let mut fixed = declared.map(Parameter::defaults).unwrap_or_default();
        let (mut swept, mut fields) = (Vec::new(), Vec::new());
        for field in method.read("params", Field::open_table)?.into_iter().flat_map(Table::fields) {
            let parameter = declared
                .map(|all| Parameter::find(all, field.key, kind))
                .transpose()
                .map_err(|error| field.locate_key(error))?;
            let accept = |value| {
                parameter.map_or(Ok(Value::clone(&value)), |parameter| {
                    parameter.accept(value).map_err(|error| field.locate(error))
                })
            };
            let axis = Axis::read(
                field,
                parameter.map_or_else(|| has_whole_ends(field), Parameter::is_integer),
            )?
            .typed(accept)?;
            if field.is_list() || field.is_table() {
                fixed.remove(field.key);
                swept.push(Sweep {
                    name: field.key.into(),
                    axis,
                    dimension: swept.len(),
                    stride: 1,
                });
                fields.push(field);
            } else {
                fixed.insert(field.key.into(), axis.get(0));
            }
        }
        if let Some(zip) = method.get("zip") {
            pair_up(zip, &mut swept)?;
        }
        let mut len: usize = 1;
        for dimension in (0..swept.len()).rev() {
            let mut members: Vec<&mut Sweep> =
                swept.iter_mut().filter(|sweep| sweep.dimension == dimension).collect();
            check_distinct(&members, fields[dimension])?;
            members.iter_mut().for_each(|sweep| sweep.stride = len);
            len = len.saturating_mul(members.first().map_or(1, |sweep| sweep.axis.len()));
        }
        Ok(Self { fixed, swept, len })
    }

    pub(super) fn single(settings: Settings) -> Self {
        Self { fixed: settings, swept: Vec::new(), len: 1 }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn swept(&self) -> &[Sweep] {
        &self.swept
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.fixed.keys().chain(self.swept.iter().map(|sweep| &sweep.name)).map(|name| &**name)
    }

    /// Every value that the parameter takes; none if the method does not have it.
    pub(crate) fn values_of(&self, name: &str) -> impl Iterator<Item = Value> {
        let swept = self
            .swept
            .iter()
            .filter(move |sweep| &*sweep.name == name)
            .flat_map(|sweep| sweep.axis.values());
        self.fixed.get(name).cloned().into_iter().chain(swept)
    }

    /// Whether a value of the parameter is a list of arguments.
    pub(super) fn has_lists(&self, name: &str) -> bool {
        let lists = |sweep: &Sweep| matches!(&sweep.axis, Axis::List(values) if values.iter().any(|value| matches!(value, Value::List(_))));
        self.swept.iter().any(|sweep| &*sweep.name == name && lists(sweep))
    }

    pub(super) fn settings(&self, config: usize) -> Settings {
        let mut settings = self.fixed.clone();
        settings.extend(
            self.swept
                .iter()
                .map(|sweep| (sweep.name.clone(), sweep.axis.get(sweep.place(config)))),
        );
        settings
    }
}

/// A program's parameter has no declared type. A range between whole numbers gives whole numbers
/// if it is logarithmic, or if its even steps are whole.
fn has_whole_ends(field: Field) -> bool {
    let Ok(range) = field.open_table() else { return false };
    let whole = |key| {
        if let Ok(Value::Integer(value)) = range.get(key)?.value() {
            Some(i128::from(value))
        } else {
            None
        }
    };
    let is_linear =
        range.get("scale").is_none_or(|scale| scale.text().is_ok_and(|scale| scale == "linear"));
    let steps = whole("count").filter(|_| is_linear).map_or(1, |count| (count - 1).max(1));
    whole("from").zip(whole("to")).is_some_and(|(from, to)| (to - from) % steps == 0)
}

/// Moves the parameters of each group into the dimension of the earliest.
fn pair_up(zip: Field, swept: &mut [Sweep]) -> Result<()> {
    let groups =
        if zip.items().iter().all(|item| item.is_list()) { zip.items() } else { vec![zip] };
    let names: Vec<Arc<str>> = swept.iter().map(|sweep| sweep.name.clone()).collect();
    let mut zipped = HashSet::new();
    for group in groups {
        let mut places = Vec::new();
        for item in group.some_items()? {
            let name = item.text()?;
            let not_swept = || {
                Error::new(format!(
                    "`{name}` cannot be zipped: it is not a list or range in `params`"
                ))
                .suggest(name, &names)
            };
            places.push(
                names
                    .iter()
                    .position(|known| &**known == name)
                    .ok_or_else(|| item.locate(not_swept()))?,
            );
            if !zipped.insert(name) {
                return Err(
                    item.refuse(format!("names `{name}` twice"), "put each parameter in one group")
                );
            }
        }
        places.sort_unstable();
        for &place in &places {
            let [first, other] =
                [places[0], place].map(|place| (&swept[place].name, swept[place].axis.len()));
            if first.1 != other.1 {
                let fault = format!(
                    "pairs lists of unequal length: `{}` has {} values and `{}` has {}",
                    first.0, first.1, other.0, other.1
                );
                return Err(group.refuse(fault, "give them the same number of values"));
            }
            swept[place].dimension = places[0];
        }
    }
    Ok(())
}

/// A zipped list may repeat a value, as long as no combination repeats.
fn check_distinct(members: &[&mut Sweep], field: Field) -> Result<()> {
    if members.is_empty() || members.iter().any(|sweep| sweep.axis.first_duplicate().is_none()) {
        return Ok(());
    }
    let combination =
        |index| members.iter().map(|sweep| sweep.axis.get(index).to_string()).collect::<Vec<_>>();
    let mut seen = HashSet::new();
    match (0..members[0].axis.len()).map(combination).find(|values| !seen.insert(values.clone())) {
        Some(values) => Err(field.refuse(
            format!("has the duplicate value {}", values.join(" with ")),
            "list each value once",
        )),
        None => Ok(()),
    }
}
