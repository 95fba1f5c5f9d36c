//! Where a method meets an instance: the one place that tells the families of problems apart.

use std::any::Any;
use std::sync::Arc;

use super::{Found, Method, Simd, Task, single};
use crate::problem::InstanceData;
use crate::problem::hub::Instance;

/// An instance with the tables that its methods read, built once and shared by all its runs.
pub(crate) struct Workbench(single::Tables);

impl Workbench {
    /// `None` if no method here knows the problem.
    pub(crate) fn new(data: Arc<dyn InstanceData>, simd: Simd) -> Option<Self> {
        let instance = (data as Arc<dyn Any + Send + Sync>).downcast::<Instance>().ok()?;
        Some(Self(single::Tables::new(instance, simd)))
    }

    /// Makes one run, or the part of it before an interrupt.
    pub(crate) fn search(&self, method: &dyn Method, task: Task) -> Found {
        single::search(method, &self.0, task)
    }
}
