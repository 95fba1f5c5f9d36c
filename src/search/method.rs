//! The trait that every method implements, and the list of methods.

use std::sync::Arc;

use super::{Parameter, Run, Stop, descent, exact, ga, hybrid, sa, vns};
use crate::error::{Error, Result};

/// A search method. Register it with [`Hubsweep::register`](crate::Hubsweep::register).
///
/// A run must depend only on what its [`Run`] offers: then it gives the same result on any
/// thread and machine, and a stored run can stand for a new one.
pub trait Method: Send + Sync + 'static {
    /// The word that selects it in a campaign, as in `kind = "sa"`.
    fn kind(&self) -> &str;

    /// Raise this whenever a change alters results, so that stored runs are made again.
    fn revision(&self) -> u32;

    /// One line for `hubsweep methods`.
    fn about(&self) -> &str {
        ""
    }

    /// What a campaign can set and sweep.
    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    /// Searches until the method's own rule ends it, or until `run` returns [`Stop`].
    ///
    /// The result is the best feasible allocation that was given to [`Run::evaluate`]. If the
    /// method returns `Ok` with budget left, it is called again on the same `run`. A panic costs
    /// this run only.
    fn search(&self, run: &mut Run<'_>) -> Result<(), Stop>;
}

#[derive(Clone)]
pub(crate) struct Registry {
    methods: Vec<Arc<dyn Method>>,
    has_own_exact: bool,
}

impl Default for Registry {
    fn default() -> Self {
        let methods: Vec<Arc<dyn Method>> = vec![
            Arc::new(hybrid::Hybrid),
            Arc::new(ga::Genetic),
            Arc::new(sa::Annealing),
            Arc::new(vns::VariableNeighbourhood),
            Arc::new(descent::Descent),
            Arc::new(exact::Exact),
        ];
        Self { methods, has_own_exact: false }
    }
}

impl Registry {
    /// The kind of external programs, which no method can take.
    pub(crate) const COMMAND: &str = "command";

    pub(crate) fn add(&mut self, method: Arc<dyn Method>) -> Result<()> {
        // Users' methods could take this word before the built-in one had it.
        if method.kind() == exact::Exact::KIND && !std::mem::replace(&mut self.has_own_exact, true)
        {
            self.methods.retain(|known| known.kind() != method.kind());
        }
        if method.kind() == Self::COMMAND || self.get(method.kind()).is_some() {
            return Err(Error::new(format!("a method of kind `{}` exists already", method.kind()))
                .help("return another word from `kind`"));
        }
        let parameters = method.parameters();
        for (place, parameter) in parameters.iter().enumerate() {
            let subject = format!("method `{}`", method.kind());
            parameter.accept(parameter.default.clone()).map_err(|error| error.about(&subject))?;
            if parameters[..place].iter().any(|earlier| earlier.name == parameter.name) {
                return Err(Error::new(format!("{subject} declares `{}` twice", parameter.name))
                    .help("rename one"));
            }
        }
        self.methods.push(method);
        Ok(())
    }

    pub(crate) fn get(&self, kind: &str) -> Option<&Arc<dyn Method>> {
        self.iter().find(|method| method.kind() == kind)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Arc<dyn Method>> {
        self.methods.iter()
    }

    pub(crate) fn kinds(&self) -> Vec<&str> {
        self.iter().map(|method| method.kind()).collect()
    }
}
