//! The list of methods.

use std::sync::Arc;

use super::Method;
use super::single::methods::{Annealing, Descent, Exact, Genetic, Hybrid, VariableNeighbourhood};
use crate::error::{Error, Result};

#[derive(Clone)]
pub(crate) struct Registry {
    methods: Vec<Arc<dyn Method>>,
    has_own_exact: bool,
}

impl Default for Registry {
    fn default() -> Self {
        let methods: Vec<Arc<dyn Method>> = vec![
            Arc::new(Hybrid),
            Arc::new(Genetic),
            Arc::new(Annealing),
            Arc::new(VariableNeighbourhood),
            Arc::new(Descent),
            Arc::new(Exact),
        ];
        Self { methods, has_own_exact: false }
    }
}

impl Registry {
    /// The kind of external programs, which no method can take.
    pub(crate) const COMMAND: &str = "command";

    pub(crate) fn add(&mut self, method: Arc<dyn Method>) -> Result<()> {
        // Users' methods could take this word before the built-in one had it.
        if method.kind() == Exact::KIND && !std::mem::replace(&mut self.has_own_exact, true) {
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
