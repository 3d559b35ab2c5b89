//! How a procedure has lately been called, which decides how its next calls are answered.
//!
//! A call is first answered only for the worlds that are live where it is made. A rule that
//! follows paths thus follows those of each board, not those of all boards laid over one another.
//! When other worlds make the same call, its answers are extended. That repeats the joins, so after
//! a few times all worlds are answered, and at once in a procedure whose calls often come again.
//!
//! A table is a loss where few calls come twice. A procedure whose table had few hits therefore
//! goes without one for the next blocks. That cannot run away, not even in a cycle, because the
//! tables are used again as soon as such a call has taken more than a little work.

/// A table with this many inputs, and fewer hits than a third of that, rests for so many loads.
const INPUTS_TO_JUDGE: usize = 16;
const RESTING_LOADS: u64 = 48;
/// How much work a call may take, with those inside it, before they use their tables.
pub const WORK_WITHOUT_TABLE: u64 = 2000;
/// A call is answered for all worlds when it is made this often by worlds without an answer.
const CALLS_FOR_ALL: u32 = 3;

#[derive(Default)]
pub struct TableUsage {
    /// How many inputs were lately answered for some worlds only, and how many of those were then
    /// asked for by others.
    begun_in_part: u64,
    extended: u64,
    /// How many calls have found their input in the table since it was cleared.
    pub hits: usize,
    /// Until the machine has been loaded this often, calls go without the table.
    rests_until: u64,
}

/// The worlds for which one input has been answered, and how many calls it took to ask for them.
pub struct CallDemand<S> {
    pub worlds: S,
    calls: u32,
}

impl TableUsage {
    #[inline]
    pub fn is_resting(&self, loads: u64) -> bool {
        self.rests_until > loads
    }

    /// Looks back on a table with so many inputs, which is about to be cleared.
    pub fn judge(&mut self, inputs: usize, loads: u64) {
        if !self.is_resting(loads) && inputs >= INPUTS_TO_JUDGE && 3 * self.hits < inputs {
            self.rests_until = loads + RESTING_LOADS;
        }
    }

    pub fn fade(&mut self) {
        self.begun_in_part -= self.begun_in_part / 8;
        self.extended -= self.extended / 8;
        self.hits = 0;
    }

    pub fn favours_parts(&self) -> bool {
        3 * self.extended <= self.begun_in_part + 32
    }

    pub fn begin<S>(&mut self, worlds: S) -> CallDemand<S> {
        self.begun_in_part += 1;
        CallDemand { worlds, calls: 1 }
    }

    /// Counts a call by other worlds, and says whether the rest should still go without an answer.
    pub fn extend<S>(&mut self, demand: &mut CallDemand<S>) -> bool {
        self.extended += u64::from(demand.calls == 1);
        demand.calls += 1;
        demand.calls < CALLS_FOR_ALL
    }
}
