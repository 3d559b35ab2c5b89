//! Lends out machines, so that each thread has one and none is built twice.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use parking_lot::Mutex;

use crate::control::Control;
use crate::eval::{Machine, Program, WorldSet};

/// Machines that are not in use. They keep their compiled rules and static tables.
pub struct Pool<S> {
    program: Arc<Program>,
    idle: Mutex<Vec<Machine<S>>>,
    /// What a block takes depends on the blocks before it, and those on the threads.
    is_metered: bool,
}

/// A machine on loan from a pool.
pub struct Lease<S: WorldSet> {
    machine: Option<Machine<S>>,
    pool: Arc<Pool<S>>,
}

impl<S: WorldSet> Pool<S> {
    pub fn new(program: Arc<Program>) -> Pool<S> {
        Pool { program, idle: Mutex::default(), is_metered: !S::FEWER_IS_FASTER }
    }

    /// For users that charge by sizes.
    pub fn unmetered(self) -> Pool<S> {
        Pool { is_metered: false, ..self }
    }

    pub fn lease(self: &Arc<Self>, control: &Control) -> Lease<S> {
        let make = || {
            let machine = Machine::new(self.program.clone());
            if self.is_metered { machine } else { machine.unmetered() }
        };
        let mut machine = self.idle.lock().pop().unwrap_or_else(make);
        machine.obey(control);
        Lease { machine: Some(machine), pool: self.clone() }
    }
}

impl<S: WorldSet> Deref for Lease<S> {
    type Target = Machine<S>;

    fn deref(&self) -> &Machine<S> {
        self.machine.as_ref().expect("a lease has its machine until it ends")
    }
}

impl<S: WorldSet> DerefMut for Lease<S> {
    fn deref_mut(&mut self) -> &mut Machine<S> {
        self.machine.as_mut().expect("a lease has its machine until it ends")
    }
}

impl<S: WorldSet> Drop for Lease<S> {
    fn drop(&mut self) {
        if let Some(mut machine) = self.machine.take().filter(|_| !std::thread::panicking()) {
            // Its oracle holds a model, which holds this pool.
            machine.load(S::EMPTY, Vec::new(), None);
            self.pool.idle.lock().push(machine);
        }
    }
}
